"""Results to standard output or a file; everything else to standard error."""

import sys
from pathlib import Path

import typer

from commands.files.writing.formats import Format, for_spreadsheets, render
from commands.files.writing.report import Report
from commands.files.writing.saving import check_writable, replacing
from commands.files.writing.terminal import PAGE_WIDTH, inert, inert_lines, page_width, warn
from ledger.errors import UsageError

_BY_SUFFIX: dict[str, Format] = {".csv": "csv", ".json": "json", ".xlsx": "xlsx"}
_NOT_WRITTEN = (".xls", ".xlsm", ".ods", ".pdf", ".tsv", ".jsonl", ".html")


def format_for(asked: Format | None, output: Path | None, default: Format = "table") -> Format:
    return asked or _BY_SUFFIX.get(output.suffix.lower() if output else "", default)


def check_destination(asked: Format | None, output: Path | None) -> None:
    if output:
        check_writable(output)
        if asked is None and output.suffix.lower() in _NOT_WRITTEN:
            raise UsageError(f"{output.suffix} files are not written; use .xlsx, .csv, .json or .txt")
    elif asked == "xlsx" and sys.stdout.isatty():
        raise UsageError("a workbook cannot go to the terminal: add --output FILE.xlsx")


def show(report: Report, asked: Format | None, output: Path | None) -> None:
    format = format_for(asked, output)
    data = render(report, format, PAGE_WIDTH if output else page_width())
    warn(report.warnings)
    emit(for_spreadsheets(data) if output and format == "csv" else data, output)
    if format != "table" or output:
        for note in report.notes:
            print(inert(note), file=sys.stderr)
    if not report.ok:
        raise typer.Exit(1)


def emit(data: bytes, output: Path | None) -> None:
    if output is None and sys.stdout.isatty():
        print(inert_lines(data.decode()), end="", flush=True)
        return
    with replacing(output) as file:
        file.write(data)
