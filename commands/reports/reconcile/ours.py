"""What an invoice is compared with: our statement or estimate of a month, or one of its versions."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from commands.reports.common.finding_text import check_warnings
from commands.reports.estimates.outlook import Outlook, hinted_causes
from commands.reports.statements.statement import refuse_what_if
from commands.reports.statements.versions import (
    Row,
    issued_rows,
    rows_of,
    settlement_of,
    version_of,
    versions_of,
)
from ledger.charges import BILATERAL
from ledger.errors import SettlementError
from ledger.messages import Call, Message, phrase
from ledger.store.snapshot import Snapshot
from projections.lines import LineKey
from projections.settlement import Settlement

_OR_ESTIMATE = phrase(
    Call("reconcile", ..., estimate=True),
    " compares the invoice with an estimate, which assumes what it can of these",
)


class Ours(NamedTuple):
    """Our lines for one month."""

    settlement: Settlement
    rows: list[Row]
    estimated: Collection[LineKey] = ()
    warnings: Sequence[str] = ()


def statement(snapshot: Snapshot, month: str, version: int | None = None) -> Ours:
    """Give an issued version, or else the statement as the facts stand."""
    if version is not None:
        refuse_what_if(snapshot)
        settlement = settlement_of(snapshot, version_of(snapshot, month, version))
        return Ours(
            settlement, issued_rows(snapshot, month, version), warnings=check_warnings(settlement, "stand_in")
        )
    try:
        settlement = Settlement(snapshot, month)
        return Ours(settlement, rows_of(settlement.lines()), warnings=check_warnings(settlement, "stand_in"))
    except SettlementError as error:
        raise SettlementError(*hinted_causes(error, _OR_ESTIMATE)) from None


def estimated(snapshot: Snapshot, month: str) -> Ours:
    """Give the month's estimate, without the private prices of deals."""
    estimate = Outlook(snapshot, [month]).estimates[month]
    lines = [found for found in estimate.lines() if found.line.key.charge != BILATERAL]
    assumed = ", ".join(sorted({assumption.figure for assumption in estimate.assumptions()}))
    warning = Message(
        "assumption",
        f"our side rests on assumptions ({assumed}), so a difference may be ours: ",
        Call("estimate", month),
        " lists them",
    )
    keys = [line.key for line, is_estimated in lines if is_estimated]
    rows = rows_of(line for line, _ in lines)
    warnings = [warning] if assumed else []
    return Ours(estimate.settlement, rows, estimated=keys, warnings=warnings)


def other_versions(snapshot: Snapshot, month: str, version: int | None) -> dict[str, list[Row]]:
    """Give the month's statements besides the one that is compared, by name."""
    others = {}
    for issued in versions_of(snapshot, month):
        if issued.version != version:
            others[f"version {issued.version} of the month"] = issued_rows(snapshot, month, issued.version)
    if version is not None:
        with suppress(SettlementError):
            others["the statement as the facts now stand"] = rows_of(Settlement(snapshot, month).lines())
    return others
