"""Each case is a fault of format 1's release. The right figures were worked on paper."""

from decimal import Decimal

import pytest

from tests.desk import CASES


@pytest.fixture
def case(desk):
    def start(name, edition=None):
        if edition:
            desk.on_edition(edition)
        desk.case = CASES / "money" / name
        desk.step = lambda number, *more: desk.run(
            "import --correct --reason test", desk.case / f"step-{number}", *more
        )
        desk.step(1)
        return desk

    return start


def total(desk, line, participant, charge=None, column="amount"):
    rows = desk.rows(line)
    return sum(
        Decimal(r[column]) for r in rows if r["participant"] == participant and charge in (None, r["charge"])
    )


def interest(desk, version, participant):
    return total(desk, f"statement 2021-06 --version {version}", participant, "resettlement_interest")


def state(desk):
    return next(row["state"] for row in desk.rows("status") if row["month"] == "2021-06")


@pytest.mark.parametrize(
    ("name", "month", "participant", "charge", "first", "second"),
    [
        ("district-total-drifts", "2021-07", "UP", None, "1854838.71", "1840000.00"),
        ("external-zero-price", "2021-06", "GEN", "external_deficiency", "0", "100000.00"),
        # Monthly ACLs are a new kind, and work in both editions.
        ("incremental-missing-month", "2021-06", "FLEX", "scr_deficiency", "18000.00", "18000.00"),
    ],
)
def test_a_statement_under_each_edition(case, name, month, participant, charge, first, second):
    desk = case(name, 1)
    assert total(desk, f"statement {month}", participant, charge) == Decimal(first)
    desk.run("upgrade")
    assert total(desk, f"statement {month}", participant, charge) == Decimal(second)


@pytest.mark.parametrize(("edition", "amount"), [(1, "-26864.84"), (2, "-1972.60")])
def test_interest_runs_only_while_the_money_was_held(case, edition, amount):
    desk = case("interest-before-billing", edition)
    desk.run("close 2021-06 --date 2021-06-30")
    desk.step(2)
    desk.run("resettle 2021-06 --date 2022-06-30")
    desk.run("void shortfall SF-1 --reason test")
    desk.run("resettle 2021-06 --interest --date 2022-07-30")
    assert interest(desk, 3, "GEN") == Decimal(amount)
    assert "also carries resettlement_interest" in desk.run("statement 2021-06 --participant GEN").out
    assert "carries" not in desk.run("statement 2021-06 --participant CITY").out
    desk.run("audit")


@pytest.mark.parametrize("edition", [1, 2])
def test_a_corrected_rate_restates_interest_and_so_does_an_upgrade(case, edition):
    desk = case("interest-not-restated", edition)
    desk.run("close 2021-06 --date 2021-06-30")
    desk.step(2)
    desk.run("resettle 2021-06 --interest --date 2022-06-30")
    assert interest(desk, 2, "GEN") == Decimal("82496.55")
    desk.step(3)
    if edition == 1:
        assert state(desk) == "closed"
        assert "would change figures in 2021-06" in desk.run("status").out.replace("\n", " ")
        desk.run("upgrade --from 2021-06")
    else:
        plain = desk.run("resettle --all")
        assert "no batch was made" in plain.out and "stale in its interest alone" in plain.err
    assert state(desk) == "stale"
    desk.run("resettle --all --interest --date 2022-06-30")
    assert interest(desk, 3, "GEN") == Decimal("24729.63")
    assert state(desk) == "closed"
    assert "no batch was made" in desk.run("resettle 2021-06 --interest --date 2023-01-01").out
    desk.run("audit")


def test_a_dispute_over_a_rate_restates_interest(case):
    desk = case("interest-not-restated")
    desk.run("close 2021-06 --date 2021-06-30")
    desk.step(2)
    desk.run("resettle 2021-06 --interest --date 2022-06-30")
    desk.run("dispute open D --reason rate", desk.case / "step-3")
    restated = {"GEN resettlement_interest v3": "-57766.92"}  # 24,729.63 - 82,496.55
    assert desk.lines("dispute show D", "change") == restated
    assert desk.lines("dispute resolve D --upheld --interest --date 2022-06-30", "change") == restated
    assert desk.lines("dispute show D", "change") == restated


@pytest.mark.parametrize(("edition", "amount"), [(1, "54471.13"), (2, "44379.81")])
def test_a_resettled_rebate_earns_from_its_own_day(case, edition, amount):
    desk = case("rebate-resettled-no-interest", edition)
    desk.run("close 2021-06 --date 2021-09-30")
    desk.step(2)
    desk.run("resettle 2021-06 --interest --date 2022-09-30")
    assert interest(desk, 2, "METRO") == Decimal(amount)
    desk.run("audit")


@pytest.fixture
def summer(case):
    desk = case("dispute-stops-at-next-report")
    for month in ("2021-06", "2021-07", "2021-08"):
        desk.run("close", month)
    return desk


@pytest.mark.parametrize(("flag", "change"), [("", "168200.00"), ("--carry", "841000.00")])
def test_a_dispute_reaches_the_later_reports(summer, flag, change):
    opened = summer.run(f"dispute open D --reason meter {flag}", summer.case / "step-2")
    assert ("--carry takes the change into them" in opened.err) == (not flag)
    assert total(summer, "dispute resolve D --upheld", "METRO", column="change") == Decimal(change)
    summer.run("audit")


def test_a_dispute_carries_into_the_reports_in_force_when_it_is_upheld(summer):
    summer.run("dispute open D --reason meter --carry", summer.case / "step-2")
    summer.record(
        lse_load="month,lse,district,zone,load_mw\n2021-08,METRO,CONED,J,111\n2021-09,METRO,CONED,J,112"
    )
    summer.run("dispute resolve D --upheld")
    loads = {r["month"]: r["load_mw"] for r in summer.rows("facts lse_load") if r["lse"] == "METRO"}
    assert loads == {"2021-05": "100", "2021-07": "130", "2021-08": "131", "2021-09": "132"}


def test_import_and_void_carry_too(summer):
    def july():
        return [row["load_mw"] for row in summer.rows("facts lse_load --month 2021-07")]

    assert "needs --correct" in summer.refused("import --carry", summer.case / "step-2", status=2)
    assert "later load reports" not in summer.step(2, "--carry").err
    assert july() == ["270", "130"]
    summer.run("void load_shift LS-1 --carry --reason test")
    assert july() == ["300", "100"]


def test_carrying_never_takes_a_report_below_zero(summer):
    shift = summer.files(
        load_shift="id,effective,district,zone,from_lse,to_lse,load_mw\nLS-1,2021-06-16,CONED,J,CITY,METRO,301"
    )
    assert "has 290 MW, and carrying load_shift LS-1 would take 291 MW" in summer.refused(
        "import --correct --carry --reason test", shift
    )


@pytest.mark.parametrize("order", [("D2", "D1"), ("D1", "D2")])
def test_two_disputes_over_one_auction_clear_on_the_offers_in_force(case, order):
    desk = case("two-disputes-one-auction")
    desk.run("auction 2021-06 --record")
    desk.run("close 2021-06")
    for name in ("D1", "D2"):
        desk.run(f"dispute open {name} --auction 2021-06 --reason offer", desk.case / name)
    for name in order:
        desk.run(f"dispute resolve {name} --upheld")
    assert {r["area"]: r["price"] for r in desk.rows("facts auction_result")}["NYC"] == "16.00"
    assert state(desk) == "closed"
    assert "on record" not in desk.run("auction 2021-06").err
    desk.run("audit")
