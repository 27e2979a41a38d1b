"""Every bound that is graded as guaranteed holds, against the truth, as often as it says."""

import math
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ddsviz.core.clock import Clock
from ddsviz.core.options import Options
from ddsviz.data.dataset import Dataset, problem_of
from ddsviz.data.generators import redraw_noise, type_synth
from ddsviz.fitting.l0 import solve_l0
from ddsviz.fitting.l1 import solve_l1
from ddsviz.stats.lasso import lasso_at
from ddsviz.stats.theory import early
from ddsviz.stats.theory.bounds import l0_bounds, lasso_bounds, minimum_signal, selector_bounds
from ddsviz.stats.theory.eigenvalue import bracket_gamma
from ddsviz.stats.theory.noise import estimate_noise, problem_delta
from ddsviz.stats.theory.promise import Given, Grade, Promise, Source, given_sigma, given_sparsity
from ddsviz.stats.theory.restricted import bracket_kappa
from ddsviz.stats.theory.trivial import span_of
from tests import ill_conditioned

DRAWS = 30


def planted(X, beta, sigma=1.0, **keywords):
    """Data whose true model is `beta` on columns of length 1."""
    centred = X - X.mean(axis=0) * keywords.get("fit_intercept", True)
    coef = np.asarray(beta, float) / np.linalg.norm(centred, axis=0)
    frame = pd.DataFrame(X).add_prefix("x")
    return Dataset("", frame, pd.Series(X @ coef), true_coef=coef, sigma=sigma, **keywords)


def awkward(kind):
    """Large, opposed coefficients on the columns that nearly cancel."""
    X, _, keywords = ill_conditioned.design(ill_conditioned.KINDS.index(kind) + 6)
    return planted(X, np.r_[300, -300, np.zeros(X.shape[1] - 3), 8], **keywords)


DESIGNS = {
    "strong": lambda: type_synth(60, 10, 2, 0.2, 30),
    "weak": lambda: planted(type_synth(400, 40, 1).X.to_numpy(), np.ones(40)),
    "strong and weak": lambda: planted(
        type_synth(60, 10, 1).X.to_numpy(), [20] + [1.5] * 5 + [0] * 4
    ),
    "wide": lambda: type_synth(12, 16, 1, 0.0, 100),
    "correlated": lambda: type_synth(40, 8, 3, 0.99, 50),
} | {kind: lambda kind=kind: awkward(kind) for kind in ill_conditioned.KINDS}


def hidden(data):
    return replace(data, true_coef=None, sigma=None)


def judge(data, sigma=None, sparsity=None, a=0.0, **options):
    """The page's steps, from the data and what the user has typed to the promise."""
    problem = problem_of(data)
    level = given_sigma(data, sigma) or Given(estimate_noise(problem).sigma, Source.GUESSED)
    delta = problem_delta(problem, level.value, a)
    fit = solve_l0(problem, delta, Options(effort="brief", threads=1, **options))
    size = given_sparsity(data, sparsity, fit)
    return Promise(data, problem, span_of(problem), level, size, delta, fit, fit)


class Truth:
    """A design's constants, and a check of bounds that shares no code with them."""

    def __init__(self, data):
        self.data, self.problem = data, problem_of(data)
        self.support = np.flatnonzero(data.true_coef)
        self.s = len(self.support)
        self.gamma = cache(lambda k: bracket_gamma(self.problem, k, Clock()))
        self.X = data.X.to_numpy() - data.X.to_numpy().mean(axis=0) * data.fit_intercept
        self.scale = np.linalg.norm(self.X, axis=0) if data.standardize else 1.0

    @cached_property
    def tilde(self):
        return bracket_gamma(self.problem.restricted(self.support), 2 * self.s, Clock())

    @cached_property
    def kappas(self):
        return bracket_kappa(self.problem, self.s, self.gamma(2 * self.s), Clock())

    def draws(self, count):
        return (redraw_noise(self.data, seed) for seed in range(count))

    def within(self, coef, bounds):
        miss = coef - self.data.true_coef
        h, fitted = miss * self.scale, self.X @ miss
        errors = (np.count_nonzero(coef), np.abs(h).sum(), h @ h, fitted @ fitted)
        return all(error <= bound.value for error, bound in zip(errors, bounds, strict=True))

    def keeps(self, promise):
        """Whether all that the page would show under this promise's badge is true."""
        problem, coef, gammas = promise.problem, promise.model.coef, {}
        gammas[promise.order] = self.gamma(promise.order)
        bounds = promise.bounds(gammas)
        pairs = [(coef, bounds), (coef, promise.support_bounds(self.tilde))]
        (beta,) = lasso_at(problem, np.array([2 * promise.delta]))
        rivals = {
            selector_bounds: solve_l1(problem, promise.delta).coef,
            lasso_bounds: problem.to_user(beta)[0],
        }
        for theorem, rival in rivals.items():
            pairs.append(
                (rival, promise.capped(theorem(self.kappas, self.s, promise.reach), rival))
            )
        strong = np.abs(self.data.true_coef * self.scale) > minimum_signal(bounds)
        exact = promise.smallest and strong.sum() == self.s
        return (
            all(self.within(*pair) for pair in pairs if pair[1])
            and coef[strong].all()
            and (not exact or np.count_nonzero(coef) == self.s)
        )


