"""The gRPC door as other clients see it."""

import importlib.util
import socket
import subprocess

import grpc
import pytest

from harness import PATIENCE, eventually, free_port, polygate
from programs import COUNTER

SITE = '[[tag]]\nname = "t"\ntype = "int"\n'
Code = grpc.StatusCode


def code_of(method, request):
    with pytest.raises(grpc.RpcError) as raised:
        list(iter(method(request)))
    return raised.value.code()


def standard_messages(folder, path):
    """Compiles one of gRPC's own .proto files."""
    subprocess.run(["/usr/bin/protoc", f"-I/usr/share/grpc-proto/grpc/{path.rpartition('/')[0]}",
                    f"--python_out={folder}", path.rpartition("/")[2] + ".proto"], check=True)
    name = path.rpartition("/")[2] + "_pb2"
    spec = importlib.util.spec_from_file_location(name, folder / f"{name}.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_reflection_describes_and_health_vouches_for_every_service(gateway, connect, folder):
    channel = connect(gateway.start("")).channel
    reflection = standard_messages(folder, "reflection/v1alpha/reflection")
    health = standard_messages(folder, "health/v1/health")
    ask = channel.stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
        reflection.ServerReflectionRequest.SerializeToString,
        reflection.ServerReflectionResponse.FromString)
    check = channel.unary_unary(
        "/grpc.health.v1.Health/Check", health.HealthCheckRequest.SerializeToString,
        health.HealthCheckResponse.FromString)

    listed, described = ask(iter([
        reflection.ServerReflectionRequest(list_services=""),
        reflection.ServerReflectionRequest(file_containing_symbol="polygate.v1.TagService")]))
    names = {service.name for service in listed.list_services_response.service}
    ours = {f"polygate.v1.{name}Service" for name in "Event Gateway History Program Tag".split()}
    assert ours <= names
    assert b"WatchTags" in described.file_descriptor_response.file_descriptor_proto[0]
    for name in ["", *ours]:
        status = check(health.HealthCheckRequest(service=name)).status
        assert status == health.HealthCheckResponse.SERVING


def test_errors_have_their_status_codes(gateway, connect, proto):
    api = connect(gateway.start(SITE))
    tags, programs = proto.tags, proto.programs
    api.programs.DeployProgram(programs.DeployProgramRequest(
        program={"name": "p", "dialect": "exemys", "source": COUNTER.encode()}))
    for method, request, code in [
        (api.tags.GetTag, tags.GetTagRequest(name="u"), Code.NOT_FOUND),
        (api.tags.WatchTags, tags.WatchTagsRequest(patterns=["u"]), Code.NOT_FOUND),
        (api.tags.WatchTags, tags.WatchTagsRequest(), Code.INVALID_ARGUMENT),
        (api.tags.WriteTag, tags.WriteTagRequest(name="t"), Code.INVALID_ARGUMENT),
        (api.tags.WriteTag, tags.WriteTagRequest(name="t", value={"real_value": 0.5}),
         Code.INVALID_ARGUMENT),
        (api.tags.WriteTag, tags.WriteTagRequest(name="p/@state", value={"text_value": "x"}),
         Code.FAILED_PRECONDITION),
        (api.programs.ControlProgram, programs.ControlProgramRequest(name="p"),
         Code.INVALID_ARGUMENT),
        (api.programs.RemoveProgram, programs.RemoveProgramRequest(name="q"), Code.NOT_FOUND),
        (api.programs.DeployProgram, programs.DeployProgramRequest(program={"name": "../p"}),
         Code.INVALID_ARGUMENT),
        (api.programs.DeployProgram,
         programs.DeployProgramRequest(program={"name": "p", "period": {"seconds": -1}}),
         Code.INVALID_ARGUMENT),
        (api.channel.unary_unary("/polygate.v1.TagService/GetTag"), b"\xff", Code.INVALID_ARGUMENT),
    ]:
        assert code_of(method, request) == code, request


def test_a_request_may_have_16_mib(gateway, connect, proto):
    get = connect(gateway.start("")).tags.GetTag
    # The field's number and length take five bytes.
    largest = proto.tags.GetTagRequest(name="x" * (2**24 - 5))
    assert largest.ByteSize() == 2**24
    assert code_of(get, largest) == Code.NOT_FOUND
    largest.name += "x"
    assert code_of(get, largest) == Code.RESOURCE_EXHAUSTED


def test_a_request_of_very_many_fields_is_refused_unparsed(gateway, connect):
    call = connect(gateway.start(SITE)).channel.unary_unary("/polygate.v1.TagService/GetTag")
    name, unknown_field = b"\n\1t", b"\x78\0"
    assert call(name + unknown_field * 49_999)
    assert code_of(call, name + unknown_field * 50_000) == Code.RESOURCE_EXHAUSTED


def test_many_tags_are_listed_in_pages_and_watched_whole(gateway, connect, proto):
    names = [f"t{number:04}" for number in range(2500)]
    api = connect(gateway.start("".join(f'[[tag]]\nname = "{n}"\ntype = "int"\n' for n in names)))
    assert len(api.tags.ListTags(proto.tags.ListTagsRequest()).tags) == 1000
    assert [tag["name"] for tag in gateway.json("tags")] == names

    seen = []
    for news in api.tags.WatchTags(proto.tags.WatchTagsRequest(patterns=["t*"]), timeout=PATIENCE):
        seen += [tag.name for tag in news.tags]
        if len(seen) >= len(names):
            break
    assert seen == names


