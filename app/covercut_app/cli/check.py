"""covercut check"""

import argparse

from covercut.formats.partitions import read_partition
from covercut.model.checking import check_partition
from covercut.model.options import ProblemOptions
from covercut.partitioning.option_files import problem_options
from covercut.partitioning.options import PartitionOptions
from covercut_app.cli.arguments import add_graph_argument, add_options, load_graph
from covercut_app.cli.console import ANSWER, NO_ANSWER, print_json, print_warnings, printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    add_options(parser, ProblemOptions, "the problem")
    add_graph_argument(parser)
    parser.add_argument("partition", metavar="PARTITION_FILE", help="the partition to score")


def run(arguments: argparse.Namespace) -> int:
    graph, options = load_graph(arguments, PartitionOptions)
    parts = read_partition(arguments.partition, graph.labels)
    verdict = check_partition(graph, parts, problem_options(graph, options))
    print_warnings(verdict.warnings)
    if arguments.json:
        print_json(verdict.to_dict())
    else:
        print(f"cut     {verdict.cut}\nsizes   {', '.join(map(str, verdict.sizes))}")
        for sentence in verdict.broken:
            print(f"broken  {printable(sentence)}")
        if verdict.valid:
            print("meets every constraint")
    return ANSWER if verdict.valid else NO_ANSWER
