"""Results as tables, and tables as CSV that a spreadsheet can open safely."""

import csv
import math
import re

import numpy as np
import pandas as pd

from ddsviz.core.results import L0Path, L1Path, LinearModel
from ddsviz.core.types import Floats

# A spreadsheet set to split at semicolons or tabs starts a new cell after them, quotes or not.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")
# A signed number, with its marks and perhaps a percent sign, or a lone dash, runs nothing.
_NUMBER = re.compile(r"[+-](?:[0-9.,]+(?:[eE][+-]?[0-9]+)?%?)?|--")


def to_csv(frame: pd.DataFrame) -> bytes:
    """CSV without the index, in UTF-8 with the mark by which Excel knows it.

    Text that a spreadsheet would run as a formula gets an apostrophe in front. Numbers keep all
    their digits, and a missing value is an empty cell.
    """
    safe = frame.copy(deep=False)
    for j, kind in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(j, frame.iloc[:, j].astype(object).map(_inert))
    header = [_inert(str(name)) for name in frame.columns]
    text = safe.to_csv(index=False, header=header, quoting=csv.QUOTE_MINIMAL, lineterminator="\r\n")
    return text.encode("utf-8-sig", errors="replace")


def _inert(cell: object) -> object:
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell.strip(" ")):
        return cell
    return _FORMULA.sub(r"\1'", cell)


def coefficient_table(model: LinearModel) -> pd.DataFrame:
    """The intercept and the selected variables, in the user's units."""
    return pd.DataFrame(
        {
            "variable": ["(intercept)", *(model.names[j] for j in model.support)],
            "coefficient": [model.intercept, *model.coef[model.support]],
        }
    )


def l0_path_table(path: L0Path) -> pd.DataFrame:
    """One row for each step, with what is proved about it and the variables that ever enter."""
    steps = (path.empty, *path.steps)
    facts = {
        "size": [step.size for step in steps],
        "delta": [step.delta for step in steps],
        "status": [str(step.status) for step in steps],
        "box": [step.box if math.isfinite(step.box) else math.nan for step in steps],
        "(intercept)": [step.intercept for step in steps],
    }
    return _beside(facts, np.array([step.coef for step in steps]), path.empty.names)


def l1_path_table(path: L1Path) -> pd.DataFrame:
    """One row for each breakpoint, with the variables that ever enter."""
    facts = {
        "size": np.count_nonzero(path.coefs, axis=1),
        "delta": path.deltas,
        "(intercept)": path.intercepts,
    }
    return _beside(facts, path.coefs, path.names)


def _beside(facts: dict, coefs: Floats, names: tuple[str, ...]) -> pd.DataFrame:
    used = np.flatnonzero(coefs.any(axis=0))
    taken, labels = {*facts, *names}, []
    for j in used:
        label = names[j]
        # A variable may itself be called "size" or "delta".
        if label in facts:
            while label in taken:
                label += " (coefficient)"
        labels.append(label)
    return pd.concat([pd.DataFrame(facts), pd.DataFrame(coefs[:, used], columns=labels)], axis=1)
