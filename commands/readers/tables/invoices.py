"""The days that an invoice and its lines are for, and its true-ups, from its titles, labels and cells."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from commands.readers.formats.grid import Cell, Typed, text_of
from commands.readers.options import DateOrder
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.fitting import Fitting
from commands.readers.tables.records import Records
from commands.readers.tables.supplied import clues_for
from commands.readers.values.billed_days import FULL_DAY, Stretch, between, find_stretch, months_named
from commands.readers.values.billed_words import is_about_the_invoice, is_another_market, true_up_in
from commands.readers.values.locations import OtherSort, place
from commands.readers.values.sorts import day_of, figure_of
from ledger import forms
from ledger.calendar import last_day
from ledger.errors import message_of
from ledger.exact import KW_PER_MW
from ledger.messages import Give, Message

_PERIOD = r"(?:bill(?:ing)?|invoice|service|settlement|delivery|obligation) (?:period|week|dates)"
_LABEL = re.compile(rf"(?i)\b{_PERIOD}\b|^period\b")
_FIRST_DAY = re.compile(rf"(?i)\b(?:start|begin|from)\w*(?: date)?:? ({FULL_DAY})")
_LAST_DAY = re.compile(rf"(?i)\b(?:end\w*|to|through)(?: date)?:? ({FULL_DAY})")
_FOR = re.compile(rf"(?i)(?:\b(?:invoice|bill|statement|true-?up|resettlement) for|{_PERIOD}:|^period:) (.+)")
_WEEKLY = re.compile(r"(?i)^(?!.*\bmonthly\b).*\bweek(?:ly)?\b")
_OWN_HEADING = re.compile(r"(?i)invoice.date|before")


def settle_invoice(
    fitting: Fitting, records: Records, constants: dict[str, str], order: DateOrder | None
) -> None:
    """Fill in what an invoice says of its lines outside their own cells."""
    _days_from_cells(records, order)
    _months_from_last_days(fitting, records)
    if not any(map(_OWN_HEADING.fullmatch, fitting.block.headings)):
        # Only on the ledger's own invoices does a later version hold nothing but changes.
        records.cells.pop("version", None)
    if "section" not in constants:
        _true_ups_from_labels(fitting, records)
    _clear_other_markets(records)
    _mark_rows_under_a_total(fitting, records)
    if "invoice_start" in constants or "invoice_start" in records.cells:
        return
    period = _days_of_titles(fitting, order)
    if period and "month" not in fitting.recipe.constants:
        # In "Dec 12 - Dec 18, 2026", a search for months finds December 2012.
        constants.pop("month", None)
    if not period and "start" not in constants and not any(records.texts("start")):
        _refuse_unread_period(fitting.caption.titles)
    period = period or _month_of_titles(fitting)
    if period:
        constants["invoice_start"] = period.first.isoformat()
        constants["invoice_end"] = period.last.isoformat()


@contextmanager
def _reading(what: str, row: int | None = None) -> Iterator[None]:
    """Refuse the table where a run of days is unsound."""
    try:
        yield
    except ValueError as error:
        raise Unreadable(Message("bad_value", f"{what}: ", message_of(error)), row) from None


def _days_from_cells(records: Records, order: DateOrder | None) -> None:
    """Put in `start` and `end` the days of a cell that gives both, like Aug-26 or Dec 5-11, 2026."""
    if not records.cells.keys() & {"month", "start", "end"}:
        return
    cells = {}
    for name in ("month", "start", "end"):
        cells[name] = list(records.cells.get(name) or [""] * len(records))
    for name, column in list(cells.items()):
        read = _stretches_in(column, records.rows, order, takes_months=name != "month")
        for index, cell in enumerate(column):
            days = read.get(cell)
            if not days:
                continue
            if name != "end":
                cells["start"][index] = Typed("date", days.first.isoformat())
            if name != "start":
                cells["end"][index] = Typed("date", days.last.isoformat())
            if name == "month":
                column[index] = ""
    for name, column in cells.items():
        if name in records.cells or any(column):
            records.cells[name] = column


def _stretches_in(
    cells: Sequence[Cell], rows: Sequence[int], order: DateOrder | None, *, takes_months: bool
) -> dict[Cell, Stretch | None]:
    """Read each different cell of a column. A lone day is left to be read as the file's other days are."""
    read: dict[Cell, Stretch | None] = {}
    for cell, row in zip(cells, rows, strict=True):
        if cell in read:
            continue
        text = text_of(cell)
        with _reading(quoted(text), row):
            found = find_stretch(text, order)
        read[cell] = found.days if found else None
        if not found and takes_months and not day_of(text):
            read[cell] = months_named(text)
    return read


def _months_from_last_days(fitting: Fitting, records: Records) -> None:
    """Where every line is dated only by a month's last day, make that stand for the month."""
    headings = [source.column for field, source in fitting.recipe.sources() if field == "end"]
    if not headings or "week" in headings[0].lower() or "start" in fitting.recipe.constants:
        return
    starts: list[Cell] = []
    for start, end in zip(records.texts("start"), records.texts("end"), strict=True):
        day = day_of(end)
        if not day or start not in ("", end) or day != last_day(day[:7]).isoformat():
            return
        starts.append(Typed("date", f"{day[:7]}-01"))
    records.cells["start"] = starts


