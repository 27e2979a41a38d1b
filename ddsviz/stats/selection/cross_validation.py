"""Cross-validation of ℓ0 and its rivals, over model size or over δ."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from numbers import Integral
from typing import Any, Literal

import numpy as np

from ddsviz.core.checks import (
    as_floats,
    check_count,
    check_number,
    check_option,
)
from ddsviz.core.errors import InputError
from ddsviz.core.options import options_from
from ddsviz.core.problem import Problem
from ddsviz.core.types import Box, Columns, Data, Floats, Stop
from ddsviz.data.dataset import Dataset
from ddsviz.solvers.warmup import compile_kernels
from ddsviz.stats.selection.curves import CurveFitter
from ddsviz.stats.selection.folds import split_rows
from ddsviz.stats.selection.methods import AXES, DEFAULT_METHODS, METHODS
from ddsviz.stats.selection.posing import check_ridge, pose
from ddsviz.stats.selection.results import CrossValidation
from ddsviz.stats.selection.settings import ValidationSettings
from ddsviz.stats.selection.tuning import PROVE_COLUMNS, Tuning

DEFAULT_SIZE = 20
DELTA_POINTS = 30


def cross_validate(
    X: Data | Dataset,
    y: Data = None,
    *,
    over: str = "size",
    methods: Iterable[str] = DEFAULT_METHODS,
    folds: Any = 5,
    seed: int = 0,
    max_size: int | None = None,
    deltas: Data = None,
    box: Box = "auto",
    time_limit: float | None = 60,
    prove_folds: bool | None = None,
    threads: int | None = None,
    progress: Callable[[CrossValidation], None] | None = None,
    stop: Stop = None,
    fit_intercept: bool | None = None,
    standardize: bool | None = None,
    sample_weight: Data = None,
    force_in: Columns = (),
    force_out: Columns = (),
    ridge: float | Literal["auto"] = 0.0,
    column_groups: Data = None,
    groups: Data = None,
) -> CrossValidation:
    """Estimate each method's prediction error at each size or δ, to choose a model by.

    Parameters
    ----------
    X : array-like or Dataset
        The predictors. A Dataset comes without y, and its gaps are filled afresh in each fold. If
        its response is yes/no, models are refitted by logistic regression and scored by log-loss.
    y : array-like, optional
        The response.
    over : {"size", "delta"}
        What is varied.
    methods : iterable of str
        Any of "l0", "l0_polished", "l1", "l1_polished", "lasso" and "best_subset". By default all
        but the last.
    folds : int, splitter or iterable
        A number of shuffled folds, a scikit-learn splitter, or pairs of (train, test) rows.
    seed : int
        For the shuffle and the heuristics.
    max_size : int, optional
        The largest model of every method. By default each starts with 20 beyond those forced in,
        and goes on to where its own error is lowest.
    deltas : array-like, optional
        The grid for `over="delta"`. By default 30 values that fall geometrically from δ_max.
    box, threads
        How to search: see `fit_l0`.
    time_limit : float or None
        Seconds, shared by the fit to all rows and the folds.
    prove_folds : bool, optional
        Whether the folds' ℓ0 paths get proofs as well as heuristics. By default they do with up
        to 20 columns.
    progress : callable, optional
        Gets the `CrossValidation` so far: before each fold, and then after each refinement.
    stop : threading.Event or callable, optional
        Set it, or return True from it, to end early. Finished folds are kept.
    fit_intercept, standardize : bool, optional
        By default as the Dataset says, or True.
    sample_weight, force_in, force_out
        See `fit_l0`.
    ridge : float or "auto"
        λ, as in `fit_l0`, for every method. "auto" chooses one for each, on the same folds.
    column_groups : array-like, optional
        A label for each column, as in `fit_l0`. Sizes then count groups; those of ℓ1 and the
        Lasso count each group that they touch.
    groups : array-like, optional
        A label for each row, for the splitter. With a number of folds, rows that share a label
        stay together.

    Returns
    -------
    CrossValidation
        The errors, and the paths on all rows. Call its `choose`.

    Examples
    --------
    >>> import ddsviz
    >>> from ddsviz.data import generators
    >>> data = generators.type_synth(n=60, p=9, k=3, snr=20)
    >>> validation = ddsviz.cross_validate(data, methods=["l0_polished"], max_size=5)
    >>> list(validation.choose().model.named_coef)
    ['x1', 'x5', 'x9']
    """
    options = replace(options_from(locals()), progress=None, effort="brief")
    compile_kernels()
    clock = options.start_clock()
    data, weights, whole = pose(locals())
    splits = split_rows(data, folds, seed, groups)
    # One residual degree of freedom is kept, so that no model merely interpolates.
    room = min(len(train) for train, _ in splits) - whole.fit_intercept - 1
    settings = ValidationSettings(
        over=check_option(over, AXES, "over"),
        methods=_check_methods(methods),
        folds=len(splits),
        seed=options.seed,
        max_size=_largest_size(whole, max_size, room),
        box=options.box,
        time_limit=clock.time_limit,
        prove_folds=whole.p <= PROVE_COLUMNS if prove_folds is None else bool(prove_folds),
        force_in=tuple(whole.force_in.tolist()),
        force_out=tuple(whole.force_out.tolist()),
        custom=not isinstance(folds, Integral)
        or any(given is not None for given in (deltas, weights, groups)),
        extended=max_size is None,
        ridge=check_ridge(ridge),
        column_groups=whole.groups.labels,
    )
    largest = settings.max_size
    if settings.extended:
        largest = max(min(room, whole.sizes[-1]), largest)
    grid = _delta_grid(whole, settings, deltas)
    fitter = CurveFitter(data, whole, weights, splits, settings, options, largest, grid)
    return Tuning(fitter, clock, progress).run()


def _check_methods(methods: Iterable[str]) -> tuple[str, ...]:
    given = [methods] if isinstance(methods, str) else list(methods)
    if not given:
        raise InputError("Choose at least one method to compare.")
    return tuple(dict.fromkeys(check_option(method, METHODS, "Each method") for method in given))


def _largest_size(problem: Problem, max_size: int | None, room: int) -> int:
    forced = problem.sizes.start
    if max_size is None:
        max_size = max(min(forced + DEFAULT_SIZE, room), forced, 1)
    if check_count(max_size, "max_size", least=1) < forced:
        raise InputError(f"{forced} variables are forced in, so the largest size must be as many.")
    if not len(problem.allowed):
        raise InputError("Every column is constant or forced out, so there is nothing to choose.")
    return min(int(max_size), problem.sizes[-1])


def _delta_grid(problem: Problem, settings: ValidationSettings, deltas: Data) -> Floats | None:
    if settings.over == "size":
        if deltas is not None:
            raise InputError('deltas needs over="delta".')
        return None
    if deltas is None:
        lowest = 1e-3 if problem.n > problem.p else 1e-2
        deltas = problem.delta_max * np.geomspace(1, lowest, DELTA_POINTS)
    values = [check_number(delta, "Each δ") for delta in as_floats(deltas, "deltas").ravel()]
    if not values:
        raise InputError("deltas is empty. Give at least one δ.")
    return np.unique(values)[::-1].copy()
