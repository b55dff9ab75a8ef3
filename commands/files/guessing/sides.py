"""Finding whether each deal is a purchase or a sale. Where nothing says, it is asked and never assumed."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from commands.files.company import company_given
from commands.files.guessing.draft import Draft
from commands.files.guessing.labels import HINTS, columns_of, section_labels
from commands.files.questions import Choice
from commands.files.recipes.recipe import Source
from commands.files.remarks import quoted
from commands.files.values import naming
from commands.files.words import key, says, spelled_out

SELLER = r"seller|(bought|purchased|buy(ing)?) from|^from( party)?$|^supplier( name)?$|^vendor$"
BUYER = r"buyer|(sold|sell(ing)?) to|purchaser|^to( party)?$"
_BUYS = r"buys?|bought|purchase[sd]?|long"
_SELLS = "sells?|sold|sales?|short"
_MINUS = r"negatives?|minus|brackets|parenthes[ei]s|red"
_OTHER = {"buy": "sell", "sell": "buy"}
_THEIRS = (
    r"not ours|their (side|buy|point|perspective)|(counterparty|dealer|bank|seller|broker)( s)? (side|b / s|buy / sell|direction|view)"
    r"|(point of view|perspective) of the (counterparty|dealer|bank|seller)"
)
_PLUS = r"positives?|plus"


def find_side(draft: Draft, places: Sequence[int]) -> None:
    has_minus = any((figure or 0) < 0 for at in places for figure in draft.looks.figures(at))
    if has_minus:
        draft.change("ucap_mw", unsigned=True)
        draft.is_new = True
    _by_seller_and_buyer(draft, has_minus=has_minus)
    if "side" in draft.fields or _by_column(draft):
        return
    if "side" in draft.constants and not has_minus:
        return
    if _by_sections(draft):
        return
    if has_minus or any(map(_side_of_a_minus, [*map(draft.block.heading, places), *draft.prose])):
        draft.change("ucap_mw", unsigned=True)
        draft.is_new = True
        _by_sign(draft, places)
    else:
        _for_every_row(draft, places)


def _by_column(draft: Draft) -> bool:
    at = draft.mapped("side")
    if at is None:
        used, draft.used = draft.used, set(draft.ignored)
        places = columns_of(draft, naming.side_in, *HINTS["side"], named=draft.named("side"))
        draft.used = used
        at = next((at for at in places if draft.looks.share(at, naming.side_in) > 0.85), draft.named("side"))
    if at is None:
        return False
    was_new = draft.is_new
    draft.take_loosely("side", at)
    if all(len(text) < 10 for text in draft.looks.texts(at)) or at == draft.named("type"):
        draft.is_new = was_new
    if not all(draft.block.text(index, at) for index in draft.live_rows()) and "side" not in draft.constants:
        _for_every_row(draft, [])
    _settle_whose_side(draft, at)
    return True


def _settle_whose_side(draft: Draft, at: int) -> None:
    """Ask where a heading or a note says that Buy and Sell are the other party's."""
    texts = [draft.block.heading(at), *draft.prose]
    doubts = [text for text in texts if says(text, _THEIRS)]
    if not doubts:
        return
    text = f"{quoted(doubts[0])} leaves it in doubt whose side {draft.heading(at)} gives. Whose is it?"
    if draft.ask("whose side", text, Choice("ours"), Choice("theirs")) == "theirs":
        sides = {own: naming.side_in(own) for own in sorted(set(draft.looks.texts(at)))}
        draft.fields["side"][0] = replace(
            draft.fields["side"][0],
            means={own: _OTHER[side] for own, side in sides.items() if side} | {"*": "?"},
        )


def _by_seller_and_buyer(draft: Draft, *, has_minus: bool) -> None:
    """Take the side, and the other party, from columns of sellers and buyers."""
    looks, block = draft.looks, draft.block
    worded = [at for at in draft.free if at in looks.worded]
    sellers = looks.headed(SELLER, worded, but=BUYER)[:1]
    buyers = looks.headed(BUYER, worded, but=SELLER)[:1]
    both = [at for at in looks.headed(SELLER, worded) if looks.says(at, BUYER)]
    if draft.has("counterparty") and not (sellers and buyers):
        return
    if both or not (sellers and buyers):
        for at in [*both, *sellers, *buyers][:1]:
            draft.take("counterparty", at)
            if not (both or has_minus or "side" in draft.fields or _by_column(draft) or _by_sections(draft)):
                draft.add("side", Source(value="buy" if sellers else "sell"))
        return
    ours = _our_name(draft, sellers[0], buyers[0])
    has_side = "side" in draft.fields
    for at, side in ((sellers[0], "buy"), (buyers[0], "sell")):
        hidden = {ours: ""} if ours else {}
        draft.take("counterparty", at, means=hidden)
        if not has_side:
            draft.add("side", Source(column=block.name_alone(at), means=hidden | {"*": side}))


