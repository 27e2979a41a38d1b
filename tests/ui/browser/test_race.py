import re


def test_a_race_its_file_and_its_heuristics(app):
    app.open("race?example=does-not-pay").click("Start the race")
    app.see(re.compile(r"and run \d closed its gap in .* s\. The runs assume different things"))
    app.see(re.compile(r"assuming every standardised .* and the standardised .* add up to"))

    app.click("Your own run").select("Formulation", "SOS-1").click("Add run")
    app.see("HiGHS has no SOS-1")
    app.select("Formulation", "Big-M").select("Bounds", "From LPs").click("Add run")
    app.see(re.compile("run 3 closed its gap", re.IGNORECASE))
    app.page.reload()
    app.see("3. ℓ0 on HiGHS, Big-M")

    app.click("Your own run").click("Make the file").see("Download big_m.lp")
    with app.page.expect_download() as download:
        app.click("Download big_m.lp")
    assert "Subject To" in download.value.path().read_text(encoding="ascii")
    app.page.keyboard.press("Escape")

    app.page.get_by_text("Heuristics", exact=True).click()
    app.click("Run all three")
    app.see(re.compile(r"The optimum \(dashed\) has 5 variables: Algorithm 1 .*, Algorithm 3 "))
    assert app.page.get_by_test_id("stVegaLiteChart").count() == 5
