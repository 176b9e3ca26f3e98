"""The gateway as a BACnet device."""

import contextlib
import random
import re
import socket

import pytest

from bacnet_peer import (AI, ALL, AO, AV, BI, BITS, BO, BOOLEAN, DEVICE, ENUMERATED, MSV, NULL,
                         PRIORITY_ARRAY, PROGRAM, REAL, SIGNED, STATUS_FLAGS, TEXT, UNSIGNED,
                         BacnetPeer, Refused, identifier)
from harness import PATIENCE, eventually

SITE = """
tag = [
  { name = "supply", type = "real", initial = 18.5, unit = "degC" },
  { name = "setpoint", type = "real", initial = 21 }, { name = "relay", type = "bool" },
]
program = [{ name = "ahu", file = "ahu.spl" }]
[bacnet]
device = 1234
name = "Lüftung"
listen = "%s"
object = [
  { object = "analog-input:1", name = "supply", tag = "supply", description = "Supply air" },
  { object = "analog-output:1", name = "damper", unit = "%%", min = 0, max = 100, default = 10 },
  { object = "analog-value:1", name = "setpoint", tag = "setpoint", writable = true },
  { object = "analog-value:2", name = "shown", tag = "setpoint" },
  { object = "binary-input:1", name = "filter" },
  { object = "binary-output:1", name = "fan", tag = "relay" },
  { object = "multi-state-value:1", name = "mode", states = ["off", "day", "night"] },
  { object = "program:1", name = "ahu", control = true },
]
"""
AHU = """#GPC
PROP 10001,REAL=65.5
PROP 10002,UNSIGNED=11,RO
PROP 10003,SIGNED=-6
PROP 10004,CHARSTRING=0,20,"Roof unit"
PROP 10005,BITSTRING=3,0b101
PROP 10006,TIME=15:30
PROP 10007,DATE=0d20261225
PROP 10008,ENUM=2
PROP 10009,NULL
PROP 10010,BOOLEAN=1
L: A=[.10001]
 SWAIT 1
 GOTO L
"""
# Invoke id 1, ReadProperty of analog-input:1's present value.
READ = bytes.fromhex("0005010c 0c00000001 1955")
SUPPLY = bytes.fromhex("30010c 0c00000001 1955 3e 4441940000 3f")


@pytest.fixture
def peer(gateway, folder):
    with contextlib.closing(BacnetPeer(folder)) as made:
        gateway.write("ahu.spl", AHU)
        gateway.start(SITE % made.gateway).becomes("bacnet/@state", "online")
        yield made


@pytest.fixture
def udp(peer):
    with socket.socket(type=socket.SOCK_DGRAM) as made:
        made.settimeout(PATIENCE)
        made.connect(("127.0.0.1", int(peer.gateway.split(":")[1])))
        yield made


def datagram(rest, function=0x0A):
    return bytes([0x81, function, 0, 4 + len(rest)]) + rest


def refusal(action, *arguments, **options):
    """The class and the code."""
    with pytest.raises(Refused) as caught:
        action(*arguments, **options)
    return tuple(map(int, re.findall(r"\d+", str(caught.value))))


def test_who_is_is_answered_within_its_range(peer):
    peer.call("whoIs", {"lowLimit": 1235, "highLimit": 2000})
    peer.call("whoIs", {"lowLimit": 1234, "highLimit": 1234})
    found = peer.expect("iAm")["payload"]
    assert (found["deviceId"], found["maxApdu"], found["segmentation"]) == (1234, 1476, 3)
    assert peer.read(DEVICE, 4194303, 77) == [(TEXT, "Lüftung")] and len(peer.datagrams) == 2


