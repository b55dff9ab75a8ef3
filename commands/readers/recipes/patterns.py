"""The texts that a recipe names, in any case, and with * for anything."""

from collections.abc import Iterable, Mapping


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())


def matches(pattern: str, text: str) -> bool:
    """Say whether a text fits a pattern. A lone * fits any text but a blank."""
    pattern = _folded(pattern)
    text = _folded(text)
    if pattern == text or "*" not in pattern or not text:
        return pattern == text
    first, *middle, last = pattern.split("*")
    if not text.startswith(first):
        return False
    position = len(first)
    for part in middle:
        position = text.find(part, position)
        if position < 0:
            return False
        position += len(part)
    return len(text) - len(last) >= position and text.endswith(last)


def matches_any(patterns: Iterable[str], text: str) -> bool:
    return any(matches(pattern, text) for pattern in patterns)


def meaning_of(means: Mapping[str, str], text: str) -> str | None:
    """Give what the first fitting pattern means, or None."""
    if text in means:
        return means[text]
    for pattern, meant in means.items():
        if matches(pattern, text):
            return meant
    return None
