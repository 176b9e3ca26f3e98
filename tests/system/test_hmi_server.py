"""The web server, as clients other than the pages see it. tests/hmi has those in a browser."""

import base64
import contextlib
import http.client
import json
import re
import socket
import ssl

import pytest
import websocket
from prometheus_client.parser import text_string_to_metric_families

from harness import PATIENCE, eventually, free_port, polygate
from programs import COUNTER

PASSWORD = "ten letters"
BASIC = {"Authorization": "Basic " + base64.b64encode(f"shift:{PASSWORD}".encode()).decode()}


class Web:
    def __init__(self, gateway):
        self.gateway, self.port = gateway, free_port()
        self.origin = f"https://127.0.0.1:{self.port}"
        gateway.write("p.grd", COUNTER)
        gateway.start(f"""
            tag = [{{ name = 'a"b\\c', type = "real", initial = 2.5, unit = "m" }}]
            program = [{{ name = "p", file = "p.grd" }}]
            [hmi]
            listen = "127.0.0.1:{self.port}"
            metrics = ["a*", "*c"]
            """)
        self.tls = ssl.create_default_context(cafile=gateway.data / "tls/gateway.pem")
        self.bearer = self.add("shift")

    def add(self, name):
        self.gateway.run("users", "set", name, "--role", "operator", "--password", input=PASSWORD)
        return {"Authorization": "Bearer " + self.gateway.run("tokens", "create", name).stdout[:-1]}

    def ask(self, path, headers=None, method="GET"):
        client = http.client.HTTPSConnection("127.0.0.1", self.port, context=self.tls,
                                             timeout=PATIENCE)
        with contextlib.closing(client):
            client.request(method, path, headers=headers or {})
            response = client.getresponse()
            response.text = response.read().decode()
        return response

    def socket(self, headers=None, origin=None):
        plain = socket.create_connection(("127.0.0.1", self.port), PATIENCE)
        return websocket.create_connection(
            f"wss://127.0.0.1:{self.port}/socket", origin=origin or self.origin,
            header=self.bearer if headers is None else headers,
            socket=self.tls.wrap_socket(plain, server_hostname="127.0.0.1"))


@pytest.fixture
def web(gateway):
    return Web(gateway)


def answer(channel, line):
    channel.send(line)
    return next(one for one in iter(channel.recv, "") if one.startswith(line.split()[0] + " "))


def test_pages_have_a_strict_policy_and_nothing_from_elsewhere(web):
    index = web.ask("/")
    policy = index.getheader("Content-Security-Policy")
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
    assert not re.search(r"unsafe|\*|https?:|data:", policy)
    assert index.getheader("X-Content-Type-Options") == "nosniff"
    for path in re.findall(r'(?:src|href)="(.*?)"', index.text):
        assert web.ask(path).status == 200


@pytest.mark.parametrize("path", [
    "/../polygate.toml", "/%2e%2e/state.db", "//etc/passwd", "/tls/gateway.key", "/..\\lock",
    "/%00"])
def test_no_file_is_served(web, path):
    assert web.ask(path, web.bearer).status == 404


def test_another_sites_page_can_do_nothing(web):
    cookie = web.ask("/sign-in", {**BASIC, "Origin": web.origin}, "POST").getheader("Set-Cookie")
    assert cookie.startswith("__Host-") and cookie.endswith("Secure; HttpOnly; SameSite=Strict")
    session = {"Cookie": cookie.partition(";")[0]}
    for origin in ("https://127.0.0.1:1", web.origin.replace("https", "http"), "null"):
        for path in ("/sign-in", "/sign-out", "/password", "/link"):
            assert web.ask(path, {**session, "Origin": origin}, "POST").status == 403
        with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
            web.socket(session, origin)
    assert web.ask("/sign-out", session, "POST").status == 403
    assert json.loads(web.ask("/session", session).text)["name"] == "shift"


def test_a_socket_takes_a_token_and_ends_with_it(web):
    for headers in ({}, BASIC, {"Authorization": "Bearer x"}):
        with pytest.raises(websocket.WebSocketBadStatusException, match="401"):
            web.socket(headers)
    channel = web.socket()
    assert '"name":"shift"' in answer(channel, "1 GetIdentity {}")
    web.gateway.run("users", "remove", "shift")
    with pytest.raises((websocket.WebSocketException, OSError, StopIteration)):
        answer(channel, "2 GetIdentity {}")


