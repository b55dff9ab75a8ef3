import os
import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from commands.web.views import slow_work
from tests.commands.web import world
from tests.commands.web.every_write import Ledgers
from tests.commands.web.screens import PATIENCE
from tests.commands.web.visits import visitor
from tests.desk import Desk


@pytest.fixture(scope="package", autouse=True)
def _own_cache(tmp_path_factory):
    """For the ledgers below, which are built before any one test's environment is set."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ICAP_LEDGER_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setattr(slow_work, "PATIENCE_SECONDS", 600)  # a busy machine must not get half a page
        yield


@pytest.fixture(scope="package")
def story(tmp_path_factory):
    """worked-june: imported (1), closed (2), findings (3), resettled (4), a dispute (5), and stale (6)."""
    desk = Desk(tmp_path_factory.mktemp("story")).steps("worked-june", 1)
    desk.run("close 2021-06 --date 2021-07-08")
    desk.steps("worked-june", 2).run("resettle 2021-06 --date 2021-11-05")
    desk.run("dispute open D-1 --by METRO --reason 'Began on 21 June'", world.JUNE / "step-3")
    desk.record(
        adjustment="id,month,participant,amount,reason\nA-1,2021-06,ISLAND,-250,Metering error",
        offer="id,month,supplier,location,resource,ucap_mw,price\n"
        "O-1,2021-06,GEN,NYC,HARBOR-1,180,2\nO-2,2021-06,PEAKER,NYC,LATE-1,100,15",
    )
    return desk


@pytest.fixture(scope="package")
def site(story):
    with visitor(story.ledger) as client:
        yield client


OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="package")
def browser():
    names = [os.environ.get("ICAP_LEDGER_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, filter(None, names))), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("the browser tests need Chromium: put it on PATH, or name it in ICAP_LEDGER_CHROMIUM")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def new_page(browser):
    """Opens a page with cookies of its own. A script's error or a breach of the policy fails the test."""
    breaches = []

    def open_page(**options):
        context = contexts.enter_context(browser.new_context(**options))
        context.set_default_timeout(PATIENCE)
        page = context.new_page()
        page.on("console", lambda m: "Content Security Policy" in m.text and breaches.append(m.text))
        page.on("pageerror", breaches.append)
        return page

    with ExitStack() as contexts:
        yield open_page
    assert breaches == []


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture(scope="package")
def ledgers(tmp_path_factory):
    return Ledgers(tmp_path_factory.mktemp("ledgers"))
