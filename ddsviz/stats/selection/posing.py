"""The arguments that cross-validation and the selection frequencies share, checked once."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import pandas as pd

from ddsviz.core.checks import by_label, check_matrix, check_number, check_vector, order_notices
from ddsviz.core.errors import InputError
from ddsviz.core.problem import Problem
from ddsviz.core.types import Data, Floats
from ddsviz.data.dataset import Dataset, problem_of


def pose(arguments: Mapping[str, Any]) -> tuple[Dataset, Floats | None, Problem]:
    """The data, the weights and the problem with no ridge, from a public function's `locals()`."""
    X, y, given = arguments["X"], arguments["y"], arguments["sample_weight"]
    if arguments["seed"] >= 2**32:
        raise InputError(f"seed must be below 2³²; got {arguments['seed']}.")
    data = _as_dataset(X, y, arguments["fit_intercept"], arguments["standardize"])
    weights = None if given is None else check_vector(given, len(data.y), "sample_weight").copy()
    whole = problem_of(
        data,
        sample_weight=weights,
        force_in=by_label(X, arguments["force_in"], "force_in"),
        force_out=by_label(X, arguments["force_out"], "force_out"),
        column_groups=arguments["column_groups"],
    )
    return data, weights, replace(whole, notices=(*order_notices(X, y, given), *whole.notices))


def check_ridge(ridge: object) -> float | Literal["auto"]:
    if isinstance(ridge, str):
        if ridge != "auto":
            raise InputError(f'ridge must be "auto" or a number, 0 or more; got {ridge!r}.')
        return "auto"
    return check_number(ridge, "ridge")


def _as_dataset(
    X: Data | Dataset, y: Data, fit_intercept: bool | None, standardize: bool | None
) -> Dataset:
    if isinstance(X, Dataset) != (y is None):
        raise InputError("Give X and y, or a Dataset alone.")
    if not isinstance(X, Dataset):
        matrix, names = check_matrix(X)
        target = getattr(y, "name", None)
        response = check_vector(y, len(matrix), "y")
        X = Dataset(
            "Data",
            pd.DataFrame(matrix, columns=names, copy=True),
            pd.Series(response, name=target if isinstance(target, str) else "y", copy=True),
        )
    if fit_intercept is not None:
        X = replace(X, fit_intercept=bool(fit_intercept), code="")
    if standardize is not None:
        X = replace(X, standardize=bool(standardize), code="")
    return X
