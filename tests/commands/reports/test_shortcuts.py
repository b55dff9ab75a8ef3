"""Each shortcut gives what the long way gives, on seeded markets of invented companies."""

import random
import sqlite3
from collections import Counter
from contextlib import closing
from datetime import date, timedelta

from hypothesis import given
from hypothesis import strategies as st

from commands.reports.impact.load_changes import LoadChanges
from commands.reports.import_plan.plan import plan_changes
from commands.reports.import_plan.what_if import standing
from commands.reports.statements.interest import Replay
from commands.reports.statements.versions import (
    issued_rows,
    rows_of,
    stored_changes,
    stored_statement,
    versions_of,
)
from ledger.catalog import kind_named
from ledger.errors import SettlementError
from ledger.events import BATCHES, FACTS, LINES, VERSIONS, LinesIssued
from ledger.exact import Q, in_cents, plain
from ledger.facts.money import Adjustment
from ledger.store.store import Store
from ledger.validation import sheet_of
from projections.checks.stakes import if_known
from projections.settlement import Settlement
from tests.desk import Desk
from tests.model.book import write_tables

MONTHS = [f"2021-{number:02}" for number in range(5, 11)]
LSES = ("A", "B", "C")


@given(st.integers(-(10**13), 10**13) | st.integers(-1200, 1200), st.sampled_from([100, 1000, 7]))
def test_an_amounts_text(top, bottom):
    assert in_cents(Q(top, bottom)) == plain(Q(top, bottom), 2, 2)


def ledger_of(folder, tables):
    folder.mkdir()
    write_tables(folder / "facts", tables)
    desk = Desk(folder)
    desk.run("import", folder / "facts")
    return desk


def outcome(snapshot, month):
    try:
        return rows_of(Settlement(snapshot, month).lines())
    except SettlementError as error:
        return error.causes


def test_the_steps_of_a_load_shift_give_the_amount_that_was_worked_out_without_them(desk, tmp_path):
    """worked-june has a rebate to pass on, and the seeded markets have departures and shifts both ways."""
    desks = [ledger_of(tmp_path / str(seed), market(random.Random(seed))) for seed in range(4)]
    seen = Counter()
    for each in [desk.steps("worked-june"), *desks]:
        with Store(each.ledger) as store:
            for month in MONTHS:
                settlement = Settlement(store.snapshot(), month)
                lines = if_known(settlement.lines) or []
                assert (if_known(stored_statement, settlement) or []) == list(map(list, rows_of(lines)))
                assert [line.why.value for line in lines] == [line.amount for line in lines]
                seen.update(line.key.charge for line in lines)
    assert seen["load_shift"] >= 20
    assert seen["load_shift_rebate"] >= 2


def some_day(dice):
    return date(2021, 5, 1) + timedelta(dice.randrange(170))


def report(dice, month, lse):
    filed = date.fromisoformat(f"{month}-01") - timedelta(dice.randrange(25)) if dice.random() < 0.3 else ""
    load_mw = 100 + dice.randrange(-9, 10) * Q(1, 10)
    return {
        "month": month,
        "lse": lse,
        "district": "NGRID",
        "zone": "A",
        "load_mw": plain(load_mw),
        "filed": str(filed),
    }


def shift(dice, name):
    loser, gainer = dice.sample(LSES, 2)
    effective = some_day(dice)
    return {
        "id": name,
        "effective": str(effective),
        "reported": str(effective + timedelta(dice.randrange(45))) if dice.random() < 0.5 else "",
        "district": "NGRID",
        "zone": "A",
        "from_lse": loser,
        "to_lse": gainer if dice.random() < 0.8 else "",
        "load_mw": f"0.{dice.randrange(1, 10)}",
    }


def market(dice):
    """Three LSEs that report in most months. Half of the markets hold their district to a forecast."""
    prices = [
        {"month": m, "auction": "spot", "area": "NYCA", "price": "4", "cleared_mw": "340"} for m in MONTHS
    ]
    tables = {
        "participant": [{"participant": lse} for lse in LSES],
        "requirement": [
            {
                "period": "2021-summer",
                "area": "NYCA",
                "peak_load_mw": "300",
                "requirement_pct": "120",
                "derating_factor": "0.1",
            }
        ],
        "auction_result": prices,
        "lse_load": [
            report(dice, m, lse) for m in MONTHS for lse in LSES if m == MONTHS[0] or dice.random() < 0.7
        ],
        "load_shift": [shift(dice, f"S{number}") for number in range(4)],
    }
    if dice.random() < 0.5:
        tables["district_forecast"] = [
            {"year": "2021", "district": "NGRID", "adjusted_load_mw": "300", "growth_pct": "0"}
        ]
    return tables


def changed(dice, snapshot, tables):
    """One report or shift is added, corrected or retracted."""
    kind = dice.choice(["lse_load", "load_shift"])
    if dice.random() < 0.25:
        row = dice.choice(tables[kind])
        key = (
            [row["id"]]
            if kind == "load_shift"
            else [row[name] for name in ("month", "lse", "district", "zone")]
        )
        return kind, plan_changes(snapshot, [], [standing(snapshot, kind, key)])
    if kind == "lse_load":
        row = report(dice, dice.choice(MONTHS), dice.choice(LSES))
    else:
        row = shift(dice, f"S{dice.randrange(6)}")
    cells = {column: text or None for column, text in row.items()}
    return kind, plan_changes(snapshot, [sheet_of(kind_named(kind), "changed", [cells])])


