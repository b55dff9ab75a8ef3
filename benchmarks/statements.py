"""Statements, as whole processes."""

from collections.abc import Iterator

from benchmarks.ground import MONTH, YEAR, Ground
from benchmarks.processes import output_of, seconds_of, timed
from benchmarks.programs import OURS, ROOT
from benchmarks.results import Result, at_most, ratio
from ledger.calendar import months_from

WORKED_JUNE = ROOT / "tests" / "scenarios" / "worked-june"
MOST_OF_THE_RELEASE = 0.7


def measure(ground: Ground) -> Iterator[Result]:
    small, large = [], []
    for program, whole in zip(ground.programs, ground.whole, strict=True):
        june = ground.path(program, "june")
        output_of(program.command("import", WORKED_JUNE / "step-1", WORKED_JUNE / "step-2", "--ledger", june))
        small.append(program.command("statement", "2021-06", "--ledger", june))
        large.append(program.command("statement", MONTH, "--ledger", whole))
    june, june_before, month, month_before, alone, helping = timed(
        *small,
        *large,
        OURS.command("statement", MONTH, "--ledger", ground.last_year),
        OURS.command("--help"),
    )
    for work, now, before in (
        ("A small statement", june, june_before),
        ("A market month's statement", month, month_before),
    ):
        yield at_most(work, now, before, MOST_OF_THE_RELEASE, "the release", f"{before:.2f} s")
    yield at_most(
        "That month, against the small one", month, june, 3, "its time", ratio(month_before, june_before)
    )
    yield at_most(f"That month, in a ledger of {ground.years} years", month, alone, 1.25, "one year's")
    yield at_most("--help", helping, june, 0.5, "the small statement")

    year, month = timed(OURS.command("statement", YEAR, "--ledger", ground.whole[0]), large[0], rounds=3)
    release, ledger = ground.programs[1], ground.whole[1]
    each = (release.command("statement", m, "--ledger", ledger) for m in months_from(*YEAR.split("..")))
    looped = f"{ratio(sum(map(seconds_of, each)), month_before)}, in 12 commands"
    yield at_most("A year of statements in one command", year, month, 5, "one month's", looped)
