"""Which format a file is in. Its content decides, since portals name files as they please."""

from collections.abc import Callable, Sequence

from commands.readers.formats import web_pages
from commands.readers.formats.delimited import read_delimited
from commands.readers.formats.frames import Frame
from commands.readers.formats.grid import Grid
from commands.readers.formats.json_records import read_json
from commands.readers.options import ReadOptions
from commands.readers.remarks import Remarks, Unreadable
from commands.readers.sources.decoding import decode
from commands.readers.sources.paths import File
from ledger.messages import Call, Message, phrase

JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", ".tab", ".txt", *JSON_SUFFIXES, *_WORKBOOK_SUFFIXES, *web_pages.SUFFIXES)

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHERS = {
    b"%PDF-": "is a PDF; ask for the same table as CSV or XLSX",
    b"\x1f\x8b": "is packed with gzip; unpack it first",
    b"7z\xbc\xaf": "is packed with 7-Zip; unpack it first",
    b"PAR1\x15": "is Parquet; save it as CSV, or give it to import_frames in Python",
    b"SQLite format 3": phrase(
        "is a database, not a table of facts; a ledger is named with ", Call("Ledger", ...)
    ),
}


def grids_of(
    file: File, options: ReadOptions, recognised: Callable[[Sequence[str]], int], remarks: Remarks
) -> list[Grid]:
    """Read a file's cells: one grid for each sheet or list in it. Raises Unreadable."""
    if isinstance(file, Frame):
        return [file.grid]
    if file.data.startswith(_WORKBOOKS):
        from commands.readers.formats.workbooks.sheets import read_workbook

        return read_workbook(file, options.sheet, remarks)
    for start, cause in _OTHERS.items():
        if file.data.startswith(start):
            raise Unreadable(Message("unsupported_format", cause))
    text = decode(file.name, file.data, remarks, options.encoding)
    if _is_json(file.name, text):
        return read_json(file.name, text, remarks)
    return [web_pages.read_page(text) or read_delimited(text, recognised)]


def _is_json(name: str, text: str) -> bool:
    """Say whether a text opens as JSON does, or is not blank and is named as JSON."""
    opening = "".join(text[:1000].split())
    if opening.startswith(('{"', "[{", "[[", "[]")):
        return True
    return bool(opening) and name.lower().endswith(JSON_SUFFIXES)
