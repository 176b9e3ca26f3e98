"""`polygate new` and `polygate doctor`."""

import json
import os
import re
import socket
import time

import pytest

from harness import ROOT, eventually, free_port, polygate
from programs import STEPPERS


def test_a_new_site_passes_its_own_cases_and_serves(gateway):
    polygate("new", gateway.site)
    assert polygate("check", gateway.site).stderr == ""
    assert polygate("test", gateway.site).stdout.endswith("1 passed, 0 failed\n")
    text = (gateway.site / "polygate.toml").read_text()
    gateway.start(text.replace("8443", str(free_port()))).run("set", "tank.level", 100)
    gateway.becomes("tank.pump", True)
    assert "not an empty folder" in polygate("new", gateway.site, status=1).stderr


@pytest.mark.parametrize("dialect", STEPPERS)
def test_a_site_around_a_program_backs_its_points_and_keeps_its_bytes(folder, dialect):
    stepper = STEPPERS[dialect]
    source = stepper.source(7).replace("\n", "\r\n").encode("utf-16")
    (folder / stepper.file).write_bytes(source)
    site = folder / 'a "new" site'
    polygate("new", site, folder / stepper.file)
    assert (site / stepper.file).read_bytes() == source
    assert polygate("check", site).stdout.endswith("ok, 1 program\n")
    assert polygate("test", site).stdout.endswith("1 passed, 0 failed\n")
    assert f"{stepper.mark} = 7" in polygate("sim", site, "--for", "5s").stdout


def test_includes_come_along_and_a_program_with_errors_makes_nothing(folder):
    (folder / "WASH.INC").write_text("#define MARK 7\n")
    (folder / "p.s").write_text('#include "wash.inc"\n' + STEPPERS["hlbl"].source("MARK"))
    polygate("new", folder / "site", folder / "p.s")
    assert "p/IO0002 = 7" in polygate("sim", folder / "site", "--for", "5s").stdout
    (folder / "bad.spl").write_text("GOTO NOWHERE\n")
    assert "bad.spl:1:" in polygate("new", folder / "other", folder / "p.s", folder / "bad.spl",
                                    status=1).stderr
    assert not (folder / "other").exists()


def test_programs_take_options_and_their_clashes_are_told(folder):
    examples = ROOT / "examples/well-site"
    assert "O1" in polygate("new", folder / "two", *examples.glob("*.grd")).stderr
    (folder / "p.esl").write_text("PROCEDURE Note\nEND Note\n"
                                  "BEGIN\nON CHANGE U.In GOTO Note\nEND\n")
    assert "server = true" in polygate("new", folder / "a", folder / "p.esl", status=1).stderr
    polygate("new", folder / "a", folder / "p.esl", "--option", "server=true")
    assert polygate("check", folder / "a").stdout.endswith("ok, 1 program\n")


def examine(gateway, *more, status):
    found = json.loads(polygate("doctor", gateway.site, "--data", gateway.data, "--json", *more,
                                status=status).stdout)
    return "\n".join(f"{one['subject']} {one['grade']}: {one['text']}" for one in found)


def test_the_doctor_names_a_site_that_is_not_there(folder):
    said = polygate("doctor", folder / "none", "--data", folder, status=1).stderr
    assert f"there is no site {folder}/none" in said


