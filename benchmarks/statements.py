"""Statements, as whole processes."""

from collections.abc import Iterator

from benchmarks.ground import MONTH, YEAR, Ground, running
from benchmarks.results import Result, Timed, against_earlier, compared, memory
from benchmarks.timing import cost_and_memory_of, take_turns


def of_a_month(ground: Ground) -> Iterator[Result]:
    costs = take_turns(
        ground.turns,
        small=ground.small_statement(ground.ours),
        small_earlier=ground.small_statement(ground.earlier),
        market=ground.market_statement(ground.ours),
        market_earlier=ground.market_statement(ground.earlier),
        one_year=running(ground.ours, "statement", MONTH, "--ledger", ground.closed(1)),
        help=running(ground.ours, "--help"),
    )
    small = Timed("A small statement", costs["small"])
    market = Timed("A market month's statement", costs["market"])
    yield compared(Timed("`--help`", costs["help"]), small, 0.5)
    yield compared(market, small, 3)
    yield compared(market, Timed("The same in a ledger of one year", costs["one_year"]), 1.25)
    yield against_earlier(small, costs["small_earlier"], 0.7)
    yield against_earlier(market, costs["market_earlier"], 0.7)


def of_a_year(ground: Ground) -> Iterator[Result]:
    whole = ground.whole()
    costs = take_turns(
        ground.turns,
        year=lambda: cost_and_memory_of(ground.ours.command("statement", YEAR, "--ledger", whole)),
        month=lambda: cost_and_memory_of(ground.ours.command("statement", MONTH, "--ledger", whole)),
    )
    year = Timed("A year of statements in one command", costs["year"])
    month = Timed("A market month's statement", costs["month"])
    # The target is for the wait, which the command shortens by using both cores.
    yield compared(year, month, 5, elapsed=True)
    yield memory(month)
    yield memory(year)
