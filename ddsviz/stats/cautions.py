"""Warnings about a model's thin evidence, and about new rows that lie far from the fitted ones."""

import numpy as np
import pandas as pd

from ddsviz.core.results import LinearModel
from ddsviz.data.dataset import Dataset
from ddsviz.data.labels import counted, first_few, quoted

HANDFUL = 10
"""Fewer rows than this are a handful, if they are also at most a tenth of the rows."""
MOST = 0.95
FAR = 1 / 3
"""A new value is far outside if it passes the fitted range by this share of that range."""
_NAMED = 4


def thin_variables(data: Dataset, model: LinearModel) -> list[str]:
    """A warning if a few rows hold nearly all the variation of some of the model's columns."""
    columns = data.X.iloc[:, model.support].to_numpy(dtype=float)
    squares = np.sort((columns - np.median(columns, axis=0)) ** 2, axis=0)[::-1]
    rows = 1 + (squares.cumsum(axis=0) < MOST * squares.sum(axis=0)).sum(axis=0)
    thin = [k for k in np.argsort(rows) if rows[k] < HANDFUL and rows[k] <= len(columns) / 10]
    if not thin:
        return []
    names = [model.names[model.support[k]] for k in thin]
    shown = [f"{quoted(a)} ({counted(rows[k], 'row')})" for a, k in zip(names, thin, strict=True)]
    text = () if data.recipe is None else [c for c in data.recipe.columns if c.levels]
    indicators = {name for column in text for name in column.outputs}
    remedy = "Pool rare labels" if indicators.issuperset(names) else "Check those rows"
    return [
        f"Resting on a handful of rows, and so not to be trusted: "
        f"{first_few(shown[:_NAMED], len(shown))}. {remedy}, and fit again."
    ]


def far_rows(fitted: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    """A warning if new values are far outside the fitted range. The columns are the same."""
    old, values = fitted.to_numpy(dtype=float), new.to_numpy(dtype=float)
    low, high = old.min(axis=0), old.max(axis=0)
    beyond = np.nan_to_num(np.maximum(low - values, values - high)) / np.where(
        high > low, high - low, np.inf
    )
    far = np.flatnonzero((beyond > FAR).any(axis=1))
    if not len(far):
        return []
    worst = far[np.argsort(-beyond[far].max(axis=1), kind="stable")[:3]]
    shown = [
        f"row {new.index[i]} has {values[i, j]:,.6g} for {quoted(new.columns[j])} "
        f"(fitted: {low[j]:,.6g} to {high[j]:,.6g})"
        for i, j in zip(worst, beyond[worst].argmax(axis=1), strict=True)
    ]
    return [
        f"Far outside the fitted range, so that the prediction is an extrapolation: "
        f"{first_few(shown, len(far))}."
    ]
