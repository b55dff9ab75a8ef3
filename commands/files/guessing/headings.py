"""Which column of a kind each heading stands for, and what supplies the columns that have none."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from commands.files.company import SUBJECTS, company_given
from commands.files.grids.grid import as_shown
from commands.files.options import ReadOptions
from commands.files.tables.blocks import MONTH, PERIOD, Block
from commands.files.tables.captions import Caption, Clue
from commands.files.tables.supplied import clues_for
from commands.files.tables.uses import PROVENANCE
from commands.files.tables.vocabulary import EVERYDAY, MAPPED, Match, column_named, unit_named, vocabulary
from commands.files.values.spelling import UNSTATED
from commands.files.values.units import MEASURES, units_named
from commands.files.words import key, words
from ledger.kinds import Kind

# The heading of figures that stood under their months, and so had none of their own.
FIGURES = "figures"
UNIT_HEADINGS = {"unit", "units", "uom", "unitofmeasure"}
_NO_CAPTION = Caption()
_WITH_A_UNIT = re.compile(r"(?i)[0-9][0-9,. ]{0,30}[km]w")


@dataclass(frozen=True)
class Header:
    """A table's headings, taken as those of one kind."""

    kind: Kind
    headings: Sequence[str]  # where months run across, the last is that of a column that they would fill
    matches: Mapping[int, Match]  # by place in the row
    dropped: frozenset[int]  # by --map "Heading="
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
        found = ((known.get(key(self.headings[at])), self.headings[at]) for at in self.unused)
        return {
            m.column: text for m, text in found if m and m.unit == UNSTATED and m.column not in self.headed
        }

    @property
    def headed(self) -> set[str]:
        return {match.column for match in self.matches.values()}

    @property
    def is_inferred(self) -> bool:
        """Whether it leans on everyday headings or on a title, and not only on the columns' own names."""
        return bool(self.clues or self.lacks_company) or any(
            m.rank >= EVERYDAY for m in self.matches.values()
        )

    @property
    def present(self) -> set[str]:
        return self.headed.union(self.constants, self.clues, filter(None, [self.lacks_company]))

    @property
    def missing(self) -> list[str]:
        present = self.present
        return [c.name for c in self.kind.columns if not c.optional and c.name not in present]

    @property
    def batch_at(self) -> int | None:
        """Where `facts` put its own columns. Those that a kind gained after its release follow them."""
        runs = (tuple(self.headings[at : at + len(PROVENANCE)]) for at in range(len(self.headings)))
        return next((at for at, run in enumerate(runs) if run == PROVENANCE), None)

    @property
    def is_ours(self) -> bool:
        """Whether `facts` wrote the file, so that every value in it is meant as it stands."""
        at = self.batch_at
        return at is not None and all(
            i in self.matches for i in range(at + len(PROVENANCE), len(self.headings))
        )

    @property
    def unused(self) -> list[int]:
        ours = PROVENANCE if set(PROVENANCE) <= set(map(key, self.headings)) else ()
        taken = self.dropped.union(self.matches)
        return [
            at for at, text in enumerate(self.headings) if text and at not in taken and key(text) not in ours
        ]

    @property
    def convinces(self) -> bool:
        """Whether the headings alone show the kind. Nearly any report has the one column of `participant`."""
        enough = min(3, len(self.kind.columns), len(self.unused) + 1)
        return not self.missing and len(self.matches) >= enough


def headings_of(block: Block, known: Collection[str]) -> tuple[list[str], bool]:
    """Give one heading for each column, and say whether months run across them.

    If they do, their columns stand as one, beside a last heading for the months themselves.
    """
    across = [at for at, name in block.names.items() if MONTH in name or PERIOD in name]
    headings = [_best_known(parts, known) for parts in block.parts]
    has_months = any(key(headings[at]) in ("month", "period") for at in block.places if at not in across)
    if not across or has_months or len(across) == len(block.places):
        return headings, False
    lone = re.sub(f"{MONTH}|{PERIOD}", "", block.names[across[0]]) if len(across) == 1 else ""
    # One heading like Accrued 11/30 makes no table of months.
    if key(lone) and not any(key(part) in known or units_named(part) for part in lone.split(" / ")):
        return headings, False
    firsts = {block.names[at]: at for at in reversed(across)}
    for at in across:
        rest = re.sub(f"{MONTH}|{PERIOD}", "", block.names[at]).split(" / ")
        heading = _best_known([part.strip() for part in rest if key(part)], known)
        is_known = key(heading) in known or (len(firsts) > 1 and bool(heading))
        headings[at] = "" if at not in firsts.values() else heading if is_known else FIGURES
    if not headings[block.places[0]] and block.places[0] not in across:
        headings[block.places[0]] = "locality"
    by_period = all(PERIOD in name for name in firsts)
    return [*headings, "period" if by_period else "month"], True


def _best_known(parts: Sequence[str], known: Collection[str]) -> str:
    """Make one heading of several rows. A group's name may be dropped, but never its unit."""
    if len(parts) < 2:
        return "".join(parts)
    *upper, lower = parts
    over = " ".join(upper)
    unit = " ".join(unit for units in units_named(over).values() for unit in units)
    for text in (f"{over} {lower}", f"{lower} {over}", f"{upper[-1]} {lower}", f"{lower} {unit}".strip()):
        if key(text) in known and not (text == lower and key(lower) + "mw" in known):
            return text
    return f"{over} {lower}"


