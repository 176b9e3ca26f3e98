"""Reloading, deploying and pulling a whole site."""

import re
import shutil
import socket
import threading

import grpc
import pytest

from harness import ROOT, eventually, free_port, polygate
from modbus_peer import ModbusPeer
from programs import COUNTER, hlbl

SITE = """# Two counters.
[[tag]]
name = "t"
type = "int"

[[program]]
name = "one"
file = "one.grd"
[program.options]
version = 2

# The second.
[[program]]
name = "two"
file = "two.grd"
"""


def marked(mark):
    return f"m = {mark}; {COUNTER}"


@pytest.fixture
def running(gateway):
    for name in ("one", "two"):
        gateway.write(f"{name}.grd", marked(1))
    gateway.start(SITE).run("set", "t", 5)
    for name in ("one", "two"):
        gateway.run("set", f"{name}/b", 9)
    return gateway


@pytest.fixture
def desk(running):
    return shutil.copytree(running.site, running.site.parent / "desk")


def parts(change):
    return {(part["kind"], part["name"], part["action"]) for part in change["parts"]}


def test_a_reload_touches_only_what_has_changed(running):
    assert running.run("reload").stdout == "nothing differs\n"
    running.write("two.grd", marked(2))
    running.write("polygate.toml", SITE + '[[tag]]\nname = "u"\ntype = "int"\ninitial = 3\n')
    expected = {("program", "two", "changed"), ("tag", "u", "added")}
    assert parts(running.json("reload", "--dry-run")) == expected and running.get("two/m") == 1
    assert parts(running.json("reload")) == expected
    running.becomes("two/m", 2)
    assert [running.get(tag) for tag in ("t", "u", "one/b", "two/b")] == [5, 3, 9, 9]
    assert [program["version"] for program in running.programs().values()] == [1, 2]


def test_a_site_with_one_error_changes_nothing(running, desk):
    (desk / "one.grd").write_text(marked(2))
    (desk / "two.grd").write_text("a = ;")
    assert running.run("deploy", desk, status=1).stderr.startswith("two.grd:1:")
    assert running.get("one/m") == 1 and not running.json("status")["site_is_deployed"]
    assert list((running.data / "sites").iterdir()) == []


def test_a_driver_is_replaced_while_programs_and_other_drivers_run_on(gateway):
    def site(period):
        return f"""
            [[modbus.device]]
            name = "plc"
            address = "{device.address}"
            period = "{period}"
            points = [{{ name = "level", register = "holding:0", type = "u16" }}]
            [[modbus.server]]
            name = "scada"
            listen = "tcp://127.0.0.1:{port}"
            points = [{{ tag = "p/a", register = "holding:0", type = "u16" }}]
            [[program]]
            name = "p"
            dialect = "exemys"
            source = "read_io 2,a,1; end;"
            bind = {{ AN1 = "plc/level" }}
            """
    port = free_port()
    with ModbusPeer() as device:
        device.write("holding:0", 7)
        gateway.start(site("100ms")).becomes("p/a", 7)
        for period in (50, 70, 90):
            gateway.write("polygate.toml", site(f"{period}ms"))
            assert parts(gateway.json("reload")) == {("plugin", "modbus", "changed")}
            device.write("holding:0", period)
            gateway.becomes("p/a", period)
        assert gateway.events("fault") == []


def test_each_plugin_of_the_example_can_be_taken_out_and_put_back(gateway):
    shutil.copytree(ROOT / "examples/well-site", gateway.site, dirs_exist_ok=True,
                    ignore=shutil.ignore_patterns("modem*"))
    gateway.write("duty.pin", "123456").chmod(0o600)
    example = re.sub(r":1502\d", lambda _: f":{free_port()}",
                     (gateway.site / "polygate.toml").read_text())
    bare = re.search(r"^\[gateway\][^[]*", example, re.MULTILINE)[0]
    gateway.start(bare)
    for site in (example, bare, example, bare):
        gateway.write("polygate.toml", site)
        assert gateway.json("reload", "--cold")["applied"]
        assert bool(gateway.programs()) == (site == example)


def test_a_plugin_that_a_reload_brings_is_served(running):
    running.run("sms", "outbox", status=1)
    running.write("polygate.toml", SITE + f'[sms]\nmodem = "{running.data}/no-modem"\n')
    running.run("reload")
    assert running.json("sms", "outbox") == []


