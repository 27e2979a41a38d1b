"""From a table to a data set that is ready to fit."""

from collections import defaultdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ddsviz.core.errors import InputError
from ddsviz.data.dataset import Dataset
from ddsviz.data.labels import counted, find_names, first_few, listing, quoted
from ddsviz.data.prepare.alignment import transposing_hint
from ddsviz.data.prepare.gaps import dropped_rows, settle_gaps
from ddsviz.data.prepare.holdout import marked_rows, random_rows, splitting_columns
from ddsviz.data.prepare.learning import describe_indicators, learn_recipe
from ddsviz.data.prepare.plan import Preparation
from ddsviz.data.prepare.raw_column import RawColumn
from ddsviz.data.prepare.response import code_response, describe_response, learn_response
from ddsviz.data.prepare.screening import find_flaws
from ddsviz.data.prepare.suspicions import suspicions
from ddsviz.data.prepare.transforms import check_transform
from ddsviz.data.read.frames import is_real
from ddsviz.data.read.reader import read_table
from ddsviz.data.read.table import ReadOptions, Table

_RESPONSE_NAMES = ("y", "target", "response", "outcome")


def prepare(table: Table | pd.DataFrame, preparation: Preparation | str) -> Dataset:
    """Make a table ready to fit: choose rows and columns, fill gaps, turn text into indicators.

    Parameters
    ----------
    table : Table or DataFrame
        The raw columns, the response among them.
    preparation : Preparation or str
        A name alone stands for `Preparation(target=name)`.

    Returns
    -------
    Dataset
        Its `notices` count what went, and its `recipe` prepares new rows in the same way.

    Examples
    --------
    >>> import ddsviz
    >>> table = ddsviz.read_table(b"area,lift,price\\n54,no,210\\n71,yes,305\\n38,no,149\\n")
    >>> ddsviz.prepare(table, "price").names
    ('area', 'lift=yes')
    """
    table = table if isinstance(table, Table) else read_table(table)
    plan = preparation if isinstance(preparation, Preparation) else Preparation(preparation)
    notices = list(table.notices)
    frame, target = table.frame, _find_target(table, plan.target)
    transforms = _find_transforms(frame, plan)
    response = learn_response(frame[target], transforms.pop(target, ""), plan.positive)
    y = code_response(response, frame[target])
    if not (known := y.notna().to_numpy()).all():
        notices.append(dropped_rows(y.index[~known], f"with no {quoted(target)}"))
    held = _test_rows(frame, y, response, plan, notices)
    candidates, wanted = _candidates(list(frame.columns), target, plan)
    raw, fitted = frame[candidates], known & ~held
    if not fitted.all():
        raw, y = raw[fitted], y[fitted]

    # From here on the test rows are out of sight.
    as_read = y if response.levels else frame[target][fitted]
    raw = _screen(raw, as_read, wanted, notices)
    notices += suspicions(raw, as_read.rename(target))
    raw, kept = settle_gaps(raw, plan.missing, wanted, notices)
    notices += _lost_categories(frame[~held] if held.any() else frame, raw)
    notices += describe_response(response, y[kept])
    if unused := [name for name in transforms if name not in raw]:
        notices.append(f"Given a transform, but not among the predictors: {listing(unused)}.")
    if marks := splitting_columns(raw):
        notices.append(
            f"Kept as a predictor, but it seems to mark a test set: {listing(marks)}. If so, name "
            "it as the test column."
        )
    recipe = learn_recipe(
        raw,
        table,
        response,
        transforms=transforms,
        pool_below=plan.pool_below,
        squares=bool(plan.squares),
        interactions=bool(plan.interactions),
    )
    if not recipe.width:
        raise InputError("Every predictor is constant in the rows that are left.")
    return Dataset(
        name=table.name,
        X=recipe.apply(raw),
        y=y[kept],
        notices=(*notices, *describe_indicators(recipe)),
        raw=raw,
        recipe=recipe,
        code=_code(table, plan),
        test=frame.loc[held, [*raw.columns, target]] if held.any() else None,
    )


def likely_target(frame: pd.DataFrame) -> str | None:
    """A column named like a response, or else the last numeric one, or the last yes/no one."""
    filled = frame.notna().to_numpy().any(axis=0)
    names = possible_targets(frame.loc[:, filled])
    numeric = [name for name in names if is_real(frame[name].dtype)] or names
    named = (name for name in names if name.lower() in _RESPONSE_NAMES)
    return next(named, numeric[-1] if numeric else None)


