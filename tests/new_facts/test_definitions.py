"""What follows from the definitions of the kinds and the table of charges."""

import re

import pytest
from sqlalchemy.dialects import sqlite

from commands.actions.sync.tables import schema_for
from commands.web.views.summaries import COST_FIELDS
from ledger import forms as f
from ledger.catalog import all_kinds, billed_kinds
from ledger.charges import CHARGES, POOLED
from ledger.kinds import Fact, column, fact
from ledger.store.schema import FORMAT
from projections.lines import LineKey, line
from tests.commands.web.visits import visitor
from tests.desk import ROOT


def released_columns():
    lines = (ROOT / "tests" / "formats" / "columns.txt").read_text("utf-8").splitlines()
    return {name: columns.split() for name, columns in (text.split(": ") for text in lines)}


def released_kinds():
    return [kind for name, kind in all_kinds().items() if f"facts {name}" in released_columns()]


def test_no_released_column_has_moved(june):
    now = {"costs": [field.name for field in COST_FIELDS]}
    tables = schema_for(sqlite.dialect()).tables
    for name in all_kinds():
        now[f"facts {name}"] = june.run(f"facts {name} --format csv").out.splitlines()[0].split(",")
        now[f"sync {name}"] = tables[name].columns.keys()
    released = released_columns()
    assert {name: now[name][: len(columns)] for name, columns in released.items()} == released


def test_a_billed_kind_shuts_out_the_programs_that_lack_it():
    first = {kind.name for kind in billed_kinds() if kind.since == 1}
    assert first == {"adjustment", "external_shortfall", "procurement", "shortfall"}


def test_nothing_needs_a_format_that_this_program_cannot_open():
    kinds = all_kinds().values()
    assert max(each.since for kind in kinds for each in (kind, *kind.columns)) <= FORMAT


def test_the_released_kinds_that_make_a_month():
    assert {kind.name for kind in released_kinds() if kind.lists_months} == {
        *("lse_load", "certification", "auction_result", "award", "procurement"),
        *("shortfall", "external_shortfall", "scr_sale", "payment", "adjustment"),
    }


def test_the_pooled_charges_are_the_fee_and_the_deficiencies_that_buy_nothing():
    """Tariff 5.14.3, less the deficiency of 5.14.2.1 that pays for spot MW."""
    released = set(released_columns()["costs"])
    assert POOLED & released == {
        "supplemental_fee",
        "retro_deficiency",
        "external_deficiency",
        "scr_deficiency",
        "portfolio_deficiency",
    }


def test_plain_names_fit_a_statement():
    assert max(len(charge.plain_name) for charge in CHARGES.values()) <= 24


def test_a_charge_without_a_row_says_where_to_add_it():
    with pytest.raises(LookupError, match=r"'parking_fee', which has no row in ledger/charges\.py"):
        line(LineKey("CITY", "parking_fee", "", ""), "{amount}", amount=1)


@pytest.mark.parametrize(
    ("name", "column_name", "billed", "cause"),
    [
        ("payment", "id", False, "ledger.facts.money already defines the kind payment"),
        ("memo", "file", False, "memo cannot have a column called file"),
        ("memo", "id", True, "memo is billed, so it needs an id, a participant and a span"),
    ],
)
def test_an_unsound_definition_is_refused(name, column_name, billed, cause):
    all_kinds()
    body = {
        "__module__": "ledger.facts.memos",
        "__annotations__": {column_name: str},
        column_name: column(f.ID, "M-1", key=True),
    }
    with pytest.raises(TypeError, match=cause):
        fact(name, "", billed=billed)(type("Memo", (Fact,), body))


def test_the_kinds_that_study_the_market_are_listed_last(june):
    assert sum(kind.studies_market for kind in released_kinds()) == 24
    market = [name for name, kind in all_kinds().items() if kind.studies_market]
    assert ", ".join(["setting", "deal", *market]) in june.refused("template --format csv", status=2)
    page = visitor(june.ledger).get("/facts").text
    above, below = page.split("<h2>For studying the market")
    assert re.findall(r'<dt><a href="/facts/(\w+)', below) == market
    assert set(re.findall(r'<dt><a href="/facts/(\w+)', above)) == set(all_kinds()) - set(market)
