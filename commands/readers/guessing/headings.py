"""Which column of a kind each heading stands for, and what supplies the columns that have none."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from commands.readers.company import SUBJECTS, company_given
from commands.readers.formats.grid import as_shown
from commands.readers.options import ReadOptions
from commands.readers.tables.blocks import MONTH, PERIOD, Block
from commands.readers.tables.captions import Caption, Clue
from commands.readers.tables.derived import derivable
from commands.readers.tables.supplied import clues_for
from commands.readers.tables.uses import PROVENANCE
from commands.readers.tables.vocabulary import EVERYDAY, MAPPED, Match, column_named, unit_named, vocabulary
from commands.readers.values.spelling import UNSTATED
from commands.readers.values.units import MEASURES, units_named
from commands.readers.words import key, words
from ledger.kinds import Column, Kind

# The heading of figures that stood under their months, and so had none of their own.
FIGURES = "figures"
_UNIT_HEADINGS = {"unit", "units", "uom", "unitofmeasure"}
_NO_CAPTION = Caption()
_WITH_A_UNIT = re.compile(r"(?i)[0-9][0-9,. ]{0,30}[km]w")
_MONTH_OR_PERIOD = re.compile(f"{MONTH}|{PERIOD}")
_NOT_ONLY_CREDITS = re.compile("(?i)debit|charge|net")
_OF_PERCENTAGES = re.compile(r"(?i)%|percent|\b(?:lcr|irm)s?\b")
_ANSWERS_TO_FROM = {"through", "thru", "end", "gaininglse"}
_OTHER_END = {"start": "end", "end": "start"}


@dataclass(frozen=True)
class Header:
    """A table's headings, taken as those of one kind."""

    kind: Kind
    headings: Sequence[str]  # where months run across, the last is that of a column that they would fill
    matches: Mapping[int, Match]  # by place in the row
    dropped: frozenset[int]  # by a heading renamed to nothing
    constants: Mapping[str, str]
    caption: Caption = _NO_CAPTION
    clues: Mapping[str, list[Clue]] = field(default_factory=dict)  # for columns that have no heading
    lacks_company: str | None = None  # the column that the company's id is to fill
    is_across: bool = False

    @property
    def is_literal(self) -> bool:
        """Whether each known heading is a column's very name, as in a file that was made for the ledger."""
        is_named = all(self.headings[at] == match.column for at, match in self.matches.items())
        return bool(self.matches) and is_named and not self.is_across

    @property
    def unitless(self) -> dict[str, str]:
        """By column, the heading that would be its own if anything said kW or MW."""
        known = vocabulary(self.kind)
        headed = self.headed
        found = {}
        for at in self.unused:
            match = known.get(key(self.headings[at]))
            if match and match.unit == UNSTATED and match.column not in headed:
                found[match.column] = self.headings[at]
        return found

    @property
    def headed(self) -> set[str]:
        """The kind's columns that have a heading."""
        return {match.column for match in self.matches.values()}

    @property
    def is_inferred(self) -> bool:
        """Whether it leans on everyday headings or on a title, and not only on the columns' own names."""
        if self.clues or self.lacks_company:
            return True
        return any(match.rank >= EVERYDAY for match in self.matches.values())

    @property
    def present(self) -> set[str]:
        """The columns that a heading, a constant, a title or the company's id fills, or that follow."""
        present = self.headed.union(self.constants, self.clues)
        if self.lacks_company:
            present.add(self.lacks_company)
        return present | derivable(self.kind, present)

    @property
    def missing(self) -> list[str]:
        """The columns that the kind needs, and that nothing fills."""
        present = self.present
        needed = [column.name for column in self.kind.columns if not column.optional]
        return [name for name in needed if name not in present]

    @property
    def is_ours(self) -> bool:
        """Whether `facts` wrote the file, so that every value in it is meant as it stands."""
        for start in range(len(self.headings)):
            end = start + len(PROVENANCE)
            if tuple(self.headings[start:end]) == PROVENANCE:
                # Only the columns that a kind gained after its release follow those that `facts` adds.
                return all(at in self.matches for at in range(end, len(self.headings)))
        return False

    @property
    def unused(self) -> list[int]:
        """The places of the headings that are not known, not dropped, and not added by `facts`."""
        keys = [key(text) for text in self.headings]
        taken = set(self.dropped).union(self.matches)
        if set(PROVENANCE) <= set(keys):
            taken.update(at for at, name in enumerate(keys) if name in PROVENANCE)
        return [at for at, text in enumerate(self.headings) if text and at not in taken]

    @property
    def convinces(self) -> bool:
        """Whether the headings alone show the kind. Nearly any report has the one column of `participant`."""
        enough = min(3, len(self.kind.columns), len(self.unused) + 1)
        return not self.missing and len(self.matches) >= enough


