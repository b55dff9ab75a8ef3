"""What share of seeded slips `check` catches: `python -m benchmarks.slips`.

One slip at a time is laid on a sound market, by the path of `--with`. It counts if the month still settles
and some participant's total moves by over 1%, and is caught if it brings an error or a warning.
"""

import argparse
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.invented.rows import LOCATIONS, ZONES, Size, fixed
from benchmarks.invented.year import Year
from commands.reports.import_plan.plan import plan_changes
from icap_ledger import Ledger
from ledger.calendar import add_months, months_from, year_span
from ledger.errors import InputError, SettlementError
from ledger.exact import ZERO, Q
from ledger.facts.load import OTHERS
from ledger.facts.money import Adjustment
from ledger.kinds import Fact
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot
from ledger.store.store import Store
from ledger.validation import sheet_of
from projections.checks.registry import run_checks
from projections.settlement import Settlement
from projections.trace import facts_behind

SMALL = Size(lses=22, scrs=40, shifts=20, departures=1, suppliers=8, rips=2)
# Curves ship for the first year, and none for the second.
YEARS = (2021, 2022)
COMPANY = "LSE0020"
MOVED = Q(1, 100)

Record = dict[str, object]


class Slip(NamedTuple):
    gone: Sequence[Fact]
    typed: Sequence[Record]


class Scene(NamedTuple):
    """What a slip may draw on, besides its own row."""

    snapshot: Snapshot
    month: str
    rows: list[Fact]  # those of the row's kind that the month's lines rest on


def _record(fact: Fact, **changed: object) -> Record:
    return {name: getattr(fact, name) for name in fact.kind.names} | changed


def _figures(fact: Fact) -> list[str]:
    return [name for name in fact.kind.names if isinstance(getattr(fact, name), Q)]


def shifted_decimal(pick: Random, fact: Fact, _: Scene) -> Slip | None:
    if not (columns := _figures(fact)):
        return None
    column = pick.choice(columns)
    return Slip([fact], [_record(fact, **{column: getattr(fact, column) * pick.choice((Q(10), Q(1, 10)))})])


def wrong_zone(pick: Random, fact: Fact, _: Scene) -> Slip | None:
    for column, places in (("zone", list(ZONES)), ("location", list(LOCATIONS))):
        if column in fact.kind.names:
            places.remove(getattr(fact, column))
            return Slip([fact], [_record(fact, **{column: pick.choice(places)})])
    return None


def swapped_pair(pick: Random, fact: Fact, scene: Scene) -> Slip | None:
    """Two parties within a row, or one figure between two rows."""
    if len(parties := fact.kind.parties) == 2 and pick.random() < 0.5:
        return Slip(
            [fact],
            [_record(fact, **dict(zip(parties, (getattr(fact, p) for p in parties[::-1]), strict=True)))],
        )
    other = pick.choice(scene.rows)
    if other is fact or not (columns := [name for name in _figures(fact) if name in _figures(other)]):
        return None
    column = pick.choice(columns)
    return Slip(
        [fact, other], [_record(a, **{column: getattr(b, column)}) for a, b in ((fact, other), (other, fact))]
    )


def dropped_row(_: Random, fact: Fact, __: Scene) -> Slip | None:
    return Slip([fact], [])


def doubled_row(_: Random, fact: Fact, __: Scene) -> Slip | None:
    """Import itself passes over a row that comes again under the same key."""
    return Slip([], [_record(fact, id="AGAIN")]) if "id" in fact.kind.key else None


def wrong_unit(pick: Random, fact: Fact, _: Scene) -> Slip | None:
    """kW typed as MW, or cents as dollars."""
    if not (columns := [name for name in _figures(fact) if name.endswith(("mw", "kw", "amount"))]):
        return None
    column = pick.choice(columns)
    times = 100 if column == "amount" else 1000
    return Slip([fact], [_record(fact, **{column: getattr(fact, column) * times})])


def pasted_month(_: Random, fact: Fact, scene: Scene) -> Slip | None:
    """Last month's sheet in the place of this month's."""
    if fact.kind.span != ("month",) or "month" not in fact.kind.key:
        return None
    if not (earlier := scene.snapshot.about(type(fact), add_months(scene.month, -1))):
        return None
    typed = [_record(row, month=scene.month) for row in earlier]
    # An auction's day is moved on too, since a stale one gives the slip away.
    for record in typed:
        if isinstance(held := record.get("held"), date):
            record["held"] = held + timedelta(30)
    return Slip(scene.snapshot.about(type(fact), scene.month), typed)


def entered_again(pick: Random, fact: Fact, _: Scene) -> Slip | None:
    """Under another id, from a later notice."""
    for column in ("found", "reported"):
        if day := getattr(fact, column, None):
            later = day + timedelta(pick.randint(1, 20))
            return Slip([], [_record(fact, id="AGAIN", **{column: later})])
    return None


def wrong_year(pick: Random, fact: Fact, _: Scene) -> Slip | None:
    if not (columns := [name for name in fact.kind.names if type(getattr(fact, name)) is date]):
        return None
    column = pick.choice(columns)
    earlier = getattr(fact, column) - timedelta(365 * pick.choice((1, 10)))
    return Slip([fact], [_record(fact, **{column: earlier})])


def billed_to_others(_: Random, fact: Fact, __: Scene) -> Slip | None:
    return Slip([fact], [_record(fact, participant=OTHERS)]) if isinstance(fact, Adjustment) else None


