"""Who may deliver what, and what the centre makes of it."""

import gzip
import math
import os
import re
import time

import grpc
import pytest
import zstandard

from fleet import ALL_TIME, TANK, on_both, on_postgres
from harness import ROOT, eventually
from link_peer import LinkPeer, block, frame
from moved_clock import MovedClock

Code = grpc.StatusCode


@pytest.fixture
def peer(fleet, proto):
    made = LinkPeer(fleet, proto, "peer")
    made.enrol(fleet.invite("peer"))
    yield made
    made.channel.close()


def refusal(action):
    with pytest.raises(grpc.RpcError) as caught:
        action()
    return caught.value.code(), caught.value.details()


@on_both
def test_a_repeated_batch_is_stored_once_and_a_gap_is_refused(fleet, peer):
    assert not peer.connect().trail
    first = {"tag": 2, "name": "n", "block": block([7, 8, -9])}
    for _ in range(2):
        peer.deliver(1, first, events=[{"sequence": 1, "kind": 1, "severity": 1, "text": "once"}])
    peer.deliver(2, {"tag": 2, "first": 2, "block": block([-9, 10], 1_002_000)})
    assert refusal(lambda: peer.deliver(4))[0] == Code.FAILED_PRECONDITION
    assert fleet.samples("peer", "n") == [
        (1_000_000_000 + 1_000_000 * n, value, "good") for n, value in enumerate([7, 8, -9, 10])]
    assert fleet.journal("peer") == [(0, 1, "log", "once")]
    holding = peer.connect()
    assert ([mark.serial for mark in holding.trail], holding.position.samples) == ([2], [0, 4])


@on_both
def test_bad_deliveries_are_refused_whole_and_block_nobody(fleet, peer):
    site = fleet.add_site("north")
    good = {"tag": 1, "name": "n", "block": block([1])}
    full = {"tag": 1, "block": block(1024 * [0])}
    endless = zstandard.ZstdCompressor().compressobj()
    for content, reason in (
            (b"", "no sound zstd frame"),
            (os.urandom(100), "no sound zstd frame"),
            (peer.delivery(1, good)[:-1], "no sound zstd frame"),
            (frame(bytes(1 << 28)), "at most 4 MiB"),
            (endless.compress(bytes(1 << 28)) + endless.flush(), "at most 4 MiB"),
            (os.urandom(5 << 20), "larger than max"),
            (frame(b"\xff\xff"), "not a valid"),
            (frame(b"\x22\x00" * 1_000_000), "at most 300000 fields"),
            (peer.delivery(1, good, {"tag": 1, "block": b"\x05\x01"}), "refused a delivery"),
            (peer.delivery(1, good, {"tag": 2, "block": block([1])}), "must have its name"),
            (peer.delivery(1, good, {**good, "tag": 0}), "a tag's id"),
            (peer.delivery(1, good, {**good, "tag": 1 << 31}), "a tag's id"),
            (peer.delivery(1, good, {**good, "first": 1 << 63}), "too high"),
            (peer.delivery(1, good, *100 * [full]), "at most 100000 samples"),
            (peer.delivery(1, good, events=2001 * [{}]), "at most 2000 events"),
            (peer.delivery(1, good, line=0), "needs a line")):
        peer.connect()
        assert reason in refusal(lambda: peer.send_frame(content))[1]
    assert fleet.samples("peer", "n") == []
    assert "collector/refused:peer" in fleet.centre.run("alarms").stdout

    # gRPC's own compression would expand without a limit.
    assert len(gzip.compress(bytes(1 << 26))) < 1 << 20
    assert refusal(lambda: (peer.connect(grpc.Compression.Gzip), peer.send_frame(bytes(1 << 26))))[
        0] == Code.UNIMPLEMENTED
    site.run("set", "level", 61)
    fleet.await_copy(site, "level")
    peer.connect()
    peer.deliver(1, good, *97 * [full])
    assert len(site.link.attempts) == 2


