"""`python -m benchmarks SUITE [MEASURE...]` runs the measures of a suite, one at a time."""

import argparse
import signal
from importlib import import_module

# Each is a module or package with MEASURES, a dict from a name to a function that prints a table.
SUITES = (
    "proofs",
    "sizes",
    "heuristic",
    "hard",
    "narrow",
    "wide",
    "handover",
    "constraints",
    "hubs",
    "zones",
    "hypergraphs",
    "certificates",
    "scheduling",
    "limits",
    "files",
    "service",
    "communities",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("measures", nargs="*", help="default: all of the suite")
    parser.add_argument("--minutes", type=int, default=180, help="cap on each measure's time")
    parser.add_argument("--gib", type=int, default=12, help="cap on each process's memory")
    arguments = parser.parse_args()
    measures = import_module(f"benchmarks.{arguments.suite}").MEASURES
    if unknown := set(arguments.measures) - set(measures):
        parser.error(f"unknown measure {unknown.pop()}; choose from {', '.join(measures)}")

    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (arguments.gib * 2**30,) * 2)
    for name in arguments.measures or measures:
        signal.alarm(60 * arguments.minutes)
        measures[name]()


if __name__ == "__main__":
    main()
