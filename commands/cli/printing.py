"""Results to standard output or a file; everything else to standard error."""

import sys
from contextlib import suppress
from pathlib import Path

import typer

from commands.actions.pipeline.recorded import Recorded
from commands.writers import arrow
from commands.writers.report import Report, worded
from commands.writers.saving import check_writable, replacing
from commands.writers.shell import for_a_shell
from commands.writers.tables.formats import Format, for_spreadsheets, render
from commands.writers.tables.terminal import PAGE_WIDTH, inert, inert_lines, page_width, warn
from ledger.errors import LedgerError, UsageError, message_of
from ledger.messages import Message

_BY_SUFFIX: dict[str, Format] = {".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".parquet": "parquet"}
_BINARY: dict[Format | None, str] = {"xlsx": "a workbook", "parquet": "Parquet"}
_NOT_WRITTEN = (".xls", ".xlsm", ".ods", ".pdf", ".tsv", ".jsonl", ".html")


def format_for(asked: Format | None, output: Path | None, default: Format = "table") -> Format:
    if asked:
        return asked
    if output:
        return _BY_SUFFIX.get(output.suffix.lower(), default)
    return default


def check_destination(asked: Format | None, output: Path | None) -> None:
    if format_for(asked, output) == "parquet":
        arrow.require()
    if output:
        check_writable(output)
        if asked is None and output.suffix.lower() in _NOT_WRITTEN:
            cause = f"{output.suffix} files are not written; use .xlsx, .csv, .json, .parquet or .txt"
            raise UsageError(Message("bad_argument", cause))
    elif asked in _BINARY and sys.stdout.isatty():
        cause = f"{_BINARY[asked]} cannot go to the terminal: add --output FILE.{asked}"
        raise UsageError(Message("bad_argument", cause))


def show(report: Report, asked: Format | None, output: Path | None) -> None:
    format = format_for(asked, output)
    report = worded(report, for_a_shell)
    warn(report.warnings)
    try:
        _give(report, format, output)
    except (LedgerError, OSError, MemoryError) as error:
        if not isinstance(report, Recorded):
            raise
        _rescue(report, format, output, error)
    if not report.ok:
        raise typer.Exit(1)


def _give(report: Report, format: Format, output: Path | None) -> None:
    width = PAGE_WIDTH if output else page_width()
    data = render(report, format, width)
    if output and format == "csv":
        data = for_spreadsheets(data)
    emit(data, output)
    if format != "table" or output:
        for note in report.notes:
            print(inert(note), file=sys.stderr)


def _rescue(report: Recorded, format: Format, output: Path | None, error: Exception) -> None:
    """Say that a write's report was not saved, and print it if it was meant for a file.

    Running the write again would change nothing, and so would not give this report.
    """
    cause = getattr(error, "strerror", None) or for_a_shell(message_of(error)) or "out of memory"
    lost = (
        f"batch {report.batch} is recorded, so do not run this again, but its report was not saved: {cause}"
    )
    if output:
        lost += "; it goes to standard output instead"
    warn([lost])
    if format in _BINARY:
        format = "csv"
    try:
        if output:
            _give(report, format, None)
        sys.stdout.flush()
    except (OSError, MemoryError):
        # Or Python would try again as it ends, and exit with a status of its own.
        with suppress(OSError):
            sys.stdout.close()


def emit(data: bytes, output: Path | None) -> None:
    if output is None and sys.stdout.isatty():
        print(inert_lines(data.decode()), end="", flush=True)
        return
    with replacing(output) as file:
        file.write(data)
