"""The AT commands of 3GPP TS 27.005 and 27.007 that SMS in PDU mode needs."""

import re
from typing import Callable

import gammu

from .network import CENTRE, Network

CTRL_Z, ESCAPE = b"\x1a", b"\x1b"
FIXED_ANSWERS = {
    "": None, "V1": None, "X4": None, "&C1": None, "+CFUN=1": None, "+CSMS=0": "+CSMS: 1,1,1",
    "+CGMI": "Polygate", "+CGMM": "Emulator", "+CGMR": "1", "+CGSN": "000000000000018",
    "+GCAP": "+GCAP: +CGSM", "+CFUN?": "+CFUN: 1", "+CSCS?": '+CSCS: "IRA"',
    "+CSCS=?": '+CSCS: ("IRA")', '+CSCS="IRA"': None, "+CMGF=?": "+CMGF: (0,1)",
    "+CNMI=?": "+CNMI: (0-2),(0,1),(0),(0-2),(0,1)", "+CPMS=?": '+CPMS: ("SM"),("SM"),("SM")',
    "+CIMI": "001010000000001", "+CRSM=176,12258,0,0,10": '+CRSM: 144,0,"98000100000000000010"',
    "+CSCA?": f'+CSCA: "{CENTRE}",145',
}


class Refusal(Exception):
    """The command ends with this result, in place of OK."""


