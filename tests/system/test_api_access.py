"""TLS, users, tokens and roles."""

import base64
import subprocess
import threading

import grpc
import pytest

from harness import ROOT, eventually, free_port, polygate
from programs import slogic

Code = grpc.StatusCode
PASSWORD = "zehn Zeichen lang ü"
# They only read, or carry data for a call that is audited.
UNAUDITED = ("Get", "List", "Watch", "Read", "Describe", "Inspect", "Aggregate", "Authenticate",
             "BackUp", "Sync", "Upload", "UpdateTags", "AnswerWrite", "PublishEvent", "ReceiveSms",
             "SimulateSms", "Summarize", "Search", "CallGateway", "Export", "WriteBookmark")
REFUSALS = (Code.UNAUTHENTICATED, Code.PERMISSION_DENIED, Code.UNIMPLEMENTED)
OWN_REFUSALS = {
    # It is served only in a simulation.
    "SimulateSms": Code.UNIMPLEMENTED,
    # These judge the empty credentials, and the empty method, in their requests.
    "Authenticate": Code.UNAUTHENTICATED, "CallGateway": Code.UNIMPLEMENTED,
    # They are the uplink's own.
    **dict.fromkeys(("ExportRecords", "ReadBookmark", "WriteBookmark"), Code.PERMISSION_DENIED)}
ROLES = ["viewer", "operator", "engineer", "admin"]


class Door:
    """A gateway on TCP, with the certificate that it has made."""

    def __init__(self, gateway, more=""):
        self.gateway = gateway
        self.address = f"127.0.0.1:{free_port()}"
        self.certificate = gateway.data / "tls/gateway.pem"
        self.env = {"XDG_CONFIG_HOME": gateway.site.parent / "config"}
        gateway.start(f'tag = [{{ name = "t", type = "int" }}]\n{more}\n'
                      f'[api]\nlisten = "{self.address}"\n')

    def add(self, name, role):
        self.gateway.run("users", "set", name, "--role", role, "--password", input=PASSWORD)
        return self.gateway.run("tokens", "create", name).stdout.strip()

    def channel(self):
        return grpc.secure_channel(
            self.address, grpc.ssl_channel_credentials(self.certificate.read_bytes()),
            [("grpc.ssl_target_name_override", "polygate"), ("grpc.use_local_subchannel_pool", 1)])

    def run(self, *arguments, token="", **options):
        return polygate("--gateway", self.address, "--ca", self.certificate, *arguments,
                        env={**self.env, "POLYGATE_TOKEN": token}, **options)

    def fingerprint(self):
        return subprocess.check_output(
            ["openssl", "x509", "-noout", "-fingerprint", "-sha256", "-in", self.certificate],
            text=True).strip().partition("=")[2]


@pytest.fixture
def door(gateway):
    return Door(gateway)


def bearer(token):
    return [("authorization", "Bearer " + token)]


def basic(name, password=PASSWORD):
    return [("authorization", "Basic " + base64.b64encode(f"{name}:{password}".encode()).decode())]


def outcome(channel, path, metadata=None):
    """Of an empty request. A stream that stays open has been let in."""
    call = channel.unary_stream(path)(b"", metadata=metadata, timeout=2)
    try:
        next(call, None)
        return Code.OK
    except grpc.RpcError as error:
        return error.code()
    finally:
        call.cancel()


