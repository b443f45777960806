"""Proofs of graphs with covers of 25 and more."""

import time

import covercut
from benchmarks.chart import chart
from benchmarks.data import instances
from benchmarks.mip_peers import cp_sat, highs, run_peer
from benchmarks.processes import measure_solve
from benchmarks.proofs import prove
from benchmarks.report import heading, row
from covercut.partitioning.warming import warm_up

_CAP = 600
_PEER_CAP = 60


def proved() -> None:
    columns = (
        "Instance",
        "Cover",
        "Parts",
        "Best known",
        "Cut",
        "Bound",
        "Method",
        "Seconds",
        "MiB",
    )
    heading("auto on two workers", *columns)
    for instance in instances("open", "cover30"):
        words = (instance.path, "-k", instance.parts, "--workers", 2, "--time-limit", _CAP)
        result, _, mib = measure_solve(*words)
        figures = (result[name] for name in ("cut", "lower_bound", "method", "seconds"))
        row(instance.name, result["cover"]["size"], instance.parts, instance.cut, *figures, mib)


def slowest() -> None:
    heading("The slowest proof, by seed", "Instance", "Seed", "Cut", "Bound", "Seconds", "MiB")
    (instance,) = (each for each in instances("cover30") if each.name == "n200-c30-p30-d10")
    for seed in range(3):
        words = (instance.path, "-k", instance.parts, "--workers", 2, "--time-limit", _CAP)
        result, _, mib = measure_solve(*words, "--seed", seed)
        row(instance.name, seed, *(result[name] for name in ("cut", "lower_bound", "seconds")), mib)


def classic() -> None:
    heading("Classic bisections", "Graph", "Cover", "Cut", "Method", "auto s", "HiGHS s")
    for instance in instances("classic"):
        ours = prove(instance, workers=2)
        theirs = run_peer(highs, instance.path, _PEER_CAP, parts=instance.parts)
        row(instance.name, ours.cover["size"], ours.cut, ours.method, ours.seconds, theirs.seconds)


def peers() -> None:
    columns = [
        f"{name} {what}" for name in ("covercut", "HiGHS", "CP-SAT") for what in ("cut", "gap", "s")
    ]
    heading("A minute of processor time for each peer", "Instance", "Parts", *columns)
    for instance in instances("open"):
        warm_up()
        started = time.process_time()
        ours = covercut.partition(instance.path, instance.parts, workers=1, time_limit=6 * _CAP)
        gap = "proved" if ours.status == "optimal" else f"{ours.gap:.1%}"
        cells = [ours.cut, gap, time.process_time() - started]
        for peer in (highs, cp_sat):
            outcome = run_peer(peer, instance.path, _PEER_CAP, parts=instance.parts)
            cells += [outcome.cut, outcome.gap, outcome.seconds]
        row(instance.name, instance.parts, *cells)


MEASURES = {
    "proved": proved,
    "slowest": slowest,
    "classic": classic,
    "peers": peers,
    "chart": chart,
}
