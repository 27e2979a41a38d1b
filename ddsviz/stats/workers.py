"""Where replications and resamples run: joblib on local cores or a Dask cluster, with a stop.

Workers are asked to stop, never killed, because local ones are shared between runs.
"""

import math
import queue
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeVar
from uuid import uuid4

import joblib

from ddsviz.core.clock import Clock
from ddsviz.core.errors import DdsvizError, InputError, SolverError

T = TypeVar("T")
POLL = 0.1
WIND_DOWN = 1.5
"""Seconds that a stopped run waits for its workers."""
CONNECT_SECONDS = 5
IDLE_SECONDS = 3
"""Local worker processes end after this long without work."""


class Throttled:
    """A slow question, asked again only when its answer is a quarter of a second old."""

    def __init__(self, question: Callable[[], bool]) -> None:
        self._question = question
        self._answer, self._asked = False, -math.inf

    def __call__(self) -> bool:
        if not self._answer and time.monotonic() - self._asked > 0.25:
            self._answer, self._asked = self._question(), time.monotonic()
        return self._answer


@dataclass(frozen=True)
class Workers:
    """`config` is for `joblib.parallel_config`. `halt()` turns `halted()` true on each worker."""

    config: dict[str, Any]
    halt: Callable[[], None]
    halted: Callable[[], bool]


@contextmanager
def local_workers(jobs: int) -> Iterator[Workers]:
    with tempfile.TemporaryDirectory(prefix="ddsviz-") as folder:
        # The file also goes when the run ends for any other reason.
        running = Path(folder) / "running"
        running.touch()
        config = {
            "backend": "loky",
            "n_jobs": jobs,
            "max_nbytes": None,
            "inner_max_num_threads": 1,
            "idle_worker_timeout": IDLE_SECONDS,
            "initializer": _ignore_interrupts,
        }
        yield Workers(config, lambda: running.unlink(missing_ok=True), lambda: not running.exists())


def _ignore_interrupts() -> None:
    """Ctrl-C reaches every process of a terminal, and it is the parent's to handle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def cluster_workers(address: str, jobs: int | None) -> Iterator[Workers]:
    """The workers of a running Dask cluster, which is left running."""
    try:
        import distributed
    except ImportError:
        raise SolverError('A Dask cluster needs the extra: pip install "ddsviz[dask]".') from None
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"The cluster's address must be like tcp://host:8786; got {address!r}.")
    try:
        client = distributed.Client(address.strip(), timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise SolverError(
            f"No Dask scheduler answers at {address!r} ({error}). Check the address, which is "
            "like tcp://host:8786, or leave it out to use this computer."
        ) from None
    with client:
        _check_cluster(client, address)
        name = f"ddsviz-{uuid4()}"
        config = {"backend": "dask", "client": client, "n_jobs": jobs or -1}
        yield Workers(
            config, distributed.Event(name, client).set, lambda: distributed.Event(name).is_set()
        )


def _check_cluster(client: Any, address: str) -> None:
    from ddsviz import __version__

    # Nested, so that it travels as code and runs where ddsviz is missing.
    def version() -> str:
        try:
            import ddsviz
        except ImportError:
            return "no ddsviz"
        return f"ddsviz {ddsviz.__version__}"

    found = set(client.run(version).values())
    if not found:
        raise SolverError(f"The Dask cluster at {address!r} has no workers. Start some.")
    if others := found - {f"ddsviz {__version__}"}:
        raise SolverError(
            f"A worker of the Dask cluster has {min(others)}. Install ddsviz {__version__} on each."
        )


def finishing(
    work: Callable[[int, Callable[[], bool]], T | None],
    indices: Iterable[int],
    workers: Workers,
    clock: Clock,
) -> Generator[T, None, None]:
    """Each `work(index, halted)` as it finishes, but for those that return None.

    joblib blocks, so it gets a thread and this one stays alert.
    """
    arrivals: queue.SimpleQueue[T | BaseException | None] = queue.SimpleQueue()
    ending = threading.Event()

    def collect() -> None:
        tasks = (
            joblib.delayed(work)(index, workers.halted)
            for index in takewhile(lambda _: not ending.is_set(), indices)
        )
        try:
            with joblib.parallel_config(**workers.config):
                parallel = joblib.Parallel(return_as="generator_unordered", batch_size=1)
                for result in parallel(tasks):
                    arrivals.put(result)
        except BaseException as error:
            arrivals.put(error)

    collector = threading.Thread(target=collect, name="collector", daemon=True)
    collector.start()
    try:
        while (collector.is_alive() and not clock.stopped()) or not arrivals.empty():
            try:
                arrival = arrivals.get(timeout=POLL)
            except queue.Empty:
                continue
            if isinstance(arrival, BaseException):
                if not clock.stopped():
                    raise _explained(arrival)
            elif arrival is not None:
                yield arrival
    finally:
        if collector.is_alive():
            ending.set()
            workers.halt()
            collector.join(WIND_DOWN)


def _explained(error: BaseException) -> BaseException:
    lost = isinstance(error, BrokenExecutor | CancelledError | OSError)
    if isinstance(error, DdsvizError) or not (lost or type(error).__name__ == "KilledWorker"):
        return error
    return SolverError(
        f"The run lost a worker or its cluster ({type(error).__name__}), perhaps for lack of "
        "memory. Try fewer jobs at once. A study can be resumed."
    )
