"""What fits and paths return. Coefficients are in the user's units; δ and boxes are not."""

import math
from dataclasses import dataclass, field
from itertools import compress

import numpy as np
import pandas as pd
import plotly.graph_objects as go

import ddsviz  # For the name of a proof's type alone, which loads only if it is looked up.
from ddsviz.core.checks import check_matrix, check_number
from ddsviz.core.claims import ENDINGS, Reason, Status, assuming
from ddsviz.core.console import printable
from ddsviz.core.display import Displayed
from ddsviz.core.errors import InputError
from ddsviz.core.types import Data, Floats, Indices


def relative_gap(upper: float, lower: float) -> float:
    """`(upper − lower) / upper`: 0 when they meet, 1 while there is no model."""
    if math.isinf(upper):
        return 1.0
    return (upper - lower) / upper if upper > 0 else 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class LinearModel(Displayed):
    """`y ≈ intercept + X @ coef`, in the data's own units. Every fitted model is one.

    Attributes
    ----------
    coef : ndarray of shape (p,)
        The coefficients, with exact zeros off the support.
    intercept : float
        Zero if none was fitted.
    support : ndarray of int
        The positions of the model's variables, in rising order.
    names : tuple of str
        The names of all p columns: those of a DataFrame, or x1, x2, …
    ridge : float
        The ridge λ that it was fitted with.
    groups : tuple of str
        With `column_groups`, the label of each column of the support. `size` then counts labels.
    """

    coef: Floats = field(repr=False)
    intercept: float
    support: Indices
    names: tuple[str, ...] = field(repr=False)
    ridge: float = field(default=0.0, repr=False)
    groups: tuple[str, ...] = field(default=(), repr=False)

    @property
    def size(self) -> int:
        """The number of variables."""
        return len(set(self.groups) or self.support)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of what `size` counts: the support's columns, or else their groups."""
        return tuple(dict.fromkeys(self.groups)) or tuple(self.names[j] for j in self.support)

    @property
    def named_coef(self) -> dict[str, float]:
        """The coefficients on the support, by column name."""
        return {self.names[j]: float(self.coef[j]) for j in self.support}

    def predict(self, X: Data) -> Floats:
        """Predict the response for new rows.

        Parameters
        ----------
        X : array-like of shape (m, p)
            All the fitted columns. A DataFrame with their names may order them freely.

        Returns
        -------
        ndarray of shape (m,)
            `intercept + X @ coef`.
        """
        matrix, names = check_matrix(X)
        if len(names) != len(self.names):
            raise InputError(f"X has {len(names)} columns; the model has {len(self.names)}.")
        columns = self.support
        if isinstance(X, pd.DataFrame) and names != self.names and set(names) == set(self.names):
            columns = np.array([names.index(self.names[j]) for j in self.support], dtype=np.int64)
        return self.intercept + matrix[:, columns] @ self.coef[self.support]


