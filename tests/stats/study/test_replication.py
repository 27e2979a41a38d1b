from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

from ddsviz.core.clock import Clock
from ddsviz.core.errors import InputError
from ddsviz.core.problem import make_problem
from ddsviz.fitting.l0 import solve_l0
from ddsviz.fitting.paper import solve_heuristic
from ddsviz.stats.study import replication as replicating
from ddsviz.stats.study.candidates import paper_warm
from ddsviz.stats.study.presets import preset_studies
from ddsviz.stats.study.replication import run_replication
from ddsviz.stats.study.results import Replication, Score, Study
from ddsviz.stats.study.settings import CustomDesign, StudySettings
from ddsviz.stats.study.sweep import best_at, sweep_l0
from ddsviz.stats.subsets import best_subsets

SMALL = StudySettings(design=CustomDesign(30, 8, 2, 0.5), snr=4, grid_size=8, time_limit=60)


def test_replications_share_x_and_differ_in_noise():
    first, again, second = SMALL.data(0), SMALL.data(0), SMALL.data(1)
    assert first.key == again.key
    assert first.X.equals(second.X)
    assert not np.allclose(first.y, second.y)


def test_x_can_be_drawn_afresh_for_each_replication():
    settings = replace(SMALL, redraw_x=True)
    first, second, other = settings.data(0), settings.data(1), replace(settings, seed=1).data(0)
    assert first.key == settings.data(0).key
    assert not np.allclose(first.X, second.X) and not np.allclose(first.X, other.X)
    assert (second.X @ second.true_coef).var(ddof=0) / second.sigma**2 == pytest.approx(4)


def weighted_l1(data, delta, weights):
    X, y = data.X.to_numpy(), data.y.to_numpy()
    Q, d = X.T @ X, X.T @ y
    rows, limits = np.block([[Q, -Q], [-Q, Q]]), np.r_[d + delta, delta - d]
    return np.subtract(*linprog(np.tile(weights, 2), rows, limits).x.reshape(2, -1))


def test_the_l1_score_equals_a_loop_over_scipys_solver():
    data = SMALL.data(3)
    X, y, truth = data.X.to_numpy(), data.y.to_numpy(), data.true_coef
    grid = np.abs(X.T @ (y - X @ truth)).max() * np.geomspace(1.5, 0.2, 8)
    candidates = [weighted_l1(data, delta, np.ones(8)) for delta in grid]
    best = min(candidates, key=lambda beta: np.sum((beta - truth) ** 2))
    replication = run_replication(SMALL, 3)
    scores = {score.method: score for score in replication.scores}
    released = ["L0-DS", "L0-DS-Pol", "L1-DS", "L1-DS-Pol", "Warm", "Lasso", "Best subset"]
    assert list(scores) == released
    score = scores["L1-DS"]
    assert score.estimation_error == pytest.approx(np.sum((best - truth) ** 2))
    assert score.prediction_error == pytest.approx(
        np.sum((X @ (best - truth)) ** 2) / np.sum((X @ truth) ** 2)
    )
    assert score.nonzeros == np.count_nonzero(best) >= 2
    assert score.selection_error == len(set(np.flatnonzero(best)) ^ {0, 7})
    assert (replication.fits, replication.proved, replication.proved_in_box) == (8, 8, 0)


@pytest.mark.parametrize("seed", range(3))
def test_the_papers_warm_equals_reweighting_with_scipys_solver(seed):
    data = StudySettings(design=CustomDesign(15, 25, 5, 0.7), snr=3).data(seed)
    # γ is in the units of β, so at this size the grid matters.
    data = replace(data, y=data.y / 20)
    problem = make_problem(data.X, data.y)
    delta, beta = 0.05 * problem.delta_max, np.zeros(25)
    for gamma in 0.01 * 0.8 ** np.arange(10):
        for _ in range(4):
            beta = weighted_l1(data, delta, 1 / (np.abs(beta) + gamma))
    assert np.count_nonzero(beta) > 2
    assert paper_warm(problem, delta, Clock()) == pytest.approx(beta, abs=1e-7)


@pytest.mark.parametrize("usual", [(6.0, 3.0), (0.02, 0.01)])
def test_a_misplaced_grid_is_reported_and_extended_to_the_best_delta(usual, monkeypatch):
    monkeypatch.setattr(replicating, "GRID_RANGE", usual)
    settings = replace(SMALL, methods=("L1-DS",), grid_size=4, snr=50)
    narrow, wide = (run_replication(replace(settings, extend_grid=on), 1) for on in (False, True))
    data, (before,), (after,) = settings.data(1), narrow.scores, wide.scores
    errors = [
        np.sum((weighted_l1(data, after.delta * step, np.ones(8)) - data.true_coef) ** 2)
        for step in 2 ** (np.array([-1, 0, 1]) / 3)
    ]
    assert (before.on_edge, after.on_edge) == (True, False)
    assert after.estimation_error == pytest.approx(min(errors)) and np.argmin(errors) == 1
    assert after.estimation_error < before.estimation_error
    assert "end of the grid" in str(Study(settings, (narrow,)))
    assert "end of" not in str(Study(settings, (wide,)))


def test_a_best_delta_beyond_the_extended_grid_is_reported(monkeypatch):
    monkeypatch.setattr(replicating, "GRID_RANGE", (6.0, 3.0))
    monkeypatch.setattr(replicating, "REACH", 1.5)
    settings = replace(SMALL, methods=("Lasso",), snr=50, extend_grid=True)
    study = Study(settings, (run_replication(settings, 1),))
    assert "Best at an end of even the extended grid: Lasso in 1 of 1." in study.caveats


