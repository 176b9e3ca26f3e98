"""Deploying to many gateways, a few first."""

import sqlite3

import pytest

from fleet import QUICK, TANK, micros, on_both, table
from harness import eventually


def script(mark, condition="@FALSE"):
    """It faults as soon as the condition holds."""
    return (f"INT _mark, _zero\nAgain:\n_mark := {mark}\nIF {condition} THEN\nGOSUB Deep\nENDIF\n"
            "DELAY 20[ms]\nGOTO Again\nDeep:\nGOSUB Deep\n")


class Rollouts:
    def __init__(self, fleet):
        self.fleet = fleet
        for _ in range(2 if fleet.postgres else 1):
            fleet.add_collector()
        self.centre = fleet.centre
        self.sites = {}

    def add(self, *names, kind="well", **uplink):
        for name in names:
            site = self.fleet.new_site(name, TANK + '[[program]]\nname = "p"\nfile = "p.esl"\n',
                                       **uplink)
            site.write("p.esl", script(1))
            # So that the collectors share the gateways.
            site.link.ports = [site.link.ports[len(self.sites) % len(site.link.ports)]]
            self.sites[name] = self.fleet.enrol(site.start(), f"--label=kind={kind}")

    def start(self, source, *options, probation="1s", **more):
        file = self.centre.write("p.esl", source) if isinstance(source, str) else source
        return self.centre.run("rollout", "start", file, "--label", "kind=well",
                               "--probation", probation, *options, **more)

    def show(self, number=1):
        return self.centre.json("rollout", "show", number)

    def states(self, number=1):
        return {target["gateway"]: target["state"] for target in self.show(number)["targets"]}

    def reach(self, number=1, **states):
        for name, state in states.items():
            eventually(lambda: self.states(number)[name] == state)

    def marks(self):
        return [site.get("p/_mark") for site in self.sites.values()]


@pytest.fixture
def rollouts(fleet):
    return Rollouts(fleet)


@on_both
def test_one_goes_first_and_those_that_are_offline_follow_when_they_are_back(fleet, rollouts):
    rollouts.add("a", "b", "c", "d")
    rollouts.add("e", kind="tank")
    rollouts.sites["a"].link.fail()
    eventually(lambda: fleet.listed("a")["state"] == "offline")
    rollouts.start(script(2), "-m", "second")
    rollouts.reach(b="done", c="done", d="done")
    assert rollouts.show()["state"] == "running" and rollouts.marks() == [1, 2, 2, 2, 1]

    versions = [rollouts.sites[name].json("versions", "p")[-1] for name in "bcd"]
    first, *others = sorted(micros(version["time"]) for version in versions)
    assert min(others) >= first + 1_000_000
    assert all(version["author"] == "centre:local" and version["comment"].startswith("rollout 1 ")
               and version["comment"].endswith(": second") for version in versions)

    for collector in fleet.collectors:
        collector.kill()
        collector.start()
    rollouts.sites["a"].link.mend()
    rollouts.reach(a="done")
    assert rollouts.marks() == [2, 2, 2, 2, 1]
    assert "4 of 4 done" in rollouts.centre.run("rollout", "list").stdout
    assert rollouts.show()["state"] == "done"


@on_both
def test_a_fault_stops_it_and_rolls_that_gateway_back(fleet, rollouts):
    rollouts.add("a", "b", "c")
    rollouts.sites["b"].run("set", "level", 99)
    rollouts.sites["c"].link.fail()
    eventually(lambda: fleet.listed("c")["state"] == "offline")
    rollouts.start(script(2, "level > 90"), "--at-once", 1)
    rollouts.reach(b="failed")
    rollouts.sites["c"].link.mend()
    eventually(lambda: fleet.listed("c")["state"] == "online")
    shown = rollouts.show()
    assert (shown["state"], shown["reason"]) == ("stopped",
                                                 "on b: p was rolled back, or changed again")
    assert rollouts.states()["c"] == "waiting" and rollouts.marks()[1:] == [1, 1]
    assert any("collector/rollout:1" in one.run("alarms").stdout for one in fleet.collectors)

    rollouts.centre.run("rollout", "resume", 1)
    rollouts.reach(a="done", c="done")
    assert rollouts.marks() == [2, 1, 2]


@pytest.mark.parametrize("source, uplink, reason", [
    ("GOTO Nowhere\n", {}, "p.esl:1: "),
    (script(2), {"remote_changes": False}, "remote changes off")])
def test_a_gateway_that_does_not_take_it_stops_it(rollouts, source, uplink, reason):
    rollouts.add("a", **uplink)
    rollouts.add("b")
    rollouts.start(source)
    rollouts.reach(a="failed")
    assert reason in rollouts.show()["reason"]
    assert rollouts.states()["b"] == "waiting" and rollouts.marks() == [1, 1]


def test_a_first_gateway_that_vanishes_holds_the_others_up(fleet, rollouts):
    rollouts.add("a", "b")
    rollouts.start(script(2), probation="3s")
    rollouts.reach(a="watching")
    rollouts.sites["a"].link.fail()
    eventually(lambda: not rollouts.sites["a"].programs()["p"]["on_probation"])
    assert rollouts.states() == {"a": "watching", "b": "waiting"}
    rollouts.sites["a"].link.mend()
    rollouts.reach(a="done", b="watching")
    assert len(rollouts.sites["a"].json("versions", "p")) == 2


