"""An operation's inputs as the fields of its form, with what the ledger can offer for each."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from commands.readers.importable import importable_kinds
from commands.reports.common import arguments
from commands.reports.common.finding_text import sentence
from commands.web.forms.facts import OUR_COMPANY
from commands.web.forms.inputs import Given, Input, Place
from commands.web.forms.operation import Operation
from commands.web.pages.wording import fields_named
from commands.web.refusals import Refusal
from commands.web.views.view import View
from commands.writers.tables.table import for_people
from ledger import forms
from ledger.errors import LedgerError, Problem
from ledger.facts.trading import AuctionResult

MOST_OFFERED = 500
_NAMING_PARTICIPANTS = ("participant", "by", "party", "company")


class Price(NamedTuple):
    name: str
    assumed: str
    given: str


@dataclass
class FormField:
    input: Input
    values: list[str]
    suggestions: Sequence[str] = ()
    fixed: bool = False
    faults: Sequence[str] = ()
    blamed: bool = False  # the refusal names it
    prices: dict[str, dict[str, Price]] = field(default_factory=dict)  # by month and area


def fields_of(
    operation: Operation, given: Given, view: View | None, refusal: Refusal | None
) -> list[FormField]:
    parties = [row["participant"] for row in view.participants()][:MOST_OFFERED] if view else []
    fields: list[FormField] = []
    problems = refusal.problems if refusal else ()
    named = fields_named(refusal.detail) if refusal else set()
    if "company" in named and not parties:
        named.add(OUR_COMPANY[0].name)
    for asked in operation.inputs:
        made = FormField(asked, given.values.get(asked.name, []), blamed=asked.name in named)
        if asked.name == "values":
            fields += _columns(given, parties, problems, fixed_key=operation.name == "correct")
        elif asked.name == "accept":
            fields += _findings(made, given, view)
        elif asked.name == "prices":
            fields.append(replace(made, prices=_prices(given, view)))
        elif _is_asked(asked, given, has_participants=bool(parties)):
            made.suggestions = parties if asked.name in _NAMING_PARTICIPANTS else ()
            made.input = replace(asked, place=_place(operation, asked, given))
            fields.append(made)
    return fields


def _is_asked(asked: Input, given: Given, *, has_participants: bool) -> bool:
    if asked in OUR_COMPANY or asked.name in ("correct", "replace", "from", "company", "carry"):
        return (asked in OUR_COMPANY) != has_participants or bool(given[asked.name])
    if asked.name == "all" or (asked.name == "month" and given.flag("all")):
        return asked.name == "all" and not given["month"]
    if asked.name == "participant" and given.viewer.participants:
        return len(given.viewer.participants) > 1
    return asked.place != "api"


def _place(operation: Operation, asked: Input, given: Given) -> Place:
    """Choose where a field stands. What the heading already says is not asked again."""
    if asked.name == "month" and "{month}" in operation.title:
        return "link" if re.fullmatch(str(forms.MONTH.pattern), given["month"]) else "main"
    return "main" if asked.place == "link" and given.faults([asked]) else asked.place


def _columns(
    given: Given, parties: Sequence[str], problems: Sequence[Problem], *, fixed_key: bool
) -> Iterator[FormField]:
    for column in kind.columns if (kind := importable_kinds().get(given["kind"])) else ():
        name = f"values.{column.name}"
        form = column.form
        asked = Input(
            name,
            column.name,
            "date" if form.family == "date" else "text",
            ". ".join(filter(None, (column.note, f"Expects {form.expected}"))).replace("`", "") + ".",
            required=not column.optional and column.default is None,
            example=column.example,
        )
        offered = parties if form is forms.PARTICIPANT else form.choices
        faults = [problem.cause for problem in problems if problem.column == column.name]
        yield FormField(asked, given.values.get(name, []), offered, fixed_key and column.key, faults)


def _findings(made: FormField, given: Given, view: View | None) -> Iterator[FormField]:
    """Offer the findings that may be accepted. Only errors can refuse a version."""
    errors = {}
    with suppress(LedgerError, Refusal):
        if view and given["id"]:
            errors = {error.id: sentence(error) for error in view.disputes.errors_if_upheld(given["id"])}
        elif view:
            stale = (row["month"] for row in view.status() if row["state"] == "stale")
            months = stale if given.flag("all") else [given.month()]
            found = (f for month in months for f in view.findings(month) if f.severity == "error")
            errors = {finding.id: sentence(finding) for finding in found}
    choices = {name: name for name in made.values} | errors
    if choices:
        yield replace(made, input=replace(made.input, choices=choices))


def _prices(given: Given, view: View | None) -> dict[str, dict[str, Price]]:
    prices: dict[str, dict[str, Price]] = {}
    with suppress(LedgerError, Refusal):
        if view and given["participant"] and given["months"]:
            for row in view.estimate(given["participant"], arguments.span(given["months"]))["assumptions"]:
                if (row["kind"], row["column"]) == (AuctionResult.kind.name, "price") and "spot" in row[
                    "figure"
                ]:
                    name = f"prices.{row['month']}.{row['area']}"
                    price = Price(name, for_people(row["value"], "price"), given[name])
                    prices.setdefault(row["month"], {})[row["area"]] = price
    return prices
