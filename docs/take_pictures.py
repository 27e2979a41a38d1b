"""Follow the tutorial in a browser, and save its pictures and the README's in docs/images.

Run `python -m docs.take_pictures` in the project's folder. It prints the text of each page, against
which the tutorial's figures can be checked.
"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.ui.browser.conftest import PATIENCE, ROOT, App, serve
from tests.ui.browser.test_choose import open_tab, upload

WIDTH, HEIGHT = 1200, 1700
"""High enough that no page scrolls."""


def save(app: App, name: str, height: int, tab: bool = False) -> None:
    """The top of the page, or with `tab` the part from its tabs down."""
    app.page.mouse.move(0, 0)
    app.page.wait_for_timeout(2000)
    tabs = app.page.get_by_role("tablist").bounding_box() if tab else None
    clip = {"x": 0, "y": tabs["y"] if tabs else 0, "width": WIDTH, "height": height}
    app.page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png", clip=clip)
    shown = app.page.get_by_role("tabpanel") if tab else app.page.get_by_test_id("stMain")
    print(f"== {name}", *shown.locator("p").all_inner_texts(), sep=" | ")


def readme(app: App) -> None:
    app.open("paths").see("Solved in")
    save(app, "paths", 672)


def tutorial(app: App) -> None:
    page, file = app.page, ROOT / "sample_data" / "hitters.csv"
    app.open("data")
    page.get_by_text("Upload", exact=True).first.click()
    upload(page, file.name, file.read_bytes())
    app.see("for the response")
    save(app, "tutorial-data", 945)

    app.click("Salary is skewed").select("Test set", "A random share")
    page.get_by_text("Gaps, rare labels, transforms and products").click()
    page.wait_for_timeout(1000)  # A list closes while its surroundings still move.
    page.get_by_role("combobox", name="Logarithm of", exact=True).click()
    page.keyboard.type("Years")
    page.get_by_role("option", name="Years").click()
    expect(page.get_by_test_id("stPlotlyChart")).to_contain_text("log(Years)")
    page.keyboard.press("Escape")

    app.go("Paths").see("Solved in")
    app.fill("δ / δ_max", 0.15)
    save(app, "tutorial-paths", 672)

    app.go("Choose a model").see("The one-standard-error rule picks")
    save(app, "tutorial-choose", 705)

    open_tab(app, "How sure is it?")
    app.click("Resample").see("chose again in 50 resamples")
    save(app, "tutorial-sure", 600, tab=True)

    open_tab(app, "What else would do?")
    app.click("Test each variable").click("List them")
    expect(page.get_by_role("button", name="Stop", disabled=False)).to_have_count(0)
    save(app, "tutorial-else", 435, tab=True)

    open_tab(app, "How it fits")
    app.click("Score the 66 test rows").see("On the 66 test rows")
    save(app, "tutorial-test", 460, tab=True)


def main() -> None:
    expect.set_options(timeout=PATIENCE)
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(Path(folder), gurobi=False) as server,
        sync_playwright() as driver,
    ):
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        for follow in (readme, tutorial):
            page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT})
            page.set_default_timeout(PATIENCE)
            follow(App(page, server))


if __name__ == "__main__":
    main()
