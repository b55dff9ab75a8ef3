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
    *(
        "dejavusans.ttf",
        "liberationsans-regular.ttf",
        "notosans-regular.ttf",
        "arial.ttf",
        "arial unicode.ttf",
    ),
    *("droidsansfallbackfull.ttf", "wqy-zenhei.ttc", "msyh.ttc", "msgothic.ttc", "malgun.ttf"),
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
            raise LedgerError(
                Message("missing_package", "a PDF needs the extra documents: pip install '.[documents]'")
            ) from None
        self._preferred = [_loaded(preferred)] if preferred else []
        if None in self._preferred:
            raise LedgerError(
                Message("cannot_read", f"{preferred} cannot be read as a TrueType font (.ttf or .ttc)")
            )

    def markup(self, text: str, doubts: dict[str, None]) -> str:
        """Text for a paragraph, in which nothing acts as a tag. Adds to `doubts` what will not look right."""
        return "<br/>".join(self._line(inert(" ".join(line.split())), doubts) for line in text.splitlines())

    def _line(self, text: str, doubts: dict[str, None]) -> str:
        if text.isascii():
            return escape(text)
        parts: list[str] = []
        for font, found in groupby(unicodedata.normalize("NFC", text), self._font_of):
            run = "".join(found)
            if font is None:
                parts += (f"[U+{ord(letter):04X}]" for letter in run)
                doubts[
                    Message(
                        "missing_font",
                        f"no font here has some letters of '{text}', so the PDF gives their numbers, like "
                        f"{parts[-1]}: name a font that has them with ",
                        Using(font="FILE"),
                    )
                ] = None
            else:
                parts.append(escape(run) if font == BUILT_IN else f'<font name="{font}">{escape(run)}</font>')
        if _SHAPED.search(text):
            doubts[
                f"the PDF cannot join or order the letters of '{text}'; the workbook has it as written"
            ] = None
        return "".join(parts)

    def _font_of(self, letter: str) -> str | None:
        if letter.encode("cp1252", "ignore"):
            return BUILT_IN
        fonts = (font for font in self._candidates() if font and font.face.charToGlyph.get(ord(letter)))
        return next((font.fontName for font in fonts), None)

    def _candidates(self) -> Iterator[Any]:
        yield from self._preferred
        yield from map(_loaded, installed())


@cache
def installed() -> list[Path]:
    folders = [*map(Path, _FOLDERS), Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts")]
    found = {
        path.name.lower(): path for folder in folders for path in sorted(folder.rglob("*.[tT][tT][fFcC]"))
    }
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
