"""What a teacher prepares: a theme, and charts for slides."""

from xml.etree import ElementTree


def test_the_theme_survives_a_link_and_a_chart_saves_as_svg(app):
    def background():
        return app.page.locator(".stApp").evaluate("app => getComputedStyle(app).backgroundColor")

    def choose(theme):
        app.page.get_by_test_id("stMainMenuButton").click()
        app.page.get_by_role("menuitemradio", name=theme).click()
        app.settle()

    app.open("lessons")
    light = background()
    choose("Dark")
    try:
        app.open("")
        assert background() != light
        chart = app.page.get_by_test_id("stVegaLiteChart").filter(has_text="ℓ0: the Discrete")
        chart.hover()
        frame = app.page.get_by_test_id("stFullScreenFrame").filter(has=chart)
        with app.page.expect_download() as download:
            frame.get_by_role("button", name="Download as SVG").click()
        assert "bmi" in ElementTree.parse(download.value.path()).getroot().itertext()
    finally:
        choose("Light")
