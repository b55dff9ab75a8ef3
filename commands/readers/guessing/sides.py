"""Finding whether each deal is a purchase or a sale. Where nothing says, it is asked and never assumed."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from commands.readers.company import company_given
from commands.readers.guessing.draft import Draft
from commands.readers.guessing.labels import HINTS, columns_of, section_labels
from commands.readers.questions import Choice
from commands.readers.recipes.recipe import Place, Source
from commands.readers.remarks import quoted
from commands.readers.values import naming
from commands.readers.words import key, says, spelled_out
from ledger.messages import Message, Using, phrase

SELLER = r"seller|(bought|purchased|buy(ing)?) from|^from( party)?$|^supplier( name)?$|^vendor$"
BUYER = r"buyer|(sold|sell(ing)?) to|purchaser|^to( party)?$"
_BUYS = r"buys?|bought|purchase[sd]?|long"
_SELLS = "sells?|sold|sales?|short"
_MINUS = r"negatives?|minus|brackets|parenthes[ei]s|red"
_PLUS = r"positives?|plus"
_OTHER = {"buy": "sell", "sell": "buy"}
# A title that says Long or Short, or a bare Buy or Sell, does not give the side of a whole table.
_SIDE_OF_A_TABLE = {"buy": "purchase[sd]?|bought|buys", "sell": "sales|sold|sells"}
_CALLED_A_SALE = "(re)?sold|(re)?sales?|sells?"
_THEIRS = (
    r"not ours|their (side|buy|point|perspective)"
    r"|(counterparty|dealer|bank|seller|broker)( s)? (side|b / s|buy / sell|direction|view)"
    r"|(point of view|perspective) of the (counterparty|dealer|bank|seller)"
)
_PLACES: dict[str, Place] = {"the title": "title", "the sheet's name": "sheet", "the file's name": "file"}
_GENERATOR = "^(unit|generator|plant|ptid)$"
_BRACKETED_WORD = re.compile(r"\( ?(\w+) ?\)")
# A dash that is a sign and no hyphen, as in `- = sale`, `(-)` and `-ve`, or a pair of empty brackets.
_MINUS_SIGN = re.compile(r"(?<![\w)])[-\u2212\u2013](?= ?=| ?\)|\w|ve\b| [A-Za-z]+ ?(?:[/,)]|$))|\( ?\)")
_END_OF_CLAUSE = re.compile(r"[,;/]|\. |\band\b")
_MOSTLY_SIDES = 0.85
_LONGEST_PLAIN_SIDE = 9
_MOST_NAMES_OFFERED = 4


class _UsualSide(NamedTuple):
    """The side of the deals that do not say."""

    side: str
    ground: str  # as a warning gives it
    place: Place | None = None  # where the next file would say it too


def find_side(draft: Draft, places: Sequence[int]) -> None:
    """Give the side its sources: columns, sections, the quantities' signs, or one value for every row."""
    figures = (figure for at in places for figure in draft.looks.figures(at))
    has_minus = any(figure is not None and figure < 0 for figure in figures)
    if has_minus:
        _drop_signs(draft)
    _by_seller_and_buyer(draft, has_minus=has_minus)
    if "side" in draft.fields or _by_column(draft):
        return
    if "side" in draft.constants and not has_minus:
        return
    if _by_sections(draft):
        return
    if has_minus or _minus_by_legend(draft, places):
        _drop_signs(draft)
        _by_sign(draft, places)
    else:
        _for_every_row(draft, places)


def _drop_signs(draft: Draft) -> None:
    draft.change("ucap_mw", unsigned=True)
    draft.is_new = True


def _side_column(draft: Draft) -> int | None:
    mapped = draft.mapped("side")
    if mapped is not None:
        return mapped
    named = draft.named("side")
    # A column that gives another field may name the side too, so all are set free for the search.
    used = draft.used
    draft.used = set(draft.ignored)
    places = columns_of(draft, naming.side_in, *HINTS["side"], named=named)
    draft.used = used
    return next((at for at in places if draft.looks.share(at, naming.side_in) > _MOSTLY_SIDES), named)


def _by_column(draft: Draft) -> bool:
    """Take a column of Buy and Sell. Says whether there is one."""
    at = _side_column(draft)
    if at is None:
        return False
    was_new = draft.is_new
    draft.take_loosely("side", at)
    is_plain = all(len(text) <= _LONGEST_PLAIN_SIDE for text in draft.looks.texts(at))
    if is_plain or at == draft.named("type"):
        draft.is_new = was_new
    has_blanks = not all(draft.block.text(index, at) for index in draft.live_rows())
    if has_blanks and "side" not in draft.constants:
        _for_every_row(draft, [])
    _settle_whose_side(draft, at)
    return True


