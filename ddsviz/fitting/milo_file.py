"""A formulation as an LP or MPS file, for any solver."""

import math
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from ddsviz.core.checks import check_number
from ddsviz.core.clock import Clock
from ddsviz.core.errors import InputError
from ddsviz.core.options import Options, options_from, problem_from
from ddsviz.core.problem import Problem
from ddsviz.core.scaled import rescale
from ddsviz.core.types import Box, Columns, Data
from ddsviz.fitting.warm_start import apply_warm_start
from ddsviz.solvers.boxes import box_around
from ddsviz.solvers.milo.files import lp_text, mps_text
from ddsviz.solvers.milo.formulations import build_model
from ddsviz.solvers.milo.parameters import Parameters
from ddsviz.solvers.milo.shape import choose_shape
from ddsviz.solvers.monitor import Monitor
from ddsviz.solvers.warmup import compile_kernels

FORMATS = {".lp": lp_text, ".mps": mps_text}
PREPARATION_SECONDS = 60.0
"""The time that the warm start and the bounding LPs share."""


def export_milo(
    X: Data,
    y: Data,
    delta: float,
    path: str | PathLike[str],
    *,
    formulation: str = "big_m",
    box: Box = "auto",
    bounds: str | None = None,
    tau: float = 1.5,
    warm_start: Data = "reweighted",
    fit_intercept: bool = True,
    standardize: bool = True,
    sample_weight: Data = None,
    force_in: Columns = (),
    force_out: Columns = (),
    ridge: float = 0.0,
) -> None:
    """Write the ℓ0 problem as the mixed integer model that `fit_l0` gives a general solver.

    The file's opening comments state its assumptions, and how to turn its variables into
    coefficients in your own units.

    Parameters
    ----------
    X, y : array-like
        The predictors and the response, as in `fit_l0`.
    delta : float
        δ, the largest residual correlation allowed, on the standardised problem.
    path : str or path-like
        The file to write. Its suffix, .lp or .mps, sets the format.
    formulation, box, bounds, tau
        The model to write: see `fit_l0`.
    warm_start : str, LinearModel, array-like or None
        As in `fit_l0`, but it only sets the automatic box and the bounds.
    fit_intercept, standardize, sample_weight, force_in, force_out, ridge
        How the data are prepared: see `fit_l0`.
    """
    if not isinstance(path, str | PathLike) or Path(path).suffix.lower() not in FORMATS:
        raise InputError(f"path must be a file name that ends in .lp or .mps; got {path!r}.")
    text = milo_text(
        problem_from(locals()), delta, Path(path).suffix.lower(), options_from(locals())
    )
    with open(path, "w", encoding="ascii", newline="\n") as file:
        file.writelines(text)


def milo_text(problem: Problem, delta: float, suffix: str, options: Options) -> Iterator[str]:
    """The file's text in pieces. Everything that can be refused is refused before the first."""
    delta, shape = check_number(delta, "delta"), choose_shape(problem, options.formulation)
    if len(problem.allowed) == 0:
        raise InputError("Every column is constant or forced out, so there is no model to write.")
    compile_kernels()
    monitor = Monitor(problem, delta, Clock(PREPARATION_SECONDS))
    apply_warm_start(monitor, options, thorough=True)
    if options.bounds == "warm_start" and monitor.best is None:
        raise InputError('bounds="warm_start" needs a warm_start that is feasible at this δ.')
    parameters = Parameters(monitor, shape, options.bounds, options.tau)
    box = parameters.choose_box(options.box)
    limits = parameters.limits(box_around(problem, monitor.incumbent) if box == "auto" else box)
    monitor.assume(limits.box, limits.assumptions)
    scaled = rescale(problem, delta)
    model = build_model(scaled, shape, limits, Clock(math.inf))
    assert model is not None

    factors = (scaled.unit / problem.x_scale).tolist()
    comments = [
        f"Discrete Dantzig Selector at delta = {delta!r}: {shape.kind}, {shape.variant}.",
        *(f"Assuming {assumption}." for assumption in monitor.assumptions),
        "z<j> is 1 if column j is in the model. Check a solver's model again: big-M can leak.",
        "Coefficients in the data's units:",
        *(f"  {problem.names[j][:60]!a:.150} = b{j + 1} * {factors[j]!r}" for j in problem.allowed),
    ]
    return FORMATS[suffix](model, comments)
