"""Splitting rows into folds, and preparing each fold from its training rows alone."""

import math
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.model_selection import GroupKFold, KFold, StratifiedKFold, check_cv

from ddsviz.core.checks import check_count
from ddsviz.core.errors import InputError
from ddsviz.core.problem import Problem, make_problem
from ddsviz.core.results import L1Fit, LinearModel
from ddsviz.core.types import Data, Floats, Indices
from ddsviz.data.dataset import Dataset, prepared_from
from ddsviz.stats.logistic import log_loss, refit_logistic


@dataclass(frozen=True, eq=False)
class Fold:
    """Every row, prepared from the training rows alone, and which of them are which."""

    whole: Problem
    X: Floats
    y: Floats
    weights: Floats
    train: Indices
    test: Indices
    binary: bool
    _losses: dict[tuple[bytes, float], float] = field(default_factory=dict)

    @property
    def delta_scale(self) -> float:
        """δ on all rows is `δ · delta_scale` here."""
        # X'y grows in step with the rows; scaling the columns to unit norm takes back a root.
        return math.sqrt(self._share) if self.whole.standardize else self._share

    @property
    def _share(self) -> float:
        return float(self.weights[self.train].sum() / self.weights.sum())

    def problem(self, ridge: float) -> Problem:
        """The training rows' problem, for this ridge on all rows."""
        whole, train = self.whole, self.train
        problem = make_problem(
            self.X[train],
            self.y[train],
            fit_intercept=whole.fit_intercept,
            standardize=whole.standardize,
            sample_weight=self.weights[train],
            ridge=ridge if whole.standardize else ridge * self._share,
            column_groups=whole.groups.labels or None,
        )
        # A rare category may be absent from these rows, and then there is nothing to force in.
        forced = whole.force_in[problem.norms[whole.force_in] > 0]
        return problem.restricted(forced, whole.force_out)

    def error(self, model: LinearModel | None) -> float:
        """The held-out mean squared error, or log-loss; NaN if there is no model."""
        if model is None:
            return math.nan
        if self.binary:
            # A refit depends on the support alone, and most supports come back in every round.
            shape = model.coef[model.support].tobytes() * isinstance(model, L1Fit)
            if (key := (model.support.tobytes() + shape, model.ridge)) not in self._losses:
                self._losses[key] = self._log_loss(model)
            return self._losses[key]
        residuals = self.y[self.test] - self._predict(model)
        return float(np.average(residuals**2, weights=self.weights[self.test]))

    def _log_loss(self, model: LinearModel) -> float:
        train, test = self.train, self.test
        columns, standardize = self.X[np.ix_(train, model.support)], self.whole.standardize
        odds, _ = refit_logistic(model, columns, self.y[train], self.weights[train], standardize)
        return log_loss(self.y[test], self._predict(odds), self.weights[test])

    def _predict(self, model: LinearModel) -> Floats:
        return (
            model.intercept + self.X[np.ix_(self.test, model.support)] @ model.coef[model.support]
        )


def split_rows(
    data: Dataset, folds: Any, seed: int, groups: Data = None
) -> list[tuple[Indices, Indices]]:
    """Training and held-out rows, from a number of folds, a scikit-learn splitter or a list."""
    n = len(data.y)
    if groups is not None and np.shape(groups) != (n,):
        raise InputError(
            f"groups has shape {np.shape(groups)}; it needs a label for each of the {n} rows. "
            "Labels for the columns go in column_groups."
        )
    if isinstance(folds, Integral | float | str) or folds is None:
        count = check_count(folds, "folds", least=2)
        if count > n:
            raise InputError(
                f"{count} folds need at least {count} rows, but n_samples={n}. Use fewer folds."
            )
        balanced = data.binary and min(data.y.sum(), n - data.y.sum()) >= count
        kind = GroupKFold if groups is not None else StratifiedKFold if balanced else KFold
        folds = kind(count, shuffle=True, random_state=seed)
    rows = np.arange(n)
    try:
        pairs = check_cv(folds).split(data.X, data.y, groups)
        splits = [(rows[train], rows[test]) for train, test in pairs]
    except (IndexError, TypeError, ValueError) as error:
        raise InputError(f"folds cannot split these {n} rows: {error}") from None
    if len(splits) < 2:
        raise InputError(f"A standard error needs at least 2 folds; got {len(splits)}.")
    return splits


def make_fold(
    data: Dataset, whole: Problem, sample_weight: Floats | None, train: Indices, test: Indices
) -> Fold:
    """Fill gaps and centre products with what the training rows say, so that nothing leaks."""
    weights = np.ones(whole.n) if sample_weight is None else sample_weight
    if not (weights[train].any() and weights[test].any()):
        raise InputError("A fold has no row of positive weight on one side. Use fewer folds.")
    X, y = prepared_from(data, train).to_numpy(dtype=float), data.y.to_numpy(dtype=float)
    return Fold(whole, X, y, weights, train, test, data.binary)
