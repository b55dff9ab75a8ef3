"""Checking a month, and issuing its versions."""

from typing import TYPE_CHECKING, Annotated, Unpack

from commands.operations.base import LedgerBase, ViewBase
from commands.operations.declaring import About, Form, Task, operation
from commands.operations.parameters import (
    MONTH,
    SPAN,
    Accept,
    Interest,
    InvoiceDate,
    Month,
    Strict,
    Version,
    Write,
    as_date,
    span_of,
)

if TYPE_CHECKING:
    from commands.writers.report import Report

Checked = Annotated[str, SPAN._replace(help="A month, a period or a range like 2021-05..2021-08.")]
ClosedMonth = Annotated[str | None, MONTH]
Waive = Annotated[
    bool,
    About(
        "Record that today's difference will not be billed; needs `reason`.",
        label="Waive the difference, and bill nothing",
        hint="This needs a reason. It holds until the difference changes.",
    ),
]
FromMonth = Annotated[
    str | None,
    MONTH._replace(
        help="The first month. Default: the one after the last closed.",
        flag="--from",
        label="From",
        hint="If left blank: the month after the last closed one.",
    ),
]


class CheckReports(ViewBase):
    @operation(
        "check",
        Task.CLOSE,
        rank=1,
        examples=["check 2021-06", "check 2021-summer --format csv", "check 2021-06 --version 1"],
    )
    def check(self, months: Checked, *, version: Version = None) -> "Report":
        """List what looks wrong, and the dollars at stake.

        Errors come first, then warnings and notes, each with the largest first. If there is an error, the
        exit status is 1, and in Python `ok` is False. With `version`, it lists what stood when that version
        was issued, and what was accepted.
        """
        from commands.reports.checks.report import check

        return check(self._snapshot, span_of(months), version, self._only, self._today)


class ClosingWrites(LedgerBase):
    @operation(
        "close",
        Task.CLOSE,
        rank=2,
        examples=[
            "close 2021-06 --date 2021-07-08",
            "close 2021-06 --strict --accept oversale --reason TEXT",
        ],
        form=Form(
            "Close {month}",
            "Close the month",
            "Closing issues version 1 of the month's statement, which then never changes.",
        ),
    )
    def close(
        self,
        month: Month,
        *,
        date: InvoiceDate = None,
        strict: Strict = None,
        accept: Accept = (),
        **write: Unpack[Write],
    ) -> "Report":
        """Issue version 1 of a month's statement.

        A version and its date never change, so try `dry_run` first. `bill` then makes the invoices.
        """
        from commands.actions.statements.closing import close
        from commands.actions.statements.strictness import Strictness

        return close(self._store, month, self._stamp(write), as_date(date), Strictness(strict, accept))

    @operation(
        "resettle",
        Task.CLOSE,
        rank=3,
        examples=[
            "resettle 2021-06",
            "resettle --all --interest --date 2021-11-05",
            "resettle 2021-06 --waive --reason TEXT",
        ],
        form=Form(
            "Resettle {month}",
            "Resettle",
            "Resettling issues a closed month's next version, from the facts as they now stand.",
            first=["month", "all"],
        ),
    )
    def resettle(
        self,
        month: ClosedMonth = None,
        *,
        date: InvoiceDate = None,
        interest: Interest = False,
        strict: Strict = None,
        accept: Accept = (),
        waive: Waive = False,
        **write: Unpack[Write],
    ) -> "Report":
        """Issue the next version, and show the changes.

        Without a month, it takes every closed month. A month that has not changed gets no new version.
        Nor does one whose difference is waived, until that changes.
        """
        from commands.actions.statements import waiving
        from commands.actions.statements.closing import resettle
        from commands.actions.statements.strictness import Strictness

        if waive:
            month = waiving.month_to_waive(month, date=date, interest=interest, strict=strict, accept=accept)
            return waiving.waive(self._store, month, self._stamp(write))
        return resettle(
            self._store,
            month,
            self._stamp(write),
            as_date(date),
            interest=interest,
            strictness=Strictness(strict, accept),
        )

    @operation(
        "upgrade",
        Task.CLOSE,
        rank=4,
        examples=["upgrade", "upgrade --from 2021-05 --dry-run"],
        form=Form(
            "Move to the latest rules",
            "Upgrade",
            "The latest edition of the rules holds from the month that you choose. Issued versions keep "
            "their own edition until you resettle them.",
        ),
    )
    def upgrade(self, from_month: FromMonth = None, **write: Unpack[Write]) -> "Report":
        """Move to the latest edition of the rules.

        It shows what would change in closed months. Issued versions keep their own edition.
        """
        from commands.actions.statements.upgrading import upgrade

        return upgrade(self._store, from_month, self._stamp(write))
