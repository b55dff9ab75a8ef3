"""Seeded properties, on random changes to the scenarios' markets."""

import tempfile
from collections import Counter, defaultdict
from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from icap_ledger import Ledger
from tests.desk import JUNE, KEY, SCENARIOS, Desk, expected_lines

few = settings(max_examples=20)


def days(first, last):
    return st.integers(0, (last - first).days).map(lambda n: first + timedelta(n))


def decimals(most, places):
    return st.integers(1, most * 10**places).map(lambda units: Decimal(units).scaleb(-places))


def table(header, rows):
    return "\n".join([header, *(",".join("" if cell is None else str(cell) for cell in row) for row in rows)])


@contextmanager
def ledger_of(*folders):
    with tempfile.TemporaryDirectory() as folder, Ledger(Path(folder) / "ledger.db") as ledger:
        ledger.import_files(*folders)
        desk = Desk(folder)
        yield ledger, lambda **tables: ledger.import_files(desk.files(**tables), correct=True, reason="test")


def amounts(report, column="amount"):
    return {tuple(row[k] for k in KEY): row[column] for row in report}


MAY_TO_JULY = days(date(2021, 5, 2), date(2021, 7, 10))
shifts = st.lists(
    st.tuples(
        st.sampled_from(["LS-1", "LS-2", "LS-3", "LS-4"]),
        MAY_TO_JULY,
        st.none() | MAY_TO_JULY,
        st.sampled_from(["CITY,METRO", "METRO,CITY", "CITY,ISLAND", "CITY,", "METRO,", "CITY,others"]),
        decimals(20, 3),
    ),
    min_size=1,
    unique_by=lambda row: row[0],
).map(
    lambda rows: {
        "load_shift": table(
            "id,effective,reported,from_lse,to_lse,load_mw,district,zone", [(*r, "CONED,J") for r in rows]
        )
    }
)
prices = st.tuples(decimals(30, 2), st.integers(250, 330)).map(
    lambda pair: {
        "auction_result": table("month,auction,area,price,cleared_mw", [("2021-06,spot,NYC", *pair)])
    }
)
findings = decimals(9, 2).map(
    lambda mw: {
        "shortfall": table(
            "id,supplier,location,first_month,found,mw", [("SF-1,GEN,NYC,2021-06,2021-09-10", mw)]
        )
    }
)


@few
@given(st.lists(shifts | prices | findings, min_size=1, max_size=4))
def test_history_is_fixed_and_the_versions_add_up(batches):
    with ledger_of(JUNE / "step-1", JUNE / "step-2") as (ledger, record):
        billed = Counter(amounts(ledger.close("2021-06")))
        answers, versions = {}, [dict(billed)]
        for tables in batches:
            view = ledger.view()
            answers[view.batch] = view.statement("2021-06").rows
            record(**tables)
            if changes := amounts(ledger.resettle(), "change"):
                billed.update(changes)
                versions.append({key: amount for key, amount in billed.items() if amount})
            assert versions[-1] == amounts(ledger.view().statement("2021-06"))
            assert ledger.resettle().batch is ledger.resettle("2021-06").batch is None
        assert answers == {batch: ledger.view(batch).statement("2021-06").rows for batch in answers}
        assert versions == [
            amounts(ledger.view().statement("2021-06", version=n + 1)) for n in range(len(versions))
        ]
        assert ledger.audit().ok


@few
@given(shifts)
def test_load_shift_lines_sum_to_zero_and_load_is_conserved(tables):
    with ledger_of(JUNE / "step-1", JUNE / "step-2") as (ledger, record):
        record(**tables)
        lines = amounts(ledger.view().statement("2021-06"))
        for charge in ("load_shift", "load_shift_rebate"):
            assert sum(amount for key, amount in lines.items() if key[1] == charge) == 0
        load = sum(row["load_mw"] for row in ledger.view().obligations("2021-08") if row["area"] == "NYC")
        assert abs(load - 400) < Decimal("0.00001")


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_rows_and_files_changes_nothing(desk, seed):
    scenario, random, files = ("everything-2023-winter", "everything-2024-summer")[seed % 2], Random(seed), []
    for path in sorted((SCENARIOS / scenario).glob("step-[12]/*.csv")):
        header, *rows = path.read_text().splitlines()
        if path.parent.name == "step-1" and (later := path.parent.parent / "step-2" / path.name).exists():
            corrected = {row.split(",")[0] for row in later.read_text().splitlines()}
            rows = [row for row in rows if row.split(",")[0] not in corrected]
        random.shuffle(rows)
        cut = random.randint(0, len(rows))
        files += [
            desk.files(**{path.stem: table(header, [[r] for r in part])}) for part in (rows[:cut], rows[cut:])
        ]
    random.shuffle(files)
    desk.run("import", *files)
    for (step, month), expected in expected_lines(scenario).items():
        if step == 2:
            assert list(desk.lines(f"statement {month}").items()) == list(expected.items())


