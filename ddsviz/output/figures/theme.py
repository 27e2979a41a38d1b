"""One look for every chart. Each colour reads on a light page, a dark page and a projector."""

import plotly.graph_objects as go

PALETTE = (
    "#2f7ed8",
    "#e08a00",
    "#009e73",
    "#d6568f",
    "#8a63d2",
    "#d5491a",
    "#2bb0d1",
    "#8f9a1b",
    "#a9744f",
    "#6f86a3",
    "#c050c8",
    "#4fb85a",
    "#e8786b",
)
"""Thirteen, a prime, so that evenly spaced true variables seldom share a colour."""

L0, L1, GOOD, BAD = PALETTE[0], PALETTE[1], PALETTE[2], PALETTE[5]
UPPER, LOWER = BAD, L0
NEUTRAL = "#868e99"
FAINT = "rgba(134, 142, 153, 0.16)"
TEXT_SIZE, TITLE_SIZE = 15, 16
"""In pixels, to be read from the back of a room: ticks, labels and legends; axis titles."""
DELTA_TITLE = "δ, falling on a log scale"


def variable_colour(column: int) -> str:
    """The colour of a variable, by its position in the data: the same in every chart."""
    return PALETTE[int(column) % len(PALETTE)]


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red}, {green}, {blue}, {opacity})"


def falling_delta(figure: go.Figure) -> None:
    """Make the horizontal axis δ."""
    figure.update_xaxes(
        title=DELTA_TITLE, type="log", autorange="reversed", dtick="D2", tickformat=",.9~g"
    )


def styled(figure: go.Figure, height: int = 360) -> go.Figure:
    """Apply the house layout. Text and grid colours are left to the page's theme."""
    figure.update_layout(
        height=height,
        margin={"l": 10, "r": 10, "t": 30, "b": 10},
        paper_bgcolor="rgba(0, 0, 0, 0)",
        plot_bgcolor="rgba(0, 0, 0, 0)",
        font_size=TEXT_SIZE,
        legend={"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom", "title_text": ""},
        legend_font_size=TEXT_SIZE,
        modebar={"color": NEUTRAL, "activecolor": L0, "bgcolor": "rgba(0, 0, 0, 0)"},
        hoverlabel={"namelength": -1, "font_size": TEXT_SIZE},
    )
    for update in (figure.update_xaxes, figure.update_yaxes):
        update(automargin=True, title_standoff=6, title_font_size=TITLE_SIZE)
        update(tickfont_size=TEXT_SIZE, selector=lambda axis: axis.tickfont.size is None)
    return figure