def _our_name(draft: Draft, seller_at: int, buyer_at: int) -> str:
    """Find the party that is in every row. There is none where each row names only the other party."""
    pairs = [
        {draft.block.text(index, at) for at in (seller_at, buyer_at)} - {""} for index in draft.looks.rows
    ]
    pairs = [pair for pair in pairs if pair]
    if all(len(pair) == 1 for pair in pairs):
        return ""
    names = Counter(name for pair in pairs for name in pair)
    in_all = [name for name, count in names.items() if count == len(pairs)]
    given = key(company_given(draft.context.options) or "")
    titled = [
        name for name in in_all if key(name) == given or any(key(name) in key(text) for text in draft.prose)
    ]
    if len(in_all) == 1 or len(titled) == 1:
        return (titled or in_all)[0]
    choices = [Choice(name) for name, _ in names.most_common(4)]
    return draft.ask("company", "Which of the sellers and buyers is your company?", *choices)


def _by_sections(draft: Draft) -> bool:
    if not any(map(naming.side_in, section_labels(draft))):
        return False
    draft.add("side", Source(place="section"))
    if naming.side_in(draft.block.title):
        draft.add("side", Source(place="title"))
    draft.is_new = True
    return True


def _side_of_a_minus(text: str) -> str | None:
    """Find what a legend says a minus is: `sales in brackets`, `+ = buy`, or `Long / (Short)`."""
    for bracketed in re.findall(r"\( ?(\w+) ?\)", text):
        if says(text, _BUYS) and says(text, _SELLS) and (side := naming.side_in(bracketed)):
            return side
    worded = re.sub(
        r"(?<![\w)])[-\u2212\u2013](?= ?=| ?\)|\w|ve\b| [A-Za-z]+ ?(?:[/,)]|$))|\( ?\)",
        " minus ",
        text.replace("+", " plus "),
    )
    for clause in re.split(r"[,;/]|\. |\band\b", worded):
        side = naming.side_in(clause)
        if side and says(clause, _MINUS) != says(clause, _PLUS):
            return side if says(clause, _MINUS) else _OTHER[side]
    return None


def _by_sign(draft: Draft, places: Sequence[int]) -> None:
    block = draft.block
    texts = [*(block.heading(at) for at in places), *draft.prose]
    minus = next(filter(None, map(_side_of_a_minus, texts)), None)
    negative = [
        i for i in draft.looks.rows for at in places if block.text(i, at)[:1] in "-(" and block.text(i, at)
    ]
    remarks = {naming.side_in(text) for index in negative for text in block.line(index) if len(text) > 3} - {
        None
    }
    if minus is None and len(remarks) == 1:
        minus = remarks.pop()
    if minus is None:
        usual = _usual_side(draft, places)
        minus = _OTHER[usual[0]] if usual else None
    if minus is None:
        text = "Some quantities are negative, and nothing says what that means. Is a negative one a sale or a purchase?"
        minus = draft.ask("minus", text, Choice("sell", "a sale"), Choice("buy", "a purchase"))
    draft.constants.pop("side", None)
    draft.add("side", Source(place="sign", means={"+": "buy" if minus == "sell" else "sell", "-": minus}))


def _usual_side(draft: Draft, places: Sequence[int]) -> tuple[str, str] | None:
    """Find the side of deals that do not say, with the ground for it."""
    options = draft.context.options
    if side := naming.side_in(draft.constants.get("side", "")):
        return side, "--set side"
    headings = [(draft.block.heading(at), f"the heading {draft.heading(at)}") for at in places]
    titles = [(source.text, str(source)) for source in draft.looks.caption.nearest_first()]
    for text, ground in [*headings, *titles]:
        words = spelled_out(text)
        sides = [
            side
            for side, pattern in (("buy", "purchase[sd]?|bought|buys"), ("sell", "sales|sold|sells"))
            if says(words, pattern)
        ]
        if len(sides) == 1 and not says(text, f"{_MINUS}|no ({_SELLS})"):
            return sides[0], ground
    given = set(map(key, options.constants))
    if "buyer" in given or "seller" in given:
        return ("buy", "--set buyer") if "buyer" in given else ("sell", "--set seller")
    if draft.context.has_load or "lse" in given:
        return "buy", "the company having load"
    return None


def _for_every_row(draft: Draft, places: Sequence[int]) -> None:
    usual = _usual_side(draft, places)
    if usual and naming.side_in(draft.block.title) == usual[0] and draft.is_new:
        draft.add("side", Source(place="title"))
    elif usual:
        how = "purchases" if usual[0] == "buy" else "sales"
        draft.context.notes.append(f"deals that do not say are read as {how}, because of {usual[1]}")
        draft.add("side", Source(value=usual[0]))
    elif any(draft.looks.headed("^(unit|generator|plant|ptid)$")):
        draft.add("side", Source(value="sell"))
        draft.is_new = True
    else:
        text = "nothing says whether the company buys or sells. Which is it?"
        choices = [Choice(side, option=f"--set side={side}") for side in ("buy", "sell")]
        draft.add("side", Source(value=draft.ask("side", text, *choices)))
