"""From the innermost area outward: what a target still lacks is found at the area's own location."""

from collections.abc import Callable, Mapping

from ledger.areas import Area
from ledger.editions import Difference
from projections.month import Month
from projections.trace import Audience, Step, Term, rule, sum_of

_LACKING = "{target} - held {held} - found inside {inside}"
# An obligation, less those of the areas directly inside.
LAYER = rule("5.14.1.1", "MW", "{obligation} - inner areas {inner}")

Held = Callable[[Area], list[Step]]


def spot_mw(
    month: Month, obligations: Mapping[Area, Step], held: Held, name: str, audience: Audience
) -> dict[Area, Step]:
    """Give the MW that the spot auction buys at each location, to meet the obligations (5.14.1.1).

    A negative layer is credited, whatever is held.
    """
    floors = {}
    if month.edition.has(Difference.NEGATIVE_LAYERS):
        floors = _negative_layers(month, obligations, audience)
    return _cascade(month, obligations, held, audience, floors=floors, name=name, section="5.14.1.1")


def _negative_layers(month: Month, obligations: Mapping[Area, Step], audience: Audience) -> dict[Area, Step]:
    """Find the areas whose obligation is less than those of the areas directly inside."""
    layers = {}
    for area, obligation in obligations.items():
        children = month.areas.children[area]
        inner = sum_of([obligations[child] for child in children if child in obligations])
        if inner.value > obligation.value:
            label = f"negative layer at {area.location}"
            layers[area] = LAYER(label, audience, inner.parts, obligation=obligation, inner=inner)
    return layers


def fee_mw(
    month: Month, requirements: Mapping[Area, Step], held: Held, audience: Audience
) -> dict[Area, Step]:
    """Give the MW that bear the fee at each location: the requirement that is still unmet (5.14.1.3)."""
    return _cascade(month, requirements, held, audience, floors={}, name="fee MW", section="5.14.1.3")


def _cascade(
    month: Month,
    targets: Mapping[Area, Step],
    held: Held,
    audience: Audience,
    *,
    floors: Mapping[Area, Step],
    name: str,
    section: str,
) -> dict[Area, Step]:
    """Give what each area's target still lacks, and no less than its floor, or else zero."""
    lacking = rule(section, "MW", f"max(0, {_LACKING})")
    found: dict[Area, Step] = {}
    for area in month.areas.inner_first:
        if area in targets:
            holdings = held(area)
            inside = [found[inner] for inner in month.areas.within(area) if inner in found]
            terms: dict[str, Term] = {
                "target": targets[area],
                "held": sum_of(holdings),
                "inside": sum_of(inside),
            }
            label = f"{name} at {area.location}"
            basis = holdings + inside
            if area in floors:
                credited = rule(section, "MW", f"max({{layer}}, {_LACKING})")
                found[area] = credited(label, audience, basis, layer=floors[area], **terms)
            else:
                found[area] = lacking(label, audience, basis, **terms)
    return found
