import math

import numpy as np
import pandas as pd
import pytest

from ddsviz.core.clock import Clock
from ddsviz.core.problem import make_problem
from ddsviz.data.generators import redraw_noise, reference_delta, type_synth
from ddsviz.fitting.l0 import fit_l0
from ddsviz.fitting.l1 import fit_l1
from ddsviz.solvers.lp.refit import refit
from ddsviz.stats.lasso import lasso_at
from ddsviz.stats.theory import bounds, early
from ddsviz.stats.theory.bounds import Bound, Errors, actual_errors
from ddsviz.stats.theory.coverage import Draw, repeat_noise
from ddsviz.stats.theory.eigenvalue import bracket_gamma
from ddsviz.stats.theory.noise import problem_delta, theorem_probability
from ddsviz.stats.theory.restricted import Bracket, bracket_kappa

DATA = type_synth(40, 10, 2, 0.4, 30, seed=1)
PROBLEM = make_problem(DATA.X, DATA.y)
DELTA = problem_delta(PROBLEM, DATA.sigma)


def gamma(k, support=()):
    return bracket_gamma(PROBLEM.restricted(support), k, Clock())


def covered_responses(count):
    """Responses whose noise is in the event on which every bound must hold."""
    fresh = (redraw_noise(DATA, seed) for seed in range(count))
    return [data.y for data in fresh if reference_delta(data) <= DELTA]


def holds(coef, promise):
    pairs = zip(actual_errors(PROBLEM, coef, DATA.true_coef), promise, strict=True)
    return all(error <= bound.proved for error, bound in pairs)


@pytest.mark.parametrize("seed", range(4))
def test_theorem_1_orthonormal_designs_give_hard_thresholding(seed):
    rng = np.random.default_rng(seed)
    X, y = np.linalg.qr(rng.standard_normal((12, 6)))[0], rng.standard_normal(12)
    c = X.T @ y
    order = np.argsort(-np.abs(c))
    sizes = np.r_[np.abs(c[order]), 0.0]
    for k in range(1, 7):
        # The interval is closed below and open above.
        for delta in (sizes[k], sizes[k - 1] * (1 - 1e-5)):
            fit = fit_l0(X, y, delta, fit_intercept=False)
            assert sorted(fit.support) == sorted(order[:k])
            assert np.abs(fit.coef - c)[fit.support].max() <= delta + 1e-9


def test_theorem_3_covers_at_least_as_often_as_it_promises():
    draws = repeat_noise(PROBLEM, DATA.true_coef, DATA.sigma, DELTA, 200, Clock(), fit_limit=60)
    promise = bounds.l0_bounds(gamma(4), 2, DELTA)
    sharper = bounds.l0_bounds(gamma(4, np.flatnonzero(DATA.true_coef)), 2, DELTA)
    assert sharper.squared.proved <= promise.squared.proved < math.inf
    assert len(draws) == 200
    assert all(draw.proved for draw in draws)
    assert all(draw.within(sharper) for draw in draws if draw.feasible)
    assert np.mean([draw.within(promise) for draw in draws]) >= theorem_probability(10)
    # The event has probability about 0.73 if the ten noise correlations are independent.
    assert 0.6 < np.mean([draw.feasible for draw in draws]) < 0.9


def test_a_delta_that_is_too_small_loses_the_coverage():
    draws = repeat_noise(PROBLEM, DATA.true_coef, DATA.sigma, DELTA / 4, 15, Clock(), fit_limit=60)
    assert not any(draw.within(bounds.l0_bounds(gamma(4), 2, DELTA / 4)) for draw in draws)


def test_a_signal_above_the_minimum_is_recovered():
    needed = bounds.minimum_signal(bounds.l0_bounds(gamma(4), 2, DELTA))
    assert needed == pytest.approx(4 * DATA.sigma * np.sqrt(2 * np.log(10)) / gamma(4).lower ** 2)
    lift = DATA.X.to_numpy() @ DATA.true_coef * (1.001 * needed - 1)
    for y in covered_responses(12):
        assert list(fit_l0(DATA.X, y + lift, DELTA).support) == [0, 9]


def test_theorem_4_holds_for_feasible_models_that_are_too_large():
    for y in covered_responses(8):
        problem = make_problem(DATA.X, y)
        for support in ([0, 1, 9], [0, 3, 4, 8, 9]):
            model = refit(problem, np.array(support))
            assert model.delta <= DELTA
            psi = early.excess(len(support), 2, 2)
            promise = bounds.l0_bounds(gamma(bounds.order_for(2, psi)), 2, DELTA, psi)
            assert holds(problem.to_user(model.beta)[0], promise)


def test_the_l1_selector_and_the_lasso_stay_under_their_bounds():
    kappas = bracket_kappa(PROBLEM, 2, gamma(4), Clock())
    selector, lasso = (
        bounds.selector_bounds(kappas, 2, DELTA),
        bounds.lasso_bounds(kappas, 2, DELTA),
    )
    for y in covered_responses(8):
        assert holds(fit_l1(DATA.X, y, DELTA).coef, selector)
        (beta,) = lasso_at(make_problem(DATA.X, y), np.array([2 * DELTA]))
        assert holds(beta, lasso)
    for place in (1, 2, 3):
        ours = bounds.l0_bounds(gamma(4), 2, DELTA)[place].proved
        assert ours <= selector[place].at_best <= lasso[place].at_best < math.inf


def test_the_bounds_have_the_papers_constants():
    half = Bracket(0.5, 0.5)
    assert [bound.proved for bound in bounds.l0_bounds(half, 3, 2.0)] == [3, 96, 1536, 384]
    assert [bound.proved for bound in bounds.l0_bounds(half, 3, 2.0, 1.0)] == [6, 144, 2304, 576]


def test_only_a_proved_lower_bound_on_gamma_gives_a_bound():
    cases = [Bracket(0.1, 0.5), Bracket(0.0, 0.5), Bracket(0.0, 0.0)]
    values = [bounds.l0_bounds(case, 2, 1.0).squared.value for case in cases]
    assert values == pytest.approx([160_000, math.inf, math.inf])
    assert bounds.l0_bounds(cases[0], 2, 1.0).absolute.proved == pytest.approx(800)
    assert not Draw(Errors(2, 5, 1, 1), True, True).within(Errors(*[Bound(math.inf, 4)] * 4))


def test_psi_falls_along_a_trace_and_never_rests_on_a_lower_bound_above_s():
    trace = pd.DataFrame({"upper": [np.nan, 4, 4, 3, 2], "lower": [0, 0, 1, 2, 2]})
    psis = [early.excess(*row, 2) for row in trace.to_numpy()]
    assert psis == [math.inf, math.inf, 3, 0.5, 0]
    assert early.orders_needed(trace, 2) == [4, 5, 10]
    assert early.excess(5, 5, 2) == 1.5
    assert early.gamma_between({4: gamma(4), 10: gamma(10)}, 5) == Bracket(
        gamma(10).lower, gamma(4).upper
    )


def test_a_fit_that_runs_out_of_time_does_not_count_against_the_theorem():
    data = type_synth(60, 120, 6, 0.5, 20, seed=2)
    problem = make_problem(data.X, data.y)
    delta = problem_delta(problem, data.sigma)
    draws = repeat_noise(problem, data.true_coef, data.sigma, delta, 6, Clock(), fit_limit=1e-9)
    sizes = [draw.errors.size for draw in draws if draw.feasible]
    assert sizes
    assert max(sizes) <= 6
    assert not any(draw.proved for draw in draws)
