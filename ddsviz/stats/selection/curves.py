"""One family of methods at one ridge: its path on all rows, and its errors in each fold."""

import math
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from ddsviz.core.clock import Clock
from ddsviz.core.options import Options
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Path
from ddsviz.core.types import Floats, Indices
from ddsviz.data.dataset import Dataset
from ddsviz.stats.selection.candidates import MethodPaths, models_along, rival_path
from ddsviz.stats.selection.folds import Fold, make_fold
from ddsviz.stats.selection.l0_search import Effort, search_l0
from ddsviz.stats.selection.methods import SHRINKING, family
from ddsviz.stats.selection.settings import ValidationSettings, whole_problem

EVERY_SIZE, SPACING = 40, 1.1
"""Sizes that nobody asked for go up by one to this many, and then by this factor."""
KEPT_CELLS = 50_000_000
"""The prepared tables of all folds are kept between visits if they have no more cells than this."""


@dataclass(frozen=True, eq=False)
class Curve:
    """`errors[method]` has a row for each fold so far. `reach` is the largest size asked for."""

    family: str
    ridge: float
    reach: int
    paths: MethodPaths = field(default_factory=MethodPaths)
    errors: dict[str, list[Floats]] = field(default_factory=dict)
    fold_paths: tuple[L0Path | None, ...] = ()

    def mean(self, method: str) -> Floats:
        """Infinite where a fold has no model."""
        return np.nan_to_num(np.mean(self.errors[method], axis=0), nan=math.inf, posinf=math.inf)

    @property
    def lowest(self) -> float:
        """The lowest mean error. ℓ0 is judged by its polished models, which are the ones used."""
        methods = ["l0_polished"] if "l0_polished" in self.errors else self.errors
        return min(float(self.mean(method).min()) for method in methods)


class CurveFitter:
    """Fits curves on fixed folds. Nothing passes from one set of rows to another."""

    def __init__(
        self,
        data: Dataset,
        whole: Problem,
        weights: Floats | None,
        splits: list[tuple[Indices, Indices]],
        settings: ValidationSettings,
        options: Options,
        largest: int,
        deltas: Floats | None,
    ) -> None:
        self.data, self.whole, self.weights, self.settings = data, whole, weights, settings
        self.largest, self._deltas = largest, deltas
        self._options = replace(options, effort="brief")

        @lru_cache(maxsize=max(KEPT_CELLS // data.X.size, 1))
        def fold(index: int) -> Fold:
            return make_fold(data, whole, weights, *splits[index])

        self._fold = fold
        self._sizes = list(range(whole.sizes.start, settings.max_size + 1))
        while (size := self._sizes[-1]) < largest:
            step = size + 1 if size - whole.sizes.start < EVERY_SIZE else int(SPACING * size)
            self._sizes.append(min(step, largest))

    def sizes(self, reach: int) -> list[int]:
        return [size for size in self._sizes if size <= reach]

    def size_from(self, size: float) -> int:
        """The first size on the grid that is at least this, or the largest."""
        return next((known for known in self._sizes if known >= size), self.largest)

    def grid(self, reach: int) -> Floats:
        return np.array(self.sizes(reach), dtype=float) if self._deltas is None else self._deltas

    def best_size(self, curve: Curve) -> int:
        """The size at which the error is lowest; the larger, if the family has two methods."""
        point = max(int(curve.mean(method).argmin()) for method in curve.errors)
        if self._deltas is None:
            return self._sizes[point]
        # A δ that no model reached yet may be better still.
        means = [curve.mean(method) for method in curve.errors]
        if any(np.isinf(mean[point + 1 : point + 2]).any() for mean in means):
            return curve.reach
        steps = curve.paths.l0.steps if curve.paths.l0 else curve.paths.best_subset or ()
        return next((s.size for s in steps if s.delta <= self._deltas[point]), curve.reach)

    def start(self, curve: Curve, effort: Effort, clock: Clock) -> Curve:
        """The curve fitted to all rows, from its earlier models there, and with no folds yet."""
        methods = [method for method in self.settings.methods if family(method) == curve.family]
        paths = self.on_all_rows(curve, effort, clock)
        return replace(curve, paths=paths, errors={method: [] for method in methods})

    def on_all_rows(self, curve: Curve, effort: Effort, clock: Clock) -> MethodPaths:
        problem = self.whole
        if curve.ridge:
            problem = whole_problem(self.data, self.settings, self.weights, curve.ridge)
        return self._paths(problem, curve, curve.paths.l0, 1.0, effort, clock)

    def add_fold(self, curve: Curve, effort: Effort, clock: Clock) -> Curve:
        """The curve with its next fold, which starts from its own earlier models."""
        index = len(next(iter(curve.errors.values())))
        fold, over = self._fold(index), self.settings.over
        problem, kept = fold.problem(curve.ridge), list(curve.fold_paths)
        kept += [None] * (index + 1 - len(kept))
        paths = self._paths(problem, curve, kept[index], fold.delta_scale, effort, clock)
        kept[index] = paths.l0
        points = self.grid(curve.reach) * (fold.delta_scale if over == "delta" else 1.0)
        errors = {}
        for method, rows in curve.errors.items():
            models = models_along(problem, paths, method, over, points)
            # A rival's longer curve is dropped once the time is up, and logistic refits are slow.
            optional = curve.family in SHRINKING and curve.reach > self.settings.max_size
            found = [fold.error(None if optional and clock.expired() else m) for m in models]
            errors[method] = [*rows, np.array(found)]
        return replace(curve, errors=errors, fold_paths=tuple(kept))

    def _paths(
        self,
        problem: Problem,
        curve: Curve,
        earlier: L0Path | None,
        delta_scale: float,
        effort: Effort,
        clock: Clock,
    ) -> MethodPaths:
        if curve.family == "l0":
            options = replace(self._options, time_limit=clock.remaining, stop=clock.stopped)
            return search_l0(problem, self.sizes(curve.reach), earlier, effort, options)
        floor = None if self._deltas is None else float(self._deltas[-1]) * delta_scale
        return rival_path(problem, curve.family, curve.reach, floor, clock)