class Modem:
    """Takes the host's bytes in feed(), and answers through `write`. It is for one thread."""

    def __init__(self, write: Callable[[bytes], None], network: Network,
                 pin: str | None = None) -> None:
        self.write = write
        self.network = network
        self.pin = pin
        self.pin_tries = 3
        self.registration = 1
        self.signal = 20
        self.delivery_status = 0
        self.capacity = 10
        self.stored: dict[int, bytes] = {}
        self.held_by_network: list[bytes] = []
        self.reference = 0
        self.power_on()

    def power_on(self) -> None:
        self.locked = self.pin is not None
        self.echo = True
        self.settings = {"CMEE": "0", "CMGF": "1", "CNMI": "0,0,0,0,0", "CREG": "0"}
        self.operator_format = "0"
        self.input = b""
        self.awaited_length: int | None = None
        self.reports: list[bytes] = []

    def say(self, *lines: str) -> None:
        self.write(("\r\n" + "\r\n".join(lines) + "\r\n").encode())

    def feed(self, data: bytes) -> None:
        for byte in (data[n:n + 1] for n in range(len(data))):
            if self.echo:
                self.write(byte)
            if byte not in ((b"\r",) if self.awaited_length is None else (CTRL_Z, ESCAPE)):
                self.input += byte
                continue
            text, self.input = self.input.decode("latin-1"), b""
            self.take(text, byte)

    def take(self, text: str, end: bytes) -> None:
        length, self.awaited_length = self.awaited_length, None
        try:
            if length is not None and end == CTRL_Z:
                self.submit(text, length)
            elif length is None:
                if not (line := re.search("AT(.*)", text, re.IGNORECASE)):
                    return
                for command in line[1].split(";"):
                    self.run(command.strip())
        except Refusal as refusal:
            return self.say(str(refusal))
        if self.awaited_length is None:
            self.say("OK")
            self.pass_on_news()

    def run(self, command: str) -> None:
        if command in FIXED_ANSWERS:
            if answer := FIXED_ANSWERS[command]:
                self.say(answer)
        elif command in ("E0", "E1", "Z"):
            self.echo = command != "E0"
        elif match := re.fullmatch(r"\+(CMEE|CMGF|CNMI|CREG)=([\d,]+)", command):
            self.settings[match[1]] = match[2]
        elif command in ("+CMEE?", "+CMGF?", "+CNMI?"):
            self.say(f"{command[:-1]}: {self.settings[command[1:-1]]}")
        else:
            match = re.fullmatch(r"\+([A-Z]+)(\?|=[^?]+|)", command)
            if not match or not (handler := getattr(self, "at_" + match[1].lower(), None)):
                raise Refusal("ERROR")
            if self.locked and match[1] != "CPIN":
                raise Refusal("+CME ERROR: 11")
            handler(match[2].removeprefix("="))

    def at_cpin(self, argument: str) -> None:
        if argument == "?":
            wanted = "SIM PIN" if self.pin_tries > 0 else "SIM PUK"
            return self.say(f"+CPIN: {wanted if self.locked else 'READY'}")
        if not self.locked or self.pin_tries == 0:
            raise Refusal("+CME ERROR: 3")
        if argument.strip('"') != self.pin:
            self.pin_tries -= 1
            raise Refusal("+CME ERROR: 16")
        self.locked, self.pin_tries = False, 3

    def at_creg(self, argument: str) -> None:
        self.say(f"+CREG: {self.settings['CREG']},{self.registration}")

    def at_csq(self, argument: str) -> None:
        self.say(f"+CSQ: {self.signal if self.registered() else 99},99")

    def at_cops(self, argument: str) -> None:
        if argument.startswith("3,"):
            self.operator_format = argument[2:]
        elif argument == "?":
            name = "00101" if self.operator_format == "2" else "Test network"
            self.say("+COPS: 0" + (f',{self.operator_format},"{name}"' * self.registered()))

    def at_cpms(self, argument: str) -> None:
        if argument != "?" and set(argument.split(",")) - {'"SM"', '""'}:
            raise Refusal("+CMS ERROR: 303")
        usage = ('"SM",' if argument == "?" else "") + f"{len(self.stored)},{self.capacity}"
        self.say("+CPMS: " + ",".join(3 * [usage]))

    def at_cmgl(self, argument: str) -> None:
        self.require_pdu_mode()
        for index, pdu in sorted(self.stored.items()):
            self.say(f"+CMGL: {index},1,,{len(pdu) - 1 - pdu[0]}", pdu.hex().upper())

    def at_cmgr(self, argument: str) -> None:
        self.require_pdu_mode()
        pdu = self.stored[self.index_of(argument)]
        self.say(f"+CMGR: 1,,{len(pdu) - 1 - pdu[0]}", pdu.hex().upper())

    def at_cmgd(self, argument: str) -> None:
        del self.stored[self.index_of(argument)]

    def at_cmgs(self, argument: str) -> None:
        self.require_pdu_mode()
        if not argument.isdecimal():
            raise Refusal("ERROR")
        self.awaited_length = int(argument)
        self.write(b"\r\n> ")

    def submit(self, text: str, length: int) -> None:
        if not self.registered():
            raise Refusal("+CMS ERROR: 331")
        try:
            pdu = bytes.fromhex(text)
            if len(pdu) - 1 - pdu[0] != length:
                raise ValueError("the length is wrong")
            self.network.submit(pdu)
        except (ValueError, IndexError, gammu.GSMError):
            raise Refusal("+CMS ERROR: 304")
        self.reference = (self.reference + 1) % 256
        self.say(f"+CMGS: {self.reference}")
        if report := self.network.report(pdu, self.reference, self.delivery_status):
            self.reports.append(report)

    def index_of(self, argument: str) -> int:
        if not argument.isdecimal() or int(argument) not in self.stored:
            raise Refusal("+CMS ERROR: 321")
        return int(argument)

    def require_pdu_mode(self) -> None:
        if self.settings["CMGF"] != "0":
            raise Refusal("+CMS ERROR: 302")

    def registered(self) -> bool:
        return self.registration in (1, 5) and not self.locked

    def set_registration(self, status: int) -> None:
        self.registration = status
        if self.settings["CREG"] != "0":
            self.say(f"+CREG: {status}")
        self.pass_on_news()

    def receive(self, *pdus: bytes) -> None:
        """The network keeps them while there is no coverage, or no room on the SIM."""
        self.held_by_network += pdus
        self.pass_on_news()

    def pass_on_news(self) -> None:
        _, on_message, _, on_report = (self.settings["CNMI"] + ",0,0,0").split(",")[:4]
        for report in self.reports:
            if on_report == "1":
                self.say(f"+CDS: {len(report) - 1}", report.hex().upper())
            elif on_report == "2":
                self.held_by_network.append(report)
        self.reports = []
        while self.held_by_network and self.registered() and len(self.stored) < self.capacity:
            index = min(set(range(1, self.capacity + 1)) - set(self.stored))
            pdu = self.stored[index] = self.held_by_network.pop(0)
            if on_message == "1":
                self.say(f'{"+CDSI" if pdu[:2] == bytes([0, 6]) else "+CMTI"}: "SM",{index}')
