"""Rows that a status, a flag or a product says are not to count."""

import re
from collections import Counter
from collections.abc import Callable

from commands.files.grids.grid import text_of
from commands.files.guessing.draft import Draft
from commands.files.guessing.figures import Wanted
from commands.files.guessing.labels import section_labels
from commands.files.guessing.months import count_months
from commands.files.questions import Choice
from commands.files.recipes.patterns import matches_any, meaning_of
from commands.files.recipes.recipe import Skip, Source
from commands.files.remarks import quoted, rows_named
from commands.files.tables.guards import FEW, VOID
from commands.files.tables.rows import rows_with, struck_rows
from commands.files.values import naming
from commands.files.values.sorts import day_of, is_nothing
from commands.files.values.statuses import CANCELLED, DEAD, FIRM, UNSURE, says_cancelled, standing_of
from commands.files.words import says

STATUS = "status|stage|outcome|(trade|deal|enroll\\w*|record) state|^state$|^result$"
_YES, _NO = ("y", "yes", "true", "1", "x"), ("n", "no", "false", "0")
_OURS_AND_OTHERS = (
    ("ucap|icap|capacity", "energy|lbmp|recs?|zecs?|tccs?|gas|power|atc|peak"),
    ("nyiso|ny", "pjm|iso ne|isone|nepool|miso|ercot|nj|ct|pa|ma"),
    (r"electric\w*|elec|el|power", "gas"),
)
_COLOURS = r"red|gr[ae]y\w*|yellow|orange|pink|blue|green|shaded|highlight\w*|colou?r\w*"
_COUNT, _SKIP = Choice("count", "they count"), Choice("skip", "they are left out")


def texts_of(draft: Draft, at: int) -> set[str]:
    """Give the different texts of a whole column, but for those of labels and totals."""
    looks = draft.looks
    if len(draft.block) <= len(looks.rows) + len(looks.labels) + len(looks.totals) + 200:
        return set(looks.texts(at))
    return {text for text in map(text_of, draft.block.distinct(at)) if not is_nothing(text)}


def first_row_with(draft: Draft, at: int, text: str) -> int:
    return draft.row(next(rows_with(draft.block, at, [text]), 0))


def counts(draft: Draft, at: int, text: str) -> bool:
    """Ask whether the rows with some text count."""
    question = f"{draft.heading(at)} says {quoted(text)}. Do such rows count?"
    topic = " ".join(re.findall(r"\w+", text)[:4])
    return (
        draft.ask(f"status {topic}", question, _COUNT, _SKIP, row=first_row_with(draft, at, text)) == "count"
    )


def leave_out_other_products(draft: Draft) -> None:
    """Leave out rows of energy, of gas, or of another market."""
    looks = draft.looks
    for at in looks.headed("product|commodity|instrument|type|iso|market|state|service", looks.worded):
        texts = texts_of(draft, at)
        for ours, others in _OURS_AND_OTHERS:
            if len(texts) <= FEW and any(says(text, ours) for text in texts):
                foreign = {text for text in texts if says(text, others) and not says(text, ours)}
                draft.skip(at, foreign, "not New York's capacity")
                break


def leave_out_other_measures(draft: Draft, wanted: Wanted) -> None:
    """Of a column whose values are themselves headings, like Accounts and Tag kW, keep the best."""
    for at in draft.free:
        texts = set(draft.looks.texts(at))
        if at not in draft.looks.worded or not 1 < len(texts) <= 8:
            continue
        if any(count_months(text) or naming.utility_in(text) or len(text) > 40 for text in texts):
            continue
        weights = {text: wanted.weight(text) for text in texts}
        best = max(weights.values())
        if best >= 2 and not draft.looks.says(at, STATUS):
            lesser = {text for text in texts if weights[text] <= best - 1}
            if not all(
                weights[text] < 0 or _only_repeats(draft, at, text, texts - lesser) for text in lesser
            ):
                continue
            draft.skip(at, lesser, "another measure")
            units = {naming.power_unit_in(text) for text in texts if weights[text] > best - 1}
            draft.unit_of_rows = units.pop() if len(units) == 1 else None
            draft.ignored.add(at)
            draft.used.add(at)


def _only_repeats(draft: Draft, at: int, text: str, kept: set[str]) -> bool:
    """Say whether the rows of one measure have no label that the rows which are kept lack."""
    block, looks = draft.block, draft.looks
    for place in set(looks.worded) - {at}:
        own = {block.text(index, place) for index in looks.rows if block.text(index, at) == text}
        others = {block.text(index, place) for index in looks.rows if block.text(index, at) in kept}
        if own - others - {""} and "" not in others and not looks.says(place, "units?|uom"):
            return False
    return True


def flagged_off(draft: Draft) -> dict[int, set[str]]:
    """Find the columns of yes and no that switch rows off, each with the texts that do."""
    found = {}
    for at in draft.free:
        texts = {draft.block.text(index, at) for index in draft.looks.rows} - {""}
        is_flag = bool(texts) and all(text.lower() in (*_YES, *_NO) for text in texts)
        if is_flag and draft.looks.says(at, rf"{DEAD}|exclude\w*"):
            found[at] = {text for text in texts if text.lower() in _YES}
        elif (is_flag and draft.looks.says(at, r"current|latest|include\w*|counts?$|live|valid|stands")) or (
            draft.kind.name == "deal" and is_flag and draft.looks.says(at, "active|in force|in effect")
        ):
            found[at] = {text for text in texts if text.lower() in _NO}
        elif draft.kind.name == "deal" and draft.looks.says(at, DEAD) and texts and all(map(day_of, texts)):
            found[at] = {"*"}
    return {at: texts for at, texts in found.items() if texts}


