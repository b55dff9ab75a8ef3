"""How a report shows in a notebook, and its figures as floats."""

from decimal import Decimal
from xml.etree import ElementTree

import polars as pl
import pytest

from commands.writers.report import Field
from icap_ledger import Ledger, Report

FIELDS = (Field("month", "month"), Field("participant"), Field("ref"), Field("amount", "money", summed=True))
MARKUP = '<img src="x" onerror="go()"> & </table>\x1b[2J'


def page(report):
    return ElementTree.fromstring(report._repr_html_())


def cells(report):
    return [[cell.text or "" for cell in row] for row in page(report).iter("tr")]


def paragraphs(report):
    return ["".join(each.itertext()) for each in page(report).iter("p")]


def line(participant, amount, month="2021-06", ref=""):
    return month, participant, ref, Decimal(amount)


def test_a_report_shows_whole():
    rows = [line("A", "1000.10", ref="x"), line("B", "5", ref="y"), line("A", "-0.05", ref="z")]
    report = Report("Bill for 2021-06", FIELDS, rows, 1, ["Due $5."], ["late"], group="participant")
    assert cells(report) == [
        ["ref", "amount"],
        *(["A"], ["x", "1,000.10"], ["z", "-0.05"], ["Total", "1,000.05"]),
        *(["B"], ["y", "5.00"], ["Total", "5.00"]),
        ["Total", "1,005.05"],
    ]
    assert paragraphs(report) == ["Bill for 2021-06", "Due $5.", "Warning: late"]
    assert "mathjax_ignore" in page(report).get("class")
    lines = repr(report).splitlines()
    assert lines[0] == "Bill for 2021-06"
    assert lines[-4:] == ["  Total  1,005.05", "", "Due $5.", "warning: late"]


@pytest.mark.parametrize("group", [None, "participant"])
def test_a_long_report_is_cut_short_and_totalled_whole(group):
    rows = [line("A", 1)] * 100 + [line("A", 2, "2021-07", "late")] * 1000
    report = Report("2021-06..2021-07", FIELDS, rows, group=group, warnings=["w"] * 25)
    headings, *shown, left_out, total = cells(report)
    # The rows that are shown have one month and no ref, but the others do not.
    assert {"month", "ref"} <= set(headings)
    assert [row[-1] for row in shown if len(row) > 1] == ["1.00"] * 60
    assert left_out == ["... and 1,040 more rows, which the total includes"]
    assert (total[0], total[-1]) == ("Total", "2,100.00")
    assert paragraphs(report)[-1] == "Warning: ... and 5 more warnings"
    text = repr(report)
    assert (text.count(" 1.00"), left_out[0] in text, "2,100.00" in text) == (60, True, True)


@pytest.mark.parametrize("for_people", [None, [MARKUP]])
def test_text_stays_text(for_people):
    fields = (Field("participant"), Field("ref"))
    rows = [(MARKUP, MARKUP)]
    report = Report(MARKUP, fields, rows, 1, [MARKUP], [MARKUP], for_people=for_people, group="participant")
    shown = MARKUP.replace("\x1b", "\\x1b")
    assert "".join(page(report).itertext()).count(shown) == 5 + len(for_people or ())
    assert not list(page(report).iter("img"))
    assert "\x1b" not in repr(report)


def test_the_ledgers_own_reports(june):
    with Ledger(june.ledger) as ledger:
        view = ledger.view(participant="CITY")
        assert "2,946,200.00" in cells(view.statement("2021-06"))[-1]
        assert "2,946,200.00" in repr(view.statement("2021-06"))
        assert "load_shift NYC METRO: -81,800.00" in page(view.explain("2021-06", "CITY")).find("pre").text
        assert "(no rows)" in paragraphs(view.facts("payment"))
        assert any("batch 2" in text for text in paragraphs(ledger.close("2021-06")))


def test_floats_on_request():
    rows = [line("A", "4"), line("B", "6"), ("2021-06", "C", "", None)]
    report = Report("Bill", FIELDS, rows)
    amounts = report.to_pandas(floats=True)["amount"]
    assert amounts.dtype == "float64"
    assert report.to_pandas(floats=True).describe()["amount"]["mean"] == 5.0
    assert amounts.cumsum().tolist()[:2] == [4.0, 10.0]
    assert (amounts / amounts).tolist()[:2] == [1.0, 1.0]
    assert amounts.isna().tolist() == [False, False, True]
    assert report.to_polars(floats=True)["amount"].dtype == pl.Float64
    assert type(report.to_pandas()["amount"][0]) is type(report.to_polars()["amount"][0]) is Decimal


def test_a_float_is_the_nearest_to_a_facts_figure():
    ledger = Ledger(":memory:")
    prices = [4.35, 0.07, 32.53, 1.1]
    rows = [
        {"month": f"2027-0{number}", "auction": "spot", "area": "NYC", "price": str(price)}
        for number, price in enumerate(prices, 1)
    ]
    ledger.import_frames({"auction_result": rows})
    assert ledger.view().facts("auction_result").to_pandas(floats=True)["price"].tolist() == prices
