"""One ledger's life. The seed fixes its writes; only where a timed kill lands is left to the machine."""

import os
import shutil
from collections import Counter
from contextlib import closing, suppress
from datetime import date, timedelta
from functools import partial
from random import Random
from typing import NamedTuple

import pytest

from commands.actions import backup
from commands.actions.pipeline.confirming import KeyReused, confirm, preview
from commands.reports.audit.auditing import audit
from icap_ledger import LedgerError, SettlementError, View
from ledger.store.batches import Stamp
from ledger.store.store import Store
from tests.model.figures import Unsettled
from tests.model.month import Month
from tests.simulation.books import Books, Undecided, after
from tests.simulation.checks import check_all, check_issue, check_whole_or_absent, same
from tests.simulation.facts import Refused
from tests.simulation.strikes import Striker, aims
from tests.simulation.witness import Holding, witness_of
from tests.simulation.writes import Writes

FIRST_DAY = date(2025, 1, 1)
# The most strikes on one write. It takes ten times as long where it settles each month of a year.
FEW, SOME, MANY = 4, 30, 80
YEARLONG = {"lse_load", "load_shift", "scr_enrollment", "scr_verification", "setting", "shortfall"}


class Strike(NamedTuple):
    database: str
    kind: str
    stage: str
    write: str
    batch: str  # "whole" or "absent"


class Backup(NamedTuple):
    path: object
    life: list
    holding: Holding
    keyed: list


