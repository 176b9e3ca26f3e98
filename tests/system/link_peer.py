"""A gateway in Python, after link.proto and docs/fleet-format.md, which sends what it likes."""

import queue
import subprocess

import grpc
import zstandard

from harness import PATIENCE


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def signed(number):
    return varint(2 * number if number >= 0 else -2 * number - 1)


def block(numbers, first_millisecond=1_000_000):
    """Good ints, a second apart."""
    steps = [after - before for before, after in zip([0, *numbers], numbers)]
    return (varint(len(numbers)) + b"\x01" * len(numbers) + varint(1000) + signed(first_millisecond)
            + signed(1000) + signed(0) * (len(numbers) - 1) + b"".join(map(signed, steps)))


def frame(content):
    return zstandard.ZstdCompressor(write_checksum=True).compress(content)


class LinkPeer:
    def __init__(self, fleet, proto, name):
        self.proto, self.name = proto, name
        key, certificate = fleet.folder / f"{name}.key", fleet.folder / f"{name}.pem"
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-nodes", "-subj", f"/CN={name}",
                        "-keyout", key, "-out", certificate], check=True, capture_output=True)
        self.address = f"127.0.0.1:{fleet.centre.port}"
        self.root = fleet.sql("SELECT certificate FROM centre")[0][0].encode()
        self.channel = self.open_channel(key.read_bytes(), certificate.read_bytes())
        self.stub = proto.link_grpc.LinkServiceStub(self.channel)

    def open_channel(self, *identity):
        return grpc.secure_channel(
            self.address, grpc.ssl_channel_credentials(self.root, *identity),
            [("grpc.ssl_target_name_override", "polygate"), ("grpc.use_local_subchannel_pool", 1)])

    def hello(self, **fields):
        return {"timeout": PATIENCE, "metadata": [
            ("polygate-hello-bin", self.proto.link.Hello(**fields).SerializeToString())]}

    def enrol(self, token):
        return getattr(self.stub.Enrol(self.proto.link.EnrolRequest(),
                                       **self.hello(secret=token[64:])), "pass")

    def connect(self, compression=None, **hello):
        """Returns what the centre holds."""
        self.requests = queue.Queue()
        self.responses = self.stub.Connect(iter(self.requests.get, None), compression=compression,
                                           **self.hello(**hello))
        return next(self.responses).welcome

    def send_frame(self, content):
        self.requests.put(self.proto.link.ConnectRequest(frame=content))
        assert next(self.responses).acknowledged

    def delivery(self, serial, *runs, line=1, **records):
        return frame(self.proto.link.Delivery(batch={
            "mark": {"line": line, "serial": serial},
            "follows": {"line": min(serial - 1, 1), "serial": serial - 1},
            "records": {"runs": runs, **records}}).SerializeToString())

    def deliver(self, *batch, **more):
        self.send_frame(self.delivery(*batch, **more))
