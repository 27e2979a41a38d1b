"""What the server keeps for each browser tab, and how long it keeps it. No Streamlit here."""

import gc
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import count

from ddsviz.data.dataset import Dataset
from ddsviz.data.samples import load_sample
from ddsviz.ui.origins import origin
from ddsviz.ui.runner import Job

GRACE = 20.0
"""Seconds for which a closed tab's runs go on, in case it is only reloading."""
KEEP = 12 * 3600.0
"""Seconds for which its data are kept: a laptop that sleeps looks like a closed tab."""
MOST_CLOSED = 8
MOST_KEPT = 12
"""Data sets whose work a tab keeps, besides those in use."""
MOST_CELLS = 40_000_000
"""The cells of those data sets together. With its copies, a cell takes about 24 bytes."""
LARGE = 1_000_000
_numbers = count()


@dataclass(frozen=True)
class Example:
    """Data and settings that make a page's point.

    `name` is for links, `label` (at most 30 characters) for the heading, and `shows` is a line on
    what there is to see. δ starts at `delta(data)`, or at `share` of its largest useful value.
    `settings` are the first values of remembered widgets, by their keys.
    """

    name: str
    label: str
    shows: str
    load: Callable[[], Dataset] = field(compare=False)
    share: float | None = field(default=None, compare=False)
    delta: Callable[[Dataset], float] | None = field(default=None, compare=False)
    settings: Mapping[str, object] = field(default_factory=dict, compare=False)


@dataclass(eq=False)
class Shelf:
    """What pages keep. They reach it through `jobs.Slot`, `state.remember` and `state.Key`."""

    jobs: dict[str, Job] = field(default_factory=dict)
    widgets: dict[str, object] = field(default_factory=dict)
    values: dict[str, object] = field(default_factory=dict)
    cache: dict[str, tuple[object, object]] = field(default_factory=dict)

    def stop_jobs(self) -> None:
        for job in list(self.jobs.values()):
            job.stop.set()


@dataclass(eq=False, kw_only=True)
class DataShelf(Shelf):
    """The work on one data set, or on one example. `number` tells its widgets from others'."""

    dataset: Dataset
    example: Example | None = None
    number: int = field(default_factory=lambda: next(_numbers))

    @property
    def private(self) -> bool:
        """Whether these are a user's own data, which no link can name."""
        return self.example is None and not origin(self.dataset)

    @property
    def worth(self) -> int:
        """0 with no work, 1 with work on a sample or an example, and 2 on a user's own data."""
        if not self.jobs and all(value is None for value in self.values.values()):
            return 0
        return 2 if self.private else 1


@cache
def _first_sample() -> Dataset:
    return load_sample("diabetes")


@dataclass(eq=False)
class Workspace:
    """One tab's state: a shelf for the tab, and one for each of the data sets last shown.

    `dataset` is what the user has chosen, and `examples` what pages have been asked to show in its
    place. `dropped` names the data whose work had to make room, until the user has been told.
    """

    session: str = ""
    dataset: Dataset | None = None
    page: str = ""
    examples: dict[str, Example] = field(default_factory=dict)
    for_tab: Shelf = field(default_factory=Shelf)
    dropped: list[str] = field(default_factory=list)
    seen: float = field(default_factory=time.monotonic)
    shown: DataShelf | None = None
    _shelves: dict[str | Example, DataShelf] = field(default_factory=dict)

    @property
    def for_data(self) -> DataShelf:
        """The shelf of the data that the page shows. It holds between runs, for callbacks."""
        return self.shown or self.show(None)

    def shelf(self, per_data: bool) -> Shelf:
        return self.for_data if per_data else self.for_tab

    def turn_to(self, page: str) -> None:
        if page != self.page:
            self.page, self.shown = page, None

    def use(self, dataset: Dataset) -> None:
        """Take the user's choice of data, which ends the examples."""
        self.dataset = dataset
        self.examples.clear()
        self.show(None)

    def show(self, example: Example | None) -> DataShelf:
        """Turn to an example, or else to the user's data: the diabetes sample until they choose."""
        own = self.dataset or _first_sample()
        key = example or own.key
        if key in self._shelves:
            shelf = self._shelves.pop(key)
        elif example is None:
            shelf = DataShelf(dataset=own)
        else:
            widgets = dict(example.settings)
            shelf = DataShelf(dataset=example.load(), example=example, widgets=widgets)
        if example is None:
            # Equal numbers may have come under another name.
            shelf.dataset = own
        self._shelves[key] = shelf
        if shelf is not self.shown:
            self.shown = shelf
            self._make_room()
        return shelf

    def rest_others(self) -> None:
        """Free the cores for the data shown, where that costs the user nothing they asked for.

        Unfinished jobs that started by themselves on other samples and examples are dropped, and
        start again when those are next shown. All other jobs go on, to their time limits.
        """
        for shelf in self._idle().values():
            for name, job in list(shelf.jobs.items()):
                if job.automatic and job.active and not shelf.private:
                    shelf.jobs.pop(name).stop.set()

    def stop_jobs(self) -> None:
        for shelf in (self.for_tab, *self._shelves.values()):
            shelf.stop_jobs()

    def _idle(self) -> dict[str | Example, DataShelf]:
        """The shelves that are neither shown nor the chosen data's, the longest unused first."""
        chosen = self.dataset and self.dataset.key
        return {
            key: shelf
            for key, shelf in self._shelves.items()
            if shelf is not self.shown and key != chosen
        }

    def _make_room(self) -> None:
        """Drop the shelves of least worth. So a user's work yields only to more of their own."""
        idle, freed = self._idle(), 0
        cells = sum(shelf.dataset.X.size for shelf in idle.values())
        for key in sorted(idle, key=lambda key: idle[key].worth):
            if len(idle) <= MOST_KEPT and cells - freed <= MOST_CELLS:
                break
            # The latest work on a user's own data stays, however large they are.
            if idle[key].worth == 2 and len(idle) == 1:
                break
            shelf = idle.pop(key)
            del self._shelves[key]
            shelf.stop_jobs()
            freed += shelf.dataset.X.size
            if shelf.worth == 2:
                self.dropped.append(shelf.dataset.name)
        # Old results may hold a copy of X in a reference cycle, and big arrays alone never prompt
        # a collection.
        if freed > LARGE:
            del shelf
            gc.collect()


class Workspaces:
    """All tabs' workspaces, by the secret that each tab holds."""

    def __init__(self, connected: Callable[[str], bool]) -> None:
        self._connected = connected
        self._by_tab: dict[str, Workspace] = {}
        self._lock = threading.Lock()

    def open(self, tab: str, session: str) -> Workspace:
        with self._lock:
            workspace = self._by_tab.setdefault(tab, Workspace())
            workspace.session, workspace.seen = session, time.monotonic()
            return workspace

    def sweep(self, now: float) -> None:
        """End the runs of closed tabs, and forget the tabs that closed longest ago."""
        with self._lock:
            for workspace in self._by_tab.values():
                if self._connected(workspace.session):
                    workspace.seen = now
            away = {tab: now - workspace.seen for tab, workspace in self._by_tab.items()}
            closed = sorted((tab for tab in away if away[tab] > GRACE), key=away.__getitem__)
            for rank, tab in enumerate(closed):
                self._by_tab[tab].stop_jobs()
                if rank >= MOST_CLOSED or away[tab] > KEEP:
                    del self._by_tab[tab]
