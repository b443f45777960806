"""Listens, serves until a signal, and saves the running jobs before it exits."""

import ipaddress
import logging
import os
import signal
import socket
import sys
from types import FrameType

import uvicorn

from covercut.base.errors import InputError
from covercut_app.api.application import create_app
from covercut_app.api.service import Service
from covercut_app.jobs.logs import configure_logging, log
from covercut_app.jobs.settings import Settings

_DRAIN_SECONDS = 3  # for open requests to finish at shutdown, before they are cancelled
_KEEP_ALIVE_SECONDS = 75  # longer than clients and proxies keep a connection
_GIL_TURN_SECONDS = 0.001  # so that a poll does not wait long behind a busy thread


class _Server(uvicorn.Server):
    def __init__(self, service: Service) -> None:
        config = uvicorn.Config(
            create_app(service),
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=bool(service.settings.trusted_proxies),
            forwarded_allow_ips=service.settings.trusted_proxies,
            ws="none",
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=_DRAIN_SECONDS,
        )
        super().__init__(config)
        self.interrupted = False
        self._service = service

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        # Unlike uvicorn's own, it does not raise the signal again before the jobs are saved.
        self.should_exit = True
        self.interrupted = sig == signal.SIGINT
        self._service.begin_closing()


def serve(settings: Settings) -> bool:
    """Run the service until SIGTERM or Ctrl-C, and return whether it was Ctrl-C."""
    os.environ.pop("COVERCUT_API_KEYS", None)  # no child process needs them
    configure_logging(settings.log_level)
    sys.setswitchinterval(_GIL_TURN_SECONDS)
    with _listen(settings) as listener:
        service = Service(settings)
        server = _Server(service)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, server.handle_exit)
        if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) is signal.SIG_DFL:
            signal.signal(signal.SIGHUP, server.handle_exit)
        host, port = listener.getsockname()[:2]
        url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        log("listening", url=url, database=str(service.database))
        service.start()
        try:
            server.run([listener])
        finally:
            service.close()
    log("stopped")
    return server.interrupted


def _listen(settings: Settings) -> socket.socket:
    try:
        found = socket.getaddrinfo(settings.host or None, settings.port, flags=socket.AI_PASSIVE)
        family, *_, address = min(found, key=lambda entry: entry[0])  # IPv4, if it has both
        _check_exposure(settings, str(address[0]))
        listener = socket.create_server(address, family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"cannot listen on {settings.host} port {settings.port}: {reason}"
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
    return listener


def _check_exposure(settings: Settings, address: str) -> None:
    if settings.api_keys or ipaddress.ip_address(address).is_loopback:
        return
    if not settings.allow_no_keys:
        raise InputError(
            f"refusing to listen on {address} without keys: set COVERCUT_API_KEYS, "
            "or COVERCUT_ALLOW_NO_KEYS=1 if the network is trusted"
        )
    log("no API keys: whoever reaches this port can use and see every job", logging.WARNING)
