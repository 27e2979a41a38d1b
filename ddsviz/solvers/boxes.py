"""Limits on the standardised coefficients: the one policy for choosing a box and removing it,
and limits that lose nothing."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ddsviz.core.clock import Clock
from ddsviz.core.problem import Problem
from ddsviz.core.types import Box, Floats
from ddsviz.solvers.monitor import Monitor

MULTIPLE = 1.25
"""`box="auto"` is this multiple of the incumbent's largest coefficient. A wider box only moves
work from the search outside it to the search inside, which grows much faster."""
OPPOSED = 10.0
"""A coefficient this many times what the best variable needs alone is cancelled by others."""
PADDING = 1 + 1e-4
LARGEST_INVERSE = 1500
SMALLEST_EIGENVALUE = 1e-9
BLOCK_CELLS = 4_000_000


class Question(Protocol):
    """A fit at one δ, or one step of a path."""

    @property
    def problem(self) -> Problem: ...

    @property
    def incumbent(self) -> Floats | None: ...


def prove_with_boxes(
    box: Box, question: Question, prove: Callable[[float], bool], remove_box: Callable[[], bool]
) -> None:
    """The box policy of every solver.

    `prove(width)` settles the question inside a box, and `remove_box()` settles it with none.
    Each says whether it finished. A number is the only box used. "auto" starts from one that holds
    the incumbent, and starts again whenever a better model lies outside it. A box wide enough for
    opposed coefficients makes the search slow, so it is the last resort.
    """
    if box != "auto":
        prove(box)
        return
    problem = question.problem
    while not (_opposed(problem, question.incumbent).any() and remove_box()):
        width = box_around(problem, question.incumbent)
        if not prove(width):
            return
        if holds(width, question.incumbent) and (remove_box() or holds(width, question.incumbent)):
            return


def holds(box: float, beta: Floats | None) -> bool:
    return beta is None or bool(np.abs(beta).max() <= box * (1 + 1e-9))


def outgrown(box: Box, monitor: Monitor) -> bool:
    """Whether the best model has left an automatic box. No proof may then rest on that box."""
    return box == "auto" and monitor.best is not None and not holds(monitor.box, monitor.best.beta)


def fence(box: Box) -> float:
    """The limit on the models that heuristics may offer."""
    return np.inf if box == "auto" else box


def box_around(problem: Problem, beta: Floats | None, multiple: float = MULTIPLE) -> float:
    """A box with room for a model, and never too small for the best single variable."""
    single = float(np.abs(problem.d / problem.divisors**2)[np.argmax(np.abs(problem.d))])
    largest = 2 * single if beta is None else float(np.abs(beta).max())
    return max(single, multiple * largest) or 1.0


def ordinary_part(problem: Problem, beta: Floats | None) -> Floats:
    """The coefficients, with zeros for those that are large and opposed."""
    return np.where(_opposed(problem, beta), 0.0, 0.0 if beta is None else beta)


def _opposed(problem: Problem, beta: Floats | None) -> NDArray[np.bool_]:
    return np.abs(0.0 if beta is None else beta) * problem.divisors > OPPOSED * problem.scale


def safe_box(
    problem: Problem, delta: float, max_size: int, clock: Clock | None = None
) -> Floats | None:
    """Limits that every feasible model of at most `max_size` variables obeys, if any are known."""
    clock = clock or Clock(1.0)
    max_size *= problem.groups.largest
    # For one column, the second rule needs no Q and is the tighter.
    for bound in (_from_inverse, _from_dominance)[max_size <= 1 :]:
        if (limits := bound(problem, problem.limit(delta), max_size, clock)) is not None:
            box = np.zeros(problem.p)
            box[problem.allowed] = PADDING * limits / problem.norms[problem.allowed]
            return box
    return None


def _from_inverse(problem: Problem, delta: float, _size: int, _clock: Clock) -> Floats | None:
    """With independent columns, `β = Q⁻¹(d − residual)` and the residual is within δ."""
    allowed = problem.allowed
    count = len(allowed)
    if not 0 < count <= min(problem.rank, LARGEST_INVERSE) or problem.n * problem.p * count > 2e10:
        return None
    values, vectors = np.linalg.eigh(problem.gram.rows(allowed)[:, allowed])
    if values[0] < SMALLEST_EIGENVALUE:
        return None
    inverse = (vectors / values) @ vectors.T / problem.norms[allowed]
    return np.abs(inverse @ problem.d[allowed]) + delta * np.abs(inverse).sum(axis=1)


def _from_dominance(problem: Problem, delta: float, size: int, clock: Clock) -> Floats | None:
    """Row j gives `|β_j| ≤ |d_j| + δ + Σ |Q_ij||β_i|`, with only `size − 1` terms in the sum.

    Q is read in blocks and not kept. The entries for the variables of largest |d|, which get the
    widest limits, are remembered exactly; for the others, only each row's largest.
    """
    allowed = problem.allowed
    count, norms = len(allowed), problem.norms[allowed]
    own = (np.abs(problem.d[allowed]) + delta) / norms
    terms = min(size, count) - 1
    if terms <= 0:
        return own
    heavy = np.argsort(-own)[: 2 * terms + 2]
    exact, others = np.empty((count, len(heavy))), np.empty((count, terms))
    start, height = 0, 16
    while start < count:
        if clock.expired():
            return None
        rows = np.arange(start, min(start + height, count))
        block = np.abs(problem.X[:, allowed[rows]].T @ problem.X)[:, allowed]
        block /= norms * norms[rows, None]
        block[np.arange(len(rows)), rows] = 0.0
        if _largest(block, terms).sum(axis=1).max() >= 1 - 1e-6:
            return None
        exact[rows], block[:, heavy] = block[:, heavy], 0.0
        others[rows] = _largest(block, terms)
        start, height = rows[-1] + 1, max(16, min(2 * height, BLOCK_CELLS // problem.p, 256))

    def spill(limits: Floats) -> Floats:
        light = np.delete(limits, heavy).max(initial=0.0)
        return _largest(np.hstack([exact * limits[heavy], others * light]), terms).sum(axis=1)

    limits = np.full(count, own.max() / (1 - spill(np.ones(count)).max()))
    for _ in range(60):
        limits = own + spill(limits)
    return limits


def _largest(matrix: Floats, count: int) -> Floats:
    return np.partition(matrix, -count, axis=1)[:, -count:]
