"""A company's own names for things. They move no amount."""

from ledger import forms as f
from ledger.charges import BILATERAL, CHARGES
from ledger.kinds import Fact, Subject, column, fact

SUBJECT = Subject("A company's own names", place=110)

ANY_CHARGE = "any"
# The other side of an entry: what is billed, what is accrued, and what is owed to a deal's other party.
BILLED = "billed"
ACCRUED = "accrued"
COUNTERPARTY = "counterparty"


@fact("charge_name", "")
class ChargeName(Fact):
    """The invoice's name for a charge, for `reconcile`. One name may cover several charges, and several
    names one."""

    invoice_charge: str = column(f.ID, "ICAP Spot Market", key=True)
    charge: str = column(f.choice(*CHARGES), "spot_purchase", key=True)


@fact("gl_account", "")
class GlAccount(Fact):
    """The account of your own chart that `journal` posts a charge to. `any` covers the charges with no row.
    `billed`, `accrued` and `counterparty` are the other side of an issued version, an accrual and a
    bilateral deal."""

    charge: str = column(
        f.choice(*CHARGES, BILATERAL, ANY_CHARGE, BILLED, ACCRUED, COUNTERPARTY), "spot_purchase", key=True
    )
    location: str | None = column(f.LOCATION, "", "Only at this location", key=True)
    participant: str | None = column(f.PARTICIPANT, "", "Only for this participant", key=True)
    account: str = column(f.ID, "5110 Capacity purchases")
