"""Python gives what the command line gives. The companies are invented."""

from datetime import timedelta

import pytest

from commands.operations.catalog import every_operation, is_report
from icap_ledger import Ledger, UsageError
from ledger.store import batches
from tests.desk import JUNE

# A call for each of these reports, on a ledger with a closed month, an invoice and a dispute.
CALLS = {
    "disputes": (),
    "dispute": ("D-1",),
    "invoice": ("2021-07", "CITY"),
    "invoices": (),
    "journal": (),
    "log": (),
    "proposals": (),
    "status": (),
    "statement": ("2021-06",),
    "explain": ("2021-06", "CITY"),
    "published": ("2021-06",),
}


@pytest.fixture
def ledger(june):
    with Ledger(june.ledger) as opened:
        yield opened


def test_every_report_keeps_a_what_ifs_warnings(ledger):
    ledger.close("2021-06", date="2021-07-08")
    ledger.bill(date="2021-07-08", issuer="ISO")
    ledger.open_dispute("D-1", JUNE / "step-3", reason="Began later")
    view = ledger.view(what_if=[JUNE / "step-1" / "load_shift.csv"])
    for name, arguments in CALLS.items():
        assert is_report(every_operation()[name])
        warnings = getattr(view, name)(*arguments).warnings
        assert sum("change no fact" in str(warning) for warning in warnings) == 1, name


def test_explain_takes_a_location_and_a_ref(ledger):
    view = ledger.view()
    every = {(line["charge"], line["location"]) for line in view.explain("2021-06", "CITY").document}
    in_the_city = view.explain("2021-06", "CITY", location="nyc").document
    assert {line["location"] for line in in_the_city} == {"NYC"} < {location for _, location in every}
    (shift,) = view.explain("2021-06", "CITY", ref="METRO").document
    assert (shift["charge"], shift["amount"]) == ("load_shift", "-81800.00")


def test_audit_takes_as_of(ledger):
    ledger.close("2021-06", date="2021-07-08")
    for batch, versions in [(1, "0 issued versions"), (2, "1 issued version")]:
        rows = {row["check"]: row for row in ledger.audit(as_of=batch)}
        assert (rows["versions"]["batch"], rows["versions"]["detail"]) == (batch, f"{versions} recomputed")


def test_a_view_of_now_counts_deadlines_from_today(ledger, june, monkeypatch):
    june.record(setting="name,month,value\nfinal_after_months,2021-05,600")
    ledger.close("2021-06", date="2021-07-08")
    june.steps("worked-june", 3)
    much_later = batches.now() + timedelta(days=366 * 51)
    monkeypatch.setattr(batches, "now", lambda: much_later)

    def is_late(view):
        return any("resettlement_late" in row["id"] for row in view.check("2021-06"))

    assert "resettlement_late" in june.call("check 2021-06 --format csv").out
    assert is_late(ledger.view())
    assert not is_late(ledger.view(as_of=ledger.view().batch))


def test_procure_is_in_python(ledger, june):
    offers = june.files(offers="id,supplier,ucap_mw,price,qualified\nB,GEN,3,19,no\nA,PEAKER,3,18,no")
    assert [row["id"] for row in ledger.view().procure("2021-06", "nyc", offers / "offers.csv")] == ["A", "B"]


def test_an_invoice_is_that_of_the_participant_named(ledger):
    ledger.close("2021-06", date="2021-07-08")
    assert len(ledger.view(participant="METRO").invoice("2021-07", "CITY")) == 5


def test_what_belongs_to_one_month_is_refused_over_several(ledger, june):
    with pytest.raises(UsageError, match="held"):
        ledger.view().auction("2021-summer", held="2021-05-26")
    assert "held" in june.refused("auction 2021-summer --held 2021-05-26", status=2)


def test_python_refuses_what_is_no_choice(ledger):
    view = ledger.view()
    with pytest.raises(UsageError, match="'ours': expected one of iso, participant") as refused:
        view.journal(books="ours")
    assert refused.value.code == "bad_argument"
    with pytest.raises(UsageError, match="'cost': expected one of lines, costs"):
        view.estimate("2021-06", "cost")


def test_python_takes_a_choice_in_any_case(ledger):
    ledger.close("2021-06", date="2021-07-08")
    view = ledger.view()
    assert view.journal(books="ISO").rows == view.journal(books="iso").rows
    assert view.journal(books="PARTICIPANT").rows == view.journal(books="participant").rows
    assert view.journal(books="iso").rows != view.journal(books="participant").rows


def test_one_text_is_a_list_of_one(ledger):
    ledger.open_dispute("D-1", void="load_shift LS-1", parties="CITY", reason="Never happened")
    changes = {row["participant"] for row in ledger.view().dispute("D-1")}
    assert changes == {"CITY", "METRO"}