def test_every_property_of_every_object_is_sound(peer):
    assert peer.read(DEVICE, 1234, 76, arrayIndex=0) == [(UNSIGNED, 9)]
    for _, found in peer.read(DEVICE, 1234, 76):
        [result] = peer.call("readPropertyMultiple",
                             [{"objectId": found, "properties": [{"id": ALL}]}])["values"]
        assert {75, 77, 79} < {entry["id"] for entry in result["values"]}
    text = peer.decoded()
    for words in ["Present Value (real): 18.5", "Degrees Celsius", "Percent", "'night'",
                  "readPropertyMultiple = TRUE", "who-Is = TRUE", "i-Am = TRUE", "no-segmentation",
                  "multi-state-value = TRUE", "running", "December 25, 2026", "Friday", "3:30:00"]:
        assert words in text, words


def test_the_highest_priority_counts_and_commands_outlive_a_restart(gateway, peer):
    assert peer.read(AO, 1) == [(REAL, 10)]
    gateway.run("set", "bacnet/damper", 30)
    peer.write(AO, 1, REAL, 80, priority=8)
    peer.write(AO, 1, REAL, 55, priority=9)
    gateway.stop()
    gateway.start().becomes("bacnet/@state", "online")
    slots = [value for _, value in peer.read(AO, 1, PRIORITY_ARRAY)]
    assert slots == [None] * 7 + [80, 55] + [None] * 6 + [30]
    for priority, left in [(8, 55), (9, 30), (16, 10)]:
        peer.write(AO, 1, NULL, None, priority=priority)
        assert gateway.get("bacnet/damper") == left
    audit = gateway.events("audit")
    assert "writes '80' to present-value of analog-output:1 at priority 8" in audit
    peer.decoded()


def test_objects_show_and_drive_tags(gateway, peer):
    peer.write(BO, 1, ENUMERATED, 1, priority=3)
    gateway.becomes("relay", True)
    peer.write(AV, 1, REAL, 22.1)
    peer.write(MSV, 1, UNSIGNED, 3)
    assert (gateway.get("setpoint"), gateway.get("bacnet/mode")) == (22.1, 3)
    gateway.run("set", "bacnet/filter", "on")
    assert peer.read(BI, 1) == [(ENUMERATED, 1)]
    gateway.run("set", "supply", "nan")
    assert peer.read(AI, 1, STATUS_FLAGS) == [(BITS, {"value": [2], "bitsUsed": 4})]
    gateway.run("force", "supply", 20)  # The third flag is OVERRIDDEN.
    assert peer.read(AI, 1, STATUS_FLAGS) == [(BITS, {"value": [4], "bitsUsed": 4})]


def test_what_cannot_be_done_gets_the_standards_error(gateway, peer):
    assert refusal(peer.read, AI, 2) == (1, 31)
    assert refusal(peer.read, AI, 1, PRIORITY_ARRAY) == (2, 32)
    assert refusal(peer.read, AI, 1, arrayIndex=1) == (2, 50)
    assert refusal(peer.read, AO, 1, PRIORITY_ARRAY, arrayIndex=17) == (2, 42)
    for kind, instance in [(AI, 1), (AV, 2)]:
        assert refusal(peer.write, kind, instance, REAL, 1) == (2, 40)
    assert refusal(peer.write, AO, 1, TEXT, "x", property=77) == (2, 40)
    for kind, tag, value in [(AO, UNSIGNED, 1), (BO, BOOLEAN, True), (AV, NULL, None)]:
        assert refusal(peer.write, kind, 1, tag, value) == (2, 9)
    for kind, tag, value in [(AO, REAL, 101), (BO, ENUMERATED, 2), (MSV, UNSIGNED, 0),
                             (MSV, UNSIGNED, 4)]:
        assert refusal(peer.write, kind, 1, tag, value) == (2, 37)
    assert gateway.events("audit") == []
    peer.decoded()


