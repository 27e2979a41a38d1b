"""Where ℓ0 loses: in much noise, ℓ1's shrinkage is worth more than a sparser model."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ddsviz.core.options import Options
from ddsviz.core.results import LinearModel
from ddsviz.core.types import Floats
from ddsviz.data.dataset import Dataset, problem_of
from ddsviz.data.generators import type_synth
from ddsviz.fitting.l0_path import solve_l0_path
from ddsviz.fitting.l1 import solve_l1_path
from ddsviz.fitting.polish import polish_support
from ddsviz.output.figures import theme, vega
from ddsviz.output.figures.vega import Spec, layer
from ddsviz.ui.lessons.l1_failure import breaks_and_middles
from ddsviz.ui.lessons.scene import HEIGHT, Control, Lesson, Slide
from ddsviz.ui.openings import saved_for

ROWS, COLUMNS, TRUE, CORRELATION = 30, 12, 4, 0.7
RATIOS = (0.25, 1.0, 4.0, 16.0, 64.0)
DRAWS = 30
WINNERS = {"ℓ0 wins": theme.L0, "ℓ1 wins": theme.L1, "tie": theme.NEUTRAL}


def best_errors(data: Dataset) -> tuple[float, float]:
    """The least `|Xβ − Xβ*|² / |Xβ*|²` anywhere on ℓ0's path and on ℓ1's, polished or not."""
    problem = problem_of(data)
    assert data.true_coef is not None
    signal = problem.X @ data.true_coef
    path, line = solve_l0_path(problem, COLUMNS, Options(threads=1)), solve_l1_path(problem)
    # ℓ1's fit is linear in δ between breakpoints, so its best on each piece is a projection.
    ends = line.coefs @ problem.X.T
    moves = np.diff(ends, axis=0)
    shares = np.sum((signal - ends[:-1]) * moves, axis=1) / (np.sum(moves**2, axis=1) + 1e-300)

    def least(fits: Iterable[Floats], models: Iterable[LinearModel]) -> float:
        polished = (problem.X @ polish_support(problem, model.support).coef for model in models)
        return min(np.sum((fit - signal) ** 2) for fit in (*fits, *polished)) / (signal @ signal)

    return (
        least((problem.X @ step.coef for step in (path.empty, *path.steps)), path.steps),
        least(
            ends[:-1] + shares.clip(0, 1)[:, None] * moves,
            map(line.model_at, breaks_and_middles(line)),
        ),
    )


@saved_for(*zip(RATIOS))
def errors(snr: float, first_seed: int = 0) -> Floats:
    """A row for each data set, with ℓ0's error and ℓ1's. Each has an X of its own."""
    seeds = range(first_seed, first_seed + DRAWS)
    return np.array(
        [best_errors(type_synth(ROWS, COLUMNS, TRUE, CORRELATION, snr, seed)) for seed in seeds]
    )


def winners(pairs: Floats) -> list[str]:
    l0, l1, tie = WINNERS
    return [tie if np.isclose(a, b, rtol=1e-6, atol=0) else l0 if a < b else l1 for a, b in pairs]


def mean_ratio(pairs: Floats) -> float:
    return float(pairs[:, 0].mean() / pairs[:, 1].mean())


def duel_chart(pairs: Floats) -> Spec:
    reach = (0, 1.08 * pairs.max())
    place = {
        "x": vega.number("l1", "ℓ1's error", reach, tickCount=3),
        "y": vega.number("l0", "ℓ0's error", reach, tickCount=3),
    }
    duels = pd.DataFrame(pairs, columns=["l0", "l1"]).assign(series=winners(pairs))
    even = pd.DataFrame({"l0": reach, "l1": reach})
    return vega.chart(
        [
            layer(even, "line", {"color": theme.NEUTRAL, "strokeDash": [4, 4]}, **place),
            vega.dots(duels, 90, **place, color=vega.series(WINNERS)),
        ],
        HEIGHT,
        f"{DRAWS} data sets",
    )


def ratio_chart(snr: float) -> Spec:
    means = pd.DataFrame({"snr": RATIOS, "ratio": [mean_ratio(errors(r)) for r in RATIOS]})
    means["colour"] = np.where(means["ratio"] > 1, theme.L1, theme.L0)
    reach = (RATIOS[0] / 1.4, RATIOS[-1] * 1.4)
    x = vega.log_number("snr", "signal-to-noise ratio", reach, values=list(RATIOS))
    y = vega.number("ratio", "times", vega.padded(means["ratio"].to_numpy()), tickCount=4)
    even = pd.DataFrame({"ratio": [1.0]})
    return vega.chart(
        [
            vega.marker(snr, x),
            layer(even, "rule", {"color": theme.NEUTRAL, "strokeDash": [4, 4]}, y=y),
            layer(means, "line", {"color": theme.NEUTRAL}, x=x, y=y),
            vega.dots(means, 150, x=x, y=y, color=vega.OWN_COLOUR),
        ],
        HEIGHT,
        "ℓ0's mean error, over ℓ1's",
    )


def slide(snr: float) -> Slide:
    pairs = errors(snr)
    ratio, won = mean_ratio(pairs), winners(pairs)
    l0, l1, _ = map(won.count, WINNERS)
    moral = (
        "In this much noise, shrinking the coefficients is worth more than choosing few."
        if ratio > 1.2
        else "With a clear signal, choosing few variables pays."
        if ratio < 1 / 1.2
        else "Here there is little between them."
    )
    return Slide(
        f"{ROWS} rows and {COLUMNS} correlated columns, of which {TRUE} matter. The **error** is "
        "the squared distance from the fitted values to the true signal, and predicting zero "
        "scores 1. Each method is at its best: knowing the truth, we pick its δ, and whether to "
        "polish, for each data set. The **signal-to-noise ratio** is "
        "the signal's variance over the noise's.",
        [duel_chart(pairs), ratio_chart(snr)],
        f"At a ratio of {snr:g}, ℓ1 wins {l1} of the {DRAWS} and ℓ0 wins {l0}. ℓ0's mean error is "
        f"{ratio:.2f} times ℓ1's. {moral}",
        ["snr"],
    )


LESSON = Lesson(
    "ℓ0 loses",
    "Does the sparser model always predict better?",
    {"snr": Control("Signal-to-noise ratio", RATIOS, 1.0)},
    [{"snr": 1.0}, {"snr": 16.0}],
    slide,
)
