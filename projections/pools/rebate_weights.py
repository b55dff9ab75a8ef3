"""The proportions in which a pool is rebated (5.14.3.2)."""

from collections.abc import Callable, Mapping

from ledger.areas import Area
from ledger.errors import SettlementError
from ledger.messages import Message
from projections.load.shares import Shares
from projections.once import once
from projections.trace import CONFIDENTIAL, PUBLIC, Audience, Step, Term, rule, summed

SHARE_OF_ONE_MW = rule("5.11.1", "", "1 / {base}")


class Weights:
    def __init__(self, shares: Callable[[], Shares]) -> None:
        self.shares = shares  # a pool that pays no rebate must not ask for loads

    @once
    def of_pool(self, area: Area) -> dict[str, Step]:
        """Give each LSE's weight in an area's pool.

        A Locality's pool goes by share of the Locality; Rest of State's by the requirement left
        there.
        """
        shares = self.shares()
        if shares.month.own is None:
            shares.base(area)  # refuses an area with no load
        if area.inside is not None:
            return shares.of_area(area)
        areas = (area, *shares.month.areas.children[area])
        shares_in = {each: shares.of_area(each) for each in areas}
        weights = {}
        for lse in shares_in[area]:
            own_shares = {each: shares_in[each][lse] for each in areas if lse in shares_in[each]}
            weights[lse] = self._rest_of_state(area, lse, (lse,), own_shares)
        return weights

    @once
    def whole(self, area: Area) -> Step:
        weights = list(self.of_pool(area).values())
        label = f"all weights in the {area.location} pool"
        whole = summed(label, weights, weights[0].unit, CONFIDENTIAL, "5.14.3.2")
        if not whole.value:
            cause = f"no LSE has any weight in the {area.location} pool: check the requirements"
            raise SettlementError(Message("conflicting_facts", cause))
        return whole

    def of_one_mw(self, area: Area, zone_area: Area) -> Step:
        """Give the weight, in the area's pool, of one MW of load at the location of `zone_area`."""
        if area.inside is not None:
            return self._share_of_one_mw(area)
        outermost = self.shares().month.areas.around(zone_area)[-2:]
        shares = {each: self._share_of_one_mw(each) for each in outermost}
        return self._rest_of_state(area, "one MW", PUBLIC, shares)

    def _share_of_one_mw(self, area: Area) -> Step:
        label = f"share of one MW in {area.name}"
        return SHARE_OF_ONE_MW(label, PUBLIC, base=self.shares().base(area))

    def _rest_of_state(self, root: Area, whose: str, audience: Audience, shares: Mapping[Area, Step]) -> Step:
        """Give the share of NYCA's ICAP requirement, less that of the areas directly inside.

        This is the weight of 5.14.3.2 (iv).
        """
        icap = self.shares().requirements.icap
        inner_areas = [area for area in shares if area is not root]
        terms: dict[str, Term] = {}
        products = []
        for number, area in enumerate([root, *inner_areas]):
            terms[f"share_{number}"] = shares[area]
            terms[f"icap_{number}"] = icap(area)
            products.append(f"{{share_{number}}} x {{icap_{number}}}")
        weight = rule("5.14.3.2", "MW", f"max(0, {' - '.join(products)})")
        return weight(f"{root.location} weight of {whose}", audience, **terms)
