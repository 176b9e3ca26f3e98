"""A history file that is damaged, from a later version, or on a disk that takes no more."""

import contextlib
import random
import resource
import sqlite3

import grpc
import pytest

from harness import eventually

SITE = """
tag = [{ name = "a", type = "int" }, { name = "note", type = "text" }]
[gateway]
sync_interval = "20ms"
[archive]
tags = ["*"]
backlog_bytes = 1048576
"""


def values(gateway, tag):
    return [sample["value"] for sample in gateway.json("history", tag)]


def edit(gateway, sql):
    with contextlib.closing(sqlite3.connect(gateway.data / "history.db")) as database:
        database.executescript(sql)


@contextlib.contextmanager
def full_disk(gateway):
    """No file of the gateway grows, and nothing is written beyond the start of one."""
    before = resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (1, before[1]))
    yield
    resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, before)


def wait_until_written_again(gateway):
    eventually(lambda: "history is being written again" in gateway.events("log"))


def test_a_damaged_file_is_set_aside_at_the_start(gateway):
    gateway.data.mkdir()
    junk = b"not a database " * 500
    (gateway.data / "history.db").write_bytes(junk)
    gateway.start(SITE).run("set", "a", 1)

    [alarm] = gateway.events("alarm")
    assert "damaged" in alarm and "history.db.damaged-1" in alarm
    assert (gateway.data / "history.db.damaged-1").read_bytes() == junk
    assert values(gateway, "a") == [0, 1]


def test_damage_that_a_query_finds_is_set_aside_and_recent_samples_are_kept(gateway):
    gateway.start(SITE).run("set", "a", 1)
    gateway.stop()
    edit(gateway, "INSERT INTO open_chunks SELECT id, 0, x'0badf00d' FROM tags")
    gateway.start()

    assert "damaged" in gateway.run("history", "a", status=1).stderr
    [alarm] = gateway.events("alarm")
    assert "history.db.damaged-1" in alarm
    # The fresh file gets the present value as well.
    eventually(lambda: values(gateway, "a") == [0, 1, 0, 0])
    gateway.run("set", "note", "its audit record is synced")
    gateway.kill()
    assert values(gateway.start(), "a") == [0, 1, 0, 0, 0]


def test_a_file_of_a_later_format_is_left_alone_and_control_goes_on(gateway):
    gateway.start(SITE).stop()
    edit(gateway, "PRAGMA user_version = 1000")
    file = gateway.data / "history.db"
    before = file.read_bytes()

    gateway.start().run("set", "a", 1)
    assert gateway.get("a") == 1
    assert "not running" in gateway.run("logs", status=1).stderr
    assert "later Polygate" in gateway.run("status", "--json").stdout
    assert file.read_bytes() == before

    # With the file out of the way the archive starts by itself, and has missed nothing.
    file.rename(gateway.data / "later.db")
    eventually(lambda: "later Polygate" not in gateway.run("status", "--json").stdout)
    assert values(gateway, "a") == [0, 1]
    assert len(gateway.events("audit")) == 1


def test_on_a_full_disk_data_waits_and_writing_resumes(gateway, connect, proto):
    stubs = connect(gateway.start(SITE))
    with full_disk(gateway):
        for value in (1, 2, 3):
            gateway.run("set", "a", value)
        with pytest.raises(grpc.RpcError, match="history.db"):
            stubs.history.SyncHistory(proto.history.SyncHistoryRequest())
        assert values(gateway, "a") == [0, 1, 2, 3]
        # The state file, which is to keep the first alarm, is on the same disk.
        eventually(lambda: len(gateway.events("alarm")) == 2)
        alarms = gateway.events("alarm")
        assert "history cannot be written" in alarms[0] and "cannot be saved" in alarms[1]
        assert gateway.json("alarms", "archive/unwritable")[0]["active"]
    wait_until_written_again(gateway)
    assert not gateway.json("alarms", "archive/unwritable")[0]["active"]

    gateway.kill()
    assert values(gateway.start(), "a") == [0, 1, 2, 3, 0]
    assert len(gateway.events("audit")) == 3
    assert gateway.events("alarm") == alarms


def test_what_does_not_fit_the_backlog_is_counted(gateway, connect, proto):
    stubs = connect(gateway.start(SITE))
    texts = [f"{number:<100000}" for number in range(20)]
    with full_disk(gateway):
        for text in texts:
            stubs.tags.WriteTag(
                proto.tags.WriteTagRequest(name="note", value=proto.value.Value(text_value=text)))
    wait_until_written_again(gateway)

    # The eleventh text is the one that takes the backlog past 1 MiB.
    # Once there is room, the tag gets a sample of the value that it has by then.
    eventually(lambda: values(gateway, "note") == ["", *texts[:11], texts[-1]])
    assert [row["quality"] for row in gateway.json("history", "a", "--gaps")] == [
        "good", "gap", "good"]
    assert gateway.json("status")["history"]["lost_samples"] == 9
    assert "has lost 9 samples and 0 events" in gateway.events("alarm")[-1]
    gateway.run("set", "note", "more")
    assert values(gateway, "note")[-1] == "more"


def test_a_damaged_chunk_fails_a_backup_and_becomes_a_gap_in_a_salvage(gateway, folder):
    counter = 'program = [{ name = "p", file = "p.grd", period = "1ms" }]\n'
    gateway.write("p.grd", "if a < 3000 { a = a + 1; };\nend;\n")
    gateway.start(counter + SITE + 'keep = "800s"').run("set", "a", 1)
    eventually(lambda: gateway.get("p/a") == 3000)
    gateway.stop()
    # Running on into the next eighth of `keep` seals the chunks.
    edit(gateway, "INSERT INTO marks VALUES (99900000, 1, 1)")
    gateway.start(SITE + 'keep = "800s"')
    with contextlib.closing(sqlite3.connect(gateway.data / "history.db")) as database:
        eventually(lambda: database.execute("SELECT 1 FROM chunks WHERE sequence=2048").fetchall())
    gateway.stop()
    edit(gateway, "UPDATE chunk_data SET data = x'0badf00d' WHERE id IN "
         "(SELECT data_id FROM chunks WHERE sequence = 1024)")

    gateway.start(SITE)
    assert "damaged" in gateway.run("backup", folder / "backup", status=1).stderr
    assert not (folder / "backup").exists() and len(gateway.events("alarm")) == 1
    gateway.run("history", "p/a", status=1)
    kept = gateway.data / "history.db.damaged-1"
    gateway.run("restore", kept, status=1)
    assert gateway.json("restore", kept, "--salvage")["lost_chunks"] == 1
    samples = [(s["quality"], s["value"]) for s in gateway.json("history", "p/a")]
    assert samples == ([("good", n) for n in range(1024)] + [("bad", 0)]
                       + [("good", n) for n in range(2048, 3001)])
    assert values(gateway, "a")[:2] == [0, 1]


def test_a_reader_that_holds_back_checkpoints_is_alarmed(gateway, connect, proto):
    stubs = connect(gateway.start(SITE + "quota_bytes = 8388608"))
    noise = random.Random(1)

    def held_after_a_write():
        value = proto.value.Value(text_value=noise.randbytes(100_000).hex())
        stubs.tags.WriteTag(proto.tags.WriteTagRequest(name="note", value=value))
        return [alarm["active"] for alarm in gateway.json("alarms", "archive/held")]

    with contextlib.closing(sqlite3.connect(gateway.data / "history.db")) as database:
        database.execute("BEGIN").execute("SELECT * FROM tags").fetchall()
        eventually(lambda: held_after_a_write() == [True])
    eventually(lambda: held_after_a_write() == [False])
