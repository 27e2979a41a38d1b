"""What the theorems promise about one fit. Nothing else may call a bound guaranteed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from ddsviz.core.claims import assuming
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit, LinearModel, Progress
from ddsviz.core.types import Floats
from ddsviz.data.dataset import Dataset
from ddsviz.stats.theory import early
from ddsviz.stats.theory.bounds import Bound, Errors, actual_errors, l0_bounds, order_for
from ddsviz.stats.theory.eigenvalue import SparseEigenvalue
from ddsviz.stats.theory.noise import probability_at, problem_delta, varying_columns
from ddsviz.stats.theory.trivial import Span, trivial_bounds

T = TypeVar("T")


class Source(StrEnum):
    KNOWN = "known"
    ASSERTED = "asserted"
    GUESSED = "guessed"


@dataclass(frozen=True)
class Given(Generic[T]):
    """σ or s*, and what it rests on."""

    value: T
    source: Source


class Grade(StrEnum):
    GUARANTEED = "guaranteed"
    CONDITIONAL = "conditional"
    REFUSED = "not promised"


def given_sigma(data: Dataset, asserted: float | None) -> Given[float] | None:
    """The user's σ, or else the true one. None if it has to be estimated."""
    if asserted is not None:
        return Given(asserted, Source.ASSERTED)
    return None if data.sigma is None else Given(data.sigma, Source.KNOWN)


def given_sparsity(data: Dataset, asserted: int | None, fit: L0Fit) -> Given[int]:
    """The user's s*, or else the true one, or else the fit's size, which errs low."""
    if asserted is not None:
        return Given(asserted, Source.ASSERTED)
    if data.true_coef is None:
        return Given(max(fit.size, 1), Source.GUESSED)
    return Given(max(int(np.count_nonzero(data.true_coef)), 1), Source.KNOWN)


