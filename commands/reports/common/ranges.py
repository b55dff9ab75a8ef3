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
    try:
        each = months_from(*arguments.span(str(text)))
    except UsageError as error:
        raise UsageError(
            Message("bad_argument", str(error).replace(forms.MONTHS.expected, _EXPECTED))
        ) from None
    if len(each) > most:
        raise UsageError(
            Message("over_limit", f"'{text}': a report covers at most {most} months, not {len(each):,}")
        )
    return Months(in_runs(each) if ".." in str(text) else arguments.month_or_period(text), each)


def in_runs(months: Collection[str]) -> str:
    """Write months as runs, like 2026-05..2026-09, 2026-11."""
    runs: list[list[str]] = []
    for month in sorted(set(months)):
        if runs and add_months(runs[-1][-1], 1) == month:
            runs[-1][1:] = [month]
        else:
            runs.append([month])
    return ", ".join("..".join(run) for run in runs)
