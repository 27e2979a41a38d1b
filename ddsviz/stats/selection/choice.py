"""A model that was picked from a cross-validation."""

import math
from dataclasses import dataclass, field

from ddsviz.core.display import Displayed
from ddsviz.core.results import LinearModel
from ddsviz.stats.selection.candidates import Source
from ddsviz.stats.selection.methods import SQUARED_ERROR


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice(Displayed):
    """A chosen model, and how it was chosen.

    Attributes
    ----------
    model : LinearModel
        The model to use, fitted to all rows.
    source : PathStep, L1Fit or SubsetFit
        The model on the path, which is `model` itself unless that is polished.
    method, rule : str
        As in `CrossValidation.choose`. The rule is "given" for a value that the caller named.
    over : {"size", "delta"}
        What `value` is.
    value : float
        The size or the δ that was chosen.
    error, standard_error : float
        The cross-validated `loss` and its standard error. NaN where there are none.
    sigma : float or None
        The noise level that the "theorem" rule used.
    notices : tuple of str
        Cautions about this choice.
    loss : {"mean squared error", "log-loss"}
        What `error` is: the second for a yes/no response.
    """

    model: LinearModel
    source: Source = field(repr=False)
    method: str
    rule: str
    over: str
    value: float
    error: float = math.nan
    standard_error: float = math.nan
    sigma: float | None = None
    notices: tuple[str, ...] = ()
    loss: str = SQUARED_ERROR
