"""Every kind of fact that a ledger records, by name."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module

from ledger.errors import LedgerError, did_you_mean
from ledger.kinds import Fact, Kind
from ledger.messages import Message

# Modules of `ledger.facts`, with the heading of each in the reference.
SUBJECTS = {
    "load": "Requirements and load",
    "trading": "Trading",
    "customers": "Customers",
    "shortfalls": "Shortfalls",
    "scr": "Special Case Resources",
    "metering": "Events, tests and peak hours",
    "money": "Money",
    "offers": "The spot auction",
    "curve_update": "The annual update of the demand curves",
    "lcr": "Locational requirements",
    "books": "A company's own names",
    "settings": "Settings",
}


def kinds_of(subject: str) -> list[Kind]:
    module = import_module(f"ledger.facts.{subject}")
    classes = [c for c in vars(module).values() if isinstance(c, type) and c.__module__ == module.__name__]
    return [c.kind for c in classes if issubclass(c, Fact)]


@cache
def all_kinds() -> dict[str, Kind]:
    return {kind.name: kind for subject in SUBJECTS for kind in kinds_of(subject)}


def kind_named(name: str, among: Mapping[str, Kind] | None = None) -> Kind:
    kinds = among or all_kinds()
    if kind := kinds.get(name.strip().lower().replace("-", "_").replace(" ", "_")):
        return kind
    if name.strip().lower() == "deal":
        raise LedgerError(
            Message(
                "unknown_kind",
                "a deal is recorded as a certification or an award, so name one of those kinds",
            )
        )
    hint = did_you_mean(name, kinds) or f"; the kinds are {', '.join(kinds)}"
    raise LedgerError(Message("unknown_kind", f"'{name}' is not a kind of fact{hint}"))
