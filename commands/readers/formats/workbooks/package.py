"""The parts of an XLSX file, wherever the program that wrote it has put them."""

import io
import posixpath
import re
from collections import Counter
from functools import cached_property
from xml.sax.saxutils import quoteattr
from zipfile import ZipFile

from python_calamine import CalamineError, CalamineWorkbook

from commands.readers import limits
from commands.readers.formats.workbooks.markup import Attributes, elements, local, part, scan

_USUAL = {"workbook": "xl/workbook.xml", "styles": "xl/styles.xml", "sharedStrings": "xl/sharedStrings.xml"}
_ROLES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']([0-9]{1,30})""")
_STRING = re.compile(rb"<(?:\w{1,20}:)?si[\s/>]")


class Package:
    def __init__(self, archive: ZipFile, data: bytes) -> None:
        self._archive, self._data, self._characters = archive, data, 0
        for member in archive.infolist():
            limits.check_bytes(member.file_size)
        self._paths = dict(_USUAL)
        if "_rels/.rels" in archive.namelist():
            roots = (path for _, role, path in self._links("") if role == "officeDocument")
            self._paths["workbook"] = next(roots, _USUAL["workbook"])
        links = self._links(self._paths["workbook"])
        self._paths |= {role: path for _, role, path in links if role in _USUAL}
        self.sheets = {name: path for name, role, path in links if role == "worksheet"}

    def _links(self, source: str) -> list[tuple[str, str, str]]:
        """The id, role and path of each part that `source` points to."""
        folder, name = posixpath.split(source)
        return [
            (a["Id"], a["Type"].rpartition("/")[2], _resolved(folder, a["Target"]))
            for tag, a in elements(part(self._archive, posixpath.join(folder, "_rels", f"{name}.rels")))
            if tag == "Relationship"
        ]

    def part(self, role: str) -> bytes:
        """Empty where the workbook has none."""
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
        if claimed := _COUNT.search(strings):
            limits.check_cells(int(claimed[1]))
        return list(map(len, _STRING.split(strings)[1:]))

    def check_text(self, sheet: bytes, filled: int) -> None:
        """calamine copies a shared string for each of its cells, and cannot survive the lack of room."""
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
                if content := self.part(role):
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
        """calamine asks more of a zip than spreadsheets do, so one that it refuses is packed anew."""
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
    numbers: list[str] = []
    shared = False

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal shared
        if local(tag) == "c" and (shared := attributes.get("t") == "s"):
            numbers.append("")
        elif local(tag) == "v" and shared:
            numbers[-1] = ""

    def text(piece: str) -> None:
        if shared:
            numbers[-1] += piece.strip()

    scan(sheet, start, text=text)
    return Counter(int(number) if number.isdecimal() else 0 for number in numbers)
