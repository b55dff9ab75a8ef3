"""Questions that come with files or figures of their own. They record nothing."""

from dataclasses import replace

from commands.actions.tokens import READER
from commands.reports.common import arguments
from commands.reports.common.participants import registered
from commands.reports.import_plan.what_if import what_if as laid_on
from commands.reports.preview.trials import estimate_against, lines_moved
from commands.reports.reconcile.invoice_lines import InvoiceLine
from commands.reports.reconcile.reconciling import reconcile as reconciled
from commands.web.forms.inputs import MONTH, Given, Input
from commands.web.forms.operation import operation
from commands.web.forms.reading import KIND, PROFILE, file_inputs, options_of, read_files, typed
from commands.writers.report import Report
from ledger import forms
from ledger.facts.trading import SPOT
from ledger.store.batches import Stamp
from ledger.store.store import Store

_WHO = Input("participant", "Participant", help="Everyone, if left blank.")
_VERSION = forms.number("version", "a version's number", at_least=1, places=0)


@operation(
    "reconcile",
    "Reconcile an invoice for {month}",
    "Compare",
    MONTH,
    *file_inputs("The ISO's invoice"),
    Input("estimate", "Assume what the statement lacks, as an estimate does", "flag"),
    Input("tolerance", "Pass over differences up to", help="In dollars.", place="more", example="0.05"),
    Input(
        "version", "Against this issued version", help="If left blank: the facts as they stand.", place="more"
    ),
    *(replace(_WHO, place="more"), PROFILE),
    role=READER,
)
def reconcile(store: Store, given: Given, _: Stamp) -> Report:
    """The invoice is compared with the statement line by line, and each difference is explained."""
    snapshot = store.snapshot()
    read_files(given, kinds=[InvoiceLine.kind])
    given.asked.clear()  # the reading that counts may know the company, and so ask otherwise
    return reconciled(
        *(snapshot, given.month(), given.files, options_of(given)),
        tolerance=arguments.tolerance(given["tolerance"] or "0"),
        version=int(arguments.value(_VERSION, given["version"], "version")) if given["version"] else None,
        participants=registered(snapshot, given.many("participant")),
        estimate=given.flag("estimate"),
    )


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
    Input(
        "months", "Months", help="A month, a period or a range.", required=True, example="2026-05..2027-04"
    ),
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
    snapshot, named = store.snapshot(), {key: price for key, price in given.pairs("prices").items() if price}
    prices = [
        {"month": key.partition(".")[0], "auction": SPOT, "area": key.partition(".")[2], "price": price}
        for key, price in named.items()
    ]
    if given.files:
        read_files(given)
    files = [*given.files, *([typed("typed auction_result", prices)] if prices else [])]
    assumed, warnings = laid_on(snapshot, files, options_of(given)) if files else (snapshot, [])
    participants = registered(snapshot, given.many("participant"))
    report = estimate_against(snapshot, assumed, arguments.span(given["months"]), participants)
    return replace(report, warnings=[*warnings, *report.warnings])


OPERATIONS = (reconcile, what_if, estimate)
