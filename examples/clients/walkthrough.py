"""Logs in, changes a running program and rolls it back. docs/api.md says how to run it."""

import base64
import sys

import grpc
from polygate.v1 import (
    programs_pb2, programs_pb2_grpc, tags_pb2, tags_pb2_grpc, users_pb2, users_pb2_grpc)

address, certificate, user = sys.argv[1:]
password = input()

# A certificate that the gateway has made itself bears the name "polygate".
with open(certificate, "rb") as pem:
    channel = grpc.secure_channel(address, grpc.ssl_channel_credentials(pem.read()),
                                  [("grpc.ssl_target_name_override", "polygate")])
users = users_pb2_grpc.UserServiceStub(channel)
programs = programs_pb2_grpc.ProgramServiceStub(channel)
tags = tags_pb2_grpc.TagServiceStub(channel)

basic = "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()
login = users.LogIn(users_pb2.LogInRequest(label="walk"), metadata=[("authorization", basic)])
as_me = [("authorization", "Bearer " + login.secret)]


def deploy(source: bytes, dry_run: bool = False) -> programs_pb2.DeployProgramResponse:
    program = programs_pb2.ProgramDefinition(name="walk", dialect="exemys", source=source)
    return programs.DeployProgram(
        programs_pb2.DeployProgramRequest(program=program, dry_run=dry_run), metadata=as_me)


def wait_for(value: int) -> None:
    stream = tags.WatchTags(tags_pb2.WatchTagsRequest(patterns=["walk/b"]), metadata=as_me)
    next(tag for news in stream for tag in news.tags if tag.reading.value.int_value == value)
    stream.cancel()
    print("b is", value)


print("version", deploy(b"b = a * 2; end;").program.version)
tags.WriteTag(tags_pb2.WriteTagRequest(name="walk/a", value={"int_value": 21}), metadata=as_me)
wait_for(42)

print("an error on line", deploy(b"b = a * ; end;").diagnostics[0].line)
plan = deploy(b"b = a * 3; end;", dry_run=True).plan
print("a would be kept:", "yes" if any(kept.name == "a" for kept in plan.kept) else "no")
print("version", deploy(b"b = a * 3; end;").program.version)
wait_for(63)

programs.RollBackProgram(programs_pb2.RollBackProgramRequest(name="walk"), metadata=as_me)
wait_for(42)
programs.RemoveProgram(programs_pb2.RemoveProgramRequest(name="walk"), metadata=as_me)
users.RevokeToken(users_pb2.RevokeTokenRequest(id=login.token.id), metadata=as_me)