@dataclass(frozen=True)
class _HeaderRow:
    """What a table's headings show, whichever kind they are taken for."""

    headings: Sequence[str]
    caption: Caption
    with_units: set[int]
    targets: dict[int, str]
    is_across: bool


def headings_of(block: Block, known: Collection[str]) -> tuple[list[str], bool]:
    """Give one heading for each column, and say whether months run across them.

    If they do, their columns stand as one, beside a last heading for the months themselves.
    """
    across = [at for at, name in block.names.items() if MONTH in name or PERIOD in name]
    headings = [_best_known(parts, known) for parts in block.parts]
    if not _is_table_of_months(block, headings, across, known):
        return headings, False
    return _with_months_as_one(block, headings, across, known), True


def _with_months_as_one(
    block: Block, headings: list[str], across: list[int], known: Collection[str]
) -> list[str]:
    """Give the headings of a table whose months run across, with a last one for the months themselves."""
    headings = list(headings)
    # Columns whose names differ only in their months are one, and the first of them takes the heading.
    firsts: dict[str, int] = {}
    for at in across:
        firsts.setdefault(block.names[at], at)
        headings[at] = ""
    for name, at in firsts.items():
        heading = _best_known([part.strip() for part in _without_months(name) if key(part)], known)
        is_known = key(heading) in known or (len(firsts) > 1 and bool(heading))
        headings[at] = heading if is_known else FIGURES
    leftmost = block.places[0]
    if not headings[leftmost] and leftmost not in across:
        headings[leftmost] = "locality"
    if all(PERIOD in name for name in firsts):
        return [*headings, "period"]
    return [*headings, "month"]


def _is_table_of_months(block: Block, headings: list[str], across: list[int], known: Collection[str]) -> bool:
    """Say whether the columns `across`, whose headings name months or periods, are what dates the figures."""
    if not across or len(across) == len(block.places):
        return False
    if any(key(headings[at]) in ("month", "period") for at in block.places if at not in across):
        return False
    if len(across) > 1:
        return True
    # One heading like Accrued 11/30 makes no table of months.
    rest = _without_months(block.names[across[0]])
    is_bare = not key(" / ".join(rest))
    return is_bare or any(key(part) in known or units_named(part) for part in rest)


def _without_months(name: str) -> list[str]:
    """Split a column's name into its rows, with the months and periods taken out."""
    return _MONTH_OR_PERIOD.sub("", name).split(" / ")


def _best_known(parts: Sequence[str], known: Collection[str]) -> str:
    """Make one heading of several rows. A group's name may be dropped, but never its unit."""
    if len(parts) < 2:
        return "".join(parts)
    *upper, lower = parts
    over = " ".join(upper)
    unit = " ".join(unit for units in units_named(over).values() for unit in units)
    for text in (f"{over} {lower}", f"{lower} {over}", f"{upper[-1]} {lower}", f"{lower} {unit}".strip()):
        lacks_its_unit = text == lower and key(lower) + "mw" in known
        if key(text) in known and not lacks_its_unit:
            return text
    return f"{over} {lower}"


