"""Finding each deal's type: bilateral, or the auction in which it was made."""

from commands.readers.company import company_given
from commands.readers.formats.grid import text_of
from commands.readers.guessing.draft import Draft
from commands.readers.guessing.labels import section_labels, source_in_titles
from commands.readers.guessing.leaving_out import (
    counts,
)
from commands.readers.iso_names import AUCTIONS, is_the_iso
from commands.readers.questions import Choice
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import Unreadable
from commands.readers.values import naming
from commands.readers.values.sorts import figure_of
from commands.readers.words import says
from ledger.facts.load import OTHERS
from ledger.messages import Give, Message

_NOT_CAPACITY = "swap|option|financial|futures?"
_AWARD = "auctions?|awards?"
_SPOT_IS_COMPUTED = "spot purchases are computed"


def find_type(draft: Draft, party: int | None) -> None:
    """Find which deals were made in an auction. A deal with any other party is bilateral, whatever its term.

    `party` is the column that names the other party.
    """
    leave_out_financial_deals(draft)
    looks = draft.looks
    named = draft.named("type")
    if named is not None and not draft.is_new and _serves_as_it_stands(draft, named, party):
        draft.take("type", named)
        return
    others = [at for at in draft.block.places if at not in looks.numeric]
    places = [at for at in others if any(map(naming.auction_in, looks.texts(at)))]
    if not draft.is_new and named is None and places in ([], [party]):
        return
    _take_type_sources(draft, places, party=party, named=named)
    draft.is_new = True
    _settle_the_rest(draft, party)


def _take_type_sources(draft: Draft, places: list[int], *, party: int | None, named: int | None) -> None:
    """Give the type its sources: the columns that name auctions, then the sections and the titles."""
    looks = draft.looks
    # The other party's column is believed first, then the one that is named for it, and a note last.
    places.sort(key=lambda at: (at != party, at != named, looks.says(at, "note")))
    for at in places:
        _take_type_column(draft, at)
    if named is not None and named not in places and looks.share(named, naming.deal_type_in) == 1:
        # All are bilateral in this file, but the next may have awards.
        draft.take("type", named, within=True)
    if any(map(naming.auction_in, section_labels(draft))):
        draft.add("type", Source(place="section"))
    titled = source_in_titles(draft, "type", lambda value: value in AUCTIONS and _is_titled_award(draft))
    if titled:
        draft.add("type", titled)


def _serves_as_it_stands(draft: Draft, at: int, party: int | None) -> bool:
    """Say whether a column names every deal's type, or names none where no deal is with the ISO."""
    looks = draft.looks
    if looks.share(at, naming.deal_type_in) not in (0, 1):
        return False
    if all(naming.deal_type_in(text) is not None for text in looks.texts(at)):
        return True
    return party is None or not any(map(is_the_iso, looks.texts(party)))


def leave_out_financial_deals(draft: Draft) -> None:
    """Ask about swaps, options and the like."""
    looks = draft.looks
    for at in looks.headed("type|product|instrument", looks.worded):
        for text in sorted(set(looks.texts(at))):
            if at not in draft.ignored and says(text, _NOT_CAPACITY) and not counts(draft, at, text):
                draft.skip(at, [text], "no capacity is delivered")


def _is_titled_award(draft: Draft) -> bool:
    return says(draft.block.title, _AWARD) or says(draft.block.caption.sheet or "", _AWARD)


def _parties(draft: Draft) -> list[str]:
    """Give the other party of every row."""
    if "counterparty" not in draft.fields:
        return [""] * len(draft.block)
    return [text_of(cell) for cell in draft.trial().sources.cells("counterparty")]


def _take_type_column(draft: Draft, at: int) -> None:
    """Say what each text of a column means, since `Monthly` beside a company is only a bilateral's term."""
    parties = _parties(draft)
    texts = set()
    beside_a_company = set()
    for index in draft.looks.rows:
        text = draft.block.text(index, at)
        texts.add(text)
        if parties[index] and not is_the_iso(parties[index]):
            beside_a_company.add(text)
    is_note = draft.looks.says(at, "note")
    typed = {text: deal_type for text in sorted(texts) if (deal_type := naming.deal_type_in(text))}
    means = {}
    for text, deal_type in typed.items():
        if text not in beside_a_company or (says(text, _AWARD) and not is_note):
            means[text] = deal_type
    if not means:
        return
    if means == typed:
        draft.take("type", at, within=True)
    else:
        draft.add("type", Source(column=draft.block.name_alone(at), means=means | {"*": ""}))
        draft.used.add(at)


