"""Each operation's form, and where it posts. The answer is at an address of its own, so a reload is safe."""

import asyncio
import re
import secrets
from functools import partial
from hashlib import sha256
from time import monotonic

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from commands.actions.pipeline.confirming import EffectChanged
from commands.web.api.delivery import query_of
from commands.web.forms.catalog import OPERATIONS
from commands.web.forms.inputs import Given, Input
from commands.web.forms.jobs import Job, Jobs
from commands.web.forms.operation import WebForm
from commands.web.forms.performing import SEEN, perform
from commands.web.forms.receiving import admit
from commands.web.pages.answers import form_page, picked_name, way_back
from commands.web.refusals import Refusal, our_fault, refusal_of
from ledger.errors import LedgerError
from ledger.messages import Message
from ledger.store.store import Store

QUIET_SECONDS = 1.5  # work that takes longer shows its progress
_STEPS = ("preview", "confirm", "cancel")
_OF_THE_FORM = (
    Input("step", "", "choice", choices=dict.fromkeys(_STEPS, "")),
    Input("job", ""),
    Input("keep", "", "list"),
    *SEEN,
)

router = APIRouter()


def _add_routes(operation: WebForm) -> None:
    def ask(request: Request) -> Response:
        operation.require_allowed(request.state.viewer)
        given = Given(request.state.viewer, query_of(request))
        return form_page(request, Job(operation, given, _new_key(), confirming=False))

    async def take(request: Request) -> Response:
        given = await admit(request, operation, _OF_THE_FORM)
        given.require_sound(_OF_THE_FORM)
        jobs: Jobs = request.app.state.jobs
        key = given["job"]
        if not re.fullmatch("[0-9a-f]{64}", key):
            key = _new_key()
        earlier = jobs.find(given.viewer, key)
        if given["step"] == "cancel":
            if earlier and not earlier.confirmed:
                jobs.forget(earlier)
            return RedirectResponse(way_back(given), 303)
        job = _job(operation, given, key, earlier)
        job = jobs.start(job, partial(_work, request.app.state.report_cache.store))
        while not job.done.is_set() and monotonic() < job.started + QUIET_SECONDS:
            await asyncio.sleep(0.01)
        return RedirectResponse(f"/work/{job.key}", 303)

    router.get(f"/do/{operation.name}")(ask)
    router.post(f"/do/{operation.name}")(take)


def _job(operation: WebForm, given: Given, key: str, earlier: Job | None) -> Job:
    """Make the job that a post asks for. `earlier` is the one that its form came from."""
    confirming = operation.records and given["step"] == "confirm"
    if confirming and not given["seen_digest"]:
        raise Refusal(400, Message("bad_request", "a confirmation names its preview, so preview this first"))
    if earlier and earlier.confirmed:
        if not (confirming and earlier.operation is operation):
            key = _new_key()
        elif earlier.given["seen_digest"] != given["seen_digest"]:
            # A copied tab confirms other work. Its key is not random, since it too may be clicked twice.
            key = sha256(f"{key} {given['seen_digest']}".encode()).hexdigest()
    job = Job(operation, given, key, confirming)
    _keep_uploads(job, earlier)
    return job


def _keep_uploads(job: Job, earlier: Job | None) -> None:
    """Give a job the earlier files that its form asks to keep, and refuse it if any is gone.

    A file that is sent again takes the place of the one of its name: it has been mended.
    """
    given = job.given
    held = {}
    if earlier:
        held = {upload.name: upload for upload in earlier.given.uploads}
    sent_names = set(map(picked_name, given.uploads))
    held_names = set(map(picked_name, held.values()))
    wanted = [name for name in dict.fromkeys(given.many("keep")) if name not in sent_names]
    lost = [name for name in wanted if name not in held_names]
    if lost:
        cause = f"the server no longer holds {', '.join(lost[:8])}: choose the files again"
        job.refusal = Refusal(410, Message("expired", cause))
    kept = [upload for upload in held.values() if picked_name(upload) in wanted]
    given.uploads = [*kept, *given.uploads]


def _work(store: Store, job: Job) -> None:
    run = partial(perform, store, job.operation, job.given, key=job.key)
    try:
        if job.refusal:
            return
        try:
            job.outcome = run(dry_run=not job.confirming)
        except EffectChanged:
            if not job.confirming:
                raise
            job.outcome = run(dry_run=True)
            job.changed = True
    except Refusal as refusal:
        job.refusal = Refusal(refusal.status, refusal.detail)  # without the frames, which hold the files
    except LedgerError as error:
        job.refusal = refusal_of(error, whole=job.given.viewer.participants is None, writing=True)
    except Exception as error:
        job.refusal = our_fault(error, job.operation.name)
    finally:
        store.database.rest()


def _new_key() -> str:
    return secrets.token_hex(32)


for _operation in OPERATIONS.values():
    _add_routes(_operation)
