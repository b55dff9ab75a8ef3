"""Rows that only sum up or repeat others: subtotals by any name, an outline's parents, and footers."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from statistics import median

from commands.files.grids.grid import text_of
from commands.files.guessing.draft import Draft
from commands.files.guessing.figures import DERIVED, TOTAL
from commands.files.guessing.labels import section_labels
from commands.files.guessing.months import count_months
from commands.files.questions import Choice
from commands.files.recipes.patterns import matches
from commands.files.recipes.recipe import Skip, Source
from commands.files.remarks import quoted
from commands.files.tables import rows
from commands.files.tables.executor import Run
from commands.files.tables.uses import column_for
from commands.files.values import mentions, naming
from commands.files.values.sorts import day_of, figure_of
from commands.files.words import says

_SUMMARY = r"^(totals? |sum )?by (zone|loc\w*|utility|month)|summary|recap|^total|^net|^memo|^check"
_NO_FACT = (
    rf"{DERIVED}|^in [km]w|^[km]w$|of which|^memo|peak|our|hedge[sd]?|budget|ucap|reserve|obligation"
    "|requirement|need|open|left|remaining|balance|uncovered|unhedged|shortfall|surplus|cover(ed|age)|load"
)
_WORKED_OUT = r"average|mean|max\w*|min(imum)?|highest|lowest|difference|change|spread|vs|less|minus|peak"
_OUTLINED: dict[str, Callable[[str], object]] = {
    "zone": naming.zone_in,
    "district": naming.utility_in,
    "location": naming.location_in,
    "month": count_months,
}
_ZERO = Decimal(0)
_MOST_ROWS = 2000  # in which sums are looked for


def _close(one: Decimal, other: Decimal) -> bool:
    return abs(one - other) <= max(abs(one), abs(other)) * Decimal("0.002") + Decimal("0.0001")


def _figures(draft: Draft, index: int, places: Sequence[int]) -> list[Decimal]:
    return [figure_of(draft.block.cells(at)[index]) or _ZERO for at in places]


def find_outline(draft: Draft, places: Sequence[int], fields: Sequence[str]) -> None:
    """Find a pivot's parents: rows that name one thing, and are the sum of the rows of another under them."""
    looks, block = draft.looks, draft.block
    for at in looks.worded[:2] if len(block) < _MOST_ROWS else ():
        for field in fields:
            parse = _OUTLINED[field]
            parents = [index for index in looks.rows if parse(block.text(index, at))]
            children = [index for index in looks.rows if index not in parents]
            if not parents or not children or parents[0] > children[0] or draft.has(field):
                continue
            if all(_sums_its_children(draft, parent, parents, places) for parent in parents):
                draft.settings["outline"] = block.name_alone(at)
                draft.add(field, Source(place="section"))
                looks.leave_out(set(parents))
                draft.is_new = True
                return


def _sums_its_children(draft: Draft, parent: int, parents: Sequence[int], places: Sequence[int]) -> bool:
    stop = next((index for index in parents if index > parent), len(draft.block))
    children = [_figures(draft, index, places) for index in draft.looks.rows if parent < index < stop]
    sums = [sum(column, _ZERO) for column in zip(*children, strict=True)]
    return bool(children) and all(map(_close, _figures(draft, parent, places), sums))


def skip_summaries(draft: Draft) -> None:
    """Give the recipe a rule for each row that has figures, and yet is no fact."""
    for label in section_labels(draft):
        first = next(index for index, text in draft.looks.labels.items() if text == label)
        if (
            says(label, _SUMMARY)
            and first > min(draft.looks.rows, default=0)
            and draft.kind.name != "auction_result"
        ):
            draft.skips.append(Skip(rows.SUMMARY, sections=(label,)))
            draft.is_new = True
    run = draft.trial()
    if (
        run.rows.labels
        and not run.uses.spread
        and any(len(text.split()) < 3 for text in run.rows.labels.values())
    ):
        draft.is_new = True
    draft.looks.leave_out(run.rows.left_out())
    unreadable = _unreadable(draft, run)
    sound = [index for index in run.kept if index not in unreadable]
    usual = median([_filled(draft, index) for index in sound[:200]] or [0])
    candidates = sorted({*unreadable, *sound[-_MOST_ROWS:]})
    for index in candidates if sound else ():
        why = _why_no_fact(draft, run, index, index in unreadable, usual, sound[-1])
        if not why and index in unreadable and draft.kind.name == "lse_load":
            why = _by_arithmetic(draft, run, index, sound) or _ask_about_utility(draft, run, index)
        if why:
            _skip_by_label(draft, index, why, sound)
    if draft.kind.name == "lse_load":
        _skip_unlabelled_sums(draft)


def _by_arithmetic(draft: Draft, run: Run, index: int, sound: Sequence[int]) -> str | None:
    """Call a row a total if it is the sum of a run of sound rows next to it, above or below."""
    places = [each.at for each in run.figures if each.at is not None]
    own = _figures(draft, index, places)
    above = [other for other in reversed(sound) if other < index]
    below = [other for other in sound if other > index]
    for others in (above, below) if any(own) else ():
        sums = [_ZERO] * len(places)
        for other in others[:_MOST_ROWS]:
            sums = [
                total + figure for total, figure in zip(sums, _figures(draft, other, places), strict=True)
            ]
            if all(map(_close, own, sums)):
                return rows.TOTAL
    return None


