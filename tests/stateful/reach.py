"""What a run has to reach. One that missed any of these would prove little."""

from tests.stateful.moves import MOVES

# A move counts once its write has been recorded, and not while it waits or if it changed nothing.
TO_REACH = {
    *(move.__name__ for move in MOVES),
    "a write that changes nothing",
    "a proposal",
    "an approval of dollars",
    "a preview of dollars: open",
    "a preview of dollars: to_resettle",
    "a preview of dollars: issued",
    "a preview of dollars: invoiced",
    "a preview of dollars: bilateral",
    "a pending dispute upheld on a copy",
    "a key sent again",
    "a key sent again later",
    "stale, edition 1",
    "stale, edition 2",
    "stale, edition 3",
    "stale by interest alone",
    "--all, with 0 stale",
    "--all, with 1 stale",
    "a final month refused",
    "interest that sums to zero",
    "invoices, and more to bill",
    "posted entries, and drafts",
    "books closed, with cash",
    "an accrued month that was closed later",
    "an estimate",
    "asked again: statement",
    "asked again: status",
    "asked again: journal",
    "asked again: disputes",
    "a refusal",
    "--all, with 2 stale",
    "a ruling on a stale month",
    "a final month refused its interest",
}


def missed(reached):
    return sorted(name for name in TO_REACH if not reached[name])
