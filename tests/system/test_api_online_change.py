"""Changing programs on a running gateway. conformance/*/online.toml pin the timing."""

import os
import subprocess

import pytest

from harness import eventually, polygate
from programs import COUNTER, STEPPERS, hlbl

OUT = '[[tag]]\nname = "out"\ntype = "bool"\n[archive]\ntags = ["out"]\n'


def run_stepper(gateway, dialect, more=""):
    stepper = STEPPERS[dialect]
    gateway.write(stepper.file, stepper.source(1))
    gateway.start(f"""{OUT}
        [[program]]
        name = "p"
        file = "{stepper.file}"
        period = "100ms"
        bind = {{ "{stepper.point}" = "out" }}
        {more}
        """)
    gateway.becomes("out", True)
    gateway.becomes(stepper.mark, 1)
    return stepper


def edit(gateway, name, text):
    """A file on the engineer's desk, outside the site."""
    path = gateway.site.parent / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    return path


def output_history(gateway):
    return [row.split(",")[1] for row in gateway.run("history", "out", "--csv").stdout.split()[1:]]


@pytest.mark.parametrize("dialect", STEPPERS)
def test_a_change_and_its_rollback_keep_the_state_and_never_move_the_output(gateway, dialect):
    stepper = run_stepper(gateway, dialect)
    eventually(lambda: gateway.get(stepper.count) >= 3)
    before, scans = output_history(gateway), gateway.programs()["p"]["scans"]

    changed = gateway.json("deploy", edit(gateway, stepper.file, stepper.source(2)), "--name", "p")
    assert changed["plan"]["afresh"] == "" and changed["program"]["version"] == 2
    assert changed["program"]["scans"] >= scans and gateway.get(stepper.count) >= 3
    gateway.becomes(stepper.mark, 2)
    assert gateway.json("rollback", "p")["program"]["version"] == 1
    gateway.becomes(stepper.mark, 1)
    assert output_history(gateway) == before

    # The same measure does see a start.
    gateway.run("rollback", "p", 2, "--cold")
    eventually(lambda: output_history(gateway) == [*before, "false", "true"])


@pytest.mark.parametrize("dialect", STEPPERS)
def test_a_program_resumes_after_a_power_cut(gateway, dialect):
    stepper = run_stepper(gateway, dialect, 'resume = true\n[[tag]]\nname = "t"\ntype = "int"\n'
                                            "retain = true")
    eventually(lambda: gateway.get(stepper.count) >= 15)
    gateway.run("set", "t", 1)  # Confirmed once all state is on the disk.
    gateway.kill()
    assert gateway.start().get(stepper.count) >= 15
    gateway.becomes("out", True)


def test_a_dry_run_says_what_would_happen_and_changes_nothing(gateway):
    first = edit(gateway, "p.esl", "INT _stays, _goes, _turns\n_stays := 1\nDELAY 1[h]\n")
    gateway.start("").run("deploy", first)
    gateway.becomes("p/_stays", 1)
    second = edit(gateway, "p.esl", "INT _stays, _comes\nREAL _turns\n_stays := 1\nDELAY 1[h]\n")
    plan = gateway.json("deploy", second, "--dry-run")["plan"]
    assert [[one["name"] for one in plan[fate]] for fate in ("kept", "reset", "dropped")] == [
        ["_stays"], ["_comes", "_turns"], ["_goes"]]
    assert "dropped  _goes" in gateway.run("deploy", second, "--dry-run").stdout
    assert [one["version"] for one in gateway.json("versions", "p")] == [1]


def test_a_sequence_that_would_lose_its_step_is_refused(gateway):
    gateway.start("").run("deploy", edit(gateway, "p.s", hlbl("<<soak>> IO0001 := 1; WAIT 999;")))
    gateway.becomes("p/IO0001", 1)
    other = edit(gateway, "p.s", hlbl("<<boil>> IO0001 := 2; WAIT 500;"))
    assert "obstacle" in gateway.run("deploy", other, "--dry-run", status=1).stdout
    assert "cold" in gateway.run("deploy", other, status=1).stderr
    assert gateway.programs()["p"]["version"] == 1
    gateway.run("deploy", other, "--cold")
    gateway.becomes("p/IO0001", 2)


