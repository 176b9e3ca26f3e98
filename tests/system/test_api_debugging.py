"""Breakpoints, stepping and forcing."""

import json
import subprocess

import grpc
import pytest

from harness import POLYGATE, environment, eventually, read_line
from modbus_peer import ModbusPeer
from programs import COUNTER, STEPPERS

CALLS = """INT _sum
PROCEDURE Add(IN INT _what)
  _sum := _sum + _what
END Add
_sum := 0
Again:
CALL Add(1)
CALL Add(20)
DELAY 20[ms]
GOTO Again
"""


def start(gateway, file, source, point=None):
    gateway.write(file, source)
    gateway.write("other.grd", COUNTER)
    return gateway.start(f"""
        tag = [{{ name = "out", type = "bool" }}]
        [[program]]
        name = "other"
        file = "other.grd"
        [[program]]
        name = "p"
        file = "{file}"
        period = "100ms"
        bind = {{ {f'"{point}" = "out"' if point else ""} }}
        """)


def debug(gateway, orders, *options):
    printed = gateway.run("debug", "p", "--json", *options, input="\n".join(orders)).stdout
    return [json.loads(line) for line in printed.splitlines()]


def stops(printed):
    return [[place["line"] for place in one["stack"]] for one in printed if "stack" in one]


def advances(gateway, tag):
    before = gateway.get(tag)
    return eventually(lambda: gateway.get(tag) > before)


@pytest.mark.parametrize("dialect", STEPPERS)
def test_a_breakpoint_and_a_step_in_each_dialect(gateway, dialect):
    stepper = STEPPERS[dialect]
    source = stepper.source(1)
    line = next(at for at, text in enumerate(source.split("\n"), 1) if "+ 1" in text)
    start(gateway, stepper.file, source, stepper.point)
    show = "print " + stepper.count.removeprefix("p/")
    printed = debug(gateway, [show, "step", show, "continue", show], "--break", line)
    assert stops(printed) == [[line], [line + 1], [line]]
    first, *later = [one["value"] for one in printed if one.get("name") == stepper.count[2:]]
    assert later == [first + 1] * 2
    assert advances(gateway, stepper.count)


def test_step_enters_a_call_and_next_passes_over_it(gateway):
    start(gateway, "p.esl", CALLS)
    printed = debug(gateway, ["delete", "next", "step", "print _what"], "--break", 7)
    assert stops(printed) == [[7], [8], [3, 8]] and printed[-1]["value"] == 20
    text = gateway.run("debug", "p", "-b", 3, input="list\n").stdout
    assert "paused at line 3: _sum := _sum + _what" in text and ">    3" in text
    assert "no statement" in gateway.run("debug", "p", "-b", 99, input="", status=1).stderr


def test_others_run_meanwhile_and_it_runs_on_when_the_client_dies(gateway):
    start(gateway, "p.esl", CALLS)
    with subprocess.Popen([POLYGATE, "--gateway", gateway.address, "debug", "p", "--pause"],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0,
                          env=environment()) as client:
        assert read_line(client).startswith("paused at")
        held = gateway.get("p/_sum")
        assert advances(gateway, "other/a") and gateway.get("p/_sum") == held
        assert gateway.programs()["p"]["paused"] and gateway.json("inspect", "p")["paused"]
        assert "p/paused" in gateway.run("alarms").stdout
        assert "already" in gateway.run("debug", "p", input="", status=1).stderr
        client.kill()
    assert advances(gateway, "p/_sum")


def test_it_runs_on_when_a_silent_client_has_used_up_its_patience(gateway, connect, proto):
    stream = connect(start(gateway, "p.esl", CALLS)).debug.DebugProgram(
        proto.debug.DebugProgramRequest(name="p", pause=True, patience={"seconds": 1}))
    with pytest.raises(grpc.RpcError) as raised:
        list(stream)
    assert raised.value.code() == grpc.StatusCode.DEADLINE_EXCEEDED
    assert advances(gateway, "p/_sum")


