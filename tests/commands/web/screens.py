"""Working the pages in Chromium. With ICAP_LEDGER_SCREENSHOTS=FOLDER, each look leaves two pictures there."""

import os
from pathlib import Path

from playwright.sync_api import expect

PATIENCE = 60_000  # milliseconds; slow work passes through its progress page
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


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()
    settled(page)


def choose(page, files, label="Choose files"):
    """The page's script sends them at once."""
    page.wait_for_load_state()
    with page.expect_navigation():
        page.get_by_label(label).set_input_files(files)
    settled(page)


def settled(page):
    expect(page.locator("main:not(:has(.working))")).to_be_visible(timeout=PATIENCE)
    page.wait_for_load_state()


def says(page, words):
    expect(page.locator("main")).to_contain_text(words, use_inner_text=True)


def look(page, name):
    """Nothing is cut off, on a phone or at a desk."""
    page.wait_for_load_state()
    for width in (375, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        if folder := os.environ.get("ICAP_LEDGER_SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{name}-{width}.png"), full_page=True)
        assert page.evaluate(CUT_OFF) == [], (name, width)