def match_headers(
    kinds: Sequence[Kind], block: Block, headings: Sequence[str], options: ReadOptions, *, is_across: bool
) -> dict[Kind, Header]:
    """Take a table's headings as those of each kind in turn."""
    row = _HeaderRow(
        headings=headings,
        caption=block.caption,
        with_units=_columns_with_units(block),
        targets=_map_targets(block, headings, options),
        is_across=is_across,
    )
    return {kind: _match_header(kind, row, options) for kind in kinds}


def _match_header(kind: Kind, row: _HeaderRow, options: ReadOptions) -> Header:
    headings = row.headings
    caption = row.caption
    known = vocabulary(kind)
    keys = set(map(key, headings))
    matches = {}
    dropped = set()
    for at, heading in enumerate(headings):
        target = row.targets.get(at)
        if not heading and target is None:
            continue
        if target is not None and not target.strip():
            dropped.add(at)
        elif target is not None and key(target) in known:
            matches[at] = _mapped(kind, heading, known[key(target)])
        elif match := _recognised(kind, heading, keys, options, caption, shows_unit=at in row.with_units):
            matches[at] = match
    constants = {}
    for name, value in options.constants.items():
        column = column_named(kind, name)
        if column:
            constants[column] = value
    header = Header(
        kind=kind,
        headings=headings,
        matches=_best(matches),
        dropped=frozenset(dropped),
        constants=constants,
        caption=caption,
        is_across=row.is_across,
    )
    return _supplied(header, options)


def _columns_with_units(block: Block) -> set[int]:
    """Find the columns whose first cell shows kW or MW after its figure."""
    if not len(block):
        return set()
    return {at for at in block.places if _WITH_A_UNIT.fullmatch(as_shown(block.cells(at)[0]))}


def _map_targets(block: Block, headings: Sequence[str], options: ReadOptions) -> dict[int, str]:
    """Give, by place, what `renames` says that each column is. A blank passes the column over."""
    renames = {key(heading) or heading: target for heading, target in options.renames.items()}
    maps_by_letter = any(name.startswith("$") for name in options.renames)
    targets = {}
    for at, heading in enumerate(headings):
        spellings = [heading]
        if at in block.names:
            spellings += [block.names[at], block.heading(at), *block.parts[at][-1:]]
            if maps_by_letter:
                spellings.append(f"${block.letter(at)}")
        for text in spellings:
            spelling = key(text) or text
            if spelling and spelling in renames:
                targets[at] = renames[spelling]
                break
    return targets


def _mapped(kind: Kind, heading: str, target: Match) -> Match:
    """Match a heading with the column that `renames` gives it to."""
    # Renaming Usage to load_kw says what unit a bare heading is in.
    unit = unit_named(heading, kind.column(target.column)) or target.unit
    is_of_credits = target.column == "amount" and _names_only_credits(heading)
    return Match(target.column, unit, MAPPED, "credit" if is_of_credits else target.part)


def _names_only_credits(heading: str) -> bool:
    names_credits = "credit" in words(heading) or "credits" in words(heading)
    return names_credits and not _NOT_ONLY_CREDITS.search(heading)


def _recognised(
    kind: Kind, heading: str, keys: set[str], options: ReadOptions, caption: Caption, *, shows_unit: bool
) -> Match | None:
    """Find the column that a heading is a known name for. `keys` are those of all the table's headings."""
    if heading == FIGURES:
        return _sole_figure(kind, options, caption, keys)
    if key(heading) == "counterparty" and "seller" in kind.names:
        absent = {"seller", "buyer"} - keys
        if len(absent) == 1:
            return Match(absent.pop(), rank=EVERYDAY)
    match = vocabulary(kind).get(_word(heading, keys))
    if match and match.unit == UNSTATED and not (shows_unit or _has_unit(caption, keys)):
        return None
    return match


