import math
from dataclasses import replace

import numpy as np
import pytest

import ddsviz
from ddsviz.core.claims import BOX_STAYS, Reason, Status
from ddsviz.core.options import Options
from ddsviz.core.problem import make_problem
from ddsviz.data.generators import type_synth
from ddsviz.fitting.l0_path import solve_l0_path
from ddsviz.fitting.merge import merge_path, step_of
from ddsviz.fitting.path_run import PathRun


def guessed(problem, rng, max_size):
    """An unproved staircase of random supports."""
    run = PathRun(problem, max_size, Options(), every_size=True)
    for size in rng.integers(1, max_size + 1, 8):
        run.stairs.offer(rng.choice(problem.p, size, replace=False))
    return run.path()


def reached(steps, size):
    return min((step.delta for step in steps if step.size <= size), default=math.inf)


@pytest.mark.parametrize("seed", range(12))
def test_a_merge_has_the_best_of_each_size_and_no_new_claim(seed):
    rng, data = np.random.default_rng(seed), type_synth(30, 8, 3, rho=0.9, seed=seed)
    problem = make_problem(data.X, data.y, force_in=[0][: seed % 2], ridge=0.1 * (seed % 3))
    exact = solve_l0_path(problem, 5, Options(threads=1))
    boxed = solve_l0_path(problem, 3, Options(box=0.3, threads=1))
    paths = [guessed(problem, rng, 5), guessed(problem, rng, 5), boxed, exact]
    for one in paths:
        for other in paths:
            merged = merge_path(problem, one, other.steps, 3 if one is boxed else 5)
            assert set(merged.steps) <= {*one.steps, *other.steps}
            assert (np.diff([step.delta for step in merged.steps]) < 0).all()
            for size in range(1, 4 if one is boxed else 6):
                best = reached([*one.steps, *other.steps], size)
                assert reached(merged.steps, size) == pytest.approx(best, rel=2e-6)
            assert merged.complete == (merged.reason is None)
            assert merged.complete <= all(step.status.proved for step in merged.steps)
            assert merged.complete or exact not in (one, other) or len(exact.steps) < 5
        assert merge_path(problem, exact, one.steps) is exact
        assert merge_path(problem, one, one.steps) is one


@pytest.fixture(scope="module")
def diabetes():
    data = ddsviz.load_sample("diabetes")
    problem = make_problem(data.X, data.y)
    return data, problem, solve_l0_path(problem, 3)


def test_a_proof_in_a_box_yields_to_a_better_model_and_does_not_pass_to_it(diabetes):
    _, problem, exact = diabetes
    *first, last = exact.steps
    in_box = replace(last, delta=1.1 * last.delta, status=Status.OPTIMAL_IN_BOX, box=1.0)
    boxed = replace(exact, steps=(*first, in_box), notices=(BOX_STAYS[Reason.TIME],))
    unproved = replace(last, status=Status.TIME_LIMIT, reason=Reason.TIME)
    merged = merge_path(problem, boxed, [unproved])
    assert merged.steps[-1] is unproved and merged.reason is Reason.TIME and not merged.notices


def test_of_equal_models_the_proof_that_assumes_least_is_kept(diabetes):
    _, problem, exact = diabetes
    *first, last = exact.steps
    rising = [replace(last, status=Status.STOPPED)]
    rising += [replace(last, status=Status.OPTIMAL_IN_BOX, box=box) for box in (900.0, 2000.0)]
    for place, step in enumerate(rising):
        path = replace(exact, steps=(*first, step))
        assert merge_path(problem, path, rising[:place]) is path
        assert merge_path(problem, path, rising).steps[-1] is rising[-1]
        assert merge_path(problem, path, [*rising, last]).steps[-1] is last


def test_a_size_that_no_search_settled_leaves_the_path_incomplete(diabetes):
    _, problem, exact = diabetes
    begun = replace(exact, steps=exact.steps[:1], complete=False, reason=Reason.TIME)
    assert merge_path(problem, begun, exact.steps) is begun
    assert merge_path(problem, begun, exact.steps, 3).complete
    assert not merge_path(problem, begun, exact.steps, 4).complete
    assert not merge_path(problem, begun, exact.steps[2:], 3).complete


def test_a_fit_s_proof_is_not_a_proof_of_its_step(diabetes):
    data, problem, _ = diabetes
    fit = ddsviz.fit_l0(data.X, data.y, 0.2 * problem.delta_max)
    step = step_of(fit)
    assert fit.status.proved and not step.status.proved
    assert step.delta == pytest.approx(problem.achieved(problem.to_standard(step.coef)))
