"""The page's background jobs, and the case that they and the views share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ddsviz.core.clock import Clock
from ddsviz.core.problem import Problem
from ddsviz.core.types import Floats
from ddsviz.fitting.l1 import solve_l1
from ddsviz.stats.lasso import lasso_at
from ddsviz.stats.theory import early
from ddsviz.stats.theory.eigenvalue import SparseEigenvalue, bracket_gamma
from ddsviz.stats.theory.noise import NoiseEstimate, estimate_noise
from ddsviz.stats.theory.promise import Promise
from ddsviz.stats.theory.restricted import RestrictedEigenvalues, bracket_kappa
from ddsviz.stats.theory.threshold import compile_kernel
from ddsviz.stats.theory.trivial import Span, span_of
from ddsviz.ui import jobs
from ddsviz.ui.live.runs import LiveSettings, Solve, solve_live
from ddsviz.ui.runner import Job

KAPPA_SECONDS = 3.0
ORDER_SHARE = 0.05
"""The share of the time limit for each γ(k) other than γ(2s*)."""

Orders = dict[int, SparseEigenvalue]
Rivals = dict[str, Floats]
GammaJob = Job[tuple[int, float, tuple[int, ...]], SparseEigenvalue, SparseEigenvalue]
KappaJob = Job[GammaJob, RestrictedEigenvalues | None, RestrictedEigenvalues | None]
RivalsJob = Job[float, None, Rivals]
OrdersJob = Job[tuple[int, float, Solve[LiveSettings]], Orders, Orders]


@dataclass(frozen=True, eq=False)
class Case:
    """What is promised about the page's fit, with the jobs that found it and seek γ(2s*)."""

    promise: Promise
    time_limit: float
    fit: Solve[LiveSettings]
    gamma: GammaJob

    def gammas(self, orders: OrdersJob) -> Orders:
        """Every γ(k) known so far."""
        main = self.gamma.newest
        return (orders.newest or {}) | ({main.k: main} if main else {})


@dataclass(frozen=True)
class View:
    """A picture, drawn from γ(2s*) as it stands, and the other jobs that it follows."""

    draw: Callable[[SparseEigenvalue], None]
    jobs: Sequence[Job | None] = ()


def span_job(problem: Problem) -> Job[None, None, Span]:
    return jobs.ensure("bounds-span", lambda _: span_of(problem), None)


def noise_job(problem: Problem) -> Job[None, None, NoiseEstimate]:
    return jobs.ensure("bounds-noise", lambda j: estimate_noise(problem, Clock(stop=j.stop)), None)


def fit_job(problem: Problem, settings: LiveSettings) -> Solve[LiveSettings]:
    return jobs.ensure("bounds-fit", partial(solve_live, problem, 1), settings)


def gamma_job(
    problem: Problem, sparsity: int, time_limit: float, support: tuple[int, ...] = ()
) -> GammaJob:
    """γ(2s*), or with a support γ̃."""

    def work(job: GammaJob) -> SparseEigenvalue:
        compile_kernel()
        clock = Clock(time_limit, job.stop)
        return bracket_gamma(problem.restricted(support), 2 * sparsity, clock, job.report)

    name = "bounds-tilde" if support else "bounds-gamma"
    return jobs.ensure(name, work, (sparsity, time_limit, support))


def kappa_job(case: Case) -> KappaJob:
    """Reports from γ's first witness, and again from its last, so that neither waits long."""
    problem, s = case.promise.problem, case.promise.sparsity.value

    def work(job: KappaJob) -> RestrictedEigenvalues | None:
        def bracket(seconds: float) -> RestrictedEigenvalues | None:
            gamma, clock = case.gamma.newest, Clock(min(seconds, case.time_limit), job.stop)
            return bracket_kappa(problem, s, gamma, clock) if gamma else None

        while not case.gamma.ended.wait(0.3) and not job.stop.is_set():
            job.report(job.latest or bracket(0.2))
        return bracket(KAPPA_SECONDS)

    return jobs.ensure("bounds-kappa", work, case.gamma)


def rivals_job(problem: Problem, delta: float) -> RivalsJob:
    """The coefficients of ℓ1 at δ, and of the Lasso at 2δ."""

    def work(job: RivalsJob) -> Rivals:
        coefs = {"ℓ1": solve_l1(problem, delta, stop=job.stop).coef}
        if delta > 0:
            (beta,) = lasso_at(problem, np.array([2 * delta]))
            coefs["Lasso"] = problem.to_user(beta)[0]
        return coefs

    return jobs.ensure("bounds-rivals", work, delta)


def orders_job(
    name: str, case: Case, solve: Solve[LiveSettings], needed: Callable[[], list[int]]
) -> OrdersJob:
    """γ(k) for each k that is `needed`, which may change for as long as `solve` runs."""
    s, problem = case.promise.sparsity.value, case.promise.problem

    def work(job: OrdersJob) -> Orders:
        compile_kernel()
        known: Orders = {}
        while not job.stop.is_set():
            ended = not solve.active
            wanted = [
                k
                for k in needed()
                if k != 2 * s and k not in known and early.gamma_between(known, k).upper > 0
            ]
            if wanted:
                clock = Clock(ORDER_SHARE * case.time_limit, job.stop)
                known = known | {wanted[0]: bracket_gamma(problem, wanted[0], clock)}
                job.report(known)
            elif ended:
                break
            else:
                solve.ended.wait(0.2)
        return known

    return jobs.ensure(f"bounds-orders-{name}", work, (s, case.time_limit, solve))
