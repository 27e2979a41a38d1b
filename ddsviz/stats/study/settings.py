"""What a study simulates. The settings alone decide its data."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ddsviz.core.checks import check_count, check_number
from ddsviz.core.errors import InputError
from ddsviz.data import generators
from ddsviz.data.dataset import Dataset
from ddsviz.stats.selection.methods import METHODS as NAMES

EXAMPLES = {
    "A": generators.example_a,
    "B": generators.example_b,
    "C": generators.example_c,
    "D": generators.example_d,
}


class Method(NamedTuple):
    """The name that a reader sees, and what is fitted."""

    label: str
    fit: str


METHODS = {
    "L0-DS": Method(NAMES["l0"], "the Discrete Dantzig Selector (the paper's L0-DS)"),
    "L0-DS-Pol": Method(NAMES["l0_polished"], "least squares on the variables of ℓ0 (L0-DS-Pol)"),
    "L1-DS": Method(NAMES["l1"], "the ℓ1 Dantzig selector (L1-DS)"),
    "L1-DS-Pol": Method(NAMES["l1_polished"], "least squares on the variables of ℓ1 (L1-DS-Pol)"),
    "Warm": Method("Reweighted, refitted", "reweighted ℓ1 as ℓ0's search starts from it, refitted"),
    "Warm-Paper": Method(
        "Reweighted ℓ1", "Algorithm 2 on the paper's γ grid, with no refit (Warm)"
    ),
    "Lasso": Method(NAMES["lasso"], "least squares with δ as an ℓ1 penalty"),
    "MCP": Method("MCP", "least squares with the minimax concave penalty, solved locally by skglm"),
    "Best subset": Method(NAMES["best_subset"], "least squares on the best variables of each size"),
}
"""By the identifier that settings, flags and files use."""
SUBSET_COLUMNS = 20
"""Up to here best subset visits all 2^p supports."""
MAX_CELLS = 5_000_000
MAX_REPLICATIONS = 10_000
MAX_GRID = 200


class CustomDesign(NamedTuple):
    """A study's design of Gaussian columns, as `generators.type_synth` draws them.

    Parameters
    ----------
    n, p : int
        The numbers of rows and columns.
    k : int
        The number of true variables, each with a coefficient of 1.
    rho : float
        Columns i and j have correlation `rho^|i−j|`. From 0 to below 1.
    """

    n: int
    p: int
    k: int
    rho: float = 0.0


@dataclass(frozen=True, kw_only=True)
class StudySettings:
    """What a study simulates, and how each method is tuned.

    Parameters
    ----------
    design : {"A", "B", "C", "D"} or CustomDesign
        One of the paper's examples, or a design of your own.
    snr : float
        The signal-to-noise ratio, `Var(Xβ*) / σ²`.
    replications : int
        How many times the noise is drawn.
    methods : tuple of str
        Any of "L0-DS", "L0-DS-Pol", "L1-DS", "L1-DS-Pol", "Warm", "Warm-Paper", "Lasso", "MCP" and
        "Best subset". By default all but "Warm-Paper", "MCP" and, beyond 20 columns, "Best subset".
    grid_size : int
        How many values of δ each method is tuned over, from 1.5·δ̄ down to 0.2·δ̄.
    time_limit : float
        Seconds for one ℓ0 fit. A replication has up to one for each δ.
    seed : int
        For X and for the noise.
    redraw_x : bool
        Draw X afresh in each replication. By default only the noise is, as in the paper.
    extend_grid : bool
        Go on past an end of the grid for as long as a method does best there.
    """

    design: str | CustomDesign = "D"
    snr: float = 10.0
    replications: int = 10
    methods: tuple[str, ...] = ()
    grid_size: int = 30
    time_limit: float = 0.05
    seed: int = 0
    redraw_x: bool = False
    extend_grid: bool = False

    def __post_init__(self) -> None:
        design = _check_design(self.design)
        checked = {
            "design": design,
            "snr": check_number(self.snr, "snr", zero=False),
            "replications": _check_range(self.replications, "replications", 1, MAX_REPLICATIONS),
            "methods": _check_methods(self.methods, design),
            "grid_size": _check_range(self.grid_size, "grid_size", 2, MAX_GRID),
            "time_limit": check_number(self.time_limit, "time_limit", zero=False),
            "seed": check_count(self.seed, "seed"),
            "redraw_x": check_flag(self.redraw_x, "redraw_x"),
            "extend_grid": check_flag(self.extend_grid, "extend_grid"),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def title(self) -> str:
        """The design and its SNR, in a line."""
        if isinstance(self.design, str):
            return f"Example {self.design}, SNR {self.snr:g}"
        n, p, k, rho = self.design
        return f"n = {n}, p = {p}, k = {k}, ρ = {rho:g}, SNR {self.snr:g}"

    def data(self, replication: int) -> Dataset:
        """Draw the data of one replication.

        Parameters
        ----------
        replication : int
            Its index, counted from 0.

        Returns
        -------
        Dataset
            The same data each time.
        """
        seeds = np.random.SeedSequence([self.seed, check_count(replication, "replication")])
        own = int(seeds.generate_state(1, np.uint64)[0])
        seed = own if self.redraw_x else self.seed
        if isinstance(self.design, str):
            base = EXAMPLES[self.design](self.snr, seed)
        else:
            base = generators.type_synth(*self.design, self.snr, seed)
        return generators.redraw_noise(base, own)


def check_flag(value: object, label: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{label} must be True or False; got {value!r}.")
    return bool(value)


def _check_range(value: object, label: str, least: int, most: int) -> int:
    count = check_count(value, label, least)
    if count > most:
        raise InputError(f"{label} must be at most {most:,}; got {count:,}.")
    return count


def _check_design(design: object) -> str | CustomDesign:
    if isinstance(design, str) and design.upper() in EXAMPLES:
        return design.upper()
    if not isinstance(design, CustomDesign):
        raise InputError(f'design must be "A", "B", "C", "D" or a CustomDesign; got {design!r}.')
    n, p = check_count(design.n, "n", least=3), check_count(design.p, "p", least=1)
    if n * p > MAX_CELLS:
        raise InputError(
            f"A study fits each design hundreds of times, so n × p is limited to {MAX_CELLS:,}; "
            f"got {n * p:,}. Choose a smaller n or p."
        )
    if check_number(design.rho, "rho") >= 1:
        raise InputError(f"rho must be below 1; got {design.rho:g}.")
    return CustomDesign(n, p, _check_range(design.k, "k", 1, p), float(design.rho))


def _check_methods(methods: tuple[str, ...], design: str | CustomDesign) -> tuple[str, ...]:
    asked = [methods] if isinstance(methods, str) else list(methods)
    for name in asked:
        if name not in METHODS:
            raise InputError(f"There is no method {name!r}. Choose among {', '.join(METHODS)}.")
    if not asked:
        small = not isinstance(design, str) and design.p <= SUBSET_COLUMNS
        asked = ["L0-DS", "L0-DS-Pol", "L1-DS", "L1-DS-Pol", "Warm", "Lasso"]
        asked += ["Best subset"] if small else []
    return tuple(name for name in METHODS if name in asked)
