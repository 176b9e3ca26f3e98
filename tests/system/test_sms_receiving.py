"""The inbox and the AT back end, against the emulator."""

import datetime
import random
import subprocess

import pytest
from cellular import DUTY, STRANGER, Modem, active_alarms, inbox, site
from harness import ROOT, eventually, read_line


def texts(messages):
    return [message["text"] for message in messages]


def writes(gateway):
    return [text for text in gateway.events("audit") if text.startswith("WriteTag")]


def test_a_command_is_answered_and_its_pin_is_kept_nowhere(gateway, cell):
    gateway.start(site(cell.path).replace("4711", "47114711"))
    cell.text("47114711 SET level 7")
    assert cell.sent(1) == ["level is set to 7"]
    assert gateway.get("level") == 7
    message, = inbox(gateway, 1)
    assert (message["contact"], message["text"]) == ("duty", "**** SET level 7")
    gateway.stop()
    for file in [gateway.log, *gateway.data.glob("*.db*")]:
        assert b"47114711" not in file.read_bytes()


def test_unasked_lines_are_accepted_between_any_two_lines(gateway, cell):
    chance = random.Random(1)
    report = cell.network.report(bytes.fromhex("003100089151551000"), 200, 0).hex().upper()
    unasked = ["RING", "+CREG: 1", "^RSSI: 17", "NO CARRIER", '+CGEV: NW DETACH',
               f"+CDS: {len(report) // 2 - 1}\r\n{report}"]

    def say(*lines):
        for line in lines:
            Modem.say(cell, chance.choice(unasked[:-1] if ":" not in line else unasked))
            Modem.say(cell, line)

    cell.say = say
    gateway.start(site(cell.path))
    for level in range(5):
        cell.text(f"4711 SET level {level}")
    assert cell.sent(5) == [f"level is set to {level}" for level in range(5)]
    assert gateway.get("sms/@failures") == 0


def test_a_message_that_reads_like_an_answer(gateway, cell):
    sent = ["OK", "\r\nERROR\r\n", "> ", '+CMTI: "SM",1', "the last"]
    for text in sent:
        cell.text(text, STRANGER)
    gateway.start(site(cell.path))
    assert texts(inbox(gateway, 5)) == sent
    assert "\r" not in gateway.run("sms", "inbox").stdout
    assert not cell.pdus


def test_answers_that_come_a_byte_at_a_time_with_an_echo(gateway, cell):
    cell.faults["E0"] = lambda _: None
    cell.write = lambda data: [cell.send(bytes([byte])) for byte in data]
    gateway.start(site(cell.path))
    cell.text("GET level")
    assert cell.sent(1) == ["level = 0"]
    assert "noise" not in gateway.log.read_text()


def test_a_message_that_the_modem_passes_on_without_storing_it(gateway, cell):
    gateway.start(site(cell.path)).becomes("sms/network", 1)
    with cell:
        pdu, = cell.network.compose(DUTY, "GET level")
        cell.say(f"+CMT: ,{len(pdu) - 1 - pdu[0]}", pdu.hex())
    assert cell.sent(1) == ["level = 0"]


def test_a_modem_that_announces_nothing_is_polled(gateway, cell):
    cell.refuse("+CNMI", "ERROR")
    gateway.start(site(cell.path, 'poll = "100ms"')).becomes("sms/network", 1)
    cell.sees_more("+CMGL")
    cell.text("GET level")
    assert cell.sent(1) == ["level = 0"]


def test_a_full_sim_is_emptied_even_for_a_message_longer_than_it_holds(gateway, cell):
    cell.capacity = 2
    sent = ["one", "two", "three", 100 * "ж😀"]
    for text in sent:
        cell.text(text, STRANGER)
    gateway.start(site(cell.path))
    assert sorted(texts(inbox(gateway, 4))) == sorted(sent)
    eventually(lambda: not cell.stored)


@pytest.mark.parametrize("memory", ["MT", "SM_P", ""])
def test_a_memory_that_shows_the_others_again_loses_nothing(gateway, cell, memory):
    usage = ",".join(3 * [f'"{memory}",0,10'])
    cell.faults["+CPMS"] = lambda command: command.endswith("?") and cell.say("+CPMS: " + usage)
    for number in range(13):
        cell.text(f"Number {number}", STRANGER)
    gateway.start(site(cell.path))
    assert sorted(texts(inbox(gateway, 13))) == sorted(f"Number {n}" for n in range(13))


def test_a_command_that_the_network_delivers_twice_is_carried_out_once(gateway, cell):
    pdu, = cell.network.compose(DUTY, "4711 SET level 5")
    fields = pdu[1 + pdu[0]:]
    cell.receive(pdu, bytes([0, fields[0] ^ 4]) + fields[1:])
    cell.text("GET level")
    gateway.start(site(cell.path))
    assert cell.sent(2) == ["level is set to 5", "level = 5"]


def test_a_message_is_on_disk_before_it_is_deleted(gateway, cell):
    def delete(command):
        gateway.process.kill()
        Modem.run(cell, command)

    gateway.start(site(cell.path))
    cell.faults["+CMGD"] = delete
    cell.text("Keep me", STRANGER)
    eventually(lambda: not cell.stored and cell.count("+CMGD"))
    gateway.kill()
    assert texts(inbox(gateway.start(), 1)) == ["Keep me"]


def test_a_message_that_cannot_be_deleted_is_handled_once(gateway, cell):
    cell.refuse("+CMGD", "+CMS ERROR: 500")
    gateway.start(site(cell.path, 'poll = "100ms"'))
    cell.text("4711 SET level 7")
    cell.sent(1)
    cell.sees_more("+CMGD", 3)
    gateway.kill()
    gateway.start()
    cell.sees_more("+CMGD", 3)
    cell.text("4711 SET level 7")
    assert len(inbox(gateway, 2)) == 2
    eventually(lambda: len(writes(gateway)) == 2)
    assert "sms/undeletable" in [alarm["id"] for alarm in gateway.json("alarms")]


