"""A job as it is submitted, and as it is stored."""

from typing import Any, Literal, NamedTuple

from covercut.base.limits import Limits

State = Literal["queued", "running", "succeeded", "cancelled", "failed"]
UNFINISHED = ("queued", "running")
RESUMABLE_STOPS = (None, "time_limit", "cancelled")
SMALL_BYTES = 2**16  # smaller values share a transaction
# The server reads this much itself, in a fraction of a second.
SMALL_INPUT = Limits(max_bytes=2**21, max_vertices=100_000, max_edges=250_000)


class Prebuilt(NamedTuple):
    """The unused coordinator that checked a request, so that it need not be built twice."""

    coordinator: Any
    workers: int | None

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()  # it stays in the process that built it


class Submission(NamedTuple):
    """A request that has been read and found sound."""

    id: str  # of the job that it is to become
    kind: str
    graph: bytes
    options: str  # JSON, which can be too long to write or parse in the server
    summary: dict[str, Any]  # the fields of the job document that never change
    memory: int
    time_limit: float
    digest: str  # equal for equal requests
    is_large: bool = False
    prebuilt: Prebuilt | None = None
    checkpoint: bytes | None = None  # to start from

    @property
    def input_bytes(self) -> int:
        return len(self.graph) + len(self.options)

    @property
    def size(self) -> int:
        return self.input_bytes + len(self.checkpoint or b"")


class StoredInput(NamedTuple):
    graph: bytes
    options: str
    checkpoint: bytes | None


class Job(NamedTuple):
    """The columns of `tables.jobs` that callers and the runner read."""

    number: int
    id: str
    kind: str
    state: State
    stopped: str | None
    summary: dict[str, Any]
    progress: dict[str, Any] | None  # a `runtime.tasks.Progress`, with `answers.REPEATED`
    error: str | None
    memory: int
    time_limit: float
    seconds: float
    revision: int
    attempt: int
    strikes: int
    created_at: float
    started_at: float | None
    finished_at: float | None
    is_large: bool = False  # it is solved and converted outside the server's process

    @property
    def finished(self) -> bool:
        return self.state not in UNFINISHED

    @property
    def origin(self) -> str:
        """The first job in its line of reruns. Older jobs name only the one before."""
        return self.summary.get("origin") or self.summary["rerun_of"] or self.id


class Snapshot(NamedTuple):
    """What is written about a running job, in one transaction.

    Callers see only what was written, so a crash takes back nothing that they have seen.
    """

    job: Job  # as it was claimed
    state: State  # `queued` hands the job back
    stopped: str | None = None
    error: str | None = None
    seconds: float = 0
    progress: dict[str, Any] | None = None  # None keeps the three below as they are stored
    checkpoint: bytes | None = None
    result: bytes | None = None
    certificate: bytes | None = None  # gzipped
    is_certifying: bool = False

    @property
    def size(self) -> int:
        return sum(len(data or b"") for data in (self.checkpoint, self.result, self.certificate))
