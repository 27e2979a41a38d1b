"""The best ℓ0 models that any page has found, so that pages agree about the same problem."""

import threading
from weakref import WeakKeyDictionary

from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit, L0Path, PathStep
from ddsviz.core.types import Box
from ddsviz.fitting.merge import best_steps, merge_path, step_of
from ddsviz.solvers.boxes import fence
from ddsviz.ui import state


class Found:
    """The best step known of each size, for one problem. A job may add to it from its thread."""

    def __init__(self) -> None:
        self._steps: tuple[PathStep, ...] = ()
        self._merged: WeakKeyDictionary[L0Path, L0Path] = WeakKeyDictionary()
        self._lock = threading.Lock()

    def add(self, problem: Problem, result: L0Path | L0Fit) -> None:
        steps = result.steps if isinstance(result, L0Path) else (step_of(result),)
        with self._lock:
            self._steps = best_steps(problem, [*self._steps, *steps])

    def share(self, problem: Problem, path: L0Path, max_size: int | None = None) -> L0Path:
        """Add a path, and return it with all that is known: `merge_path` says how.

        The answer is the same object until something improves, so a page may cache by it.
        """
        self.add(problem, path)
        merged = merge_path(problem, path, self._steps, max_size)
        if merged is path:
            return path
        if (earlier := self._merged.get(path)) is None or _outline(earlier) != _outline(merged):
            self._merged[path] = merged
        return self._merged[path]


def _outline(path: L0Path) -> tuple[object, ...]:
    return path.steps, path.complete


_STORE = state.Key[dict[tuple[object, ...], Found]]("found")


def of(problem: Problem, box: Box = "auto") -> Found:
    """What is known of a problem on the data in hand. A box that the user set is part of it."""
    if (store := _STORE.get()) is None:
        _STORE.set(store := {})
    # The response tells apart problems on different rows of these data.
    arrays = (problem.source[1], problem.weights, problem.force_in, problem.force_out)
    key = (
        *(None if array is None else array.tobytes() for array in arrays),
        *(problem.names, problem.groups.labels, problem.ridge),
        *(problem.fit_intercept, problem.standardize, fence(box)),
    )
    return store.setdefault(key, Found())


def share(problem: Problem, path: L0Path, max_size: int | None = None, box: Box = "auto") -> L0Path:
    """`Found.share`, for a path that was asked for with this largest size and this box."""
    return of(problem, box).share(problem, path, max_size)
