"""A company's list of deals: bilateral ones become certifications, and those in an auction awards."""

import re
from collections.abc import Collection
from datetime import date

from commands.files.company import Counterparties
from commands.files.options import ReadOptions
from commands.files.remarks import Remarks, rows_named
from commands.files.tables.captions import Caption
from commands.files.values.spelling import respell
from commands.files.words import key, words
from ledger import forms as f
from ledger.exact import Q
from ledger.facts.load import Participant
from ledger.facts.trading import MONTHLY, Award, Certification
from ledger.kinds import Fact, Kind, as_text, column, fact
from ledger.sheets import Sheet
from ledger.validation import validate

_ISO = ("nyiso", "iso", "newyorkiso", "newyorkindependentsystemoperator")
_AUCTIONS = ("strip", MONTHLY, "spot")
_SIDE = f.choice("buy", "sell")
_BILATERAL = {"bilateral", "bilat", "otc", "physical", "contract", "ucap", "icap", "capacity"}
Record = dict[str, object]


@fact("deal", "")
class Deal(Fact):
    """A purchase or sale as one company lists it. It is recorded as a certification or an award."""

    id: str | None = column(f.ID, "B-1")
    month: str = column(f.MONTHS, "2021-06")
    company: str = column(f.PARTICIPANT, "CITY")
    counterparty: str = column(f.PARTICIPANT, "GEN")
    type: str | None = column(f.ID, "bilateral")
    side: str | None = column(_SIDE, "buy")
    location: str = column(f.LOCATION, "NYC")
    ucap_mw: Q = column(f.MW, "10")
    price: Q | None = column(f.PRICE, "11")
    resource: str | None = column(f.ID, "")
    certified: date | None = column(f.DATE, "")
    status: str | None = column(f.choice("firm", "cancelled"), "")


def usual_side(options: ReadOptions, caption: Caption, *, has_load: bool) -> tuple[str, str] | None:
    """The side of deals that do not say, and the ground for it."""
    given = set(map(key, options.constants))
    for source in caption.sources:
        said = {"buy": {"purchases", "bought", "buys"}, "sell": {"sales", "sold", "sells"}}
        if len(sides := [side for side in said if said[side] & set(words(source.text))]) == 1:
            return sides[0], str(source)
    if named := given & {"buyer", "seller"}:
        return ("buy", "--set buyer") if "buyer" in named else ("sell", "--set seller")
    return ("buy", "the company having load") if has_load or "lse" in given else None


def recorded_as(
    sheet: Sheet, side: tuple[str, str] | None, kinds: Collection[Kind], remarks: Remarks
) -> list[Sheet]:
    deals: list[Deal] = sheet.facts()
    records: dict[Kind, list[tuple[int, Record]]] = {Certification.kind: [], Award.kind: []}
    first_months = {deal.row: deal.month for deal in reversed(deals)}
    others, assumed, priced = dict[str, int](), set(), set()
    for deal in deals:
        said = {respell(_SIDE, word) for word in words(deal.type or "")}
        auctions = said.intersection(_AUCTIONS)
        own_side = deal.side or min(said.intersection(_SIDE.choices), default=None)
        if said - {*_AUCTIONS, *_SIDE.choices, *_BILATERAL, "auction"} or len(auctions) > 1:
            remarks.refuse(
                sheet.file, "expected bilateral, strip, monthly or spot", deal.row, "type", deal.type
            )
        elif key(deal.counterparty) in _ISO and not auctions:
            remarks.refuse(sheet.file, "a deal with NYISO needs a Type: strip, monthly or spot", deal.row)
        elif not (its_side := own_side or (side and side[0])):
            way = "add a column Buy/Sell, or give --set side=buy or --set side=sell"
            remarks.refuse(sheet.file, f"nothing says whether the company buys or sells; {way}")
        else:
            assumed |= set() if own_side else {deal.row}
            record = {name: getattr(deal, name) for name in Deal.kind.names} | {"side": its_side}
            if auctions:
                auction = re.sub(f"^{MONTHLY}$", f"{MONTHLY}-{first_months[deal.row]}", auctions.pop())
                records[Award.kind].append(
                    (deal.row, record | {"auction": auction, "participant": deal.company})
                )
                priced |= set() if deal.price is None else {deal.row}
            else:
                records[Certification.kind].append((deal.row, record | _parties(deal, its_side)))
                others.setdefault(deal.counterparty, deal.row)
    if assumed and side:
        how = "purchases" if side[0] == "buy" else "sales"
        remarks.warn(
            sheet.file,
            f"{rows_named(sorted(assumed))} read as {how}, because of {side[1]}; "
            "if that is wrong, add a column Buy/Sell",
        )
    if priced:
        remarks.warn(
            sheet.file,
            f"the price in {rows_named(sorted(priced))} is not used: an auction settles at its posted price",
        )
    sheets: list[Sheet] = []
    for kind, found in records.items():
        if found and kind not in kinds:
            remarks.warn(sheet.file, f"{rows_named([row for row, _ in found])} not used: {kind.name}")
        elif found:
            cells = {name: [as_text(record.get(name)) for _, record in found] for name in kind.names}
            made, problems = validate(kind, sheet.file, [row for row, _ in found], cells)
            sheets.append(made)
            remarks.problems += problems
    if others and Certification.kind in kinds:
        sheets.append(
            Counterparties.of(Participant.kind, sheet.file, [(r, (n, n)) for n, r in others.items()])
        )
    return sheets


def _parties(deal: Deal, side: str) -> Record:
    seller, buyer = (deal.counterparty, deal.company) if side == "buy" else (deal.company, deal.counterparty)
    return {"seller": seller, "buyer": buyer, "id": deal.id or f"{side} {deal.counterparty} {deal.location}"}
