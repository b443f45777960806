"""Certificates of small problems, made in this process."""

import json
from unittest.mock import patch

from covercut.certifying import proving
from tests.core.stepping import start, steps

PROVERS = {name.split(":")[0]: name for name in proving._PROVERS}


def certified(graph, options, prover=None):
    """Return the result and its certificate, by all the provers or by one of them alone."""
    provers = (PROVERS[prover],) if prover else proving._PROVERS
    with patch.object(proving, "_PROVERS", provers):
        run = start(graph, options | {"certificate": True})
        for _ in steps(run):
            pass
    return run.result(), json.loads(run.coordinator.certificate())


def steps_of(certificate):
    """Yield every step of its proof."""
    pending = [(certificate["proof"] or {}).get("root")]
    while pending:
        if step := pending.pop():
            pending += [step.get(key) for key in ("then", "yes", "no")]
            yield step
