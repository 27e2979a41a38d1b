"""What the Paths page opens with, and the three panels of the paper's Figure 1."""

from functools import partial

from ddsviz.data.generators import example_1, example_1_prime
from ddsviz.data.samples import load_sample
from ddsviz.ui.examples import Example

EXAMPLES = [
    Example(
        "fewer",
        "ℓ0 needs fewer",
        "Real data with 64 correlated columns. The same δ takes ℓ0 about half of ℓ1's variables, "
        "which does not by itself make it predict better.",
        partial(load_sample, "diabetes64"),
        share=0.11,
        # This many steps are all proved in about a second.
        settings={"paths-size": 7},
    ),
    Example(
        "figure-1-left",
        "Figure 1: where ℓ1 fails",
        "The paper's Example 1, with a little noise. It is built so that nine small coefficients "
        "cost ℓ1 less than the two true ones.",
        partial(example_1, snr=1.3e5),
        share=0.05,
        settings={"paths-size": 8},
    ),
    Example(
        "figure-1-middle",
        "Figure 1: a correlated pair",
        "One draw of the paper's Example 1′. Two correlated variables have opposite signs, and ℓ0 "
        "holds just those over a wide range of δ.",
        example_1_prime,
        share=0.05,
        settings={"paths-size": 8},
    ),
    Example(
        "figure-1-right",
        "Figure 1: diabetes",
        "The ten diabetes measurements. The methods often agree here, but ℓ0 does not shrink as "
        "far, and its variables enter in another order.",
        partial(load_sample, "diabetes"),
        share=0.25,
    ),
]
