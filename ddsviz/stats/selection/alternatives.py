"""Which other models are just as small?

The supports other than S = {s₁, …, s_k} fall into k disjoint groups: the i-th holds s₁ … s_{i−1}
and lacks s_i. A model found in a group splits that group in the same way, and a group proved empty
is done with. The list is complete when no group is left.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd

from ddsviz.core.checks import check_count, check_number
from ddsviz.core.claims import assuming
from ddsviz.core.clock import Clock
from ddsviz.core.display import Displayed
from ddsviz.core.options import Options, options_from, problem_from
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit, LinearModel
from ddsviz.core.types import Box, Columns, Data, Indices, Stop
from ddsviz.solvers.warmup import compile_kernels
from ddsviz.stats.selection.questions import (
    FeasibleModel,
    Questions,
    feasible_model,
    smallest_fit,
    variables_of,
    with_model,
)

DEFAULT_LIMIT = 20


@dataclass(frozen=True, eq=False, kw_only=True)
class Alternatives(Displayed):
    """The other models that are as small as a fit, and as feasible.

    Attributes
    ----------
    fit : L0Fit
        The model compared with. Whether its size is the smallest is for `fit.claim` to say.
    others : tuple of FeasibleModel
        Models of that size that are feasible at `fit.delta`, the lowest δ reached first.
    complete : bool
        Whether it is proved that there is no further such model inside `box`.
    capped : bool
        Whether there is a further one, beyond the limit asked for.
    box : float
        The limit on the standardised coefficients that `complete` assumes. Infinite if none.
    """

    fit: L0Fit
    others: tuple[FeasibleModel, ...]
    complete: bool
    capped: bool
    box: float

    @property
    def claim(self) -> str:
        """How many others there are, and what is proved about that, in words."""
        count = len(self.others)
        models = (
            f"{count or 'No'} other model{'s' if count > 1 else ''} of size {self.fit.size} "
            f"{'are' if count > 1 else 'is'} feasible"
        )
        if self.complete:
            return f"{models}{', and no more' if count else ''}{assuming(self.box)}."
        if self.capped:
            return f"{models}, and there are more than the list may hold."
        if count:
            return f"{models}. The search was cut short, so there may be more."
        return "The search was cut short before it found another model or proved that none exists."

    def table(self) -> pd.DataFrame:
        """Tabulate how the other models differ from `fit`.

        Returns
        -------
        DataFrame
            A row for each: the variables that it drops and adds, and the δ that it reaches.
        """
        rows = [
            (
                variable_list(self.fit, model),
                variable_list(model, self.fit),
                model.achieved_delta,
            )
            for model in self.others
        ]
        return pd.DataFrame(rows, columns=["drops", "adds", "δ reached"])


def variable_names(model: LinearModel) -> tuple[str, ...]:
    """The variable that each column of the support belongs to: its group, or itself."""
    return model.groups or tuple(model.names[j] for j in model.support)


def variable_list(model: LinearModel, other: LinearModel) -> str:
    """The variables that are in `model` and not in `other`."""
    names = list(compress(variable_names(model), ~np.isin(model.support, other.support)))
    return ", ".join(dict.fromkeys(names) if model.groups else names)


def equally_small_models(
    X: Data,
    y: Data,
    delta: float,
    limit: int = DEFAULT_LIMIT,
    box: Box = "auto",
    time_limit: float | None = 60,
    *,
    start: LinearModel | None = None,
    progress: Callable[[Alternatives], None] | None = None,
    stop: Stop = None,
    fit_intercept: bool = True,
    standardize: bool = True,
    sample_weight: Data = None,
    force_in: Columns = (),
    force_out: Columns = (),
    ridge: float | None = None,
    column_groups: Data = None,
) -> Alternatives:
    """Find a smallest model at δ, and list the other feasible models of the same size.

    Parameters
    ----------
    X, y : array-like
        The predictors and the response, as in `fit_l0`.
    delta : float
        δ, the largest residual correlation allowed, on the standardised problem.
    limit : int
        The most other models to list.
    box, time_limit, stop
        How to search: see `fit_l0`. The time limit is for the whole list.
    start : LinearModel, optional
        Taken as the first model if it is feasible and nothing smaller is found.
    progress : callable, optional
        Gets the `Alternatives` so far.
    fit_intercept, standardize, sample_weight, force_in, force_out
        How the data are prepared: see `fit_l0`.
    ridge : float, optional
        λ, as in `fit_l0`. By default that of `start`, or 0.
    column_groups : array-like, optional
        A label for each column, as in `fit_l0`. Each group is then one variable.

    Returns
    -------
    Alternatives
        The models, and whether the list is proved complete.

    Examples
    --------
    Either of two twin columns will do:

    >>> import ddsviz
    >>> X = [[1, 1, 0], [2, 2, 1], [3, 3, 1], [4, 4, 0]]
    >>> listed = ddsviz.equally_small_models(X, [2, 4, 6, 8], 0.1)
    >>> listed.fit.size, len(listed.others), listed.complete
    (1, 1, True)
    """
    options, delta = options_from(locals()), check_number(delta, "delta")
    ridge = getattr(start, "ridge", 0.0) if ridge is None else ridge
    limit = check_count(limit, "limit", 1)
    compile_kernels()
    clock, problem = options.start_clock(), problem_from(locals())
    fit = smallest_fit(problem, delta, options, clock, start)
    while isinstance(found := _list(problem, fit, limit, options, clock), FeasibleModel):
        fit = with_model(fit, found)
    return found


def _list(
    problem: Problem,
    fit: L0Fit,
    limit: int,
    options: Options,
    clock: Clock,
) -> Alternatives | FeasibleModel:
    """The list for the size of `fit`, or a smaller model if the search comes across one."""
    groups: Questions[None] = Questions(fit.delta, fit.size, options, clock)
    others: list[FeasibleModel] = []
    proved_in = math.inf

    def split(group: Problem, support: Indices) -> None:
        free = variables_of(problem, np.setdiff1d(support, group.force_in))
        for i, banned in enumerate(free):
            groups.add(None, group.restricted([kept[0] for kept in free[:i]], banned))

    def result(complete: bool = False, capped: bool = False) -> Alternatives:
        ranked = tuple(sorted(others, key=lambda model: model.achieved_delta))
        return Alternatives(fit=fit, others=ranked, complete=complete, capped=capped, box=proved_in)

    split(problem, fit.support)
    for _, group, verdict in groups:
        if verdict.support is None:
            proved_in = min(proved_in, verdict.box)
            continue
        model = feasible_model(problem, verdict.support)
        if model.size < fit.size:
            return model
        if len(others) == limit:
            return result(capped=True)
        others.append(model)
        split(group, model.support)
        if options.progress is not None:
            options.progress(result())
    return result(complete=groups.open == 0)
