"""The response's actual values, in its own units, to score predictions against."""

import pandas as pd

from ddsviz.core.errors import InputError
from ddsviz.core.types import Floats
from ddsviz.data.dataset import Dataset
from ddsviz.data.labels import counted, listing, match_names, quoted
from ddsviz.data.prepare.alignment import align
from ddsviz.data.prepare.raw_column import RawColumn
from ddsviz.data.prepare.recipe import Recipe
from ddsviz.data.prepare.response import code_response
from ddsviz.data.prepare.transforms import TRANSFORMS
from ddsviz.data.read.table import Table


def own_values(data: Dataset) -> Floats:
    """The fitted rows' response before its transform. Yes and no are 1 and 0."""
    y, kind = data.y.to_numpy(dtype=float), data.response.transform
    return TRANSFORMS[kind].inverse(y) if kind else y


def read_response(
    table: Table | pd.DataFrame, response: RawColumn, recipe: Recipe
) -> tuple[Floats | None, list[str]]:
    """The same for new rows, or None if they have none. A fault costs only the scores."""
    frame = table.frame if isinstance(table, Table) else table
    present = [str(name) for name in frame.columns]
    # Another raw column may have the same name but for its letter case.
    found = match_names([response.name, *(column.name for column in recipe.columns)], present)
    if response.name not in found:
        return None, []
    try:
        aligned, notices = align(table, [response], recipe.options, recipe.file_widths)
    except InputError as error:
        return None, [f"The predictions are not scored. {error}"]
    column = aligned[response.name]
    actual = code_response(response, column) if response.levels else column
    if (gaps := actual.isna()).all() and column.isna().all():
        return None, []
    if gaps.any():
        usable = f"({listing(response.levels)}) " * bool(response.levels)
        left = f"{counted(int(gaps.sum()), 'row')} with no usable {quoted(response.name)} {usable}"
        notices = (*notices, f"The scores leave out {left.strip()}.")
    return actual.to_numpy(dtype=float), list(notices)
