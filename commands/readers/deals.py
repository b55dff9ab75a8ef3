"""A company's list of deals: bilateral ones become certifications, and those in an auction awards."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from commands.readers.cancelled import split_by_status
from commands.readers.company import Counterparties
from commands.readers.deal_sheets import UNLOCATED, CancelledDeal, DealSheet, ids_like, made_up_id
from commands.readers.iso_names import AUCTIONS, auctions_named, is_the_iso
from commands.readers.remarks import Remarks, rows_named
from commands.readers.tables.checking import sheet_of
from commands.readers.tables.derived import derivable, with_optional
from commands.readers.tables.table import Table
from commands.readers.values.spelling import Style, respell
from commands.readers.words import words
from ledger import forms as f
from ledger.exact import Q
from ledger.facts.load import OTHERS, Participant
from ledger.facts.trading import MONTHLY, Award, Certification
from ledger.grouping import grouped
from ledger.kinds import Fact, Kind, Starter, Values, as_text, column, fact
from ledger.messages import Give, Message, Using, phrase
from ledger.sheets import Sheet
from ledger.validation import validate

_SIDE = f.choice("buy", "sell")
_BILATERAL = {"bilateral", "bilat", "otc", "physical", "contract", "ucap", "icap", "capacity"}
_TYPE_WORDS = {*AUCTIONS, *_SIDE.choices, *_BILATERAL, "auction"}
_KIND_OF = {"buyer": Certification.kind, "seller": Certification.kind, "participant": Award.kind}
Record = dict[str, str | None]


@fact(
    "deal",
    "",
    starter=Starter(
        "Your contracts, and the ISO's notices of your auction awards. The type is bilateral, strip, "
        "monthly or spot; an auction needs no counterparty. "
        "A bilateral's price stays off the ISO's statement.",
        lse=3,
        rip=4,
        supplier=3,
    ),
)
class Deal(Fact):
    """A purchase or sale as one company lists it. A bilateral deal is recorded as a certification, and one
    in an auction as an award. Rows with one id count together."""

    id: str | None = column(f.ID, "B-1", "The company's own number for the deal")
    month: str = column(f.MONTHS, "2021-06", "A file may give a start and an end in its place")
    company: str = column(f.PARTICIPANT, "CITY", "Whose deal it is")
    counterparty: str | None = column(
        f.PARTICIPANT, "GEN", "NYISO or blank for an auction; `others` for a company that is not named"
    )
    type: str | None = column(
        f.ID, "bilateral", "One of bilateral, strip, monthly and spot; blank: as the counterparty says"
    )
    side: str | None = column(_SIDE, "buy", "Whether the company buys or sells")
    location: str = column(f.LOCATION, "NYC", "A deal that names its resource may leave it out")
    ucap_mw: Q = column(f.MW, "10")
    price: Q | None = column(f.PRICE, "11", "A bilateral's private price, or an award's clearing price")
    resource: str | None = column(f.ID, "", "The resource sold from")
    certified: date | None = column(f.DATE, "", "The day on which a bilateral was certified")
    status: str | None = column(f.choice("firm", "cancelled"), "", "A cancelled deal gives no fact")


class DealsRead(NamedTuple):
    live: Sheet  # of the kind `deal`, a month to a row, without the cancelled ones
    sheets: list[Sheet]  # for the plan


@dataclass(frozen=True)
class _Leg:
    """One month of a deal whose side and auction are known."""

    deal: Deal
    side: str
    auction: str | None

    @property
    def company_column(self) -> str:
        if self.auction:
            return "participant"
        return "buyer" if self.side == "buy" else "seller"


class _Unclear(Exception):
    """A row does not say what sort of deal it is."""

    def __init__(self, cause: str, column: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.column = column


def read_deals(table: Table, style: Style, kinds: Collection[Kind], remarks: Remarks) -> DealsRead:
    """Check a table of deals, and give the sheets that record it. Only facts of `kinds` are given."""
    if Deal.kind in kinds:
        kinds = [Certification.kind, Award.kind]
    is_whole = Certification.kind in kinds and Award.kind in kinds
    # The plan finds a resource's location, and it does so only for a whole list.
    may_be_blank = derivable(Deal.kind, {*table.cells, *table.constants}) if is_whole else frozenset()
    parts = split_by_status(replace(table, kind=with_optional(Deal.kind, may_be_blank)))
    live = replace(sheet_of(parts.live, style, remarks), kind=Deal.kind)
    legs = _legs(live, remarks)
    _warn_of_assumptions(table.name, legs, remarks)
    sheets: list[Sheet] = []
    for company_column, found in grouped(legs, lambda leg: leg.company_column).items():
        kind = _KIND_OF[company_column]
        if kind in kinds:
            sheets.append(_recorded_as(company_column, table.name, found, remarks))
        else:
            remarks.warn(table.name, f"{_rows_of(found)} not used: {kind.name}")
    bilaterals = [leg.deal for leg in legs if not leg.auction]
    if bilaterals and Certification.kind in kinds:
        sheets.append(_counterparties(table.name, bilaterals))
    if parts.cancelled.rows:
        sheets.append(_cancellations(parts.cancelled, style, remarks))
    if not is_whole:
        return DealsRead(live, list(_by_key(sheets)))
    return DealsRead(live, sheets)


def _by_key(sheets: Iterable[Sheet]) -> Iterator[Sheet]:
    """Make plain facts of a list that is read only in part, so that it retracts nothing."""
    for sheet in sheets:
        if isinstance(sheet, DealSheet):
            yield Sheet(sheet.kind, sheet.file, sheet.rows, sheet.cells)
        elif sheet.kind is not CancelledDeal.kind:
            yield sheet


def _legs(sheet: Sheet, remarks: Remarks) -> list[_Leg]:
    deals: list[Deal] = sheet.facts()
    first_months = {deal.row: deal.month for deal in reversed(deals)}
    legs = []
    for deal in deals:
        try:
            auction = _auction_of(deal)
        except _Unclear as fault:
            value = getattr(deal, fault.column) if fault.column else None
            remarks.refuse(sheet.file, Message("bad_value", fault.cause), deal.row, fault.column, value)
            continue
        if auction == MONTHLY and deal.month != first_months[deal.row]:
            auction = f"{MONTHLY}-{first_months[deal.row]}"
        own_side = deal.side or min(_type_words(deal).intersection(_SIDE.choices), default=None)
        if own_side:
            legs.append(_Leg(deal, own_side, auction))
        else:
            way = phrase(
                "add a column Buy/Sell, or ",
                Give(constants={"side": "buy"}),
                " or ",
                Using(constants={"side": "sell"}),
            )
            remarks.refuse(
                sheet.file, Message("missing_column", "nothing says whether the company buys or sells; ", way)
            )
    return legs


def _type_words(deal: Deal) -> set[str]:
    return {respell(_SIDE, word) for word in words(deal.type or "")}


def _auction_of(deal: Deal) -> str | None:
    """Name the auction that a deal was made in, or give None for a bilateral."""
    typed = _type_words(deal)
    auctions = typed.intersection(AUCTIONS)
    if typed - _TYPE_WORDS or len(auctions) > 1:
        raise _Unclear("expected bilateral, strip, monthly or spot", "type")
    if deal.counterparty and is_the_iso(deal.counterparty):
        named = auctions_named(deal.counterparty)
        if auctions and named and not auctions <= named:
            raise _Unclear(f"names another auction than the type, {deal.type}", "counterparty")
        auctions = auctions or named
        if len(auctions) != 1:
            raise _Unclear("a deal with NYISO needs a Type: strip, monthly or spot")
    if not auctions and not deal.counterparty:
        cause = f"is blank; a bilateral deal needs its counterparty, or {OTHERS}, and an award needs its Type"
        raise _Unclear(cause, "counterparty")
    return min(auctions, default=None)


def _rows_of(legs: Iterable[_Leg]) -> str:
    return rows_named(sorted(leg.deal.row for leg in legs))


def _warn_of_assumptions(file: str, legs: Sequence[_Leg], remarks: Remarks) -> None:
    awards = [leg for leg in legs if leg.auction]
    mistyped = [leg for leg in awards if "bilateral" in _type_words(leg.deal)]
    if mistyped:
        remarks.warn(file, f"{_rows_of(mistyped)} read as awards and not as bilaterals: an auction is named")


def _recorded_as(company_column: str, file: str, legs: Sequence[_Leg], remarks: Remarks) -> DealSheet:
    kind = _KIND_OF[company_column]
    records = list(_told_apart(kind, map(_record, legs)))
    cells = {name: [record.get(name) for record in records] for name in kind.names}
    rows = [leg.deal.row for leg in legs]
    sheet, problems = validate(with_optional(kind, frozenset({"location"})), file, rows, cells)
    remarks.problems += problems
    return DealSheet(kind, file, sheet.rows, sheet.cells, company_column=company_column)


def _record(leg: _Leg) -> Record:
    deal = leg.deal
    record = {name: as_text(getattr(deal, name)) for name in Deal.kind.names}
    record["side"] = leg.side
    record["auction"] = leg.auction
    if not leg.auction:
        record["buyer"] = deal.counterparty
        record["seller"] = deal.counterparty
        record["id"] = deal.id or made_up_id(leg.side, deal.counterparty or "", deal.location or UNLOCATED)
    record[leg.company_column] = deal.company
    return record


def _told_apart(kind: Kind, records: Iterable[Record]) -> Iterator[Record]:
    """Number the ids of records that would share a key. The plan settles the numbers against the ledger."""
    taken: set[Values] = set()
    unused_ids: dict[Values, Iterator[str | None]] = {}
    for record in records:
        for candidate in unused_ids.setdefault(_key(kind, record), ids_like(record["id"])):
            numbered = record | {"id": candidate}
            if _key(kind, numbered) not in taken:
                taken.add(_key(kind, numbered))
                yield numbered
                break


def _key(kind: Kind, record: Record) -> Values:
    return tuple(
        (record[name] or "").casefold() if name in kind.parties else record[name] for name in kind.key
    )


def _counterparties(file: str, deals: Sequence[Deal]) -> Sheet:
    by_name = grouped(deals, lambda deal: deal.counterparty)
    rows = [(found[0].row, (name, name)) for name, found in by_name.items()]
    return Counterparties.of(Participant.kind, file, rows)


def _cancellations(table: Table, style: Style, remarks: Remarks) -> Sheet:
    """Read of cancelled rows only what tells which deals they are. Their faults do not count."""
    named: list[CancelledDeal] = sheet_of(_names_only(table), style, Remarks()).facts()
    rows = [(deal.row, deal.values()) for deal in named if deal.id]
    for leg in _legs(sheet_of(table, style, Remarks()), Remarks()):
        if not leg.deal.id and leg.deal.location:
            record = _record(leg) | {"id": None}
            rows.append((leg.deal.row, tuple(record[name] for name in CancelledDeal.kind.names)))
    remarks.warn(table.name, f"{rows_named(table.rows)} not recorded: cancelled")
    unknown = sorted(set(table.rows) - {row for row, _ in rows})
    if unknown:
        reason = "too little can be read to tell which deal is cancelled"
        remarks.warn(table.name, f"{rows_named(unknown)} cannot retract anything: {reason}")
    return Sheet.of(CancelledDeal.kind, table.name, rows)


def _names_only(table: Table) -> Table:
    names = ("company", "id")
    return replace(
        table,
        kind=CancelledDeal.kind,
        cells={name: table.cells[name] for name in names if name in table.cells},
        constants={name: table.constants[name] for name in names if name in table.constants},
        ends=(),
    )
