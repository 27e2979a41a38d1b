"""What a lesson is: settings, the steps that a clicker takes through them, and a slide for each."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from ddsviz.output.figures.vega import Spec

HEIGHT = 340
INK = "currentColor"
"""The page's own colour of text, for notes on a chart. Grey is lost on a projector."""
Settings: TypeAlias = Mapping[str, Any]


class Control(NamedTuple):
    """A slider for numbers, or radio buttons for texts. The options run from left to right."""

    label: str
    options: Sequence[float] | Sequence[str]
    default: float | str


class Slide(NamedTuple):
    """`words` are Markdown and `conclusion` is plain. `controls` names those that are shown."""

    words: str
    charts: Sequence[Spec]
    conclusion: str
    controls: Sequence[str] = ()
    widths: Sequence[int] | None = None


class Lesson(NamedTuple):
    """`slide` takes as keywords each control's value, and whatever else the step sets.

    A control's name is its name in links. `steps` may be a function of the controls' values.
    """

    title: str
    question: str
    controls: Mapping[str, Control]
    steps: Sequence[Settings] | Callable[[Settings], Sequence[Settings]]
    slide: Callable[..., Slide]


def notches(first: float, last: float, gap: float) -> tuple[float, ...]:
    """Evenly spaced round numbers, rising or falling."""
    gaps = round(abs(last - first) / gap)
    return tuple(round(first + (last - first) * k / gaps, 9) + 0.0 for k in range(gaps + 1))
