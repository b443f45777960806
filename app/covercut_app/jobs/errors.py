"""Why a request about a job is refused."""

from covercut.base.errors import InputError


class JobNotFoundError(Exception):
    """No such job, or it belongs to another key."""

    def __init__(self) -> None:
        super().__init__("there is no such job")


class JobStateError(Exception):
    """The job's state does not allow this."""


class QueueFullError(Exception):
    """Too many jobs are unfinished."""


class QuotaError(Exception):
    """The stored jobs take all the space that they may."""


class LargeWorkError(Exception):
    """A request is too large to read in the server's own process."""


class UnavailableError(Exception):
    """The database is down or full. Trying again later may work."""


class MalformedError(InputError):
    """A request body that cannot be parsed at all."""
