"""This tab's data and settings, held across pages and reloads.

Streamlit forgets a session on reload, so the browser tab keeps a secret that names its workspace.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from ddsviz.core.problem import Problem
from ddsviz.data.dataset import Dataset, problem_of
from ddsviz.ui import links, server
from ddsviz.ui.workspace import Example, Shelf, Workspace

T = TypeVar("T")

_SCRIPT = Path(__file__).with_name("browser.js").read_text(encoding="utf-8")


def attach(paths: Sequence[str]) -> bool:
    """Find this tab's workspace. False until the browser has answered, which reruns the page.

    `paths` are those of all pages, which share one theme.
    """
    if "workspace" not in st.session_state:
        identify = st.components.v2.component("ddsviz_tab", js=_SCRIPT)
        secret = identify(key="tab", data={"pages": paths}, on_secret_change=lambda: None).secret
        context = get_script_run_ctx()
        if not secret or context is None:
            return False
        st.session_state["workspace"] = server.workspaces.open(str(secret), context.session_id)
        st.rerun()
    return True


def workspace() -> Workspace:
    return st.session_state["workspace"]


def dataset() -> Dataset:
    """The data that the page shows: its example's, or else the user's."""
    return workspace().for_data.dataset


def example() -> Example | None:
    """The example that the page shows, if it shows one."""
    return workspace().for_data.example


def set_dataset(new: Dataset) -> None:
    """Take the user's choice of data. The work on the old data is kept, for when they return."""
    workspace().use(new)


def problem() -> Problem:
    """The standardised form of the data in hand, made once."""
    return cached("problem", lambda: problem_of(dataset()))


def shelf(per_data: bool = True) -> Shelf:
    return workspace().shelf(per_data)


@dataclass(frozen=True)
class Key(Generic[T]):
    """Names a value that outlives page switches and reloads: by default, one for each data set."""

    name: str
    per_data: bool = True

    def get(self) -> T | None:
        return cast("T | None", shelf(self.per_data).values.get(self.name))

    def set(self, value: T | None) -> None:
        shelf(self.per_data).values[self.name] = value


class _SharedDelta(Key[float]):
    def set(self, value: float | None) -> None:
        tab, shown = workspace(), example()
        if tab.page == "paths" and self.get() not in (None, value):
            if shown is None:
                tab.examples.pop("live", None)
            else:
                tab.examples["live"] = shown
        super().set(value)


DELTA: Key[float] = _SharedDelta("delta")
"""The δ of Paths and Live solve. Moving it on Paths takes that page's data to Live solve too."""


def cached(name: str, make: Callable[[], T], settings: object = None, per_data: bool = True) -> T:
    """A quick computation, repeated only when `settings` or, by default, the data change."""
    cache = shelf(per_data).cache
    if name not in cache or cache[name][0] != settings:
        cache[name] = (settings, make())
    return cast(T, cache[name][1])


def remember(
    widget: Callable[..., T],
    *args: Any,
    key: str,
    per_data: bool = True,
    link: str | None = None,
    **options: Any,
) -> T:
    """Draw a widget that keeps its value across pages and reloads: by default, for each data set.

    With `link`, the page's address holds the value under that name.
    """
    saved, name = _widgets(key, per_data), widget_key(key, per_data)
    if name not in st.session_state and key in saved:
        st.session_state[name] = saved[key]
    if link:
        links.follow(link, links.reader(widget, args, options), partial(_set, key, per_data))
    saved[key] = value = widget(*args, key=name, **options)
    if link:
        put_in_link(link, value, per_data)
    return value


def put_in_link(name: str, value: object, per_data: bool = True) -> None:
    """Hold a setting in the page's address, unless it belongs to a user's own data."""
    if not (per_data and workspace().for_data.private):
        links.put(name, value)


def preset(prefix: str, values: Mapping[str, object], per_data: bool = True) -> None:
    """Set remembered widgets from a callback. Each one's key is `prefix-name`."""
    for name, value in values.items():
        _set(f"{prefix}-{name}", per_data, value)


def widget_key(key: str, per_data: bool = True) -> str:
    """Where a remembered widget lives in `st.session_state`, for callbacks that set it."""
    return f"{key}-{workspace().for_data.number}" if per_data or _in_example(key) else key


def _set(key: str, per_data: bool, value: object) -> None:
    _widgets(key, per_data)[key] = st.session_state[widget_key(key, per_data)] = value


def _widgets(key: str, per_data: bool) -> dict[str, object]:
    return shelf(per_data or _in_example(key)).widgets


def _in_example(key: str) -> bool:
    """What an example sets stays with it, even a setting that is otherwise the whole tab's."""
    shown = workspace().shown
    return bool(shown and shown.example and key in shown.example.settings)