def test_a_token_works_once_and_for_a_time(fleet, proto):
    first, second = (LinkPeer(fleet, proto, name) for name in ("first", "second"))
    token = fleet.invite("north")
    assert fleet.listed("north")["state"] == "invited"
    assert first.enrol(token) == first.enrol(token)
    assert refusal(lambda: second.enrol(token))[0] == Code.UNAUTHENTICATED
    assert refusal(lambda: first.enrol(fleet.invite("south")))[0] == Code.ALREADY_EXISTS
    outdated, brief = fleet.invite("south"), fleet.invite("south", "--for", "1s")
    time.sleep(1.1)
    for late in (outdated, brief):
        assert refusal(lambda: second.enrol(late))[0] == Code.UNAUTHENTICATED
    assert token[64:] not in str(fleet.sql("SELECT * FROM gateways"))


def test_no_gateway_can_act_as_another(fleet, proto):
    site = fleet.add_site("north")
    fleet.await_copy(site, "level")
    # Its certificate bears the other's name, and so does the pass that it shows.
    twin, stranger = LinkPeer(fleet, proto, "north"), LinkPeer(fleet, proto, "stranger")
    own = twin.enrol(fleet.invite("south"))
    forged = type(own)(name="north", issued=own.issued, seal=own.seal)
    for shown in (own, forged, None):
        assert refusal(lambda: stranger.connect(**{"pass": shown}))[0] == Code.UNAUTHENTICATED
    twin.connect(**{"pass": forged})
    twin.deliver(1, {"tag": 1, "name": "level", "block": block([666])})
    assert (fleet.values("north", "level"), fleet.values("south", "level")) == ([50], [666])

    assert refusal(lambda: next(twin.stub.Forward(iter([]), **twin.hello())))[
        0] == Code.PERMISSION_DENIED
    assert refusal(lambda: next(twin.stub.Answer(iter([]), **twin.hello(call=1))))[
        0] == Code.NOT_FOUND
    with twin.open_channel() as anonymous:
        assert refusal(lambda: next(proto.link_grpc.LinkServiceStub(anonymous).Connect(
            iter([]), **twin.hello())))[0] == Code.UNAVAILABLE


@on_both
def test_a_revoked_gateway_is_shut_out_until_it_enrols_anew(fleet):
    holder = fleet.centre
    site = fleet.add_site("north")
    asker = fleet.add_collector() if fleet.postgres else holder
    site.run("set", "level", 5)
    fleet.await_copy(site, "level")
    asker.run("fleet", "revoke", "north")
    site.run("set", "level", 6)
    eventually(lambda: "has revoked" in site.get("uplink/@error"))
    assert "is revoked" in holder.run("--via", "north", "status", status=1).stderr
    assert asker.json("fleet", "list") == asker.json("fleet", "alarms") == []
    assert fleet.listed("north")["state"] == "revoked"
    assert fleet.values("north", "level") == [50, 5]
    fleet.enrol(site)
    fleet.await_copy(site, "level")


@on_both
def test_a_silent_gateway_is_an_alarm_until_it_is_back(fleet):
    centre = fleet.add_collector(silent_after="1s")
    site = fleet.add_site("north", keep_alive="200ms")

    def alarm():
        return {one["id"]: one for one in centre.json("alarms")}.get("collector/silent:north", {})

    site.link.stall()
    eventually(lambda: alarm().get("active"))
    assert fleet.listed("north")["state"] == "silent"
    count = alarm()["count"]
    centre.stop()
    centre.start()
    assert (alarm()["active"], alarm()["count"]) == (True, count)
    site.link.mend()
    eventually(lambda: not alarm()["active"])
    eventually(lambda: fleet.listed("north")["state"] == "online")


@on_both
def test_values_of_all_types_come_back_as_the_gateway_has_them(fleet):
    values = {"bool": ["true"], "int": [2 ** 63 - 1, -2 ** 53 - 1, 7],
              "real": [0.1, "-0.0", "nan", "inf", "-inf", 1e300, 5e-324],
              "text": ["'; DROP TABLE samples; --", "é𝄞\n\\ $1", "12"],
              "time": ["2040-01-02T03:04:05.678901Z"]}
    site = fleet.add_site("north", 'archive.tags = ["a.*"]\n' + "".join(
        f'[[tag]]\nname = "a.{kind}"\ntype = "{kind}"\n' for kind in values))
    for kind, some in values.items():
        for value in some:
            site.run("set", f"a.{kind}", "--", value)
    site.stop()
    site.start()
    for kind in values:
        own = site.run("history", f"a.{kind}", "--gaps", "--csv").stdout
        assert ",gap" in own
        eventually(lambda: re.sub(",(north|gateway),", ",", fleet.centre.run(
            "fleet", "history", f"a.{kind}", "--gaps", "--csv").stdout) == own)
    assert "no aggregates" in fleet.centre.run(
        "fleet", "history", "a.text", "--points", 5, status=1).stderr


