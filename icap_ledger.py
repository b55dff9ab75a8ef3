"""The Python API of icap-ledger. Only the names in `__all__` are public.

with Ledger("ledger.db") as ledger:
    ledger.import_files("june/")
    for line in ledger.view(as_of=1).statement("2021-06"):
        print(line["participant"], line["charge"], line["amount"])
"""

from _icap_start import refuse_hidden_packages

refuse_hidden_packages()

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, TypedDict, Unpack

from commands.actions import approvals, backup, billing
from commands.actions import facts as importing
from commands.actions.disputes import deciding, raising
from commands.actions.disputes.claiming import Corrections
from commands.actions.statements import closing, upgrading
from commands.actions.statements.strictness import Strictness
from commands.readers.formats.frames import frames_of
from commands.readers.options import ReadOptions
from commands.readers.questions import Choice, Question, Unanswered
from commands.reports import status
from commands.reports.audit import auditing
from commands.reports.billing import invoice, invoices, journal
from commands.reports.checks.report import check
from commands.reports.common import arguments
from commands.reports.common.arguments import When
from commands.reports.common.participants import registered
from commands.reports.common.ranges import months_named
from commands.reports.disputes import effects, steps
from commands.reports.estimates import outlook, tables
from commands.reports.explain import diff, explain
from commands.reports.facts import facts, recipes
from commands.reports.import_plan.what_if import what_if as with_files
from commands.reports.preview import proposals
from commands.reports.ranges.monthly import Monthly
from commands.reports.ranges.sharing import Work
from commands.reports.reconcile import reconciling as reconcile
from commands.reports.statements import deficiencies, obligations, rebates
from commands.writers.report import Report
from commands.writers.tables.formats import render
from ledger.errors import InputError, LedgerError, Problem, SettlementError, StoreError, UsageError
from ledger.store.batches import Stamp
from ledger.store.location import default_location, refuse_as_output
from ledger.store.published import LedgerApplication
from ledger.store.store import Store

if TYPE_CHECKING:
    from commands.reports.market.outcome import Outcome
    from ledger.store.snapshot import Snapshot

__all__ = [
    "Choice",
    "InputError",
    "Ledger",
    "LedgerApplication",
    "LedgerError",
    "Problem",
    "Question",
    "ReadOptions",
    "Report",
    "SettlementError",
    "StoreError",
    "Unanswered",
    "UsageError",
    "View",
    "render",
    "verify",
]

_Path = str | os.PathLike[str]
_Stamps = Literal["beginning", "ending"] | None
_LoadUnit = Literal["kw", "kwh", "mw", "mwh", "w", "wh"] | None
_PLAIN = ReadOptions()


class _Write(TypedDict, total=False):
    reason: str
    actor: str
    recorded_at: When
    dry_run: bool


def _strictness(strict: bool | None, accept: Sequence[str]) -> Strictness:
    return Strictness(strict, [accept] if isinstance(accept, str) else list(accept))


def _stamp(given: _Write) -> Stamp:
    if unknown := given.keys() - _Write.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    when = arguments.moment(given.get("recorded_at"), "recorded_at")
    return Stamp(given.get("reason"), given.get("actor"), when, given.get("dry_run", False))


def _names(given: str | Sequence[str]) -> Sequence[str]:
    return [given] if isinstance(given, str) else given


def _detail(wanted: bool) -> explain.Detail | None:
    return explain.Detail() if wanted else None


def verify(path: _Path, *sources: _Path, key: _Path | None = None) -> Report:
    """Check an evidence pack or an export, with no ledger. Any failure makes the report's `ok` False."""
    from commands.reports.audit.evidence import verifying

    return verifying.verify(Path(path), Path(key) if key else None, sources)


