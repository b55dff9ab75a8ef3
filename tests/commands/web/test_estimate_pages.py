import re

import pytest

from tests.commands.web.visits import everything_in, rows_in, token_for, visitor, words_in
from tests.desk import Desk


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("estimates")).steps("worked-june", 1)
    desk.record(
        certification="id,month,seller,buyer,location,ucap_mw,resource,price\n"
        "C-9,2021-06,GEN,ISLAND,LI,2,SOUND-1,77.31\nC-9,2021-07,GEN,ISLAND,LI,2,SOUND-1,77.31"
    )
    return desk


def test_the_chart_has_a_bar_for_each_month_and_part(market):
    with visitor(market.ledger, token_for(market)) as site:
        page = site.get("/estimate?participant=ISLAND")
        explained = words_in(site.get("/estimate/2021-07?participant=ISLAND"))
    notes = re.findall(r"<rect [^>]*><title>(.*?):", page.text)
    assert notes[:4] == [
        "ISO, estimated, 2021-05",
        "Bilateral, 2021-06",
        "ISO, actual, 2021-06",
        "Bilateral, 2021-07",
    ]
    assert notes[-1] == "ISO, estimated, 2022-04"
    assert "Bilateral, 2021-06: 154,620.00" in page.text  # 2 MW x 1,000 x 77.31
    assert "assumed LI spot price the spot auction of 2021-06, the latest" in explained


def test_costs_have_the_deals_beside_the_isos_amount(market):
    with visitor(market.ledger, token_for(market, "ISLAND", "GEN")) as site:
        (bought,), (sold,) = (
            [
                row
                for row in rows_in(site.get(f"/api/v1/costs?participant={who}"))
                if row["month"] == "2021-06"
            ]
            for who in ("ISLAND", "GEN")
        )
        statement = everything_in(site.get("/api/v1/statements/2021-06"))
    assert (bought["bilateral"], sold["bilateral"]) == ("154620.00", "-154620.00")
    assert int(bought["with_bilateral"].replace(".", "")) - int(bought["amount"].replace(".", "")) == 15462000
    assert "bilateral" not in statement


def test_a_third_party_never_sees_the_price(market):
    paths = [f"/api/v1/estimates/2021-summer{table}" for table in ("", "/costs", "/unhedged", "/assumptions")]
    paths += ["/estimate", "/estimate/2021-07", "/participant", "/api/v1/costs"]
    with visitor(market.ledger, token_for(market, "CITY")) as site:
        for path in paths:
            own, other = (site.get(f"{path}?participant={who}") for who in ("CITY", "ISLAND"))
            assert (own.status_code, other.status_code) == (200, 404)
            assert not re.search(r"77\.31\b|154,?620|C-9|ISLAND", everything_in(own))
