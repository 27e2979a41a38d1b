"""The view of the variables that make γ small."""

from functools import partial

import numpy as np
import streamlit as st

from ddsviz.core.problem import Problem
from ddsviz.output.figures.error_bounds import MOST_NAMES, figure, witness_chart
from ddsviz.output.figures.text import listing, markdown
from ddsviz.stats.theory.eigenvalue import SparseEigenvalue
from ddsviz.ui import widgets
from ddsviz.ui.bounds import statements
from ddsviz.ui.bounds.work import Case, View

MAIN_SHARE = 0.99
FORMULA = r"\gamma(k) = \min_{\|\theta\|_0 \le k} \frac{\|X\theta\|_2}{\|\theta\|_2}"


def _culprits(problem: Problem, gamma: SparseEigenvalue) -> str:
    """Why γ is as small as it is, in plain text."""
    room = problem.n - problem.fit_intercept
    if len(gamma.support) > room:
        return f"With {problem.n} rows, any {room + 1} columns are linearly dependent."
    main = int(np.searchsorted(np.cumsum(gamma.direction**2), MAIN_SHARE)) + 1
    names = listing(gamma.variables[:main], 6)
    if gamma.upper == 0:
        involved = gamma.variables[: np.count_nonzero(np.abs(gamma.direction) > 1e-8)]
        return f"It is 0 because {listing(involved, 6)} are linearly dependent."
    return f"The weakest combination {'is' if gamma.exact else 'found is'} mainly of {names}."


def prepare(case: Case) -> View:
    return View(partial(_draw, case))


def _draw(case: Case, gamma: SparseEigenvalue) -> None:
    culprits = _culprits(case.promise.problem, gamma)
    st.markdown(f"{statements.gamma_line(case, gamma)} {markdown(culprits)}")
    left, right = st.columns([3, 2], vertical_alignment="center")
    with left:
        widgets.chart(witness_chart(gamma), key="bounds-witness")
    with right:
        st.latex(FORMULA)
        st.caption(statements.GAMMA, text_alignment="center")
    shown = f" The chart has the {MOST_NAMES} heaviest." if len(gamma.support) > MOST_NAMES else ""
    st.markdown(
        markdown(
            f"These weights θ have length 1, and the columns that they combine have length "
            f"{figure(gamma.upper)}.{shown} The shorter that is, the less the data can tell apart "
            "two models whose coefficients differ by a multiple of θ. Dropping one of the heaviest "
            "variables on the Data page removes this combination."
        )
    )
