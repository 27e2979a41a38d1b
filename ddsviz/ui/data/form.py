"""Controls whose values belong to one table's columns, and not to the data that they prepare."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from ddsviz.ui import state, widgets

T = TypeVar("T")


@dataclass(frozen=True)
class Form:
    prefix: str

    def ask(self, widget: Callable[..., T], name: str, *args: Any, **options: Any) -> T:
        return state.remember(widget, *args, key=f"{self.prefix}-{name}", per_data=False, **options)

    def select(
        self, name: str, label: str, names: Mapping[T, str], default: T | None = None, **more: Any
    ) -> T:
        key = f"{self.prefix}-{name}"
        return widgets.select(label, names, key, default, per_data=False, **more)

    def set(self, name: str, value: object) -> None:
        """For a callback."""
        state.preset(self.prefix, {name: value}, per_data=False)
