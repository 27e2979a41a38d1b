"""Two designs with `y = x1 − x2`, on which ℓ1 can miss the true model at every δ."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ddsviz.core.options import Options
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Path, L1Path
from ddsviz.core.types import Floats
from ddsviz.data.dataset import Dataset, problem_of
from ddsviz.data.generators import example_1, example_1_prime
from ddsviz.fitting.l0_path import solve_l0_path
from ddsviz.fitting.l1 import solve_l1_path
from ddsviz.output.figures.paths import path_charts
from ddsviz.ui.lessons.scene import HEIGHT, Control, Lesson, Slide, notches
from ddsviz.ui.openings import saved_for

ROWS = 10
CRITICAL_TAU = 2 / (ROWS - 1)
LARGEST = 3
TAUS, CORRELATION = (0.1, 0.25), 0.7
DESIGNS = ("Example 1", "Example 1′")
DRAWS = 20


def l0_recovers(path: L0Path, true_coef: Floats) -> bool:
    """Whether the path holds exactly the true variables at some δ."""
    return any(np.array_equal(step.support, np.flatnonzero(true_coef)) for step in path.steps)


def breaks_and_middles(path: L1Path) -> list[float]:
    """Values of δ that see every support of the path, which changes only at its breakpoints."""
    return [*path.deltas, *((start + end) / 2 for start, end in pairwise(path.deltas))]


def l1_recovers(path: L1Path, true_coef: Floats) -> bool:
    supports = (np.abs(path.at(delta)) > 1e-9 for delta in breaks_and_middles(path))
    return any(np.array_equal(support, true_coef != 0) for support in supports)


@dataclass(frozen=True, eq=False)
class Contest:
    """Both paths on one design. `low` is the smallest δ worth drawing."""

    problem: Problem
    true_coef: Floats
    l0: L0Path
    l1: L1Path
    low: float
    reason: str

    @property
    def l0_recovers(self) -> bool:
        return l0_recovers(self.l0, self.true_coef)

    @property
    def l1_recovers(self) -> bool:
        return l1_recovers(self.l1, self.true_coef)

    @property
    def conclusion(self) -> str:
        verdict = {
            (True, True): "Both methods select exactly x1 and x2 at some δ.",
            (True, False): "ℓ0 selects exactly x1 and x2; ℓ1 does so at no δ.",
            (False, True): "ℓ1 selects exactly x1 and x2; ℓ0 does so at no δ.",
            (False, False): "Neither method selects exactly x1 and x2 at any δ.",
        }[self.l0_recovers, self.l1_recovers]
        return f"{verdict} {self.reason}"


def two_representations(tau: float) -> Contest:
    """The paper's Example 1, without noise."""
    data = example_1(ROWS, tau)
    problem, (l0, l1) = problem_of(data), _example_1_paths(tau)
    cost, end = tau * (ROWS - 1), l1.model_at(l1.deltas[-1])
    reason = (
        f"With τ = {tau:g}, the absolute coefficients sum to {cost:.2f} for the {ROWS - 1} others, "
        f"against 2 for the true pair, so ℓ1 ends with {end.size} variables."
    )
    assert data.true_coef is not None
    return Contest(problem, data.true_coef, l0, l1, problem.delta_max / 100, reason)


def correlated_pair(correlation: float) -> Contest:
    """The paper's Example 1′."""
    data = _correlated(correlation)
    problem, (l0, l1) = problem_of(data), _correlated_paths(correlation)
    low = l0.steps[-1].delta
    by_l0, by_l1 = recoveries(correlation)
    reason = (
        f"That is one draw. Over {DRAWS} draws, ℓ0 selects exactly those two in {by_l0}, and ℓ1 "
        f"in {by_l1}."
    )
    assert data.true_coef is not None
    return Contest(problem, data.true_coef, l0, l1, low, reason)


def _correlated(correlation: float, seed: int = 0) -> Dataset:
    return example_1_prime(ROWS, ROWS + 2, correlation, seed=seed)


@saved_for((CORRELATION,))
def recoveries(correlation: float) -> tuple[int, int]:
    """In how many draws of Example 1′ ℓ0 finds the true variables at some δ, and ℓ1 does."""
    by_l0 = by_l1 = 0
    for seed in range(DRAWS):
        data = _correlated(correlation, seed)
        assert data.true_coef is not None
        l0, l1 = _paths(data, largest=2)
        by_l0 += l0_recovers(l0, data.true_coef)
        by_l1 += l1_recovers(l1, data.true_coef)
    return by_l0, by_l1


@saved_for(*zip(TAUS))
def _example_1_paths(tau: float) -> tuple[L0Path, L1Path]:
    return _paths(example_1(ROWS, tau))


@saved_for((CORRELATION,))
def _correlated_paths(correlation: float) -> tuple[L0Path, L1Path]:
    return _paths(_correlated(correlation))


def _paths(data: Dataset, largest: int = LARGEST) -> tuple[L0Path, L1Path]:
    problem = problem_of(data)
    return solve_l0_path(problem, largest, Options(threads=1)), solve_l1_path(problem)


def slide(design: str, tau: float, r: float) -> Slide:
    if design == DESIGNS[0]:
        scene, control = two_representations(tau), "tau"
        words = (
            f"x1 is (1, τ, …, τ), and x2 to x{ROWS + 1} each hold a single 1, in rows 1 to {ROWS}. "
            f"So y = x1 − x2 can also be written as τ times the sum of the {ROWS - 1} others. ℓ1 "
            f"prefers that while τ is below 2/{ROWS - 1}, or {CRITICAL_TAU:.3f}."
        )
    else:
        scene, control = correlated_pair(r), "r"
        words = (
            f"It also happens in random data: {ROWS} rows of {ROWS + 2} Gaussian columns, of which "
            "only x1 and x2 are correlated, and y = x1 − x2 plus a little noise."
        )
    charts = path_charts(
        scene.problem, scene.l0, scene.l1, true_coef=scene.true_coef, low=scene.low, height=HEIGHT
    )
    key = "Each line follows one coefficient as δ falls. The true ones are dotted."
    return Slide(f"**{design}.** {words} {key}", charts, scene.conclusion, ["design", control])


LESSON = Lesson(
    "ℓ1 fails",
    "Can ℓ1 miss the true model at every δ?",
    {
        "design": Control("Design", DESIGNS, DESIGNS[0]),
        "tau": Control("τ", notches(0.02, 0.5, 0.01), TAUS[0]),
        "r": Control("Correlation of x1 and x2", notches(0, 0.95, 0.05), CORRELATION),
    },
    [*({"design": DESIGNS[0], "tau": tau} for tau in TAUS), {"design": DESIGNS[1]}],
    slide,
)
