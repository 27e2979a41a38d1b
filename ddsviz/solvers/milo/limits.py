"""The four kinds of limit in a formulation, and what a lower bound that uses them assumes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ddsviz.core.claims import limit_text
from ddsviz.core.problem import Problem
from ddsviz.core.types import Floats
from ddsviz.solvers.milo.shape import Shape


@dataclass(frozen=True, eq=False)
class Limits:
    """Limits on each |β_j|, on ‖β‖₁, on each |x_i'β| and on ‖Xβ‖₁, for the standardised problem.

    They hold for every feasible model, of a size still in question, that lies in `box` and meets
    the `assumptions`. A limit that the formulation does not use is infinite.
    """

    coef: Floats
    coef_sum: float
    prediction: Floats
    prediction_sum: float
    box: float
    assumptions: tuple[str, ...] = ()

    def admit(self, problem: Problem, beta: Floats) -> bool:
        support = np.flatnonzero(beta)
        fitted = np.abs(problem.X[:, support] @ beta[support]) * (1 - 1e-9)
        sizes = np.abs(beta) * (1 - 1e-9)
        return bool(
            (sizes <= self.coef).all()
            and sizes.sum() <= self.coef_sum
            and (fitted <= self.prediction).all()
            and fitted.sum() <= self.prediction_sum
        )


def sum_of_largest(values: Floats, count: int) -> Floats:
    """The sum of the `count` largest values along the last axis."""
    skipped = values.shape[-1] - count
    if count > 0 and skipped > 0:
        values = np.partition(values, skipped, axis=-1)
    return values[..., max(skipped, 0) :].sum(axis=-1)


def implied_limits(problem: Problem, shape: Shape, coef: Floats, box: float, size: int) -> Limits:
    """What limits on the coefficients imply for a model of at most `size` variables."""
    allowed = problem.allowed
    coef_sum, prediction = math.inf, np.full(problem.n, np.inf)
    if shape.limits_sum:
        coef_sum = float(sum_of_largest(coef[allowed], size))
    if shape.limits_predictions:
        prediction = sum_of_largest(np.abs(problem.X[:, allowed]) * coef[allowed], size)
    return Limits(coef, coef_sum, prediction, float(prediction.sum()), box)


def narrow_to_start(
    limits: Limits, problem: Problem, shape: Shape, beta: Floats, tau: float
) -> Limits:
    """Assume that no norm of a better model is over τ times the warm start's.

    The caller has applied the rule to the box. The paper limits ‖Xβ‖₁ by τ‖Xβ⁰‖∞, which would
    cut off the start itself; τ‖Xβ⁰‖₁ is used instead.
    """
    if shape.limits_sum:
        total = tau * float(np.abs(beta).sum())
        limits = replace(
            limits,
            coef_sum=min(total, limits.coef_sum),
            assumptions=(
                f"the standardised coefficients' sizes add up to at most {limit_text(total)}",
            ),
        )
    if shape.limits_predictions:
        fitted = tau * np.abs(problem.X @ beta)
        noun = "centred prediction" if problem.fit_intercept else "prediction"
        limits = replace(
            limits,
            prediction=np.minimum(limits.prediction, fitted.max()),
            prediction_sum=min(float(fitted.sum()), limits.prediction_sum),
            assumptions=(
                *limits.assumptions,
                f"every {noun} is at most {limit_text(fitted.max())} in size",
                f"the {noun}s' sizes add up to at most {limit_text(fitted.sum())}",
            ),
        )
    return limits
