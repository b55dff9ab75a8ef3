"""What a company will owe, and why the ISO's bill differs."""

import os
from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Literal

from commands.operations.base import ViewBase
from commands.operations.declaring import About, Form, Task, operation
from commands.operations.parameters import PLAIN, SPAN, AnyPath, Month, Options, Version, span_of

if TYPE_CHECKING:
    from commands.reports.estimates.outlook import Outlook
    from commands.writers.report import Report


def _check_estimated(text: str, _name: str) -> str:
    from commands.reports.estimates.outlook import months_in

    months_in(span_of(text))
    return text


def _check_tolerance(given: str | int | Decimal, _name: str) -> str | int | Decimal:
    from commands.reports.common import arguments

    arguments.tolerance(given)
    return given


Table = Literal["lines", "costs", "unhedged", "assumptions"]
Estimated = Annotated[str, SPAN._replace(parse=_check_estimated)]
Show = Annotated[Table, About("One table.", flag="--show")]
ExplainedCharge = Annotated[str | None, About("Explain only this charge.", "CHARGE")]
Invoice = Annotated[
    AnyPath | Sequence[AnyPath],
    About("At least a charge and an amount on each line.", "FILE", label="The ISO's invoice"),
]
ChargeNames = Annotated[AnyPath | None, About("Columns invoice_charge and charge.", "FILE")]
Tolerance = Annotated[
    str | int | Decimal,
    About(
        "Pass over differences up to this.",
        "DOLLARS",
        _check_tolerance,
        label="Pass over differences up to",
        hint="In dollars.",
        place="more",
        example="0.05",
    ),
]
Assume = Annotated[
    bool,
    About(
        "Assume what the statement lacks, as estimate does.",
        label="Assume what the statement lacks, as an estimate does",
        hint="",
    ),
]


class CompanyReports(ViewBase):
    @operation(
        "estimate",
        Task.COMPANY,
        rank=1,
        examples=[
            "estimate 2026-05..2027-04",
            "estimate 2026-winter --with prices.csv --output estimate.xlsx",
            "estimate 2026-12 --explain",
        ],
    )
    def estimate(self, months: Estimated, show: Show = "lines") -> "Report":
        """Estimate months whose facts are not all in.

        Missing prices, excess, requirements and loads are assumed, each from a stated source. Facts given
        with `what_if` overrule them. Priced certifications are lines of charge bilateral. Nothing is
        recorded.
        """
        from commands.reports.estimates.tables import TABLES

        return TABLES[show](self._outlook(months), self._only)

    @operation("estimate --explain", Task.COMPANY)
    def explain_estimate(self, months: Estimated, *, charge: ExplainedCharge = None) -> "Report":
        """Show each estimated line as a tree, down to its assumptions."""
        from commands.reports.estimates.tables import explained

        return explained(self._outlook(months), self._only, self._presentation.detail(), charge)

    def _outlook(self, months: str) -> "Outlook":
        from commands.reports.estimates.outlook import Outlook, months_in

        return Outlook(self._snapshot, months_in(span_of(months)))

    @operation(
        "reconcile",
        Task.COMPANY,
        rank=4,
        examples=[
            "reconcile 2021-06 invoice.xlsx --output differences.xlsx",
            "reconcile 2021-06 invoice.xlsx --charges names.csv --remember --tolerance 0.05",
        ],
        form=Form(
            "Reconcile an invoice for {month}",
            "Compare",
            "The invoice is compared with the statement line by line, and each difference is explained.",
        ),
    )
    def reconcile(
        self,
        month: Month,
        path: Invoice,
        *,
        charges: ChargeNames = None,
        tolerance: Tolerance = 0,
        version: Version = None,
        estimate: Assume = False,
        options: Options = PLAIN,
    ) -> "Report":
        """Say why the ISO's invoice differs from the statement.

        The report's workbook has a sheet to send with a dispute. If anything differs, is missing from the
        invoice, or is extra on it, the exit status is 1, and in Python `ok` is False.
        """
        from commands.reports.common import arguments
        from commands.reports.reconcile.reconciling import reconcile

        paths = [path] if isinstance(path, str | os.PathLike) else path
        return reconcile(
            self._snapshot,
            month,
            paths,
            options,
            charges=[charges] if charges else [],
            tolerance=arguments.tolerance(tolerance),
            version=version,
            participants=self._only,
            estimate=estimate,
        )
