"""Every kind of write. A move draws one, or gives None where the ledger has no call for it."""

from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

from tests.stateful import changes
from tests.stateful.market import COMPANY, JUNE, MARKETS, MAY, MONTHS, PERIOD, YEAR, Files
from tests.stateful.position import Position
from tests.stateful.writes import APPROVER, call

# {move: how often it is drawn, against the others}
MOVES = {}


@dataclass
class Turn:
    """What a move is drawn from."""

    dice: Random
    position: Position
    market: str
    folder: Path
    just_proposed: int | None  # the proposal that the last step made

    def files(self, tables):
        return Files(self.folder, tables)

    def correction(self, tables, **options):
        return call("import_files", self.files(tables), correct=True, **options)

    def chance(self, odds):
        return self.dice.random() < odds

    def one_of(self, choices):
        return self.dice.choice(choices) if choices else None

    def month_to_resettle(self):
        """A stale month where there is one. Otherwise mostly None, since resettling would do nothing."""
        closed = self.position.closed
        stale = [month for month in closed if self.position.status[month]["state"] == "stale"]
        return self.one_of(stale or (closed if self.chance(0.1) else []))

    def strictness(self):
        """Mostly as the setting has it."""
        return self.dice.choice([{}, {}, {}, {"strict": False}, {"accept": ["resettlement_late"]}])

    def claim(self):
        """The files and options of a dispute."""
        change = self.dice.choice(changes.DISPUTED)
        return self.files(change(self.dice)), {"carry": change is changes.a_shift and self.chance(0.5)}


def draw(turn, wanted=None):
    """A write by the move that is `wanted` or, if that gives none, by any."""
    odds = dict(MOVES)
    if turn.just_proposed:
        odds[approve] = 3 * sum(odds.values())
    while True:
        move = wanted or turn.dice.choices(list(odds), list(odds.values()))[0]
        if write := move(turn):
            return replace(write, kind=move.__name__)
        wanted = None


def move(odds):
    def register(function):
        MOVES[function] = odds
        return function

    return register


# Facts


@move(2)
def import_without_correct(turn):
    change = turn.dice.choice((changes.a_transfer, changes.a_fee, changes.a_list_of_deals))
    return call("import_files", turn.files(change(turn.dice)))


@move(6)
def correct_an_amount(turn):
    change = turn.dice.choice(
        (changes.a_transfer, changes.a_fee, changes.a_price, changes.a_shift, changes.a_load_report)
    )
    return turn.correction(change(turn.dice))


@move(4)
def correct_a_rate(turn):
    return turn.correction(changes.a_rate(turn.dice))


@move(1)
def correct_a_rebate(turn):
    return turn.correction(changes.a_rebated_shortfall(turn.dice))


@move(1)
def correct_an_input(turn):
    change = turn.dice.choice((changes.an_offer, changes.an_input, changes.an_input))
    return turn.correction(change(turn.dice))


@move(1)
def correct_with_carry(turn):
    """At times the folder also has the load reports, as they first were."""
    tables = changes.a_shift(turn.dice)
    if turn.chance(0.5):
        tables["lse_load"] = MARKETS[turn.market]["lse_load"]
    return turn.correction(tables, carry=True)


@move(1)
def void_an_adjustment(turn):
    adjustment = turn.one_of([row["id"] for row in turn.position.adjustments])
    return adjustment and call("void", "adjustment", adjustment)


@move(0.5)
def void_with_carry(turn):
    return call("void", "load_shift", "LS-1", carry=True)


@move(0.5)
def void_what_a_month_needs(turn):
    key = turn.dice.choice([("auction_result", JUNE, "spot", "NYC"), ("interest_rate", "2022Q3")])
    return call("void", *key)


@move(8)
def record_what_a_month_lacks(turn):
    if not turn.position.lacks_an_input():
        return None
    first = MARKETS[turn.market]
    return turn.correction({kind: first[kind] for kind in ("auction_result", "interest_rate", "lse_load")})


# Lists


@move(2)
def correct_deals(turn):
    return turn.correction(changes.a_list_of_deals(turn.dice))


@move(1)
def replace_deals(turn):
    start = f"{turn.dice.choice(MONTHS)}-01"
    return turn.correction(changes.a_list_of_deals(turn.dice), replace=True, from_day=start)


@move(0.5)
def correct_customers(turn):
    return turn.correction(changes.a_list_of_customers(turn.dice))


@move(0.5)
def replace_customers(turn):
    return turn.correction(changes.a_list_of_customers(turn.dice), replace=True)


# Settings


@move(1.5)
def set_finality(turn):
    return turn.correction(changes.settings(strict="yes", final_after_months=turn.dice.choice((12, 3, 1))))


@move(3)
def end_strict(turn):
    return turn.position.setting("strict", MAY) and call("void", "setting", "strict", MAY)


@move(1.5)
def set_when_interest_is_due(turn):
    value = turn.dice.choice(("always", "always", "when_asked"))
    return turn.correction(changes.settings(resettlement_interest=value))


@move(0.5)
def set_a_reading(turn):
    return turn.correction(changes.settings(interest_method=turn.dice.choice(("daily", "monthly_rate"))))


@move(1)
def start_two_person(turn):
    return turn.correction(changes.settings(approval="two_person"))


