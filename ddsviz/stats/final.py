"""From the selected linear model to predictions in the response's own terms, and their scores."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.special import expit

from ddsviz.core.display import Displayed
from ddsviz.core.results import L1Fit, LinearModel
from ddsviz.core.types import Data, Floats
from ddsviz.data.dataset import Dataset
from ddsviz.data.labels import quoted
from ddsviz.data.prepare.raw_column import RawColumn
from ddsviz.data.prepare.transforms import TRANSFORMS
from ddsviz.stats.logistic import log_loss, refit_logistic

SEPARATED = (
    "The chosen variables separate yes from no in some or all of the rows, so plain logistic "
    "regression would have infinite coefficients. A weak prior keeps them finite: trust their "
    "signs more than their sizes."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class FinalModel(Displayed):
    """A selected model, made ready to predict the response itself: `Analysis.final`.

    Attributes
    ----------
    linear : LinearModel
        The coefficients. For a yes/no response they give the log-odds of yes, and for a
        transformed one its transformed value. Otherwise this is the selected model itself.
    response : RawColumn
        What is predicted.
    claim : str
        What the coefficients are, and what a proof is about, if the response is not plain.
    separated : bool
        Whether the variables separate yes from no, so that a prior had to be used.
    residuals, weights : ndarray or None
        Those of the fitted rows, from which a transformed response gets its mean back.
    """

    linear: LinearModel
    response: RawColumn
    claim: str = ""
    separated: bool = False
    residuals: Floats | None = field(default=None, repr=False)
    weights: Floats | None = field(default=None, repr=False)

    @property
    def notices(self) -> tuple[str, ...]:
        """A caution about separation, if there is any."""
        return (SEPARATED,) * self.separated

    def predict(self, X: Data) -> Floats:
        """Predict for prepared rows. For raw ones, use `Analysis.predict`.

        Parameters
        ----------
        X : array-like of shape (m, p)
            All the fitted columns.

        Returns
        -------
        ndarray of shape (m,)
            The probability of yes, or else the response's mean in its own units.
        """
        return self.in_own_units(self.linear.predict(X))

    def in_own_units(self, values: Floats) -> Floats:
        """Turn the predictions of `linear` into those of the response.

        Parameters
        ----------
        values : ndarray
            Log-odds, or transformed values.

        Returns
        -------
        ndarray
            See `predict`.
        """
        if self.response.levels:
            return expit(values)
        if self.residuals is None:
            return values
        return TRANSFORMS[self.response.transform].mean(values, self.residuals, self.weights)


def final_model(data: Dataset, model: LinearModel, weights: Floats | None = None) -> FinalModel:
    response, y = data.response, data.y.to_numpy(dtype=float)
    if not (data.binary or response.transform):
        return FinalModel(linear=model, response=response)
    columns = data.X.iloc[:, model.support].to_numpy(dtype=float)
    if not data.binary:
        residuals = y - model.intercept - columns @ model.coef[model.support]
        claim = (
            f"The coefficients, δ and any proof are about {data.y.name}. Predictions are means, "
            f"in the units of {response.name}."
        )
        return FinalModel(
            linear=model, response=response, claim=claim, residuals=residuals, weights=weights
        )
    counts = np.ones(len(y)) if weights is None else weights
    linear, separated = refit_logistic(model, columns, y, counts, data.standardize)
    how = "rescaled" if isinstance(model, L1Fit) else "refitted"
    claim = (
        f"The coefficients are log-odds of {quoted(response.levels[1])}, {how} by logistic "
        "regression. δ and any proof are about the linear problem on the 0/1 coding, which chose "
        "the variables."
    )
    return FinalModel(linear=linear, response=response, claim=claim, separated=separated)


def scores(final: FinalModel, actual: Floats, values: Floats, usual: float) -> dict[str, float]:
    """Scores for `values` from `final.linear`, on the rows that have both. See `Predictions`.

    `usual` is the response's mean in the fitted rows, which one would predict with no model.
    """
    known = np.isfinite(actual) & np.isfinite(values)
    actual, values = actual[known], values[known]
    if not known.any():
        return {}
    predicted = final.in_own_units(values)
    if final.response.levels:
        from sklearn.metrics import roc_auc_score

        guess = np.full(len(actual), math.log(usual / (1 - usual)))
        return {
            "rows": len(actual),
            "log_loss": log_loss(actual, values),
            "auc": float(roc_auc_score(actual, values)) if 0 < actual.mean() < 1 else math.nan,
            "accuracy": float(np.mean((predicted >= 0.5) == actual)),
            "baseline": log_loss(actual, guess),
        }
    error, spread = float(np.mean((actual - predicted) ** 2)), float(np.var(actual))
    return {
        "rows": len(actual),
        "rmse": math.sqrt(error),
        "mae": float(np.mean(np.abs(actual - predicted))),
        "r2": 1 - error / spread if spread > 0 else math.nan,
        "baseline": math.sqrt(np.mean((actual - usual) ** 2)),
    }
