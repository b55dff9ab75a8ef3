"""The company whose own tables are read, and the counterparties that they name."""

import re
from collections.abc import Sequence
from dataclasses import replace

from commands.readers.company import UNNAMED, Company, Counterparties
from commands.reports.common.participants import Registry
from commands.reports.common.sheets import facts_of_kind
from ledger.errors import Problem, some
from ledger.facts.load import LseLoad, Participant
from ledger.facts.our_company import FROM_THE_START
from ledger.facts.settings import OWN, Setting, join_ids, split_ids
from ledger.messages import Argument, Call, Give, Message
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot


def with_companies(
    snapshot: Snapshot, sheets: Sequence[Sheet], warnings: list[str]
) -> tuple[list[Sheet], list[Problem]]:
    """Give the sheets with an id in place of "the company", and with a participant row for each newcomer."""
    implied: list[Sheet] = [sheet for sheet in sheets if isinstance(sheet, Company | Counterparties)]
    plain = [sheet for sheet in sheets if not isinstance(sheet, Company | Counterparties)]
    if not implied and not any(map(_stand_in, plain)):
        return plain, []
    parties = _Parties(snapshot, plain, warnings)
    for sheet in implied:
        newcomers = parties.admit(sheet)
        if newcomers:
            plain.append(newcomers)
    plain += _own_setting(snapshot, implied, plain, warnings, is_new=parties.is_new_ledger)
    return parties.name_the_company(plain), parties.problems


class _Parties:
    """The participants that a ledger has, and those that an import brings."""

    def __init__(self, snapshot: Snapshot, sheets: Sequence[Sheet], warnings: list[str]) -> None:
        self._snapshot = snapshot
        self._warnings = warnings
        self._joining: list[Participant] = facts_of_kind(sheets, Participant.kind)
        self._listed = [*snapshot.about(Participant), *self._joining]
        self.is_new_ledger = not self._listed
        self.problems: list[Problem] = []

    def admit(self, sheet: Sheet) -> Sheet:
        """Give the rows of a company or its counterparties that are new, and count them from now on."""
        # A file that names two alike tells them apart itself, so only earlier names can be mistaken.
        earlier = Registry(self._snapshot, self._joining)
        registry = earlier
        admitted = []
        for index, party in enumerate(sheet.facts()):
            found = registry.find(party.participant)
            named = registry.find(party.name or "")
            if named and found and named != found:
                cause = f"its title names {party.name}, which is {named}, but the company given is {found}"
                self.problems.append(Problem(sheet.file, Message("conflicting_arguments", cause)))
            elif not found and self._may_join(sheet, party, earlier):
                admitted.append(index)
                self._joining.append(party)
                registry = Registry(self._snapshot, self._joining)
        newcomers = sheet.take(admitted)
        if admitted:
            names = some(filter(None, newcomers.cells["participant"]))
            self._warnings.append(f"{sheet.file}: new to the ledger, and taken as participants: {names}")
        return newcomers

    def _may_join(self, sheet: Sheet, party: Participant, earlier: Registry) -> bool:
        if isinstance(sheet, Company):
            return self.is_new_ledger
        return not earlier.nearest(party.participant)

    def name_the_company(self, sheets: Sequence[Sheet]) -> list[Sheet]:
        """Put the company's id in the sheets that lack it. Those where it is not known are left out."""
        registry = Registry(self._snapshot, self._joining)
        resolved = []
        has_asked = False
        for sheet in sheets:
            name = _stand_in(sheet)
            if not name:
                resolved.append(sheet)
                continue
            title = name.removeprefix(UNNAMED.strip()).strip()
            company = registry.find(title) or _own_company(self._snapshot, sheets, self._listed, title)
            if company:
                assumed = f"{sheet.file}: read as {company}'s; for another company, "
                self._warnings.append(Message("assumption", assumed, Give(company="ID")))
                resolved.append(_with_party_renamed(sheet, name, company))
            elif not has_asked:
                self.problems.append(_ask_for_company(sheet, title, self._listed))
                has_asked = True
        return resolved


