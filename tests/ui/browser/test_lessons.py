import re

from playwright.sync_api import expect


def test_a_clicker_steps_through_a_linked_lesson_on_a_cold_server(new_tab, cold_server):
    app = new_tab(cold_server).open("lessons?lesson=proof&step=9")
    page, conclusion = app.page, app.page.locator(".st-key-conclusion")
    expect(page.get_by_test_id("stTopNavLink").filter(has_text="Live solve")).to_be_visible()
    expect(page.locator("[data-testid=stVegaLiteChart] svg.marks").first).to_be_visible()
    for key, text in [
        ("PageDown", "the smallest model has 3 variables"),
        ("ArrowRight", "proves that 10 variables are needed"),
        ("PageUp", "the smallest model has 3 variables"),
        ("ArrowDown", "proves that 10 variables are needed"),
    ]:
        page.keyboard.press(key)
        expect(conclusion).to_contain_text(text)
        app.settle()

    # A text box keeps every key, and a slider its arrows.
    page.evaluate("document.body.appendChild(document.createElement('input')).focus()")
    page.keyboard.press("PageDown")
    slider = page.get_by_role("slider", name="Box M")
    slider.press("ArrowRight")
    expect(page).to_have_url(re.compile(r"lesson=box&step=1&box=2\.5$"))
    app.settle()
    slider.press("PageDown")
    expect(conclusion).to_contain_text("A box of 4 is wide enough")
    expect(page).to_have_url(re.compile(r"lesson=box&step=2$"))
