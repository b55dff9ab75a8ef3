"""Giving each series of a table to an enrolled SCR, or to none."""

from collections.abc import Sequence

from commands.readers.meter.job import MeterTable
from commands.readers.meter.series import Owners, SeriesKey
from commands.readers.meter.sites import Match
from commands.readers.meter.vocabulary import has
from commands.readers.questions import Choice, Question
from commands.readers.remarks import Unreadable, quoted
from ledger.errors import some
from ledger.messages import Give, Message, Using


def matches(table: MeterTable, owners: Owners, keys: Sequence[SeriesKey]) -> list[Match | None]:
    """Find each series' SCR. Its own cells outrank `constants`, which outrank the lines above."""
    found = [owners.named(key) for key in keys]
    given = owners.plan.setting("scr")
    if any(found):
        _name_rival_owners(table, owners, keys)
        if given and {match.scr for match in found if match} != {given}:
            cause = f" {quoted(given)} is not used, since the table names its SCRs"
            table.warn(Message("unused_argument", Using(constants={"scr": ...}), cause))
    elif given:
        found = _given(table, owners, keys, given)
    else:
        found = _above_or_asked(table, owners, keys)
    if any(match and match.account for match in found):
        table.is_plain = False
    return found


def _above_or_asked(table: MeterTable, owners: Owners, keys: Sequence[SeriesKey]) -> list[Match | None]:
    """Find each series' SCR above its table, and ask if the file names no owner at all."""
    found = [_above(owners, key) for key in keys]
    if any(found):
        _check_one_site(table, owners, keys, "the SCR that its title or its name gives")
        return found
    if any(owners.name_in(key) or key.ids.account or key.ids.scr for key in keys):
        return found
    scr = table.settle(_which_scr(owners))
    return _given(table, owners, keys, scr)


def strangers(owners: Owners, keys: Sequence[SeriesKey], found: Sequence[Match | None]) -> dict[int, str]:
    """Give what the file calls the owner of each series that has no SCR, by the series' number."""
    return {
        number: owners.name_in(key) or key.ids.scr or key.ids.account
        for number, (key, match) in enumerate(zip(keys, found, strict=True))
        if match is None
    }


def _above(owners: Owners, key: SeriesKey) -> Match | None:
    """Find a series' SCR above its table, unless its rows are of an account that is not that SCR's."""
    match = owners.above(key.ids)
    is_of_an_account = any(key.cells[found.at] for found in owners.plan.columns("account"))
    if match and is_of_an_account and not match.account and owners.directory.sites[match.scr].accounts:
        return None
    return match


def _name_rival_owners(table: MeterTable, owners: Owners, keys: Sequence[SeriesKey]) -> None:
    """Warn of rows in which two columns name different SCRs."""
    columns = owners.plan.columns("scr")
    if len(columns) < 2:
        return
    for key in keys:
        found = [owners.directory.find(key.text(column)) for column in columns]
        scrs = list(dict.fromkeys(match.scr for match in found if match))
        if len(scrs) > 1:
            table.warn(f"row {key.row} names {some(scrs)}, and is read as {scrs[0]}'s")


def _given(table: MeterTable, owners: Owners, keys: Sequence[SeriesKey], scr: str) -> list[Match | None]:
    """Give every series to the SCR that the user names."""
    if scr not in owners.directory.sites:
        cause = f" {quoted(scr)}: is not enrolled in {table.job.hours.period}"
        raise Unreadable(Message("unknown_scr", Using(constants={"scr": ...}), cause))
    _check_one_site(table, owners, keys, scr)
    above = [owners.above(key.ids) for key in keys]
    others = {match.scr for match in above if match} - {scr}
    if others:
        table.warn(f"is read as {scr}'s, as you say, though it names {some(sorted(others))}")
    return [Match(scr) for _ in keys]


def _check_one_site(table: MeterTable, owners: Owners, keys: Sequence[SeriesKey], whose: str) -> None:
    """Refuse to add up the rows of several sites as one SCR's."""
    meters = {found.at for name in ("account", "meter") for found in owners.plan.columns(name)}
    for found in owners.plan.columns("scr"):
        names = list(dict.fromkeys(key.cells[found.at] for key in keys if key.cells[found.at]))
        heading = quoted(table.block.heading(found.at))
        if found.at in meters or not names:
            continue
        if len(names) == 1:
            if has(heading, "scr|resource"):
                table.is_plain = False
                table.warn(f"column {heading} says {quoted(names[0])}, which is read as {whose}")
            continue
        raise Unreadable(
            Message(
                "unknown_scr",
                f"column {heading} names {some(map(quoted, names))}, and none is an enrolled SCR. If they "
                f"are all meters of {whose}, ",
                Give(renames={table.block.heading(found.at): "meter"}),
                "; if not, record each SCR's name for its rows among its accounts, in scr_site",
            )
        )


def _which_scr(owners: Owners) -> Question:
    text = "does not name its SCR or its account, in a column, a line above or its own name. Whose is it?"
    examples = list(owners.directory.sites)[:2]
    return Question(
        "scr",
        text,
        tuple(Choice(scr, option=Using(constants={"scr": scr})) for scr in examples),
        is_open=True,
    )
