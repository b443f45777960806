"""covercut verify"""

import argparse
import sys

from covercut.base.errors import InputError
from covercut.formats.options import ReadOptions
from covercut.model.options import ProblemOptions
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.verifying import request_for, verdict_on
from covercut_app.cli.arguments import add_options, add_reading_options, flag_of, load_graph
from covercut_app.cli.console import ANSWER, NO_ANSWER, print_json, print_warnings


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="FILE", help="the certificate; - for standard input")
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    parser.add_argument(
        "--graph",
        dest="file",
        metavar="GRAPH",
        help="also check that the certificate is for this graph, under the constraints given",
    )
    add_options(parser, ProblemOptions, "the problem, with --graph")
    add_reading_options(parser)


def run(arguments: argparse.Namespace) -> int:
    request = None
    if arguments.file is None:
        for name in (*ProblemOptions.model_fields, *ReadOptions.model_fields, "options"):
            if getattr(arguments, name) is not None:
                raise InputError(f"{flag_of(name)} needs --graph, the graph that it is for")
    elif arguments.file == arguments.source == "-":
        raise InputError("standard input can hold the certificate or the graph, but not both")
    else:
        request, warnings = request_for(*load_graph(arguments, PartitionOptions))
        print_warnings(warnings)
    verdict = verdict_on(sys.stdin.buffer if arguments.source == "-" else arguments.source, request)
    if arguments.json:
        print_json(verdict.to_dict())
    else:
        print(verdict)
    return ANSWER if verdict else NO_ANSWER
