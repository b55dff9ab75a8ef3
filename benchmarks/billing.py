"""Billing a month of the whole market, beside working out that month's statement."""

from collections.abc import Iterator

from benchmarks import market
from benchmarks.ground import Ground
from benchmarks.invented.rows import NEW_YORK
from benchmarks.results import Result, Timed, compared
from benchmarks.timing import Cost, Failed, take_turns, timing
from icap_ledger import Ledger

MONTH = f"{market.LAST_YEAR}-07"


def measure(ground: Ground) -> Iterator[Result]:
    closed = ground.new_ledger(ground.ours, ground.summer(1))
    with Ledger(closed) as ledger:
        ledger.close(MONTH)

    def billing() -> Cost:
        copy = ground.copy_of(closed)
        with timing() as cost, Ledger(copy) as ledger:
            invoices = len(ledger.bill())
        if invoices < NEW_YORK.times(ground.size).lses:
            raise Failed(f"only {invoices} participants were billed")
        return cost

    def stating() -> Cost:
        with timing() as cost, Ledger(closed) as ledger:
            ledger.view().statement(MONTH)
        return cost

    costs = take_turns(ground.turns, billing=billing, statement=stating)
    statement = Timed("Its statement, in process", costs["statement"])
    yield compared(Timed("Billing a market month", costs["billing"]), statement, 5)
