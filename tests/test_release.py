"""The release says what it is, and the manual's table of releases agrees."""

import sqlite3
import tomllib
from contextlib import closing
from importlib.metadata import version

from ledger.store.schema import FORMAT
from ledger.tariff import LATEST_EDITION
from tests.desk import ROOT
from tests.manual import text_of


def test_the_version_comes_with_the_format_and_the_edition(desk):
    assert desk.run("--version").out.splitlines() == [
        f"icap-ledger {version('icap-ledger')}",
        "stored format 3",
        "rules edition 3",
    ]


def test_the_table_of_releases_has_this_one():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    formats = ", ".join(str(number) for number in range(1, FORMAT + 1))
    editions = ", ".join(str(number) for number in range(1, LATEST_EDITION + 1))
    assert f"| {project['version']} | {formats} | {editions} |" in text_of("reference/releases.md")


def test_each_formats_fixture_is_marked_with_that_format():
    for number in range(1, FORMAT + 1):
        fixture = ROOT / "tests" / "formats" / f"format-{number}.db"
        with closing(sqlite3.connect(f"{fixture.as_uri()}?immutable=1", uri=True)) as connection:
            assert connection.execute("SELECT version FROM icap_format").fetchall() == [(number,)]
