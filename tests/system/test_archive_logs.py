"""Events, through `polygate logs` and HistoryService."""

import json
import subprocess

import grpc
import pytest

from harness import POLYGATE, environment, eventually, read_line

SITE = """
tag = [{ name = "a", type = "int" }]
[gateway]
sync_interval = "1h"
"""


def sequences(events):
    return [event["sequence"] for event in events]


def test_logs_and_its_filters(gateway):
    gateway.start(SITE)
    gateway.run("set", "a", 1)
    gateway.run("set", "a", "one", status=1)
    started, done, refused = events = gateway.json("logs")
    assert sequences(events) == [1, 2, 3]
    assert [(event["kind"], event["severity"]) for event in events] == [
        ("log", "info"), ("audit", "info"), ("audit", "warning")]

    assert gateway.json("logs", "--kind", "audit") == [done, refused]
    assert gateway.json("logs", "--kind", "audit", "--kind", "log") == events
    assert gateway.json("logs", "--kind", "sms") == []
    assert gateway.json("logs", "--source", started["source"]) == [started]
    assert gateway.json("logs", "--source", "' OR 1=1 --") == []
    assert gateway.json("logs", "-n", 2) == [done, refused]
    assert gateway.json("logs", "--from", done["time"], "--to", refused["time"]) == [done]
    assert gateway.json("logs", "--from", "1h") == events

    lines = gateway.run("logs").stdout.splitlines()
    assert [line.split()[0] for line in lines] == [event["time"] for event in events]
    assert all(line.endswith(event["text"]) for line, event in zip(lines, events))


def test_follow_prints_the_past_and_then_each_new_event_once(gateway):
    gateway.start(SITE)
    gateway.run("set", "a", 1)
    command = [POLYGATE, "--gateway", gateway.address, "logs", "--kind", "audit", "-f", "--json"]
    with subprocess.Popen(command, bufsize=0, stdout=subprocess.PIPE, env=environment()) as follow:
        try:
            followed = [json.loads(read_line(follow))]
            for value in (2, 3):
                gateway.run("set", "a", value)
                followed.append(json.loads(read_line(follow)))
        finally:
            follow.terminate()
    assert followed == gateway.json("logs", "--kind", "audit")


def test_an_orderly_stop_keeps_every_event_and_leaves_no_gap(gateway):
    gateway.start(SITE).stop()
    events = gateway.start().json("logs")
    assert sequences(events) == [1, 2, 3]
    assert events[1]["text"] == "stopping on SIGTERM"


def test_the_number_of_an_event_lost_in_a_crash_is_not_given_again(gateway):
    # The archive's first upkeep may commit the events of the start, so a later one is needed.
    gateway.write("talker.grd", "write_str 6,'hello',$13; end;")
    gateway.start(SITE + '[[program]]\nname = "talker"\nfile = "talker.grd"\nperiod = "1s"')
    early = gateway.json("logs")
    eventually(lambda: gateway.json("logs") != early)
    lost = gateway.json("logs")[-1]
    gateway.kill()
    *kept, later = gateway.start(SITE).json("logs")
    assert lost not in kept and later["sequence"] > lost["sequence"]


def test_many_events_come_in_pages(gateway, connect, proto):
    stubs = connect(gateway.start(SITE))
    # In rounds, since only 600 calls may be in progress.
    for first in range(0, 1000, 250):
        writes = [
            stubs.tags.WriteTag.future(
                proto.tags.WriteTagRequest(name="a", value=proto.value.Value(int_value=value)))
            for value in range(first, first + 250)]
        for write in writes:
            write.result()
    assert sequences(gateway.json("logs", "--from", "1h")) == list(range(1, 1002))
    assert sequences(gateway.json("logs")) == list(range(902, 1002))

    def page(**fields):
        response = stubs.history.ListEvents(proto.history.ListEventsRequest(**fields))
        return [event.sequence for event in response.events], response.truncated

    assert page() == (list(range(1, 1001)), True)
    assert page(after_sequence=1, limit=1000) == (list(range(2, 1002)), False)
    assert page(after_sequence=2**64 - 1) == ([], False)


def test_wrong_requests_are_refused_by_name(gateway, connect, proto):
    stubs = connect(gateway.start(SITE))
    for fields, words in [
            ({"limit": 1001}, "limit"),
            ({"filter": {"kinds": [0]}}, "kind"),
            ({"filter": {"kinds": [99]}}, "kind"),
            ({"start": {"seconds": 2}, "end": {"seconds": 1}}, "after the end")]:
        with pytest.raises(grpc.RpcError) as refusal:
            stubs.history.ListEvents(proto.history.ListEventsRequest(**fields))
        assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
        assert words in refusal.value.details()
