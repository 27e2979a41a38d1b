"""Exact sparse regression with the Discrete Dantzig Selector."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Names load on first use, so that reading a file or checking a proof does not import the solvers.
_PUBLIC = {
    "ddsviz.errors": ("DdsvizError", "InfeasibleError", "InputError", "SolverError"),
    "ddsviz.core.results": (
        "L0Fit",
        "L0Path",
        "L1Fit",
        "L1Path",
        "LinearModel",
        "PathStep",
        "Progress",
        "Status",
    ),
    "ddsviz.core.problem": ("delta_max",),
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ddsviz' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