@pytest.mark.parametrize("index", [1, 2])
def test_extending_the_grid_keeps_every_l0_fit_proved_and_harms_no_method(index):
    settings = replace(SMALL, methods=(*SMALL.methods, "Warm-Paper"), snr=30)
    narrow, wide = (
        run_replication(replace(settings, extend_grid=on), index) for on in (False, True)
    )
    assert wide.proved == wide.fits > narrow.fits
    for before, after in zip(narrow.scores, wide.scores, strict=True):
        assert after.estimation_error <= before.estimation_error * (1 + 1e-9)


def test_best_subset_says_whether_it_is_exact():
    for p, claim in [(20, "are exact"), (150, "Best subset is heuristic: 1 of its 1")]:
        settings = StudySettings(design=CustomDesign(60, p, 6), snr=50, methods=("Best subset",))
        replication = run_replication(settings, 0)
        assert replication.scores[0].selection_error == 0 and not replication.scores[0].on_edge
        assert claim in str(Study(settings, (replication,)))


def test_the_mcp_preset_has_the_papers_designs():
    studies = preset_studies("mcp", replications=3)
    designs = [(100, 200, 20, 0), (100, 200, 10, 0.7), (300, 600, 20, 0.7), (300, 1000, 25, 0.7)]
    assert [settings.design for settings in studies] == designs
    assert {(one.snr, one.grid_size, one.replications) for one in studies} == {(10, 20, 3)}
    assert [settings.design for settings in preset_studies("noise", snr=5)] == list("ABCD")
    with pytest.raises(InputError, match="preset must be one of"):
        preset_studies("mipgo")


def test_with_little_noise_the_polished_methods_are_the_oracle():
    settings = StudySettings(design=CustomDesign(30, 8, 2), snr=1e4, grid_size=2, time_limit=60)
    data = settings.data(0)
    oracle = np.linalg.lstsq(data.X.iloc[:, [0, 7]], data.y)[0]
    scores = {score.method: score for score in run_replication(settings, 0).scores}
    for method in ("L0-DS-Pol", "Best subset"):
        assert scores[method].estimation_error == pytest.approx(np.sum((oracle - 1) ** 2))
        assert scores[method].selection_error == 0


@pytest.mark.parametrize("seed", range(4))
def test_the_sweep_agrees_with_a_fresh_solve_at_each_delta(seed):
    data = SMALL.data(seed)
    problem = make_problem(data.X, data.y)
    grid = problem.delta_max * np.geomspace(1.2, 0.01, 15)
    warm = [solve_heuristic(problem, delta, "reweighted", Clock()) for delta in grid]
    fits = sweep_l0(problem, grid, 60, warm, Clock())
    for delta in grid:
        fit = best_at(delta, problem, fits, warm)
        assert fit.status == "optimal"
        assert fit.model.size == solve_l0(problem, delta).size
        assert problem.achieved(problem.to_standard(fit.model.coef)) <= problem.limit(delta)


def test_fits_that_run_out_of_time_are_not_counted_as_proved():
    settings = StudySettings(design="C", methods=("L0-DS",), grid_size=2, time_limit=1e-6)
    replication = run_replication(settings, 0)
    assert (replication.fits, replication.proved) == (2, 0)
    assert replication.scores[0].proved is False
    text = str(Study(settings, (replication,)))
    assert "0 of the 2 ℓ0 fits (0%)" in text
    assert "0 of the 1 that were scored" in text


def test_a_halted_replication_is_dropped():
    answers = iter([False])
    assert run_replication(SMALL, 0, lambda: next(answers, True)) is None


@pytest.mark.parametrize("shape", [(20, 7), (5, 8), (9, 1)])
def test_best_subsets_match_enumeration(shape):
    rng = np.random.default_rng(0)
    problem = make_problem(rng.standard_normal(shape).cumsum(1), rng.standard_normal(shape[0]))

    def residual(support):
        X = problem.X[:, list(support)]
        return np.sum((problem.y - X @ np.linalg.lstsq(X, problem.y)[0]) ** 2)

    found = best_subsets(problem)
    assert len(found) == min(shape[0] - 1, shape[1]) + 1
    for size, support in enumerate(found):
        least = min(map(residual, combinations(range(shape[1]), size)))
        assert residual(support) == pytest.approx(least, abs=1e-9)


def test_the_summary_uses_the_papers_standard_error():
    def replication(index, error):
        errors = {"estimation_error": error, "selection_error": 0, "prediction_error": 0.0}
        score = Score(method="Lasso", delta=1.0, proved=None, nonzeros=2, **errors)
        counts = {"true_size": 2, "fits": 0, "proved": 0, "proved_in_box": 0}
        return Replication(index=index, reference_delta=1, scores=(score,), seconds=0, **counts)

    done = tuple(replication(*pair) for pair in enumerate([1.0, 2.0, 4.0, 11.0]))
    study = Study(StudySettings(methods=("Lasso",)), done)
    assert study.table().loc["Lasso", "Estimation error"] == "3 (1.5)"
    assert study.missing == [4, 5, 6, 7, 8, 9]
    assert "knowledge of β*" in str(study)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"design": "E"}, "design must be"),
        ({"design": CustomDesign(20, 5, 6)}, "k must be at most 5"),
        ({"design": CustomDesign(20, 5, 2, 1.0)}, "rho"),
        ({"design": CustomDesign(10**5, 10**5, 2)}, "limited"),
        ({"redraw_x": "yes"}, "redraw_x must be True or False"),
        ({"methods": ("Ridge",)}, "no method 'Ridge'"),
        ({"snr": 0}, "snr"),
        ({"replications": 0}, "replications"),
        ({"time_limit": float("nan")}, "time_limit"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        StudySettings(**settings)
