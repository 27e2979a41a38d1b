"""One server and one browser for all browser tests, and a fresh tab for each test."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")

ROOT = Path(__file__).parents[3]
PATIENCE = 120_000
"""Milliseconds. Long enough for the first compilation on a busy machine."""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """With `-n`, one worker takes all of these tests, and they share its server and browser."""
    for item in items:
        if item.path.parent == Path(__file__).parent:
            item.add_marker(pytest.mark.xdist_group("browser"))


class Server:
    def __init__(self, process, port, log):
        self.process = psutil.Process(process.pid)
        self.url = f"http://localhost:{port}"
        self.log = log


@contextmanager
def serve(folder, gurobi=True):
    """Run `streamlit run app.py` on a free port. Its temporary files go to `folder / "tmp"`."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    hide = "" if gurobi else "sys.modules['gurobipy'] = None; "
    launch = f"import sys; {hide}from streamlit.web.cli import main; main()"
    options = ["run", "app.py", f"--server.port={port}", "--server.headless=true"]
    log, scratch = folder / "server.log", folder / "tmp"
    scratch.mkdir()
    with log.open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-c", launch, *options],
            cwd=ROOT,
            env=os.environ | {"TMPDIR": str(scratch)},
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        wait_for_port(port, process, log)
        yield Server(process, port, log)
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(15)
        process.kill()


def wait_for_port(port, process, log):
    deadline = time.monotonic() + PATIENCE / 1000
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), socket.create_connection(("localhost", port), timeout=1):
            return
        time.sleep(0.1)
    pytest.fail(f"The server did not start:\n{log.read_text(encoding='utf-8')}")


class App:
    """A browser tab on the app. `page` is Playwright's."""

    def __init__(self, page, server):
        self.page = page
        self.server = server

    def open(self, path=""):
        """Load a page by its URL. The tab keeps its data, as on a reload."""
        self.page.goto(f"{self.server.url}/{path}")
        self.page.locator("h1, [data-testid=stException]").first.wait_for()
        return self.settle()

    def go(self, title):
        """Click a page in the menu."""
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()
        playwright.expect(self.page).to_have_title(f"{title} · ddsviz")
        return self.settle()

    def settle(self):
        """Wait for the script to finish, and fail if the page shows a traceback."""
        self.page.wait_for_timeout(150)
        self.page.locator("[data-test-script-state=notRunning]").wait_for()
        crashes = self.page.get_by_test_id("stException")
        assert not crashes.count(), crashes.first.inner_text()
        return self

    def see(self, text):
        """Wait for a text or a compiled pattern, and return its locator."""
        found = self.page.get_by_text(text).filter(visible=True).first
        found.or_(self.page.get_by_test_id("stException")).first.wait_for()
        self.settle()
        return found

    def click(self, name):
        self.page.get_by_role("button", name=name).filter(visible=True).first.click()
        return self.settle()

    def fill(self, label, value):
        box = self.page.get_by_label(label, exact=True).and_(self.page.locator("input")).first
        box.fill(str(value))
        box.press("Enter")
        return self.settle()

    def select(self, label, option):
        """Pick an option of a select box."""
        box = self.page.get_by_test_id("stSelectbox").filter(has_text=label).first
        # A scroll closes the list, so it must be over before the click.
        box.scroll_into_view_if_needed()
        self.settle()
        box.get_by_role("combobox").click()
        self.page.get_by_role("option", name=option).first.click()
        return self.settle()


@pytest.fixture(scope="session")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    with playwright.sync_playwright() as driver:
        if path is None and not Path(driver.chromium.executable_path).exists():
            pytest.skip("No browser: install Chromium, or run `playwright install chromium`")
        playwright.expect.set_options(timeout=PATIENCE)
        chromium = driver.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def cold_server(browser, tmp_path):
    """A server that has drawn no page yet."""
    with serve(tmp_path) as running:
        yield running


@pytest.fixture
def server_without_gurobi(browser, tmp_path):
    with serve(tmp_path, gurobi=False) as running:
        yield running


@pytest.fixture(scope="session")
def window(browser):
    """One context, so that the browser fetches and compiles Streamlit's scripts once."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE)
    return context


@pytest.fixture
def new_tab(window):
    """Opens independent tabs: `new_tab(server)`."""
    pages = []

    def open_tab(server):
        pages.append(window.new_page())
        return App(pages[-1], server)

    yield open_tab
    for page in pages:
        # A closed tab's runs go on for a while, and would slow the next test.
        with suppress(playwright.Error):
            for button in page.get_by_role("button", name="Stop", disabled=False).all():
                button.click(timeout=1000)
        page.close()


@pytest.fixture
def app(new_tab, server):
    return new_tab(server)
