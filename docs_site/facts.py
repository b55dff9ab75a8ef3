"""The reference for the kinds of fact, from their definitions."""

from collections.abc import Iterator

from commands.readers.deals import Deal
from docs_site.markdown import code, document, table
from ledger.catalog import kinds_of, subjects
from ledger.kinds import Column, Kind


def reference(*, studies_market: bool) -> str:
    """Describe the kinds that only study the market, or all the others."""
    blocks = []
    for subject, heading in subjects().items():
        kinds = [kind for kind in _kinds_under(subject) if kind.studies_market == studies_market]
        if kinds:
            blocks.append(f"## {heading}")
        for kind in kinds:
            blocks.extend(_section(kind))
    return document(blocks)


def _kinds_under(subject: str) -> list[Kind]:
    # A deal can be imported, but is recorded as other kinds, so the catalog lacks it.
    if subject == "trading":
        return [*kinds_of(subject), Deal.kind]
    return kinds_of(subject)


def _section(kind: Kind) -> Iterator[str]:
    yield f"### {code(kind.name)}"
    yield f"{kind.about} Tariff {kind.section}." if kind.section else kind.about
    yield table(("Column", "Takes", "Note"), [_row(column) for column in kind.columns])


def _row(column: Column) -> tuple[str, str, str]:
    name = f"**{column.name}**" if column.key else column.name
    if column.optional:
        name += "?"
    takes = ", ".join(column.form.choices) if column.form.family == "choice" else column.form.name
    notes = [column.note] if column.note else []
    if column.default:
        notes.append(f"Blank: {column.default}")
    return name, takes, ". ".join(notes)