def test_the_gateways_own_table_takes_a_cold_change(running):
    running.write("polygate.toml", '[gateway]\nname = "renamed"\n' + SITE)
    assert "[gateway] has changed" in running.run("reload", status=1).stderr
    running.run("reload", "--cold")
    running.await_ready()
    assert running.json("status")["name"] == "renamed"


def test_the_door_itself_can_be_changed(running):
    running.write("polygate.toml", SITE + f'[api]\nlisten = "127.0.0.1:{free_port()}"\n')
    assert parts(running.json("reload")) == {("plugin", "api", "changed")}
    eventually(lambda: "fingerprint" in running.log.read_text())
    eventually(lambda: running.run("get", "one/b", status=None).stdout == "9\n")


def test_the_later_of_the_folder_and_a_deployed_site_counts(running, desk):
    (desk / "one.grd").write_text(marked(2))
    running.run("deploy", desk)
    running.becomes("one/m", 2)
    assert running.get("one/b") == 9
    running.kill()
    running.start().becomes("one/m", 2)
    assert running.json("status")["site_is_deployed"]

    running.stop()
    running.write("one.grd", marked(3))
    running.start().becomes("one/m", 3)
    assert not running.json("status")["site_is_deployed"]
    running.run("deploy", desk)
    running.becomes("one/m", 2)
    running.run("reload")
    running.becomes("one/m", 3)


def test_a_deployed_program_outlives_a_reload_that_leaves_its_entry_alone(running, desk):
    (desk / "one.grd").write_text(marked(2))
    running.run("deploy", desk / "one.grd")
    running.run("reload")
    assert running.programs()["one"]["deployed"]
    running.write("one.grd", marked(3))
    running.run("reload")
    running.becomes("one/m", 3)


def test_a_pull_has_what_runs_and_keeps_the_comments(running, desk):
    (desk / "one.grd").write_text(marked(2))
    running.run("deploy", desk / "one.grd", "--period", "20ms", "--bind", "AN1=t")
    running.run("deploy", desk / "two.grd", "--name", "three")
    running.run("remove", "two")
    running.write("secret.pin", "1234").chmod(0o600)
    pulled = desk.parent / "pulled"
    assert "secret.pin is private" in running.run("pull", pulled).stderr
    assert not (pulled / "secret.pin").exists()
    assert "# Two counters." in (pulled / "polygate.toml").read_text()
    final = polygate("sim", pulled, "--for", "1s", "--final").stdout
    assert "one/m = 2" in final and "one/a = 51" in final and "three/m = 1" in final
    assert "two/" not in final
    assert "exists" in running.run("pull", pulled, status=1).stderr

    running.run("deploy", pulled)
    assert {name: one["version"] for name, one in running.programs().items()} == {
        "one": 2, "three": 1}
    assert (running.data / "site/secret.pin").read_text() == "1234"


@pytest.mark.parametrize("path", ["../outside", "/tmp/outside", "a/../../b", "", "a\nb"])
def test_a_file_outside_the_site_is_refused(running, connect, proto, path):
    request = proto.site.DeploySiteRequest(files=[{"path": "polygate.toml"}, {"path": path}])
    with pytest.raises(grpc.RpcError) as raised:
        connect(running).site.DeploySite(request)
    assert raised.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert running.get("t") == 5


def test_a_deployed_site_cannot_name_a_program_outside_it(running, desk):
    (desk / "polygate.toml").write_text(SITE.replace('"one.grd"', '"../../lock"\ndialect = "spl"'))
    assert "outside the site" in running.run("deploy", desk, status=1).stderr


def test_a_pull_is_refused_while_an_include_differs_from_what_runs(gateway):
    gateway.write("k.inc", "#define K 1\n")
    gateway.write("p.s", hlbl("IO0001 := K;", '#include "k.inc"'))
    gateway.start('program = [{ name = "p", file = "p.s" }]').write("k.inc", "#define K 2\n")
    assert "reload it first" in gateway.run("pull", gateway.data / "pulled", status=1).stderr


