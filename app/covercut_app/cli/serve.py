"""`covercut serve`: run the service."""

import argparse

from covercut_app.cli.console import ANSWER, INTERRUPTED


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Other settings are COVERCUT_* variables; see docs/deployment.md."
    parser.add_argument("--host", metavar="H", help="address to listen on (default: 127.0.0.1)")
    parser.add_argument("--port", metavar="P", help="port; 0 for any free one (default: 8000)")
    parser.add_argument("--workers", metavar="N", help="worker processes (default: usable cores)")


def run(arguments: argparse.Namespace) -> int:
    from covercut_app.jobs.settings import Settings

    settings = Settings.load(host=arguments.host, port=arguments.port, workers=arguments.workers)
    from covercut_app.api.server import serve  # slow to import, so a bad setting is refused first

    return INTERRUPTED if serve(settings) else ANSWER
