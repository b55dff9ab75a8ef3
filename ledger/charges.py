"""Every charge that a statement can hold. Nothing about a charge is told from the spelling of its name."""

from typing import NamedTuple


class Charge(NamedTuple):
    name: str  # stored in issued lines, so it never changes
    section: str  # of the tariff; blank where the tariff has none
    plain_name: str  # for people, and short enough for a statement of 80 columns
    pooled: bool = False  # what is collected fills the pool of the line's location (5.14.3)
    bought_for_supplier: bool = False  # it pays for spot MW bought in a supplier's stead (5.14.2.1)
    covers_obligation: bool = False  # its MW are what an LSE still lacked, at the spot price
    names_auction: bool = False  # its ref is the auction in which the MW were traded
    is_rebate: bool = False  # its ref is the day of payment, to which its interest already runs
    measure: str = ""  # how `deficiencies` says that the shortfall was measured
    invoice_wordings: tuple[str, ...] = ()  # what `reconcile` takes for it, besides its name


# Reports give charges in this order, so a new one goes last.
_TABLE = (
    Charge("auction_purchase", "5.11.2", "Bought at auction", names_auction=True),
    Charge("auction_sale", "5.11.2, 5.14.1.1", "Sold at auction", names_auction=True),
    Charge("spot_purchase", "5.14.1.1", "Spot auction purchase", covers_obligation=True),
    Charge(
        "supplemental_fee",
        "5.14.1.3",
        "Supplemental supply fee",
        pooled=True,
        covers_obligation=True,
        invoice_wordings=("supplemental fee", "supplemental supply fee"),
    ),
    Charge(
        "load_shift",
        "5.11.3",
        "Load that changed LSE",
        invoice_wordings=(
            "load shift",
            "load shifts",
            "load shifting",
            "load shift true up",
            "customer switching",
        ),
    ),
    Charge("load_shift_rebate", "5.11.3", "Rebate on shifted load"),
    Charge(
        "shortfall_purchase",
        "5.14.2.1",
        "Shortfall bought at spot",
        bought_for_supplier=True,
        measure="supplier",
    ),
    Charge("deficiency", "5.14.2.1", "Supplier shortfall", bought_for_supplier=True, measure="supplier"),
    Charge("retro_deficiency", "5.14.2.1", "Shortfall found later", pooled=True, measure="supplier"),
    Charge("external_deficiency", "5.14.2.2", "External shortfall", pooled=True, measure="external"),
    Charge("scr_deficiency", "5.14.2.3", "SCR shortfall", pooled=True, measure="SCRs summed"),
    Charge("portfolio_deficiency", "5.14.2.3.4", "RIP portfolio shortfall", pooled=True, measure="portfolio"),
    Charge("procurement", "5.14.1.3", "Sold after the auction"),
    Charge("rebate", "5.14.3.2", "Rebate of unspent pool", is_rebate=True),
    Charge("rebate_interest", "5.14.3.2", "Interest on a rebate", is_rebate=True),
    Charge("adjustment", "", "Manual adjustment"),
    Charge("energy_recovery", "5.14.2.3", "Energy pay recovered"),
    Charge("resettlement_interest", "", "Interest on resettling"),
)
CHARGES = {charge.name: charge for charge in _TABLE}

# No statement holds it: it stands for a deal's private price, in estimates and the journal.
BILATERAL = "bilateral"

PLAIN_NAMES = {charge.name: charge.plain_name for charge in _TABLE} | {BILATERAL: "Bilateral trade"}
POOLED = frozenset(charge.name for charge in _TABLE if charge.pooled)
BOUGHT_FOR_SUPPLIERS = frozenset(charge.name for charge in _TABLE if charge.bought_for_supplier)
COVERING_OBLIGATIONS = frozenset(charge.name for charge in _TABLE if charge.covers_obligation)
IN_AUCTIONS = frozenset(charge.name for charge in _TABLE if charge.names_auction)
REBATES = frozenset(charge.name for charge in _TABLE if charge.is_rebate)


def section_of(charge: str) -> str:
    """Give the tariff section of a charge that a rule is making a line of."""
    if charge not in CHARGES:
        raise LookupError(f"a rule makes a line of '{charge}', which has no row in ledger/charges.py")
    return CHARGES[charge].section
