"""Calls that reach a gateway through its own stream."""

import os
import subprocess
import time

import grpc
import pytest

from fleet import TANK, on_both, on_postgres
from harness import PATIENCE, POLYGATE, environment, eventually, read_line
from programs import COUNTER


def user(centre, name, role):
    centre.run("users", "set", name, "--role", role)
    return {"POLYGATE_TOKEN": centre.run("tokens", "create", name).stdout.strip()}


def audit(gateway, method):
    return [(event["source"], event["text"]) for event in gateway.json("logs", "--kind", "audit")
            if method in event["text"]]


def begin(centre, *arguments):
    return subprocess.Popen([POLYGATE, "--gateway", centre.address, "--via", "north", *arguments],
                            bufsize=0, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                            env=environment())


def far_end(fleet):
    """With PostgreSQL, a collector that holds no gateway."""
    return fleet.add_collector() if fleet.postgres else fleet.centre


@on_both
def test_commands_of_all_kinds_work_through_any_collector(fleet, folder):
    site = fleet.add_site("north")
    centre = far_end(fleet)
    centre.run("--via", "north", "deploy", site.write("p.grd", COUNTER))
    assert "p" in site.programs()
    assert "no tag" in centre.run("get", "nothing", "--via", "north", status=1).stderr

    with begin(centre, "watch", "note", "--count", "2") as watcher:
        read_line(watcher)
        site.run("set", "note", "é")
        assert "é" in read_line(watcher)
        assert watcher.wait(PATIENCE) == 0

    noise = os.urandom(6 << 20)
    (site.site / "noise").write_bytes(noise)
    centre.run("--via", "north", "deploy", site.site)
    centre.run("--via", "north", "pull", folder / "pulled")
    assert (folder / "pulled/noise").read_bytes() == noise
    centre.run("--via", "north", "backup", folder / "backup")
    centre.run("--via", "north", "restore", folder / "backup")


@on_both
def test_both_ends_check_the_role_and_audit_the_real_user(fleet):
    site = fleet.add_site("north")
    centre = far_end(fleet)
    viewer, operator = user(centre, "office", "viewer"), user(centre, "duty", "operator")
    assert centre.run("--via", "north", "get", "level", env=viewer).stdout == "50\n"
    assert "needs the role operator" in centre.run(
        "--via", "north", "set", "level", 1, env=viewer, status=1).stderr
    centre.run("--via", "north", "set", "level", 2, env=operator)

    (refused, refusal), (allowed, deed) = audit(centre, "WriteTag")
    assert (refused, allowed) == ("office", "duty") and "failed" in refusal
    assert deed.startswith("on 'north': WriteTag")
    assert audit(site, "WriteTag") == [("centre:duty", deed.removeprefix("on 'north': "))]

    # The centre does not know that this takes an admin; the gateway does.
    site.configure(TANK, interval="1s")
    assert "admin" in centre.run("--via", "north", "reload", status=1,
                                 env=user(centre, "works", "engineer")).stderr
    centre.run("--via", "north", "users", "set", "local-one", "--role", "viewer", "--password",
               input="a long secret word")
    assert "secret word" not in centre.log.read_text() + site.log.read_text()


def test_a_site_can_switch_remote_changes_off(fleet):
    site = fleet.add_site("north", remote_changes=False)
    site.run("set", "level", 5)
    for arguments in (["--via", "north", "set", "level", 1], ["fleet", "ack", "north", "low"],
                      ["--via", "north", "reload"], ["--via", "north", "users", "list"]):
        assert "switched remote changes off" in fleet.centre.run(*arguments, status=1).stderr
    assert fleet.centre.run("--via", "north", "get", "level").stdout == "5\n"
    assert audit(site, "needs the role operator")[0][0] == "centre:local"
    assert fleet.listed("north")["refuses_changes"]


def test_any_client_can_use_the_metadata_key(fleet, proto, connect):
    fleet.add_site("north")
    stubs, via = connect(fleet.centre), [("polygate-via", "north")]
    tag = stubs.tags.GetTag(proto.tags.GetTagRequest(name="level"), metadata=via).tag
    assert tag.reading.value.real_value == 50
    envelope = proto.fleet.CallGatewayRequest
    for request, code in ((envelope(method="polygate.v1.UserService.LogIn"), "INVALID_ARGUMENT"),
                          (envelope(method="polygate.v1.LinkService.Enrol"), "UNIMPLEMENTED"),
                          (envelope(method="polygate.v1.SmsService.SendSms"), "UNIMPLEMENTED"),
                          (envelope(method="polygate.v1.ExportService.WriteBookmark"),
                           "PERMISSION_DENIED"),
                          (envelope(method="polygate.v1.TagService.GetTag", request=b"\xff"),
                           "INVALID_ARGUMENT")):
        request.gateway = "north"
        with pytest.raises(grpc.RpcError) as caught:
            list(proto.fleet_grpc.FleetServiceStub(stubs.channel).CallGateway(request))
        assert caught.value.code().name == code


