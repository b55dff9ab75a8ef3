"""Signing a browser in with a token, and out again."""

import re
from typing import Annotated
from urllib.parse import parse_qs

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse

from commands.web.auth.gate import SESSION_SECONDS
from commands.web.pages.page import Page
from commands.web.refusals import Refusal
from ledger.messages import Message

SIGN_IN = "/sign-in"
LONGEST_FORM = 16_384
# A path on this server. Browsers take //host and /\host for other sites.
_LOCAL = re.compile(r"/(?![/\\])[!-~]*")

router = APIRouter()


async def _form(request: Request) -> dict[str, str]:
    """Read the posted fields. Strangers can post here, so no more is read than a sign-in needs."""
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > LONGEST_FORM:
            raise Refusal(413, Message("over_limit", "that is too long to be a token"))
    fields = parse_qs(body.decode(errors="replace"))
    return {name: values[0] for name, values in fields.items()}


@router.get(SIGN_IN)
def ask(request: Request, next: str = "/") -> Response:
    return Page(request, None).render("sign_in", "Sign in", next=next, refused=False)


@router.post(SIGN_IN)
def sign_in(request: Request, form: Annotated[dict[str, str], Depends(_form)]) -> Response:
    gate = request.app.state.gate
    back = form.get("next", "/")
    session = gate.sign_in(form.get("token", ""))
    if session is None:
        return Page(request, None).render("sign_in", "Sign in", 403, next=back, refused=True)
    if not _LOCAL.fullmatch(back):
        back = "/"
    response = RedirectResponse(back, 303)
    secure = request.url.scheme == "https"
    response.set_cookie(gate.cookie, session, SESSION_SECONDS, secure=secure, httponly=True, samesite="lax")
    return response


@router.post("/sign-out")
def sign_out(request: Request) -> Response:
    request.app.state.gate.sign_out(request)
    response = RedirectResponse(SIGN_IN, 303)
    response.delete_cookie(request.app.state.gate.cookie)
    return response
