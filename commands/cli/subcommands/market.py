"""The spot auction, its demand curves, and Locality Exchange MW."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from commands.cli.app import command, group
from commands.cli.options import DepthOption, FullOption, Opened, Question, Write
from commands.cli.ranges import MonthsArgument, Ranging
from ledger.messages import Message

if TYPE_CHECKING:
    from commands.reports.common.ranges import Months
    from commands.reports.explain.explain import Detail
    from commands.reports.market.outcome import Outcome
    from ledger.store.snapshot import Snapshot

YearArgument = Annotated[str, Argument(metavar="YEAR", help="A Capability Year, by its first May: 2022.")]


@dataclass
class Recording(Write):
    record: Annotated[bool, Option("--record", help="Record the result as one batch.")] = False
    correct: Annotated[
        bool, Option("--correct", help="Let the result replace a recorded one; needs --reason.")
    ] = False

    def check(self, question: Question) -> None:
        from commands.actions.pipeline.writes import require_reason
        from ledger.errors import UsageError

        if self.record and (question.what_if or question.as_of is not None):
            raise UsageError(
                Message(
                    "conflicting_arguments",
                    "--record works from the ledger as it stands, so not with --with or --as-of",
                )
            )
        flags = ("--correct", "--reason", "--actor", "--recorded-at", "--dry-run")
        given = (self.correct, self.reason, self.actor, self.recorded_at, self.dry_run)
        if not self.record and (stray := [flag for flag, on in zip(flags, given, strict=True) if on]):
            raise UsageError(Message("conflicting_arguments", f"{stray[0]} goes with --record"))
        if self.correct:
            require_reason(self.stamp(), "--correct")

    def finish(self, v: Opened, action: str, work: "Callable[[Snapshot], Outcome]") -> None:
        from commands.actions.results import record_outcome

        if self.record:
            v.show(record_outcome(v.store, action, work, self.stamp(), self.correct))
        else:
            v.show(work(v.snapshot).report)

    def finish_months(
        self,
        v: Opened,
        action: str,
        months: "Months",
        ranging: Ranging,
        work: "Callable[[Snapshot, str], Outcome]",
    ) -> None:
        from commands.reports.common.joining import over_months

        if self.record:
            self.finish(v, action, lambda snapshot: work(snapshot, months.each[0]))
        else:
            v.show(over_months(months, lambda month: work(v.snapshot, month).report, partial=ranging.partial))


@dataclass
class Explaining:
    explain: Annotated[bool, Option("--explain", help="Show each figure as a tree, down to the facts.")] = (
        False
    )
    full: FullOption = False
    depth: DepthOption = None

    def detail(self, question: Question) -> "Detail | None":
        from ledger.errors import UsageError

        if not self.explain and (self.full or self.depth is not None):
            raise UsageError(Message("conflicting_arguments", "--full and --depth go with --explain"))
        return question.detail(self.full, self.depth) if self.explain else None


@command("auction", "auction 2021-06 --with offers.csv", "auction 2021-06 --held 2021-05-26 --record")
def auction(
    months: MonthsArgument,
    *,
    held: Annotated[
        str | None,
        Option(metavar="DATE", help="The auction's day. Default: as recorded, else the eve of the month."),
    ] = None,
    awards: Annotated[bool, Option("--awards", help="Show each offer's award.")] = False,
    explaining: Explaining,
    ranging: Ranging,
    question: Question,
    recording: Recording,
) -> None:
    """Clear a month's spot auction from its offers.

    --record writes the results and the awards, after which the month settles as any other.
    """
    from commands.reports.common import arguments
    from commands.reports.common.ranges import months_named
    from commands.reports.market.auction import auction

    wanted, day, detail = months_named(months), arguments.day(held, "held"), explaining.detail(question)
    wanted.refuse_over_several(held=day, explain=detail, record=recording.record)
    recording.check(question)
    with question.opened() as v:
        work = partial(auction, held=day, awards=awards, detail=detail, participants=v.participants)
        recording.finish_months(v, "auction", wanted, ranging, work)


curve = group("curve", "Show and update the demand curves.")


@command("show", "curve show 2021-06", parent=curve)
def show(months: MonthsArgument, ranging: Ranging, question: Question) -> None:
    """Show a month's curves, in ICAP and UCAP terms."""
    from commands.reports.common.ranges import months_named
    from commands.reports.market.curves import show_curves

    ranging.show(question, months_named(months), show_curves)


@command("revenue", "curve revenue 2022 prices/ --record", parent=curve)
def revenue(
    year: YearArgument,
    paths: Annotated[
        list[str], Argument(metavar="PATH...", help="NYISO's zonal price files, folders or zips.")
    ],
    *,
    hours: Annotated[bool, Option("--hours", help="Show each hour in which a plant runs.")] = False,
    question: Question,
    recording: Recording,
) -> None:
    """Run the net revenue model on price files.

    It needs day-ahead and real-time prices for the 36 months to the 31 August before the year. --record
    writes each plant's result as net_revenue, with the files' hashes.
    """
    from commands.reports.common import arguments
    from commands.reports.market.revenue import RevenueModel

    model = RevenueModel(arguments.year(year), paths, question.options(), hourly=hours)
    recording.check(question)
    with question.opened() as v:
        model.load(v.snapshot)
        recording.finish(v, "curve revenue", model.run)


@command("update", "curve update 2022 --explain", "curve update 2022 --record", parent=curve)
def update(year: YearArgument, explaining: Explaining, question: Question, recording: Recording) -> None:
    """Work out a year's curves by the annual update.

    --record writes them as demand_curve.
    """
    from commands.reports.common import arguments
    from commands.reports.market.curves import update_curves

    number, detail = arguments.year(year), explaining.detail(question)
    recording.check(question)
    with question.opened() as v:
        recording.finish(v, "curve update", lambda snapshot: update_curves(snapshot, number, detail))


@command("exchange", "exchange 2021-06 --record")
def exchange(
    months: MonthsArgument, explaining: Explaining, ranging: Ranging, question: Question, recording: Recording
) -> None:
    """Work out a month's Locality Exchange MW.

    --record writes the month's own requirement row, with these as its exchange_mw.
    """
    from commands.reports.common.ranges import months_named
    from commands.reports.market.exchange import exchange

    wanted, detail = months_named(months), explaining.detail(question)
    wanted.refuse_over_several(explain=detail, record=recording.record)
    recording.check(question)
    with question.opened() as v:
        recording.finish_months(v, "exchange", wanted, ranging, partial(exchange, detail=detail))
