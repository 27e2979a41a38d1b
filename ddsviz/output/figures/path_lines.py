"""What a path chart shows: the standardised coefficients of the variables that enter.

The app draws a `Profile` with Vega-Lite, and the report and notebooks with Plotly.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ddsviz.core.results import L0Path, L1Path, LinearModel
from ddsviz.core.types import Floats, Indices

Polish = Callable[[Indices], LinearModel]
ZERO = 1e-9
"""A δ below this share of δ_max is an exact fit, which a log axis cannot show."""
MOST_BREAKPOINTS = 200
L0_TITLE, L1_TITLE = "ℓ0: the Discrete Dantzig Selector", "ℓ1: the Dantzig selector"
BETA_TITLE = "standardised coefficient"


@dataclass(frozen=True, eq=False)
class Profile:
    """One row of `betas` for each of `deltas` (falling), and one column for each of `columns`.

    A staircase has two rows, and one entry of `proved`, for each step.
    """

    deltas: Floats
    columns: Indices
    betas: Floats
    proved: Sequence[bool]

    def spans(self) -> pd.DataFrame:
        """Each step's first delta, its end, and whether it is proved."""
        ends = self.deltas[: 2 * len(self.proved)].reshape(-1, 2)
        return pd.DataFrame(ends, columns=["delta", "end"]).assign(
            proved=np.array(self.proved, bool)
        )

    @property
    def drawn(self) -> NDArray[np.bool_]:
        """Which of `betas` to draw: all but the inside of any stretch of zeros."""
        used = self.betas != 0
        near = used.copy()
        near[1:] |= used[:-1]
        near[:-1] |= used[1:]
        return near

    def points(self) -> pd.DataFrame:
        """Order, delta, column and beta of what is drawn."""
        rows, places = np.nonzero(self.drawn)
        return pd.DataFrame(
            {
                "order": rows,
                "delta": self.deltas[rows],
                "column": self.columns[places],
                "beta": self.betas[rows, places],
            }
        )


def lowest_delta(path: L0Path) -> float:
    """Where a log axis for this staircase should end."""
    deltas = [step.delta for step in (path.empty, *path.steps)]
    positive = [delta for delta in deltas if delta > ZERO * path.delta_max]
    if len(positive) < len(deltas) or len(positive) == 1:
        return positive[-1] / 4
    return positive[-1]


def l0_profile(path: L0Path, scale: Floats, low: float, polish: Polish | None = None) -> Profile:
    """Two rows for each step: where it begins and where it ends."""
    deltas: list[float] = []
    models: list[LinearModel] = []
    for before, step in pairwise((path.empty, *path.steps)):
        if before.delta > low:
            deltas += [before.delta, max(step.delta, low)]
            models += [polish(step.support) if polish else step] * 2
    proved = [step.status.proved for step in path.steps[: len(deltas) // 2]]
    return _profile(deltas, models, scale, proved)


def l1_profile(path: L1Path, scale: Floats, low: float, polish: Polish | None = None) -> Profile:
    """The path down to `low`. Its straight pieces curve on a log axis, so they get extra points."""
    top, low = float(path.deltas[0]), max(low, float(path.deltas[-1]))
    knots = np.r_[path.deltas[path.deltas > low], low]
    if len(knots) > MOST_BREAKPOINTS:
        knots = knots[np.linspace(0, len(knots) - 1, MOST_BREAKPOINTS).astype(int)]
    if polish is None:
        grid = np.unique(np.r_[knots, np.geomspace(low, top, 60)])[::-1]
        return _profile(list(grid), [path.model_at(delta) for delta in grid], scale)
    pieces = list(pairwise(knots))
    models = [polish(path.model_at((start + end) / 2).support) for start, end in pieces]
    doubled = [model for model in models for _ in range(2)]
    return _profile([end for piece in pieces for end in piece], doubled, scale)


def _profile(
    deltas: list[float],
    models: list[LinearModel],
    scale: Floats,
    proved: Sequence[bool] = (),
) -> Profile:
    nothing = np.empty(0, dtype=np.int64)
    columns = np.unique(np.concatenate([nothing, *(model.support for model in models)]))
    coefs = np.array([model.coef[columns] for model in models]).reshape(len(models), len(columns))
    return Profile(np.array(deltas, dtype=float), columns, coefs * scale[columns], proved)
