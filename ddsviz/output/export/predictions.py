"""Predictions for some rows, with their scores where the response is known."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from ddsviz.core.display import Displayed
from ddsviz.core.types import Floats
from ddsviz.data.dataset import Dataset
from ddsviz.data.labels import unique_names
from ddsviz.data.prepare.actual import own_values
from ddsviz.data.read.table import Table
from ddsviz.stats.final import FinalModel, scores


@dataclass(frozen=True, eq=False)
class Predictions(Displayed):
    """What `Analysis.predict` returns.

    Attributes
    ----------
    values : Series
        One prediction for each row: in the response's own units, or the probability of yes.
    notices : tuple of str
        What had to be assumed about those rows, and which lie far from the fitted ones.
    actual : Series or None
        The rows' own response, if they have it. Yes and no are 1 and 0.
    scores : mapping
        Empty without `actual`. `rows` counts the rows that were scored. For numbers there are
        `rmse`, `mae` and `r2`; for yes/no `log_loss`, `auc` and `accuracy`. `baseline` is the
        `rmse` or `log_loss` of always predicting the fitted rows' mean.
    """

    values: pd.Series
    notices: tuple[str, ...]
    actual: pd.Series | None = field(default=None, repr=False)
    scores: Mapping[str, float] = field(default_factory=dict)

    def beside(self, table: Table, as_written: bool = False) -> pd.DataFrame:
        """Put the predictions beside the rows that they are for.

        Parameters
        ----------
        table : Table
            The table that was predicted for.
        as_written : bool
            Give its columns as the file has them, for writing them out again, and not as they
            were interpreted.

        Returns
        -------
        DataFrame
            The rows' names or numbers in the file, the predictions, and the table's own columns.
        """
        rows = table.frame.index.to_series() if table.row_names is None else table.row_names
        own = table.as_written() if as_written else table.frame
        frame = pd.concat([rows.rename("row"), self.values, own], axis=1)
        if not as_written:
            return frame.set_axis(unique_names(list(frame.columns)), axis="columns")
        # Where names clash, the user's columns keep theirs.
        added = unique_names([*own.columns, *frame.columns[:2]])[-2:]
        return frame.set_axis([*added, *own.columns], axis="columns")


def make_predictions(
    data: Dataset,
    final: FinalModel,
    columns: pd.DataFrame,
    actual: Floats | None,
    notices: tuple[str, ...],
) -> Predictions:
    """`columns` are the model's own, prepared."""
    model, rows = final.linear, columns.index
    linear = model.intercept + columns.to_numpy(dtype=float) @ model.coef[model.support]
    name = f"probability of {data.y.name}" if data.binary else f"predicted {data.response.name}"
    values = pd.Series(final.in_own_units(linear), rows, name=name)
    if actual is None:
        return Predictions(values, notices)
    known = pd.Series(actual, rows, name=data.y.name if data.binary else data.response.name)
    return Predictions(
        values, notices, known, scores(final, actual, linear, own_values(data).mean())
    )
