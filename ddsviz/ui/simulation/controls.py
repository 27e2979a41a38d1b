"""The controls that describe a study. They do not depend on the data in hand."""

from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import joblib
import streamlit as st

from ddsviz.stats.study.presets import PRESETS, preset_studies
from ddsviz.stats.study.settings import METHODS, SUBSET_COLUMNS, CustomDesign, StudySettings
from ddsviz.ui import state, widgets

Number = TypeVar("Number", int, float)
OWN = "own"
CHOICES = {name: preset.label for name, preset in PRESETS.items()} | {OWN: "A study of your own"}
DESIGNS = {
    "custom": "Gaussian columns (Type-Synth)",
    "A": "20 equal signals (Example A)",
    "B": "20 unequal signals (Example B)",
    "C": "Correlated columns (Example C)",
    "D": "Two opposed signals (Example D)",
}
DEFAULT = StudySettings()
_remember = partial(state.remember, per_data=False)


@dataclass(frozen=True)
class Place:
    """Where the replications run. A link never holds it."""

    jobs: int | None
    cluster: str | None


def choice_input() -> str:
    """A preset's name, or `OWN`."""
    return widgets.select(
        "Study", CHOICES, "study-choice", per_data=False, link="preset", width=380
    )


def settings_input(choice: str, below: Any) -> tuple[dict[str, Any], Place]:
    """Keywords for `studies`, unchecked, and the place. A design's controls go in `below`."""
    number = partial(_number, choice)
    keywords: dict[str, Any] = {
        "replications": number("Replications", "replications", DEFAULT.replications, 1, width=95)
    }
    if choice == OWN:
        with below:
            keywords |= _design_input()
    with st.popover("More", icon=":material/tune:"):
        with st.container(horizontal=True):
            limit = number("Seconds for each ℓ0 fit", "time_limit", DEFAULT.time_limit, 0.0, 0.05)
            keywords |= {"time_limit": limit, "seed": number("Seed", "seed", DEFAULT.seed, 0)}
            if choice == OWN:
                keywords["grid_size"] = number("Values of δ", "grid_size", DEFAULT.grid_size, 2)
        if choice == OWN:
            keywords |= _methods_input()
        with st.container(horizontal=True):
            cores = joblib.cpu_count()
            jobs = _remember(
                st.number_input, "Local cores", 1, cores, cores, key="study-jobs", width=160
            )
            cluster = _remember(
                st.text_input, "Or a Dask cluster", placeholder="tcp://host:8786",
                key="study-cluster", help="The address of a scheduler whose workers have ddsviz.",
            ).strip()  # fmt: skip
    return keywords, Place(None, cluster) if cluster else Place(jobs, None)


def studies(choice: str, keywords: dict[str, Any]) -> tuple[StudySettings, ...]:
    return (StudySettings(**keywords),) if choice == OWN else preset_studies(choice, **keywords)


def _design_input() -> dict[str, Any]:
    number = partial(_number, OWN, width=95)
    design: str | CustomDesign = widgets.select(
        "Design", DESIGNS, f"study-{OWN}-design", per_data=False, link="design", width=380
    )
    if design == "custom":
        design = CustomDesign(
            number("Rows n", "n", 50, 3),
            number("Columns p", "p", 15, 1),
            number("True size k", "k", 4, 1),
            number("ρ", "rho", 0.5, 0.0, 0.1, help="The correlation of neighbouring columns."),
        )
    ratio = "The variance of the signal divided by that of the noise."
    return {"design": design, "snr": number("SNR", "snr", DEFAULT.snr, 0.0, 1.0, help=ratio)}


def _methods_input() -> dict[str, Any]:
    chosen = _remember(
        st.multiselect, "Methods", list(METHODS), format_func=lambda name: METHODS[name].label,
        key=f"study-{OWN}-methods", link="methods", placeholder="The usual ones",
        help="MCP is fitted by a local solver, not by the paper's MIPGO. Best subset is exact up "
        f"to {SUBSET_COLUMNS} columns; with more, only its smallest models are.",
    )  # fmt: skip
    switches = {
        "redraw_x": "Draw X afresh in each replication",
        "extend_grid": "Extend the grid when the best δ is at its end",
    }
    return {"methods": tuple(chosen)} | {
        name: _remember(st.toggle, label, True, key=f"study-{OWN}-{name}", link=name)
        for name, label in switches.items()
    }


def adopt(settings: StudySettings) -> None:
    """Set the controls to a saved study's settings. Call it from a callback."""
    values = vars(settings) | {"methods": list(settings.methods)}
    if isinstance(settings.design, CustomDesign):
        values |= {"design": "custom", **settings.design._asdict()}
    state.preset(f"study-{OWN}", values, per_data=False)
    state.preset("study", {"choice": OWN}, per_data=False)


def _number(
    choice: str,
    label: str,
    name: str,
    value: Number,
    least: Number,
    step: Number | None = None,
    width: int = 160,
    help: str | None = None,
) -> Number:
    """Each choice keeps its own values, so that looking at another leaves it ready to resume."""
    style = "%g" if isinstance(value, float) else "%d"
    return _remember(
        st.number_input, label, least, None, value, step, style, key=f"study-{choice}-{name}",
        link=name, width=width, help=help,
    )  # fmt: skip
