"""What was made of each sheet, with its faults, and the menus that change it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import orjson

from commands.readers.importable import importable_kinds
from commands.readers.understanding import Understood
from commands.reports.reconcile.invoice_lines import InvoiceLine
from commands.web.forms.inputs import Given
from commands.web.forms.operation import Operation
from commands.web.forms.reading import KEPT_UNSEEN, NOT_USED, menus_of
from commands.web.pages.asked import Questions
from ledger.catalog import MARKET_HEADING
from ledger.errors import Problem
from ledger.facts.our_company import OurCompany
from ledger.grouping import grouped
from ledger.kinds import Kind

MOST_SHEETS = 40
MOST_FAULTS = 100
MOST_MENUS = 60


class Menu(NamedTuple):
    name: str
    label: str
    understood: str
    chosen: str


@dataclass
class SheetShown:
    name: str
    faults: Sequence[Problem]
    remarks: Sequence[str] = ()
    table: Understood | None = None
    kind: Menu | None = None  # None: it has no menus, or an earlier sheet with its headings has them
    columns: Sequence[Menu] = ()
    constants: Sequence[Menu] = ()
    targets: Sequence[str] = ()
    hidden: list[tuple[str, str]] = field(default_factory=list)


class Sheets(NamedTuple):
    shown: list[SheetShown]
    left_out: int
    kinds: dict[str, list[str]]  # by their heading in the menu, which is blank for the usual ones
    told: set[str]  # the warnings that stand with their sheets


def sheets_of(
    operation: Operation, given: Given, problems: Sequence[Problem], questions: Questions
) -> Sheets:
    """Say what was made of each sheet, the faulty ones first."""
    tables = {}
    warnings: Sequence[str] = ()
    if given.reading:
        tables = {table.name: table for table in reversed(given.reading.tables)}
        warnings = given.reading.warnings
    faults = grouped(problems, lambda problem: problem.file)
    names = sorted({*faults, *tables}, key=lambda name: (name not in faults, name))
    kinds = [InvoiceLine.kind] if operation.name == "reconcile" else [*importable_kinds().values()]
    told = set(filter(questions.shows, warnings))
    shown = []
    for name in names[:MOST_SHEETS]:
        if name == OurCompany.kind.name and name not in faults:
            continue
        own = [text for text in warnings if text.startswith(name + ": ")]
        told.update(own)
        remarks = [text.removeprefix(name + ": ") for text in own if not questions.shows(text)]
        shown.append(SheetShown(name, faults.get(name, []), remarks, tables.get(name)))
    _give_menus(shown, given, kinds)
    return Sheets(shown, len(names[MOST_SHEETS:]), _menu_of(kinds), told)


def _give_menus(sheets: Sequence[SheetShown], given: Given, kinds: Sequence[Kind]) -> None:
    """Give menus to the first sheet with each header, since they hold for all that share it."""
    by_name = {kind.name: kind for kind in kinds}
    sole = kinds[0] if len(kinds) == 1 else None
    with_menus = set()
    for sheet in sheets:
        if not sheet.table or not 0 < len(sheet.table.layout.headings) <= MOST_MENUS:
            continue
        start = menus_of(sheet.table.layout.headings)
        if start not in with_menus:
            with_menus.add(start)
            _add_menus(sheet, sheet.table, given, start)
            kind = by_name.get(sheet.table.kind or "", sole)
            sheet.targets = kind.names if kind else ()


def _menu_of(kinds: Sequence[Kind]) -> dict[str, list[str]]:
    return {
        "": sorted(kind.name for kind in kinds if not kind.studies_market),
        MARKET_HEADING: sorted(kind.name for kind in kinds if kind.studies_market),
    }


def _add_menus(sheet: SheetShown, table: Understood, given: Given, start: str) -> None:
    """Add a sheet's menus.

    They hold all that a profile chose, since a table's own choices take the place of its profile's.
    """
    layout = table.layout
    kind = given[f"{start}.kind"] or (table.profile and layout.kind) or ""
    sheet.kind = Menu(f"{start}.kind", "Kind", table.kind or "", kind)
    chosen = {heading: target or NOT_USED for heading, target in layout.renames.items()}
    sheet.columns = [
        Menu(f"{start}.column.{at}", heading, table.columns.get(heading, ""), chosen.get(heading, ""))
        for at, heading in enumerate(layout.headings)
    ]
    sheet.constants = list(_constants(table, given, f"{start}.set."))
    kept = [(f"{start}.{part}", getattr(layout, part)) for part in KEPT_UNSEEN]
    sheet.hidden = [(f"{start}.headings", orjson.dumps(layout.headings).decode())]
    sheet.hidden += [
        (name, given[name] or value) for name, value in kept if given[name] or (value and table.profile)
    ]


def _constants(table: Understood, given: Given, start: str) -> Iterator[Menu]:
    typed = {
        key.removeprefix(start): given[key] for key in given.values if key.startswith(start) and given[key]
    }
    values = {
        **dict.fromkeys(table.missing, ""),
        **(table.layout.constants if table.profile else {}),
        **typed,
    }
    return (Menu(start + column, column, "", value) for column, value in values.items())