@cache
def truth_of(name):
    return Truth(DESIGNS[name]())


def badges(name, draws, asserted, a):
    """For each draw that is given the badge: its promise, and whether that was kept."""
    truth = truth_of(name)
    typed = {"sigma": truth.data.sigma, "sparsity": truth.s} if asserted else {}
    promises = (
        judge(hidden(data) if asserted else data, **typed, a=a) for data in truth.draws(draws)
    )
    return [(one, truth.keeps(one)) for one in promises if one.grade is Grade.GUARANTEED]


def guessed_bounds_hold(truth, data):
    """Whether the bounds hold if the fit's size is taken for s*, and an estimate for σ."""
    promise = judge(hidden(data))
    s = promise.sparsity.value
    # γ of all the columns is quick. It is smaller than γ(2s), which can only help the bounds hold.
    bounds = l0_bounds(truth.gamma(truth.problem.p if s > 2 else 2 * s), s, promise.delta)
    return promise, truth.within(promise.model.coef, bounds)


@pytest.mark.parametrize("name", DESIGNS)
@pytest.mark.parametrize(("asserted", "a"), [(False, 0.0), (True, 1.0)])
def test_a_guarantee_is_given_and_kept_at_its_stated_rate(name, asserted, a):
    given = badges(name, DRAWS, asserted, a)
    stated = given[0][0].probability
    assert stated > 0.5
    # Out of all draws, so that refusing the badge cannot raise the rate.
    assert sum(kept for _, kept in given) >= stated * DRAWS


def test_weak_signals_get_no_guarantee_from_the_fits_size_whose_bounds_would_fail():
    truth = truth_of("weak")
    promises, held = zip(
        *(guessed_bounds_hold(truth, data) for data in truth.draws(DRAWS)), strict=True
    )
    assert {promise.grade for promise in promises} == {Grade.CONDITIONAL}
    assert stats.binomtest(sum(held), DRAWS, promises[0].probability, "less").pvalue < 0.001


def test_a_model_that_is_too_large_gets_theorem_4s_bounds():
    truth = truth_of("strong")
    for data in truth.draws(10):
        promise = judge(data, a=1.0)
        dense = solve_l1(promise.problem, promise.delta / 20)
        stopped = replace(promise, model=dense)
        assert stopped.grade is Grade.GUARANTEED and not stopped.smallest
        assert stopped.psi == dense.size / 2 - 1 > 0
        assert stopped.support_bounds(truth.tilde) is None and truth.keeps(stopped)
        gammas = {k: truth.gamma(k) for k in range(4, 21)}
        course = [stopped.bounds_at(gammas, early.excess(dense.size, low, 2)) for low in (1, 2, 9)]
        assert all(truth.within(dense.coef, bounds) for bounds in course)
        assert course[0].squared.value > course[1].squared.value == course[2].squared.value


def test_a_box_that_excludes_the_truth_gives_no_guarantee():
    X = type_synth(40, 6, 1).X.to_numpy().copy()
    X[:, 0] = X[:, 1:4].sum(axis=1)
    promise = judge(redraw_noise(planted(X, [90, 0, 0, 0, 0, 0]), 0), a=1.0, box=60.0)
    assert promise.model.size > 1 and promise.solve.status.proved
    assert promise.grade is Grade.REFUSED and "assuming" in promise.objections[0]


