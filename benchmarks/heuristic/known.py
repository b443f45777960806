"""Reaching the proved optima and the best known cuts."""

import statistics

import covercut
from benchmarks.data import instances
from benchmarks.report import heading, row

_LARGE_VERTICES = 100_000


def _reach(title: str, groups: tuple[str, ...], seconds: float) -> None:
    heading(title, "group", "reached", "median seconds", "most seconds", "slowest", "missed")
    for group in groups:
        times, missed = {}, []
        for instance in instances(group):
            graph = covercut.read_graph(instance.path)
            limit = max(seconds, 10) if len(graph.labels) > _LARGE_VERTICES else seconds
            result = covercut.partition(
                graph, instance.parts, method="genetic", time_limit=limit, target=instance.cut
            )
            name = f"{instance.name}/{instance.parts}"
            times[name] = result.seconds
            if result.cut is None or result.cut > instance.cut:
                missed.append(f"{name}: {result.cut} for {instance.cut}")
        reached = f"{len(times) - len(missed)} of {len(times)}"
        spread = statistics.median(times.values()), max(times.values())
        row(group, reached, *spread, max(times, key=times.__getitem__), "; ".join(missed) or None)


def optima() -> None:
    _reach("Proved optima, 1 s each (10 s if large)", ("cover10", "series", "real"), 1)


def best_known() -> None:
    _reach("Best known cuts, 10 s each", ("cover30", "open"), 10)


def bisections() -> None:
    _reach("Optimal bisections, 5 s each", ("classic",), 5)