def test_no_method_answers_without_credentials_or_below_its_role(gateway, proto):
    gateway.write("p.spl", "STOP\n")
    door = Door(gateway, f"""
        program = [{{ name = "p", file = "p.spl" }}]
        sms = {{ modem = "{gateway.data}/none" }}
        serial = {{}}
        trends = {{}}
        uplink = {{ centre = "127.0.0.1:{free_port()}" }}
        collector = {{ listen = "127.0.0.1:{free_port()}" }}
        hmi = {{ listen = "127.0.0.1:{free_port()}" }}
        bacnet = {{ device = 1, listen = "127.0.0.1:{free_port()}" }}""")
    tokens = [door.add(role, role) for role in ROLES]
    methods = [method for module in vars(proto).values() if hasattr(module, "DESCRIPTOR")
               for service in module.DESCRIPTOR.services_by_name.values()
               for method in service.methods]
    declared = sum(file.read_text().count("  rpc ") for file in (ROOT / "proto").rglob("*.proto"))
    assert len(methods) == declared
    with door.channel() as channel:
        for method in methods:
            path = f"/{method.containing_service.full_name}/{method.name}"
            if method.containing_service.name == "LinkService":
                assert outcome(channel, path, bearer(tokens[-1])) == Code.UNIMPLEMENTED
                continue
            options = method.GetOptions().Extensions
            least, by_password = options[proto.access.role], options[proto.access.takes_password]
            assert least != proto.access.ROLE_UNSPECIFIED, path
            wrong_kind = bearer(tokens[-1]) if by_password else basic("admin")
            for metadata in (None, bearer(tokens[-1][:-1]), [("authorization", "x")], wrong_kind):
                assert outcome(channel, path, metadata) == Code.UNAUTHENTICATED, path
            for token in tokens[:least - 1]:
                assert outcome(channel, path, bearer(token)) == Code.PERMISSION_DENIED, path
            enough = basic(ROLES[least - 1]) if by_password else bearer(tokens[least - 1])
            code = outcome(channel, path, enough)
            assert (code if code in REFUSALS else None) == OWN_REFUSALS.get(method.name), path
            assert options[proto.access.audited] or method.name.startswith(UNAUDITED), path
        for path in ("/grpc.health.v1.Health/Check",
                     "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"):
            assert outcome(channel, path) == Code.UNAUTHENTICATED


def test_a_new_gateway_has_no_user_and_keeps_its_certificate(door):
    assert door.gateway.json("users", "list") == []
    fingerprint = door.fingerprint()
    eventually(lambda: fingerprint in door.gateway.log.read_text())
    assert door.certificate.with_suffix(".key").stat().st_mode & 0o077 == 0
    door.gateway.stop()
    door.gateway.start()
    assert door.fingerprint() == fingerprint
    with grpc.insecure_channel(door.address) as plain:
        assert outcome(plain, "/polygate.v1.GatewayService/GetStatus") == Code.UNAVAILABLE


def test_a_login_pins_the_certificate_and_saves_a_profile(door):
    def run(*arguments, **options):
        return polygate(*arguments, env=door.env, **options)

    door.add("shift", "operator")
    login = ["login", door.address, "--user", "shift", "--as", "well"]
    assert door.fingerprint() in run(*login, input=PASSWORD, status=1).stderr
    assert "another" in run(*login, "--fingerprint", "00" * 32, input=PASSWORD, status=1).stderr
    run(*login, "--fingerprint", door.fingerprint(), input=PASSWORD + "\r\n")
    assert door.address in run("profiles").stdout
    assert (door.env["XDG_CONFIG_HOME"] / "polygate/profiles/well.toml").stat().st_mode & 0o77 == 0
    door.gateway.kill()
    door.gateway.start()
    assert run("--gateway", "well", "whoami").stdout == "shift (operator)\n"
    run("--gateway", "well", "set", "t", 4)
    assert door.gateway.json("logs", "--kind", "audit")[-1]["source"] == "shift"

    run("--gateway", "well", "passwd", input=f"{PASSWORD}\nanother password\n")
    assert "polygate login well" in run("--gateway", "well", "get", "t", status=1).stderr
    run("login", "well", input="another password")
    run("logout", "well")
    assert door.gateway.json("tokens", "list") == []
    assert "no profile 'well'" in run("--gateway", "well", "status", status=2).stderr


def test_no_password_or_token_is_stored_or_logged(door):
    token = door.add("shift", "viewer")
    door.run("login", "--user", PASSWORD.replace(" ", "_"), input="wrong password", status=1)
    audit = "\n".join(door.gateway.events("audit"))
    assert 'SetUser { name: "shift"' in audit and "an unknown user" in audit
    door.gateway.stop()
    stored = b"".join(path.read_bytes() for path in door.gateway.data.glob("*.db*"))
    assert b"$argon2id$" in stored
    for secret in ("Zeichen", token[-20:]):
        assert secret.encode() not in stored and secret not in audit + door.gateway.log.read_text()


