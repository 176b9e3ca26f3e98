"""Runs the polygate command and gateways as separate processes."""

import json
import os
import select
import signal
import socket
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("POLYGATE_BUILD", ROOT / "build"))
POLYGATE = BUILD / "bin" / "polygate"

# Only a bound for tests that have gone wrong: nothing waits this long when all is well.
PATIENCE = int(os.environ.get("POLYGATE_PATIENCE", "30"))


def environment(**more):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("POLYGATE_")}
    return {**inherited, **{name: str(value) for name, value in more.items()}}


def polygate(*arguments, status=0, env=None, **options):
    """Runs the command to its end and checks its exit status, unless that is None."""
    result = subprocess.run(
        [POLYGATE, *map(str, arguments)], capture_output=True, encoding="utf-8",
        timeout=4 * PATIENCE, env=environment(**(env or {})), **options)
    assert status in (None, result.returncode), result.stdout + result.stderr
    return result


def eventually(condition):
    """Returns the first true result of `condition`."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never became true"
        time.sleep(0.02)
    return result


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def read_line(process):
    """The next line of a process that was started with an unbuffered stdout pipe."""
    assert select.select([process.stdout], [], [], PATIENCE)[0], "no line came"
    return process.stdout.readline().decode()


class Gateway:
    """One site folder and data folder, and the `polygate serve` that runs on them."""

    def __init__(self, folder):
        self.site = folder / "site"
        self.data = folder / "data"
        self.log = folder / "stderr.txt"
        self.address = f"unix:{self.data}/api.sock"
        self.env = {}
        self.wrapper, self.command = [], POLYGATE
        self.process = None
        self.site.mkdir()

    def write(self, name, text):
        (self.site / name).write_text(text, encoding="utf-8")
        return self.site / name

    def start(self, site=None, **options):
        if site is not None:
            self.write("polygate.toml", site)
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [*self.wrapper, self.command, "serve", self.site, "--data", self.data], bufsize=0,
                stdout=subprocess.PIPE, stderr=log, env=environment(**self.env), **options)
        self.await_ready()
        return self

    def await_ready(self):
        assert "ready" in read_line(self.process), self.log.read_text()

    def stop(self):
        assert self._end(signal.SIGTERM) == 0, self.log.read_text()

    def kill(self):
        assert self._end(signal.SIGKILL) == -signal.SIGKILL, self.log.read_text()

    def _end(self, number):
        process, self.process = self.process, None
        with process:
            process.send_signal(number)
            try:
                return process.wait(PATIENCE)
            finally:
                process.kill()

    def run(self, *arguments, **options):
        return polygate("--gateway", self.address, *arguments, **options)

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json").stdout)

    def get(self, tag):
        return self.json("get", tag)["value"]

    def quality(self, tag):
        return self.json("get", tag)["quality"]

    def becomes(self, tag, value, quality="good"):
        """Waits for this reading."""
        wanted = {"value": value, "quality": quality}
        eventually(lambda: wanted.items() <= self.json("get", tag).items())

    def programs(self):
        return {program["name"]: program for program in self.json("status")["programs"]}

    def events(self, kind):
        return [event["text"] for event in self.json("logs", "--kind", kind, "-n", 1000)]
