"""Rows that a status, a flag or a product says are not to count."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from commands.readers.formats.grid import text_of
from commands.readers.guessing.draft import Draft
from commands.readers.guessing.figures import WantedFigure
from commands.readers.guessing.labels import section_labels
from commands.readers.guessing.months import count_months
from commands.readers.questions import Choice
from commands.readers.recipes.patterns import matches_any, meaning_of
from commands.readers.recipes.recipe import Skip, Source
from commands.readers.remarks import quoted, rows_named
from commands.readers.tables.guards import FEW
from commands.readers.tables.rows import rows_with, struck_rows
from commands.readers.values import naming
from commands.readers.values.sorts import day_of
from commands.readers.values.statuses import CANCELLED, DEAD, FIRM, UNSURE, VOID, says_cancelled, standing_of
from commands.readers.words import says

STATUS = r"status|stage|outcome|(trade|deal|enroll\w*|record) state|^state$|^result$"
COUNT = Choice("count", "they count")
SKIP = Choice("skip", "they are left out")
_YES = ("y", "yes", "true", "1", "x")
_NO = ("n", "no", "false", "0")
_YES_LEAVES_OUT = rf"{DEAD}|exclude\w*"
_NO_LEAVES_OUT = r"^(is )?(current|latest|live|valid)|include\w*|counts?$|stands"
_NO_CALLS_OFF_A_DEAL = "active|in force|in effect"
_PRODUCT = "product|commodity|instrument|type|iso|market|state|service"
_OF_AN_ADDRESS = r"bill\w*|mail\w*|corporate|hq|home|incorporat\w*"
_COLOURS = r"red|gr[ae]y\w*|yellow|orange|pink|blue|green|shaded|highlight\w*|colou?r\w*"
_NOT_COUNTED = rf"{DEAD}|ignore|exclude\w*|not count\w*"
_NO_DEALS = "obligations?|requirements?|load|need"
_A_PART = r"legs?|part\w*|half|rest|remainder|balance|from|onwards?|months?|portion|tranche"
_DEALS = r"deals?|trades?|contracts?|purchases?|sales?|hedges?|following"
_OPENS_WITH_DEAD = rf"^(\S+ ){{0,2}}({DEAD})"
_WORDS_OF_A_TOPIC = 4
_MOST_MEASURES = 8
_WEIGHT_OF_A_MEASURE = 2  # the least, for a text to name the figure that is wanted
# In characters.
_LONGEST_MEASURE = 40
_LONG_REMARK = 25
_LONG_LABEL = 50


class _Products(NamedTuple):
    """The words for what is ours, and for what is not, in one sort of column."""

    ours: str
    others: str


_MARKETS = (
    _Products(ours="nyiso|ny", others="pjm|iso ne|isone|nepool|miso|ercot|nj|ct|pa|ma"),
    _Products(ours=r"electric\w*|elec|el|power", others="gas"),
)
_PRODUCTS = (
    _Products(ours="ucap|icap|capacity", others="energy|lbmp|recs?|zecs?|tccs?|gas|power|atc|peak"),
    *_MARKETS,
)
# A customer's tag counts whatever product it buys.
_TRADED = ("deal", "auction_result")
MEASURE = "measure|metric|item|line|data|series|values?|description|variable|field|attribute|figure"


def skipped_values(draft: Draft, at: int) -> list[str]:
    """List the values of a column by which rows are left out already."""
    name = draft.block.name_alone(at)
    return [value for rule in draft.skips if rule.column == name for value in rule.values]


def counts(draft: Draft, at: int, text: str) -> bool:
    """Ask whether the rows with some text count."""
    question = f"{draft.heading(at)} says {quoted(text)}. Do such rows count?"
    words = re.findall(r"\w+", text)
    id_ = f"status {' '.join(words[:_WORDS_OF_A_TOPIC])}"
    first = next(rows_with(draft.block, at, [text]), 0)
    answer = draft.ask(id_, question, COUNT, SKIP, row=draft.row(first))
    if len(words) > _WORDS_OF_A_TOPIC:
        # Another remark may open with the same words.
        del draft.answers[id_]
    return answer == "count"


def leave_out_other_products(draft: Draft) -> None:
    """Leave out rows of energy, of gas, or of another market."""
    for at in draft.looks.headed(_PRODUCT, draft.looks.worded, but=_OF_AN_ADDRESS):
        texts = set(draft.looks.texts(at))
        if len(texts) > FEW or at in draft.ignored:
            continue
        for products in _PRODUCTS if draft.kind.name in _TRADED else _MARKETS:
            ours = {text for text in texts if says(text, products.ours)}
            if ours:
                foreign = {text for text in texts - ours if says(text, products.others)}
                draft.skip(at, foreign, "not New York's capacity")
                break


def leave_out_other_measures(draft: Draft, wanted: WantedFigure) -> None:
    """Of a column whose values are themselves headings, like Accounts and Tag kW, keep the best."""
    for at in draft.free:
        if _may_name_measures(draft, at):
            _keep_best_measure(draft, at, wanted)


def _keep_best_measure(draft: Draft, at: int, wanted: WantedFigure) -> None:
    """Leave out a column's lesser measures, if each is unwanted or only repeats the rows that are kept."""
    weights = {text: wanted.weight(text) for text in set(draft.looks.texts(at))}
    best = max(weights.values())
    if best < _WEIGHT_OF_A_MEASURE:
        return
    kept = {text for text, weight in weights.items() if weight > best - 1}
    lesser = weights.keys() - kept
    is_headed_otherwise = draft.block.parts[at] and not draft.looks.says(at, MEASURE)
    if is_headed_otherwise and any(weights[text] == 0 for text in lesser):
        return
    if all(weights[text] < 0 or _only_repeats(draft, at, text, kept) for text in lesser):
        draft.skip(at, lesser, "another measure")
        units = {naming.power_unit_in(text) for text in kept}
        draft.unit_of_rows = units.pop() if len(units) == 1 else None
        draft.ignored.add(at)
        draft.used.add(at)