def test_a_site_that_restarts_the_uplink_is_rolled_out(fleet, rollouts, gateway):
    rollouts.add("a", "b")
    gateway.write("p.esl", script(2))
    gateway.write("polygate.toml", TANK + '[[program]]\nname = "p"\nfile = "p.esl"\n' + table(
        "uplink", {"centre": f"127.0.0.1:{rollouts.centre.port}", **QUICK}))
    rollouts.start(gateway.site, "--name", "p", status=2)
    rollouts.start(gateway.site, "--first", 2)
    rollouts.reach(a="done", b="done")
    assert rollouts.marks() == [2, 2]
    assert [len(site.json("versions", "p")) for site in rollouts.sites.values()] == [2, 2]


@on_both
def test_resuming_an_old_rollout_does_not_undo_a_later_one(fleet, rollouts):
    rollouts.add("a")
    fleet.invite("b", "--label", "kind=well")
    rollouts.sites["a"].link.fail()
    eventually(lambda: fleet.listed("a")["state"] == "offline")
    rollouts.start(script(2))
    assert "is not stopped" in rollouts.centre.run("rollout", "resume", 1, status=1).stderr
    assert "local has stopped it" in rollouts.centre.run("rollout", "stop", 1).stdout
    rollouts.start(script(3))
    rollouts.start(script(4))
    rollouts.sites["a"].link.mend()
    rollouts.reach(3, a="done")
    rollouts.centre.run("fleet", "revoke", "b")
    assert rollouts.centre.json("rollout", "resume", 1)["state"] == "done"
    assert rollouts.states() == {"a": "skipped", "b": "skipped"}
    assert rollouts.states(2)["a"] == "done" and rollouts.marks() == [4]


def test_a_gateway_on_which_the_program_is_stopped_proves_nothing(rollouts):
    rollouts.add("a", "b", "c")
    rollouts.sites["a"].run("stop", "p")
    rollouts.start(script(2, "@TRUE"))
    rollouts.reach(a="done", b="failed")
    assert "does not run here" in rollouts.show()["targets"][0]["detail"]
    assert rollouts.states()["c"] == "waiting"


def test_a_site_fails_again_where_its_program_is_still_faulted(rollouts, gateway):
    rollouts.add("a", "b")
    gateway.write("q.esl", script(2, "@TRUE"))
    gateway.write("polygate.toml", '[[program]]\nname = "q"\nfile = "q.esl"\n' + table(
        "uplink", {"centre": f"127.0.0.1:{rollouts.centre.port}", **QUICK}))
    for number in (1, 2):
        rollouts.start(gateway.site)
        rollouts.reach(number, a="failed")
        assert "q has faulted" in rollouts.show(number)["reason"]
    assert list(rollouts.sites["b"].programs()) == ["p"]


def test_a_fix_on_site_is_not_undone(fleet, rollouts):
    rollouts.add("a")
    site = rollouts.sites["a"]
    site.link.fail()
    eventually(lambda: fleet.listed("a")["state"] == "offline")
    rollouts.start(script(2))
    site.run("deploy", site.write("p.esl", script(3)))
    site.link.mend()
    rollouts.reach(a="skipped")
    assert rollouts.marks() == [3]


def test_a_long_watch_gives_way_to_a_correction_and_sees_a_fault_at_once(rollouts):
    rollouts.add("a")
    rollouts.start(script(2), probation="1h")
    rollouts.reach(a="watching")
    rollouts.centre.run("rollout", "stop", 1)
    rollouts.start(script(3, "level > 90"), probation="1h")
    rollouts.reach(2, a="watching")
    rollouts.sites["a"].run("set", "level", 99)
    rollouts.reach(2, a="failed")
    assert rollouts.states() == {"a": "skipped"}


def test_a_gateway_that_is_replaced_while_it_is_watched_has_not_passed(fleet, rollouts):
    rollouts.add("a", "b")
    rollouts.start(script(2), "--name", "other", probation="1h")
    rollouts.reach(a="watching")
    fleet.enrol(fleet.new_site("spare").start(), "--replace", name="a")
    assert rollouts.states() == {"a": "failed", "b": "waiting"}
    assert "other is new here" in rollouts.show()["targets"][0]["detail"]


def test_a_gateway_that_cannot_store_it_has_failed(rollouts):
    rollouts.add("a")
    state = sqlite3.connect(rollouts.sites["a"].data / "state.db")
    state.execute("BEGIN IMMEDIATE")
    rollouts.start(script(2))
    rollouts.reach(a="failed")
    state.close()
    assert "on the gateway" in rollouts.show()["reason"]


def test_what_cannot_be_rolled_out_is_refused(rollouts):
    assert "no gateway matches" in rollouts.start(script(2), status=1).stderr
    assert "from 1s to 1d" in rollouts.start(script(2), probation="0s", status=1).stderr
    assert "choose the gateways" in rollouts.centre.run("rollout", "start", "p.esl",
                                                        status=2).stderr
    assert "no rollout 7" in rollouts.centre.run("rollout", "show", 7, status=1).stderr
    assert rollouts.centre.json("rollout", "list") == []
