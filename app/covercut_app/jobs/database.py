"""Connections and transactions, on SQLite or PostgreSQL, and migration at start."""

import logging
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from platformdirs import user_data_path

from covercut.base.errors import InputError, quote
from covercut_app.jobs.errors import UnavailableError
from covercut_app.jobs.logs import log

_PATIENCE_SECONDS = 10  # to wait for a lock or a connection before the database counts as busy
_OLDEST_SQLITE = (3, 35)  # for RETURNING
_SQLITE_PRAGMAS = (
    "foreign_keys = ON",
    "synchronous = FULL",
    "journal_size_limit = 67108864",
    "secure_delete = FAST",  # some builds would copy a deleted job to the log, as zeros
)
# Without these, a lost network would hold a request for a quarter of an hour.
_POSTGRESQL_DEFAULTS = {
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "2",
    "tcp_user_timeout": "15000",
}
_POSTGRESQL_ENCODING = {"client_encoding": "utf8"}  # under SQL_ASCII, text would arrive as bytes
_EXCLUSIVE_LOCK = 0x636F766572637574  # "covercut"; above every server's number


class Database:
    """An open database with today's tables.

    Raises
    ------
    InputError
        If it cannot be opened, or if a newer version wrote it, which leaves it untouched.
    """

    def __init__(self, url: str | None) -> None:
        self.url = _parse_url(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = _sqlite_engine(self.url) if self.is_sqlite else _postgresql_engine(self.url)
        self._writer = threading.Lock()
        try:
            self._migrate()
        except (UnavailableError, sa.exc.DBAPIError) as error:
            raise InputError(f"cannot use the database {self}: {_cause(error)}") from None

    def __str__(self) -> str:
        """The address, without a password."""
        return self.url.set(query={}).render_as_string(hide_password=True)

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """Yield a connection; trouble with the database itself raises UnavailableError."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except (
            sa.exc.OperationalError,
            sa.exc.InterfaceError,
            sa.exc.InternalError,  # how PostgreSQL says that it is read-only
            sa.exc.TimeoutError,
        ) as error:
            raise UnavailableError(_cause(error)) from error

    @contextmanager
    def writing(self, exclusive: bool = False) -> Iterator[sa.Connection]:
        """Yield a transaction. No two exclusive ones overlap, on any server."""
        with self._turn(), self.reading() as connection, connection.begin():
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            elif exclusive:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_EXCLUSIVE_LOCK)))
            yield connection

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _turn(self) -> Iterator[None]:
        # SQLite has one writer, and makes the others sleep and retry; a lock is much faster.
        if not self.is_sqlite:
            yield
            return
        if not self._writer.acquire(timeout=_PATIENCE_SECONDS):
            raise UnavailableError("the database is busy")
        try:
            yield
        finally:
            self._writer.release()

    def _migrate(self) -> None:
        config = Config()
        folder = Path(__file__).with_name("migrations")
        config.set_main_option("script_location", str(folder).replace("%", "%%"))
        known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
        with self.writing(exclusive=True) as connection:
            if unknown := set(MigrationContext.configure(connection).get_current_heads()) - known:
                raise InputError(
                    f"the database {self} has schema {quote(unknown.pop())}, from a newer "
                    "covercut or another program; it was left as it is"
                )
            config.attributes["connection"] = connection
            command.upgrade(config, "head")
        if self.is_sqlite:
            self._allow_shrinking()
            self._use_write_ahead_log()

    def _allow_shrinking(self) -> None:
        """Rewrite the file once, so that it can give free pages back."""
        try:
            with self.reading() as connection:
                if not connection.exec_driver_sql("PRAGMA auto_vacuum").scalar():
                    connection.exec_driver_sql("PRAGMA auto_vacuum = INCREMENTAL")
                    connection.exec_driver_sql("VACUUM")
        except UnavailableError as error:
            log(
                "the database file cannot shrink until the next start",
                logging.WARNING,
                cause=str(error),
            )

    def _use_write_ahead_log(self) -> None:
        # SQLite does not wait for this lock, which a server that starts beside us may hold.
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                with self.reading() as connection:
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL").all()
                return
            except UnavailableError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.05)


def _cause(error: Exception) -> str:
    return " ".join(str(getattr(error, "orig", error)).split())


def _parse_url(text: str | None) -> sa.URL:
    if text is None:
        return sa.URL.create("sqlite", database=str(user_data_path("covercut") / "jobs.db"))
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.get_backend_name() in ("postgresql", "postgres"):
        url = url.set(drivername="postgresql+psycopg")
        return url.update_query_dict(_POSTGRESQL_DEFAULTS | dict(url.query) | _POSTGRESQL_ENCODING)
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(drivername="sqlite")
    raise InputError(
        "COVERCUT_DATABASE_URL must look like sqlite:///FILE or postgresql://USER@HOST/NAME"
    )


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise InputError(
            f"this Python has SQLite {sqlite3.sqlite_version}, and the service needs 3.35 or "
            "later; use a newer Python, or PostgreSQL (COVERCUT_DATABASE_URL)"
        )
    folder = Path(str(url.database)).parent
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create {folder} for the database: {error.strerror}") from None
    engine = sa.create_engine(
        url,
        connect_args={"timeout": _PATIENCE_SECONDS, "isolation_level": None},
        pool_size=16,
        max_overflow=-1,
        pool_use_lifo=True,
        hide_parameters=True,
    )

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        for pragma in _SQLITE_PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgresql_engine(url: sa.URL) -> sa.Engine:
    try:
        engine = sa.create_engine(
            url,
            pool_size=12,
            max_overflow=0,
            pool_timeout=_PATIENCE_SECONDS,
            pool_pre_ping=True,
            hide_parameters=True,
        )
    except ImportError:
        raise InputError("PostgreSQL needs the `postgres` extra of covercut") from None

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        # A server that freezes inside a transaction must not keep its locks.
        connection.execute("SET idle_in_transaction_session_timeout = '30s'")
        connection.commit()

    return engine
