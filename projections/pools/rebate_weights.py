"""The proportions in which a pool is rebated (5.14.3.2)."""

from collections.abc import Callable, Mapping

from ledger.areas import Area
from ledger.errors import SettlementError
from ledger.messages import Message
from projections.load.shares import Shares
from projections.once import once
from projections.trace import CONFIDENTIAL, PUBLIC, Audience, Step, Term, rule, summed


class Weights:
    def __init__(self, shares: Callable[[], Shares]) -> None:
        self.shares = shares  # a pool that pays no rebate must not ask for loads

    @once
    def of_pool(self, area: Area) -> dict[str, Step]:
        """A Locality's pool goes by share of the Locality; Rest of State's by the requirement left there."""
        shares = self.shares()
        if shares.month.own is None:
            shares.base(area)
        if area.inside is not None:
            return shares.of_area(area)
        every = {a: shares.of_area(a) for a in (area, *shares.month.areas.children[area])}
        return {
            lse: self._rest_of_state(area, lse, (lse,), {a: of[lse] for a, of in every.items() if lse in of})
            for lse in every[area]
        }

    @once
    def whole(self, area: Area) -> Step:
        weights = list(self.of_pool(area).values())
        label = f"all weights in the {area.location} pool"
        whole = summed(label, weights, weights[0].unit, CONFIDENTIAL, "5.14.3.2")
        if not whole.value:
            raise SettlementError(
                Message(
                    "conflicting_facts",
                    f"no LSE has any weight in the {area.location} pool: check the requirements",
                )
            )
        return whole

    def of_one_mw(self, area: Area, zone_area: Area) -> Step:
        """The weight, in the area's pool, of one MW of load at the location of `zone_area`."""
        if area.inside is not None:
            return self._share_of_one_mw(area)
        outermost = self.shares().month.areas.around(zone_area)[-2:]
        return self._rest_of_state(area, "one MW", PUBLIC, {a: self._share_of_one_mw(a) for a in outermost})

    def _share_of_one_mw(self, area: Area) -> Step:
        return rule("5.11.1", "", "1 / {base}")(
            f"share of one MW in {area.name}", PUBLIC, base=self.shares().base(area)
        )

    def _rest_of_state(self, root: Area, whose: str, audience: Audience, shares: Mapping[Area, Step]) -> Step:
        """5.14.3.2 (iv): the share of NYCA's ICAP requirement, less that of the areas directly inside."""
        icap = self.shares().requirements.icap
        terms, products = dict[str, Term](), []
        for number, area in enumerate([root, *(area for area in shares if area is not root)]):
            terms |= {f"share_{number}": shares[area], f"icap_{number}": icap(area)}
            products.append(f"{{share_{number}}} x {{icap_{number}}}")
        weight = rule("5.14.3.2", "MW", f"max(0, {' - '.join(products)})")
        return weight(f"{root.location} weight of {whose}", audience, **terms)
