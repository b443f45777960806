"""Compiling and loading the partitioning kernels before any clock starts."""

from functools import cache
from typing import TYPE_CHECKING

from covercut.partitioning.engines import ENGINES, resolve
from covercut.runtime.compiler import Code
from covercut.runtime.pools import usable_cores
from covercut.runtime.process import WorkerProcess

if TYPE_CHECKING:  # a worker starts sooner without pydantic
    from covercut.partitioning.options import PartitionOptions

_PACKING = "assignment.generalised.solving:warm_up"
_BOUNDS = [
    *filter(None, (spec.warm_up for spec in ENGINES.values() if spec.role == "bound")),
    "exact.blocks.flows.pricer:warm_up",  # it shares the kernels of a bisection
]
_DEFAULTS = [
    *filter(None, (spec.warm_up for spec in ENGINES.values() if spec.role != "bound")),
    _PACKING,
    "exact.blocks.trees.warming:warm_up",
    *_BOUNDS,
]
_THESIS = "genetic.warming:warm_up_thesis"
CODE = Code("partitioning", f"{__name__}:compile_in_parallel")


def warm_up() -> None:
    """Compile or load every kernel, and the code of the first task."""
    load(*_DEFAULTS, _THESIS)
    resolve("partitioning.presolve")


def code_for(options: "PartitionOptions") -> Code:
    """Return what a run with these options may need."""
    is_thesis = options.uses_thesis_operators
    return Code("thesis operator", f"{__name__}:_compile_with_thesis") if is_thesis else CODE


def _compile_with_thesis() -> None:
    CODE.compile()
    load(_THESIS)


def sure_needs(options: "PartitionOptions") -> list[str]:
    """Return the warm-ups to run ahead; a quick proof should not wait for the others."""
    needs = [ENGINES[name].warm_up for name in ("fpt", options.method) if name != "auto"]
    if options.method not in ("auto", "fpt") or options.time_limit is not None:
        needs.append(_THESIS if options.uses_thesis_operators else ENGINES["genetic"].warm_up)
    return list(filter(None, needs))


def load(*warm_ups: str) -> None:
    for name in warm_ups:
        _load_once(name)


@cache
def _load_once(name: str) -> None:
    resolve(name)()


def compile_in_parallel() -> None:
    """Compile the kernels of the default settings, in a process for each large warm-up."""
    if usable_cores() == 1:
        load(*_DEFAULTS)
        return
    groups = [_BOUNDS, *([name] for name in _DEFAULTS[1:] if name not in _BOUNDS)]
    workers = [WorkerProcess() for _ in groups]
    try:
        futures = [each.submit(load, *names) for each, names in zip(workers, groups, strict=True)]
        load(_DEFAULTS[0])
        for future in futures:
            future.result()
    finally:
        for worker in workers:
            worker.shutdown()
