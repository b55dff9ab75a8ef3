"""What a participant will owe over a Capability Year, and on which assumptions."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from typing import Any

from fastapi import APIRouter, Response

from commands.web import parameters as p
from commands.web.pages.bars import Bars, stacked
from commands.web.pages.page import Pinned
from commands.web.views import summaries
from commands.writers.report import Report
from ledger.calendar import Span, day_of, month_of, months_from, year_of, year_span
from ledger.charges import BILATERAL
from ledger.lookup import ALWAYS
from ledger.store.batches import now

router = APIRouter()

PARTS = {
    BILATERAL: ("Bilateral", "colour-1"),
    "actual": ("ISO, actual", "colour-0"),
    "estimated": ("ISO, estimated", "colour-0 estimated"),
}


@router.get("/estimate")
def estimate(page: Pinned, view: p.Viewed, who: p.Who, span: p.Year) -> Response:
    """By default, the last Capability Year that the ledger has anything of."""
    years = sorted({year_of(row["month"]) for row in summaries.months(view)})
    if span == ALWAYS:
        span = year_span(max(years, default=year_of(month_of(day_of(view.recorded_at or now())))))
    reports = view.estimate(who, span)
    months = "..".join(span)
    costed = {row["month"] for row in reports["costs"]}
    lacks_inputs = view.whole and any("left out" in text for text in reports["costs"].warnings)

    def table(name: str, *hidden: str, minor: tuple[str, ...] = (), **links: Any) -> Any:
        path = f"/estimates/{months}{'' if name == 'lines' else f'/{name}'}"
        report = reports[name] if name == "costs" else replace(reports[name], group="month", warnings=())
        return page.table(
            replace(report, group=None) if name == "costs" else report,
            page.downloads(path, participant=who),
            links,
            hidden=("participant", *hidden),
            minor=minor,
            paging=None,
        )

    def why(row: dict[str, Any]) -> str:
        return page.link(f"/estimate/{row['month']}", participant=who)

    return page.render(
        "estimate",
        f"Estimate for {who}",
        section="Participants",
        who=who,
        months=months,
        year=year_of(span[0]),
        years=sorted({*years, year_of(span[0]), *(year + 1 for year in years[-1:])}),
        left_out=[m for m in months_from(*span) if m not in costed] if lacks_inputs else [],
        chart=_chart(reports["lines"], span),
        costs=table("costs", minor=("load_mw", "iso", BILATERAL), amount=why),
        unhedged=table("unhedged", minor=("price", "per_dollar_on_curve")),
        assumptions=table("assumptions", "kind", "column", minor=("unit",)),
        lines=table("lines", minor=("ref", "price", "basis"), amount=why),
    )


@router.get("/estimate/{month}")
def explained(page: Pinned, view: p.Viewed, month: p.Month, who: p.Who, full: bool = False) -> Response:
    return page.render(
        "estimate_explained",
        f"Estimate for {who}, {month}",
        section="Participants",
        back=page.link("/estimate", participant=who, year=year_of(month)),
        report=view.explaining.estimate_explained(who, month, fold=not full),
    )


def _chart(lines: Report, span: Span) -> Bars | None:
    amounts: dict[str, dict[str, Decimal]] = {part: defaultdict(Decimal) for part in PARTS}
    for line in lines:
        amounts[BILATERAL if line["charge"] == BILATERAL else line["basis"]][line["month"]] += line["amount"]
    return stacked("Cost by month", months_from(*span), [(*PARTS[part], amounts[part]) for part in PARTS])
