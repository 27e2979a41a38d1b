"""What a study has found so far, and its summary."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields

import numpy as np
import pandas as pd

from ddsviz.stats.study.settings import METHODS, StudySettings

METRICS = {
    "estimation_error": "Estimation error",
    "selection_error": "Selection error",
    "prediction_error": "Prediction error",
    "nonzeros": "Nonzeros",
}
MCP_IS_LOCAL = (
    "MCP is tuned over its penalty and its concavity, and fitted by a local solver (skglm), not by "
    "the paper's global MIPGO."
)


@dataclass(frozen=True, kw_only=True)
class Score:
    """One method on one replication, at the δ that gave it the least estimation error.

    Attributes
    ----------
    method : str
        Its name, as in `StudySettings`.
    delta : float or None
        That δ, which for the Lasso and MCP is the penalty. None for best subset, tuned by size.
    proved : bool or None
        Whether the ℓ0 fit was proved optimal, in a box or not. None for other methods.
    estimation_error, prediction_error : float
        `|β̂ − β*|₂²`, and `|X(β̂ − β*)|₂² / |Xβ*|₂²`.
    selection_error, nonzeros : int
        The number of variables wrongly in or out, and the number in.
    on_edge : bool or None
        Whether the least error is at an end of the grid, so that a wider one might lower it. None
        in a replication saved in format 1.
    concavity : float or None
        MCP's second parameter, tuned along with δ. None for other methods.
    exact : bool or None
        Whether best subset tried every support of this size. None for other methods, and in a
        replication saved in format 1, where it always did.
    """

    method: str
    delta: float | None
    proved: bool | None
    estimation_error: float
    selection_error: int
    prediction_error: float
    nonzeros: int
    on_edge: bool | None = None
    concavity: float | None = None
    exact: bool | None = None


_COLUMNS = ["replication", *(one.name for one in fields(Score))]


@dataclass(frozen=True, kw_only=True)
class Replication:
    """One draw of the data, and each method's result on it.

    Attributes
    ----------
    index : int
        Which replication it is, counted from 0.
    reference_delta : float
        δ̄, the smallest δ at which β* is feasible.
    true_size : int
        The number of variables in β*.
    scores : tuple of Score
        One for each method.
    fits, proved, proved_in_box : int
        The ℓ0 models along the grid, those of them proved optimal, and those of these whose
        proof assumes a box.
    seconds : float
        The time taken.
    """

    index: int
    reference_delta: float
    true_size: int
    scores: tuple[Score, ...]
    fits: int
    proved: int
    proved_in_box: int
    seconds: float


@dataclass(frozen=True)
class Study:
    """A simulation study, finished or not. Print it for the table and its caveats.

    Attributes
    ----------
    settings : StudySettings
        What it simulates.
    replications : tuple of Replication
        Those that have finished, in order of their index.
    """

    settings: StudySettings
    replications: tuple[Replication, ...] = field(default=(), repr=False)

    @property
    def missing(self) -> list[int]:
        """The replications still to run."""
        done = {replication.index for replication in self.replications}
        return [index for index in range(self.settings.replications) if index not in done]

    @property
    def proved_share(self) -> float:
        """The share of the ℓ0 fits that were proved optimal, in a box or not. NaN with no fit."""
        fits = sum(replication.fits for replication in self.replications)
        proved = sum(replication.proved for replication in self.replications)
        return proved / fits if fits else math.nan

    @property
    def caveats(self) -> tuple[str, ...]:
        """What a reader of the results must know."""
        return caveats([self])

    def scores(self) -> pd.DataFrame:
        """Tabulate every `Score`.

        Returns
        -------
        DataFrame
            A row for each replication and method.
        """
        rows = [
            {"replication": replication.index, **asdict(score)}
            for replication in self.replications
            for score in replication.scores
        ]
        return pd.DataFrame(rows, columns=_COLUMNS)

    def summary(self) -> pd.DataFrame:
        """Take the median over the replications, and its standard error.

        As in the paper, the standard error is the mean absolute deviation from the median, over
        the root of the number of replications. One replication has none.

        Returns
        -------
        DataFrame
            A row for each method and metric.
        """
        rows = []
        for method, scores in self.scores().groupby("method", sort=False):
            for metric in METRICS:
                values = scores[metric].to_numpy(dtype=float)
                median = float(np.median(values))
                spread = np.abs(values - median).mean() if len(values) > 1 else math.nan
                rows.append((method, metric, median, spread / math.sqrt(len(values))))
        return pd.DataFrame(rows, columns=["method", "metric", "median", "standard_error"])

    def table(self) -> pd.DataFrame:
        """Lay out the summary for reading.

        Returns
        -------
        DataFrame
            Text, `median (standard error)`, with a row for each method.
        """
        table = pd.DataFrame(index=list(self.settings.methods), columns=list(METRICS.values()))
        for method, metric, median, error in self.summary().itertuples(index=False):
            spread = "" if math.isnan(error) else f" ({_figure(error, 2)})"
            table.loc[method, METRICS[metric]] = _figure(median, 3) + spread
        return table

    def __str__(self) -> str:
        return report([self])


def report(studies: Sequence[Study]) -> str:
    """Each study's table, and then what a reader must know of them all."""
    notes = caveats(studies) if any(study.replications for study in studies) else ()
    return "\n".join(["\n\n".join(map(_titled_table, studies)), *notes])


