"""What is asked of the lists that come again, and what they come to."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from ledger.errors import Problem, UsageError, some
from ledger.kinds import Values
from ledger.messages import Add, Message, Using, phrase
from ledger.sheets import Sheet
from ledger.store.snapshot import Entry

MOST_NAMED = 20


@dataclass(frozen=True)
class WholeList:
    """A request to find what the files lack of the company's deals and accounts.

    Only `replace` acts on the answer.
    """

    today: date
    replace: bool = False
    as_of: date | None = None

    def day_for(self, sheets: Sequence[Sheet]) -> date:
        """Give the day as of which these sheets hold the list."""
        if self.as_of:
            return self.as_of
        if self.replace:
            _refuse_rival_days(sheets)
        files = {sheet.run_date: sheet.file for sheet in sheets if sheet.run_date}
        if len(files) > 1 and self.replace:
            days = some(f"{files[day]} on {day}" for day in sorted(files))
            cause = f"the files were run on different days ({days}); say which with "
            raise UsageError(Message("missing_argument", cause, Using(from_day="DAY")))
        return max(files, default=self.today)


def _refuse_rival_days(sheets: Sequence[Sheet]) -> None:
    """Ask for the day where a title and the file's name differ, since a wrong one retracts past months."""
    from commands.readers.run_date import rival_in_name

    for sheet in sheets:
        rival = rival_in_name(sheet)
        if rival:
            cause = (
                f"{sheet.file} has {sheet.run_date} in a title, but {rival} in its name; say which is "
                "the list's day with "
            )
            raise UsageError(Message("missing_argument", cause, Using(from_day="DAY")))


@dataclass
class ListChanges:
    """What lists change, beyond what their rows' keys would."""

    sheets: list[Sheet] = field(default_factory=list)  # all of the import's, ready to go by their keys
    voids: list[Sheet] = field(default_factory=list)
    listed: dict[str, set[Values]] = field(default_factory=dict)  # keys of certifications, by company
    needing_correct: list[Problem] = field(default_factory=list)
    faults: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def origin_of(entry: Entry) -> str:
    """Say where a fact came from: its file and row, with its batch if it is recorded."""
    place = f"{entry.file}, row {entry.row}"
    if entry.batch is None:
        return place
    return f"batch {entry.batch} ({place})"


def partial_list_warning(lack: str, purpose: str) -> Message:
    """Warn of what the files `lack`, and say what `replace` would do about it."""
    remedy = phrase("if they hold its whole list, ", Add(replace=True, reason="TEXT"), purpose)
    return Message("partial_list", lack, remedy)
