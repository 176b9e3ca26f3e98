"""The gateway's side: what it sends first, what it holds back, and what it shows."""

import socket
import sqlite3
import time

import pytest

from fleet import BUSY, TANK, on_both, table
from harness import eventually, polygate
from moved_clock import MovedClock

# Noise, which does not compress.
FLOOD = TANK + """
[[program]]
name = "p"
dialect = "exemys"
period = "2ms"
source = '''
""" + "".join(f"{name} = ({name} * 75 + {74 + n}) % 65537;\n"
              for n, name in enumerate("abcdefghijklmnopqrst")) + "end;'''\n"


def central_alarms(fleet):
    return [alarm["id"] for alarm in fleet.centre.json("fleet", "alarms")]


def test_an_alarm_goes_at_once_and_history_at_its_interval(fleet):
    site = fleet.add_site("north", interval="1h", keep_alive="1h")
    eventually(lambda: fleet.values("north", "level") == [50])
    site.run("set", "level", 5)
    eventually(lambda: [row for row in fleet.journal("north") if row[2] == "alarm"])
    assert central_alarms(fleet) == ["low"]
    assert fleet.values("north", "level") == [50] and site.get("uplink/unsent") == 2


def test_an_alarm_overtakes_a_backlog_that_is_under_way(fleet):
    site = fleet.add_site("north", FLOOD, timeout="30s")
    site.link.fail()
    for _ in range(3):
        goal = site.get("uplink/unsent") + 40_000
        eventually(lambda: site.get("uplink/unsent") > goal)
    site.run("stop", "p")
    site.link.mend()
    site.link.rate = 40_000
    sent = site.link.bytes[0]
    eventually(lambda: site.link.bytes[0] > sent + 20_000)
    site.run("set", "level", 5)
    eventually(lambda: [row for row in fleet.journal("north") if "low:" in row[3]])
    assert fleet.listed("north")["unsent"] > 20_000
    site.link.mend()
    fleet.await_copy(site, "p/a", "p/t")


def test_batches_shrink_until_they_pass_a_slow_link(fleet):
    site = fleet.add_site("north", FLOOD, timeout="1s")
    site.link.fail()
    eventually(lambda: site.get("uplink/unsent") > 30_000)
    site.run("stop", "p")
    before = len(fleet.samples("north", "p/a"))
    site.link.mend()
    site.link.rate = 20_000
    eventually(lambda: len(fleet.samples("north", "p/a")) > before + 1000)


def test_only_the_chosen_tags_go_and_a_later_choice_brings_their_past(fleet):
    site = fleet.add_site("north", tags=["lev*"])
    site.run("set", "note", "first")
    fleet.await_copy(site, "level")
    site.becomes("uplink/unsent", 0)
    assert fleet.centre.json("fleet", "tags") == [{"tag": "level", "gateway": "north"}]
    site.configure(TANK).run("reload")
    eventually(lambda: fleet.values("north", "note") == ["", "first"])


def test_a_spent_budget_holds_back_history_but_neither_alarms_nor_calls(fleet):
    site = fleet.new_site("north", monthly_bytes=20_000, billing_day=15, keep_alive="200ms")
    clock = MovedClock(site)
    clock.set("2026-03-20T00:00:00+00:00")
    fleet.enrol(site.start())
    eventually(lambda: "uplink/budget" in site.alarms())
    fleet.centre.run("--via", "north", "set", "level", 5)
    eventually(lambda: [row for row in fleet.journal("north") if "low:" in row[3]])
    assert sorted(central_alarms(fleet)) == ["low", "uplink/budget"]
    eventually(lambda: "budget spent" in fleet.centre.run("fleet", "list").stdout)

    site.stop()
    clock.set("2026-04-14T12:00:00+00:00")
    site.start().await_online()
    eventually(lambda: site.get("uplink/@transfers") > 3)
    assert site.get("uplink/bytes_used") > 20_000 and fleet.values("north", "level") == [50]
    clock.set("2026-04-15T12:00:00+00:00")
    # The start has given the third sample, and the step of the clock gives a fourth.
    eventually(lambda: fleet.values("north", "level") == [50, 5, 50, 50])


def test_the_bytes_used_are_no_less_than_the_link_has_carried(fleet):
    site = fleet.add_site("north", BUSY)
    fleet.centre.run("--via", "north", "backup", fleet.folder / "backup")
    site.link.cut()
    eventually(lambda: site.get("uplink/@transfers") > 10)
    site.link.fail()
    site.becomes("uplink/server_link", 0)
    carried, attempts = sum(site.link.bytes), len(site.link.attempts)
    eventually(lambda: len(site.link.attempts) > attempts + 1)
    # The link does not count the headers of TCP and IP, which are most of a small message.
    assert carried < site.get("uplink/bytes_used") < 3 * carried


