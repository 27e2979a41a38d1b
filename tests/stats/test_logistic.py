"""The logistic refit, against scikit-learn and against a linear program for separation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss
from sklearn.model_selection import StratifiedKFold

import ddsviz
from ddsviz.stats.logistic import refit_logistic
from tests.tables import patients


def refit(X, y, weights=None, ridge=0.0):
    model = replace(ddsviz.polish(X, y, range(X.shape[1])), ridge=ridge)
    return refit_logistic(model, X, y, np.ones(len(y)) if weights is None else weights, True)


def reference(X, y, weights=None, C=np.inf):
    return LogisticRegression(C=C, solver="newton-cholesky", tol=1e-12).fit(X, y, weights)


def separable(X, y):
    """Whether some direction puts no row on the wrong side, and some row on the right one."""
    signed = np.c_[np.ones(len(y)), X] * (2 * y - 1)[:, None]
    return -linprog(-signed.sum(axis=0), -signed, np.zeros(len(y)), bounds=(-1, 1)).fun > 1e-7


def test_it_is_the_maximum_where_there_is_one_and_says_so_where_there_is_none():
    verdicts = []
    for seed in range(80):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(15, 60))
        X = np.c_[rng.normal(size=(n, 2)), np.arange(n) < rng.integers(1, 9)]
        y = 1.0 * (rng.random(n) < expit(rng.uniform(0, 5) * X[:, 0]))
        weights, units = rng.integers(1, 4, n) * 1.0, np.array([1e6, 1e-6, 1])
        model, separated = refit(X * units + [1e7, 0, 0], y, weights)
        verdicts.append(separated)
        assert separated == separable(X, y)
        if separated:
            assert np.abs(model.coef * units).max() < 10
        else:
            expected = reference(X, y, weights).coef_[0]
            np.testing.assert_allclose(model.coef * units, expected, rtol=1e-5, atol=1e-7)
    assert 15 < sum(verdicts) < 65


def test_a_ridge_is_kept_and_a_twin_column_changes_no_probability():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(80, 2))
    y = 1.0 * (rng.random(80) < expit(X[:, 0] - 1))
    unit = (X - X.mean(axis=0)) / X.std(axis=0) / np.sqrt(80)
    expected = reference(unit, y, C=1 / (0.3 * y.var())).decision_function(unit)
    np.testing.assert_allclose(refit(X, y, ridge=0.3)[0].predict(X), expected, atol=1e-7)
    twins = np.c_[X, 2 * X[:, 0]]
    model, separated = refit(twins, y)
    assert not separated
    np.testing.assert_allclose(model.predict(twins), refit(X, y)[0].predict(X), atol=1e-7)


def test_cross_validation_scores_the_refit_by_its_held_out_log_loss():
    data = ddsviz.prepare(patients(), "outcome")
    validation = ddsviz.cross_validate(data, methods=["l0_polished", "lasso"])
    choice = validation.choose()
    assert choice.model.variables == ("dose", "smoker=yes") and choice.loss == "log-loss"
    X, y, losses = data.X[["dose", "smoker=yes"]].to_numpy(), data.y.to_numpy(), []
    for train, test in StratifiedKFold(5, shuffle=True, random_state=0).split(X, y):
        losses.append(log_loss(y[test], reference(X[train], y[train]).predict_proba(X[test])))
    assert choice.error == pytest.approx(np.mean(losses)) and "log_loss" in validation.table()

    shrunken = validation.at("lasso", size=3).model
    odds = ddsviz.Analysis(data, shrunken).final.linear
    score = shrunken.predict(data.X)[:, None]
    np.testing.assert_allclose(odds.coef, shrunken.coef * reference(score, y).coef_[0, 0])
