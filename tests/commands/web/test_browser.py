"""The main paths in Chromium, against `icap-ledger serve` on a free loopback port."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.commands.web.screens import CUT_OFF, follow, link, next_page, press
from tests.commands.web.servers import serving
from tests.commands.web.visits import token_for

PAGES = [
    *(
        "",
        "statements/2021-06",
        "explanations/2021-06?participant=CITY",
        "diffs/2021-06",
        "obligations/2021-06",
    ),
    *("deficiencies/2021-06", "rebates/2021-06", "auctions/2021-06", "participant?participant=CITY"),
    *(
        "invoices/2021-11?participant=CITY",
        "dispute?id=D-1",
        "facts",
        "history/load_shift?key=LS-1",
        "log?batch=1",
        *(
            "months/2021-06",
            "disputes",
            "facts/lse_load",
            "estimate?participant=CITY",
            "published?months=2021-06",
        ),
    ),
]


@pytest.fixture(scope="module")
def home(browser, story):
    with serving(story.ledger) as address:
        yield address


def test_from_the_months_to_an_amount_its_facts_and_their_history(page, home):
    page.goto(home)
    expect(page.get_by_role("row", name="2021-06")).to_contain_text("stale")
    follow(page, "2021-06")
    page.get_by_label("Participant").select_option("CITY")
    page.get_by_label("Search").fill("shift")
    press(page, "Show")
    expect(page.locator("tbody tr:not(.sum)")).to_have_count(2)
    with page.expect_download() as download:
        link(page, "CSV").click()
    assert len(Path(download.value.path()).read_text().splitlines()) == 3
    with next_page(page):
        page.locator("tr", has_text="load_shift").first.get_by_role("link").click()
    follow(page, "load_shift LS-1")
    expect(page.get_by_role("row", name="recorded 2021-06-16")).to_contain_text("load_shift.csv")


def test_by_keyboard_alone_to_an_earlier_batch_and_into_a_step(page, home):
    page.goto(f"{home}explanations/2021-06?participant=CITY")
    expect(page.locator(".tree > details > summary", has_text="rebate NYC").first).to_be_visible()
    for _ in range(8):
        page.keyboard.press("Tab")
    with next_page(page):
        page.keyboard.type("1\n")
    assert page.url.endswith("as_of=1")
    expect(page.locator(".tree > details > summary", has_text="rebate")).to_have_count(0)
    fact = page.locator("details", has_text="pending shift LS-1").last
    expect(link(fact, "load_shift LS-1")).to_have_count(0)
    fact.locator("summary").press("Enter")
    expect(link(fact, "load_shift LS-1")).to_be_visible()


def test_two_versions_a_dispute_and_printed_statements(page, home):
    page.goto(f"{home}diffs/2021-06")
    page.get_by_label("From").first.select_option("v1")
    press(page, "Show")
    expect(page.get_by_role("row", name="retro_deficiency")).to_contain_text(
        "141,000.00 141,000.00 shortfall SF-1", use_inner_text=True
    )
    follow(page, "Disputes")
    follow(page, "D-1")
    follow(page, "METRO")
    follow(page, "2021-11")
    page.emulate_media(media="print")
    expect(page.get_by_text("Net credit to METRO")).to_be_visible()
    expect(page.get_by_role("banner")).to_be_hidden()


def test_every_page_fits_a_phone_follows_the_dark_and_loads_nothing_foreign(page, home):
    loaded = []
    page.on("request", lambda request: loaded.append(request.url))
    page.set_viewport_size({"width": 360, "height": 700})
    page.emulate_media(color_scheme="dark")
    for path in PAGES:
        with next_page(page):
            assert page.goto(home + path).status == 200
        assert page.evaluate(CUT_OFF) == [], path
        expect(page.locator(".known")).to_contain_text("As known at batch 6")
    expect(page.locator("body")).to_have_css("color-scheme", "dark")
    assert [url for url in loaded if not url.startswith(home)] == []


def test_a_participant_signs_in_until_its_token_is_revoked(page, june):
    token = token_for(june, "ISLAND")
    with serving(june.ledger) as home:
        page.goto(f"{home}statements/2021-06?as_of=1")
        page.get_by_label("Token").fill(token)
        press(page, "Sign in")
        expect(page.get_by_role("rowheader")).to_have_text(["ISLAND"])
        assert page.url == f"{home}statements/2021-06?as_of=1"
        june.run("token revoke ISLAND")
        page.reload()
        expect(page.get_by_role("heading")).to_have_text("Sign in")
