"""Who is asking: the Host header, the token, and the browser sessions made from tokens."""

import hmac
import ipaddress
import re
import secrets
import threading
from collections.abc import Sequence
from time import monotonic

from fastapi import Request

from commands.actions.tokens import APPROVER, Token, all_tokens, digest_of
from commands.web.auth.access import Viewer
from commands.web.refusals import Refusal
from ledger.messages import Message
from ledger.store.store import Store

SESSION_SECONDS = 12 * 3600
MOST_SESSIONS_A_TOKEN = 100
PROOF = "proof"
PROOF_HEADER = "Page-Proof"
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def is_shared(host: str, names: Sequence[str]) -> bool:
    """Say whether other machines are meant to reach the server."""
    return bool(names) or not is_loopback(host)


class Gate:
    def __init__(self, store: Store, host: str, names: Sequence[str], *, starts: bool = False) -> None:
        """With `starts`, the ledger need not exist yet."""
        self._store = store
        self._starts = starts
        self._secret = secrets.token_bytes(32)
        self._names = {name.lower() for name in names}
        self._any_name = not names and not is_loopback(host)
        self._required = is_shared(host, names)
        # A session's secret -> its token's hash, and when it ends. Cookies never hold the token itself.
        self._sessions: dict[str, tuple[str, float]] = {}
        self._lock = threading.Lock()
        # Browsers share cookies among a host's ports, so each server names its own.
        self.cookie = f"icap-session-{secrets.token_hex(4)}"

    def check_origin(self, request: Request) -> None:
        """Refuse a request for an unknown host name, and a post from another site.

        A web site can point its own name at loopback, and can post a form to any address.
        """
        found = _HOST.fullmatch(request.headers.get("host", "").lower())
        name = (found[1] or found[2]) if found else ""
        if not name or not (self._any_name or is_loopback(name) or name in self._names):
            raise Refusal(
                400,
                Message(
                    "unknown_host", "this server does not answer to that host name; see serve --allow-host"
                ),
            )
        foreign = request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
        if request.method == "POST" and foreign:
            raise Refusal(403, Message("not_allowed", "a form or script on another site cannot post here"))

    def require_own_origin(self, request: Request) -> None:
        """Sec-Fetch-Site is not sent over plain HTTP to another machine. Another port is another site."""
        origin = request.headers.get("origin")
        if origin is not None and origin.lower().partition("://")[2] != request.headers["host"].lower():
            raise Refusal(403, Message("not_allowed", "a form or script on another site cannot post here"))

    def proof(self, request: Request) -> str:
        """Give the proof that a form is ours. Only our own pages can read it. Each session has its own."""
        session = request.cookies.get(self.cookie, "").encode(errors="replace")
        return hmac.new(self._secret, session, "sha256").hexdigest()

    def require_proof(self, request: Request, given: str) -> None:
        """Refuse a browser's write that lacks the proof.

        A browser adds its cookie to any site's request, but never a Bearer token.
        """
        if "authorization" in request.headers:
            return
        if not secrets.compare_digest(given.encode(errors="replace"), self.proof(request).encode()):
            raise Refusal(
                403,
                Message(
                    "proof_needed",
                    "nothing shows that this came from one of this server's pages, so nothing was recorded; "
                    "if the server was restarted, open the page again",
                ),
            )

    def viewer(self, request: Request) -> Viewer | None:
        """Give who is asking, or None for a stranger.

        The tokens are read anew each time, so that revoking takes effect at once.
        """
        tokens = self._tokens()
        if tokens:
            self._required = True
        if "authorization" in request.headers:
            scheme, _, secret = request.headers["authorization"].partition(" ")
            token = _live(tokens, digest_of(secret.strip())) if scheme.lower() == "bearer" else None
        elif not self._required:
            # A proxy on this machine passes on its client's address, which is not loopback.
            local = request.client and is_loopback(request.client.host)
            return Viewer(None, None, APPROVER) if local else None
        else:
            digest, ends = self._sessions.get(request.cookies.get(self.cookie, ""), ("", 0))
            token = _live(tokens, digest) if monotonic() < ends else None
        if token is None:
            return None
        scope = None if token.participants is None else frozenset(token.participants)
        return Viewer(token.name, scope, token.role, token.person)

    def _tokens(self) -> list[Token]:
        return [] if self._starts and not self._store.database.exists() else all_tokens(self._store)

    def sign_in(self, secret: str) -> str | None:
        """Give a new session's secret, if the token is in force."""
        token = _live(self._tokens(), digest_of(secret.strip()))
        if token is None:
            return None
        session = secrets.token_urlsafe(32)
        with self._lock:
            earlier = [key for key, (digest, _) in self._sessions.items() if digest == token.digest]
            if len(earlier) >= MOST_SESSIONS_A_TOKEN:
                del self._sessions[earlier[0]]
            self._sessions[session] = (token.digest, monotonic() + SESSION_SECONDS)
        return session

    def sign_out(self, request: Request) -> None:
        with self._lock:
            self._sessions.pop(request.cookies.get(self.cookie, ""), None)


def _live(tokens: list[Token], digest: str) -> Token | None:
    return next((t for t in tokens if not t.revoked and secrets.compare_digest(t.digest, digest)), None)