@dataclass(frozen=True, eq=False, kw_only=True)
class L1Fit(LinearModel):
    """The ℓ1 Dantzig selector at one δ, as a `LinearModel`.

    Attributes
    ----------
    delta : float
        The δ that it meets.
    notices : tuple of str
        Remarks on the data or the solve.
    """

    delta: float
    notices: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class L0Fit(LinearModel):
    """The smallest `LinearModel` found at one δ, and what is proved about it.

    Attributes
    ----------
    delta, achieved_delta : float
        The δ asked for, and the model's own largest residual correlation.
    lower_bound : int
        No feasible model that meets `assumptions` has fewer variables.
    status : Status
        Whether the bounds have met, and whether that rests on assumptions.
    box : float
        The assumed limit on the size of each standardised coefficient. Infinite if there is none.
    assumptions : tuple of str
        All that the lower bound assumes, the box included.
    solver : str
        The solver that ran.
    seconds : float
        The time taken.
    nodes : int
        The nodes of branch and bound that were searched.
    trace : DataFrame
        The bounds against time: seconds, upper and lower. Upper is NaN while there is no model.
    notices : tuple of str
        Remarks on the data or the solve.
    proof : Proof or None
        Set if one was asked for and completed.
    reason : Reason or None
        Why the bounds have not met. None if they have, or if a saved file did not record it.
    unconditional_bound : int
        No feasible model has fewer variables, whatever its coefficients.
    check_seconds : float
        The time taken after `seconds` to check a general solver's result, or a proof.
    """

    delta: float
    achieved_delta: float
    lower_bound: int
    status: Status
    box: float
    assumptions: tuple[str, ...]
    solver: str
    seconds: float
    nodes: int
    trace: pd.DataFrame = field(repr=False)
    notices: tuple[str, ...] = ()
    proof: "ddsviz.Proof | None" = field(default=None, repr=False)
    reason: Reason | None = None
    unconditional_bound: int = 0
    check_seconds: float = 0.0

    @property
    def upper_bound(self) -> int:
        """The model's size: the smallest model is no larger."""
        return self.size

    @property
    def gap(self) -> float:
        """`(upper_bound − lower_bound) / upper_bound`, which is 0 once the size is proved."""
        return relative_gap(self.upper_bound, self.lower_bound)

    @property
    def claim(self) -> str:
        """What is proved, with its assumptions, in one sentence."""
        given = assuming(self.assumptions)
        if self.status.proved:
            return f"Optimal{given}: no smaller model is feasible."
        timed_out = self.status is Status.TIME_LIMIT
        ending = ENDINGS.get(Reason.TIME if timed_out else self.reason, "Stopped")
        return (
            f"{ending}: the smallest model has {self.lower_bound} to {self.size} variables{given}."
        )

    def plot(self) -> "go.Figure":
        """Draw the upper and lower bounds on the size against time.

        Returns
        -------
        plotly.graph_objects.Figure
            The two bounds of `trace`, under the `claim`.
        """
        from ddsviz.output.notebook import plot_bounds

        return plot_bounds(self)

    def __str__(self) -> str:
        count = f"{self.size} variable{'' if self.size == 1 else 's'}"
        ridge = f", with ridge {self.ridge:g}" if self.ridge else ""
        terms = {"(intercept)": self.intercept} | self.named_coef
        width = max(map(len, terms))
        lines = [f"  {name:<{width}}  {value:>11.5g}" for name, value in terms.items()]
        summary = f"{count} at δ = {self.delta:.6g}{ridge}. {self.claim}"
        return printable("\n".join([summary, *lines]))


@dataclass(frozen=True, eq=False, kw_only=True)
class Progress:
    """A solve as it stands: what `fit_l0` passes to `progress`.

    Attributes
    ----------
    seconds : float
        The time so far.
    upper : float
        The size of the best model. Infinite until one is found.
    lower : int
        The lower bound on the size, under `assumptions`.
    model : LinearModel or None
        The best model so far.
    box, assumptions, solver, nodes, unconditional_bound
        As in `L0Fit`.
    phase : str
        What the solver is doing, in words to show.
    """

    seconds: float
    upper: float
    lower: int
    model: LinearModel | None
    box: float
    assumptions: tuple[str, ...]
    solver: str
    phase: str
    nodes: int
    unconditional_bound: int = 0

    @property
    def gap(self) -> float:
        """`(upper − lower) / upper`: 1 while there is no model, and 0 when the bounds meet."""
        return relative_gap(self.upper, self.lower)