def test_parts_are_joined_in_any_order_and_across_a_kill(gateway, cell):
    text = " ".join(map(str, range(130)))
    first, second, third = cell.network.compose(STRANGER, text)
    cell.receive(third, first)
    gateway.start(site(cell.path))
    eventually(lambda: not cell.stored)
    gateway.kill()
    with cell:
        cell.receive(second)
    assert texts(inbox(gateway.start(), 1)) == [text]


def test_a_message_with_a_missing_part_is_not_acted_on(gateway, cell):
    cell.receive(cell.network.compose(DUTY, "4711 SET note " + 200 * "x")[0])
    gateway.start(site(cell.path, 'part_timeout = "100ms"'))
    assert inbox(gateway, 1)[0]["detail"] == "only 1 of its 2 parts came"
    assert gateway.get("note") == ""


def test_what_is_no_text_is_logged_and_deleted(gateway, cell):
    good, = cell.network.compose(DUTY, "GET level")
    binary = bytes.fromhex("000408915155101000046210508003510002FFFE")
    draft = bytes.fromhex("0011000891515510000000A7024121")
    cell.receive(good[:-3], binary, draft, b"\x00", good)
    gateway.start(site(cell.path))
    assert [message["state"] for message in inbox(gateway, 5)] == 4 * ["skipped"] + ["command"]
    assert "an SMS from duty is skipped: it is binary" in gateway.events("log")
    eventually(lambda: not cell.stored)


def test_line_noise_is_logged_and_alters_no_command(gateway, cell):
    gateway.start(site(cell.path, 'poll = "100ms"')).becomes("sms/network", 1)
    with cell:
        pdu, = cell.network.compose(DUTY, "4711 SET level 10")
        right, wrong = (p.hex().upper().encode() for p in (pdu, pdu[:-1] + b"\x39"))
        damage = [wrong, right[:20] + b"\x00\xff" + right[20:], right[:30]]
        cell.filter = lambda data: data.replace(right, damage.pop()) if (
            right in data and damage) else data
        cell.write(b"\r\n" + random.Random(1).randbytes(3000) + b"\r\n" + 2000 * b"x" + b"\r\n")
        cell.receive(pdu)
    assert cell.sent(1) == ["level is set to 10"]
    assert len(inbox(gateway, 1)) == 1
    assert "of noise from the modem" in gateway.log.read_text()


def test_a_modem_that_will_not_list_still_sends(gateway, cell):
    cell.refuse("+CMGL", "+CMS ERROR: 320")
    gateway.start(site(cell.path, 'poll = "100ms"\ntimeout = "1s"')).run("sms", "send", "112", "a")
    assert cell.sent(1) == ["a"]
    eventually(lambda: "sms/reception" in active_alarms(gateway))


def test_an_order_that_was_long_on_its_way_is_not_carried_out(gateway, cell):
    then = datetime.datetime.utcnow() - datetime.timedelta(hours=3)
    cell.text("4711 SET level 7", time=then)
    cell.text("GET level", time=then)
    gateway.start(site(cell.path))
    refusal, answer = cell.sent(2)
    assert refusal.startswith("Failed: it was sent 3h ago")
    assert answer == "level = 0"


def test_an_admin_ends_a_lock_out(gateway, cell):
    gateway.start(site(cell.path, "pin_tries = 1"))
    cell.text("0000 SET level 1")
    cell.sent(1)
    gateway.kill()
    gateway.start()
    cell.text("4711 SET level 2")
    assert "too many wrong PINs" in inbox(gateway, 2)[1]["detail"]
    assert "did you mean 'duty'" in gateway.run("sms", "unlock", "dutu", status=1).stderr
    gateway.run("sms", "unlock", "duty")
    cell.text("4711 SET level 3")
    gateway.becomes("level", 3)


def test_a_program_gets_what_came_before_the_start(gateway, cell):
    cell.text("Level?")
    gateway.start(site(cell.path, tables="""
        [[program]]
        name = "main"
        dialect = "exemys"
        source = "read_str 4,n,v; if n > 0 { write_str 5,'duty'; write_str 4,'Re: ',v; }; end;"
        """))
    assert cell.sent(1) == ["Re: Level?"]


def test_nobody_can_pose_as_a_sender(gateway, cell, connect, proto):
    simulation = proto.sms_grpc.SmsSimulationServiceStub(connect(gateway).channel)
    gateway.start(site(cell.path))
    call = simulation.SimulateSms.future(proto.sms.SimulateSmsRequest(sender=DUTY, text="HELP"))
    assert call.code().name == "UNIMPLEMENTED"


def test_the_emulator_as_a_user_runs_it(gateway):
    emulator = [ROOT / "tools/modem-emulator", gateway.site / "modem"]
    with subprocess.Popen([*emulator, "serve"], stdout=subprocess.PIPE, bufsize=0) as process:
        try:
            assert "ready" in read_line(process)
            gateway.start(site("./modem"))
            subprocess.run([*emulator, "text", DUTY, "GET level"], check=True)
            assert [read_line(process) for _ in range(3)][1:] == [
                "SMS to +15550101:\n", "  | level = 0\n"]
            subprocess.run([*emulator, "coverage", "off"], check=True)
            gateway.becomes("sms/network", 2)
        finally:
            process.terminate()
    assert list(gateway.site.iterdir()) == [gateway.site / "polygate.toml"]