@dataclass(frozen=True, eq=False)
class Promise:
    """A model that meets δ, the solve that found it, and the theorems' two inputs.

    One `grade` and one `probability` cover all the bounds that the methods return, together.
    """

    data: Dataset
    problem: Problem
    span: Span
    sigma: Given[float]
    sparsity: Given[int]
    delta: float
    model: LinearModel
    solve: L0Fit | Progress

    @property
    def probability(self) -> float:
        return probability_at(self.problem, self.sigma.value, self.delta)

    @property
    def grade(self) -> Grade:
        if self.objections:
            return Grade.REFUSED
        guessed = Source.GUESSED in (self.sigma.source, self.sparsity.source)
        return Grade.CONDITIONAL if guessed else Grade.GUARANTEED

    @cached_property
    def objections(self) -> list[str]:
        """What speaks against the theorems' premises, in sentences."""
        if self.data.y.nunique() <= 2:
            return [
                "The response has no more than two values. The theorems are about Gaussian noise "
                "of constant variance, and the noise in a yes/no response is neither."
                + " Generate these data with a little noise."
                * (self.data.sigma == 0)
            ]
        found = (self._against_delta(), self._against_sigma(), self._against_sparsity())
        return [sentence for sentence in found if sentence]

    @property
    def outlier(self) -> str:
        """A sentence, if one row's residual is too large for Gaussian noise of this σ."""
        if not self.span.too_far_out(self.sigma.value, self.problem.n):
            return ""
        return (
            "The data speak against Gaussian noise of this σ: least squares on all columns misses "
            f"one row by {self.span.outlier:.3g}."
        )

    @property
    def true_premises(self) -> bool:
        """Whether σ and s* are known to be large enough, so that fresh noise has the promise."""
        truth, sigma = self.data.true_coef, self.data.sigma
        if truth is None or sigma is None:
            return False
        return bool(self.sigma.value >= sigma and self.sparsity.value >= np.count_nonzero(truth))

    @property
    def lower_bound(self) -> int:
        """The solve's lower bound on the size, under its assumptions."""
        return self.solve.lower_bound if isinstance(self.solve, L0Fit) else self.solve.lower

    @property
    def reach(self) -> float:
        """δ with the solvers' allowance for rounding, which a small γ would magnify."""
        return self.problem.limit(self.delta)

    @property
    def psi(self) -> float:
        """0 where Theorem 3 covers the model. Otherwise Theorem 4's ψ, with s* as lower bound."""
        return early.excess(self.model.size, self.sparsity.value, self.sparsity.value)

    @property
    def order(self) -> int:
        """The k whose γ(k) the model's bounds need."""
        return order_for(self.sparsity.value, self.psi)

    @property
    def smallest(self) -> bool:
        """Whether the model is proved to be no larger than the true one, if that meets δ."""
        truth = self.data.true_coef
        least = self.solve.unconditional_bound if truth is None else np.count_nonzero(truth)
        return bool(self.model.size <= least)

    @cached_property
    def actual(self) -> Errors[float] | None:
        """The model's errors, if the truth is known."""
        truth = self.data.true_coef
        return None if truth is None else actual_errors(self.problem, self.model.coef, truth)

    def supposing(self, sparsity: int) -> "Promise":
        """The same model, were the true size this."""
        return replace(self, sparsity=Given(sparsity, Source.GUESSED))

    def bounds(self, gammas: Mapping[int, SparseEigenvalue]) -> Errors[Bound]:
        """The model's bounds, from the γ(k) known so far."""
        return self.capped(self.bounds_at(gammas, self.psi), self.model.coef)

    def bounds_at(self, gammas: Mapping[int, SparseEigenvalue], psi: float) -> Errors[Bound]:
        """Theorem 4 for any model that a solve held at this ψ. Only its size has a cap."""
        s = self.sparsity.value
        bounds = l0_bounds(early.gamma_between(gammas, order_for(s, psi)), s, self.reach, psi)
        return bounds._replace(size=replace(bounds.size, trivial=varying_columns(self.problem)))

    def support_bounds(self, tilde: SparseEigenvalue) -> Errors[Bound] | None:
        """Theorem 3 from γ̃ of the true support. It covers no model larger than that."""
        s = tilde.k // 2
        if self.data.true_coef is None or self.model.size > s:
            return None
        return self.capped(l0_bounds(tilde, s, self.reach), self.model.coef)

    def capped(self, bounds: Errors[Bound], coef: Floats) -> Errors[Bound]:
        """A theorem's bounds on the model `coef`, each with the trivial one."""
        caps = trivial_bounds(self.problem, self.span, coef, self.sigma.value, self.delta)
        return Errors(*(replace(one, trivial=cap) for one, cap in zip(bounds, caps, strict=True)))

    def _against_delta(self) -> str:
        if self.probability > 0:
            return ""
        if varying_columns(self.problem) == 1:
            return "With one predictor, log p is 0 and the theorems promise nothing."
        least = problem_delta(self.problem, self.sigma.value)
        return f"δ = {self.delta:.6g} is too small: the theorems need at least {least:.6g}."

    def _against_sigma(self) -> str:
        sigma, true, least = self.sigma.value, self.data.sigma, self.span.least_sigma
        if true is not None:
            return f"The true σ is {true:.9g}, which is more than yours." if sigma < true else ""
        if self.sigma.source is not Source.ASSERTED:
            return ""
        if sigma < least:
            return (
                "The data contradict your σ: even least squares on all columns leaves noise of "
                f"at least {least:.4g}, with 99.9% confidence."
            )
        return self.outlier

    def _against_sparsity(self) -> str:
        s, truth, solve = self.sparsity.value, self.data.true_coef, self.solve
        if truth is not None and s < np.count_nonzero(truth):
            return f"The true s* is {np.count_nonzero(truth)}, which is more than yours."
        if self.lower_bound <= s:
            return ""
        box = () if solve.unconditional_bound > s else solve.assumptions
        causes = ["this noise is a case that the probability leaves out (a larger a leaves fewer)"]
        if box:
            causes.insert(0, "the true model breaks that assumption")
        if truth is None:
            causes.insert(0, "s* or σ is too small")
        return (
            f"The data speak against s* ≤ {s}: it takes at least "
            f"{self.lower_bound if box else solve.unconditional_bound} variables to meet this δ"
            f"{assuming(box)}. So {', or '.join(causes)}."
        )
