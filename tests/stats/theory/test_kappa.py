from itertools import combinations

import numpy as np
import pytest
from scipy.linalg import hadamard
from scipy.optimize import minimize

from ddsviz.core.clock import Clock
from ddsviz.core.problem import make_problem
from ddsviz.data.generators import example_1
from ddsviz.stats.theory import bounds, restricted
from ddsviz.stats.theory.eigenvalue import bracket_gamma
from ddsviz.stats.theory.restricted import bracket_kappa


def brackets(X, s, **options):
    problem = make_problem(X, np.zeros(len(X)), **options)
    gamma = bracket_gamma(problem, 2 * s, Clock())
    return problem, gamma, bracket_kappa(problem, s, gamma, Clock())


def least_length(X, members, head, spread):
    """min |Xθ| with θ = head on the members and the rest in the cone: a convex program."""
    rest = np.delete(X, members, axis=1)
    signed, fixed = np.c_[rest, -rest], X[:, members] @ head
    solution = minimize(
        lambda w: np.sum((fixed + signed @ w) ** 2),
        np.zeros(signed.shape[1]),
        jac=lambda w: 2 * (fixed + signed @ w) @ signed,
        bounds=[(0, None)] * signed.shape[1],
        constraints={"type": "ineq", "fun": lambda w: spread * np.abs(head).sum() - w.sum()},
        options={"ftol": 1e-13},
    )
    return np.sqrt(solution.fun)


@pytest.mark.parametrize("seed", range(12))
def test_kappa_1_lies_in_its_bracket_and_obeys_proposition_1(seed):
    n, p = [(4, 7), (6, 7), (12, 6), (200, 6)][seed % 4]
    problem, gamma, kappas = brackets(np.random.default_rng(seed).standard_normal((n, p)), 1)
    for spread, kappa in [(1, kappas.selector), (3, kappas.lasso)]:
        exact = min(least_length(problem.X, [j], np.ones(1), spread) for j in range(p))
        assert kappa.narrow.lower - 1e-5 <= exact <= kappa.narrow.upper + 1e-5
        assert gamma.lower >= exact / np.sqrt(2) - 1e-5
        assert kappa.wide.lower <= kappa.wide.upper <= gamma.upper * (1 + 1e-9)
    assert kappas.largest == pytest.approx(np.linalg.norm(problem.X, 2) ** 2)


def test_proposition_1_with_two_variables():
    problem, gamma, kappas = brackets(np.random.default_rng(0).standard_normal((9, 5)), 2)
    heads = [np.array([np.cos(t), np.sin(t)]) for t in np.linspace(0, np.pi, 16, endpoint=False)]
    sampled = min(
        least_length(problem.X, list(pair), head, 1)
        for pair in combinations(range(5), 2)
        for head in heads
    )
    assert 0 < kappas.selector.narrow.lower <= sampled <= np.sqrt(2) * gamma.lower
    assert kappas.selector.wide.lower <= gamma.lower


def test_low_coherence_proves_kappa_positive_though_p_exceeds_n():
    X = np.c_[np.eye(64), hadamard(64) / 8]
    _, _, kappas = brackets(X, 2, fit_intercept=False)
    assert 0.5 < kappas.selector.narrow.lower <= kappas.selector.narrow.upper
    points = np.random.default_rng(0).standard_normal((300, 128))
    for theta in points:
        theta = restricted._into_cone(theta, 2, 1.0)
        sizes = np.sort(np.abs(theta))[::-1]
        assert sizes[2:].sum() <= sizes[:2].sum() * (1 + 1e-12)
        assert np.linalg.norm(X @ theta) >= kappas.selector.wide.lower * np.linalg.norm(sizes[:4])


def test_an_orthonormal_design_has_every_constant_1():
    _, gamma, kappas = brackets(np.eye(8), 2, fit_intercept=False)
    for value in (gamma, kappas.selector.narrow, kappas.selector.wide, kappas.lasso.wide):
        assert (value.lower, value.upper) == pytest.approx((1, 1))


def test_a_design_too_large_to_decompose_still_gets_a_bracket(monkeypatch):
    X = np.random.default_rng(1).standard_normal((40, 12))
    full = brackets(X, 2)[2]
    monkeypatch.setattr(restricted, "DECOMPOSITION_WORK", 0)
    quick = brackets(X, 2)[2]
    assert quick.largest == pytest.approx(full.largest, rel=1e-3)
    assert quick.selector.narrow.upper >= full.selector.narrow.upper > 0


@pytest.mark.parametrize("n", [5, 10, 40])
def test_example_1_has_finite_l0_bounds_and_infinite_l1_bounds(n):
    _, gamma, kappas = brackets(example_1(n).X, 2, fit_intercept=False, standardize=False)
    assert max(bound.proved for bound in bounds.l0_bounds(gamma, 2, 0.01)) < np.inf
    others = [*bounds.selector_bounds(kappas, 2, 0.01), *bounds.lasso_bounds(kappas, 2, 0.01)]
    assert {bound.at_best for bound in others} == {np.inf}
