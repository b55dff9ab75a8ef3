"""Calling the application in this process, and reading what it answers."""

import csv
import io
import re
import zipfile
from functools import cache
from html import unescape

from fastapi.testclient import TestClient
from pyarrow import parquet
from pypdf import PdfReader

from commands.web.app import create_app
from commands.web.auth.gate import Gate
from commands.web.forms.jobs import Jobs
from commands.web.views.cache import ReportCache
from ledger.store.store import Store
from tests.message_guards import assert_no_python_wording


def visitor(ledger, token=None, *, host="127.0.0.1", names=(), client="127.0.0.1", app=None, write=False):
    """No socket is opened, whatever the addresses."""
    app = app or create_app(Store(ledger), host, names, write=write)
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    visiting = TestClient(app, "http://localhost", headers=headers, client=(client, 50000))
    visiting.event_hooks["response"].append(_check_wording)
    return visiting


def _check_wording(response):
    if not response.request.url.path.startswith(("/openapi", "/static")):
        assert_no_python_wording(response.read())


@cache
def _application():
    return create_app(Store("unopened.db"), write=True)


def writer(ledger, token=None):
    """A visitor to a server that writes. Routes are slow to build, so each takes over the one before it."""
    app, store = _application(), Store(ledger)
    app.state.report_cache, app.state.jobs = ReportCache(store), Jobs()
    app.state.gate = Gate(store, "127.0.0.1", (), starts=True)
    return visitor(None, token, app=app)


def token_for(desk, *participants, name=None, role=None, person=None):
    scope = [word for p in participants for word in ("--participant", p)] or ["--whole-ledger"]
    scope += [*(["--role", role] if role else []), *(["--person", person] if person else [])]
    return desk.run("token create", name or "-".join(participants) or "all", *scope).out.strip()


def routes_of(router):
    """Every route of the application, through its included routers."""
    for route in router.routes:
        yield from routes_of(route.original_router) if hasattr(route, "original_router") else [route]


def text_in(data):
    """With workbooks, zips, PDFs and Parquet unpacked."""
    if data.startswith(b"%PDF"):
        return "".join(page.extract_text() for page in PdfReader(io.BytesIO(data)).pages)
    if data.startswith(b"PAR1"):
        table = parquet.read_table(io.BytesIO(data))
        return f"{table.schema.metadata} {table.to_pylist()}"
    if not data.startswith(b"PK"):
        return data.decode(errors="replace")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if not name.startswith("docProps/")]
        return "".join(name + text_in(archive.read(name)) for name in names)


def everything_in(response):
    """The headers and the body as text."""
    body = text_in(response.content)
    headers = sorted(pair for pair in response.headers.items() if pair[0] != "content-length")
    return f"{response.status_code} {headers}\n{body}"


def rows_in(response):
    assert response.status_code == 200, response.text
    if "json" in response.headers["content-type"]:
        return response.json()["rows"]
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"), newline="")))


def links_in(response):
    return [unescape(href) for href in re.findall(r'<a [^>]*href="([^"]*)"', response.text)]


def words_in(response):
    return " ".join(unescape(re.sub("<[^>]*>", " ", response.text)).split())