def test_what_retention_deletes_unsent_is_counted_and_alarmed_and_control_goes_on(fleet):
    short = BUSY.replace("archive.tags", 'archive.keep = "1s"\narchive.tags')
    site = fleet.add_site("north", short, offline_after="500ms", tags=["p/_n"],
                          interval="1h", keep_alive="1h")
    earlier = site.get("uplink/lost")
    site.link.fail()
    eventually(lambda: site.get("uplink/lost") > earlier + 100)
    eventually(lambda: site.alarms().keys() >= {"uplink/lost", "uplink/offline"})
    assert (site.get("uplink/@state"), site.get("uplink/data_link")) == ("offline", 0)
    site.run("stop", "p")
    site.link.mend()
    site.await_online()
    last = site.get("p/_n")
    eventually(lambda: fleet.values("north", "p/_n")[-1:] == [last])

    counts = fleet.values("north", "p/_n")
    messages = [row for row in fleet.journal("north") if row[2] == "message"]
    assert counts == sorted(set(counts))
    missing = last - len(counts) + last // 20 - len(messages)
    # Beyond those, a few of the gateway's own events are gone.
    assert 100 < missing <= site.get("uplink/lost") <= missing + 10
    eventually(lambda: fleet.listed("north")["lost"] == site.get("uplink/lost"))
    assert not site.alarms()["uplink/offline"]["active"]


def test_the_list_of_alarms_arrives_although_the_archive_cannot_run(fleet):
    site = fleet.add_site("north")
    site.stop()
    with sqlite3.connect(site.data / "history.db") as history:
        history.execute("PRAGMA user_version = 99")
    history.close()
    site.start().run("set", "level", 5)
    eventually(lambda: sorted(central_alarms(fleet)) == ["archive/plugin", "low"])
    assert "the archive is not running" in fleet.listed("north")["failure"]
    assert fleet.centre.run("--via", "north", "get", "level").stdout == "5\n"


@on_both
@pytest.mark.parametrize("year", [1971, 2090])
def test_a_gateway_with_a_wrong_clock_enrols_and_delivers(fleet, year):
    site = fleet.new_site("north")
    MovedClock(site).set(f"{year}-01-01T00:00:00+00:00")
    fleet.enrol(site.start())
    fleet.centre.run("--via", "north", "set", "level", 61)
    fleet.await_copy(site, "level")
    assert ("ahead" if year > 2050 else "behind") in fleet.centre.run("fleet", "list").stdout


def test_a_link_that_stalls_is_given_up_and_an_idle_one_is_kept_alive(fleet):
    site = fleet.add_site("north", interval="1h", keep_alive="200ms", timeout="2s")
    eventually(lambda: site.get("uplink/@transfers") > 5)
    assert len(site.link.attempts) == 2
    site.link.stall()
    eventually(lambda: "has not answered within 2s" in site.get("uplink/@error"))
    # A stop does not wait for the link.
    site.stop()
    site.link.mend()
    site.start().await_online()


def test_the_pauses_between_attempts_grow(fleet):
    site = fleet.add_site("north", max_backoff="1h")
    before = len(site.link.attempts)
    began = time.monotonic()
    site.link.fail()
    eventually(lambda: len(site.link.attempts) >= before + 3)
    times = [began, *site.link.attempts[before:]]
    assert all(later - earlier >= least
               for earlier, later, least in zip(times, times[1:], (0.5, 1, 2)))


def test_a_failed_enrolment_says_why_and_changes_nothing(fleet):
    site = fleet.add_site("north")
    token = fleet.invite("other")
    for wrong, reason in (("abc", "96 hexadecimal digits"), (token[:64] + 32 * "0", "not known"),
                          (64 * "0" + token[64:], "another certificate")):
        assert reason in site.run("enrol", wrong, status=1).stderr
    site.link.fail()
    assert "cannot connect" in site.run("enrol", token, status=1).stderr
    site.link.mend()
    site.run("set", "level", 61)
    eventually(lambda: fleet.values("north", "level") == [50, 61])
    assert token[64:] not in site.log.read_text() + fleet.centre.log.read_text()
    assert (site.data / "uplink/enrolment").stat().st_mode & 0o077 == 0


def test_a_gateway_that_is_not_enrolled_says_so_and_calls_nobody(fleet):
    site = fleet.new_site("north").start()
    eventually(lambda: "not enrolled" in site.get("uplink/@error"))
    eventually(lambda: site.get("uplink/unsent") > 0)
    assert not site.link.attempts
    assert "has no [uplink]" in fleet.centre.run("enrol", "x", status=1).stderr
    assert "is no centre" in site.run("--via", "south", "status", status=1).stderr


@pytest.mark.parametrize("name, settings, complaint", [
    ("uplink", {}, "'centre'"),
    ("uplink", {"centre": "nowhere"}, "a host and a port"),
    ("uplink", {"centre": "a:1", "billing_day": 29}, "billing_day"),
    ("uplink", {"centre": "a:1", "intervall": "1m"}, "'interval'"),
    ("collector", {}, "'listen'"),
    ("collector", {"listen": "a:1", "database": "fleet.db"}, "postgresql://"),
    ("collector", {"listen": "a:1", "database": "postgresql://a/b?colour=red"}, "colour"),
    ("collector", {"listen": "a:1", "peer_address": "a:1"}, "have peers")])
def test_mistakes_in_the_site_are_named(gateway, name, settings, complaint):
    gateway.write("polygate.toml", table(name, settings))
    assert complaint in polygate("check", gateway.site, status=1).stderr


def test_a_collector_whose_port_is_taken_says_so_and_keeps_trying(fleet):
    centre = fleet.centre
    centre.stop()
    with socket.create_server(("127.0.0.1", centre.port)):
        assert "cannot listen" in centre.start().run("status").stdout
    eventually(lambda: centre.run("fleet", "list", status=None).returncode == 0)
