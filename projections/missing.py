"""Reporting every missing input rather than the first."""

from types import TracebackType

from ledger.errors import SettlementError


class MissingInputs:
    """A collector of missing inputs.

    `with missing:` notes a missing input and carries on; `check` then raises them all.
    """

    def __init__(self) -> None:
        self.causes: dict[str, None] = {}

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> bool:
        if isinstance(error, SettlementError):
            self.add(*error.causes)
        return isinstance(error, SettlementError)

    def add(self, *causes: str) -> None:
        self.causes.update(dict.fromkeys(causes))

    def check(self) -> None:
        if self.causes:
            raise SettlementError(*sorted(self.causes))
