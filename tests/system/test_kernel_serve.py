"""`polygate serve`: starting, stopping, and what outlives it."""

import os
import resource
import sqlite3
import subprocess
from contextlib import closing

import pytest

from harness import BUILD, POLYGATE, environment, eventually, polygate, read_line
from programs import COUNTER

TEST_PLUGINS = {"POLYGATE_PLUGIN_PATH": BUILD / "tests" / "plugins"}
RETAINED = '[[tag]]\nname = "t"\ntype = "real"\ninitial = 1\nretain = true\n'


def program(name, source, dialect="exemys", more=""):
    return f"[[program]]\nname = '{name}'\ndialect = '{dialect}'\nsource = '''{source}'''\n{more}\n"


def refusal(site, data, **options):
    result = polygate("serve", site, "--data", data, status=1, **options)
    assert result.stdout == "" and result.stderr.count("\n") == 1, result.stderr
    return result.stderr


def test_a_second_gateway_on_one_folder_is_refused_and_harms_nothing(gateway):
    gateway.start(RETAINED)
    assert f"{gateway.data} is in use by another gateway" in refusal(gateway.site, gateway.data)
    assert gateway.get("t") == 1


def test_a_data_folder_that_cannot_be_made_is_refused(gateway):
    site = gateway.write("polygate.toml", "")
    for data in (site, site / "data"):
        assert f"cannot write to the data folder {data}" in refusal(gateway.site, data)


def test_a_data_folder_without_write_permission_is_refused(gateway):
    gateway.write("polygate.toml", "")
    gateway.data.mkdir(mode=0o555)
    # Root ignores permissions, unless it gives up that capability.
    limit = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    result = subprocess.run([*limit, POLYGATE, "serve", gateway.site, "--data", gateway.data],
                            capture_output=True, text=True, timeout=30)
    assert (result.returncode, result.stderr) == (
        1, f"polygate: error: cannot write to the data folder {gateway.data}: Permission denied\n")


def test_a_broken_site_is_not_served(gateway):
    gateway.write("polygate.toml", program("p", "\na = 1;\nb = ;\nend;"))
    result = polygate("serve", gateway.site, "--data", gateway.data, status=1)
    assert result.stdout == "" and "polygate.toml:6:5: error:" in result.stderr


def test_a_plugin_of_another_sdk_version_is_refused_by_name(gateway):
    gateway.write("polygate.toml", "[future]\n")
    result = polygate("serve", gateway.site, "--data", gateway.data, status=1, env=TEST_PLUGINS)
    assert "cannot load the plugin 'future': it was built for SDK version 2" in result.stderr


def test_only_the_plugins_that_a_site_uses_are_loaded(gateway):
    def loaded():
        return {plugin["name"] for plugin in gateway.json("status")["plugins"]}
    gateway.start("")
    assert loaded() == {"access", "alarms", "api", "archive", "bus"}
    gateway.run("deploy", gateway.write("p.GRD", COUNTER))
    assert loaded() == {"access", "alarms", "api", "archive", "bus", "exemys"}


def test_a_failing_plugin_is_alarmed_and_retried_while_programs_wait_for_its_points(gateway):
    gateway.env = TEST_PLUGINS
    gateway.start("flaky = { failed_starts = 1, crashes = 1 }\n" + program("free", COUNTER)
                  + program("waits", "input", "probe", "bind = { IN = 'flaky/starts' }"))
    eventually(lambda: gateway.get("waits/n") > 0)
    assert (gateway.get("flaky/starts"), gateway.get("waits/saw_bad")) == (3, False)
    assert gateway.get("free/a") > gateway.get("waits/n")
    assert [text.rpartition(": ")[2] for text in gateway.events("alarm")] == [
        "thrown in start", "thrown in a thread"]


def test_an_endless_loop_and_a_fault_leave_the_others_running(gateway):
    gateway.env = TEST_PLUGINS
    gateway.start(program("spin", "loop", "probe") + program("broken", "throw", "probe")
                  + program("steady", COUNTER))
    eventually(lambda: gateway.get("broken/@state") == "faulted")
    scans = gateway.get("steady/a")
    eventually(lambda: gateway.get("steady/a") > scans + 10)
    programs = gateway.programs()
    assert programs["spin"]["preempted"] > 0
    assert programs["spin"]["last_instructions"] == 100_000
    assert "thrown in a scan" in programs["broken"]["fault"]


