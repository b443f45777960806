"""The service's settings, read from COVERCUT_* variables."""

import ipaddress
import re
from typing import Annotated, Any, Self

from pydantic import ByteSize, Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from covercut.base.errors import InputError
from covercut.runtime.machine import usable_cores, usable_memory

_PREFIX = re.compile(r"(/(?!\.+(/|$))[\w.~-]+)*", re.ASCII)
_SHARE_FOR_JOBS = 0.8  # of the usable memory, by default; the rest is left to the system

Positive = Annotated[float, Field(gt=0, le=1e9)]


def _default_memory() -> ByteSize:
    return ByteSize(_SHARE_FOR_JOBS * usable_memory()[0])


class Settings(BaseSettings):
    """docs/deployment.md explains each field. `covercut.base.limits` holds the limits on input."""

    model_config = SettingsConfigDict(env_prefix="COVERCUT_", env_ignore_empty=True, frozen=True)

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    workers: int = Field(default_factory=usable_cores, ge=1, le=4096)
    database_url: SecretStr | None = None
    dask_scheduler: str | None = None
    task_seconds: Positive = 20
    root_path: str = ""
    trusted_proxies: Annotated[list[str], NoDecode] = []
    api_keys: Annotated[list[SecretStr], NoDecode] = []
    allow_no_keys: bool = False
    allowed_hosts: Annotated[list[str], NoDecode] = []
    max_queue: int = Field(2000, ge=1)
    max_running: int = Field(256, ge=1)
    max_memory: ByteSize = Field(default_factory=_default_memory, gt=0, lt=2**63)
    max_storage: ByteSize | None = Field(None, gt=0, lt=2**63)
    default_time_limit: Positive = 3600
    max_time_limit: Positive = 7 * 24 * 3600
    checkpoint_seconds: Positive = 2
    lease_seconds: float = Field(15, ge=1, le=1e9)
    retention_days: Positive | None = None
    log_level: str = Field("info", pattern="(?i)^(debug|info|warning|error)$")

    @field_validator("api_keys", "allowed_hosts", "trusted_proxies", mode="before")
    @classmethod
    def _split_at_commas(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        entries = [entry.strip() for entry in value.split(",") if entry.strip()]
        if not entries:
            raise ValueError("it is set, but lists nothing")
        return entries

    @field_validator("root_path")
    @classmethod
    def _check_prefix(cls, value: str) -> str:
        path = f"/{value.strip('/')}".rstrip("/")
        if not _PREFIX.fullmatch(path):
            raise ValueError("it must be a path such as /covercut, of letters, digits and -._~")
        return path

    @field_validator("trusted_proxies")
    @classmethod
    def _check_addresses(cls, entries: list[str]) -> list[str]:
        if "*" in entries:
            return ["*"]
        try:
            return [str(ipaddress.ip_network(entry, strict=False)) for entry in entries]
        except ValueError:
            raise ValueError("it must list IP addresses or networks, or be *") from None

    @classmethod
    def load(cls, **flags: Any) -> Self:
        """Read the environment; a flag that is not None wins. No message shows a value."""
        given = {name: value for name, value in flags.items() if value is not None}
        try:
            return cls(**given)
        except ValidationError as error:
            fault = error.errors()[0]
            name = str(fault["loc"][0])
            source = f"--{name}" if name in given else f"COVERCUT_{name.upper()}"
            raise InputError(f"{source} is not valid: {fault['msg']}") from None

    @property
    def local_workers(self) -> int:
        """How many processes of this machine hold a job's problem."""
        return 1 if self.dask_scheduler else self.workers

    def without_secrets(self) -> Self:
        return self.model_copy(update={"api_keys": [], "database_url": None})

    def time_limit(self, asked: float | None) -> float:
        """Return the time limit of a job that asks for `asked`."""
        if asked is None:
            return min(self.default_time_limit, self.max_time_limit)
        if asked > self.max_time_limit:
            raise InputError(
                f"time_limit is {asked:g}, and this service allows up to "
                f"{self.max_time_limit:g} seconds (COVERCUT_MAX_TIME_LIMIT)"
            )
        return asked