def possible_targets(frame: pd.DataFrame) -> list[str]:
    """The columns of numbers, and those of text with two labels."""
    return [
        name for name, kind in frame.dtypes.items() if is_real(kind) or frame[name].nunique() == 2
    ]


def _find_target(table: Table, target: str) -> str:
    try:
        return find_names([target], list(table.frame.columns))[0]
    except InputError as error:
        raise InputError(f"{error}{transposing_hint(table, target)}") from None


def _find_transforms(frame: pd.DataFrame, plan: Preparation) -> dict[str, str]:
    given = dict(plan.transforms)
    found = dict(zip(find_names(list(given), list(frame.columns)), given.values(), strict=True))
    for name, kind in found.items():
        check_transform(frame[name], kind)
    return found


def _test_rows(
    frame: pd.DataFrame, y: pd.Series, response: RawColumn, plan: Preparation, notices: list[str]
) -> NDArray[np.bool_]:
    """Which rows to set aside. They all have a response."""
    known, held = y.notna().to_numpy(), np.zeros(len(y), dtype=bool)
    if plan.test_column is not None:
        name = find_names([plan.test_column], list(frame.columns))[0]
        if name == response.name:
            raise InputError(f"{quoted(name)} is the response, so it cannot mark the test set too.")
        held[known], label = marked_rows(frame[name][known], plan.test_value, notices)
        how = f"those with {quoted(label)} for {quoted(name)}"
    elif plan.test_share:
        classes = y[known].to_numpy() if response.levels else np.zeros(known.sum())
        held[known] = random_rows(classes.astype(np.int64), plan.test_share, plan.test_seed)
        how = f"drawn at random with seed {plan.test_seed}"
    else:
        return held
    if (left := int((known & ~held).sum())) < 2:
        raise InputError(f"The test set leaves {counted(left, 'row')} to fit. Make it smaller.")
    notices.append(
        f"Set aside {counted(int(held.sum()), 'row')} as a test set, {how}. They play no part in "
        "preparing or choosing."
    )
    return held


def _candidates(names: list[str], target: str, plan: Preparation) -> tuple[list[str], set[str]]:
    """The predictors before screening, and those of them that were asked for by name."""
    wanted = set(find_names((*(plan.predictors or ()), *plan.include), names))
    if target in wanted:
        raise InputError(f"{quoted(target)} is the response, so it cannot be a predictor too.")
    marks = () if plan.test_column is None else (plan.test_column,)
    unwanted = {target, *find_names([*plan.exclude, *marks], names)}
    pool = set(names) if plan.predictors is None else wanted
    candidates = [name for name in names if name in pool and name not in unwanted]
    if not candidates:
        raise InputError(
            f"There is no predictor beside {quoted(target)}. "
            + ("Check the separator." if len(names) == 1 else "Choose at least one.")
        )
    return candidates, wanted


def _screen(raw: pd.DataFrame, y: pd.Series, wanted: set[str], notices: list[str]) -> pd.DataFrame:
    flaws = find_flaws(raw, y)
    groups = defaultdict(list)
    for name, flaw in flaws.items():
        groups["Kept as asked, although" if name in wanted else "Left out as", flaw].append(name)
    found = [f"{verb} {flaw}: {listing(names)}." for (verb, flaw), names in groups.items()]
    unwanted = raw.columns.isin(flaws.keys() - wanted)
    if unwanted.all():
        raise InputError(f"No predictor is left. {' '.join(found)} Include one to use it anyway.")
    notices += found
    return raw.loc[:, ~unwanted] if np.any(unwanted) else raw


def _lost_categories(whole: pd.DataFrame, kept: pd.DataFrame) -> list[str]:
    if len(kept) == len(whole):
        return []
    lost = [
        f"{quoted(label)} in {quoted(name)}"
        for name in kept.select_dtypes("category")
        for label in sorted(set(whole[name].dropna().unique()) - set(kept[name].unique()))
    ]
    if not lost:
        return []
    return [
        f"The dropped rows held every case of {first_few(lost[:5], len(lost))}, so the model "
        "knows nothing of such cases."
    ]


def _code(table: Table, plan: Preparation) -> str:
    if not table.origin:
        return ""
    options = "" if table.options == ReadOptions() else f", ddsviz.{table.options!r}"
    return (
        f"import ddsviz\n\ntable = ddsviz.read_table({table.origin!r}{options})\n"
        f"data = ddsviz.prepare(table, ddsviz.{plan!r})"
    )
