"""What a company will owe."""

from typing import TYPE_CHECKING, Annotated, Literal

from commands.operations.base import ViewBase
from commands.operations.declaring import About, Task, operation
from commands.operations.parameters import SPAN, span_of

if TYPE_CHECKING:
    from commands.reports.estimates.outlook import Outlook
    from commands.writers.report import Report


def _check_estimated(text: str, _name: str) -> str:
    from commands.reports.estimates.outlook import months_in

    months_in(span_of(text))
    return text


Table = Literal["lines", "costs", "unhedged", "assumptions"]
Estimated = Annotated[str, SPAN._replace(parse=_check_estimated)]
Show = Annotated[Table, About("One table.", flag="--show")]
ExplainedCharge = Annotated[str | None, About("Explain only this charge.", "CHARGE")]


class EstimateReports(ViewBase):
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
