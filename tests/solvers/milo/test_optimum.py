"""Every solver and formulation against enumeration."""

import math

import numpy as np
import pytest

import ddsviz
from ddsviz.core.claims import limit_text
from ddsviz.core.clock import Clock
from ddsviz.core.options import Options
from ddsviz.solvers.milo import rounds
from ddsviz.solvers.milo.shape import FORMULATIONS
from ddsviz.solvers.monitor import Monitor
from ddsviz.solvers.registry import SOLVERS
from tests.reference import achieved, small_problem, smallest_size


def assert_feasible(fit, X, y, delta):
    assert achieved(X, y, fit.coef) <= delta * (1 + 1e-7)


def skip_if_unsupported(solver, formulation):
    if (solver, formulation) == ("highs", "sos1"):
        pytest.skip("HiGHS has no SOS-1")


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_each_pair_finds_the_enumerated_optimum(small, solver, formulation):
    skip_if_unsupported(solver, formulation)
    for seed in (1, 2, 3):
        case = small(seed)
        fit = ddsviz.fit_l0(
            case.X, case.y, case.delta, solver, case.box, formulation=formulation, warm_start=None
        )
        assert (fit.size, fit.lower_bound, fit.solver) == (case.size, case.size, solver)
        assert (fit.status, fit.box) == ("optimal_in_box", case.box)
        assert fit.trace["lower"].is_monotonic_increasing
        assert_feasible(fit, case.X, case.y, case.delta)


def test_random_problems(solver):
    for seed in range(10):
        X, y = small_problem(seed)
        delta = 0.15 * ddsviz.delta_max(X, y)
        fit = ddsviz.fit_l0(X, y, delta, solver, warm_start=None)
        assert fit.size == fit.lower_bound == smallest_size(X, y, delta)


@pytest.mark.parametrize("scale", [1e-8, 1e8])
@pytest.mark.parametrize("box", ["auto", 1000.0])
def test_the_response_may_have_any_scale(small, solver, scale, box):
    case = small(2)
    box = box if box == "auto" else max(box, case.box * scale)
    fit = ddsviz.fit_l0(case.X, case.y * scale, case.delta * scale, solver, box, warm_start=None)
    assert fit.size == fit.lower_bound == case.size


def test_columns_may_have_any_scale_without_standardising(small, solver):
    case = small(0)
    X = case.X * [1e4, 1, 1e-4, 1, 1, 1, 1]
    options = {"delta": 0.2 * case.delta, "standardize": False}
    fit = ddsviz.fit_l0(X, case.y, solver=solver, warm_start=None, **options)
    assert fit.size == fit.lower_bound == ddsviz.fit_l0(X, case.y, **options).size


def test_a_box_too_wide_to_trust_is_narrowed_and_stated(small, solver):
    case = small(1)
    fit = ddsviz.fit_l0(case.X, case.y, case.delta, solver, 1e14, warm_start=None)
    assert fit.size == fit.lower_bound == case.size
    assert fit.box < 1e7 and limit_text(fit.box) in fit.claim
    assert any("too wide" in notice for notice in fit.notices)


def test_a_box_of_1000_does_not_leak(diabetes64, solver):
    X, y = diabetes64
    seen = []
    # CBC's proof takes half a minute, so it only has to find the model, with no help.
    fit = ddsviz.fit_l0(
        X, y, 0.119436, solver, 1000, 300, 1, warm_start=None if solver == "cbc" else "builtin",
        progress=seen.append, stop=lambda: solver == "cbc" and seen and seen[-1].upper <= 3,
    )  # fmt: skip
    assert fit.size == 3 and (fit.lower_bound == 3 or solver == "cbc")
    assert_feasible(fit, X, y, 0.119436)


@pytest.mark.parametrize("factor, size", [(1.0, 2), (1 - 1e-6, 3)])
def test_a_step_of_the_path_is_sharp(small, solver, factor, size):
    for seed in (0, 3):
        case = small(seed)
        delta = case.deltas[1] * factor
        fit = ddsviz.fit_l0(case.X, case.y, delta, solver, 5 * case.box, warm_start=None)
        assert fit.size == fit.lower_bound == size


