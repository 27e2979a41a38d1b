import io
from pathlib import Path

import pandas as pd
import pytest

import ddsviz
from tests.tables import houses, patients


def test_from_a_file_to_scored_predictions(run):
    houses().to_csv("sales.csv", index=False)
    houses(40, seed=1).to_csv("new.csv", index=False)
    report = run(
        *("choose", "sales.csv", "--target", "SalePrice", "--group-categories", "--pool-below", 5),
        *("--transform", "SalePrice=log", "Gr Liv Area=log", "--test-share", 0.25, "--ridge", 0),
        *("--compare", "lasso", "--resamples", 3, "--jobs", 1, "--json"),
        *("--save", "a.ddsviz", "--report", "a.html", "--script", "a.py"),
    )
    assert (report["size"], report["n_rows"], report["scale"]) == (3, 300, "log")
    assert report["coef"]["log(Gr Liv Area)"] == pytest.approx(0.8, abs=0.06)
    assert report["test_scores"]["rows"] == 100 and report["frequency"][0]["share"] == 1
    assert {row["method"] for row in report["standings"]} == {"ℓ0 polished", "Lasso"}
    assert "On the 100 test rows" in Path("a.html").read_text(encoding="utf-8")
    assert "selection_frequency" in Path("a.py").read_text(encoding="utf-8")

    scored = run("predict", "a.ddsviz", "new.csv", "--json")
    expected = ddsviz.load_analysis("a.ddsviz").predict(houses(40, seed=1))
    assert scored["scores"] == pytest.approx(expected.scores) and scored["scores"]["r2"] > 0.8
    kept = pd.read_csv(
        io.StringIO(run("predict", "a.ddsviz", "new.csv", "--keep-columns")), dtype=str
    )
    assert kept.iloc[:, 2:].equals(pd.read_csv("new.csv", dtype=str))


def test_fit_and_choose_agree_about_a_yes_no_response(run):
    patients().to_csv("trial.csv", index=False)
    given = ("trial.csv", "--target", "outcome", "--test-share", 0.2)
    chosen = run("choose", *given, "--ridge", 0, "--compare", "l0_polished", "--output", "coef.csv")
    assert "log-loss" in chosen and "about the linear problem" in chosen and "AUC" in chosen
    fit = run("fit", *given, "--size", 2, "--json")
    written = pd.read_csv("coef.csv").set_index("variable")["coefficient"].iloc[1:]
    assert fit["scale"] == "log_odds" and fit["coef"] == pytest.approx(written.to_dict())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--transform", "log"], "NAME=KIND"),
        (["--size-again"], "Give --resamples"),
        (["--resamples", -1], "whole number"),
        (["--report", "trial.csv"], "would replace"),
        (["--positive", "cured"], "has no value 'cured'"),
    ],
)
def test_bad_flags_are_named_before_any_work(run, flags, message):
    patients().to_csv("trial.csv", index=False)
    assert message in run("choose", "trial.csv", "--target", "outcome", *flags, code=1)
