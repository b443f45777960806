"""A job as it is submitted, and as it is stored."""

from typing import Any, Literal, NamedTuple

State = Literal["queued", "running", "succeeded", "cancelled", "failed"]
UNFINISHED = ("queued", "running")
RESUMABLE_STOPS = (None, "time_limit", "cancelled")
SMALL_BYTES = 2**16  # smaller values share a transaction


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
    summary: dict[str, Any]  # name, graph, warnings, parts, method
    memory: int
    time_limit: float
    digest: str  # equal for equal requests
    is_large: bool = False
    prebuilt: Prebuilt | None = None

    @property
    def size(self) -> int:
        return len(self.graph) + len(self.options)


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
    progress: dict[str, Any] | None  # the fields of `covercut.runtime.tasks.Progress`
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


class Snapshot(NamedTuple):
    """What is written about a running job, in one transaction.

    Callers see only what was written, so a crash takes back nothing that they have seen.
    """

    job: Job  # as it was claimed
    state: State  # `queued` hands the job back
    stopped: str | None = None
    error: str | None = None
    seconds: float = 0
    progress: dict[str, Any] | None = None  # None keeps the last checkpoint and result
    checkpoint: bytes | None = None
    result: bytes | None = None

    @property
    def size(self) -> int:
        return len(self.checkpoint or b"") + len(self.result or b"")
