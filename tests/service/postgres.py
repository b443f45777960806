"""A throwaway PostgreSQL server on loopback."""

import os
import shutil
import subprocess
import tempfile
import uuid
from pathlib import Path

from tests.service.servers import free_port


def find_programs():
    """Return the folder of PostgreSQL's server programs, or None."""
    on_path = shutil.which("initdb")
    found = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return found[-1].resolve().parent if found else None


class Postgres:
    def __init__(self, programs):
        self.programs = programs
        self.port = free_port()
        self._user = "nobody" if os.geteuid() == 0 else None  # it refuses to run as root
        self._folder = tempfile.mkdtemp(prefix="covercut-postgres-")
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run(
            "initdb", "-D", "data", "-U", "covercut", "-A", "trust", "-E", "UTF8", "--no-sync"
        )

    def start(self):
        settings = f"-p {self.port} -h 127.0.0.1 -k {self._folder}"
        self._run("pg_ctl", "start", "-w", "-D", "data", "-l", "log", "-o", settings)

    def stop(self):
        self._run("pg_ctl", "stop", "-w", "-D", "data", "-m", "immediate")

    def remove(self):
        self.stop()
        shutil.rmtree(self._folder)

    def new_database(self, name=None, encoding="UTF8"):
        name = name or f"test_{uuid.uuid4().hex}"
        self._run(
            "createdb",
            "-h",
            "127.0.0.1",
            "-p",
            str(self.port),
            "-U",
            "covercut",
            "-T",
            "template0",
            "-E",
            encoding,
            name,
        )
        return f"postgresql://covercut@127.0.0.1:{self.port}/{name}"

    def _run(self, program, *words):
        subprocess.run(
            [self.programs / program, *words],
            cwd=self._folder,
            env=os.environ | {"LC_ALL": "C", "HOME": self._folder},
            user=self._user,
            check=True,
            stdout=subprocess.DEVNULL,
        )
