"""A report as an HTTP response: a page of JSON, or the whole of it as a file."""

import re
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import orjson
from fastapi import Depends, Query, Request, Response

from commands.web.api.wording import for_the_api
from commands.web.links import address
from commands.web.parameters import Viewed, parsed
from commands.web.refusals import Refusal
from commands.writers import arrow
from commands.writers.report import Report, worded
from commands.writers.tables.formats import for_spreadsheets, json_rows, render
from ledger.messages import Message

DEFAULT_LIMIT = 1000
MOST_LIMIT = 10_000
FileFormat = Literal["csv", "xlsx", "parquet"]
MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "parquet": "application/vnd.apache.parquet",
}


@dataclass
class Delivery:
    request: Request
    view: Viewed
    format: Annotated[
        Literal["json", "csv", "xlsx", "parquet"], Query(description="A file holds every row.")
    ] = "json"
    offset: Annotated[int, Query(ge=0, lt=2**53, description="Rows to pass over.")] = 0
    limit: Annotated[int, Query(ge=1, le=MOST_LIMIT, description="Rows to give.")] = DEFAULT_LIMIT

    def __call__(self, report: Report) -> Response:
        if self.format == "json":
            return self._page(report)
        return self._file(report, self.format)

    def _page(self, report: Report) -> Response:
        start = self.offset
        end = self.offset + self.limit
        batch = self.view.batch
        part = worded(replace(report, rows=report.rows[start:end], for_people=None), for_the_api)
        if report.document is None:
            total = len(report)
            rows = json_rows(part)
        else:
            total = len(report.document)
            rows = report.document[start:end]
        following = None
        if end < total:
            query = {**query_of(self.request), "as_of": batch, "offset": end}
            following = address(self.request.scope["path"], **query)
        body = {
            "title": report.title,
            "batch": batch,
            "total": total,
            "next": following,
            "notes": list(part.notes),
            "warnings": list(part.warnings),
            "rows": rows,
        }
        return Response(orjson.dumps(body), media_type="application/json")

    def _file(self, report: Report, format: FileFormat) -> Response:
        if format == "parquet":
            parsed(arrow.require, 501)
        words = re.findall("[A-Za-z0-9]+", report.title.removesuffix(self.view.known_as))
        name = f"{'-'.join(words)[:100]} batch {self.view.batch}"
        return as_file(replace(report, batch=self.view.batch), name, format)


def as_file(report: Report, name: str, format: FileFormat) -> Response:
    data = render(worded(report, for_the_api), format)
    if format == "csv":
        data = for_spreadsheets(data)
    return attachment(data, name, format)


def attachment(data: bytes, name: str, suffix: str, media_type: str | None = None) -> Response:
    """Send a file. Its name keeps only plain letters and digits, since it can hold users' text."""
    plain = "-".join(re.findall("[A-Za-z0-9]+", name)).lower()[:150]
    headers = {"Content-Disposition": f'attachment; filename="{plain}.{suffix}"'}
    return Response(data, media_type=media_type or MEDIA_TYPES[suffix], headers=headers)


Deliver = Annotated[Delivery, Depends()]


def query_of(request: Request) -> dict[str, list[str]]:
    return {name: request.query_params.getlist(name) for name in request.query_params}


def refuse_unknown_parameters(request: Request) -> None:
    """Refuse a parameter that the route lacks: a mistyped as_of must not give today's figures."""
    operation = request.app.openapi()["paths"][request.scope["route"].path]["get"]
    taken = sorted(each["name"] for each in operation["parameters"] if each["in"] == "query")
    unknown = sorted(set(request.query_params) - set(taken))
    if unknown:
        cause = f"'{unknown[0]}' is not a parameter here; they are {', '.join(taken)}"
        raise Refusal(400, Message("bad_argument", cause))
