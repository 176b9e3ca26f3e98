"""The outbox and the AT back end, against the emulator."""

import json

import pytest
from cellular import DUTY, Modem, Refusal, active_alarms, outbox_becomes, site
from harness import eventually


def test_a_message_goes_out_and_its_delivery_is_reported(gateway, cell):
    gateway.start(site(cell.path))
    assert "queued message 1 to +15550101, in 1 part" in gateway.run(
        "sms", "send", "duty", "Pump 2 has tripped").stdout
    message, = outbox_becomes(gateway, "delivered")
    assert cell.texts == [(DUTY, "Pump 2 has tripped")]
    assert (message["origin"], message["contact"], message["attempts"]) == ("local", "duty", 1)
    assert gateway.events("sms") == ["to +15550101: Pump 2 has tripped"]
    assert "SendSms" in gateway.events("audit")[0]
    assert "delivered  Pump 2 has tripped" in gateway.run("sms", "outbox").stdout


def test_the_modem_shows_in_tags(gateway, cell):
    gateway.start(site(cell.path))
    gateway.becomes("sms/network", 1)
    assert [gateway.get(f"sms/{name}") for name in (
        "@state", "operator", "operator_code", "signal", "phone1")] == [
        "online", "Test network", 101, 100 * 20 // 31, DUTY]
    with cell:
        cell.set_registration(2)
    gateway.becomes("sms/network", 2)
    assert (gateway.get("sms/signal"), gateway.get("sms/operator")) == (0, "")


def test_registration_on_lte_alone_will_do(gateway, cell):
    cell.faults["+CREG?"] = lambda _: cell.say("+CREG: 1,00C3,0001", "+CREG: 1,3")
    cell.faults["+CEREG?"] = lambda _: cell.say('+CEREG: 2,5,"00C3","0001",7')
    gateway.start(site(cell.path)).becomes("sms/network", 5)


def test_a_modem_that_stores_its_reports(gateway, cell):
    cell.refuse("+CNMI=2,1,0,1", "+CMS ERROR: 303")
    gateway.start(site(cell.path)).run("sms", "send", "duty", 200 * "x")
    outbox_becomes(gateway, "delivered")
    eventually(lambda: not cell.stored)


def test_no_report_is_asked_for_if_the_site_says_so(gateway, cell):
    gateway.start(site(cell.path, "delivery_reports = false")).run("sms", "send", "duty", "a")
    outbox_becomes(gateway, "sent")
    assert not cell.pdus[0][1] & 0x20


def test_a_call_that_cannot_be_delivered_goes_on_at_once(gateway, cell):
    cell.delivery_status = 0x43
    gateway.start(site(cell.path, tables="""
        [[sms.callout]]
        name = "all"
        to = ["duty", "duty"]
        gather = "0s"
        escalate_after = "1d"
        [[alarms.rule]]
        name = "high"
        tag = "level"
        high = 5"""))
    gateway.run("set", "level", 6)
    assert "status 67" in outbox_becomes(gateway, "failed", "failed")[0]["detail"]


def test_a_list_that_does_not_gather_misses_no_alarm(gateway, cell):
    # Its wait ends as it begins, and a real clock moves on meanwhile, in some rounds only.
    gateway.start(site(cell.path, "delivery_reports = false", tables="""
        [[sms.callout]]
        name = "all"
        to = ["duty"]
        gather = "0s"
        spacing = "0s"
        """ + "".join(f"""
        [[alarms.rule]]
        name = "above-{limit}"
        tag = "level"
        high = {limit}.5""" for limit in range(100))))
    for limit in range(100):
        gateway.run("set", "level", limit + 1)
        assert f"above-{limit}" in cell.sent(limit + 1)[limit]


def test_messages_queued_in_an_outage_outlive_a_kill(gateway, cell):
    cell.registration = 2
    gateway.start(site(cell.path))
    for text in "abc":
        gateway.run("sms", "send", "duty", text)
    assert gateway.get("sms/unsent") == 3
    gateway.kill()
    gateway.start().becomes("sms/network", 2)
    assert "no network" in gateway.json("sms", "outbox")[0]["detail"]
    with cell:
        cell.set_registration(1)
    outbox_becomes(gateway, *3 * ["delivered"])
    assert cell.sent(3) == list("abc")


def test_a_message_whose_fate_a_kill_hides_is_sent_again_and_counted(gateway, cell):
    cell.faults["submit"] = lambda *_: setattr(cell, "filter", lambda data: b"")
    gateway.start(site(cell.path)).run("sms", "send", "duty", "a")
    eventually(lambda: cell.pdus)
    gateway.kill()
    with cell:
        cell.faults, cell.filter = {}, lambda data: data
    gateway.start()
    outbox_becomes(gateway, "delivered")
    gateway.becomes("sms/sent_24h", 2)


def test_no_modem_at_the_start_is_an_alarm(gateway, cell):
    cell.unplug()
    gateway.start(site(cell.path)).run("sms", "send", "duty", "a")
    assert "no such file" in eventually(lambda: active_alarms(gateway))["sms/modem"]
    cell.plug_in()
    assert cell.sent(1) == ["a"]
    eventually(lambda: not active_alarms(gateway))


def test_a_port_that_comes_back_is_opened_and_set_up_again(gateway, cell):
    cell.pin, cell.locked = "1234", True
    gateway.start(site(cell.path, 'sim_pin = "1234"')).becomes("sms/network", 1)
    cell.unplug()
    gateway.becomes("sms/@state", "offline")
    assert gateway.get("sms/network") == 0
    cell.plug_in()
    cell.text("GET level")
    assert cell.sent(1) == ["level = 0"]
    assert cell.count("+CPIN=") == 2


def test_a_modem_that_restarts_behind_its_port_is_set_up_again(gateway, cell):
    gateway.start(site(cell.path, 'poll = "1h"')).becomes("sms/network", 1)
    eventually(lambda: cell.count("+CMGL"))
    with cell:
        cell.power_on()
    gateway.run("sms", "send", "duty", "a")
    assert cell.sent(1) == ["a"]
    with cell:
        cell.say("+CPIN: READY")
    eventually(lambda: cell.settings["CNMI"] != "0,0,0,0,0" and not cell.echo)


def test_a_modem_that_was_left_at_its_prompt(gateway, cell):
    cell.awaited_length = 20
    gateway.start(site(cell.path)).becomes("sms/network", 1)
    assert not cell.pdus


def test_a_modem_that_falls_silent_is_an_alarm_until_it_answers(gateway, cell):
    gateway.start(site(cell.path, 'poll = "100ms"\ntimeout = "1s"')).becomes("sms/network", 1)
    cell.filter = lambda data: b""
    assert "no answer" in eventually(lambda: active_alarms(gateway))["sms/modem"]
    cell.filter = lambda data: data
    gateway.becomes("sms/@state", "online")


def test_only_the_parts_that_failed_are_sent_again(gateway, cell):
    def submit(text, length):
        if len(cell.pdus) == 2:
            raise Refusal("+CMS ERROR: 42")
        Modem.submit(cell, text, length)

    cell.faults["submit"] = submit
    text = " ".join(map(str, range(130)))
    gateway.start(site(cell.path)).run("sms", "send", "duty", text)
    message, = outbox_becomes(gateway, "delivered")
    assert (message["parts"], message["attempts"], len(cell.pdus)) == (3, 2, 4)
    assert cell.sent(1) == [text]
    gateway.becomes("sms/sent_24h", 3)


def test_retries_end_in_an_alarm_and_cost_nothing(gateway, cell):
    cell.refuse("submit", "+CMS ERROR: 330")
    gateway.start(site(cell.path, "retries = 2")).run("sms", "send", "duty", "a")
    message, = outbox_becomes(gateway, "failed")
    assert "the SIM names no message centre" in message["detail"]
    assert len(cell.pdus) == 3
    assert [alarm["id"] for alarm in gateway.json("alarms")] == ["sms/unsent"]
    gateway.becomes("sms/sent_24h", 0)


def test_an_attempt_that_timed_out_counts_against_the_cap(gateway, cell):
    cell.refuse("submit", "+CMS ERROR: 332")
    gateway.start(site(cell.path, "retries = 2")).run("sms", "send", "duty", "a")
    outbox_becomes(gateway, "failed")
    gateway.becomes("sms/sent_24h", 3)


def test_a_call_that_is_being_retried_holds_up_no_other(gateway, cell):
    cell.refuse("submit", "+CMS ERROR: 1")
    lists = "".join(f"""
        [[sms.callout]]
        name = "{name}"
        alarms = ["{name}"]
        to = ["duty"]
        gather = "0s"
        [[alarms.rule]]
        name = "{name}"
        tag = "level"
        high = {limit}""" for name, limit in (("one", 1), ("other", 2)))
    gateway.start(site(cell.path, tables=lists).replace("20ms", "15m")).run("set", "level", 3)
    eventually(lambda: [m["attempts"] for m in gateway.json("sms", "outbox")] == [1, 1])


def test_no_text_becomes_a_command(gateway, cell):
    text = 'x\x1a\x1b\r\nAT+CFUN=0\r";+CFUN=0\r\nOK\r\n'
    gateway.start(site(cell.path)).run("sms", "send", "duty", text)
    assert cell.sent(1) == [text]
    assert not cell.count("+CFUN")


@pytest.mark.parametrize("recipient, text, reason", [
    ('+1555";+CFUN=0', "a", "not a phone number"), ("+15550101\rATH", "a", "not a phone number"),
    ("12", "a", "not a phone number"), (21 * "1", "a", "not a phone number"),
    ("duty", "", "no text"), ("duty", 919 * "a", "limit of 6 parts")])
def test_what_cannot_be_sent_is_refused(gateway, cell, recipient, text, reason):
    gateway.start(site(cell.path))
    assert reason in gateway.run("sms", "send", recipient, text, status=1).stderr
    assert gateway.json("sms", "outbox") == []
    assert json.loads(gateway.run("sms", "send", "112", 918 * "a", "--json").stdout)["parts"] == 6


def test_waiting_messages_can_be_withdrawn(gateway, cell):
    cell.registration = 2
    gateway.start(site(cell.path))
    for text in "abc":
        gateway.run("sms", "send", "duty", text)
    assert gateway.json("sms", "withdraw", 2) == {"withdrawn": 1}
    assert "is not waiting" in gateway.run("sms", "withdraw", 2, status=1).stderr
    assert gateway.json("sms", "withdraw", "--origin", "local") == {"withdrawn": 2}
    gateway.becomes("sms/unsent", 0)


def test_the_command_says_what_it_lacks(gateway):
    gateway.start("")
    assert "the site has no [sms]" in gateway.run("sms", "inbox", status=1).stderr
    assert "outbox" in gateway.run("sms", status=2).stderr
    gateway.run("sms", "unlock", status=2)
    gateway.run("sms", "withdraw", status=2)