def _word(heading: str, keys: set[str]) -> str:
    """Give the word to look a heading up by."""
    # Beside From, To is no Transmission Owner, unless another heading answers From.
    if key(heading) == "to" and "from" in keys and not keys & _ANSWERS_TO_FROM:
        return "upto"
    return key(heading)


def _has_unit(caption: Caption, keys: set[str]) -> bool:
    """Say whether a column of units, or a title, tells kW from MW."""
    return bool(keys & _UNIT_HEADINGS or caption.units("power"))


def _sole_figure(kind: Kind, options: ReadOptions, caption: Caption, keys: set[str]) -> Match | None:
    """Match figures that have no heading of their own with the one figure that a kind needs."""
    figures = [column for column in kind.columns if column.form.family == "number" and not column.optional]
    if len(figures) != 1:
        return None
    figure = figures[0]
    in_own_unit = Match(figure.name, rank=EVERYDAY)
    if figure.form.unit not in MEASURES:
        is_of_percentages = any(_OF_PERCENTAGES.search(source.text) for source in caption.sources)
        return in_own_unit if is_of_percentages else None
    if MEASURES[figure.form.unit] != "power":
        return in_own_unit
    if _has_unit(caption, keys):
        return Match(figure.name, UNSTATED, EVERYDAY)
    # A file that is named for its kind is taken to be in that kind's own unit.
    is_named = any(key(kind.name) in key(source.text) for source in caption.sources)
    return in_own_unit if is_named or options.kind else None


def _best(matches: dict[int, Match]) -> dict[int, Match]:
    """Keep the best headings for each column. A part needs its other end, and gives way to the whole."""
    best_ranks: dict[tuple[str, str], int] = {}
    for match in matches.values():
        filled = (match.column, match.part)
        best_ranks[filled] = min(match.rank, best_ranks.get(filled, match.rank))

    def stands(match: Match) -> bool:
        if match.rank != best_ranks[match.column, match.part]:
            return False
        if match.part and (match.column, "") in best_ranks:
            return False
        return match.part not in _OTHER_END or (match.column, _OTHER_END[match.part]) in best_ranks

    return {at: match for at, match in matches.items() if stands(match)}


def _supplied(header: Header, options: ReadOptions) -> Header:
    """Add the columns that a title, a name or the company's id supplies."""
    if header.is_ours or not _is_table_of_figures(header):
        return header
    kind = header.kind
    subject = SUBJECTS.get(kind.name)
    company = company_given(options)
    filled = header.headed
    if subject and company:
        filled.add(subject)
    clues = {}
    for column in kind.columns:
        if _may_be_supplied(kind, column) and column.name not in filled:
            found = clues_for(kind, column, header.caption)
            if found:
                clues[column.name] = found
    header = replace(header, clues=clues)
    if subject and subject not in header.present and (company or _is_one_companys(header)):
        return replace(header, lacks_company=subject)
    return header


def _is_table_of_figures(header: Header) -> bool:
    """Say whether enough headings are known for a title to be trusted with the other columns."""
    headed = header.headed
    if len(headed) < 2:
        return False
    if header.kind.name == "scr_aggregation":  # which has no figure
        return header.is_literal
    if any(header.kind.column(name).form.family == "number" for name in headed):
        return True
    return len(headed) > 2 and bool(header.unitless)


def _may_be_supplied(kind: Kind, column: Column) -> bool:
    # An invoice's month is optional, but no part of a key, where a blank has a meaning of its own.
    return not column.optional or (column.name == "month" and not kind.key)


def _is_one_companys(header: Header) -> bool:
    """Say whether all rows seem to be one company's, though none is given."""
    if header.kind.name == "deal" or {"dmnc_mw", "eford"} <= header.headed:
        return True
    if header.kind.name == "invoice":
        return False
    return bool(header.caption.company) or not header.unused
