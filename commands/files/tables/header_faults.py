"""What is wrong with a header, and what stands in for the columns that it lacks."""

from collections.abc import Iterator, Mapping, Sequence

from commands.files.company import SUBJECTS
from commands.files.grids.grid import Cell, letters, text_of
from commands.files.remarks import Remarks, Unreadable, quoted
from commands.files.tables.captions import Caption, Clue
from commands.files.tables.headings import FIGURES, Header, clues_for
from commands.files.tables.vocabulary import nearest
from commands.files.values import dates, mentions
from commands.files.values.owners import owner_named
from commands.files.values.spelling import respell
from commands.files.values.units import foreign_unit
from commands.files.words import key, words
from ledger import forms
from ledger.calendar import is_period, months_of
from ledger.facts.trading import AuctionResult
from ledger.kinds import Column


def header_faults(header: Header) -> Iterator[str]:
    kind, headings = header.kind, header.headings
    first: dict[tuple[str, str], int] = {}
    for at, match in header.matches.items():
        if (earlier := first.setdefault((match.column, match.part), at)) != at:
            both = (
                f"{letters(earlier)} ({quoted(headings[earlier])}) and {letters(at)} ({quoted(headings[at])})"
            )
            yield f"columns {both} are both {match.column}; delete or rename one"
        if cause := _unconvertible(headings[at], kind.column(match.column)):
            yield cause
    unused, present = [headings[at] for at in header.unused], header.present
    traded = next((text for text in unused if key(text) in ("mw", "kw", "ucapmw", "quantitymw")), None)
    if traded and kind is AuctionResult.kind and header.is_inferred and "cleared_mw" not in present:
        way = f'--kind award for trades, or --map "{traded}=cleared_mw" or --map "{traded}=" for results'
        yield f"has prices, and a column {quoted(traded)} as trades have; give {way}"
    for column in kind.columns:
        if column.name in header.headed or column.name in header.constants:
            continue
        near = nearest(unused, column.name)
        way = f'give --map "{near}={column.name}"'
        if column.optional or column.name in present:
            if near and not foreign_unit(near, column.form.unit):
                yield f'column {quoted(near)} may be {column.name}: if so, {way}; if not, --map "{near}="'
            elif near and kind.name == "deal" and column.name == "price":
                yield f'{_unconvertible(near, column)}; convert it, or leave it out with --map "{near}="'
        elif heading := header.unitless.get(column.name):
            stem = column.name.removesuffix("_mw").removesuffix("_kw")
            ways = f'give --map "{heading}={stem}_kw" or --map "{heading}={stem}_mw"'
            yield f"nothing says whether column {quoted(heading)} is in kW or MW; {ways}"
        elif near:
            measure = f", in {column.form.unit}" if column.form.unit in ("MW", "kW") else ""
            advice = f"{kind.name} needs a column {column.name}; if that is {quoted(near)}{measure}, {way}"
            yield _unconvertible(near, column) or advice
        else:
            yield _absent(header, column)


def _unconvertible(heading: str, column: Column) -> str | None:
    if column.form is forms.HOUR and {"ending", "he"} & set(words(heading)):
        return f"column {quoted(heading)} gives the end of each hour; give its start"
    if key(heading) != key(column.name) and foreign_unit(heading, column.form.unit):
        return f"column {quoted(heading)} names a unit that cannot be converted to {column.form.unit}"
    return None


def _absent(header: Header, column: Column) -> str:
    need, sheet = f"{header.kind.name} needs a column {column.name}", header.caption.sheet or ""
    if FIGURES in header.headings and column.form.unit in ("MW", "kW"):
        stem = column.name.removesuffix("_mw").removesuffix("_kw")
        return (
            "the months run across the columns, but nothing says whether the figures are kW or MW; "
            f'say so in a title, or give --map "{FIGURES}={stem}_kw" or --map "{FIGURES}={stem}_mw"'
        )
    if (
        column.name == "month"
        and sum(bool(dates.time(text[:40], "month-first")) for text in header.headings) > 1
    ):
        return "the months seem to run across the columns, but are headed by days; write each like 2021-06"
    if column.name == "month" and mentions.month_word(sheet):
        return f'{need}; put the year in the name of the sheet, or give --sheet "{sheet}" --set month=VALUE'
    whose = "--company ID if all rows are one company's, " * (SUBJECTS.get(header.kind.name) == column.name)
    return f'{need}; give {whose}--map "HEADING={column.name}", or --set {column.name}=VALUE for every row'


def supplied_values(
    name: str, header: Header, cells: Mapping[str, Sequence[Cell]], remarks: Remarks
) -> dict[str, str]:
    """The values for every row: those of --set, and those that a title or a name gives."""
    kind, caption, constants = header.kind, header.caption, dict(header.constants)
    for column, clues in header.clues.items():
        constants[column] = agreed(name, kind.column(column), clues, constants.get(column), remarks)
    if "month" in constants and "month" not in cells:
        _check_bare_month(caption, respell(forms.MONTHS, constants["month"]))
    elif "month" in cells and not header.is_ours and (caption.sheet or caption.titles):
        _check_own_months(name, header, cells["month"], remarks)
    return constants


def agreed(name: str, column: Column, clues: Sequence[Clue], given: str | None, remarks: Remarks) -> str:
    """The one value of the clues and of --set. Raises Unreadable where they differ."""
    (value, source), *others = clues
    if others:
        raise Unreadable(f"{source} says {value}, but {others[0].source} says {others[0].value}; mend one")
    if given is None:
        if not source.is_firm:
            remarks.warn(name, f"{column.name} is read as {value}, from {source}")
        return value
    meant = respell(column.form, given)
    within = is_period(value) and meant in months_of(value)
    same = meant.casefold() == value.casefold() or within or meant.startswith(f"{value}-")
    if not same and column.form is not forms.PARTICIPANT and (owner_named(meant) or 0) != owner_named(value):
        cause = f"{source} says {value}, but --set says {column.name}={meant}"
        if source.is_firm:
            raise Unreadable(f"{cause}; drop --set, or choose a sheet with --sheet")
        remarks.warn(name, f"{cause}, which is followed")
    return given


def _check_bare_month(caption: Caption, month: str) -> None:
    number = dates.month_number(mentions.month_word(caption.sheet or ""))
    if number and mentions.is_month(month) and int(month[5:]) != number:
        sheet = quoted(caption.sheet or "")
        raise Unreadable(f"is named {sheet}, but would be read for {month}; choose a sheet with --sheet")


def _check_own_months(name: str, header: Header, cells: Sequence[Cell], remarks: Remarks) -> None:
    """A sheet copied from last month's may still hold last month's dates."""
    column = header.kind.column("month")
    for value, source in clues_for(header.kind, column, header.caption):
        if source.is_firm and mentions.is_month(value) and cells:
            months = {respell(column.form, text_of(cell)) for cell in set(cells)}
            if not any(value in (months_of(month) if is_period(month) else [month]) for month in months):
                remarks.warn(
                    name, f"{source} says {value}, but no row is for that month; the rows are followed"
                )
