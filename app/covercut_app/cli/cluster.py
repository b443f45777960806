"""`covercut cluster`: find communities, from a binary file to a binary file."""

import argparse
import sys

from covercut.base.files import check_writable
from covercut.communities.options import CommunityOptions
from covercut.formats.binary import write_groups
from covercut.formats.reading import read_file
from covercut_app.cli.answering import solve_and_save
from covercut_app.cli.arguments import add_options, option_values


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", help="the graph, in binary; - for standard input")
    parser.add_argument("output", metavar="OUT", help="where to write the groups, in binary")
    parser.epilog = "Here the default method is eigenvector."
    add_options(parser, CommunityOptions, "searching")


def run(arguments: argparse.Namespace) -> int:
    options = {"method": "eigenvector"} | option_values(arguments, CommunityOptions)
    check_writable(arguments.output)
    source = sys.stdin.buffer if arguments.input == "-" else arguments.input
    graph = read_file(source, format="binary")

    from covercut.communities.api import find_communities  # --help and bad input need no numba

    _, status = solve_and_save(
        lambda show: find_communities(graph, on_progress=show, **options),
        "modularity",
        options,
        [(arguments.output, lambda result: write_groups(result.assignment, graph))],
    )
    return status
