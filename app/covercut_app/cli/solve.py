"""covercut solve"""

import argparse
import csv
import io
from functools import partial
from typing import Any

from covercut.base.errors import InputError, quote
from covercut.base.options import RunOptions
from covercut.formats.writers.escaping import check_labels
from covercut.formats.writers.writing import output_format_of
from covercut.genetic.logbook import COLUMNS
from covercut.genetic.options import GeneticOptions
from covercut.model.options import ProblemOptions
from covercut.partitioning.option_files import with_sizes_read
from covercut.partitioning.options import MethodOptions, PartitionOptions
from covercut.partitioning.result import Result
from covercut_app.cli.answering import check_destinations, solve_and_save, write_result
from covercut_app.cli.arguments import add_graph_argument, add_options, load_graph
from covercut_app.cli.console import (
    print_json,
    printable,
)
from covercut_app.cli.loads import load_lines, measure_of, value_lines
from covercut_app.cli.moves import add_moves_flag, check_moves_flag, moves_as_csv

_MOST_SIZES_SHOWN = 32  # parts; with more, the summary gives only the range of their loads


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write the partition: .csv .json .part .graphml .dot"
    )
    add_moves_flag(parser)
    parser.add_argument(
        "--certificate",
        dest="certificate_file",  # the declared option of that name is only true or false
        metavar="FILE",
        help="write a proof that `covercut verify` checks: .json or .json.gz",
    )
    parser.add_argument("--checkpoint", metavar="FILE", help="resume from this file and save to it")
    parser.add_argument("--generation-log", metavar="FILE", help="write a CSV line a generation")
    add_options(parser, ProblemOptions, "the problem")
    add_options(parser, MethodOptions, "the method")
    add_options(parser, RunOptions, "the run")
    add_graph_argument(parser)
    add_options(parser, GeneticOptions, "the genetic algorithm")


def run(arguments: argparse.Namespace) -> int:
    output_format = arguments.output and output_format_of(arguments.output)
    paths = arguments.output, arguments.moves, arguments.generation_log, arguments.checkpoint
    check_destinations(*paths, arguments.certificate_file)
    graph, options = with_sizes_read(*load_graph(arguments, PartitionOptions))
    options["certificate"] = _certificate_path(arguments.certificate_file, options)
    if options["certificate"] != arguments.certificate_file:
        check_destinations(*paths, options["certificate"])
    check_labels(graph.labels, output_format)
    check_moves_flag(arguments.moves, options.get("initial") is not None, graph.labels)

    from covercut.partitioning.api import partition  # --help and bad input need no numba

    result, status = solve_and_save(
        lambda show: partition(graph, on_progress=show, checkpoint=arguments.checkpoint, **options),
        measure_of(options),
        options,
        [
            (arguments.output, partial(write_result, graph, output_format)),
            (arguments.moves, moves_as_csv),
            (arguments.generation_log, _log_as_csv),
        ],
    )
    if arguments.json:
        print_json(result.to_dict())
    else:
        print(_summary(result))
    return status


def _certificate_path(flag: str | None, options: dict[str, Any]) -> str | None:
    """An options file may name the file too; one copied from a job has `true` there."""
    path = options.get("certificate") or None if flag is None else flag
    if path is None or (path and isinstance(path, str)):
        return path
    raise InputError(f"certificate must name a file, as --certificate FILE does, not {quote(path)}")


def _summary(result: Result) -> str:
    is_floating = result.arithmetic == "floating"
    certified = [("certified", result.certified_bound)] * (result.certified_bound is not None)
    if result.sizes is None or result.gap is None:
        proof = " (proved in floats)" * (is_floating and result.status == "infeasible")
        headline = f"{result.status}{proof}: {printable(result.reason or '')}"
        return "\n".join([headline, *(f"{name}: {value}" for name, value in certified)])
    status = "optimal (proved in floats)" if is_floating else "optimal (proved)"
    if result.status != "optimal":
        status = f"feasible (gap {result.gap:.2%}, stopped: {result.stopped})"
    counts = dict(result.graph)
    if "nets" in counts and not counts["edges"]:
        del counts["edges"]
    graph = ", ".join(f"{count} {noun}" for noun, count in counts.items())
    has_nets = "nets" in counts or measure_of(result.options) == "volume"
    if result.cover["size"] is not None and not has_nets:  # no search of nets uses a cover
        minimum = "minimum" if result.cover["minimum"] else "not proved minimum"
        graph += f", cover of {result.cover['size']} ({minimum})"
    value, *zone_cut = value_lines(result, result.options)
    lines = [
        ("status", status),
        value,
        ("lower bound", result.lower_bound),
        *certified,
        *zone_cut,
        *load_lines(result, _MOST_SIZES_SHOWN),
        ("graph", graph),
        ("method", f"{result.method}, {result.seconds:.2f} s"),
    ]
    return "\n".join(f"{name:<12} {value}" for name, value in lines)


def _log_as_csv(result: Result) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(result.generation_log)
    return text.getvalue().encode()
