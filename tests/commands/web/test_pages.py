import re
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from threading import Barrier, Event
from urllib.parse import parse_qs, urlsplit

import pytest

from commands.web.pages import tables
from commands.web.pages.auctions import supply_steps
from commands.web.pages.charts import over_months
from ledger.store.cache import Cache
from tests.commands.web.visits import links_in, rows_in, visitor, words_in
from tests.desk import expected_lines

ODD = '../<i>a&b #1?x="y" %41\'é'


def crawl(client, start):
    """One address of each shape that the links lead to, with its answer."""
    waiting, shapes = [start], set()
    while waiting:
        address = waiting.pop(0)
        path, query = urlsplit(address).path, parse_qs(urlsplit(address).query)
        shape = (path, query.get("format", [""])[0], *sorted(query))
        elsewhen = "as_of" in query and not path.startswith("/api")
        if shape in shapes or not path or elsewhen or re.search("2021-0[578]|summer|xlsx", address):
            continue
        shapes.add(shape)
        answer = client.get(address, follow_redirects=False)
        yield address, answer
        if "html" in answer.headers.get("content-type", ""):
            waiting += links_in(answer)


def test_every_link_works_follows_the_ledger_and_keeps_users_text_as_text(june):
    cell = '"' + ODD.replace('"', '""') + '"'
    june.record(
        participant=f"participant,name\n{cell},{cell}",
        adjustment=f"id,month,participant,amount,reason\n{cell},2021-06,{cell},5,{cell}",
    )
    june.run("close 2021-06 --date 2021-06-30 --reason", ODD, "--actor", ODD)
    change = f"id,month,participant,amount,reason\n{cell},2021-06,{cell},{{}},{cell}"
    june.run("dispute open", ODD, june.files(adjustment=change.format(7)), "--reason", ODD, "--by", ODD)
    june.record(adjustment=change.format(6))
    visited = dict(crawl(visitor(june.ledger), "/"))
    for address, answer in visited.items():
        assert answer.status_code == 200, address
        assert "default-src 'none'" in answer.headers["content-security-policy"]
        if address.startswith("/api"):
            assert re.fullmatch(
                r'attachment; filename="[a-z0-9-]+-5\.csv"', answer.headers["content-disposition"]
            )
        else:
            assert not re.search(r"<i>|<script|<style|\sstyle=|https?://", answer.text), address
            for link in links_in(answer):
                asks_for_the_past = address.startswith("/log?batch=") and link.startswith("/?as_of=")
                assert ("as_of=" in link) == (link.startswith("/api") or asks_for_the_past), (address, link)
            assert (
                answer.text.count("<table")
                <= answer.text.count("format=csv")
                == answer.text.count("format=xlsx")
            )
    showing = {urlsplit(address).path for address, answer in visited.items() if ODD in words_in(answer)}
    assert showing >= {"/participant", "/dispute", "/history/adjustment", "/invoices/2021-06", "/log"}


def test_a_long_table_is_paged_with_totals_of_the_whole(site, monkeypatch):
    monkeypatch.setattr(tables, "ROWS_A_PAGE", 4)
    expected = expected_lines("worked-june")[1, "2021-06"]
    city = sum(Decimal(amount) for key, amount in expected.items() if key.startswith("CITY"))
    pages = [site.get(f"/statements/2021-06?as_of=1&page={n}") for n in range(1, -(-len(expected) // 4) + 1)]
    lines = [link for page in pages for link in links_in(page) if "location=" in link]
    assert len(set(lines)) == len(lines) == len(expected)
    assert f"CITY {city:,}" in words_in(pages[0])
    assert f"All pages {sum(map(Decimal, expected.values())):,}" in words_in(pages[1])


def test_a_download_holds_the_rows_that_the_filters_show(site):
    page = site.get("/statements/2021-06?version=1&charge=spot_purchase&q=nyc+2,200,000")
    (download,) = [link for link in links_in(page) if "format=csv" in link]
    assert [(r["participant"], r["amount"]) for r in rows_in(site.get(download))] == [("CITY", "2200000.00")]


def test_a_statement_says_how_it_stands_to_the_issued_versions(site):
    said = {
        "as_of=4": "no change since version 2",
        "as_of=6": "These lines differ from version 2",
        "version=1": "Version 2 has since taken the place of this one",
    }
    for query in said:
        words = words_in(site.get(f"/statements/2021-06?{query}"))
        assert [q for q, text in said.items() if text in words] == [query]


def test_a_month_that_lacks_inputs_names_them_and_keeps_its_tabs(site):
    for path in ("/statements/2021-07", "/obligations/2021-11"):
        answer = site.get(path)
        assert (answer.status_code, "is recorded for" in answer.text, ">Pools</a>" in answer.text) == (
            409,
            True,
            True,
        )


def test_the_auction_page_marks_the_clearing_point(site):
    # G-J takes all 380 MW, and NYC has its price: 13.28 / 0.9 x (465.75 - 380) / (465.75 - 405).
    page = site.get("/auctions/2021-06").text
    assert "Recorded: 280.000 MW at $20.00" in page
    assert page.count("Cleared: 380.000 MW at $20.83") == 2


def test_what_an_inner_area_bought_dearer_starts_the_outer_areas_offers():
    def offer(mw, price, award):
        return {"offer_mw": Decimal(mw), "offer_price": Decimal(price), "award_mw": Decimal(award)}

    steps = supply_steps({"price": 5, "start_mw": 100}, [offer(30, 9, 20), offer(50, 2, 50)])
    assert steps == [(120, 2), (170, 2), (170, 9), (180, 9)]


def test_a_chart_starts_at_zero_and_breaks_where_a_month_is_missing():
    values = {"2021-05": Decimal(10), "2021-06": Decimal(5), "2021-08": Decimal(0)}
    chart = over_months("T", [("NYC", "", values)])
    assert [[point[:2] for point in run] for run in chart.series[0].runs] == [
        [(12.5, 0), (37.5, 50)],
        [(87.5, 100)],
    ]
    assert (chart.up[0], chart.up[-1]) == ((100, "0"), (0, "10"))


def test_the_cache_drops_the_least_recently_used_and_keeps_no_failure():
    cache = Cache(4, len)
    for key in "abac":
        cache.get(key, lambda: "xx")
    assert [cache.get(key, lambda: "") for key in "abc"] == ["xx", "", "xx"]
    with pytest.raises(ZeroDivisionError):
        cache.get("d", lambda: 1 / 0)
    assert cache.get("d", lambda: "y") == "y"


def test_threads_that_want_one_result_work_it_out_once():
    cache, together, runs = Cache(1), Barrier(4), []

    def work():
        runs.append(1)
        Event().wait(0.05)
        return "result"

    def ask(_):
        together.wait()
        return cache.get("key", work)

    with ThreadPoolExecutor(4) as pool:
        assert (list(pool.map(ask, range(4))), runs) == (["result"] * 4, [1])
