"""What an error says of a public figure that is missing: where it is posted, and whether it ships."""

from ledger.errors import SettlementError
from ledger.kinds import Fact
from ledger.messages import Call, Message

_WHERE = {
    "auction_result": "NYISO posts auction results on its ICAP auction pages, and in the ICAP "
    "Market Report on nyiso.com",
    "requirement": "NYISO posts peak loads, the IRM and LCRs, derating factors and UCAP requirements on the "
    "Installed Capacity Market pages of nyiso.com",
    "interest_rate": "FERC posts its rates on ferc.gov, under Interest Calculation: Rates and Methodology",
}


def ships(cls: type[Fact], month: str, columns: tuple[str, ...] = (), **key: str) -> bool:
    """Say whether `published` has one of these columns, or else any, for a fact with this much of its key."""
    from ledger.published.figures import published_figures

    for figure in published_figures((month, month)):
        is_wanted_column = not columns or figure.column in columns
        if figure.kind is cls.kind and is_wanted_column and key.items() <= figure.named.items():
            return True
    return False


def not_recorded(
    cause: str, cls: type[Fact], month: str, columns: tuple[str, ...] = (), /, asked: str = "", **key: str
) -> SettlementError:
    """Make the error for a public figure that is missing, with hints on where to get it.

    `asked` is the MONTHS to give to `published`, where that is more than the one month.
    """
    hints = [_WHERE[cls.kind.name]]
    if ships(cls, month, columns, **key):
        record = Call("record_published", asked or month)
        hints.append(Message("published_figure", "some or all of these ship with the product: run ", record))
    return SettlementError(Message("missing_fact", cause, hints=hints))
