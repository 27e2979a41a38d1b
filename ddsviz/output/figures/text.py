"""Users' text made inert for Markdown and for charts, and a few shared phrases.

Vega-Lite treats values as text but reads column names as expressions, so users' text goes only
into the values of a chart's data.
"""

import html
import re
from collections.abc import Iterable

from ddsviz.core.claims import joined

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds emoji, icons, links and arrows after backslashes are gone, so an invisible
# character has to break them up.
_SHORTCUTS = re.compile(r"(?<=[:@])(?=\S)|(?<=www)(?=\.)|(?<=[-<>~])(?=[-=>])", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def markdown(text: object) -> str:
    """Text that Streamlit's Markdown shows as it is, on one line."""
    broken = _SHORTCUTS.sub(_WORD_JOINER, " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", broken)


def plotly(text: object, limit: int | None = None) -> str:
    """Text that Plotly shows as it is: in names, ticks, titles and hover templates."""
    plain = str(text) if limit is None else shorten(text, limit)
    return html.escape(plain, quote=False).replace("$", "&#36;").replace("%", "&#37;")


def shorten(text: object, limit: int) -> str:
    """At most `limit` characters. The middle goes, since similar names differ at their ends."""
    whole = str(text)
    if len(whole) <= limit:
        return whole
    tail = (limit - 1) // 2
    return f"{whole[: limit - 1 - tail]}…{whole[len(whole) - tail :]}"


def count(number: float, noun: str = "variable") -> str:
    """`1 variable`, `7 variables`."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def rounded(value: float) -> str:
    """Four significant figures, with an exponent only where it is needed: `345,600`."""
    return f"{float(f'{value:.4g}'):,.9g}"


def listing(names: Iterable[str], limit: int = 8) -> str:
    """`a, b and c`, or `a, b and 5 more`. The names are not escaped."""
    words = list(names)
    if len(words) > limit:
        words = [*words[: limit - 1], f"{len(words) - limit + 1:,} more"]
    return joined(words) if words else "none"