def _settle_whose_side(draft: Draft, at: int) -> None:
    """Ask where a heading or a note says that Buy and Sell are the other party's."""
    texts = [draft.block.heading(at), *draft.prose]
    doubts = [text for text in texts if says(text, _THEIRS)]
    if not doubts:
        return
    question = f"{quoted(doubts[0])} leaves it in doubt whose side {draft.heading(at)} gives. Whose is it?"
    if draft.ask("whose side", question, Choice("ours"), Choice("theirs")) != "theirs":
        return
    means = {}
    for text in sorted(set(draft.looks.texts(at))):
        side = naming.side_in(text)
        if side:
            means[text] = _OTHER[side]
    sources = draft.fields["side"]
    # Any other text must be an error, and not be read as our own side.
    sources[0] = replace(sources[0], means=means | {"*": "?"})


def _by_seller_and_buyer(draft: Draft, *, has_minus: bool) -> None:
    """Take the side, and the other party, from columns of sellers and buyers."""
    looks = draft.looks
    worded = [at for at in draft.free if at in looks.worded]
    sellers = looks.headed(SELLER, worded, but=BUYER)
    buyers = looks.headed(BUYER, worded, but=SELLER)
    either = [at for at in looks.headed(SELLER, worded) if looks.says(at, BUYER)]
    if draft.has("counterparty") and not (sellers and buyers):
        return
    if either:
        draft.take("counterparty", either[0])
    elif sellers and buyers:
        _by_both_parties(draft, sellers[0], buyers[0])
    elif sellers:
        _by_one_party(draft, sellers[0], "buy", has_minus=has_minus)
    elif buyers:
        _by_one_party(draft, buyers[0], "sell", has_minus=has_minus)


def _by_one_party(draft: Draft, at: int, side: str, *, has_minus: bool) -> None:
    """Take a lone column of sellers or of buyers. It gives the side only if nothing else does."""
    draft.take("counterparty", at)
    if has_minus or "side" in draft.fields:
        return
    if not _by_column(draft) and not _by_sections(draft):
        draft.add("side", Source(value=side))


def _by_both_parties(draft: Draft, seller_at: int, buyer_at: int) -> None:
    """Take for the other party whichever of the seller and the buyer is not our company."""
    ours = _our_name(draft, seller_at, buyer_at)
    has_side = "side" in draft.fields
    for at, side in ((seller_at, "buy"), (buyer_at, "sell")):
        hidden = {ours: ""} if ours else {}
        draft.take("counterparty", at, means=hidden)
        if not has_side:
            draft.add("side", Source(column=draft.block.name_alone(at), means=hidden | {"*": side}))


def _our_name(draft: Draft, seller_at: int, buyer_at: int) -> str:
    """Find the party that is in every row. There is none where each row names only the other party."""
    pairs = []
    for index in draft.looks.rows:
        pair = {draft.block.text(index, seller_at), draft.block.text(index, buyer_at)} - {""}
        if pair:
            pairs.append(pair)
    if all(len(pair) == 1 for pair in pairs):
        return ""
    names = Counter(name for pair in pairs for name in pair)
    in_all = [name for name, count in names.items() if count == len(pairs)]
    if len(in_all) == 1:
        return in_all[0]
    titled = [name for name in in_all if _is_given_or_titled(draft, name)]
    if len(titled) == 1:
        return titled[0]
    choices = [Choice(name) for name, _ in names.most_common(_MOST_NAMES_OFFERED)]
    return draft.ask("company", "Which of the sellers and buyers is your company?", *choices)


def _is_given_or_titled(draft: Draft, name: str) -> bool:
    given = company_given(draft.context.options) or ""
    return key(name) == key(given) or any(key(name) in key(text) for text in draft.prose)


def _by_sections(draft: Draft) -> bool:
    """Take the side from sections like Purchases and Sales. Says whether there are any."""
    if not any(map(naming.side_in, section_labels(draft))):
        return False
    draft.add("side", Source(place="section"))
    if naming.side_in(draft.block.title):
        draft.add("side", Source(place="title"))
    draft.is_new = True
    return True


def _side_of_a_minus(text: str) -> str | None:
    """Find what a legend says a minus is: `sales in brackets`, `+ = buy`, or `Long / (Short)`."""
    if says(text, _BUYS) and says(text, _SELLS):
        for word in _BRACKETED_WORD.findall(text):
            side = naming.side_in(word)
            if side:
                return side
    in_words = _MINUS_SIGN.sub(" minus ", text.replace("+", " plus "))
    for clause in _END_OF_CLAUSE.split(in_words):
        side = naming.side_in(clause)
        if side and says(clause, _MINUS) != says(clause, _PLUS):
            return side if says(clause, _MINUS) else _OTHER[side]
    return None


def _minus_by_legend(draft: Draft, places: Sequence[int]) -> str | None:
    """Find the side of a negative quantity in its heading, or in the words round the table."""
    for text in [*map(draft.block.heading, places), *draft.prose]:
        side = _side_of_a_minus(text)
        if side:
            return side
    return None


