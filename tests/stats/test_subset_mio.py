"""Best subset on Gurobi, against enumeration."""

import sys
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import lsq_linear

import ddsviz
from ddsviz.core.clock import Clock
from ddsviz.core.problem import make_problem
from ddsviz.data.generators import type_synth
from ddsviz.solvers.milo import quadratic
from ddsviz.stats import subset_mio
from ddsviz.stats.subset_mio import solve_subset
from tests.ill_conditioned import design


@pytest.fixture
def poor_start(monkeypatch):
    """The stepwise search is exact on small data, which would leave Gurobi nothing to find."""
    pytest.importorskip("gurobipy")
    monkeypatch.setattr(
        subset_mio, "subset_path",
        lambda problem, *_: [subset_mio.polish_support(problem, problem.force_in)],
    )  # fmt: skip


def least_share(problem, size, box=np.inf):
    """Every subset, by SciPy's bounded least squares."""
    X = np.vstack([problem.X, np.sqrt(problem.ridge) * np.eye(problem.p)])
    y = np.pad(problem.y, (0, problem.p))
    return min(
        2 * lsq_linear(X[:, subset], y, (-box, box), "bvls").cost / (y @ y)
        for subset in combinations(problem.allowed, size)
        if set(problem.force_in) <= set(subset)
    )


@pytest.mark.parametrize(
    ("rows", "scale", "keywords"),
    [
        (30, 1.0, {}),
        (7, 1e6, {}),
        (30, 1e-6, {"ridge": 0.3}),
        (30, 1.0, {"force_in": [1], "force_out": [0]}),
    ],
)
def test_it_finds_and_proves_the_best_subset(poor_start, rows, scale, keywords):
    data = type_synth(rows, 9, 4, rho=0.6, seed=rows)
    problem, seen = make_problem(data.X, scale * data.y, **keywords), []
    solve = solve_subset(problem, 3, Clock(), 10 * scale, seen.append)
    best = least_share(problem, 3)
    assert solve.closed and solve.model.size == 3 and solve.ending is None
    assert solve.upper == pytest.approx(best, abs=1e-6) and seen[0].upper > best + 0.1
    assert (solve.trace["lower"] <= best + 1e-6).all()
    assert "By Gurobi's bound" in solve.claim and "assuming" in solve.claim


@pytest.mark.parametrize("seed", range(12))
def test_its_bound_holds_on_ill_conditioned_data(poor_start, seed):
    X, y, keywords = design(seed)
    problem = make_problem(X, y, **keywords)
    solve = solve_subset(problem, 3, Clock(), np.inf if seed % 4 else "auto")
    assert np.isfinite(solve.box)
    assert 0 < solve.lower <= least_share(problem, 3, solve.box) + 2e-6
    left = np.sum((y - solve.model.predict(X)) ** 2) / (problem.y @ problem.y)
    assert solve.upper == pytest.approx(left, abs=1e-5)


def test_a_stop_keeps_the_warm_start_and_claims_nothing():
    pytest.importorskip("gurobipy")
    data, seen = type_synth(30, 40, 4), []
    clock = Clock(None, lambda: bool(seen))
    solve = solve_subset(make_problem(data.X, data.y), 4, clock, progress=seen.append)
    assert (solve.model.size, solve.lower, solve.closed) == (4, 0, False)
    assert solve.claim.startswith("Stopped.")


def test_what_cannot_run_is_named(monkeypatch):
    data = type_synth(30, 9, 4)
    with pytest.raises(ddsviz.InputError, match="1 to 9 variables; got 10"):
        solve_subset(make_problem(data.X, data.y), 10, Clock())
    with pytest.raises(ddsviz.InputError, match="every subset fits alike"):
        solve_subset(make_problem(data.X, np.ones(30)), 2, Clock())
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(ddsviz.SolverError, match=r"needs Gurobi.*pip install gurobipy"):
        solve_subset(make_problem(data.X, data.y), 2, Clock())


def test_the_pip_licence_fits_100_columns():
    pytest.importorskip("gurobipy")
    fits, over = (make_problem(d.X, d.y) for d in (type_synth(300, p, 2) for p in (100, 101)))
    assert solve_subset(fits, 2, Clock()).closed
    if quadratic.refusal(over):
        with pytest.raises(ddsviz.SolverError, match=r"202 variables.*its licence allows"):
            solve_subset(over, 2, Clock())
