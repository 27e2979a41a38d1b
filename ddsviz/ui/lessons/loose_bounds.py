"""Where the theory disappoints: Theorem 3's bound is loose, and false if s* is guessed.

The lesson follows one of its bounds, on `|β̂ − β*|₁`, with σ = 1 and a = 0.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from ddsviz.core.options import Options
from ddsviz.core.problem import make_problem
from ddsviz.core.types import Floats, Indices
from ddsviz.data.dataset import Dataset
from ddsviz.data.generators import type_synth
from ddsviz.fitting.l0 import solve_l0
from ddsviz.output.figures import theme, vega
from ddsviz.output.figures.vega import Spec, layer
from ddsviz.stats.theory.bounds import l0_bounds
from ddsviz.stats.theory.eigenvalue import sparse_eigenvalue
from ddsviz.stats.theory.noise import theorem_delta, theorem_probability
from ddsviz.ui.lessons.scene import HEIGHT, INK, Control, Lesson, Slide
from ddsviz.ui.openings import saved_for

ROWS, COLUMNS, TRUE = 100, 16, 12
STRENGTHS = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0)
DRAWS = 100
DELTA, PROMISE = theorem_delta(1.0, COLUMNS), theorem_probability(COLUMNS)
BOUND, ZERO, ACTUAL = "the theorem's bound", "guessing zero", "ℓ0, on average"
KNOWN, GUESSED = "with the true s*", "with the fit's size"


@dataclass(frozen=True, eq=False)
class Trials:
    """For each draw of the noise, the fit's size and its error. `bounds[s]` assumes s* = s."""

    sizes: Indices
    errors: Floats
    bounds: Floats

    def held(self, guessed: bool) -> float:
        """The share of draws within the bound, for the true s* or for the fit's size."""
        return float(np.mean(self.errors <= self.bounds[self.sizes if guessed else TRUE]))


@cache
def design(seed: int) -> tuple[Dataset, Floats]:
    """Independent Gaussian columns, and the bound for each s* from 0."""
    data = type_synth(ROWS, COLUMNS, TRUE, seed=seed)
    sizes = range(1, COLUMNS + 1)
    gammas = [sparse_eigenvalue(data.X, min(2 * s, COLUMNS), None) for s in sizes]
    bounds = [l0_bounds(g, s, DELTA).absolute.proved for s, g in zip(sizes, gammas, strict=True)]
    return data, np.array([0.0, *bounds])


@saved_for(*zip(STRENGTHS))
def trials(strength: float, seed: int = 0) -> Trials:
    data, bounds = design(seed)
    assert data.true_coef is not None
    X, truth = data.X.to_numpy(), strength * data.true_coef
    fits = [
        solve_l0(make_problem(X, X @ truth + noise), DELTA, Options(box=math.inf, threads=1))
        for noise in np.random.default_rng(seed).standard_normal((DRAWS, ROWS))
    ]
    errors = [np.abs(fit.coef - truth).sum() for fit in fits]
    return Trials(np.array([fit.size for fit in fits]), np.array(errors), bounds)


def _against_strength(
    lines: dict[str, list[float]], colours: dict[str, str], y: Spec, strength: float
) -> list[vega.Layer]:
    reach = (STRENGTHS[0] / 1.2, STRENGTHS[-1] * 1.2)
    x = vega.log_number("strength", "signal strength", reach, values=list(STRENGTHS))
    points = pd.DataFrame({"strength": STRENGTHS, **lines}).melt("strength", var_name="series")
    shared = {"x": x, "y": y, "color": vega.series(colours)}
    return [
        vega.marker(strength, x),
        layer(points, "line", {"strokeWidth": 3}, **shared),
        vega.dots(points, 80, **shared),
    ]


def loose_slide(strength: float) -> Slide:
    here = trials(strength)
    lines = {
        BOUND: [here.bounds[TRUE]] * len(STRENGTHS),
        ZERO: [TRUE * one for one in STRENGTHS],
        ACTUAL: [trials(one).errors.mean() for one in STRENGTHS],
    }
    y = vega.number("value", "total error", vega.padded(np.ravel([*lines.values()])), tickCount=5)
    colours = {BOUND: theme.BAD, ZERO: theme.NEUTRAL, ACTUAL: theme.L0}
    bound, zero = here.bounds[TRUE], TRUE * strength
    verdict = (
        f"{bound / zero:.1f} times the error of guessing zero for every coefficient. It is true, "
        "and tells us nothing"
        if bound > zero
        else f"at last below the {zero:.0f} of guessing zero for every coefficient"
    )
    return Slide(
        r"**Theorem 3.** Let $s^*$ of the p variables matter, the noise be Gaussian, and "
        rf"$\delta = \sigma\sqrt{{2 \log p}}$. With probability at least {PROMISE:.0%} (for "
        rf"p = {COLUMNS}), ℓ0 uses at most $s^*$ variables, and its coefficients' absolute errors "
        r"total at most $4 s^* \delta / \gamma^2$. Here γ is 1 for uncorrelated columns, and 0 if "
        rf"some $2s^*$ of them are dependent. Below, σ = 1, $s^*$ = {TRUE}, and each true "
        "coefficient equals the **signal strength**.",
        [vega.chart(_against_strength(lines, colours, y, strength), HEIGHT)],
        f"At strength {strength:g} the bound is {bound:.0f}, which is {verdict}. Over {DRAWS} "
        f"draws of the noise, ℓ0's error averages {here.errors.mean():.0f}.",
        ["strength"],
    )


def guess_slide(strength: float) -> Slide:
    here = trials(strength)
    lines = {
        KNOWN: [trials(one).held(guessed=False) for one in STRENGTHS],
        GUESSED: [trials(one).held(guessed=True) for one in STRENGTHS],
    }
    y = vega.number("value", "the bound held", (-0.03, 1.05), format="%", tickCount=5)
    promise = pd.DataFrame({"value": [PROMISE], "label": [f"promised: {PROMISE:.0%}"]})
    note = {"x": "width", "align": "right", "dy": -10, "color": INK}
    layers = [
        layer(promise, "rule", {"color": theme.NEUTRAL, "strokeDash": [4, 4]}, y=y),
        layer(promise, "text", note, y=y, text="label"),
        *_against_strength(lines, {KNOWN: theme.L0, GUESSED: theme.BAD}, y, strength),
    ]
    share = here.held(guessed=True)
    verdict = "the promise is broken" if share < PROMISE else "enough here, but no theorem says so"
    return Slide(
        r"With real data nobody knows $s^*$, and it is tempting to put the fit's size in its "
        r"place. But the theorem says that the fit has **at most** $s^*$ variables. Weak signals "
        "hide within δ, the fit leaves them out, and the bound comes out too small. It is a "
        r"guarantee only if we know σ, and know $s^*$ or a number above it.",
        [vega.chart(layers, HEIGHT)],
        f"At strength {strength:g} the fits average {here.sizes.mean():.1f} variables, and {TRUE} "
        f"matter. With the true s* the bound held in {here.held(guessed=False):.0%} of {DRAWS} "
        f"draws. With the fit's size it held in {share:.0%}: {verdict}.",
        ["strength"],
    )


LESSON = Lesson(
    "Loose bounds",
    "What does the error bound really promise?",
    {"strength": Control("Signal strength", STRENGTHS, 2.0)},
    [{"strength": 2.0, "guessed": False}, {"strength": 1.0, "guessed": True}],
    lambda strength, guessed: (guess_slide if guessed else loose_slide)(strength),
)
