"""A cellular link on loopback: a TCP proxy that counts, and can be slow, stall or break."""

import contextlib
import itertools
import socket
import threading
import time


class Link:
    """Connections go to the ports in turn, as through a load balancer."""

    def __init__(self, *ports: int) -> None:
        self.ports = list(ports)
        # Seconds for each piece, and bytes a second; 0 is no limit.
        self.delay = 0.0
        self.rate = 0
        # Towards the server, and back.
        self.bytes = [0, 0]
        self.flowing = (threading.Event(), threading.Event())
        self.is_down = False
        self.attempts: list[float] = []
        self._turns = itertools.count()
        self._sockets: set[socket.socket] = set()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        self.mend()
        threading.Thread(target=self._accept, daemon=True).start()

    def stall(self, up: bool = True, down: bool = True) -> None:
        """Holds the bytes back, and tells neither end."""
        for event, stalls in zip(self.flowing, (up, down)):
            if stalls:
                event.clear()

    def cut(self) -> None:
        """Ends the connections. What was held back is lost."""
        for end in list(self._sockets):
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def fail(self) -> None:
        """Also ends new connections at once, until it is mended."""
        self.is_down = True
        self.cut()

    def mend(self) -> None:
        self.is_down = False
        self.delay = self.rate = 0
        for event in self.flowing:
            event.set()

    def close(self) -> None:
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        self.cut()
        self.mend()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                client = self._listener.accept()[0]
                self.attempts.append(time.monotonic())
                threading.Thread(target=self._carry, args=[client], daemon=True).start()

    def _carry(self, client: socket.socket) -> None:
        port = self.ports[next(self._turns) % len(self.ports)]
        with client, socket.socket() as server:
            self._sockets |= {client, server}
            if server.connect_ex(("127.0.0.1", port)) == 0 and not self.is_down:
                back = threading.Thread(target=self._pump, args=[server, client, 1], daemon=True)
                back.start()
                self._pump(client, server, 0)
                back.join()
            self._sockets -= {client, server}

    def _pump(self, source: socket.socket, sink: socket.socket, direction: int) -> None:
        with contextlib.suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while piece := source.recv(4096 if self.rate else 65536):
                time.sleep(self.delay + len(piece) / (self.rate or float("inf")))
                self.flowing[direction].wait()
                self.bytes[direction] += len(piece)
                sink.sendall(piece)
        # Nor does the end of a connection pass a link that has stalled.
        self.flowing[direction].wait()
        for end in (source, sink):
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
