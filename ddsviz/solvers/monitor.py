"""The one record of a solve: its best model, its lower bound and what that bound assumes.

Every solver reports here. None is trusted with a model: `offer` takes a support and refits it.
"""

import math
import threading
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from ddsviz.core.claims import ROUNDING_NOTICE, Reason, box_assumptions, status_of
from ddsviz.core.clock import Clock
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit, LinearModel, Progress, relative_gap
from ddsviz.core.types import Floats, Indices
from ddsviz.solvers.lp.refit import Refit, refit

GRACE = 1.0
"""Seconds allowed for rechecking a model once time is up."""
HEARTBEAT = 0.2
"""Seconds between progress reports while the bounds stand still."""


class Monitor:
    """Bounds and incumbent of one solve at one δ. Safe to share between threads.

    With `max_size`, the question is only whether a model of at most that size exists: the solve
    is finished once one is found or the lower bound passes it. Until there is a model, `guide`
    may hold coefficients like those sought, for choosing a box.
    """

    def __init__(
        self,
        problem: Problem,
        delta: float,
        clock: Clock,
        *,
        target_gap: float = 0.0,
        max_size: int | None = None,
        guide: Floats | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.problem = problem
        self.delta = delta
        self.clock = clock
        self.target_gap = target_gap
        self.max_size = max_size
        self._guide = guide
        self.best: Refit | None = None
        self.obstacle: Reason | None = None
        """Set by a solver that gives up of its own accord."""
        self.box = math.inf
        self.assumptions: tuple[str, ...] = ()
        self.solver = ""
        self.phase = "starting"
        self.nodes = 0
        self.notices: list[str] = []
        # The lower bound that assumes nothing.
        self.floor = max(problem.sizes.start, int(problem.delta_max > problem.limit(delta)))
        self._lower = self.floor
        self._progress = progress
        self._rows: list[tuple[float, float, int]] = []
        self._reported = -math.inf
        self._held_at = math.inf
        self._lock = threading.RLock()

    @property
    def upper(self) -> float:
        return math.inf if self.best is None else self.best.size

    @property
    def lower(self) -> int:
        return int(min(self._lower, self.upper))

    @property
    def wanted(self) -> int:
        """The largest size still worth finding."""
        largest = self.problem.sizes[-1] if self.max_size is None else self.max_size
        return int(min(self.upper - 1, largest))

    @property
    def incumbent(self) -> Floats | None:
        """The coefficients that an automatic box must hold."""
        return self._guide if self.best is None else self.best.beta

    @property
    def found(self) -> bool:
        """Whether a model within `max_size` answers the question."""
        return self.max_size is not None and self.upper <= self.max_size

    @property
    def settled(self) -> bool:
        """Whether the question is answered, under the current assumptions."""
        return self.found or self._lower > self.wanted

    def should_stop(self) -> bool:
        """Ask this often: it also keeps the progress reports coming."""
        if self.clock.seconds - self._reported >= HEARTBEAT:
            self._report()
        close_enough = relative_gap(self.upper, self.lower) <= self.target_gap
        return self.settled or close_enough or self.clock.expired()

    def side_clock(self, seconds: float) -> Clock:
        """A clock for side work, which ends with this solve's and keeps its reports coming."""

        def stopped() -> bool:
            self.should_stop()
            return self.clock.stopped()

        return Clock(min(seconds, self.clock.remaining), stopped)

    def take_model(self, progress: Progress) -> None:
        """A progress callback for side work, which offers this solve each better model."""
        if progress.model is not None and progress.upper < self.upper:
            self.offer(progress.model.support)

    def offer(self, support: Iterable[int] | Indices) -> bool:
        """Refit a support and say whether it is feasible. Keep it if it is the best so far."""
        columns = np.union1d(np.fromiter(support, dtype=np.int64), self.problem.force_in)
        if np.isin(columns, self.problem.force_out).any():
            return False
        model = refit(self.problem, columns, self.clock.extended(GRACE))
        if not model.delta <= self.problem.limit(self.delta):
            return False
        with self._lock:
            best = self.best
            if best is None or (model.size, model.delta) < (best.size, best.delta):
                self.best = model
                self._record()
        return True

    def assume(self, box: float, others: Iterable[str] = ()) -> None:
        """State what later lower bounds rest on, and forget those that rested on something else.

        `others` are phrases that read well after "assuming".
        """
        with self._lock:
            if self.assumptions:
                self._lower = self.floor
            self.box = box
            self.assumptions = (*box_assumptions(box), *others)

    def raise_lower(self, bound: float) -> None:
        """Record that, under the assumptions, no model is smaller than `bound`."""
        with self._lock:
            whole = math.ceil(min(max(bound, 0.0), self.problem.p + 1) - 1e-6)
            if whole > self._lower:
                self._lower = whole
                self._record()

    def raise_floor(self, bound: int) -> None:
        """Record that, with no assumption, no model is smaller than `bound`."""
        with self._lock:
            self.floor = max(self.floor, bound)
            self.raise_lower(bound)
            if self.floor > self.wanted:
                self.assume(math.inf)
            self._report()

    def begin(self, phase: str) -> None:
        self.phase = phase
        self._report()

    def hold_the_clock(self, phase: str) -> None:
        """End the solver's own time and trace. What follows is a check of its result."""
        self.phase = phase
        self._record()
        self._held_at = min(self._held_at, self.clock.seconds)

    def retract(self) -> None:
        """Forget a lower bound that has not been confirmed, and what it assumed."""
        with self._lock:
            self._lower, self.box, self.assumptions = self.floor, math.inf, ()

    def model(self) -> LinearModel | None:
        """The best model in the user's units."""
        best = self.best
        return None if best is None else self.problem.model(best.beta, best.support)

    def why_unsettled(self) -> Reason:
        if relative_gap(self.upper, self.lower) <= self.target_gap:
            return Reason.TARGET_GAP
        return self.obstacle or self.clock.why_ended() or Reason.ROUNDING

    def result(self) -> L0Fit:
        """The finished fit. A model must have been offered."""
        if self.upper <= self.floor:
            self.assume(math.inf)
        self._record()
        model = self.model()
        assert model is not None and self.best is not None
        reason = self.why_unsettled() if self.lower < self.upper else None
        notices = [*self.problem.notices, *self.notices]
        notices += [ROUNDING_NOTICE] if reason is Reason.ROUNDING else []
        largest = np.abs(self.best.beta).max()
        if largest > self.box * (1 + 1e-9):
            notices.append(
                f"The model has a standardised coefficient of {largest:.4g}, outside the box of "
                f"{self.box:.4g} that the lower bound assumes. A larger box would say more."
            )
        return L0Fit(
            **vars(model),
            delta=self.delta,
            achieved_delta=self.best.delta,
            lower_bound=self.lower,
            status=status_of(reason, bool(self.assumptions)),
            reason=reason,
            box=self.box,
            assumptions=self.assumptions,
            solver=self.solver,
            unconditional_bound=int(min(self.floor, self.upper)),
            seconds=min(self.clock.seconds, self._held_at),
            check_seconds=max(self.clock.seconds - self._held_at, 0.0),
            nodes=self.nodes,
            trace=pd.DataFrame(self._rows, columns=["seconds", "upper", "lower"]),
            notices=tuple(notices),
        )

    def _record(self) -> None:
        upper = math.nan if self.best is None else self.upper
        if math.isinf(self._held_at):
            self._rows.append((self.clock.seconds, upper, self.lower))
        self._report()

    def _report(self) -> None:
        with self._lock:
            self._reported = self.clock.seconds
            if self._progress is not None:
                self._progress(
                    Progress(
                        seconds=min(self._reported, self._held_at),
                        upper=self.upper,
                        lower=self.lower,
                        unconditional_bound=int(min(self.floor, self.upper)),
                        model=self.model(),
                        box=self.box,
                        assumptions=self.assumptions,
                        solver=self.solver,
                        phase=self.phase,
                        nodes=self.nodes,
                    )
                )
