"""covercut draw"""

import argparse
import sys
from pathlib import PurePath
from typing import Any

from covercut.base.errors import InputError, quote
from covercut.base.files import check_writable, write_atomically
from covercut.base.limits import Limits
from covercut.drawing.chart import chart_as_svg
from covercut.drawing.files import PICTURE_FORMATS
from covercut.drawing.subject import read_subject
from covercut.formats.context import Context
from covercut.formats.decoding import to_utf8
from covercut.formats.options import ReadOptions
from covercut.formats.structured.json_graphs import load_json
from covercut.formats.unpacking import read_source, unpack
from covercut.graphs.edges import merge_edges
from covercut.model.options import ProblemOptions
from covercut.partitioning.options import PartitionOptions
from covercut_app.cli.arguments import add_graph_argument, add_options, load_graph
from covercut_app.cli.console import ANSWER, print_warnings


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="write the picture: .svg or .dot")
    parser.add_argument(
        "--chart", metavar="FILE.svg", help="write how the value and its bound converged"
    )
    parser.add_argument("--communities", action="store_true", help="call the parts communities")
    add_options(parser, ProblemOptions, "the problem")
    add_graph_argument(parser)
    partition = parser.add_argument(
        "partition",
        metavar="PARTITION_FILE",
        help="the partition; --chart needs a JSON result, and on its own needs no FILE",
    )
    partition.required = False  # nargs="?" would lose it after a flag, before Python 3.12


def run(arguments: argparse.Namespace) -> int:
    if not (arguments.output or arguments.chart):
        raise InputError("say what to write: -o PICTURE.svg, -o PICTURE.dot or --chart CHART.svg")
    files = {}
    if arguments.chart:
        _checked_format(arguments.chart, ["svg"])
        files[arguments.chart] = chart_as_svg(_read_result(arguments.partition or arguments.file))
    if arguments.output:
        if arguments.output in files:
            raise InputError("-o and --chart name the same file")
        files[arguments.output] = _picture(arguments)
    for path, data in files.items():
        write_atomically(path, data)
    return ANSWER


def _picture(arguments: argparse.Namespace) -> bytes:
    picture_format = PICTURE_FORMATS[_checked_format(arguments.output, list(PICTURE_FORMATS))]
    if arguments.partition is None:
        raise InputError("a picture needs the graph and a partition: FILE PARTITION_FILE")
    graph, options = load_graph(arguments, PartitionOptions)
    graph, given = read_subject(graph, arguments.partition, options)
    print_warnings(merge_edges(graph).warnings)

    from covercut.drawing.composing import compose_picture  # --help and bad input need no numba

    return picture_format.write(
        compose_picture(graph, given.values, communities=arguments.communities, claims=given.claims)
    )


def _checked_format(path: str, known: list[str]) -> str:
    name = PurePath(path).suffix.lower().removeprefix(".").replace("gv", "dot")
    if name not in known:
        raise InputError(f"cannot draw to {quote(path)}; end it in .{' or .'.join(known)}")
    check_writable(path)
    return name


def _read_result(path: str) -> Any:
    limits = Limits.from_environment()
    data, extension = unpack(
        *read_source(sys.stdin.buffer if path == "-" else path, limits), limits
    )
    try:
        return load_json(to_utf8(data, Context(ReadOptions(), limits, extension)), limits)
    except InputError as error:
        raise InputError(f"--chart needs a result as JSON, and {path} is none: {error}") from None
