"""The built-in search's check of what a general solver claims.

On ill-conditioned data all three solvers can cut off a feasible model and call a larger one
optimal. So a bound stands only if the search confirms it, or the solver's tolerances can decide it.
"""

import numpy as np

from ddsviz.core.claims import Reason
from ddsviz.core.options import Options
from ddsviz.core.types import Box
from ddsviz.solvers.bnb.driver import BranchAndBound
from ddsviz.solvers.bnb.primal import PrimalHeuristic
from ddsviz.solvers.boxes import LARGEST_INVERSE, holds, outgrown
from ddsviz.solvers.milo.job import LEAKY
from ddsviz.solvers.monitor import GRACE, Monitor

CHECKING = "checking the result with the built-in search"
SECONDS = 10.0
"""The check may take this long, or twice as long as the solver took."""
SMALLEST_DELTA = SMALLEST_EIGENVALUE = 1e-4
"""A hundred times the solvers' tolerances, with δ_max and each column scaled to 1."""


def confirm(monitor: Monitor, options: Options, label: str) -> None:
    """Confirm, correct or withdraw the monitor's bound. With an automatic box, go on to none."""
    if monitor.found or monitor.lower <= monitor.floor:
        return
    closed, trusted = monitor.settled, _within_tolerances(monitor)
    if trusted and not closed:
        return
    monitor.hold_the_clock(CHECKING)
    claimed = monitor.wanted + 1 if closed else monitor.lower
    said = f"{label} gave the lower bound of {claimed}"
    if closed and monitor.best is None and monitor.max_size is None:
        said = f"{label} gave the verdict that no model is feasible"
    # Limits taken from a warm start are assumptions that the user asked for.
    automatic = options.box == "auto" and options.bounds != "warm_start" and closed
    box: Box = "auto" if automatic else monitor.box
    own = _search(monitor, options, claimed - 1, box, trusted)

    if own.upper < claimed:
        monitor.notices.append(f"{said}, but {_refutation(monitor, own, options)}.")
        if not monitor.found:
            _take_bound(monitor, own, closed)
    elif monitor.found or (_confirms(own) and not automatic):
        return
    elif trusted and not (_confirms(own) and own.box > monitor.box):
        monitor.floor = max(monitor.floor, own.floor)
        monitor.notices += own.notices if monitor.assumptions else []
    else:
        _take_bound(monitor, own, closed)
        if not _confirms(own):
            monitor.notices.append(
                f"{said}. That is not reported, because its tolerances cannot decide this problem "
                "and the built-in search has not confirmed it."
            )


def _confirms(own: Monitor) -> bool:
    return own.settled and not own.found


def _refutation(monitor: Monitor, own: Monitor, options: Options) -> str:
    assert own.best is not None
    if holds(monitor.box, own.best.beta) and options.bounds != "warm_start":
        fault = "its tolerances are too coarse for these data"
    else:
        fault = "that model breaks what it assumed"
    return f"the built-in search found a model of {own.upper:.0f} variables: {fault}"


def _take_bound(monitor: Monitor, own: Monitor, closed: bool) -> None:
    """Put what the built-in search has proved in place of the solver's bound."""
    monitor.retract()
    monitor.raise_floor(own.floor)
    monitor.assume(own.box)
    monitor.raise_lower(own.wanted + 1 if _confirms(own) else 0 if own.found else own.lower)
    monitor.notices += own.notices
    if closed and not _confirms(own):
        monitor.obstacle = monitor.obstacle or Reason.ROUNDING


def _search(monitor: Monitor, options: Options, size: int, box: Box, trusted: bool) -> Monitor:
    """Look for a model of at most `size` variables. Better models go to the monitor."""
    clock = monitor.side_clock(max(SECONDS, 2 * monitor.clock.seconds))
    # A solver that ran to the end is owed a best model; otherwise only its bound is in question.
    largest = monitor.max_size if monitor.settled else size
    own = Monitor(
        monitor.problem, monitor.delta, clock if trusted else clock.extended(GRACE / 2),
        max_size=largest, guide=monitor.incumbent, progress=monitor.take_model,
    )  # fmt: skip
    own.best = monitor.best
    effort = "usual" if options.effort == "full" else options.effort
    settings = Options(box=box, threads=options.threads, seed=options.seed, effort=effort)
    PrimalHeuristic(own, settings).start()
    BranchAndBound().solve(own, settings)
    if outgrown(box, own):
        own.retract()
    return own


def _within_tolerances(monitor: Monitor) -> bool:
    """Whether δ is not tiny, and either the box or the design keeps the coefficients modest."""
    problem, allowed = monitor.problem, monitor.problem.allowed
    if monitor.delta < SMALLEST_DELTA * problem.scale * problem.norms.max():
        return False
    if monitor.box * problem.norms.max() <= LEAKY * problem.scale:
        return True
    if len(allowed) > LARGEST_INVERSE:
        return False
    return np.linalg.eigvalsh(problem.gram.rows(allowed)[:, allowed])[0] >= SMALLEST_EIGENVALUE
