"""The published figures that ship, against what a ledger holds; and the facts that would record them."""

from collections import Counter
from collections.abc import Iterator

from commands.reports.market.outcome import Outcome
from commands.reports.market.published_gaps import DIFFERS, LACKING, WAITING, Gaps, Row
from commands.writers.report import Cell, Field, Report, named_row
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
_BY_FIGURE = (Field("source"), Field("fact"), Field("column"), Field("value"), Field("state"))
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
    states = dict.fromkeys(figures, LACKING)
    batch = None
    if snapshot:
        states = Gaps(snapshot, figures).states
        batch = snapshot.batch
    title = f"Published figures{_for_months(months)}"
    notes = _notes(figures, months)
    lacking = Counter(states.values())[LACKING]
    if lacking:
        lacks = f"The ledger lacks {count(lacking, 'figure')}, which "
        notes.append(Message("not_recorded", lacks, Call("record_published"), " records."))
    if months == ALWAYS:
        notes.append(
            Message("more_figures", "Name the months, or ", Add(format="csv"), ", to see each figure.")
        )
        brief = _by_source(title, figures)
    else:
        brief = _by_figure(title, figures, states)
    rows = [_row(figure, states[figure]) for figure in figures]
    warnings = list(_not_taken(states))
    return Report(title, FIELDS, rows, batch, notes=notes, warnings=warnings, for_people=brief)


def lacking_figures(facts: Facts, months: Span) -> Outcome:
    """Give the published figures that the ledger lacks. The report lists what would be recorded."""
    figures = published_figures(months)
    gaps = Gaps(facts, figures)
    title = f"Published figures that the ledger lacked{_for_months(months)}"
    taken = [figure for figure in figures if gaps.states[figure] == LACKING]
    report = Report(
        title,
        FIELDS,
        [_row(figure, LACKING) for figure in taken],
        notes=_notes(figures, months),
        warnings=[*_cautions(taken), *_not_taken(gaps.states)],
        for_people=_by_source(title, taken) if taken else [],
    )
    return Outcome(report, lambda: list(_sheets(gaps.rows)))


def _cautions(figures: list[PublishedFigure]) -> Iterator[str]:
    for (column, caution), alike in grouped(figures, lambda figure: (figure.column, figure.caution)).items():
        if caution:
            facts = dict.fromkeys(map(_fact_label, alike))
            yield f"{column} of {some(facts, 4)}: {caution}"


def _for_months(months: Span) -> str:
    """Give the end of a title: the months, if any were asked for."""
    if months == ALWAYS:
        return ""
    return f", for {' to '.join(dict.fromkeys(months))}"


def _notes(figures: list[PublishedFigure], months: Span) -> list[str]:
    if figures:
        return []
    return [f"No published figure ships{_for_months(months).removeprefix(',')}."]


def _fact_label(figure: PublishedFigure) -> str:
    return figure.kind.label(figure.key)


def _when(figure: PublishedFigure) -> str:
    return figure.named.get("month") or figure.key[0] or ""


def _row(figure: PublishedFigure, state: str) -> tuple[Cell, ...]:
    return named_row(
        FIELDS,
        kind=figure.kind.name,
        when=_when(figure),
        auction=figure.named.get("auction") or "",
        area=figure.named.get("area") or "",
        column=figure.column,
        value=figure.value,
        basis=figure.source.basis,
        source=figure.source.name,
        state=state,
        note=". ".join(filter(None, (figure.source.through, figure.caution))),
    )


def _by_figure(title: str, figures: list[PublishedFigure], states: dict[PublishedFigure, str]) -> Report:
    rows: list[tuple[Cell, ...]] = []
    for source, alike in grouped(figures, lambda figure: figure.source).items():
        for figure in alike:
            rows.append((str(source), _fact_label(figure), figure.column, figure.value, states[figure]))
    return Report(title, _BY_FIGURE, rows, group="source")


def _by_source(title: str, figures: list[PublishedFigure]) -> Report:
    rows: list[tuple[Cell, ...]] = []
    for (kind, source), alike in grouped(figures, lambda figure: (figure.kind, figure.source)).items():
        first = alike[0].months[0]
        last = max(figure.months[1] for figure in alike)
        rows.append((kind.name, first, last, len(alike), str(source)))
    return Report(title, _BY_SOURCE, rows)


def _not_taken(states: dict[PublishedFigure, str]) -> Iterator[str]:
    """Warn of the figures that differ from the ledger's, and of those that wait for another."""
    by_state = grouped(states, states.__getitem__)
    if DIFFERS in by_state:
        differing = [f"{_fact_label(figure)} {figure.column} {figure.value}" for figure in by_state[DIFFERS]]
        yield f"the ledger has other figures, which stand, than these published ones: {some(differing, 6)}"
    for month, figures in grouped(by_state.get(WAITING, ()), _when).items():
        areas = some(figure.named["area"] or "" for figure in figures)
        waits = f"the derived ucap_mw of {month} waits for the period's peak_load_mw in {areas}"
        yield Message("not_recorded", f"{waits}: record that, and run ", Call("record_published"), " again")


def _sheets(rows: list[Row]) -> Iterator[Sheet]:
    """Give the figures as facts.

    A fact's origin names its sources. One whose blanks are filled keeps its own file and row too.
    """

    def origin(row: Row) -> str:
        sources = "; ".join(dict.fromkeys(str(figure.source) for figure in row.figures))
        file = row.base.source.file if row.base else None
        return origins.of_published(sources, file)

    for (kind, name), alike in grouped(rows, lambda row: (row.figures[0].kind, origin(row))).items():
        cells = {}
        for column in kind.names:
            cells[column] = [as_text(row.values.get(column)) for row in alike]
        numbers = []
        for number, row in enumerate(alike, 1):
            numbers.append(row.base.row if row.base else number)
        sheet, problems = validate(kind, name, numbers, cells)
        if problems:
            raise InputError(problems)
        yield sheet
