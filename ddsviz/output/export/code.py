"""The Python lines that give an analysis's results again. All text goes through `repr`."""

import math
from collections.abc import Iterable
from typing import Any

from ddsviz.core.results import L0Fit, PathStep
from ddsviz.data.dataset import Dataset
from ddsviz.output.export.analysis import Analysis
from ddsviz.stats.selection.alternatives import DEFAULT_LIMIT
from ddsviz.stats.selection.choice import Choice
from ddsviz.stats.selection.frequency import SelectionFrequency
from ddsviz.stats.selection.methods import DEFAULT_METHODS, family
from ddsviz.stats.selection.results import CrossValidation

SAVED_NAME = "analysis.ddsviz"
WIDTH = 88


def python_lines(analysis: Analysis) -> str:
    """A script that ends with the chosen model in `model`.

    What it cannot rebuild, such as pasted data, it takes from the saved analysis, which must then
    lie beside it under the name `SAVED_NAME`.
    """
    data, validation, choice = analysis.dataset, analysis.cross_validation, analysis.choice
    saved = f"# Save the analysis beside this script.\nsaved = ddsviz.load_analysis({SAVED_NAME!r})"
    if validation is None or choice is None or validation.settings.custom:
        lines = f"import ddsviz\n\n{saved}\ndata, model = saved.dataset, saved.model"
        return "\n\n".join([lines, *(_final(data) if analysis.model else ())]) + "\n"

    source = data.code.strip() or f"{saved}\ndata = saved.dataset"
    head = source if "import ddsviz" in source.splitlines() else f"import ddsviz\n{source}"
    blocks = [head, _validation(validation), _choice(validation, choice)]
    if (listed := analysis.alternatives) is not None:
        limit = len(listed.others) if listed.capped else max(len(listed.others), DEFAULT_LIMIT)
        blocks.append(_question("others", "equally_small_models", validation, listed.fit, limit))
    if analysis.roles is not None:
        blocks.append(_question("roles", "indispensable_variables", validation, analysis.roles.fit))
    if (frequency := analysis.frequency) is not None:
        blocks.append(_frequency(validation, frequency))
    return "\n\n".join([*blocks, *_final(data)]) + "\n"


def _final(data: Dataset) -> list[str]:
    """The lines that a yes/no response, a transformed one or a test set call for."""
    lines = []
    if data.binary:
        lines.append("odds = analysis.final.linear  # The logistic refit.")
        lines.append("print(odds.intercept, odds.named_coef)")
    if data.test is not None:
        lines.append("print(analysis.tested.scores)")
    if data.binary or data.response.transform:
        gives = "probabilities" if data.binary else "the response in its own units"
        lines.append(f"# analysis.predict(new_rows) gives {gives}; model.predict does not.")
    return ["\n".join(["analysis = ddsviz.Analysis(data, model)", *lines])] if lines else []


def _frequency(validation: CrossValidation, frequency: SelectionFrequency) -> str:
    call = _call(
        "frequency = ddsviz.selection_frequency",
        "data",
        size=frequency.size,
        method=frequency.method,
        rule=frequency.rule if frequency.size is None else None,
        resamples=frequency.resamples,
        seed=frequency.seed,
        ridge=frequency.ridge or None,
        **_search(validation) | {"time_limit": frequency.time_limit},
    )
    return f"{call}\nprint(frequency.table())"


def _validation(validation: CrossValidation) -> str:
    settings = validation.settings
    return _call(
        "validation = ddsviz.cross_validate",
        "data",
        over=settings.over,
        methods=None if settings.methods == DEFAULT_METHODS else list(settings.methods),
        folds=settings.folds,
        seed=settings.seed,
        max_size=None if settings.extended else settings.max_size,
        ridge=settings.ridge or None,
        prove_folds=settings.prove_folds,
        **_search(validation),
    )


def _choice(validation: CrossValidation, choice: Choice) -> str:
    data, source, settings = validation.dataset, choice.source, validation.settings
    if choice.rule == "given" or validation.finished_folds < settings.folds:
        where = {choice.over: int(choice.value) if choice.over == "size" else choice.value}
        pick = _call("choice = validation.at", repr(choice.method), **where)
    else:
        pick = _call(
            "choice = validation.choose", repr(choice.method), repr(choice.rule), sigma=choice.sigma
        )
    lines = [pick, "model = choice.model"]
    proved = validation.proved_folds == settings.folds
    if isinstance(source, PathStep) and source.size and not (proved and source.status.proved):
        columns = _columns(data, source.support)
        lines += [
            "# A search without a proof may end elsewhere on another run. This is the model shown:",
            _call(
                "model = ddsviz.fit_l0_size",
                f"data.X, data.y, {source.size}",
                force_in=columns,
                ridge=source.ridge or None,
                column_groups=_groups(validation),
                **_preparation(data),
            ),
        ]
        if choice.method != family(choice.method):
            lines.append(
                _call("model = ddsviz.polish", "data.X, data.y, model", **_preparation(data))
            )
    return "\n".join([*lines, "print(model.intercept, model.named_coef)"])


def _question(
    name: str, function: str, validation: CrossValidation, fit: L0Fit, limit: int | None = None
) -> str:
    call = _call(
        f"{name} = ddsviz.{function}",
        f"data.X, data.y, {_literal(fit.delta)}",
        "start=model",
        limit=limit,
        ridge=fit.ridge or None,
        **_search(validation),
        **_preparation(validation.dataset),
    )
    return f"{call}\nprint({name}.claim)\nprint({name}.table())"


def _search(validation: CrossValidation) -> dict[str, Any]:
    settings = validation.settings
    return {
        "box": None if settings.box == "auto" else settings.box,
        "time_limit": settings.time_limit,
        "force_in": _columns(validation.dataset, settings.force_in) or None,
        "force_out": _columns(validation.dataset, settings.force_out) or None,
        "column_groups": _groups(validation),
    }


class _Expression(str):
    """Python of our own, which is written as it stands."""

    __repr__ = str.__str__


def _groups(validation: CrossValidation) -> _Expression | list[str] | None:
    labels = validation.settings.column_groups
    if labels == validation.dataset.column_groups:
        return _Expression("data.column_groups")
    return list(labels) or None


def _preparation(data: Dataset) -> dict[str, Any]:
    return {name: False for name in ("fit_intercept", "standardize") if not getattr(data, name)}


def _columns(data: Dataset, positions: Iterable[int]) -> list[str | int]:
    names = data.names
    return [names[j] if names.count(names[j]) == 1 else int(j) for j in positions]


def _call(function: str, *written: str, **options: Any) -> str:
    """A call on one line, or with one argument to a line. Options that are None are left out."""
    arguments = [*written, *(f"{k}={_literal(v)}" for k, v in options.items() if v is not None)]
    line = f"{function}({', '.join(arguments)})"
    if len(line) <= WIDTH:
        return line
    return "\n".join([f"{function}(", *(f"    {argument}," for argument in arguments), ")"])


def _literal(value: Any) -> str:
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else f"float({str(value)!r})"
    return repr(value)
