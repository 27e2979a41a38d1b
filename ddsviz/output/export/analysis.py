"""Data, settings and results as one thing: what is saved, reported and predicted from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from ddsviz.core.errors import InputError
from ddsviz.core.results import L0Path, L1Path, LinearModel
from ddsviz.data.dataset import Dataset
from ddsviz.data.prepare.actual import own_values, read_response
from ddsviz.data.prepare.recipe import Recipe
from ddsviz.data.read.table import Table
from ddsviz.output.export.predictions import Predictions, make_predictions
from ddsviz.stats.cautions import far_rows, thin_variables
from ddsviz.stats.final import FinalModel, final_model
from ddsviz.stats.selection.alternatives import Alternatives
from ddsviz.stats.selection.choice import Choice
from ddsviz.stats.selection.frequency import SelectionFrequency
from ddsviz.stats.selection.indispensable import Roles
from ddsviz.stats.selection.results import CrossValidation

Setting = bool | int | float | str | tuple[str, ...] | None


@dataclass(frozen=True, eq=False)
class Analysis:
    """A data set and whatever has been worked out from it, to save, report or predict from.

    Parameters
    ----------
    dataset : Dataset
        The data. Every result must have been fitted to its columns.
    model : LinearModel, optional
        The selected model, from which `final` predicts. By default that of `choice`.
    l0_path, l1_path : L0Path and L1Path, optional
        By default those of `cross_validation`.
    cross_validation, choice, alternatives, roles, frequency : optional
        The results of `cross_validate`, its `choose`, `equally_small_models`,
        `indispensable_variables` and `selection_frequency`.
    settings : mapping
        Plain values that the report shows as they are given.

    Examples
    --------
    >>> import ddsviz
    >>> data = ddsviz.load_sample("diabetes")
    >>> analysis = ddsviz.Analysis(data, ddsviz.fit_l0(data.X, data.y, 100.0))
    >>> len(analysis.predict(data.raw.head(3)).values)
    3
    """

    dataset: Dataset
    model: LinearModel | None = None
    l0_path: L0Path | None = field(default=None, kw_only=True)
    l1_path: L1Path | None = field(default=None, kw_only=True)
    cross_validation: CrossValidation | None = field(default=None, kw_only=True)
    choice: Choice | None = field(default=None, kw_only=True)
    alternatives: Alternatives | None = field(default=None, kw_only=True)
    roles: Roles | None = field(default=None, kw_only=True)
    settings: Mapping[str, Setting] = field(default_factory=dict, kw_only=True)
    frequency: SelectionFrequency | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.choice is not None and self.model is None:
            object.__setattr__(self, "model", self.choice.model)
        if (validation := self.cross_validation) is not None:
            if validation.dataset.key != self.dataset.key:
                raise InputError("The cross-validation was run on other data than this data set.")
            object.__setattr__(self, "l0_path", self.l0_path or validation.paths.l0)
            object.__setattr__(self, "l1_path", self.l1_path or validation.paths.l1)
        if self.frequency is not None and self.frequency.dataset.key != self.dataset.key:
            raise InputError("The selection frequencies are for other data than this data set.")
        named = (
            self.model,
            self.l1_path,
            self.l0_path.empty if self.l0_path else None,
            self.choice.model if self.choice else None,
            *(answer.fit for answer in (self.alternatives, self.roles) if answer),
        )
        if any(part is not None and part.names != self.dataset.names for part in named):
            raise InputError("A result was fitted to other columns than this data set's.")

    @property
    def recipe(self) -> Recipe:
        """The way from a raw table to the model's columns."""
        return self.dataset.recipe or Recipe.identity(self.dataset.names)

    @cached_property
    def final(self) -> FinalModel:
        """The model that predicts: for a yes/no response, the logistic refit of `model`."""
        if self.model is None:
            raise InputError("This analysis holds no chosen model, so it cannot predict.")
        validation = self.cross_validation
        weights = None if validation is None else validation.sample_weight
        return final_model(self.dataset, self.model, weights)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the model: separation, and variables that rest on a handful of rows."""
        return (*self.final.notices, *thin_variables(self.dataset, self.final.linear))

    @cached_property
    def fitted(self) -> Predictions:
        """The predictions for the rows that the model was fitted to, which flatter it."""
        data, final = self.dataset, self.final
        columns = data.X.iloc[:, final.linear.support]
        return make_predictions(data, final, columns, own_values(data), ())

    @cached_property
    def tested(self) -> Predictions | None:
        """The predictions for the test set, with their scores. None if there is no test set."""
        return None if self.dataset.test is None else self.predict(self.dataset.test)

    def predict(self, table: Table | pd.DataFrame) -> Predictions:
        """Predict for raw rows, prepared as the data set was.

        Parameters
        ----------
        table : Table or DataFrame
            Columns are matched by name, and only those that the model uses need be there.

        Returns
        -------
        Predictions
            A value for every row, and what was assumed to get them. If the table has the
            response too, they are scored.
        """
        data, final = self.dataset, self.final
        used = [final.linear.names[j] for j in final.linear.support]
        prepared = self.recipe.apply(table, only=used)[used]
        actual, unscored = read_response(table, data.response, self.recipe)
        notices = (
            *self.recipe.review(table, only=used),
            *far_rows(data.X.iloc[:, final.linear.support], prepared),
            *unscored,
        )
        return make_predictions(data, final, prepared, actual, notices)
