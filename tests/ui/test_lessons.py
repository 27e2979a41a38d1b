import math
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

from ddsviz.core.errors import SolverError
from ddsviz.data.generators import type_synth
from ddsviz.fitting.l1 import fit_l1
from ddsviz.ui.lessons import (
    box,
    geometry,
    l1_failure,
    loose_bounds,
    low_signal,
    oracle,
    orthonormal,
    problem,
    proof,
)
from ddsviz.ui.lessons.samples import unit_problem
from ddsviz.ui.lessons.search_tree import search_tree


def test_least_squares_leaves_no_correlation_and_noise_about_delta():
    empty, least_squares, noise, sparse = problem.residual_correlations(problem.DELTA).values()
    assert np.abs(empty).max() > 5 * problem.DELTA
    assert least_squares == pytest.approx(np.zeros(10), abs=1e-8)
    assert problem.DELTA / 2 < np.abs(noise).max() <= problem.DELTA
    assert 0 < np.abs(sparse).max() <= problem.DELTA
    sigma, draws = problem.noise()
    assert draws.std() == pytest.approx(sigma, rel=0.1)
    assert sigma * math.sqrt(2 * math.log(10)) == pytest.approx(problem.DELTA, rel=0.05)


@pytest.mark.parametrize("correlation", [-0.7, 0.0, 0.5, 0.7])
@pytest.mark.parametrize("delta", [0.05, 0.35, 0.7, 1.4])
def test_the_polygon_is_the_feasible_set_and_the_ball_just_touches_it(delta, correlation):
    scene = geometry.geometry(delta, correlation)
    Q = np.array([[1, correlation], [correlation, 1]])
    assert np.abs((geometry.LEAST_SQUARES - scene.corners) @ Q) == pytest.approx(
        np.full((4, 2), delta)
    )
    # The smallest ℓ1 norm over mixtures of the corners.
    sides = np.block([[scene.corners.T, -np.eye(2)], [-scene.corners.T, -np.eye(2)]])
    best = linprog([0, 0, 0, 0, 1, 1], sides, np.zeros(4), [[1, 1, 1, 1, 0, 0]], [1])
    assert np.abs(scene.l1.coef).sum() == pytest.approx(best.fun, abs=1e-9)
    crosses_an_axis = (scene.corners.min(axis=0) <= 1e-12) & (scene.corners.max(axis=0) >= 0)
    assert (scene.l0.size < 2) == crosses_an_axis.any()
    drawn = (delta < geometry.entries(correlation) - 1e-9).sum(axis=1)
    assert drawn.tolist() == [scene.l0.size, scene.l1.size]


@pytest.mark.parametrize("tau", [0.02, 0.22, 0.23, 0.5])
def test_l1_recovers_example_1_only_above_the_turning_point(tau):
    scene = l1_failure.two_representations(tau)
    assert scene.l0_recovers
    assert scene.l1_recovers == (tau > 2 / 9)


def test_correlation_defeats_l1_but_not_l0():
    assert l1_failure.correlated_pair(0.0).l1_recovers
    scene = l1_failure.correlated_pair(0.7)
    assert scene.l0_recovers and not scene.l1_recovers
    by_l0, by_l1 = l1_failure.recoveries(0.7)
    assert by_l0 == l1_failure.DRAWS > 4 * by_l1


@pytest.mark.parametrize("delta", [0.0, 0.3, 1.0, 2.5, 3.8])
def test_the_solvers_threshold_as_the_theory_says(delta):
    scene, c = orthonormal.thresholding(delta), orthonormal.CORRELATIONS
    assert scene.hard == pytest.approx(np.where(np.abs(c) > delta, c, 0))
    assert scene.soft == pytest.approx(np.sign(c) * np.maximum(np.abs(c) - delta, 0))


def test_the_polished_estimator_becomes_the_oracle():
    few, many = oracle.draws(oracle.SIZES[0]), oracle.draws(oracle.SIZES[-1])
    assert few.matches[0] < oracle.DRAWS / 2
    assert many.matches[0] == oracle.DRAWS
    assert many.l0 == pytest.approx(many.oracle)
    assert many.l0.mean(axis=0) == pytest.approx(oracle.TRUE_COEF, abs=0.03)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_growing_n_opens_where_l0_leads_on_other_seeds_too(seed):
    l0, l1, l1_at_its_best = oracle.draws(oracle.LESSON.steps[0]["n"], seed).matches
    assert l0 >= 0.95 * oracle.DRAWS and l0 >= l1_at_its_best >= l1 and l0 > l1


