"""What is wrong with a header, once every column that can be found has been."""

from commands.files.company import SUBJECTS, company_given
from commands.files.guessing.draft import Draft
from commands.files.guessing.headings import FIGURES, Header
from commands.files.questions import Choice
from commands.files.remarks import Unreadable, quoted
from commands.files.tables.vocabulary import nearest
from commands.files.values import dates, mentions
from commands.files.values.units import foreign_unit
from commands.files.words import key, words
from ledger import forms
from ledger.facts.trading import AuctionResult
from ledger.kinds import Column


def check_header(draft: Draft, header: Header) -> None:
    """Refuse two headings for one column, and a column that is missing. Ask about a near miss."""
    row = draft.block.header_row
    for field, pairs in draft.matches.items():
        if len(pairs) > 1:
            both = " and ".join(
                f"{draft.block.letter(at)} ({quoted(header.headings[at])})" for at, _ in pairs[:2]
            )
            raise Unreadable(f'columns {both} are both {field}; pass one over with --map "$LETTER="', row)
        heading = header.headings[pairs[0][0]]
        if cause := _unconvertible(heading, draft.kind.column(pairs[0][1].column)):
            raise Unreadable(cause, row)
    unused = {header.headings[at]: at for at in header.unused if at in draft.free}
    check_that_prices_are_not_trades(header)
    present = {*header.present, *draft.fields, *draft.constants}
    if company_given(draft.context.options):
        present.add(SUBJECTS.get(draft.kind.name, ""))
    for column in draft.kind.columns:
        if column.name in header.headed or column.name in draft.constants:
            continue
        near = nearest(list(unused), column.name)
        if not column.optional and column.name not in present:
            raise Unreadable(_lacking(header, column, near), row)
        if near and not foreign_unit(near, column.form.unit) and not draft.is_new:
            _ask_about_near_miss(draft, column, unused.pop(near))


def check_that_prices_are_not_trades(header: Header) -> None:
    unused = (header.headings[at] for at in header.unused)
    traded = next((text for text in unused if key(text) in ("mw", "kw", "ucapmw", "quantitymw")), None)
    if (
        traded
        and header.kind is AuctionResult.kind
        and header.is_inferred
        and "cleared_mw" not in header.present
    ):
        way = f'--kind award for trades, or --map "{traded}=cleared_mw" or --map "{traded}=" for results'
        raise Unreadable(f"has prices, and a column {quoted(traded)} as trades have; give {way}")


def _ask_about_near_miss(draft: Draft, column: Column, at: int) -> None:
    heading = draft.block.name_alone(at)
    choices = (
        Choice("yes", option=f'--map "{heading}={column.name}"'),
        Choice("no", "it is not", f'--map "{heading}="'),
    )
    text = f"The column {quoted(heading)} may be {column.name}. Is it?"
    if draft.ask(column.name, text, *choices, row=draft.block.header_row) == "yes":
        unit = column.form.unit if column.form.unit in ("MW", "kW") else ""
        draft.fields.pop(column.name, None)
        draft.take(column.name, at, unit=unit)
    else:
        draft.ignored.add(at)
        draft.used.add(at)


def _unconvertible(heading: str, column: Column) -> str | None:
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
    heading = header.unitless.get(column.name) or (FIGURES if FIGURES in header.headings else None)
    if heading and column.form.unit in ("MW", "kW"):
        ways = f'give --map "{heading}={stem}_kw" or --map "{heading}={stem}_mw"'
        return f"nothing says whether column {quoted(heading)} is in kW or MW; {ways}"
    if near:
        measure = f", in {column.form.unit}" if column.form.unit in ("MW", "kW") else ""
        advice = f'{need}; if that is {quoted(near)}{measure}, give --map "{near}={column.name}"'
        return _unconvertible(near, column) or advice
    days = sum(bool(dates.time(text[:40], "month-first")) for text in header.headings)
    if column.name == "month" and days > 1:
        return "the months seem to run across the columns, but are headed by days; write each like 2021-06"
    sheet = header.caption.sheet or ""
    if column.name == "month" and mentions.month_word(sheet):
        return f'{need}; put the year in the name of the sheet, or give --sheet "{sheet}" --set month=VALUE'
    whose = "--company ID if all rows are one company's, " * (SUBJECTS.get(header.kind.name) == column.name)
    return f'{need}; give {whose}--map "HEADING={column.name}", or --set {column.name}=VALUE for every row'
