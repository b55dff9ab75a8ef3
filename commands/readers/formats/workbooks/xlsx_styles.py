"""What the styles of an XLSX file say of its cells."""

from typing import NamedTuple

from commands.readers.formats.workbooks.cells import PLAIN, Colour
from commands.readers.formats.workbooks.markup import Attributes, elements
from commands.readers.formats.workbooks.number_formats import changes_meaning

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"} | dict.fromkeys(("5", "6", "7", "8", "42", "44"), "$0.00")
_SECTIONS = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "dxfs")
_BLACK = ("rgb 000000", "theme 1", "indexed 0", "indexed 8", "indexed 64", "indexed 32767")
_WHITE = ("rgb FFFFFF", "theme 0", "indexed 1", "indexed 9", "indexed 64", "indexed 65")


class Styles(NamedTuple):
    """The number formats, strikes and colours of a workbook, each by a cell's style number."""

    formats: dict[str, str]  # those that change what a number means
    struck: set[str]
    colours: dict[str, Colour]


def read_styles(xml: bytes) -> Styles:
    sections = _sections(xml)
    codes = dict(_BUILT_IN_FORMATS)
    for tag, attributes in sections["numFmts"]:
        if tag == "numFmt":
            codes[attributes["numFmtId"]] = attributes.get("formatCode", "")
    fonts = _entries(sections["fonts"], "font")
    fills = _entries(sections["fills"], "fill")
    styles = Styles({}, set(), {})
    used = (attributes for tag, attributes in sections["cellXfs"] if tag == "xf")
    for number, attributes in enumerate(used):
        code = codes.get(attributes.get("numFmtId", ""), "")
        if changes_meaning(code):
            styles.formats[str(number)] = code
        font = fonts.get(attributes.get("fontId", ""), {})
        if "strike" in font and font["strike"].get("val") not in ("0", "false"):
            styles.struck.add(str(number))
        fill = fills.get(attributes.get("fillId", ""), {})
        colour = Colour(fill=_fill(fill), font=_named(font.get("color"), _BLACK))
        if colour != PLAIN:
            styles.colours[str(number)] = colour
    return styles


def _sections(xml: bytes) -> dict[str, list[tuple[str, Attributes]]]:
    sections: dict[str, list[tuple[str, Attributes]]] = {name: [] for name in _SECTIONS}
    current: list[tuple[str, Attributes]] = []
    if not xml:
        return sections
    for tag, attributes in elements(xml):
        if tag in sections:
            current = sections[tag]
        else:
            current.append((tag, attributes))
    return sections


def _entries(section: list[tuple[str, Attributes]], opening: str) -> dict[str, dict[str, Attributes]]:
    """Give each font or fill by its number, as the elements inside it."""
    entries: dict[str, dict[str, Attributes]] = {}
    current: dict[str, Attributes] = {}
    for tag, attributes in section:
        if tag == opening:
            current = {}
            entries[str(len(entries))] = current
        else:
            current[tag] = attributes
    return entries


def _fill(fill: dict[str, Attributes]) -> str:
    if "gradientFill" in fill:
        return _named(fill.get("color"), ())
    if fill.get("patternFill", {}).get("patternType", "none") == "none":
        return ""
    return _named(fill.get("fgColor"), _WHITE)


def _named(colour: Attributes | None, plain: tuple[str, ...]) -> str:
    """Give a name that tells a colour from others, or nothing for one that is as good as none."""
    for way in ("rgb", "theme", "indexed"):
        if colour and way in colour:
            name = f"{way} {colour[way][-6:].upper()}"
            if colour.get("tint", "0").strip("-0."):
                return f"{name} {colour['tint'][:5]}"
            return "" if name in plain else name
    return ""
