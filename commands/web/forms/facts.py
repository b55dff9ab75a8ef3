"""Putting facts in, and taking them out."""

from dataclasses import replace

from commands.actions import facts
from commands.operations.api import Ledger
from commands.operations.declaring import operation_of
from commands.readers.importable import importable_kind, importable_kinds
from commands.readers.options import ReadOptions
from commands.readers.reader import read
from commands.reports.common import arguments
from commands.web.forms.declared import form_for, form_of
from commands.web.forms.inputs import CARRY, NEEDED_REASON, REASON, Given, Input
from commands.web.forms.operation import operation
from commands.web.forms.reading import options_of, read_files, typed
from commands.writers.report import Report
from ledger.catalog import all_kinds
from ledger.errors import UsageError
from ledger.messages import Message, code_of
from ledger.origins import TYPED
from ledger.store.batches import Stamp
from ledger.store.store import Store

OUR_COMPANY = (
    Input(
        "our_name",
        "Your company's name",
        help="As the ISO's invoice has it. It makes the ledger yours alone; leave it blank for a market.",
    ),
    Input("our_id", "Its short name", help="For reports. The name, if left blank."),
)
_KIND = Input("kind", "Kind", "choice", required=True, choices={k: k for k in all_kinds()}, place="link")
_TYPED_KIND = replace(_KIND, choices={k: k for k in importable_kinds()})
_VALUES = Input("values", "Values", "pairs", "The fact, column by column.", required=True)


@form_for(Ledger.import_files, *OUR_COMPANY)
def import_(store: Store, given: Given, stamp: Stamp) -> Report:
    """Import files that are read only once, together with the company's name that was typed beside them."""
    company = {each.name: given[each.name] for each in OUR_COMPANY}
    besides = []
    if any(company.values()):
        besides.append(typed("our_company", [company]))
    reading = read_files(given, besides)
    if not given["company"]:  # the name stood in for it, so it is no oversight if no sheet took it
        reading.warnings = [text for text in reading.warnings if code_of(text) != "company_unused"]
    mode = facts.ImportMode(
        correct=given.flag("correct"),
        carry=given.flag("carry"),
        replace=given.flag("replace"),
        as_of=arguments.day(given.text("from"), "from_day"),
    )
    return facts.import_reading(store, reading, stamp, options_of(given), mode)


@operation("add", "Type in one {kind}", "Record", _TYPED_KIND, _VALUES, REASON, starts=True)
def add(store: Store, given: Given, stamp: Stamp) -> Report:
    """One new fact, checked like a row of a file."""
    return _one_fact(store, given, stamp, correct=False)


@operation("correct", "Correct one {kind}", "Record the correction", _KIND, _VALUES, NEEDED_REASON, CARRY)
def correct(store: Store, given: Given, stamp: Stamp) -> Report:
    """These values take the place of the fact that has the same key. The old ones stay in its history."""
    return _one_fact(store, given, stamp, correct=True)


# It offers the kinds as a choice.
void = form_of(operation_of(Ledger.void), None, _KIND)


def _one_fact(store: Store, given: Given, stamp: Stamp, *, correct: bool) -> Report:
    kind = importable_kind(given["kind"])
    values = given.pairs("values")
    unknown = sorted(set(values) - set(kind.names))
    if unknown:
        cause = f"'{unknown[0]}' is not a column of {kind.name}; they are {', '.join(kind.names)}"
        raise UsageError(Message("unknown_column", cause))
    reading = read([typed(TYPED, [values])], ReadOptions(kind.name, profiles=False))
    mode = facts.ImportMode(correct=correct, carry=given.flag("carry"))
    return facts.import_typed(store, reading, stamp, mode)
