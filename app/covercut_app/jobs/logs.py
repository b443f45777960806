"""Logging as one JSON object a line, on standard error."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

from covercut_app.jobs.errors import UnavailableError

logger = logging.getLogger("covercut")


def log(message: str, level: int = logging.INFO, error: Any = None, **fields: Any) -> None:
    logger.log(level, message, exc_info=error, extra={"fields": fields})


class Chores:
    """The work of a loop, which tries again after a failure."""

    def __init__(self) -> None:
        self._trouble: dict[str, str] = {}

    @contextmanager
    def surviving(self, chore: str) -> Iterator[None]:
        """Log a failure, once while it lasts."""
        try:
            yield
        except Exception as error:
            if self._trouble.get(chore) != str(error):
                self._trouble[chore] = str(error)
                trace = None if isinstance(error, UnavailableError) else error
                log("the database failed", logging.ERROR, trace, chore=chore, cause=str(error))
        else:
            self._trouble.pop(chore, None)


def timestamp(seconds: float) -> str:
    """Return Unix time in the form of RFC 3339."""
    text = datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")
    return text.replace("+00:00", "Z")


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": timestamp(record.created),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


def configure_logging(level: str) -> None:
    """Send every log through the JSON formatter; libraries speak only from warnings up."""
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    logger.setLevel(level.upper())
