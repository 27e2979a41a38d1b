"""The dual gradient method of the paper's appendix, in the units of `heuristics.scaled`.

It solves `min ½|α − c|² + Σ w_j|α_j|` subject to `|target − Gα| ≤ width`. For multipliers μ the
minimiser is `α = soft(c + Gμ, w)`, and μ takes accelerated proximal gradient steps. Only rows that
are tight or violated can have a multiplier, so the steps run on those. That lengthens them too,
and G is never formed.
"""

from collections.abc import Callable

import numpy as np

from ddsviz.core.clock import Clock
from ddsviz.heuristics.scaled import Scaled
from ddsviz.types import Floats

NEW_ROWS = 30
"""The least number of violated rows that may join the working set at once."""
MOST_NEW_ROWS = 200
ROUND_STEPS = 200
"""Steps between two looks at all the rows."""


def soft_threshold(values: Floats, weights: Floats) -> Floats:
    return np.copysign(np.maximum(np.abs(values) - weights, 0.0), values)


class Projection:
    """Keeps the multipliers, so that each solve starts from the last."""

    def __init__(self, scaled: Scaled, clock: Clock) -> None:
        self._scaled, self._clock = scaled, clock
        self.multipliers = np.zeros(scaled.problem.p)
        self.steps = 0

    def solve(
        self, centre: Floats, weights: Floats, tolerance: float = 1e-9, max_steps: int = 100_000
    ) -> Floats:
        """The minimiser, or the point reached after `max_steps`. An infinite weight is a ban."""
        scaled, mu = self._scaled, self.multipliers
        last_step = self.steps + max_steps
        while True:
            rows = np.flatnonzero(mu)
            alpha = soft_threshold(centre + mu[rows] @ scaled.problem.gram.rows(rows), weights)
            residual = scaled.residual(alpha)
            error = np.abs(residual) - scaled.width
            error[rows] = np.abs(residual[rows] - np.sign(mu[rows]) * scaled.width[rows])
            if error.max() <= tolerance or self.steps >= last_step or self._clock.expired():
                return alpha
            error[rows] = 0.0
            worst = np.argsort(-error)[: np.clip(len(rows), NEW_ROWS, MOST_NEW_ROWS)]
            rows = np.union1d(rows, worst[error[worst] > tolerance])
            block = scaled.problem.gram.rows(rows)
            mu[rows] = self._ascend(
                mu[rows],
                *_dual_gradient(block, scaled.target[rows], centre, weights),
                scaled.width[rows],
                tolerance,
                min(ROUND_STEPS, last_step - self.steps),
            )

    def _ascend(
        self,
        mu: Floats,
        gradient: Callable[[Floats], Floats],
        step: float,
        width: Floats,
        tolerance: float,
        max_steps: int,
    ) -> Floats:
        """FISTA, restarted whenever its momentum points downhill."""
        ahead, run, shrink = mu, 0, step * width
        for count in range(max_steps):
            self.steps += 1
            moved = soft_threshold(ahead + step * gradient(ahead), shrink)
            progress, change = moved - ahead, moved - mu
            run = run + 1 if progress @ change > 0 else 0
            ahead, mu = moved + run / (run + 3) * change, moved
            if count % 8 == 7 and (
                np.abs(progress).max() <= 0.1 * step * tolerance or self._clock.expired()
            ):
                break
        return mu


def _dual_gradient(
    block: Floats, target: Floats, centre: Floats, weights: Floats
) -> tuple[Callable[[Floats], Floats], float]:
    """The gradient on the working rows, and a step length that is safe for it."""
    free = np.isfinite(weights)
    block, centre, weights = block[:, free], centre[free], weights[free]
    curvature = block @ block.T
    step = 1 / max(np.linalg.eigvalsh(curvature)[-1], 1e-12)
    if weights.any():
        return lambda mu: target - block @ soft_threshold(centre + mu @ block, weights), step
    # A plain projection has a quadratic dual, so its steps need not touch all p variables.
    offset = target - block @ centre
    return lambda mu: offset - curvature @ mu, step
