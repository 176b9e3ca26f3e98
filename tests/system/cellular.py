"""The modem emulator on a thread of the test, with ways to make it misbehave."""

import contextlib
import os
import select
import sys
import threading

from harness import ROOT, eventually
from terminals import Terminal

sys.path.append(str(ROOT / "tools"))
from emulated.modem import Modem, Refusal  # noqa: E402, F401
from emulated.network import Network  # noqa: E402

DUTY, STRANGER = "+15550101", "+15550177"


def site(modem, more="", tables=""):
    return f"""
        tag = [{{ name = "level", type = "int" }}, {{ name = "note", type = "text" }}]
        [sms]
        modem = "{modem}"
        per_minute = 1000
        per_day = 10000
        retry_delay = "20ms"
        contact = [{{ name = "duty", number = "{DUTY}", role = "operator", pin = "4711" }}]
        {more}
        {tables}"""


class Cell(Modem):
    """Change it only within `with cell:`, which keeps its thread out.

    A function in `faults` takes the place of the commands that start with its key.
    """

    def __init__(self):
        self.texts = []
        self.commands = []
        self.pdus = []
        self.faults = {}
        self.filter = lambda data: data
        self.descriptor = None
        self.lock = threading.RLock()
        self.done = threading.Event()
        super().__init__(self.send, Network(self.texts.append))
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()

    def __enter__(self):
        self.lock.acquire()

    def __exit__(self, *_):
        self.lock.release()

    def close(self):
        self.done.set()
        self.thread.join()

    def send(self, data):
        if self.descriptor is not None:
            with contextlib.suppress(OSError):
                os.write(self.descriptor, self.filter(data))

    def serve(self):
        while not self.done.is_set():
            descriptor = self.descriptor
            with contextlib.suppress(OSError):
                if select.select([] if descriptor is None else [descriptor], [], [], 0.02)[0]:
                    with self:
                        if descriptor == self.descriptor:
                            self.feed(os.read(descriptor, 4096))

    def run(self, command):
        self.commands.append(command)
        for start, fault in list(self.faults.items()):
            if command.startswith(start):
                return fault(command)
        super().run(command)

    def submit(self, text, length):
        self.pdus.append(bytes.fromhex(text))
        self.faults.get("submit", super().submit)(text, length)

    def refuse(self, start, result):
        def fault(*_):
            raise Refusal(result)

        self.faults[start] = fault

    def count(self, start):
        return sum(command.startswith(start) for command in self.commands)

    def sees_more(self, start, count=2):
        """Waits until it has had so many more of these commands."""
        wanted = self.count(start) + count
        eventually(lambda: self.count(start) >= wanted)

    def text(self, text, sender=DUTY, **options):
        with self:
            self.receive(*self.network.compose(sender, text, **options))

    def sent(self, count):
        """Waits for so many texts, and returns all."""
        eventually(lambda: len(self.texts) >= count)
        return [message.text for message in self.texts]


class SerialCell(Cell):
    def __init__(self, path):
        super().__init__()
        self.path = path
        self.terminal = None
        self.plug_in()

    def plug_in(self):
        with self:
            self.power_on()
            self.terminal = Terminal(self.path)
            self.descriptor = self.terminal.master

    def unplug(self):
        with self:
            self.descriptor = None
            self.terminal.close()

    def close(self):
        super().close()
        if self.descriptor is not None:
            self.unplug()


def inbox(gateway, count):
    """Waits until so many messages have been handled, and returns all."""
    def handled():
        messages = gateway.json("sms", "inbox")
        return sum(message["state"] != "new" for message in messages) >= count and messages

    return eventually(handled)


def outbox_becomes(gateway, *states):
    eventually(lambda: tuple(m["state"] for m in gateway.json("sms", "outbox")) == states)
    return gateway.json("sms", "outbox")


def active_alarms(gateway):
    return {alarm["id"]: alarm["text"] for alarm in gateway.json("alarms") if alarm["active"]}