@pytest.mark.parametrize(("delta", "size"), [(0.25, 1), (0.15, 2), (0.09, 3), (0.07, 4), (0.05, 5)])
def test_the_replay_s_bound_rises_through_every_size_to_the_enumerated_optimum(delta, size):
    replay = proof.replay_search(delta)
    lower = [replay.lower(done) for done in range(len(replay.nodes) + 1)]
    assert lower == sorted(lower) and set(lower) == set(range(size + 1))
    assert lower[-2] < lower[-1] == len(replay.model) == size
    assert f"has {size} variable" in replay.story(len(replay.nodes))


def test_the_dead_ends_of_each_tree_cover_every_support_of_its_size():
    for size, tree in enumerate(proof.replay_search(0.05).trees):
        leaves = [node for node in tree if node.variable is None]
        for support in map(set, combinations(range(10), size)):
            assert any(
                set(n.forced_in) <= support and support.isdisjoint(n.forced_out) for n in leaves
            )


def test_a_size_that_is_enough_gets_no_tree():
    with pytest.raises(SolverError, match="cannot rule out models of size 3"):
        search_tree(unit_problem("diabetes"), 0.09, proof.BOX, 3)


def test_a_box_of_two_hides_the_nine_variable_model_of_hitters():
    hitters, free = unit_problem("hitters"), box.fit(math.inf)
    assert (box.fit(2).size, box.fit(2).status) == (10, "optimal_in_box")
    assert (free.size, free.status, free.box) == (9, "optimal", math.inf)
    assert box.fit(4).size == 9
    residual = hitters.y - hitters.X @ box.beta(math.inf)
    assert np.abs(residual @ hitters.X).max() <= box.DELTA


@pytest.mark.parametrize("limit", [box.BOXES[0], box.BOXES[-1]])
def test_the_floor_of_each_box_is_its_relaxation(limit):
    hitters = unit_problem("hitters")
    Q, d = hitters.X.T @ hitters.X, hitters.y @ hitters.X
    rows, sides = np.block([[Q, -Q], [-Q, Q]]), np.r_[d, -d] + box.DELTA
    best = linprog(np.full(2 * len(d), 1 / limit), rows, sides, bounds=(0, limit))
    assert box.first_relaxation(limit) == pytest.approx(best.fun)


@pytest.mark.parametrize("first_seed", [0, low_signal.DRAWS])
def test_l1_predicts_better_in_much_noise(first_seed):
    snr = low_signal.LESSON.steps[0]["snr"]
    errors = low_signal.errors(snr, first_seed) if first_seed else low_signal.errors(snr)
    assert errors[:, 0].mean() > 1.1 * errors[:, 1].mean()
    assert low_signal.winners(errors).count("ℓ1 wins") > low_signal.DRAWS / 2


def test_l0_predicts_better_in_little_noise():
    assert low_signal.mean_ratio(low_signal.errors(low_signal.LESSON.steps[1]["snr"])) < 0.9


def test_no_delta_gives_l1_a_lower_error_than_the_lesson_does():
    data = type_synth(30, low_signal.COLUMNS, 4, 0.7, 0.25, seed=1)
    X = data.X.to_numpy()
    signal = X @ data.true_coef
    deltas = np.linspace(0, np.abs(data.y @ X).max(), 60)
    grid = min(np.sum((X @ fit_l1(X, data.y, d).coef - signal) ** 2) for d in deltas)
    assert 0.95 * grid <= low_signal.best_errors(data)[1] * (signal @ signal) <= grid


@pytest.mark.parametrize("seed", [1, 2])
def test_the_bound_is_loose_and_fails_with_a_guessed_size_on_other_designs_too(seed):
    weak = loose_bounds.trials(loose_bounds.LESSON.steps[1]["strength"], seed)
    assert weak.held(guessed=True) < loose_bounds.PROMISE <= weak.held(guessed=False)
    # Twice the true size exceeds p, so γ² is the least eigenvalue of X'X.
    X, s = loose_bounds.design(seed)[0].X.to_numpy(), loose_bounds.TRUE
    bound = 4 * s * math.sqrt(2 * math.log(X.shape[1])) / np.linalg.eigvalsh(X.T @ X)[0]
    assert weak.bounds[s] == pytest.approx(bound, rel=1e-5)
    assert bound > 5 * s * loose_bounds.LESSON.steps[0]["strength"]
