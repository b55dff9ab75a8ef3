"""What the log stores. Field names, topics and stream names are the stored format.

Every field is plain JSON, with figures as text, so the bytes are the same on every machine.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, ClassVar

from ledger.calendar import EARLIEST, LATEST, Span
from ledger.catalog import kind_named
from ledger.facts.settings import format_of_edition
from ledger.kinds import Cells, Kind, Values
from ledger.sheets import Sheet

FACTS = "fact/"
VERSIONS = "versions/"
LINES = "lines/"
FINDINGS = "findings/"
RECIPES = "recipes/"
LISTINGS = "listings"
RESULTS = "results/"
JOURNAL = "journal/"
CANCELLATIONS = "cancellations"
ELSEWHERE = "billed-elsewhere"
BATCHES = "batches"
DISPUTES = "disputes"
SHARED_RULINGS = "shared-rulings"
ORIGIN = "origin"


def fact_stream(kind: str, span: Span) -> str:
    first, last = span
    if first == last:
        return f"{FACTS}{kind}/{first}"
    # An open end is left blank.
    if first == EARLIEST:
        first = ""
    if last == LATEST:
        last = ""
    return f"{FACTS}{kind}/{first}..{last}"


def result_stream(kind: str, span: Span) -> str:
    """Name the stream that confirms the results in a stream of facts."""
    return RESULTS + fact_stream(kind, span).removeprefix(FACTS)


def span_of_stream(stream: str) -> Span:
    first, dots, last = stream.rpartition("/")[2].partition("..")
    if not dots:
        return first, first
    return first or EARLIEST, last or LATEST


def pack(sheet: Sheet) -> dict[str, Any]:
    """Give a sheet as plain JSON.

    Blank columns are left out, so a kind can gain an optional column with no new format.
    """
    columns = {name: texts for name, texts in sheet.cells.items() if any(texts)}
    return {"kind": sheet.kind.name, "file": sheet.file, "rows": sheet.rows, "columns": columns}


def unpack(kind: Kind, file: str, rows: list[int], columns: Cells) -> Sheet:
    """Make a sheet from stored columns. One that was left out has its default."""
    cells = {}
    for column in kind.columns:
        cells[column.name] = columns.get(column.name) or [column.default] * len(rows)
    return Sheet(kind, file, rows, cells)


@dataclass(frozen=True, slots=True)
class Event:
    """Something that the log holds, under a topic and in a stream."""

    topic: ClassVar[str]

    @property
    def stream(self) -> str:
        raise NotImplementedError

    @property
    def format(self) -> int:
        """The first stored format whose programs can all work rightly on a ledger that holds this."""
        return 1


@dataclass(frozen=True, slots=True)
class LedgerStarted(Event):
    """Opens the first batch. A ledger without it was started on edition 1."""

    topic = "ledger-started.1"
    rules: int

    @property
    def stream(self) -> str:
        return ORIGIN

    @property
    def format(self) -> int:
        return format_of_edition(self.rules)


@dataclass(frozen=True, slots=True)
class FactsRecorded(Event):
    """A run of facts of one kind and one span of months, from one file."""

    topic = "facts-recorded.1"
    kind: str
    first: str
    last: str
    file: str
    rows: list[int]
    columns: Cells

    @property
    def stream(self) -> str:
        return fact_stream(self.kind, (self.first, self.last))

    @property
    def format(self) -> int:
        return kind_named(self.kind).cls.format_for(self.columns)

    def sheet(self, kind: Kind) -> Sheet:
        return unpack(kind, self.file, self.rows, self.columns)


@dataclass(frozen=True, slots=True)
class FactsVoided(FactsRecorded):
    """The facts retracted, as they stood."""

    topic = "facts-voided.1"


@dataclass(frozen=True, slots=True)
class FactsMoved(FactsVoided):
    """Facts that a correction in the same batch moved to another stream."""

    topic = "facts-moved.1"


@dataclass(frozen=True, slots=True)
class VersionIssued(Event):
    """A version of a month's statement, with what it was worked out from."""

    topic = "version-issued.1"
    month: str
    version: int
    date: str  # the invoice date
    read_batch: int
    rules: int
    interest: bool  # whether it settled interest: because that was asked for, or the month bore it
    reads: list[tuple[str, str, str]]  # kind, first month, last month

    @property
    def stream(self) -> str:
        return VERSIONS + self.month


@dataclass(frozen=True, slots=True)
class LinesIssued(Event):
    """A version's lines. Kept apart, so that listing versions need not read them."""

    topic = "lines-issued.1"
    month: str
    lines: list[Any]  # participant, charge, location, ref, mw, price, amount

    @property
    def stream(self) -> str:
        return LINES + self.month


@dataclass(frozen=True, slots=True)
class FindingsKept(Event):
    """The findings that stood as a version was issued. No amount rests on them, so it is format 1."""

    topic = "findings-kept.1"
    month: str
    version: int
    strict: bool
    # id, finding, severity, participant, location, ref, amount, section, detail, accepted_by, reason
    findings: list[dict[str, Any]]
    revision: int  # of the checks
    errors: int  # those that follow from the facts alone
    reads: list[tuple[str, str, str]]  # what finding those read

    @property
    def stream(self) -> str:
        return FINDINGS + self.month