def test_what_a_program_retains_is_saved_at_sigterm(gateway):
    source = "start { read_io 21,a,1; a = a + 1; write_io 21,1,a; }; end;"
    gateway.start("gateway.sync_interval = '1h'\n" + program("p", source))
    for boots in (1, 2):
        assert eventually(lambda: gateway.get("p/a")) == boots
        gateway.stop()
        assert not (gateway.data / "api.sock").exists()
        gateway.start()


def test_what_a_program_retains_is_saved_by_the_interval(gateway, proto):
    # An interval may also end before the first scan, and save the initial 0.
    def saved():
        with closing(sqlite3.connect(gateway.data / "state.db")) as state:
            rows = state.execute("SELECT value FROM retained").fetchall()
        return 7 in (proto.value.Value.FromString(value).int_value for [value] in rows)
    gateway.start("gateway.sync_interval = '20ms'\n" + program("p", "write_io 21,1,7; end;"))
    eventually(saved)
    gateway.kill()
    gateway.start(program("p", "read_io 21,a,1; end;"))
    assert eventually(lambda: gateway.get("p/a")) == 7


def test_nothing_is_written_while_nothing_changes(gateway):
    def stamps():
        return {file.name: file.stat().st_mtime_ns for file in gateway.data.glob("*.db*")}
    gateway.start("gateway.sync_interval = '10ms'\n" + RETAINED + program("p", COUNTER))
    gateway.run("set", "t", 2)
    before, scans = stamps(), gateway.get("p/a")
    eventually(lambda: gateway.get("p/a") > scans + 20)
    assert stamps() == before


def test_a_write_that_cannot_be_saved_says_so_and_is_saved_later(gateway):
    def limit_files(size):
        resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
    gateway.start("gateway.sync_interval = '20ms'\n" + RETAINED)
    limit_files(0)
    assert "in force but not yet saved" in gateway.run("set", "t", 2, status=1).stderr
    limit_files(resource.RLIM_INFINITY)
    eventually(lambda: "retained values are being saved again" in gateway.events("log"))
    gateway.kill()
    assert gateway.start().get("t") == 2


def test_a_damaged_state_file_is_set_aside_and_alarmed(gateway):
    gateway.data.mkdir()
    (gateway.data / "state.db").write_bytes(b"rubbish" * 1000)
    assert gateway.start(RETAINED).get("t") == 1
    assert (gateway.data / "state.db.damaged-1").read_bytes() == b"rubbish" * 1000
    assert "state.db.damaged-1" in gateway.events("alarm")[0]


def test_a_state_file_from_a_later_version_is_left_alone(gateway):
    gateway.start(RETAINED).stop()
    with closing(sqlite3.connect(gateway.data / "state.db")) as state:
        state.execute("PRAGMA user_version = 99")
    before = (gateway.data / "state.db").read_bytes()
    assert "from a later Polygate" in refusal(gateway.site, gateway.data)
    assert (gateway.data / "state.db").read_bytes() == before


def test_a_log_that_nobody_reads_holds_nothing_up(gateway):
    source = "write_str 5,'1'; write_str 4,'x'; a = a + 1; end;"
    gateway.write("polygate.toml", RETAINED + program("p", source))
    gateway.process = subprocess.Popen(
        [POLYGATE, "serve", gateway.site, "--data", gateway.data], bufsize=0, pipesize=4096,
        stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=environment())
    assert "ready" in read_line(gateway.process)
    for _ in range(30):
        gateway.run("set", "t", "0" * 200)
    gateway.stop()


