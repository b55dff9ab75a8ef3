"""A table of any kind of fact, or an invoice: by its headings' names, and by its values where those fail."""

from commands.readers.company import SUBJECTS
from commands.readers.guessing.banks import settle_direction
from commands.readers.guessing.draft import Draft
from commands.readers.guessing.figures import WantedFigure, choose_figures
from commands.readers.guessing.header_faults import check_header
from commands.readers.guessing.headings import Header
from commands.readers.guessing.invoices import find_amounts_before, find_periods_and_true_ups
from commands.readers.guessing.labels import HINTS, ask_for, find_label, is_grouped
from commands.readers.guessing.leaving_out import leave_out_void_rows
from commands.readers.guessing.looks import ColumnLooks
from commands.readers.guessing.months import (
    count_months,
    find_months,
    is_bare_month,
    settle_year,
    year_column,
)
from commands.readers.guessing.summaries import skip_summaries
from commands.readers.guessing.units import settle_unit, take_sign_column
from commands.readers.questions import Choice
from commands.readers.recipes.recipe import Source
from commands.readers.tables.blocks import MONTH, PERIOD
from commands.readers.tables.guards import reversed_signs
from commands.readers.tables.parsers import is_spelled
from commands.readers.tables.uses import column_for
from commands.readers.tables.vocabulary import takes_terms
from commands.readers.values import naming
from commands.readers.values.sorts import day_of, figure_of
from commands.readers.words import says
from ledger.kinds import Column

# By a figure's unit, what a heading's words say for or against a column.
_WEIGHTS: dict[str, list[tuple[str, float]]] = {
    "$": [
        (r"amount|total|\$|charges?|cost|extended|due|net|invoiced|billed|settlement", 2),
        ("net|this invoice|due", 1.5),
        (r"price|rate|[km]w|quantity|prior|previously|balance|tax|accru\w*|variance|estimate\w*|line", -9),
    ],
    "MW": [("[km]w|quantity|volume|ucap", 2), (r"\$|price|rate|[km]wh", -9)],
    "kW": [("[km]w|quantity|volume", 2), (r"\$|price|rate|[km]wh", -9)],
    "$/kW-month": [("price|rate|/ [km]w", 2), ("total|amount", -9)],
    "percent": [("percent|lcr|irm|rate", 2), (r"[km]w|derat\w*|factor", -9)],
}
_CHARGES = (
    r"spot|strip|monthly|auction|[ui]cap|capacity|purchases?|sales?|fees?|charges?|rebates?|shift|deficiency"
)
_MOSTLY_CHARGES = 0.6
_MOSTLY_LOCATIONS = 0.7
# A reserve margin lies between these percentages. With its 100, it would be far above them.
_LOWEST_MARGIN = 2
_HIGHEST_MARGIN = 50
FigureColumns = dict[str, list[int]]  # by field


def guess_any(draft: Draft, header: Header) -> None:
    """Take the columns that the header names, and look for the rest by their values."""
    figures = _take_columns(draft, header)
    if draft.kind.name == "invoice":
        find_periods_and_true_ups(draft)
    check_header(draft, header)
    if header.is_ours:
        return
    if "month" in draft.fields and draft.fields["month"][0].column:
        _complete_months(draft)
    for field, places in figures.items():
        settle_unit(draft, field, places)
    if draft.kind.name == "remittance":
        settle_direction(draft, header, figures.get("amount", []))
    elif "amount" in figures and "credit" not in figures:
        take_sign_column(draft, figures["amount"][0])
        _settle_sign(draft, figures["amount"])
    if draft.kind.name == "invoice":
        find_amounts_before(draft)
    if header.unused or draft.is_new:
        leave_out_void_rows(draft)
    if draft.is_new:
        draft.settings |= {"labels": True, "judge_afresh": True}
        skip_summaries(draft)


def _take_columns(draft: Draft, header: Header) -> FigureColumns:
    """Give each field its source. Gives the columns of each figure."""
    if header.is_literal:
        return _take_named(draft, header)
    settle_year(draft)
    figures = _take_named(draft, header)
    company_field = SUBJECTS.get(draft.kind.name)
    missing = [draft.kind.column(name) for name in header.missing if name != company_field]
    if missing:
        figures |= _find_the_rest(draft, header, missing)
    _loosen(draft)
    return figures


def _take_named(draft: Draft, header: Header) -> FigureColumns:
    """Give each named field its source. Gives the columns of each figure."""
    block = draft.block
    figures = {}
    for field, pairs in draft.matches.items():
        at, _ = pairs[0]
        if at not in block.names:
            draft.add(field, Source(place="heading"))
            continue
        name = block.names[at]
        if header.is_across and (MONTH in name or PERIOD in name):
            places = block.find_all(name)
            draft.add(field, Source(columns=(name,)))
        else:
            places = [at]
            draft.add(field, Source(column=block.name_alone(at)))
        draft.used.update(places)
        if column_for(draft.kind, field).form.family == "number":
            figures[field] = places
    for field in header.clues:
        draft.add(field, Source(place="caption"))
    return figures


def _find_the_rest(draft: Draft, header: Header, missing: list[Column]) -> FigureColumns:
    """Find the fields that no heading names. Gives the columns of each figure."""
    figures = {}
    # Any column may be a text, so the other fields choose first.
    for column in sorted(missing, key=lambda column: column.form.family == "text"):
        if column.name in header.unitless:
            at = list(header.headings).index(header.unitless[column.name])
            draft.take(column.name, at)
            figures[column.name] = [at]
        elif column.form.unit in _WEIGHTS and _candidates(draft, column):
            axes = ["month"] if header.is_across and "month" in draft.kind.names else []
            wanted = WantedFigure(column.name, _WEIGHTS[column.form.unit], axes)
            figures[column.name] = choose_figures(draft, wanted)
        elif column.name in HINTS:
            find_label(draft, column.name)
        elif column.name == "month" and takes_terms(draft.kind):
            find_months(draft)
            settle_year(draft)
        elif column.name == "charge":
            _find_charge(draft)
        else:
            _find_by_spelling(draft, column)
    if draft.is_new and draft.kind.name == "invoice":
        figures |= _find_details(draft)
    return figures


