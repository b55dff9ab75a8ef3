"""A starter workbook for each kind of user: only its sheets, each with where its figures come from."""

from typing import Literal

from commands.readers.company import SUBJECTS
from commands.readers.importable import importable_kinds
from commands.reports.facts.templates import template_workbook
from commands.writers.shell import for_a_shell
from ledger.facts.our_company import OurCompany
from ledger.kinds import Kind
from ledger.messages import Call

User = Literal["lse", "rip", "supplier", "iso"]

# The commands that a sheet's source may name.
_COMMANDS = {
    "record_published": for_a_shell(Call("record_published", "MONTHS")),
    "record_auction": for_a_shell(Call("record_auction", ...)),
    "record_meter": for_a_shell(Call("record_meter", ...)),
}


def starter_kinds(user: User) -> list[Kind]:
    """List the kinds that have a sheet in this user's workbook, in the order of the sheets."""
    places: dict[Kind, int] = {}
    for kind in (OurCompany.kind, *importable_kinds().values()):
        place = getattr(kind.starter, user, None)
        if place:
            places[kind] = place
    return sorted(places, key=lambda kind: places[kind])


def starter_workbook(user: User) -> bytes:
    kinds = starter_kinds(user)
    sources = {}
    for kind in kinds:
        if kind.starter:
            sources[kind.name] = kind.starter.source.format_map(_COMMANDS)
    if user == "iso":
        return template_workbook(kinds, sources)
    # A company's own sheets need no column to say whose they are.
    return template_workbook(kinds, sources, left_out=SUBJECTS)
