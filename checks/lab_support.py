"""A lab on a free loopback port, and a visitor in Chromium."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys

from playwright.sync_api import expect, sync_playwright

PATIENCE = 120_000  # ms
LAPTOP, TABLET = {"width": 1366, "height": 768}, {"width": 820, "height": 1180}
expect.set_options(timeout=PATIENCE)
# Voilà lays a page out by script, some frames after the window changes. Until then the page is off centre.
_EDGES_ONCE_LAID_OUT = """width => {
    const [page, ...columns] = [".am-page", ".am-side", ".am-main"].map(
        each => document.querySelector(each)?.getBoundingClientRect());
    const ready = columns.every(Boolean) && Math.abs(page.left + page.right - width) < 30;
    return ready && columns.flatMap(each => [each.left, each.right]);
}"""


@contextlib.contextmanager
def lab(*arguments, command=(sys.executable, "-m", "aplysia_models"), **options):
    """Gives the printed address and the process."""
    words = [*map(str, command), "lab", *map(str, arguments), "--port", "0", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, **options) as server:
        try:
            found = re.search(r"http://\S+", next((line for line in server.stdout if "http" in line), ""))
            assert found, "the lab printed no address"
            yield found[0], server
        finally:
            server.send_signal(signal.SIGTERM)
            try:
                server.wait(60)
            finally:
                server.kill()


@contextlib.contextmanager
def chromium():
    """$CHROMIUM, or the one on PATH, or else Playwright's own."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path, args=["--disable-quic", "--disable-background-networking"]
        )
        try:
            yield browser
        finally:
            browser.close()


class Visitor:
    def __init__(self, browser, address, size=LAPTOP):
        self.page = browser.new_context(viewport=size).new_page()
        self.page.set_default_timeout(PATIENCE)
        self.address, self.requests, self.errors = address.partition("?")[0], [], []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", lambda line: "Content Security" in line.text and self.errors.append(line.text))
        self.response = self.page.goto(address)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.page.goto("about:blank")  # as a closed tab does, it tells the server
        self.page.context.close()

    @contextlib.contextmanager
    def answered(self):
        """Waits until the panel has dealt with what is done inside."""
        status = self.page.locator(".am-panel [data-answers]")
        before = int(status.get_attribute("data-answers"))
        yield
        expect(status).to_have_attribute("data-answers", str(before + 1))

    def open(self, words):
        menu = self.page.get_by_label("Page", exact=True)
        menu.select_option(label=menu.locator("option", has_text=words).inner_text())

    def press(self, words):
        with self.answered():
            self.page.get_by_role("button", name=words, exact=True).click()

    def tab(self, words):
        self.page.get_by_role("tab", name=words).click()

    def tick(self, words):
        with self.answered():
            self.page.get_by_role("checkbox", name=words).click()

    def choose(self, words, choice):
        self.page.get_by_label(words, exact=True).select_option(label=choice)

    def type_into_slider(self, words, value):
        readout = self.page.locator(".am-knob", has_text=words).locator(".widget-readout")
        readout.fill(str(value))
        readout.press("Enter")

    def rows(self):
        rows = self.page.locator(".am-table tbody tr")
        return rows.evaluate_all("rows => rows.map(row => [...row.cells].map(cell => cell.innerText))")

    def edges_at(self, size):
        """Resizes the window, and gives the left and right edges of the panel's two columns."""
        self.page.set_viewport_size(size)
        return self.page.wait_for_function(_EDGES_ONCE_LAID_OUT, arg=size["width"]).json_value()

    def fetched_from_elsewhere(self):
        return [each for each in self.requests if not each.startswith((self.address, "data:", "blob:"))]

    def download(self, words, folder):
        with self.page.expect_download() as started:
            self.page.get_by_role("link", name=words, exact=True).click()
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path
