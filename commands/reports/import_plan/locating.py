"""The location of a deal that names only its resource."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from commands.readers.deal_sheets import UNLOCATED, DealSheet
from commands.readers.remarks import quoted, rows_named
from commands.reports.common.sheets import facts_of_kind
from commands.reports.import_plan.listing import ListChanges
from ledger.areas import areas_in
from ledger.calendar import LATEST
from ledger.errors import Problem, some
from ledger.facts.load import ResourceRating
from ledger.facts.trading import Award, Certification
from ledger.kinds import Fact
from ledger.messages import Give, Message
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot


def locate_deals(snapshot: Snapshot, changes: ListChanges) -> None:
    """Put each deal that has no location at its resource's. Those that cannot be placed are faults."""
    homes = _Homes(snapshot, changes.sheets)
    sheets = []
    for sheet in changes.sheets:
        if isinstance(sheet, DealSheet) and None in sheet.cells["location"]:
            sheet = _located(sheet, homes, changes)
        sheets.append(sheet)
    changes.sheets = sheets


class _Homes:
    """Where each resource sells, by what the import and the ledger say of it."""

    def __init__(self, snapshot: Snapshot, sheets: Sequence[Sheet]) -> None:
        self._snapshot = snapshot
        self._sheets = sheets

    def of(self, resource: str) -> tuple[set[str], str]:
        """Give a resource's locations, and what shows them."""
        if resource in self._by_ratings:
            return self._by_ratings[resource], "rating"
        return self._by_trades.get(resource, set()), "other sales"

    @cached_property
    def _by_ratings(self) -> dict[str, set[str]]:
        homes: dict[str, set[str]] = defaultdict(set)
        for rating in self._facts(ResourceRating):
            # With UDRs, it sells outside its zone.
            if not rating.udr:
                homes[rating.resource].add(areas_in(LATEST).of_zone(rating.zone).location)
        return homes

    @cached_property
    def _by_trades(self) -> dict[str, set[str]]:
        homes: dict[str, set[str]] = defaultdict(set)
        for trade in [*self._facts(Award), *self._facts(Certification)]:
            if trade.resource and trade.location:
                homes[trade.resource].add(trade.location)
        return homes

    def _facts(self, cls: type[Fact]) -> list[Any]:
        """List the facts of a kind, with the import's in place of those that they correct."""
        facts = [*self._snapshot.about(cls), *facts_of_kind(self._sheets, cls.kind)]
        return list({fact.key(): fact for fact in facts}.values())


def _located(sheet: DealSheet, homes: _Homes, changes: ListChanges) -> Sheet:
    locations = list(sheet.cells["location"])
    ids = list(sheet.cells["id"])
    indexes_by_resource: dict[str, list[int]] = defaultdict(list)
    for index, resource in enumerate(sheet.cells["resource"]):
        if locations[index] is None:
            indexes_by_resource[resource or ""].append(index)
    for resource, indexes in indexes_by_resource.items():
        rows = [sheet.rows[index] for index in indexes]
        found, ground = homes.of(resource)
        if len(found) != 1:
            changes.faults.append(Problem(sheet.file, _unplaced(resource, found), rows[0]))
            continue
        [location] = found
        text = f"{sheet.file}: the location in {rows_named(rows)} is {location}, from {resource}'s {ground}"
        changes.warnings.append(Message("assumption", text))
        for index in indexes:
            locations[index] = location
            ids[index] = (ids[index] or "").replace(UNLOCATED, location) or None
    located = replace(sheet, cells=sheet.cells | {"location": locations, "id": ids})
    return located.without({index for index, location in enumerate(locations) if location is None})


def _unplaced(resource: str, found: set[str]) -> Message:
    if not resource:
        why = "it names no resource to take one from"
    elif found:
        why = f"{quoted(resource)} has several: {some(sorted(found))}"
    else:
        why = f"no rating or other sale shows where {quoted(resource)} is"
    cause = f"the deal has no location, and {why}; add a column location, or "
    return Message("missing_column", cause, Give(constants={"location": "VALUE"}), " for every row")
