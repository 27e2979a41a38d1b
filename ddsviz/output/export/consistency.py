"""Checks that the parts of a reopened analysis fit its data and each other."""

import numpy as np

from ddsviz.core.results import L0Fit, L1Path, LinearModel
from ddsviz.data.dataset import Dataset
from ddsviz.stats.selection.choice import Choice
from ddsviz.stats.selection.frequency import SelectionFrequency
from ddsviz.stats.selection.indispensable import Roles
from ddsviz.stats.selection.methods import AXES, METHODS, RULES, family
from ddsviz.stats.selection.results import CrossValidation


def check_consistent(part: object, dataset: Dataset | None) -> None:
    """Raise ValueError unless `part` could have come from `dataset`."""
    p = 0 if dataset is None else dataset.X.shape[1]
    sound = True
    match part:
        case Dataset():
            sound = _dataset(part)
        case LinearModel():
            sound = _model(part, p)
        case L1Path():
            sound = _l1_path(part, p)
        case CrossValidation():
            sound = _validation(part, p)
        case Choice():
            sound = part.method in METHODS and part.over in AXES and part.rule in (*RULES, "given")
        case SelectionFrequency():
            sound = _frequency(part, p)
        case Roles():
            sound = [role.column for role in part.roles] == part.fit.support.tolist() and all(
                bool(role.replacements) == (role.verdict == "replaceable") for role in part.roles
            )
    if not sound:
        raise ValueError(f"its {type(part).__name__} does not fit the rest")


def _dataset(data: Dataset) -> bool:
    n, p = data.X.shape
    return bool(
        n * p > 0
        and len(data.y) == n
        and np.isfinite(data.X.to_numpy(dtype=float)).all()
        and np.isfinite(data.y.to_numpy(dtype=float)).all()
        and (data.raw is None or len(data.raw) == n)
        and (data.recipe is None or tuple(data.recipe.names) == data.names)
        and (data.true_coef is None or data.true_coef.shape == (p,))
        and (not data.binary or (len(data.response.levels) == 2 and set(data.y) == {0, 1}))
        and (data.test is None or data.response.name in data.test)
    )


def _frequency(result: SelectionFrequency, p: int) -> bool:
    return bool(
        result.coefs.shape == (result.sizes.size, p)
        and result.sizes.ndim == 1
        and np.isfinite(result.coefs).all()
        and result.method in METHODS
        and result.rule in RULES
        and result.resamples >= max(result.finished, 1)
        and len(result.column_groups) in (0, p)
    )


def _model(model: LinearModel, p: int) -> bool:
    return bool(
        model.coef.shape == (p,)
        and len(model.groups) in (0, model.support.size)
        and 0 <= model.ridge < np.inf
        and np.isfinite(np.append(model.coef, model.intercept)).all()
        and np.array_equal(model.support, np.intersect1d(model.support, np.arange(p)))
        and np.isin(np.flatnonzero(model.coef), model.support).all()
        and (not isinstance(model, L0Fit) or model.status.proved <= (model.gap <= 0))
    )


def _l1_path(path: L1Path, p: int) -> bool:
    points = path.deltas.size
    return bool(
        points > 0
        and path.deltas.shape == path.intercepts.shape == (points,)
        and len(path.column_groups) in (0, p)
        and path.coefs.shape == (points, p)
        and np.isfinite(path.deltas).all()
    )


def _validation(result: CrossValidation, p: int) -> bool:
    settings, weights = result.settings, result.sample_weight
    methods = settings.methods
    if not methods or tuple(result.errors) != methods or not set(methods) <= set(METHODS):
        return False
    shape = (result.finished_folds, result.grid.size)
    return bool(
        settings.over in AXES
        and settings.folds >= max(result.finished_folds, 2)
        and settings.max_size >= 1
        and 0 <= settings.seed < 2**32
        and settings.time_limit >= 0
        and (settings.ridge == "auto" or 0 <= settings.ridge < np.inf)
        and all(0 <= ridge < np.inf for ridge in result.ridges.values())
        and len(settings.column_groups) in (0, p)
        and result.paths.best_subset != ()
        and result.grid.ndim == 1
        and result.grid.size > 0
        and (np.isfinite(result.grid) & (result.grid >= 0)).all()
        and all(errors.shape == shape for errors in result.errors.values())
        and all(getattr(result.paths, family(method)) is not None for method in methods)
        and all(0 <= j < p for j in (*settings.force_in, *settings.force_out))
        and (weights is None or weights.shape == result.dataset.y.shape)
    )
