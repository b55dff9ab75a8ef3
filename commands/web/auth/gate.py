"""Who is asking: the Host header, the token, and the browser sessions made from tokens."""

import hmac
import ipaddress
import re
import secrets
import threading
from collections.abc import Sequence
from time import monotonic

from fastapi import Request

from commands.actions.tokens import APPROVER, Token, all_tokens, hash_token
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
        """Guard a ledger's server. With `starts`, the ledger need not exist yet."""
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
        if not found or not self._answers_to(found[1] or found[2]):
            cause = "this server does not answer to that host name; see serve --allow-host"
            raise Refusal(400, Message("unknown_host", cause))
        foreign = request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
        if request.method == "POST" and foreign:
            raise Refusal(403, Message("not_allowed", "a form or script on another site cannot post here"))

    def _answers_to(self, name: str) -> bool:
        return self._any_name or is_loopback(name) or name in self._names

    def require_own_origin(self, request: Request) -> None:
        """Refuse a post whose Origin is another site. Another port is another site.

        Sec-Fetch-Site is not enough: it is not sent over plain HTTP to another machine.
        """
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
            cause = (
                "nothing shows that this came from one of this server's pages, so nothing was recorded; "
                "if the server was restarted, open the page again"
            )
            raise Refusal(403, Message("proof_needed", cause))

    def viewer(self, request: Request) -> Viewer | None:
        """Give who is asking, or None for a stranger.

        The tokens are read anew each time, so that revoking takes effect at once.
        """
        tokens = self._tokens()
        if tokens:
            self._required = True
        if "authorization" in request.headers:
            token = _bearer_token(request, tokens)
        elif self._required:
            token = self._session_token(request, tokens)
        else:
            return _local_viewer(request)
        if token is None:
            return None
        scope = None if token.participants is None else frozenset(token.participants)
        return Viewer(token.name, scope, token.role, token.person)

    def _session_token(self, request: Request, tokens: list[Token]) -> Token | None:
        session = request.cookies.get(self.cookie, "")
        digest, ends = self._sessions.get(session, ("", 0))
        if monotonic() >= ends:
            return None
        return _live(tokens, digest)

    def _tokens(self) -> list[Token]:
        if self._starts and not self._store.database.exists():
            return []
        return all_tokens(self._store)

    def sign_in(self, secret: str) -> str | None:
        """Give a new session's secret, if the token is in force."""
        token = _live(self._tokens(), hash_token(secret.strip()))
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


def _bearer_token(request: Request, tokens: list[Token]) -> Token | None:
    scheme, _, secret = request.headers["authorization"].partition(" ")
    if scheme.lower() != "bearer":
        return None
    return _live(tokens, hash_token(secret.strip()))


def _local_viewer(request: Request) -> Viewer | None:
    """Let in someone at this machine, where no token is required."""
    # A proxy on this machine passes on its client's address, which is not loopback.
    if request.client and is_loopback(request.client.host):
        return Viewer(token=None, participants=None, role=APPROVER)
    return None


def _live(tokens: list[Token], digest: str) -> Token | None:
    """Find the token that has this hash and is not revoked."""
    for token in tokens:
        if not token.revoked and secrets.compare_digest(token.digest, digest):
            return token
    return None
