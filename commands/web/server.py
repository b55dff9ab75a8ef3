"""Listening on an address."""

import socket
import threading
import webbrowser
from collections.abc import Sequence
from contextlib import suppress

import uvicorn

from commands.actions.tokens import all_tokens
from commands.web.app import create_app
from commands.web.auth.gate import is_loopback, is_shared
from commands.writers.tables.terminal import inert, warn
from ledger.errors import LedgerError
from ledger.messages import Message
from ledger.store.store import Store


def serve(store: Store, host: str, port: int, names: Sequence[str], write: bool, open_: bool) -> None:
    if not write:
        store.require()
    tokens = all_tokens(store) if store.database.exists() else []
    if is_shared(host, names) and all(token.revoked for token in tokens):
        cause = (
            "statements are confidential, so serving beyond this machine requires a token: "
            "make one with icap-ledger token create"
        )
        raise LedgerError(Message("token_needed", cause))
    app = create_app(store, host, names, write=write)
    with listen(host, port) as listener, suppress(KeyboardInterrupt):
        if not is_loopback(host):
            warn(["this is plain HTTP: on a network that others can read, serve behind a proxy with TLS"])
        address = _address(host, listener.getsockname()[1])
        advice = "Ctrl+C stops it."
        if tokens:
            advice += " Sign in with a token."
        if write:
            advice += " It can record."
        print(f"Serving {inert(store.name)} at {address}\n{advice}", flush=True)
        if open_:
            # The socket already listens, so the browser's request waits for the server to start.
            local = address.replace("//0.0.0.0:", "//127.0.0.1:").replace("//[::]:", "//[::1]:")
            threading.Thread(target=_browse, args=[local], daemon=True).start()
        # No access log: addresses hold participants' names and what people searched for.
        config = uvicorn.Config(app, log_level="warning", access_log=False, server_header=False, ws="none")
        uvicorn.Server(config).run([listener])


def _address(host: str, port: int) -> str:
    if ":" in host:  # IPv6
        host = f"[{host}]"
    return f"http://{host}:{port}/"


def _browse(address: str) -> None:
    if not webbrowser.open(address):
        warn([f"no browser could be opened: go to {address} yourself"])


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        detail = f"cannot listen on {host}, port {port}: {cause}; try another --port or --host"
        raise LedgerError(Message("cannot_listen", detail)) from None
    # Connections inherit it. Without it, a short page waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
