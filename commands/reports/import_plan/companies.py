"""The company whose own tables are read, and the counterparties that they name."""

import re
from collections.abc import Sequence
from dataclasses import replace

from commands.readers.company import UNNAMED, Company, Counterparties
from commands.reports.common.participants import Registry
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
    """The sheets with an id in place of "the company", and with a participant row for each newcomer."""
    implied: list[Sheet] = [sheet for sheet in sheets if isinstance(sheet, Company | Counterparties)]
    plain = [sheet for sheet in sheets if not isinstance(sheet, Company | Counterparties)]
    if not implied and not any(map(_unnamed, plain)):
        return plain, []
    joining: list[Participant] = [p for s in plain if s.kind is Participant.kind for p in s.facts()]
    everyone = [*snapshot.about(Participant), *joining]
    is_new, problems = not everyone, list[Problem]()
    for sheet in implied:
        # A file that names two alike tells them apart itself, so only earlier names can be mistaken.
        earlier = Registry(snapshot, joining)
        registry, admitted = earlier, []
        for index, party in enumerate(sheet.facts()):
            found, named = registry.find(party.participant), registry.find(party.name or "")
            if named and found and named != found:
                cause = f"its title names {party.name}, which is {named}, but the company given is {found}"
                problems.append(Problem(sheet.file, Message("conflicting_arguments", cause)))
            elif not found and (
                is_new if isinstance(sheet, Company) else not earlier.nearest(party.participant)
            ):
                admitted.append(index)
                joining.append(party)
                registry = Registry(snapshot, joining)
        if admitted:
            plain.append(newcomers := sheet.take(admitted))
            names = some(filter(None, newcomers.cells["participant"]))
            warnings.append(f"{sheet.file}: new to the ledger, and taken as participants: {names}")
    plain += _as_own(snapshot, implied, plain, warnings, is_new=is_new)
    registry, resolved, asked = Registry(snapshot, joining), [], False
    for sheet in plain:
        if name := _unnamed(sheet):
            title = name.removeprefix(UNNAMED.strip()).strip()
            if not (company := registry.find(title) or _own(snapshot, plain, everyone, title)):
                problems += [] if asked else [_ask(sheet, title, everyone)]
                asked = True
                continue
            warnings.append(
                Message(
                    "assumption",
                    f"{sheet.file}: read as {company}'s; for another company, ",
                    Give(company="ID"),
                )
            )
            cells = {
                c: [company if text == name else text for text in sheet.cells[c]] for c in sheet.kind.parties
            }
            sheet = replace(sheet, cells=sheet.cells | cells)
        resolved.append(sheet)
    return resolved, problems


def _as_own(
    snapshot: Snapshot,
    implied: Sequence[Sheet],
    sheets: Sequence[Sheet],
    warnings: list[str],
    *,
    is_new: bool,
) -> list[Sheet]:
    """A ledger that begins with one company's tables is that company's, and not a whole market's."""
    named = [sheet for sheet in implied if isinstance(sheet, Company)]
    ids = {party.participant for sheet in named for party in sheet.facts()}
    if len(ids) != 1 or _own_ids(snapshot, sheets):
        return []
    [company] = ids
    if is_new:
        warnings.append(
            Message(
                "own_ledger",
                f"this is now {company}'s own ledger, in which no one else is billed; for a whole market's, "
                "run: ",
                Call("void", "setting", OWN, FROM_THE_START, reason="TEXT"),
            )
        )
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


def _unnamed(sheet: Sheet) -> str | None:
    """It stands in every row, so the first shows it."""
    firsts = (text for column in sheet.kind.parties for text in sheet.cells[column][:1] if text)
    return next((text for text in firsts if text.startswith(UNNAMED.strip())), None)


def _own_ids(snapshot: Snapshot, sheets: Sequence[Sheet]) -> set[str]:
    settings = [
        *snapshot.about(Setting),
        *(s for sheet in sheets if sheet.kind is Setting.kind for s in sheet.facts()),
    ]
    return {
        name.casefold() for setting in settings if setting.name == OWN for name in split_ids(setting.value)
    }


def _own(
    snapshot: Snapshot, sheets: Sequence[Sheet], everyone: Sequence[Participant], title: str
) -> str | None:
    """The ledger's own company, unless it has several, or the title gives another name than its own."""
    ids = _own_ids(snapshot, sheets)
    own = [party for party in everyone if party.participant.casefold() in ids]
    if len(ids) == 1 and own and not (title and own[0].name):
        return own[0].participant
    return None


def _ask(sheet: Sheet, title: str, everyone: Sequence[Participant]) -> Problem:
    cause = "does not say whose rows it holds; "
    ids = sorted({party.participant for party in everyone})
    if not ids:
        initials = "".join(word[0] for word in re.findall(r"\w+", title)).upper()
        company = initials if len(initials) > 1 else title.upper() or "OURS"
        way = Message(
            "first_company", Give(company=company), ", or any id that you choose, and it is registered"
        )
        return Problem(sheet.file, Message("company_needed", cause, way))
    if len(ids) == 1:
        return Problem(
            sheet.file, Message("company_needed", cause, Give(company=ids[0]), ", the ledger's only company")
        )
    known = f" with the company's id (the ledger has {some(ids)})"
    return Problem(sheet.file, Message("company_needed", cause, "give ", Argument("company"), known))