class Life:
    """`strikes` counts only those that stopped a write after it had the lock. `seen` counts the rest."""

    def __init__(self, seed, desk, most=MANY):
        self.seed, self.desk, self.most, self.dice = seed, desk, most, Random(seed)
        self.writes, self.witness = Writes(seed, desk.folder), witness_of(desk)
        self.life, self.holding, self.keyed, self.backups = [Books()], Holding(), [], []
        self.strikes, self.seen = Counter(), Counter()
        self._open()

    def _open(self):
        self.store = Store(self.desk.ledger)
        self.striker = Striker(self.store, self.witness)

    def live(self, steps):
        with closing(self.witness):
            try:
                self.write(self.writes.begin())
                for step in range(steps):
                    self.step(step)
                for _ in range(2):  # the second should find nothing left to bill
                    self.write(self.writes.bill(self.life[-1], date.fromisoformat(self.writes.today)))
                self.check()
                self.audit()
            except BaseException as error:
                error.add_note(f"{self.witness.database}, seed {self.seed}, batch {self.life[-1].batch}")
                raise
            finally:
                self.store.close()
        return self

    def step(self, number):
        with suppress(Undecided):
            self.write(self.writes.draw(self.life[-1]))
        # Not after every step: reads fill caches, which must also be right when they lag.
        match self.dice.randrange(30):
            case 0 | 1:
                self.check()
            case 2 | 3:
                self.check(self.dice.choice(self.life[1:]).batch)
            case 4 | 5:
                self.restart()
            case 6 | 7 if self.keyed:
                self.ask_again(*self.dice.choice(self.keyed))
        if number % 10 == 4:
            self.back_up()
        if number % 20 == 17:
            self.restore(self.dice.choice(self.backups[-2:]))

    def write(self, write):
        books, dice = self.life[-1], self.dice
        key = f"key {dice.random()}" if dice.random() < 0.5 else None

        def stamp(reason):
            # One batch a day, so that a date names a batch.
            return Stamp(reason, write.actor, FIRST_DAY + timedelta(len(self.life)))

        def real(stamp):
            return write.product(self.store, stamp)

        def send(seen=None, reason="test"):
            return confirm(real, stamp(reason), seen, key)

        try:
            new = after(books, write)
        except (Refused, Unsettled) as refusal:
            words = str(refusal) if isinstance(refusal, Refused) else None
            with pytest.raises(
                LedgerError if words or write.action == "approve" else SettlementError, match=words
            ):
                send()
            self.unchanged("refused")
            return
        if not new:
            same(send().batch, None, "an idle write's batch")
            self.unchanged("idle")
            return
        seen = preview(real, stamp("test")).seen if books.batch and dice.random() < 0.15 else None
        self.unchanged("previewed" if seen else None)

        name = "approve" if write.action == "approve" else new.action
        slow = not books.batch or books.needs_approval() or seen or YEARLONG.intersection(write.about)
        most = FEW if slow else SOME if write.about else MANY
        landed = self.batter(name, partial(send, seen), new.batch, most)
        if key or not landed:  # with a key, a caller who got no answer simply asks again
            report = send(seen)
            same(report.batch, new.batch, "the write's batch")
            if new.action in ("resettle", "dispute resolve"):
                check_issue(report, books, new)
            if key:
                self.keyed.append((send, report))
                self.seen["key sent again after a lost answer"] += landed
        self.life.append(new)
        self.holding = self.witness.holding()
        same((self.holding.batch, self.holding.last_stream), (new.batch, "batches"), "the last batch")
        if landed:
            self.check()
        self.note(name, write, books, new)

    def note(self, name, write, books, new):
        self.seen.update([name, *(write.about if name not in ("propose", "dispute open") else ())])
        for month, versions in new.issued.items():
            if versions != books.issued.get(month):
                edition = Month(new.facts.book, month).setting("rules", "3")
                self.seen.update(
                    [f"edition {edition}", *[f"interest, edition {edition}"] * bool(versions[-1].billed)]
                )

    def batter(self, name, write, batch, most):
        """Strikes the same write until its batch is in, or the aims run out. Gives whether it is in."""
        inserts = batch - self.holding.batch
        for aim in aims(self.witness.database, Random(self.dice.random()), min(most, self.most), inserts):
            hit = self.striker.strike(aim, write)
            self.witness.wait()
            # The product looks first, so that it is the one to meet what a kill has left.
            read = self.store.snapshot().batch if self.store.database.exists() else 0
            found = self.witness.holding()
            landed = found != self.holding
            check_whole_or_absent(hit, found if landed else None, batch, f"{name}, after {aim} and {hit}")
            same(read, found.batch, f"the last batch, after {aim}")
            if hit.stage:
                outcome = "whole" if landed else "absent"
                self.strikes[Strike(self.witness.database, aim.kind, hit.stage, name, outcome)] += 1
            if landed:
                return True
        return False

    def unchanged(self, why):
        same(self.witness.holding(), self.holding, f"after a write that was {why}")
        self.seen.update(filter(None, [why]))

    def ask_again(self, send, first):
        report = send()
        same((report.batch, report.rows), (first.batch, first.rows), "the answer to a key")
        with pytest.raises(KeyReused):
            send(reason="another")
        self.unchanged("sent again")

    def check(self, batch=None):
        # Its own dice, since whether it runs can turn on a timed kill.
        dice = Random(f"{self.seed} {self.holding.batch} {batch}")
        as_of = batch and dice.choice([batch, FIRST_DAY + timedelta(batch)])
        life = self.life[: batch and batch + 1]
        check_all(lambda who: View(self.store, as_of, who, ()), life, self.writes.months, dice)
        self.seen["compared"] += 1

    def audit(self):
        report = audit(self.store, self.holding.head)
        assert report.ok, report.rows
        self.seen["audited"] += 1

    def restart(self):
        """With nothing kept in memory, and at times with no cache either."""
        self.store.close()
        if self.dice.random() < 0.3:
            shutil.rmtree(os.environ["ICAP_LEDGER_CACHE"], ignore_errors=True)
        self._open()
        self.seen["restart"] += 1

    def back_up(self):
        path = self.desk.folder / f"backup-{len(self.backups)}.jsonl"
        backup.export(self.store, path)
        self.backups.append(Backup(path, list(self.life), self.holding, list(self.keyed)))

    def restore(self, saved):
        """Into the same place, under a program that remembers the batches which are now lost."""
        self.check()
        self.audit()
        self.desk.erase()
        self.holding, restore = Holding(), partial(backup.restore, self.store, saved.path)
        if not self.batter("restore", restore, saved.holding.batch, MANY):
            restore()
        self.life, self.holding, self.keyed = list(saved.life), saved.holding, list(saved.keyed)
        same(self.witness.holding(), self.holding, "the restored ledger")
        self.seen["restore"] += 1
