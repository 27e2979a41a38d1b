"""What cross-validation returns, and the choice of a model from it."""

import math
import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ddsviz.core.checks import check_count, check_number, check_option
from ddsviz.core.display import Displayed
from ddsviz.core.errors import InputError
from ddsviz.core.problem import Problem
from ddsviz.core.types import Floats
from ddsviz.data.dataset import Dataset
from ddsviz.stats.selection import rules
from ddsviz.stats.selection.candidates import MethodPaths, Source, finish, models_along, path_model
from ddsviz.stats.selection.choice import Choice
from ddsviz.stats.selection.methods import LOG_LOSS, METHODS, RULES, SQUARED_ERROR, family
from ddsviz.stats.selection.settings import ValidationSettings, whole_problem
from ddsviz.stats.theory.noise import estimate_noise, problem_delta


@dataclass(frozen=True, eq=False, kw_only=True)
class CrossValidation(Displayed):
    """Each method's held-out error at each size or δ. `choose` picks a model from it.

    Attributes
    ----------
    dataset : Dataset
        The data.
    settings : ValidationSettings
        How it was run.
    grid : ndarray
        The sizes or the δs, from the smallest model to the largest.
    errors : dict of str to ndarray
        For each method, the `loss` with a row for each finished fold and a column for
        each point. An entry is NaN where that fold's path did not reach.
    paths : MethodPaths
        The paths fitted to all rows.
    proved_folds : int
        How many folds had their ℓ0 path proved throughout.
    sample_weight : ndarray or None
        The rows' weights.
    notices : tuple of str
        What was left unfinished or unproved. For `progress`, what is being worked on.
    ridges : dict of str to float
        The λ behind each method's errors and path. `ridge` reads it.
    """

    dataset: Dataset = field(repr=False)
    settings: ValidationSettings
    grid: Floats = field(repr=False)
    errors: dict[str, Floats] = field(repr=False)
    paths: MethodPaths = field(repr=False)
    proved_folds: int = 0
    sample_weight: Floats | None = field(default=None, repr=False)
    notices: tuple[str, ...] = ()
    ridges: dict[str, float] = field(default_factory=dict)

    def ridge(self, method: str | None = None) -> float:
        """The ridge with which a method was fitted: the one given, or its best.

        Parameters
        ----------
        method : str, optional
            See `choose`.

        Returns
        -------
        float
            λ, which is 0 for no ridge.
        """
        return self.ridges.get(self._method(method), 0.0)

    def has_errors(self, method: str) -> bool:
        """Whether some point has a method's model in every fold and on all rows.

        Parameters
        ----------
        method : str
            One of the methods compared.

        Returns
        -------
        bool
            If False, no rule can choose by its errors.
        """
        return not np.isnan(self._scores(method)).all()

    def cut_off(self, method: str) -> bool:
        """Whether a method's error is lowest at its largest model, though larger ones exist.

        Parameters
        ----------
        method : str
            One of the methods compared.

        Returns
        -------
        bool
            If True, the method's best may lie beyond what was tried.
        """
        return self.has_errors(method) and self._lowest_at_end(method, self._scores(method))

    @property
    def loss(self) -> str:
        """What the errors are: "mean squared error", or for a yes/no response "log-loss"."""
        return LOG_LOSS if self.dataset.binary else SQUARED_ERROR

    @property
    def finished_folds(self) -> int:
        """How many folds have errors: fewer than asked for after a stop."""
        return len(self.errors[self.settings.methods[0]])

    def mean(self, method: str) -> Floats:
        """Average a method's errors over the folds.

        Parameters
        ----------
        method : str
            One of the methods compared.

        Returns
        -------
        ndarray
            One value for each point. NaN where any fold is missing: the rest would be biased.
        """
        errors = self.errors[self._method(method)]
        return errors.mean(axis=0) if len(errors) else np.full(len(self.grid), math.nan)

    def standard_error(self, method: str) -> Floats:
        """The standard error of `mean`, from the spread between the folds.

        Parameters
        ----------
        method : str
            One of the methods compared.

        Returns
        -------
        ndarray
            One value for each point. NaN with fewer than two folds.
        """
        errors = self.errors[self._method(method)]
        if len(errors) < 2:
            return np.full(len(self.grid), math.nan)
        return errors.std(axis=0, ddof=1) / math.sqrt(len(errors))

    def bic(self, method: str, extended: bool = False) -> Floats:
        """`n·log(RSS/n) + k·log n` of each point's model on all rows.

        Parameters
        ----------
        method : str
            One of the methods compared.
        extended : bool
            Add `2·log C(p, k)`, which suits data with many columns.

        Returns
        -------
        ndarray
            One value for each point. NaN where there is no model.
        """
        problem = self._problem(self._method(method))
        rows = rules.row_count(len(self.dataset.y), self.sample_weight)
        models = models_along(problem, self.paths, method, self.settings.over, self.grid)
        return np.array([rules.bic(problem, model, rows, extended) for model in models])

    def table(self) -> pd.DataFrame:
        """Tabulate the errors.

        Returns
        -------
        DataFrame
            A row for each method and point, with the mean, its standard error, its folds and
            the method's ridge.
        """
        frames = [
            pd.DataFrame(
                {
                    "method": method,
                    self.settings.over: self.grid,
                    re.sub(r"\W", "_", self.loss): self.mean(method),
                    "standard_error": self.standard_error(method),
                    "folds": np.isfinite(errors).sum(axis=0),
                    "ridge": self.ridge(method),
                }
            )
            for method, errors in self.errors.items()
        ]
        return pd.concat(frames, ignore_index=True)

    def plot(self, choice: Choice | None = None) -> "go.Figure":
        """Draw each method's held-out error, with one standard error each way.

        Parameters
        ----------
        choice : Choice, optional
            A model from `choose` or `at`, to mark. One chosen by BIC is shown on the BIC curves.

        Returns
        -------
        plotly.graph_objects.Figure
            A curve for each method.
        """
        from ddsviz.output.notebook import plot_validation

        return plot_validation(self, choice)

    def choose(
        self, method: str | None = None, rule: str = "one_se", *, sigma: float | None = None
    ) -> Choice:
        """Pick a model by a rule.

        Parameters
        ----------
        method : str, optional
            By default "l0_polished" if it was compared, and otherwise the first.
        rule : {"one_se", "min", "bic", "ebic", "theorem"}
            The simplest model within one standard error of the lowest error; the lowest error;
            the lowest BIC or extended BIC; or the model at `δ = σ√(2 log p)`.
        sigma : float, optional
            For "theorem". By default that of the data set if it is known, or else an estimate.

        Returns
        -------
        Choice
            The model, fitted to all rows.
        """
        method, rule = self._method(method), check_option(rule, RULES, "rule")
        if rule == "theorem":
            return self._by_theorem(method, sigma)
        if rule in ("bic", "ebic"):
            scores = self.bic(method, extended=rule == "ebic")
        elif self.finished_folds < 2:
            raise InputError(
                "Fewer than two folds were finished. Run the cross-validation again, or choose "
                "by BIC or by the theorem's δ."
            )
        else:
            scores = self._scores(method)
        slack = self.standard_error(method) if rule == "one_se" else np.zeros(len(scores))
        point, _ = rules.simplest_within(scores, slack)

        notices = []
        if self._lowest_at_end(method, scores):
            notices.append(
                "The criterion is lowest at the largest model tried, so a larger one may be better."
            )
        (n, p), weights = self.dataset.X.shape, self.sample_weight
        if rule.endswith("bic") and weights is not None:
            rows = rules.row_count(n, weights)
            if rows > weights.sum():
                notices.append(
                    f"The weights sum to {weights.sum():.4g}, so they cannot be counts of rows. "
                    f"BIC takes them as relative weights of {rows:g} rows."
                )
        if rule == "bic" and p > n:
            notices.append("With more columns than rows, BIC keeps too many. Try extended BIC.")
        return self._choice(method, rule, self.settings.over, self.grid[point], None, notices)

    def at(
        self, method: str | None = None, *, size: int | None = None, delta: float | None = None
    ) -> Choice:
        """Pick a method's model at a size or a δ of your own. Give one of the two.

        Parameters
        ----------
        method : str, optional
            See `choose`.
        size : int, optional
            The most variables that the model may have.
        delta : float, optional
            The δ that it must meet.

        Returns
        -------
        Choice
            The model, fitted to all rows.
        """
        if (size is None) == (delta is None):
            raise InputError("Give either size or delta.")
        if size is not None:
            return self._choice(self._method(method), "given", "size", check_count(size, "size"))
        return self._choice(self._method(method), "given", "delta", check_number(delta, "delta"))

    @cached_property
    def _problems(self) -> dict[float, Problem]:
        return {}

    def _problem(self, method: str | None) -> Problem:
        """The problem on all rows with a method's ridge, or with none."""
        ridge = 0.0 if method is None else self.ridge(method)
        if ridge not in self._problems:
            self._problems[ridge] = whole_problem(
                self.dataset, self.settings, self.sample_weight, ridge
            )
        return self._problems[ridge]

    def _method(self, method: str | None) -> str:
        methods = self.settings.methods
        if method is None:
            return "l0_polished" if "l0_polished" in methods else methods[0]
        return check_option(method, methods, "method")

    def _source(self, method: str, value: float) -> Source | None:
        return path_model(self._problem(method), self.paths, method, self.settings.over, value)

    def _scores(self, method: str) -> Floats:
        """The mean errors, with NaN where there is no model on all rows either."""
        scores = self.mean(method)
        for point in np.flatnonzero(~np.isnan(scores)):
            if self._source(method, self.grid[point]) is None:
                scores[point] = math.nan
        return scores

    def _lowest_at_end(self, method: str, scores: Floats) -> bool:
        """Whether the scores are lowest at their last point, and a larger model may fit better."""
        lowest = rules.simplest_within(scores, np.zeros(len(scores)))[1]
        if lowest < np.flatnonzero(~np.isnan(scores))[-1]:
            return False
        model, problem = self._source(method, self.grid[lowest]), self._problem(method)
        assert model is not None
        return len(model.support) < len(problem.allowed) and model.delta > problem.limit(0.0)

    def _by_theorem(self, method: str, sigma: float | None) -> Choice:
        notices = []
        sigma = self.dataset.sigma if sigma is None else check_number(sigma, "sigma")
        if sigma is None:
            if self.sample_weight is not None:
                raise InputError("σ is not estimated from weighted rows. Give sigma.")
            noise = estimate_noise(self._problem(None))
            sigma = noise.sigma
            notices.append(f"σ = {sigma:.4g} is estimated from {noise.method}.")
        if self.ridge(method):
            notices.append("The theorem is for a ridge of 0. With one, its δ is a rule of thumb.")
        delta = problem_delta(self._problem(None), sigma)
        return self._choice(method, "theorem", "delta", delta, sigma, notices)

    def _choice(
        self,
        method: str,
        rule: str,
        over: str,
        value: float,
        sigma: float | None = None,
        notices: list[str] | None = None,
    ) -> Choice:
        source = path_model(self._problem(method), self.paths, method, over, value)
        if source is None:
            where = f"size {value:g}" if over == "size" else f"δ = {value:.6g}"
            raise InputError(
                f"The {METHODS[family(method)]} path has no model at {where}. Cross-validate again "
                f"with a largest size above {self.settings.max_size}, with more time, or with "
                "fewer variables forced."
            )
        point = np.flatnonzero((self.grid == value) & (over == self.settings.over))
        return Choice(
            model=finish(self._problem(method), method, source),
            source=source,
            method=method,
            rule=rule,
            over=over,
            value=float(value),
            error=float(self.mean(method)[point[0]]) if point.size else math.nan,
            standard_error=float(self.standard_error(method)[point[0]]) if point.size else math.nan,
            sigma=sigma,
            notices=tuple(notices or ()),
            loss=self.loss,
        )