def _with_party_renamed(sheet: Sheet, old: str, new: str) -> Sheet:
    cells = dict(sheet.cells)
    for column in sheet.kind.parties:
        cells[column] = [new if text == old else text for text in cells[column]]
    return replace(sheet, cells=cells)


def _own_setting(
    snapshot: Snapshot,
    implied: Sequence[Sheet],
    sheets: Sequence[Sheet],
    warnings: list[str],
    *,
    is_new: bool,
) -> list[Sheet]:
    """Give the setting that makes a ledger one company's own, where it begins with that company's tables."""
    named = [sheet for sheet in implied if isinstance(sheet, Company)]
    ids = {party.participant for sheet in named for party in sheet.facts()}
    if len(ids) != 1 or _own_ids(snapshot, sheets):
        return []
    [company] = ids
    if is_new:
        warning = (
            f"this is now {company}'s own ledger, in which no one else is billed; for a whole market's, run: "
        )
        undo = Call("void", "setting", OWN, FROM_THE_START, reason="TEXT")
        warnings.append(Message("own_ledger", warning, undo))
        own = Setting.kind.values_of(name=OWN, month=FROM_THE_START, value=join_ids(ids))
        return [Sheet.of(Setting.kind, named[0].file, [(named[0].rows[0], own)])]
    loads = [sheet for sheet in sheets if sheet.kind is LseLoad.kind]
    lses = {lse for sheet in loads for lse in sheet.cells["lse"]}
    if len(lses) == 1 and not snapshot.streams(LseLoad.kind.name):
        warnings.append(
            f"no other LSE has load, but the ledger is taken for a whole market's; if it is {company}'s "
            f"alone, import a setting with the name {OWN}, the month {FROM_THE_START} and the value {company}"
        )
    return []


def _stand_in(sheet: Sheet) -> str | None:
    """Find the stand-in for a company that a sheet does not name. It is in every row, so the first has it."""
    for column in sheet.kind.parties:
        texts = sheet.cells[column]
        if texts and texts[0] and texts[0].startswith(UNNAMED.strip()):
            return texts[0]
    return None


def _own_ids(snapshot: Snapshot, sheets: Sequence[Sheet]) -> set[str]:
    """Give the ids, in folded case, that the setting own names in the ledger or in the sheets."""
    ids: set[str] = set()
    for setting in [*snapshot.about(Setting), *facts_of_kind(sheets, Setting.kind)]:
        if setting.name == OWN:
            ids.update(map(str.casefold, split_ids(setting.value)))
    return ids


def _own_company(
    snapshot: Snapshot, sheets: Sequence[Sheet], everyone: Sequence[Participant], title: str
) -> str | None:
    """Give the ledger's own company, unless it has several, or the title gives another name than its own."""
    ids = _own_ids(snapshot, sheets)
    own = [party for party in everyone if party.participant.casefold() in ids]
    if len(ids) == 1 and own and not (title and own[0].name):
        return own[0].participant
    return None


def _ask_for_company(sheet: Sheet, title: str, everyone: Sequence[Participant]) -> Problem:
    """Refuse a sheet that does not say whose it is, and suggest an id to give."""
    ids = sorted({party.participant for party in everyone})
    advice: list[str]
    if not ids:
        registers = ", or any id that you choose, and it is registered"
        advice = [Message("first_company", Give(company=_suggested_id(title)), registers)]
    elif len(ids) == 1:
        advice = [Give(company=ids[0]), ", the ledger's only company"]
    else:
        advice = ["give ", Argument("company"), f" with the company's id (the ledger has {some(ids)})"]
    return Problem(sheet.file, Message("company_needed", "does not say whose rows it holds; ", *advice))


def _suggested_id(title: str) -> str:
    initials = "".join(word[0] for word in re.findall(r"\w+", title)).upper()
    if len(initials) > 1:
        return initials
    return title.upper() or "OURS"
