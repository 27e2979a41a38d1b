"""The view of ℓ0's bounds beside those of ℓ1 and the Lasso."""

from functools import partial

import numpy as np
import streamlit as st

from ddsviz.output.figures.error_bounds import QUANTITIES, comparison_chart, figure, figure_up
from ddsviz.stats.theory.bounds import Bound, Errors, actual_errors, lasso_bounds, selector_bounds
from ddsviz.stats.theory.eigenvalue import SparseEigenvalue
from ddsviz.stats.theory.promise import Grade, Promise
from ddsviz.stats.theory.restricted import Kappa, RestrictedEigenvalues
from ddsviz.ui import widgets
from ddsviz.ui.bounds import statements, verdict, work
from ddsviz.ui.bounds.statements import bracket
from ddsviz.ui.bounds.work import Case, Rivals, View

_THEOREMS = {"ℓ1": selector_bounds, "Lasso": lasso_bounds}


def prepare(case: Case) -> View:
    promise = case.promise
    problem, truth, s = promise.problem, promise.data.true_coef, promise.sparsity.value
    support = () if truth is None else tuple(np.flatnonzero(truth * problem.norms).tolist())
    tilde = work.gamma_job(problem, len(support), case.time_limit, support) if support else None
    kappa, rivals = work.kappa_job(case), work.rivals_job(problem, promise.delta)
    orders = work.orders_job("own", case, case.fit, lambda: [promise.order])
    place = statements.quantity_input()

    def draw(gamma: SparseEigenvalue) -> None:
        bounds = {"ℓ0": promise.bounds(case.gammas(orders))}
        constants = [statements.gamma_line(case, gamma)]
        if tilde and (found := tilde.newest) and (sharper := promise.support_bounds(found)):
            bounds["ℓ0 with γ̃"] = sharper
            constants.append(
                f"**{bracket('γ̃', found)}**, over only the sets that hold the true variables."
            )
        coefs = dict.fromkeys(bounds, promise.model.coef) | (rivals.result or {})
        if kappas := kappa.newest:
            for name, coef in (rivals.result or {}).items():
                bounds[name] = promise.capped(_THEOREMS[name](kappas, s, promise.reach), coef)
            constants += _kappas(s, kappas)
        verdict.show(promise)
        left, right = st.columns([5, 3], vertical_alignment="center")
        with left:
            _chart(promise, {name: four[place] for name, four in bounds.items()}, coefs, place)
        right.markdown("\n\n".join(constants), help=statements.GAMMA)
        st.markdown(_conclusion(promise.grade, bounds, kappas, place))
        with st.expander("The bounds in symbols"):
            statements.formulas("Theorem 4" if promise.psi else "Theorem 3", "ℓ1", "Lasso")
            st.caption(statements.THEOREM_4 if promise.psi else statements.THEOREM_3)

    return View(draw, [tilde, kappa, rivals, orders])


def _chart(promise: Promise, bounds: dict[str, Bound], coefs: Rivals, place: int) -> None:
    truth, actual, empty = promise.data.true_coef, {}, None
    if truth is not None:
        errors = partial(actual_errors, promise.problem, true_coef=truth)
        actual = {name: errors(coefs[name])[place] for name in bounds}
        empty = errors(0 * truth)[place]
    widgets.chart(comparison_chart(QUANTITIES[place], bounds, actual, empty), key="bounds-rivals")
    known = " · :red[◆] actual" * bool(actual) + " · ┄ the empty model" * bool(empty)
    st.caption(f"● bound · ○ no bound proved · ∞ none exists{known} · log scale")


def _conclusion(
    grade: Grade, bounds: dict[str, Errors[Bound]], kappas: RestrictedEigenvalues | None, place: int
) -> str:
    if grade is Grade.REFUSED:
        return verdict.NO_PROMISE
    if kappas is None or "ℓ1" not in bounds:
        return "The bounds of ℓ1 and the Lasso are not ready."

    def amount(name: str) -> str:
        bound = bounds[name][place]
        trivial = " (the trivial bound)" * bound.capped
        return f"{figure_up(bound.value)}{trivial} for {name}"

    text = (
        f"{verdict.LEADS[grade]} bound on the {QUANTITIES[place].lower()} is {amount('ℓ0')} and "
        f"{amount('ℓ1')}."
    )
    narrow = kappas.selector.narrow
    if narrow.lower > 0:
        return text
    state = "is 0" if narrow.upper == 0 else "is not proved to be above 0"
    return f"{text} ℓ1's theorem gives nothing here, because κ {state}."


def _kappas(s: int, kappas: RestrictedEigenvalues) -> list[str]:
    def both(spread: int, kappa: Kappa) -> str:
        narrow = bracket(f"κ({s}, {spread})", kappa.narrow)
        return f"**{narrow}** and **{bracket(f'κ({s}, {spread}, {s})', kappa.wide)}**"

    return [
        f"ℓ1 needs {both(1, kappas.selector)}. κ is like γ, but over all nearly sparse "
        "combinations, so it can be 0 where γ is not (Proposition 1).",
        f"The Lasso, with penalty 2δ, needs {both(3, kappas.lasso)}, and the largest eigenvalue "
        rf"of $X^\top X$, $\phi_{{\max}}$ = {figure(kappas.largest)}.",
    ]