def _may_name_measures(draft: Draft, at: int) -> bool:
    """Say whether a column has a few short texts that are no months, utilities or statuses."""
    looks = draft.looks
    texts = set(looks.texts(at))
    if at not in looks.worded or not 1 < len(texts) <= _MOST_MEASURES or looks.says(at, STATUS):
        return False
    if any(len(text) > _LONGEST_MEASURE for text in texts):
        return False
    return not any(count_months(text) or naming.utility_in(text) for text in texts)


def _only_repeats(draft: Draft, at: int, text: str, kept: set[str]) -> bool:
    """Say whether the rows of one measure have no label that the rows which are kept lack."""
    block = draft.block
    looks = draft.looks
    own_rows = [index for index in looks.rows if block.text(index, at) == text]
    kept_rows = [index for index in looks.rows if block.text(index, at) in kept]
    for place in looks.worded:
        if place == at or looks.says(place, "units?|uom"):
            continue
        own_labels = {block.text(index, place) for index in own_rows} - {""}
        kept_labels = {block.text(index, place) for index in kept_rows}
        if own_labels - kept_labels and "" not in kept_labels:
            return False
    return True


def _flagged_off(draft: Draft) -> dict[int, set[str]]:
    """Find the columns of yes and no that switch rows off, each with the texts that do."""
    flags = {}
    for at in draft.free:
        texts = _texts_that_switch_off(draft, at)
        if texts:
            flags[at] = texts
    return flags


def _texts_that_switch_off(draft: Draft, at: int) -> set[str]:
    looks = draft.looks
    texts = {draft.block.text(index, at) for index in looks.rows} - {""}
    if not texts:
        return set()
    is_deal = draft.kind.name == "deal"
    if all(text.lower() in _YES + _NO for text in texts):
        if looks.says(at, _YES_LEAVES_OUT):
            return {text for text in texts if text.lower() in _YES}
        if _no_switches_off(draft, at):
            return {text for text in texts if text.lower() in _NO}
    if is_deal and looks.says(at, DEAD) and all(map(day_of, texts)):
        # Any day under a heading like Cancelled On calls the deal off.
        return {"*"}
    return set()


def _no_switches_off(draft: Draft, at: int) -> bool:
    """Say whether No under a column's heading means that its row does not count."""
    if draft.looks.says(at, _NO_LEAVES_OUT):
        return True
    return draft.kind.name == "deal" and draft.looks.says(at, _NO_CALLS_OFF_A_DEAL)


