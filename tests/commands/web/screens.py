"""Working the pages in Chromium. With ICAP_LEDGER_SCREENSHOTS=FOLDER, each look leaves two pictures there."""

import os
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

PATIENCE = 120_000  # milliseconds, for any one outcome on a busy machine
# Whatever makes the page or a table scroll sideways, and each figure that is not whole on the screen.
CUT_OFF = """() => {
  const width = document.documentElement.clientWidth;
  const scrolls = [document.documentElement, ...document.querySelectorAll(".scroll")]
    .filter((box) => box.scrollWidth > box.clientWidth);
  const cut = [...document.querySelectorAll("td.figure, .value, .due")].filter((cell) => {
    const box = cell.getBoundingClientRect();
    return box.left < 0 || box.right > width + 0.5 || cell.scrollWidth > Math.ceil(box.width) + 1;
  });
  return [...scrolls, ...cut].map((found) => found.textContent.trim().slice(0, 80));
}"""


def link(page, name):
    return page.get_by_role("link", name=name, exact=True).first


@contextmanager
def next_page(page):
    """Wait until the block has led to a new page, which has loaded and shows no work in progress.

    It waits for no navigation, since a second click or a progress page's refresh may abort one.
    """
    page.evaluate("() => document.documentElement.setAttribute('data-left', '')")
    yield
    arrived = page.locator("html:not([data-left]) main:not(:has(.working))")
    expect(arrived).to_be_visible()
    page.wait_for_load_state()


def follow(page, name):
    with next_page(page):
        link(page, name).click()


def press(page, name):
    with next_page(page):
        page.get_by_role("button", name=name, exact=True).click()


def choose(page, files, label="Choose files"):
    """The page's script sends them at once."""
    with next_page(page):
        page.get_by_label(label).set_input_files(files)


def says(page, words):
    expect(page.locator("main")).to_contain_text(words, use_inner_text=True)


def look(page, name):
    """Nothing is cut off, on a phone or at a desk."""
    for width in (375, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        expect(page.locator("html")).to_have_js_property("clientWidth", width)
        if folder := os.environ.get("ICAP_LEDGER_SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{name}-{width}.png"), full_page=True)
        assert page.evaluate(CUT_OFF) == [], (name, width)
