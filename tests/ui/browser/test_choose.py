import io
import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import ddsviz

TARGET = "<script>alert(1)</script>"


def survey():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(90, 4)), columns=["=1+1", "$x$", "**a**", "noise"])
    frame["<script>"] = rng.choice(["Ayr", "Bath"], 90, p=[0.6, 0.4])
    signal = frame.iloc[:, :3].sum(axis=1) + 3 * (frame["<script>"] == "Bath")
    frame[TARGET] = signal + 0.1 * rng.normal(size=90)
    frame.loc[::5, "noise"] = np.nan
    return frame.round(3)


def upload(place, name, contents):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": contents}
    place.locator("input[type=file]").set_input_files(file)


def open_tab(app, name):
    app.page.get_by_role("tab", name=name).click()
    app.settle()


def download(app, name, folder):
    with app.page.expect_download() as started:
        app.page.get_by_role("button", name=name).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def test_from_a_semicolon_file_to_a_report_and_back(app, new_tab, server, tmp_path):
    frame = survey()
    app.open("data")
    app.page.get_by_text("Upload", exact=True).first.click()
    upload(app.page, "survey.csv", frame.to_csv(sep=";", decimal=",", index=False).encode())
    app.see("90 rows and 5 predictors")

    app.go("Choose a model")
    app.see("The one-standard-error rule picks 4 variables for ℓ0 polished")
    app.see("Optimal: these variables can hold")
    app.see(f"Actual {TARGET}")
    app.select("Chosen by", "Extended BIC")
    summary = app.see("Extended BIC picks 4 variables").inner_text()
    open_tab(app, "What else would do?")
    app.click("Test each variable")
    verdicts = app.see("Of the variables in this model").inner_text()
    shown = app.page.get_by_test_id("stTable").locator("td").all_inner_texts()
    assert {"=1+1", "$x$", "**a**"} <= {text.strip() for text in shown}

    open_tab(app, "Take it away")
    report, saved = download(app, "Report", tmp_path), download(app, "Saved analysis", tmp_path)
    names = pd.read_csv(download(app, "Coefficients", tmp_path))["variable"].tolist()
    assert names == ["(intercept)", "'=1+1", "$x$", "**a**", "<script>=Bath"]

    other = new_tab(server).open("choose")
    other.see("rule picks 5 variables")
    other.click("Open saved")
    upload(other.page.get_by_test_id("stPopoverBody"), "cut.ddsviz", saved.read_bytes()[:-50])
    other.see("This saved analysis is damaged")
    upload(other.page.get_by_test_id("stPopoverBody"), saved.name, saved.read_bytes())
    other.see("Reopened from a saved analysis")
    other.page.keyboard.press("Escape")
    other.see(summary)
    other.see(re.compile(r"survey.*csv · 90 × 5"))
    expect(other.page.get_by_text("The settings have changed")).to_have_count(0)
    open_tab(other, "What else would do?")
    other.see(verdicts)

    open_tab(other, "Predict")
    other.see("The model uses: =1+1, $x$, **a** and <script>")
    new = frame[frame["<script>"] == "Bath"].iloc[:, [4, 2, 1, 0]]
    upload(other.page.get_by_role("tabpanel"), "new.csv", new.to_csv(index=False).encode())
    other.see(f"Predicted {len(new)} rows")
    predicted = pd.read_csv(io.BytesIO(download(other, "Predictions", tmp_path).read_bytes()))
    analysis = ddsviz.load_analysis(saved)
    expected = analysis.model.predict(analysis.dataset.X)[new.index]
    np.testing.assert_allclose(predicted[f"predicted {TARGET}"], expected)

    page, events = other.page, []
    page.goto("about:blank")
    page.on("request", lambda request: events.append(request.url))
    page.on("dialog", lambda dialog: events.append(dialog.message))
    page.on("pageerror", lambda error: events.append(error.message))
    page.goto(report.as_uri())
    expect(page.locator(".chart.js-plotly-plot")).to_have_count(5)
    for name in ("=1+1", "$x$", "**a**", "<script>=Bath"):
        assert name in page.locator("td").all_text_contents()
        assert name in page.locator(".annotation-text").all_text_contents()
    assert summary.startswith(page.get_by_text("Extended BIC picks").inner_text())
    assert events == [report.as_uri()]

    app.go("Data")
    for source, text in (("Sample", "still use survey"), ("Upload", "90 rows and 5 predictors")):
        app.page.get_by_text(source, exact=True).first.click()
        app.see(text)
    app.go("Choose a model").see(summary)
