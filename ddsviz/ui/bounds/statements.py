"""The theorems in words and symbols, and the table of their values."""

import math

import streamlit as st

from ddsviz.output.figures.error_bounds import QUANTITIES, figure, figure_up
from ddsviz.stats.theory.bounds import Bound, Errors
from ddsviz.stats.theory.eigenvalue import SparseEigenvalue
from ddsviz.stats.theory.restricted import Bracket
from ddsviz.ui import widgets
from ddsviz.ui.bounds.work import Case

THEOREM_3 = (
    "**Theorem 3:** set δ just above the residual correlations that noise alone would leave. Then, "
    "with the stated probability, the true model meets δ, so the smallest model that does is no "
    "larger. Its errors are limited by δ, s\\* and how distinct the columns are (γ)."
)
THEOREM_4 = (
    "**Theorem 4:** the search need not finish. If a model meets δ and is at most a share ψ larger "
    "than the lower bound, then it is at most that share larger than s\\*, and Theorem 3's "
    "bounds hold with the extra variables counted."
)
GAMMA = (
    "γ(k) is the length of the shortest combination of k columns whose weights have length 1. It "
    "is 1 for uncorrelated columns. Near 0, some can stand in for others, and the bounds are loose."
)
MEANINGS = Errors(
    "the number of variables",
    "the coefficients' errors, added up",
    "their squared errors, added up",
    "the fitted values' squared errors, added up",
)
CAPS = (
    "A capped bound is the trivial one, which needs no sparsity and is smaller than the theorem's. "
    "No model has more variables than there are columns, and its fitted values are no further from "
    "the truth than its residual and the noise allow."
)
_LEFT_SIDES = Errors(r"\|\hat\beta\|_0", r"\|h\|_1", r"\|h\|_2^2", r"\|Xh\|_2^2")
FORMULAS = {
    "Theorem 3": Errors(
        "s^*",
        r"4 s^* \delta / \gamma(2s^*)^2",
        r"8 s^* \delta^2 / \gamma(2s^*)^4",
        r"8 s^* \delta^2 / \gamma(2s^*)^2",
    ),
    "Theorem 4": Errors(
        r"(1+\psi)\,s^*",
        r"2(2+\psi) s^* \delta / \gamma([2+\psi]s^*)^2",
        r"4(2+\psi) s^* \delta^2 / \gamma([2+\psi]s^*)^4",
        r"4(2+\psi) s^* \delta^2 / \gamma([2+\psi]s^*)^2",
    ),
    "ℓ1": Errors(
        r"\infty",
        r"8 s^* \delta / \kappa(s^*,1)^2",
        r"64 s^* \delta^2 / \kappa(s^*,1,s^*)^4",
        r"16 s^* \delta^2 / \kappa(s^*,1)^2",
    ),
    "Lasso": Errors(
        r"64 \phi_{\max} s^* / \kappa(s^*,3)^2",
        r"32 s^* \delta / \kappa(s^*,3)^2",
        r"1024 s^* \delta^2 / \kappa(s^*,3,s^*)^4",
        r"64 s^* \delta^2 / \kappa(s^*,3)^2",
    ),
}


def quantity_input() -> int:
    """Which of the four bounds to chart, as its place in `Errors`."""
    names = dict(zip(Errors._fields, QUANTITIES, strict=True))
    key = "bounds-quantity"
    chosen = widgets.select("Chart", names, key, "prediction", link="chart", width=165)
    return Errors._fields.index(chosen)


def bracket(symbol: str, value: SparseEigenvalue | Bracket) -> str:
    """`γ(6) = 0.0232`, or both ends while they differ."""
    lower, upper = figure(value.lower), figure(value.upper)
    if lower == upper:
        text = f"{symbol} {'=' if value.lower == value.upper else '≈'} {upper}"
    else:
        text = f"{lower} ≤ {symbol} ≤ {upper}"
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def gamma_line(case: Case, gamma: SparseEigenvalue) -> str:
    """γ(2s*), and how its search stands."""
    stage = "exact" if gamma.exact else "a longer time limit may narrow it"
    if case.gamma.stop.is_set() and not gamma.exact:
        stage = "stopped"
    elif case.gamma.active:
        stage = f"narrowing, {gamma.seconds:.0f} of {case.time_limit:g} s"
    return f"**{bracket(f'γ({gamma.k})', gamma)}** ({stage})."


def table(bounds: Errors[Bound], actual: Errors[float] | None, heading: str = "At most") -> None:
    columns = {"": list(QUANTITIES), heading: [_value(bound) for bound in bounds]}
    if actual is not None:
        columns["Actual"] = [figure(error) for error in actual]
    _grid(columns)


def formulas(*names: str) -> None:
    """What each error is, and its bound in symbols under each of these `FORMULAS`."""
    rows = zip(QUANTITIES, MEANINGS, _LEFT_SIDES, strict=True)
    columns = {"": [f"{name}: {meaning}, ${symbol}$" for name, meaning, symbol in rows]}
    _grid(columns | {name: [rf"$\le {one}$" for one in FORMULAS[name]] for name in names})
    st.caption(
        "h is the fitted coefficients less the true ones, for columns scaled as they are for δ. "
        f"The paper divides the prediction error by n; its proof gives this sharper form. {CAPS}"
    )


def _value(bound: Bound) -> str:
    if bound.capped:
        return f"**{figure_up(bound.value)}** :gray-badge[capped]"
    if math.isfinite(bound.value):
        return f"**{figure_up(bound.value)}**"
    return "no bound" if math.isinf(bound.at_best) else "none proved"


def _grid(columns: dict[str, list[str]]) -> None:
    rows = [columns, ["---"] * len(columns), *zip(*columns.values(), strict=True)]
    st.markdown("\n".join(f"| {' | '.join(row)} |".replace(r"\|", r"\Vert ") for row in rows))
