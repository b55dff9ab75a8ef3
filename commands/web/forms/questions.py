"""Questions that come with files or figures of their own. They record nothing."""

from dataclasses import replace

from commands.actions.tokens import READER
from commands.operations.api import View
from commands.operations.catalog import shared_parameter
from commands.operations.declaring import operation_of
from commands.reports.common import arguments
from commands.reports.common.participants import registered
from commands.reports.import_plan.what_if import what_if as laid_on
from commands.reports.preview.trials import estimate_against, lines_moved
from commands.reports.reconcile.invoice_lines import InvoiceLine
from commands.web.forms.declared import carry_out, form_for
from commands.web.forms.inputs import Given, Input, input_for
from commands.web.forms.operation import operation
from commands.web.forms.reading import KIND, file_inputs, options_of, read_files, typed
from commands.writers.report import Report
from ledger.facts.trading import SPOT
from ledger.store.batches import Stamp
from ledger.store.store import Store

_WHO = input_for(shared_parameter("participant"))
_MONTHS = input_for(operation_of(View.estimate).parameters["months"])


@form_for(View.reconcile)
def reconcile(store: Store, given: Given, stamp: Stamp) -> Report:
    """Read the invoice first, so that the answer can say what was understood of it."""
    read_files(given, kinds=[InvoiceLine.kind])
    given.asked.clear()  # the reading that counts may know the company, and so ask otherwise
    return carry_out(operation_of(View.reconcile), store, given, stamp)


@operation("what-if", "Try a what-if", "Work it out", *file_inputs("Facts to try"), KIND, role=READER)
def what_if(store: Store, given: Given, _: Stamp) -> Report:
    """Facts are laid on top of the ledger, to show each line that they would change in any month."""
    reading = read_files(given)
    report = lines_moved(store.snapshot(), reading)
    return replace(report, notes=[*report.notes, *reading.remember(options_of(given))])


@operation(
    "estimate",
    "Estimate on your own assumptions",
    "Estimate",
    _MONTHS,
    _WHO,
    Input(
        "prices",
        "Spot prices, $/kW-month",
        "pairs",
        "Each is named for its month and area, like 2027-01.NYC.",
    ),
    *file_inputs("Any other facts to assume, like loads or requirements", required=False),
    role=READER,
)
def estimate(store: Store, given: Given, _: Stamp) -> Report:
    """Figures that you give here overrule the estimate's own assumptions."""
    snapshot = store.snapshot()
    prices = _typed_prices(given)
    if given.files:
        read_files(given)
    files = given.files
    if prices:
        files.append(typed("typed auction_result", prices))
    assumed = snapshot
    warnings: list[str] = []
    if files:
        assumed, warnings = laid_on(snapshot, files, options_of(given))
    participants = registered(snapshot, given.many("participant"))
    report = estimate_against(snapshot, assumed, arguments.span(given["months"]), participants)
    return replace(report, warnings=[*warnings, *report.warnings])


def _typed_prices(given: Given) -> list[dict[str, str]]:
    rows = []
    for name, price in given.pairs("prices").items():
        month, _, area = name.partition(".")
        if price:
            rows.append({"month": month, "auction": SPOT, "area": area, "price": price})
    return rows