def test_a_port_in_use_leaves_the_socket_open_and_is_tried_again(running, desk):
    with socket.create_server(("127.0.0.1", 0)) as other:
        listen = f'[api]\nlisten = "127.0.0.1:{other.getsockname()[1]}"\n'
        (desk / "polygate.toml").write_text(SITE + listen)
        running.run("deploy", desk)
        running.stop()
        assert "api/listen" in running.start().run("alarms").stdout
    eventually(lambda: "fingerprint" in running.log.read_text())


def test_a_site_cannot_take_the_tags_of_an_attached_plugin(running, connect, proto):
    stream = connect(running).bus.Attach(
        proto.bus.AttachRequest(name="three", tags=[{"name": "a", "type": "VALUE_TYPE_INT"}]))
    next(stream)
    running.write("polygate.toml", SITE + '[[program]]\nname = "three"\nfile = "two.grd"\n')
    assert "attached plugin has the tag 'three/a'" in running.run("reload", status=1).stderr


def test_an_output_is_not_abandoned_away_from_its_safe_value(gateway):
    bare = 'tag = [{ name = "O1", type = "bool" }]\n'
    gateway.write("p.grd", "write_io 1,1,1; end;")
    gateway.start(bare + 'program = [{ name = "p", file = "p.grd" }]\noutputs.O1.safe = false')
    gateway.becomes("O1", True)
    gateway.write("polygate.toml", bare)
    assert "would be left at true" in gateway.run("reload", status=1).stderr
    gateway.run("stop", "p")
    gateway.becomes("O1", False)
    gateway.run("reload")


@pytest.mark.parametrize("rule, fate, value", [
    ("", "stays as it is", True),
    ("outputs.O1.safe = false", "takes its safe value, false", False),
    ('outputs.O1 = { safe = false, programs = ["z"] }', "takes its safe value, false", False),
    ('outputs.O1 = { safe = false, programs = ["p"] }', "stays as it is", True)])
def test_the_plan_tells_what_the_new_site_does_with_a_dropped_output(gateway, rule, fate, value):
    site = 'tag = [{ name = "O1", type = "bool" }]\nprogram = [{ name = "p", file = "p.grd" }]\n'
    gateway.write("p.grd", "write_io 1,1,1; end;")
    gateway.start(site).becomes("O1", True)
    gateway.write("polygate.toml", site + rule)
    gateway.write("p.grd", "m = 2; end;")
    assert f"O1, which {fate}" in gateway.run("reload", "--dry-run").stdout
    gateway.run("reload")
    gateway.becomes("p/m", 2)
    gateway.becomes("O1", value)


def test_the_plan_knows_that_a_stopped_programs_output_has_had_its_safe_value(gateway):
    gateway.write("p.grd", "write_io 1,1,1; end;")
    gateway.start("""
        tag = [{ name = "O1", type = "bool" }]
        program = [{ name = "p", file = "p.grd" }]
        outputs.O1.safe = false""").becomes("O1", True)
    gateway.run("stop", "p")
    gateway.becomes("O1", False)
    gateway.run("set", "O1", "true")
    gateway.write("p.grd", "m = 2; end;")
    assert "O1, which stays as it is" in gateway.run("reload", "--dry-run").stdout
    gateway.run("reload")
    assert gateway.json("get", "O1")["value"] is True


@pytest.mark.parametrize("keeps_links", [True, False])
def test_a_replacement_runs_the_deployed_site_from_a_copy(running, desk, folder, keeps_links):
    (desk / "one.grd").write_text(marked(2))
    running.run("deploy", desk)
    running.stop()
    running.site = shutil.copytree(running.site, folder / "new-site")
    running.data.rename(folder / "old")
    shutil.copytree(folder / "old", running.data, symlinks=keeps_links)
    shutil.rmtree(folder / "old")
    running.start().becomes("one/m", 2)
    assert running.json("status")["site_is_deployed"]


def test_no_audit_record_is_lost_while_the_archive_is_replaced(running, connect, proto):
    tags = connect(running).tags
    writer = threading.Thread(target=lambda: [
        tags.WriteTag(proto.tags.WriteTagRequest(name="t", value={"int_value": 1000 + number}))
        for number in range(200)])
    writer.start()
    for days in range(10, 20):
        running.write("polygate.toml", SITE + f'[archive]\nkeep = "{days}d"\n')
        running.run("reload")
    writer.join()
    assert sum("int_value: 1" in text for text in running.events("audit")) == 200
