"""Fixed p and growing n, with `δ = n^¼`: the polished ℓ0 estimator becomes the oracle.

The oracle is least squares on the true variables. δ grows without limit but more slowly than √n,
as the paper's Theorem 2 asks.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ddsviz.core.options import Options
from ddsviz.core.problem import make_problem
from ddsviz.core.types import Floats
from ddsviz.fitting.l0 import solve_l0
from ddsviz.fitting.l1 import solve_l1_path
from ddsviz.fitting.polish import polish_support
from ddsviz.output.figures import theme, vega
from ddsviz.output.figures.vega import Spec, layer
from ddsviz.ui.lessons.l1_failure import l1_recovers
from ddsviz.ui.lessons.scene import HEIGHT, Control, Lesson, Slide
from ddsviz.ui.openings import saved_for

SIZES = (16, 32, 64, 128, 256, 512, 1024, 2048)
TRUE_COEF = np.array([1.0, 0.0, 0.7, 0.0, 0.0, -0.5])
CORRELATION = 0.6
DRAWS, DOTS = 50, 20
L0, L1, BEST, ORACLE = "ℓ0 polished", "ℓ1 polished", "ℓ1 polished, at its best δ", "oracle"


@dataclass(frozen=True, eq=False)
class Draws:
    """Repeated data sets of n rows. `l0` and `oracle` hold the first few's coefficients.

    `matches` counts those in which each of `L0`, `L1` and `BEST` equals the oracle.
    """

    n: int
    delta: float
    l0: Floats
    oracle: Floats
    matches: tuple[int, ...]

    @property
    def conclusion(self) -> str:
        l0, l1, best = self.matches
        return (
            f"With n = {self.n:,} and δ = {self.delta:.2f}, ℓ0 polished equals the oracle in {l0} "
            f"of {DRAWS} data sets. ℓ1 polished does in {l1}, or in {best} if the truth picks "
            f"its δ each time.{' The theorem promises nothing for few rows.' * (l0 < l1)}"
        )


@saved_for(*zip(SIZES))
def draws(n: int, seed: int = 0) -> Draws:
    p, delta = len(TRUE_COEF), n**0.25
    mixing = np.linalg.cholesky(CORRELATION ** np.abs(np.subtract.outer(range(p), range(p))))
    generator, truth = np.random.default_rng([n, seed]), np.flatnonzero(TRUE_COEF)
    fits: list[list[Floats]] = []
    matches = []
    for _ in range(DRAWS):
        X = generator.standard_normal((n, p)) @ mixing.T
        problem = make_problem(X, X @ TRUE_COEF + generator.standard_normal(n))
        l0, l1 = solve_l0(problem, delta, Options(box=math.inf, threads=1)), solve_l1_path(problem)
        # A polished model equals the oracle just when it has the true variables.
        exact = [np.array_equal(model.support, truth) for model in (l0, l1.model_at(delta))]
        matches.append([*exact, l1_recovers(l1, TRUE_COEF)])
        if len(fits) < DOTS:
            fits.append([polish_support(problem, support).coef for support in (l0.support, truth)])
    polished, oracle = np.swapaxes(fits, 0, 1)
    return Draws(n, delta, polished, oracle, tuple(np.sum(matches, axis=0).tolist()))


def estimates_chart(scene: Draws) -> Spec:
    names = [f"x{j + 1}" for j in range(len(TRUE_COEF))]
    dots = pd.concat(
        pd.DataFrame(estimates, columns=names).melt(var_name="name").assign(series=label)
        for label, estimates in ((L0, scene.l0), (ORACLE, scene.oracle))
    )
    place: dict[str, Spec] = {
        "x": vega.category("name", names, labelAngle=0),
        "y": vega.number("value", "coefficient", vega.padded(np.r_[dots["value"], -1.2, 1.8])),
    }
    place["xOffset"] = {"field": "series", "scale": {"paddingOuter": 1}}
    colour = vega.series({L0: theme.L0, ORACLE: theme.GOOD})
    return vega.chart(
        [
            layer(dots, "circle", {"size": 70, "opacity": 0.75}, **place, color=colour),
        ],
        HEIGHT,
        f"3 of 6 variables matter: {DOTS} fits",
    )


def agreement_chart(n: int) -> Spec:
    colours = {L0: theme.L0, L1: theme.L1, BEST: theme.NEUTRAL}
    shares = pd.DataFrame(
        [
            (label, size, matches / DRAWS)
            for size in SIZES
            for label, matches in zip(colours, draws(size).matches, strict=True)
        ],
        columns=["series", "n", "share"],
    )
    x = vega.log_number("n", "rows n", (SIZES[0] / 1.2, SIZES[-1] * 1.2), values=list(SIZES))
    y = vega.number("share", "share of data sets", (-0.03, 1.03), format="%", tickCount=5)
    shared = {"x": x, "y": y, "color": vega.series(colours)}
    return vega.chart(
        [
            vega.marker(n, x),
            layer(shares, "line", {"strokeWidth": 2.5}, **shared),
            vega.dots(shares, 70, **shared),
        ],
        HEIGHT,
        "Exactly equal to the oracle",
    )


def slide(n: int) -> Slide:
    scene = draws(n)
    return Slide(
        "**Theorem 2.** Fix the variables and their true coefficients, and add rows. Let the "
        "rows' noise be independent and alike, with mean 0 and finite variance, and the "
        "columns' correlations tend to an invertible matrix. Let δ grow without limit, but more "
        r"slowly than $\sqrt n$: here as $n^{1/4}$. Then with a chance that tends to 1, ℓ0 picks "
        "just the true variables, and ℓ0 polished equals the **oracle**: least squares on those.",
        [estimates_chart(scene), agreement_chart(n)],
        scene.conclusion,
        ["n"],
        [2, 3],
    )


LESSON = Lesson(
    "Growing n",
    "With enough data, does ℓ0 find the truth?",
    {"n": Control("Rows n", SIZES, 512)},
    [{"n": n} for n in (512, 32, 2048)],
    slide,
)
