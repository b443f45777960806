"""covercut export"""

import argparse
import sys

from covercut.base.files import write_atomically
from covercut.exact.milp.exporting import export_model, model_format_of
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions
from covercut.partitioning.option_files import problem_options
from covercut.partitioning.options import PartitionOptions
from covercut_app.cli.arguments import add_graph_argument, add_options, load_graph
from covercut_app.cli.console import ANSWER, NO_ANSWER, print_warnings, printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="MODEL.mps or .lp")
    add_options(parser, ProblemOptions, "the problem")
    add_graph_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    suffix = model_format_of(arguments.output)
    graph, options = load_graph(arguments, PartitionOptions)
    formulation = Formulation(*problem_options(graph, options))
    print_warnings([*formulation.edges.warnings, *formulation.constraints.warnings])
    if formulation.obstacle:
        print(f"infeasible: {printable(formulation.obstacle)}", file=sys.stderr)
        return NO_ANSWER
    write_atomically(arguments.output, export_model(formulation, suffix))
    return ANSWER
