"""The settings in a page's address: read when a link is followed, and kept up to date after.

A page marks a setting with `link="name"` in `state.remember` or `widgets.select`. The frame adds
the sample, generator or example. With a user's own data, the address holds nothing about them,
and none of the settings that are kept for each data set.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from ddsviz.core.errors import InputError
from ddsviz.output.figures.text import markdown, shorten

_ADDRESS = "address"
_SWITCH = {"1": True, "0": False}


@dataclass
class _Address:
    """`asked` holds the followed link's settings until their controls are drawn.

    `written` is each page's last address, and `owned` the names that are written here.
    """

    page: str
    asked: dict[str, str]
    written: dict[str, dict[str, str]] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)
    owned: set[str] = field(default_factory=set)
    complaints: list[str] = field(default_factory=list)


def begin(page: str) -> None:
    """Start a run of a page. The address that it opens on is a link, unless the app wrote it."""
    address, asked, context = _address(), st.query_params.to_dict(), get_script_run_ctx()
    if address.page != page:
        if asked in address.written.values():
            st.query_params.clear()
            asked = {}
        st.session_state[_ADDRESS] = _Address(page, asked, address.written)
    elif context and context.is_history_navigation:
        address.asked = asked
    _address().settings = {}


def _address() -> _Address:
    return st.session_state.setdefault(_ADDRESS, _Address("", {}))


def take(name: str) -> str | None:
    """What the followed link says of `name`. It is given once."""
    _address().owned.add(name)
    return _address().asked.pop(name, None)


def follow(name: str, read: Callable[[str], Any], use: Callable[[Any], None]) -> None:
    """If the followed link sets `name`, use its value, or say why `read` refuses it."""
    if (text := take(name)) is not None:
        try:
            use(read(text))
        except InputError as error:
            complain(f"The link's “{name}={shorten(text, 40)}” was left out. {error}")


def complain(message: str) -> None:
    _address().complaints.append(message)


def abandon(reason: str) -> None:
    """Leave out the rest of the link, whose settings were meant for data that cannot be shown."""
    complain(f"The link was not followed. {reason}")
    for name in list(_address().asked):
        take(name)


def put(name: str, value: object) -> None:
    """Hold a setting in the address, for as long as each run of the page does so."""
    _address().owned.add(name)
    _address().settings[name] = spell(value)
    # A fragment runs without the frame, which otherwise writes the address once, at the end.
    if (context := get_script_run_ctx()) and context.fragment_ids_this_run:
        write()


def write() -> None:
    address, present = _address(), st.query_params.to_dict()
    others = {name: text for name, text in present.items() if name not in address.owned}
    if (wanted := others | address.settings) != present:
        st.query_params.from_dict(wanted)
    address.written[address.page] = wanted


def show_complaints() -> None:
    if complaints := _address().complaints:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning("\n\n".join(map(markdown, complaints)), icon=":material/link_off:")
            st.button("Dismiss", on_click=complaints.clear)


def spell(value: object) -> str:
    """A value as a link holds it. Numbers keep every digit, since a step of a path may need it."""
    if isinstance(value, list | tuple):
        return ",".join(map(spell, value))
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return "" if value is None else str(getattr(value, "__name__", value))


def reader(
    widget: Callable[..., Any], args: tuple[Any, ...], options: Mapping[str, Any]
) -> Callable[[str], Any]:
    """A function from a link's text to a value that this widget, so called, can hold."""
    call = inspect.signature(widget).bind(*args, **options)
    call.apply_defaults()
    given = call.arguments
    if "options" in given:
        choices = {spell(option): option for option in given["options"]}
        if widget.__name__ == "multiselect" or given.get("selection_mode") == "multi":
            return partial(_several, choices, given.get("max_selections"))
        return partial(_one, choices)
    if "min_value" in given:
        numbers = [given[name] for name in ("min_value", "max_value", "value", "step")]
        whole = any(isinstance(one, int) for one in numbers)
        read = partial(number, least=numbers[0], most=numbers[1], whole=whole)
        optional = widget.__name__ == "number_input" and given["value"] is None
        return lambda text: None if optional and not text else read(text)
    return partial(_one, _SWITCH) if isinstance(given["value"], bool) else str


def number(
    text: str, least: float | None = None, most: float | None = None, whole: bool = False
) -> float:
    """Read a finite number within these limits."""
    # A browser holds whole numbers exactly only up to 2^53.
    limit = 2**53 - 1 if whole else math.inf
    try:
        value = int(text) if whole else float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < limit:
        raise InputError(f"It must be a {'whole ' * whole}number of ordinary size.")
    if least is not None and value < least:
        raise InputError(f"It must be at least {least:g}.")
    if most is not None and value > most:
        raise InputError(f"It must be at most {most:g}.")
    return value


def _one(choices: Mapping[str, Any], text: str) -> Any:
    if text not in choices:
        raise InputError(f"Choose from {shorten(', '.join(choices), 200)}.")
    return choices[text]


def _several(choices: Mapping[str, Any], most: int | None, text: str) -> list[Any]:
    chosen = [_one(choices, part) for part in dict.fromkeys(text.split(",")) if part]
    if most is not None and len(chosen) > most:
        raise InputError(f"Choose at most {most}.")
    return chosen
