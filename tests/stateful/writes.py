"""One call of a write of `icap_ledger.Ledger`, which can be previewed, sent, and sent again."""

from dataclasses import dataclass, field
from datetime import date
from unittest.mock import patch

import icap_ledger
from commands.actions.pipeline import confirming
from icap_ledger import LedgerError
from ledger.store.batches import Stamp

PROPOSER = "ann"
APPROVER = "bo"


@dataclass
class Write:
    method: str
    arguments: tuple
    options: dict
    actor: str = PROPOSER
    day: date | None = None
    key: str | None = None  # for idempotency
    kind: str = field(default="", compare=False)  # the move that drew it

    def __str__(self):
        given = [*map(repr, self.arguments), *(f"{name}={value!r}" for name, value in self.options.items())]
        keyed = f" with the key {self.key}" if self.key else ""
        return f"{self.day} {self.actor}{keyed}: {self.method}({', '.join(given)})"

    def preview(self, ledger):
        """The dry run, with the effect in dollars that the pages show."""
        return confirming.preview(self._on(ledger), self._stamp())

    def send(self, ledger, seen=None):
        return confirming.confirm(self._on(ledger), self._stamp(), seen, self.key)

    def _stamp(self):
        return Stamp("Agreed", self.actor, self.day)

    def _on(self, ledger):
        """The write as a function of its stamp. Previews and keys come in one, since the API lacks them."""

        def write(stamp):
            with patch.object(icap_ledger.Ledger, "_stamp", return_value=stamp):
                return getattr(ledger, self.method)(*self.arguments, **self.options)

        return write


def call(method, *arguments, **options):
    return Write(method, arguments, options)


def refusal_of(write, *arguments, **options):
    """Why a write is refused, or "" if it is not."""
    try:
        write(*arguments, **options)
    except LedgerError as refusal:
        return str(refusal)
    return ""


def proposal_made(report):
    """The number of the proposal that a write became, if it did."""
    return next(iter(report))["id"] if "proposed_in" in report.columns else None
