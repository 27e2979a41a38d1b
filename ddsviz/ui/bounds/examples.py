"""The page's examples. What each shows comes from its design, and holds for other seeds too."""

from functools import partial

from ddsviz.data.generators import type_synth
from ddsviz.data.samples import load_sample
from ddsviz.ui.examples import Example

EXAMPLES = [
    Example(
        "strong",
        "A bound worth having",
        "Two strong variables among 300 independent columns. The theorem limits the error to a "
        "small share of the response, and promises exactly the true variables.",
        partial(type_synth, n=300, p=300, k=2, snr=20.0),
        settings={"bounds-a": 0.5},
    ),
    Example(
        "correlated",
        "The theory disappoints",
        "Neighbouring columns have correlation 0.9, so γ is small. The fit is good, but the "
        "theorem says less than the trivial bound does.",
        partial(type_synth, n=100, p=30, k=3, rho=0.9, snr=20.0),
        settings={"bounds-a": 0.5},
    ),
    Example(
        "weak",
        "Many weak signals",
        "All 50 variables are true, but few stand out of the noise. Take the fit's size for s*, "
        "and the bound falls below the actual error.",
        partial(type_synth, n=500, p=50, k=50, snr=0.1),
        settings={"bounds-quantity": "absolute"},
    ),
    Example(
        "diabetes",
        "Real data: only conditional",
        "σ and s* are unknown for these data, so nothing is guaranteed until you assert them.",
        partial(load_sample, "diabetes"),
    ),
]
