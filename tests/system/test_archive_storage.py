"""What is sampled, how long it is kept, backups, and kills."""

import contextlib
import os
import random
import sqlite3
import subprocess

import grpc
import pytest

from harness import BUILD, ROOT, eventually, polygate

SITE = """
gateway.sync_interval = "20ms"
tag = [{ name = "a", type = "real" }, { name = "b", type = "real" }, { name = "t", type = "text" }]
[archive]
tags = ["*"]
"""


def values(gateway, tag):
    return [sample["value"] for sample in gateway.json("history", tag)]


def test_a_dead_band_counts_from_the_last_sample(gateway):
    gateway.start(SITE + 'group = [{ tags = ["a", "t"], dead_band = 0.1 }]')
    for value in (20, 20.1, 19.9, 20.05, 20.15, 20.2, "nan", 20.2):
        for tag in "abt":
            gateway.run("set", tag, value)
    assert values(gateway, "a") == [0, 20, 20.15, "nan", 20.2]
    assert len(values(gateway, "b")) == len(values(gateway, "t")) == 9


def test_a_group_may_name_a_tag_by_its_further_name(gateway):
    gateway.write("p.slogic", """program {
      proginfo { ProgramName: "Case"; ProgramAuthor: ""; ProgramOwner: ""; ProgramVersion: 1;
        ProgramCreationDate: "05/01/2026"; ProgramDescription: ""; Access_WriteHMI: "allusers";
        Access_OnlineSource: "allusers"; Access_OnlineControls: "allusers"; }
      registers working { 1: W { } 2: V { } }
      task Main { initial state Run { onEnter { } onLoop { } onExit { } } }
      abortState { onEnter { } onLoop { } } failState { onEnter { } onLoop { } } }""")
    gateway.start('program = [{ name = "p", file = "p.slogic" }]' + SITE
                  + 'group = [{ tags = ["p/W.Value", "p/V"], dead_band = 100 }]')
    for tag in ("p/W", "p/V"):
        for value in (1, 2, 300):
            gateway.run("set", tag, value)
        assert values(gateway, tag) == [0, 300]


def test_a_period_samples_what_does_not_change_and_leaves_out_what_does(gateway):
    gateway.start(SITE + 'group = [{ tags = ["a"], period = "10ms" }, '
                  '{ tags = ["?", "p/a"], period = "1d" }]')
    gateway.run("set", "b", 5)
    eventually(lambda: len(values(gateway, "a")) > 5)
    assert values(gateway, "b")[0] == 0 and len(values(gateway, "b")) == 1

    # A change of quality does not wait.
    gateway.run("deploy", gateway.write("p.grd", "a = a + 1; end;"))
    gateway.run("remove", "p")
    assert [sample["quality"] for sample in gateway.json("history", "p/a")] == ["good", "bad"]


def test_old_samples_and_events_go_but_the_present_value_and_audit_stay(gateway):
    gateway.start(SITE + 'keep = "1s"')
    for value in (1, 2, 3):
        gateway.run("set", "a", value)
    eventually(lambda: values(gateway, "a") == [3] and not gateway.events("log"))
    assert len(gateway.events("audit")) == 3


def test_the_quota_holds_on_disk(gateway, connect, proto):
    quota = 8 << 20
    stubs = connect(gateway.start(SITE + f"quota_bytes = {quota}"))
    noise = random.Random(1)
    for _ in range(100):
        text = noise.randbytes(100_000).hex()
        stubs.tags.WriteTag(proto.tags.WriteTagRequest(name="t", value={"text_value": text}))
        assert sum(file.stat().st_size for file in gateway.data.glob("history.db*")) <= quota
    kept = values(gateway, "t")
    assert kept[-1] == text and 10 < len(kept) < 60
    assert len(gateway.events("audit")) == 100 and gateway.events("alarm") == []
    assert "history has reached its quota, and the oldest is deleted" in gateway.log.read_text()


@pytest.mark.parametrize("line, words", [
    ("quota_bytes = 8388607", "quota_bytes"), ('keep = "999ms"', "keep"),
    ('keep_alarms = "1d"', "go last"), ('keep_alarms = "1d"\nkeep = "2d"', "go last"),
    ("group = [{ dead_band = 1 }]", "tags"),
    ('group = [{ tags = ["a"], dead_band = -1 }]', "0 or more"),
    ('group = [{ tags = ["a"], period = "9ms" }]', "period")])
def test_wrong_settings_are_refused(gateway, line, words):
    gateway.write("polygate.toml", SITE + line)
    assert words in polygate("check", gateway.site, status=1).stderr


def test_a_backup_is_restored_while_the_gateway_runs(gateway, folder, connect, proto):
    stubs = connect(gateway.start(SITE))
    texts = [random.Random(seed).randbytes(400_000).hex() for seed in range(5)]
    for text in texts:
        stubs.tags.WriteTag(proto.tags.WriteTagRequest(name="t", value={"text_value": text}))
    gateway.run("set", "a", 1)
    backup = folder / "backup.db"
    assert gateway.json("backup", backup)["bytes"] == backup.stat().st_size
    with contextlib.closing(sqlite3.connect(backup)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    assert "--overwrite" in gateway.run("backup", backup, status=1).stderr

    gateway.run("set", "a", 2)
    gateway.run("set", "a", 3)
    before = stubs.history.ListEvents(proto.history.ListEventsRequest())
    assert gateway.json("restore", backup) == {"kept_as": "history.db.replaced-1", "lost_chunks": 0}
    eventually(lambda: values(gateway, "a") == [0, 1, 3])
    assert values(gateway, "t")[1:6] == texts
    after = stubs.history.ListEvents(proto.history.ListEventsRequest(
        after_sequence=before.events[-1].sequence))
    assert after.archive_id != before.archive_id and "RestoreHistory" in after.events[-1].text

    # The file that was replaced is itself fit to be restored.
    gateway.run("restore", gateway.data / "history.db.replaced-1")
    gateway.kill()
    assert values(gateway.start(), "a")[:4] == [0, 1, 2, 3]
    assert not list(gateway.data.glob("*.copy*")) and not list(gateway.data.glob("*.upload*"))


def test_a_restore_of_anything_else_changes_nothing(gateway, folder, connect, proto):
    stubs = connect(gateway.start(SITE))
    gateway.run("backup", folder / "whole")
    whole = (folder / "whole").read_bytes()
    for content in (b"", b"time,value\n", whole[:-4096], whole[:8192].ljust(len(whole), b"x")):
        (folder / "file").write_bytes(content)
        assert "backup" in gateway.run("restore", folder / "file", status=1).stderr
    assert "cannot read" in gateway.run("restore", folder / "none", status=1).stderr
    assert "-wal" in gateway.run("restore", gateway.data / "history.db", status=1).stderr

    stubs.history.UploadHistory(proto.history.UploadHistoryRequest(data=whole))
    with pytest.raises(grpc.RpcError, match="cannot go on at 7"):
        stubs.history.UploadHistory(proto.history.UploadHistoryRequest(offset=7))
    with pytest.raises(grpc.RpcError, match="not 7"):
        stubs.history.RestoreHistory(proto.history.RestoreHistoryRequest(size=7))
    assert values(gateway, "a") == [0]
    assert not list(gateway.data.glob("history.db.*"))


def test_kills_under_load_lose_nothing_that_was_confirmed():
    result = subprocess.run([ROOT / "tools/crash-test", "--rounds", "10", "--untimed"],
                            capture_output=True, text=True,
                            env={**os.environ, "POLYGATE_BUILD": BUILD})
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith("10 kills")
