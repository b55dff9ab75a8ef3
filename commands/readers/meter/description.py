"""A meter recipe in plain words, with what it comes to, for a person to confirm."""

from collections.abc import Iterator, Sequence

from commands.readers.meter.conversion import ReadingSummary
from commands.readers.meter.load_store import LoadStore
from commands.readers.meter.plan import setting_of
from commands.readers.meter.totals import OwnTotal
from commands.readers.meter.vocabulary import UNITS
from commands.readers.recipes.recipe import Source, TableRecipe
from commands.readers.remarks import quoted
from commands.readers.values.clocks import HOUR
from commands.readers.words import key
from ledger.calendar import day_of
from ledger.errors import count, some
from ledger.exact import Q, plain, total
from projections.meter.loads import KW_PLACES

_PLACES = {"heading": "the headings", "sheet": "the sheet's name", "file": "the file's name"}


def steps(recipe: TableRecipe) -> Iterator[str]:
    """Say what a recipe does, a step to a line."""
    yield _load(recipe)
    yield _times(recipe)
    scr = setting_of(recipe, "scr")
    if scr:
        yield f"the SCR is {scr}, unless the table names it"
    else:
        yield f"the SCR is found in {_from(recipe, 'scr')}"
    for name in ("flag", "note"):
        for source in recipe.fields.get(name, ()):
            means = [f"{quoted(text)} means {meaning}" for text, meaning in source.means.items()]
            listed = f": {some(means)}" if means else ""
            yield f"{_named(source)} may mark a reading as missing{listed}"
    for rule in recipe.skip:
        if rule.column:
            values = some(map(quoted, rule.values))
            yield f"rows whose {quoted(rule.column)} is {values} are not used: {rule.why}"


def _load(recipe: TableRecipe) -> str:
    sources = recipe.fields["load"]
    units = [key(source.unit) or setting_of(recipe, "unit") for source in sources]
    unit = " and ".join(dict.fromkeys(UNITS[each].name for each in units if each))
    if any(source.column for source in recipe.fields.get("unit", ())):
        unit = f"the unit of {_from(recipe, 'unit')}"
    is_each = any(source.place == "heading" for source in recipe.fields.get("scr", ()))
    between = ", " if is_each else " plus "
    line = f"the load is {some(map(_named, sources), 8, between)}"
    if "less" in recipe.fields:
        line += f", less {_from(recipe, 'less')}"
    if unit:
        line += f", in {unit}"
    if setting_of(recipe, "readings") == "register":
        line += ", from one reading of that register to the next"
    multiplier = _origin(recipe, "multiplier")
    if multiplier not in ("", "1"):
        line += f", times the multiplier from {multiplier}"
    return line


def _times(recipe: TableRecipe) -> str:
    line = f"the day is from {_origin(recipe, 'day')}"
    if "time" in recipe.fields:
        line += f", and the time from {_from(recipe, 'time')}"
    if "end" in recipe.fields:
        line += f"; each interval runs to {_from(recipe, 'end')}"
    elif setting_of(recipe, "readings") != "register":
        verb = "ends" if setting_of(recipe, "stamps") == "ending" else "begins"
        line += f"; each time {verb} its interval"
    if "minutes" in recipe.fields:
        line += f", which lasts as {_origin(recipe, 'minutes')} says"
    zone = _origin(recipe, "time_zone") or "New York's"
    return f"{line}; the clock is {zone}, where a time has no offset of its own"


def _origin(recipe: TableRecipe, name: str) -> str:
    """Name the places that a field is read from, or else its one value."""
    return _from(recipe, name) or setting_of(recipe, name)


def _from(recipe: TableRecipe, name: str) -> str:
    return " or ".join(_named(source) for source in recipe.fields.get(name, ()) if not source.value)


def _named(source: Source) -> str:
    if source.place:
        return _PLACES.get(source.place, "the lines above or the names of the sheet and the file")
    if len(source.columns) == 1 and "<" not in source.columns[0]:
        return quoted(source.columns[0])
    if source.columns:
        return f"the columns {some(map(quoted, source.columns), 3)}"
    if source.fill_down:
        return f"{quoted(source.column)} (filled down)"
    return quoted(source.column)


def outcome(summary: ReadingSummary, store: LoadStore, totals: Sequence[OwnTotal]) -> str:
    """Say what a file's readings come to."""
    hours = store.hours
    if summary.first is None or summary.last is None:
        return f"it gives no load in {hours.period}"
    days = dict.fromkeys(day_of(hours.moment(minute // HOUR)) for minute in (summary.first, summary.last))
    scrs = sorted({store.meters[number].scr for number in summary.meters})
    lengths = " and ".join(map(str, sorted(summary.lengths)))
    highest = plain(Q(summary.highest or 0, 10**KW_PLACES), 3, commas=True)
    line = (
        f"it gives {count(summary.readings, 'reading')} of {lengths} minutes for {some(scrs, 3)}, "
        f"{' to '.join(map(str, days))}, and the highest is {highest} kW"
    )
    if not totals:
        return line
    stated = plain(total(each.stated for each in totals), commas=True)
    if all(each.agrees for each in totals):
        return f"{line}; they come to {stated}, as its own totals say"
    return f"{line}; they do not come to its own total of {stated}"