SLIPS: tuple[Callable[[Random, Fact, Scene], Slip | None], ...] = (
    shifted_decimal,
    wrong_zone,
    swapped_pair,
    dropped_row,
    doubled_row,
    wrong_unit,
    pasted_month,
    entered_again,
    wrong_year,
    billed_to_others,
)


class Trial(NamedTuple):
    slip: str
    kind: str
    outcome: str  # refused, harmless, caught or missed


def _bills(settlement: Settlement) -> dict[str, Q]:
    bills: dict[str, Q] = defaultdict(Q)
    for line in settlement.lines():
        bills[line.key.participant] += line.amount
    return bills


def alarms(settlement: Settlement) -> list[str]:
    return [finding.id for finding in run_checks(settlement) if finding.severity != "note"]


def _laid(snapshot: Snapshot, fact: Fact, slip: Slip) -> Snapshot:
    sheet = sheet_of(fact.kind, "slip", slip.typed)
    gone = [(f.row, f.values()) for f in slip.gone if f.key() not in set(sheet.keys())]
    voids = [Sheet.of(fact.kind, "", gone)] if gone else []
    return snapshot.overlaid(plan_changes(snapshot, [sheet] if slip.typed else [], voids).events)


def trials(snapshot: Snapshot, month: str, number: int, pick: Random) -> Iterator[Trial]:
    """Each takes a sort of slip, a kind of fact that the month's lines rest on, and a row, all at random."""
    sound = Settlement(snapshot, month)
    if false := alarms(sound):
        raise SystemExit(f"false alarms in {month}: {false}")
    bills, used = _bills(sound), defaultdict[str, list[Fact]](list)
    for fact in sorted(facts_behind(line.why for line in sound.lines()), key=str):
        used[fact.kind.name].append(fact)
    while number:
        make, kind = pick.choice(SLIPS), pick.choice(list(used))
        fact = pick.choice(used[kind])
        if (slip := make(pick, fact, Scene(snapshot, month, used[kind]))) is None:
            continue
        number -= 1
        try:
            slipped = Settlement(_laid(snapshot, fact, slip), month)
            after = _bills(slipped)
        except (InputError, SettlementError):
            yield Trial(make.__name__, kind, "refused")
            continue
        pairs = ((bills.get(who, ZERO), after.get(who, ZERO)) for who in {*bills, *after})
        moved = any(abs(new - old) > MOVED * abs(old) for old, new in pairs)
        yield Trial(make.__name__, kind, ("caught" if alarms(slipped) else "missed") if moved else "harmless")


def add_adjustments(year: Year) -> None:
    """Give one LSE an adjustment in each month, of a few percent of its bill."""
    pick = Random(year.year)
    for month in months_from(*year_span(year.year)):
        amount = fixed(pick.randint(5 * 10**6, 3 * 10**7), 2)
        year.add(
            "adjustment",
            id=f"ADJ-{month}",
            month=month,
            participant=COMPANY,
            amount=amount,
            reason="Metering",
        )


def as_one_company(year: Year) -> None:
    """Keep only what one LSE would know."""
    rows = year.rows
    parties = ("lse", "from_lse", "to_lse", "buyer", "participant")
    for kind in ("lse_load", "load_shift", "certification", "award"):
        rows[kind] = [row for row in rows[kind] if COMPANY in map(row.get, parties)]
    for kind in [kind for kind in rows if kind.startswith("scr_") or kind.endswith(("shortfall", "payment"))]:
        del rows[kind]
    for row in rows["requirement"]:
        row["coincident_load_mw"] = row["peak_load_mw"]
    year.add("setting", name="own", month=f"{year.year}-05", value=COMPANY)


def run(folder: Path, number: int, seed: int, *, company: bool) -> Iterator[Trial]:
    """`number` trials in each May, whose loads follow no earlier report, each August and each January."""
    for name in YEARS:
        year, place = (
            Year(name, SMALL._replace(departures=0) if company else SMALL),
            folder / f"{name}-{company}",
        )
        add_adjustments(year)
        if company:
            as_one_company(year)
        year.write(place)
        with Ledger(f"{place}.db") as ledger:
            ledger.import_files(place)
        with Store(f"{place}.db") as store:
            for month in (f"{name}-05", f"{name}-08", f"{name + 1}-01"):
                yield from trials(store.snapshot(), month, number, Random(f"{seed} {month}"))


def _share(name: str, found: list[Trial]) -> str:
    n = Counter(trial.outcome for trial in found)
    counted = n["caught"] + n["missed"]
    share = f"{n['caught'] / counted:.0%}" if counted else ""
    return f"| {name} | {len(found)} | {n['refused']} | {counted} | {n['caught']} | {share} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200, help="in each of six months")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for title, company in (("The whole market", False), ("One company", True)):
            found = list(run(Path(folder), args.trials, args.seed, company=company))
            print(
                f"\n| {title} | Seeded | Refused | Moved a bill | Caught | Share |\n|---|--:|--:|--:|--:|--:|"
            )
            for slip in SLIPS:
                print(_share(slip.__name__.replace("_", " "), [t for t in found if t.slip == slip.__name__]))
            print(_share("all", found))
            missed = Counter(f"{t.slip} of {t.kind}" for t in found if t.outcome == "missed")
            print("\nMissed:", "; ".join(f"{name} {n}" for name, n in missed.most_common()))


if __name__ == "__main__":
    main()
