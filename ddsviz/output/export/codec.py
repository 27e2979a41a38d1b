"""Results to JSON and back. Only the classes listed here are ever built from a file.

An object is its fields under their own names, with its class under "type". So a field of these
classes may be added, with a default, but not renamed or removed without a new format version.
"""

import dataclasses
import math
import types
import typing
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ddsviz.core.claims import Reason, Status
from ddsviz.core.errors import InputError
from ddsviz.core.results import L0Fit, L0Path, L1Fit, L1Path, LinearModel, PathStep
from ddsviz.data.dataset import Dataset
from ddsviz.data.prepare.recipe import Recipe
from ddsviz.output.export.analysis import Analysis
from ddsviz.output.export.arrays import NumberReader, NumberWriter
from ddsviz.output.export.consistency import check_consistent
from ddsviz.stats.selection.alternatives import Alternatives
from ddsviz.stats.selection.candidates import MethodPaths
from ddsviz.stats.selection.choice import Choice
from ddsviz.stats.selection.frequency import SelectionFrequency
from ddsviz.stats.selection.indispensable import Role, Roles
from ddsviz.stats.selection.questions import FeasibleModel
from ddsviz.stats.selection.results import CrossValidation
from ddsviz.stats.selection.settings import ValidationSettings
from ddsviz.stats.subsets import SubsetFit

# The tags are part of the saved format: a class may be renamed or moved, but its tag stays.
_CLASSES: dict[str, Any] = {
    "Analysis": Analysis, "Dataset": Dataset, "LinearModel": LinearModel, "L0Fit": L0Fit,
    "L1Fit": L1Fit, "PathStep": PathStep, "L0Path": L0Path, "L1Path": L1Path,
    "FeasibleModel": FeasibleModel, "CrossValidation": CrossValidation, "Choice": Choice,
    "Settings": ValidationSettings, "Paths": MethodPaths, "Alternatives": Alternatives,
    "Role": Role, "Roles": Roles, "SubsetFit": SubsetFit,
    "SelectionFrequency": SelectionFrequency,
}  # fmt: skip
_TAGS = {kind: tag for tag, kind in _CLASSES.items()}
_ENUMS: dict[Any, Any] = {Status: Status, Reason | None: Reason}
# The first two come from the one data set. A proof has its own format, and code from a file that
# someone else wrote is nothing to offer for running.
_NOT_STORED = ("dataset", "names", "proof", "code")


def encode(value: Any, numbers: NumberWriter) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"type": "float", "value": str(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, tuple | list):
        return [encode(item, numbers) for item in value]
    if isinstance(value, Mapping):
        return {"type": "map", "items": {str(k): encode(v, numbers) for k, v in value.items()}}
    if isinstance(value, np.ndarray):
        return numbers.array(value)
    if isinstance(value, pd.DataFrame):
        return numbers.table(value)
    if isinstance(value, pd.Series):
        return numbers.table(value.to_frame(name=str(value.name))) | {"type": "column"}
    if isinstance(value, Recipe):
        return {"type": "recipe", "value": value.to_dict()}
    kind = next((kind for kind in type(value).__mro__ if kind in _TAGS), None)
    if kind is None:
        raise InputError(f"A {type(value).__name__} cannot be saved in an analysis.")
    stored = [name for name in _hints(kind) if name not in _NOT_STORED]
    return {"type": _TAGS[kind]} | {name: encode(getattr(value, name), numbers) for name in stored}


def decode(node: Any, numbers: NumberReader, dataset: Dataset | None) -> Any:
    """The inverse of `encode`. A node that makes no sense raises a built-in exception."""
    if isinstance(node, list):
        return tuple(decode(item, numbers, dataset) for item in node)
    if not isinstance(node, dict):
        return node
    match node["type"]:
        case "float":
            return float(node["value"])
        case "map":
            return {key: decode(item, numbers, dataset) for key, item in node["items"].items()}
        case "array":
            return numbers.array(node)
        case "table":
            return numbers.table(node)
        case "column":
            return numbers.table(node).iloc[:, 0]
        case "recipe":
            return Recipe.from_dict(node["value"])

    kind = _CLASSES[node["type"]]
    fields: dict[str, Any] = {}
    for name, hint in _hints(kind).items():
        if name in ("dataset", "names") and dataset is not None:
            fields[name] = dataset if name == "dataset" else dataset.names
        elif name in node and name not in _NOT_STORED:
            value = decode(node[name], numbers, dataset)
            fields[name] = _ENUMS[hint](value) if hint in _ENUMS and value else value
            if not _conforms(fields[name], hint):
                raise ValueError(f"{kind.__name__}.{name} has the wrong type")
    built = kind(**fields)
    check_consistent(built, dataset)
    return built


@cache
def _hints(kind: Any) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}


def _conforms(value: Any, hint: Any) -> bool:
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return any(_conforms(value, part) for part in parts)
    if origin is typing.Literal:
        return isinstance(value, str) and value in parts
    if origin is tuple:
        return isinstance(value, tuple) and all(_conforms(item, parts[0]) for item in value)
    if origin in (dict, Mapping):
        return isinstance(value, dict) and all(_conforms(item, parts[1]) for item in value.values())
    if origin is not None:
        # What is left is NDArray[scalar], whose last argument holds the scalar type.
        scalar = (typing.get_args(parts[-1]) or parts)[-1]
        return isinstance(value, np.ndarray) and value.dtype == scalar
    return isinstance(value, int | float if hint is float else hint)