@move(25)
def end_two_person(turn):
    return turn.position.setting("approval", MAY) and call("void", "setting", "approval", MAY)


@move(2)
def upgrade(turn):
    if turn.position.edition(MAY) == 3:
        return None
    return call("upgrade", turn.dice.choice((MAY, MAY, JUNE, None)))


@move(0.7)
def take_an_upgrade_back(turn):
    month = turn.one_of([row["month"] for row in turn.position.settings if row["name"] == "rules"])
    return month and call("void", "setting", "rules", month)


# Issuing


@move(5)
def close(turn):
    return None if turn.position.versions[JUNE] else call("close", JUNE, **turn.strictness())


@move(6)
def resettle(turn):
    month = turn.month_to_resettle()
    return month and call("resettle", month, **turn.strictness())


@move(3)
def resettle_with_interest(turn):
    return call("resettle", turn.dice.choice(turn.position.closed), interest=True, **turn.strictness())


@move(2)
def resettle_all(turn):
    return turn.month_to_resettle() and call("resettle", **turn.strictness())


@move(1)
def resettle_all_with_interest(turn):
    return turn.month_to_resettle() and call("resettle", interest=True, **turn.strictness())


@move(2)
def bill(turn):
    return call("bill")


@move(1)
def cancel_an_invoice(turn):
    standing = [row for row in turn.position.invoices if not (row["cancels"] or row["cancelled_by"])]
    return standing and call("bill", cancel=turn.one_of(standing)["number"])


@move(0.7)
def bill_elsewhere(turn):
    return call("bill", elsewhere=True, through=turn.dice.choice((MAY, None)))


# Books


@move(2)
def remit(turn):
    return turn.correction(changes.a_remittance(turn.dice, turn.position))


@move(0.5)
def void_a_remittance(turn):
    remittance = turn.one_of([row["id"] for row in turn.position.remittances])
    return remittance and call("void", "remittance", remittance)


@move(3)
def post(turn):
    return call("post_journal", turn.dice.choice((None, None, JUNE)), books="participant")


@move(3)
def post_an_accrual(turn):
    return (
        None if turn.position.versions[JUNE] else call("post_journal", JUNE, accrue=True, books="participant")
    )


# Disputes


def next_dispute(turn):
    return f"D-{len(turn.position.disputes) + 1}"


@move(3)
def open_a_dispute(turn):
    files, options = turn.claim()
    return call("open_dispute", next_dispute(turn), files, by=COMPANY, parties=["METRO"], **options)


@move(0.5)
def dispute_for_a_retraction(turn):
    own = [row["id"] for row in turn.position.adjustments if row["participant"] == COMPANY]
    adjustment = turn.one_of(own)
    return adjustment and call(
        "open_dispute", next_dispute(turn), void=[("adjustment", adjustment)], by=COMPANY
    )


@move(0.5)
def dispute_an_auction(turn):
    files = turn.files(changes.an_offer(turn.dice))
    return call("open_dispute", next_dispute(turn), files, auctions=[JUNE], by=COMPANY)


@move(1)
def amend_a_dispute(turn):
    dispute = turn.one_of(turn.position.pending)
    files, options = turn.claim()
    return dispute and call("amend_dispute", dispute, files, **options)


@move(0.5)
def reply_to_a_dispute(turn):
    dispute = turn.one_of(turn.position.pending)
    return dispute and call("reply_to_dispute", dispute, by="METRO")


@move(3)
def uphold(turn):
    dispute = turn.one_of(turn.position.pending)
    return dispute and call("uphold_dispute", dispute, interest=turn.chance(0.4), **turn.strictness())


@move(0.5)
def uphold_with_other_facts(turn):
    dispute = turn.one_of(turn.position.pending)
    files, options = turn.claim()
    return dispute and call("uphold_dispute", dispute, files, **options, **turn.strictness())


@move(1)
def deny(turn):
    dispute = turn.one_of(turn.position.pending)
    return dispute and call("deny_dispute", dispute)


# Proposals. `draw` makes an approval the likeliest move just after a proposal.


@move(6)
def approve(turn):
    proposal = turn.just_proposed or turn.one_of(turn.position.waiting)
    return proposal and replace(call("approve", proposal), actor=APPROVER)


@move(8)
def reject(turn):
    proposal = turn.one_of(turn.position.waiting[:1])
    return proposal and replace(call("reject", proposal), actor=APPROVER)


@move(8)
def withdraw(turn):
    proposal = turn.one_of(turn.position.waiting[:1])
    return proposal and call("reject", proposal, withdraw=True)


# Results that are worked out and recorded


@move(1)
def record_meter(turn):
    return call("record_meter", PERIOD, turn.files(changes.meter_readings(turn.dice)), correct=True)


@move(1)
def record_auction(turn):
    return call("record_auction", turn.dice.choice(MONTHS), correct=True)


@move(0.5)
def record_exchange(turn):
    return call("record_exchange", JUNE, correct=True)


@move(0.3)
def record_lcr(turn):
    return call("record_lcr", YEAR, correct=True)


@move(0.5)
def record_curve_update(turn):
    return call("record_curve_update", YEAR, correct=True)


@move(0.3)
def record_published(turn):
    return call("record_published", turn.dice.choice(MONTHS))
