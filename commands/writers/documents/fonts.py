"""A font for each character of a PDF. Its built-in font has only the letters of western Europe."""

import os
import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from hashlib import sha256
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any

from commands.writers.tables.terminal import inert
from ledger.errors import LedgerError
from ledger.messages import Message, Using

BUILT_IN = "Helvetica"
# Fonts of wide coverage that come with Linux, Windows or macOS, in order of choice.
_USUAL = (
    "dejavusans.ttf",
    "liberationsans-regular.ttf",
    "notosans-regular.ttf",
    "arial.ttf",
    "arial unicode.ttf",
    "droidsansfallbackfull.ttf",
    "wqy-zenhei.ttc",
    "msyh.ttc",
    "msgothic.ttc",
    "malgun.ttf",
)
_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "/Library/Fonts", "/System/Library/Fonts")
# Scripts whose letters join, change places or run from right to left. They are drawn one by one, as stored.
_SHAPED = re.compile("[\u0590-\u0dff\u0f00-\u109f\u1780-\u18af\ufb1d-\ufdff\ufe70-\ufefc]")


class Fonts:
    """`preferred` is a TrueType file, tried before the machine's usual fonts."""

    def __init__(self, preferred: Path | None = None) -> None:
        try:
            import reportlab  # noqa: F401
        except ImportError:
            cause = "a PDF needs the extra documents: pip install '.[documents]'"
            raise LedgerError(Message("missing_package", cause)) from None
        self._preferred = []
        if preferred:
            font = _loaded(preferred)
            if font is None:
                cause = f"{preferred} cannot be read as a TrueType font (.ttf or .ttc)"
                raise LedgerError(Message("cannot_read", cause))
            self._preferred.append(font)

    def markup(self, text: str, doubts: dict[str, None]) -> str:
        """Give text for a paragraph, in which nothing acts as a tag.

        What will not look right is added to `doubts`.
        """
        lines = [inert(" ".join(line.split())) for line in text.splitlines()]
        return "<br/>".join(self._line(line, doubts) for line in lines)

    def _line(self, text: str, doubts: dict[str, None]) -> str:
        if text.isascii():
            return escape(text)
        parts: list[str] = []
        for font, letters in groupby(unicodedata.normalize("NFC", text), self._font_of):
            run = "".join(letters)
            if font is None:
                parts += (f"[U+{ord(letter):04X}]" for letter in run)
                doubts[_missing_font(text, parts[-1])] = None
            elif font == BUILT_IN:
                parts.append(escape(run))
            else:
                parts.append(f'<font name="{font}">{escape(run)}</font>')
        if _SHAPED.search(text):
            doubt = f"the PDF cannot join or order the letters of '{text}'; the workbook has it as written"
            doubts[doubt] = None
        return "".join(parts)

    def _font_of(self, letter: str) -> str | None:
        if letter.encode("cp1252", "ignore"):
            return BUILT_IN
        for font in self._candidates():
            if font and font.face.charToGlyph.get(ord(letter)):
                return str(font.fontName)
        return None

    def _candidates(self) -> Iterator[Any]:
        yield from self._preferred
        yield from map(_loaded, installed())


def _missing_font(text: str, example: str) -> Message:
    return Message(
        "missing_font",
        f"no font here has some letters of '{text}', so the PDF gives their numbers, like "
        f"{example}: name a font that has them with ",
        Using(font="FILE"),
    )


@cache
def installed() -> list[Path]:
    folders = [*map(Path, _FOLDERS), Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts")]
    found = {}
    for folder in folders:
        for path in sorted(folder.rglob("*.[tT][tT][fFcC]")):
            found[path.name.lower()] = path
    return [found[name] for name in _USUAL if name in found]


@cache
def _loaded(path: Path) -> Any:
    """Load a font, or give None if it is none that a PDF can hold."""
    from reportlab.pdfbase.pdfmetrics import registerFont
    from reportlab.pdfbase.ttfonts import TTFont

    try:
        # From an open file: given a name, reportlab would also take it for an address to fetch.
        with path.open("rb") as file:
            font = TTFont(f"font-{sha256(bytes(path)).hexdigest()[:12]}", file)
    except Exception:  # a damaged font fails in any number of ways
        return None
    registerFont(font)
    return font