def test_a_program_shows_its_props_and_its_state(gateway, peer):
    assert [peer.read(PROGRAM, 1, number)[0] for number in (10001, 10002, 10003, 10004, 10005)] == [
        (REAL, 65.5), (UNSIGNED, 11), (SIGNED, -6), (TEXT, "Roof unit"),
        (BITS, {"value": [5, 0, 0, 0], "bitsUsed": 32})]
    peer.write(PROGRAM, 1, REAL, 70.25, property=10001)
    peer.write(PROGRAM, 1, BITS, {"value": [3, 0, 0, 0], "bitsUsed": 32}, property=10005)
    gateway.becomes("ahu/%A", 70.25)
    assert gateway.get("ahu/10005") == 0b110
    assert refusal(peer.write, PROGRAM, 1, UNSIGNED, 1, property=10002) == (2, 40)
    assert refusal(peer.write, PROGRAM, 1, UNSIGNED, 1, property=10001) == (2, 9)

    program_change, program_state, halt, halted = 90, 92, 3, 4
    peer.write(PROGRAM, 1, ENUMERATED, halt, property=program_change)
    assert peer.read(PROGRAM, 1, program_state) == [(ENUMERATED, halted)]


def test_an_answer_that_would_need_segments_is_aborted(peer):
    everything = [{"objectId": identifier(DEVICE, 1234), "properties": [{"id": ALL}] * 100}]
    with pytest.raises(Refused, match="Abort.*4"):
        peer.call("readPropertyMultiple", everything)
    with pytest.raises(Refused, match="Abort.*4"):
        peer.read(DEVICE, 1234, 76, maxApdu=0x10)


@pytest.mark.parametrize("request_, answer", [
    # From behind a router: network 5, address 7.
    (datagram(b"\x01\x0c\0\5\1\7" + READ), datagram(b"\x01\x20\0\5\1\7\xff" + SUPPLY)),
    # Rejected: an unknown service, a missing property, too many arguments, priority 17.
    (datagram(b"\x01\x04\0\5\1\x14"), datagram(b"\1\0\x60\1\x09")),
    (datagram(b"\x01\x04" + READ[:-2]), datagram(b"\1\0\x60\1\5")),
    (datagram(b"\x01\x04" + READ + b"\x39\1"), datagram(b"\1\0\x60\1\7")),
    (datagram(bytes.fromhex("0104 0005010f 0c00400001 1955 3e003f 4911")),
     datagram(b"\1\0\x60\1\6")),
    # A segment is aborted, and a foreign device is not registered.
    (datagram(b"\x01\x04\x0c\5\1\0\1\x0c"), datagram(b"\1\0\x71\1\4")),
    (datagram(b"\0\x3c", function=5), datagram(b"\0\x30", function=0)),
])
def test_other_requests_get_the_answer_of_the_standard(peer, udp, request_, answer):
    udp.send(request_)
    peer.datagrams.append(udp.recv(2000))
    assert peer.datagrams == [answer]
    peer.decoded()


def test_damaged_packets_harm_nothing(gateway, peer, udp):
    noise = random.Random(1)
    sound = datagram(b"\x01\x04" + READ)
    for _ in range(30):
        for _ in range(50):
            damaged = bytearray(sound)
            # Not the link's function, lest it name another address to answer to.
            damaged[noise.randrange(2, len(damaged))] = noise.randrange(256)
            udp.send(damaged[:noise.randrange(len(damaged) * 3)])
        assert peer.read(AI, 1) == [(REAL, 18.5)]
    assert gateway.get("bacnet/@failures") > 0


def test_broadcasts_are_heard_and_answered_by_broadcast(gateway, peer):
    everybody = ("127.255.255.255", int(peer.gateway.split(":")[1]))
    gateway.stop()
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        for option in (socket.SO_REUSEADDR, socket.SO_BROADCAST):
            listener.setsockopt(socket.SOL_SOCKET, option, 1)
        listener.settimeout(PATIENCE)
        listener.bind(everybody)
        gateway.start(SITE % peer.gateway + 'broadcast = "%s:%d"' % everybody)
        announcement = listener.recv(2000)
        listener.sendto(datagram(b"\1\x20\xff\xff\0\xff\x10\x08", function=0x0B), everybody)
        eventually(lambda: listener.recv(2000) == announcement)
    peer.datagrams.append(announcement)
    assert "i-Am" in peer.decoded()