def leave_out_flagged_rows(draft: Draft) -> None:
    """Leave out the rows that a column of yes and no switches off."""
    for at, texts in _flagged_off(draft).items():
        draft.skip(at, texts, "flagged as not counting")


def leave_out_void_rows(draft: Draft) -> None:
    """Leave out the rows that are flagged off or struck out, and ask about any that a column calls void."""
    leave_out_flagged_rows(draft)
    # A column that is ignored only for an answer about one text may now have another.
    has_answers = any(id_.startswith("status ") for id_ in draft.answers)
    for at in [*draft.free, *sorted(draft.ignored if has_answers else ())]:
        for text in _void_texts(draft, at):
            if counts(draft, at, text):
                draft.ignored.add(at)
            else:
                draft.skip(at, [text], CANCELLED)
    if draft.is_new and any(struck_rows(draft.block)):
        draft.settings["struck"] = "skip"


def _void_texts(draft: Draft, at: int) -> list[str]:
    """List a column's texts like Void, by which no row is left out yet."""
    cells = draft.block.distinct(at)
    if len(cells) > FEW:
        return []
    void = {text for text in map(text_of, cells) if VOID.fullmatch(text)}
    return sorted(text for text in void if not matches_any(skipped_values(draft, at), text))


def leave_out_marked_rows(draft: Draft) -> None:
    """Ask about rows that a comment calls off, or whose colour a note says does."""
    index_of_row = {draft.row(index): index for index in draft.live_rows()}
    _ask_about_comments(draft, index_of_row)
    _ask_about_colours(draft, index_of_row)


def _ask_about_comments(draft: Draft, index_of_row: dict[int, int]) -> None:
    for row, comment in draft.block.grid.commented_rows.items():
        if row in index_of_row and says_cancelled(comment):
            text = f"A comment says {quoted(comment)}. Does the row count?"
            if draft.ask(f"row {row}", text, Choice("count"), Choice("skip"), row=row) == "skip":
                draft.skip_rows([index_of_row[row]], "a comment calls it off")


def _ask_about_colours(draft: Draft, index_of_row: dict[int, int]) -> None:
    coloured = [row for row in draft.block.grid.coloured_rows if row in index_of_row]
    legends = [text for text in draft.prose if says(text, _COLOURS) and says(text, _NOT_COUNTED)]
    if not coloured or not legends or draft.cancelled:
        return
    text = f"A note says {quoted(legends[0])}, and {rows_named(coloured)} stand out by colour. Do they count?"
    if draft.ask("colour", text, COUNT, SKIP) == "skip":
        draft.skip_rows([index_of_row[row] for row in coloured], "their colour calls them off")


def _standing_by_legend(draft: Draft, code: str) -> str | None:
    """Look a status's code up in a legend like `X = cancelled`."""
    found = re.search(rf"(?<!\w){re.escape(code)} ?[=:-] ?(\w[\w ]*)", " ; ".join(draft.prose))
    if found is None:
        return None
    first_words = found[1].split()[:2]
    return standing_of(" ".join(first_words))


def _usual_status(draft: Draft, at: int) -> str | None:
    """Find the status of more than half of the rows, unless it is one that leaves them in doubt."""
    statuses = Counter(draft.looks.texts(at))
    if not statuses:
        return None
    text, count = statuses.most_common(1)[0]
    return text if 2 * count > len(draft.looks.rows) and not says(text, UNSURE) else None


def standings(
    draft: Draft, at: int, judge: Callable[[str], str | None], known: dict[str, str]
) -> dict[str, str]:
    """Settle the statuses that `judge` cannot: by a legend, by being the usual one, or by asking.

    Gives `known`, and with it each such status: as CANCELLED, or as "" if its rows count.
    """
    usual = _usual_status(draft, at)
    settled = dict(known)
    for text in sorted(set(draft.looks.texts(at))):
        if judge(text) or meaning_of(known, text) is not None:
            continue
        if text == usual or naming.side_in(text):
            is_cancelled = False
        elif standing := _standing_by_legend(draft, text):
            is_cancelled = standing == CANCELLED
        else:
            is_cancelled = not counts(draft, at, text)
        settled[text] = CANCELLED if is_cancelled else ""
    return settled


