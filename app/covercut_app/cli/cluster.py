"""`covercut cluster`: find communities, from a binary file to a binary file."""

import argparse
import sys

from covercut.base.files import check_writable, write_atomically
from covercut.communities.options import CommunityOptions
from covercut.formats.binary import write_groups
from covercut.formats.reading import read_graph
from covercut_app.cli.arguments import add_options, option_values
from covercut_app.cli.console import ANSWER, INTERRUPTED, print_warnings
from covercut_app.cli.progress import progress_display


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", help="the graph, in binary; - for standard input")
    parser.add_argument("output", metavar="OUT", help="where to write the groups, in binary")
    parser.epilog = "Here the default method is eigenvector."
    add_options(parser, CommunityOptions, "searching")


def run(arguments: argparse.Namespace) -> int:
    options = {"method": "eigenvector"} | option_values(arguments, CommunityOptions)
    check_writable(arguments.output)
    source = sys.stdin.buffer if arguments.input == "-" else arguments.input
    graph = read_graph(source, format="binary")

    from covercut.communities.api import find_communities  # --help and bad input need no numba

    with progress_display("modularity") as show:
        result = find_communities(graph, on_progress=show, **options)
    print_warnings(result.warnings)
    write_atomically(arguments.output, write_groups(result.assignment, graph))
    return INTERRUPTED if result.stopped == "cancelled" else ANSWER
