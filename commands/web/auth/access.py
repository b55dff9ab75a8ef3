"""What a participant's token may see. Whatever no rule allows, here or in `Visibility`, is withheld."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from commands.actions.tokens import READER, ROLES
from commands.reports.common.visibility import Visibility
from commands.reports.disputes.audience import Audience
from commands.reports.explain.diff import FactChange
from commands.web.refusals import Refusal
from commands.writers.report import Cell, Report, cell_text
from ledger.kinds import Kind
from ledger.messages import Message
from ledger.store.approval import same_person
from ledger.store.batches import default_actor
from ledger.store.snapshot import Entry
from projections.checks.finding import Finding

Row = tuple[Cell, ...]

# Columns that tell only of the participant whose row it is. Any other, a new one too, is left blank.
OWN_COLUMNS = frozenset(
    {
        *("participant", "name", "month", "version", "invoice_date", "charge", "location", "ref"),
        *("mw", "price", "amount", "charged", "credited", "before", "after", "change"),
        *("area", "load_mw", "share", "requirement_mw", "obligation_mw", "held_mw"),
        *("scr", "measure", "status", "period_charge", "at_stake"),
        *("account", "district", "zone", "tag_kw", "days", "spot_cost", "cost", "basis"),
        *("accounts", "average_kw", "spot_per_kw", "cost_per_kw"),
        *("number", "date", "due", "paid", "open", "days_overdue", "state", "remittance"),
        *("not_due", "days_1_30", "days_31_60", "days_61_90", "over_90", "unapplied"),
        *("unit", "auction", "sold_mw", "revenue", "short_mw", "unsold_mw", "unsold_worth", "oversold_mw"),
        *("from_price", "from_mw", "from_corrections", "rest"),
    }
)
# People type what they like into a batch's reason, actor and file names, and row numbers count others' rows.
ORIGIN_COLUMNS = frozenset({"batch", "change", "recorded_at"})
LOG_COLUMNS = frozenset({"batch", "recorded_at", "hash", "backdated"})
DISPUTE_COLUMNS = frozenset(
    {
        "id",
        "state",
        "raised_by",
        "opened",
        "resolved",
        *("raised_on", "ruled_on", "age_days", "next_step", "due"),
    }
)


@dataclass(frozen=True)
class Viewer:
    token: str | None  # its name; None where no token is required
    participants: frozenset[str] | None  # None: the whole ledger
    role: str = READER
    person: str | None = None

    def is_at_least(self, role: str) -> bool:
        """Say whether the viewer has this role or a higher one.

        A role that a later program made counts as a reader's.
        """
        return role == READER or self.role in ROLES[ROLES.index(role) :]

    def is_the_person(self, actor: str) -> bool:
        return same_person(self.actor or default_actor(), actor)

    @property
    def actor(self) -> str | None:
        """The name under which it writes. With no token, that is whoever runs the server.

        People are compared without what stands in <>.
        """
        if self.person in (None, self.token):
            return self.token
        return f"{self.person} <{self.token}>"


class Access(Visibility):
    """What one viewer may see of each sort of report.

    Each method passes everything for the whole ledger, and otherwise builds its answer anew.
    """

    def __init__(self, viewer: Viewer, scrs: Callable[[], Mapping[str, Sequence[str]]]) -> None:
        super().__init__(viewer.participants, scrs)

    def require_whole(self) -> None:
        if not self.whole:
            raise Refusal(403, Message("not_allowed", "this needs a token for the whole ledger"))

    def own_rows(self, report: Report) -> Report:
        if self.whole:
            return report
        at = report.columns.index("participant")
        return _rebuilt(report, (row for row in report.rows if row[at] in self.own), OWN_COLUMNS)

    def published(self, report: Report, columns: Collection[str]) -> Report:
        """Give every row, in the columns that are open to all."""
        if self.whole:
            return report
        return _rebuilt(report, report.rows, columns)

    def facts(self, kind: Kind, report: Report) -> Report:
        if self.whole:
            return report
        rows = (row for row, named in zip(report.rows, report, strict=True) if self._sees_cells(kind, named))
        return _rebuilt(report, rows, {*kind.names, *ORIGIN_COLUMNS})

    def history(self, kind: Kind, report: Report) -> Report:
        """Give the versions of a fact that may be seen.

        A fact that is corrected into or out of sight reads as recorded, or as voided.
        """
        if self.whole:
            return report
        return _rebuilt(report, self._versions(kind, report), {*kind.names, *ORIGIN_COLUMNS})

    def cause(self, change: FactChange) -> FactChange | None:
        """Give a changed fact, with only the sides that may be seen."""
        if self.whole:
            return change
        before = self._seen_entry(change.kind, change.before)
        after = self._seen_entry(change.kind, change.after)
        if before or after:
            return FactChange(change.kind, before, after)
        return None

    def _seen_entry(self, kind: Kind, entry: Entry | None) -> Entry | None:
        """Give a fact without its file and row, if it may be seen."""
        if entry and self.sees_fact(kind, entry.values):
            return Entry(entry.values, entry.batch, "", 0)
        return None

    def sees_finding(self, finding: Finding) -> bool:
        """Say whether the viewer may see a finding.

        It sees only one of its own, made from its own facts and published figures.
        """
        if self.whole:
            return True
        is_own = finding.personal and finding.participant in self.own
        return is_own and not any(map(self.hides, finding.facts))

    def sees_dispute(self, audience: Audience) -> bool:
        """Say whether the viewer may see a dispute: only as a party, or where it changed its bill.

        Even an id may say what a dispute is about.
        """
        return self.whole or not self.own.isdisjoint(audience.parties | audience.changed)

    def disputes(self, report: Report, audiences: Mapping[str, Audience]) -> Report:
        """List the disputes that may be seen.

        Who raised a dispute is told only to its parties, and its reason only to the participant who wrote it.
        """
        if self.whole:
            return report
        rows = []
        for row in report:
            audience = audiences[row["id"]]
            if not self.sees_dispute(audience):
                continue
            if self.own.isdisjoint(audience.parties):
                row["raised_by"] = None
            if audience.author not in self.own:
                row["reason"] = None
            if not self._sees_ruling(audience):
                row["ruling"] = None
            rows.append(tuple(row.values()))
        return _rebuilt(report, rows, {*DISPUTE_COLUMNS, "reason", "ruling"})

    def _sees_ruling(self, audience: Audience) -> bool:
        """Say whether a ruling was written for the viewer, and answers it alone.

        Its text cannot be narrowed, and may quote any party's reply or any fact in dispute.
        """
        if not audience.is_ruling_shared:
            return False
        if audience.author not in self.own or not audience.parties <= self.own:
            return False
        return not any(any(map(self.hides, sheet.facts())) for sheet in audience.sheets)

    def _sees_cells(self, kind: Kind, cells: Mapping[str, Cell]) -> bool:
        return self.sees_fact(kind, tuple(cell_text(cells[name]) or None for name in kind.names))

    def _versions(self, kind: Kind, report: Report) -> Iterator[Row]:
        standing: dict[Row, dict[str, Cell]] = {}
        for version in report:
            key = tuple(version[name] for name in kind.key)
            last = standing.pop(key, None)
            if version["change"] != "voided" and self._sees_cells(kind, version):
                standing[key] = {name: version[name] for name in kind.names}
                change = "corrected" if last else "recorded"
                yield tuple((version | {"change": change}).values())
            elif last:
                yield tuple((version | last | {"change": "voided"}).values())


def _rebuilt(report: Report, rows: Iterable[Row], columns: Collection[str]) -> Report:
    """Make a report of these rows, blank in all but these columns.

    The notes, warnings and other renderings are left out, since they speak of the whole ledger.
    """
    shown = [name in columns for name in report.columns]
    kept = []
    for row in rows:
        cells = zip(row, shown, strict=True)
        kept.append(tuple(cell if is_shown else None for cell, is_shown in cells))
    return Report(report.title, report.fields, kept, report.batch, group=report.group, parties=report.parties)
