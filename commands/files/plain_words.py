"""A recipe in plain words, with what it comes to, so that a person can check it against the file."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from commands.files.recipes.recipe import Source, TableRecipe
from commands.files.remarks import quoted, rows_named
from commands.files.tables.sums import rounding
from commands.files.tables.table import Total
from commands.files.values import dates
from ledger.errors import count, some
from ledger.sheets import Sheet

_NOUNS = {
    "lse_load": "tag",
    "auction_result": "price",
    "deal": "deal",
    "customer": "account",
    "portfolio": "SCR",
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
        which = some(map(quoted, rule.values or rule.sections), 4) or some(map(str, rule.rows), 4)
        where = f"whose {quoted(rule.column)} is" if rule.column else "under" if rule.sections else "numbered"
        lines.append(f"Rows {where} {which} are left out: {rule.why}.")
    if recipe.struck != "read":
        lines.append("Rows that are struck out do not count.")
    return lines


def _field(kind: str, name: str) -> str:
    if (kind, name) == ("deal", "ucap_mw"):
        return "the quantity"
    return _FIELDS.get(name, f"the {name}")


def _source(source: Source) -> str:
    if source.place == "sign":
        return f"{source.means['-']} for a minus, and {source.means['+']} otherwise"
    if source.place:
        return f"from {_PLACES[source.place]}"
    if source.value or source.formula:
        return source.value or source.formula
    names = some((quoted(name) for name in source.columns or [source.column]), 4)
    text = f"under {names}" if source.columns else f"from {names}"
    text += f" with {some(map(quoted, source.beside))}" if source.beside else ""
    text += f", in {source.unit}" if source.unit else ""
    text += ", filled down" if source.fill_down else ""
    meant = [f"{quoted(each)} is {value}" for each, value in source.means.items() if value and each != "*"]
    return text + (f" ({some(meant, 3)})" if meant else "")


def outcome_of(sheets: Sequence[Sheet], unit: str, totals: Sequence[Total]) -> str:
    """Say what some tables of one kind come to. `totals` are the file's own, in its `unit`."""
    kind = sheets[0].kind
    cells = {name: [text or "" for sheet in sheets for text in sheet.cells[name]] for name in kind.names}
    # A price's own unit is said with its range.
    unit = "" if kind.name == "auction_result" else unit
    size = sum(len(set(sheet.rows)) for sheet in sheets) if kind.name == "deal" else sum(map(len, sheets))
    noun = "row of deals" if kind.name == "deal" else _NOUNS.get(kind.name, f"row of {kind.name}")
    parts = [
        count(size, noun, noun.replace("row of", "rows of") if " " in noun else None)
        + (f" in {unit}" if unit else "")
    ]
    months = sorted(set(cells.get("month", ())) - {""})
    if months:
        parts.append(" to ".join(dict.fromkeys(map(_month, (months[0], months[-1])))))
    if size and kind.name == "deal":
        parts.append(_bought_and_sold(cells, months[0]))
    elif size and kind.name == "auction_result":
        prices = list(map(Decimal, cells["price"]))
        parts.append(
            f"{some(sorted(set(cells['auction'])), 4)}, from ${min(prices):,.2f} to ${max(prices):,.2f} a kW-month"
        )
    elif size and (
        figure := next((c for c in kind.columns if c.form.unit in ("MW", "kW", "$") and not c.optional), None)
    ):
        first = [
            t
            for t, m in zip(cells[figure.name], cells.get("month") or [""] * size, strict=True)
            if m in (*months[:1], "")
        ]
        total = sum(map(Decimal, first), _ZERO)
        shown = f"${total:,.2f}" if figure.form.unit == "$" else f"{_plain(total)} {figure.form.unit}"
        parts.append(f"{shown} in {_month(months[0]) if months else 'all'}")
        parts.append(_against_totals(total, totals))
    return f"{', '.join(parts)}."


def _bought_and_sold(cells: dict[str, list[str]], month: str) -> str:
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for own, side, figure in zip(cells["month"], cells["side"], cells["ucap_mw"], strict=True):
        sums[side] += Decimal(figure) if own == month else _ZERO
    return f"{_plain(sums['buy'])} MW bought and {_plain(sums['sell'])} MW sold for {_month(month)}"


def _against_totals(figure: Decimal, totals: Sequence[Total]) -> str:
    if not totals:
        return "and the file has no total to hold that against"
    if wrong := [total.row for total in totals if total.fault]:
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
