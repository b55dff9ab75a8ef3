"""Audit: of the whole market, and of one month as its versions grow in number."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

from benchmarks import market
from benchmarks.baselines import Raw, Stock, runs_in
from benchmarks.ground import WORKED_JUNE, Ground
from benchmarks.results import STORES, Result, Timed, against_earlier, compared, memory
from benchmarks.timing import Cost, Failed, cost_and_memory_of, take_turns, timing
from commands.reports.audit.auditing import verify_chain
from icap_ledger import Ledger
from ledger.store.store import Store

FEW_VERSIONS = 6
MANY_VERSIONS = 60
FIRST_INVOICE = date(2021, 7, 8)


def of_the_market(ground: Ground) -> Iterator[Result]:
    whole = ground.whole()
    runs = runs_in(ground.facts())
    stock = Stock(ground.new_folder(), runs)
    stock.append()
    raw = Raw(ground.new_folder(), runs)
    raw.append()
    costs = take_turns(
        ground.turns,
        audit=lambda: cost_and_memory_of(ground.ours.command("audit", "--ledger", whole)),
        earlier=lambda: cost_and_memory_of(ground.earlier.command("audit", "--ledger", whole)),
        stock=stock.replay,
        raw=raw.replay,
        chain=lambda: _verifying(whole),
    )
    audit = Timed(f"Audit of {12 * ground.years} closes", costs["audit"])
    stock_replay = Timed("The stock replay", _for_every_year(ground, costs["stock"]))
    raw_replay = Timed("Raw SQLite's replay", _for_every_year(ground, costs["raw"]))
    yield compared(audit, stock_replay, table=STORES)
    yield compared(audit, raw_replay, table=STORES)
    yield compared(Timed("Verifying the chain", costs["chain"]), stock_replay, 0.1, table=STORES)
    yield memory(audit)
    yield against_earlier(audit, costs["earlier"], 0.5)


def _verifying(ledger: Path) -> Cost:
    with timing() as cost, Store(str(ledger)) as store:
        verify_chain(store)
    return cost


def _for_every_year(ground: Ground, costs: list[Cost]) -> list[Cost]:
    """Scale a baseline's replay of the last year to the facts of the whole ledger."""
    facts = [market.count_facts(ground.facts(year)) for year in market.last_years(ground.years)]
    times = sum(facts) / facts[-1]
    return [Cost(cost.processor * times, cost.elapsed * times) for cost in costs]


def of_versions(ground: Ground) -> Iterator[Result]:
    """Time it in this process: the month is small, so a start-up would hide the growth."""
    few = _with_versions(ground, FEW_VERSIONS)
    many = _with_versions(ground, MANY_VERSIONS)
    _auditing(few)  # so would loading the modules
    costs = take_turns(ground.turns, few=lambda: _auditing(few), many=lambda: _auditing(many))
    work = Timed(f"Audit of {MANY_VERSIONS} versions with interest", costs["many"])
    yield compared(work, Timed(f"That of {FEW_VERSIONS}", costs["few"]), MANY_VERSIONS / FEW_VERSIONS)


def _auditing(location: Path) -> Cost:
    with timing() as cost, Ledger(location) as ledger:
        report = ledger.audit()
    if not report.ok:
        raise Failed("audit found a difference")
    return cost


def _with_versions(ground: Ground, versions: int) -> Path:
    """Close worked-june, then correct its load shift and resettle it with interest, every two weeks."""
    rates = [f"{year}Q{quarter},3.25" for year in range(2021, 2024) for quarter in range(1, 5)]
    rate_file = ground.new_file("interest_rate.csv", "quarter,annual_pct", *rates)
    location = ground.new_ledger(ground.ours, WORKED_JUNE / "step-1", rate_file)
    with Ledger(location) as ledger:
        ledger.close("2021-06", date=FIRST_INVOICE)
        for number in range(1, versions):
            shift = ground.new_file(
                "load_shift.csv",
                "id,effective,district,zone,from_lse,to_lse,load_mw",
                f"LS-1,2021-06-16,CONED,J,CITY,METRO,11.{number:02}",
            )
            ledger.import_files(shift, correct=True, reason="Misread")
            ledger.resettle("2021-06", date=FIRST_INVOICE + timedelta(weeks=2 * number), interest=True)
        last = ledger.view().statement("2021-06", version=versions)
    if not any(line["charge"] == "resettlement_interest" for line in last):
        raise Failed(f"version {versions} bears no interest")
    return location
