"""A plugin in a process of its own: a beacon that counts alarms, with a brightness to set."""

import sys

import grpc
from polygate.v1 import bus_pb2, bus_pb2_grpc

channel = grpc.insecure_channel(sys.argv[1], [("grpc.default_authority", "localhost")])
bus = bus_pb2_grpc.BusServiceStub(channel)

# The tags beacon/alarms and beacon/brightness exist for as long as this stream is open.
stream = bus.Attach(bus_pb2.AttachRequest(
    name="beacon",
    tags=[{"name": "alarms", "type": "VALUE_TYPE_INT"},
          {"name": "brightness", "type": "VALUE_TYPE_INT", "unit": "%", "writable": True}],
    events={"kinds": ["EVENT_KIND_ALARM"]}))
session = next(stream).session


def show(tag: str, value: int) -> None:
    request = bus_pb2.UpdateTagsRequest(session=session)
    request.readings[tag].value.int_value = value
    bus.UpdateTags(request)


alarms = 0
show("brightness", 50)
show("alarms", alarms)
for news in stream:
    for write in news.writes:
        refusal = "" if 0 <= write.value.int_value <= 100 else "it takes 0 to 100"
        bus.AnswerWrite(bus_pb2.AnswerWriteRequest(session=session, id=write.id, refusal=refusal))
    if news.events:
        alarms += len(news.events)
        show("alarms", alarms)
