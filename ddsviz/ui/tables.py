"""Tables of results that are read whole: cells wrap, and no row hides behind a scroll bar."""

import pandas as pd
import streamlit as st

from ddsviz.output.figures.text import markdown

MOST_ROWS = 40


def whole(frame: pd.DataFrame) -> None:
    """Numbers to five figures, and blanks for NaN. A longer table than `MOST_ROWS` says so."""
    cells = frame.astype(object).map(_cell).rename(columns=markdown)
    long = len(frame) > MOST_ROWS
    if long:
        st.caption(f"Scroll the table to see all {len(frame):,} rows.")
    st.table(cells, border="horizontal", hide_index=True, height=480 if long else "content")


def _cell(value: object) -> str:
    if pd.isna(value):
        return ""
    return markdown(f"{float(f'{value:.5g}'):,.9g}" if isinstance(value, float) else value)
