"""The names of downloads."""

import re
from urllib.parse import quote

from covercut_app.jobs.job import Job

_LONGEST_STEM = 80
_FOLDERS_OR_EXTENSION = re.compile(r"^.*[/\\]|(\.[^.]*)?\.(gz|bz2|xz|zip)$|\.[^.]*$", re.I | re.S)


def attachment(job: Job, extension: str, is_inline: bool = False) -> dict[str, str]:
    """Return the header that names a download after the job, whose name is the caller's text."""
    stem = job.summary["name"] or ""
    if stem == job.summary["files"].get("file"):
        stem = _FOLDERS_OR_EXTENSION.sub("", stem)
    stem = re.sub(r"[^\w .-]", "_", stem[:_LONGEST_STEM]).strip(". ") or job.id
    name = f"{stem}-{job.kind}{extension}"
    plain = re.sub(r"[^ -~]", "_", name)
    how = "inline" if is_inline else "attachment"
    value = f"{how}; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"  # RFC 6266
    return {"Content-Disposition": value}
