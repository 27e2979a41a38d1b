"""Which variables are indispensable? Each is banned in turn, and a model as small is sought."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from ddsviz.core.checks import check_number
from ddsviz.core.claims import assuming
from ddsviz.core.clock import Clock
from ddsviz.core.display import Displayed
from ddsviz.core.options import Options, options_from, problem_from
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit, LinearModel
from ddsviz.core.types import Box, Columns, Data, Stop
from ddsviz.solvers.warmup import compile_kernels
from ddsviz.stats.selection.alternatives import variable_list, variable_names
from ddsviz.stats.selection.questions import (
    FeasibleModel,
    Questions,
    feasible_model,
    smallest_fit,
    variables_of,
)

MAX_SUBSTITUTES = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class Role:
    """What is known about one selected variable.

    Attributes
    ----------
    column : int
        Its position in X.
    verdict : {"indispensable", "replaceable", "undecided", "forced"}
        "indispensable": inside `box`, every feasible model without it has more variables.
        "replaceable": see `replacements`. "undecided": the search was cut short. "forced": it
        was forced in.
    replacements : tuple of FeasibleModel
        Models that do without it and are no larger: one-for-one swaps where those exist.
    box : float
        The limit on the standardised coefficients that the verdict assumes. Infinite if none.
    """

    column: int
    verdict: Literal["indispensable", "replaceable", "undecided", "forced"]
    replacements: tuple[FeasibleModel, ...] = ()
    box: float = math.inf


@dataclass(frozen=True, eq=False, kw_only=True)
class Roles(Displayed):
    """Which of a model's variables are indispensable.

    Attributes
    ----------
    fit : L0Fit
        The model.
    roles : tuple of Role
        One for each column of its support, in that order. The columns of a group share a verdict.
    """

    fit: L0Fit
    roles: tuple[Role, ...]

    def _by_variable(self) -> list[tuple[str, Role]]:
        named = list(zip(variable_names(self.fit), self.roles, strict=True))
        return list(dict(named).items()) if self.fit.groups else named

    @property
    def indispensable(self) -> tuple[str, ...]:
        """The names of the variables that are proved indispensable."""
        return tuple(name for name, role in self._by_variable() if role.verdict == "indispensable")

    @property
    def claim(self) -> str:
        """How many variables have each verdict, with the assumption, in one sentence."""
        verdicts = [role.verdict for _, role in self._by_variable()]
        if not verdicts:
            return "The model has no variables."
        counts = [f"{verdicts.count(verdict)} {verdict}" for verdict in sorted(set(verdicts))]
        box = min(role.box for role in self.roles)
        return f"Of the variables in this model: {', '.join(counts)}{assuming(box)}."

    def table(self) -> pd.DataFrame:
        """Tabulate the verdicts.

        Returns
        -------
        DataFrame
            A row for each variable: its name, its verdict and why.
        """
        rows = [(name, role.verdict, self._reason(role)) for name, role in self._by_variable()]
        return pd.DataFrame(rows, columns=["variable", "verdict", "why"])

    def _reason(self, role: Role) -> str:
        if role.verdict == "indispensable":
            return f"No model of size {self.fit.size} or less does without it{assuming(role.box)}."
        if role.verdict == "forced":
            return "It was forced in."
        if role.verdict == "undecided":
            return "The search was cut short, with neither a replacement nor a proof."
        first = role.replacements[0]
        added = " or ".join(variable_list(model, self.fit) for model in role.replacements)
        if not added:
            return f"A smaller model drops {variable_list(self.fit, first)}."
        dropped = ~np.isin(self.fit.support, first.support)
        if len(set(np.array(self.fit.groups or self.fit.support)[dropped])) == 1:
            return f"Swap it for {added}."
        return f"Swap {variable_list(self.fit, first)} together for {added}."


def indispensable_variables(
    X: Data,
    y: Data,
    delta: float,
    box: Box = "auto",
    time_limit: float | None = 60,
    *,
    start: LinearModel | None = None,
    progress: Callable[[Roles], None] | None = None,
    stop: Stop = None,
    fit_intercept: bool = True,
    standardize: bool = True,
    sample_weight: Data = None,
    force_in: Columns = (),
    force_out: Columns = (),
    ridge: float | None = None,
    column_groups: Data = None,
) -> Roles:
    """Find a smallest model at δ, and ask of each variable whether a model as small can lack it.

    Parameters
    ----------
    X, y : array-like
        The predictors and the response, as in `fit_l0`.
    delta : float
        δ, the largest residual correlation allowed, on the standardised problem.
    box, time_limit, stop
        How to search: see `fit_l0`. The time limit is for all the variables together.
    start : LinearModel, optional
        Taken as the model if it is feasible and nothing smaller is found.
    progress : callable, optional
        Gets the `Roles` so far.
    fit_intercept, standardize, sample_weight, force_in, force_out
        How the data are prepared: see `fit_l0`.
    ridge : float, optional
        λ, as in `fit_l0`. By default that of `start`, or 0.
    column_groups : array-like, optional
        A label for each column, as in `fit_l0`. Each group is then one variable.

    Returns
    -------
    Roles
        A verdict on each variable, with its replacements if it has any.

    Examples
    --------
    x1 and x2 are twins, so only x3 is indispensable:

    >>> import ddsviz
    >>> X = [[1, 1, 0], [2, 2, 1], [3, 3, 1], [4, 4, 0]]
    >>> ddsviz.indispensable_variables(X, [2, 7, 9, 8], 0.1).indispensable
    ('x3',)
    """
    options, delta = options_from(locals()), check_number(delta, "delta")
    ridge = getattr(start, "ridge", 0.0) if ridge is None else ridge
    compile_kernels()
    clock, problem = options.start_clock(), problem_from(locals())
    fit = smallest_fit(problem, delta, options, clock, start)
    roles = {
        j: Role(column=j, verdict="forced" if j in problem.force_in else "undecided")
        for j in map(int, fit.support)
    }

    def record(role: Role) -> None:
        for j in map(int, problem.whole(np.array([role.column]))):
            roles[j] = replace(role, column=j)
        if progress is not None:
            progress(Roles(fit=fit, roles=tuple(roles.values())))

    _try_swaps(problem, fit, options, clock.slice(clock.remaining / 2), roles, record)
    bans: Questions[int] = Questions(delta, fit.size, options, clock)
    for columns in variables_of(problem, fit.support):
        if roles[j := int(columns[0])].verdict == "undecided":
            bans.add(j, problem.restricted(force_out=columns))
    for j, _, verdict in bans:
        if verdict.support is not None:
            model = feasible_model(problem, verdict.support)
            # One model may answer for several variables at once.
            for k in map(int, np.setdiff1d(fit.support, model.support)):
                if k == j or roles[k].verdict != "replaceable":
                    record(Role(column=k, verdict="replaceable", replacements=(model,)))
        elif roles[j].verdict == "undecided":
            record(Role(column=j, verdict="indispensable", box=verdict.box))
    return Roles(fit=fit, roles=tuple(roles.values()))


def _try_swaps(
    problem: Problem,
    fit: L0Fit,
    options: Options,
    clock: Clock,
    roles: dict[int, Role],
    record: Callable[[Role], None],
) -> None:
    """Look for one-for-one substitutes, which are quick to find and the easiest to read."""
    swaps: Questions[int] = Questions(fit.delta, fit.size, options, clock)
    for columns in variables_of(problem, np.setdiff1d(fit.support, problem.force_in)):
        swaps.add(int(columns[0]), problem.restricted(np.setdiff1d(fit.support, columns), columns))
    for j, group, verdict in swaps:
        if verdict.support is not None:
            model = feasible_model(problem, verdict.support)
            found = (*roles[j].replacements, model)
            record(replace(roles[j], verdict="replaceable", replacements=found))
            added = np.setdiff1d(model.support, fit.support)
            if added.size and len(found) < MAX_SUBSTITUTES:
                swaps.add(j, group.restricted(force_out=added))
