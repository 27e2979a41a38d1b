import math
import threading

import numpy as np
import pytest

import ddsviz
from ddsviz.core.options import Options
from ddsviz.data.generators import type_synth
from tests.reference import achieved, minimax, small_problem, smallest_size, standardise


def some_delta(X, y, seed):
    return ddsviz.delta_max(X, y) * 10 ** np.random.default_rng(seed).uniform(-2.3, -0.1)


@pytest.mark.parametrize("block", range(6))
def test_search_agrees_with_enumeration(block):
    for seed in range(50 * block, 50 * block + 50):
        X, y = small_problem(seed)
        delta = some_delta(X, y, seed)
        # Without heuristics the tree has to find the model as well as prove it.
        options = [{}, {"box": math.inf}, {"warm_start": None}][seed % 3]
        fit = ddsviz.fit_l0(X, y, delta, **options)
        assert fit.upper_bound == fit.lower_bound == smallest_size(X, y, delta), seed
        assert fit.status == "optimal" and fit.box == math.inf, seed
        assert achieved(X, y, fit.coef) <= delta * (1 + 1e-8), seed
        assert np.flatnonzero(fit.coef).tolist() == fit.support.tolist(), seed


@pytest.mark.parametrize("seed", range(20))
def test_search_in_a_box_agrees_with_enumeration_in_that_box(seed):
    X, y = small_problem(seed, most_columns=5)
    delta, box = some_delta(X, y, seed), ddsviz.delta_max(X, y) * (0.6 + seed / 40)
    expected = smallest_size(X, y, delta, box)
    if expected is None:
        with pytest.raises(ddsviz.InfeasibleError, match="larger box"):
            ddsviz.fit_l0(X, y, delta, box=box)
    else:
        assert ddsviz.fit_l0(X, y, delta, box=box).lower_bound == expected


def test_reported_coefficients_are_the_minimax_refit(diabetes64):
    fit = ddsviz.fit_l0(*diabetes64, 0.05, box=1)
    Q, d, _ = standardise(*diabetes64)
    assert (fit.size, fit.status, fit.box) == (7, "optimal_in_box", 1)
    assert achieved(*diabetes64, fit.coef) == pytest.approx(minimax(Q, d, fit.support), rel=1e-7)
    assert "at most 1 in size" in fit.claim


def test_a_box_misleads_on_hitters_and_the_default_does_not(hitters):
    boxed, default = ddsviz.fit_l0(*hitters, 0.0135, box=2), ddsviz.fit_l0(*hitters, 0.0135)
    assert (boxed.size, boxed.status) == (10, "optimal_in_box")
    assert (default.size, default.status, default.assumptions) == (9, "optimal", ())


def test_a_huge_box_does_not_leak(diabetes64):
    fit = ddsviz.fit_l0(*diabetes64, 0.119436, box=1000)
    assert fit.size == fit.lower_bound == 3
    assert achieved(*diabetes64, fit.coef) <= 0.119436


def test_threads_share_the_tree_and_reach_the_same_bound(diabetes64):
    before = threading.active_count()
    fit = ddsviz.fit_l0(*diabetes64, 0.03, box=1, threads=3)
    assert fit.upper_bound == fit.lower_bound == 10
    assert threading.active_count() == before


def test_trace_closes_monotonically(diabetes64):
    seen = []
    fit = ddsviz.fit_l0(*diabetes64, 0.04, box=1, progress=seen.append)
    trace = fit.trace
    assert list(trace.columns) == ["seconds", "upper", "lower"]
    assert trace.seconds.is_monotonic_increasing and trace.lower.is_monotonic_increasing
    assert trace.upper.dropna().is_monotonic_decreasing and trace.lower.nunique() > 2
    assert (seen[-1].upper, seen[-1].lower, seen[-1].model.size) == (8, 8, 8)


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"time_limit": 0}, "time_limit"),
        ({"time_limit": 0.2}, "time_limit"),
        ({"stop": lambda: True}, "stopped"),
        ({"target_gap": 0.9}, "stopped"),
    ],
)
def test_an_early_end_gives_a_feasible_model_and_claims_nothing(diabetes64, options, status):
    fit = ddsviz.fit_l0(*diabetes64, 0.01, **options)
    assert fit.status == status and "Optimal" not in fit.claim
    assert 1 <= fit.lower_bound < fit.upper_bound and fit.gap > 0
    assert achieved(*diabetes64, fit.coef) <= 0.01 * (1 + 1e-8)


def test_an_error_in_the_callback_ends_every_thread(diabetes64):
    def fail(progress):
        if progress.lower >= 9:
            raise KeyError("mine")

    before = threading.active_count()
    with pytest.raises(KeyError, match="mine"):
        ddsviz.fit_l0(*diabetes64, 0.01, box=1, threads=2, progress=fail)
    assert threading.active_count() == before


def test_example_1_recovers_the_sparse_representation_where_l1_is_dense():
    n, tau = 10, 1 / 22
    X = np.column_stack([np.r_[1, np.full(n - 1, tau)], np.eye(n)])
    y, raw = X[:, 0] - X[:, 1], {"fit_intercept": False, "standardize": False}
    fit = ddsviz.fit_l0(X, y, 0.9 * tau / (1 + tau), **raw)
    assert fit.status == "optimal"
    np.testing.assert_allclose(fit.coef, np.r_[1, -1, np.zeros(n - 1)], atol=1e-9)
    dense = ddsviz.fit_l1(X, y, 0, **raw)
    np.testing.assert_allclose(dense.coef, np.r_[0, 0, np.full(n - 1, tau)], atol=1e-9)


def test_forced_variables(diabetes):
    Q, d, _ = standardise(*diabetes)
    fit = ddsviz.fit_l0(*diabetes, 0.1, force_in=["age"], force_out=["s5"])
    assert 0 in fit.support and 8 not in fit.support and fit.status == "optimal"
    assert minimax(Q, d, fit.support) <= 0.1
    assert all(minimax(Q, d, np.setdiff1d(fit.support, j)) > 0.1 for j in fit.support[1:])
    with pytest.raises(ddsviz.InfeasibleError, match="forced out"):
        ddsviz.fit_l0(*diabetes, 0.01, force_out=["bmi"])


def test_a_wide_problem_is_proved_from_few_columns_of_the_gram_matrix():
    from ddsviz.core.problem import make_problem
    from ddsviz.fitting.l0 import solve_l0

    data = type_synth(500, 3000, 5, 0.0, 3, 1)
    problem = make_problem(data.X, data.y)
    delta = achieved(data.X, data.y, data.true_coef)
    fit = solve_l0(problem, delta, Options(box=1.5))
    assert fit.status == "optimal_in_box"
    assert fit.support.tolist() == np.flatnonzero(data.true_coef).tolist()
    assert problem.gram.count < 1500
