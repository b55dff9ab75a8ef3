from tests.commands.web.visits import token_for, visitor


def test_the_page_remarks_on_a_result_off_its_curve_to_everyone(june):
    # 21.28 / 0.9 x (339.84 - 280) / 51.84 is $27.29, and $20 is on record.
    for token in (token_for(june), token_for(june, "CITY")):
        with visitor(june.ledger, token) as site:
            assert "where it gives $27.29" in site.get("/auctions/2021-06").text
