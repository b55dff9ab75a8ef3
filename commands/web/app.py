"""The application. Every request passes the gate, and every failure becomes a page or problem details."""

from collections.abc import Awaitable, Callable, Sequence
from functools import cache, partial
from http import HTTPStatus
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from commands.web.api import declared, estimates, papers, reports, schemas
from commands.web.api.delivery import query_of
from commands.web.api.wording import for_the_api
from commands.web.auth.gate import Gate
from commands.web.forms.jobs import Jobs
from commands.web.links import address
from commands.web.pages import (
    auctions,
    billing,
    estimate,
    findings,
    months,
    overview,
    participants,
    proposals,
    records,
    signing,
    subjects,
)
from commands.web.pages.page import error_page
from commands.web.refusals import Refusal, our_fault, questions_as_data, refusal_of
from commands.web.views.cache import ReportCache
from ledger.errors import InputError, LedgerError, Problem
from ledger.messages import Message
from ledger.store.store import Store

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    # A browser must keep nothing that a revoked token could still show.
    "Cache-Control": "no-store",
}
_OF_ROUTING = {
    404: Message("not_found", "there is nothing at this address"),
    405: Message("bad_request", "this address does not take that method"),
}
OPEN_TO_STRANGERS = (signing.SIGN_IN, "/static/style.css", "/static/work.css", "/static/icon.svg")
_READING_PAGES = (
    *(months, overview, findings, subjects, auctions, participants, estimate),
    *(billing, proposals, records, signing),
)


def create_app(
    store: Store, host: str = "127.0.0.1", names: Sequence[str] = (), *, write: bool = False
) -> FastAPI:
    """Make the application. It will listen on `host`, and answer to the host names in `names`."""
    about = "Reports of a settlement ledger for New York's installed capacity market. Figures are strings."
    app = FastAPI(
        title="icap-ledger",
        version="1",
        description=about,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
    )
    app.state.report_cache = ReportCache(store)
    app.state.gate = Gate(store, host, names, starts=write)
    app.state.writes = write
    app.state.jobs = Jobs()
    app.openapi = cache(partial(schemas.openapi, app))  # type: ignore[method-assign]
    app.include_router(reports.router)
    app.include_router(estimates.router)
    app.include_router(papers.router)
    app.include_router(declared.router)
    for pages in _READING_PAGES:
        app.include_router(pages.router, include_in_schema=False)
    if write:
        from commands.web.api import writes
        from commands.web.pages import answers, doing

        app.include_router(writes.router)
        for pages in (doing, answers):
            app.include_router(pages.router, include_in_schema=False)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    for failure in (Refusal, LedgerError, HTTPException, RequestValidationError):
        app.add_exception_handler(failure, _refused)
    app.middleware("http")(_guard)
    return app


async def _guard(request: Request, answer: Callable[[Request], Awaitable[Response]]) -> Response:
    gate = request.app.state.gate
    path = request.scope["path"]
    request.state.viewer = None
    request.state.view = None
    try:
        gate.check_origin(request)
        if request.app.state.writes and request.method == "POST":
            gate.require_own_origin(request)
        if path not in OPEN_TO_STRANGERS:
            request.state.viewer = await run_in_threadpool(gate.viewer, request)
        if request.state.viewer or path in OPEN_TO_STRANGERS:
            response = await answer(request)
        elif _wants_json(request):
            detail = "send a token that is in force, as Authorization: Bearer TOKEN"
            raise Refusal(401, Message("token_needed", detail), {"WWW-Authenticate": "Bearer"})
        else:
            back = address(path, **query_of(request)) if request.method == "GET" else None
            response = RedirectResponse(address(signing.SIGN_IN, next=back), 303)
    except Exception as error:
        response = await run_in_threadpool(_refused, request, error)
    await run_in_threadpool(request.app.state.report_cache.store.database.rest)
    response.headers.update(HEADERS)
    if request.app.state.writes:
        response.headers["Content-Security-Policy"] += "; script-src 'self'"
    return response


def _wants_json(request: Request) -> bool:
    return str(request.scope["path"]).startswith(("/api", "/openapi"))


def _refused(request: Request, error: Exception) -> Response:
    refusal = _refusal(request, error)
    if refusal.status == HTTPStatus.SEE_OTHER:
        return Response(status_code=refusal.status, headers=refusal.headers)
    title = HTTPStatus(refusal.status).phrase
    if not _wants_json(request):
        return error_page(request, title, refusal)
    problem: dict[str, object] = {
        "type": "about:blank",
        "title": title,
        "status": refusal.status,
        "detail": for_the_api(refusal.detail),
        "code": refusal.code,
    }
    if refusal.problems:
        problem["faults"] = list(map(_fault_as_data, refusal.problems))
        problem["questions"] = questions_as_data(InputError(refusal.problems).questions, for_the_api)
    return JSONResponse(problem, refusal.status, refusal.headers, "application/problem+json")


def _fault_as_data(fault: Problem) -> dict[str, object]:
    return {
        "file": for_the_api(fault.file),
        "row": fault.row,
        "column": fault.column,
        "value": fault.value,
        "cause": for_the_api(fault.cause),
        "code": fault.code,
    }


def _refusal(request: Request, error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, LedgerError):
        viewer = request.state.viewer
        whole = viewer is not None and viewer.participants is None
        return refusal_of(error, whole=whole, writing=request.method == "POST")
    if isinstance(error, RequestValidationError):
        faults = dict.fromkeys(f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors())
        return Refusal(400, Message("bad_argument", "; ".join(faults)))
    if isinstance(error, HTTPException):
        detail = _OF_ROUTING.get(error.status_code) or Message("bad_request", error.detail)
        return Refusal(error.status_code, detail, dict(error.headers or {}))
    return our_fault(error, request.scope["path"])
