"""The network behind the modem: a message centre, and people's phones. Gammu does their PDUs."""

import datetime
from typing import Callable, NamedTuple

import gammu

CENTRE = "+15550199"


class Text(NamedTuple):
    number: str
    text: str


def semi_octets(digits: str) -> bytes:
    padded = digits + "F" * (len(digits) % 2)
    return bytes.fromhex(padded[::-1])[::-1]


def timestamp(time: datetime.datetime) -> bytes:
    return semi_octets(time.strftime("%y%m%d%H%M%S00"))


class Network:
    """Calls `on_text` with each whole message that reaches a phone."""

    def __init__(self, on_text: Callable[[Text], None]) -> None:
        self.on_text = on_text
        self.parts: dict[tuple[str, int], dict[int, str]] = {}
        self.last_stamp = datetime.datetime.min
        self.reference = 0

    def stamp(self) -> datetime.datetime:
        """Like a real centre, it gives no two messages for one modem the same second."""
        now = datetime.datetime.now(datetime.timezone.utc).replace(tzinfo=None, microsecond=0)
        self.last_stamp = max(now, self.last_stamp + datetime.timedelta(seconds=1))
        return self.last_stamp

    def submit(self, pdu: bytes) -> None:
        """Raises gammu.GSMError for a PDU that it cannot read."""
        part = gammu.DecodePDU(pdu, SMSC=True)
        # After an escape sequence Gammu returns more than the text, beyond its terminator.
        text = part["Text"].split("\0")[0]
        header = part["UDH"]
        key = (part["Number"], header["ID8bit"])
        if header["AllParts"] <= 1:
            return self.on_text(Text(part["Number"], text))
        parts = self.parts.setdefault(key, {})
        parts[header["PartNumber"]] = text
        if len(parts) == header["AllParts"]:
            del self.parts[key]
            self.on_text(Text(part["Number"], "".join(parts[n] for n in sorted(parts))))

    def report(self, submitted: bytes, reference: int, status: int) -> bytes | None:
        """The status report, if the sender has asked for one."""
        fields = submitted[1 + submitted[0]:]
        if not fields[0] & 0x20:
            return None
        recipient = fields[2:4 + (fields[2] + 1) // 2]
        return bytes([0, 6, reference]) + recipient + 2 * timestamp(self.stamp()) + bytes([status])

    def compose(self, sender: str, text: str, time: datetime.datetime | None = None) -> list[bytes]:
        """The PDUs in which a phone's text reaches the modem."""
        self.reference = (self.reference + 1) % 256
        entry = {"ID": "ConcatenatedAutoTextLong", "Buffer": text}
        pdus = []
        for part in gammu.EncodeSMS({"Class": -1, "Unicode": False, "Entries": [entry]}):
            part.update(Type="Deliver", Number=sender, SMSC={"Location": 0, "Number": CENTRE},
                        DateTime=time or self.stamp())
            if header := bytearray(part["UDH"]["Text"]):
                header[3] = self.reference
                part["UDH"].update(Text=bytes(header), ID8bit=self.reference)
            pdus.append(gammu.EncodePDU(part, "Deliver"))
        return pdus
