"""The first view: the fit's bounds, and how they grow with the true size."""

import math

import numpy as np
import streamlit as st

from ddsviz.output.figures.error_bounds import QUANTITIES, figure, figure_up, sparsity_chart
from ddsviz.output.figures.text import count, listing, markdown
from ddsviz.stats.theory.bounds import Bound, Errors, minimum_signal
from ddsviz.stats.theory.eigenvalue import SparseEigenvalue
from ddsviz.stats.theory.noise import varying_columns
from ddsviz.stats.theory.promise import Grade, Promise, Source
from ddsviz.ui import widgets
from ddsviz.ui.bounds import statements, verdict, work
from ddsviz.ui.bounds.work import Case, View

SIZES = 7
"""How many true sizes the chart supposes, besides those that it marks."""
_TOTAL = "total sum of squares"
_MARKS = {Source.KNOWN: "true size", Source.ASSERTED: "your s*"}


def prepare(case: Case) -> View:
    promise = case.promise
    s, p = promise.sparsity.value, varying_columns(promise.problem)
    marks = {promise.model.size: "fit's size"} if promise.model.size else {}
    most = p
    if promise.sparsity.source in _MARKS:
        marks[s], most = _MARKS[promise.sparsity.source], min(3 * s, p)
    least = max(min(promise.lower_bound, s), 1)
    spaced = np.geomspace(min(least + 1, most), most, SIZES).round().astype(int).tolist()
    sizes = sorted({least, s, *spaced, *marks})
    supposed = {size: promise.supposing(size) for size in sizes}
    needed = sorted({one.order for one in supposed.values()})
    orders = work.orders_job("sizes", case, case.fit, lambda: needed)
    place = statements.quantity_input()

    def draw(gamma: SparseEigenvalue) -> None:
        gammas = case.gammas(orders)
        bounds = promise.bounds(gammas)
        verdict.show(promise)
        left, right = st.columns([5, 3], vertical_alignment="center")
        with left:
            course = {size: one.bounds(gammas)[place] for size, one in supposed.items()}
            if all(math.isinf(bound.value) for bound in course.values()):
                st.info("No s\\* gives this error a proved bound. See “What makes γ small”.")
            else:
                chart = sparsity_chart(QUANTITIES[place], course, marks, _levels(promise, place))
                widgets.chart(chart, key="bounds-sizes")
        with right:
            unsure = promise.grade is not Grade.GUARANTEED
            statements.table(bounds, promise.actual, f"If s\\* ≤ {s}" if unsure else "At most")
            st.markdown(statements.gamma_line(case, gamma), help=statements.GAMMA)
        st.markdown(markdown(_conclusion(promise, course, place)))
        st.caption(statements.THEOREM_4 if promise.psi else statements.THEOREM_3)
        with st.expander("The bounds in symbols"):
            _symbols(promise)
        with st.expander("Are these the true variables?"):
            _recovery(case, bounds)

    return View(draw, [orders])


def _levels(promise: Promise, place: int) -> dict[str, float]:
    levels = {} if promise.actual is None else {"actual": promise.actual[place]}
    if QUANTITIES[place] == QUANTITIES.prediction:
        levels[_TOTAL] = float(promise.problem.y @ promise.problem.y)
    return levels


def _conclusion(promise: Promise, course: dict[int, Bound], place: int) -> str:
    """`course` is the charted bound for each supposed true size."""
    if promise.grade is Grade.REFUSED:
        return verdict.NO_PROMISE
    s, name, size = promise.sparsity.value, QUANTITIES[place].lower(), promise.model.size
    bound, total = course[s], _levels(promise, place).get(_TOTAL)

    def amount(value: float) -> str:
        if not total:
            return figure_up(value)
        ratio = value / total
        share = f"{math.ceil(1000 * ratio) / 10}% of" if ratio < 1 else f"{figure(ratio)} times"
        return f"{figure_up(value)} ({share} the {_TOTAL})"

    theorem = f"Theorem {4 if promise.psi else 3}"
    why = "is 0" if math.isinf(bound.at_best) else "is not proved to be above 0"
    none = f"{theorem} gives none, because γ({promise.order}) {why}."
    parts = [f"{verdict.LEADS[promise.grade]} {name} is at most {amount(bound.value)}."]
    if math.isinf(bound.value):
        parts = [f"The {name} has no bound: {none}"]
    elif bound.capped:
        only = f"{theorem} gives only {amount(bound.proved)}."
        parts.append(f"That is the trivial bound: {none if math.isinf(bound.proved) else only}")
    most = max(course)
    if promise.sparsity.source is Source.GUESSED and course[most].value > bound.value:
        last = figure_up(course[most].value)
        parts.append(f"If all {most:,} variables are true, the bound is {last}.")
    if promise.actual is not None:
        parts.append(f"The actual {name} is {figure(promise.actual[place])}.")
        if bound.value < promise.actual[place]:
            parts.append("So this noise is one of the cases that the probability leaves out.")
        elif size in course and course[size].value < promise.actual[place]:
            wrong = figure_up(course[size].value)
            parts.append(f"Taking the fit's size for s* would promise {wrong}, which is false.")
    if promise.psi:
        parts.append(
            f"The search ended with {count(size)}, so {theorem} applies, with s* as the lower "
            f"bound and ψ = {figure(promise.psi)}."
        )
    return " ".join(parts)


def _symbols(promise: Promise) -> None:
    scale = "" if promise.problem.standardize else r"\,\max_j \|x_j\|_2"
    st.markdown(
        rf"For $p$ columns, at $\delta = \sigma\sqrt{{2(1+a)\log p}}{scale}$, the theorem's "
        r"probability is at least $1 - 1/(p^a \sqrt{\pi \log p})$."
    )
    statements.formulas("Theorem 4" if promise.psi else "Theorem 3")


def _recovery(case: Case, bounds: Errors[Bound]) -> None:
    """The corollary to Theorem 3."""
    promise, needed = case.promise, minimum_signal(bounds)
    model, truth = promise.model, promise.data.true_coef
    text = f"The fit has {count(model.size)}{f': {listing(model.named_coef)}' * (model.size > 0)}."
    if promise.grade is Grade.REFUSED or math.isinf(needed):
        text += " The theorems do not say whether it has the true ones."
    else:
        text += (
            " Under the assumptions above, it includes every true variable whose standardised "
            f"coefficient is above {figure_up(needed)} in size."
        )
        text += (
            " If all of them are, it has exactly the true variables (the corollary to Theorem 3)."
            if promise.smallest
            else " It is not proved smallest among all models, so it may have false ones too."
        )
    if truth is not None and truth.any():
        weakest = float(np.abs(promise.problem.to_standard(truth)[truth != 0]).min())
        same = np.array_equal(model.support, np.flatnonzero(truth))
        text += (
            f" The smallest true coefficient is {figure(weakest)}, and the fit's variables "
            f"are {'exactly' if same else 'not'} the true ones."
        )
    st.markdown(markdown(text))
    if case.fit.result is not None:
        widgets.show_claim(case.fit.result)
