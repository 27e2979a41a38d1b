"""Predictions in the response's own units, their scores and their warnings."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics
from sklearn.linear_model import LogisticRegression

import ddsviz
from ddsviz import Analysis, Preparation
from ddsviz.output.export.archive import analysis_bytes
from ddsviz.output.export.code import python_lines
from ddsviz.output.export.tables import to_csv
from tests.output.test_archive import assert_same
from tests.tables import houses, patients


def fitted(frame, target, columns=None, **plan):
    data = ddsviz.prepare(frame, Preparation(target, **plan))
    return Analysis(data, ddsviz.polish(data.X, data.y, columns or data.names))


@pytest.mark.parametrize(
    ("kind", "inverse", "mean"),
    [
        ("log", np.exp, lambda f: np.exp(f + 0.5)),
        ("log1p", np.expm1, lambda f: np.exp(f + 0.5) - 1),
        ("sqrt", np.square, lambda f: f**2 + 1),
    ],
)
def test_a_transformed_response_is_predicted_by_its_true_mean(kind, inverse, mean):
    rng = np.random.default_rng(0)
    x = rng.random(20_000)
    frame = pd.DataFrame({"x": x, "y": inverse(5 + x + rng.normal(size=len(x)))})
    predicted = fitted(frame, "y", transforms={"y": kind}).predict(frame[["x"]].head(50))
    np.testing.assert_allclose(predicted.values, mean(5 + x[:50]), rtol=0.025)
    assert predicted.values.name == "predicted y" and not predicted.scores


def test_the_test_set_is_scored_in_the_original_units():
    frame = houses()
    analysis = fitted(frame, "SalePrice", transforms={"SalePrice": "log"}, test_share=0.25)
    tested = analysis.tested
    actual, values = frame.loc[tested.values.index, "SalePrice"], tested.values
    usual = frame["SalePrice"].drop(values.index).mean()
    assert values.min() > 0 and tested.scores == pytest.approx(
        {
            "rows": 100,
            "rmse": metrics.root_mean_squared_error(actual, values),
            "mae": metrics.mean_absolute_error(actual, values),
            "r2": metrics.r2_score(actual, values),
            "baseline": metrics.root_mean_squared_error(actual, [usual] * 100),
        }
    )


def test_a_yes_no_response_gets_the_probabilities_and_scores_of_logistic_regression():
    analysis, new = fitted(patients(), "outcome", ["dose", "age"]), patients(100, seed=1)
    reference = LogisticRegression(C=np.inf, solver="newton-cholesky", tol=1e-12)
    reference.fit(analysis.dataset.X[["dose", "age"]], analysis.dataset.y)
    expected, truth = reference.predict_proba(new[["dose", "age"]])[:, 1], new["outcome"] != "well"
    new.loc[:1, "outcome"] = ["unknown", None]
    predicted = analysis.predict(new.assign(outcome=new["outcome"].str.upper()))
    np.testing.assert_allclose(predicted.values, expected, rtol=1e-6)
    assert predicted.scores["log_loss"] == pytest.approx(metrics.log_loss(truth[2:], expected[2:]))
    assert predicted.scores["auc"] == pytest.approx(metrics.roc_auc_score(truth[2:], expected[2:]))
    assert "leave out 2 rows" in predicted.notices[-1] and not analysis.warnings
    assert "proof are about the linear problem" in analysis.final.claim


def test_separation_gives_finite_odds_and_a_warning_everywhere():
    frame = patients().assign(outcome=lambda f: np.where(f["dose"] > 0.3, "yes", "no"))
    analysis = fitted(frame, "outcome", ["dose"])
    assert analysis.final.separated and analysis.fitted.scores["auc"] == 1
    assert 2 < analysis.final.linear.named_coef["dose"] < 30
    assert "separate yes from no" in ddsviz.html_report(analysis)


def test_new_rows_are_scored_as_the_fitted_ones_were_read_or_else_still_predicted():
    rows = "".join(f"{k % 7},{2 * (k % 7) + 1} kg\n" for k in range(20))
    analysis = fitted(ddsviz.read_table(f"x,mass\n{rows}".encode()), "mass")
    grams = analysis.predict(ddsviz.read_table(b"x,Mass\n1,3000 g\n2,5000 g\n"))
    assert grams.scores["rmse"] == pytest.approx(0, abs=1e-9)
    for cells, said in ((b"1,3 m\n2,5 m\n", "not scored"), (b"1,\n2,\n", "")):
        predicted = analysis.predict(ddsviz.read_table(b"x,mass\n" + cells))
        assert predicted.values.tolist() == pytest.approx([3, 5]) and not predicted.scores
        assert said in " ".join(predicted.notices)


def test_a_variable_that_rests_on_one_house_is_named_and_pooling_cures_it():
    (warning,) = fitted(houses(), "SalePrice").warnings
    assert "'Roof Matl=ClyTile' (1 row). Pool rare labels" in warning
    assert not fitted(houses(), "SalePrice", pool_below=5).warnings
    pools = houses().assign(Pool=[500, 600, 400] + [0] * 397)
    assert "'Pool' (3 rows)" in fitted(pools, "SalePrice", ["Pool"]).warnings[0]


def test_far_rows_are_named_and_impossible_ones_get_no_prediction():
    columns, logs = ["log(Gr Liv Area)", "Overall Qual"], {"Gr Liv Area": "log"}
    analysis = fitted(houses(), "SalePrice", columns, transforms=logs)
    assert not analysis.predict(houses(seed=1)).notices
    new = pd.DataFrame({"Gr Liv Area": [1500, 0, 1500], "Overall Qual": [11, 5, 50]})
    predicted = analysis.predict(new)
    assert predicted.values.isna().tolist() == [False, True, False]
    undefined, far = predicted.notices
    assert "it has 0 in row 1" in undefined
    assert far.endswith("row 2 has 50 for 'Overall Qual' (fitted: 1 to 10).")


@pytest.mark.parametrize("copies", [1, 1500], ids=["small", "large enough for the fast path"])
def test_the_users_columns_pass_through_untouched(copies):
    analysis = fitted(houses(), "SalePrice", ["Gr Liv Area"])
    rows = houses(30).assign(row="a", note=["-", "NA", "-1.50", "WD ", "-2 ", "a, b"] * 5)
    text = pd.concat([rows] * copies).to_csv(index=False)
    options = analysis.recipe.read_options(only=["Gr Liv Area"])
    table = ddsviz.read_table(text.encode(), options)
    written = to_csv(analysis.predict(table).beside(table, as_written=True)).decode("utf-8-sig")
    before, after = (
        pd.read_csv(io.StringIO(t), dtype=str, na_filter=False) for t in (text, written)
    )
    assert after.iloc[:, 2:].equals(before) and after["PID"][0].startswith("0")


@pytest.mark.parametrize(
    ("frame", "plan"),
    [
        (houses(), Preparation("SalePrice", transforms={"SalePrice": "log"}, pool_below=5,
                               test_share=0.2, test_seed=4)),
        (patients(), Preparation("outcome", positive="well", test_share=0.2)),
    ],
)  # fmt: skip
def test_the_saved_file_the_script_and_the_report_have_it_all(frame, plan, tmp_path):
    frame.to_csv(tmp_path / "data.csv", index=False)
    data = ddsviz.prepare(ddsviz.read_table(tmp_path / "data.csv"), plan)
    validation = ddsviz.cross_validate(data, methods=["l0_polished"], folds=3)
    choice = validation.choose()
    frequency = ddsviz.selection_frequency(data, size=choice.model.size, resamples=1)
    analysis = Analysis(data, cross_validation=validation, choice=choice, frequency=frequency)

    reopened = ddsviz.load_analysis(analysis_bytes(analysis))
    assert_same(analysis, reopened)
    assert reopened.dataset.key == data.key and reopened.tested.scores == analysis.tested.scores
    exec(python_lines(analysis), script := {})
    assert script["analysis"].tested.scores == pytest.approx(analysis.tested.scores)
    np.testing.assert_allclose(script["frequency"].coefs, frequency.coefs)
    report = ddsviz.html_report(reopened).split("<script>")[0]
    assert f"On the {len(data.test)} test rows" in report and "How sure is the choice?" in report
    assert f"{analysis.final.linear.intercept:.6g}" in report


def test_the_samples_of_version_3_still_open():
    folder = Path(__file__).parents[1] / "formats"
    logs = ddsviz.load_analysis(folder / "analysis-v3.ddsviz")
    # price = 3 area, and twice that in either of the two rare towns.
    new = pd.DataFrame({"area": [50, 50, 50], "town": ["Ayr", "Cork", "Derry"]})
    assert logs.predict(new).values.tolist() == pytest.approx([150, 300, 300])
    assert logs.tested.scores["r2"] == pytest.approx(1) and logs.frequency.shares.iloc[0] == 1
    answers = ddsviz.load_analysis(folder / "analysis-v3-yes-no.ddsviz")
    # Two in ten of the non-smokers are ill, and seven in ten of the smokers.
    predicted = answers.predict(pd.DataFrame({"smoker": ["no", "yes"]})).values
    assert predicted.tolist() == pytest.approx([0.2, 0.7])
    assert predicted.name == "probability of state=ill"
