"""Gateways as processes, for the benchmarks."""

import contextlib
import json
import os
import re
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("POLYGATE_BUILD", ROOT / "build")) / "bin"
POLYGATE = BIN / "polygate"


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextlib.contextmanager
def running(*command: object) -> Iterator[int]:
    """Waits for its line that says "ready", and gives its process id."""
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL) as process:
        try:
            if not process.stdout or b"ready" not in process.stdout.readline():
                sys.exit(f"{command[0]} did not start")
            yield process.pid
        finally:
            process.terminate()


@dataclass(frozen=True)
class Gateway:
    data: Path
    pid: int

    def ask(self, *arguments: object) -> Any:
        return json.loads(subprocess.run(
            [POLYGATE, "--gateway", f"unix:{self.data}/api.sock", *map(str, arguments), "--json"],
            check=True, stdout=subprocess.PIPE).stdout)

    def status(self, key: str) -> int:
        """From /proc, such as Threads."""
        return int(re.findall(rf"{key}:\s*(\d+)", Path(f"/proc/{self.pid}/status").read_text())[0])

    def megabytes(self, key: str = "VmRSS") -> float:
        return self.status(key) * 1024 / 1e6

    def processor_seconds(self) -> float:
        fields = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


@contextlib.contextmanager
def scratch() -> Iterator[Path]:
    """On a disk, which /tmp need not be."""
    with tempfile.TemporaryDirectory(prefix="polygate-", dir="/var/tmp") as folder:
        yield Path(folder)


@contextlib.contextmanager
def serve(folder: Path) -> Iterator[Gateway]:
    with running(POLYGATE, "serve", folder, "--data", folder / "data") as pid:
        yield Gateway(folder / "data", pid)


@contextlib.contextmanager
def gateway(site: str) -> Iterator[Gateway]:
    with scratch() as folder:
        (folder / "polygate.toml").write_text(site)
        with serve(folder) as served:
            yield served
