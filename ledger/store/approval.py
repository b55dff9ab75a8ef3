"""When a write needs a second person, and who counts as one."""

import re
import unicodedata
from collections.abc import Iterable

from ledger.calendar import day_of, month_of
from ledger.errors import LedgerError
from ledger.facts.settings import APPROVAL, TWO_PERSON, Setting
from ledger.messages import Message
from ledger.store.batches import Draft
from ledger.store.snapshot import Snapshot


def two_person_settings(snapshot: Snapshot, this_month: str) -> list[Setting]:
    """List the `two_person` settings that hold every write, whatever month the write is about.

    One holds from the batch that records it, even if its month is still to come. Only a `none` that was
    recorded after it, and so approved, can end it, once the month of that `none` has begun.
    """
    settings = [setting for setting in snapshot.about(Setting) if setting.name == APPROVAL]
    starts = [setting for setting in settings if setting.value == TWO_PERSON]
    ends = [each for each in settings if each.value != TWO_PERSON and each.month <= this_month]
    return [start for start in starts if not _ended(snapshot, start, ends)]


def _ended(snapshot: Snapshot, start: Setting, ends: Iterable[Setting]) -> bool:
    unrecorded = snapshot.batch + 1
    began = start.source.batch or unrecorded
    for end in ends:
        recorded_in = end.source.batch or unrecorded
        if end.month > start.month and recorded_in > began:
            return True
    return False


def needs_approval(draft: Draft) -> bool:
    """Say whether a write needs a second person.

    It goes by the clock's month, which `recorded_at` cannot move.
    """
    return bool(two_person_settings(draft.snapshot, month_of(day_of(draft.true_time))))


def require_proposal(draft: Draft, action: str) -> None:
    """Refuse a write that needs a second person and comes with no proposal.

    This is the store's own check, so that a write which knows nothing of proposals cannot pass.
    """
    from ledger.aggregates.proposal import Proposal  # slow to define, and no reader needs it

    if not needs_approval(draft):
        return
    if not any(event.stream.startswith(Proposal.prefix()) for event in draft.events):
        cause = f"{action} needs a second person here, but cannot be proposed; nothing was recorded"
        raise LedgerError(Message("second_person_needed", cause))


def words_of(actor: str) -> list[str]:
    """Split a name into words, without case, accents, punctuation, Windows domain or mail domain."""
    letters = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", actor).casefold())
    name = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    name = re.sub(r"\s*<.*>\s*$", "", name) or name  # an address after the name
    name = name.rpartition("\\")[2]  # a Windows domain
    name = re.sub(r"(?<=\S)(\+[^@]*)?@.*", "", name)  # a mail domain, with any +tag
    return re.findall(r"[^\W_]+", name)


def same_person(one: str, other: str) -> bool:
    first = words_of(one)
    second = words_of(other)
    return sorted(first) == sorted(second) or "".join(first) == "".join(second)
