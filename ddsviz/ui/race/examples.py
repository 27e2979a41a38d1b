"""The Race page's examples, among them the paper's Figures 3 and 4 and its Table 1."""

from collections.abc import Callable
from functools import partial

from ddsviz.data.dataset import Dataset
from ddsviz.data.generators import reference_delta, type_1, type_3, type_5, type_synth
from ddsviz.data.samples import load_sample
from ddsviz.ui.examples import Example

FIGURE_3 = {7: 0.085, 14: 0.037, 31: 0.007}
"""The paper gives each panel's model size. These shares of the largest δ need about as many."""
FIGURE_4 = ((400, 1000, 20), (600, 1500, 15), (750, 2000, 20), (900, 2500, 20))
HEURISTICS = {"race-view": "heuristics"}


def _race(compare: str, solver: str = "milo", seconds: float = 60.0) -> dict[str, object]:
    settings = {"view": "solvers", "compare": compare, "solver": solver, "seconds": seconds}
    return {f"race-{name}": value for name, value in settings.items()}


def _figure_3(size: int, share: float) -> Example:
    return Example(
        f"figure-3-{size}",
        f"Figure 3: {size} variables",
        f"The paper's data and its two runs. It gives no δ, so this is one at which about {size} "
        "variables are needed, as there. It ran Gurobi on a cluster. With a free solver and a "
        "minute the gaps may not close, so compare where they end.",
        partial(load_sample, "diabetes64"),
        share=share,
        settings=_race("tight"),
    )


def _figure_4(n: int, p: int, k: int) -> Example:
    return Example(
        f"figure-4-{p}",
        f"Figure 4: {n} × {p:,}",
        f"A new draw of the paper's design, at its size: independent Gaussian columns, {k} of them "
        "true. There Gurobi, on a cluster, had up to 500 s for the warm start alone, and closed "
        "the gap. Expect a free solver to stay far from that, so the built-in search runs too.",
        partial(type_synth, n, p, k),
        delta=reference_delta,
        settings=_race("builtin"),
    )


def _heuristics(number: int, what: str, load: Callable[[], Dataset], paper: str) -> Example:
    return Example(
        f"type-{number}",
        f"Heuristics on {what} columns (Type-{number})",
        f"A new draw of the paper's Type-{number} data, at its size. {paper} Only the heuristics "
        "and the built-in search run here, since a free solver is slow at this size.",
        load,
        delta=reference_delta,
        settings=HEURISTICS,
    )


EXAMPLES = [
    Example(
        "pays",
        "A warm start and bounds pay",
        "The paper's point, on a free solver: 60 independent Gaussian columns, 5 of them true. "
        "With a warm start and tight bounds the gap closes several times sooner, the warm start's "
        "own time included. The bounds do most of that, and the proof assumes them: compare with a "
        "warm start alone.",
        partial(type_synth, 100, 60, 5, snr=10.0),
        delta=reference_delta,
        settings=_race("tight", "highs"),
    ),
    Example(
        "does-not-pay",
        "A warm start does not pay",
        "With ten columns the plain formulation needs only a few nodes, so a warm start has "
        "nothing to save, and its own time makes its run the slower as a rule.",
        partial(load_sample, "diabetes"),
        share=0.1,
        settings=_race("tight", "highs"),
    ),
    Example(
        "theorem-5",
        "Theorem 5's rate",
        "A new draw of the paper's Type-1 data, at half the δ that the true model needs. "
        "Algorithm 2 takes several steps at most values of γ, and stays under Theorem 5's bound.",
        type_1,
        delta=lambda data: reference_delta(data) / 2,
        settings=HEURISTICS | {"race-seconds": 10.0},
    ),
    Example(
        "best-subset",
        "ℓ0 against Best subset",
        "The paper's comparison with least-squares best subset, at half its size so that Gurobi's "
        "free licence admits it. The two runs solve different problems.",
        partial(type_synth, 50, 100, 5, snr=10.0),
        delta=reference_delta,
        settings=_race("subset"),
    ),
    *(_figure_3(size, share) for size, share in FIGURE_3.items()),
    *(_figure_4(*shape) for shape in FIGURE_4),
    Example(
        "table-1",
        "Table 1: a first model",
        "A new draw of the paper's Type-1 data, at its size. Compare the models, not the gaps: the "
        "warm start has one at once, and a free solver may find none alone. The paper gave Gurobi "
        "500 s.",
        type_1,
        delta=reference_delta,
        settings=_race("warm", seconds=30.0),
    ),
    _heuristics(3, "2,000 correlated", type_3, "There Algorithm 3 gave Gurobi its warm start."),
    _heuristics(
        5,
        "3,000 independent",
        type_5,
        "There Algorithm 3 found the best model, and Gurobi alone found none.",
    ),
]
