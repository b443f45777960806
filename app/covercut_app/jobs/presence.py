"""Tells at once that a server has died, so that its jobs need not wait for their leases.

Each server holds a lock on its own random number, which ends with its process. A wrong
verdict costs only a return to the last checkpoint, because attempts are fenced.
"""

import secrets
import sys
from contextlib import suppress

import sqlalchemy as sa

from covercut_app.jobs.database import Database
from covercut_app.jobs.errors import UnavailableError

if sys.platform != "win32":
    import fcntl


class Presence:
    """Knows nothing of other servers, which leaves their jobs to the leases."""

    def __init__(self) -> None:
        self.server = secrets.randbits(60)

    def assert_own(self) -> None:
        """Take this server's lock again if it was lost."""

    def is_gone(self, server: int) -> bool:
        """Say whether another server has surely let go of its lock."""
        return False

    def close(self) -> None:
        pass


def open_presence(database: Database) -> Presence:
    if not database.is_sqlite:
        return _AdvisoryLock(database)
    if sys.platform != "win32":
        with suppress(OSError):
            return _FileLock(f"{database.url.database}-servers")
    return Presence()


class _FileLock(Presence):
    """Locks one byte of an empty file beside the SQLite database."""

    def __init__(self, path: str) -> None:
        super().__init__()
        self._file = open(path, "ab")  # noqa: SIM115
        fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, self.server)

    def is_gone(self, server: int) -> bool:
        try:
            fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, server)
        except OSError:
            return False
        fcntl.lockf(self._file, fcntl.LOCK_UN, 1, server)
        return True

    def close(self) -> None:
        self._file.close()


class _AdvisoryLock(Presence):
    """Holds a PostgreSQL advisory lock on a connection of its own."""

    def __init__(self, database: Database) -> None:
        super().__init__()
        self._database = database
        self._connection: sa.Connection | None = None

    def assert_own(self) -> None:
        if self._connection is not None:
            with suppress(sa.exc.DBAPIError):
                self._connection.execute(sa.select(1))
                return
        self.close()
        try:
            engine = self._database.engine.execution_options(isolation_level="AUTOCOMMIT")
            self._connection = engine.connect()
            self._connection.execute(sa.select(sa.func.pg_advisory_lock(self.server)))
        except sa.exc.SQLAlchemyError as error:
            self.close()
            raise UnavailableError("cannot connect to the database") from error

    def is_gone(self, server: int) -> bool:
        with self._database.reading() as connection:
            return bool(connection.scalar(sa.select(sa.func.pg_try_advisory_xact_lock(server))))

    def close(self) -> None:
        if self._connection is not None:
            self._connection.invalidate()  # the lock must not return to the pool
            self._connection.close()
            self._connection = None
