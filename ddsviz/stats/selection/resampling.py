"""How sure is the choice? The selection, done again on resamples of the rows."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any, Literal

import joblib
import numpy as np

from ddsviz.core.checks import check_count, check_option
from ddsviz.core.clock import Clock
from ddsviz.core.errors import InputError
from ddsviz.core.options import options_from
from ddsviz.core.types import Box, Columns, Data, Stop
from ddsviz.data.dataset import Dataset
from ddsviz.data.labels import counted
from ddsviz.solvers.warmup import compile_kernels
from ddsviz.stats.selection.choice import Choice
from ddsviz.stats.selection.frequency import SelectionFrequency
from ddsviz.stats.selection.methods import METHODS, RULES
from ddsviz.stats.selection.posing import check_ridge, pose
from ddsviz.stats.selection.resample import Resample, Selection
from ddsviz.stats.selection.results import CrossValidation
from ddsviz.stats.workers import finishing, local_workers


def selection_frequency(
    X: Data | Dataset,
    y: Data = None,
    *,
    size: int | None = None,
    method: str = "l0_polished",
    rule: str = "one_se",
    resamples: int = 50,
    seed: int = 0,
    box: Box = "auto",
    time_limit: float | None = 60,
    jobs: int | None = None,
    progress: Callable[[SelectionFrequency], None] | None = None,
    stop: Stop = None,
    fit_intercept: bool | None = None,
    standardize: bool | None = None,
    sample_weight: Data = None,
    force_in: Columns = (),
    force_out: Columns = (),
    ridge: float | Literal["auto"] = 0.0,
    column_groups: Data = None,
) -> SelectionFrequency:
    """Choose the variables again in bootstrap resamples, to see how much of a model is chance.

    Parameters
    ----------
    X : array-like or Dataset
        The predictors. A Dataset comes without y, and its gaps are filled afresh in each resample.
    y : array-like, optional
        The response.
    size : int, optional
        The size of the model in every resample. By default each chooses its own by five-fold
        cross-validation, which is slower.
    method, rule : str
        As in `CrossValidation.choose`. The rule matters only without a size.
    resamples : int
        How many times the rows are drawn, with replacement.
    seed : int
        For the draws and the heuristics.
    box : float or "auto"
        See `fit_l0`.
    time_limit : float or None
        Seconds, shared by the resamples. Each finishes its first search however short its part.
    jobs : int, optional
        How many resamples run at once, through joblib. By default one on each core.
    progress : callable, optional
        Gets the `SelectionFrequency` so far, after each resample.
    stop : threading.Event or callable, optional
        Set it, or return True from it, to end early. Finished resamples are kept.
    fit_intercept, standardize, sample_weight, force_in, force_out, column_groups
        See `cross_validate`.
    ridge : float or "auto"
        See `cross_validate`. "auto" needs the cross-validation, and so no size.

    Returns
    -------
    SelectionFrequency
        Every resample's model. See its `shares`, `table` and `plot`.

    Examples
    --------
    >>> import ddsviz
    >>> from ddsviz.data import generators
    >>> data = generators.type_synth(n=60, p=9, k=3, snr=20)
    >>> ddsviz.selection_frequency(data, size=3, resamples=5, jobs=1).shares.head(4).to_dict()
    {'x1': 1.0, 'x5': 1.0, 'x9': 1.0, 'x2': 0.0}
    """
    options = replace(options_from(locals()), progress=None, stop=None, threads=1, effort="brief")
    data, weights, whole = pose(locals())
    clock, count = Clock(stop=stop), check_count(resamples, "resamples", least=1)
    jobs = min(joblib.cpu_count() if jobs is None else check_count(jobs, "jobs", least=1), count)
    if size is not None and check_count(size, "size") not in whole.sizes:
        raise InputError(f"size must be from {whole.sizes[0]} to {whole.sizes[-1]}; got {size}.")
    if size is not None and check_ridge(ridge) == "auto":
        raise InputError('ridge="auto" needs a cross-validation. Give a number, or no size.')
    seconds = options.start_clock().time_limit
    selection = Selection(
        data=replace(data, test=None),
        weights=weights,
        method=check_option(method, METHODS, "method"),
        size=None if size is None else int(size),
        rule=check_option(rule, RULES, "rule"),
        ridge=check_ridge(ridge),
        force_in=whole.force_in,
        force_out=whole.force_out,
        column_groups=whole.groups.labels,
        options=replace(options, time_limit=seconds / math.ceil(count / jobs)),
    )
    done: list[Resample] = []
    compile_kernels()
    with (
        local_workers(jobs) as workers,
        closing(finishing(selection.redo, range(count), workers, clock)) as arriving,
    ):
        for resample in arriving:
            done.append(resample)
            if progress is not None:
                progress(_gather(data, selection, done, count, seconds))
    result = _gather(data, selection, done, count, seconds)
    if done and not result.finished:
        raise InputError(f"No resample gave a model. {done[0].failure}")
    return replace(result, notices=tuple(_notices(done, count, selection)))


def arguments_for(validation: CrossValidation, choice: Choice, again: bool) -> dict[str, Any]:
    """The keywords that repeat a choice in each resample: with its size held, or chosen `again`."""
    settings = validation.settings
    if again and choice.rule == "given":
        raise InputError("This size was not chosen by a rule, so it cannot be chosen again.")
    return {
        "size": None if again else max(choice.model.size, settings.smallest_size),
        "method": choice.method,
        "rule": choice.rule if again else "one_se",
        "ridge": settings.ridge if again else choice.model.ridge,
        "seed": settings.seed,
        "box": settings.box,
        "sample_weight": validation.sample_weight,
        "force_in": settings.force_in,
        "force_out": settings.force_out,
        "column_groups": settings.column_groups or None,
    }


def _gather(
    data: Dataset, selection: Selection, done: list[Resample], count: int, seconds: float
) -> SelectionFrequency:
    found = sorted((one for one in done if not one.failure), key=lambda one: one.index)
    return SelectionFrequency(
        dataset=data,
        coefs=np.reshape([one.coef for one in found], (-1, data.X.shape[1])),
        sizes=np.array([one.size for one in found], dtype=np.int64),
        method=selection.method,
        size=selection.size,
        rule=selection.rule,
        ridge=selection.ridge,
        resamples=count,
        seed=selection.options.seed,
        time_limit=seconds,
        column_groups=selection.column_groups,
    )


def _notices(done: list[Resample], count: int, selection: Selection) -> list[str]:
    notices = []
    if len(done) < count:
        notices.append(f"Stopped after {len(done)} of {counted(count, 'resample')}.")
    if failed := [one.failure for one in done if one.failure]:
        notices.append(f"{counted(len(failed), 'resample')} gave no model. {failed[0]}")
    if unproved := sum(one.unproved for one in done):
        notices.append(
            f"In {unproved} of {len(done)} resamples the model is the best found, not proved "
            "optimal, so part of the variation may be the search's."
        )
    if small := sum(one.size < (selection.size or 0) for one in done if not one.failure):
        notices.append(f"In {counted(small, 'resample')} the model found is below the given size.")
    return notices
