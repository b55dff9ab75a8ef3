"""A list of deals against the ledger: each deal's rows take the place of all that it gave before."""

from collections import Counter
from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from commands.readers.deal_sheets import CancelledDeal, DealSheet, deal_id, ids_like
from commands.readers.iso_names import is_the_iso
from commands.readers.remarks import rows_named
from commands.reports.common.participants import Registry
from commands.reports.common.sheets import facts_of_kind
from commands.reports.import_plan.listing import (
    MOST_NAMED,
    ListChanges,
    WholeList,
    origin_of,
    partial_list_warning,
)
from commands.reports.import_plan.trades import Key, RecordedTrades, Trade, sheets_of, trades_of
from ledger.calendar import month_of
from ledger.errors import Problem, count, some
from ledger.exact import Q
from ledger.facts.trading import Award, Certification
from ledger.forms import ID_LENGTH
from ledger.grouping import grouped
from ledger.messages import Add, Call, Give, Message, phrase
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot

_ADD_CORRECT = Add(correct=True, reason="TEXT")


class _Matching(NamedTuple):
    pairs: list[tuple[Trade, Trade]]  # a row, and the recorded fact that it repeats or corrects
    new: list[Trade]  # the rows that have no recorded fact
    old: list[Trade]  # the recorded facts that have no row


def _holds_deals(sheet: Sheet) -> bool:
    return isinstance(sheet, DealSheet) or sheet.kind is CancelledDeal.kind


def plan_deals(snapshot: Snapshot, changes: ListChanges, whole: WholeList | None) -> None:
    """Give each row of the deals its id in the ledger, and work out what they retract."""
    lists = [sheet for sheet in changes.sheets if _holds_deals(sheet)]
    if not lists:
        return
    changes.sheets = [sheet for sheet in changes.sheets if not _holds_deals(sheet)]
    listed = _trades_by_company(lists)
    cancelled = grouped(facts_of_kind(lists, CancelledDeal.kind), attrgetter("company"))
    companies = sorted({*listed, *cancelled})
    rows = {company: listed.get(company, []) for company in companies}
    planner = _DealPlanner(snapshot, rows, changes)
    unlisted = {}
    for company in companies:
        unlisted[company] = planner.take_list(company, rows[company], cancelled.get(company, []))
    planner.refuse_contradictions()
    if whole:
        first_month = month_of(whole.day_for(lists))
        for company, trades in unlisted.items():
            planner.warn_of_earlier(company, trades, first_month)
            planner.take_lacking(company, trades, first_month, replace=whole.replace)
    changes.sheets += sheets_of(planner.rows)
    changes.voids += sheets_of(planner.retracted.values())


def _trades_by_company(sheets: Sequence[Sheet]) -> dict[str, list[Trade]]:
    by_company: dict[str, list[Trade]] = {}
    for table, sheet in enumerate(sheets):
        if isinstance(sheet, DealSheet):
            for trade in trades_of(sheet, table):
                by_company.setdefault(trade[sheet.company_column] or "", []).append(trade)
    return by_company


