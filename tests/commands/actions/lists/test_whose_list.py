"""Several companies' lists of deals in one ledger."""

import json

import pytest

from ledger.store.batches import Draft
from tests.commands.actions.lists.books import CORRECT, DEALS, REPLACE, blotter, deals, is_idle, said, trades
from tests.commands.approvals.people import propose, turn_on

TO_BETA = "1,BETA,bilateral,sell,ROS,2027-01,2027-01,8,6,"
TO_ACME = "2,ACME,bilateral,sell,ROS,2027-01,2027-01,5,6,"
FROM_GEN = "2,GEN,bilateral,buy,ROS,2027-01,2027-01,5,6,"
FROM_HYDRO = "2,HYDRO,bilateral,buy,NYC,2027-01,2027-01,2,11,"
CANCELLED = "2,,,,,,,,,cancelled"
WHOLE = f"{CORRECT} --replace --from 2027-01-01"
ALL_THREE = ["1: GEN to BETA ROS 8", "2: GEN to ACME ROS 5", "2~2: HYDRO to ACME NYC 2"]


@pytest.fixture
def unrecorded(monkeypatch):
    """Write batches that do not say whose list they held, as older ones do not."""
    monkeypatch.setattr(Draft, "listings", lambda _: [])


@pytest.fixture(params=["recorded", "unrecorded"])
def either(request, acme):
    if request.param == "unrecorded":
        request.getfixturevalue("unrecorded")
    return acme


def listings(desk):
    records = map(json.loads, desk.run("events").out.splitlines())
    return [(r["batch"], r["company"], r["certifications"]) for r in records if r["type"] == "listing"]


def test_a_corrected_deal_stays_its_listers(either):
    deals(either, TO_BETA, TO_ACME.replace(",5,", ",4,"), company="GEN")
    deals(either, FROM_HYDRO)
    deals(either, TO_BETA, TO_ACME, flags=CORRECT, company="GEN")
    assert is_idle(deals(either, FROM_HYDRO))
    assert is_idle(deals(either, FROM_HYDRO, flags=WHOLE))
    assert trades(either, "2027-01") == ALL_THREE
    deals(either, CANCELLED, flags=CORRECT)
    assert trades(either, "2027-01") == ALL_THREE[:2]


def test_a_deal_that_a_list_gains_is_not_its_counterpartys(acme):
    deals(acme, TO_BETA, company="GEN")
    deals(acme, TO_BETA, TO_ACME, company="GEN")
    deals(acme, FROM_HYDRO, flags=WHOLE)
    assert trades(acme, "2027-01") == ALL_THREE
    deals(acme, TO_BETA, flags=WHOLE, company="GEN")
    assert trades(acme, "2027-01") == [ALL_THREE[0], ALL_THREE[2]]


def test_a_correction_by_key_leaves_a_deal_its_listers(acme):
    deals(acme, TO_ACME, company="GEN")
    acme.record(certification="id,month,seller,buyer,location,ucap_mw\n2,2027-01,GEN,ACME,ROS,6")
    deals(acme, FROM_HYDRO, flags=WHOLE)
    assert trades(acme, "2027-01") == ["2: GEN to ACME ROS 6", ALL_THREE[2]]


def test_a_batch_names_the_lister_only_of_what_it_records(acme):
    deals(acme, TO_BETA, company="GEN")
    deals(acme, TO_BETA, TO_ACME, company="GEN")
    assert is_idle(deals(acme, FROM_GEN))
    assert listings(acme) == [(2, "GEN", [["1", "2027-01"]]), (3, "GEN", [["2", "2027-01"]])]


def test_an_approval_names_the_lister_and_its_proposal_does_not(acme):
    turn_on(acme)
    number = propose(acme, "import --company GEN", blotter(acme, TO_ACME))
    acme.run(f"approve {number} --actor bo")
    assert listings(acme) == [(acme.batches(), "GEN", [["2", "2027-01"]])]


def test_an_older_deal_with_other_parties_is_left_where_another_matches(acme, unrecorded):
    acme.record(
        certification="id,month,seller,buyer,location,ucap_mw\n2,2027-01,GEN,ACME,ROS,5",
    )
    acme.record(
        certification="id,month,seller,buyer,location,ucap_mw,price\n2~2,2027-01,HYDRO,ACME,NYC,2,11",
    )
    result = deals(acme, FROM_HYDRO, flags=WHOLE)
    assert is_idle(result)
    assert "left standing, with the id of ACME's deal 2 but other parties" in said(result)


def test_a_deal_may_change_its_counterparty(either):
    deals(either, FROM_GEN)
    deals(either, FROM_HYDRO, flags=CORRECT)
    assert trades(either, "2027-01") == ["2: HYDRO to ACME NYC 2"]


def test_a_file_of_two_companies_that_use_one_id_may_come_again(either):
    rows = [f"company,{DEALS}", f"GEN,{TO_BETA}", f"GEN,{TO_ACME}", f"ACME,{FROM_HYDRO}"]
    both = either.files(blotter="\n".join(rows))
    either.run("import", both)
    assert is_idle(either.run("import", both))
    assert is_idle(either.run(f"import {REPLACE} --from 2027-01-01", both))
    assert sorted(line.partition(": ")[2] for line in trades(either, "2027-01")) == [
        "GEN to ACME ROS 5",
        "GEN to BETA ROS 8",
        "HYDRO to ACME NYC 2",
    ]


def test_a_company_that_has_corrected_one_month_of_a_shared_deal_may_cancel_it_all(acme):
    february = FROM_GEN.replace("2027-01", "2027-02")
    deals(acme, TO_ACME.replace("2027-01,5", "2027-02,5"), company="GEN")
    deals(acme, FROM_GEN, february.replace(",5,", ",6,"), flags=CORRECT)
    deals(acme, CANCELLED, flags=CORRECT)
    assert trades(acme, "2026-winter") == []


@pytest.mark.parametrize("deal", ["2", ""])
def test_a_cancelled_deal_is_said_to_stand_from_the_counterpartys_list(either, deal):
    sale, purchase = (deal + row.removeprefix("2") for row in (TO_ACME, FROM_GEN))
    deals(either, TO_BETA, sale, company="GEN")
    assert "stands" not in said(deals(either, purchase + "cancelled", purchase))
    result = deals(either, purchase + "cancelled", flags=CORRECT)
    assert is_idle(result)
    assert "row 2 is cancelled, but the deal stands from GEN's list" in said(result)
    deals(either, sale + "cancelled", flags=CORRECT, company="GEN")
    assert trades(either, "2027-01") == ALL_THREE[:1]
