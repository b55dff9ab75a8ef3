"""What was made of each table, and whether every option met something."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from commands.readers.company import NAMING, SUBJECTS, company_given
from commands.readers.guessing.headings import Header
from commands.readers.options import Layout, ReadOptions
from commands.readers.recipes.cookbook import lasting
from commands.readers.recipes.recipe import Recipe, TableRecipe
from commands.readers.remarks import Remarks, quoted
from commands.readers.tables.blocks import Block
from commands.readers.tables.vocabulary import column_named, vocabulary
from commands.readers.words import key
from ledger.errors import some
from ledger.kinds import Kind
from ledger.messages import Argument, Message

_MOST_HEADINGS_SHOWN = 30


@dataclass(frozen=True)
class Understood:
    """What reading made of one table, for a page to show. `layout` is the options that would read it so."""

    name: str
    kind: str | None  # None: it is not known
    columns: Mapping[str, str]  # each heading's column, or nothing where it is not used
    layout: Layout
    missing: Sequence[str] = ()
    profile: str | None = None
    spellings: Sequence[str] = field(default=(), repr=False)  # all by which `renames` can name its columns
    supplied: Mapping[str, str] = field(default_factory=dict)  # columns with one value for every row


def _spellings(block: Block, header: Header | None) -> list[str]:
    """List all the names by which `renames` can name a table's columns."""
    spellings = list(block.headings)
    for at in block.places:
        lowest = block.parts[at][-1:]
        spellings += [block.heading(at), *lowest, f"${block.letter(at)}"]
    if header:
        spellings += header.headings
    return spellings


def _renames(spellings: Sequence[str], options: ReadOptions) -> dict[str, str]:
    """Give the renames that name one of a table's columns."""
    known = set(map(key, spellings))
    return {heading: target for heading, target in options.renames.items() if key(heading) in known}


def by_headings(
    name: str, block: Block, header: Header | None, options: ReadOptions, profile: str | None
) -> Understood:
    """Say what the headings show of a table that has no recipe."""
    spellings = _spellings(block, header)
    renames = _renames(spellings, options)
    columns = dict.fromkeys(block.headings, "")
    if header is None:
        return Understood(name, None, columns, Layout(block.headings, renames=renames), spellings=spellings)
    for at, match in header.matches.items():
        if block.names.get(at) in columns:
            columns[block.names[at]] = match.part or match.column
    kind = header.kind.name
    layout = Layout(
        headings=block.headings,
        kind=kind,
        renames=renames,
        constants=dict(header.constants),
        dates=options.dates,
        decimal=options.decimal,
    )
    return Understood(
        name, kind, columns, layout, missing=header.missing, profile=profile, spellings=spellings
    )


def by_recipe(
    name: str,
    block: Block,
    kind: Kind,
    recipe: TableRecipe,
    header: Header | None,
    options: ReadOptions,
    profile: str | None,
) -> Understood:
    """Say what a recipe makes of a table."""
    spellings = _spellings(block, header)
    columns = _fields_by_heading(block, recipe)
    renames = renames_for(kind, recipe) if header is None else {}
    renames |= _renames(spellings, options)
    constants = lasting(Recipe(table=(recipe,))).table[0].constants
    if kind.name == "deal":
        for column, value in options.constants.items():
            if key(column) in ("buyer", "seller"):
                constants[column] = value
    subject = SUBJECTS.get(kind.name)
    lacks_company = subject and subject not in recipe.fields and subject not in recipe.constants
    company = company_given(options) if lacks_company else None
    layout = Layout(
        headings=block.headings,
        kind=kind.name,
        renames=renames,
        constants=constants,
        dates=options.dates,
        decimal=options.decimal,
        company=company,
    )
    return Understood(
        name, kind.name, columns, layout, profile=profile, spellings=spellings, supplied=recipe.constants
    )


def _fields_by_heading(block: Block, recipe: TableRecipe) -> dict[str, str]:
    """Give the first field that uses each heading, or a blank where none does."""
    columns = dict.fromkeys(block.headings, "")
    for own, source in recipe.sources():
        shown = "end" if own == "through" else own
        for heading in filter(None, (source.column, *source.columns, *source.beside)):
            for at in block.find_all(heading):
                if columns.get(block.names[at]) == "":
                    columns[block.names[at]] = shown
    return columns


def renames_for(kind: Kind, recipe: TableRecipe) -> dict[str, str]:
    """Give the renames that would choose a recipe's columns, where their headings do not."""
    renames = dict.fromkeys(recipe.ignore, "")
    for own, source in recipe.sources():
        match = vocabulary(kind).get(key(source.column))
        is_known = match is not None and match.column == own and not source.unit
        if source.column and own in kind.names and not is_known and not source.means:
            stem = own.removesuffix("_mw").removesuffix("_kw")
            renames[source.column] = f"{stem}_{source.unit.lower()}" if source.unit in ("kW", "MW") else own
    return renames


def check_options_used(
    options: ReadOptions, tables: Sequence[Understood], kinds: Sequence[Kind], remarks: Remarks
) -> None:
    """Tell of each option that met nothing, which is a slip. `kinds` are those that were read."""
    has_failed = bool(remarks.problems)
    _check_renames(options, tables, kinds, remarks, has_failed=has_failed)
    took_company = any(table.layout.company for table in tables)
    if has_failed or not kinds:
        return
    for name in options.constants:
        if not any(column_named(kind, name) for kind in kinds) and not (took_company and key(name) in NAMING):
            remarks.refuse(
                Argument("constants"),
                Message("unknown_column", "no kind that was read has this column"),
                value=name,
            )
    if options.company and not took_company:
        remarks.warn(
            Argument("company"),
            Message("company_unused", "fills in no column, since each table says whose rows it holds"),
        )


def _check_renames(
    options: ReadOptions,
    tables: Sequence[Understood],
    kinds: Sequence[Kind],
    remarks: Remarks,
    *,
    has_failed: bool,
) -> None:
    headings = list(dict.fromkeys(heading for table in tables for heading in table.columns))
    met = {key(text) or text for table in tables for text in table.spellings}
    for heading, target in options.renames.items():
        if (key(heading) or heading) not in met:
            shown = some(map(quoted, headings), _MOST_HEADINGS_SHOWN) or "none"
            cause = f"no table has this heading; the headings are {shown}"
            if not has_failed:
                remarks.warn(Argument("renames"), Message("unused_argument", f"{quoted(heading)}: {cause}"))
            elif headings:
                # Warnings are not shown beside faults, and this may well be their cause.
                remarks.refuse(Argument("renames"), Message("unknown_column", cause), value=heading)
        elif not has_failed and target.strip() and not any(key(target) in vocabulary(kind) for kind in kinds):
            remarks.refuse(
                Argument("renames"),
                Message("unknown_column", "no kind that was read has this column"),
                value=target,
            )