def _true_ups_from_labels(fitting: Fitting, records: Records) -> None:
    """Add to each row's `section` a title, or a label above the row, that calls it a true-up."""
    of_all = next(filter(None, map(true_up_in, fitting.caption.titles)), "")
    rows = fitting.rows
    if not of_all and not rows.labels:
        return
    labels = {}
    label = ""
    for index, row in enumerate(fitting.block.rows):
        if index in rows.totals:
            label = ""
        elif index in rows.labels:
            label = rows.labels[index] if true_up_in(rows.labels[index]) else ""
        elif label and index not in rows.idle:
            labels[row] = label
            fitting.sources.used_labels.add(max(above for above in rows.labels if above < index))
    sections = []
    for row, own in zip(records.rows, records.texts("section"), strict=True):
        sections.append(" ".join(filter(None, (of_all, labels.get(row), own))))
    records.cells["section"] = sections


def _mark_rows_under_a_total(fitting: Fitting, records: Records) -> None:
    """Fill `under_total`, since what was billed or paid before is listed beneath the total of the charges."""
    if fitting.rows.totals:
        first = fitting.block.rows[min(fitting.rows.totals)]
        records.cells["under_total"] = ["yes" if row > first else "" for row in records.rows]


def _clear_other_markets(records: Records) -> None:
    """Blank the places, quantities and rates of energy and the like, which are not in capacity's terms."""
    others = set()
    lines = zip(*map(records.texts, ("charge", "section", "mw", "price", "amount")), strict=True)
    for index, (charge, section, mw, price, amount) in enumerate(lines):
        if is_another_market(f"{charge} {section}") and not _is_priced_as_capacity(mw, price, amount):
            others.add(index)
    _blank(records, "mw", others)
    _blank(records, "price", others)
    # A location of ours stays, since the user may have given the line's name a meaning.
    locations = records.texts("location")
    _blank(records, "location", {index for index in others if not _is_our_place(locations[index])})


def _blank(records: Records, name: str, indexes: set[int]) -> None:
    if indexes and name in records.cells:
        cells = enumerate(records.cells[name])
        records.cells[name] = ["" if index in indexes else cell for index, cell in cells]


def _is_our_place(text: str) -> bool:
    try:
        return bool(place(forms.LOCATION, text))
    except OtherSort:
        return True


def _is_priced_as_capacity(mw: str, price: str, amount: str) -> bool:
    """Say whether a line's MW and its rate for a kW-month come to its amount, to the dollar."""
    quantity = figure_of(mw)
    rate = figure_of(price)
    billed = figure_of(amount)
    if not quantity or not rate or not billed:
        return False
    return abs(abs(quantity * KW_PER_MW * rate) - abs(billed)) <= 1


def _days_of_titles(fitting: Fitting, order: DateOrder | None) -> Stretch | None:
    """Find the run of days that the titles give. One that is labelled as the period outranks the rest."""
    titles = fitting.caption.titles
    found = {}
    for title in titles:
        with _reading(f"the title {quoted(title)}"):
            each = find_stretch(title, order)
        if each and not each.days.is_capability_period and is_about_the_invoice(each.before):
            found[title] = each.days
    found = {title: days for title, days in found.items() if _LABEL.search(title)} or found
    if len(set(found.values())) > 1:
        cause = f"the titles give several periods, {' and '.join(map(str, found.values()))}; mend one"
        raise Unreadable(Message("conflicting_rows", cause))
    fitting.sources.used_titles.update(found)
    return next(iter(found.values()), None) or _ends_apart(fitting, order)


def _ends_apart(fitting: Fitting, order: DateOrder | None) -> Stretch | None:
    """Read titles like `Period start: 12/05/2026` and `Period end: 12/11/2026`."""
    titles = []
    for title in fitting.caption.titles:
        found = _FIRST_DAY.search(title) or _LAST_DAY.search(title)
        if found and is_about_the_invoice(title[: found.start()]):
            titles.append(title)
    first = _FIRST_DAY.search(" ".join(titles))
    last = _LAST_DAY.search(" ".join(titles))
    if not first or not last:
        return None
    with _reading(f"the title {quoted(titles[0])}"):
        days = between(first[1], last[1], order)
    if days.is_capability_period:
        return None
    fitting.sources.used_titles.update(titles)
    return days


def _month_of_titles(fitting: Fitting) -> Stretch | None:
    """Find the months in a title like `Billing period: November 2026` or `Invoice for November 2026`."""
    if "month" in fitting.recipe.constants:
        return None
    clues = clues_for(fitting.kind, fitting.kind.column("month"), fitting.caption)
    if len(clues) == 1:
        fitting.sources.used_titles.add(clues[0].source.text)
        return Stretch.of_months(clues[0].value)
    for title in fitting.caption.titles:
        found = _FOR.search(title)
        months = months_named(found[1]) if found else None
        if months and not months.is_capability_period:
            fitting.sources.used_titles.add(title)
            return months
    return None


def _calls_it_weekly(title: str) -> bool:
    """Say whether a title is like `Weekly invoice` or `Week of Jun 12`, and does not just mention a week."""
    words = re.sub(r"\d", "", title)
    found = _WEEKLY.match(words)
    return found is not None and (is_about_the_invoice(found[0]) or is_about_the_invoice(words))


def _refuse_unread_period(titles: Sequence[str]) -> None:
    """Refuse an invoice that shows itself to be for part of a month, and does not say which."""
    for title in titles:
        label = _LABEL.search(title)
        value = title[label.end() :] if label else ""
        has_other_days = bool(re.search(r"\d/\d|\d ?- ?\d", value)) and not months_named(value)
        if _calls_it_weekly(title) or has_other_days:
            way = Give(constants={"start": "DAY", "end": "DAY"})
            cause = f"the title {quoted(title)} speaks of part of a month, and its days are not known; "
            raise Unreadable(Message("missing_column", cause, way))
