"""The flag --moves, which `solve` and `check` share."""

import argparse
from collections.abc import Sequence
from typing import Any

from covercut.base.errors import InputError
from covercut.formats.writers.escaping import check_labels
from covercut.formats.writers.writing import moves_pieces


def add_moves_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--moves", metavar="FILE", help="write the moves from --initial as CSV")


def check_moves_flag(path: str | None, has_initial: bool, labels: Sequence[str]) -> None:
    if path is None:
        return
    if path.isdecimal():
        raise InputError(f"--moves names a file to write; to limit them, use --max-moves {path}")
    if not has_initial:
        raise InputError("--moves needs --initial, the partition that moves are counted from")
    check_labels(labels, "csv")


def moves_as_csv(answer: Any) -> bytes | None:
    """`answer` is a result or a verdict."""
    return None if answer.moved is None else b"".join(moves_pieces(answer.moved, answer.part_names))
