"""The Data page: choose the data that every other page uses."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from ddsviz.core.errors import InputError
from ddsviz.data.dataset import Dataset
from ddsviz.data.prepare.preparation import prepare
from ddsviz.data.prepare.suspicions import CODE_ADVICE
from ddsviz.data.read.reader import read_table
from ddsviz.data.read.table import Table
from ddsviz.data.samples import SAMPLES, prepare_sample, sample_path
from ddsviz.output.figures.text import markdown
from ddsviz.ui import origins, shell, state
from ddsviz.ui.data.columns import preparation_input
from ddsviz.ui.data.generating import generator_input, preset_generator
from ddsviz.ui.data.preview import describe, show_dataset, show_table
from ddsviz.ui.data.reading import read_pasted, read_upload
from ddsviz.ui.widgets import select, show_notices

SOURCES = ("Sample", "Generate", "Upload", "Paste")
OPENED = "Opened"
"""One more source, for data that came from a saved analysis or a link."""


@dataclass(frozen=True)
class Offer:
    """What a source's controls say. `make` is None while they give no data."""

    source: str = ""
    choice: object = None
    make: Callable[[], Dataset] | None = None
    table: Table | None = None
    error: str = ""


@dataclass
class Memory:
    """From the page's last run: the `data` in hand, the `choice` behind them and the offer `seen`.

    `opened` are the last data that no controls here can give.
    """

    data: Dataset | None = None
    choice: object = None
    seen: Offer = field(default_factory=Offer)
    opened: Dataset | None = None


def render() -> None:
    linked = shell.heading("Data")
    memory = state.cached("data-memory", Memory, per_data=False)
    data = state.dataset()
    controls, view = st.columns([5, 7], gap="large")
    with controls:
        offer = Offer(OPENED, data, lambda: data) if linked else _controls(data, memory)
        on_view = bool(linked or (offer.make and offer.choice == memory.choice))
        in_use = on_view and data is state.workspace().dataset
        if on_view:
            _describe(data, offer)
        if in_use:
            with st.container(horizontal=True):
                shell.link("paths", "See the paths")
                shell.link("choose")
    with view:
        if offer.error:
            st.error(markdown(offer.error), icon=":material/error:")
        if not in_use:
            _invite(offer, memory)
        if on_view:
            show_dataset(data, offer.table)
        elif offer.table is not None:
            show_table(offer.table)


def _controls(data: Dataset, memory: Memory) -> Offer:
    """Only a changed control chooses data. Opening the page or a source never does."""
    if arrived := data is not memory.data:
        _turn_to(data, memory)
    source = state.remember(
        st.segmented_control, "Source", [*SOURCES, *[OPENED] * bool(memory.opened)],
        default=SOURCES[0], required=True, label_visibility="collapsed", width="stretch",
        key="data-source", per_data=False,
    )  # fmt: skip
    offer, before = Offer(source), memory.seen
    try:
        offer = _offer(source, memory)
        if arrived and offer.make and offer.make().key == data.key:
            memory.choice = offer.choice
        elif offer.make and before.source == source and before.choice != offer.choice:
            _use(offer, memory)
    except InputError as error:
        offer = Offer(source, table=offer.table, error=str(error))
    memory.data, memory.seen = data, offer
    return offer


def _turn_to(data: Dataset, memory: Memory) -> None:
    """Show data that were chosen elsewhere with their own controls, or else with none."""
    link = origins.origin(data)
    if link.keys() == {"sample"} and link["sample"] in SAMPLES:
        state.preset("data", {"source": "Sample", "sample": link["sample"]}, per_data=False)
    elif "generator" in link and preset_generator(link["generator"], link["with"]):
        state.preset("data", {"source": "Generate"}, per_data=False)
    else:
        state.preset("data", {"source": OPENED}, per_data=False)
        memory.opened = data
    memory.choice, memory.seen = None, Offer()


def _offer(source: str, memory: Memory) -> Offer:
    if source == OPENED and (opened := memory.opened):
        return Offer(source, opened, lambda: opened)
    if source == "Generate":
        generate, arguments = generator_input()
        return Offer(source, (generate, arguments), partial(generate, **arguments))
    if source == "Sample":
        titles = {name: sample.title for name, sample in SAMPLES.items()}
        name = select("Sample", titles, "data-sample", per_data=False)
        rows = state.cached(f"data-{name}", lambda: read_table(sample_path(name)), per_data=False)
        plan = preparation_input(rows, SAMPLES[name].target)
        return Offer(source, (name, plan), partial(prepare_sample, name, rows, plan), rows)
    pasted = source == "Paste"
    table = read_pasted("data-paste") if pasted else read_upload("data-upload", per_data=False)
    if table is None:
        return Offer(source)
    plan = preparation_input(table)
    return Offer(source, (table, plan), partial(prepare, table, plan), table)


def _use(offer: Offer, memory: Memory) -> None:
    assert offer.make is not None
    with st.spinner("Preparing the data", show_time=True):
        try:
            data = offer.make()
        except MemoryError:
            raise InputError(
                "These data do not fit in memory. Use fewer rows or columns."
            ) from None
        state.set_dataset(data)
        if offer.source != OPENED:
            memory.data, memory.choice, memory.seen = data, offer.choice, offer
    st.rerun()


def _invite(offer: Offer, memory: Memory) -> None:
    chosen = state.workspace().dataset
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(
            f"The other pages still use {markdown(chosen.name)}."
            if chosen
            else "Until you choose data, the other pages show examples.",
            icon=":material/info:",
        )
        wanted = offer.make is not None and st.button("Use these data", type="primary")
    if wanted:
        _use(offer, memory)


def _describe(data: Dataset, offer: Offer) -> None:
    if offer.source == OPENED:
        whence = "a link or a saved analysis" if origins.origin(data) else "a saved analysis"
        st.markdown(f"**{markdown(data.name)}** came from {whence}, already prepared.")
    describe(data)
    shown = offer.table.notices if offer.table else ()
    # An upload's suspected codes stand above, each with its button.
    offered = offer.source in ("Upload", "Paste")
    show_notices(
        notice
        for notice in data.notices
        if notice not in shown and not (offered and notice.endswith(CODE_ADVICE))
    )
