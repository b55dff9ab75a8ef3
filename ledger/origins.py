"""What stands for the file's name on facts that the program recorded itself."""

from ledger.kinds import Fact

PUBLISHED = "published"


def of_auction(month: str) -> str:
    return f"auction {month}"


def of_exchange(month: str) -> str:
    return f"exchange {month}"


def of_update(year: int) -> str:
    return f"curve update {year}"


def of_published(sources: str, filled: str | None = None) -> str:
    """`filled` is the origin of a fact whose blanks the published figures fill."""
    return f"{filled} + {PUBLISHED}: {sources}" if filled else f"{PUBLISHED}: {sources}"


def came_from(fact: Fact, origin: str) -> bool:
    return fact.source.file.partition(f" + {PUBLISHED}: ")[0] == origin


def is_curve_copy(kind: str, file: str, first_month: str | None) -> bool:
    """Whether a fact only keeps the shipped curve that an auction cleared on."""
    return kind == "demand_curve" and file == of_auction(first_month or "")
