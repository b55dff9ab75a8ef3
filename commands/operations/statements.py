"""A month's lines, what lies behind them, and why they changed."""

import functools
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated

from commands.operations.base import ViewBase
from commands.operations.declaring import About, Access, Form, Route, Task, operation
from commands.operations.parameters import (
    PLAIN,
    AnyPath,
    Charge,
    Day,
    Location,
    Month,
    Months,
    Options,
    Partial,
    Participant,
    Ref,
    Version,
    as_date,
    day_about,
    parse_location,
)

if TYPE_CHECKING:
    from commands.writers.report import Report

_POINT = "A version like v1, a batch, a date or a time."

Issued = Annotated[bool, About("Each month's last issued version.")]
Through = Annotated[Day, day_about("Accrue interest through this day.")]
Start = Annotated[str | int | None, About(f"{_POINT} Default: the last version.", "POINT", flag="--from")]
End = Annotated[str | int | None, About(f"{_POINT} Default: now.", "POINT", flag="--to")]
Pool = Annotated[str, About("The pool's location.", "LOCATION", parse_location, example="NYC")]
Offers = Annotated[AnyPath, About("id, supplier, ucap_mw, price, qualified.", "FILE...", label="The offers")]
MostMw = Annotated[str | int | Decimal | None, About("Buy no more than this.", "MW", label="MW")]


class StatementReports(ViewBase):
    @operation("status", Task.MONTH, examples=["status"])
    def status(self) -> "Report":
        """Show each month as open, closed or stale.

        A closed month is stale when the facts now give other amounts than its last version.
        """
        from commands.reports.status import status

        return status(self._snapshot, self._only, self._today)

    @operation(
        "statement",
        Task.COMPANY,
        rank=2,
        examples=[
            "statement 2021-06 --as-of 2021-07-01",
            "statement 2021-06 --version 1 -o june.xlsx",
            "statement 2021-05..2022-04 --issued -o year.parquet",
        ],
    )
    def statement(
        self, month: Months, *, version: Version = None, issued: Issued = False, partial: Partial = False
    ) -> "Report":
        """Show a month's lines, computed or as issued.

        A positive amount is paid by the participant, a negative one to it.
        """
        from commands.reports.common.ranges import months_named

        return self._sharing(partial).statement(months_named(month), version, issued=issued)

    @operation(
        "explain",
        Task.COMPANY,
        rank=3,
        examples=["explain 2021-06 CITY --charge spot_purchase --location NYC"],
    )
    def explain(
        self,
        month: Month,
        participant: Participant,
        *,
        charge: Charge = None,
        location: Location = None,
        ref: Ref = None,
        version: Version = None,
    ) -> "Report":
        """Show each line as a tree, down to the facts."""
        from commands.reports.explain.explain import explain

        return explain(
            self._snapshot,
            month,
            participant,
            charge=charge,
            location=location,
            ref=ref,
            version=version,
            detail=self._presentation.detail(),
        )

    @operation("diff", Task.MONTH, examples=["diff 2021-06 --from v1 --to v2"])
    def diff(self, month: Month, start: Start = None, end: End = None) -> "Report":
        """Show changed lines, and the facts that moved them."""
        from commands.reports.explain.diff import diff

        return diff(self._store, self._snapshot, month, start, end)

    @operation(
        "requirements",
        Task.MONTH,
        examples=["requirements 2021-06", "requirements 2021-summer"],
        route=Route(
            "/requirements/{month}",
            "commands.reports.statements.obligations:REQUIREMENT_FIELDS",
            Access.EVERY_ROW,
        ),
    )
    def requirements(self, month: Months, *, partial: Partial = False) -> "Report":
        """Show each area's ICAP and UCAP requirement."""
        from commands.reports.statements.obligations import requirements

        return self._shared_over(month, requirements, partial)

    @operation(
        "obligations",
        Task.COMPANY,
        examples=["obligations 2021-06 --participant CITY"],
        route=Route(
            "/obligations/{month}",
            "commands.reports.statements.obligations:OBLIGATION_FIELDS",
            Access.OWN_ROWS,
        ),
    )
    def obligations(self, month: Months, *, partial: Partial = False) -> "Report":
        """Show each LSE's share, obligation and holdings."""
        from commands.reports.statements.obligations import obligations

        return self._shared_over(month, obligations, partial)

    @operation(
        "deficiencies",
        Task.COMPANY,
        examples=["deficiencies 2021-summer"],
        route=Route(
            "/deficiencies/{months}", "commands.reports.statements.deficiencies:FIELDS", Access.OWN_ROWS
        ),
    )
    def deficiencies(self, month_or_period: Months, *, partial: Partial = False) -> "Report":
        """Show each shortfall, its measure and its charge."""
        from commands.reports.statements.deficiencies import deficiencies

        return self._shared_over(month_or_period, deficiencies, partial)

    # For the whole ledger only: a pool's totals, less one's own part, are what the others were charged.
    @operation(
        "rebates",
        Task.MONTH,
        examples=["rebates 2021-06 --through 2021-09-30"],
        route=Route("/rebates/{month}", "commands.reports.statements.rebates:FIELDS"),
    )
    def rebates(self, month: Months, *, through: Through = None, partial: Partial = False) -> "Report":
        """Follow each pool from collection to rebate."""
        from commands.reports.statements.rebates import rebates

        work = functools.partial(rebates, through=as_date(through), participants=self._only)
        return self._shared_over(month, work, partial)

    @operation(
        "procure",
        Task.CLOSE,
        rank=5,
        examples=["procure 2021-06 NYC offers.csv"],
        form=Form("Rank offers for {month}", "Rank them"),
    )
    def procure(
        self, month: Month, location: Pool, *paths: Offers, mw: MostMw = None, options: Options = PLAIN
    ) -> "Report":
        """Rank offers made after the spot auction.

        Cheapest first, as far as the pool goes. At one price, suppliers that were not qualified before the
        auction come first. It records nothing. A file may add start and price_cap.
        """
        from commands.reports.common import arguments
        from commands.reports.statements.procurement import procure
        from ledger import forms

        most = None if mw is None else arguments.number(forms.MW, mw, "mw")
        return procure(self._snapshot, month, location, paths, options, most_mw=most)
