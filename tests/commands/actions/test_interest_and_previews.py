"""Interest under each edition, and what previews say of it. A and B are invented.

Every rate is 8%. `grown` works interest out apart from the product, and agrees with the paper figures below.
"""

import shutil
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import pytest

from ledger.store.store import Store
from tests.commands.approvals.people import correcting, effect, propose, turn_on
from tests.desk import ROOT

ADJUSTMENT = "id,month,participant,amount,reason\n"
RATES = "quarter,annual_pct\n"
SETTING = "name,month,value\n"
BASE = f"{ADJUSTMENT}1,2021-06,A,100,x\n2,2021-06,B,-100,x"
MILLION = f"{ADJUSTMENT}1,2021-06,A,1000100,x\n2,2021-06,B,-1000100,x"
FEE = f"{ADJUSTMENT}3,2021-06,A,1,fee"
DEARER = f"{RATES}2021Q4,18"
CLOSED, A_YEAR_ON, A_MONTH_MORE = "2021-07-08", "2022-07-08", "2022-08-08"


def grown(amount, start, end):
    """The interest on an amount at 8%, by the day, compounded at each quarter's end."""
    days = {}
    day = date.fromisoformat(start)
    while day < date.fromisoformat(end):
        day += timedelta(1)
        quarter = (day.year, (day.month - 1) // 3)
        days[quarter] = days.get(quarter, 0) + 1
    factor = Fraction(1)
    for counted in days.values():
        factor *= 1 + Fraction(8, 100) * counted / 365
    exact = amount * (factor - 1)
    return (Decimal(exact.numerator) / exact.denominator).quantize(Decimal("0.01"), ROUND_HALF_UP)


YEARS_INTEREST = grown(1_000_000, CLOSED, A_YEAR_ON)


def closed_june(desk, edition=3):
    rates = "\n".join(f"{year}Q{quarter},8" for year in (2021, 2022) for quarter in (1, 2, 3, 4))
    facts = desk.files(
        participant="participant\nA\nB",
        adjustment=BASE,
        interest_rate=RATES + rates,
        setting=f"{SETTING}rules,1990-01,{edition}",
    )
    desk.run(f"import --recorded-at {CLOSED}", facts)
    desk.run(f"close 2021-06 --date {CLOSED}")
    return desk


def resettled(desk, edition=3, flags="--interest"):
    """Version 2 moves $1,000,000 from B to A, a year after the close."""
    closed_june(desk, edition).record(adjustment=MILLION)
    desk.run(f"resettle 2021-06 --date {A_YEAR_ON} {flags}")
    return desk


def interest(rows):
    return {r["participant"]: Decimal(r["change"]) for r in rows if r["charge"] == "resettlement_interest"}


def standing(desk):
    (row,) = desk.rows("status")
    return row["state"], row["to_charge"], row["to_credit"]


def findings(desk, name):
    return [row for row in desk.call("check 2021-06 --format csv").rows if row["finding"] == name]


def test_a_change_to_one_account_settles_both_sides(desk):
    """The year's $82,466.34 earns 31 days more, which is $560.32. A's dollar earns ten cents."""
    resettled(desk, flags="").record(adjustment=FEE)
    rows = desk.rows(f"resettle 2021-06 --date {A_MONTH_MORE} --interest")
    assert interest(rows) == {"A": Decimal("83026.76"), "B": Decimal("-83026.66")}
    assert standing(desk) == ("closed", "", "")
    desk.run("audit")


@pytest.mark.parametrize(("edition", "credited"), [(2, "-19945.21"), (3, "-20044.64")])
def test_accounts_compound_on_the_same_days(desk, edition, credited):
    """C has no entry on 15 August. 91 days give $19,945.21; 45 and then 46 give $9,863.01 + $10,181.63."""
    closed_june(desk, edition).record(participant="participant\nC", adjustment=f"{ADJUSTMENT}5,2022-05,A,7,x")
    desk.run("close 2022-05 --date 2022-07-01")
    desk.record(adjustment=f"{ADJUSTMENT}6,2022-05,A,1,x\n7,2022-05,B,-1,x")
    desk.run("resettle 2022-05 --date 2022-08-15")
    desk.record(adjustment=f"{ADJUSTMENT}8,2022-05,A,1000000,x\n9,2022-05,C,-1000000,x")
    assert interest(desk.rows("resettle 2022-05 --date 2022-09-30 --interest"))["C"] == Decimal(credited)


def test_forgotten_interest_is_billed_by_name_and_not_by_all(desk):
    resettled(desk, flags="")
    assert desk.rows(f"resettle --all --date {A_YEAR_ON} --interest") == []
    rows = desk.rows(f"resettle 2021-06 --date {A_YEAR_ON} --interest")
    assert interest(rows) == {"A": YEARS_INTEREST, "B": -YEARS_INTEREST}
    assert desk.rows(f"resettle 2021-06 --date {A_MONTH_MORE} --interest") == []


def test_a_withdrawn_charge_takes_its_interest_with_it(desk):
    resettled(desk).record(adjustment=BASE)
    with_interest = str(1_000_000 + YEARS_INTEREST)
    assert standing(desk) == ("stale", with_interest, with_interest)
    assert "Interest is to be billed too" in desk.run("diff 2021-06").out
    rows = desk.rows(f"resettle 2021-06 --date {A_MONTH_MORE}")
    assert interest(rows) == {"A": Decimal("-89821.18"), "B": Decimal("89821.18")}
    desk.run("audit")


def test_a_corrected_rate_is_billed_by_a_plain_resettle(desk):
    resettled(desk).record(interest_rate=DEARER)
    assert standing(desk) == ("stale", "26744.79", "26744.79")
    rows = desk.rows(f"resettle --all --date {A_YEAR_ON}")
    assert interest(rows) == {"A": Decimal("26744.79"), "B": Decimal("-26744.79")}
    assert standing(desk)[0] == "closed"


@pytest.mark.parametrize("edition", [2, 3])
def test_a_rebate_that_was_never_billed_makes_no_month_stale(june, edition):
    """The pool is empty while its rebate_payment stands, and is paid into only as that is voided."""
    june.on_edition(edition).run(f"close 2021-06 --date {CLOSED}")
    june.record(
        adjustment=f"{ADJUSTMENT}1,2021-06,CITY,100,x",
        rebate_payment="id,month,location,paid\nR,2021-06,NYC,2021-08-02",
        interest_rate=f"{RATES}2021Q3,8\n2021Q4,8",
    )
    june.run("resettle 2021-06 --date 2021-11-05 --interest")
    june.run("void rebate_payment R --reason test")
    june.record(payment="id,date,participant,month,location,amount\nP,2021-07-15,CITY,2021-06,NYC,73000")
    assert {row["month"]: row["state"] for row in june.rows("status")}["2021-06"] == "closed"
    assert june.rows("resettle 2021-06 --date 2021-11-05") == []


def test_the_setting_starts_interest_and_taking_it_back_does_not_stop_it(desk):
    resettled(desk, flags="").record(setting=f"{SETTING}resettlement_interest,2021-01,always")
    assert standing(desk) == ("stale", str(YEARS_INTEREST), str(YEARS_INTEREST))
    desk.run(f"resettle 2021-06 --date {A_YEAR_ON}")
    desk.run("void setting resettlement_interest 2021-01 --reason test")
    desk.record(adjustment=BASE)
    assert interest(desk.rows(f"resettle 2021-06 --date {A_MONTH_MORE}"))["A"] == Decimal("-89821.18")
    desk.run("audit")


@pytest.mark.parametrize("edition", [1, 2])
def test_earlier_editions_report_interest_that_is_owed_back(desk, edition):
    resettled(desk, edition)
    assert findings(desk, "interest_unsettled") == []
    desk.record(adjustment=BASE)
    said = desk.run(f"resettle 2021-06 --date {A_MONTH_MORE} --format csv")
    assert interest(said.rows) == {}
    assert "A is owed $89,821.18" in " ".join(said.err.split())
    assert [row["amount"] for row in findings(desk, "interest_unsettled")] == ["89821.18"]
    assert "Edition 3 of the rules would change" in desk.run("status").out
    shown = interest(desk.rows("upgrade --from 2021-06"))
    assert shown == {"A": Decimal("-89821.18"), "B": Decimal("89821.18")}
    assert interest(desk.rows(f"resettle --all --date {A_MONTH_MORE}")) == shown
    assert findings(desk, "interest_unsettled") == []
    desk.run("audit")


def test_edition_2_bills_one_side_as_it_did_and_reports_the_other(desk):
    resettled(desk, 2, flags="").record(adjustment=FEE)
    assert findings(desk, "interest_unsettled") == []
    said = desk.run(f"resettle 2021-06 --date {A_MONTH_MORE} --interest --format csv")
    assert interest(said.rows) == {"A": Decimal("83026.76")}
    assert "B is owed $83,026.66" in " ".join(said.err.split())
    assert [row["amount"] for row in findings(desk, "interest_unsettled")] == ["83026.66"]


def test_the_setting_is_not_passed_over_in_silence_by_edition_2(desk):
    closed_june(desk, 2).record(setting=f"{SETTING}resettlement_interest,2021-01,always")
    assert [row["ref"] for row in findings(desk, "interest_unsettled")] == ["setting"]


@pytest.mark.parametrize(
    ("setting", "format"),
    [("rules,2021-06,2", 2), ("rules,2021-06,3", 3), ("resettlement_interest,2021-06,always", 3)],
)
def test_edition_3_and_its_setting_shut_older_programs_out(desk, setting, format):
    shutil.copy(ROOT / "tests/formats/format-1.db", desk.ledger)
    desk.record(setting=SETTING + setting)
    with Store(desk.ledger) as store:
        assert store.database.format() == format


@pytest.mark.parametrize("edition", [2, 3])
def test_an_approver_is_shown_restated_interest(desk, edition):
    turn_on(resettled(desk, edition))
    assert effect(desk, correcting(desk, interest_rate=DEARER)) == {
        ("2021-06", "A", "to_resettle"): "26744.79",
        ("2021-06", "B", "to_resettle"): "-26744.79",
    }


def test_edition_2s_waiting_interest_is_no_part_of_another_change(desk):
    resettled(desk, 2).record(interest_rate=DEARER)
    fee = desk.files(adjustment=FEE)
    said = " ".join(desk.run("import --dry-run", fee).out.split())
    assert "change 1 line, to charge $1.00 and credit $0.00" in said
    desk.run("dispute open D --by A --reason test", fee)
    assert listed(desk) == ("1.00", "0.00")


def test_nor_of_a_dispute_that_takes_back_the_last_changed_line(desk):
    resettled(desk, 2).record(adjustment=FEE, interest_rate=DEARER)
    desk.run("dispute open D --by A --reason test --void 'adjustment 3'")
    desk.run("dispute resolve D --upheld")
    assert listed(desk) == ("0.00", "1.00")


@pytest.mark.parametrize("fee_comes_first", [True, False])
def test_a_changed_line_does_not_hide_edition_2s_restated_interest(desk, fee_comes_first):
    resettled(desk, 2)
    if fee_comes_first:
        desk.record(adjustment=FEE)
    facts = desk.files(adjustment=FEE, interest_rate=DEARER)
    desk.run("dispute open D --by A --reason test", facts)
    dry_run = desk.run("import --correct --reason test --dry-run", facts).out
    turn_on(desk)
    proposal = desk.run(f"proposals {correcting(desk, adjustment=FEE, interest_rate=DEARER)}").err
    for said in (dry_run, proposal, desk.run("dispute list").err):
        assert "restated, to charge $26,744.79 and credit $26,744.79" in " ".join(said.split())


def test_an_approver_is_shown_what_an_upgrade_does_to_interest(desk):
    resettled(desk, 2).record(adjustment=BASE)
    desk.run(f"resettle 2021-06 --date {A_MONTH_MORE}")
    turn_on(desk)
    assert effect(desk, propose(desk, "upgrade --from 2021-06"))["2021-06", "A", "to_resettle"] == "-89821.18"


def test_a_corrected_price_of_a_deal_is_in_every_preview(desk):
    """2 MW at $1.50 more a kW is $3,000."""
    deal = "id,month,seller,buyer,location,ucap_mw,price\nC-1,2021-06,B,A,ROS,2,"
    closed_june(desk).record(certification=f"{deal}4")
    dearer = desk.files(certification=f"{deal}5.50")
    dry_run = " ".join(desk.run("import --correct --reason test --dry-run", dearer).out.split())
    assert "deals in the journal would change, to charge $3,000.00 and credit $3,000.00" in dry_run
    desk.run("dispute open D --by A --reason test", dearer)
    assert desk.lines("dispute show D", "change") == {
        "A bilateral ROS C-1": "3000.00",
        "B bilateral ROS C-1": "-3000.00",
    }
    turn_on(desk)
    assert effect(desk, correcting(desk, certification=f"{deal}5.50")) == {
        ("2021-06", "A", "bilateral"): "3000.00",
        ("2021-06", "B", "bilateral"): "-3000.00",
    }


def test_a_dry_run_tells_its_own_change_apart_from_what_already_waits(desk):
    closed_june(desk).record(adjustment=MILLION)
    said = " ".join(desk.run("import --dry-run", desk.files(adjustment=FEE)).out.split())
    assert "this would change 1 line, to charge $1.00 and credit $0.00" in said
    assert "apart from this, its next version is to charge $1,000,000.00 and credit $1,000,000.00" in said


def disputed(desk):
    """A disputes its $100, and then B is charged $3,000,000 for something else."""
    closed_june(desk)
    desk.run("dispute open D --by A --reason test", desk.files(adjustment=f"{ADJUSTMENT}1,2021-06,A,0,x"))
    desk.record(adjustment=f"{ADJUSTMENT}9,2021-06,B,3000000,unrelated")
    return desk


def listed(desk):
    (row,) = desk.rows("dispute list")
    return row["charged"], row["credited"]


@pytest.mark.parametrize("ruling", ["--upheld", "--denied"])
def test_a_disputes_dollars_are_its_own(desk, ruling):
    assert listed(disputed(desk)) == ("0.00", "100.00")
    assert "to charge $3,000,000.00" in " ".join(desk.run("dispute list").err.split())
    desk.run(f"dispute resolve D {ruling}")
    assert listed(desk) == ("0.00", "100.00")
    assert desk.lines("dispute show D", "change") == {"A adjustment 1": "-100.00"}
    assert "to charge $3,000,000.00" in " ".join(desk.run("dispute show D").err.split())


def test_a_ruling_with_interest_counts_only_the_interest_on_its_own_facts(desk):
    billed = interest(disputed(desk).rows(f"dispute resolve D --upheld --interest --date {A_YEAR_ON}"))
    own = grown(100, CLOSED, A_YEAR_ON)
    assert billed == {"A": -own, "B": grown(3_000_000, CLOSED, A_YEAR_ON)}
    assert listed(desk) == ("0.00", str(100 + own))


def test_a_ruling_that_starts_interest_does_not_call_the_month_stale(desk):
    resettled(desk, flags="").run("dispute open D --by A --reason test", desk.files(adjustment=FEE))
    said = " ".join(desk.run(f"dispute resolve D --upheld --interest --date {A_MONTH_MORE}").err.split())
    assert "never asked for: apart from this, its next version is to charge $83,026.66" in said


def test_dollars_that_format_2_kept_for_a_dispute_are_put_right(desk):
    """That release upheld the dispute above, and kept B's $3,000,000 with the ruling."""
    desk.run("restore", ROOT / "tests/formats/format-2-dispute.jsonl")
    assert listed(desk) == ("0.00", "100.00")


@pytest.mark.parametrize("edition", [2, 3])
def test_a_final_month_is_not_rebilled_for_interest_alone(desk, edition):
    resettled(desk, edition).record(
        interest_rate=DEARER, setting=f"{SETTING}strict,2021-01,yes\nfinal_after_months,2021-01,12"
    )
    assert [row["amount"] for row in findings(desk, "resettlement_late")] == ["26744.79"]
    assert "resettlement_late" in desk.refused(f"resettle --all --interest --date {A_MONTH_MORE}")


def test_nor_for_interest_that_was_forgotten(desk):
    resettled(desk, flags="").record(setting=f"{SETTING}strict,2021-01,yes\nfinal_after_months,2021-01,12")
    assert "resettlement_late" in desk.refused(f"resettle 2021-06 --interest --date {A_MONTH_MORE}")


def test_an_amendment_or_a_reply_sent_again_changes_nothing(desk):
    claim = disputed(desk).files(adjustment=f"{ADJUSTMENT}1,2021-06,A,50,x")
    before = desk.batches()
    for _ in range(2):
        desk.run("dispute amend D", claim)
    for _ in range(2):
        desk.run("dispute reply D --by B --reason agreed")
    assert desk.batches() == before + 2
    desk.record(adjustment=f"{ADJUSTMENT}1,2021-06,A,80,x")
    desk.run("dispute amend D", claim)
    assert desk.lines("dispute resolve D --upheld", "after")["A adjustment 1"] == "50.00"