def test_bad_calls_get_their_codes(web):
    channel = web.socket()
    for number, (call, code) in enumerate([
            ("Nothing {}", 12), ("GetTag {", 3), ('GetTag {"nmae": "a"}', 3), ("LogIn {}", 16),
            ('GetTag {"name": "x"}', 5), ("ListUsers {}", 7), ("GetTag " + "[" * 100_000, 3),
            ("WatchTags " + json.dumps({"patterns": [""] * 60_000}), 8)], 1):
        assert answer(channel, f"{number} {call}").startswith(f"{number} end {code} ")
    watches = [answer(channel, f'{number} WatchTags {{"patterns": ["a*"]}}').split()[1]
               for number in range(20, 27)]
    assert watches == ["data"] * 6 + ["end"]


def test_an_order_that_comes_late_is_refused(web):
    channel = web.socket()
    signs = (line.split()[3] for line in iter(channel.recv, "") if line.startswith("0 time"))
    order = ' ControlProgram {"name": "p", "action": "PROGRAM_ACTION_STOP"}'
    stamp = int(next(signs))
    channel.send(f"0 seen {stamp - 10_001}")
    assert answer(channel, "1" + order).startswith("1 end 4 ")
    assert web.gateway.get("p/@state") == "running"
    channel.send(f"0 seen {next(signs)}")
    assert " data " in answer(channel, "2" + order)


def test_slow_and_numerous_clients_lock_nobody_out(web):
    channel = web.socket()
    with contextlib.ExitStack() as held:
        for number in range(400):
            idler = held.enter_context(socket.create_connection(
                ("127.0.0.1", web.port), PATIENCE, ("127.0.0.2", 0)))
            if number % 10 == 0:
                held.enter_context(web.tls.wrap_socket(idler, server_hostname="127.0.0.1")).send(
                    b"GET / HTTP/1.1\r\nHost: slow")
        assert web.ask("/sign-in", {**BASIC, "Origin": web.origin}, "POST").status == 200
        assert " data " in answer(channel, "1 GetStatus {}")

        for _ in range(11):
            held.callback(web.socket().shutdown)
        with pytest.raises(websocket.WebSocketBadStatusException, match="429"):
            web.socket()
        assert " data " in answer(web.socket(web.add("other")), "1 GetStatus {}")
        web.gateway.stop()


def test_prometheus_reads_the_metrics(web):
    assert web.ask("/metrics").status == 401
    web.gateway.run("stop", "p")
    web.gateway.run("force", 'a"b\\c', 4)
    samples = [sample for family in text_string_to_metric_families(
        web.ask("/metrics", web.bearer).text) for sample in family.samples]

    def values(name, **labels):
        return [one.value for one in samples
                if one.name == "polygate_" + name and labels.items() <= one.labels.items()]

    assert values("tag_value", tag='a"b\\c', unit="m") == [4] and values("forced_tags") == [1]
    assert values("program_state", program="p", state="stopped") == [1]
    assert values("program_scans_total") == [web.gateway.programs()["p"]["scans"]]
    assert sum(values("active_alarms")) == 1 and values("plugin_up", plugin="hmi") == [1]


def test_health_needs_no_token_and_plain_http_gets_a_hint(web):
    assert (web.ask("/healthz").status, web.ask("/healthz", method="HEAD").status) == (200, 200)
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", web.port)) as client:
        client.request("GET", "/")
        assert b"https://" in client.getresponse().read()


def test_a_port_in_use_stops_nothing_else_and_is_tried_again(gateway):
    with socket.create_server(("127.0.0.1", 0)) as other:
        gateway.start(f'[hmi]\nlisten = "127.0.0.1:{other.getsockname()[1]}"\n')
        assert "hmi/plugin" in gateway.run("alarms").stdout
    eventually(lambda: "the pages are at" in gateway.log.read_text())


@pytest.mark.parametrize("widget, status, complaint", [
    ('type = "dial", tag = "t"', 1, "gauge"),
    ('type = "gauge", tag = "t"', 1, "'max' is missing"),
    ('type = "tank", tag = "t", min = 5, max = 1', 1, "in this order"),
    ('type = "lamp", tag = "t", max = 1', 1, "unknown key 'max'"),
    ('type = "trend", tags = []', 1, "1 to 8"),
    ('type = "value", tag = "t*"', 1, "no patterns"),
    ('type = "value", tag = "u"', 0, "there is no tag 'u'"),
    ('type = "switch", tag = "t"', 0, "holds no number")])
def test_mistakes_in_a_screen_are_named(gateway, widget, status, complaint):
    gateway.write("polygate.toml", 'tag = [{ name = "t", type = "text" }]\n'
                  f'[[hmi.screen]]\nname = "One"\nwidgets = [{{ {widget} }}]\n')
    assert complaint in polygate("check", gateway.site, status=status).stderr
