"""The reference for the HTTP API, from its OpenAPI document."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from commands.web.app import create_app
from docs_site.markdown import code, code_list, document, prose, table
from ledger.store.store import Store

HEADINGS = {"get": "Routes that read", "post": "Routes under `serve --write`"}
# A field that at least this many routes have is described once for them all.
SHARED_BY = 6

Json = dict[str, Any]


class Field(NamedTuple):
    """A parameter of a route, or a field of its body."""

    name: str
    required: bool
    takes: str
    meaning: str


def openapi() -> Json:
    """Give the document of a server that writes. No ledger is made."""
    with TemporaryDirectory() as folder, Store(str(Path(folder) / "ledger.db")) as store:
        return create_app(store, write=True).openapi()


def reference() -> str:
    """Describe every route, those that read first."""
    paths = openapi()["paths"]
    blocks = []
    for method, heading in HEADINGS.items():
        routes = {path: methods[method] for path, methods in sorted(paths.items()) if method in methods}
        shared = _shared_fields(list(routes.values()))
        blocks += [f"## {heading}", "These fields are shared by many of the routes below.", _table(shared)]
        for path, route in routes.items():
            blocks.extend(_section(f"{method.upper()} {path}", route, shared))
    return document(blocks)


def _section(title: str, route: Json, shared: list[Field]) -> Iterator[str]:
    fields = _fields(route)
    yield f"### {code(title)}"
    yield prose(route.get("description", ""))
    yield _table([field for field in fields if field not in shared])
    also = [field.name for field in fields if field in shared]
    if also:
        yield f"Shared fields: {code_list(also)}."


def _shared_fields(routes: list[Json]) -> list[Field]:
    uses: Counter[Field] = Counter()
    for route in routes:
        uses.update(_fields(route))
    return [field for field, count in uses.items() if count >= SHARED_BY and not field.required]


def _fields(route: Json) -> list[Field]:
    fields = {}
    for parameter in route.get("parameters", []):
        name = parameter["name"]
        meaning = parameter.get("description", "")
        if parameter["in"] == "header":
            meaning = f"A header. {meaning}"
        fields[name] = Field(name, parameter.get("required", False), _takes(parameter["schema"]), meaning)
    # A body may be JSON or a form, and only the form has files.
    for body in route.get("requestBody", {}).get("content", {}).values():
        required = body["schema"].get("required", [])
        for name, schema in body["schema"]["properties"].items():
            fields.setdefault(name, Field(name, name in required, _takes(schema), _meaning(schema)))
    return list(fields.values())


def _meaning(schema: Json) -> str:
    """Join a field's label on the form to its hint."""
    parts = filter(None, (schema.get("title"), schema.get("description")))
    return " ".join(f"{part.removesuffix('.')}." for part in parts)


def _takes(schema: Json) -> str:
    if "anyOf" in schema:
        return " or ".join(_takes(each) for each in schema["anyOf"] if each.get("type") != "null")
    if "enum" in schema:
        return code_list(schema["enum"])
    if "items" in schema:
        return f"list of {_takes(schema['items'])}"
    return str(schema.get("format") or schema.get("type", ""))


def _table(fields: list[Field]) -> str:
    rows = []
    for field in fields:
        name = f"**{code(field.name)}**" if field.required else code(field.name)
        rows.append((name, field.takes, prose(field.meaning)))
    return table(("Field", "Takes", "Meaning"), rows)
