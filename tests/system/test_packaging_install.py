"""The packages and `cmake --install`, each in a folder of its own, away from the checkout."""

import os
import re
import shutil
import signal
import ssl
import subprocess
import tempfile
import urllib.request
from pathlib import Path

import pytest

from harness import BUILD, PATIENCE, ROOT, environment, eventually, free_port, polygate, read_line


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    return [next(folder.glob(f"{name}_*.deb")) for name in ("polygate", "polygate-dev")]


class System:
    """An empty root for the real dpkg, which runs the packages' scripts from outside it."""

    def __init__(self, root):
        self.root = root
        (root / "etc").mkdir()
        (root / "var/lib/dpkg").mkdir(parents=True)

    def dpkg(self, *arguments):
        as_root = [] if os.geteuid() == 0 else ["fakeroot"]
        run(*as_root, "dpkg", f"--root={self.root}", "--force-script-chrootless", "--force-depends",
            f"--log={self.root}/log", *arguments,
            env=environment(PATH=os.environ["PATH"] + ":/usr/sbin:/sbin"))


@pytest.fixture(scope="module", params=["package", "cmake"])
def prefix(request):
    with tempfile.TemporaryDirectory(prefix="polygate-") as folder:
        if request.param == "package":
            System(Path(folder)).dpkg("--install", *request.getfixturevalue("packages"))
        else:
            run("cmake", "--install", BUILD, "--prefix", f"{folder}/usr")
        yield Path(folder, "usr")


def test_it_runs_the_example_site_and_its_pages_with_nothing_from_the_checkout(prefix, folder):
    copy = folder / "polygate-demo"
    shutil.copytree(prefix / "share/polygate/examples", copy / "examples",
                    copy_function=shutil.copy)
    shutil.copytree(prefix / "share/polygate/tools", copy / "tools", copy_function=shutil.copy)
    ports = [free_port() for _ in range(3)]
    for file in (copy / "examples/well-site/polygate.toml", copy / "tools/demos/well.sh"):
        file.write_text(
            re.sub(r"1502(\d)", lambda found: str(ports[int(found[1])]), file.read_text()))
        # As if the package were newer than these edits.
        os.utime(file, (0, 0))

    with subprocess.Popen([prefix / "bin/polygate-demo"], stdout=subprocess.PIPE, bufsize=0,
                          env=environment(XDG_STATE_HOME=folder), cwd="/") as demo:
        try:
            while "Ctrl-C" not in (line := read_line(demo)):
                assert line
            page = urllib.request.build_opener(
                urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(
                    context=ssl.create_default_context(cafile=copy / "build/demo/tls/gateway.pem")))
            assert page.open(f"https://127.0.0.1:{ports[2]}/").headers.get_content_type(
                ) == "text/html"
            eventually(lambda: "online" in run(
                prefix / "bin/polygate", "--gateway", f"unix:{copy}/build/demo/api.sock",
                "get", "io/@state"))
            children = Path(f"/proc/{demo.pid}/task/{demo.pid}/children").read_text().split()
            mapped = "".join(Path(f"/proc/{child}/maps").read_text() for child in children)
            assert f"{prefix}/lib/polygate/hmi.so" in mapped and str(BUILD) not in mapped
        finally:
            demo.send_signal(signal.SIGTERM)
        assert demo.wait(PATIENCE) == 0
    assert ", 0 failed" in run(prefix / "bin/polygate", "test", prefix / "share/polygate/examples")


def test_a_driver_and_a_dialect_build_outside_the_tree_and_load(prefix, folder, gateway):
    project = shutil.copytree(prefix / "share/polygate/examples/plugin", folder / "plugin")
    shutil.copy(ROOT / "tests/kernel/plugins/probe.cpp", project)
    with (project / "CMakeLists.txt").open("a") as lists:
        lists.write("polygate_add_plugin(probe KIND runtime SOURCES probe.cpp\n"
                    "                    LIBRARIES polygate_core polygate_field)\n")
    run("cmake", "-S", project, "-B", project / "build", "-G", "Ninja",
        f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", project / "build")
    run("cmake", "--install", project / "build", "--prefix", prefix)
    assert str(ROOT) not in (project / "build/build.ninja").read_text()

    gateway.write("polygate.toml", 'load.period = "1s"\n'
                  'program = [{ name = "p", dialect = "probe", source = "count" }]')
    gateway.command = prefix / "bin/polygate"
    gateway.start()
    eventually(lambda: gateway.quality("load/average") == "good" and gateway.get("p/n") > 0)


def test_an_upgrade_a_removal_and_a_purge_keep_data_and_settings(packages, folder):
    system = System(folder)
    system.dpkg("--install", packages[0])
    site, data = folder / "etc/polygate/polygate.toml", folder / "var/lib/polygate/state.db"
    enabled = folder / "etc/systemd/system/multi-user.target.wants/polygate.service"
    assert "polygate:" in (folder / "etc/passwd").read_text() and enabled.is_symlink()
    assert 'ExecStart="/usr/bin/polygate" serve' in (
        folder / "usr/lib/systemd/system/polygate.service").read_text()
    assert site.stat().st_mode & 0o777 == 0o640
    assert ": ok" in run(folder / "usr/bin/polygate", "check", site.parent)

    site.write_text("# mine")
    data.parent.mkdir()
    data.write_text("mine")
    enabled.unlink()
    for step in (["--install", packages[0]], ["--remove", "polygate"], ["--purge", "polygate"]):
        system.dpkg(*step)
        assert (site.read_text(), data.read_text(), enabled.is_symlink()) == ("# mine", "mine",
                                                                              False)
    assert not (folder / "usr/lib/polygate").exists()
    system.dpkg("--install", packages[0])
    assert site.read_text() == "# mine"


def test_the_package_names_the_libraries_of_its_plugins(packages):
    needed = run("dpkg-deb", "--field", packages[0], "Depends")
    for library in ("libgrpc++", "libpq5", "libmosquitto1", "libgpiod2", "libpoconetssl",
                    "libsodium"):
        assert library in needed
    assert "polygate (= " in run("dpkg-deb", "--field", packages[1], "Depends")


def test_systemd_accepts_the_unit_and_rates_its_sandbox(folder):
    run("cmake", "--install", BUILD, "--component", "gateway", "--prefix", folder / "a b")
    unit = folder / "a b/lib/systemd/system/polygate.service"
    assert "polygate.service" not in run("systemd-analyze", "verify", "--man=no", unit)
    # An exposure of 3.0 on its scale of 10.
    run("systemd-analyze", "security", "--offline=true", "--threshold=30", unit)


def test_the_manual_page_has_every_verb():
    page = subprocess.run(["man", "--warnings", "--local-file", ROOT / "packaging/polygate.1"],
                          capture_output=True, text=True, env=environment(MANWIDTH=200))
    assert page.stderr == ""
    verbs = re.findall(r"^  ([a-z][a-z-]+)  ", polygate("--help").stdout, re.M)
    assert len(verbs) > 40
    for verb in verbs:
        assert re.search(rf"^ {{7}}(\S.*, )?{verb}\b", page.stdout, re.M), verb
    assert (ROOT / "packaging/polygate.bash").read_text() == polygate("completion").stdout
