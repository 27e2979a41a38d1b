"""The limits of a formulation, and the assumptions that come with them."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog

import ddsviz
from ddsviz.core.clock import Clock
from ddsviz.core.problem import make_problem
from ddsviz.core.scaled import rescale
from ddsviz.data.generators import type_synth
from ddsviz.solvers.milo.formulations import build_model
from ddsviz.solvers.milo.limits import implied_limits, narrow_to_start
from ddsviz.solvers.milo.shape import FORMULATIONS, choose_shape
from ddsviz.solvers.milo.tighten import tighten


def tightened(case, box, size, clock=None):
    problem = case.problem
    shape = choose_shape(problem, "structured_full")
    loose = implied_limits(problem, shape, np.full(problem.p, box), box, size)
    return loose, *tighten(rescale(problem, case.delta), shape, loose, size, clock or Clock())


@pytest.mark.parametrize("seed", range(8))
def test_bounds_from_lps_contain_the_optimum(small, seed):
    case = small(seed)
    loose, tight, complete = tightened(case, 3 * case.box, case.size)
    fitted = np.abs(case.problem.X @ case.beta)
    assert complete
    assert (np.abs(case.beta) <= tight.coef).all() and np.abs(case.beta).sum() <= tight.coef_sum
    assert (fitted <= tight.prediction).all() and fitted.sum() <= tight.prediction_sum
    assert tight.prediction_sum < 0.9 * loose.prediction_sum


def test_the_lps_are_the_papers(small):
    # With room for every variable and a box that never binds, they are its first pair of LPs.
    case = small(0)
    X, d, p = case.problem.X, case.problem.d, case.problem.p
    _, tight, _ = tightened(case, 1e3, p)
    rows, limits = np.r_[X.T @ X, -X.T @ X], np.r_[d + case.delta, case.delta - d]

    def reach(c):
        return max(-linprog(s * c, rows, limits, bounds=(None, None)).fun for s in (1, -1))

    assert tight.coef == pytest.approx([reach(c) for c in np.eye(p)], rel=1e-6)
    assert tight.prediction == pytest.approx([reach(c) for c in X], rel=1e-6)
    assert tightened(case, 1e3, 3)[1].coef.sum() < 0.99 * tight.coef.sum()


def test_lps_that_are_cut_short_still_contain_the_optimum(small):
    case, looks = small(2), iter(range(40, -10_000, -1))
    _, tight, complete = tightened(case, 3 * case.box, 3, Clock(stop=lambda: next(looks) < 0))
    assert not complete and tight.admit(case.problem, case.beta)


def test_bounds_from_a_warm_start_contain_it(small):
    case = small(0)
    shape = choose_shape(case.problem, "structured_full")
    limits = implied_limits(case.problem, shape, np.full(7, case.box), case.box, 3)
    limits = narrow_to_start(limits, case.problem, shape, case.beta, 1.0)
    assert limits.admit(case.problem, case.beta)
    assert not limits.admit(case.problem, 1.01 * case.beta)


@pytest.mark.parametrize(
    "formulation, count", [("big_m", 1), ("structured_reduced", 2), ("structured_full", 4)]
)
def test_every_assumption_is_stated(small, solver, formulation, count):
    case = small(0)
    fit = ddsviz.fit_l0(
        case.X, case.y, case.delta, solver,
        formulation=formulation, bounds="warm_start", tau=2, warm_start=case.beta,
    )  # fmt: skip
    fitted = np.abs(case.problem.X @ case.beta)
    norms = [np.abs(case.beta).max(), np.abs(case.beta).sum(), fitted.max(), fitted.sum()]
    stated = [float(text.split("at most ")[1].split()[0]) for text in fit.assumptions]
    assert stated == pytest.approx(2 * np.array(norms[:count]), rel=1e-3)
    assert (fit.size, fit.status) == (3, "optimal_in_box")
    assert all(assumption in fit.claim for assumption in fit.assumptions)


def test_bounds_from_lps_assume_nothing_at_full_rank(small, solver):
    case = small(2)
    fit = ddsviz.fit_l0(case.X, case.y, case.delta, solver, formulation="structured", bounds="lp")
    assert (fit.size, fit.status, fit.box) == (3, "optimal", math.inf)


def test_bounds_from_a_missing_warm_start_make_one(small):
    case = small(0)
    fit = ddsviz.fit_l0(case.X, case.y, case.delta, "highs", bounds="warm_start", warm_start=None)
    assert fit.size == 3 and any("Algorithm 3" in notice for notice in fit.notices)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_size_is_known_before_building(small, formulation):
    problem = small(0).problem.restricted(force_out=[0])
    shape = choose_shape(problem, formulation)
    limits = implied_limits(problem, shape, np.ones(7), 1.0, 3)
    model = build_model(rescale(problem, 0.1), shape, limits, Clock())
    assert model.matrix.shape == (shape.rows, shape.variables)


@pytest.mark.parametrize(
    "n, p, variant", [(40, 10, "reduced"), (10, 40, "full"), (600, 500, "triangular")]
)
def test_the_variant_follows_the_shape(n, p, variant):
    X = np.random.default_rng(0).normal(size=(n, p))
    assert choose_shape(make_problem(X, X[:, 0]), "structured").variant == variant


def test_a_better_model_outside_the_warm_starts_box_gets_a_box_of_its_own():
    data = type_synth(20, 8, 4, rho=0.9, seed=27)
    delta = 0.05 * ddsviz.delta_max(data.X, data.y)
    start, seen = ddsviz.fit_l1(data.X, data.y, delta), []
    fit = ddsviz.fit_l0(
        data.X, data.y, delta, "highs",
        bounds="warm_start", tau=1.2, warm_start=start, progress=seen.append,
    )  # fmt: skip
    first = next(now.box for now in seen if now.assumptions)
    assert first < np.abs(fit.coef).max() <= fit.box
    assert fit.status == "optimal_in_box"
    assert fit.size == ddsviz.fit_l0(data.X, data.y, delta, box=fit.box).size