def test_only_what_is_known_or_asserted_is_guaranteed():
    data = truth_of("strong").data
    assert judge(data).grade is Grade.GUARANTEED
    typed = [{}, {"sigma": data.sigma}, {"sparsity": 2}, {"sigma": data.sigma, "sparsity": 2}]
    grades = [judge(hidden(data), a=1.0, **given).grade for given in typed]
    assert grades == [*[Grade.CONDITIONAL] * 3, Grade.GUARANTEED]


@pytest.mark.parametrize(
    ("known", "share", "sparsity", "objection"),
    [
        (True, 0.99, 10, "The true σ is"),
        (True, 1.0, 1, "The true s* is 2"),
        (False, 0.5, 10, "The data contradict your σ"),
        (False, 0.0, 10, "The data contradict your σ"),
        (False, 1.0, 1, "it takes at least 2 variables"),
    ],
)
def test_a_contradicted_assertion_is_refused(known, share, sparsity, objection):
    data = truth_of("strong").data
    promise = judge(data if known else hidden(data), share * data.sigma, sparsity, a=1.0)
    assert promise.grade is Grade.REFUSED
    assert objection in " ".join(promise.objections)


def test_one_wild_row_refutes_an_asserted_sigma_that_the_sum_of_squares_allows():
    data = hidden(truth := truth_of("weak").data)
    wild = redraw_noise(truth, 0).y + 8.0 * (np.arange(400) == 7)
    promise = judge(replace(data, y=wild), sigma=1.2, sparsity=40)
    design = np.c_[np.ones(400), data.X]
    missed = np.abs(wild - design @ np.linalg.lstsq(design, wild)[0]).max()
    assert promise.span.least_sigma < 1.2 and promise.span.outlier == pytest.approx(missed)
    assert promise.grade is Grade.REFUSED and "misses one row" in promise.objections[0]
    assert judge(replace(data, y=wild)).grade is Grade.CONDITIONAL


def test_a_small_delta_one_predictor_and_a_yes_no_response_are_refused():
    data = truth_of("strong").data
    promise = judge(data)
    assert "too small" in replace(promise, delta=0.9 * promise.delta).objections[0]
    assert "one predictor" in judge(type_synth(20, 1, 1)).objections[0]
    binary = judge(replace(hidden(data), y=1.0 * (data.y > 0)), sigma=0.5, sparsity=10)
    assert binary.grade is Grade.REFUSED and "two values" in binary.objections[0]


@pytest.mark.parametrize("name", ["correlated", "near twins", "wide", "offsets"])
def test_the_cap_holds_for_any_model_and_shares_the_theorems_probability(name):
    truth, random = truth_of(name), np.random.default_rng(0)
    first, kept = judge(truth.data), []
    nothing = l0_bounds(early.gamma_between({}, 2), 10**5, first.delta)
    for data in truth.draws(100):
        problem = problem_of(data)
        promise = replace(first, data=data, problem=problem, span=span_of(problem))
        # Least squares leaves no residual to spare, so its cap is the tightest.
        beta = np.linalg.lstsq(problem.X, problem.y)[0] * random.choice([1, 1, 1, 0, -5])
        coef = problem.to_user(beta)[0]
        bounds = promise.capped(nothing, coef)
        assert bounds.size.value == problem.p and bounds.prediction.value < math.inf
        noise = data.y.to_numpy() - data.X.to_numpy() @ data.true_coef
        met = np.abs(noise @ truth.X / truth.scale).max() <= first.delta
        kept.append(met and truth.within(coef, bounds))
    assert first.probability <= np.mean(kept) < 1


def test_the_floor_on_sigma_is_the_chi_squared_limit():
    data = truth_of("strong").data
    rss = np.linalg.lstsq(np.c_[np.ones(60), data.X], data.y)[1][0]
    limit = math.sqrt(rss / stats.chi2.ppf(0.999, 49))
    assert span_of(problem_of(data)).least_sigma == pytest.approx(limit)


def test_rounding_does_not_break_the_bounds_of_noiseless_data():
    for kind in ("near twins", "powers of years"):
        truth = Truth(replace(awkward(kind), sigma=0.0))
        promise = judge(truth.data)
        assert promise.grade is Grade.GUARANTEED and promise.probability == 1
        bounds = promise.bounds({promise.order: truth.gamma(promise.order)})
        assert truth.within(promise.model.coef, bounds)
