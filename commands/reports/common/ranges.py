"""A month, a period or a range, as the months that it holds."""

from collections.abc import Collection
from typing import NamedTuple

from commands.reports.common import arguments
from ledger import forms
from ledger.calendar import add_months, months_from
from ledger.errors import UsageError
from ledger.messages import Argument, Message

MOST_MONTHS = 120
_EXPECTED = "a month, like 2021-06, a period, like 2021-summer, or a range, like 2021-05..2022-04"


class Months(NamedTuple):
    name: str  # for a title
    each: list[str]

    def refuse_over_several(self, **options: object) -> None:
        """Refuse, over several months, the options that belong to one."""
        given = [name for name, value in options.items() if value]
        if given and len(self.each) > 1:
            cause = f" goes with one month, and {self.name} has {len(self.each)}"
            raise UsageError(Message("conflicting_arguments", Argument(given[0]), cause))


def months_named(text: str, most: int = MOST_MONTHS) -> Months:
    """Parse a month, a period or a range of at most `most` months."""
    try:
        each = months_from(*arguments.span(str(text)))
    except UsageError as error:
        cause = str(error).replace(forms.MONTHS.expected, _EXPECTED)
        raise UsageError(Message("bad_argument", cause)) from None
    if len(each) > most:
        cause = f"'{text}': a report covers at most {most} months, not {len(each):,}"
        raise UsageError(Message("over_limit", cause))
    if ".." in str(text):
        return Months(in_runs(each), each)
    return Months(arguments.month_or_period(text), each)


def in_runs(months: Collection[str]) -> str:
    """Write months as runs, like 2026-05..2026-09, 2026-11."""
    runs: list[list[str]] = []  # each has its first month, and its last if that is another
    for month in sorted(set(months)):
        if runs and add_months(runs[-1][-1], 1) == month:
            runs[-1] = [runs[-1][0], month]
        else:
            runs.append([month])
    return ", ".join("..".join(run) for run in runs)
