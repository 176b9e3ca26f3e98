"""Safe values and shared outputs, on a Modbus device."""

import contextlib

import pytest

from harness import eventually, polygate
from modbus_peer import ModbusPeer
from scripted_modbus import Server, device

PROGRAM = '[[program]]\nname = "%s"\nfile = "p.grd"\nbind.O1 = "plc/r0"\n'
SAFE = '[outputs]\n"plc/r0" = { safe = 0 }\n'


@pytest.fixture
def peer(gateway):
    gateway.write("p.grd", "write_io 1, 1, 1; end;")
    with ModbusPeer() as running:
        yield running
        if gateway.process:
            gateway.stop()


def holds(peer, value):
    eventually(lambda: peer.read("holding:0") == [value])


def test_an_output_is_made_safe_by_a_stop_a_removal_and_a_shutdown(gateway, peer):
    gateway.start(SAFE + PROGRAM % "p" + device(peer))
    holds(peer, 1)
    gateway.run("stop", "p")
    holds(peer, 0)
    gateway.run("start", "p")
    holds(peer, 1)
    gateway.stop()
    assert peer.read("holding:0") == [0]
    gateway.start()
    holds(peer, 1)
    gateway.run("remove", "p")
    holds(peer, 0)


def test_a_deploy_moves_no_output_unless_it_drops_it(gateway, peer):
    gateway.start('archive.tags = ["plc/r0"]\n' + SAFE + PROGRAM % "p" + device(peer))
    holds(peer, 1)
    gateway.run("restart", "p")
    gateway.run("deploy", gateway.site / "p.grd")
    deploy = ["deploy", gateway.write("q.grd", "a = 1; end;"), "--name", "p"]
    assert "plc/r0, which takes its safe value, 0" in gateway.run(*deploy, "--dry-run").stdout
    gateway.run(*deploy)
    gateway.becomes("plc/r0", 0)
    assert [sample["value"] for sample in gateway.json("history", "plc/r0")] == [0, 1, 0]


@pytest.mark.parametrize("file, source, write", [
    ("p.s", "INDEPENDENT_SEQUENCE\nSTATEMENTS\n%s\nWAIT 600;\nENDSEQUENCE", ":plc.r0 := 1;"),
    ("p.spl", "\n%s\n  SWAIT 600\n  STOP\n", "  [plc;r0] = 1")])
def test_a_dropped_output_is_known_as_its_dialect_spells_it(gateway, peer, file, source, write):
    gateway.write(file, source % write)
    gateway.start(SAFE + f'[[program]]\nname = "p"\nfile = "{file}"\n' + device(peer))
    holds(peer, 1)
    deploy = ["deploy", gateway.write(file, source % ""), "--cold"]
    assert "plc/r0, which takes its safe value, 0" in gateway.run(*deploy, "--dry-run").stdout
    gateway.run(*deploy)
    holds(peer, 0)


def test_a_safe_value_that_cannot_be_written_is_alarmed_and_retried(gateway, peer):
    gateway.start(SAFE + PROGRAM % "p" + device(peer, period="20ms"))
    holds(peer, 1)
    peer.stop()
    gateway.run("stop", "p")
    eventually(lambda: gateway.json("alarms", "gateway/unsafe:plc/r0"))
    peer.presets = {"holding:0": 1}
    peer.start()
    holds(peer, 0)
    eventually(lambda: not gateway.json("alarms", "gateway/unsafe:plc/r0")[0]["active"])


def test_a_value_that_waits_behind_a_write_does_not_undo_the_safe_one(gateway):
    gateway.write("p.grd", "a = a + 1; write_io 1, 1, a; end;")
    with contextlib.closing(Server()) as server:
        gateway.start(SAFE.replace("= 0", "= 7") + PROGRAM % "p" + device(server))
        server.expect(3, 0, 1).answer(0)
        first = server.expect(6, 0, 1)
        gateway.run("stop", "p")
        first.confirm()
        with server.answering(lambda request: request.confirm()) as requests:
            gateway.becomes("plc/r0", 7)
            gateway.stop()
        assert [request.operand for request in requests] == [7, 7]


def test_a_shutdown_tries_again_when_the_device_is_busy(gateway):
    def answer(request):
        if request.function == 3:
            return request.answer(1)
        return request.refuse(6) if len(requests) < 3 else request.confirm()

    with contextlib.closing(Server()) as server:
        gateway.start(SAFE.replace("0 }", "0, programs = [] }") + device(server))
        with server.answering(answer) as requests:
            gateway.becomes("plc/r0", 1)
            gateway.stop()
    assert [request.operand for request in requests if request.function == 6] == [0, 0]


def test_the_output_of_a_deployed_program_that_no_longer_loads_is_made_safe(gateway, peer):
    gateway.start(SAFE + device(peer)).run("deploy", gateway.site / "p.grd", "--bind", "O1=plc/r0")
    holds(peer, 1)
    gateway.kill()
    gateway.start("limits.source_bytes = 5\n" + SAFE + device(peer))
    holds(peer, 0)


def test_two_programs_on_one_output_are_refused_unless_it_is_shared(gateway, peer):
    site = PROGRAM % "p" + PROGRAM % "q" + device(peer)
    gateway.write("polygate.toml", site)
    assert "error: the program 'p' writes" in polygate("check", gateway.site, status=1).stderr
    deploy = ["deploy", gateway.site / "p.grd", "--name", "q", "--bind", "O1=plc/r0"]
    gateway.start(PROGRAM % "p" + device(peer))
    assert "shared = true" in gateway.run(*deploy, status=1).stderr
    gateway.stop()

    gateway.start('outputs."plc/r0".shared = true\n' + PROGRAM % "p" + device(peer)).run(*deploy)
    gateway.stop()
    gateway.start(PROGRAM % "p" + device(peer))
    assert {name: found["state"] for name, found in gateway.programs().items()} == {
        "p": "running", "q": "faulted"}