def test_the_doctor_finds_what_would_keep_a_gateway_from_working(gateway):
    gateway.start("").stop()
    os.utime(gateway.data / "history.db", 2 * (time.time() + 7230,))
    gateway.data.chmod(0o755)
    gateway.write("password", "secret").chmod(0o644)
    free = free_port()
    with socket.create_server(("127.0.0.1", 0)) as tcp, socket.socket(
            type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        gateway.write("polygate.toml", f"""
            api.listen = "127.0.0.1:{tcp.getsockname()[1]}"
            hmi.listen = "127.0.0.1:{free}"
            bacnet = {{ device = 1, listen = "127.0.0.1:{udp.getsockname()[1]}" }}
            archive.quota_bytes = {1 << 44}
            modbus.server = [{{ name = "s", listen = "rtu:///dev/polygate-none?baud=9600" }}]
            [[mqtt.broker]]
            name = "b"
            address = "mqtt://127.0.0.1:1"
            username = "u"
            password_file = "password"
            """)
        report = examine(gateway, status=1)
    for expected in ("ports error: [api] cannot listen", "ports error: [bacnet] cannot listen",
                     f"ports ok: [hmi] can listen on 127.0.0.1:{free}",
                     "permissions error: /dev/polygate-none cannot be opened",
                     f"every user can read {gateway.data}",
                     f"every user can read {gateway.site}/password",
                     "clock error: it is 2h behind", "'quota_bytes' is more than there is",
                     "gateway warning: cannot reach"):
        assert expected in report


def test_a_running_gateway_is_well_although_it_holds_its_ports(gateway):
    gateway.start(f'api.listen = "127.0.0.1:{free_port()}"')
    assert "gateway ok: gateway is running" in examine(gateway, status=0)
    gateway.write("polygate.toml", "[[broken")
    assert "site error" in examine(gateway, status=1)


def test_a_slip_in_the_unused_folder_is_found_but_does_not_stop_a_deployed_site(gateway, folder):
    (folder / "sent").mkdir()
    (folder / "sent/polygate.toml").write_text('tag = [{ name = "t", type = "int", initial = 7 }]')
    gateway.start("").run("deploy", folder / "sent")
    gateway.stop()
    gateway.write("polygate.toml", "[[broken")
    assert f"site error: {gateway.site}" in examine(gateway, status=1)
    assert gateway.start().get("t") == 7


def test_the_doctor_examines_the_site_that_would_start(gateway, folder):
    sent, own = free_port(), free_port()
    (folder / "sent").mkdir()
    (folder / "sent/polygate.toml").write_text(f'api.listen = "127.0.0.1:{sent}"')
    gateway.start("").run("deploy", folder / "sent", "--cold")
    eventually(lambda: gateway.json("status").get("site_is_deployed"))
    gateway.stop()
    assert f"can listen on 127.0.0.1:{sent}" in examine(gateway, status=0)
    gateway.write("polygate.toml", f'api.listen = "127.0.0.1:{own}"')
    report = examine(gateway, status=0)
    assert f"can listen on 127.0.0.1:{own}" in report and f":{sent}" not in report


def test_the_doctor_finds_a_port_given_twice_and_a_pin_that_all_can_read(gateway):
    address = f"127.0.0.1:{free_port()}"
    gateway.write("polygate.toml", f"""
        api.listen = "{address}"
        hmi.listen = "{address}"
        sms = {{ modem = "./modem", sim_pin = "4455" }}""").chmod(0o644)
    report = examine(gateway, status=1)
    assert f"cannot listen on {address}: address already in use" in report
    assert f"every user can read {gateway.site}/polygate.toml" in report


@pytest.mark.parametrize("site", [
    *(f'mqtt.broker = [{{ name = "b", address = "mqtt://{address}" }}]' for address in (
        "u:hush/x@127.0.0.1", "hush@127.0.0.1", "u:p@hush@127.0.0.1", "127.0.0.1?password=hush")),
    'sms = { modem = "./modem?pin=918273", sim_pin_file = "918273" }',
    "sms = { simpin = 918273, puk = [918273], contact = [{ pin_file = 918273 }] }"])
def test_the_bundle_has_no_secret_that_was_written_in_the_wrong_place(gateway, folder, site):
    gateway.write("polygate.toml", site)
    examine(gateway, "--bundle", folder / "b", status=1)
    assert not re.search("hush|918273", (folder / "b").read_text())


def test_a_database_password_with_a_slash_is_not_quoted(gateway, folder):
    gateway.start(f"""[collector]
        listen = "127.0.0.1:{free_port()}"
        database = "postgresql://u:hush/x@/d?host={folder}"
        """)
    assert "write / as %2F" in examine(gateway, "--bundle", folder / "b", status=1)
    assert "hush" not in (folder / "b").read_text()


def test_the_bundle_has_no_sms_and_no_pin_that_was_written_as_a_number(gateway, folder, cell):
    gateway.start(f'sms.modem = "{folder}/modem"').becomes("sms/@state", "online")
    cell.text("hush-text", "07700900555")
    eventually(lambda: "hush-text" in "".join(gateway.events("log")))
    gateway.write("polygate.toml", 'sms = { sim_pin = 4455, contact = [{ pin = 918273 }] }')
    examine(gateway, "--bundle", folder / "b", status=1)
    assert not re.search(r"hush|7700900555|: (4455|918273)", (folder / "b").read_text())


def test_the_bundle_does_not_name_who_has_forced_a_tag(gateway, folder):
    gateway.start('tag = [{ name = "t", type = "int" }]').run("force", "t", 1)
    gateway.run("release", "t")
    eventually(lambda: "no longer forced" in "".join(gateway.events("log")))
    examine(gateway, "--bundle", folder / "b", status=0)
    log = json.dumps(json.loads((folder / "b").read_text())["log"])
    assert "no longer forced" in log and "local" not in log


def test_the_bundle_has_no_secret(gateway, folder):
    gateway.write("pin", "48151623").chmod(0o600)
    gateway.start(f"""
        # hush-comment
        tag = [{{ name = "code", type = "int", initial = 20252025 }},
               {{ name = "t", type = "text" }}]
        program = [{{ name = "p", dialect = "esl", source = 'LOG "hush-source"' }}]
        api.listen = "127.0.0.1:{free_port()}"
        [collector]
        listen = "127.0.0.1:{free_port()}"
        database = "postgresql://u:hush-database@/d?host={folder}"
        [sms]
        modem = "{folder}/none"
        contact = [{{ name = "duty", number = "+15550100", role = "operator", pin_file = "pin" }},
                   {{ name = "b", number = "+15550101", role = "operator", pin = "31415926" }}]""")
    gateway.run("users", "set", "works", "--role", "admin", "--password", input="hush-password")
    token = gateway.run("tokens", "create", "works").stdout.strip()
    gateway.run("set", "t", "hush-value")
    assert "the plugin collector has failed" in examine(gateway, "--bundle", folder / "b", status=1)

    text = (folder / "b").read_text()
    key = (gateway.data / "tls/gateway.key").read_text().splitlines()[1]
    for secret in ("hush", "48151623", "31415926", "20252025", "555010", token, key):
        assert secret not in text
    bundle = json.loads(text)
    assert bundle["site"]["sms"]["contact"][0]["name"] == "duty"
    assert bundle["programs"]["programs"][0]["name"] == "p" and bundle["findings"]
    assert any("started" in event["text"] for event in bundle["log"]["events"])
    assert (folder / "b").stat().st_mode & 0o077 == 0
