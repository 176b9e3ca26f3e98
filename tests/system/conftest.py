import importlib
import shutil
import subprocess
import sys
import tempfile
import types
from pathlib import Path

import grpc
import pytest

pytest.register_assert_rewrite("harness", "scripted_modbus", "terminals", "bacnet_peer", "cellular",
                               "fleet", "link_peer")

from cellular import SerialCell  # noqa: E402
from fleet import Fleet, Postgres  # noqa: E402
from harness import ROOT, Gateway  # noqa: E402


@pytest.fixture
def folder():
    """Like tmp_path, but short enough to hold a Unix socket."""
    with tempfile.TemporaryDirectory(prefix="polygate-") as path:
        yield Path(path)


@pytest.fixture
def gateway(folder):
    """Not started yet. If it is running at the end, it must shut down cleanly."""
    made = Gateway(folder)
    yield made
    if made.process:
        made.stop()


@pytest.fixture
def cell(folder):
    """A modem on a pseudo-terminal."""
    made = SerialCell(folder / "modem")
    yield made
    made.close()


@pytest.fixture(scope="session")
def postgres():
    made = Postgres()
    yield made
    made.close()


@pytest.fixture
def fleet(request, folder):
    """On SQLite, unless the test has the parameter "postgres" for it."""
    on_postgres = getattr(request, "param", None) == "postgres"
    made = Fleet(folder, request.getfixturevalue("postgres") if on_postgres else None)
    yield made
    made.close()


@pytest.fixture(scope="session")
def proto(tmp_path_factory):
    """Python code generated from proto/: `proto.tags` has messages, `proto.tags_grpc` stubs."""
    out = tmp_path_factory.mktemp("generated")
    files = sorted((ROOT / "proto/polygate/v1").glob("*.proto"))
    subprocess.run(
        ["/usr/bin/protoc", f"-I{ROOT}/proto", f"--python_out={out}", f"--grpc_out={out}",
         f"--plugin=protoc-gen-grpc={shutil.which('grpc_python_plugin')}", *files], check=True)
    sys.path.insert(0, str(out))
    modules = {}
    for file in files:
        modules[file.stem] = importlib.import_module(f"polygate.v1.{file.stem}_pb2")
        modules[f"{file.stem}_grpc"] = importlib.import_module(f"polygate.v1.{file.stem}_pb2_grpc")
    return types.SimpleNamespace(**modules)


@pytest.fixture
def connect(proto):
    """Returns a function that gives the stubs of a running gateway."""
    channels = []

    def stubs(gateway):
        channel = grpc.insecure_channel(
            gateway.address,
            [("grpc.use_local_subchannel_pool", 1), ("grpc.default_authority", "localhost")])
        channels.append(channel)
        return types.SimpleNamespace(
            channel=channel,
            tags=proto.tags_grpc.TagServiceStub(channel),
            programs=proto.programs_grpc.ProgramServiceStub(channel),
            history=proto.history_grpc.HistoryServiceStub(channel),
            alarms=proto.alarms_grpc.AlarmServiceStub(channel),
            trends=proto.trends_grpc.TrendServiceStub(channel),
            serial=proto.serial_grpc.SerialServiceStub(channel),
            sms=proto.sms_grpc.SmsServiceStub(channel),
            bacnet=proto.bacnet_grpc.BacnetServiceStub(channel),
            bus=proto.bus_grpc.BusServiceStub(channel),
            debug=proto.debug_grpc.DebugServiceStub(channel),
            site=proto.site_grpc.SiteServiceStub(channel),
            events=proto.events_grpc.EventServiceStub(channel),
            gateway=proto.gateway_grpc.GatewayServiceStub(channel))

    yield stubs
    for channel in channels:
        channel.close()
