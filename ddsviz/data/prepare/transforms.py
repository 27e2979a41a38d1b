"""The logarithm and the square root of a column, and the way back to its own units."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ddsviz.core.errors import InputError
from ddsviz.core.types import Floats
from ddsviz.data.labels import first_few, number_label, quoted
from ddsviz.data.read.frames import is_real

_SKEWED, _LEAST_ROWS = 1.0, 30


@dataclass(frozen=True)
class Transform:
    """`mean(fitted, residuals, weights)` averages the inverse of `fitted + residual`.

    That is Duan's smearing estimate. The inverse of `fitted` alone would be too low on average.
    """

    label: str
    function: Callable[[Floats], Floats]
    inverse: Callable[[Floats], Floats]
    takes_zero: bool
    mean: Callable[[Floats, Floats, Floats | None], Floats]

    def apply(self, values: Floats) -> Floats:
        """NaN where it is not defined."""
        defined = values >= 0 if self.takes_zero else values > 0
        return self.function(np.where(defined, values, np.nan))

    @property
    def needs(self) -> str:
        return "values of 0 or more" if self.takes_zero else "values above 0"


def _mean_exp(fitted: Floats, residuals: Floats, weights: Floats | None) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(fitted) * np.average(np.exp(residuals), weights=weights)


def _mean_expm1(fitted: Floats, residuals: Floats, weights: Floats | None) -> Floats:
    return np.maximum(_mean_exp(fitted, residuals, weights) - 1, 0.0)


def _mean_square(fitted: Floats, residuals: Floats, weights: Floats | None) -> Floats:
    shift = np.average(residuals, weights=weights)
    spread = np.average((residuals - shift) ** 2, weights=weights)
    # Squaring a negative root would make the lowest predictions rise again.
    return np.maximum(fitted + shift, 0.0) ** 2 + spread


TRANSFORMS = {
    "log": Transform("logarithm", np.log, np.exp, False, _mean_exp),
    "log1p": Transform("logarithm of 1 + value", np.log1p, np.expm1, True, _mean_expm1),
    "sqrt": Transform("square root", np.sqrt, np.square, True, _mean_square),
}


def find_undefined(column: pd.Series, kind: str) -> str:
    """A sentence about the values that a transform cannot take, or "" if there are none."""
    transform = TRANSFORMS[kind]
    bad = column[column.notna() & np.isnan(transform.apply(column.to_numpy(dtype=float)))]
    shown = [f"{number_label(value)} in row {row}" for row, value in bad.iloc[:3].items()]
    if not shown:
        return ""
    return (
        f"The {transform.label} of {quoted(column.name)} needs {transform.needs}, but it has "
        f"{first_few(shown, len(bad))}."
    )


def check_transform(column: pd.Series, kind: str) -> None:
    if not is_real(column.dtype):
        raise InputError(f"{quoted(column.name)} holds text, so it cannot be transformed.")
    if undefined := find_undefined(column, kind):
        remedy = "Use log1p, which allows 0." if column.min() == 0 else "Leave it as it is."
        raise InputError(f"{undefined} {remedy}")


def suggest_transform(column: pd.Series) -> str | None:
    """The transform that leaves a plainly skewed column least skewed, if it halves the skew."""
    values = column.dropna().to_numpy(dtype=float)
    if len(values) < _LEAST_ROWS or values.min() < 0 or len(np.unique(values)) < 5:
        return None
    if not (before := _skewness(values)) > _SKEWED:
        return None
    kinds = ("log" if values.min() > 0 else "log1p", "sqrt")
    after = {kind: abs(_skewness(TRANSFORMS[kind].apply(values))) for kind in kinds}
    best = min(after, key=after.__getitem__)
    return best if after[best] < before / 2 else None


def _skewness(values: Floats) -> float:
    return float(pd.Series(values / (np.abs(values).max() or 1.0)).skew())