def _titled_table(study: Study) -> str:
    title = study.settings.title
    done = f"{len(study.replications)} of {study.settings.replications} replications"
    if not study.replications:
        return f"{title}: {done}."
    table = study.table().rename(index=_both_names).to_string()
    return f"{title}: medians (standard errors) over {done}.\n{table}"


def pooled_scores(studies: Sequence[Study]) -> pd.DataFrame:
    """Every study's scores, after a column with its title."""
    rows = [
        {"design": study.settings.title, **row}
        for study in studies
        for row in study.scores().to_dict("records")
    ]
    return pd.DataFrame(rows, columns=["design", *_COLUMNS])


def caveats(studies: Sequence[Study]) -> tuple[str, ...]:
    """For studies that differ only in their design and SNR, as those of a preset do."""
    settings, scores = studies[0].settings, pooled_scores(studies)
    replications = [one for study in studies for one in study.replications]
    notes = (
        "Each method's δ is tuned with knowledge of β*, to its least estimation error, so real "
        "use will do worse.",
        _proofs(replications, scores["proved"].dropna(), settings.time_limit),
        MCP_IS_LOCAL if "MCP" in settings.methods else "",
        _subset_claim(scores.loc[scores["method"] == "Best subset", "exact"]),
        _edges(scores.dropna(subset="on_edge"), settings.extend_grid),
        "" if settings.redraw_x else "X is drawn once, so standard errors cover only the noise.",
    )
    return tuple(filter(None, notes))


def _proofs(replications: Sequence[Replication], scored: pd.Series, time_limit: float) -> str:
    fits = sum(replication.fits for replication in replications)
    if not fits:
        return ""
    proved = sum(replication.proved for replication in replications)
    boxed = sum(replication.proved_in_box for replication in replications)
    return (
        f"{proved:,} of the {fits:,} ℓ0 fits ({proved / fits:.0%}) were proved optimal within "
        f"{time_limit:g} s each, and {int(scored.sum()):,} of the {len(scored):,} that were scored."
        + (f" Of the {proved:,} proofs, {boxed:,} assume a box." if boxed else "")
        + (" The other fits are the best models found." if proved < fits else "")
    )


def _subset_claim(exact: pd.Series) -> str:
    if unproved := int(exact.eq(False).sum()):
        return (
            f"Best subset is heuristic: {unproved:,} of its {len(exact):,} scored models come from "
            "a stepwise search with swaps, and are not proved to be the best of their size."
        )
    return "Best subset's scored models are exact: every subset was tried." if len(exact) else ""


def _edges(scores: pd.DataFrame, extended: bool) -> str:
    counts = ", ".join(
        f"{METHODS[str(method)].label} in {int(edges.sum()):,} of {len(edges):,}"
        for method, edges in scores.groupby("method", sort=False)["on_edge"]
        if edges.any()
    )
    if extended:
        return counts and f"Best at an end of even the extended grid: {counts}."
    return counts and f"Best at an end of the grid, which extending it may improve on: {counts}."


def _both_names(method: str) -> str:
    label = METHODS[method].label
    return label if label == method else f"{label} ({method})"


def _figure(value: float, digits: int) -> str:
    return f"{value:.0f}" if value >= 10**digits - 0.5 else f"{value:.{digits}g}"
