"""Seeded runs of every kind of write, with every answer checked against the model."""

import os
import random
import shutil
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from itertools import pairwise

import pytest

from icap_ledger import Ledger, LedgerError
from tests.ledger.store.ledgers import DATABASES
from tests.ledger.store.model import Model, Refused, Snapshot, month_of
from tests.ledger.store.processes import LONG

SEEDS = range(5 if LONG else 1)
STEPS = 250 if LONG else 100
PRICED = ("2021-10", "2021-11", "2021-12")
MONTHS = (*PRICED, "2022-05")
PARTIES = ("CITY", "METRO", "GEN")
FIRST_DAY = date(2022, 6, 1)
COLUMNS = {
    "adjustment": "id,month,participant,amount,reason",
    "auction_result": "month,auction,area,price",
    "award": "month,auction,participant,side,location,resource,id,ucap_mw",
}


def cells(key, value):
    """A fact's values, in the order of COLUMNS."""
    match key:
        case "adjustment", name:
            return name, *value, "why"
        case "auction_result", month:
            return month, "strip", "NYC", value
        case _, month, participant, side:
            return month, "strip", participant, side, "NYC", "UNIT" if side == "sell" else None, None, value


def cells_in(kind, row):
    return tuple(row[name] for name in COLUMNS[kind].split(","))


def words(key):
    """A fact's kind and key, as typed."""
    length = {"adjustment": 1, "auction_result": 3, "award": 6}[key[0]]
    return key[0], *filter(None, cells(key, (None,) * 3)[:length])


def lines_in(report, column="amount", *more):
    found = {tuple(r[name] for name in (*more, "participant", "charge", "ref")): r[column] for r in report}
    assert len(found) == len(report)
    return found


