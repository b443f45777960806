"""covercut generate"""

import argparse
import sys

from covercut.base.errors import InputError
from covercut.base.files import write_atomically
from covercut.communities import generators as community_generators
from covercut.formats.writers.writing import output_format_of, write_graph, write_partition
from covercut.graphs import generators
from covercut_app.cli.arguments import add_options, option_values
from covercut_app.cli.console import ANSWER

_GENERATORS = generators.GENERATORS | community_generators.GENERATORS


def configure(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(title="kinds", dest="kind", metavar="KIND", required=True)
    for name, generator in _GENERATORS.items():
        kind = kinds.add_parser(name, help=generator.summary, description=generator.summary)
        kind.add_argument(
            "-o", "--output", metavar="FILE", help="its extension picks the format (default: print)"
        )
        kind.add_argument("--truth", metavar="FILE", help="write the true groups here")
        add_options(kind, generator.options, "the graph")


def run(arguments: argparse.Namespace) -> int:
    generator = _GENERATORS[arguments.kind]
    graph, groups, directed = generator.function(
        generator.options(**option_values(arguments, generator.options))
    )
    data = write_graph(graph, arguments.output or "graph.json", directed=directed)
    if arguments.truth:
        if groups is None:
            raise InputError(f"a {arguments.kind} graph has no true groups to write")
        truth = dict(zip(graph.labels, groups.tolist(), strict=True))
        write_atomically(
            arguments.truth, write_partition(graph, truth, output_format_of(arguments.truth))
        )
    if arguments.output:
        write_atomically(arguments.output, data)
    else:
        sys.stdout.buffer.write(data)
    return ANSWER
