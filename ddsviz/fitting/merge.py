"""Merging what several searches of one problem have found, size by size.

A step is taken whole, with its own status, box and proof. No proof passes from one model to
another, so a merged path claims nothing that was not proved of that very step.
"""

import math
from collections.abc import Iterable
from dataclasses import fields, replace

from ddsviz.core.claims import BOX_STAYS, Reason, Status
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit, L0Path, LinearModel, PathStep
from ddsviz.solvers.staircase import bar


def best_steps(problem: Problem, steps: Iterable[PathStep]) -> tuple[PathStep, ...]:
    """The staircase of these steps: the best of each size, without sizes that gain nothing.

    Of those that reach the same δ, it takes the one whose proof assumes least, and then the first.
    """
    by_size: dict[int, list[PathStep]] = {}
    for step in steps:
        by_size.setdefault(step.size, []).append(step)
    best: list[PathStep] = []
    for size in sorted(by_size.keys() - {0}):
        lowest = min(step.delta for step in by_size[size])
        level = [step for step in by_size[size] if lowest > bar(problem, step.delta)]
        step = max(level, key=lambda step: step.box if step.status.proved else -1.0)
        if not best or step.delta <= bar(problem, best[-1].delta):
            best.append(step)
    return tuple(best)


def merge_path(
    problem: Problem, path: L0Path, others: Iterable[PathStep], max_size: int | None = None
) -> L0Path:
    """`path`, with each better model or stronger proof among other steps of the same problem.

    `max_size` is the largest size that `path` was asked for, by default that of its last step.
    If nothing improves, the result is `path` itself.
    """
    if max_size is None:
        max_size = (path.empty, *path.steps)[-1].size
    steps = best_steps(problem, [*path.steps, *(s for s in others if s.size <= max_size)])
    if all(step in path.steps for step in steps):
        return path
    reasons = [step.reason or Reason.NOT_ATTEMPTED for step in steps if not step.status.proved]
    if not (reasons or _gaps_are_proved(problem, path, steps, max_size)):
        reasons = [path.reason or Reason.NOT_ATTEMPTED]
    boxed = any(step.status is Status.OPTIMAL_IN_BOX for step in steps)
    return replace(
        path,
        steps=steps,
        complete=not reasons,
        reason=next(iter(reasons), None),
        notices=tuple(
            notice for notice in path.notices if boxed or notice not in BOX_STAYS.values()
        ),
    )


def _gaps_are_proved(
    problem: Problem, path: L0Path, steps: tuple[PathStep, ...], max_size: int
) -> bool:
    """Whether the sizes that these steps leave out are known to gain nothing."""
    sizes = [step.size for step in steps]
    if path.complete and sizes == [step.size for step in path.steps]:
        return True
    exact = bar(problem, steps[-1].delta) < 0
    last = sizes[-1] if exact else min(max_size, problem.sizes[-1])
    return sizes == list(range(max(path.forced, 1), last + 1))


def step_of(fit: L0Fit) -> PathStep:
    """A fit's model as a step. What the fit proved is about its size, so the step is unproved."""
    return PathStep(
        **{field.name: getattr(fit, field.name) for field in fields(LinearModel)},
        delta=fit.achieved_delta,
        status=Status.STOPPED,
        box=math.inf,
        reason=Reason.NOT_ATTEMPTED,
    )
