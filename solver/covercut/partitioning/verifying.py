"""The public function for checking a certificate. Without a graph, it loads only the checker."""

import io
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from covercut import verify
from covercut.base.errors import InputError, quote
from covercut.base.warning import warn_caller
from covercut.verify import Verdict

if TYPE_CHECKING:
    from covercut.graphs.graph import Graph


def verify_certificate(
    source: Any, graph: Any = None, parts: int | None = None, **constraints: Any
) -> Verdict:
    """Check a certificate's partition and its proof, as ``python verify.py`` does.

    Parameters
    ----------
    source
        A path, bytes or a binary file, of JSON or gzipped JSON; or the parsed JSON.
    graph, parts, **constraints
        What `partition` takes. With a graph, the certificate must also be for this problem.

    Returns
    -------
    Verdict
        True if every claim is proved, and then with ``cut``, ``lower_bound`` and ``optimal``.
        Otherwise its ``reason`` says what fails.

    Raises
    ------
    InputError
        If the source is no certificate or is beyond the checker's limits, or if the graph or a
        constraint cannot be used.
    """
    options = {k: v for k, v in ({"parts": parts} | constraints).items() if v is not None}
    if graph is None:
        if options:
            raise InputError(f"{quote(next(iter(options)))} needs graph, the graph that it is for")
        return verdict_on(source)
    from covercut.base.options import split_options
    from covercut.formats.objects import as_graph
    from covercut.formats.options import ReadOptions
    from covercut.partitioning.option_files import side_options
    from covercut.partitioning.options import PartitionOptions

    reading, own = split_options(options, ReadOptions, PartitionOptions)
    request, warnings = request_for(as_graph(graph, side_options(own), **reading), own)
    warn_caller(warnings)
    return verdict_on(source, request)


def request_for(graph: "Graph", options: dict[str, Any]) -> tuple[dict[str, Any], Sequence[str]]:
    """Return the problem as a certificate would state it, and the warnings of reading it."""
    from covercut.certifying.statement import Statement
    from covercut.model.formulation import Formulation
    from covercut.partitioning.option_files import problem_options

    graph, problem = problem_options(graph, options)
    formulation = Formulation(graph, problem)
    warnings = [*formulation.edges.warnings, *formulation.constraints.warnings]
    return Statement.of(formulation, problem.part_names).request(), warnings


def verdict_on(source: Any, request: dict[str, Any] | None = None) -> Verdict:
    """Return the checker's verdict, unless the certificate is for another problem than this."""
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the certificate"
    try:
        certificate = _parsed(source)
        verdict = verify.check(certificate)
    except (OSError, MemoryError, verify.RefusedError) as error:
        cause = getattr(error, "strerror", None) or str(error) or "out of memory"
        raise InputError(f"cannot read {name}: {cause}") from None
    if not verdict or request is None:
        return verdict
    from covercut.partitioning.sameness import first_difference

    if difference := first_difference(certificate["problem"], request):
        return Verdict(False, reason=f"the certificate is for another problem: {difference}")
    return verdict


def _parsed(source: Any) -> Any:
    if isinstance(source, dict):
        return source
    if isinstance(source, bytes | bytearray):
        return verify.load(io.BytesIO(source))
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            return verify.load(file)
    if hasattr(source, "read") and isinstance(source.read(0), bytes):
        return verify.load(source)
    raise InputError(
        f"a certificate must be a path, bytes, a binary file or a dict, not {type(source).__name__}"
    )
