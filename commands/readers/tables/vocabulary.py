"""Every heading that stands for a column of a kind."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from functools import cache
from typing import NamedTuple

from commands.readers.values.numbers import SCALES
from commands.readers.values.spelling import UNSTATED
from commands.readers.values.units import MEASURES, units_named, without_units
from commands.readers.words import LONGEST, key, words
from ledger import forms
from ledger.facts.load import Requirement
from ledger.kinds import Column, Kind

_UNIT_WORDS = ("mw", "kw", "pct")
# Ranks of a Match.
MAPPED = 0
EVERYDAY = 4


# The market's everyday headings for each column, without their units, case and punctuation.
_START = "start startmonth startdate begin begindate from frommonth firstmonth termstart"
_END = "end endmonth enddate through thru upto tomonth lastmonth termend"
_QUANTITY = "- quantity qty volume"
_TAG = "tag tags icaptag icaptags capacitytag captag plc peakload coincidentload coincidentpeak"
_TAG += " peakloadcontribution capacitytags captags"
_TRADE = "deal dealid dealno dealnumber trade tradeid tradeno contract contractid contractno"
_PRICE = "rate clearingprice marketclearingprice mcp auctionprice unitprice contractprice"

# A dash stands for no word at all: the unit alone, like MW.
_OF_COLUMNS = {
    "period": "capabilityperiod season",
    "year": "capabilityyear",
    "month": "deliverymonth obligationmonth billingmonth auctionmonth",
    "first_month": _START,
    "last_month": _END,
    "zone": "loadzone",
    "district": "transmissiondistrict td utility transmissionowner to ldc edc",
    "area": "locality capacityzone",
    "location": "locality capacityzone",
    "auction": "auctiontype",
    "hour": "hourbeginning",
    "participant": "marketparticipant",
    "name": "participantname companyname",
    "lse": "loadservingentity esco lsename",
    "from_lse": "losinglse losingesco losingsupplier oldlse previouslse from",
    "to_lse": "gaininglse gainingesco gainingsupplier newlse receivinglse winninglse upto",
    "side": "buysell bs buyorsell purchasesale direction",
    "price": _PRICE,
    "requirement_pct": "lcr irm irmlcr lcrirm locationalcapacityrequirement",
    "peak_load_mw": "peakloadforecast forecastpeak forecastpeakload",
    "growth_pct": "loadgrowth",
    "cleared_mw": "ucapcleared",
    "excess_mw": "awardedexcess",
    "scr": "resourceid",
    "rip": "aggregator responsibleinterfaceparty",
    "resource": "resourcename",
    "annual_pct": "rate interestrate annualrate",
}
_OF_KINDS = {
    "lse_load": {"load_mw": f"- {_TAG}", "lse": "company customer"},
    "load_shift": {"load_mw": f"{_QUANTITY} {_TAG}", "effective": "switchdate", "id": "switchid"},
    "requirement": {"ucap_mw": "ucaprequirement"},
    "certification": {"ucap_mw": _QUANTITY, "id": _TRADE, "month": "period capabilityperiod term"},
    "deal": {
        "ucap_mw": _QUANTITY,
        "id": _TRADE,
        "month": "period capabilityperiod term",
        "type": "dealtype tradetype auction auctiontype",
        "counterparty": "cpty counterpartyname",
    },
    "award": {
        "ucap_mw": f"{_QUANTITY} awarded",
        "month": "period capabilityperiod",
        "auction": "type",
        "participant": "company customer",
    },
    "auction_result": {"month": "period capabilityperiod", "auction": "type", "area": "location"},
    "offer": {"ucap_mw": f"{_QUANTITY} offered", "price": "offerprice"},
    "procurement": {"ucap_mw": _QUANTITY},
    "resource_rating": {
        "resource": "unit unitname generator generatorname plant",
        "eford": "aeford forcedoutagerate",
        "caf": "accreditationfactor capacityaccreditationfactor",
    },
    "portfolio": {
        "icap_kw": "declared declaredvalue icapsold",
        "ucap_kw": "ucapsold",
        "scr": "resource",
        "incremental_kw": "incrementalacl",
        "provisional": "provisionalacl",
    },
    "scr_zone_sale": {"ucap_mw": f"{_QUANTITY} sold ucapsold", "type": "auction auctiontype"},
    "scr_site": {"name": "sitename", "accounts": "account utilityaccount utilityaccounts"},
    "scr_event": {"type": "eventtype", "zones": "zone loadzone loadzones"},
    "scr_peak_hour": {"zones": "zone loadzone loadzones"},
    "shortfall": {"mw": "shortfall"},
    "adjustment": {"reason": "description memo", "participant": "company customer"},
    "payment": {"participant": "company customer"},
    "remittance": {
        "id": "reference ref bankreference bankref wirereference wireref fedreference fedref transactionid",
        "participant": "company customer payer remitter originator originatorbeneficiary",
        "date": "valuedate paymentdate datereceived postdate postingdate",
        "amount": "amountreceived amountpaid",
        "invoice": "invoiceno invoicenumber invoices invoiceref paymentdetails paymentdetailsobi obi",
    },
    "invoice": {
        "charge": "description chargetype chargename lineitem item",
        "month": "billingperiod",
        "participant": "customer company billto",
        "mw": "quantity qty volume ucap billed",
        "amount": "amountdue netamount billedamount chargeamount lineamount extendedamount",
    },
}
# Headings that stand for a column only where no other does.
FAINT = {("deal", "location"): ("zone", "loadzone"), ("invoice", "location"): ("zone", "loadzone")}
# Their names are unmistakable, so a heading counts even with no unit, which is then asked for.
_KNOWN_WITHOUT_UNIT = {("resource_rating", "dmnc_mw"), ("resource_rating", "cris_mw")}
# Headings that give a column between them, or in another form.
PARTS = {
    "year": "capabilityyear year",
    "start": _START,
    "end": _END,
    "debit": "debit debits debitamount dr charges",
    "credit": "credit credits creditamount cr",
}


def synonyms(kind: str, column: str) -> list[str]:
    listed = f"{_OF_COLUMNS.get(column, '')} {_OF_KINDS.get(kind, {}).get(column, '')}"
    return [word.strip("-") for word in listed.split()]


class Match(NamedTuple):
    """The column that a heading stands for."""

    column: str
    unit: str = ""  # as the heading names it
    rank: int = MAPPED  # of two headings for one column, the lower wins
    part: str = ""  # one of PARTS, where two headings give the column between them


def _stem(name: str) -> str:
    """Give a name's words as one, without a unit at the end."""
    parts = list(words(name))
    if parts and parts[-1] in _UNIT_WORDS:
        parts.pop()
    return "".join(parts)


