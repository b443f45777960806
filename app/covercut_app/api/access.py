"""Who may call: API keys, or without them, checks that keep web pages out."""

import hashlib
import hmac
from fnmatch import fnmatchcase
from urllib.parse import urlsplit

from starlette.datastructures import Headers

from covercut.base.errors import quote
from covercut_app.jobs.settings import Settings

_LOOPBACK_HOSTS = ("localhost", "127.0.0.1", "::1")
_NO_TENANT = ""


class Access:
    def __init__(self, settings: Settings) -> None:
        keys = [key.get_secret_value().encode() for key in settings.api_keys]
        self.has_keys = bool(keys)
        self._tenants = [(key, _tenant(key)) for key in keys]
        names = (*_LOOPBACK_HOSTS, settings.host, *settings.allowed_hosts)
        self._hosts = [_host_name(name) or name.lower() for name in names]

    def tenant(self, key: str | None) -> str | None:
        """Return whose jobs a caller with `key` sees, or None if it may see none."""
        if not self._tenants:
            return _NO_TENANT
        given = (key or "").encode("latin-1")  # the header's own bytes
        matches = [tenant for known, tenant in self._tenants if hmac.compare_digest(known, given)]
        return matches[0] if matches else None

    def objection(self, headers: Headers) -> str | None:
        """Say why a request may come from a foreign page, or through DNS rebinding."""
        if self._tenants:
            return None
        host, origin = headers.get("host", "localhost"), headers.get("origin")
        if not any(fnmatchcase(_host_name(host), pattern) for pattern in self._hosts):
            return f"the host {quote(host)} is not in COVERCUT_ALLOWED_HOSTS"
        if origin is not None and origin.partition("://")[2].lower() != host.lower():
            return f"requests from the origin {quote(origin)} are refused"
        return None


def _tenant(key: bytes) -> str:
    # Slow, so that a copy of the database does not give a weak key away. Jobs are stored
    # under it, so it must never change.
    return hashlib.pbkdf2_hmac("sha256", key, b"covercut tenant", 100_000).hex()


def _host_name(host: str) -> str:
    """Return `host` in lower case, without port or brackets; nothing if it is no host."""
    try:
        address = urlsplit(f"//{host}")
        _ = address.port  # raises unless it is a number
    except ValueError:
        return ""
    return (address.hostname or "") if address.netloc == host and "@" not in host else ""
