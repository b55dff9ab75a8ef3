"""Sharing an amount in proportion, so that the cents add up."""

from collections.abc import Sequence

from ledger.exact import Q


def share_cents(cents: int, weights: Sequence[int] | Sequence[Q]) -> list[int]:
    """Share whole cents by weights, which must not all be zero.

    The spare cents go to the largest remainders, and between equals to the first. A credit is shared as
    the mirror of a charge.
    """
    if cents < 0:
        return [-share for share in share_cents(-cents, weights)]
    whole = sum(weights)
    shares = []
    remainders = []
    for weight in weights:
        share, remainder = divmod(cents * weight, whole)
        shares.append(int(share))
        remainders.append(remainder)
    largest_first = sorted(range(len(shares)), key=remainders.__getitem__, reverse=True)
    for index in largest_first[: cents - sum(shares)]:
        shares[index] += 1
    return shares
