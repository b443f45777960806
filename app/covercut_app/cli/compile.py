"""covercut compile"""

import argparse

from covercut.base.cache import cache_folder, is_temporary
from covercut.base.errors import InputError
from covercut.runtime.compiler import compile_all, missing
from covercut_app.cli.console import ANSWER
from covercut_app.jobs.kinds import ALL_CODE


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "COVERCUT_PORTABLE_CODE=1, here and later, makes code for other machines too."


def run(arguments: argparse.Namespace) -> int:
    if (folder := cache_folder()) and not is_temporary():
        compile_all(ALL_CODE)
        if not missing(ALL_CODE):
            print(f"the compiled code is in {folder}")
            return ANSWER
    raise InputError("cannot keep compiled code; set COVERCUT_CACHE_DIR to a writable folder")
