"""What will I owe?"""

from typing import Annotated, Literal

from typer import Argument, Option

from commands.cli.app import command
from commands.cli.options import DepthOption, FullOption, Question
from ledger.messages import Message

Show = Literal["lines", "costs", "unhedged", "assumptions"]


@command(
    "estimate",
    "estimate 2026-05..2027-04",
    "estimate 2026-winter --with prices.csv --output estimate.xlsx",
    "estimate 2026-12 --explain",
)
def estimate(
    months: Annotated[str, Argument(metavar="MONTHS", help="A month, a period or a range.")],
    *,
    show: Annotated[
        Show | None, Option(help="One table. Default: a summary of all on the terminal, else the lines.")
    ] = None,
    explain: Annotated[bool, Option("--explain", help="Show each line down to its assumptions.")] = False,
    charge: Annotated[str | None, Option(metavar="CHARGE", help="Explain only this charge.")] = None,
    full: FullOption = False,
    depth: DepthOption = None,
    question: Question,
) -> None:
    """Estimate months whose facts are not all in.

    Missing prices, excess, requirements and loads are assumed, each from a stated source. Facts given with
    --with overrule them. Priced certifications are lines of charge bilateral. Nothing is recorded.
    """
    from commands.cli.printing import format_for
    from commands.reports.common import arguments
    from commands.reports.estimates import tables
    from commands.reports.estimates.outlook import Outlook, months_in
    from commands.reports.estimates.summary import summary
    from ledger.errors import UsageError

    if explain and show:
        raise UsageError(Message("conflicting_arguments", "--explain and --show do not go together"))
    if not explain and (charge or full or depth is not None):
        raise UsageError(Message("conflicting_arguments", "--charge, --full and --depth go with --explain"))
    wanted, detail = months_in(arguments.span(months)), question.detail(full, depth)
    with question.opened() as v:
        outlook = Outlook(v.snapshot, wanted)
        if explain:
            v.show(tables.explained(outlook, v.participants, detail, charge))
        elif not show and format_for(question.format, question.output) == "table":
            v.show(summary(outlook, v.participants, detail.width))
        else:
            v.show(tables.TABLES[show or "lines"](outlook, v.participants))