@on_both
def test_a_stream_ends_on_the_gateway_with_its_caller_and_for_the_caller_with_the_link(fleet):
    site = fleet.add_site("north")
    centre = far_end(fleet)
    # More than a gateway takes at once.
    for _ in range(50):
        centre.run("--via", "north", "watch", "level", "--count", 1)
    with begin(centre, "watch", "level") as watcher:
        read_line(watcher)
        site.link.fail()
        assert "the link to 'north'" in read_line(watcher)
    eventually(lambda: "is offline" in centre.run("--via", "north", "status", status=1).stderr)
    assert "no gateway 'south'" in centre.run("--via", "south", "status", status=1).stderr
    centre.run("--via", "nö", "status", status=2)
    centre.run("--via", "north", "login", status=2)


def test_an_order_whose_caller_has_given_up_is_not_carried_out(fleet):
    site = fleet.add_site("north", timeout="1m")
    site.link.stall()
    fleet.centre.run("--via", "north", "set", "level", 1, "--timeout", "500ms", status=1)
    time.sleep(0.5)
    site.link.mend()
    eventually(lambda: audit(fleet.centre, "the caller has gone"))
    assert site.get("level") == 50


def test_an_order_that_was_long_on_its_way_is_not_carried_out(fleet):
    site = fleet.add_site("north", interval="1h", keep_alive="1h")
    fleet.await_copy(site, "level")
    time.sleep(0.5)
    site.link.stall(down=False)
    with begin(fleet.centre, "set", "level", "1") as order:
        time.sleep(12)
        site.link.mend()
        assert "too long on its way" in read_line(order)
    assert site.get("level") == 50 and audit(site, "too long")


def test_a_site_without_an_uplink_is_not_deployed_through_the_centre(fleet, gateway):
    site = fleet.add_site("north")
    gateway.write("polygate.toml", TANK)
    assert "has no [uplink]" in fleet.centre.run(
        "--via", "north", "deploy", gateway.site, status=1).stderr
    site.write("polygate.toml", TANK)
    assert "has no [uplink]" in fleet.centre.run("--via", "north", "reload", status=1).stderr
    assert fleet.centre.json("--via", "north", "status")["site_is_deployed"] is False


@on_both
def test_all_alarms_are_in_one_list_and_an_acknowledgement_reaches_the_gateway(fleet):
    north, south = fleet.add_site("north"), fleet.add_site("south")
    centre = far_end(fleet)

    def listed(*options):
        return [(alarm["gateway"], alarm["state"], alarm["online"])
                for alarm in centre.json("fleet", "alarms", *options)]

    for site in (south, north):
        site.run("set", "level", 5)
    eventually(lambda: [state for _, state, _ in listed()] == 2 * ["unacknowledged"])
    centre.run("fleet", "ack", "north", "low", "-m", "seen", env=user(centre, "duty", "operator"))
    assert (north.alarms()["low"]["user"], north.alarms()["low"]["comment"]) == ("centre:duty",
                                                                                 "seen")
    eventually(lambda: listed()
               == [("south", "unacknowledged", True), ("north", "acknowledged", True)])
    assert fleet.listed("south")["unacknowledged_alarms"] == 1

    north.run("set", "level", 50)
    south.run("shelve", "low", "--for", "1h")
    eventually(lambda: (listed(), listed("--hidden")) == ([], [("south", "shelved", True)]))
    south.link.fail()
    eventually(lambda: listed("--hidden") == [("south", "shelved", False)])
    assert "is offline" in centre.run("fleet", "ack", "south", "low", status=1).stderr
    south.run("set", "level", 50)
    south.run("unshelve", "low")
    south.link.mend()
    eventually(lambda: listed("--hidden") == [])


@on_postgres
def test_a_gateway_moves_to_another_collector_when_its_own_dies(fleet):
    first, second = fleet.add_collector(), fleet.add_collector()
    site = fleet.add_site("north")
    held_by_first = fleet.listed("north")["collector"].endswith(f":{first.port}")
    holder, survivor = (first, second) if held_by_first else (second, first)
    survivor.run("--via", "north", "set", "level", 61)
    holder.kill()
    eventually(lambda: survivor.run("--via", "north", "status", status=None).returncode == 0)
    survivor.run("--via", "north", "set", "level", 62)
    fleet.await_copy(site, "level")