def test_supports_that_fail_the_recheck_are_cut_off(small, solver, monkeypatch):
    # With so loose a model, the solver offers many supports that are not feasible.
    monkeypatch.setattr(rounds, "MARGIN", 0.3)
    cuts = []
    run_job = rounds.run_job
    monkeypatch.setattr(rounds, "run_job", lambda *a: (cuts.append(len(a[1].cuts)), run_job(*a)))
    case = small(0)
    fit = ddsviz.fit_l0(case.X, case.y, case.delta, solver, case.box, warm_start=None)
    assert cuts[-1] >= 2
    assert fit.size == fit.lower_bound == case.size


@pytest.mark.parametrize("max_size, found", [(2, False), (3, True)])
def test_a_size_limit_is_a_yes_or_no_question(small, solver, max_size, found):
    case = small(0)
    monitor = Monitor(case.problem, case.delta, Clock(60), max_size=max_size)
    SOLVERS[solver].solve(monitor, Options(threads=1))
    assert monitor.settled and (monitor.upper <= max_size) == found
    assert found or (monitor.lower, monitor.assumptions) == (3, ())


def test_forced_variables(small, solver):
    case = small(0)
    options = {"force_in": [6], "force_out": [0]}
    fit = ddsviz.fit_l0(case.X, case.y, case.delta, solver, warm_start=None, **options)
    assert 6 in fit.support and 0 not in fit.support
    assert fit.size == fit.lower_bound == ddsviz.fit_l0(case.X, case.y, case.delta, **options).size


def test_an_impossible_problem_is_an_error(small, solver):
    case = small(0)
    with pytest.raises(ddsviz.InfeasibleError):
        ddsviz.fit_l0(case.X, case.y, 1e-3, solver, warm_start=None, force_out=[1, 2])


@pytest.mark.parametrize("box", ["auto", math.inf])
def test_full_rank_needs_no_assumption(small, solver, box):
    case = small(2)
    fit = ddsviz.fit_l0(case.X, case.y, case.delta, solver, box, warm_start=None)
    assert (fit.size, fit.status, fit.box, fit.assumptions) == (3, "optimal", math.inf, ())


def test_the_automatic_box_is_escaped(solver):
    # Two near twins explain y together, with coefficients far beyond those of the warm start.
    random = np.random.default_rng(0)
    X = random.normal(size=(40, 7))
    y = X[:, 2:].sum(axis=1)
    X[:, 1] = X[:, 0] + 0.08 * y
    delta = 0.01 * ddsviz.delta_max(X, y)
    X[:, 1] += 1e-6 * random.normal(size=40)
    start = np.r_[0, 0, np.ones(5)]
    fit = ddsviz.fit_l0(X, y, delta, solver, warm_start=start)
    assert (fit.trace["upper"].iloc[0], list(fit.support)) == (5, [0, 1])
    assert fit.status.proved and np.abs(fit.coef).max() > 10


def test_awkward_columns_and_deltas(solver):
    random = np.random.default_rng(1)
    x = random.normal(size=(12, 3))
    X, y = np.column_stack([x, np.ones(12), np.zeros(12), x[:, 0]]), x[:, 0] - x[:, 2]
    for delta, size in [(0.0, 2), (100.0, 0)]:
        fit = ddsviz.fit_l0(X, y, delta, solver, warm_start=None)
        assert fit.size == fit.lower_bound == size
    assert ddsviz.fit_l0(x[:, :1], y, 0.0, solver, warm_start=None).size == 1
    assert ddsviz.fit_l0(X, np.ones(12), 0.0, solver, warm_start=None).status == "optimal"


def test_a_path_on_a_milo_solver(small, solver):
    case = small(0)
    path = ddsviz.l0_path(case.X, case.y, max_size=3, solver=solver)
    assert [step.delta for step in path.steps] == pytest.approx(case.deltas, rel=1e-6)
    assert all(step.status.proved for step in path.steps)
