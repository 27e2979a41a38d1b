"""Ended runs as a sequence of steps, each with only what was known by then. No Streamlit here."""

import math
from dataclasses import dataclass, replace

from ddsviz.core.claims import limit_text
from ddsviz.core.results import Progress
from ddsviz.fitting.l0 import FALLING_BACK
from ddsviz.output.figures.text import count, listing
from ddsviz.solvers.milo.confirm import CHECKING
from ddsviz.ui.live.runs import LiveRun, Snapshot, duration, label

AFTERWARDS = {CHECKING: "The check of ", FALLING_BACK: "A last resort after "}
"""Who acts in the phases that follow a solver's own work."""


@dataclass(frozen=True)
class Moment:
    """A run as it stood. Unless it had `ended` by then, its result is not to be shown."""

    run: LiveRun
    snapshot: Snapshot | None
    ended: bool

    @classmethod
    def latest(cls, run: LiveRun) -> "Moment":
        ended = not run.active
        return cls(run, run.latest, ended)


@dataclass(frozen=True)
class Step:
    """A run's change of this `number`. The number after its last change is its end."""

    seconds: float
    run: LiveRun
    number: int


class Timeline:
    """The runs' changes in order of time. A result's check stands at its solver's last instant."""

    def __init__(self, runs: list[LiveRun]) -> None:
        self._runs = runs
        steps = [
            Step(report.seconds, run, number)
            for run in runs
            for number, report in enumerate(_reports(run))
        ]
        self.steps = sorted(steps, key=lambda step: step.seconds)

    def moments(self, place: int) -> list[Moment]:
        """Each run, once the steps up to this one have happened."""
        seconds, moments = self.steps[place].seconds, []
        for run in self._runs:
            reports = _reports(run)
            taken = sum(step.run is run for step in self.steps[: place + 1])
            if taken == len(reports):
                moments.append(Moment.latest(run))
            elif taken:
                snapshot = Snapshot(replace(reports[taken - 1], seconds=seconds), reports[:taken])
                moments.append(Moment(run, snapshot, False))
            else:
                moments.append(Moment(run, None, False))
        return moments

    def story(self, place: int) -> str:
        """What happened at this step, in a sentence."""
        step = self.steps[place]
        reports, who = _reports(step.run), label(step.run)
        now = reports[step.number]
        if step.number == len(reports) - 1:
            news = "ends"
        else:
            news = listing(_news(reports[step.number - 1] if step.number else None, now))
            who = AFTERWARDS.get(now.phase, "") + who
        return f"At {duration(step.seconds)}: {who} {news}."


def _reports(run: LiveRun) -> tuple[Progress, ...]:
    return (*run.latest.changes, run.latest.progress) if run.latest else ()


def _news(before: Progress | None, now: Progress) -> list[str]:
    news = [] if before else ["starts"]
    if now.upper < (before.upper if before else math.inf):
        news.append(f"finds a model of {count(now.upper)}")
    if before is None:
        return news
    moved = now.assumptions != before.assumptions
    if moved and now.assumptions:
        afresh = "starts afresh in" if before.assumptions else "assumes"
        news.append(f"{afresh} a box of {limit_text(now.box)}")
    elif moved:
        kept = now.lower >= min(before.lower, now.upper)
        news.append("no longer needs its box" if kept else "drops its box")
    if now.lower > (now.unconditional_bound if moved and now.assumptions else before.lower):
        where = " in the box" if now.lower > now.unconditional_bound and now.assumptions else ""
        news.append(f"rules out fewer than {count(now.lower)}{where}")
    elif now.assumptions and now.unconditional_bound > before.unconditional_bound:
        news.append(f"rules out fewer than {count(now.unconditional_bound)}, in any box")
    return news or ["withdraws its lower bound"]
