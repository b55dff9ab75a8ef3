"""The calculations whose results can be recorded: the auction, curves, exchange MW, LCRs and meter data."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Literal, Unpack

from commands.operations.base import LedgerBase, ViewBase
from commands.operations.declaring import GROUPS, About, Form, Route, Task, operation
from commands.operations.parameters import (
    PLAIN,
    AnyPath,
    Day,
    Month,
    Months,
    Options,
    Partial,
    Write,
    as_date,
    day_about,
)

if TYPE_CHECKING:
    from commands.reports.market.outcome import Outcome
    from commands.writers.report import Report
    from ledger.store.snapshot import Snapshot

GROUPS["curve"] = "Show and update the demand curves."


def _parse_year(given: int | str, _name: str) -> int:
    from commands.reports.common import arguments

    return arguments.year(given)


Year = Annotated[
    int | str, About("A Capability Year, by its first May: 2022.", "YEAR", _parse_year, example="2022")
]
Held = Annotated[
    Day,
    day_about(
        "The auction's day. Default: as recorded, else the eve of the month.",
        label="The auction's day",
        hint="If left blank: as recorded, else the eve of the month.",
        needs_one_month=True,
    ),
]
Awards = Annotated[bool, About("Show each offer's award.")]
Explain = Annotated[bool, About("Show each figure as a tree, down to the facts.", needs_one_month=True)]
Correct = Annotated[
    bool,
    About(
        "Let the result replace a recorded one; needs `reason`.",
        label="Let the result replace a recorded one",
        hint="This needs a reason.",
    ),
]
PriceFiles = Annotated[AnyPath, About("NYISO's zonal price files, folders or zips.", "PATH...")]
Hours = Annotated[bool, About("Show each hour in which a plant runs.")]
Period = Annotated[str, About("A Capability Period, like 2026-summer.", "PERIOD")]
SiteMonths = Annotated[str, About("A Capability Period, or a month or a range within one.", "MONTHS")]
MeterFiles = Annotated[AnyPath, About("Interval data: files, folders or zips.", "PATH...")]
By = Annotated[
    Literal["scr", "zone", "month", "hour", "gap"],
    About("A row for each SCR, zone and month, SCR and month, event hour, or gap in the data."),
]
Stamps = Annotated[
    Literal["beginning", "ending"] | None,
    About("Whether a time begins or ends its interval, where a file does not say."),
]
Unit = Annotated[
    Literal["kw", "kwh", "mw", "mwh", "w", "wh"] | None,
    About("The unit of the loads, where a file does not say."),
]


class MarketReports(ViewBase):
    # For the whole ledger only: it is worked out from everyone's offers.
    @operation(
        "auction",
        Task.MARKET,
        examples=["auction 2021-06 --with offers.csv", "auction 2021-06 --held 2021-05-26 --record"],
        route=Route(
            "/auctions/{month}", "commands.reports.market.auction:FIELDS", without=["awards", "explain"]
        ),
    )
    def auction(
        self,
        month: Months,
        *,
        held: Held = None,
        awards: Awards = False,
        explain: Explain = False,
        partial: Partial = False,
    ) -> "Report":
        """Clear a month's spot auction from its offers.

        `record_auction` writes the results and the awards, after which the month settles as any other.
        """
        from commands.reports.market.auction import auction

        day = as_date(held)
        detail = self._presentation.detail_if(explain)

        def cleared(snapshot: "Snapshot", month: str) -> "Report":
            return auction(snapshot, month, day, awards=awards, detail=detail, participants=self._only).report

        return self._over(month, cleared, partial)

    @operation("curve show", Task.MARKET, examples=["curve show 2021-06"])
    def curves(self, month: Months, *, partial: Partial = False) -> "Report":
        """Show a month's curves, in ICAP and UCAP terms."""
        from commands.reports.market.curves import show_curves

        return self._shared_over(month, show_curves, partial)

    @operation("curve revenue", Task.MARKET, examples=["curve revenue 2022 prices/ --record"])
    def revenue(
        self, year: Year, *paths: PriceFiles, hours: Hours = False, options: Options = PLAIN
    ) -> "Report":
        """Run the net revenue model on price files.

        It needs day-ahead and real-time prices for the 36 months to the 31 August before the year.
        `record_revenue` writes each plant's result as net_revenue, with the files' hashes.
        """
        from commands.reports.market.revenue import RevenueModel

        return RevenueModel(int(year), paths, options, hourly=hours).run(self._snapshot).report

    @operation(
        "curve update",
        Task.MARKET,
        examples=["curve update 2022 --explain", "curve update 2022 --record"],
        route=Route(
            "/curve-updates/{year}", "commands.reports.market.curves:UPDATE_FIELDS", without=["explain"]
        ),
    )
    def curve_update(self, year: Year, *, explain: Explain = False) -> "Report":
        """Work out a year's curves by the annual update.

        `record_curve_update` writes them as demand_curve.
        """
        from commands.reports.market.curves import update_curves

        return update_curves(self._snapshot, int(year), self._presentation.detail_if(explain)).report

    @operation(
        "exchange",
        Task.MARKET,
        examples=["exchange 2021-06 --record"],
        route=Route("/exchanges/{month}", "commands.reports.market.exchange:FIELDS", without=["explain"]),
    )
    def exchange(self, month: Months, *, explain: Explain = False, partial: Partial = False) -> "Report":
        """Work out a month's Locality Exchange MW.

        `record_exchange` writes the month's own requirement row, with these as its exchange_mw.
        """
        from commands.reports.market.exchange import exchange

        detail = self._presentation.detail_if(explain)
        return self._over(month, lambda snapshot, month: exchange(snapshot, month, detail).report, partial)

    @operation(
        "lcr",
        Task.MARKET,
        examples=["lcr 2024 --explain", "lcr 2024 --record"],
        route=Route("/lcrs/{year}", "commands.reports.market.lcr:FIELDS", without=["explain"]),
    )
    def lcr(self, year: Year, *, explain: Explain = False) -> "Report":
        """Find a year's LCRs of least total cost.

        It needs NYCA's requirement, and the year's lcr_run, lcr_cost, lcr_limit and lcr_excess. `record_lcr`
        writes each Locality's requirement_pct for both periods.
        """
        from commands.reports.market.lcr import lcr

        return lcr(self._snapshot, int(year), self._presentation.detail_if(explain)).report

    @operation(
        "meter",
        Task.COMPANY,
        examples=["meter 2026-summer meter.csv", "meter 2026-summer meters/ --by zone --record"],
    )
    def meter(
        self,
        period: Period,
        *paths: MeterFiles,
        by: By = "scr",
        stamps: Stamps = None,
        unit: Unit = None,
        explain: Explain = False,
        options: Options = PLAIN,
    ) -> "Report":
        """Work out what SCRs delivered, and the dollars exposed.

        It needs the period's scr_enrollment, scr_event and sales, and scr_peak_hour for ACLs. A utility's
        download is matched by the accounts in scr_site. `record_meter` writes each reduction, each month's
        greatest load and each ACL, with the files' hashes but not their intervals.
        """
        from commands.readers.meter.hourly_loads import MeterOptions
        from commands.reports.meter.metering import Metering

        detail = self._presentation.detail_if(explain)
        metering = Metering(period, paths, MeterOptions(options, stamps, unit), by, detail)
        return metering.run(self._snapshot, self._only).report

    @operation(
        "sites",
        Task.COMPANY,
        examples=["sites 2021-summer", "sites 2021-06 --output sites.xlsx"],
        route=Route("/sites/{months}", "commands.reports.meter.standing:FIELDS"),
    )
    def sites(self, months: SiteMonths) -> "Report":
        """Rank SCRs, worst first, and show each one's revenue.

        A site is ranked by what it delivered over what it declared, from the reductions that `record_meter`
        has recorded. Sales by zone are shared among the sites, which is our reading.
        """
        from commands.reports.meter.standing import standing

        return standing(self._snapshot, months, self._only)