def test_guessing_is_slowed_down_and_tokens_still_work(door):
    token = door.add("shift", "viewer")
    with door.channel() as channel:
        path = "/polygate.v1.UserService/LogIn"
        assert [outcome(channel, path, basic("shift")) for _ in range(7)] == [Code.OK] * 7
        assert [outcome(channel, path, basic("shift", "guess")) for _ in range(6)] == [
            *[Code.UNAUTHENTICATED] * 5, Code.RESOURCE_EXHAUSTED]
        assert outcome(channel, path, basic("shift")) == Code.RESOURCE_EXHAUSTED
    assert door.run("get", "t", token=token).stdout == "0\n"
    assert sum("wrong password for 'shift'" in text for text in door.gateway.events("audit")) == 5


@pytest.mark.parametrize("order, code", [
    (["tokens", "revoke", "ID"], Code.UNAUTHENTICATED),
    (["users", "remove", "shift"], Code.UNAUTHENTICATED),
    (["users", "set", "shift", "--role", "viewer"], Code.PERMISSION_DENIED)])
def test_an_open_stream_ends_with_its_right(door, proto, order, code):
    token = door.add("shift", "operator")
    [listed] = door.gateway.json("tokens", "list")
    with door.channel() as channel:
        stream = proto.tags_grpc.TagServiceStub(channel).WatchTags(
            proto.tags.WatchTagsRequest(patterns=["t"]), metadata=bearer(token))
        next(stream)
        door.gateway.run(*[listed["id"] if word == "ID" else word for word in order])
        with pytest.raises(grpc.RpcError) as raised:
            next(stream)
    assert raised.value.code() == code
    door.gateway.kill()
    door.gateway.start()
    door.run("set", "t", 1, token=token, status=1)


def test_a_token_expires_and_is_only_its_owners(door):
    mine, _ = door.add("one", "engineer"), door.add("two", "viewer")
    [other] = [one["id"] for one in door.gateway.json("tokens", "list") if one["user"] == "two"]
    assert other not in door.run("tokens", "list", token=mine).stdout
    assert "no token" in door.run("tokens", "revoke", other, token=mine, status=1).stderr
    brief = door.gateway.run("tokens", "create", "one", "--for", "1s").stdout.strip()
    eventually(lambda: "expired" in door.run("whoami", token=brief, status=None).stderr)


@pytest.mark.parametrize("name, password, complaint", [
    ("local", PASSWORD, "kept for"), ("sms:duty", PASSWORD, "cannot be"),
    ("shift", "9 letters", "10 to 256"), ("shift", "x" * 257, "10 to 256")])
def test_bad_users_are_refused(gateway, name, password, complaint):
    refused = gateway.start("").run("users", "set", name, "--role", "viewer", "--password",
                                    input=password, status=1)
    assert complaint in refused.stderr and gateway.json("users", "list") == []


def test_scanner_access_levels_are_enforced(gateway):
    source = slogic('registers configuration { 01: Limit { } }\n'
                    '  registers maintenance { 01: Trim { } }')
    gateway.write("p.slogic", source.replace('Source: "allusers"', 'Source: "configusers"')
                  .replace('Controls: "allusers"', 'Controls: "adminusers"'))
    door = Door(gateway, 'program = [{ name = "p", file = "p.slogic" }]')
    tokens = {role: door.add(role, role) for role in ROLES}
    for command, least in [(["set", "p/Trim", 1], "operator"), (["set", "p/Limit", 1], "engineer"),
                           (["set", "p/m32_LM_CREG_1_Config_R1", 1], "engineer"),
                           (["inspect", "p"], "engineer"), (["diff", "p", 1], "engineer"),
                           (["restart", "p"], "admin")]:
        below = tokens[ROLES[ROLES.index(least) - 1]]
        assert f"needs the role {least}" in door.run(*command, token=below, status=1).stderr
        door.run(*command, token=tokens[least])


def test_only_an_admin_changes_the_door(door):
    engineer = door.add("works", "engineer")
    door.gateway.write("polygate.toml", "")
    assert "[api] needs the role admin" in door.run("reload", token=engineer, status=1).stderr


def test_one_users_stalled_calls_lock_nobody_else_out(door):
    idler, other = door.add("idler", "viewer"), door.add("shift", "operator")
    ended = threading.Event()

    def no_request():
        ended.wait()
        yield from ()

    with door.channel() as channel:
        method = channel.stream_stream("/polygate.v1.TagService/GetTag")
        calls = [method(no_request(), metadata=bearer(idler)) for _ in range(300)]
        try:
            eventually(lambda: sum(call.done() for call in calls) == 20)
            door.run("set", "t", 1, token=other)
        finally:
            ended.set()
