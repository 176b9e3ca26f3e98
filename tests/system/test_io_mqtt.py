"""The MQTT client against mosquitto and its command-line clients."""

import json
import socket
import subprocess

import pytest

from harness import PATIENCE, eventually, free_port, read_line

SITE = """
gateway.name = "well"
tag = [{ name = "level", type = "real", initial = 2.5, unit = "m" }, { name = "a+b", type = "int" }]
alarms.rule = [{ name = "high", tag = "level", high = 5 }]
[[mqtt.broker]]
name = "cloud"
address = "%s"
"""
PUBLISH = 'publish = [{ tags = ["level", "a+b"], interval = "0s" }]\n'


class Broker:
    def __init__(self, folder):
        self.folder = folder
        self.port = free_port()
        self.address = f"mqtt://127.0.0.1:{self.port}"
        self.processes = []

    def start(self, more=""):
        """`more` may add a second listener. The first always lets anybody in."""
        config = self.folder / "mosquitto.conf"
        config.write_text(f"user root\nper_listener_settings true\nlistener {self.port} 127.0.0.1\n"
                          f"allow_anonymous true\n{more}")
        self.processes.append(subprocess.Popen(["/usr/sbin/mosquitto", "-c", config],
                                               stderr=subprocess.DEVNULL))
        eventually(self.is_listening)
        return self

    def is_listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def stop(self):
        while self.processes:
            with self.processes.pop() as process:
                process.kill()

    def publish(self, topic, payload, *options):
        subprocess.run(["mosquitto_pub", *self.options(topic), "-s", *options], check=True,
                       input=payload if isinstance(payload, bytes) else payload.encode())

    def follow(self, topic):
        """Returns a function that gives the next payload, once the subscription stands."""
        self.publish("ready", "ready", "-r")
        process = subprocess.Popen(
            ["mosquitto_sub", *self.options("ready"), "-t", topic, "-F", "%p"],
            bufsize=0, stdout=subprocess.PIPE)
        self.processes.append(process)
        assert read_line(process) == "ready\n"
        return lambda: read_line(process).rstrip("\n")

    def options(self, topic):
        return ["-h", "127.0.0.1", "-p", str(self.port), "-q", "1", "-t", topic]


@pytest.fixture
def broker(folder):
    made = Broker(folder)
    yield made
    made.stop()


def test_tags_go_out_retained_with_quality_and_time(gateway, broker):
    gateway.start(SITE % broker.start().address + PUBLISH)
    level = broker.follow("polygate/well/tags/level")
    assert json.loads(level()) == {"value": 2.5, "quality": "good", "unit": "m",
                                   "time": gateway.json("get", "level")["time"]}
    gateway.run("set", "level", 3)
    assert json.loads(level())["value"] == 3
    gateway.run("force", "level", 3)
    assert json.loads(level())["forced"] is True
    assert json.loads(broker.follow("polygate/well/tags/a%2Bb")())["value"] == 0


def test_changes_within_the_interval_collapse_and_the_last_goes_out_at_a_stop(gateway, broker):
    level = broker.start().follow("x/tags/level")
    gateway.start(SITE % broker.address + 'prefix = "x"\n'
                  'publish = [{ tags = ["level"], interval = "1h", format = "plain", qos = 0 }]')
    assert level() == "2.5"
    for value in (3, 4):
        gateway.run("set", "level", value)
    gateway.stop()
    assert level() == "4"


def test_the_first_entry_counts_and_a_long_message_holds_no_other_back(gateway, broker):
    site = SITE.replace("tag = [", 'tag = [{ name = "a", type = "text" },') + """
        max_payload = 2000
        publish = [{ tags = ["level"], format = "plain", interval = "0s" },
                   { tags = ["a", "l*"], interval = "0s" }]"""
    level = broker.start("max_packet_size 1000").follow("polygate/well/tags/level")
    gateway.start(site % broker.address)
    assert level() == "2.5"
    gateway.run("set", "a", "x" * 2000)
    eventually(lambda: "max_payload" in gateway.get("cloud/@error"))
    gateway.run("set", "a", "x" * 1000)
    gateway.run("set", "level", 3)
    eventually(lambda: float(level()) == 3)


def test_many_tags_all_arrive(gateway, broker):
    tags = "".join(f'{{ name = "t{n}", type = "int", initial = {n} }},' for n in range(500))
    values = broker.start().follow("polygate/gateway/tags/#")
    gateway.start(f'tag = [{tags}]\n[[mqtt.broker]]\nname = "cloud"\naddress = "{broker.address}"\n'
                  'publish = [{ tags = ["t*"], format = "plain" }]')
    assert sorted(int(values()) for _ in range(500)) == list(range(500))


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_the_status_says_offline_after_any_end(gateway, broker, end):
    status = broker.start().follow("polygate/well/status")
    gateway.start(SITE % broker.address)
    assert status() == "online"
    getattr(gateway, end)()
    assert status() == broker.follow("polygate/well/status")() == "offline"


