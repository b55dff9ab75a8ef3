"""What stands for the file's name on facts that the program recorded itself."""

from ledger.kinds import Fact

PUBLISHED = "published"
CARRIED = "carried from load_shift"
ENDED = "ended by --replace"
_FILLED = f" + {PUBLISHED}: "


def of_auction(month: str) -> str:
    return f"auction {month}"


def of_exchange(month: str) -> str:
    return f"exchange {month}"


def of_update(year: int) -> str:
    return f"curve update {year}"


def of_published(sources: str, filled: str | None = None) -> str:
    """`filled` is the origin of a fact whose blanks the published figures fill."""
    return f"{filled}{_FILLED}{sources}" if filled else f"{PUBLISHED}: {sources}"


def published_sources(file: str) -> str:
    """The sources of a fact's published figures, or nothing if it has none."""
    return f" + {file}".rpartition(_FILLED)[2] if _FILLED in f" + {file}" else ""


def is_only_published(file: str) -> bool:
    return file.startswith(f"{PUBLISHED}: ")


def came_from(fact: Fact, origin: str) -> bool:
    return fact.source.file.partition(_FILLED)[0] == origin


def is_curve_copy(kind: str, file: str, first_month: str | None) -> bool:
    """Whether a fact only keeps the shipped curve that an auction cleared on."""
    return kind == "demand_curve" and file == of_auction(first_month or "")
