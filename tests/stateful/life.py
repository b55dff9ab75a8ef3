"""One ledger's life: a write is drawn, previewed, sent and sent again, and then every property is checked."""

from collections import Counter
from contextlib import closing, suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from icap_ledger import LedgerError
from tests.stateful import books, previews, properties
from tests.stateful.agreement import agree
from tests.stateful.beginnings import LAST_DAY
from tests.stateful.moves import Turn, draw
from tests.stateful.position import Bench, Position
from tests.stateful.writes import call, proposal_made, refusal_of

LEFT_BY_A_RELEASE = replace(call("import_files"), kind="a proposal that a release left")


def live(seed, beginning, moves):
    """Take a step for each of `moves`, where None stands for any. Gives a count of what the life reached."""
    with TemporaryDirectory() as folder:
        life = Life(seed, beginning, Path(folder))
        life.live(moves)
    return life.reached


class Life:
    def __init__(self, seed, beginning, folder):
        self.name = f"seed {seed}, from {beginning}"
        self.dice = Random(self.name)
        # The checks have their own, so that a change to one leaves the steps as they are.
        self.spot_checks = Random(f"checks, {self.name}")
        self.beginning = beginning
        self.folder = folder
        self.reached = Counter()
        self.bench = Bench(beginning.make(folder), date.fromisoformat(LAST_DAY), beginning.release)
        self.ledger = self.bench.ledger
        self.position = Position(self.bench, self.ledger)
        self.story = []  # a line for each step
        self.proposed = {}  # {a proposal's number: its write}
        self.just_proposed = None
        self.keyed = []  # (a write that had a key, the rows of its answer)
        self.elsewhere = []  # (participant, amount), as the writes that marked it showed
        self.answered = {}  # {batch: what a reader was told then}

    def live(self, moves):
        with closing(self.bench):
            try:
                self.check_position()
                for move in moves:
                    self.step(move)
                audit = self.ledger.audit()
                assert audit.ok, audit.rows
            except BaseException as failure:
                failure.add_note("\n".join([f"In {self.name}, after these steps:", *self.story]))
                raise

    def step(self, move):
        self.bench.today += timedelta(self.dice.choice((0, 1, self.dice.randint(2, 30))))
        turn = Turn(self.dice, self.position, self.beginning.market, self.folder, self.just_proposed)
        self.just_proposed = None
        write = replace(draw(turn, move), day=self.bench.today)
        if turn.chance(0.3):
            write.key = f"K{len(self.story) + 1}"
        self.take(write, confirming=turn.chance(0.3))

    def take(self, write, confirming):
        """With `confirming`, the write is held to its preview, as the pages hold it."""
        self.story.append(f"{len(self.story) + 1:3} {write}")
        self.reached["steps"] += 1
        try:
            preview = write.preview(self.ledger)
        except LedgerError as refusal:
            self.story[-1] += f"\n      refused: {refusal}"
            self.check_refused(write)
            return
        report = write.send(self.ledger, preview.seen if confirming else None)
        self.story[-1] += f" -> batch {report.batch}"
        before = self.position
        if self.ledger.view().batch > before.batch:
            self.position = Position(self.bench, self.ledger, before)
        self.check_write(write, preview, report, before)
        self.check_sent_again(write, report)
        if self.position is not before:
            self.reached.update(books.no_posted_entry_changes(before, self.position))
            self.check_position()
            self.check_an_earlier_batch()
            self.check_a_pending_dispute(write)

    def check_refused(self, write):
        """What a preview refuses is refused, and leaves nothing behind."""
        assert refusal_of(write.send, self.ledger), "the write is done, though its preview was refused"
        self.check_unchanged("a refused write")
        self.reached["a refusal"] += 1

    def check_unchanged(self, by):
        agree(f"the last batch, after {by},", before=self.position.batch, after=self.ledger.view().batch)

    def check_write(self, write, preview, report, before):
        """What was shown is what happened."""
        after = self.position
        if preview.waits:
            number = proposal_made(report)
            self.just_proposed = number
            self.proposed.setdefault(number, write)
            previews.check_proposal(number, preview, before, after)
            self.reached["a proposal"] += 1
            return
        done = write
        if write.method == "approve":
            (number,) = write.arguments
            previews.check_effect(before.view.proposal(number), before, after)
            done = self.proposed.get(number, LEFT_BY_A_RELEASE)
        effect = previews.check_effect(preview.effect.report(), before, after)
        previews.check_dry_run(preview.report, report, done, before, after)
        self.reached.update({f"a preview of dollars: {basis}" for _, _, basis in effect})
        if preview.idle:
            self.reached["a write that changes nothing"] += 1
            return
        self.reached.update({write.kind, done.kind})
        self.reached["an approval of dollars"] += bool(effect) and done is not write
        if done.options.get("elsewhere"):
            self.elsewhere += [(row["participant"], row["amount"]) for row in report]
        self.check_what_was_done(done, before, after)

    def check_what_was_done(self, write, before, after):
        self.reached.update(properties.a_final_month_is_not_rebilled(write, before, after))
        if write.method == "uphold_dispute":
            self.reached["a ruling on a stale month"] += previews.check_ruling(write, before, after)
        if write.method == "deny_dispute":
            previews.check_denial(write, before, after)

    def check_sent_again(self, write, report):
        """Sent again at once, a write changes nothing. With its key it never does, and has one answer."""
        with suppress(LedgerError):
            replace(write, key=None).send(self.ledger)
        self.check_unchanged("the write was sent again")
        if write.key:
            self.keyed.append((write, report.rows))
        if self.keyed and (write.key or self.spot_checks.random() < 0.3):
            earlier, rows = self.keyed[-1] if write.key else self.spot_checks.choice(self.keyed)
            again = replace(earlier, day=self.bench.today).send(self.ledger)
            self.check_unchanged(f"the key {earlier.key} was sent again")
            agree(f"the answer to the key {earlier.key}", first=list(rows), again=list(again.rows))
            self.reached["a key sent again" if earlier is write else "a key sent again later"] += 1

    def check_position(self):
        position = self.position
        interest = self.spot_checks.random() < 0.3
        for check in (
            properties.stale_exactly_if_resettle_would_issue(position),
            properties.all_equals_the_stale_months_one_by_one(position, interest),
            properties.strict_guards_a_final_month(position),
            properties.interest_has_two_sides(position),
            properties.invoices_sum_to_the_last_versions(position, self.elsewhere),
            books.the_books_close(position, self.elsewhere),
            properties.an_estimate_with_every_fact_is_the_statement(position),
        ):
            self.reached.update(check)
        self.answered[position.batch] = position.answers

    def check_an_earlier_batch(self):
        """The time goes to a few of the answers of one batch."""
        batch = self.spot_checks.choice(list(self.answered)[:-1])
        answers = dict(self.spot_checks.sample(list(self.answered[batch].items()), 4))
        self.reached.update(properties.no_answer_as_of_a_batch_changes(self.position, batch, answers))

    def check_a_pending_dispute(self, write):
        """One that has just been given its facts, and now and then another."""
        pending = self.position.pending
        if write.method in ("open_dispute", "amend_dispute") and write.arguments[0] in pending:
            dispute = write.arguments[0]
        elif pending and self.spot_checks.random() < 0.15:
            dispute = self.spot_checks.choice(pending)
        else:
            return
        self.reached["a pending dispute upheld on a copy"] += previews.check_pending(dispute, self.position)
