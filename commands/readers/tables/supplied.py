"""The values that hold for every row: those of `constants`, and those that a title or a name gives."""

from collections.abc import Mapping, Sequence

from commands.readers.formats.grid import Cell, text_of
from commands.readers.recipes.recipe import TableRecipe
from commands.readers.remarks import Remarks, Unreadable, quoted
from commands.readers.tables.captions import Caption, Clue
from commands.readers.tables.uses import column_for
from commands.readers.tables.vocabulary import vocabulary
from commands.readers.values import dates, mentions
from commands.readers.values.owners import owner_named
from commands.readers.values.spelling import respell
from ledger import forms
from ledger.calendar import is_period, months_of
from ledger.kinds import Column, Kind
from ledger.messages import Argument, Message, phrase


def clues_for(kind: Kind, column: Column, caption: Caption) -> list[Clue]:
    """List the values that a table's titles and names give for a column."""
    labels = set()
    for word, match in vocabulary(kind).items():
        if match.column == column.name and not match.part:
            labels.add(word)
    clues = caption.clues(column, labels)
    if not column.optional:
        return list(clues)
    # An invoice is often headed with the month in which it was sent, so only a label counts.
    return [clue for clue in clues if clue.source.is_labelled]


def supplied_values(
    name: str, kind: Kind, recipe: TableRecipe, caption: Caption, used: set[str], remarks: Remarks
) -> dict[str, str]:
    """Give the constants of a table. The titles that they come from are added to `used`."""
    constants = {column_for(kind, field).name: value for field, value in recipe.constants.items()}
    for field, source in recipe.sources():
        column = column_for(kind, field)
        if source.place != "caption":
            continue
        clues = clues_for(kind, column, caption)
        if clues:
            constants[field] = _agreed(name, column, clues, constants.get(field), remarks)
            used.update(clue.source.text for clue in clues)
    return constants


def _agreed(name: str, column: Column, clues: Sequence[Clue], given: str | None, remarks: Remarks) -> str:
    """Give the one value of the clues and of `constants`. Raises Unreadable where they differ."""
    (value, source), *others = clues
    if others:
        cause = f"{source} says {value}, but {others[0].source} says {others[0].value}; mend one"
        raise Unreadable(Message("conflicting_rows", cause))
    if given is None:
        if not source.is_firm:
            remarks.warn(name, f"{column.name} is read as {value}, from {source}")
        return value
    meant = respell(column.form, given)
    if column.form is not forms.PARTICIPANT and not _agrees(meant, value):
        cause = phrase(f"{source} says {value}, but ", Argument("constants"), f" says {column.name}={meant}")
        if source.is_firm:
            way = phrase("; drop ", Argument("constants"), ", or choose a sheet with ", Argument("sheet"))
            raise Unreadable(Message("conflicting_arguments", cause, way))
        remarks.warn(name, Message("assumption", cause, ", which is followed"))
    return given


def _agrees(given: str, said: str) -> bool:
    """Say whether a value is the one that is said, lies within it, or names the same utility."""
    if given.casefold() == said.casefold() or given.startswith(f"{said}-"):
        return True
    if is_period(said) and given in months_of(said):
        return True
    utility = owner_named(given)
    return utility is not None and utility == owner_named(said)


def check_months(
    name: str, kind: Kind, caption: Caption, constants: Mapping[str, str], months: set[Cell], remarks: Remarks
) -> None:
    """Hold a table's months against its sheet's name and its title. It may be a copy of last month's."""
    if "month" in constants and not months:
        _check_bare_month(caption, respell(forms.MONTHS, constants["month"]))
    elif months and (caption.sheet or caption.titles):
        column = kind.column("month")
        covered: set[str] = set()
        for cell in months:
            month = respell(column.form, text_of(cell))
            if is_period(month):
                covered.update(months_of(month))
            else:
                covered.add(month)
        for value, source in clues_for(kind, column, caption):
            if source.is_firm and mentions.is_month(value) and value not in covered:
                note = f"{source} says {value}, but no row is for that month; the rows are followed"
                remarks.warn(name, note)


def _check_bare_month(caption: Caption, month: str) -> None:
    """Refuse a sheet that is named for another month than the one it would be read for."""
    number = dates.month_number(mentions.month_word(caption.sheet or ""))
    if number and mentions.is_month(month) and int(month[5:]) != number:
        sheet = quoted(caption.sheet or "")
        cause = f"is named {sheet}, but would be read for {month}; choose a sheet with "
        raise Unreadable(Message("conflicting_arguments", cause, Argument("sheet")))
