"""MCP against its closed form, and against the conditions for a stationary point."""

import numpy as np
import pytest

from ddsviz.core.clock import Clock
from ddsviz.core.problem import make_problem
from ddsviz.data.generators import type_synth
from ddsviz.stats.mcp import CONCAVITIES, mcp_surface
from ddsviz.stats.study.replication import run_replication
from ddsviz.stats.study.results import Study
from ddsviz.stats.study.settings import CustomDesign, StudySettings

A = np.array(CONCAVITIES)[:, None]


def solved(X, y):
    problem = make_problem(X, y)
    penalties = problem.delta_max * np.geomspace(0.9, 0.03, 6)
    return problem, zip(penalties, mcp_surface(problem, penalties, Clock()), strict=True)


def test_on_orthonormal_columns_it_is_firm_thresholding():
    data = type_synth(30, 8, 4)
    problem, surface = solved(np.linalg.qr(data.X)[0], 1e6 * data.y)
    size = np.abs(problem.d)
    for delta, betas in surface:
        firm = np.sign(problem.d) * np.clip((size - delta) / (1 - 1 / A), 0, size)
        assert firm.any() and betas == pytest.approx(firm, abs=1e-5 * problem.delta_max)


def test_on_correlated_columns_every_solution_is_stationary():
    data = type_synth(20, 40, 4, rho=0.9)
    problem, surface = solved(data.X, data.y)
    for delta, betas in surface:
        correlations = (problem.y - betas @ problem.X.T) @ problem.X
        slopes = np.sign(betas) * np.maximum(delta - np.abs(betas) / A, 0)
        assert betas.any(axis=1).all() and np.abs(correlations).max() <= delta + 1e-5
        assert correlations[betas != 0] == pytest.approx(slopes[betas != 0], abs=1e-5)


def test_a_study_tunes_both_parameters_and_says_that_the_solver_is_local():
    methods = ("Lasso", "MCP", "Best subset")
    settings = StudySettings(design=CustomDesign(30, 8, 2), snr=50, methods=methods, grid_size=6)
    replication = run_replication(settings, 0)
    lasso, mcp, subset = replication.scores
    assert mcp.concavity in CONCAVITIES and subset.selection_error == 0
    assert mcp.estimation_error <= 1.001 * min(lasso.estimation_error, subset.estimation_error)
    assert "local solver (skglm), not by the paper's global MIPGO" in str(
        Study(settings, (replication,))
    )
