"""A company's own names for things. They move no amount."""

from ledger import forms as f
from ledger.charges import BILATERAL, CHARGES
from ledger.kinds import Fact, Subject, column, fact

SUBJECT = Subject("A company's own names", place=110)

ANY_CHARGE = "any"
# The other side of an entry: what is billed or accrued, what is owed to a deal's other party, and cash.
BILLED = "billed"
ACCRUED = "accrued"
COUNTERPARTY = "counterparty"
BANK = "cash"
SIDES = (BILLED, ACCRUED, COUNTERPARTY, BANK)


@fact("charge_name", "")
class ChargeName(Fact):
    """The invoice's name for a charge, for `reconcile`. One name may cover several charges, and several
    names one."""

    invoice_charge: str = column(f.ID, "ICAP Spot Market", key=True)
    charge: str = column(f.choice(*CHARGES), "spot_purchase", key=True)


@fact("gl_account", "")
class GlAccount(Fact):
    """The account of your own chart that `journal` posts a charge to. `any` covers the charges with no row.
    `billed`, `accrued`, `counterparty` and `cash` are the other side of an issued version, an accrual, a
    bilateral deal and a remittance. An entry that is posted keeps its accounts."""

    charge: str = column(f.choice(*CHARGES, BILATERAL, ANY_CHARGE, *SIDES), "spot_purchase", key=True)
    location: str | None = column(f.LOCATION, "", "Only at this location", key=True)
    participant: str | None = column(f.PARTICIPANT, "", "Only for this participant", key=True)
    account: str = column(f.ID, "5110 Capacity purchases")