@on_both
def test_a_text_with_nul_and_a_time_beyond_reason_are_stored(fleet, peer):
    peer.connect()
    peer.deliver(1, {"tag": 1, "name": "n\0", "block": block([1], 9 * 10 ** 15)},
                 events=[{"sequence": 1, "kind": 99, "text": "a\0b", "time": {"seconds": -10 ** 12},
                          "fields": [{"name": "x", "value": {"text_value": "\0"}}]}])
    event, = fleet.centre.json("fleet", "logs")
    assert (event["kind"], event["text"], event["fields"]) == ("unknown", "a␀b", {"x": "\0"})
    assert fleet.centre.json("fleet", "history", "n␀", *ALL_TIME)[0]["time"].startswith("9999-")


@on_both
def test_history_pages_and_aggregates_across_gateways(fleet, peer, proto):
    other = LinkPeer(fleet, proto, "other")
    other.enrol(fleet.invite("other", "--label", "side=west"))
    numbers = [n * n % 101 for n in range(12_000)]
    for sender, factor in ((peer, 1), (other, 2)):
        sender.connect()
        sender.deliver(1, *({"tag": 1, "name": "n", "first": at, "block": block(
            [factor * n for n in numbers[at:at + 1000]], 1000 * at)}
                            for at in range(0, 12_000, 1000)))
    period = ("--from", "1970-01-01T00:00:00Z", "--to", "1970-01-01T04:00:00Z")
    rows = fleet.centre.json("fleet", "history", "n", "--on", "p*", *period)
    assert [row["value"] for row in rows] == numbers

    hours = fleet.centre.json("fleet", "history", "n", *period, "--every", "1h")
    assert [hour["gateway"] for hour in hours] == 4 * ["other"] + 4 * ["peer"]
    for at, hour in enumerate(hours[4:7]):
        assert math.isclose(hour["mean"], sum(numbers[3600 * at:3600 * (at + 1)]) / 3600)
        assert math.isclose(hours[at]["mean"], 2 * hour["mean"])
    # Nothing is known beyond what has been delivered.
    assert hours[7]["seconds"] == 12_000 - 3 * 3600 - 1
    assert "other" in fleet.centre.run(
        "fleet", "history", "n", "--label", "side=west", *period, "--plot").stdout
    assert "fleet tags" in fleet.centre.run("fleet", "history", "m", status=1).stderr


