"""covercut export"""

import argparse
import sys

from app.cli.arguments import add_graph_argument, add_options, load_graph
from app.cli.console import ANSWER, NO_ANSWER, print_warnings, printable
from solver.exact.milp.exporting import export_model, model_format_of
from solver.files import write_atomically
from solver.option_files import problem_options
from solver.partition_options import PartitionOptions, ProblemOptions
from solver.statement import Statement


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="MODEL.mps or .lp")
    add_options(parser, ProblemOptions, "the problem")
    add_graph_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    suffix = model_format_of(arguments.output)
    graph, options = load_graph(arguments, PartitionOptions)
    statement = Statement(graph, problem_options(graph, options))
    print_warnings(statement.edges.warnings)
    if statement.obstacle:
        print(f"infeasible: {printable(statement.obstacle)}", file=sys.stderr)
        return NO_ANSWER
    write_atomically(arguments.output, export_model(statement, suffix))
    return ANSWER
