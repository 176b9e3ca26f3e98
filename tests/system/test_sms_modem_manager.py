"""The other back end, against ModemManager itself on a private bus. That drives the emulator."""

import contextlib
import os
import select
import socket
import subprocess

import dbus
import pytest
from cellular import DUTY, STRANGER, Cell, active_alarms, inbox, outbox_becomes, site
from harness import ROOT, environment, eventually, read_line

UNPACKED = ROOT / "tests/peers/modemmanager"
NAME, PATH = "org.freedesktop.ModemManager1", "/org/freedesktop/ModemManager1"
BUS_CONFIG = """<busconfig>
  <listen>{address}</listen>
  <policy context="default">
    <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
</busconfig>"""


class SocketCell(Cell):
    """ModemManager's test interface takes a port of this kind, and opens it again and again."""

    name = f"abstract:polygate-{os.getpid()}"

    def serve(self):
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind("\0" + self.name)
            listener.listen()
            while self.is_readable(listener):
                with listener.accept()[0] as port, contextlib.suppress(ConnectionError):
                    self.descriptor = port.fileno()
                    while self.is_readable(port) and (data := port.recv(4096)):
                        with self:
                            self.feed(data)
                self.descriptor = None

    def is_readable(self, port):
        while not self.done.is_set():
            if select.select([port], [], [], 0.02)[0]:
                return True
        return False


class Manager:
    def __init__(self, folder):
        self.folder = folder
        self.address = f"unix:path={folder}/bus"
        (folder / "bus.conf").write_text(BUS_CONFIG.format(address=self.address))
        self.daemon = subprocess.Popen(
            ["dbus-daemon", f"--config-file={folder}/bus.conf", "--nofork", "--print-address"],
            stdout=subprocess.PIPE, bufsize=0)
        read_line(self.daemon)
        self.bus = dbus.bus.BusConnection(self.address)
        self.cell = SocketCell()
        self.process = None

    def start(self):
        """It looks for no devices, and sees no bus but ours."""
        plugins = next(UNPACKED.glob("usr/lib/*/ModemManager"))
        with (self.folder / "manager.txt").open("a") as log:
            self.process = subprocess.Popen(
                [UNPACKED / "usr/sbin/ModemManager", "--debug", "--test-session", "--test-enable",
                 "--no-auto-scan", "--test-no-udev", "--test-no-qrtr", "--test-no-suspend-resume",
                 f"--test-plugin-dir={plugins}"], stdout=log, stderr=log,
                env=environment(DBUS_SESSION_BUS_ADDRESS=self.address,
                                DBUS_SYSTEM_BUS_ADDRESS=self.address))
        eventually(lambda: self.bus.name_has_owner(NAME))
        return self

    def plug_in(self):
        self.bus.call_blocking(NAME, PATH, NAME + ".Test", "SetProfile", "ssas",
                               ("emulator", "generic", [self.cell.name]))
        return self.cell

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def messages(self):
        return self.bus.call_blocking(
            NAME, PATH + "/Modem/0", NAME + ".Modem.Messaging", "List", "", ())

    def close(self):
        self.kill()
        self.cell.close()
        self.bus.close()
        with self.daemon:
            self.daemon.terminate()


@pytest.fixture
def manager(folder, gateway):
    made = Manager(folder)
    gateway.env["DBUS_SYSTEM_BUS_ADDRESS"] = made.address
    yield made
    made.close()


def test_messages_go_both_ways(gateway, manager):
    cell = manager.start().plug_in()
    gateway.start(site("modemmanager"))
    long_text = " ".join(map(str, range(80))) + " €"
    for text in ("Pump 2 has tripped", long_text, "Насос 😀"):
        gateway.run("sms", "send", "duty", text)
    outbox_becomes(gateway, *3 * ["delivered"])
    assert cell.texts == [(DUTY, "Pump 2 has tripped"), (DUTY, long_text), (DUTY, "Насос 😀")]
    gateway.becomes("sms/operator", "Test network")
    gateway.becomes("sms/signal", 100 * 20 // 31)
    assert (gateway.get("sms/network"), gateway.get("sms/operator_code")) == (1, 101)

    # One by one, since ModemManager misses a part that is announced while it reads another.
    eventually(lambda: not manager.messages())
    for part in cell.network.compose(DUTY, "4711 SET note " + 100 * "ж"):
        eventually(lambda: not cell.stored or manager.messages())
        with cell:
            cell.receive(part)
    gateway.becomes("note", 100 * "ж")
    outbox_becomes(gateway, *4 * ["delivered"])
    eventually(lambda: not cell.stored and not manager.messages())


def test_what_is_of_no_use_is_skipped_and_deleted(gateway, manager):
    cell = manager.cell
    cell.receive(bytes.fromhex("000408915155101000046210508003510002FFFE"),
                 cell.network.compose(STRANGER, 200 * "x")[0])
    # Sent on 2026-01-05, an hour east of Greenwich.
    cell.receive(bytes.fromhex("0004089151551010000062105080035140024121"))
    manager.start().plug_in()
    gateway.start(site("modemmanager", 'poll = "200ms"\npart_timeout = "200ms"\nmax_age = "1m"'))
    details = sorted(message["detail"].split(" ago")[0][:24] for message in inbox(gateway, 3))
    assert [details[0], details[1][:11], details[2]] == [
        "it is binary", "it was sent", "some of its parts never "]
    eventually(lambda: not cell.stored)


def test_a_refused_message_is_tried_again(gateway, manager):
    cell = manager.start().plug_in()
    cell.refuse("submit", "+CMS ERROR: 331")
    gateway.start(site("modemmanager", "retries = 100")).run("sms", "send", "duty", "a")
    eventually(lambda: len(cell.pdus) >= 2)
    cell.faults = {}
    outbox_becomes(gateway, "delivered")
    assert cell.sent(1) == ["a"]
    gateway.becomes("sms/sent_24h", 1)


def test_a_refused_pin_is_not_tried_again(gateway, manager):
    manager.cell.pin, manager.cell.locked = "1234", True
    cell = manager.start().plug_in()
    gateway.start(site("modemmanager", 'sim_pin = "9753"'))
    eventually(lambda: "has refused this PIN" in gateway.get("sms/@error"))
    gateway.stop()
    gateway.start(site("modemmanager", 'sim_pin = "1234"')).becomes("sms/network", 1)
    assert cell.count("+CPIN=") == 2


def test_it_may_start_late_and_restart(gateway, manager):
    gateway.start(site("modemmanager")).run("sms", "send", "duty", "a")
    assert "is not running" in eventually(lambda: active_alarms(gateway))["sms/modem"]
    manager.start()
    gateway.becomes("sms/@error", "ModemManager has no modem")
    assert manager.plug_in().sent(1) == ["a"]
    outbox_becomes(gateway, "delivered")
    manager.kill()
    gateway.becomes("sms/@state", "offline")
    gateway.run("sms", "send", "duty", "b")
    assert manager.start().plug_in().sent(2) == ["a", "b"]


def test_a_modem_is_chosen_by_its_imei(gateway, manager):
    manager.start().plug_in()
    gateway.start(site("modemmanager", 'imei = "000000000000018"')).becomes("sms/network", 1)
    gateway.stop()
    gateway.start(site("modemmanager", 'imei = "1"'))
    gateway.becomes("sms/@error", "ModemManager has no modem with this 'imei'")


def test_no_bus_is_an_alarm(gateway, folder):
    gateway.env["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={folder}/nothing"
    gateway.start(site("modemmanager"))
    assert "system bus" in eventually(lambda: active_alarms(gateway))["sms/modem"]
