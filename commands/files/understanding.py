"""What was made of each table, and whether every option met something."""

from collections.abc import Sequence

from commands.files.company import NAMING, company_given
from commands.files.options import Layout, ReadOptions
from commands.files.profiles import Understood
from commands.files.remarks import Remarks, quoted
from commands.files.tables.headings import Header
from commands.files.tables.vocabulary import column_named, vocabulary
from commands.files.words import key
from ledger.errors import some
from ledger.kinds import Kind

_PASSING = ("month", "months", "period", "year", "quarter", "date", "time")


def understood(
    name: str, headings: Sequence[str], header: Header | None, options: ReadOptions, profile: str | None
) -> Understood:
    named = tuple(filter(None, headings))
    renames = {h: target for h, target in options.renames.items() if key(h) in map(key, named)}
    if header is None:
        return Understood(name, None, dict.fromkeys(named, ""), Layout(named, renames=renames))
    kind, matches = header.kind, header.matches
    columns = {
        text: matches[at].part or matches[at].column if at in matches else ""
        for at, text in enumerate(headings)
        if text
    }
    # A month that is kept would misdate next month's file.
    lasting = {
        c: value for c, value in header.constants.items() if kind.column(c).form.family not in _PASSING
    }
    if kind.name == "deal":
        lasting |= {c: value for c, value in options.constants.items() if key(c) in ("buyer", "seller")}
    company = company_given(options) if header.lacks_company else None
    layout = Layout(named, kind.name, renames, lasting, options.dates, options.decimal, company)
    supplied = {column: clues[0].value for column, clues in header.clues.items() if clues} | dict(
        header.constants
    )
    return Understood(name, kind.name, columns, layout, header.missing, profile, supplied)


def check_options_used(
    options: ReadOptions, tables: Sequence[Understood], kinds: Sequence[Kind], remarks: Remarks
) -> None:
    """An option that met nothing is a slip. `kinds` are those that were read."""
    headings = list(dict.fromkeys(heading for table in tables for heading in table.columns))
    met, failed = set(map(key, headings)), bool(remarks.problems)
    # A RIP's sheets have columns that belong to no kind.
    by_pattern = {key(text) for table in tables if not table.layout.headings for text in table.columns}
    for heading, target in options.renames.items():
        if key(heading) not in met:
            cause = f"no table has this heading; the headings are {some(map(quoted, headings), 30) or 'none'}"
            if not failed:
                remarks.warn("--map", f"{quoted(heading)}: {cause}")
            elif headings:
                # Warnings are not shown beside faults, and this may well be their cause.
                remarks.refuse("--map", cause, value=heading)
        elif failed or not target.strip() or key(heading) in by_pattern:
            continue
        elif not any(key(target) in vocabulary(kind) for kind in kinds):
            remarks.refuse("--map", "no kind that was read has this column", value=target)
    took_company = any(table.layout.company for table in tables)
    if failed or not kinds:
        return
    for name in options.constants:
        if not any(column_named(kind, name) for kind in kinds) and not (took_company and key(name) in NAMING):
            remarks.refuse("--set", "no kind that was read has this column", value=name)
    if options.company and not took_company:
        remarks.warn("--company", "fills in no column, since each table says whose rows it holds")
