"""covercut communities"""

import argparse
from typing import Any

from covercut.base.files import check_writable, write_atomically
from covercut.communities.options import CommunityOptions
from covercut.formats.writers.writing import output_format_of, write_partition
from covercut_app.cli.arguments import add_graph_argument, add_options, load_graph
from covercut_app.cli.console import ANSWER, INTERRUPTED, print_json, print_warnings
from covercut_app.cli.progress import progress_display

_MOST_SIZES = 20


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
    for path in filter(None, (arguments.output, arguments.checkpoint)):
        check_writable(path)
    graph, options = load_graph(arguments, CommunityOptions)

    from covercut.communities.api import find_communities  # --help and bad input need no numba

    with progress_display("modularity") as show:
        result = find_communities(
            graph,
            truth=arguments.truth,
            on_progress=show,
            checkpoint=arguments.checkpoint,
            **options,
        )
    document = result.to_dict()
    interrupted = result.stopped == "cancelled"
    if arguments.compare and not interrupted:
        from covercut.communities.comparison import networkx_results

        document["networkx"] = networkx_results(graph, CommunityOptions(**options))
    print_warnings(result.warnings)
    if arguments.json:
        print_json(document)
    else:
        for name, text in _summary(document):
            print(f"{name:<18}{text}")
    if output_format:
        data = write_partition(graph, result.assignment, output_format, document)
        write_atomically(arguments.output, data)
    return INTERRUPTED if interrupted else ANSWER


def _summary(document: dict[str, Any]) -> list[tuple[str, str]]:
    sizes = sorted(document["sizes"], reverse=True)
    listed = ", ".join(map(str, sizes[:_MOST_SIZES])) + (", ..." if sizes[_MOST_SIZES:] else "")
    names = ("modularity", "upper_bound", "distance_quality", "gamma", "community_score")
    figures = {name: document[name] for name in names} | (document["truth"] or {})
    return [
        ("status", "{status} ({stopped}) by {method} in {seconds:.2f} s".format(**document)),
        ("graph", "{vertices} vertices, {edges} edges".format(**document["graph"])),
        ("communities", f"{len(sizes)}, of sizes {listed}"),
        *((k.replace("_", " "), f"{v:.6g}") for k, v in figures.items() if v is not None),
        *(
            (f"networkx {name}", "{modularity:.6g} with {communities} communities".format(**found))
            for name, found in document.get("networkx", {}).items()
        ),
    ]
