"""The published figures that ship, against what a ledger holds; and the facts that would record them."""

from collections import Counter
from collections.abc import Iterator

from commands.reports.market.outcome import Outcome
from commands.reports.market.published_gaps import DIFFERS, LACKING, Gaps, Row
from commands.writers.report import Cell, Field, Report, named_row
from ledger import origins
from ledger.calendar import LATEST, Span, overlap
from ledger.errors import InputError, count, some
from ledger.exact import Q
from ledger.facts.load import Requirement
from ledger.facts.scr import ScrSale
from ledger.facts.trading import SPOT, AuctionResult
from ledger.grouping import grouped
from ledger.kinds import as_text
from ledger.lookup import ALWAYS, Facts
from ledger.messages import Add, Call, Message
from ledger.published.figures import ESTIMABLE_FROM, PublishedFigure, figures_of, published_figures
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
    warnings = list(_differing(states))
    return Report(title, FIELDS, rows, batch, notes=notes, warnings=warnings, for_people=brief)


def lacking_figures(facts: Facts, months: Span) -> Outcome:
    """Give the published figures that the ledger lacks. The report lists what would be recorded."""
    figures = published_figures(months)
    supporting = _supporting(facts, months)
    gaps = Gaps(facts, [*figures, *supporting])
    title = f"Published figures that the ledger lacked{_for_months(months)}"
    asked = {figure: gaps.states[figure] for figure in figures}
    taken = [figure for figure, state in asked.items() if state == LACKING]
    besides = [figure for figure in supporting if gaps.states[figure] == LACKING]
    taken += besides
    notes = _notes(figures, months)
    if besides:
        notes.append(f"{len(besides):,} of these are of other months, on which an estimate draws.")
    report = Report(
        title,
        FIELDS,
        [_row(figure, LACKING) for figure in taken],
        notes=notes,
        warnings=[*_cautions(taken), *_differing(asked)],
        for_people=_by_source(title, taken) if taken else [],
    )
    return Outcome(report, lambda: list(_sheets(gaps.rows)))


def would_add(facts: Facts, months: Span) -> bool:
    """Say whether recording these months' figures would add any that an estimate can use."""
    figures = [*filter(_serves_estimates, published_figures(months)), *_supporting(facts, months)]
    return bool(Gaps(facts, figures).rows)


def _supporting(facts: Facts, months: Span) -> list[PublishedFigure]:
    """List the figures of other months that an estimate of these may draw on."""
    if months[1] < ESTIMABLE_FROM:
        return []
    supporting = []
    for figure in filter(_serves_estimates, published_figures((ESTIMABLE_FROM, LATEST))):
        if overlap(figure.months, months):
            continue
        if figure.kind is Requirement.kind or not _price_would_move_amounts(facts, figure.months):
            supporting.append(figure)
    return supporting


def _price_would_move_amounts(facts: Facts, month: Span) -> bool:
    """Say whether a month's spot prices would free an SCR's charge, or replace an award's own price.

    They are then recorded only when that month is asked for.
    """
    if facts.about(ScrSale, month):
        return True
    for result in facts.about(AuctionResult, month):
        if result.auction == SPOT and origins.is_award_price(result.source.file):
            prices = [each.value for each in figures_of(result.kind, result.key()) if each.column == "price"]
            if any(Q(price) != result.price for price in prices):
                return True
    return False


def _serves_estimates(figure: PublishedFigure) -> bool:
    if figure.kind is Requirement.kind:
        return True
    return figure.named.get("auction") == SPOT and figure.column != "held"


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
        first = min(figure.months[0] for figure in alike)
        last = max(figure.months[1] for figure in alike)
        rows.append((kind.name, first, last, len(alike), str(source)))
    return Report(title, _BY_SOURCE, rows)


def _differing(states: dict[PublishedFigure, str]) -> Iterator[str]:
    """Warn of the figures that differ from the ledger's."""
    figures = [figure for figure, state in states.items() if state == DIFFERS]
    if figures:
        differing = [f"{_fact_label(figure)} {figure.column} {figure.value}" for figure in figures]
        yield f"the ledger has other figures, which stand, than these published ones: {some(differing, 6)}"


def _sheets(rows: list[Row]) -> Iterator[Sheet]:
    """Give the figures as facts.

    A fact's origin names its sources. One whose blanks are filled keeps its own file and row too.
    """

    def origin(row: Row) -> str:
        sources = "; ".join(dict.fromkeys(str(figure.source) for figure in row.figures))
        if row.base is None:
            return origins.of_published(sources)
        file = row.base.source.file
        if isinstance(row.base, Requirement) and row.base.month != row.values["month"]:
            file = origins.of_month_copy(file)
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
