"""The whole job, from a file to scored predictions.

The Ames data may not be passed on, so a made-up table of houses stands in. To use the real ones,
set DDSVIZ_AMES to the path of their CSV file.
"""

import io
import os
import re

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

import ddsviz
from tests.tables import houses, patients
from tests.ui.browser.test_choose import download, open_tab, upload


def as_text(source):
    return pd.read_csv(source, dtype=str, na_filter=False)


def load(app, name, frame):
    app.open("data")
    app.page.get_by_text("Upload", exact=True).first.click()
    upload(app.page, name, frame.to_csv(index=False).encode())
    app.see("for the response")


def predict(app, rows, folder):
    open_tab(app, "Predict")
    upload(app.page.get_by_role("tabpanel"), "new.csv", rows.to_csv(index=False).encode())
    said = app.see(f"On the {len(rows)} new rows").inner_text()
    return said, as_text(download(app, "Predictions", folder))


def test_house_prices_from_upload_to_scored_predictions(app, new_tab, server, tmp_path):
    sales = as_text(os.environ.get("DDSVIZ_AMES") or io.StringIO(houses().to_csv(index=False)))
    new, known = sales.iloc[-40:], sales.iloc[:-40]
    held = round(len(known) / 4)
    load(app, "sales.csv", known)
    app.click("SalePrice is skewed: fit its logarithm")
    app.see("The logarithm of 'SalePrice' is fitted")
    app.see(re.compile(r"Pooled \d+ rare label"))
    app.select("Test set", "A random share")
    app.see(f"Set aside {held} rows as a test set")

    app.go("Choose a model")
    app.page.get_by_text("Count a category as one variable").click()
    app.see("The settings have changed")
    if "DDSVIZ_AMES" not in os.environ:
        app.click("Settings").fill("Time limit (s)", 6).page.keyboard.press("Escape")
    app.click("Cross-validate")
    summary = app.see("The one-standard-error rule picks").inner_text()
    app.click(f"Score the {held} test rows")
    tested = app.see(f"On the {held} test rows").inner_text()
    open_tab(app, "How sure is it?")
    app.fill("Resamples", 4)
    app.click("Resample")
    sure = app.see("chose again in 4 resamples").inner_text()
    open_tab(app, "Take it away")
    report, saved = download(app, "Report", tmp_path), download(app, "Saved analysis", tmp_path)

    other = new_tab(server).open("choose")
    other.click("Open saved")
    upload(other.page.get_by_test_id("stPopoverBody"), saved.name, saved.read_bytes())
    other.see("Reopened from a saved analysis")
    other.page.keyboard.press("Escape")
    other.see(summary)
    open_tab(other, "How sure is it?")
    other.see(sure)
    said, written = predict(other, new, tmp_path)

    assert written.iloc[:, 2:].equals(new.reset_index(drop=True))
    actual, prices = (written[name].astype(float) for name in ("SalePrice", "predicted SalePrice"))
    share = metrics.r2_score(actual, prices)
    assert prices.min() > 0 and share > 0.7 and f"R² is {share:.3f}" in said
    analysis = ddsviz.load_analysis(saved)
    assert analysis.model.groups and not analysis.warnings
    assert analysis.frequency.shares["Overall Qual"] == 1

    other.page.goto(report.as_uri())
    for sentence in (tested, sure):
        other.page.get_by_text(sentence.replace("\u2060", "")).wait_for()


def test_a_yes_no_response_gets_probabilities(app, tmp_path):
    load(app, "trial.csv", patients().assign(train=["T", "T", "F"] * 100))
    app.see("'relapse' is coded 1")
    app.see("Set aside 100 rows as a test set, those with 'F' for 'train'")
    app.go("Choose a model")
    app.see(re.compile("picks 2 variables.*held-out log-loss"))
    app.see("any proof are about the linear problem")
    app.click("Score the 100 test rows")
    app.see(re.compile("On the 100 test rows, the log-loss is.*AUC is"))

    new = patients(200, seed=1)
    said, written = predict(app, new, tmp_path)
    chances, truth = (
        written["probability of outcome=relapse"].astype(float),
        new["outcome"] != "well",
    )
    assert f"log-loss is {metrics.log_loss(truth, chances):.3f}" in said
    assert f"AUC is {metrics.roc_auc_score(truth, chances):.3f}" in said
    true_odds = np.exp(-1.5 - 2 * new["dose"] + 2.5 * (new["smoker"] == "yes"))
    assert np.abs(chances - true_odds / (1 + true_odds)).mean() == pytest.approx(0, abs=0.08)
