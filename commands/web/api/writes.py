"""The API's POST routes: one for each operation."""

from collections.abc import Sequence
from typing import Any

import orjson
from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from commands.actions.tokens import PARTICIPANT
from commands.operations.catalog import shared_parameter
from commands.readers.understanding import Understood
from commands.web.api import schemas
from commands.web.api.schemas import Schema
from commands.web.api.wording import for_the_api
from commands.web.auth.gate import PROOF_HEADER
from commands.web.forms.catalog import OPERATIONS
from commands.web.forms.inputs import Given, Input, input_for
from commands.web.forms.operation import WebForm
from commands.web.forms.performing import SEEN, Outcome, perform
from commands.web.forms.receiving import admit
from commands.web.links import API
from commands.web.refusals import Refusal, questions_as_data
from commands.writers.report import Report, worded
from commands.writers.tables.formats import json_rows
from ledger.messages import Message

KEY_HEADER = "Idempotency-Key"
LONGEST_KEY = 255
DRY_RUN = input_for(shared_parameter("dry_run"), "flag")

_TEXT: Schema = {"type": "string"}
_BY_TYPE: dict[str, Schema] = {
    "date": _TEXT | {"format": "date"},
    "flag": {"type": "boolean"},
    "list": {"type": "array", "items": _TEXT},
    "pairs": {"type": "object", "additionalProperties": _TEXT},
    "files": {"type": "array", "items": _TEXT | {"format": "binary"}},
}
_HEADERS = {
    KEY_HEADER: "Any text that is new for each write. A retry with the same key gets the first answer.",
    PROOF_HEADER: f"Needed where no token is sent. {API}/proof gives it.",
}

router = APIRouter(prefix=API)


@router.get("/proof", operation_id="get_proof")
def get_proof(request: Request) -> dict[str, str]:
    """For the header Page-Proof, where no token is sent. A browser lets no other site read this."""
    if "authorization" in request.headers:
        return {"proof": ""}
    return {"proof": request.app.state.gate.proof(request)}


def _add_route(operation: WebForm) -> None:
    besides = (DRY_RUN, *SEEN) if operation.records else ()

    async def post(request: Request) -> Response:
        given = await admit(request, operation, besides)
        given.require_sound(besides)
        key = request.headers.get(KEY_HEADER)
        if key is not None and not 0 < len(key) <= LONGEST_KEY:
            raise Refusal(400, Message("bad_argument", f"{KEY_HEADER} is from 1 to {LONGEST_KEY} characters"))
        store = request.app.state.report_cache.store
        dry_run = given.flag(DRY_RUN.name)
        try:
            outcome = await run_in_threadpool(perform, store, operation, given, dry_run=dry_run, key=key)
        finally:
            given.uploads = ()
        return Response(await run_in_threadpool(_answer, outcome, given), media_type="application/json")

    who = f"a whole-ledger {operation.role}"
    if operation.role == PARTICIPANT:
        who = "a participant's token"
    done = {"description": "Done", "content": {"application/json": {"schema": schemas.answer_to_a_post()}}}
    router.post(
        f"/{operation.name}",
        operation_id=operation.name.replace("/", "_").replace("-", "_"),
        summary=operation.name.replace("/", " "),
        description=f"{operation.about} For {who}.",
        response_class=Response,
        responses=schemas.responses({}) | {200: done},
        openapi_extra=_request_schema(operation, besides),
    )(post)


def _answer(outcome: Outcome, given: Given) -> bytes:
    tables = []
    if given.reading:
        tables = list(map(_table_as_data, given.reading.tables))
    effect = None
    if outcome.effect is not None:
        effect = _report_as_data(outcome.effect)
    seen = None
    if outcome.seen:
        seen = {"seen_batch": outcome.seen.batch, "seen_digest": outcome.seen.digest}
    return orjson.dumps(
        {
            "title": outcome.report.title,
            "batch": outcome.report.batch,
            "waits": outcome.waits,
            "proposal": outcome.proposal,
            **_report_as_data(outcome.report),
            "tables": tables,
            "questions": questions_as_data(given.asked, for_the_api),
            "effect": effect,
            "seen": seen,
        }
    )


def _report_as_data(report: Report) -> dict[str, Any]:
    report = worded(report, for_the_api)
    return {
        "notes": list(report.notes),
        "warnings": list(report.warnings),
        "rows": json_rows(report),
    }


def _table_as_data(table: Understood) -> dict[str, Any]:
    return {
        "name": table.name,
        "kind": table.kind,
        "columns": dict(table.columns),
        "missing": list(table.missing),
    }


def _request_schema(operation: WebForm, besides: Sequence[Input]) -> Schema:
    inputs = [*operation.inputs, *besides]
    without_files = [each for each in inputs if each.type != "files"]
    content = {"application/json": {"schema": _fields(without_files)}}
    if operation.takes_files:
        content["multipart/form-data"] = {"schema": _fields(inputs)}
    headers = []
    for name, about in _HEADERS.items():
        if operation.records or name != KEY_HEADER:
            headers.append({"name": name, "in": "header", "description": about, "schema": _TEXT})
    return {"parameters": headers, "requestBody": {"content": content}}


def _fields(inputs: Sequence[Input]) -> Schema:
    def field(each: Input) -> Schema:
        schema = _BY_TYPE.get(each.type, _TEXT) | {"title": each.label, "description": each.help}
        if each.name == "seen_batch":
            schema["type"] = "integer"
        if each.type == "choice":
            schema["enum"] = list(each.choices)
        return schema

    return {
        "type": "object",
        "properties": {each.name: field(each) for each in inputs},
        "required": [each.name for each in inputs if each.required and each.type != "files"],
        "additionalProperties": False,
    }


for _operation in OPERATIONS.values():
    _add_route(_operation)
