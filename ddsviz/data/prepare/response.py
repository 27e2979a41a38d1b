"""The response: numbers, perhaps transformed, or yes and no coded as 1 and 0."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ddsviz.core.errors import InputError
from ddsviz.data.labels import counted, label_key, listing, number_label, quoted
from ddsviz.data.prepare.raw_column import UNSEEN, RawColumn
from ddsviz.data.prepare.transforms import TRANSFORMS, suggest_transform
from ddsviz.data.read.frames import is_real

YES = frozenset({"1", "y", "yes", "t", "true", "pos", "positive", "present", "case", "ja", "oui"})
NO = frozenset(
    {"0", "n", "no", "f", "false", "neg", "negative", "absent", "control", "nein", "non"}
)


def labels_of(column: pd.Series) -> list[str]:
    """Its different values as text, in order."""
    values = column.dropna().unique()
    if is_real(column.dtype):
        return [number_label(value) for value in np.sort(values)]
    return sorted(map(str, values), key=lambda label: (label.casefold(), label))


def likely_yes(column: pd.Series) -> str:
    """Of two values: the larger number, the word for yes, or else the rarer label."""
    labels = labels_of(column)
    if is_real(column.dtype):
        return labels[-1]
    first, second = map(label_key, labels)
    for yes, other, label in ((second, first, labels[1]), (first, second, labels[0])):
        if yes in YES and other in NO:
            return label
    counts = column.value_counts()
    return labels[0] if counts[labels[0]] < counts[labels[1]] else labels[1]


def find_label(column: pd.Series, wanted: str) -> str:
    """The column's own spelling of a value."""
    labels = labels_of(column)
    place = RawColumn("", levels=tuple(labels)).codes(pd.Series([wanted]))[0]
    if place == UNSEEN:
        raise InputError(
            f"{quoted(column.name)} has no value {quoted(wanted)}. It has {listing(labels)}."
        )
    return labels[place]


def learn_response(column: pd.Series, transform: str, positive: str | None) -> RawColumn:
    """Text is yes/no. Numbers are only if `positive` names one of them."""
    name = str(column.name)
    if column.count() < 2:
        raise InputError(
            f"The response {quoted(name)} has {counted(column.count(), 'value')}; "
            "a fit needs at least 2."
        )
    if is_real(column.dtype) and positive is None:
        return RawColumn(name, transform=transform)
    labels = labels_of(column)
    if len(labels) != 2:
        held = "numbers" if is_real(column.dtype) else "text"
        raise InputError(
            f"The response {quoted(name)} holds {held} ({listing(labels, 3)}) with "
            f"{counted(len(labels), 'different value')}, but a yes/no response has two, and any "
            "other needs numbers. Choose another response, or read it as numbers."
        )
    if transform:
        raise InputError(f"{quoted(name)} is a yes/no response, so it cannot be transformed.")
    yes = likely_yes(column) if positive is None else find_label(column, positive)
    return replace(RawColumn(name), levels=(next(a for a in labels if a != yes), yes))


def code_response(response: RawColumn, column: pd.Series) -> pd.Series:
    """The numbers that are fitted. NaN for a gap or a third label."""
    if response.levels:
        codes = response.codes(column)
        values = np.where(codes == UNSEEN, np.nan, codes)
    else:
        values = response.transformed(column.to_numpy(dtype=float))
    return pd.Series(values, column.index, name=response.outputs[0])


def describe_response(response: RawColumn, y: pd.Series) -> list[str]:
    """Notices about the coding of the rows that are fitted, or about a better one."""
    name = quoted(response.name)
    if response.levels:
        no, yes = map(quoted, response.levels)
        if y.nunique() < 2:
            raise InputError(
                f"Every row that is left to fit has {yes if y.iloc[0] else no} for {name}, so "
                "there is nothing to tell apart. Keep more rows."
            )
        return [
            f"{name} is a yes/no response: {yes} is coded 1 ({counted(int(y.sum()), 'row')}) "
            f"and {no} is coded 0 ({counted(int((1 - y).sum()), 'row')})."
        ]
    if response.transform:
        return [
            f"The {TRANSFORMS[response.transform].label} of {name} is fitted. Predictions come "
            "back in its own units."
        ]
    if len(y) > 10 and y.nunique() == 2:
        return [
            f"{name} has only two values, but is fitted as a number. For probabilities, say "
            "which value counts as yes."
        ]
    if kind := suggest_transform(y):
        return [f"{name} is skewed, so a few large values will steer the fit. Try {kind} on it."]
    return []
