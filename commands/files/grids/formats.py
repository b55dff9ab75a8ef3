"""Which format a file is in. Its content decides, since portals name files as they please."""

from collections.abc import Callable, Sequence

from commands.files.grids.delimited import read_delimited
from commands.files.grids.grid import Grid
from commands.files.grids.json_records import read_json
from commands.files.options import ReadOptions
from commands.files.remarks import Remarks, Unreadable
from commands.files.sources.decoding import decode
from commands.files.sources.paths import File

JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
SUFFIXES = (".csv", ".tsv", ".tab", ".txt", *JSON_SUFFIXES, ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHERS = {
    b"%PDF-": "is a PDF; ask for the same table as CSV or XLSX",
    b"\x1f\x8b": "is packed with gzip; unpack it first",
    b"7z\xbc\xaf": "is packed with 7-Zip; unpack it first",
    b"SQLite format 3": "is a database, not a table of facts; a ledger is named with --ledger",
}


def grids_of(
    file: File, options: ReadOptions, recognised: Callable[[Sequence[str]], int], remarks: Remarks
) -> list[Grid]:
    if file.data.startswith(_WORKBOOKS):
        from commands.files.grids.workbooks.sheets import read_workbook

        return read_workbook(file, options.sheet, remarks)
    for start, cause in _OTHERS.items():
        if file.data.startswith(start):
            raise Unreadable(cause)
    text = decode(file.name, file.data, remarks, options.encoding)
    name, opening = file.name.lower(), text[:1000].lstrip().lower()
    if opening.startswith(("<!doctype", "<html", "<table", "<?xml", "<meta", "<head", "<div", "<style")):
        raise Unreadable("is a web page or XML; open it in a spreadsheet, and save it as XLSX or CSV")
    squeezed = "".join(opening.split())
    if squeezed.startswith(('{"', "[{", "[[", "[]")) or (opening and name.endswith(JSON_SUFFIXES)):
        return read_json(file.name, text, remarks)
    return [read_delimited(text, recognised)]
