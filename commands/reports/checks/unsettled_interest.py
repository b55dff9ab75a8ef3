"""Interest that editions 1 and 2 leave billed to one side only, or owed back."""

from collections.abc import Sequence
from datetime import date

from commands.reports.statements.interest import Accounts, Billed, interest_wanted
from commands.reports.statements.versions import versions_of
from ledger.editions import LATEST, Difference
from ledger.errors import SettlementError, some
from ledger.events import VersionIssued
from ledger.exact import Q, dollars
from ledger.facts.settings import ALWAYS_WITH_INTEREST, RESETTLEMENT_INTEREST
from ledger.messages import Call, phrase
from ledger.store.snapshot import Snapshot
from projections.checks.finding import Finding, Observation, Subject
from projections.interest.resettlement import (
    Amounts,
    Change,
    Sides,
    amounts_of,
    changes_between,
    net_changes,
)
from projections.month import Month

INTEREST_UNSETTLED = Subject("interest_unsettled", "warning", "")
# Edition 1 rounds each version's interest by itself, so its accounts can be this far out for each.
ROUNDING = Q("0.01")


def unsettled_interest(
    snapshot: Snapshot, month: Month, changes: Sequence[Change] = (), version: VersionIssued | None = None
) -> list[Finding]:
    """Find the accounts that edition 3 would settle and this month's edition does not.

    They are taken as the issued versions leave them, or as a new `version` with these `changes` would.
    """
    if month.edition.has(Difference.INTEREST_FOR_EVERYONE):
        return []
    issued = versions_of(snapshot, month.name)
    versions = list(issued)
    if version:
        versions.append(version)
    if not interest_wanted(month, versions):
        return []
    found = _setting_ignored(month)
    if len(versions) > 1:
        accounts = Accounts(Billed(snapshot, month.name), month, issued)
        found += _not_square(accounts, month, list(changes), versions)
    return [INTEREST_UNSETTLED.finding(month.name, each) for each in found]


def _advice(month: Month) -> str:
    return phrase(
        "run ",
        Call("upgrade", from_month=month.name),
        ", and ",
        Call("resettle", month.name),
        " if it is then stale",
    )


def _setting_ignored(month: Month) -> list[Observation]:
    setting = month.setting(RESETTLEMENT_INTEREST)
    if not any(fact.value == ALWAYS_WITH_INTEREST for fact in setting):
        return []
    what = (
        f"{RESETTLEMENT_INTEREST} is {ALWAYS_WITH_INTEREST}, but {month.name} is settled under edition "
        f"{month.edition.number}, which adds interest only when it is asked"
    )
    return [Observation(what, _advice(month), setting, ref="setting")]


def _not_square(
    accounts: Accounts, month: Month, changes: list[Change], versions: Sequence[VersionIssued]
) -> list[Observation]:
    last = versions[-1]
    day = date.fromisoformat(last.date)
    try:
        billed: Amounts = {}
        if last.version > len(accounts.issued):  # it is about to be issued
            owed = amounts_of(accounts.balances(changes, day))
            if last.interest:
                billed = amounts_of(accounts.interest(changes, day))
        else:
            owed = amounts_of(accounts.not_square(everyone=True))
    except SettlementError as error:
        what = phrase(f"the interest of {month.name} may be one-sided or owed back, but ", error.causes[0])
        return [Observation(what, "record what is missing, and check the month again")]
    left = net_changes(changes_between(billed, owed))
    slack = ROUNDING * len(versions)
    left = {participant: net for participant, net in left.items() if abs(net) > slack}
    if not left:
        return []
    largest_first = sorted(left, key=lambda participant: -abs(left[participant]))
    named = some([_owing(participant, left[participant]) for participant in largest_first], 4)
    what = (
        f"the interest on {month.name}'s resettlements is one-sided, owed back or out of step, which edition "
        f"{LATEST.number} puts right: on {day}, {named}"
    )
    return [Observation(what, _advice(month), amount=max(Sides.of(left.values())))]


def _owing(participant: str, net: Q) -> str:
    if net > 0:
        return f"{participant} owes {dollars(net)}"
    return f"{participant} is owed {dollars(-net)}"