def _with_units(stem: str, column: Column, rank: int, part: str = "") -> Iterator[tuple[str, Match]]:
    """Go through the spellings of a stem with each of its column's units, and with none."""
    for unit, power in SCALES[column.form.unit].items():
        # The column's own unit wins over one that must be converted.
        unit_rank = rank + 1 if power else rank
        for spelling in (stem + unit, unit + stem):
            yield spelling, Match(column.name, unit, unit_rank, part)
        if unit.startswith("usd") and unit != "usd":
            for spelling in (unit.removeprefix("usd"), unit.removesuffix("onth"), unit.removesuffix("month")):
                yield stem + spelling, Match(column.name, unit, rank + 1, part)
    if not stem:
        return
    if MEASURES.get(column.form.unit) == "power":
        yield stem, Match(column.name, UNSTATED, EVERYDAY + 2, part)
    elif column.form.unit:
        yield stem, Match(column.name, "", EVERYDAY + 2, part)
    else:
        yield stem, Match(column.name, "", EVERYDAY, part)


def _spellings(kind: Kind, column: Column) -> Iterator[tuple[str, Match]]:
    name = key(column.name)
    yield name, Match(column.name, rank=1)
    others = []
    if column.form.family in ("date", "time"):
        others += [f"{name}date", f"date{name}", f"{name}on", f"{name}time"]
    elif column.form in (forms.PARTICIPANT, forms.SCR, forms.ID):
        others.append(f"{name}id")
    for other in others:
        yield other, Match(column.name, rank=2)
    for unit, power in SCALES[column.form.unit].items():
        if not power:
            yield name + unit, Match(column.name, unit, 2)
    if column.form.unit:
        yield from _with_units(_stem(column.name), column, 2)
    if (kind.name, column.name) in _KNOWN_WITHOUT_UNIT:
        yield _stem(column.name), Match(column.name, rank=EVERYDAY)
    for synonym in synonyms(kind.name, column.name):
        yield from _with_units(synonym, column, EVERYDAY)
    for word in FAINT.get((kind.name, column.name), ()):
        yield word, Match(column.name, rank=EVERYDAY + 1)
    for part in _parts(kind, column):
        for synonym in PARTS[part].split():
            yield from _with_units(synonym, column, EVERYDAY, part)


