"""Whose ledger it is, and how it reads the tariff's gaps."""

import re
from collections.abc import Iterable, Iterator

from ledger import forms as f
from ledger.facts.load import BUILT_IN
from ledger.kinds import Cells, Fact, column, fact

OWN = "own"

# The default comes first.
READINGS = {
    "shortfall_rounding": ("down", "nearest", "up"),
    "external_proration": ("monthly", "literal"),
    "interest_method": ("daily", "monthly_rate"),
    "rebate_trigger": ("area_short", "always"),
}


def split_ids(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]+)"|(\S+)', text)]


def join_ids(ids: Iterable[str]) -> str:
    return " ".join(f'"{name}"' if len(name.split()) > 1 else name for name in sorted(set(ids)))


@fact("setting", "", span=("month",), lasting=True)
class Setting(Fact):
    """A choice in force from a month on. `own` makes this one company's ledger; the other names choose
    among the readings of the tariff."""

    name: str = column(f.choice(OWN, *READINGS), "shortfall_rounding", key=True)
    month: str = column(f.MONTH, "2021-05", "In force from", key=True)
    value: str = column(
        f.TEXT, "down", "A reading; for own, ids with spaces between (quote one that has any)"
    )

    @staticmethod
    def tidy(cells: Cells) -> None:
        pairs = zip(cells["name"], cells["value"], strict=True)
        cells["value"] = [value if name == OWN or value is None else value.lower() for name, value in pairs]

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.name == OWN:
            if any(name.casefold() in BUILT_IN for name in split_ids(self.value)):
                yield "value", f"{' and '.join(BUILT_IN)} cannot be a company's own participants"
        elif self.value not in READINGS[self.name]:
            yield "value", f"expected one of {', '.join(READINGS[self.name])}"
