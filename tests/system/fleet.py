"""A centre on either database, and gateways that reach it through links of their own."""

import contextlib
import shutil
import sqlite3
import sys
from datetime import datetime, timedelta, timezone

import psycopg2
import pytest

from harness import ROOT, Gateway, eventually, free_port

sys.path.append(str(ROOT / "tools"))
from emulated.link import Link  # noqa: E402
from emulated.postgres import Postgres  # noqa: E402, F401

EPOCH = datetime.fromtimestamp(0, timezone.utc)
ALL_TIME = ("--from", "1900-01-01T00:00:00Z")
QUICK = {"interval": "200ms", "keep_alive": "500ms", "timeout": "5s", "max_backoff": "200ms"}
TANK = """
tag = [{ name = "level", type = "real", initial = 50 }, { name = "note", type = "text" }]
archive.tags = ["level", "note", "p/*"]
alarms.rule = [{ name = "low", tag = "level", low = 10, priority = "high" }]
"""
# A sample in each scan, and now and then an event.
BUSY = TANK + """
[[program]]
name = "p"
dialect = "esl"
source = '''
INT _n, _next
_n := 0
_next := 20
Again:
_n := _n + 1
IF _n = _next THEN
_next := _next + 20
LOG "count " + %IToStr(_n)
ENDIF
DELAY 10[ms]
GOTO Again
'''
"""

on_both = pytest.mark.parametrize("fleet", ["sqlite", "postgres"], indirect=True)
on_postgres = pytest.mark.parametrize("fleet", ["postgres"], indirect=True)


def table(name, settings):
    def literal(value):
        return str(value).lower() if isinstance(value, bool) else repr(value)

    return f"\n[{name}]\n" + "".join(f"{key} = {literal(value)}\n" for key,
                                     value in settings.items())


def micros(time):
    """Of a time as the command, SQLite or PostgreSQL gives it."""
    if isinstance(time, str):
        time = datetime.fromisoformat(time)
    return time if isinstance(time, int) else (time - EPOCH) // timedelta(microseconds=1)


class Site(Gateway):
    def __init__(self, folder, name, link):
        (folder / name).mkdir()
        super().__init__(folder / name)
        self.name, self.link = name, link

    def configure(self, site, **uplink):
        self.write("polygate.toml",
                   site + table("uplink", {"centre": self.link.address, **QUICK, **uplink}))
        return self

    def samples(self, tag):
        return [(micros(row["time"]), row["value"], row["quality"])
                for row in self.json("history", tag, *ALL_TIME)]

    def journal(self):
        return sorted((micros(event["time"]), event["sequence"], event["kind"], event["text"])
                      for event in self.json("logs", *ALL_TIME))

    def alarms(self):
        return {alarm["id"]: alarm for alarm in self.json("alarms")}

    def await_online(self):
        self.becomes("uplink/@state", "online")


class Fleet:
    def __init__(self, folder, postgres):
        self.folder, self.postgres = folder, postgres
        self.database = postgres and postgres.create()
        self.collectors, self.sites = [], []

    def add_collector(self, more="", **settings):
        port = free_port()
        (self.folder / str(port)).mkdir()
        collector = Gateway(self.folder / str(port))
        collector.port = port
        self.collectors.append(collector)
        return self.configure(collector, more, **settings).start()

    def configure(self, collector, more="", **settings):
        if self.postgres:
            settings["database"] = self.postgres.url(self.database)
        collector.write("polygate.toml", more + table(
            "collector", {"listen": f"127.0.0.1:{collector.port}", **settings}))
        return collector

    @property
    def centre(self):
        return self.collectors[0] if self.collectors else self.add_collector()

    def new_site(self, name, site=TANK, **uplink):
        """Neither started nor enrolled."""
        link = Link(*(collector.port for collector in self.collectors or [self.centre]))
        self.sites.append(Site(self.folder, name, link))
        return self.sites[-1].configure(site, **uplink)

    def invite(self, name, *options):
        return self.centre.json("fleet", "invite", name, *options)["token"]

    def enrol(self, site, *options, name=None):
        site.run("enrol", self.invite(name or site.name, *options))
        site.await_online()
        return site

    def add_site(self, name, site=TANK, labels=(), **uplink):
        return self.enrol(self.new_site(name, site, **uplink).start(),
                          *(f"--label={label}" for label in labels))

    def listed(self, name):
        return self.centre.json("fleet", "list", "--all", "--on", name)[0]

    def connect(self):
        if not self.postgres:
            return sqlite3.connect(self.centre.data / "fleet.db", isolation_level=None, timeout=30)
        connection = psycopg2.connect(self.postgres.url(self.database))
        connection.autocommit = True
        return connection

    def sql(self, text):
        with contextlib.closing(self.connect()) as connection:
            cursor = connection.cursor()
            cursor.execute(text)
            return cursor.fetchall() if cursor.description else None

    def samples(self, name, tag):
        """Of a tag with numbers, or with texts."""
        rows = self.sql(f"""
            SELECT time, value, text, quality FROM samples s JOIN tags t ON t.id = s.tag
            JOIN gateways g ON g.id = s.gateway WHERE g.name = '{name}' AND t.name = '{tag}'
            ORDER BY time, number""")
        return [(micros(time), value if text is None else text, ("good", "stale", "bad")[quality])
                for time, value, text, quality in rows]

    def values(self, name, tag):
        return [value for _, value, _ in self.samples(name, tag)]

    def journal(self, name):
        return sorted((micros(time), *rest) for time, *rest in self.sql(
            f"SELECT time, sequence, kind, text FROM fleet_events WHERE gateway = '{name}'"))

    def await_copy(self, site, *tags):
        """Until the centre has exactly the gateway's events, and its samples of these tags."""
        try:
            eventually(lambda: self.journal(site.name) == site.journal() and all(
                self.samples(site.name, tag) == site.samples(tag) for tag in tags))
        except AssertionError:
            assert self.journal(site.name) == site.journal(), site.get("uplink/@error")
            for tag in tags:
                assert self.samples(site.name, tag) == site.samples(tag), site.get("uplink/@error")

    def back_up(self):
        """Returns the function that restores the centre's database, while no collector runs."""
        if self.postgres:
            dump = self.folder / "dump"
            self.postgres.run("pg_dump", "--format=custom", f"--file={dump}", self.database)
        else:
            dump = self.folder / "fleet.db"
            self.sql(f"VACUUM INTO '{dump}'")

        def restore():
            if self.postgres:
                self.postgres.run("dropdb", "--force", self.database)
                self.postgres.run("createdb", self.database)
                self.postgres.run("pg_restore", f"--dbname={self.database}", str(dump))
                return
            for file in self.centre.data.glob("fleet.db*"):
                file.unlink()
            shutil.copy(dump, self.centre.data)

        return restore

    def close(self):
        """All that still run must shut down cleanly."""
        with contextlib.ExitStack() as ending:
            for site in self.sites:
                ending.callback(site.link.close)
            for gateway in self.sites + self.collectors:
                if gateway.process:
                    ending.callback(gateway.stop)
