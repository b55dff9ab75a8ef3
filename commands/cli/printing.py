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
    return asked or _BY_SUFFIX.get(output.suffix.lower() if output else "", default)


def check_destination(asked: Format | None, output: Path | None) -> None:
    if format_for(asked, output) == "parquet":
        arrow.require()
    if output:
        check_writable(output)
        if asked is None and output.suffix.lower() in _NOT_WRITTEN:
            raise UsageError(
                Message(
                    "bad_argument",
                    f"{output.suffix} files are not written; use .xlsx, .csv, .json, .parquet or .txt",
                )
            )
    elif asked in _BINARY and sys.stdout.isatty():
        raise UsageError(
            Message("bad_argument", f"{_BINARY[asked]} cannot go to the terminal: add --output FILE.{asked}")
        )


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
    data = render(report, format, PAGE_WIDTH if output else page_width())
    emit(for_spreadsheets(data) if output and format == "csv" else data, output)
    if format != "table" or output:
        for note in report.notes:
            print(inert(note), file=sys.stderr)


def _rescue(report: Recorded, format: Format, output: Path | None, error: Exception) -> None:
    """Running the write again would change nothing, and so would not give this report."""
    cause = getattr(error, "strerror", None) or for_a_shell(message_of(error)) or "out of memory"
    lost = (
        f"batch {report.batch} is recorded, so do not run this again, but its report was not saved: {cause}"
    )
    warn([f"{lost}; it goes to standard output instead" if output else lost])
    try:
        if output:
            _give(report, "csv" if format in _BINARY else format, None)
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
