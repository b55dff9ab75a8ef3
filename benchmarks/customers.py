"""A retailer with a long list of accounts. Its company and accounts are invented."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from random import Random

from benchmarks.ground import Ground, running
from benchmarks.results import Result, Timed, compared, memory
from benchmarks.timing import cost_and_memory_of, output_of, take_turns

ACCOUNTS = 200_000
YEAR = "2026-05..2027-04"
MONTH = "2027-04"  # which holds the whole year's starts and ends
_PLACES = [
    *(("CONED", zone) for zone in "HIJJJJ"),
    *(("NIMO", zone) for zone in "ABCDEF"),
    *(("NYSEG", zone) for zone in "ACE"),
    ("CHGE", "G"),
    ("LIPA", "K"),
]
_AREAS = (("NYCA", 32000, 124.5), ("G-J", 15000, 82.5), ("NYC", 11000, 86.4), ("LI", 5000, 110.3))


def measure(ground: Ground) -> Iterator[Result]:
    ledger = _ledger(ground)
    costs = take_turns(
        ground.turns,
        listed=running(ground.ours, "statement", MONTH, "--ledger", ledger),
        market=ground.market_statement(ground.ours),
    )
    name = f"{_count(ground):,} accounts"
    market = Timed("A market month's statement", costs["market"])
    yield compared(Timed(f"{name}, a statement", costs["listed"]), market, 2)
    folder = ground.new_folder()
    for what, months, file in (
        ("a month's `customers`, to a workbook", MONTH, "month.xlsx"),
        ("a year's `customers`, to CSV", YEAR, "year.csv"),
    ):
        command = ground.ours.command("customers", months, "--output", folder / file, "--ledger", ledger)
        work = Timed(f"{name}, {what}", [cost_and_memory_of(command)])
        yield compared(work, market._replace(costs=market.costs[-1:]))
        yield memory(work)


def _count(ground: Ground) -> int:
    return round(ACCOUNTS * ground.size)


def _ledger(ground: Ground) -> Path:
    requirements = ["period,area,peak_load_mw,coincident_load_mw,requirement_pct,derating_factor"]
    results = ["month,auction,area,price,excess_mw"]
    for period in ("2026-summer", "2026-winter"):
        for price, (area, peak, percent) in enumerate(_AREAS, 4):
            requirements.append(f"{period},{area},{peak},{peak},{percent},0.1")
            results.append(f"{period},spot,{area},{price},200")
    files = [
        ground.new_file("customer.csv", *_accounts(_count(ground))),
        ground.new_file("requirement.csv", *requirements),
        ground.new_file("auction_result.csv", *results),
    ]
    ledger = ground.new_folder() / "ledger.db"
    output_of(ground.ours.command("import", *files, "--company", "RETAIL", "--ledger", ledger))
    return ledger


def _accounts(count: int) -> Iterator[str]:
    """Give a list's lines. A third of the accounts start in the year, and a quarter end in it."""
    random = Random(1)
    may = date(2026, 5, 1)
    yield "account,district,year,start,zone,tag_kw,end"
    for number in random.sample(range(10**10, 10**11), count):
        district, zone = random.choice(_PLACES)
        start = may + timedelta(days=random.randrange(-730, 365))
        end = ""
        if random.randrange(4) == 0:
            end = str(max(start, may + timedelta(days=random.randrange(365))))
        tag = f"{random.randrange(30)}.{random.randrange(1000):03}"
        yield f"{number},{district},2026,{start},{zone},{tag},{end}"
