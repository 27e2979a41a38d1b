"""Controls and messages that several pages share."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar, cast

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from ddsviz.core.claims import Status
from ddsviz.core.errors import DdsvizError
from ddsviz.core.results import L0Fit, PathStep
from ddsviz.core.types import Box
from ddsviz.output.export.tables import to_csv
from ddsviz.output.figures.text import markdown
from ddsviz.output.figures.vega import Spec
from ddsviz.solvers.registry import SOLVERS
from ddsviz.ui import links, state

T = TypeVar("T")
DELTA_HELP = (
    "δ is the limit on the residual correlations: how strongly any variable may still be related "
    "to what the model leaves unexplained. A smaller δ asks for a closer fit, and so for more "
    "variables. Columns are scaled to length 1 but the residual is not, so δ is in the response's "
    "units and does not stop at 1."
)
SOLVER_HELP = (
    "The built-in search is made for this problem. MILO is mixed-integer linear optimisation, the "
    "paper's method, which runs on a general solver: the first available of Gurobi, CBC and HiGHS."
)
BOX_HELP = (
    "A box is a limit on the standardised coefficients that a proof assumes. Left empty, the "
    "solver picks one and then goes on to a proof with none."
)


@contextmanager
def errors_as_messages() -> Iterator[None]:
    try:
        yield
    except DdsvizError as error:
        st.error(markdown(error), icon=":material/error:")


def download(label: str, name: str, kind: str, make: Callable[[], str | bytes]) -> None:
    """A button for a file that is made only when it is clicked."""
    st.download_button(label, make, name, kind, on_click="ignore", icon=":material/download:")


def download_csv(label: str, name: str, make: Callable[[], pd.DataFrame]) -> None:
    download(label, name, "text/csv", lambda: to_csv(make()))


def chart(figure: go.Figure | Spec, key: str | None = None) -> None:
    """Draw a chart. One that streams should not be Plotly's, which blinks when its data change."""
    if isinstance(figure, go.Figure):
        buttons = [["zoom2d", "pan2d", "resetScale2d", "toImage"]]
        saved = {"format": "svg", "filename": "chart"}
        config = {"displaylogo": False, "modeBarButtons": buttons, "toImageButtonOptions": saved}
        st.plotly_chart(figure, key=key, config=config)
    else:
        st.vega_lite_chart(spec=figure, key=key, width="stretch")


def side_by_side(figures: Sequence[go.Figure | Spec], widths: Sequence[int] | None = None) -> None:
    for column, figure in zip(st.columns(widths or len(figures)), figures, strict=True):
        with column:
            chart(figure)


def current_delta(key: state.Key[float] = state.DELTA, fraction: float = 0.1) -> float:
    """δ, which the page's link holds. It starts as the example says, or at `fraction` of δ_max."""
    if key.get() is None:
        example = state.example()
        if example and example.delta:
            key.set(example.delta(state.dataset()))
        else:
            key.set(((example and example.share) or fraction) * state.problem().delta_max)
    links.follow("delta", partial(links.number, least=0.0), key.set)
    state.put_in_link("delta", delta := cast(float, key.get()))
    return delta


def delta_input(key: state.Key[float] = state.DELTA, fraction: float = 0.1) -> float:
    """Two linked boxes, for `current_delta` and for its share of δ_max."""
    top, delta = state.problem().delta_max, current_delta(key, fraction)
    whole, share = state.widget_key(f"{key.name}-whole"), state.widget_key(f"{key.name}-share")
    for name, value in ((whole, delta), (share, delta / top if top else 0.0)):
        # Setting a box wipes what is being typed in it, and a job's end may rerun the page.
        if st.session_state.get(name) != value:
            st.session_state[name] = value

    def take(name: str, scale: float) -> None:
        key.set(st.session_state[name] * scale)

    step = 10.0 ** (math.floor(math.log10(top)) - 2) if top else 0.01
    with st.container(horizontal=True, width=300):
        st.number_input(
            "δ", 0.0, step=step, format="%.6g", key=whole, help=DELTA_HELP,
            on_change=take, args=(whole, 1.0), width=140,
        )  # fmt: skip
        st.number_input(
            "δ / δ_max", 0.0, step=0.01, format="%.4g", key=share,
            help=f"δ as a share of δ_max = {top:.6g}, from which on the empty model is enough.",
            on_change=take, args=(share, top), width=140,
        )  # fmt: skip
    return delta


def solver_names() -> list[str]:
    """The solvers that are installed."""
    return [name for name, solver in SOLVERS.items() if solver.installed()]


def solver_label(name: str) -> str:
    return SOLVERS[name].label


def select(
    label: str, names: Mapping[T, str], key: str, default: T | None = None, **options: Any
) -> T:
    """A remembered select box that shows the values of `names`, and returns the chosen key."""
    index = next((place for place, name in enumerate(names) if name == default), 0)
    chosen = state.remember(st.selectbox, label, list(names), index, names.get, key=key, **options)
    return cast(T, chosen)


def solver_input(key: str, default: str = "builtin") -> str:
    names = {name: solver_label(name) for name in solver_names()}
    return select("Solver", names, key, default, per_data=False, help=SOLVER_HELP)


def time_limit_input(key: str, seconds: float = 60.0) -> float:
    return state.remember(
        st.number_input, "Time limit (s)", 0.1, value=float(seconds), step=10.0, format="%g",
        key=key, per_data=False,
    )  # fmt: skip


def box_input(key: str) -> Box:
    """A number, or "auto"."""
    box = state.remember(
        st.number_input, "Box", 0.0, value=None, format="%g", placeholder="automatic",
        help=BOX_HELP, key=key,
    )  # fmt: skip
    return "auto" if box is None else box


def show_claim(result: L0Fit | PathStep) -> None:
    """What is proved, with its assumptions. Only a proof that assumes nothing is green."""
    text = markdown(result.claim)
    if result.status is Status.OPTIMAL:
        st.success(text, icon=":material/verified:")
    elif result.status is Status.OPTIMAL_IN_BOX:
        st.info(text, icon=":material/check_box:")
    else:
        st.warning(text, icon=":material/pending:")


def show_notices(notices: Iterable[str]) -> None:
    for notice in dict.fromkeys(notices):
        st.caption(f":material/info: {markdown(notice)}")
