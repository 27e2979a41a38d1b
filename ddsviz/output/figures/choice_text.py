"""The sentences that the page and the report both say about a chosen model. All plain text."""

import math

import pandas as pd

from ddsviz.core.results import L0Fit, LinearModel, PathStep
from ddsviz.output.figures.text import count
from ddsviz.stats.selection.choice import Choice
from ddsviz.stats.selection.methods import METHODS, SQUARED_ERROR, family
from ddsviz.stats.selection.results import CrossValidation
from ddsviz.stats.subsets import SubsetFit

_PICKERS = {
    "one_se": "The one-standard-error rule picks",
    "min": "The lowest cross-validated error is at",
    "bic": "BIC picks",
    "ebic": "Extended BIC picks",
    "theorem": "The theorem's δ gives",
    "given": "Your choice gives",
}


def amount(value: float) -> str:
    """Four digits, without an exponent for everyday sizes."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if size <= abs(value) < 1e3 * size:
            return f"{value / size:.4g} {word}"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e6 else f"{value:.4g}"


def choice_summary(choice: Choice) -> str:
    where = f" at δ = {amount(choice.value)}" if choice.over == "delta" else ""
    if choice.model.ridge:
        where += f" with a ridge of {choice.model.ridge:.3g}"
    picked = (
        f"{_PICKERS[choice.rule]} {count(choice.model.size)} for {METHODS[choice.method]}{where}"
    )
    if not math.isfinite(choice.standard_error):
        return f"{picked}."
    root = f" (its square root is {amount(math.sqrt(choice.error))})" * (
        choice.loss == SQUARED_ERROR
    )
    error = f"{amount(choice.error)} ± {amount(choice.standard_error)}{root}"
    return f"{picked}. Its held-out {choice.loss} is {error}."


def method_label(validation: CrossValidation, method: str) -> str:
    ridge = validation.ridge(method)
    return f"{METHODS[method]} (ridge {ridge:.3g})" if ridge else METHODS[method]


def _bests(validation: CrossValidation) -> list[Choice]:
    """Each method's model of lowest error, the lowest first. Of equals, the smaller is first."""
    bests = [
        validation.choose(method, "min")
        for method in validation.settings.methods
        if validation.finished_folds >= 2 and validation.has_errors(method)
    ]
    return sorted(bests, key=lambda best: (float(f"{best.error:.9g}"), best.model.size))


def standings(validation: CrossValidation) -> pd.DataFrame:
    """A row for each method, at its own best size and ridge."""
    rows = [
        (METHODS[best.method], best.model.size, best.model.ridge, best.error, best.standard_error)
        for best in _bests(validation)
    ]
    columns = ["method", "variables", "ridge", "lowest held-out error", "standard error"]
    return pd.DataFrame(rows, columns=columns)


def comparison_summary(validation: CrossValidation, choice: Choice | None = None) -> str:
    """Which method predicts best, and what ℓ0's model costs. Empty with nothing to compare."""
    bests = _bests(validation)
    if len(bests) < 2:
        return ""
    ours = next((best for best in bests if family(best.method) == "l0"), None)
    rival = next((best for best in bests if family(best.method) != "l0"), None)

    def reaches(best: Choice) -> str:
        more = ", the most tried" if validation.cut_off(best.method) else ""
        label = method_label(validation, best.method)
        return f"{label} reaches {amount(best.error)} with {count(best.model.size)}{more}"

    if ours is None or rival is None:
        return f"For the lowest error, {reaches(bests[0])}."
    if ours.error <= rival.error * (1 + 1e-9):
        rivals = [best.method for best in bests if family(best.method) != "l0"]
        if cut := [METHODS[method] for method in rivals if validation.cut_off(method)]:
            return (
                f"The comparison is unfinished: {reaches(ours)}, which is the lowest so far, but "
                f"the error was still falling for {', '.join(cut)}."
            )
        close = rival.error - ours.error <= ours.standard_error
        return (
            f"No rival predicts better here: {reaches(ours)}, and {reaches(rival)}."
            + " The difference is within one standard error." * close
        )
    which = "ℓ0's best model"
    if choice is not None and family(choice.method) == "l0" and math.isfinite(choice.error):
        ours, which = choice, "The chosen model"
    cost = f"an error of {amount(ours.error)}"
    if ours.error < 1.99 * rival.error:
        cost = f"{100 * (ours.error / rival.error - 1):.2g}% more error"
    within = "less than" if ours.error - rival.error <= rival.standard_error else "more than"
    return (
        f"ℓ0 is not the best predictor here: {reaches(rival)}. {which} has "
        f"{count(ours.model.size)} and {cost}, a gap of {within} one standard error."
    )


def claimant(
    model: LinearModel | None, choice: Choice | None
) -> L0Fit | PathStep | SubsetFit | None:
    """The result that says what is proved about a model's variables, if there is one."""
    source = model if choice is None else choice.source
    return source if isinstance(source, L0Fit | PathStep | SubsetFit) else None