def test_a_month_that_changed_loads_are_said_to_leave_alone_settles_as_it_did(tmp_path):
    seen = Counter()
    for seed in range(8):
        dice = random.Random(seed)
        tables = market(dice)
        with Store(ledger_of(tmp_path / str(seed), tables).ledger) as store:
            before = store.snapshot()
            usual = {month: outcome(before, month) for month in MONTHS}
            for _ in range(25):
                kind, plan = changed(dice, before, tables)
                after = before.overlaid(plan.events)
                changes = LoadChanges(before, after)
                for month in MONTHS:
                    same = outcome(after, month) == usual[month]
                    assert same or not changes.leave_alone(month), (seed, month, plan.events)
                    is_later = any(event.last < month for event in plan.events)
                    seen[kind, "moved"] += not same
                    seen[kind, "passed over"] += is_later and changes.leave_alone(month)
            seen["settled"] += sum(isinstance(lines, list) for lines in usual.values())
    assert min(seen.values()) >= 40, seen


def test_status_gives_from_its_notes_what_it_gives_without_them(desk, monkeypatch, tmp_path):
    dice = random.Random(1)
    tables = market(dice)
    desk = ledger_of(tmp_path / "market", tables)
    desk.run("close 2021-05")
    prices = "month,auction,area,price,cleared_mw\n2021-07,spot,NYCA,"
    writes = [
        lambda: desk.record(auction_result=f"{prices}400,340"),
        lambda: desk.run("void auction_result 2021-07 spot NYCA --reason test"),
        lambda: desk.record(auction_result=f"{prices}4,340"),
        lambda: desk.record(lse_load="month,lse,district,zone,load_mw\n2021-05,A,NGRID,A,150"),
        lambda: desk.record(lse_load="month,lse,district,zone,load_mw\n2021-05,A,NGRID,A,100"),
    ]
    answers = []
    for number, write in enumerate(writes):
        write()
        remembered = [desk.rows("status") for _ in range(2)]
        with monkeypatch.context() as patch:
            patch.setenv("ICAP_LEDGER_CACHE", str(tmp_path / f"empty-{number}"))
            assert remembered == [desk.rows("status")] * 2
        answers.append(str(remembered))
    assert len(set(answers)) == len(writes)


def test_a_ledger_read_batch_after_batch_gives_what_each_batch_gives_alone(tmp_path):
    """Streams go on from their last run, directories are shared, and so are replayed versions' rates."""
    dice = random.Random(3)
    desk = ledger_of(tmp_path / "market", market(dice))
    rates = "quarter,annual_pct\n2021Q3,{}\n2021Q4,8"
    desk.record(interest_rate=rates.format(8))
    desk.run("close 2021-06 --date 2021-07-08")
    for number in range(8):
        name = dice.choice("XY")
        if dice.random() < 0.3 and desk.call(f"void adjustment {name} --reason test").status == 0:
            desk.record(interest_rate=rates.format(dice.randrange(3, 9)))
        else:
            amount = dice.randrange(10**6)
            desk.record(adjustment=f"id,month,participant,amount,reason\n{name},2021-06,A,{amount},x")
        desk.run(f"resettle 2021-06 --interest --date {date(2021, 8, 1) + timedelta(15 * number)}")

    def adjustments(snapshot):
        return [(fact.values(), fact.source) for fact in snapshot.about(Adjustment, "2021-06")]

    with closing(sqlite3.connect(desk.ledger)) as connection:
        log = connection.execute(
            "SELECT stream, version, batch FROM icap_events ORDER BY position"
        ).fetchall()

    def listed(prefix, batch):
        return {name: (version, at) for name, version, at in log if name.startswith(prefix) and at <= batch}

    with Store(desk.ledger) as store:
        head = store.snapshot()
        for batch in range(1, head.batch + 1):
            with Store(desk.ledger) as fresh:
                assert adjustments(head.at(batch)) == adjustments(fresh.snapshot(batch))
            for prefix in (BATCHES, VERSIONS, LINES, f"{FACTS}adjustment/", f"{FACTS}lse_load/"):
                assert head.at(batch).directory(prefix) == listed(prefix, batch)
        versions = versions_of(head, "2021-06")
        replay = Replay(head, "2021-06")
        for version in versions:
            lines = replay.lines(version)
            assert [line.why.value for line in lines] == [line.amount for line in lines]
            assert rows_of(lines) == issued_rows(head, "2021-06", version.version)
            event = LinesIssued("2021-06", replay.stored(version))
            for number in range(1, len(versions) + 1):
                is_same = issued_rows(head, "2021-06", number) == rows_of(lines)
                assert head.holds(number, event) == is_same
    assert len(versions) == 9
    assert len({row["annual_pct"] for row in desk.rows("history interest_rate 2021Q3")}) > 1


STORED_LINES = st.dictionaries(st.tuples(st.sampled_from("ABC"), st.sampled_from("xyz")), st.integers(1, 3))


@given(STORED_LINES, STORED_LINES, st.booleans())
def test_walking_two_statements_finds_every_changed_amount_even_out_of_order(old, new, in_order):
    def stored(amounts):
        lines = [[who, "adjustment", "", ref, None, None, f"{n}.00"] for (who, ref), n in amounts.items()]
        return sorted(lines) if in_order else lines

    pairs = {key: (old.get(key, 0), new.get(key, 0)) for key in sorted(old | new)}
    expected = [(key, *pair) for key, pair in pairs.items() if pair[0] != pair[1]]
    found = stored_changes(stored(old), stored(new))
    assert [((c.key.participant, c.key.ref), c.before, c.after) for c in found] == expected
