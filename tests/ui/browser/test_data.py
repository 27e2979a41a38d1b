import re

MESSY = "Survey\n<script>;=1+1;$x$;**a**\n" + "".join(
    f"{'red' if i % 3 else 'blue'};{i * i % 7},5;{i % 5};{3 * (i % 5) + i % 2}\n" for i in range(30)
)


def choose_source(app, name):
    app.page.get_by_text(name, exact=True).first.click()
    app.settle()


def upload(app, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    app.page.locator("input[type=file]").set_input_files(file)


def test_an_upload_is_shown_corrected_and_kept(app):
    app.open("data")
    choose_source(app, "Upload")
    upload(app, "bad.csv", "a,b\n1,2\n3,4,5\n6,7\n")
    app.see("Row 3 has 3 fields")
    app.see("Until you choose data")

    upload(app, "messy.csv", MESSY)
    app.see("separated by semicolons, numbers like 1.234,5, header in row 2")
    app.see("30 rows and 3 predictors")
    app.see("$x$ has the strongest correlation with **a**")
    app.see("'blue' in '<script>'")
    assert app.page.locator(".ytick text").all_text_contents() == [
        "**a** · 0",
        "<script>=red · 1",
        "=1+1 · 2",
        "$x$ · 3",
    ]

    app.select("Response", "$x$")
    app.see("for the response $x$")
    app.page.get_by_text("Correct the reading").click()
    app.fill("Footer rows to skip", 5)
    app.see("25 rows and 3 predictors")

    app.open("data")
    app.see("25 rows and 3 predictors")
    app.see("for the response $x$")
    app.go("Error bounds")
    app.see(re.compile(r"messy.*csv · 25 × 3"))


def test_samples_generators_and_pasted_cells(app):
    app.open("data")
    app.page.get_by_text("Gaps, rare labels").click()
    app.page.get_by_text("Add squares").click()
    app.see("442 rows and 19 predictors")
    app.select("Sample", "Hitters")
    app.see("263 rows and 19 predictors")

    choose_source(app, "Generate")
    app.fill("Columns p", 10_000)
    app.see("20 strongest of 10,000 predictors")
    app.fill("Columns p", 5)
    app.see("do not fit in p = 5 columns")
    assert not app.page.locator(".js-plotly-plot").count()

    choose_source(app, "Paste")
    app.page.locator("textarea").fill("dose\tgain\n1,5\t2\n2,5\t5\n4\t6\n")
    app.page.locator("textarea").blur()
    app.see("3 rows and 1 predictor")


def test_a_suspected_code_is_accepted_with_one_click(app):
    rows = "".join(f"{9 if i == 4 else i % 2},{20 + i * i % 11},{i % 7}\n" for i in range(30))
    app.open("data")
    choose_source(app, "Upload")
    # The padding makes it a file that is read in the background.
    upload(app, "survey.csv", "smoker,age,y\n" + rows + (" " * 100_000 + "\n") * 21)
    app.see("'9' stands far from the other values of 'smoker'")
    app.click("Count 9 as missing there")
    app.see("29 rows and 2 predictors")
    app.see("smoker = 9")
