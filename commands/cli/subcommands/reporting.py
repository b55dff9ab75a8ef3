"""Reports on a month, or on several."""

from functools import partial
from typing import Annotated

from typer import Argument, Option

from commands.cli.app import command
from commands.cli.options import Files, MonthArgument, Question, VersionOption
from commands.cli.ranges import MonthsArgument, Ranging


@command("requirements", "requirements 2021-06", "requirements 2021-summer")
def requirements(months: MonthsArgument, ranging: Ranging, question: Question) -> None:
    """Show each area's ICAP and UCAP requirement."""
    from commands.reports.common.ranges import months_named
    from commands.reports.statements.obligations import requirements

    ranging.show(question, months_named(months), requirements)


@command("obligations", "obligations 2021-06 --participant CITY")
def obligations(months: MonthsArgument, ranging: Ranging, question: Question) -> None:
    """Show each LSE's share, obligation and holdings."""
    from commands.reports.common.ranges import months_named
    from commands.reports.statements.obligations import obligations

    ranging.show(question, months_named(months), obligations)


@command(
    "statement",
    "statement 2021-06 --as-of 2021-07-01",
    "statement 2021-06 --version 1 -o june.xlsx",
    "statement 2021-05..2022-04 --issued -o year.parquet",
)
def statement(
    months: MonthsArgument,
    *,
    version: VersionOption = None,
    issued: Annotated[bool, Option("--issued", help="Each month's last issued version.")] = False,
    ranging: Ranging,
    question: Question,
) -> None:
    """Show a month's lines, computed or as issued.

    A positive amount is paid by the participant, a negative one to it.
    """
    from commands.reports.common.ranges import months_named

    wanted = months_named(months)
    with question.opened() as v:
        v.show(ranging.of(v).statement(wanted, version, issued=issued))


@command("deficiencies", "deficiencies 2021-summer")
def deficiencies(months: MonthsArgument, ranging: Ranging, question: Question) -> None:
    """Show each shortfall, its measure and its charge."""
    from commands.reports.common.ranges import months_named
    from commands.reports.statements.deficiencies import deficiencies

    ranging.show(question, months_named(months), deficiencies)


@command("rebates", "rebates 2021-06 --through 2021-09-30")
def rebates(
    months: MonthsArgument,
    *,
    through: Annotated[str | None, Option(metavar="DATE", help="Accrue interest through this day.")] = None,
    ranging: Ranging,
    question: Question,
) -> None:
    """Follow each pool from collection to rebate."""
    from commands.reports.common import arguments
    from commands.reports.common.ranges import months_named
    from commands.reports.statements.rebates import rebates

    wanted, day = months_named(months), arguments.day(through, "through")
    with question.opened() as v:
        v.show(ranging.of(v).report(wanted, partial(rebates, through=day, participants=v.participants)))


@command("procure", "procure 2021-06 NYC offers.csv")
def procure(
    month: MonthArgument,
    location: Annotated[str, Argument(metavar="LOCATION", help="The pool's location.")],
    paths: Annotated[list[str], Argument(metavar="FILE...", help="id, supplier, ucap_mw, price, qualified.")],
    *,
    mw: Annotated[str | None, Option(metavar="MW", help="Buy no more than this.")] = None,
    files: Files,
    question: Question,
) -> None:
    """Rank offers made after the spot auction.

    Cheapest first, as far as the pool goes. At one price, suppliers that were not qualified before the
    auction come first. It records nothing. A file may add start and price_cap.
    """
    from commands.reports.common import arguments
    from commands.reports.statements.procurement import procure
    from ledger import forms

    month, location = arguments.month(month), arguments.value(forms.LOCATION, location)
    most = None if mw is None else arguments.number(forms.MW, mw, "mw")
    with question.opened(files) as v:
        v.show(procure(v.snapshot, month, location, paths, files.options(), most))