def find_cancelled_deals(draft: Draft) -> None:
    """Give the field `status` its sources: columns, flags, remarks, sections and strokes."""
    was_new = draft.is_new
    statuses = _take_status_columns(draft)
    _cancelled_by_flags(draft)
    _cancelled_by_remarks(draft, statuses)
    _cancelled_by_sections(draft)
    if any(struck_rows(draft.block)) or draft.settings.get("struck") == "cancel":
        draft.settings["struck"] = "cancel"
        draft.fields.setdefault("status", [Source(value=FIRM)])
    draft.cancelled = _cancelled_rows(draft)
    draft.is_new = was_new or bool(draft.cancelled) or bool(draft.asked)


def _take_status_columns(draft: Draft) -> list[int]:
    """Take the columns of statuses, with what a kept recipe knows of them. Gives their places."""
    kept = {source.column: source for source in draft.fields.pop("status", ())}
    places = _status_columns(draft, kept)
    for at in places:
        before = kept.pop(draft.block.name_alone(at), Source())
        draft.take("status", at, within=True, means=standings(draft, at, standing_of, before.means))
    # One value for every row would come before the remarks that are found later.
    for source in kept.values():
        if source != Source(value=FIRM):
            draft.add("status", source)
    return places


def _status_columns(draft: Draft, kept: dict[str, Source]) -> list[int]:
    """List the columns of statuses: by `renames`, by a kept recipe, or by their headings."""
    looks = draft.looks
    mapped = draft.mapped("status")
    if mapped is not None:
        return [mapped]
    known = [draft.block.find(name) for name, source in kept.items() if name and source.within]
    if known:
        return known
    return [at for at in looks.headed(STATUS, draft.free) if at in looks.worded or not looks.texts(at)]


def _cancelled_rows(draft: Draft) -> set[int]:
    if "status" not in draft.fields:
        return set()
    cells = draft.trial().sources.cells("status")
    cancelled = {index for index, cell in enumerate(cells) if cell == CANCELLED}
    if draft.settings.get("struck") == "cancel":
        cancelled.update(struck_rows(draft.block))
    return cancelled


def _cancelled_by_flags(draft: Draft) -> None:
    for at, texts in _flagged_off(draft).items():
        means = dict.fromkeys(sorted(texts), CANCELLED)
        means.setdefault("*", "")
        draft.take("status", at, means=means)


def _cancelled_by_remarks(draft: Draft, statuses: list[int]) -> None:
    """Find deals that a remark calls off. Where a status says otherwise, ask."""
    block = draft.block
    gone = _cancelled_rows(draft)
    for at in block.places:
        if at in statuses:
            continue
        means = {}
        for index in draft.looks.rows:
            text = block.text(index, at)
            if index in gone or not says_cancelled(text):
                continue
            has_status = any(block.text(index, place) for place in statuses)
            is_plain = says(text, _OPENS_WITH_DEAD) or len(text) < _LONG_REMARK
            is_of_a_part = says(text, _A_PART)
            if (is_plain and not has_status and not is_of_a_part) or not counts(draft, at, text):
                means[text] = CANCELLED
        if means:
            remarks = Source(column=block.name_alone(at), means=means | {"*": ""})
            draft.fields["status"] = [remarks, *draft.fields.get("status", ())]


def _cancelled_by_sections(draft: Draft) -> None:
    """Settle the sections whose labels say that their rows are no deals, are called off, or are in doubt."""
    means = {}
    for label in section_labels(draft):
        if len(label) >= _LONG_LABEL:
            continue
        if says(label, _NO_DEALS) and not says(label, _DEALS):
            draft.skips.append(Skip("no deals", sections=(label,)))
        elif says_cancelled(label):
            means[label] = CANCELLED
        elif says(label, UNSURE):
            text = f"Do the deals under {quoted(label)} count?"
            if draft.ask(f"section {label}", text, COUNT, SKIP) == "skip":
                means[label] = CANCELLED
    if means:
        draft.add("status", Source(place="section", means=means | {"*": FIRM}))
