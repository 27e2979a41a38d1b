"""How a cross-validation was run, and the problem that this poses."""

from dataclasses import dataclass
from typing import Literal

from ddsviz.core.problem import Problem
from ddsviz.core.types import Box, Floats
from ddsviz.data.dataset import Dataset, problem_of


@dataclass(frozen=True, kw_only=True)
class ValidationSettings:
    """The arguments of a cross-validation, with the defaults filled in.

    Attributes
    ----------
    over, methods, seed, box, time_limit, prove_folds, ridge
        As in `cross_validate`.
    max_size : int
        The largest size that was tried for ℓ0, or without ℓ0 for the first method.
    extended : bool
        Whether no largest size was given, so that each method's grew as its errors required.
    folds : int
        How many folds were asked for.
    force_in, force_out : tuple of int
        The forced columns, by position.
    custom : bool
        Whether the caller gave splits, a grid or weights of their own.
    column_groups : tuple of str
        Each column's label, or nothing if sizes count columns.
    """

    over: str
    methods: tuple[str, ...]
    folds: int
    seed: int
    max_size: int
    box: Box
    time_limit: float
    prove_folds: bool
    force_in: tuple[int, ...]
    force_out: tuple[int, ...]
    custom: bool
    extended: bool = False
    ridge: float | Literal["auto"] = 0.0
    column_groups: tuple[str, ...] = ()

    @property
    def smallest_size(self) -> int:
        """The size of the model that holds only what is forced in."""
        return len({self.column_groups[j] if self.column_groups else j for j in self.force_in})


def whole_problem(
    data: Dataset, settings: ValidationSettings, weights: Floats | None, ridge: float
) -> Problem:
    """The problem on all rows."""
    return problem_of(
        data,
        sample_weight=weights,
        force_in=settings.force_in,
        force_out=settings.force_out,
        ridge=ridge,
        column_groups=settings.column_groups or None,
    )
