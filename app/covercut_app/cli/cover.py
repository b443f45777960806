"""covercut cover"""

import argparse

from covercut.cover.api import VertexCoverOptions, vertex_cover
from covercut.graphs.edges import counted
from covercut_app.cli.arguments import add_graph_argument, add_options, load_graph
from covercut_app.cli.console import ANSWER, print_json, print_warnings, printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    add_options(parser, VertexCoverOptions, "the search")
    add_graph_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    graph, options = load_graph(arguments, VertexCoverOptions)
    cover = vertex_cover(graph, **options)
    print_warnings(cover.warnings)
    if arguments.json:
        print_json(cover.to_dict())
    else:
        size = f"{cover.size} ({'minimum' if cover.minimum else 'not proved minimum'})"
        width = "no small width found" if cover.width is None else f"width {cover.width}"
        nets = "" if cover.nets is None else f", {counted(cover.nets, 'net')}"
        nets += f" ({cover.distinct_nets} distinct)" * (cover.distinct_nets != cover.nets)
        print(f"cover of {size}, {width}{nets}: {cover.outlook}")
        for label in cover.vertices:
            print(printable(label))
    return ANSWER
