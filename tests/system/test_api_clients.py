"""The examples in other languages, plugins in other processes, and the shell's completion."""

import shutil
import subprocess
import sys
from pathlib import Path

import grpc
import pytest

from harness import PATIENCE, POLYGATE, ROOT, environment, eventually, free_port, polygate
from programs import COUNTER

CLIENTS = ROOT / "examples/clients"
Code = grpc.StatusCode
WALK = """version 1
b is 42
an error on line 1
a would be kept: yes
version 2
b is 63
b is 42
"""


@pytest.fixture
def python_env(proto):
    return environment(PYTHONPATH=Path(proto.tags.__file__).parents[2])


@pytest.mark.parametrize("language", ["Python", "Node"])
def test_the_walkthrough(gateway, folder, python_env, language):
    address = f"127.0.0.1:{free_port()}"
    gateway.start(f'[api]\nlisten = "{address}"\n')
    gateway.run("users", "set", "works", "--role", "engineer", "--password", input="ten letters")
    (folder / "node_modules").symlink_to(ROOT / "tests/peers/node_modules")
    command = {"Python": [sys.executable, CLIENTS / "walkthrough.py"],
               "Node": ["node", shutil.copy(CLIENTS / "walkthrough.mjs", folder), ROOT / "proto"]}
    printed = subprocess.check_output(
        [*command[language], address, gateway.data / "tls/gateway.pem", "works"],
        input="ten letters\n", text=True, env=python_env, timeout=4 * PATIENCE)
    assert printed == WALK and WALK in (ROOT / "docs/api.md").read_text()
    assert gateway.programs() == {} and gateway.json("tokens", "list") == []


def test_a_plugin_in_python_owns_tags_and_follows_events(gateway, python_env):
    gateway.start("""
        tag = [{ name = "t", type = "int" }]
        [[program]]
        name = "p"
        dialect = "exemys"
        source = "read_io 2,a,1; end;"
        bind = { AN1 = "beacon/brightness" }
        """)
    with subprocess.Popen([sys.executable, CLIENTS / "beacon_plugin.py", gateway.address],
                          env=python_env) as plugin:
        try:
            gateway.becomes("p/a", 50)
            gateway.run("set", "beacon/brightness", 80)
            gateway.becomes("p/a", 80)
            assert "0 to 100" in gateway.run("set", "beacon/brightness", 101, status=1).stderr
            gateway.run("force", "t", 1)
            gateway.becomes("beacon/alarms", 1)
        finally:
            plugin.kill()
    eventually(lambda: "bus:beacon/gone" in gateway.run("alarms").stdout)
    assert gateway.json("tags", "beacon/*") == []


def refusal(call):
    with pytest.raises(grpc.RpcError) as raised:
        next(call())
    return raised.value.code()


def test_a_plugins_mistakes_are_refused_whole(gateway, connect, proto):
    gateway.write("p.grd", COUNTER)
    bus = connect(gateway.start('program = [{ name = "p", file = "p.grd" }]')).bus
    tags = [{"name": name, "type": "VALUE_TYPE_INT", "writable": True} for name in "ab"]
    stream = bus.Attach(proto.bus.AttachRequest(name="x", tags=tags))
    session = next(stream).session
    for name, its_tags, code in [
            ("x", [], Code.ALREADY_EXISTS), ("p", [], Code.ALREADY_EXISTS),
            ("y", tags * 2, Code.ALREADY_EXISTS), ("a/b", [], Code.INVALID_ARGUMENT),
            ("y", [{"name": "a"}], Code.INVALID_ARGUMENT),
            ("y", tags * 501, Code.INVALID_ARGUMENT)]:
        request = proto.bus.AttachRequest(name=name, tags=its_tags)
        assert refusal(lambda: bus.Attach(request)) == code

    update = proto.bus.UpdateTagsRequest(session=session)
    update.readings["a"].value.int_value = 1
    update.readings["b"].value.text_value = "many"
    assert refusal(lambda: bus.UpdateTags(update)) == Code.INVALID_ARGUMENT
    assert gateway.quality("x/a") == "bad" and gateway.json("tags", "y/*") == []
    forged = proto.bus.PublishEventRequest(session=session, kind="EVENT_KIND_AUDIT", text="x")
    assert refusal(lambda: bus.PublishEvent(forged)) == Code.INVALID_ARGUMENT
    assert "has not answered" in gateway.run("set", "x/a", 1, status=1).stderr

    for clears in (False, True):
        bus.PublishEvent(proto.bus.PublishEventRequest(
            session=session, kind="EVENT_KIND_ALARM", alarm="hot", text="too hot", clears=clears))
        eventually(lambda: [one["active"] for one in gateway.json("alarms")] == [not clears])


@pytest.mark.parametrize("line, offered", [
    ("polygate roll", ["rollback", "rollout"]),
    ("polygate users re", ["remove"]),
    ("polygate deploy x --dr", ["--dry-run"]),
    ("polygate restart ", ["pump"]),
    ("polygate --json get ta", ["ta\\$\\(x\\)", "tank"]),
    ("polygate get A:", ["B"]),
    ("polygate get pump/@sta", ["@state"]),
    ("polygate deploy ", [])])
def test_bash_completes_verbs_options_and_names(gateway, line, offered):
    gateway.write("p.grd", COUNTER)
    gateway.start('program = [{ name = "pump", file = "p.grd" }]\n'
                  'tag = [{ name = "tank", type = "int" }, { name = "ta$(x)", type = "int" },'
                  '{ name = "A:B", type = "int" }]')
    setup = polygate("completion").stdout
    *_, before, word = line.replace(":", " : ").replace("@", " @").split(" ")
    # What bash does for a command that is registered with -C.
    script = f'{setup}eval "set -- $(complete -p polygate)"; $5 polygate "{word}" "{before}"'
    printed = subprocess.check_output(["bash", "-c", script], text=True, env=environment(
        PATH=f"{POLYGATE.parent}:/usr/bin", POLYGATE_GATEWAY=gateway.address, COMP_LINE=line,
        COMP_POINT=len(line)))
    assert printed.splitlines() == offered