class Simulation:
    def __init__(self, seed, desk, new_desk):
        self.chance, self.desk, self.new_desk = random.Random(seed), desk, new_desk
        self.model, self.ledger, self.seen = Model(), Ledger(desk.ledger), Counter()
        self.heads = []

    def fact(self):
        pick = self.chance.choice
        return pick(
            [
                (("auction_result", pick(PRICED)), Decimal(pick(["4.25", "20"]))),
                (("award", pick(PRICED), pick(PARTIES), pick(["buy", "sell"])), Decimal(pick(["0.1", "7"]))),
                *[
                    (
                        ("adjustment", f"A-{pick(range(6))}"),
                        (pick(MONTHS), pick(PARTIES), Decimal(pick(["-0.01", "12345678901.23"]))),
                    )
                ]
                * 2,
            ]
        )

    def facts(self):
        """A few, some of them perhaps as they stand or once stood."""
        past = list(self.chance.choice(self.model.at[1:]).facts.items())
        return dict(
            self.fact() if self.chance.random() < 0.7 else self.chance.choice(past)
            for _ in range(self.chance.randint(1, 3))
        )

    def voidable(self):
        """Never a price, so that every month can be settled."""
        known = [key for key in self.model.at[-1].history if key[0] != "auction_result"]
        return self.chance.choice([*known, ("adjustment", "A-0")])

    def files(self, facts, **tables):
        for key, value in facts.items():
            row = ",".join(str(cell or "") for cell in cells(key, value))
            tables[key[0]] = f"{tables.get(key[0], COLUMNS[key[0]])}\n{row}"
        return self.desk.files(**tables)

    def write(self, action, real, *modelled, dry_run=False):
        # One batch a day, so that a date names a batch.
        day = FIRST_DAY + timedelta(len(self.model.at))
        real = partial(real, reason="test", recorded_at=day, dry_run=dry_run)
        try:
            batch, changes = self.model.write(action, *modelled, dry_run=dry_run)
        except Refused as refusal:
            with pytest.raises(LedgerError, match=str(refusal)):
                real()
            self.seen["refused"] += 1
            return
        report = real()
        assert report.batch == batch
        assert changes is None or lines_in(report, "change", "month") == changes
        self.seen[action if batch else "idle"] += 1

    def begin(self):
        prices = {("auction_result", month): Decimal(5) for month in PRICED}
        # The model works interest out as edition 1 does.
        setting = "name,month,value\nrules,1990-01,1"
        files = self.files(prices, participant="\n".join(["participant", *PARTIES]), setting=setting)
        self.write("import", partial(self.ledger.import_files, files), Snapshot.import_, prices, False)

    def step(self):
        ledger, pick, now = self.ledger, self.chance.choice, self.model.at[-1]
        write = partial(self.write, dry_run=self.chance.random() < 0.1)
        match pick(["import"] * 4 + ["void", "close", "resettle", "open", "resolve", "restart"]):
            case "import":
                facts, correct = self.facts(), self.chance.random() < 0.8
                real = partial(ledger.import_files, self.files(facts), correct=correct)
                write("import", real, Snapshot.import_, facts, correct)
            case "void":
                key = self.voidable()
                write("void", partial(ledger.void, *words(key)), Snapshot.void, key)
            case "close":
                month = pick(MONTHS)
                write("close", partial(ledger.close, month), Snapshot.close, month)
            case "resettle":
                month = pick([*MONTHS, None, None])
                write("resettle", partial(ledger.resettle, month), Snapshot.resettle, month)
            case "open":
                name, facts = f"D-{len(now.disputes) - pick([0, 0, 0, 1])}", self.facts()
                voids = [key for key in pick([[], [self.voidable()]]) if key not in facts]
                real = partial(ledger.open_dispute, name, self.files(facts), void=list(map(words, voids)))
                write("dispute open", real, Snapshot.open, name, facts | dict.fromkeys(voids))
            case "resolve":
                pending = [name for name, state in now.disputes.items() if state == "pending"]
                name, upheld = pick([*pending[-2:] * 3, "D-0"]), pick([True, True, False])
                real = partial(ledger.uphold_dispute if upheld else ledger.deny_dispute, name)
                write("dispute resolve", real, Snapshot.resolve, name, upheld)
            case "restart":
                self.restart()

    def restart(self):
        """With nothing kept in memory; at times with no cache either, or on a restored copy."""
        self.audit()
        self.ledger.disconnect()
        self.seen["restart"] += 1
        if self.seen["restart"] % 3 == 0:
            shutil.rmtree(os.environ["ICAP_LEDGER_CACHE"], ignore_errors=True)
        if self.seen["restart"] % 4 == 0:
            backup = self.desk.folder / "backup.jsonl"
            self.desk.run("export", backup)
            self.desk = self.new_desk()
            self.desk.run("restore", backup)
        self.ledger = Ledger(self.desk.ledger)

    def audit(self):
        report = self.ledger.audit(expect=self.chance.choice(self.heads) if self.heads else None)
        assert report.ok, report.rows
        self.heads.append(report.rows[-1][-1])

    def check(self, then, as_of):
        pick = self.chance.choice
        who, month, kind = pick([None, None, *PARTIES]), pick(MONTHS), pick(list(COLUMNS))
        whole, view = self.ledger.view(as_of), self.ledger.view(as_of, participant=who)
        assert view.batch == then.batch

        def own(lines):
            return {key: amount for key, amount in lines.items() if who in (None, key[0])}

        assert lines_in(view.statement(month)) == own(then.lines(month))
        versions = then.versions.get(month, [])
        if versions:
            number = self.chance.randint(1, len(versions))
            assert lines_in(view.statement(month, version=number)) == own(versions[number - 1])
        with pytest.raises(LedgerError, match=r"has no version|is not closed"):
            view.statement(month, version=len(versions) + 1)

        within = pick([None, month])
        assert Counter((cells_in(kind, row), row["batch"]) for row in view.facts(kind, within)) == Counter(
            (cells(key, value), then.history[key][-1][0])
            for key, value in then.facts.items()
            if key[0] == kind and within in (None, month_of(key, value))
            if who is None or kind == "auction_result" or who in cells(key, value)
        )
        key = pick(list(then.history))
        assert [(r["batch"], r["change"], cells_in(key[0], r)) for r in whole.history(*words(key))] == [
            (batch, change, cells(key, value)) for batch, change, value in then.history[key]
        ]

        status = {row["month"]: row for row in whole.status()}
        found = [(m, r["state"], r["version"], r["to_charge"], r["to_credit"]) for m, r in status.items()]
        assert found == [(month, *then.status(month)) for month in then.months()]
        self.seen.update(row["state"] for row in status.values())
        assert {row["id"]: row["state"] for row in whole.disputes()} == then.disputes
        assert [row["action"] for row in whole.log()] == [s.action for s in self.model.at[1 : then.batch + 1]]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("database", DATABASES)
def test_the_ledger_agrees_with_the_model(new_desk, database, seed):
    run = Simulation(f"{database} {seed}", new_desk(database), partial(new_desk, database))
    try:
        run.begin()
        for _ in range(STEPS):
            run.step()
            # Not after every step: reads fill caches, which must also be right when they lag.
            if run.chance.random() < 0.25:
                run.check(run.model.at[-1], None)
            if run.chance.random() < 0.1:
                then = run.chance.choice(run.model.at[1:])
                run.check(then, run.chance.choice([then.batch, FIRST_DAY + timedelta(then.batch)]))
        run.check(run.model.at[-1], None)
        run.audit()
    finally:
        run.ledger.disconnect()

    # A run that met none of these would prove little.
    last = run.model.at[-1]
    assert {"void", "close", "resettle", "dispute resolve", "restart", "refused", "stale"} <= set(run.seen)
    assert "upheld" in last.disputes.values()
    assert any(
        change == "corrected" and month_of(key, old) != month_of(key, new)
        for key, history in last.history.items()
        for (_, _, old), (_, change, new) in pairwise(history)
    )