def _settle_the_rest(draft: Draft, party: int | None) -> None:
    """Settle the deals that name no auction: ask about those with the ISO, and call the others bilateral."""
    run = draft.trial()
    types = run.sources.cells("type") if "type" in draft.fields else [""] * len(draft.block)
    rows = [index for index in draft.live_rows() if index in run.kept]
    untyped = [index for index in rows if not naming.auction_in(text_of(types[index]))]
    if "type" not in draft.constants:
        if party is not None:
            _ask_about_deals_with_the_iso(draft, party, untyped)
        if any(source.within for source in draft.fields.get("type", ())):
            draft.add("type", Source(value="bilateral"))
    if untyped and not draft.has("counterparty"):
        if not company_given(draft.context.options) and not draft.has("company"):
            raise Unreadable(
                Message(
                    "missing_column",
                    "deal needs a column counterparty; ",
                    Give(renames={"HEADING": "counterparty"}),
                )
            )
        draft.add("counterparty", Source(value=OTHERS))


def _ask_about_deals_with_the_iso(draft: Draft, party: int, untyped: list[int]) -> None:
    parties = _parties(draft)
    rows = [index for index in untyped if is_the_iso(parties[index])]
    if not rows:
        return
    text = "A deal with NYISO needs a Type, and this one names no auction. In which was it made?"
    choices = (Choice("strip"), Choice("monthly"), Choice("spot"))
    answer = draft.ask("type", text, *choices, row=draft.row(rows[0]))
    means = {parties[index]: answer for index in rows}
    draft.add("type", Source(column=draft.block.name_alone(party), means=means | {"*": ""}))


def _names_spot(text: str) -> bool:
    return naming.auction_in(text) == "spot"


def leave_out_spot_purchases(draft: Draft, places: list[int]) -> None:
    """Ask about purchases in the spot auction, which the ledger works out and never records."""
    spots = [index for index in draft.live_rows() if any(map(_names_spot, draft.block.line(index)))]
    if not spots or "type" not in draft.fields or "side" not in draft.fields:
        return
    types = draft.trial().sources.cells("type", places[0])
    sides = _sides(draft, places)
    in_auction = [index for index in spots if _names_spot(text_of(types[index]))]
    bought = [index for index in in_auction if sides[index] == "buy"]
    if not bought:
        return
    text = (
        "spot purchases are computed from the obligations, so they cannot be recorded. "
        "Are they to be left out?"
    )
    draft.ask("spot", text, Choice("skip", "leave them out"), row=draft.row(bought[0]))
    _skip_spot_purchases(draft, bought, others=set(spots) - set(bought))


def _sides(draft: Draft, places: list[int]) -> list[str | None]:
    """Give each row's side. One that goes by the sign is that of the row's first quantity."""
    first = draft.fields["side"][0]
    if first.place != "sign":
        cells = draft.trial().sources.cells("side", places[0])
        return [naming.side_in(text_of(cell)) for cell in cells]
    sides: list[str | None] = []
    for cells in zip(*map(draft.block.cells, places), strict=True):
        figure = next(filter(None, map(figure_of, cells)), 0)
        sides.append(first.means["-" if figure < 0 else "+"])
    return sides


def _skip_spot_purchases(draft: Draft, bought: list[int], others: set[int]) -> None:
    """Skip by a column that tells these rows from the others that say spot, or else by their numbers."""
    block = draft.block
    for at in block.places:
        texts = {block.text(index, at) for index in bought}
        if all(map(_names_spot, texts)) and texts.isdisjoint(block.text(index, at) for index in others):
            draft.skip(at, texts, _SPOT_IS_COMPUTED)
            return
    draft.skip_rows(bought, _SPOT_IS_COMPUTED)
