"""Choosing the rows of a test set, before anything is learnt from the others."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ddsviz.core.errors import InputError
from ddsviz.data.labels import counted, label_key, listing, quoted
from ddsviz.data.prepare.raw_column import RawColumn
from ddsviz.data.prepare.response import NO, YES, find_label, labels_of

_TRAINING = re.compile(r"(?i:(is|in)?[\W_]?train(ing)?([\W_]?set)?)")
_TESTING = re.compile(r"(?i:(is|in)?[\W_]?(test(ing)?|hold[\W_]?out|valid(ation)?)([\W_]?set)?)")


def random_rows(classes: NDArray[np.int64], share: float, seed: int) -> NDArray[np.bool_]:
    """That share of the rows of each class, and at least one row."""
    held, rng = np.zeros(len(classes), dtype=bool), np.random.default_rng(seed)
    order = rng.permutation(len(classes))
    for label in np.unique(classes):
        rows = order[classes[order] == label]
        held[rows[: round(share * len(rows))]] = True
    if not held.any():
        raise InputError(
            f"A share of {share:g} of {counted(len(classes), 'row')} is no row at all. "
            "Choose a larger test set."
        )
    return held


def likely_test_value(column: pd.Series) -> str | None:
    """The value that plainly marks test rows: `test` beside `train`, or F in a column `train`."""
    if column.nunique() != 2:
        return None
    labels, name = labels_of(column), str(column.name)
    for label, other in (labels, labels[::-1]):
        answer = label_key(label), label_key(other)
        if (
            (_TESTING.fullmatch(label) and _TRAINING.fullmatch(other))
            or (_TRAINING.fullmatch(name) and answer[0] in NO and answer[1] in YES)
            or (_TESTING.fullmatch(name) and answer[0] in YES and answer[1] in NO)
        ):
            return label
    return None


def marked_rows(
    column: pd.Series, value: str | None, notices: list[str]
) -> tuple[NDArray[np.bool_], str]:
    """The rows where a column has this value, and its own spelling of the value."""
    label = likely_test_value(column) if value is None else find_label(column, value)
    if label is None:
        raise InputError(
            f"Say which value of {quoted(column.name)} marks the test rows. It has "
            f"{listing(labels_of(column))}."
        )
    if gaps := int(column.isna().sum()):
        notices.append(f"{counted(gaps, 'row')} with no {quoted(column.name)} stayed for fitting.")
    labels = labels_of(column)
    return RawColumn("", levels=tuple(labels)).codes(column) == labels.index(label), label


def splitting_columns(frame: pd.DataFrame) -> list[str]:
    """The columns that seem to say which rows are for training and which for testing."""
    return [
        name
        for name, dtype in frame.dtypes.items()
        if isinstance(dtype, pd.CategoricalDtype) or _TRAINING.fullmatch(name)
        # A column called "test" may as well be the result of one.
        if name.casefold() != "test" and likely_test_value(frame[name])
    ]
