"""What the gateway does for systemd, by the protocol of sd_notify(3)."""

import os
import resource
import socket
import subprocess
from pathlib import Path

import pytest

from harness import PATIENCE, eventually


@pytest.fixture(params=["path", "abstract"])
def manager(request, gateway, folder):
    name = f"{folder}/notify" if request.param == "path" else f"@{folder.name}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(name.replace("@", "\0"))
        listener.settimeout(PATIENCE)
        gateway.env.update(NOTIFY_SOCKET=name, WATCHDOG_USEC=400_000)
        yield listener


def hear(manager, state):
    eventually(lambda: manager.recv(100).decode() == state)


def logic_thread(gateway):
    return next(int(task.name) for task in Path(f"/proc/{gateway.process.pid}/task").iterdir()
                if (task / "comm").read_text() == "logic\n")


def test_it_reports_readiness_a_restart_and_its_stop(gateway, manager):
    gateway.start("")
    assert manager.recv(100) == b"READY=1"
    gateway.write("polygate.toml", 'gateway.name = "other"')
    gateway.run("reload", "--cold")
    for state in ("RELOADING=1", "WATCHDOG_USEC=900000000", "READY=1", "WATCHDOG_USEC=400000",
                  "WATCHDOG=1"):
        hear(manager, state)
    gateway.stop()
    hear(manager, "STOPPING=1")


def test_the_watchdog_starves_while_only_the_logic_thread_hangs(gateway, manager):
    gateway.start("")
    hear(manager, "WATCHDOG=1")
    # PTRACE_SEIZE and PTRACE_INTERRUPT stop one thread, until the tracer ends.
    with subprocess.Popen(["/usr/bin/python3", "-c", f"""if True:
            import ctypes, os, sys
            for request in (0x4206, 0x4207):
                assert ctypes.CDLL(None).ptrace(request, {logic_thread(gateway)}, None, None) == 0
            os.waitpid({logic_thread(gateway)}, 0x40000000)
            print(flush=True)
            sys.stdin.read()"""], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as tracer:
        if not tracer.stdout.readline():
            pytest.skip("this user may not trace a process")
        manager.settimeout(1)
        with pytest.raises(TimeoutError):
            for _ in range(20):
                manager.recv(100)
    manager.settimeout(PATIENCE)
    hear(manager, "WATCHDOG=1")


def test_only_the_logic_thread_gets_a_real_time_priority_or_else_that_is_an_alarm(gateway):
    is_allowed = subprocess.call(["chrt", "--fifo", "7", "true"], stderr=subprocess.DEVNULL) == 0
    gateway.start("gateway.realtime_priority = 7")
    priorities = {int(task.name): os.sched_getparam(int(task.name)).sched_priority
                  for task in Path(f"/proc/{gateway.process.pid}/task").iterdir()}
    assert {task: number for task, number in priorities.items() if number} == (
        {logic_thread(gateway): 7} if is_allowed else {})
    assert [alarm["id"] for alarm in gateway.json("alarms")] == (
        [] if is_allowed else ["gateway/priority"])


def test_a_refused_priority_is_an_alarm_and_control_goes_on(gateway):
    gateway.wrapper = ["setpriv", "--bounding-set=-sys_nice"] if os.geteuid() == 0 else []
    gateway.start("gateway.realtime_priority = 7",
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0)))
    assert "refuses the real-time priority 7" in eventually(lambda: gateway.events("alarm"))[0]
