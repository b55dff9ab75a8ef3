"""The argument and options of a report that runs over months."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from commands.cli.options import Opened, Question

if TYPE_CHECKING:
    from commands.reports.common.ranges import Months
    from commands.reports.ranges.monthly import Monthly
    from commands.reports.ranges.sharing import Work

MonthsArgument = Annotated[
    str, Argument(metavar="MONTHS", help="Like 2021-06, 2021-summer or 2021-05..2022-04.")
]


@dataclass
class Ranging:
    partial: Annotated[
        bool, Option("--partial", help="Leave out, with a warning, the months that cannot be settled.")
    ] = False

    def of(self, v: Opened) -> "Monthly":
        from commands.reports.ranges.monthly import Monthly

        location = v.store.location if (os.cpu_count() or 1) > 1 else None
        return Monthly(v.snapshot, v.participants, self.partial, location)

    def show(self, question: Question, months: "Months", work: "Work") -> None:
        with question.opened() as v:
            v.show(self.of(v).report(months, work))
