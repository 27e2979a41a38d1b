"""A numeric data set that is ready to fit."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from ddsviz.core.problem import Problem, make_problem
from ddsviz.core.types import Floats, Indices
from ddsviz.data.labels import find_names
from ddsviz.data.prepare.raw_column import RawColumn
from ddsviz.data.prepare.recipe import Recipe


@dataclass(frozen=True, eq=False)
class Dataset:
    """Predictors and a response in the user's units, with what is known about them.

    Attributes
    ----------
    name, description, credit : str
        What the data are, and where they come from.
    X : DataFrame
        The predictors, all numeric.
    y : Series
        The response as it is fitted: transformed, or with yes and no as 1 and 0.
    true_coef : ndarray or None
        The true coefficients in the user's units, if the response was generated.
    sigma : float or None
        The noise's standard deviation, if the response was generated.
    fit_intercept, standardize : bool
        How the data are meant to be fitted.
    notices : tuple of str
        What was guessed, filled or left out in reading and preparing.
    raw : DataFrame or None
        If X was prepared from a table, the same rows as they were read.
    recipe : Recipe or None
        The way from such rows to X: `recipe.apply(raw)` is X.
    code : str
        Python that rebuilds this data set as `data`. Empty if that is not possible.
    test : DataFrame or None
        The rows that were set aside, as they were read and with their response. X lacks them.
    """

    name: str
    X: pd.DataFrame
    y: pd.Series
    description: str = ""
    credit: str = ""
    true_coef: Floats | None = None
    sigma: float | None = None
    fit_intercept: bool = True
    standardize: bool = True
    notices: tuple[str, ...] = ()
    raw: pd.DataFrame | None = field(default=None, repr=False)
    recipe: Recipe | None = field(default=None, repr=False)
    code: str = field(default="", repr=False)
    test: pd.DataFrame | None = field(default=None, repr=False)

    @property
    def response(self) -> RawColumn:
        """The column that y was made from, with its transform or its labels for no and yes."""
        return (self.recipe and self.recipe.response) or RawColumn(str(self.y.name))

    @property
    def binary(self) -> bool:
        """Whether the response is yes/no, so that predictions are probabilities."""
        return bool(self.response.levels)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the columns of X."""
        return tuple(str(name) for name in self.X.columns)

    @property
    def column_groups(self) -> tuple[str, ...]:
        """A label for each column, such that a fit counts a category as one variable."""
        columns = () if self.recipe is None else self.recipe.columns
        owners = [one.name if one.levels else "" for one in columns for _ in one.outputs]
        return tuple(owner or name for name, owner in zip_longest(self.names, owners))

    @cached_property
    def key(self) -> str:
        """A digest that changes whenever a fit of these data could, or its test set."""
        settings = (self.names, str(self.y.name), self.fit_intercept, self.standardize)
        digest = hashlib.sha256(repr(settings).encode())
        digest.update(np.ascontiguousarray(self.X.to_numpy(dtype=float).T).data)
        digest.update(np.ascontiguousarray(self.y.to_numpy(dtype=float)).data)
        if self.test is not None:
            text = self.test.select_dtypes(exclude="number").astype(str).to_numpy().tolist()
            digest.update(ascii(text).encode())
            digest.update(self.test.select_dtypes("number").to_numpy(dtype=float).tobytes())
        return digest.hexdigest()


def find_variables(data: Dataset, wanted: Sequence[str]) -> list[str]:
    """The columns of X that are meant. A raw column's name means all that it became."""
    columns = data.recipe.columns if data.recipe else ()
    groups = {column.name: column.outputs for column in columns}
    names = find_names(wanted, list(dict.fromkeys([*data.names, *groups])))
    return [part for name in names for part in ([name] if name in data.names else groups[name])]


def prepared_from(data: Dataset, rows: Indices) -> pd.DataFrame:
    """All of X, with its gaps filled and its products centred by what these rows alone say."""
    raw, recipe = data.raw, data.recipe
    if recipe is not None and raw is not None and (recipe.centres or raw.isna().to_numpy().any()):
        return recipe.relearn(raw.iloc[rows]).apply(raw)
    return data.X


def problem_of(data: Dataset, **more: Any) -> Problem:
    """The data standardised as they are meant to be. `more` goes to `make_problem`."""
    return make_problem(
        data.X, data.y, fit_intercept=data.fit_intercept, standardize=data.standardize, **more
    )
