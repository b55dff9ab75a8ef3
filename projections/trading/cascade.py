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
    """5.14.1.1: the spot auction buys the obligation. A negative layer is credited, whatever is held."""
    floors = {}
    for area in obligations if month.edition.has(Difference.NEGATIVE_LAYERS) else ():
        inner = sum_of([obligations[child] for child in month.areas.children[area] if child in obligations])
        if inner.value > obligations[area].value:
            label = f"negative layer at {area.location}"
            floors[area] = LAYER(label, audience, inner.parts, obligation=obligations[area], inner=inner)
    return _cascade(month, obligations, held, floors, name, audience, "5.14.1.1")


def fee_mw(
    month: Month, requirements: Mapping[Area, Step], held: Held, audience: Audience
) -> dict[Area, Step]:
    """5.14.1.3: the fee is on the requirement that is still unmet."""
    return _cascade(month, requirements, held, {}, "fee MW", audience, "5.14.1.3")


def _cascade(
    month: Month,
    targets: Mapping[Area, Step],
    held: Held,
    floors: Mapping[Area, Step],
    name: str,
    audience: Audience,
    section: str,
) -> dict[Area, Step]:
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
            label, basis = f"{name} at {area.location}", holdings + inside
            if area in floors:
                credited = rule(section, "MW", f"max({{layer}}, {_LACKING})")
                found[area] = credited(label, audience, basis, layer=floors[area], **terms)
            else:
                found[area] = lacking(label, audience, basis, **terms)
    return found
