"""What a released version has stored opens, whole. The values are those that it was given."""

import shutil
import tarfile

import pytest

from fleet import ALL_TIME, on_both
from harness import ROOT, eventually
from moved_clock import MovedClock

RELEASED = ROOT / "tests/released/0.1"
LEVELS = [50, 61.5, 5.25]


@pytest.fixture
def old(folder):
    with tarfile.open(RELEASED / "data.tar.xz") as archive:
        archive.extractall(folder / "old")
    return folder / "old"


def revive(site, data, centre):
    shutil.copytree(data, site.data)
    # Before its token expires, and its SMS is given up.
    MovedClock(site).set("2026-01-05T00:05:00+00:00")
    return site.start(
        (RELEASED / "site/polygate.toml").read_text().replace("127.0.0.1:15040", centre))


def test_a_gateways_data_folder(fleet, old):
    site = fleet.new_site("north")
    site.link.fail()
    revive(site, old / "sqlite/gateway", site.link.address)
    assert (site.get("level"), site.get("note")) == (5.25, "é𝄞")
    assert [row["value"] for row in site.json("history", "level", *ALL_TIME)] == [*LEVELS, 5.25]
    assert [version["comment"] for version in site.json("versions", "p")] == ["first", "second"]
    assert site.programs()["p"]["state"] == "stopped"
    site.run("start", "p")
    site.becomes("p/m", 2)
    alarm = site.alarms()["low"]
    assert (alarm["state"], alarm["comment"], alarm["count"]) == ("acknowledged", "seen", 1)
    assert any("WriteTag" in text for text in site.events("audit"))
    assert "61.5" in site.run("trend", "day").stdout
    assert "still waiting" in site.run("sms", "outbox").stdout
    assert site.get("uplink/bytes_used") > 0
    assert "engineer" in site.run("whoami", env={
        "POLYGATE_TOKEN": (old / "sqlite/token").read_text().strip()}).stdout
    site.run("login", "--user", "works", input="ten letters", env={"XDG_CONFIG_HOME": old})


@on_both
def test_a_centres_database_with_which_its_gateway_goes_on(fleet, old):
    kind = "postgres" if fleet.postgres else "sqlite"
    if fleet.postgres:
        fleet.postgres.run("psql", "--quiet", "--set=ON_ERROR_STOP=1", "--output=/dev/null",
                           f"--file={old}/postgres/fleet.sql", fleet.database)
    else:
        fleet.centre.stop()
        shutil.rmtree(fleet.centre.data)
        shutil.copytree(old / "sqlite/centre", fleet.centre.data)
        fleet.centre.start()
    centre = fleet.centre
    assert [row["value"] for row in centre.json("fleet", "history", "level", *ALL_TIME)] == LEVELS
    assert fleet.listed("north")["labels"] == {"kind": "well"}
    assert "seen" in [alarm["comment"] for alarm in centre.json("fleet", "alarms")]
    assert centre.json("rollout", "list")[0]["comment"] == "never"

    site = fleet.new_site("north")
    revive(site, old / kind / "gateway", site.link.address)
    eventually(lambda: fleet.values("north", "level") == [*LEVELS, 5.25])
    assert "restored" not in centre.run("alarms").stdout
