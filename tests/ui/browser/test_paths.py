"""The Paths page on a small projector."""

from playwright.sync_api import expect

CUT_OFF = """chart => {
  const frame = chart.querySelector("svg.marks").getBoundingClientRect();
  return [...chart.querySelectorAll("svg.marks text")].filter(text => {
    const box = text.getBoundingClientRect();
    const outside = box.left < frame.left - 1 || box.right > frame.right + 1;
    return box.width && (outside || box.bottom > innerHeight);
  }).map(text => text.textContent);
}"""
CLIPPED = """cells => cells.filter(cell => {
  const text = document.createRange();
  text.selectNodeContents(cell);
  const frame = cell.closest("[data-testid=stTable]").getBoundingClientRect();
  const limit = Math.min(cell.getBoundingClientRect().right, frame.right);
  return text.getBoundingClientRect().right > limit + 1;
}).map(cell => cell.textContent)"""


def test_no_view_cuts_off_a_name_or_a_legend_and_a_chart_zooms(app):
    app.page.set_viewport_size({"width": 1024, "height": 768})
    app.open("paths?sample=hitters&delta=200").see("Solved in")
    charts = app.page.get_by_test_id("stVegaLiteChart")
    for view, text in (
        ("Variables by size", "positive"),
        ("Residual correlations", "others"),
        ("Model size", "optimal"),
        ("Coefficients", "standardised coefficient"),
    ):
        app.page.get_by_text(view, exact=True).first.click()
        expect(charts.first).to_contain_text(text)
        app.settle()
        assert [name for chart in charts.all() for name in chart.evaluate(CUT_OFF)] == []

    ticks = charts.first.locator(".role-axis-label").first
    before = ticks.text_content()
    charts.first.hover()
    app.page.keyboard.down("Control")
    app.page.mouse.wheel(0, -900)
    expect(ticks).not_to_have_text(before)


def test_no_table_clips_a_long_number(app):
    app.page.set_viewport_size({"width": 1024, "height": 768})
    app.open("paths?sample=diabetes").click("Solver")
    app.fill("Box", 5_024_000).page.keyboard.press("Escape")
    cells = app.page.get_by_test_id("stTable").locator("td")
    expect(cells.filter(has_text="5,024,000").first).to_be_visible()
    assert cells.evaluate_all(CLIPPED) == []