class TestManagingPrograms:
    SITE = "[[tag]]\nname = 'in'\ntype = 'int'\ninitial = 4\n" + program(
        "p", "read_io 2,a,1; end;", more="period = '20ms'\nbind = { AN1 = 'in' }")

    @pytest.fixture(autouse=True)
    def started(self, gateway):
        gateway.start(self.SITE)

    @staticmethod
    def deploy(gateway, source, *options, status=0):
        return gateway.run("deploy", gateway.write("new.grd", source), "--name", "p", *options,
                           status=status)

    def test_a_deploy_keeps_the_settings_that_it_does_not_give(self, gateway):
        self.deploy(gateway, "read_io 2,b,1; end;")
        assert eventually(lambda: gateway.get("p/b")) == 4
        assert gateway.programs()["p"]["period_seconds"] == 0.02
        self.deploy(gateway, "read_io 2,b,2; end;", "--bind=AN1=", "--bind=AN2=in", "--period=1s")
        assert eventually(lambda: gateway.get("p/b")) == 4
        assert gateway.programs()["p"]["period_seconds"] == 1

    @pytest.mark.parametrize("source, options, message", [
        ("b = 1;\nb = ;\nend;", [], "new.grd:2:5: error:"),
        (COUNTER, ["--option", "colour=red"], "unknown key 'colour'"),
        (COUNTER, ["--bind", "nowhere=in"], "has no such point"),
        (COUNTER, ["--dialect", "basic"], "unknown dialect 'basic'"),
        (" " * 2**20 + COUNTER, [], "size limit of 1 MiB"),
    ], ids=["syntax", "option", "binding", "dialect", "size"])
    def test_a_refused_deploy_changes_nothing(self, gateway, source, options, message):
        scans = eventually(lambda: gateway.programs()["p"]["scans"])
        assert message in self.deploy(gateway, source, *options, status=1).stderr
        assert gateway.programs()["p"]["scans"] >= scans
        gateway.kill()
        assert not gateway.start().programs()["p"]["deployed"]

    def test_the_later_of_a_deploy_and_a_change_in_the_site_file_counts(self, gateway):
        self.deploy(gateway, "a = 5; end;")
        gateway.kill()
        gateway.start("# Only a comment is new.\n" + self.SITE)
        assert eventually(lambda: gateway.get("p/a")) == 5
        for site in (self.SITE.replace("20ms", "30ms"), self.SITE):
            gateway.stop()
            gateway.start(site)
            assert eventually(lambda: gateway.get("p/a")) == 4
        assert sum("the site file counts" in text for text in gateway.events("log")) == 1

    def test_a_stop_holds_through_a_deploy_and_a_power_cut(self, gateway):
        assert gateway.run("stop", "p").stdout == "p is stopped\n"
        assert self.deploy(gateway, COUNTER).stdout.endswith("p is stopped\n")
        gateway.kill()
        assert (gateway.start().get("p/@state"), gateway.get("p/a")) == ("stopped", 0)
        assert gateway.run("start", "p").stdout == "p is running\n"
        assert eventually(lambda: gateway.get("p/a")) > 0

    def test_a_restart_begins_afresh(self, gateway):
        gateway.run("set", "p/c", 9)
        assert gateway.get("p/c") == 9
        gateway.run("restart", "p")
        assert gateway.get("p/c") == 0

    def test_a_removed_program_stays_away_and_takes_its_retained_values(self, gateway):
        self.deploy(gateway, "write_io 21,1,7; a = 1; end;")
        eventually(lambda: gateway.get("p/a"))
        gateway.run("restart", "p")
        gateway.run("remove", "p")
        assert "there is no tag" in gateway.run("get", "p/a", status=1).stderr
        gateway.kill()
        assert gateway.start().programs() == {}
        self.deploy(gateway, "read_io 21,a,1; a = a + 1; end;")
        assert eventually(lambda: gateway.get("p/a")) == 1

    def test_a_deployed_program_that_no_longer_loads_is_shown_and_keeps_its_settings(self, gateway):
        gateway.run("deploy", gateway.write("q.grd", COUNTER.ljust(99)), "--period=2s")
        gateway.run("stop", "q")
        gateway.stop()
        programs = gateway.start("limits.source_bytes = 50\n" + self.SITE).programs()
        assert (programs["p"]["state"], programs["q"]["state"]) == ("running", "faulted")
        assert "size limit of 50 bytes" in gateway.events("alarm")[0]
        assert "cannot be loaded" in gateway.run("start", "q", status=1).stderr
        mended = gateway.json("deploy", gateway.write("q.grd", COUNTER))["program"]
        assert (mended["state"], mended["period_seconds"]) == ("stopped", 2)

    def test_a_stop_does_not_wait_for_the_disk(self, gateway, connect, proto):
        programs = connect(gateway).programs
        with closing(sqlite3.connect(gateway.data / "state.db")) as state:
            state.execute("BEGIN IMMEDIATE")
            deploys = [programs.DeployProgram.future(proto.programs.DeployProgramRequest(
                program={"name": f"q{n}", "dialect": "exemys", "source": b"end;"}))
                for n in range(20)]
            stop = programs.ControlProgram.future(proto.programs.ControlProgramRequest(
                name="p", action=proto.programs.PROGRAM_ACTION_STOP))
            eventually(lambda: gateway.get("p/@state") == "stopped")
            assert not all(deploy.done() for deploy in deploys)
        assert stop.result().program.state == proto.programs.PROGRAM_STATE_STOPPED

    def test_a_second_writer_of_an_output_is_refused(self, gateway):
        writer = gateway.write("w.grd", "write_io 1,1,1; end;")
        assert gateway.run("deploy", writer, "--name=a", "--bind=O1=in").stderr == ""
        second = gateway.run("deploy", writer, "--name=b", "--bind=O1=in", status=1)
        assert "the program 'a' writes the tag 'in' too" in second.stderr
