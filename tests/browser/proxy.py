"""A small proxy on loopback that serves one server under a prefix, as JupyterHub's does."""

import re
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress

PREFIX = "/user/ada/proxy/1"
NAME = "hub.localhost"  # Chromium sends every such name to loopback


class Relay(socketserver.StreamRequestHandler):
    """One request a connection. After its head it only copies bytes, so WebSockets pass too."""

    rbufsize = 0

    def handle(self):
        head = b""
        while (line := self.rfile.readline()).strip():
            head += line
        if not re.match(rf"\w+ {PREFIX}/".encode(), head):
            self.server.strays += head.splitlines()[:1]
            self.wfile.write(b"HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")
            return
        if self.server.strips:
            head = head.replace(PREFIX.encode(), b"", 1)
        head = head.replace(b"Connection: keep-alive", b"Connection: close")
        with socket.create_connection(("127.0.0.1", self.server.target)) as target:
            target.sendall(head + b"\r\n")
            threading.Thread(target=copy, args=(self.connection, target), daemon=True).start()
            copy(target, self.connection)


def copy(source, sink):
    with suppress(OSError):
        while data := source.recv(65536):
            sink.sendall(data)
        sink.shutdown(socket.SHUT_WR)


class Proxy(socketserver.ThreadingTCPServer):
    daemon_threads, request_queue_size = True, 64

    def __init__(self, strips):
        super().__init__(("127.0.0.1", 0), Relay)
        self.strips, self.target, self.strays = strips, None, []
        self.url = f"http://{NAME}:{self.server_address[1]}{PREFIX}/"


@contextmanager
def proxy(strips=True):
    """Set its `target` to the server's port. `strays` are the requests that left out the prefix."""
    with Proxy(strips) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
