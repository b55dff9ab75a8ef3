"""Putting facts in, and taking them out."""

from dataclasses import replace

from commands.actions import facts
from commands.actions.results import record_published
from commands.readers.importable import importable_kind, importable_kinds
from commands.readers.options import ReadOptions
from commands.readers.reader import read
from commands.reports.common import arguments
from commands.web.forms.inputs import CARRY, NEEDED_REASON, REASON, Given, Input
from commands.web.forms.operation import operation
from commands.web.forms.reading import KIND, PROFILE, file_inputs, options_of, read_files, typed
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


@operation(
    "import",
    "Add files",
    "Record",
    *file_inputs("Workbooks, CSV files, zips or NYISO's saved pages"),
    *OUR_COMPANY,
    Input("correct", "Let rows replace recorded ones", "flag", "This needs a reason."),
    Input(
        "replace",
        "The files hold our whole list",
        "flag",
        "Deals and accounts that they lack are ended. This needs a reason.",
    ),
    Input("from", "Whole list as of", "date", "The file's run date, or today, if left blank.", place="more"),
    *(REASON, CARRY, PROFILE, KIND),
    starts=True,
)
def import_(store: Store, given: Given, stamp: Stamp) -> Report:
    """Files are recorded as one batch. Rows that the ledger has are skipped, and if any row is faulty,
    nothing is recorded."""
    company = {each.name: given[each.name] for each in OUR_COMPANY}
    reading = read_files(given, [typed("our_company", [company])] if any(company.values()) else [])
    if not given["company"]:  # the name stood in for it, so it is no oversight if no sheet took it
        reading.warnings = [text for text in reading.warnings if code_of(text) != "company_unused"]
    mode = facts.ImportMode(
        correct=given.flag("correct"),
        carry=given.flag("carry"),
        replace=given.flag("replace"),
        as_of=given.day("from"),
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


@operation(
    "void",
    "Void {kind} {key}",
    "Void it",
    _KIND,
    Input("key", "Key", "list", "The key's values in order; - is a blank.", required=True, place="link"),
    *(NEEDED_REASON, CARRY),
)
def void(store: Store, given: Given, stamp: Stamp) -> Report:
    """A voided fact no longer counts. It stays in the log, and in its history."""
    return facts.void(store, given["kind"], given.many("key"), stamp, carry=given.flag("carry"))


@operation(
    "published",
    "Record published figures",
    "Record",
    Input(
        "months", "Months", help="A month, a period or a range.", required=True, example="2026-05..2027-04"
    ),
    REASON,
    starts=True,
)
def published(store: Store, given: Given, stamp: Stamp) -> Report:
    """Prices, requirements and interest rates that NYISO and FERC have published ship with the product.
    This records those that the ledger lacks, and never replaces a figure of yours."""
    return record_published(store, arguments.span(given["months"]), stamp)


def _one_fact(store: Store, given: Given, stamp: Stamp, *, correct: bool) -> Report:
    kind, values = importable_kind(given["kind"]), given.pairs("values")
    if unknown := sorted(set(values) - set(kind.names)):
        raise UsageError(
            Message(
                "unknown_column",
                f"'{unknown[0]}' is not a column of {kind.name}; they are {', '.join(kind.names)}",
            )
        )
    reading = read([typed(TYPED, [values])], ReadOptions(kind.name, profiles=False))
    mode = facts.ImportMode(correct=correct, carry=given.flag("carry"))
    return facts.import_typed(store, reading, stamp, mode)


OPERATIONS = (import_, add, correct, void, published)
