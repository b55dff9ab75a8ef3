"""The Python API of icap-ledger. Only the names in `__all__` are public.

with Ledger("ledger.db") as ledger:
    ledger.import_files("june/")
    for line in ledger.view(as_of=1).statement("2021-06"):
        print(line["participant"], line["charge"], line["amount"])

The methods of Ledger and View are declared in commands/operations/, a module for each subject.
"""

from _icap_start import refuse_hidden_packages

refuse_hidden_packages()

import inspect

from commands.operations.api import Ledger, View
from commands.operations.audit import verify
from commands.readers.options import ReadOptions
from commands.readers.questions import Choice, Question, Unanswered
from commands.writers.report import Report
from commands.writers.tables.formats import render
from commands.writers.tables.notebook import as_html, as_text
from ledger.errors import InputError, LedgerError, Problem, SettlementError, StoreError, UsageError
from ledger.store.published import LedgerApplication

__all__ = [
    "Choice",
    "InputError",
    "Ledger",
    "LedgerApplication",
    "LedgerError",
    "Problem",
    "Question",
    "ReadOptions",
    "Report",
    "SettlementError",
    "StoreError",
    "Unanswered",
    "UsageError",
    "View",
    "render",
    "verify",
]


def _resolve_return_types() -> None:
    """Put the classes in place of their names: the declarations only name them, to keep start-up quick."""
    classes = {"Report": Report, "LedgerApplication": LedgerApplication}
    methods = inspect.getmembers(Ledger, inspect.isfunction) + inspect.getmembers(View, inspect.isfunction)
    for function in (verify, *(method for _, method in methods)):
        named = function.__annotations__.get("return")
        if named in classes:
            function.__annotations__["return"] = classes[named]


def _show_reports_as_tables() -> None:
    """Tell Python and Jupyter how to show a report. The class itself lies below the writers of tables."""
    Report.__repr__ = as_text  # type: ignore[assignment]
    Report._repr_html_ = as_html  # type: ignore[attr-defined]


_resolve_return_types()
_show_reports_as_tables()
