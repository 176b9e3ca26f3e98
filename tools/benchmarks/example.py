"""The example site with every plugin, and the peers that it needs."""

import contextlib
import re
import shutil
import socket
import ssl
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import websocket

from emulated.link import Link

from .serving import ROOT, Gateway, free_port, gateway, running, scratch


@dataclass(frozen=True)
class Example:
    site: Path
    centre: Gateway
    web_port: int
    # To the Modbus device, the broker and the centre.
    links: list[Link]

    def enrol(self, served: Gateway) -> None:
        served.ask("enrol", self.centre.ask("fleet", "invite", "north")["token"])


@contextlib.contextmanager
def broker(*settings: str) -> Iterator[int]:
    """A real mosquitto, and its port."""
    with scratch() as folder:
        port = free_port()
        (folder / "conf").write_text(
            "\n".join((f"listener {port} 127.0.0.1", "allow_anonymous true", *settings, "")))
        with subprocess.Popen(["/usr/sbin/mosquitto", "-c", folder / "conf"],
                              stderr=subprocess.DEVNULL) as process:
            try:
                while socket.socket().connect_ex(("127.0.0.1", port)) and process.poll() is None:
                    time.sleep(0.05)
                yield port
            finally:
                process.terminate()


@contextlib.contextmanager
def example(has_every_plugin: bool = True) -> Iterator[Example]:
    """It is not served yet. No GPIO chip is at hand, so that plugin has no lines."""
    device, scada, web, collector = (free_port() for _ in range(4))
    with contextlib.ExitStack() as stack:
        site = stack.enter_context(scratch()) / "site"
        shutil.copytree(ROOT / "examples/well-site", site, ignore=shutil.ignore_patterns("modem*"))
        (site / "duty.pin").write_text("123456")
        (site / "duty.pin").chmod(0o600)
        stack.enter_context(running(ROOT / "tools/modbus-device", "--port", device))
        stack.enter_context(running(ROOT / "tools/modem-emulator", site / "modem", "serve"))
        centre = stack.enter_context(gateway(f'collector.listen = "127.0.0.1:{collector}"'))
        links = [Link(port) for port in (device, stack.enter_context(broker()), collector)]
        addresses = [links[0].address, f"127.0.0.1:{scada}", f"127.0.0.1:{web}"]
        text = re.sub(r"127.0.0.1:1502(\d)", lambda found: addresses[int(found[1])],
                      (site / "polygate.toml").read_text())
        more = f"""
            [api]
            listen = "127.0.0.1:{free_port()}"
            [bacnet]
            device = 1
            listen = "127.0.0.1:{free_port()}"
            [[mqtt.broker]]
            name = "cloud"
            address = "mqtt://{links[1].address}"
            publish = [{{ tags = ["tank.*"], interval = "10s" }}]
            [uplink]
            centre = "{links[2].address}"
            interval = "10s"
            max_backoff = "5s"
            [serial]
            [gpio]
            """
        (site / "polygate.toml").write_text(text + (more if has_every_plugin else ""))
        yield Example(site, centre, web, links)


def token_for(served: Gateway) -> str:
    served.ask("users", "set", "page", "--role", "viewer")
    return str(served.ask("tokens", "create", "page")["secret"])


def browse(served: Gateway, port: int, token: str, seconds: float) -> None:
    """Does for so long what a page does, only without a pause."""
    tls = ssl.create_default_context(cafile=served.data / "tls/gateway.pem")
    page = websocket.create_connection(
        f"wss://127.0.0.1:{port}/socket", origin=f"https://127.0.0.1:{port}",
        header={"Authorization": "Bearer " + token},
        socket=tls.wrap_socket(socket.create_connection(("127.0.0.1", port)),
                               server_hostname="127.0.0.1"))
    with contextlib.closing(page):
        page.send('1 WatchTags {"patterns": ["tank.*", "io/*", "gas/*"]}')
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            for call in ("GetStatus {}", "ListPrograms {}", 'ListTags {"pageSize": 100}',
                         'SummarizeAlarms {"limit": 100}',
                         'ListEvents {"latest": true, "limit": 100}'):
                page.send(f"2 {call}")
                while not (line := str(page.recv())).startswith("2 end"):
                    if not line or line.startswith("1 end"):
                        raise RuntimeError(f"the page has lost its stream: {line}")
                if not line.startswith("2 end 0"):
                    raise RuntimeError(line)
