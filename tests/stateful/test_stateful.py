"""A short run of tests/stateful. `python -m tests.stateful` is the long one, whose moves come in any order.

So few steps would not reach everything by chance. Each life is given its moves, and the seed draws all the
rest: facts, months, options, days and keys.
"""

from collections import Counter

from tests.stateful import moves
from tests.stateful.beginnings import Beginning
from tests.stateful.life import live
from tests.stateful.reach import missed

SEED = 0
LIVES = {
    Beginning("whole-market", release=None): """
        resettle_with_interest correct_a_rate set_finality void_an_adjustment end_strict record_exchange
        record_auction close correct_a_rebate
    """,
    Beginning("one-company", release=None): """
        set_when_interest_is_due resettle_all resettle_with_interest correct_deals replace_deals
        correct_customers replace_customers record_meter correct_an_input import_without_correct
    """,
    Beginning("whole-market", release=1): """
        void_an_adjustment resettle_all_with_interest upgrade take_an_upgrade_back record_lcr
        record_curve_update
    """,
    Beginning("one-company", release=1): """
        bill correct_with_carry amend_a_dispute reply_to_a_dispute uphold_with_other_facts
        void_what_a_month_needs record_what_a_month_lacks void_with_carry resettle start_two_person
    """,
    Beginning("whole-market", release=2): """
        approve reject correct_an_amount approve end_two_person approve dispute_an_auction record_published
    """,
    Beginning("one-company", release=2): """
        withdraw end_two_person approve deny void_an_adjustment dispute_for_a_retraction uphold set_a_reading
        open_a_dispute
    """,
}


OF_THE_BOOKS = """
    post_an_accrual bill remit post correct_deals close cancel_an_invoice post
    void_a_remittance bill_elsewhere
"""


def test_the_properties_hold_after_every_kind_of_write():
    reached = Counter()
    for beginning, names in [*LIVES.items(), (Beginning("one-company", release=None), OF_THE_BOOKS)]:
        reached += live(SEED, beginning, [getattr(moves, name) for name in names.split()])
    assert missed(reached) == []
