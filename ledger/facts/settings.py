"""Whose ledger it is, how it reads the tariff's gaps, and how it bills."""

import re
from collections.abc import Iterable, Iterator, Mapping

from ledger import forms as f
from ledger.facts.load import BUILT_IN
from ledger.kinds import Cells, Fact, Subject, column, fact
from ledger.lookup import Facts
from ledger.tariff import LATEST_EDITION

SUBJECT = Subject("Settings", place=120)

OWN = "own"
RULES = "rules"
STRICT = "strict"
FINAL_AFTER_MONTHS = "final_after_months"
APPROVAL = "approval"
TWO_PERSON = "two_person"
CONFIRM_RECIPES = "confirm_recipes"
RESETTLEMENT_INTEREST = "resettlement_interest"
ALWAYS_WITH_INTEREST = "always"
ISSUER = "issuer"
PAYMENT_DAYS = "payment_days"
PAYMENT_CALENDAR = "payment_calendar"
BUSINESS_DAYS = "business"
PAYMENT_TERMS = "payment_terms"

# The default comes first.
READINGS = {
    "shortfall_rounding": ("down", "nearest", "up"),
    "external_proration": ("monthly", "literal"),
    "interest_method": ("daily", "monthly_rate"),
    "rebate_trigger": ("area_short", "always"),
}
# Every setting that is a choice among words.
CHOICES = READINGS | {
    RULES: tuple(str(number) for number in range(1, LATEST_EDITION + 1)),
    STRICT: ("no", "yes"),
    APPROVAL: ("none", TWO_PERSON),
    CONFIRM_RECIPES: ("no", "yes"),
    RESETTLEMENT_INTEREST: ("when_asked", ALWAYS_WITH_INTEREST),
    PAYMENT_CALENDAR: ("calendar", BUSINESS_DAYS),
}
# Those that are a whole number: its unit, and an example.
COUNTS = {FINAL_AFTER_MONTHS: "months, like 24", PAYMENT_DAYS: "days, like 30"}
TEXTS = (OWN, ISSUER, PAYMENT_TERMS)
FORMAT_1_NAMES = (OWN, "shortfall_rounding", "external_proration", "interest_method", "rebate_trigger")
# Only `bill` and recipes depend on these, so a program that has neither may pass over them.
HARMLESS_NAMES = (ISSUER, PAYMENT_DAYS, PAYMENT_TERMS, CONFIRM_RECIPES)


def split_ids(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]+)"|(\S+)', text)]


def join_ids(ids: Iterable[str]) -> str:
    return " ".join(map(_quoted_if_spaced, sorted(set(ids))))


def _quoted_if_spaced(name: str) -> str:
    return f'"{name}"' if len(name.split()) > 1 else name


def format_of_edition(edition: int) -> int:
    """Give the first stored format whose programs know of editions, and can run this one."""
    return 2 if edition <= 2 else 3


def _format_of(name: str | None, value: str | None) -> int:
    """Give the first stored format whose programs all work rightly under this setting."""
    if name in FORMAT_1_NAMES or name in HARMLESS_NAMES:
        return 1
    if name == RULES and value:
        return format_of_edition(int(value))
    return 3 if name in (RESETTLEMENT_INTEREST, PAYMENT_CALENDAR) else 2


@fact("setting", "", span=("month",), lasting=True, lists_months=False)
class Setting(Fact):
    """A choice in force from a month on. `own` makes this one company's ledger, and `rules` names the
    edition of the rules. `strict` at `yes` makes strict issuing the default, and `final_after_months` is how
    many months a bill stays open to resettlement. `approval` at `two_person` makes each write wait for a
    second person. `confirm_recipes` at `yes` refuses a file whose new recipe nobody has confirmed.
    `resettlement_interest` at `always` makes every resettlement bear interest, from edition 3.
    `issuer`, `payment_days` and `payment_terms` go on the invoices dated from that month on, and
    `payment_calendar` at `business` leaves weekends and federal holidays out of those days.
    The other four names choose among the readings of the tariff, which the settlement rules list."""

    name: str = column(
        f.choice(OWN, *CHOICES, *COUNTS, ISSUER, PAYMENT_TERMS), "shortfall_rounding", key=True
    )
    month: str = column(f.MONTH, "2021-05", "In force from", key=True)
    value: str = column(
        f.TEXT, "down", "A word, a number or text; for own, ids with spaces between (quote one that has any)"
    )

    @staticmethod
    def tidy(cells: Cells) -> None:
        values = []
        for name, value in zip(cells["name"], cells["value"], strict=True):
            if name not in TEXTS and value is not None:
                value = value.lower()
            values.append(value)
        cells["value"] = values

    @staticmethod
    def is_open_to_all(row: Mapping[str, str | None]) -> bool:
        # Not `own`, which lists participants.
        return row["name"] in (*CHOICES, FINAL_AFTER_MONTHS)

    @classmethod
    def format_for(cls, cells: Cells) -> int:
        return max(map(_format_of, cells["name"], cells["value"]), default=1)

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.name == OWN:
            if any(name.casefold() in BUILT_IN for name in split_ids(self.value)):
                yield "value", f"{' and '.join(BUILT_IN)} cannot be a company's own participants"
        elif self.name in COUNTS:
            if not re.fullmatch("[0-9]{1,3}", self.value):
                yield "value", f"expected a whole number of {COUNTS[self.name]}"
        elif self.name in CHOICES and self.value not in CHOICES[self.name]:
            yield "value", f"expected one of {', '.join(CHOICES[self.name])}"


def is_one_companys(facts: Facts) -> bool:
    """Say whether the ledger is one company's, from any month on."""
    return any(setting.name == OWN for setting in facts.about(Setting))