SECOND_HALF = days(date(2021, 7, 1), date(2021, 12, 31))
locations = st.sampled_from(["NYC", "ROS"])


@few
@given(
    st.lists(
        st.tuples(
            SECOND_HALF, st.sampled_from(["GEN", "CITY"]), locations, decimals(99_999, 2), st.integers(0, 100)
        ),
        min_size=1,
        max_size=6,
    ),
    st.lists(st.tuples(locations, decimals(3, 1), decimals(25, 2)), max_size=2),
    st.lists(st.tuples(locations, SECOND_HALF), max_size=3),
    st.sampled_from(["area_short", "always"]),
)
def test_every_cent_of_a_pool_is_accounted_for(payments, purchases, paydays, trigger):
    rows = [(f"P{n}", *payment[:4]) for n, payment in enumerate(payments)]
    rows += [
        (f"R{n}", *p[:3], -(p[3] * p[4] / 100).quantize(Decimal("0.01"))) for n, p in enumerate(payments[::2])
    ]
    with ledger_of(JUNE / "step-1") as (ledger, record):
        record(
            payment=table("id,date,participant,location,amount,month", [(*row, "2021-06") for row in rows]),
            procurement=table(
                "id,month,supplier,location,ucap_mw,price",
                [(n, "2021-06,PEAKER", *p) for n, p in enumerate(purchases)],
            ),
            rebate_payment=table(
                "id,month,location,paid", [(n, "2021-06", *p) for n, p in enumerate(paydays)]
            ),
            interest_rate="quarter,annual_pct\n2021Q3,3.25\n2021Q4,8.17",
            setting=f"name,month,value\nrebate_trigger,2021-06,{trigger}",
        )
        lines = amounts(ledger.view().statement("2021-06"))
        for pool in ledger.view().rebates("2021-06"):
            assert pool["collected"] == sum(
                row[4] for row in rows if row[3] == pool["location"] and row[4] > 0
            )
            assert pool["collected"] == sum(
                pool[n] for n in ("refunded", "spent", "rebated", "accruing", "credited")
            )
            for charge, column in (("rebate", "rebated"), ("rebate_interest", "interest")):
                assert (
                    -sum(v for key, v in lines.items() if key[1:3] == (charge, pool["location"]))
                    == pool[column]
                )


@settings(max_examples=30)
@given(
    verified=st.integers(0, 25),
    increment=st.integers(0, 3),
    months=st.lists(
        st.tuples(st.integers(1, 20), st.integers(1, 15), st.integers(0, 15)), min_size=6, max_size=6
    ),
)
def test_a_rip_pays_for_one_measure_of_an_scr_the_greatest(verified, increment, months):
    """In hundreds of kW, so that steps of 0.1 MW cut nothing. A month is (price, sold, late reduction)."""
    names = [f"2021-{number:02}" for number in range(5, 11)]
    by_measure = defaultdict(list)
    for price, sold, reduction in months:
        short = {
            "provisional": 20 - verified,
            "incremental": (20 + increment - verified) * bool(increment),
            "status": reduction,
        }
        for measure, hundreds in short.items():
            by_measure[measure].append(150 * price * min(max(0, hundreds), sold))
    dated = list(zip(names, months, strict=True))
    with ledger_of(JUNE / "step-1" / "participant.csv") as (ledger, record):
        record(
            scr_enrollment=f"period,scr,rip,zone,acl_kw,provisional,incremental_kw,ucap_factor\n2021-summer,S,GEN,K,2000,yes,{increment}00,1",
            scr_verification=f"period,scr,verified_acl_kw\n2021-summer,S,{verified}00",
            auction_result=table("month,auction,area,price", [(m, "spot,LI", x[0]) for m, x in dated]),
            scr_sale=table("month,scr,icap_kw", [(m, "S", x[1] * 100) for m, x in dated]),
            scr_status_change=table(
                "id,scr,start,end,reported,reduction_kw",
                [(m, "S", *[f"{m}-05"] * 3, x[2] * 100) for m, x in dated],
            ),
        )
        view = ledger.view()
        assert [sum(row["amount"] for row in view.statement(m)) for m in names] == max(
            by_measure.values(), key=sum
        )
        assert (
            len({row["measure"] for row in view.deficiencies("2021-summer") if row["status"] == "counted"})
            <= 1
        )