@dataclass(frozen=True, slots=True)
class RecipeKept(Event):
    """The recipe by which some of a batch's files were read. No amount rests on it, so it is format 1."""

    topic = "recipe-kept.1"
    batch: int
    recipe: str  # TOML
    files: list[tuple[str, str]]  # name, SHA-256

    @property
    def stream(self) -> str:
        return f"{RECIPES}{self.batch}"


@dataclass(frozen=True, slots=True)
class ListingKept(Event):
    """The certifications that a batch took from one company's list. No amount rests on it: it is format 1."""

    topic = "listing-kept.1"
    company: str
    certifications: list[Values]  # id, month

    @property
    def stream(self) -> str:
        return LISTINGS


@dataclass(frozen=True, slots=True)
class ResultsConfirmed(Event):
    """Facts in force that follow from the ledger at this batch. No amount rests on it, so it is format 1."""

    topic = "results-confirmed.1"
    origin: str  # the command that worked them out again, with its subject
    kind: str
    first: str
    last: str
    keys: list[Values]

    @property
    def stream(self) -> str:
        return result_stream(self.kind, (self.first, self.last))


@dataclass(frozen=True, slots=True)
class BooksEvent(Event):
    """An event without which an older program would bill wrongly, or book the same thing again."""

    @property
    def format(self) -> int:
        return 3


@dataclass(frozen=True, slots=True)
class EntriesPosted(BooksEvent):
    """Entries of the journal, which never change."""

    topic = "entries-posted.1"
    part: str  # their month, or cash
    books: str  # iso or participant
    entries: list[dict[str, Any]]  # id, what, participant, version, remittance, date, month, postings

    @property
    def stream(self) -> str:
        return JOURNAL + self.part


@dataclass(frozen=True, slots=True)
class InvoiceCancelled(BooksEvent):
    """An invoice is set against a note, which the same batch issues as an invoice of the opposite lines."""

    topic = "invoice-cancelled.1"
    number: int
    note: int

    @property
    def stream(self) -> str:
        return CANCELLATIONS


@dataclass(frozen=True, slots=True)
class BilledElsewhere(BooksEvent):
    """All that waited to be billed, for the months up to one, was billed outside the ledger."""

    topic = "billed-elsewhere.1"
    through: str
    amounts: list[tuple[str, str, int, str]]  # participant, month, version, amount

    @property
    def stream(self) -> str:
        return ELSEWHERE


@dataclass(frozen=True, slots=True)
class DisputeEvent(Event):
    """An event of the stream that holds the disputes."""

    id: str
    reason: str
    sheets: list[dict[str, Any]]  # the facts proposed, packed
    voids: list[dict[str, Any]]  # the facts to retract, packed

    @property
    def stream(self) -> str:
        return DISPUTES

    @property
    def format(self) -> int:
        """The format that the proposed facts need.

        An older program could uphold the dispute, and would drop the columns that it does not know.
        """
        needed = [kind_named(sheet["kind"]).cls.format_for(sheet["columns"]) for sheet in self.sheets]
        return max(needed, default=1)


@dataclass(frozen=True, slots=True)
class DisputeOpened(DisputeEvent):
    """A dispute, with the facts that it asks for."""

    topic = "dispute-opened.1"
    raised_by: str


@dataclass(frozen=True, slots=True)
class DisputeResolved(DisputeEvent):
    """Holds facts only where the proposal was amended."""

    topic = "dispute-resolved.1"
    upheld: bool


@dataclass(frozen=True, slots=True)
class RulingShared(Event):
    """A ruling was written for the participant that raised the dispute to read.

    Older programs promise that no participant reads one. No amount rests on this, so it is format 1.
    """

    topic = "ruling-shared.1"
    dispute: str
    ruling: str  # the text, since a proposed one may be rejected, and another recorded

    @property
    def stream(self) -> str:
        return SHARED_RULINGS


@dataclass(frozen=True, slots=True)
class Batch(Event):
    """The last event of every batch. Its hash is the ledger's head hash at that batch."""

    topic = "batch-recorded.1"
    number: int
    recorded_at: str  # never before the last batch's; what `as_of` goes by
    true_time: str  # the writer's clock
    actor: str
    action: str
    reason: str
    summary: str
    files: list[tuple[str, str]]  # name, SHA-256

    @property
    def stream(self) -> str:
        return BATCHES

    @property
    def time(self) -> datetime:
        return datetime.fromisoformat(self.recorded_at)


STORED = (
    LedgerStarted,
    FactsRecorded,
    FactsVoided,
    FactsMoved,
    VersionIssued,
    LinesIssued,
    FindingsKept,
    RecipeKept,
    ListingKept,
    ResultsConfirmed,
    EntriesPosted,
    InvoiceCancelled,
    BilledElsewhere,
    DisputeOpened,
    DisputeResolved,
    RulingShared,
    Batch,
)
