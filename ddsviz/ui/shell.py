"""The frame around every page: the menu, the heading and the data in hand."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar

import streamlit as st

from ddsviz.output.figures.text import markdown, shorten
from ddsviz.ui import jobs, links, server, state
from ddsviz.ui.examples import Example, control, settle
from ddsviz.ui.origins import origin
from ddsviz.ui.widgets import errors_as_messages

PAGES = {
    "home": ("Home", "home"),
    "data": ("Data", "table"),
    "paths": ("Paths", "stairs_2"),
    "live": ("Live solve", "timer"),
    "race": ("Race", "sports_score"),
    "choose": ("Choose a model", "checklist"),
    "bounds": ("Error bounds", "functions"),
    "simulation": ("Simulation", "casino"),
    "lessons": ("Lessons", "school"),
}
"""Title and icon, by the name that is both the file's and the URL's."""

# Streamlit's own margins would push the charts off a laptop's screen, and it keeps columns side
# by side until they are too narrow for a chart. Its own Stop button would stop no solver. Its
# grey for the text of axes is lost on a projector.
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 4rem 2rem 3rem; max-width: 110rem; }
[data-testid="stMainBlockContainer"] h1 { padding: 0.2rem 0 0.7rem; }
[data-testid="stStatusWidget"] button { display: none; }
.stVegaLiteChart :is(.role-axis, .role-legend) text,
.stPlotlyChart :is([class$="tick"] > text, .infolayer text[class$="title"]) {
  fill: currentColor !important; fill-opacity: 1 !important; opacity: 1 !important;
}
button.save-svg { font-size: 0.75rem; font-weight: 600; }
@media (max-width: 860px) {
  [data-testid="stMainBlockContainer"] { padding-inline: 1rem; }
  :has(> .st-key-wide-control), [data-testid="stColumn"] { min-width: min(100%, 24rem); }
}
</style>"""
# A Material icon would be fetched from the internet.
_ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">
<path d="M2 20h7v-8h7V4h6" fill="none" stroke="#2f7ed8" stroke-width="4"/></svg>"""
_framed: ContextVar[bool] = ContextVar("framed", default=False)


def main() -> None:
    """Draw the menu, and run the page that the URL names."""
    st.set_page_config(page_icon=_ICON, layout="wide")
    server.start()
    pages = [
        st.Page(_file(name), title=title, icon=f":material/{icon}:", default=name == "home")
        for name, (title, icon) in PAGES.items()
    ]
    page = st.navigation(pages, position="top")
    st.set_page_config(page_title=f"{page.title} · ddsviz")
    st.html(_STYLE)
    if state.attach([page.url_path for page in pages]):
        workspace = state.workspace()
        workspace.turn_to(page.url_path or "home")
        links.begin(workspace.page)
        jobs.begin_page()
        messages = st.container()
        token = _framed.set(True)
        try:
            page.run()
        finally:
            _framed.reset(token)
        links.write()
        with messages:
            links.show_complaints()
            while workspace.dropped:
                name = markdown(shorten(workspace.dropped.pop(), 40))
                st.toast(f"To save memory, older work on {name} was dropped.", duration="infinite")


def show(render: Callable[[], None]) -> None:
    """The body of a file in pages/.

    On a cold server Streamlit runs that file without app.py, so the frame is built from here.
    """
    if not _framed.get():
        main()
        return
    with errors_as_messages():
        render()


def heading(title: str, data: bool = True, examples: Sequence[Example] = ()) -> Example | None:
    """The page's title and, with `data`, which data it shows. Returns the example, if it is one.

    Call it before anything that reads the data or their settings.
    """
    with st.container(horizontal=True, vertical_alignment="center", key="heading"):
        st.title(title, anchor=False)
        if not data:
            return None
        shown = settle(examples)
        control(examples, shown)
        current = state.dataset()
        rows, columns = current.X.shape
        name = markdown(shorten(current.name, 24 if examples or shown else 40))
        if "generator" in origin(current):
            name = f"Generated ({name})"
        link("data", f"{name} · {rows:,} × {columns:,}")
        return shown


def link(name: str, label: str | None = None) -> None:
    """A link to another page. `label` is Markdown."""
    title, icon = PAGES[name]
    st.page_link(_file(name), label=label or title, icon=f":material/{icon}:")


def _file(name: str) -> str:
    return f"pages/{name}.py"