class Ledger:
    """A SQLite path or a PostgreSQL URL; by default $ICAP_LEDGER, else ledger.db.

    Each write is one batch, takes `reason`, `actor`, `recorded_at` and `dry_run`, and gives a report whose
    `batch` is None if nothing was recorded.
    """

    def __init__(self, location: _Path | None = None) -> None:
        self._store = Store(default_location() if location is None else os.fspath(location))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.disconnect()

    def disconnect(self) -> None:
        self._store.close()

    def view(
        self,
        as_of: When | int = None,
        *,
        participant: str | Sequence[str] = (),
        what_if: Sequence[_Path] = (),
        options: ReadOptions = _PLAIN,
    ) -> "View":
        """The reports, as known at a batch, date or time; by default, at the last batch."""
        return View(self._store, as_of, participant, what_if, options)

    def import_files(
        self,
        *paths: _Path,
        correct: bool = False,
        carry: bool = False,
        replace: bool = False,
        from_day: str | date | None = None,
        options: ReadOptions = _PLAIN,
        **write: Unpack[_Write],
    ) -> Report:
        """With `replace`, the files hold the company's whole list of deals or customers as of `from_day`."""
        return importing.import_files(
            self._store,
            paths,
            _stamp(write),
            options,
            correct=correct,
            carry=carry,
            replace=replace,
            as_of=arguments.day(from_day, "from_day"),
        )

    def import_frames(
        self,
        tables: Mapping[str, Any],
        *,
        correct: bool = False,
        carry: bool = False,
        replace: bool = False,
        from_day: str | date | None = None,
        options: ReadOptions = _PLAIN,
        **write: Unpack[_Write],
    ) -> Report:
        """Dataframes, Arrow tables or lists of dicts, each under a name like a file's: best, its kind."""
        return self.import_files(
            *frames_of(tables),
            correct=correct,
            carry=carry,
            replace=replace,
            from_day=from_day,
            options=options,
            **write,
        )

    def void(self, kind: str, *key: str, carry: bool = False, **write: Unpack[_Write]) -> Report:
        return importing.void(self._store, kind, key, _stamp(write), carry=carry)

    def close(
        self,
        month: str,
        *,
        date: str | date | None = None,
        strict: bool | None = None,
        accept: Sequence[str] = (),
        **write: Unpack[_Write],
    ) -> Report:
        """Issue version 1 of a month. (`disconnect` is what lets go of the database.)"""
        return closing.close(
            self._store,
            arguments.month(month),
            _stamp(write),
            arguments.day(date, "date"),
            _strictness(strict, accept),
        )

    def resettle(
        self,
        month: str | None = None,
        *,
        date: str | date | None = None,
        interest: bool = False,
        strict: bool | None = None,
        accept: Sequence[str] = (),
        **write: Unpack[_Write],
    ) -> Report:
        """Without a month, every closed month that has changed."""
        month, day = None if month is None else arguments.month(month), arguments.day(date, "date")
        return closing.resettle(
            self._store, month, _stamp(write), day, interest=interest, strictness=_strictness(strict, accept)
        )

    def bill(
        self,
        *,
        date: str | date | None = None,
        due: str | date | None = None,
        issuer: str | None = None,
        **write: Unpack[_Write],
    ) -> Report:
        """Issue a numbered invoice to each participant, for every version not yet billed."""
        return billing.bill(
            self._store, _stamp(write), arguments.day(date, "date"), arguments.day(due, "due"), issuer
        )

    def upgrade(self, from_month: str | None = None, **write: Unpack[_Write]) -> Report:
        """Move to the latest edition of the rules; by default, from the month after the last closed one."""
        start = None if from_month is None else arguments.month(from_month)
        return upgrading.upgrade(self._store, start, _stamp(write))

    def open_dispute(
        self,
        id: str,
        *paths: _Path,
        void: Sequence[Sequence[str]] = (),
        auctions: Sequence[str] = (),
        carry: bool = False,
        by: str | None = None,
        parties: Sequence[str] = (),
        on: str | date | None = None,
        options: ReadOptions = _PLAIN,
        **write: Unpack[_Write],
    ) -> Report:
        """Each of `void` is a kind and its key, like `("load_shift", "LS-1")`."""
        corrections, day = Corrections(paths, void, auctions, options, carry), arguments.day(on, "on")
        return raising.open_dispute(self._store, id, corrections, _stamp(write), by, _names(parties), day)

    def amend_dispute(
        self,
        id: str,
        *paths: _Path,
        void: Sequence[Sequence[str]] = (),
        auctions: Sequence[str] = (),
        carry: bool = False,
        parties: Sequence[str] = (),
        options: ReadOptions = _PLAIN,
        **write: Unpack[_Write],
    ) -> Report:
        corrections = Corrections(paths, void, auctions, options, carry)
        return raising.amend(self._store, id, corrections, _stamp(write), _names(parties))

    def reply_to_dispute(
        self, id: str, *, by: str, on: str | date | None = None, **write: Unpack[_Write]
    ) -> Report:
        """`reason` is the reply."""
        return raising.reply(self._store, id, _stamp(write), by, arguments.day(on, "on"))

    def uphold_dispute(
        self,
        id: str,
        *amended: _Path,
        void: Sequence[Sequence[str]] = (),
        auctions: Sequence[str] = (),
        carry: bool = False,
        options: ReadOptions = _PLAIN,
        date: str | date | None = None,
        interest: bool = False,
        by: str | None = None,
        on: str | date | None = None,
        strict: bool | None = None,
        accept: Sequence[str] = (),
        **write: Unpack[_Write],
    ) -> Report:
        """`by` and `on` say who made the ruling, and when."""
        day, ruled = arguments.day(date, "date"), deciding.Ruled(by, arguments.day(on, "on"))
        corrections, checks = (
            Corrections(amended, void, auctions, options, carry),
            _strictness(strict, accept),
        )
        return deciding.uphold(self._store, id, corrections, _stamp(write), day, interest, ruled, checks)

    def deny_dispute(
        self, id: str, *, by: str | None = None, on: str | date | None = None, **write: Unpack[_Write]
    ) -> Report:
        return deciding.deny(self._store, id, _stamp(write), deciding.Ruled(by, arguments.day(on, "on")))

    def approve(self, id: int | str, **write: Unpack[_Write]) -> Report:
        """Do someone else's proposal afresh. A write that waits gives its row of `View.proposals`."""
        return approvals.approve(self._store, id, _stamp(write))

    def reject(self, id: int | str, *, withdraw: bool = False, **write: Unpack[_Write]) -> Report:
        return approvals.reject(self._store, id, _stamp(write), withdraw=withdraw)

    def record_auction(
        self, month: str, *, held: str | date | None = None, correct: bool = False, **write: Unpack[_Write]
    ) -> Report:
        """Clear a month's spot auction, and record its results and awards."""
        from commands.reports.market.auction import auction

        work = partial(auction, month=arguments.month(month), held=arguments.day(held, "held"))
        return self._record("auction", work, correct, write)

    def record_revenue(
        self,
        year: int | str,
        *paths: _Path,
        correct: bool = False,
        options: ReadOptions = _PLAIN,
        **write: Unpack[_Write],
    ) -> Report:
        """Run the net revenue model on NYISO's price files, and record its result."""
        from commands.reports.market.revenue import RevenueModel

        model = RevenueModel(arguments.year(year), paths, options)
        model.load(self._store.snapshot())
        return self._record("curve revenue", model.run, correct, write)

    def record_curve_update(
        self, year: int | str, *, correct: bool = False, **write: Unpack[_Write]
    ) -> Report:
        from commands.reports.market.curves import update_curves

        return self._record("curve update", partial(update_curves, year=arguments.year(year)), correct, write)

    def record_exchange(self, month: str, *, correct: bool = False, **write: Unpack[_Write]) -> Report:
        from commands.reports.market.exchange import exchange

        return self._record("exchange", partial(exchange, month=arguments.month(month)), correct, write)

    def record_lcr(self, year: int | str, *, correct: bool = False, **write: Unpack[_Write]) -> Report:
        from commands.reports.market.lcr import lcr

        return self._record("lcr", partial(lcr, year=arguments.year(year)), correct, write)

    def record_meter(
        self,
        period: str,
        *paths: _Path,
        stamps: _Stamps = None,
        unit: _LoadUnit = None,
        correct: bool = False,
        options: ReadOptions = _PLAIN,
        **write: Unpack[_Write],
    ) -> Report:
        """Record what SCRs' interval data come to, with the files' hashes."""
        from commands.readers.meter.hourly_loads import MeterOptions
        from commands.reports.meter.metering import Metering

        metering = Metering(period, paths, MeterOptions(options, stamps, unit))
        metering.load(self._store.snapshot())
        return self._record("meter", metering.run, correct, write)

    def record_published(self, months: str | None = None, **write: Unpack[_Write]) -> Report:
        """Record the published figures that the ledger lacks. It can start a ledger."""
        from commands.actions.results import record_published

        return record_published(self._store, arguments.span(months), _stamp(write))

    def _record(
        self, action: str, work: "Callable[[Snapshot], Outcome]", correct: bool, write: _Write
    ) -> Report:
        from commands.actions.results import record_outcome

        return record_outcome(self._store, action, work, _stamp(write), correct)

    def audit(self, *, expect: str | None = None) -> Report:
        """A broken chain raises StoreError; any other difference makes the report's `ok` False."""
        return auditing.audit(self._store, expect)

    def export(self, path: _Path, *, key: _Path | None = None) -> Report:
        """With a private key, its signature goes beside it, in a file that ends in .sig."""
        if key is None:
            return backup.export(self._store, Path(path))
        from commands.actions.signing import signed_export

        return signed_export(self._store, Path(path), Path(key))

    def restore(self, path: _Path) -> Report:
        return backup.restore(self._store, Path(path))

    def events(self, after: int = 0, *, follow: bool = False) -> Iterator[dict[str, Any]]:
        """What was recorded after a batch. With `follow`, it then waits for each new batch."""
        from commands.reports.facts.feed import feed

        return (record for records in feed(self._store, after, follow=follow) for record in records)

    def sync(self, target: _Path, *, rebuild: bool = False) -> Report:
        """Bring the SQL tables in another database up to date."""
        from commands.actions.sync.running import sync

        (report,) = sync(self._store, os.fspath(target), rebuild=rebuild)
        return report

    def application(self) -> LedgerApplication:
        """The log, for the eventsourcing library's subscriptions and followers. Close it after use."""
        return LedgerApplication({"ICAP_LEDGER": self._store.location})


