"""One bootstrap resample, and the selection on it. This is what a worker runs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ddsviz.core.clock import Clock
from ddsviz.core.errors import InputError
from ddsviz.core.options import Options
from ddsviz.core.problem import Problem
from ddsviz.core.results import LinearModel, PathStep
from ddsviz.core.types import Floats, Indices
from ddsviz.data.dataset import Dataset, prepared_from, problem_of
from ddsviz.stats.final import final_model
from ddsviz.stats.selection.candidates import Source, finish, path_model, rival_path
from ddsviz.stats.selection.cross_validation import cross_validate
from ddsviz.stats.selection.l0_search import Effort, search_l0
from ddsviz.stats.selection.methods import family
from ddsviz.stats.selection.tuning import PROVE_COLUMNS
from ddsviz.stats.subsets import SubsetFit
from ddsviz.stats.workers import Throttled


@dataclass(frozen=True, eq=False)
class Resample:
    index: int
    coef: Floats
    size: int = 0
    unproved: bool = False
    failure: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Selection:
    """A way of choosing variables. `options` hold the seed, and the time for one resample."""

    data: Dataset
    weights: Floats | None
    method: str
    size: int | None
    rule: str
    ridge: float | Literal["auto"]
    force_in: Indices
    force_out: Indices
    column_groups: tuple[str, ...]
    options: Options

    def redo(self, index: int, halted: Callable[[], bool]) -> Resample | None:
        """Choose on resample number `index`. None if that was stopped."""
        options = replace(self.options, stop=Throttled(halted))
        data, weights = self.draw(index)
        # A rare category may be absent from these rows, and then there is nothing to force in.
        present = np.ptp(data.X.iloc[:, self.force_in].to_numpy(dtype=float), axis=0) > 0
        posing: dict[str, Any] = {
            "sample_weight": weights,
            "force_in": self.force_in[present | (not data.fit_intercept)],
            "force_out": self.force_out,
            "ridge": self.ridge,
            "column_groups": self.column_groups or None,
        }
        try:
            source, model = self._choose(data, posing, options)
        except InputError as error:
            return None if halted() else Resample(index, np.empty(0), failure=str(error))
        if halted():
            return None
        unproved = (isinstance(source, PathStep) and not source.status.proved) or (
            isinstance(source, SubsetFit) and not source.exact
        )
        coef = final_model(data, model, weights).linear.coef
        return Resample(index, coef, model.size, unproved)

    def draw(self, index: int) -> tuple[Dataset, Floats]:
        """The rows that were drawn, each once, and weights that count how often.

        As a weight, a row's copies cannot end up on both sides of a fold.
        """
        data, n = self.data, len(self.data.y)
        pool = np.arange(n) if self.weights is None else np.flatnonzero(self.weights)
        drawn = np.random.default_rng([self.options.seed, index]).choice(pool, len(pool))
        rows, counts = np.unique(drawn, return_counts=True)
        X, raw = prepared_from(data, drawn).iloc[rows], data.raw
        part = replace(data, X=X, y=data.y.iloc[rows], raw=None if raw is None else raw.iloc[rows])
        return part, counts * (1.0 if self.weights is None else self.weights[rows])

    def _choose(
        self, data: Dataset, posing: dict[str, Any], options: Options
    ) -> tuple[Source, LinearModel]:
        if self.size is None:
            validation = cross_validate(
                data,
                methods=[self.method],
                seed=options.seed,
                box=options.box,
                time_limit=options.time_limit,
                threads=1,
                stop=options.stop,
                **posing,
            )
            choice = validation.choose(self.method, self.rule)
            return choice.source, choice.model
        problem = problem_of(data, **posing)
        source = self._of_size(problem, min(self.size, problem.sizes[-1]), options)
        if source is None:
            raise InputError(f"No model of size {self.size} was found. Allow more time.")
        return source, finish(problem, self.method, source)

    def _of_size(self, problem: Problem, size: int, options: Options) -> Source | None:
        if family(self.method) == "l0":
            effort = Effort(1.0, size, prove=problem.p <= PROVE_COLUMNS)
            sizes = list(range(problem.sizes.start, size + 1))
            paths = replace(search_l0(problem, sizes, None, effort, options), l0_reach=size)
        else:
            paths = rival_path(problem, family(self.method), size, None, Clock(None, options.stop))
        return path_model(problem, paths, self.method, "size", size)
