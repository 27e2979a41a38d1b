"""Algorithms 1 to 3, against SciPy and the paper's convergence theorem."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog, minimize

import ddsviz
from ddsviz.core.clock import Clock
from ddsviz.core.problem import make_problem
from ddsviz.core.scaled import rescale
from ddsviz.data.generators import reference_delta, type_synth
from ddsviz.fitting.paper import fit_admm, fit_hybrid, fit_reweighted
from ddsviz.solvers.heuristics.admm import hard_threshold
from ddsviz.solvers.heuristics.expansion import expand_support
from ddsviz.solvers.heuristics.history import History
from ddsviz.solvers.heuristics.projection import Projection
from ddsviz.solvers.heuristics.reweighted import LP_METHODS, PENALTIES, convergence
from ddsviz.solvers.lp.refit import refit
from tests.ill_conditioned import design

ALGORITHMS = [
    partial(fit_admm, lambdas=[50, 300]),
    fit_reweighted,
    partial(fit_hybrid, lambdas=[50, 300]),
]


def instance(seed):
    data = type_synth(*[(40, 15), (15, 30)][seed % 2], k=5, rho=0.6, seed=seed)
    return data.X.to_numpy(), data.y.to_numpy(), 0.4 * reference_delta(data)


def split_constraints(scaled):
    """`rows @ (b⁺, b⁻) ≤ limits`, from X alone."""
    gram = scaled.problem.X.T @ scaled.problem.X
    limits = np.r_[scaled.width + scaled.target, scaled.width - scaled.target]
    return np.block([[gram, -gram], [-gram, gram]]), limits


@pytest.mark.parametrize("weight", [0.0, 0.2])
@pytest.mark.parametrize("seed", range(4))
def test_the_projection_matches_a_qp_solver(seed, weight):
    X, y, delta = instance(seed)
    scaled, p = rescale(make_problem(X, y), delta), X.shape[1]
    centre, (rows, limits) = np.random.default_rng(seed).normal(size=p), split_constraints(scaled)

    def objective(parts):
        gap = parts[:p] - parts[p:] - centre
        return gap @ gap / 2 + weight * parts.sum(), np.r_[gap, -gap] + weight

    within = {"type": "ineq", "fun": lambda parts: limits - rows @ parts, "jac": lambda _: -rows}
    parts = minimize(
        objective, np.zeros(2 * p), jac=True, method="SLSQP", bounds=[(0, None)] * (2 * p),
        constraints=within, options={"ftol": 1e-14, "maxiter": 1000},
    ).x  # fmt: skip
    projection = Projection(scaled, Clock())
    alpha = projection.solve(centre, np.full(p, weight))
    assert np.abs(alpha - centre).max() > 0.3
    assert alpha == pytest.approx(parts[:p] - parts[p:], abs=1e-5)

    # Its multipliers carry over, so the same question again costs nothing.
    steps = projection.steps
    projection.solve(centre, np.full(p, weight))
    assert projection.steps == steps > 0


def test_hard_thresholding_minimises_its_objective():
    values = np.linspace(-2, 2, 40)
    beta = hard_threshold(values, 3.0)
    cost = (beta != 0) + 1.5 * (beta - values) ** 2
    assert cost == pytest.approx(np.minimum(1, 1.5 * values**2))


@pytest.mark.parametrize("name", PENALTIES)
def test_a_penalty_has_its_slope_and_tends_to_counting(name):
    penalty, sizes = PENALTIES[name], np.array([0.1, 1.0, 3.0])
    rise = (penalty(sizes + 1e-6, 0.3)[0] - penalty(sizes - 1e-6, 0.3)[0]) / 2e-6
    assert penalty(sizes, 0.3)[1] == pytest.approx(rise, rel=1e-6)
    assert penalty(np.r_[0, sizes], 1e-100)[0] == pytest.approx([0, 1, 1, 1], abs=0.02)


@pytest.mark.parametrize("method", LP_METHODS)
@pytest.mark.parametrize("seed", range(2))
def test_the_weighted_lp_matches_scipy(seed, method):
    X, y, delta = instance(seed)
    history = History(make_problem(X, y), delta, Clock())
    weights = np.random.default_rng(seed).uniform(0.5, 3, X.shape[1])
    expected = linprog(np.r_[weights, weights], *split_constraints(history.scaled)).fun
    assert weights @ np.abs(LP_METHODS[method](history)(weights)) == pytest.approx(expected, 1e-5)


@pytest.mark.parametrize("penalty", PENALTIES)
def test_the_objective_never_rises_and_meets_the_theorems_rate(penalty):
    longest = 0
    for seed in range(10):
        history = fit_reweighted(*instance(seed), penalty=penalty).history
        assert (history["violation"] == 0).all()
        for _, run in history.groupby("parameter"):
            h, gain = run["objective"].to_numpy(), -run["stationarity"].to_numpy()
            assert (gain >= -1e-7).all() and gain[-1] < 1e-5
            assert (h[:-1] - h[1:] >= gain[:-1] - 1e-7).all()
            rate = (h[0] - h[-1] + 1e-5) / np.arange(1, len(h) + 1)
            assert (np.minimum.accumulate(gain) <= rate).all()
            drawn = convergence(history).loc[run.index]
            assert drawn["least"].tolist() == pytest.approx(np.minimum.accumulate(gain))
            assert drawn["bound"].tolist() == pytest.approx(rate, abs=2e-5)
            longest = max(longest, len(h))
    assert longest >= 3


@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize("steps", [1, 50])
def test_the_drawn_rate_holds_on_ill_conditioned_data_and_when_cut_short(penalty, steps):
    gains = 0
    for seed, share in [*product(range(18), (0.1, 1e-3)), (1, 1e-7), (6, 1e-7)]:
        X, y, keywords = design(seed)
        delta = share * ddsviz.delta_max(X, y, **keywords)
        fit = fit_reweighted(X, y, delta, penalty=penalty, max_iterations=steps, **keywords)
        rows = convergence(fit.history)
        assert rows["least"].between(0, rows["bound"] + 1e-9).all()
        assert not (rows.groupby("parameter")["objective"].diff() > 1e-9).any()
        gains += (rows["least"] > 1e-3).sum()
    assert gains >= 10


@pytest.mark.parametrize("seed", range(3))
def test_models_are_feasible_and_the_hybrid_improves_on_admm(seed):
    X, y, delta = instance(seed)
    fits = [algorithm(X, y, delta) for algorithm in ALGORITHMS]
    fits.append(fit_reweighted(X, y, delta, lp_method="first_order", gammas=[1, 0.1]))
    for fit in fits:
        assert fit.finished and not fit.notices
        assert np.abs(X.T @ (y - fit.predict(X))).max() <= delta * (1 + 1e-8)
        assert 0 < fit.size == np.count_nonzero(fit.coef) <= ddsviz.fit_l1(X, y, delta).size
    assert fits[2].size <= fits[0].size
    assert set(fits[2].history["stage"]) == {"admm", "expansion", "reweighted"}
    assert fits[0].history["violation"].iloc[0] == pytest.approx(ddsviz.delta_max(X, y) - delta)


def test_expansion_finds_the_set_that_adding_one_at_a_time_does():
    X, y, delta = instance(0)
    problem = make_problem(X, y)
    for seed in range(5):
        guide = np.random.default_rng(seed).normal(size=15)
        order = np.argsort(-np.abs(guide))
        count = next(k for k in range(1, 16) if refit(problem, np.sort(order[:k])).delta <= delta)
        chosen = expand_support(History(problem, delta, Clock()), np.zeros(15), guide)
        assert set(chosen) == set(order[:count])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_units_forcing_and_edges(algorithm):
    X, y, delta = instance(0)
    support = list(algorithm(X, y, delta).support)
    for scale in (1e-8, 1e8):
        assert list(algorithm(X / scale, y * scale, delta * scale).support) == support
    unused = np.setdiff1d(range(15), support)
    forced = algorithm(X, y, delta, force_in=unused[:1], force_out=unused[1:2])
    assert unused[0] in forced.support and unused[1] not in forced.support
    assert algorithm(X, y, 100.0).size == 0
    assert algorithm(np.c_[X, np.ones(40)], y, 0.0).size == 15
    with pytest.raises(ddsviz.InfeasibleError):
        algorithm(X, y, 1e-6, force_out=range(10))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_stop_still_gives_a_feasible_model(algorithm):
    X, y, delta = instance(1)
    seen = []
    fit = algorithm(X, y, delta, progress=seen.append, stop=lambda: bool(seen))
    assert not fit.finished and len(seen[0]) == 1
    assert fit.achieved_delta <= delta * (1 + 1e-8)


@pytest.mark.parametrize(
    "algorithm, options, message",
    [
        (fit_admm, {"lambdas": []}, "lambdas is empty"),
        (fit_admm, {"lambdas": [1, -1]}, "positive"),
        (fit_admm, {"max_iterations": 0}, "max_iterations"),
        (fit_reweighted, {"penalty": "scad"}, "penalty must be"),
        (fit_reweighted, {"gammas": [0.1, 1]}, "must fall"),
        (fit_hybrid, {"penalty": "power", "gammas": [2]}, "concave"),
        (fit_hybrid, {"lp_method": "barrier"}, "lp_method must be"),
    ],
)
def test_bad_settings_are_named(algorithm, options, message):
    with pytest.raises(ddsviz.InputError, match=message):
        algorithm(*instance(0), **options)


@pytest.fixture(scope="module")
def default_fits():
    fits = [algorithm(*instance(0)) for algorithm in (fit_admm, fit_reweighted, fit_hybrid)]
    return {fit.algorithm: fit for fit in fits}


@pytest.mark.parametrize("solver", ["builtin", "milo", "highs"])
def test_each_algorithm_warm_starts_each_solver(solver, default_fits):
    X, y, delta = instance(0)
    for name, model in default_fits.items():
        seen = []
        fit = ddsviz.fit_l0(X, y, delta, solver, warm_start=name, progress=seen.append)
        assert min(now.upper for now in seen if now.phase.startswith("warm start")) == model.size
        assert fit.status.proved and fit.size <= model.size


def test_a_users_warm_start():
    X, y, delta = instance(0)
    frame = pd.DataFrame(X).add_prefix("v")
    start = ddsviz.fit_l1(frame, y, delta)
    backwards = frame.iloc[:, ::-1]
    for data, given in [
        (frame, start.coef),
        (backwards, start),
        (backwards, pd.Series(start.coef, frame.columns)),
    ]:
        seen = []
        ddsviz.fit_l0(data, y, delta, warm_start=given, progress=seen.append)
        first = next(now.model for now in seen if now.model is not None)
        assert set(first.named_coef) == set(start.named_coef)
    notices = ddsviz.fit_l0(X, y, delta, warm_start=np.zeros(15)).notices
    assert any("warm start was not used" in notice for notice in notices)
    for wrong in ("best", np.ones(3), np.full(15, np.nan), ddsviz.fit_l1(X[:, :4], y, delta)):
        with pytest.raises(ddsviz.InputError, match="warm_start"):
            ddsviz.fit_l0(X, y, delta, warm_start=wrong)