class View:
    """The reports at one batch, from `Ledger.view`. Later batches never change what it gives."""

    def __init__(
        self,
        store: Store,
        as_of: When | int,
        participant: str | Sequence[str],
        what_if: Sequence[_Path],
        options: ReadOptions = _PLAIN,
    ) -> None:
        self._store = store
        self._snapshot, self._warnings = store.snapshot(arguments.as_of(as_of, "as_of")), list[str]()
        if what_if:
            paths = [what_if] if isinstance(what_if, str | os.PathLike) else what_if
            self._snapshot, self._warnings = with_files(self._snapshot, paths, options)
        self._only = registered(
            self._snapshot, [participant] if isinstance(participant, str) else participant or ()
        )
        self.batch = self._snapshot.batch
        self._today = steps.day_asked(self._snapshot, arguments.as_of(as_of, "as_of"))

    def _narrowed(self, report: Report) -> Report:
        return replace(report.only(self._only), warnings=[*self._warnings, *report.warnings])

    def facts(self, kind: str, month: str | None = None) -> Report:
        return self._narrowed(facts.facts(self._snapshot, kind, arguments.span(month)))

    def history(self, kind: str, *key: str) -> Report:
        return self._narrowed(facts.history(self._snapshot, kind, key))

    def log(self) -> Report:
        return facts.log(self._snapshot)

    def recipe(self, batch: int, file: _Path | None = None) -> str:
        """Give the recipe by which a batch read a file, as TOML for `ReadOptions(recipe_text=...)`."""
        return recipes.recorded_recipe(self._snapshot, batch, None if file is None else os.fspath(file))

    def _over(self, months: str, work: Work, partial: bool) -> Report:
        return self._narrowed(Monthly(self._snapshot, self._only, partial).report(months_named(months), work))

    def requirements(self, month: str, *, partial: bool = False) -> Report:
        return self._over(month, obligations.requirements, partial)

    def obligations(self, month: str, *, partial: bool = False) -> Report:
        return self._over(month, obligations.obligations, partial)

    def statement(
        self, month: str, *, version: int | None = None, issued: bool = False, partial: bool = False
    ) -> Report:
        """`month` may be a period or a range, as in the other monthly reports.

        `issued` gives each month's last version. `partial` leaves out months that cannot be settled.
        """
        monthly = Monthly(self._snapshot, self._only, partial)
        return self._narrowed(monthly.statement(months_named(month), version, issued=issued))

    def deficiencies(self, month_or_period: str, *, partial: bool = False) -> Report:
        return self._over(month_or_period, deficiencies.deficiencies, partial)

    def rebates(self, month: str, *, through: str | date | None = None, partial: bool = False) -> Report:
        day = arguments.day(through, "through")
        return self._over(month, lambda snapshot, m: rebates.rebates(snapshot, m, day, self._only), partial)

    def explain(
        self, month: str, participant: str, *, charge: str | None = None, version: int | None = None
    ) -> Report:
        """The report's `document` holds the trees."""
        month = arguments.month(month)
        return self._narrowed(
            explain.explain(self._snapshot, month, participant, charge=charge, version=version)
        )

    def diff(self, month: str, start: str | int | None = None, end: str | int | None = None) -> Report:
        return self._narrowed(diff.diff(self._store, self._snapshot, arguments.month(month), start, end))

    def reconcile(
        self,
        month: str,
        path: _Path,
        *,
        charges: _Path | None = None,
        tolerance: str | int | Decimal = 0,
        version: int | None = None,
        estimate: bool = False,
        options: ReadOptions = _PLAIN,
    ) -> Report:
        report = reconcile.reconcile(
            self._snapshot,
            arguments.month(month),
            [path],
            options,
            charges=[charges] if charges else [],
            tolerance=arguments.tolerance(tolerance),
            version=version,
            participants=self._only,
            estimate=estimate,
        )
        return self._narrowed(report)

    def check(self, months: str, *, version: int | None = None) -> Report:
        """What looks wrong, or what stood when a version was issued. `ok` is False if any is an error."""
        return self._narrowed(check(self._snapshot, arguments.span(months), version, self._only))

    def estimate(
        self, months: str, show: Literal["lines", "costs", "unhedged", "assumptions"] = "lines"
    ) -> Report:
        """A month, a period or a range, with stated assumptions in place of missing facts."""
        made = outlook.Outlook(self._snapshot, outlook.months_in(arguments.span(months)))
        return self._narrowed(tables.TABLES[show](made, self._only))

    def explain_estimate(self, months: str, *, charge: str | None = None) -> Report:
        made = outlook.Outlook(self._snapshot, outlook.months_in(arguments.span(months)))
        return self._narrowed(tables.explained(made, self._only, explain.Detail(), charge))

    def status(self) -> Report:
        return self._narrowed(status.status(self._snapshot, self._only))

    def auction(
        self,
        month: str,
        *,
        held: str | date | None = None,
        awards: bool = False,
        explain: bool = False,
        partial: bool = False,
    ) -> Report:
        """The spot auction, cleared from its offers: each area's price, or each offer's award."""
        from commands.reports.market.auction import auction

        day, detail = arguments.day(held, "held"), _detail(explain)
        months_named(month).refuse_over_several(held=day, explain=explain)

        def cleared(snapshot: "Snapshot", month: str) -> Report:
            return auction(snapshot, month, day, awards=awards, detail=detail, participants=self._only).report

        return self._over(month, cleared, partial)

    def curves(self, month: str, *, partial: bool = False) -> Report:
        from commands.reports.market.curves import show_curves

        return self._over(month, show_curves, partial)

    def revenue(
        self, year: int | str, *paths: _Path, hours: bool = False, options: ReadOptions = _PLAIN
    ) -> Report:
        from commands.reports.market.revenue import RevenueModel

        return self._narrowed(
            RevenueModel(arguments.year(year), paths, options, hourly=hours).run(self._snapshot).report
        )

    def curve_update(self, year: int | str, *, explain: bool = False) -> Report:
        from commands.reports.market.curves import update_curves

        return self._narrowed(update_curves(self._snapshot, arguments.year(year), _detail(explain)).report)

    def lcr(self, year: int | str, *, explain: bool = False) -> Report:
        from commands.reports.market.lcr import lcr

        return self._narrowed(lcr(self._snapshot, arguments.year(year), _detail(explain)).report)

    def meter(
        self,
        period: str,
        *paths: _Path,
        by: Literal["scr", "zone", "month", "hour", "gap"] = "scr",
        stamps: _Stamps = None,
        unit: _LoadUnit = None,
        explain: bool = False,
        options: ReadOptions = _PLAIN,
    ) -> Report:
        """What SCRs delivered, and the dollars exposed. `stamps` and `unit` serve files that do not say."""
        from commands.readers.meter.hourly_loads import MeterOptions
        from commands.reports.meter.metering import Metering

        metering = Metering(period, paths, MeterOptions(options, stamps, unit), by, _detail(explain))
        return self._narrowed(metering.run(self._snapshot, self._only).report)

    def exchange(self, month: str, *, explain: bool = False, partial: bool = False) -> Report:
        from commands.reports.market.exchange import exchange

        months_named(month).refuse_over_several(explain=explain)
        return self._over(month, lambda snapshot, m: exchange(snapshot, m, _detail(explain)).report, partial)

    def published(self, months: str | None = None) -> Report:
        """The public figures that ship, with their sources, and whether the ledger has each."""
        from commands.reports.market.published import published

        return self._narrowed(published(self._snapshot, arguments.span(months)))

    def disputes(self) -> Report:
        return effects.list_disputes(self._snapshot, self._today)

    def proposals(self, *, waiting: bool = False) -> Report:
        return proposals.proposals(self._snapshot, waiting=waiting)

    def proposal(self, id: int | str, *, changes: bool = False) -> Report:
        """Its effect in dollars, as it was shown; or every fact, version and invoice in it."""
        if changes:
            return approvals.proposed_changes(self._snapshot, id)
        return self._narrowed(proposals.show_proposal(self._snapshot, id))

    def dispute(self, id: str) -> Report:
        return self._narrowed(effects.show_dispute(self._snapshot, id))

    def invoice(self, invoice_month: str, participant: str) -> Report:
        months = months_named(invoice_month)
        return Monthly(self._snapshot).report(
            months, lambda snapshot, m: invoice.invoice(snapshot, m, participant)
        )

    def invoices(
        self,
        number: int | None = None,
        *,
        dated: str | None = None,
        output: _Path | None = None,
        font: _Path | None = None,
    ) -> Report:
        """The numbered invoices, or one's lines. `output` is a folder, for a PDF and a workbook of each."""
        found = invoices.chosen(self._snapshot, number, self._only, arguments.span(dated))
        if output is not None:
            from commands.reports.billing.papers import write_invoices

            return write_invoices(self._snapshot, found, Path(output), Path(font) if font else None)
        if number is None:
            return invoices.invoice_list(self._snapshot, found, self._only)
        return invoices.invoice_lines(self._snapshot, found[0])

    def evidence(
        self,
        month: str,
        participant: str,
        output: _Path,
        *,
        version: int | None = None,
        charge: str | None = None,
        location: str | None = None,
        ref: str | None = None,
        whole: bool = False,
        origins: bool = False,
        key: _Path | None = None,
    ) -> Report:
        """Write an issued version's evidence pack, signed if given a private key."""
        from commands.reports.audit.evidence.packing import Scope, write_pack

        refuse_as_output(self._store.location, Path(output))
        scope, signing = Scope(version, charge, location, ref, whole, origins), Path(key) if key else None
        return write_pack(self._snapshot, arguments.month(month), participant, scope, Path(output), signing)

    def journal(
        self,
        month: str | None = None,
        *,
        books: Literal["iso", "participant"] | None = None,
        accrue: bool = False,
    ) -> Report:
        """`month` may also be a period or a range."""
        return self._narrowed(journal.journal(self._snapshot, month, books, accrue=accrue))
