"""Whatever fails, the centre ends with the gateways' records: none lost, and none twice."""

import os
import random
import shutil
import time

from fleet import BUSY, TANK, on_both, on_postgres
from harness import eventually

# More rounds and other seeds make a long run of it.
ROUNDS = int(os.environ.get("POLYGATE_ROUNDS", "40"))
SEED = int(os.environ.get("POLYGATE_SEED", "1"))


def disturb(fleet, sites, chance):
    site = chance.choice(sites)
    collector = chance.choice(fleet.collectors)
    faults = [
        site.link.cut, site.link.fail, site.link.stall,
        lambda: site.link.stall(up=False),
        lambda: setattr(site.link, "delay", chance.uniform(0.02, 0.3)),
        lambda: (site.kill(), site.start()),
        lambda: (collector.kill(), time.sleep(chance.uniform(0, 0.3)), collector.start()),
        lambda: site.run("set", "level", chance.choice([5, 50]) + chance.random())]
    chance.choice(faults)()
    time.sleep(chance.uniform(0, 0.5))
    chance.choice(sites).link.mend()


@on_both
def test_cuts_delays_stalls_and_kills_of_either_end(fleet):
    for _ in range(2 if fleet.postgres else 1):
        fleet.add_collector()
    sites = [fleet.add_site(name, BUSY, interval="100ms") for name in ("north", "south")]
    for site in sites:
        site.configure(BUSY, interval="100ms", timeout="700ms").run("reload")
    chance = random.Random(SEED)
    for _ in range(ROUNDS):
        disturb(fleet, sites, chance)

    for site in sites:
        site.link.mend()
        site.run("stop", "p")
    for site in sites:
        fleet.await_copy(site, "p/_n", "level")
        assert len(site.samples("p/_n")) > 200 and len(site.link.attempts) > 5
        assert site.get("uplink/lost") == 0
    # A kill must not be mistaken for a restore.
    for collector in fleet.collectors:
        assert not [text for text in collector.events("alarm") if "restore" in text]


def set_levels(site, *levels):
    for level in levels:
        site.run("set", "level", level)


def restores(fleet):
    return [text for text in fleet.centre.events("alarm") if text.startswith("north:")]


def test_applying_the_same_site_twice_and_reconnecting_keep_the_backlog(fleet):
    site = fleet.add_site("north")
    site.link.fail()
    set_levels(site, 61, 62)
    assert site.json("reload")["parts"] == []
    site.configure(TANK, interval="300ms").run("reload")
    set_levels(site, 63)
    eventually(lambda: site.get("uplink/unsent") >= 3)
    site.link.mend()
    eventually(lambda: fleet.values("north", "level") == [50, 61, 62, 63])


def test_every_offline_change_arrives_across_restarts(fleet):
    site = fleet.add_site("north")
    site.link.fail()
    set_levels(site, 61, 62)
    site.kill()
    set_levels(site.start(), 63, 64)
    site.stop()
    site.start().link.mend()
    eventually(lambda: fleet.values("north", "level") == [50, 61, 62, 50, 63, 64, 50])
    site.becomes("uplink/unsent", 0)


@on_both
def test_nothing_is_acknowledged_before_it_is_committed(fleet):
    site = fleet.add_site("north", timeout="1m", keep_alive="1h")
    fleet.await_copy(site, "level")
    connection = fleet.connect()
    connection.cursor().execute(
        "BEGIN; LOCK TABLE samples" if fleet.postgres else "BEGIN IMMEDIATE")
    sent, answered = site.link.bytes[0], site.get("uplink/@transfers")
    set_levels(site, 61)
    eventually(lambda: site.link.bytes[0] > sent)
    time.sleep(0.5)
    assert site.get("uplink/@transfers") == answered
    fleet.centre.kill()
    connection.close()
    assert fleet.values("north", "level") == [50]
    fleet.centre.start()
    eventually(lambda: fleet.values("north", "level") == [50, 61])


@on_both
def test_a_lost_acknowledgement_makes_no_duplicate(fleet):
    site = fleet.add_site("north", timeout="1m", keep_alive="1h")
    fleet.await_copy(site, "level")
    site.link.stall(up=False)
    sent = site.link.bytes[0]
    before = len(fleet.journal("north"))
    set_levels(site, 61)
    eventually(lambda: site.link.bytes[0] > sent and (
        len(fleet.journal("north")) > before or 61 in fleet.values("north", "level")))
    site.kill()
    site.link.cut()
    site.link.mend()
    site.start()
    fleet.await_copy(site, "level")
    assert fleet.values("north", "level") == [50, 61, 50] and not restores(fleet)


@on_postgres
def test_nothing_is_acknowledged_while_the_database_is_down(fleet):
    site = fleet.add_site("north")
    fleet.await_copy(site, "level")
    fleet.postgres.crash()
    try:
        set_levels(site, 61, 62)
        eventually(lambda: "database fails" in site.get("uplink/@error"))
        eventually(lambda: site.get("uplink/unsent") >= 4)
        assert "database fails" in fleet.centre.run("fleet", "list", status=1).stderr
        eventually(lambda: "collector/database" in fleet.centre.run("alarms").stdout)
        late = fleet.add_collector()
        assert "database fails" in late.run("status").stdout
    finally:
        fleet.postgres.start()
    eventually(lambda: fleet.values("north", "level") == [50, 61, 62])
    eventually(lambda: late.run("fleet", "list", status=None).returncode == 0)


