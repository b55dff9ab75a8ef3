"""Each operation's form, and where it posts. The answer is at an address of its own, so a reload is safe."""

import asyncio
import re
import secrets
from functools import partial
from hashlib import sha256
from time import monotonic

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from commands.actions.control.confirming import EffectChanged
from commands.web.pages.answers import form_page, way_back
from commands.web.refusals import Refusal, our_fault, refusal_of
from commands.web.writing.admitting import admit
from commands.web.writing.catalog import OPERATIONS
from commands.web.writing.errands import Errand, Errands
from commands.web.writing.inputs import Given, Input
from commands.web.writing.operation import Operation
from commands.web.writing.performing import SEEN, perform
from ledger.errors import LedgerError
from ledger.store.store import Store

QUIET_SECONDS = 1.5  # work that takes longer shows its progress
_STEPS = ("preview", "confirm", "cancel")
_OF_THE_FORM = (
    Input("step", "", "choice", choices=dict.fromkeys(_STEPS, "")),
    Input("errand", ""),
    Input("keep", "", "list"),
    *SEEN,
)

router = APIRouter()


def _add_routes(operation: Operation) -> None:
    def ask(request: Request) -> Response:
        operation.require_allowed(request.state.viewer)
        values = {name: request.query_params.getlist(name) for name in request.query_params}
        return form_page(request, Errand(operation, Given(request.state.viewer, values), _new_key(), False))

    async def take(request: Request) -> Response:
        given = await admit(request, operation, _OF_THE_FORM)
        given.require_sound(_OF_THE_FORM)
        errands: Errands = request.app.state.errands
        key = given["errand"] if re.fullmatch("[0-9a-f]{64}", given["errand"]) else _new_key()
        earlier = errands.find(given.viewer, key)
        if given["step"] == "cancel":
            if earlier and not earlier.confirmed:
                errands.forget(earlier)
            return RedirectResponse(way_back(given), 303)
        errand = _errand(operation, given, key, earlier)
        errand = errands.start(errand, partial(_work, request.app.state.shelf.store))
        while not errand.done.is_set() and monotonic() < errand.started + QUIET_SECONDS:
            await asyncio.sleep(0.01)
        return RedirectResponse(f"/work/{errand.key}", 303)

    router.get(f"/do/{operation.name}")(ask)
    router.post(f"/do/{operation.name}")(take)


def _errand(operation: Operation, given: Given, key: str, earlier: Errand | None) -> Errand:
    confirming = operation.records and given["step"] == "confirm"
    if confirming and not given["seen_digest"]:
        raise Refusal(400, "a confirmation names its preview, so preview this first")
    if earlier and earlier.confirmed:
        if not (confirming and earlier.operation is operation):
            key = _new_key()
        elif earlier.given["seen_digest"] != given["seen_digest"]:
            # A copied tab confirms other work. Its key is not random, since it too may be clicked twice.
            key = sha256(f"{key} {given['seen_digest']}".encode()).hexdigest()
    # A file that is sent again takes the place of the one of its name: it has been mended.
    held = {upload.name: upload for upload in (earlier.given.uploads if earlier else ())}
    sent = {upload.name.partition("/")[0] for upload in given.uploads}
    kept = [name for name in dict.fromkeys(given.many("keep")) if name not in sent]
    errand = Errand(operation, given, key, confirming)
    if lost := [name for name in kept if not any(n.partition("/")[0] == name for n in held)]:
        errand.refusal = Refusal(
            410, f"the server no longer holds {', '.join(lost[:8])}: choose the files again"
        )
    given.uploads = [*(u for name, u in held.items() if name.partition("/")[0] in kept), *given.uploads]
    return errand


def _work(store: Store, errand: Errand) -> None:
    run = partial(perform, store, errand.operation, errand.given, key=errand.key)
    try:
        if errand.refusal:
            return
        try:
            errand.outcome = run(dry_run=not errand.confirming)
        except EffectChanged:
            if not errand.confirming:
                raise
            errand.outcome, errand.changed = run(dry_run=True), True
    except Refusal as refusal:
        errand.refusal = Refusal(refusal.status, refusal.detail)  # without the frames, which hold the files
    except LedgerError as error:
        errand.refusal = refusal_of(error, whole=errand.given.viewer.participants is None, writing=True)
    except Exception as error:
        errand.refusal = our_fault(error, errand.operation.name)
    finally:
        store.database.rest()


def _new_key() -> str:
    return secrets.token_hex(32)


for _operation in OPERATIONS.values():
    _add_routes(_operation)
