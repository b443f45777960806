"""The names of downloads, and their pieces."""

import re
import unicodedata
from collections.abc import Iterator
from functools import partial
from io import BufferedIOBase
from typing import IO
from urllib.parse import quote

from covercut_app.jobs.job import Job

CHUNK_BYTES = 2**20  # of a large download held in memory at a time; fewer mean more reads

_LONGEST_STEM = 80  # characters of the job's name that go into a download's file name
_MOST_STEM_BYTES = 200  # a file system takes 255 for the whole name
_FOLDERS_OR_EXTENSION = re.compile(r"^.*[/\\]|(\.[^.]*)?\.(gz|bz2|xz|zip)$|\.[^.]*$", re.I | re.S)


def attachment(job: Job, extension: str, is_inline: bool = False) -> dict[str, str]:
    """Return the header that names a download after the job, whose name is the caller's text."""
    stem = job.summary["name"] or ""
    if stem == job.summary["files"].get("file"):
        stem = _FOLDERS_OR_EXTENSION.sub("", stem)
    stem = "".join(char if _is_kept(char) else "_" for char in stem[:_LONGEST_STEM])
    stem = stem.encode()[:_MOST_STEM_BYTES].decode(errors="ignore").strip(". ") or job.id
    name = f"{stem}-{job.kind}{extension}"
    plain = re.sub(r"[^ -~]", "_", name)
    how = "inline" if is_inline else "attachment"
    value = f"{how}; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"  # RFC 6266
    return {"Content-Disposition": value}


def read_and_close(file: IO[bytes] | BufferedIOBase) -> Iterator[bytes]:
    with file:
        yield from iter(partial(file.read, CHUNK_BYTES), b"")


def _is_kept(char: str) -> bool:
    """Marks count as letters: they are the vowels of Hindi and Thai, and accents on macOS."""
    return char in " .-" or unicodedata.category(char)[0] in "LMN"