@on_both
def test_a_restored_centre_gets_what_it_lacks_and_takes_back_whom_it_has_forgotten(fleet):
    north = fleet.add_site("north")
    set_levels(north, 61)
    fleet.await_copy(north, "level")
    restore = fleet.back_up()
    south = fleet.add_site("south")
    for site in (north, south):
        set_levels(site, 62, 63)
        fleet.await_copy(site, "level")
    fleet.centre.stop()
    restore()
    assert fleet.values("north", "level") == [50, 61]
    fleet.centre.start()
    for site in (north, south):
        fleet.await_copy(site, "level")
    alarms = {alarm["id"]: alarm["text"] for alarm in fleet.centre.json("alarms")}
    assert "the centre lacks records" in alarms["collector/restored:north"]
    assert "collector/forgotten:south" in alarms


@on_both
def test_a_gateway_whose_history_is_restored(fleet, folder):
    site = fleet.add_site("north")
    site.link.fail()
    set_levels(site, 61)
    site.run("backup", folder / "backup")
    site.link.mend()
    set_levels(site, 62, 63)
    fleet.await_copy(site, "level")
    site.run("restore", folder / "backup")
    # The restore takes a sample of each tag as it is.
    eventually(lambda: len(site.samples("level")) == 3)
    set_levels(site, 71, 72, 73)
    eventually(lambda: fleet.values("north", "level") == [50, 61, 62, 63, 63, 71, 72, 73])
    assert "gone back" in restores(fleet)[0]
    assert len(set(fleet.journal("north"))) == len(fleet.journal("north"))


def test_a_gateway_whose_card_is_restored_and_which_overtakes_its_old_numbers(fleet, folder):
    site = fleet.add_site("north")
    fleet.await_copy(site, "level")
    site.stop()
    shutil.copytree(site.data, folder / "image")
    set_levels(site.start(), 61)
    fleet.await_copy(site, "level")
    site.stop()
    shutil.rmtree(site.data)
    (folder / "image").rename(site.data)
    site.link.fail()
    set_levels(site.start(), 71, 72, 73)
    site.link.mend()
    eventually(lambda: fleet.values("north", "level") == [50, 50, 61, 50, 71, 72, 73])
    eventually(lambda: set(site.journal()) < set(fleet.journal("north")))
    assert "gone back" in restores(fleet)[0]


def test_a_replacement_goes_on_under_the_name_and_the_old_gateway_is_shut_out(fleet):
    old = fleet.add_site("north")
    set_levels(old, 61)
    fleet.await_copy(old, "level")
    assert "enrolled already" in fleet.centre.run("fleet", "invite", "north", status=1).stderr
    new = fleet.enrol(fleet.new_site("spare").start(), "--replace", name="north")
    set_levels(new, 71)
    set_levels(old, 62)
    eventually(lambda: "another has taken its name" in old.get("uplink/@error"))
    eventually(lambda: fleet.values("north", "level") == [50, 61, 50, 71])
    assert "not the one that the centre knows" in restores(fleet)[0]


def test_a_history_file_that_is_lost_is_followed_by_its_successor(fleet):
    site = fleet.add_site("north")
    set_levels(site, 61)
    fleet.await_copy(site, "level")
    site.stop()
    (site.data / "history.db").write_bytes(b"x" * 8192)
    set_levels(site.start(), 71)
    eventually(lambda: fleet.values("north", "level") == [50, 61, 50, 71])


def test_a_restored_centre_can_revoke_whom_it_has_forgotten(fleet):
    restore = fleet.back_up()
    site = fleet.add_site("north")
    site.link.fail()
    fleet.centre.stop()
    restore()
    fleet.centre.start().run("fleet", "revoke", "north", "--unknown")
    site.link.mend()
    eventually(lambda: "does not know this gateway" in site.get("uplink/@error"))


def test_what_a_restored_centre_can_no_longer_get_is_counted(fleet):
    site = fleet.add_site("north",
                          TANK.replace("archive.tags", 'archive.keep = "4s"\narchive.tags'),
                          tags=[])
    site.becomes("uplink/unsent", 0)
    restore, earlier = fleet.back_up(), site.get("uplink/lost")
    site.write("p.esl", 'LOG "a"\nLOG "b"\nLOG "c"\n')
    site.run("deploy", site.site / "p.esl")
    eventually(lambda: [row for row in fleet.journal("north") if row[3] == "c"])
    had = set(fleet.journal("north"))
    eventually(lambda: not site.events("message") and not site.events("log"))
    fleet.centre.stop()
    restore()
    fleet.centre.start()
    eventually(lambda: site.get("uplink/lost") - earlier
               == len(had - set(fleet.journal("north"))) >= 3)
    eventually(lambda: "uplink/lost" in site.alarms())


@on_both
def test_a_database_that_goes_back_under_a_quiet_connection_is_noticed(fleet):
    site = fleet.add_site("north")
    fleet.await_copy(site, "level")
    fleet.sql("CREATE TABLE replica AS SELECT holding FROM gateways")
    set_levels(site, 5)
    fleet.await_copy(site, "level")
    fleet.sql("DELETE FROM samples WHERE value = 5")
    fleet.sql("DELETE FROM alarms")
    fleet.sql("UPDATE gateways SET holding = (SELECT holding FROM replica)")
    eventually(lambda: fleet.values("north", "level") == [50, 5])
    assert fleet.centre.json("fleet", "alarms")[0]["id"] == "low"


def test_a_database_that_takes_no_samples_is_an_alarm_at_both_ends(fleet):
    site = fleet.add_site("north", offline_after="1s")
    fleet.sql("CREATE TRIGGER full BEFORE INSERT ON samples BEGIN SELECT raise(FAIL, 'full'); END")
    set_levels(site, 61)
    eventually(lambda: "uplink/offline" in site.alarms())
    assert "collector/unstored" in fleet.centre.run("alarms").stdout
    fleet.sql("DROP TRIGGER full")
    fleet.await_copy(site, "level")