def takes_terms(kind: Kind) -> bool:
    """Say whether a row with a start and an end can stand for a fact in each month between them."""
    if "month" not in kind.names or "start" in kind.names or "value" in kind.names:
        return False
    month = kind.column("month")
    return not month.optional and (month.key or month.form is forms.MONTHS)


def _parts(kind: Kind, column: Column) -> tuple[str, ...]:
    if column.name == "month" and takes_terms(kind):
        return ("start", "end")
    if kind is Requirement.kind and column.name == "period":
        return ("year",)
    if column.name == "amount":
        return ("debit", "credit")
    return ()


@cache
def vocabulary(kind: Kind) -> dict[str, Match]:
    """Give the best match for the key of every heading that a kind knows."""
    spellings: list[tuple[str, Match]] = []
    for column in kind.columns:
        spellings += _spellings(kind, column)
    if "id" in kind.names:
        for word in (key(kind.name), words(kind.name)[-1]):
            spellings.append((f"{word}id", Match("id", rank=2)))
    if "price" in kind.names:
        for unit in ("usdkwmonth", "usdmwmonth"):
            spellings.append((unit, Match("price", unit, EVERYDAY + 2)))
    # Of equal spellings the last stays, so the best rank goes last.
    return dict(sorted(spellings, key=lambda pair: -pair[1].rank))


def column_named(kind: Kind, name: str) -> str | None:
    return next((column for column in kind.names if key(column) == key(name)), None)


def unit_named(heading: str, column: Column) -> str:
    """Find the unit that a heading names, of those that the column can be given in."""
    scales = SCALES[column.form.unit]
    measure = MEASURES.get(column.form.unit, "")
    for unit in (*units_named(heading).get(measure, ()), *words(heading)):
        if unit in scales:
            return unit
    # It may be joined to the last word, as in loadMW.
    for unit in scales:
        if re.search(f"[a-z]({unit.upper()}|{unit.title()})$", heading):
            return unit
    return ""


def nearest(headings: Sequence[str], column: str) -> str | None:
    """Find, of headings that were not recognised, the one most likely meant for the column."""
    near = [" ".join(text[:LONGEST].split()) for text in headings if _resembles(text, column)]
    return max(near, key=lambda text: SequenceMatcher(None, key(text), key(column)).ratio(), default=None)


def _resembles(heading: str, column: str) -> bool:
    # The month of $/kW-month is no month.
    if "price" in units_named(heading):
        heading = without_units(heading)
    written = _stem(heading)
    stem = _stem(column)
    noun = [word for word in words(column) if word not in _UNIT_WORDS][-1:] or words(column)
    if noun[0] in words(heading):
        return True
    if not written or not stem:
        return False
    if written in (stem, words(column)[0]) or (len(stem) > 3 and written.startswith(stem)):
        return True
    if len(written) > 4 and stem.startswith(written):
        return True
    alike = SequenceMatcher(None, written, stem).ratio()
    return alike >= 0.8 or (alike >= 0.75 and sorted(written) == sorted(stem))
