"""Holding back the signals that end a program while it has an answer to lose."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_GRACE_SECONDS = 10  # for the caller to save the answer, before a held signal is raised again


class Signals:
    """Turns signals into entries of `received`, so that none lands amid an update or a write."""

    def __init__(self) -> None:
        self.received: list[int] = []
        self._wake: Callable[[], None] = lambda: None
        self._handlers: dict[int, Any] = {}

    def hold(self, wake: Callable[[], None]) -> None:
        """Take over the signals that the program neither handles nor ignores."""
        self._wake = wake
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name) for name in _NAMES if hasattr(signal, name)):
                if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                    self._handlers[number] = signal.signal(number, self._note)

    def release(self) -> None:
        """Restore the handlers. A request to end takes effect once the caller had time to save."""
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        for number in set(self.received) - {signal.SIGINT}:
            timer = threading.Timer(_GRACE_SECONDS, signal.raise_signal, [number])
            timer.daemon = True
            timer.start()

    def _note(self, number: int, _frame: object) -> None:
        self.received.append(number)
        self._wake()


_scope = threading.local()


@contextmanager
def signal_scope() -> Iterator[Signals]:
    """Signals that are held in here stay held until the outermost scope ends."""
    if (outer := getattr(_scope, "signals", None)) is not None:
        yield outer
        return
    signals = _scope.signals = Signals()
    try:
        yield signals
    finally:
        _scope.signals = None
        signals.release()
