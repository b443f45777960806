"""The genetic algorithm beside the known cuts, METIS and KaHIP."""

from functools import partial

from benchmarks.heuristic import contests, known, speed

MEASURES = {
    "optima": known.optima,
    "open": known.best_known,
    "classic": known.bisections,
    **{f"hubs-{parts}": partial(contests.on_hub_graphs, parts) for parts in contests.PARTS},
    "grid": contests.on_a_grid,
    "shuffled-grid": contests.on_a_shuffled_grid,
    "scale-free": contests.on_a_scale_free_graph,
    "first": speed.first_answer,
    "thesis": speed.thesis_preset,
}
