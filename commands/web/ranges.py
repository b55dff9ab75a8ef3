"""A monthly report over a period or a range, joined from what the viewer may see of each month."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Path, Query

from commands.reports.common.joining import over_months
from commands.reports.common.ranges import Months, months_named
from commands.reports.ranges.monthly import as_issued, check_version
from commands.web.parameters import Viewed, parsed
from commands.web.refusals import Refusal, refusal_of
from commands.web.views.view import View
from commands.writers.report import Report
from ledger.errors import SettlementError

MOST_MONTHS = 24  # as many of a whole market's statements as the server keeps between one page and the next

_InPath = Annotated[str, Path(description="Like 2021-06, 2021-summer or 2021-05..2022-04.")]
_Partial = Annotated[bool, Query(description="Leave out, with a warning, the months that cannot be settled.")]
Issued = Annotated[bool, Query(description="Each month's last issued version.")]


@dataclass(frozen=True)
class Range:
    view: View
    months: Months
    partial: bool

    def __call__(self, work: Callable[[str], Report]) -> Report:
        if len(self.months.each) == 1:
            return work(self.months.each[0])

        def discreetly(month: str) -> Report:
            try:
                return work(month)
            except SettlementError as error:
                if self.view.whole:
                    raise
                raise SettlementError(refusal_of(error, whole=False).detail) from None

        try:
            return over_months(self.months, discreetly, partial=self.partial)
        except SettlementError as error:
            # It now holds only months, and causes that this viewer may read.
            raise Refusal(409, error.message) from None

    def statement(self, version: int | None, *, issued: bool) -> Report:
        parsed(lambda: check_version(self.months, version, issued=issued))
        if not issued:
            return self(lambda month: self.view.statement(month, version))
        last = {row["month"]: row["version"] for row in self.view.versions()}
        return as_issued(self.months, last, self.view.statement)


def _by_month(view: Viewed, month: _InPath, partial: _Partial = False) -> Range:
    return Range(view, parsed(lambda: months_named(month, MOST_MONTHS)), partial)


Over = Annotated[Range, Depends(_by_month)]
