"""An operation's inputs as the fields of its form, with what the ledger can offer for each."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from commands.readers.importable import importable_kinds
from commands.reports.common import arguments
from commands.reports.common.finding_text import sentence
from commands.web.forms.facts import OUR_COMPANY
from commands.web.forms.inputs import Given, Input, Place
from commands.web.forms.operation import WebForm
from commands.web.links import is_month
from commands.web.pages.wording import fields_named
from commands.web.refusals import Refusal
from commands.web.views.view import View
from commands.writers.tables.table import for_people
from ledger import forms
from ledger.errors import LedgerError, Problem
from ledger.facts.trading import AuctionResult
from projections.checks.finding import Finding

MOST_OFFERED = 500
_NAMING_PARTICIPANTS = ("participant", "by", "party", "company")
# A new ledger has no use for these.
_NEEDING_PARTICIPANTS = ("correct", "replace", "from", "company", "carry")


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
    unchosen: str = "As the file shows"  # a menu's blank choice
    prices: dict[str, dict[str, Price]] = field(default_factory=dict)  # by month and area


def fields_of(
    operation: WebForm, given: Given, view: View | None, refusal: Refusal | None
) -> list[FormField]:
    """Make a form's fields, with what was typed in them and what a refusal says of them."""
    parties = []
    if view:
        parties = [row["participant"] for row in view.participants()][:MOST_OFFERED]
    problems: Sequence[Problem] = ()
    named = set()
    if refusal:
        problems = refusal.problems
        named = fields_named(refusal.detail)
    fields: list[FormField] = []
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
            if asked.name in _NAMING_PARTICIPANTS:
                made.suggestions = parties
            if not operation.takes_files:
                made.unchosen = "The default"
            made.input = replace(asked, place=_place(operation, asked, given))
            fields.append(made)
    return fields


def _is_asked(asked: Input, given: Given, *, has_participants: bool) -> bool:
    """Say whether the form shows a field for this input."""
    if asked in OUR_COMPANY:
        return not has_participants or bool(given[asked.name])
    if asked.name in _NEEDING_PARTICIPANTS:
        return has_participants or bool(given[asked.name])
    if asked.name == "all":
        return not given["month"]
    if asked.name == "month" and given.flag("all"):
        return False
    if asked.name == "participant" and given.viewer.participants:
        return len(given.viewer.participants) > 1
    return asked.place != "api"


def _place(operation: WebForm, asked: Input, given: Given) -> Place:
    """Choose where a field stands. What the heading already says is not asked again."""
    if asked.name == "month" and "{month}" in operation.title:
        return "link" if is_month(given["month"]) else "main"
    if asked.place == "link" and given.faults([asked]):
        return "main"
    return asked.place


def _columns(
    given: Given, parties: Sequence[str], problems: Sequence[Problem], *, fixed_key: bool
) -> Iterator[FormField]:
    """Give a field for each column of the kind of fact that is being typed in."""
    kind = importable_kinds().get(given["kind"])
    if kind is None:
        return
    for column in kind.columns:
        form = column.form
        help = f"Expects {form.expected}."
        if column.note:
            help = f"{column.note}. {help}"
        asked = Input(
            name=f"values.{column.name}",
            label=column.name,
            type="date" if form.family == "date" else "text",
            help=help.replace("`", ""),
            required=not column.optional and column.default is None,
            example=column.example,
        )
        yield FormField(
            input=asked,
            values=given.values.get(asked.name, []),
            suggestions=parties if form is forms.PARTICIPANT else form.choices,
            fixed=fixed_key and column.key,
            faults=[problem.cause for problem in problems if problem.column == column.name],
        )


def _findings(made: FormField, given: Given, view: View | None) -> Iterator[FormField]:
    """Offer the findings that may be accepted. Only errors can refuse a version."""
    choices = {name: name for name in made.values}
    if view:
        with suppress(LedgerError, Refusal):
            choices |= {error.id: sentence(error) for error in _errors(given, view)}
    if choices:
        yield replace(made, input=replace(made.input, choices=choices))


def _errors(given: Given, view: View) -> list[Finding]:
    """List the errors in the months that the form would issue."""
    if given["id"]:
        return view.disputes.errors_if_upheld(given["id"])
    status = view.status()
    if given.flag("all"):
        months = [row["month"] for row in status if row["state"] == "stale"]
    else:
        months = [given.month()]
    errors = []
    for month in months:
        errors += [finding for finding in view.findings(month) if finding.severity == "error"]
    return errors


def _prices(given: Given, view: View | None) -> dict[str, dict[str, Price]]:
    """Offer the spot prices that an estimate assumes, by month and area."""
    prices: dict[str, dict[str, Price]] = {}
    if not (view and given["participant"] and given["months"]):
        return prices
    with suppress(LedgerError, Refusal):
        estimate = view.estimate(given["participant"], arguments.span(given["months"]))
        for row in filter(_is_spot_price, estimate["assumptions"]):
            name = f"prices.{row['month']}.{row['area']}"
            price = Price(name, for_people(row["value"], "price"), given[name])
            prices.setdefault(row["month"], {})[row["area"]] = price
    return prices


def _is_spot_price(assumption: dict[str, Any]) -> bool:
    is_price = assumption["kind"] == AuctionResult.kind.name and assumption["column"] == "price"
    return is_price and "spot" in assumption["figure"]
