import shutil
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

import pytest

from commands.actions import billing
from ledger.store.batches import Stamp
from ledger.store.store import Store
from tests.desk import ROOT

SETTINGS = """
    name,month,value
    issuer,2021-01,Grid Operator (invented)
    payment_days,2021-01,10
    payment_days,2021-11,2
    payment_terms,2021-01,Wire to ACCOUNT 12
"""


@pytest.fixture
def closed(june):
    june.record(setting=SETTINGS)
    june.run("close 2021-06 --date 2021-07-08")
    return june


@pytest.fixture
def billed(closed):
    closed.run("bill --date 2021-07-08")
    return closed


def resettled(desk, day="2021-11-05"):
    desk.steps("worked-june", 3).run("resettle 2021-06 --date", day)
    return desk


def test_each_participant_gets_one_invoice_in_one_batch(closed):
    before = closed.batches()
    rows = closed.rows("bill --date 2021-07-08")
    assert [(r["number"], r["participant"]) for r in rows] == [
        (str(n), name) for n, name in enumerate(["CITY", "GEN", "ISLAND", "METRO", "UPSTATE"], 1)
    ]
    # 2,200,000 + 336,000 + 372,000 + 120,000 - 81,800
    assert list(rows[0].items()) == [
        ("number", "1"),
        ("participant", "CITY"),
        ("date", "2021-07-08"),
        ("due", "2021-07-18"),
        ("amount", "2946200.00"),
        ("cancels", ""),
        ("cancelled_by", ""),
    ]
    assert closed.rows("invoices") == rows
    assert closed.batches() == before + 1
    assert "Every issued version is billed" in closed.run("bill").out
    assert closed.batches() == before + 1


def test_an_invoice_has_its_parties_dates_mw_price_and_head_hash(billed):
    spot = next(
        r for r in billed.rows("invoices 1") if (r["charge"], r["location"]) == ("spot_purchase", "NYC")
    )
    assert (spot["mw"], spot["price"], spot["amount"]) == ("110", "20.00", "2200000.00")
    text = billed.run("invoices 1").out
    for part in ("Grid Operator (invented)", "City Power (CITY)", "due on 2021-07-18", "Wire to ACCOUNT 12"):
        assert part in text
    assert billed.rows("log")[-1]["hash"] in text


def test_a_back_dated_version_goes_on_the_next_invoice_as_a_change(billed):
    sent = billed.run("invoices 1").out
    resettled(billed, "2021-07-08").record(participant="participant,name\nCITY,Renamed")
    assert billed.run("invoices 1").out == sent
    assert "Not yet billed: 2 invoices, to charge $27,266.67 and credit $27,266.67" in " ".join(
        billed.run("invoices").out.split()
    )
    assert [tuple(r.values()) for r in billed.rows("bill --date 2021-11-05")] == [
        ("6", "CITY", "2021-11-05", "2021-11-07", "27266.67", "", ""),
        ("7", "METRO", "2021-11-05", "2021-11-07", "-27266.67", "", ""),
    ]
    (line,) = billed.rows("invoices 7")
    # 10 MW for 15 days of 30, and then for 10.
    figures = [line[name] for name in ("version", "before_mw", "mw", "price", "before", "after", "amount")]
    assert figures == ["2", "5", "3.333333", "16.36", "81800.00", "54533.33", "-27266.67"]
    assert "Total due to METRO: $27,266.67" in billed.run("invoices 7").out
    assert "Renamed (CITY)" in billed.run("invoices 6").out


def test_versions_that_wait_are_billed_together_and_a_line_that_went_is_credited(closed):
    closed.run("void load_shift LS-1 --reason wrong")
    closed.run("resettle 2021-06 --date 2021-08-06")
    result = closed.run("bill --date 2021-07-08")
    assert "is before the date of 2021-06 version 2" in result.err
    shifts = [r for r in closed.rows("invoices 1") if r["charge"] == "load_shift"]
    assert [(r["version"], r["amount"], r["after"]) for r in shifts] == [
        ("1", "-81800.00", "-81800.00"),
        ("2", "81800.00", "0.00"),
    ]
    assert closed.rows("invoices --participant city")[0]["amount"] == "3028000.00"


def test_the_monthly_invoice_points_to_the_numbered_ones(closed):
    assert "on no numbered invoice yet" in closed.run("invoice 2021-07 METRO").out
    closed.run("bill --date 2021-07-08")
    resettled(closed, "2021-07-20")
    assert [r["invoice"] for r in closed.rows("invoice 2021-07 METRO")] == [*"44444", ""]
    assert "Billed on invoice 4, and the rest is not yet billed" in closed.run("invoice 2021-07 METRO").out
    closed.run("bill --date 2021-07-20")
    assert [r["invoice"] for r in closed.rows("invoice 2021-07 METRO")] == [*"444447"]
    assert "Billed on invoices 4, 7." in closed.run("invoice 2021-07 METRO").out
    assert {r["invoice"] for r in closed.rows("invoice 2021-07 UPSTATE")} == {"5"}


