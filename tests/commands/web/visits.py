"""Calling the application in this process, and reading what it answers."""

import csv
import io
import re
import zipfile
from html import unescape

from fastapi.testclient import TestClient

from commands.web.app import create_app
from ledger.store.store import Store


def visitor(ledger, token=None, *, host="127.0.0.1", names=(), client="127.0.0.1", app=None):
    """No socket is opened, whatever the addresses."""
    app = app or create_app(Store(ledger), host, names)
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return TestClient(app, "http://localhost", headers=headers, client=(client, 50000))


def token_for(desk, *participants, name=None):
    scope = [word for p in participants for word in ("--participant", p)] or ["--whole-ledger"]
    return desk.run("token create", name or "-".join(participants) or "all", *scope).out.strip()


def routes_of(router):
    """Every route of the application, through its included routers."""
    for route in router.routes:
        yield from routes_of(route.original_router) if hasattr(route, "original_router") else [route]


def everything_in(response):
    """The headers and the body as text, with a workbook unpacked."""
    body = response.text
    if "spreadsheetml" in response.headers.get("content-type", ""):
        with zipfile.ZipFile(io.BytesIO(response.content)) as book:
            body = "".join(book.read(name).decode() for name in book.namelist() if name.startswith("xl/"))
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