def test_alarms_and_the_latest_values_outlast_an_outage(gateway, broker, folder):
    store = f"persistence true\npersistence_location {folder}/\n"
    reader = ["mosquitto_sub", *broker.options("polygate/well/alarms"), "-c", "-i", "reader"]
    broker.start(store)
    subprocess.run([*reader, "-E"], check=True)
    gateway.start(SITE % broker.address + PUBLISH).becomes("cloud/@state", "online")
    broker.processes[0].terminate()
    broker.processes[0].wait()
    gateway.becomes("cloud/@state", "offline")
    gateway.run("set", "level", 6)
    gateway.run("ack", "high")
    broker.start(store)

    heard = subprocess.run([*reader, "-C", "4"], capture_output=True, timeout=PATIENCE).stdout
    assert [(event["fields"]["alarm_id"], event["fields"]["state"])
            for event in map(json.loads, heard.splitlines())] == [
        ("mqtt/cloud", "unacknowledged"), ("high", "unacknowledged"), ("high", "acknowledged"),
        ("mqtt/cloud", "returned")]
    level = broker.follow("polygate/well/tags/level")
    eventually(lambda: json.loads(level())["value"] == 6)


def test_subscriptions_feed_tags_whose_quality_follows(gateway, broker):
    broker.start().publish("grid/price", " 0.25\n", "-r")
    gateway.start(SITE % broker.address + """subscribe = [
        { name = "price", topic = "grid/price" },
        { name = "rain", topic = "weather", type = "bool", field = "now.rain" },
        { name = "brief", topic = "weather", field = "wind", expiry = "100ms" }]""")
    gateway.becomes("cloud/price", 0.25)
    sound = '{"now": {"rain": true}, "wind": 3}'
    for wrong in ("rain", '{"now": 1}', '{"now": {"rain": 2}}', b"\xff", "[" * 60000, "1" * 70000):
        broker.publish("weather", sound)
        gateway.becomes("cloud/rain", True)
        broker.publish("weather", wrong)
        gateway.becomes("cloud/rain", True, "bad")
    broker.publish("weather", sound)
    gateway.becomes("cloud/rain", True)
    gateway.becomes("cloud/brief", 3, "bad")
    broker.stop()
    gateway.becomes("cloud/price", 0.25, "bad")


def test_a_command_writes_a_tag_unless_it_was_retained(gateway, broker):
    broker.start().publish("set", "9", "-r")
    gateway.start(SITE % broker.address + 'subscribe = [{ topic = "set", tag = "a+b" }]')
    eventually(lambda: "retained" in gateway.get("cloud/@error"))
    for payload in ("1.5", "4"):
        broker.publish("set", payload)
    gateway.becomes("a+b", 4)
    assert gateway.events("audit") == ["writes '4' to 'a+b'"]


def test_a_silent_topic_does_not_hold_a_program_back(gateway, broker):
    gateway.write("p.grd", "read_io 2, b, 1; a = 1; end;")
    gateway.start('program = [{ name = "p", file = "p.grd", bind.AN1 = "cloud/x" }]'
                  + SITE % broker.start().address + 'subscribe = [{ name = "x", topic = "x" }]')
    gateway.becomes("p/a", 1)


@pytest.mark.parametrize("scheme", ["mqtt", "mqtts"])
def test_a_broker_that_refuses_or_never_answers(gateway, scheme):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        site = SITE % f"{scheme}://127.0.0.1:{mute.getsockname()[1]}"
        gateway.start(site + 'timeout = "100ms"')
        gateway.becomes("cloud/@error", "the broker does not answer within 100ms")
        gateway.stop()
        gateway.start(site + 'timeout = "5m"').stop()
    gateway.start()
    eventually(lambda: "refused" in gateway.get("cloud/@error"))


def certificate(folder, name):
    subprocess.run(
        ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
         "-nodes", "-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1",
         "-keyout", f"{name}.key", "-out", f"{name}.pem"],
        cwd=folder, check=True, capture_output=True)


@pytest.mark.parametrize("change, words", [
    (("", ""), None),
    (('ca_file = "broker', 'ca_file = "gateway'), "certificate verify failed"),
    (('ca_file = "broker.pem"', ""), "certificate verify failed"),
    (("127.0.0.1", "127.0.0.2"), "host name verification failed"),
    (('"right"', '"wrong"'), "not authorised"),
    (('"gateway.key"', '"none.key"'), "none.key"),
])
def test_tls_with_certificates_on_both_sides_and_a_password(gateway, broker, change, words):
    site, port = gateway.site, free_port()
    for name in ("broker", "gateway"):
        certificate(site, name)
    gateway.write("right", "sesame\r\n")
    gateway.write("wrong", "barley\n")
    subprocess.run(["mosquitto_passwd", "-b", "-c", site / "users", "well", "sesame"], check=True)
    host = "127.0.0.2" if change[0] == "127.0.0.1" else "127.0.0.1"
    broker.start(f"listener {port} {host}\ncertfile {site}/broker.pem\nkeyfile {site}/broker.key\n"
                 f"cafile {site}/gateway.pem\nrequire_certificate true\n"
                 f"password_file {site}/users\n")
    gateway.start((SITE % f"mqtts://127.0.0.1:{port}" + PUBLISH + """
        ca_file = "broker.pem"
        certificate_file = "gateway.pem"
        key_file = "gateway.key"
        username = "well"
        password_file = "right"
        """).replace(*change))
    if words:
        eventually(lambda: words in gateway.get("cloud/@error"))
    else:
        assert json.loads(broker.follow("polygate/well/tags/level")())["value"] == 2.5
