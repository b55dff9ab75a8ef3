"""The parts of an XLSX file, wherever the program that wrote it has put them."""

import io
import posixpath
import re
from collections import Counter
from functools import cached_property
from typing import NamedTuple
from xml.sax.saxutils import quoteattr
from zipfile import ZipFile

from python_calamine import CalamineError, CalamineWorkbook

from commands.readers import limits
from commands.readers.formats.workbooks.markup import Attributes, elements, local, part, scan

_USUAL = {"workbook": "xl/workbook.xml", "styles": "xl/styles.xml", "sharedStrings": "xl/sharedStrings.xml"}
_ROLES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']([0-9]{1,30})""")
_STRING = re.compile(rb"<(?:\w{1,20}:)?si[\s/>]")


class _Link(NamedTuple):
    """A pointer from one part to another."""

    id: str
    role: str
    path: str


class Package:
    """An XLSX file, whose parts are found by their roles."""

    def __init__(self, archive: ZipFile, data: bytes) -> None:
        self._archive = archive
        self._data = data
        self._characters = 0
        for member in archive.infolist():
            limits.check_bytes(member.file_size)
        self._paths = dict(_USUAL)
        if "_rels/.rels" in archive.namelist():
            roots = (path for _, role, path in self._links("") if role == "officeDocument")
            self._paths["workbook"] = next(roots, _USUAL["workbook"])
        links = self._links(self._paths["workbook"])
        self._paths |= {role: path for _, role, path in links if role in _USUAL}
        self.sheets = {name: path for name, role, path in links if role == "worksheet"}

    def _links(self, source: str) -> list[_Link]:
        """List the parts that `source` points to."""
        folder, name = posixpath.split(source)
        listing = part(self._archive, posixpath.join(folder, "_rels", f"{name}.rels"))
        links = []
        for tag, attributes in elements(listing):
            if tag == "Relationship":
                role = attributes["Type"].rpartition("/")[2]
                path = _resolved(folder, attributes["Target"])
                links.append(_Link(attributes["Id"], role, path))
        return links

    def part(self, role: str) -> bytes:
        """Give the part that has a role, which is empty where the workbook has none."""
        try:
            return part(self._archive, self._paths[role])
        except KeyError:
            return b""

    def sheet(self, link: str) -> bytes:
        return part(self._archive, self.sheets[link])

    def comments(self, link: str) -> bytes:
        """Give the part that holds a sheet's comments. Raises KeyError if there is none."""
        paths = {role: path for _, role, path in self._links(self.sheets[link])}
        return part(self._archive, paths["comments"])

    @cached_property
    def _string_sizes(self) -> list[int]:
        strings = self.part("sharedStrings")
        # calamine sets aside room for as many strings as the file claims to have.
        claimed = _COUNT.search(strings)
        if claimed:
            limits.check_cells(int(claimed[1]))
        return list(map(len, _STRING.split(strings)[1:]))

    def check_text(self, sheet: bytes, filled: int) -> None:
        """Refuse a sheet whose shared strings would unfold beyond the limit.

        calamine copies a shared string for each of its cells, and cannot survive the lack of room.
        """
        sizes = self._string_sizes
        most = filled * max(sizes, default=0)
        # Counting takes a second pass, which a sheet well within its share of the limit is spared.
        if most * len(self.sheets) > limits.CHARACTERS // 2:
            most = sum(sizes[at] * uses for at, uses in _string_uses(sheet).items() if 0 <= at < len(sizes))
        self._characters += most
        limits.check_text(self._characters)

    @cached_property
    def _book(self) -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(self._data))

    @cached_property
    def _repacked(self) -> CalamineWorkbook:
        stream = io.BytesIO()
        with ZipFile(stream, "w") as archive:
            for role, path in _USUAL.items():
                content = self.part(role)
                if content:
                    archive.writestr(path, content)
            links = ""
            for number, link in enumerate(self.sheets):
                archive.writestr(f"xl/worksheets/{number}.xml", self.sheet(link))
                target = f'Type="{_ROLES}/worksheet" Target="worksheets/{number}.xml"'
                links += f"<Relationship Id={quoteattr(link)} {target}/>"
            archive.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
            root = f'Id="book" Type="{_ROLES}/officeDocument" Target="xl/workbook.xml"'
            archive.writestr("_rels/.rels", f"<Relationships><Relationship {root}/></Relationships>")
        stream.seek(0)
        return CalamineWorkbook.from_filelike(stream)

    def values(self, name: str) -> list[list[object]]:
        """Give a sheet's values. calamine asks more of a zip than spreadsheets do, so it may be repacked."""
        if self._paths == _USUAL:
            try:
                return _values(self._book, name)
            except CalamineError:
                pass
        return _values(self._repacked, name)


def _values(book: CalamineWorkbook, name: str) -> list[list[object]]:
    return book.get_sheet_by_name(name).to_python(skip_empty_area=False)  # type: ignore[return-value]


def _resolved(folder: str, target: str) -> str:
    return posixpath.normpath(posixpath.join("/", folder, target.replace("\\", "/"))).lstrip("/")


def _string_uses(sheet: bytes) -> Counter[int]:
    """Count the cells that use each shared string, by its number."""
    numbers: list[str] = []
    shared = False

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal shared
        if local(tag) == "c":
            shared = attributes.get("t") == "s"
            if shared:
                numbers.append("")
        elif local(tag) == "v" and shared:
            numbers[-1] = ""

    def text(piece: str) -> None:
        if shared:
            numbers[-1] += piece.strip()

    scan(sheet, start, text=text)
    return Counter(int(number) if number.isdecimal() else 0 for number in numbers)
