"""Every kind of fact that a ledger records, by name. Each module of `ledger.facts` is found by itself."""

from collections.abc import Iterable, Mapping
from functools import cache
from importlib import import_module

from ledger import facts
from ledger.errors import LedgerError, did_you_mean
from ledger.kinds import DEFINED, Kind, Subject
from ledger.messages import Message

# What people see above the kinds that only study the market.
MARKET_HEADING = "For studying the market"


@cache
def subjects() -> dict[str, str]:
    """Give the modules of `ledger.facts` that hold recorded kinds, in order, each with its heading."""
    from pkgutil import iter_modules  # a statement has no need of it

    names = [module.name for module in iter_modules(facts.__path__) if kinds_of(module.name)]
    names.sort(key=lambda name: _subject(name).place)
    return {name: _subject(name).heading for name in names}


def _subject(name: str) -> Subject:
    """Give a module's `SUBJECT`, or one that is made from its name."""
    module = import_module(f"{facts.__name__}.{name}")
    return getattr(module, "SUBJECT", Subject(name.replace("_", " ").capitalize()))


def kinds_of(subject: str) -> list[Kind]:
    module = import_module(f"{facts.__name__}.{subject}")
    return [kind for kind in list(DEFINED.values()) if kind.cls.__module__ == module.__name__]


@cache
def all_kinds() -> dict[str, Kind]:
    return {kind.name: kind for subject in subjects() for kind in kinds_of(subject)}


def billed_kinds() -> list[Kind]:
    """List the kinds whose rows are billed. It loads none, since the settlement imports all that it bills."""
    return [kind for _, kind in sorted(DEFINED.items()) if kind.billed]


def market_last(kinds: Iterable[Kind]) -> list[Kind]:
    """Order kinds for people, with those that only study the market after the rest."""
    return sorted(kinds, key=lambda kind: kind.studies_market)


def kind_named(name: str, among: Mapping[str, Kind] | None = None) -> Kind:
    kinds = among or all_kinds()
    spelling = name.strip().lower().replace("-", "_").replace(" ", "_")
    if spelling in kinds:
        return kinds[spelling]
    if spelling == "deal":
        cause = "a deal is recorded as a certification or an award, so name one of those kinds"
        raise LedgerError(Message("unknown_kind", cause))
    kinds = {kind.name: kind for kind in market_last(kinds.values())}
    hint = did_you_mean(name, kinds) or f"; the kinds are {', '.join(kinds)}"
    raise LedgerError(Message("unknown_kind", f"'{name}' is not a kind of fact{hint}"))