@on_both
def test_log_search(fleet, peer):
    site = fleet.add_site("north", labels=["side=north"])
    site.run("set", "note", "100% Sure")
    peer.connect()
    peer.deliver(1, events=[{"sequence": n, "kind": 2, "severity": 1, "source": "p",
                             "text": f"line {n}", "time": {"seconds": n // 7}}
                            for n in range(1, 1501)])
    fleet.await_copy(site)

    def texts(*options):
        return [event["text"] for event in fleet.centre.json("fleet", "logs", *options)]

    assert texts("--on", "peer", *ALL_TIME) == [f"line {n}" for n in range(1, 1501)]
    assert texts("--kind", "message", "-n", 2) == ["line 1499", "line 1500"]
    assert texts("LINE 77", "--source", "p", "--to", "1970-01-01T00:00:30Z") == ["line 77"]
    assert len(texts("0% sure", "--label", "side=north")) == 1
    assert texts("l%1") == texts("l_ne") == texts("line", "--label", "side=north") == []


@on_both
def test_labels_choose_gateways(fleet):
    centre = fleet.centre
    fleet.invite("a_1", "--label", "kind=well", "--label", "side=Süd")
    fleet.invite("ab1", "--label", "kind=well")
    assert centre.json("fleet", "label", "ab1", "kind=", "side=Süd") == {"side": "Süd"}

    def names(*options):
        return [gateway["name"] for gateway in centre.json("fleet", "list", *options)]

    assert names("--label", "side=Süd") == names("--on", "a?1") == ["a_1", "ab1"]
    assert names("--label", "side=Süd", "--label", "kind=well") == names("--on", "a_*") == ["a_1"]
    for arguments, reason in ((["invite", "North"], "cannot be a gateway's name"),
                              (["invite", 64 * "a"], "1 to 63"),
                              (["invite", "a", "--for", "400d"], "366d"),
                              (["label", "ab1", "A=1"], "label's key"),
                              (["label", "ab1", *(f"k{n}=1" for n in range(32))], "at most 32"),
                              (["alarms", "--on", "a_1", "--on", "a_2"], "no gateway 'a_2'"),
                              (["revoke", "nobody"], "no gateway 'nobody'")):
        assert reason in centre.run("fleet", *arguments, status=1).stderr
    assert names() == ["a_1", "ab1"]


@on_both
def test_retention_goes_by_age_and_spares_what_has_just_arrived(fleet, proto):
    centre = fleet.centre
    centre.stop()
    clock = MovedClock(centre)
    fleet.configure(centre, keep="30d", keep_events="100d").start()
    peer = LinkPeer(fleet, proto, "peer")
    peer.enrol(fleet.invite("peer"))
    today = int(time.time())

    def deliver(serial, *days):
        peer.channel.close()
        sender = LinkPeer(fleet, proto, f"peer{serial}")
        sender.enrol(fleet.invite("peer", "--replace"))
        sender.connect()
        sender.deliver(serial, *({"tag": 1, "name": "n", "block": block(
            [day], 1000 * (today + 86_400 * day))} for day in days), events=[
                {"text": str(day), "time": {"seconds": today + 86_400 * day}} for day in days])

    def restart(day):
        centre.stop()
        clock.move(86_400 * day)
        centre.start()

    deliver(1, -9000, 0, 9000)
    restart(25)
    deliver(2, -8000, 25, 50)
    restart(45)
    eventually(lambda: fleet.values("peer", "n") == [-8000, 25, 50])
    assert len(fleet.journal("peer")) == 6
    restart(115)
    eventually(lambda: fleet.values("peer", "n") == [])
    eventually(lambda: [row[3] for row in fleet.journal("peer")] == ["-8000", "25", "50"])


@on_postgres
def test_samples_lie_in_weekly_partitions_and_the_documented_queries_run(fleet):
    site = fleet.add_site("north-well", TANK.replace('"level"', '"tank.level"'),
                          labels=["kind=well"])
    site.run("set", "tank.level", 5)
    fleet.await_copy(site, "tank.level")
    eventually(lambda: fleet.sql("SELECT DISTINCT tableoid::regclass::text FROM samples")
               == fleet.sql(
        "SELECT to_char(date_trunc('week', max(time) AT TIME ZONE 'UTC'), "
        "'\"samples\"_YYYY_MM_DD') "
        "FROM samples"))
    blocks = re.findall(r"```sql\n(.*?)```", (ROOT / "docs/fleet-database.md").read_text(), re.S)
    fleet.sql(blocks[0])
    for query in blocks[1:]:
        # Grafana's macros, as its manual expands them.
        query = query.replace("$__timeFilter(time)", "time BETWEEN now() - interval '1h' AND now()")
        query = query.replace("$__timeGroupAlias(time, $__interval)",
                              'floor(extract(epoch from time) / 60) * 60 AS "time"')
        assert fleet.sql("SET ROLE grafana; " + query), query
    with pytest.raises(Exception, match="permission denied"):
        fleet.sql("SET ROLE grafana; SELECT key FROM centre")


@on_both
def test_a_database_of_a_later_format_is_left_alone(fleet):
    fleet.centre.stop()
    fleet.sql("INSERT INTO formats VALUES (2)" if fleet.postgres else "PRAGMA user_version = 2")
    assert "from a later Polygate" in fleet.centre.start().run("status").stdout
    assert "not running" in fleet.centre.run("fleet", "list", status=1).stderr