def leave_out_void_rows(draft: Draft) -> None:
    """Leave out the rows that are flagged off or struck out, and ask about any that a column calls void."""
    for at, texts in flagged_off(draft).items():
        draft.skip(at, texts, "flagged as not counting")
    for at in draft.free:
        texts = (
            {text_of(cell) for cell in draft.block.distinct(at)}
            if len(draft.block.distinct(at)) <= FEW
            else set()
        )
        skipped = [
            value
            for rule in draft.skips
            if rule.column == draft.block.name_alone(at)
            for value in rule.values
        ]
        for text in sorted(text for text in texts if VOID.fullmatch(text) and not matches_any(skipped, text)):
            if counts(draft, at, text):
                draft.ignored.add(at)
            else:
                draft.skip(at, [text], CANCELLED)
    if draft.is_new and any(struck_rows(draft.block)):
        draft.settings["struck"] = "skip"


def leave_out_marked_rows(draft: Draft) -> None:
    """Ask about rows that a comment calls off, or whose colour a note says does."""
    grid = draft.block.grid
    indexes = {draft.row(index): index for index in draft.live_rows()}
    for row, comment in grid.commented_rows.items():
        if row in indexes and says_cancelled(comment):
            text = f"A comment says {quoted(comment)}. Does the row count?"
            if draft.ask(f"row {row}", text, Choice("count"), Choice("skip"), row=row) == "skip":
                draft.skip_rows([indexes[row]], "a comment calls it off")
    coloured = [indexes[row] for row in grid.coloured_rows if row in indexes]
    legends = [
        text
        for text in draft.prose
        if says(text, _COLOURS) and says(text, f"{DEAD}|ignore|exclude\\w*|not count\\w*")
    ]
    if coloured and legends and not draft.cancelled:
        rows = rows_named([draft.row(index) for index in coloured])
        text = f"A note says {quoted(legends[0])}, and {rows} stand out by colour. Do they count?"
        if draft.ask("colour", text, _COUNT, _SKIP) == "skip":
            draft.skip_rows(coloured, "their colour calls them off")


def _legend(draft: Draft, code: str) -> str | None:
    found = re.search(rf"(?<!\w){re.escape(code)} ?[=:-] ?(\w[\w ]*)", " ; ".join(draft.prose))
    return standing_of(" ".join(found[1].split()[:2])) if found else None


def standings(
    draft: Draft, at: int, judge: Callable[[str], str | None], known: dict[str, str]
) -> dict[str, str]:
    """Settle the statuses of a column that `judge` cannot: by a legend, by being the usual one, or by asking."""
    usual = Counter(draft.looks.texts(at)).most_common(1)
    settled = dict(known)
    for text in sorted(texts_of(draft, at)):
        if judge(text) or meaning_of(known, text) is not None:
            continue
        is_usual = text == usual[0][0] and 2 * usual[0][1] > len(draft.looks.rows) and not says(text, UNSURE)
        standing = FIRM if is_usual or naming.side_in(text) else _legend(draft, text)
        standing = standing or (FIRM if counts(draft, at, text) else CANCELLED)
        settled[text] = CANCELLED if standing == CANCELLED else ""
    return settled


def find_cancelled_deals(draft: Draft) -> None:
    """Give the field `status` its sources: columns, flags, remarks, sections and strokes."""
    looks = draft.looks
    kept = {source.column: source for source in draft.fields.pop("status", ())}
    own = [draft.block.find(name) for name, source in kept.items() if name and source.within]
    places = own or [
        at for at in looks.headed(STATUS, draft.free) if at in looks.worded or not looks.texts(at)
    ]
    if draft.mapped("status") is not None:
        places = [draft.mapped("status") or 0]
    was_new = draft.is_new
    for at in places:
        before = kept.pop(draft.block.name_alone(at), Source())
        draft.take("status", at, within=True, means=standings(draft, at, standing_of, before.means))
    for source in kept.values():
        draft.add("status", source)
    for at, texts in flagged_off(draft).items():
        draft.take(
            "status",
            at,
            means=dict.fromkeys(sorted(texts), CANCELLED) | ({"*": ""} if "*" not in texts else {}),
        )
    _cancelled_by_remarks(draft, places)
    _cancelled_by_sections(draft)
    if any(struck_rows(draft.block)):
        draft.settings["struck"] = "cancel"
        draft.fields.setdefault("status", [Source(value=FIRM)])
    gone = _cancelled_rows(draft)
    draft.cancelled = gone
    draft.is_new = was_new or bool(gone) or bool(draft.asked)


def _cancelled_rows(draft: Draft) -> set[int]:
    if "status" not in draft.fields:
        return set()
    cells = draft.trial().sources.cells("status")
    struck = struck_rows(draft.block) if draft.settings.get("struck") == "cancel" else ()
    return {index for index, cell in enumerate(cells) if cell == CANCELLED}.union(struck)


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
            opens_with_it = says(text, rf"^(\S+ ){{0,2}}({DEAD})") or len(text) < 25
            if (opens_with_it and not has_status) or not counts(draft, at, text):
                means[text] = CANCELLED
        if means:
            draft.add("status", Source(column=block.name_alone(at), means=means | {"*": ""}))


def _cancelled_by_sections(draft: Draft) -> None:
    means = {}
    for label in section_labels(draft):
        if says(label, "obligations?|requirements?|load|need") and len(label) < 50:
            draft.skips.append(Skip("no deals", sections=(label,)))
        elif len(label) < 50 and says_cancelled(label):
            means[label] = CANCELLED
        elif len(label) < 50 and says(label, UNSURE):
            text = f"Do the deals under {quoted(label)} count?"
            if draft.ask(f"section {label}", text, _COUNT, _SKIP) == "skip":
                means[label] = CANCELLED
    if means:
        draft.add("status", Source(place="section", means=means | {"*": FIRM}))
