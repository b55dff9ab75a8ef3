"""The market's everyday headings for each column, without their units, case and punctuation."""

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
    "deal": {"ucap_mw": _QUANTITY, "id": _TRADE, "month": "period capabilityperiod term"}
    | {"type": "dealtype tradetype auction auctiontype", "counterparty": "cpty counterpartyname"},
    "award": {"ucap_mw": f"{_QUANTITY} awarded", "month": "period capabilityperiod", "auction": "type"}
    | {"participant": "company customer"},
    "auction_result": {"month": "period capabilityperiod", "auction": "type", "area": "location"},
    "offer": {"ucap_mw": f"{_QUANTITY} offered", "price": "offerprice"},
    "procurement": {"ucap_mw": _QUANTITY},
    "portfolio": {"icap_kw": "declared declaredvalue icapsold", "ucap_kw": "ucapsold", "scr": "resource"}
    | {"incremental_kw": "incrementalacl", "provisional": "provisionalacl"},
    "scr_site": {"name": "sitename", "accounts": "account utilityaccount utilityaccounts"},
    "scr_event": {"type": "eventtype", "zones": "zone loadzone loadzones"},
    "scr_peak_hour": {"zones": "zone loadzone loadzones"},
    "shortfall": {"mw": "shortfall"},
    "adjustment": {"reason": "description memo", "participant": "company customer"},
    "payment": {"participant": "company customer"},
    "invoice": {"charge": "description chargetype chargename lineitem item", "month": "billingperiod"}
    | {"participant": "customer company billto", "mw": "quantity qty volume ucap billed"}
    | {"amount": "amountdue netamount billedamount chargeamount lineamount extendedamount"},
}
# Headings that stand for a column only where no other does.
FAINT = {("deal", "location"): ("zone", "loadzone"), ("invoice", "location"): ("zone", "loadzone")}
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
