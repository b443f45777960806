"""covercut check"""

import argparse
from typing import Any

from covercut.base.files import write_atomically
from covercut.model.options import ProblemOptions
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.scoring import score
from covercut_app.cli.arguments import add_graph_argument, add_options, load_graph
from covercut_app.cli.console import ANSWER, NO_ANSWER, print_json, print_warnings, printable
from covercut_app.cli.loads import load_lines, value_lines
from covercut_app.cli.moves import add_moves_flag, check_moves_flag, moves_as_csv


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    add_moves_flag(parser)
    add_options(parser, ProblemOptions, "the problem")
    add_graph_argument(parser)
    parser.add_argument("partition", metavar="PARTITION_FILE", help="the partition to score")


def run(arguments: argparse.Namespace) -> int:
    graph, options = load_graph(arguments, PartitionOptions)
    verdict = score(graph, arguments.partition, options)
    check_moves_flag(arguments.moves, verdict.moved is not None, graph.labels)
    if arguments.moves and (moves := moves_as_csv(verdict)):
        write_atomically(arguments.moves, moves)
    print_warnings(w for w in verdict.warnings if arguments.json or w not in verdict.mismatches)
    if arguments.json:
        print_json(verdict.to_dict())
    else:
        given = {name: value for name, value in options.items() if value is not None}
        values = value_lines(verdict, verdict.recorded | given)
        lines = [*values, *load_lines(verdict)]
        if verdict.recorded:
            lines.append(("options", f"{printable(_in_words(verdict.recorded))}, from the result"))
        lines += [("broken", printable(sentence)) for sentence in verdict.broken]
        width = max(len("options"), *(len(heading) for heading, _ in values))
        for heading, text in lines:
            print(f"{heading:<{width}} {text}")
        for sentence in verdict.mismatches:
            print(sentence)
        if verdict.valid:
            print("meets every constraint" + " that could be checked" * bool(verdict.missing))
        for sentence in verdict.unverified:
            print(sentence)
    return ANSWER if verdict.valid else NO_ANSWER


def _in_words(options: dict[str, Any]) -> str:
    return ", ".join(
        name if isinstance(value, list | dict | bool) else f"{name} {value}"
        for name, value in options.items()
    )
