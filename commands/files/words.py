"""A heading or a sheet's name, reduced to the words that matter."""

import re
import unicodedata
from functools import lru_cache

LONGEST = 200
_WORDS = {"percent": "pct", "percentage": "pct", "mo": "month", "dollars": "usd", "per": "", "in": ""}


@lru_cache(maxsize=4096)
def words(heading: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFKC", heading[:LONGEST]).casefold()
    found = re.findall(r"[^\W_]+", text.replace("%", " pct ").replace("$", " usd "))
    return tuple(filter(None, (_WORDS.get(word, word) for word in found)))


@lru_cache(maxsize=4096)
def key(heading: str) -> str:
    """A heading without its case, spacing and punctuation."""
    return "".join(words(heading))
