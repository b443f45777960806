"""Keeps room on the disk, and gives back the space of deleted jobs."""

import logging
import shutil
import threading
from contextlib import suppress
from pathlib import Path

import sqlalchemy as sa

from covercut_app.jobs.database import Database
from covercut_app.jobs.errors import UnavailableError
from covercut_app.jobs.logs import log
from covercut_app.jobs.tables import inputs, jobs, outputs

_WORTH_RETURNING_BYTES = 2**18  # less free space is left for reuse, which spares a vacuum
_PAGES_AT_ONCE = 128  # others write between two steps, and the log needs little room
_RESERVE_BYTES = 2**21  # of the file that is given up on a full disk, so that a deletion can run
_HEADROOM_BYTES = 6 * 2**20  # for 4 MiB of log not yet copied into the database, and for results


class Space:
    """Even a deletion needs room in SQLite's log, so a reserve file is freed on a full disk."""

    def __init__(self, database: Database) -> None:
        self.closing = False
        self._database = database
        self._freed = 0
        self._lock = threading.Lock()
        self._reserve = Path(f"{database.url.database}-reserve") if database.is_sqlite else None
        self._fill_reserve()

    def has_room_for(self, size: int) -> bool:
        """Tell whether both the log and the file can take it; else the log could never empty."""
        if self._reserve is None:
            return True
        missing = 2 * size + _HEADROOM_BYTES - shutil.disk_usage(self._reserve.parent).free
        return missing <= 0 or missing <= min(size, self._unused_bytes())

    def release_reserve(self) -> bool:
        """Make room for a deletion; tell whether there was any to make."""
        if self._reserve is None or not self._reserve.exists():
            return False
        self._reserve.unlink(missing_ok=True)
        return True

    def give_back(self, freed: int) -> None:
        """Follow a deletion of `freed` bytes. Space that cannot be returned is used again."""
        self._freed += freed
        if not self._lock.acquire(blocking=False):
            return  # another deletion is freeing space; waiting for it could use up the threads
        try:
            if self._database.is_sqlite:
                self._shrink_file()
            elif self._freed >= _WORTH_RETURNING_BYTES:
                self._freed = 0
                self._vacuum_tables()
        except UnavailableError as error:
            log("cannot give space back", logging.WARNING, cause=str(error))
        finally:
            self._fill_reserve()
            self._lock.release()

    def _shrink_file(self) -> None:
        if self._unused_bytes() < _WORTH_RETURNING_BYTES:
            return
        while self._pragma("auto_vacuum") and self._pragma("freelist_count") and not self.closing:
            try:
                self._free_some_pages()
            except UnavailableError:
                if not self.release_reserve():
                    raise
        self._pragma("wal_checkpoint(TRUNCATE)")

    def _free_some_pages(self) -> None:
        with self._database.writing() as connection:
            for _ in range(_PAGES_AT_ONCE):  # Python's driver would stop after the first page
                connection.exec_driver_sql("PRAGMA incremental_vacuum(1)").close()
        with suppress(UnavailableError):  # a full disk refuses it until the file can shrink
            self._pragma("wal_checkpoint(PASSIVE)")

    def _vacuum_tables(self) -> None:
        with self._database.reading() as connection:
            names = ", ".join(table.name for table in (jobs, inputs, outputs))
            outside = connection.execution_options(isolation_level="AUTOCOMMIT")
            outside.execute(sa.text(f"VACUUM (SKIP_LOCKED) {names}"))

    def _unused_bytes(self) -> int:
        return self._pragma("freelist_count") * self._pragma("page_size")

    def _pragma(self, text: str) -> int:
        with self._database.reading() as connection:
            return int(connection.exec_driver_sql(f"PRAGMA {text}").scalar_one())

    def _fill_reserve(self) -> None:
        if self._reserve is not None and not self._reserve.exists():
            try:
                self._reserve.write_bytes(bytes(_RESERVE_BYTES))
            except OSError:
                with suppress(OSError):
                    self.release_reserve()
