from decimal import ROUND_HALF_UP, Decimal, localcontext
from fractions import Fraction
from functools import partial

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from ledger.exact import Q, cents, in_cents, plain, rounded, to_decimal


@given(
    st.integers(-(10**15), 10**15), st.sampled_from([1, 3, 7, 200, 2000, 2_000_000, 10**9]), st.integers(0, 9)
)
@example(1, 200, 2)
@example(-1, 200, 2)
@example(-1, 2000, 2)
def test_rounding_agrees_with_the_decimal_module(top, bottom, places):
    def expected(places):
        with localcontext(prec=60):
            # Adding zero takes the sign off a negative zero.
            return (Decimal(top) / bottom).quantize(Decimal(10) ** -places, ROUND_HALF_UP) + 0

    value = Q(top, bottom)
    assert to_decimal(value, places) == expected(places)
    assert rounded(value, places) == Q(*expected(places).as_integer_ratio())
    assert plain(value, places, places) == format(expected(places), "f")
    assert type(cents(value)) is type(rounded(value, places)) is Q
    assert cents(value) == Q(*expected(2).as_integer_ratio())
    assert in_cents(value) == in_cents(cents(value)) == format(expected(2), "f")


@pytest.mark.parametrize("rounding", [cents, plain, partial(to_decimal, places=2)])
def test_a_float_is_refused(rounding):
    with pytest.raises(TypeError, match="not an exact figure"):
        rounding(1.005)


@pytest.mark.parametrize("places", [2, 9])
def test_any_exact_number_is_taken(places):
    assert plain(3, places) == "3"
    assert plain(Fraction(-1, 4), places) == "-0.25"
