"""Why the ISO's bill differs."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any

from commands.operations.base import ViewBase
from commands.operations.declaring import About, Form, Task, operation
from commands.operations.parameters import PLAIN, AnyPath, Month, Options, Version

if TYPE_CHECKING:
    from commands.writers.report import Report


def _check_tolerance(given: str | int | Decimal, _name: str) -> str | int | Decimal:
    from commands.reports.common import arguments

    arguments.tolerance(given)
    return given


Invoice = Annotated[
    AnyPath | Iterable[Any],  # in Python, a dataframe or rows too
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

PassOver = Annotated[
    Sequence[str],
    About(
        "A line that is not for capacity, by its name on the invoice.",
        "NAME",
        label="Lines that are not for capacity",
        hint="By their names on the invoice. Energy, transmission and the like need no naming.",
        place="more",
    ),
]


class ReconcileReports(ViewBase):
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
        pass_over: PassOver = (),
        options: Options = PLAIN,
    ) -> "Report":
        """Say why the ISO's invoice differs from the statement.

        An invoice for part of a month is compared with that share, and a true-up with its month's change.
        Lines for energy and other markets are listed and passed over. The report's workbook has a sheet to
        send with a dispute. If anything differs, is missing from the invoice, is extra on it, or cannot be
        checked, the exit status is 1, and in Python `ok` is False.
        """
        from commands.readers.given import as_paths
        from commands.reports.common import arguments
        from commands.reports.reconcile.reconciling import reconcile

        paths = as_paths(path, "path")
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
            pass_over=pass_over,
        )