class MarketWrites(LedgerBase):
    @operation(
        "auction --record",
        Task.MARKET,
        form=Form(
            "Record the spot auction of {month}",
            "Record",
            "The offers are cleared against the demand curves, and the prices and awards are recorded.",
            without=["awards", "explain"],
        ),
    )
    def record_auction(
        self,
        month: Month,
        *,
        held: Held = None,
        awards: Awards = False,
        explain: Explain = False,
        correct: Correct = False,
        **write: Unpack[Write],
    ) -> "Report":
        """Clear a month's spot auction, and record its results and awards."""
        from commands.reports.market.auction import auction

        work = functools.partial(
            auction,
            month=month,
            held=as_date(held),
            awards=awards,
            detail=self._presentation.detail_if(explain),
            participants=self._presentation.participants,
        )
        return self._record("auction", work, correct, write)

    @operation("curve revenue --record", Task.MARKET)
    def record_revenue(
        self,
        year: Year,
        *paths: PriceFiles,
        hours: Hours = False,
        correct: Correct = False,
        options: Options = PLAIN,
        **write: Unpack[Write],
    ) -> "Report":
        """Run the net revenue model on NYISO's price files, and record its result."""
        from commands.reports.market.revenue import RevenueModel

        model = RevenueModel(int(year), paths, options, hourly=hours)
        model.load(self._store.snapshot())
        return self._record("curve revenue", model.run, correct, write)

    @operation(
        "curve update --record",
        Task.MARKET,
        form=Form("Record the demand curves of {year}", "Record", without=["explain"]),
    )
    def record_curve_update(
        self, year: Year, *, explain: Explain = False, correct: Correct = False, **write: Unpack[Write]
    ) -> "Report":
        """Work out a year's demand curves by the annual update, and record them."""
        from commands.reports.market.curves import update_curves

        work = functools.partial(update_curves, year=int(year), detail=self._presentation.detail_if(explain))
        return self._record("curve update", work, correct, write)

    @operation(
        "exchange --record",
        Task.MARKET,
        form=Form("Record the Locality Exchange MW of {month}", "Record", without=["explain"]),
    )
    def record_exchange(
        self, month: Month, *, explain: Explain = False, correct: Correct = False, **write: Unpack[Write]
    ) -> "Report":
        """Work out a month's Locality Exchange MW, and record them in its own requirement row."""
        from commands.reports.market.exchange import exchange

        work = functools.partial(exchange, month=month, detail=self._presentation.detail_if(explain))
        return self._record("exchange", work, correct, write)

    @operation(
        "lcr --record", Task.MARKET, form=Form("Record the LCRs of {year}", "Record", without=["explain"])
    )
    def record_lcr(
        self, year: Year, *, explain: Explain = False, correct: Correct = False, **write: Unpack[Write]
    ) -> "Report":
        """Find a year's LCRs of least total cost, and record them for both periods."""
        from commands.reports.market.lcr import lcr

        work = functools.partial(lcr, year=int(year), detail=self._presentation.detail_if(explain))
        return self._record("lcr", work, correct, write)

    @operation("meter --record", Task.COMPANY)
    def record_meter(
        self,
        period: Period,
        *paths: MeterFiles,
        by: By = "scr",
        stamps: Stamps = None,
        unit: Unit = None,
        explain: Explain = False,
        correct: Correct = False,
        options: Options = PLAIN,
        **write: Unpack[Write],
    ) -> "Report":
        """Record what SCRs' interval data come to, with the files' hashes."""
        from commands.readers.meter.hourly_loads import MeterOptions
        from commands.reports.meter.metering import Metering

        detail = self._presentation.detail_if(explain)
        metering = Metering(period, paths, MeterOptions(options, stamps, unit), by, detail)
        metering.load(self._store.snapshot())
        work = functools.partial(metering.run, participants=self._presentation.participants)
        return self._record("meter", work, correct, write)

    def _record(
        self, action: str, work: "Callable[[Snapshot], Outcome]", correct: bool, write: Write
    ) -> "Report":
        from commands.actions.results import record_outcome

        return record_outcome(self._store, action, work, self._stamp(write), correct)
