"""covercut communities"""

import argparse
from functools import partial
from typing import Any

from covercut.base.files import is_device, write_atomically
from covercut.communities.options import CommunityOptions
from covercut.formats.writers.escaping import check_labels
from covercut.formats.writers.writing import output_format_of, write_partition
from covercut_app.cli.answering import check_destinations, solve_and_save, write_result
from covercut_app.cli.arguments import add_graph_argument, add_options, load_graph
from covercut_app.cli.console import ANSWER, print_json

_MOST_SIZES = 20  # of the largest communities, listed in the summary; --json has them all


def configure(parser: argparse.ArgumentParser) -> None:
    add_graph_argument(parser)
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write the communities; .dot colours them"
    )
    parser.add_argument("--truth", metavar="FILE", help="score the result against these groups")
    parser.add_argument("--compare", action="store_true", help="also run NetworkX's methods")
    parser.add_argument("--checkpoint", metavar="FILE", help="resume from this file and save to it")
    add_options(parser, CommunityOptions, "searching")


def run(arguments: argparse.Namespace) -> int:
    output_format = arguments.output and output_format_of(arguments.output)
    check_destinations(arguments.output, arguments.checkpoint)
    graph, options = load_graph(arguments, CommunityOptions)
    check_labels(graph.labels, output_format)

    from covercut.communities.api import find_communities  # --help and bad input need no numba

    files = {"truth": arguments.truth, "checkpoint": arguments.checkpoint}
    result, status = solve_and_save(
        lambda show: find_communities(graph, on_progress=show, **files, **options),
        "modularity",
        options,
        [(arguments.output, partial(write_result, graph, output_format))],
    )
    document = result.to_dict()
    if arguments.compare and status == ANSWER:
        from covercut.communities.comparison import networkx_results

        document["networkx"] = networkx_results(graph, CommunityOptions(**options))
        if output_format == "json" and not is_device(arguments.output):
            data = write_partition(graph, result.assignment, "json", document)
            write_atomically(arguments.output, data)
    if arguments.json:
        print_json(document)
    else:
        for name, text in _summary(document):
            print(f"{name:<18}{text}")
    return status


def _summary(document: dict[str, Any]) -> list[tuple[str, str]]:
    sizes = sorted(document["sizes"], reverse=True)
    listed = ", ".join(map(str, sizes[:_MOST_SIZES])) + (", ..." if sizes[_MOST_SIZES:] else "")
    names = ("modularity", "upper_bound", "distance_quality", "gamma", "community_score")
    figures = {name: document[name] for name in names} | (document["truth"] or {})
    how = "proved in floats" if document["status"] == "optimal" else document["stopped"]
    return [
        ("status", "{status} ({how}) by {method} in {seconds:.2f} s".format(how=how, **document)),
        ("graph", "{vertices} vertices, {edges} edges".format(**document["graph"])),
        ("communities", f"{len(sizes)}, of sizes {listed}"),
        *((k.replace("_", " "), f"{v:.6g}") for k, v in figures.items() if v is not None),
        *(
            (f"networkx {name}", "{modularity:.6g} with {communities} communities".format(**found))
            for name, found in document.get("networkx", {}).items()
        ),
    ]
