"""The entry point: picks a command, and turns refusals into exit statuses."""

import argparse
import atexit
import gc
import logging
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from covercut.base.errors import InputError, nearest_match
from covercut.base.version import VERSION
from covercut.base.warning import CovercutWarning
from covercut.runtime.thread import is_task_lingering
from covercut_app.cli.console import (
    BAD_INPUT,
    FAILURE,
    INTERRUPTED,
    complain,
    discard,
    open_closed_streams,
)

# Each is a module of this package with `configure(parser)` and `run(arguments) -> int`.
# Only the chosen one is imported, which keeps start-up short.
COMMANDS = {
    "solve": "split a graph into parts and prove the cut",
    "cover": "find a minimum vertex cover, and say whether to expect a proof",
    "check": "score a partition and list the constraints that it breaks",
    "verify": "check the partition and the proof in a certificate",
    "generate": "write a random graph",
    "export": "write the problem as an MPS or LP model",
    "draw": "draw a partition, or how its proof closed",
    "communities": "find communities",
    "cluster": "find communities, from a binary file to a binary file",
    "serve": "run the service",
    "compile": "compile the solver now, so that no later run waits for it",
}


def main(argv: Sequence[str] | None = None) -> int:
    status = _run(argv)
    if argv is None and is_task_lingering():  # the output is complete, so do not wait for the task
        atexit._run_exitfuncs()
        os._exit(status)
    return status


def _run(argv: Sequence[str] | None) -> int:
    open_closed_streams()
    # The other cores have their own tasks, and threadpoolctl cannot limit Apple's BLAS.
    os.environ.setdefault("VECLIB_MAXIMUM_THREADS", "1")
    warnings.simplefilter("ignore", CovercutWarning)  # the commands print them
    logging.basicConfig(format="%(message)s")
    try:
        arguments = _parse(list(sys.argv[1:] if argv is None else argv))
        status: int = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except InputError as error:
        complain(f"covercut: error: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except MemoryError:
        complain("covercut: error: out of memory")
        return FAILURE
    except OSError as error:
        if not isinstance(error, BrokenPipeError):  # a reader that has gone needs no message
            complain(f"covercut: error: {error}")
        discard(sys.stdout)
        return FAILURE


def _parse(words: list[str]) -> argparse.Namespace:
    if words and words[0] in COMMANDS:
        return _parse_command(words[0], words[1:])
    parser = argparse.ArgumentParser(
        prog="covercut", description="Exact balanced graph partitioning, with a proof."
    )
    parser.add_argument("--version", action="version", version=f"covercut {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser.parse_args(words)


def _parse_command(name: str, words: list[str]) -> argparse.Namespace:
    if name != "serve":  # garbage collection, at import and exit, is a sixth of a small run
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    command = import_module(f"{__package__}.{name}")
    parser = argparse.ArgumentParser(
        prog=f"covercut {name}", description=COMMANDS[name], allow_abbrev=False
    )
    command.configure(parser)
    parser.set_defaults(run=command.run)
    arguments, extra = parser.parse_known_args(words)
    if extra:
        word = next((word for word in extra if word.startswith("-")), extra[0]).split("=")[0]
        flags = [flag for flag in parser.format_usage().replace("[", " ").split() if flag[0] == "-"]
        match = nearest_match(word, (flag.rstrip("]") for flag in flags))
        raise InputError(f"unknown argument {word!r}{match}")
    return arguments
