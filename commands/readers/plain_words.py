"""A recipe in plain words, with what it comes to, so that a person can check it against the file."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from commands.readers.recipes.recipe import Skip, Source, TableRecipe
from commands.readers.remarks import quoted, rows_named
from commands.readers.tables.sums import rounding
from commands.readers.tables.table import Total
from commands.readers.values import dates
from ledger.errors import count, some
from ledger.kinds import Kind
from ledger.sheets import Sheet

_NOUNS = {
    "lse_load": "tag",
    "auction_result": "price",
    "customer": "account",
    "portfolio": "SCR",
    "scr_zone_sale": "sale",
    "scr_event": "event",
    "invoice": "line",
}
_FIELDS = {
    "load_mw": "the tag",
    "tag_kw": "the tag",
    "accounts": "the list of accounts",
    "zones": "the list of zones",
    "district": "the utility",
    "through": "the last month",
    "until": "the day after the end",
    "months": "the length in months",
    "dropped": "an earlier last day",
    "irm": "the IRM or LCR",
}
_PLACES = {
    "heading": "each column's heading",
    "section": "the label above the row",
    "corner": "the first column's heading",
    "title": "the title",
    "sheet": "the sheet's name",
    "file": "the file's name",
    "caption": "the title or name",
    "season": "the table's season",
    "implied": "the utility or zone that goes with it",
}
_ZERO = Decimal(0)
_MOST_LISTED = 4
_MOST_MEANINGS = 3

# The texts of some sheets, by column.
Texts = dict[str, list[str]]


def steps_of(recipe: TableRecipe) -> list[str]:
    """Say where each field comes from, and which rows are left out."""
    origins = {name: ", or else ".join(map(_source, sources)) for name, sources in recipe.fields.items()}
    clauses = [
        f"{_field(recipe.kind, name)} is {origin}"
        for name, origin in [*origins.items(), *recipe.constants.items()]
    ]
    sentence = "; ".join(clauses)
    lines = [f"{sentence[:1].upper()}{sentence[1:]}."]
    if recipe.year:
        lines.append(f"Months with no year lie between May {recipe.year} and April {recipe.year + 1}.")
    if recipe.add_up:
        lines.append("Rows and columns for the same month and place are added up.")
    if recipe.outline:
        lines.append(f"A row of {quoted(recipe.outline)} that sums those under it is only their label.")
    for rule in recipe.skip:
        lines.append(f"Rows {_skipped(rule)} are left out: {rule.why}.")
    if recipe.struck != "read":
        lines.append("Rows that are struck out do not count.")
    return lines


def _skipped(rule: Skip) -> str:
    """Say which rows a rule leaves out."""
    texts = rule.values or rule.sections
    which = some(map(quoted, texts) if texts else map(str, rule.rows), _MOST_LISTED)
    if rule.column:
        return f"whose {quoted(rule.column)} is {which}"
    if rule.sections:
        return f"under {which}"
    return f"numbered {which}"


def _field(kind: str, name: str) -> str:
    if (kind, name) == ("deal", "ucap_mw"):
        return "the quantity"
    return _FIELDS.get(name, f"the {name}")


def _source(source: Source) -> str:
    """Say where one source takes its values from."""
    if source.place == "sign":
        return f"{source.means['-']} for a minus, and {source.means['+']} otherwise"
    if source.place:
        return f"from {_PLACES[source.place]}"
    if source.value or source.formula:
        return source.value or source.formula
    if source.columns:
        text = f"under {some(map(quoted, source.columns), _MOST_LISTED)}"
    else:
        text = f"from {quoted(source.column)}"
    if source.beside:
        text += f" with {some(map(quoted, source.beside))}"
    if source.unit:
        text += f", in {source.unit}"
    if source.fill_down:
        text += ", filled down"
    meant = [f"{quoted(each)} is {value}" for each, value in source.means.items() if value and each != "*"]
    if meant:
        text += f" ({some(meant, _MOST_MEANINGS)})"
    return text


def outcome_of(sheets: Sequence[Sheet], unit: str, totals: Sequence[Total]) -> str:
    """Say what some tables of one kind come to. `totals` are the file's own, in its `unit`."""
    kind = sheets[0].kind
    cells: Texts = {}
    for name in kind.names:
        cells[name] = [text or "" for sheet in sheets for text in sheet.cells[name]]
    months = sorted(set(cells.get("month", ())) - {""})
    parts = [_how_many(sheets, unit)]
    if len(months) == 1:
        parts.append(_month(months[0]))
    elif months:
        parts.append(f"{_month(months[0])} to {_month(months[-1])}")
    if any(map(len, sheets)):
        parts += _figures(kind, cells, months, totals)
    return f"{', '.join(parts)}."


