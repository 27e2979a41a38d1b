"""What a pair of paths shows, in tables and sentences. The text is plain, not Markdown."""

import math
from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd

from ddsviz.core.claims import Status, assuming, proof_label
from ddsviz.core.results import L0Path, L1Fit, L1Path, LinearModel, PathStep
from ddsviz.core.types import Floats
from ddsviz.output.figures.path_lines import lowest_delta
from ddsviz.output.figures.text import count, listing
from ddsviz.solvers.staircase import JUST_BELOW


def widest_difference(l0: L0Path, l1: L1Path) -> tuple[float, PathStep, L1Fit]:
    """The first δ, midway along a step, at which ℓ1 has the most variables more than ℓ0."""
    low = max(lowest_delta(l0), l1.deltas[-1])
    middles = [
        (math.sqrt(max(before.delta, low) * max(step.delta, low)), step)
        for before, step in pairwise((l0.empty, *l0.steps))
    ]
    pairs = [(delta, step, l1.model_at(delta)) for delta, step in middles]
    return max(pairs, key=lambda pair: pair[2].size - pair[1].size)


def comparison(models: dict[str, LinearModel], true_coef: Floats | None = None) -> str:
    """`At this δ, ℓ0 uses 7 variables and ℓ1 uses 19.`, and how they do against the truth."""
    sizes = [
        f"{label} uses {model.size if place else count(model.size)}"
        for place, (label, model) in enumerate(models.items())
    ]
    sentence = f"At this δ, {listing(sizes)}."
    if true_coef is None or not true_coef.any():
        return sentence
    found = [f"{name} has {np.count_nonzero(true_coef[m.support])}" for name, m in models.items()]
    total = count(int(np.count_nonzero(true_coef)), "true variable")
    return f"{sentence} Of the {total}, {listing(found)}."


def size_claim(path: L0Path, delta: float) -> str:
    """What the path proves about the fewest variables that meet δ. Empty if it has no model there.

    That rests on the steps that fall short of δ. A step's own proof is about its own, lower δ.
    """
    if (step := path.step_at(delta)) is None or not step.size:
        return ""
    smaller = path.steps[: path.steps.index(step)]
    short = [s for s in smaller if s.status.proved and delta <= s.delta * (1 - JUST_BELOW)]
    last = (path.empty, *short)[-1]
    if last.size == step.size - 1:
        return f"No smaller model meets this δ{assuming(last.box)}."
    return f"A smaller model may exist: the lower bound is {last.size + 1}{assuming(last.box)}."


def proof_summary(path: L0Path, drawn: bool = True) -> str:
    """How much of the staircase is proved, and under what. `drawn` says how to see it."""
    statuses = sorted((step.status for step in path.steps), key=list(Status).index)
    labels = Counter(map(proof_label, statuses))
    kinds = listing(f"{number} {label}" for label, number in labels.items())
    if drawn and not all(step.status.proved for step in path.steps):
        kinds += " (dashed, on grey)"
    return f"Steps of the ℓ0 path: {kinds}."


def coefficient_table(
    models: dict[str, LinearModel], true_coef: Floats | None = None
) -> pd.DataFrame:
    """The models side by side in the user's units. A variable that a model omits is NaN."""
    names = next(iter(models.values())).names
    coefs = {label: model.coef for label, model in models.items()}
    if true_coef is not None:
        coefs["true"] = true_coef
    columns = list(dict.fromkeys(j for coef in coefs.values() for j in np.flatnonzero(coef)))
    table = pd.DataFrame({"variable": [*(names[j] for j in columns), "(intercept)"]})
    for label, coef in coefs.items():
        intercept = models[label].intercept if label in models else math.nan
        table[label] = np.r_[np.where(coef[columns] != 0, coef[columns], np.nan), intercept]
    return table


def step_table(path: L0Path) -> pd.DataFrame:
    rows = [
        (step.size, step.delta, proof_label(step.status, step.box), *_change(before, step))
        for before, step in pairwise((path.empty, *path.steps))
    ]
    return pd.DataFrame(rows, columns=["size", "δ", "proof", "in", "out"])


def breakpoint_table(path: L1Path) -> pd.DataFrame:
    """Each δ below which the ℓ1 model has other variables, and its size from there on."""
    rows, before = [], path.model_at(path.deltas[0])
    for start, end in pairwise(path.deltas):
        model = path.model_at((start + end) / 2)
        if any(change := _change(before, model)):
            rows.append((start, model.size, *change))
        before = model
    return pd.DataFrame(rows, columns=["below δ", "size", "in", "out"])


def _change(before: LinearModel, after: LinearModel) -> tuple[str, str]:
    """The variables that enter, and those that leave."""
    old, new = before.variables, after.variables
    return ", ".join(v for v in new if v not in old), ", ".join(v for v in old if v not in new)
