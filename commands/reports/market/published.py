"""The published figures that ship, against what a ledger holds; and the facts that would record them."""

from collections import Counter
from collections.abc import Iterator

from commands.reports.market.outcome import Outcome
from commands.reports.market.published_gaps import DIFFERS, LACKING, WAITING, Gaps, Row
from commands.writers.report import Cell, Field, Report
from ledger import origins
from ledger.calendar import Span
from ledger.errors import InputError, count, some
from ledger.grouping import grouped
from ledger.kinds import as_text
from ledger.lookup import ALWAYS, Facts
from ledger.messages import Add, Call, Message
from ledger.published.figures import PublishedFigure, published_figures
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot
from ledger.validation import validate

FIELDS = (
    Field("kind"),
    Field("when"),
    Field("auction"),
    Field("area"),
    Field("column"),
    Field("value"),
    Field("basis"),
    Field("source"),
    Field("state"),
    Field("note"),
)
_BY_SOURCE = (
    Field("kind"),
    Field("from"),
    Field("to"),
    Field("figures", "count", summed=True),
    Field("source"),
)


def published(snapshot: Snapshot | None, months: Span) -> Report:
    """List the published figures. With no ledger, every figure is lacking."""
    figures = published_figures(months)
    states = Gaps(snapshot, figures).states if snapshot else dict.fromkeys(figures, LACKING)
    title = f"Published figures{_of(months)}"
    notes = _notes(figures, months)
    lacking = Counter(states.values())[LACKING]
    if lacking:
        notes.append(
            Message(
                "not_recorded",
                f"The ledger lacks {count(lacking, 'figure')}, which ",
                Call("record_published"),
                " records.",
            )
        )
    if months == ALWAYS:
        notes.append(
            Message("more_figures", "Name the months, or ", Add(format="csv"), ", to see each figure.")
        )
    rows = [_row(figure, states[figure]) for figure in figures]
    brief = _by_source(title, figures) if months == ALWAYS else _each(title, figures, states)
    batch = snapshot.batch if snapshot else None
    return Report(title, FIELDS, rows, batch, notes, list(_not_taken(states)), for_people=brief)


def lacking_figures(facts: Facts, months: Span) -> Outcome:
    """Give the published figures that the ledger lacks. The report lists what would be recorded."""
    figures = published_figures(months)
    gaps = Gaps(facts, figures)
    title = f"Published figures that the ledger lacked{_of(months)}"
    taken = [figure for figure in figures if gaps.states[figure] == LACKING]
    cautions = grouped((f for f in taken if f.caution), lambda f: (f.column, f.caution))
    warnings = [
        f"{column} of {some(dict.fromkeys(f.kind.label(f.key) for f in found), 4)}: {caution}"
        for (column, caution), found in cautions.items()
    ]
    report = Report(
        title,
        FIELDS,
        [_row(figure, LACKING) for figure in taken],
        notes=_notes(figures, months),
        warnings=[*warnings, *_not_taken(gaps.states)],
        for_people=_by_source(title, taken) if taken else [],
    )
    return Outcome(report, lambda: list(_sheets(gaps.rows)))


def _of(months: Span) -> str:
    return "" if months == ALWAYS else f", for {' to '.join(dict.fromkeys(months))}"


def _notes(figures: list[PublishedFigure], months: Span) -> list[str]:
    return [] if figures else [f"No published figure ships{_of(months)[1:]}."]


def _when(figure: PublishedFigure) -> str:
    return figure.named.get("month") or figure.key[0] or ""


def _row(f: PublishedFigure, state: str) -> tuple[Cell, ...]:
    about = (f.kind.name, _when(f), f.named.get("auction") or "", f.named.get("area") or "", f.column)
    note = ". ".join(filter(None, (f.source.through, f.caution)))
    return (*about, f.value, f.source.basis, f.source.name, state, note)


def _each(title: str, figures: list[PublishedFigure], states: dict[PublishedFigure, str]) -> Report:
    rows: list[tuple[Cell, ...]] = [
        (str(source), f.kind.label(f.key), f.column, f.value, states[f])
        for source, found in grouped(figures, lambda f: f.source).items()
        for f in found
    ]
    return Report(
        title, list(map(Field, ("source", "fact", "column", "value", "state"))), rows, group="source"
    )


def _by_source(title: str, figures: list[PublishedFigure]) -> Report:
    rows: list[tuple[Cell, ...]] = [
        (kind.name, found[0].months[0], max(f.months[1] for f in found), len(found), str(source))
        for (kind, source), found in grouped(figures, lambda f: (f.kind, f.source)).items()
    ]
    return Report(title, _BY_SOURCE, rows)


def _not_taken(states: dict[PublishedFigure, str]) -> Iterator[str]:
    differing = [f"{f.kind.label(f.key)} {f.column} {f.value}" for f, s in states.items() if s == DIFFERS]
    if differing:
        yield f"the ledger has other figures, which stand, than these published ones: {some(differing, 6)}"
    waiting = grouped((f for f, state in states.items() if state == WAITING), _when)
    for month, figures in waiting.items():
        yield (
            Message(
                "not_recorded",
                f"the derived ucap_mw of {month} waits for the period's peak_load_mw in "
                f"{some(f.named['area'] or '' for f in figures)}: record that, and run ",
                Call("record_published"),
                " again",
            )
        )


def _sheets(rows: list[Row]) -> Iterator[Sheet]:
    """Give the figures as facts.

    A fact's origin names its sources. One whose blanks are filled keeps its own file and row too.
    """

    def origin(row: Row) -> str:
        sources = "; ".join(dict.fromkeys(str(figure.source) for figure in row.figures))
        return origins.of_published(sources, row.base.source.file if row.base else None)

    for (kind, name), alike in grouped(rows, lambda row: (row.figures[0].kind, origin(row))).items():
        cells = {column: [as_text(row.values.get(column)) for row in alike] for column in kind.names}
        numbers = [row.base.row if row.base else number for number, row in enumerate(alike, 1)]
        sheet, problems = validate(kind, name, numbers, cells)
        if problems:
            raise InputError(problems)
        yield sheet