def _how_many(sheets: Sequence[Sheet], unit: str) -> str:
    kind = sheets[0].kind.name
    facts = sum(map(len, sheets))
    if kind == "deal":
        # A row gives a deal for each month of its term.
        rows = sum(len(set(sheet.rows)) for sheet in sheets)
        text = count(rows, "row of deals", "rows of deals")
    elif kind in _NOUNS:
        text = count(facts, _NOUNS[kind])
    else:
        text = count(facts, f"row of {kind}", f"rows of {kind}")
    # A price's own unit is said with its range.
    if unit and kind != "auction_result":
        text += f" in {unit}"
    return text


def _figures(kind: Kind, cells: Texts, months: list[str], totals: Sequence[Total]) -> list[str]:
    """Give the figures by which a person can check a reading: those of its first month, or of all."""
    if kind.name == "deal":
        return [_bought_and_sold(cells, months[0])]
    if kind.name == "auction_result":
        return [_range_of_prices(cells)]
    summed = [c for c in kind.columns if c.form.unit in ("MW", "kW", "$") and not c.optional]
    if not summed:
        return []
    texts = cells[summed[0].name]
    unit = summed[0].form.unit
    when = "all"
    if months:
        when = _month(months[0])
        texts = [text for text, month in zip(texts, cells["month"], strict=True) if month in (months[0], "")]
    total = sum(map(Decimal, texts), _ZERO)
    shown = f"${total:,.2f}" if unit == "$" else f"{_plain(total)} {unit}"
    return [f"{shown} in {when}", _against_totals(total, totals)]


def _range_of_prices(cells: Texts) -> str:
    auctions = some(sorted(set(cells["auction"])), _MOST_LISTED)
    prices = list(map(Decimal, cells["price"]))
    return f"{auctions}, from ${min(prices):,.2f} to ${max(prices):,.2f} a kW-month"


def _bought_and_sold(cells: dict[str, list[str]], month: str) -> str:
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for own, side, figure in zip(cells["month"], cells["side"], cells["ucap_mw"], strict=True):
        sums[side] += Decimal(figure) if own == month else _ZERO
    return f"{_plain(sums['buy'])} MW bought and {_plain(sums['sell'])} MW sold for {_month(month)}"


def _against_totals(figure: Decimal, totals: Sequence[Total]) -> str:
    """Say how a figure stands to the file's own totals."""
    if not totals:
        return "and the file has no total to hold that against"
    wrong = [total.row for total in totals if total.fault]
    if wrong:
        return f"but the file's own total in {rows_named(sorted(set(wrong)))} differs"
    for total in totals:
        # The total may be in kW where the facts are in MW, or the other way round.
        differences = [abs(figure.scaleb(power) - total.figure) for power in (0, 3, -3)]
        if min(differences) <= rounding(total.figure):
            return "as the file's own total says"
    return "and each of the file's own totals is the sum of its rows"


def _plain(figure: Decimal) -> str:
    return f"{figure.normalize():,f}"


def _month(month: str) -> str:
    return f"{dates.MONTH_NAMES[int(month[5:7]) - 1].title()} {month[:4]}"
