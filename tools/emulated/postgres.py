"""A real PostgreSQL in a temporary folder, which listens only on a socket there."""

import itertools
import os
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

PROGRAMS = max(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: float(path.parent.name))
# It refuses to run as root.
AS_ITS_USER: dict[str, Any] = {"user": "postgres", "cwd": "/"} if os.geteuid() == 0 else {}


class Postgres:
    def __init__(self, *settings: str) -> None:
        self.folder = tempfile.mkdtemp(prefix="polygate-")
        self.settings = ["listen_addresses=", f"unix_socket_directories={self.folder}", *settings]
        self._numbers = itertools.count(1)
        if AS_ITS_USER:
            shutil.chown(self.folder, "postgres")
        subprocess.run([PROGRAMS / "initdb", "--no-sync", "--auth=trust", "--username=polygate",
                        "--encoding=UTF8", "--locale=C.UTF-8", f"{self.folder}/data"],
                       check=True, stdout=subprocess.DEVNULL, **AS_ITS_USER)
        self.start()

    def start(self) -> None:
        self.process = subprocess.Popen(
            [PROGRAMS / "postgres", "-D", f"{self.folder}/data",
             *(f"--{setting}" for setting in self.settings)],
            stderr=subprocess.DEVNULL, **AS_ITS_USER)
        while subprocess.call([PROGRAMS / "pg_isready", "--quiet", "--dbname", self.url()]) != 0:
            if self.process.poll() is not None:
                raise RuntimeError("PostgreSQL did not start")
            time.sleep(0.05)

    def crash(self) -> None:
        """Without a checkpoint: the next start has to recover."""
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()

    def close(self) -> None:
        self.crash()
        shutil.rmtree(self.folder)

    def url(self, database: str = "postgres") -> str:
        return f"postgresql://polygate@/{database}?host={self.folder}"

    def run(self, program: str, *arguments: str) -> None:
        subprocess.run([PROGRAMS / program, f"--host={self.folder}", "--username=polygate",
                        *arguments], check=True)

    def create(self) -> str:
        """A new database, and its name."""
        name = f"fleet{next(self._numbers)}"
        self.run("createdb", name)
        return name