def test_an_emergency_stop_reaches_a_paused_program(gateway, connect, proto):
    stepper = STEPPERS["slogic"]
    start(gateway, stepper.file, stepper.source(1), stepper.point)
    stream = connect(gateway).debug.DebugProgram(
        proto.debug.DebugProgramRequest(name="p", pause=True))
    next(news for news in stream if news.inspection.paused)
    gateway.run("abort", "p")
    gateway.becomes("p/abortState.IsActive", True)


@pytest.fixture
def device(gateway):
    with ModbusPeer() as made:
        made.write("holding:0", 3)
        gateway.start(f"""
            [[modbus.device]]
            name = "plc"
            address = "{made.address}"
            period = "50ms"
            points = [{{ name = "in", register = "holding:0", type = "u16" }},
                      {{ name = "out", register = "holding:1", type = "u16", writable = true }}]
            [[program]]
            name = "p"
            dialect = "exemys"
            source = "read_io 2,a,1; write_io 3,1,a; end;"
            bind = {{ AN1 = "plc/in", PI1 = "plc/out" }}
            """)
        eventually(lambda: made.read("holding:1") == [3])
        yield made


def test_a_forced_input_reaches_programs_and_shows_everywhere(gateway, device):
    gateway.run("force", "plc/in", 8, "-m", "loop check")
    eventually(lambda: device.read("holding:1") == [8])
    assert gateway.json("get", "plc/in")["forced"] and gateway.json("status")["forced_tags"] == 1
    assert "forced" in gateway.run("get", "plc/in").stderr
    for command in (["tags", "plc/in"], ["watch", "plc/in", "--count", 1]):
        assert "8 (forced)" in gateway.run(*command).stdout
    assert "gateway/forced:plc/in" in gateway.run("alarms").stdout
    [force] = gateway.json("forces")
    assert (force["actual_value"], force["user"], force["comment"]) == (3, "local", "loop check")
    gateway.run("release", "*")
    eventually(lambda: device.read("holding:1") == [3])


def test_a_forced_output_is_held_in_the_device_and_expires(gateway, device):
    gateway.run("force", "plc/out", 50)
    assert device.read("holding:1") == [50]
    device.write("holding:0", 4)
    gateway.becomes("p/a", 4)
    assert "is forced" in gateway.run("set", "plc/out", 1, status=1).stderr
    assert device.read("holding:1") == [50]
    device.write("holding:1", 0)
    eventually(lambda: device.read("holding:1") == [50])
    gateway.run("force", "plc/out", 50, "--for", "1s")
    eventually(lambda: device.read("holding:1") == [4])
    assert gateway.json("forces") == []


def test_a_release_is_tried_again_until_the_device_is_back(gateway, device):
    gateway.run("stop", "p")
    gateway.run("force", "plc/out", 50)
    device.stop()
    gateway.run("release", "plc/out")
    eventually(lambda: "gateway/unreleased:plc/out" in gateway.run("alarms").stdout)
    device.start()
    eventually(lambda: device.read("holding:1") == [3])


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_a_force_that_a_restart_cuts_short_moves_nothing_and_is_alarmed(gateway, device, end):
    gateway.run("stop", "p")
    gateway.run("force", "plc/out", 50)
    gateway.run("stop", "p")  # Its reply comes after the force's record is on the disk.
    getattr(gateway, end)()
    gateway.start()
    eventually(lambda: "gateway/unreleased:plc/out" in gateway.run("alarms").stdout)
    assert device.read("holding:1") == [50] and gateway.json("forces") == []


def test_a_driver_with_a_forced_output_is_not_restarted(gateway, device):
    gateway.run("force", "plc/out", 50)
    site = gateway.site / "polygate.toml"
    site.write_text(site.read_text().replace("holding:1", "holding:5"))
    assert "release it first" in gateway.run("reload", "--cold", status=1).stderr
