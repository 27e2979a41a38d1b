"""The models that were chosen in resamples, and how often each variable is in them."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ddsviz.core.display import Displayed
from ddsviz.core.types import Floats, Indices
from ddsviz.data.dataset import Dataset
from ddsviz.data.labels import counted
from ddsviz.stats.selection.choice import Choice
from ddsviz.stats.selection.methods import METHODS

SPREAD = (5, 50, 95)
"""The percentiles of a coefficient that are reported."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SelectionFrequency(Displayed):
    """The models that were chosen in the resamples: what `selection_frequency` returns.

    Attributes
    ----------
    dataset : Dataset
        The data.
    coefs : ndarray of shape (finished, p)
        A row for each resample, in the data's own units, with zeros for what was not chosen.
        For a yes/no response they are log-odds.
    sizes : ndarray of int
        The size of each resample's model.
    method, size, rule, ridge, resamples, seed, time_limit
        As in `selection_frequency`.
    column_groups : tuple of str
        Each column's label, or nothing if sizes count columns.
    notices : tuple of str
        What was left unfinished or unproved.
    """

    dataset: Dataset = field(repr=False)
    coefs: Floats = field(repr=False)
    sizes: Indices = field(repr=False)
    method: str
    size: int | None
    rule: str
    ridge: float | Literal["auto"]
    resamples: int
    seed: int
    time_limit: float
    column_groups: tuple[str, ...] = field(default=(), repr=False)
    notices: tuple[str, ...] = ()

    @property
    def finished(self) -> int:
        """How many resamples have a model: fewer than asked for after a stop."""
        return len(self.coefs)

    @property
    def shares(self) -> pd.Series:
        """The share of the resamples that chose each variable or group, the highest first."""
        labels = pd.Index(self.column_groups or self.dataset.names, name="variable")
        chosen = pd.DataFrame(self.coefs.T != 0, labels).groupby(level=0, sort=False).any()
        shares = chosen.sum(axis=1) / max(self.finished, 1)
        return shares.rename("share").sort_values(ascending=False, kind="stable")

    @property
    def claim(self) -> str:
        """What was done, in a sentence."""
        done = f"{METHODS[self.method]} chose again in {counted(self.finished, 'resample')}"
        if self.size is not None:
            return f"{done} of the rows, with the size held at {self.size}."
        how = f"{done} of the rows, each with its own cross-validation"
        if not self.finished:
            return f"{how}."
        return f"{how}, which gave {self.sizes.min()} to {counted(self.sizes.max(), 'variable')}."

    def table(self) -> pd.DataFrame:
        """Tabulate the columns that were ever chosen, the most often chosen first.

        Returns
        -------
        DataFrame
            Each one's `share`, and the 5th percentile, the median and the 95th percentile of its
            coefficient in the resamples that chose it. These are not confidence limits. With
            groups, `variable` and `share` are the group's, and `column` names the column.
        """
        used = np.flatnonzero(self.coefs.any(axis=0))
        names = np.array(self.dataset.names, dtype=object)[used]
        labels = np.array(self.column_groups, dtype=object)[used] if self.column_groups else names
        spread = [np.percentile(c[c != 0], SPREAD) for c in self.coefs[:, used].T]
        table = pd.DataFrame(np.reshape(spread, (-1, 3)), columns=["low", "median", "high"])
        shares = self.shares
        table.insert(0, "share", shares[labels].to_numpy())
        if self.column_groups:
            table.insert(0, "column", names)
        table.insert(0, "variable", labels)
        order = np.argsort(shares.index.get_indexer(labels), kind="stable")
        return table.iloc[order].reset_index(drop=True)

    def plot(self, choice: Choice | None = None) -> "go.Figure":
        """Draw each variable's share, beside the spread of its coefficient.

        Parameters
        ----------
        choice : Choice, optional
            A model whose variables are brought forward.

        Returns
        -------
        plotly.graph_objects.Figure
            A row for each variable, the most often chosen first.
        """
        from ddsviz.output.notebook import plot_frequency

        return plot_frequency(self, choice)
