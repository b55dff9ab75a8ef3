"""A starter workbook for each kind of user: only its sheets, each with where its figures come from."""

from typing import Literal

from commands.readers.company import SUBJECTS
from commands.readers.importable import importable_kinds
from commands.reports.facts.templates import template_workbook
from ledger.facts.our_company import OurCompany
from ledger.kinds import Kind

User = Literal["lse", "rip", "supplier", "iso"]

# The commands that a sheet's source may name.
_COMMANDS = {
    "record_published": "published MONTHS --record",
    "record_auction": "auction --record",
    "record_meter": "meter --record",
}


def starter_kinds(user: User) -> list[Kind]:
    """List the kinds that have a sheet in this user's workbook, in the order of the sheets."""
    places: dict[Kind, int] = {}
    for kind in (OurCompany.kind, *importable_kinds().values()):
        if place := getattr(kind.starter, user, None):
            places[kind] = place
    return sorted(places, key=lambda kind: places[kind])


def starter_workbook(user: User) -> bytes:
    kinds = starter_kinds(user)
    sources = {kind.name: kind.starter.source.format_map(_COMMANDS) for kind in kinds if kind.starter}
    # A company's own sheets need no column to say whose they are.
    return template_workbook(kinds, sources, {} if user == "iso" else SUBJECTS)
