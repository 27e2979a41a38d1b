"""The lessons in order, and a place in them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ddsviz.ui.lessons import (
    box,
    geometry,
    l1_failure,
    loose_bounds,
    low_signal,
    oracle,
    orthonormal,
    problem,
    proof,
)
from ddsviz.ui.lessons.scene import Lesson, Settings, Slide

LESSONS = {
    "problem": problem.LESSON,
    "geometry": geometry.LESSON,
    "l1-fails": l1_failure.LESSON,
    "thresholding": orthonormal.LESSON,
    "oracle": oracle.LESSON,
    "proof": proof.LESSON,
    "box": box.LESSON,
    "l0-loses": low_signal.LESSON,
    "loose-bounds": loose_bounds.LESSON,
}
"""By their names in links. They are numbered from 0, and a new one goes last, so numbers stay."""
NAMES = list(LESSONS)


@dataclass(frozen=True)
class Place:
    """A lesson, a step of it from 1, and the controls that the teacher or a link has moved."""

    name: str = NAMES[0]
    step: int = 1
    moved: Settings = field(default_factory=dict)

    @property
    def lesson(self) -> Lesson:
        return LESSONS[self.name]

    @property
    def steps(self) -> Sequence[Settings]:
        steps = self.lesson.steps
        return steps({**self._defaults, **self.moved}) if callable(steps) else steps

    @property
    def settings(self) -> Settings:
        return {**self._defaults, **self.steps[self.step - 1], **self.moved}

    @property
    def _defaults(self) -> Settings:
        return {name: control.default for name, control in self.lesson.controls.items()}

    def slide(self) -> Slide:
        return self.lesson.slide(**self.settings)

    def setting(self, name: str, value: object) -> "Place":
        """With a control moved. If that leaves too few steps, the lesson starts again."""
        moved = {**self.moved, name: value}
        place = Place(self.name, self.step, moved)
        return place if self.step <= len(place.steps) else Place(self.name, 1, moved)

    def at(self, step: int) -> "Place":
        """Another step, which takes back the controls that it sets."""
        taken = self.steps[step - 1]
        return Place(self.name, step, {k: v for k, v in self.moved.items() if k not in taken})

    def beside(self, by: int) -> "Place | None":
        """The next step (+1) or the one before (−1), in whichever lesson. None past the ends."""
        if 1 <= self.step + by <= len(self.steps):
            return self.at(self.step + by)
        number = NAMES.index(self.name) + by
        if not 0 <= number < len(NAMES):
            return None
        other = Place(NAMES[number])
        return other if by > 0 else other.at(len(other.steps))
