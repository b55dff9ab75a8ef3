"""What is wrong with a header, once every column that can be found has been."""

from commands.readers.company import SUBJECTS, company_given
from commands.readers.guessing.draft import Draft
from commands.readers.guessing.headings import FIGURES, Header
from commands.readers.guessing.invoices import FOUND_BY_VALUES
from commands.readers.questions import Choice
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.vocabulary import nearest
from commands.readers.values import dates, mentions
from commands.readers.values.units import foreign_unit
from commands.readers.words import key, words
from ledger import forms
from ledger.facts.trading import AuctionResult
from ledger.kinds import Column
from ledger.messages import Give, Message, Using, phrase

_POWER_UNITS = ("MW", "kW")
_TRADED_QUANTITIES = ("mw", "kw", "ucapmw", "quantitymw")
_LONGEST_DAY = 40


def check_header(draft: Draft, header: Header) -> None:
    """Refuse two headings for one column, and a column that is missing. Ask about a near miss."""
    _check_known_headings(draft, header)
    unused = {header.headings[at]: at for at in header.unused if at in draft.free}
    check_that_prices_are_not_trades(header)
    present = {*header.present, *draft.fields, *draft.constants}
    if company_given(draft.context.options):
        present.add(SUBJECTS.get(draft.kind.name, ""))
    for column in draft.kind.columns:
        if column.name in header.headed or column.name in draft.constants:
            continue
        if draft.kind.name == "invoice" and column.name in FOUND_BY_VALUES:
            continue
        near = nearest(list(unused), column.name)
        if not column.optional and column.name not in present:
            raise Unreadable(
                Message("missing_column", _lacking(header, column, near)), draft.block.header_row
            )
        if near and not foreign_unit(near, column.form.unit) and not draft.is_new:
            _ask_about_near_miss(draft, column, unused.pop(near))


def _check_known_headings(draft: Draft, header: Header) -> None:
    """Refuse two headings for one field, and a heading that names a unit which cannot be converted."""
    row = draft.block.header_row
    for field, pairs in draft.matches.items():
        if len(pairs) > 1:
            first, second = (
                f"{draft.block.letter(at)} ({quoted(header.headings[at])})" for at, _ in pairs[:2]
            )
            way = phrase("pass one over with ", Using(renames={"$LETTER": ""}))
            raise Unreadable(
                Message("ambiguous_column", f"columns {first} and {second} are both {field}; ", way), row
            )
        at, match = pairs[0]
        cause = _unconvertible(header.headings[at], draft.kind.column(match.column))
        if cause:
            raise Unreadable(Message("unclear_unit", cause), row)


def check_that_prices_are_not_trades(header: Header) -> None:
    """Refuse what seem to be auction results, if they have a bare quantity as a company's own trades do."""
    if header.kind is not AuctionResult.kind or not header.is_inferred or "cleared_mw" in header.present:
        return
    for at in header.unused:
        traded = header.headings[at]
        if key(traded) in _TRADED_QUANTITIES:
            way = phrase(
                Using(kind="award"),
                " for trades, or ",
                Using(renames={traded: "cleared_mw"}),
                " or ",
                Using(renames={traded: ""}),
                " for results",
            )
            raise Unreadable(
                Message(
                    "unknown_kind", f"has prices, and a column {quoted(traded)} as trades have; give ", way
                )
            )


def _ask_about_near_miss(draft: Draft, column: Column, at: int) -> None:
    """Ask whether a heading that is much like a column's name is that column."""
    heading = draft.block.name_alone(at)
    choices = (
        Choice("yes", option=Using(renames={heading: column.name})),
        Choice("no", "it is not", Using(renames={heading: ""})),
    )
    text = f"The column {quoted(heading)} may be {column.name}. Is it?"
    if draft.ask(column.name, text, *choices, row=draft.block.header_row) == "yes":
        unit = column.form.unit if column.form.unit in _POWER_UNITS else ""
        draft.fields.pop(column.name, None)
        draft.take(column.name, at, unit=unit)
    else:
        draft.ignored.add(at)
        draft.used.add(at)


def _unconvertible(heading: str, column: Column) -> str | None:
    """Say why the values under a heading cannot fill a column, or give None if they can."""
    if column.form is forms.HOUR and {"ending", "he"} & set(words(heading)):
        return f"column {quoted(heading)} gives the end of each hour; give its start"
    if key(heading) != key(column.name) and foreign_unit(heading, column.form.unit):
        way = "give it in that unit, or convert it by a formula in a recipe"
        return f"column {quoted(heading)} names a unit that cannot be converted to {column.form.unit}; {way}"
    return None


def _lacking(header: Header, column: Column, near: str | None) -> str:
    """Say that a column is missing, and how to supply it."""
    need = f"{header.kind.name} needs a column {column.name}"
    stem = column.name.removesuffix("_mw").removesuffix("_kw")
    heading = header.unitless.get(column.name)
    if not heading and FIGURES in header.headings:
        heading = FIGURES
    if heading and column.form.unit in _POWER_UNITS:
        ways = phrase(Give(renames={heading: f"{stem}_kw"}), " or ", Using(renames={heading: f"{stem}_mw"}))
        return phrase(f"nothing says whether column {quoted(heading)} is in kW or MW; ", ways)
    if near:
        measure = f", in {column.form.unit}" if column.form.unit in _POWER_UNITS else ""
        advice = phrase(f"{need}; if that is {quoted(near)}{measure}, ", Give(renames={near: column.name}))
        return _unconvertible(near, column) or advice
    if column.name == "month":
        days = [text for text in header.headings if dates.time(text[:_LONGEST_DAY], "month-first")]
        if len(days) > 1:
            way = "write each like 2021-06"
            return f"the months seem to run across the columns, but are headed by days; {way}"
        sheet = header.caption.sheet or ""
        if mentions.month_word(sheet):
            way = phrase(
                "put the year in the name of the sheet, or ", Give(sheet=sheet, constants={"month": "VALUE"})
            )
            return phrase(f"{need}; ", way)
    ways = phrase(
        Using(renames={"HEADING": column.name}),
        ", or ",
        Using(constants={column.name: "VALUE"}),
        " for every row",
    )
    if SUBJECTS.get(header.kind.name) == column.name:
        ways = phrase(Using(company="ID"), " if all rows are one company's, ", ways)
    return phrase(f"{need}; give ", ways)
