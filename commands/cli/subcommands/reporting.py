"""Reports on a month."""

from typing import Annotated

from typer import Argument, Option

from commands.cli.app import command
from commands.cli.options import Files, MonthArgument, Question, VersionOption


@command("requirements", "requirements 2021-06")
def requirements(month: MonthArgument, question: Question) -> None:
    """Show each area's ICAP and UCAP requirement."""
    from commands.reports.asking import arguments
    from commands.reports.subjects.obligations import requirements

    month = arguments.month(month)
    with question.opened() as v:
        v.show(requirements(v.known, month))


@command("obligations", "obligations 2021-06 --participant CITY")
def obligations(month: MonthArgument, question: Question) -> None:
    """Show each LSE's share, obligation and holdings."""
    from commands.reports.asking import arguments
    from commands.reports.subjects.obligations import obligations

    month = arguments.month(month)
    with question.opened() as v:
        v.show(obligations(v.known, month))


@command("statement", "statement 2021-06 --as-of 2021-07-01", "statement 2021-06 --version 1 -o june.xlsx")
def statement(month: MonthArgument, *, version: VersionOption = None, question: Question) -> None:
    """Show a month's lines, computed or as issued.

    A positive amount is paid by the participant, a negative one to it.
    """
    from commands.reports.asking import arguments
    from commands.reports.statements.statement import statement

    month = arguments.month(month)
    with question.opened() as v:
        v.show(statement(v.known, month, version, v.participants))


@command("deficiencies", "deficiencies 2021-summer")
def deficiencies(months: Annotated[str, Argument(metavar="MONTH|PERIOD")], question: Question) -> None:
    """Show each shortfall, its measure and its charge."""
    from commands.reports.asking import arguments
    from commands.reports.subjects.deficiencies import deficiencies

    months = arguments.month_or_period(months)
    with question.opened() as v:
        v.show(deficiencies(v.known, months))


@command("rebates", "rebates 2021-06 --through 2021-09-30")
def rebates(
    month: MonthArgument,
    *,
    through: Annotated[str | None, Option(metavar="DATE", help="Accrue interest through this day.")] = None,
    question: Question,
) -> None:
    """Follow each pool from collection to rebate."""
    from commands.reports.asking import arguments
    from commands.reports.subjects.rebates import rebates

    month, day = arguments.month(month), arguments.day(through, "--through")
    with question.opened() as v:
        v.show(rebates(v.known, month, day, v.participants))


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
    auction come first. A file may add start and price_cap.
    """
    from commands.reports.asking import arguments
    from commands.reports.subjects.procurement import procure
    from ledger import forms

    month, location = arguments.month(month), arguments.value(forms.LOCATION, location)
    most = None if mw is None else arguments.number(forms.MW, mw, "--mw")
    with question.opened() as v:
        v.show(procure(v.known, month, location, paths, files.options(), most))
