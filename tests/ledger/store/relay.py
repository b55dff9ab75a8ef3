"""A network that fails on cue, between a client and the test server."""

import select
import socket
import threading
from contextlib import suppress


class Relay:
    """Drops the connection at the first request for which `cue` is true: either before the server gets
    it, or with `delivered` once the server has acted on it, in place of the answer."""

    def __init__(self, port, cue, delivered):
        self._target, self._cue, self._delivered = ("127.0.0.1", port), cue, delivered
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(0.01)
        self.port = self._listener.getsockname()[1]
        self.cut_at = None
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._serve)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._over.set()
        self._thread.join()
        self._listener.close()

    def _serve(self):
        while not self._over.is_set():
            with (
                suppress(TimeoutError, ConnectionError),
                self._listener.accept()[0] as client,
                socket.create_connection(self._target) as server,
            ):
                self._carry(client, server)

    def _carry(self, client, server):
        for end in (client, server):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while not self._over.is_set():
            for source in select.select([client, server], [], [], 0.01)[0]:
                if not (data := source.recv(1 << 16)):
                    return
                if source is client and self.cut_at is None and self._cue(data):
                    self.cut_at = data
                    if self._delivered:
                        server.sendall(data)
                        server.shutdown(socket.SHUT_WR)
                        while server.recv(1 << 16):
                            pass
                    return
                (server if source is client else client).sendall(data)
