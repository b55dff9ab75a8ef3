"""The API's JSON schemas, made from the reports' fields and the kinds' definitions."""

from collections.abc import Sequence
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from commands.reports.facts.facts import ORIGIN_FIELDS, style_of
from commands.reports.statements.statement import AMOUNT, KEY_FIELDS
from commands.web.api.delivery import MEDIA_TYPES
from commands.writers.report import Field
from ledger.catalog import all_kinds
from ledger.kinds import Column, Kind

Schema = dict[str, Any]

_TEXT: Schema = {"type": "string"}
_COUNT: Schema = {"type": "integer"}
_DECIMAL = _TEXT | {"pattern": r"^-?[0-9]+(\.[0-9]+)?$"}
_BY_STYLE: dict[str, Schema] = {
    "text": _TEXT,
    "count": _COUNT,
    "month": _TEXT | {"pattern": "^[0-9]{4}-[0-9]{2}$"},
    "date": _TEXT | {"format": "date"},
    "time": _TEXT | {"format": "date-time"},
    "money": _TEXT | {"pattern": r"^-?[0-9]+\.[0-9]{2}$", "description": "Dollars"},
}
_VERSION_FIELDS = (*map(Field, ("change", "actor", "reason", "batch_reason")), Field("recorded_at", "time"))


def ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def row_of(fields: Sequence[Field]) -> Schema:
    """Describe a report's row. A cell that is blank or withheld is null."""
    return _object({field.name: _or_null(_BY_STYLE.get(field.style, _DECIMAL)) for field in fields})


def responses(row: Schema) -> dict[int | str, Schema]:
    page = _object(
        {
            "title": _TEXT,
            "batch": _COUNT | {"description": "Give this as as_of for the same answer at any time"},
            "total": _COUNT | {"description": "The rows in all pages"},
            "next": _or_null(_TEXT) | {"description": "The next page's address, at the same batch"},
            "notes": _list(_TEXT),
            "warnings": _list(_TEXT),
            "rows": _list(row),
        }
    )
    files = {media: {"schema": _TEXT | {"format": "binary"}} for media in MEDIA_TYPES.values()}
    problem = {"application/problem+json": {"schema": ref("Problem")}}
    return {
        200: {"description": "The report", "content": {"application/json": {"schema": page}} | files},
        "default": {"description": "Problem details (RFC 9457)", "content": problem},
    }


def answer_to_a_post() -> Schema:
    rows = _list({"type": "object"})
    seen = _object({"seen_batch": _COUNT, "seen_digest": _TEXT})
    table = {"name": _TEXT, "kind": _or_null(_TEXT), "columns": {"type": "object"}, "missing": _list(_TEXT)}
    return _object(
        {
            "title": _TEXT,
            "batch": _or_null(_COUNT) | {"description": "The batch recorded; for a question, the one read"},
            "waits": {"type": "boolean", "description": "Whether it waits, or would, for a second person"},
            "proposal": _or_null(_COUNT),
            "notes": _list(_TEXT),
            "warnings": _list(_TEXT),
            "rows": rows,
            "tables": _list(_object(table)) | {"description": "What was understood of each sheet"},
            "questions": _list(ref("Question")) | {"description": "New recipes that are not yet confirmed"},
            "effect": _or_null(_object({"rows": rows, "notes": _list(_TEXT), "warnings": _list(_TEXT)})),
            "seen": _or_null(seen) | {"description": "Of a dry run. Send both fields with the real request"},
        }
    )


def openapi(app: FastAPI) -> Schema:
    document = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    document["components"] = {
        "schemas": _components(),
        "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
    }
    # The empty choice: a server on loopback asks for no token until one is made.
    return document | {"security": [{"token": []}, {}]}


def _components() -> dict[str, Schema]:
    kinds = {f"fact.{name}": _kind(kind) for name, kind in all_kinds().items()}
    any_fact = {"anyOf": list(map(ref, kinds))}
    origin = row_of(ORIGIN_FIELDS)
    step = _object({"label": _TEXT, "value": _DECIMAL, "unit": _TEXT, "formula": _TEXT, "section": _TEXT})
    step["properties"] |= {
        "id": _COUNT,
        "same_as": _COUNT | {"description": "The id of the step where this one's parts are given"},
        "parts": _list({"anyOf": [ref("Step"), ref("FactUsed")]}),
    }
    used = {"fact": _TEXT, "kind": _TEXT, "key": _list(_or_null(_TEXT))}
    used["values"] = {"type": "object", "additionalProperties": _TEXT}
    code = _TEXT | {"description": "The cause, in a word or two that a program can branch on"}
    problem = _object({"type": _TEXT, "title": _TEXT, "status": _COUNT, "detail": _TEXT, "code": code})
    fault = row_of((Field("file"), Field("row", "count"), *map(Field, ("column", "value", "cause", "code"))))
    problem["properties"]["faults"] = _list(fault) | {"description": "Each fault in a request's files"}
    problem["properties"]["questions"] = _list(ref("Question")) | {"description": "What would mend faults"}
    return kinds | {
        "Fact": {"allOf": [any_fact, origin]},
        "FactVersion": {"allOf": [any_fact, origin, row_of(_VERSION_FIELDS) | {"required": ["change"]}]},
        "ExplainedLine": _object(row_of((*KEY_FIELDS, AMOUNT))["properties"] | {"explanation": ref("Step")}),
        "Step": step,
        "FactUsed": _object(used | origin["properties"]),
        "Problem": problem,
        "Question": _question(),
    }


def _question() -> Schema:
    return _object(
        {
            "id": _TEXT | {"description": "Its name among the request's answers, alone or as FILE:ID"},
            "file": _TEXT,
            "text": _TEXT,
            "choices": _list(_object({"answer": _TEXT, "meaning": _TEXT})),
            "is_open": {"type": "boolean", "description": "Whether the choices are only examples"},
        }
    )


def _kind(kind: Kind) -> Schema:
    about = {"title": kind.name, "description": " ".join(kind.about.split())}
    return about | _object({column.name: _column(column) for column in kind.columns})


def _column(column: Column) -> Schema:
    form = column.form
    schema = dict(_BY_STYLE.get(style_of(form), _DECIMAL))
    if form.choices:
        schema["enum"] = list(form.choices)
        if column.optional:
            schema["enum"].append(None)
    elif form.pattern and style_of(form) == "text":
        schema["pattern"] = form.pattern
    sentences = [form.expected, column.note]
    if column.key:
        sentences.insert(0, "Key")
    schema["description"] = ". ".join(filter(None, sentences))
    return _or_null(schema) if column.optional else schema


def _object(properties: dict[str, Schema]) -> Schema:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _or_null(schema: Schema) -> Schema:
    return schema | {"type": [schema["type"], "null"]}