def test_choosing_invoices(billed):
    resettled(billed).run("bill --date 2021-11-05")
    assert [r["number"] for r in billed.rows("invoices --dated 2021-11")] == ["6", "7"]
    assert [r["number"] for r in billed.rows("invoices --participant metro")] == ["4", "7"]
    assert len(billed.rows("invoices --as-of 4")) == 5
    assert "there is no invoice 8 as of batch 7; the last is 7" in billed.refused("invoices 8")
    assert "is not among those" in billed.refused("invoices 1 --participant METRO")


def test_a_dry_run_or_a_refusal_uses_no_number(closed):
    assert len(closed.rows("bill --dry-run")) == 5
    assert "before the invoice date" in closed.refused("bill --date 2021-07-08 --due 2021-07-07", status=2)
    assert "more than a year from now" in closed.refused("bill --date 2099-07-08")
    first = closed.rows("bill --date 2021-07-08 --due 2021-09-01 --issuer Someone")[0]
    assert (first["number"], first["due"]) == ("1", "2021-09-01")
    assert "From: Someone" in closed.run("invoices 1").out
    assert "before 2021-07-08, the date of invoice 5" in resettled(closed).run("bill --date 2021-07-01").err


def test_with_no_settings_it_warns_and_allows_thirty_days(june):
    june.run("close 2021-06 --date 2021-07-08")
    result = june.run("bill --date 2021-07-08 --format csv")
    assert "no issuer is named" in result.err
    assert result.rows[0]["due"] == "2021-08-07"
    bad = june.files(setting="name,month,value\npayment_days,2021-01,soon")
    assert "expected a whole number of days" in june.refused("import", bad)


def test_billing_at_once_from_several_places_bills_once(closed):
    def run(_):
        with Store(closed.ledger) as store:
            return len(billing.bill(store, Stamp()))

    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(run, range(3))) == [0, 0, 5]


def test_audit_compares_invoices_with_versions(billed):
    (row,) = (r for r in resettled(billed).rows("audit") if r["check"] == "invoices")
    assert (row["result"], row["detail"]) == (
        "ok",
        "5 invoices compared with the versions; 1 version not yet billed",
    )


def _leave_one_out(lines):
    del lines["GEN"]


def _change_a_price(lines):
    lines["CITY"][0] = lines["CITY"][0]._replace(price="1.00")


def _bill_twice(lines):
    lines["METRO"].append(lines["METRO"][-1])


@pytest.mark.parametrize(
    ("fault", "finding"),
    [
        (_leave_one_out, "GEN had lines to bill in batch 4, and got no invoice"),
        (_change_a_price, "-81800.00 (5 MW at 1.00) where the versions give"),
        (_bill_twice, "where the versions give no line"),
    ],
)
def test_audit_finds_wrong_lines(closed, fault, finding):
    right = billing.Register.lines_to_bill

    def wrong(*given):
        fault(lines := right(*given))
        return lines

    with patch.object(billing.Register, "lines_to_bill", wrong):
        closed.run("bill")
    result = closed.call("audit --format csv")
    assert result.status == 1
    assert finding in result.out


def test_audit_finds_a_wrong_total_and_a_gap(billed):
    register = billing.Register

    def skipping(snapshot):
        found = register(snapshot)
        found.last_number, found.numbered = 6, lambda _: register(snapshot).numbered(5)
        return found

    wrong_total = patch.object(billing, "sum_of_lines", return_value="1.00")
    with patch.object(billing, "Register", skipping), wrong_total:
        resettled(billed).run("bill")
    result = billed.call("audit --format csv")
    assert result.status == 1
    assert "invoice 7 stands where invoice 6 should" in result.out
    assert "its total is 1.00, and its lines sum to 27266.67" in result.out


def test_invoices_lock_no_older_program_out_but_approval_does(desk):
    def stored_format():
        with Store(desk.ledger) as store:
            return store.database.format()

    shutil.copy(ROOT / "tests" / "formats" / "format-1.db", desk.ledger)
    desk.record(setting=SETTINGS)
    assert desk.rows("bill")
    assert stored_format() == 1
    desk.record(setting="name,month,value\napproval,2021-01,Two_Person")
    assert stored_format() == 2