def test_large_texts_come_in_responses_that_a_client_takes(gateway, connect, proto):
    api = connect(gateway.start("".join(f'[[tag]]\nname = "{n}"\ntype = "text"\n' for n in "abc")))
    for name in "abc":
        request = proto.tags.WriteTagRequest(name=name, value={"text_value": "x" * 2**21})
        api.tags.WriteTag(request)
    request.value.text_value += "x"
    assert code_of(api.tags.WriteTag, request) == Code.OUT_OF_RANGE
    assert api.tags.ListTags(proto.tags.ListTagsRequest()).next_page_token == "a"
    watch = api.tags.WatchTags(proto.tags.WatchTagsRequest(patterns=["*"]), timeout=PATIENCE)
    assert [tag.name for _ in range(3) for tag in next(watch).tags] == ["a", "b", "c"]


def test_streams_end_when_the_gateway_stops(gateway, connect, proto):
    api = connect(gateway.start(SITE))
    events = api.events.WatchEvents(
        proto.events.WatchEventsRequest(filter={"kinds": [proto.events.EVENT_KIND_AUDIT]}),
        timeout=PATIENCE)
    assert not next(events).events
    gateway.run("set", "t", 7)
    assert [(event.source, "WriteTag" in event.text) for event in next(events).events] == [
        ("local", True)]
    gateway.stop()
    with pytest.raises(grpc.RpcError) as raised:
        next(events)
    assert raised.value.code() == Code.UNAVAILABLE


def test_abandoned_streams_make_room_for_new_ones(gateway, connect, proto):
    api = connect(gateway.start(SITE))
    request = proto.tags.WatchTagsRequest(patterns=["t"])
    streams = []
    for _ in range(256):
        streams.append(api.tags.WatchTags(request))
        next(streams[-1])
    assert code_of(api.tags.WatchTags, request) == Code.RESOURCE_EXHAUSTED
    streams.pop().cancel()

    def opens():
        try:
            return next(api.tags.WatchTags(request))
        except grpc.RpcError:
            return None
    assert eventually(opens).tags[0].name == "t"


def certify(folder, name, signer=None):
    signing = ["-CA", f"{signer}.pem", "-CAkey", f"{signer}.key"] if signer else []
    subprocess.run(
        ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
         "-noenc", "-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1",
         "-keyout", f"{name}.key", "-out", f"{name}.pem", *signing],
        cwd=folder, check=True, capture_output=True)


@pytest.fixture
def tls_site(gateway):
    for name, signer in [("ca", None), ("gateway", "ca"), ("shift", "ca"), ("stranger", None)]:
        certify(gateway.site, name, signer)
    port = free_port()
    gateway.write("polygate.toml", f"""{SITE}
        [api]
        listen = "127.0.0.1:{port}"
        certificate = "gateway.pem"
        key = "gateway.key"
        client_ca = "ca.pem"
        client_role = "operator"
        """)
    return port


def test_tcp_takes_a_client_certificate_and_its_role(gateway, tls_site):
    def over_tcp(who, *arguments, status=0):
        identity = ["--cert", f"{who}.pem", "--key", f"{who}.key"] if who else []
        return polygate("--gateway", f"127.0.0.1:{tls_site}", "--ca", "ca.pem", *identity,
                        *arguments, status=status, cwd=gateway.site)

    gateway.start()
    over_tcp("shift", "set", "t", 5)
    assert "needs the role engineer" in over_tcp("shift", "remove", "p", status=1).stderr
    assert "--cert and --key" in over_tcp(None, "set", "t", 6, status=1).stderr
    assert "cannot reach" in over_tcp("stranger", "set", "t", 7, status=1).stderr
    assert gateway.get("t") == 5
    assert [event["source"] for event in gateway.json("logs", "--kind", "audit")] == ["shift"] * 2


def test_a_port_in_use_gets_one_line(gateway, tls_site):
    with socket.create_server(("127.0.0.1", tls_site), reuse_port=True):
        result = polygate("serve", gateway.site, "--data", gateway.data, status=1)
    assert result.stdout + result.stderr == (
        f"polygate: error: cannot listen on 127.0.0.1:{tls_site}: address already in use\n")


def test_a_key_that_does_not_match_is_an_error_of_the_site(gateway, tls_site):
    (gateway.site / "shift.key").replace(gateway.site / "gateway.key")
    for command in (["serve", gateway.site, "--data", gateway.data], ["check", gateway.site]):
        said = polygate(*command, status=1).stderr
        assert said.count("error:") == 1 and "does not match" in said


def test_client_certificates_can_be_optional(gateway, tls_site):
    site = gateway.site / "polygate.toml"
    gateway.start(site.read_text() + 'client_certificates = "optional"')
    gateway.run("users", "set", "panel", "--role", "viewer")
    token = {"POLYGATE_TOKEN": gateway.run("tokens", "create", "panel").stdout.strip()}

    def whoami(*options, **more):
        return polygate("--gateway", f"127.0.0.1:{tls_site}", "--ca", "ca.pem", "whoami", *options,
                        cwd=gateway.site, **more)

    assert whoami("--cert", "shift.pem", "--key", "shift.key").stdout == "shift (operator)\n"
    assert whoami(env=token).stdout == "panel (viewer)\n"
    assert "log in" in whoami(status=1).stderr
    whoami("--cert", "stranger.pem", "--key", "stranger.key", status=1)


def test_a_role_for_certificates_needs_their_authority(gateway):
    gateway.write("polygate.toml", '[api]\nlisten = "127.0.0.1:50051"\nclient_role = "admin"\n')
    assert "no effect without 'client_ca'" in polygate("check", gateway.site, status=1).stderr