def test_versions_have_authors_and_outlive_a_power_cut(gateway):
    run_stepper(gateway, "exemys")
    gateway.run("deploy", edit(gateway, "p.grd", "m = 7; end;"), "-m", "seven", "--probation", "0s")
    gateway.kill()
    gateway.start().becomes("p/m", 7)
    assert [(one["version"], one["author"], one["comment"], one["running"])
            for one in gateway.json("versions", "p")] == [
        (1, "", "", False), (2, "local", "seven", True)]
    gateway.run("remove", "p")
    gateway.run("rollback", "p")
    gateway.becomes("p/m", 7)


def test_a_removed_program_comes_back_in_the_version_that_ran_last(gateway):
    gateway.start("").run("deploy", edit(gateway, "p.grd", "m = 1; end;"))
    gateway.run("deploy", edit(gateway, "p.grd", "m = 2; b = 1 / c; end;"))
    eventually(lambda: "p/rolled-back" in gateway.run("alarms").stdout)
    gateway.run("remove", "p")
    gateway.kill()
    assert not any(one["running"] for one in gateway.start().json("versions", "p"))
    gateway.run("rollback", "p")
    gateway.becomes("p/m", 1)


def test_a_deploy_can_insist_on_the_version_that_it_replaces(gateway):
    gateway.start("").run("deploy", edit(gateway, "p.grd", COUNTER))
    gateway.run("deploy", edit(gateway, "p.grd", "b = 1; end;"), "--replaces", 1)
    late = gateway.run("deploy", edit(gateway, "p.grd", "b = 2; end;"), "--replaces", 1, status=1)
    assert "version 2 is running" in late.stderr


def test_patch_turns_one_version_into_the_other_with_the_diff(gateway):
    lines = [f"a = {number};\n" for number in range(60)] + ["end;\n"]
    old, new = "".join(lines), "".join(["b = 1;\n", *lines[:20], "\tc = 2;\n", *lines[23:]])
    gateway.start("").run("deploy", edit(gateway, "p.grd", old))
    desk = edit(gateway, "p.grd", new)
    against_the_file = gateway.run("diff", "p", desk).stdout
    gateway.run("deploy", desk)
    for difference in (against_the_file, gateway.run("diff", "p").stdout,
                       gateway.run("diff", "p", 1, 2).stdout):
        desk.write_text(old)
        subprocess.run(["patch", "--fuzz=0", desk], input=difference.encode(), check=True)
        assert desk.read_text() == new
    gateway.run("deploy", desk, "--period", "2s")
    assert "+period = 2s" in gateway.run("diff", "p").stdout


def test_a_probation_goes_on_after_a_power_cut(gateway):
    gateway.start("").run("deploy", edit(gateway, "p.grd", "m = 1; end;"))
    gateway.run("deploy", edit(gateway, "p.grd", "m = 2; if a = 1 { b = 1 / c; }; end;"))
    gateway.kill()
    assert gateway.start().programs()["p"]["on_probation"]
    gateway.run("set", "p/a", 1)
    gateway.becomes("p/m", 1)
    eventually(lambda: "p/rolled-back" in gateway.run("alarms").stdout)
    gateway.kill()
    assert gateway.start().programs()["p"]["version"] == 1


def test_includes_travel_with_a_version(gateway):
    source = edit(gateway, "desk/p.s", hlbl("<<go>> IO0001 := MARK; WAIT 0.1; GOTO go;",
                                            '#include "marks.inc"'))
    edit(gateway, "desk/MARKS.INC", "#define MARK 1\n")
    gateway.start("").run("deploy", source, "--period", "100ms")
    gateway.becomes("p/IO0001", 1)
    gateway.run("deploy", source, "--include", edit(gateway, "marks.inc", "#define MARK 2\n"))
    gateway.becomes("p/IO0001", 2)
    assert "+#define MARK 2" in gateway.run("diff", "p").stdout
    os.remove(source.with_name("MARKS.INC"))
    gateway.run("rollback", "p")
    gateway.kill()
    gateway.start().becomes("p/IO0001", 1)

    pulled = gateway.site.parent / "pulled"
    assert gateway.run("pull", pulled).stderr == ""
    assert "p/IO0001 = 1" in polygate("sim", pulled, "--for", "1s").stdout