def match_header(
    kind: Kind, block: Block, headings: Sequence[str], options: ReadOptions, *, is_across: bool
) -> Header:
    caption = block.caption
    with_units = {
        at for at in block.places if len(block) and _WITH_A_UNIT.fullmatch(as_shown(block.cells(at)[0]))
    }
    renames = {key(heading) or heading: target for heading, target in options.renames.items()}
    known, keys = vocabulary(kind), set(map(key, headings))
    matches, dropped = {}, set()
    for at, heading in enumerate(headings):
        spellings = [heading]
        if at in block.names:
            spellings += [block.names[at], block.heading(at), *block.parts[at][-1:]]
            spellings += [f"${block.letter(at)}"] * any(name.startswith("$") for name in options.renames)
        target = next((renames[k] for text in spellings if (k := key(text) or text) and k in renames), None)
        if not heading and target is None:
            continue
        if target is not None and not target.strip():
            dropped.add(at)
        elif target is not None and (match := known.get(key(target))):
            # --map "Usage=load_kw" says what unit a bare heading is in.
            unit = unit_named(heading, kind.column(match.column)) or match.unit
            credits = (
                match.column == "amount"
                and {"credit", "credits"} & {*words(heading)}
                and not re.search("(?i)debit|charge|net", heading)
            )
            matches[at] = Match(match.column, unit, MAPPED, "credit" if credits else match.part)
        elif match := _recognised(kind, heading, keys, options, caption, shows_unit=at in with_units):
            matches[at] = match
    constants = {c: value for name, value in options.constants.items() if (c := column_named(kind, name))}
    header = Header(
        kind, headings, _best(matches), frozenset(dropped), constants, caption, is_across=is_across
    )
    return _supplied(header, options)


def _recognised(
    kind: Kind, heading: str, keys: set[str], options: ReadOptions, caption: Caption, *, shows_unit: bool
) -> Match | None:
    if heading == FIGURES:
        return _sole_figure(kind, options, caption, keys)
    if (
        key(heading) == "counterparty"
        and "seller" in kind.names
        and len(absent := {"seller", "buyer"} - keys) == 1
    ):
        return Match(absent.pop(), rank=EVERYDAY)
    match = vocabulary(kind).get(_word(heading, keys))
    return match if match and (match.unit != UNSTATED or shows_unit or _has_unit(caption, keys)) else None


def _word(heading: str, keys: set[str]) -> str:
    """Beside From, To is no Transmission Owner, unless another heading answers From."""
    answers_from = "from" in keys and not keys & {"through", "thru", "end", "gaininglse"}
    return "upto" if key(heading) == "to" and answers_from else key(heading)


def _has_unit(caption: Caption, keys: set[str]) -> bool:
    return bool(keys & UNIT_HEADINGS or caption.units("power"))


def _sole_figure(kind: Kind, options: ReadOptions, caption: Caption, keys: set[str]) -> Match | None:
    figures = [c for c in kind.columns if c.form.family == "number" and not c.optional]
    if len(figures) != 1:
        return None
    if figures[0].form.unit not in MEASURES:
        said = any(re.search(r"(?i)%|percent|\b(?:lcr|irm)s?\b", source.text) for source in caption.sources)
        return Match(figures[0].name, "", EVERYDAY) if said else None
    if MEASURES[figures[0].form.unit] != "power":
        return Match(figures[0].name, "", EVERYDAY)
    if _has_unit(caption, keys):
        return Match(figures[0].name, UNSTATED, EVERYDAY)
    # A file that is named for its kind is taken to be in that kind's own unit.
    named = any(key(kind.name) in "".join(words(source.text)) for source in caption.sources)
    return Match(figures[0].name, "", EVERYDAY) if named or options.kind else None


def _best(matches: dict[int, Match]) -> dict[int, Match]:
    ranks = {(m.column, m.part): m.rank for m in sorted(matches.values(), key=lambda match: -match.rank)}

    def stands(match: Match) -> bool:
        other = {"start": "end", "end": "start"}.get(match.part, match.part)
        whole = bool(match.part) and (match.column, "") in ranks
        return match.rank == ranks[match.column, match.part] and (match.column, other) in ranks and not whole

    return {at: match for at, match in matches.items() if stands(match)}


def _supplied(header: Header, options: ReadOptions) -> Header:
    """A title or a name supplies columns only to what is plainly a table of figures."""
    kind, caption, headed = header.kind, header.caption, header.headed
    has_figures = any(kind.column(name).form.family == "number" for name in headed)
    if len(headed) < 2 or header.is_ours or not (has_figures or (len(headed) > 2 and header.unitless)):
        return header
    subject, company = SUBJECTS.get(kind.name), company_given(options)
    clues = {}
    for column in kind.columns:
        # An invoice's month is optional, but no part of a key, where a blank has a meaning of its own.
        wanted = not column.optional or (column.name == "month" and not kind.key)
        if wanted and column.name not in headed and not (column.name == subject and company):
            found = clues_for(kind, column, caption)
            if found:
                clues[column.name] = found
    header = replace(header, clues=clues)
    is_one_companys = company or (kind.name != "invoice" and (caption.company or not header.unused))
    if subject and subject not in header.present and (is_one_companys or kind.name == "deal"):
        return replace(header, lacks_company=subject)
    return header