class _DealPlanner:
    """The rows that an import's lists of deals record, and the recorded facts that they retract."""

    def __init__(self, snapshot: Snapshot, lists: Mapping[str, list[Trade]], changes: ListChanges) -> None:
        self.rows: list[Trade] = []
        self.retracted: dict[Key, Trade] = {}
        self._months_added: dict[str, set[str]] = {}  # by company
        self._changes = changes
        self._recorded = RecordedTrades(snapshot, lists)
        self._registry = Registry(snapshot)
        # The keys that this import's rows have, each with the company that lists it.
        self._given: dict[Key, tuple[str | None, Trade]] = {}
        for sheet in changes.sheets:
            if sheet.kind in (Certification.kind, Award.kind):
                self._given |= {trade.key: (None, trade) for trade in trades_of(sheet)}

    def take_list(self, company: str, listed: list[Trade], cancelled: list[CancelledDeal]) -> list[Trade]:
        """Plan one company's deals. Gives its recorded ones that the list does not speak of."""
        by_owner = self._recorded.by_owner(company)
        self._warn_of_doubtful(company, by_owner.doubtful)
        recorded = grouped(by_owner.own, attrgetter("group"))
        unlisted: list[Trade] = []
        for group, rows in grouped(listed, attrgetter("group")).items():
            unlisted += self._take_deal(company, rows, recorded.pop(group, []))
        for deal in cancelled:
            if deal.id:
                self._cancel(deal, recorded.pop(deal_id(deal.id) or deal.id, []))
        for trades in recorded.values():
            unlisted += trades
        for deal in cancelled:
            if not deal.id:
                self._cancel_by_terms(deal, unlisted)
        live = {row.deal for row in listed if row.deal}
        not_listed_again = [deal for deal in cancelled if deal_id(deal.id) not in live]
        self._warn_of_uncancelled(not_listed_again, by_owner.others)
        self._retract_misread_awards(listed, unlisted)
        return unlisted

    def take_lacking(self, company: str, unlisted: list[Trade], first_month: str, *, replace: bool) -> None:
        """Retract the deals that a whole list lacks, or else warn of them."""
        lacking = [trade for trade in self._lacking(unlisted) if trade.month >= first_month]
        if not lacking:
            return
        names = sorted(set(map(_deal_name, lacking)))
        lack = f"the files lack {count(len(names), 'deal')} of {company}"
        named = some(names, MOST_NAMED)
        if replace:
            self._retract(lacking)
            self._changes.notes.append(f"Retracted from {first_month} on, since {lack}: {named}")
        else:
            warning = f"{lack}, still in the ledger: {named}; "
            self._changes.warnings.append(partial_list_warning(warning, f" to retract from {first_month} on"))

    def warn_of_earlier(self, company: str, unlisted: list[Trade], first_month: str) -> None:
        """Warn of unlisted deals in earlier months that the list adds to, since they may now count twice."""
        months = {month for month in self._months_added.get(company, ()) if month < first_month}
        lacking = [trade for trade in self._lacking(unlisted) if trade.month in months]
        if not lacking:
            return
        names = sorted(set(map(_deal_name, lacking)))
        earliest = min(trade.month for trade in lacking)
        warning = (
            f"the files add to months before {first_month} in which they lack "
            f"{count(len(names), 'deal')} of {company}, still in the ledger: {some(names, MOST_NAMED)}; "
            f"if they hold its whole list from {earliest} on, "
        )
        remedy = Give(replace=True, from_day=f"{earliest}-01", reason="TEXT")
        self._changes.warnings.append(Message("partial_list", warning, remedy))

    def refuse_contradictions(self) -> None:
        """Refuse a row that this same import also retracts."""
        for key in sorted(self.retracted.keys() & self._given.keys(), key=repr):
            _, trade = self._given[key]
            self._refuse(trade, f"gives {trade}, which a list of deals in this import retracts")

    def _lacking(self, unlisted: list[Trade]) -> list[Trade]:
        """Keep the deals that nothing in this import gives or retracts. Self-supply is no deal."""
        lacking = []
        for trade in unlisted:
            is_spoken_of = trade.key in self._given or trade.key in self.retracted
            if not is_spoken_of and not _is_self_supply(trade):
                lacking.append(trade)
        return lacking

    def _take_deal(self, company: str, rows: list[Trade], recorded: list[Trade]) -> list[Trade]:
        """Plan the rows that count together. Gives the recorded facts that they leave unspoken of."""
        rows, repeats = self._once_each(rows)
        matched = _match(self._without_auctions_own(rows), recorded)
        placed = {row: row.with_id(old["id"]) for row, old in matched.pairs}
        self._given |= {trade.key: (company, trade) for trade in placed.values()}
        for row in matched.new:
            placed[row] = self._with_free_id(company, row)
            self._months_added.setdefault(company, set()).add(row.month)
        self.rows += (placed.get(row, row) for row in rows)
        certified = (trade.key[1] for trade in placed.values() if trade.kind is Certification.kind)
        self._changes.listed.setdefault(company, set()).update(certified)
        self.rows += (repeat.with_id(placed.get(row, row)["id"]) for repeat, row in repeats)
        if not rows[0].deal:
            return matched.old
        self._warn_of_legs(rows, matched.new)
        if recorded and (matched.new or matched.old):
            self._changes.needing_correct.append(_differs(rows[0], recorded[0], matched))
            self._retract(matched.old)
        if matched.old:
            self._changes.notes.append(f"deal {rows[0].deal} no longer gives {_list_trades(matched.old)}")
        return []

    def _once_each(self, rows: list[Trade]) -> tuple[list[Trade], list[tuple[Trade, Trade]]]:
        """Part the rows that count from those which only repeat another file's, each with its original."""
        counted: list[Trade] = []
        repeats: list[tuple[Trade, Trade]] = []
        for alike in grouped(rows, attrgetter("place")).values():
            first, *later_files = grouped(alike, attrgetter("table")).values()
            counted += first
            for later in later_files:
                if Counter(row.terms for row in later) == Counter(row.terms for row in first):
                    repeats += _match(later, first).pairs
                else:
                    where = f"{first[0].entry.file}, row {first[0].entry.row}"
                    self._refuse(later[0], f"differs from {where} of this import ({first[0]})")
        return counted, repeats

    def _without_auctions_own(self, rows: list[Trade]) -> list[Trade]:
        """Leave out the rows that repeat an award of `record_auction`, and refuse those that differ."""
        others = []
        for row in rows:
            old = self._recorded.under_key_of(row)
            if not (old and old.is_auctions_own):
                others.append(row)
            elif old["ucap_mw"] != row["ucap_mw"]:
                cause = phrase(
                    f"{old} has {old['ucap_mw']} MW from ",
                    Call("record_auction", ...),
                    ", which a deal cannot change",
                )
                self._refuse(row, cause)
        return others

    def _with_free_id(self, company: str, row: Trade) -> Trade:
        """Give a new row the first id like its own that is free, and take that id."""
        candidates = map(row.with_id, ids_like(row["id"]))
        placed = next(trade for trade in candidates if self._is_free(company, trade))
        self._given[placed.key] = (company, placed)
        if len(placed["id"] or "") > ID_LENGTH:
            self._refuse(row, "its id is taken, and too long to be numbered; shorten it")
        holder = self._holder(row)
        if row.deal and holder and holder is not placed and holder.parties != row.parties:
            self._changes.warnings.append(
                f"{row.entry.file}: another deal has the id {row.deal} too, so {company}'s is recorded "
                f"as {placed['id']} in the months that they share"
            )
        return placed

    def _holder(self, trade: Trade) -> Trade | None:
        """Find the trade that has this one's key: in the import, or else in the ledger."""
        if trade.key in self._given:
            return self._given[trade.key][1]
        return self._recorded.under_key_of(trade)

    def _is_free(self, company: str, trade: Trade) -> bool:
        """Say whether a deal's id is free to use.

        Both parties to a deal may list it under one id. It is then one fact, on which they must agree.
        """
        if trade.key in self._given:
            lister, other = self._given[trade.key]
            return lister != company and other.parties == trade.parties
        return self._recorded.under_key_of(trade) is None

    def _warn_of_legs(self, rows: list[Trade], new: list[Trade]) -> None:
        """Warn of a deal that has several rows for one month.

        An id that was used twice by mistake would otherwise count twice without a word.
        """
        in_month = Counter(row.month for row in rows)
        shared = {row.month for row in new if in_month[row.month] > 1}
        sharing = [row.entry for row in rows if row.month in shared]
        for file, entries in grouped(sharing, attrgetter("file")).items():
            named = rows_named(sorted(entry.row for entry in entries))
            self._changes.warnings.append(
                f"{file}: deal {rows[0].deal} has several rows for one month, and each counts: {named}"
            )

    def _warn_of_doubtful(self, company: str, doubtful: list[Trade]) -> None:
        """Warn of what may be another company's deal, or else a leg that the list has dropped."""
        for deal, trades in grouped(doubtful, attrgetter("deal")).items():
            warning = (
                f"left standing, with the id of {company}'s deal {deal} but other parties: "
                f"{_list_trades(trades)}; if that is no other company's deal, retract it with "
            )
            self._changes.warnings.append(Message("left_standing", warning, Call("void", ...)))

    def _cancel(self, deal: CancelledDeal, recorded: list[Trade]) -> None:
        if not recorded:
            return
        name = f"deal {deal.id}" if deal.id else "this deal"
        cause = Message(
            "correction_needed",
            f"{name} is cancelled here, but stands in {origin_of(recorded[0].entry)}; to retract it, ",
            _ADD_CORRECT,
        )
        self._changes.needing_correct.append(Problem(deal.source.file, cause, deal.row))
        self._changes.notes.append(f"Retracted, since it is cancelled: {_list_trades(recorded)}")
        self._retract(recorded)

    def _cancel_by_terms(self, deal: CancelledDeal, unlisted: list[Trade]) -> None:
        """Cancel the first recorded trade with no id that has the cancelled deal's terms."""
        for trade in unlisted:
            if not trade.deal and trade.key not in self.retracted and self._has_terms(trade, deal):
                self._cancel(deal, [trade])
                return

    def _warn_of_uncancelled(self, cancelled: list[CancelledDeal], others: list[Trade]) -> None:
        """Warn of cancelled deals that stand from the counterparty's list, which alone can retract them."""
        by_id = grouped(others, attrgetter("deal"))
        for deal in cancelled:
            standing = by_id.get(deal_id(deal.id), [])
            if not deal_id(deal.id):
                standing = [trade for trade in standing if self._has_terms(trade, deal)]
            for parties, trades in grouped(standing, attrgetter("parties")).items():
                lister = min(parties - {deal.company}, default=deal.company)
                warning = (
                    f"{deal.source.file}, row {deal.row} is cancelled, but the deal stands from "
                    f"{lister}'s list: {_list_trades(trades)}; if it is the same, cancel it there too, or "
                    "retract it with "
                )
                self._changes.warnings.append(Message("left_standing", warning, Call("void", ...)))

    def _has_terms(self, trade: Trade, deal: CancelledDeal) -> bool:
        if (trade.month, trade["location"]) != (deal.month, deal.location):
            return False
        if Q(trade["ucap_mw"] or 0) != deal.ucap_mw:
            return False
        if trade.kind is Award.kind:
            return (trade["auction"], trade["side"]) == (deal.auction, deal.side)
        other_side = "seller" if deal.side == "buy" else "buyer"
        return not deal.auction and trade[other_side] == self._registry.find(deal.counterparty or "")

    def _retract_misread_awards(self, listed: list[Trade], unlisted: list[Trade]) -> None:
        """Replace the awards with no id that an older program took for bilaterals with `NYISO Strip`."""
        awards = {(row.month, row["location"]): row for row in listed if row.kind is Award.kind}
        for old in unlisted:
            row = awards.get((old.month, old["location"]))
            if row and _is_misread_award(old):
                stands = f"this award stands as {old} in {origin_of(old.entry)}; to replace it, "
                cause = Message("correction_needed", stands, _ADD_CORRECT)
                self._changes.needing_correct.append(Problem(row.entry.file, cause, row.entry.row))
                self._changes.notes.append(f"Retracted, since it is an award: {old}")
                self._retract([old])

    def _retract(self, trades: Sequence[Trade]) -> None:
        self.retracted |= {trade.key: trade for trade in trades}

    def _refuse(self, row: Trade, cause: str) -> None:
        problem = Problem(row.entry.file, Message("conflicting_facts", cause), row.entry.row)
        self._changes.faults.append(problem)