@dataclass(frozen=True, eq=False, kw_only=True)
class PathStep(LinearModel):
    """The best `LinearModel` found of one size, and the δ that it reaches.

    Attributes
    ----------
    delta : float
        The model's largest residual correlation.
    status : Status
        If proved, no model of this size or smaller (inside `box`) is feasible at a δ lower by
        one part in a million.
    box : float
        The limit on the standardised coefficients that the proof assumes. Infinite if none.
    reason : Reason or None
        Why the step is not proved. None if it is, or if a saved file did not record it.
    proof : Proof or None
        Set if one was asked for and completed.
    """

    delta: float
    status: Status
    box: float
    reason: Reason | None = None
    proof: "ddsviz.Proof | None" = field(default=None, repr=False)

    @property
    def claim(self) -> str:
        """What is proved, with its assumption, in one sentence."""
        if not self.status.proved:
            blocked = self.reason in (Reason.ROUNDING, Reason.SOLVER_FAILURE)
            why = f" {ENDINGS[self.reason]}." if blocked else ""
            return f"Not proved: the best model of this size found so far.{why}"
        return (
            f"Optimal{assuming(self.box)}: these variables can hold every residual correlation to "
            f"{float(f'{self.delta:.4g}'):,.9g}, and no model this small can go lower."
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class L0Path(Displayed):
    """The ℓ0 staircase: the lowest δ found for each size.

    Attributes
    ----------
    steps : tuple of PathStep
        Sizes rise and δ falls along them. A size that gains nothing is left out.
    empty : PathStep
        The model with no variable.
    complete : bool
        Whether every size up to the largest asked for is proved, those left out included.
    solver : str
        The solver that ran.
    seconds : float
        The time taken.
    forced : int
        How many variables are forced into every step.
    notices : tuple of str
        Remarks on the data or the solve.
    reason : Reason or None
        Why the smallest unproved size is not proved. None if the path is complete, or if a saved
        file did not record it.
    """

    steps: tuple[PathStep, ...]
    empty: PathStep = field(repr=False)
    complete: bool
    solver: str
    seconds: float
    forced: int = 0
    notices: tuple[str, ...] = ()
    reason: Reason | None = None

    @property
    def delta_max(self) -> float:
        """The smallest δ at which the empty model is feasible."""
        return self.empty.delta

    def step_at(self, delta: float) -> PathStep | None:
        """Look up the smallest step that is feasible at δ.

        Parameters
        ----------
        delta : float
            δ, the largest residual correlation allowed, on the standardised problem.

        Returns
        -------
        PathStep or None
            None if δ is below the last step.
        """
        limit = check_number(delta, "delta", infinite=True) * (1 + 1e-9) + 1e-11 * self.delta_max
        steps = self.steps if self.forced else (self.empty, *self.steps)
        return next((step for step in steps if step.delta <= limit), None)

    def plot(self, X: Data = None, *, delta: float | None = None) -> "go.Figure":
        """Draw the coefficients against δ, with one model's variables named and in colour.

        Parameters
        ----------
        X : array-like, optional
            The predictors. With them the coefficients are standardised, so that they can be
            compared. Without, they are in the data's own units.
        delta : float, optional
            The δ of the model to bring forward. By default, where the path ends.

        Returns
        -------
        plotly.graph_objects.Figure
            The staircase. Steps that are not proved stand on grey.
        """
        from ddsviz.output.notebook import plot_path

        return plot_path(self, X, delta)


@dataclass(frozen=True, eq=False, kw_only=True)
class L1Path(Displayed):
    """The ℓ1 selector at each breakpoint. It is linear in δ between them.

    Attributes
    ----------
    deltas : ndarray of shape (m,)
        The breakpoints, falling from δ_max.
    coefs : ndarray of shape (m, p)
        The coefficients at each, in the data's own units.
    intercepts : ndarray of shape (m,)
        The intercept at each.
    names : tuple of str
        The names of the p columns.
    notices : tuple of str
        Remarks on the data, and why the path ends early if it does.
    ridge : float
        The ridge λ that it was fitted with.
    column_groups : tuple of str
        Each column's label, if sizes count groups as those of an ℓ0 path beside it do.
    """

    deltas: Floats
    coefs: Floats = field(repr=False)
    intercepts: Floats = field(repr=False)
    names: tuple[str, ...] = field(repr=False)
    notices: tuple[str, ...] = ()
    ridge: float = 0.0
    column_groups: tuple[str, ...] = field(default=(), repr=False)

    def at(self, delta: float) -> Floats:
        """Interpolate the coefficients at δ, which is exact.

        Parameters
        ----------
        delta : float
            Any δ from the last breakpoint up.

        Returns
        -------
        ndarray of shape (p,)
            The coefficients in the data's own units.
        """
        return self.model_at(delta).coef

    def model_at(self, delta: float) -> L1Fit:
        """Interpolate the whole model at δ, which is exact.

        Parameters
        ----------
        delta : float
            Any δ from the last breakpoint up.

        Returns
        -------
        L1Fit
            The model, with its intercept and support.
        """
        delta = check_number(delta, "delta", infinite=True)
        if delta < self.deltas[-1] - 1e-11 * self.deltas[0]:
            raise InputError(
                f"This path ends at δ = {self.deltas[-1]:.6g}, so it has no model at {delta:.6g}."
            )
        below = min(int(np.searchsorted(-self.deltas, -delta)), len(self.deltas) - 1)
        above = max(below - 1, 0)
        width = self.deltas[above] - self.deltas[below]
        share = max(delta - self.deltas[below], 0.0) / width if width > 0 else 0.0
        coef = (1 - share) * self.coefs[below] + share * self.coefs[above]
        return L1Fit(
            coef=coef,
            intercept=float((1 - share) * self.intercepts[below] + share * self.intercepts[above]),
            support=np.flatnonzero(coef),
            names=self.names,
            ridge=self.ridge,
            groups=tuple(compress(self.column_groups, coef)),
            delta=delta,
            notices=self.notices,
        )

    def plot(self, X: Data = None, *, delta: float | None = None) -> "go.Figure":
        """Draw the coefficients against δ, with one model's variables named and in colour.

        Parameters
        ----------
        X : array-like, optional
            The predictors. With them the coefficients are standardised, so that they can be
            compared. Without, they are in the data's own units.
        delta : float, optional
            The δ of the model to bring forward. By default, where the path ends.

        Returns
        -------
        plotly.graph_objects.Figure
            A line for each variable that enters.
        """
        from ddsviz.output.notebook import plot_path

        return plot_path(self, X, delta)
