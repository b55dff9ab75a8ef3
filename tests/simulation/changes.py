"""Drawing corrections and retractions. `s` is the market's sketch, and `past` the changes drawn so far."""

from contextlib import suppress

from tests.model.book import key_of
from tests.model.dates import add_days
from tests.model.random_history import corrected, draw_change, one_of, voided
from tests.model.sketch import LSES
from tests.simulation.facts import Refused


def one_change(s, months, today, past):
    month = s.choice(months)
    report = one_of(s, "lse_load")
    shift = {
        "id": f"SHIFT-{s.randint(1, 4)}",
        "effective": s.choice((s.day(month), add_days(f"{report['month']}-01", -40))),
        "reported": s.maybe(s.day(month), 0.3),
        "district": report["district"],
        "zone": report["zone"],
        "from_lse": report["lse"],
        "to_lse": s.maybe(s.choice([n for n in LSES if n.lower() != report["lse"].lower()]), 0.8),
        "load_mw": s.figure(0.1, 3, 3),
    }
    change = s.choice(
        (
            *(draw_change(s, month, today) for _ in range(5)),
            ("record", "load_shift", shift),
            corrected(s, "load_shift", {}, load_mw=s.figure(0.1, 3, 3)),
            voided(s, "load_shift"),
            corrected(s, "scr_enrollment", {}, acl_kw=s.randint(2000, 3500)),
            corrected(s, "scr_verification", {}, verified_acl_kw=s.randint(100, 3000)),
            corrected(s, "adjustment", {}, month=month),
            # As it stands, or once stood.
            s.choice(past or [None]),
        )
    )
    return change and (*change[:2], {column: str(value) for column, value in change[2].items()})


def draw_changes(s, facts, months, today, past, actions, most):
    """(changes, whether to carry them), after which the months still settle."""
    for _ in range(50):
        drawn = [
            c
            for _ in range(s.randint(1, most))
            if (c := one_change(s, months, today, past)) and c[0] in actions
        ]
        changes = list({(kind, key_of(kind, row)): (do, kind, row) for do, kind, row in drawn}.values())
        carry = any(kind == "load_shift" for _, kind, _ in changes) and s.chance(0.7)
        with suppress(Refused):
            if changes and not facts.after(changes, carry).settles(months):
                continue
        if changes:
            past.extend(changes)
            return changes, carry
    return [("void", "adjustment", {"id": "NONE"})], False
