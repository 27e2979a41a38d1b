"""The controls of the paper's generators."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import streamlit as st

from ddsviz.core.errors import InputError
from ddsviz.data import generators
from ddsviz.data.dataset import Dataset
from ddsviz.ui import origins, state, widgets

GENERATORS: dict[Callable[..., Dataset], str] = {
    generators.type_synth: "Correlated Gaussian columns (Type-Synth)",
    generators.example_1: "Where ℓ1 fails (Example 1)",
    generators.example_1_prime: "Two correlated variables (Example 1′)",
    generators.example_a: "Independent columns (Example A)",
    generators.example_b: "Coefficients of many sizes (Example B)",
    generators.example_c: "Strongly correlated columns (Example C)",
    generators.example_d: "Two correlated variables among 300 (Example D)",
    generators.type_1: "100 × 1,000, independent columns (Type-1)",
    generators.type_2: "300 × 1,000, correlated columns (Type-2)",
    generators.type_3: "600 × 2,000, correlated columns (Type-3)",
    generators.type_5: "1,000 × 3,000, independent columns (Type-5)",
}
_CONTROLS: dict[str, dict[str, Any]] = {
    "n": {"label": "Rows n", "min_value": 2, "step": 10},
    "p": {"label": "Columns p", "min_value": 1, "step": 10},
    "k": {"label": "True variables", "min_value": 1},
    "rho": {"label": "Correlation ρ", "min_value": -0.99, "max_value": 0.99, "step": 0.05},
    "tau": {
        "label": "τ",
        "min_value": 0.0,
        "step": 0.01,
        "format": "%g",
        "placeholder": "1 / 2p",
        "help": "The small entries of x1. ℓ1 fails when τ is below 2 / (n − 1).",
    },
    "snr": {
        "label": "SNR",
        "min_value": 0.0,
        "step": 1.0,
        "format": "%g",
        "placeholder": "no noise",
        "help": "The variance of the signal divided by that of the noise.",
    },
    "seed": {"label": "Seed", "min_value": 0},
}


def generator_input() -> tuple[Callable[..., Dataset], dict[str, Any]]:
    """The chosen generator, and a value for each of its parameters."""
    generate = widgets.select("Design", GENERATORS, "data-design", per_data=False)
    arguments = {}
    with st.container(horizontal=True):
        for name, parameter in inspect.signature(generate).parameters.items():
            value = state.remember(
                st.number_input,
                value=None if parameter.default == math.inf else parameter.default,
                key=f"data-{generate.__name__}-{name}",
                per_data=False,
                width=150,
                **_CONTROLS[name],
            )
            arguments[name] = parameter.default if value is None else value
    return generate, arguments


def preset_generator(name: str, settings: str) -> bool:
    """Set the controls as a link spells a generator's call. False if they cannot hold it."""
    if (generate := origins.GENERATORS.get(name)) not in GENERATORS:
        return False
    try:
        arguments = origins.arguments(name, settings)
    except InputError:
        return False
    usual = origins.arguments(name, "")
    values = {
        part: None if value == usual[part] == math.inf else value
        for part, value in arguments.items()
    }
    for part, value in values.items():
        least, most = _CONTROLS[part]["min_value"], _CONTROLS[part].get("max_value", 2**53 - 1)
        if value is not None and not least <= value <= most:
            return False
    state.preset("data", {"design": generate}, per_data=False)
    state.preset(f"data-{name}", values, per_data=False)
    return True