def _candidates(draft: Draft, column: Column) -> list[int]:
    """List the free columns of figures whose headings speak for a field."""
    wanted = WantedFigure(column.name, _WEIGHTS[column.form.unit])
    numeric = [at for at in draft.free if at in draft.looks.numeric]
    return [at for at in numeric if wanted.weight(draft.block.heading(at)) > 0]


def lists_charges(looks: ColumnLooks) -> bool:
    """Say whether a table has the lines of a bill: charges down one column, and dollars in another."""
    amount = WantedFigure("amount", _WEIGHTS["$"])
    has_amounts = any(amount.weight(looks.block.heading(at)) > 0 for at in looks.numeric)
    has_charges = any(looks.share(at, _names_a_charge) > _MOSTLY_CHARGES for at in looks.worded)
    return has_amounts and has_charges


def _names_a_charge(text: str) -> bool:
    return says(text, _CHARGES)


def _find_charge(draft: Draft) -> None:
    """Take the column that most often names a charge, or ask for one."""
    looks = draft.looks
    worded = [at for at in draft.free if looks.texts(at) and at not in looks.numeric]
    best = max(worded, key=lambda at: looks.share(at, _names_a_charge), default=None)
    if best is not None and looks.share(best, _names_a_charge):
        draft.take("charge", best, fill_down=is_grouped(draft, best))
    elif worded:
        ask_for(draft, "charge", worded)


def _find_details(draft: Draft) -> FigureColumns:
    """Find an invoice's locations, MW and prices, where just one column could hold each."""
    places = [at for at in draft.free if draft.looks.share(at, naming.exact_location) > _MOSTLY_LOCATIONS]
    if len(places) == 1 and not draft.has("location"):
        draft.take_loosely("location", places[0])
    figures = {}
    for field in ("mw", "price"):
        places = _candidates(draft, draft.kind.column(field))
        if len(places) == 1 and not draft.has(field):
            draft.take(field, places[0])
            figures[field] = places
    return figures


def _find_by_spelling(draft: Draft, column: Column) -> None:
    """Take the one column whose every value is of a form that no other missing field has."""
    family = column.form.family
    missing = [other for other in draft.kind.columns if not draft.has(other.name)]
    alike = [other for other in missing if other.form.family == family]
    if family in ("text", "number") or len(alike) > 1:
        return
    places = [at for at in draft.free if draft.looks.share(at, lambda text: is_spelled(column, text)) == 1]
    if len(places) == 1:
        draft.take(column.name, places[0])


def _loosen(draft: Draft) -> None:
    """Look within the texts of a named column that are no values as they stand, but each name one."""
    for field, sources in list(draft.fields.items()):
        column = column_for(draft.kind, field)
        if len(sources) > 1 or not sources[0].column or sources[0].within:
            continue
        at = draft.block.find(sources[0].column)
        if column.form.family in ("zone", "location", "area", "auction"):
            odd = [text for text in set(draft.looks.texts(at)) if not is_spelled(column, text)]
            if odd and all(map(draft.parser(field), odd)):
                draft.change(field, within=True)
                draft.is_new = True
        elif field == "requirement_pct" and _is_reserve_margin(draft, at):
            draft.fields["irm"] = draft.fields.pop(field)
            draft.is_new = True


def _is_reserve_margin(draft: Draft, at: int) -> bool:
    """Say whether a column headed IRM gives NYCA's margin alone, without the 100."""
    if not draft.looks.says(at, "irm|reserve"):
        return False
    for index in draft.looks.rows:
        areas = [naming.area_in(text) for text in draft.block.line(index) if _is_word(text)]
        if "NYCA" not in areas:
            continue
        figure = figure_of(draft.block.cells(at)[index])
        if figure is not None and _LOWEST_MARGIN < figure < _HIGHEST_MARGIN:
            return True
    return False


def _is_word(text: str) -> bool:
    return bool(text) and figure_of(text) is None and not day_of(text) and not count_months(text)


def _complete_months(draft: Draft) -> None:
    """Give months that have no year the column of years beside them."""
    if not draft.looks.headed("year", draft.free):
        return
    year = year_column(draft)
    at = draft.block.find(draft.fields["month"][0].column)
    if year is not None and any(map(is_bare_month, draft.looks.texts(at))):
        draft.used.add(year)
        draft.change("month", beside=(draft.block.name_alone(year),))


def _settle_sign(draft: Draft, places: list[int]) -> None:
    """Ask what a positive amount is, where the table suggests that its signs are the reverse of ours."""
    cells = [draft.block.cells(at)[index] for at in places for index in draft.looks.rows]
    cause = reversed_signs(draft.looks.caption, cells)
    if cause is None or len(places) > 1 or draft.fields["amount"][0].beside:
        return
    choices = (Choice("credit", "the participant receives it"), Choice("charge", "the participant pays it"))
    if draft.ask("positive", f"{cause}. What is a positive amount here?", *choices) == "credit":
        name = draft.block.name_alone(places[0])
        draft.fields["amount"] = [Source(formula="-{" + name + "}")]
    else:
        draft.change("amount", despite_title=True)
