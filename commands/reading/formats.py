"""Which format a file is in. Its content decides, since portals name files as they please."""

from collections.abc import Callable, Sequence

from commands.reading.decoding import decode
from commands.reading.delimited import read_delimited
from commands.reading.files import File
from commands.reading.findings import Findings, Unreadable
from commands.reading.grids import Grid
from commands.reading.options import ReadOptions
from commands.reading.records import read_json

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
    file: File, options: ReadOptions, recognised: Callable[[Sequence[str]], int], findings: Findings
) -> list[Grid]:
    if file.data.startswith(_WORKBOOKS):
        from commands.reading.workbooks.sheets import read_workbook

        return read_workbook(file, options.sheet, findings)
    for start, cause in _OTHERS.items():
        if file.data.startswith(start):
            raise Unreadable(cause)
    text = decode(file.name, file.data, findings, options.encoding)
    name, opening = file.name.lower(), text[:1000].lstrip().lower()
    if opening.startswith(("<!doctype", "<html", "<table", "<?xml", "<meta", "<head", "<div", "<style")):
        raise Unreadable("is a web page or XML; open it in a spreadsheet, and save it as XLSX or CSV")
    squeezed = "".join(opening.split())
    if squeezed.startswith(('{"', "[{", "[[", "[]")) or (opening and name.endswith(JSON_SUFFIXES)):
        return read_json(file.name, text, findings)
    return [read_delimited(text, recognised)]