def _ask_about_utility(draft: Draft, run: Run, index: int) -> str | None:
    """Ask about a row whose utility is none that is known, among others that are, and whose zone is not its own."""
    if "district" not in draft.fields or not draft.is_new:
        return None
    name = text_of(run.sources.cells("district")[index])
    if not name or naming.utility_in(name):
        return None
    text = f"{quoted(name)} is no utility that is known, as the others are. Is it one?"
    choices = (Choice("yes", "it is recorded under that name"), Choice("skip", "the row is a summary"))
    answer = draft.ask(f"utility {name}", text, *choices, row=draft.row(index))
    return rows.SUMMARY if answer == "skip" else None


def _filled(draft: Draft, index: int) -> int:
    return sum(bool(draft.block.text(index, at)) for at in draft.looks.worded)


def _unreadable(draft: Draft, run: Run) -> set[int]:
    """Find the rows that lack a label which every fact needs."""
    found: set[int] = set()
    for field, sources in draft.fields.items():
        column = column_for(draft.kind, field)
        is_needed = not column.optional or field in ("side", "through")
        is_by_row = any(source.column or source.place == "section" for source in sources)
        is_filled_later = field in draft.constants or any(
            source.place in ("heading", "sign") for source in sources
        )
        if not is_needed or not is_by_row or is_filled_later or column.form.family == "number":
            continue
        may_be_blank = any(source.place == "implied" for source in sources)
        parse = _is_dated if column.form.family in ("month", "months") else draft.parser(field)
        cells = run.sources.cells(field)
        if field == "district" and not any(
            naming.utility_in(text_of(cells[index])) for index in run.kept[:50]
        ):
            parse = str.strip
        bad = {
            cell for cell in set(cells) if not parse(text_of(cell)) and (text_of(cell) or not may_be_blank)
        }
        found.update(index for index in (run.kept if bad else ()) if cells[index] in bad)
    return found


def _is_dated(text: str) -> str:
    return text if mentions.is_month(text[:7]) or count_months(text) or day_of(text) else ""


def _why_no_fact(
    draft: Draft, run: Run, index: int, is_unreadable: bool, usual: float, last: int
) -> str | None:
    labels = [
        text for at in draft.block.places if (text := draft.block.text(index, at)) and figure_of(text) is None
    ]
    labels = [text for text in labels if len(text) < 70][:2]
    is_list = draft.kind.name in ("deal", "customer", "portfolio", "invoice")
    is_sparse = _filled(draft, index) < usual
    if is_list and not is_sparse:
        return None
    if any(says(text, TOTAL) for text in labels) and (is_unreadable or is_sparse):
        return rows.TOTAL
    own = [draft.block.text(index, at) for at in run.uses.labels]
    if (
        not is_list
        and any(says(text, TOTAL) for text in own)
        and not any(says(text, "all (six|6)") for text in own)
    ):
        return rows.TOTAL
    if not is_list and any(says(text, _WORKED_OUT) for text in own):
        return rows.SUMMARY
    if not is_unreadable:
        return None
    if any(says(text, _NO_FACT) for text in labels):
        return rows.SUMMARY
    is_set_apart = any(
        between in run.rows.idle or between in run.rows.totals for between in range(last + 1, index)
    )
    names_a_place = any(
        naming.utility_in(text) or (len(text) < 8 and naming.zone_in(text)) for text in labels
    )
    return rows.SUMMARY if is_set_apart and not names_a_place and (is_sparse or not is_list) else None


def _skip_by_label(draft: Draft, index: int, why: str, sound: Sequence[int]) -> None:
    """Name a row by its label, with any figure in it left open, unless that would fit a fact too."""
    block = draft.block
    places = [at for at in block.places if block.text(index, at) and figure_of(block.text(index, at)) is None]
    places.sort(key=lambda at: not says(block.text(index, at), f"{TOTAL}|{_NO_FACT}"))
    for at in places:
        label = block.text(index, at)
        if says(label, f"{TOTAL}|{_NO_FACT}") or not any(block.text(other, at) == label for other in sound):
            pattern = re.sub(r"[0-9][0-9,.]*", "*", label) if re.search("[A-Za-z]{3}", label) else label
            fits_a_fact = any(
                matches(pattern, block.text(other, at))
                for other in sound[:500]
                if block.text(other, at) != label
            )
            _add_value(draft, at, label if fits_a_fact else pattern, why)
            return
    draft.skip_rows([index], why)


def _add_value(draft: Draft, at: int, value: str, why: str) -> None:
    name = draft.block.name_alone(at)
    alike = [rule for rule in draft.skips if rule.column == name and rule.why == why]
    draft.skips = [rule for rule in draft.skips if rule not in alike]
    draft.skip(at, {value, *(each for rule in alike for each in rule.values)}, why)


def _skip_unlabelled_sums(draft: Draft) -> None:
    """Ask about a row that is, in every column, the sum of those just above it."""
    run = draft.trial()
    places = [each.at for each in run.figures if each.at is not None]
    kept = run.kept if len(places) > 2 and len(run.kept) < _MOST_ROWS // 4 else ()
    figures = [_figures(draft, index, places) for index in kept]
    for number, own in enumerate(figures):
        sums = [_ZERO] * len(places)
        for count, above in enumerate(reversed(figures[max(0, number - 15) : number]), 1):
            sums = [total + figure for total, figure in zip(sums, above, strict=True)]
            if count > 1 and len(set(own)) > 2 and sums == own:
                row = draft.row(kept[number])
                label = quoted(" ".join(filter(None, draft.block.line(kept[number]))))
                text = f"{label} is the sum of the {count} rows above it. Is it their total, or a fact?"
                if draft.ask(f"row {row}", text, Choice("total"), Choice("fact"), row=row) == "total":
                    draft.skip_rows([kept[number]], rows.TOTAL)
                break
