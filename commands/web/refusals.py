"""Why a request was not answered, in words that its sender may read."""

from ledger.errors import InputError, LedgerError, SettlementError, StoreError, UsageError

_STATUSES = (
    (UsageError, 400, "an argument is malformed"),
    (
        (SettlementError, InputError),
        409,
        "this cannot be worked out at this batch: inputs are missing or at odds",
    ),
    (StoreError, 503, "the ledger cannot be read"),
    (LedgerError, 404, "there is no such thing at this batch, or this token may not see it"),
)


class Refusal(Exception):
    """Its text comes from the request or from this package, never from the ledger, so anyone may read it."""

    def __init__(self, status: int, detail: str, headers: dict[str, str] | None = None) -> None:
        super().__init__(detail)
        self.status = status
        self.detail = detail
        self.headers = headers or {}


def refusal_of(error: LedgerError, *, whole: bool) -> Refusal:
    """The ledger's own messages name participants and figures, so only whole-ledger viewers get them."""
    status, vague = next((status, vague) for cls, status, vague in _STATUSES if isinstance(error, cls))
    return Refusal(status, str(error) if whole else vague)