def _match(rows: list[Trade], recorded: list[Trade]) -> _Matching:
    """Pair rows with recorded facts, the most alike first, so that the order of rows changes nothing."""
    pairs = []
    for likeness in map(attrgetter, ("terms", "place", "key_without_id")):
        waiting = grouped(reversed(recorded), likeness)
        unpaired = []
        for row in rows:
            alike = waiting.get(likeness(row))
            if alike:
                pairs.append((row, alike.pop()))
            else:
                unpaired.append(row)
        paired = {old for _, old in pairs}
        rows = unpaired
        recorded = [old for old in recorded if old not in paired]
    return _Matching(pairs, rows, recorded)


def _differs(row: Trade, recorded: Trade, matched: _Matching) -> Problem:
    differences = []
    if matched.old:
        differences.append(f"no longer gives {_list_trades(matched.old)}")
    if matched.new:
        differences.append(f"now gives {_list_trades(matched.new)}")
    cause = Message(
        "correction_needed",
        f"deal {row.deal} differs from {origin_of(recorded.entry)}: it {', and '.join(differences)}; to "
        "replace it, ",
        _ADD_CORRECT,
    )
    return Problem(row.entry.file, cause, row.entry.row)


def _list_trades(trades: Sequence[Trade]) -> str:
    return some(sorted(map(str, trades)), 6)


def _is_misread_award(trade: Trade) -> bool:
    """Say whether it is a certification with no id, and with the ISO as a party."""
    return not trade.deal and trade.kind is Certification.kind and any(map(is_the_iso, trade.parties))


def _is_self_supply(trade: Trade) -> bool:
    return trade.kind is Certification.kind and len(trade.parties) == 1


def _deal_name(trade: Trade) -> str:
    """Name a deal by its id, or else by what it trades."""
    if trade.deal:
        return trade.deal
    if trade.kind is Award.kind:
        return f"{trade['auction']} {trade['side']} {trade['location']} {trade['ucap_mw']} MW"
    return f"{trade['id']} {trade['ucap_mw']} MW"
