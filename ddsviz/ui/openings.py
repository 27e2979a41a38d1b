"""Saved answers for Home and for each step of the lessons, so that a class waits for nothing.

`python -m ddsviz.ui.lessons` solves them and writes the file again. A test compares the two.
"""

import dataclasses
import json
from collections.abc import Callable
from enum import Enum
from functools import cache, partial, wraps
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from ddsviz.core import results
from ddsviz.ui import server

F = TypeVar("F", bound=Callable[..., Any])
FILE = Path(__file__).with_name("openings.json")
_NOT_SHOWN = {"seconds": 0.0, "check_seconds": 0.0, "nodes": 0, "trace": pd.DataFrame()}
"""Fields of a result that differ from run to run, and what stands in for them."""
_scenes: dict[str, Callable[[], Any]] = {}


def saved_for(*calls: tuple[float, ...]) -> Callable[[F], F]:
    """Mark a function that solves. These calls are saved, and any other waits for the solver."""

    def mark(function: F) -> F:
        _scenes.update({_key(function, call): partial(function, *call) for call in calls})

        @wraps(function)
        def answer(*call: float) -> Any:
            if (saved := _saved().get(_key(function, call))) is not None:
                return decode(saved)
            if server.is_compiling():
                server.wait_for_kernels()
            return function(*call)

        return cast(F, answer)

    return mark


def solve_all() -> dict[str, Any]:
    """What the file should hold, for the pages that have been imported."""
    return {key: encode(solve()) for key, solve in sorted(_scenes.items())}


def _key(function: Callable[..., Any], call: tuple[float, ...]) -> str:
    return f"{function.__module__}.{function.__name__}({', '.join(f'{x:.9g}' for x in call)})"


@cache
def _saved() -> dict[str, Any]:
    try:
        return dict(json.loads(FILE.read_bytes()))
    except (OSError, ValueError):
        return {}


def encode(value: Any) -> Any:
    kind = f"{type(value).__module__}:{type(value).__name__}"
    if isinstance(value, Enum):
        return {"class": kind, "value": value.value}
    if dataclasses.is_dataclass(value):
        hidden = _NOT_SHOWN if type(value).__module__ == results.__name__ else {}
        return {"class": kind} | {
            field.name: None if field.name in hidden else encode(getattr(value, field.name))
            for field in dataclasses.fields(value)
        }
    if isinstance(value, np.ndarray):
        return {"class": "numpy:array", "object": value.tolist(), "dtype": value.dtype.name}
    if isinstance(value, tuple):
        return list(map(encode, value))
    return value.item() if isinstance(value, np.generic) else value


def decode(node: Any) -> Any:
    """The inverse of `encode`. It builds any class named, so it is not for users' files."""
    if isinstance(node, list):
        return tuple(map(decode, node))
    if not isinstance(node, dict):
        return node
    module, name = node["class"].split(":")
    fields = {key: decode(value) for key, value in node.items() if key != "class"}
    fields |= {key: _NOT_SHOWN.get(key) for key, value in fields.items() if value is None}
    return getattr(import_module(module), name)(**fields)
