"""What Theorem 4 needs along a solve: ψ, and γ for each size that the error can have."""

import math
from collections.abc import Mapping

import pandas as pd

from ddsviz.stats.theory.bounds import order_for
from ddsviz.stats.theory.eigenvalue import SparseEigenvalue
from ddsviz.stats.theory.restricted import Bracket


def excess(upper: float, lower: float, s: int) -> float:
    """The theorem's ψ, `UB / LB − 1`. It is not the gap, which divides by UB.

    A lower bound above s counts as s. Then `UB ≤ (1 + ψ)·s` even if LB rests on a wrong box.
    """
    lower = min(lower, s)
    if upper <= lower:
        return 0.0
    return upper / lower - 1 if lower > 0 and math.isfinite(upper) else math.inf


def orders_needed(trace: pd.DataFrame, s: int) -> list[int]:
    """Each k for which the trace needs γ(k), smallest first."""
    psis = (excess(*pair, s) for pair in zip(trace["upper"], trace["lower"], strict=True))
    return sorted({order_for(s, psi) for psi in psis if math.isfinite(psi)})


def gamma_between(known: Mapping[int, SparseEigenvalue], k: int) -> Bracket:
    """What the known values say about γ(k), since γ falls as k grows."""
    return Bracket(
        max((gamma.lower for order, gamma in known.items() if order >= k), default=0.0),
        min((gamma.upper for order, gamma in known.items() if order <= k), default=math.inf),
    )
