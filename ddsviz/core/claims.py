"""What has been proved, why no more was, and the one wording of both."""

import math
import re
from collections.abc import Iterable
from decimal import ROUND_FLOOR, Context
from enum import StrEnum


class Status(StrEnum):
    """What has been proved about a model. Each member equals its string.

    Attributes
    ----------
    OPTIMAL
        Proved best, with no assumption.
    OPTIMAL_IN_BOX
        Proved best under the result's assumptions.
    TIME_LIMIT
        Not proved: time ran out.
    STOPPED
        Not proved, for another cause. The result's `reason` names it.
    """

    OPTIMAL = "optimal"
    OPTIMAL_IN_BOX = "optimal_in_box"
    TIME_LIMIT = "time_limit"
    STOPPED = "stopped"

    @property
    def proved(self) -> bool:
        """Whether the model is the best, under the result's assumptions if it has any."""
        return self in (Status.OPTIMAL, Status.OPTIMAL_IN_BOX)


class Reason(StrEnum):
    """Why a solve ended without a proof. Each member equals its string.

    Attributes
    ----------
    ASKED_TO_STOP
        The caller's `stop` was set.
    TARGET_GAP
        The bounds came within `target_gap` of each other.
    TIME
        The time limit was reached.
    ROUNDING
        Rounding left part of the search undecided.
    SOLVER_FAILURE
        A general solver failed, or its process was killed.
    NOT_ATTEMPTED
        The step's proof was not asked for or, in a progress report, is still to come.
    """

    ASKED_TO_STOP = "asked_to_stop"
    TARGET_GAP = "target_gap"
    TIME = "time"
    ROUNDING = "rounding"
    SOLVER_FAILURE = "solver_failure"
    NOT_ATTEMPTED = "not_attempted"


ENDINGS: dict[Reason | None, str] = {
    Reason.TARGET_GAP: "Target gap reached",
    Reason.TIME: "Time limit reached",
    Reason.ROUNDING: "Undecided because of rounding",
    Reason.SOLVER_FAILURE: "The solver failed",
}
BOX_NOTICE = "A proof in a box assumes that no standardised coefficient is larger than that number."
BOX_STAYS = {
    Reason.NOT_ATTEMPTED: "The box stays, because a proof without it would take far longer. An "
    "infinite box insists on that proof.",
    Reason.TIME: "The box stays, because time ran out before the proof without it was finished.",
    Reason.ASKED_TO_STOP: "The box stays, because the proof without it was stopped.",
    Reason.ROUNDING: "The box stays, because some columns are so nearly dependent that rounding "
    "leaves models with huge coefficients undecided.",
}
TOO_WIDE = "A proof with no box needs all of X'X, which is too large here. Set a box."
ROUNDING_NOTICE = (
    "The columns are so nearly dependent that rounding leaves part of the search undecided, so "
    "no more can be proved."
)
_EARLIER_WORDING = {
    r"every standardised \|β_j\| ≤ (\S+)": r"every standardised coefficient is at most \1 in size",
    r"the sum of the (\w+) \|β_j\| ≤": r"the \1 coefficients' sizes add up to at most",
    r"every \|(.+?)\| ≤ (\S+)": r"every \1 is at most \2 in size",
    r"the sum of the \|(.+?)\| ≤": r"the \1' sizes add up to at most",
}
"""Assumptions as a fit that an earlier release saved holds them, and in plain words."""


def status_of(reason: Reason | None, assumed: bool) -> Status:
    """The status of a result that is proved if there is no `reason`."""
    if reason is None:
        return Status.OPTIMAL_IN_BOX if assumed else Status.OPTIMAL
    return Status.TIME_LIMIT if reason is Reason.TIME else Status.STOPPED


def limit_text(limit: float) -> str:
    """A limit to four figures, rounded down so that a claim covers no more than its proof."""
    return f"{float(Context(4, ROUND_FLOOR).create_decimal(f'{limit:.12g}')):,.9g}"


def box_assumptions(box: float) -> tuple[str, ...]:
    """A box as phrases that read well after "assuming": one, or none if it is infinite."""
    if not math.isfinite(box):
        return ()
    return (f"every standardised coefficient is at most {limit_text(box)} in size",)


def assuming(given: float | Iterable[str]) -> str:
    """The clause that a claim must carry, from its box or its assumptions. Empty if none."""
    phrases = joined(given if isinstance(given, Iterable) else box_assumptions(given))
    for earlier, plain in _EARLIER_WORDING.items():
        phrases = re.sub(earlier, plain, phrases)
    return f", assuming {phrases}" if phrases else ""


def bound_assumes(assumptions: Iterable[str]) -> str:
    """What a lower bound rests on, as a sentence."""
    return f"The lower bound assumes {joined(assumptions) or 'nothing'}."


def joined(phrases: Iterable[str]) -> str:
    """`a, b and c`. Empty if there are none."""
    *first, last = tuple(phrases) or ("",)
    return f"{', '.join(first)} and {last}" if first else last


def proof_label(status: Status, box: float | None = None) -> str:
    """A status in a few words, for tables and legends. `BOX_NOTICE` explains a named box."""
    if status is Status.OPTIMAL_IN_BOX:
        return "optimal in a box" if box is None else f"optimal in a box of {limit_text(box)}"
    return "optimal" if status.proved else "not proved"
