"""Which data a page shows: the user's, one of its examples, or those that a link names.

A page hands its examples to `shell.heading`, before it reads any state:

    EXAMPLES = [
        Example("contest", "A contest", "The bounds take seconds to meet.",
                partial(load_sample, "diabetes64"), share=0.05, settings={"live-gap": 10.0}),
    ]
    shell.heading("Live solve", examples=EXAMPLES)

The first is shown until the user chooses data. Each example has a shelf of its own, so neither its
settings nor its jobs touch the user's.
"""

from collections.abc import Sequence

import streamlit as st

from ddsviz.core.errors import InputError
from ddsviz.output.figures.text import markdown, shorten
from ddsviz.ui import links, origins, state
from ddsviz.ui.workspace import Example

__all__ = ["Example", "control", "settle"]
_ICON = ":material/lightbulb:"


def settle(offered: Sequence[Example]) -> Example | None:
    """Show the data that this page is due, and name them in its address."""
    workspace = state.workspace()
    try:
        _follow_link(offered)
    except InputError as error:
        links.abandon(str(error))
    example = workspace.examples.get(workspace.page)
    if example is None and offered and workspace.dataset is None:
        example = offered[0]
    workspace.show(example)
    if example is not None and example in offered:
        links.put("example", example.name)
    elif example is not None or workspace.dataset is not None or workspace.page != "data":
        for name, text in origins.origin(state.dataset()).items():
            links.put(name, text)
    return example


def _follow_link(offered: Sequence[Example]) -> None:
    workspace = state.workspace()
    name, sample, generator, settings = map(links.take, ("example", "sample", "generator", "with"))
    if name is not None:
        named = {example.name: example for example in offered}
        if name not in named:
            choices = f" Choose from {', '.join(named)}." if named else ""
            raise InputError(f"This page has no example “{shorten(name, 40)}”.{choices}")
        workspace.examples[workspace.page] = named[name]
    elif sample is not None or generator is not None:
        asked = {"sample": sample, "generator": generator, "with": settings}
        # After a reload, the address names what the page already shows.
        shown = origins.origin(workspace.shown.dataset) if workspace.shown else {}
        if shown == {name: text for name, text in asked.items() if text is not None}:
            return
        data = origins.load(sample, generator, settings)
        if workspace.dataset is None:
            workspace.use(data)
        elif workspace.dataset.key == data.key:
            workspace.examples.pop(workspace.page, None)
        else:
            shows = "The data that the link names. Yours are kept, with your work on them."
            workspace.examples[workspace.page] = Example(
                data.key, "From a link", shows, lambda: data
            )


def control(offered: Sequence[Example], shown: Example | None) -> None:
    """One control that shows an example, and one that goes back to the user's data."""
    workspace = state.workspace()

    def show(example: Example) -> None:
        workspace.examples[workspace.page] = example

    if any(example != shown for example in offered) and (shown or len(offered) > 1):
        named = {example.name: example for example in offered}
        key = f"{workspace.page}-examples"
        st.menu_button(
            markdown(shown.label) if shown else "Examples", list(named), key=key, icon=_ICON,
            format_func=lambda name: markdown(named[name].label),
            help=markdown(shown.shows) if shown else None,
            on_click=lambda: show(named[st.session_state[key]]),
        )  # fmt: skip
    elif shown:
        st.badge(markdown(shown.label), icon=_ICON, help=markdown(shown.shows))
    elif offered:
        first = offered[0]
        tip = markdown(f"{first.label}. {first.shows}")
        st.button("Show an example", icon=_ICON, help=tip, on_click=show, args=(first,))
    if shown and workspace.dataset is not None:
        st.button(
            "Back to my data", icon=":material/undo:", on_click=workspace.examples.clear,
            help=markdown(shorten(workspace.dataset.name, 60)),
        )  # fmt: skip
