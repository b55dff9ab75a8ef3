"""Two points in a month's history, side by side, and the facts that lie between them."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from commands.reports.explain.diff import FIELDS, FactChange
from commands.reports.statements.statement import change_rows
from commands.web.refusals import Refusal
from commands.web.views.view import View
from commands.writers.report import Cell, Field, Report
from ledger.errors import some
from ledger.messages import Message

CAUSE_FIELDS = (
    Field("fact"),
    Field("change"),
    Field("lines", "count"),
    Field("batch", "count"),
    Field("file"),
    Field("row", "count"),
)
MOST_CAUSES_A_LINE = 10


@dataclass
class Comparison:
    """A month at two points. Each is a version like `v1`, or a batch number."""

    view: View
    month: str
    start: str
    end: str

    @classmethod
    def of(cls, view: View, month: str, start: str | None, end: str | None) -> "Comparison":
        """Compare two points: by default, the last issued version and the facts as they stand."""
        last = len(view.versions(month))
        if not start and not last:
            cause = f"{month} has no issued version at batch {view.batch}: give from, a batch number"
            raise Refusal(404, Message("not_closed", cause))
        start = _point(view, start or f"v{last}", "from")
        end = _point(view, end or str(view.batch), "to")
        return cls(view, month, start, end)

    def lines(self, *, brief: bool = False) -> Report:
        """List the changed lines. `brief` only names each cause, for a page that also lists those."""
        rows = []
        for change, facts, why in self.view.explaining.moved(self.month, self.start, self.end):
            # A line can have a thousand causes, so only those that are listed are put in words.
            texts = [_cause_text(fact, brief) for fact in facts[:MOST_CAUSES_A_LINE]]
            texts += [""] * (len(facts) - MOST_CAUSES_A_LINE)
            causes = some(texts, MOST_CAUSES_A_LINE, "; ")
            (cells,) = change_rows(self.month, [change])
            rows.append((*cells, "; ".join(filter(None, (causes, why)))))
        return Report(f"Changes to {self._between}", FIELDS, rows, self.view.batch, group="participant")

    def causes(self) -> Report:
        rows = []
        for fact, lines in self.facts.values():
            after = fact.after
            origin: tuple[Cell, ...] = (None, None, None)
            if after:
                origin = (after.batch, after.file or None, after.row or None)
            rows.append((fact.label, fact.change, lines, *origin))
        return Report(f"Causes of changes to {self._between}", CAUSE_FIELDS, rows, self.view.batch)

    @cached_property
    def facts(self) -> dict[str, tuple[FactChange, int]]:
        """Each fact by its label, with the number of lines that it moved."""
        moved = self.view.explaining.moved(self.month, self.start, self.end)
        counts = Counter(fact for found in moved for fact in found.facts)
        in_order = sorted(counts, key=lambda fact: fact.label)
        return {fact.label: (fact, counts[fact]) for fact in in_order}

    @property
    def _between(self) -> str:
        return f"{self.month}, from {point_name(self.start)} to {point_name(self.end)}"


def point_name(point: str) -> str:
    return f"version {point[1:]}" if point.startswith("v") else f"batch {point}"


def _point(view: View, given: str, name: str) -> str:
    found = re.fullmatch(r"(v?)0*([1-9][0-9]{0,8})", given.strip().lower())
    if not found:
        cause = f"{name} '{given}': expected a version like v1, or a batch number"
        raise Refusal(400, Message("bad_argument", cause))
    prefix, number = found.groups()
    if not prefix and int(number) > view.batch:
        cause = f"{name} is batch {number}, which is after batch {view.batch}"
        raise Refusal(400, Message("bad_argument", cause))
    return f"{prefix}{number}"


def _cause_text(fact: FactChange, brief: bool) -> str:
    """Word a cause as the command line does, unless its file and row are withheld."""
    if brief:
        return fact.label
    if fact.after is None or fact.after.row:
        return str(fact)
    return f"{fact.label}: {fact.change} (batch {fact.after.batch})"
