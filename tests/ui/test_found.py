import numpy as np
import pytest

import ddsviz
from ddsviz.core.options import Options
from ddsviz.core.problem import make_problem
from ddsviz.fitting.l0_path import solve_l0_path
from ddsviz.fitting.path_run import PathRun
from ddsviz.ui import found, state
from ddsviz.ui.workspace import Shelf

DATA = ddsviz.load_sample("diabetes")


@pytest.fixture
def exact(monkeypatch):
    """The plain problem's path, which has been shared."""
    shelf = Shelf()
    monkeypatch.setattr(state, "shelf", lambda per_data=True: shelf)
    problem = make_problem(DATA.X, DATA.y)
    path = solve_l0_path(problem, 3)
    assert found.share(problem, path) is path
    return path


def poor_path(problem):
    run = PathRun(problem, 2, Options(), every_size=True)
    run.stairs.offer([3])
    return run.path()


def test_a_page_gets_what_another_found_as_one_object(exact):
    problem = make_problem(DATA.X.copy(), DATA.y.copy())
    poor = poor_path(problem)
    merged = found.share(problem, poor, 2)
    assert merged.steps == exact.steps[:2] and merged.complete
    assert found.share(problem, poor, 2) is merged
    assert found.share(problem, poor, 2, box=50.0) is poor


@pytest.mark.parametrize(
    "change",
    [
        {"ridge": 0.1}, {"force_in": ["age"]}, {"force_out": ["age"]}, {"standardize": False},
        {"fit_intercept": False}, {"column_groups": list("aabcdefghi")},
        {"sample_weight": np.arange(442) % 3}, {"X": DATA.X[:400], "y": DATA.y[:400]},
    ],
    ids=lambda change: next(iter(change)),
)  # fmt: skip
def test_another_problem_shares_nothing(exact, change):
    problem = make_problem(**{"X": DATA.X, "y": DATA.y} | change)
    poor = poor_path(problem)
    assert found.share(problem, poor, 2) is poor


def test_a_fit_s_model_is_shared_without_its_proof(exact):
    problem = make_problem(DATA.X, DATA.y)
    fit = ddsviz.fit_l0(DATA.X, DATA.y, 0.1 * problem.delta_max)
    found.of(problem).add(problem, fit)
    last = found.share(problem, exact, 10).steps[-1]
    assert last.variables == fit.variables and not last.status.proved