def _minus_by_remarks(draft: Draft, places: Sequence[int]) -> str | None:
    """Take a minus for a sale where a row that has one is called a sale, and none is called a purchase."""
    block = draft.block
    texts = []
    for index in draft.looks.rows:
        if any(block.text(index, at).startswith(("-", "(")) for at in places):
            texts += block.line(index)
    has_sale = any(says(text, _CALLED_A_SALE) for text in texts)
    has_purchase = any(says(text, _SIDE_OF_A_TABLE["buy"]) for text in texts)
    return "sell" if has_sale and not has_purchase else None


def _by_sign(draft: Draft, places: Sequence[int]) -> None:
    """Take the side from each quantity's sign, asking what a minus means if nothing says."""
    minus = _minus_by_legend(draft, places) or _minus_by_remarks(draft, places)
    if minus is None and (usual := _usual_side(draft, places)):
        minus = _OTHER[usual.side]
    if minus is None:
        text = (
            "Some quantities are negative, and nothing says what that means. "
            "Is a negative one a sale or a purchase?"
        )
        minus = draft.ask("minus", text, Choice("sell", "a sale"), Choice("buy", "a purchase"))
    plus = "buy" if minus == "sell" else "sell"
    draft.constants.pop("side", None)
    draft.add("side", Source(place="sign", means={"+": plus, "-": minus}))


def _side_in_title(text: str) -> str | None:
    """Find the one side that a title or a heading gives to all the deals under it."""
    if says(text, f"{_MINUS}|no ({_SELLS})"):
        return None
    sides = [side for side, pattern in _SIDE_OF_A_TABLE.items() if says(spelled_out(text), pattern)]
    return sides[0] if len(sides) == 1 else None


def _usual_side(draft: Draft, places: Sequence[int]) -> _UsualSide | None:
    """Find the side of deals that do not say, with the ground for it."""
    side = naming.side_in(draft.constants.get("side", ""))
    if side:
        return _UsualSide(side, Using(constants={"side": ...}))
    for at in places:
        side = _side_in_title(draft.block.heading(at))
        if side:
            return _UsualSide(side, f"the heading {draft.heading(at)}")
    for source in draft.looks.caption.nearest_first():
        side = _side_in_title(source.text)
        if side:
            place = _PLACES.get(source.place) if naming.side_in(source.text) == side else None
            return _UsualSide(side, str(source), place)
    given = set(map(key, draft.context.options.constants))
    if "buyer" in given:
        return _UsualSide("buy", Using(constants={"buyer": ...}))
    if "seller" in given:
        return _UsualSide("sell", Using(constants={"seller": ...}))
    if draft.context.has_load or "lse" in given:
        return _UsualSide("buy", "the company having load")
    return None


def _source_of(draft: Draft, usual: _UsualSide) -> Source:
    """Name the place that gives the side, so that the recipe also reads a file that gives the other."""
    titled = {naming.side_in(text) for text in draft.block.caption.titles} - {None}
    is_the_nearest = naming.side_in(draft.block.title) == usual.side
    if usual.place == "title" and titled != {usual.side} and not is_the_nearest:
        return Source(value=usual.side)
    return Source(place=usual.place) if usual.place else Source(value=usual.side)


def review_side(draft: Draft) -> None:
    """Settle afresh a side that a kept recipe gives to every row. A stated one is never turned unasked."""
    sources = draft.fields.get("side", [])
    if not sources:
        return
    stated = sources[-1].value
    if sources[-1].place in _PLACES.values() or (stated and "side" in draft.constants):
        sources.pop()
        _for_every_row(draft, [])
    elif stated and (usual := _usual_side(draft, [])) and usual.side != stated:
        text = phrase(
            f"The profile's side is {stated}, but ", usual.ground, f" suggests {usual.side}. Which is it?"
        )
        sources[-1] = Source(value=draft.ask("changed side", text, Choice("buy"), Choice("sell")))


def _names_generators(draft: Draft) -> bool:
    """Say whether the deals name the units that supply them. A column Unit may hold kW and MW instead."""
    looks = draft.looks
    return any(not looks.share(at, naming.power_unit_in) for at in looks.headed(_GENERATOR))


def _for_every_row(draft: Draft, places: Sequence[int]) -> None:
    """Give one side to all the deals that do not say."""
    usual = _usual_side(draft, places)
    if usual:
        how = "purchases" if usual.side == "buy" else "sales"
        draft.context.notes.append(
            Message("assumption", f"deals that do not say are read as {how}, because of ", usual.ground)
        )
        draft.add("side", _source_of(draft, usual))
    elif _names_generators(draft):
        draft.add("side", Source(value="sell"))
        draft.is_new = True
    else:
        text = "nothing says whether the company buys or sells. Which is it?"
        choices = [Choice(side, option=Using(constants={"side": side})) for side in ("buy", "sell")]
        draft.add("side", Source(value=draft.ask("side", text, *choices)))
