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


def holding(snapshot: Snapshot, this_month: str) -> list[Setting]:
    """The `two_person` settings that hold every write, whatever month the write is about.

    One holds from the batch that records it, even if its month is still to come. Only a `none` that was
    recorded after it, and so approved, can end it, once the month of that `none` has begun.
    """
    settings = [setting for setting in snapshot.about(Setting) if setting.name == APPROVAL]
    ends = [s for s in settings if s.value != TWO_PERSON and s.month <= this_month]
    return [s for s in settings if s.value == TWO_PERSON and not _ended(snapshot, s, ends)]


def _ended(snapshot: Snapshot, start: Setting, ends: Iterable[Setting]) -> bool:
    unrecorded = snapshot.batch + 1
    began = start.source.batch or unrecorded
    return any(end.month > start.month and (end.source.batch or unrecorded) > began for end in ends)


def needs_approval(draft: Draft) -> bool:
    """By the clock's month, which `recorded_at` cannot move."""
    return bool(holding(draft.snapshot, month_of(day_of(draft.true_time))))


def require_proposal(draft: Draft, action: str) -> None:
    """The store's own check, so that a write which knows nothing of proposals cannot pass."""
    from ledger.aggregates.proposal import Proposal  # slow to define, and no reader needs it

    if needs_approval(draft) and not any(e.stream.startswith(Proposal.prefix()) for e in draft.events):
        raise LedgerError(
            Message(
                "second_person_needed",
                f"{action} needs a second person here, but cannot be proposed; nothing was recorded",
            )
        )


def words_of(actor: str) -> list[str]:
    """A name without its case, accents, punctuation, Windows domain or mail domain."""
    letters = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", actor).casefold())
    name = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    name = re.sub(r"\s*<.*>\s*$", "", name) or name
    name = re.sub(r"(?<=\S)(\+[^@]*)?@.*", "", name.rpartition("\\")[2])
    return re.findall(r"[^\W_]+", name)


def same_person(one: str, other: str) -> bool:
    first, second = words_of(one), words_of(other)
    return sorted(first) == sorted(second) or "".join(first) == "".join(second)
