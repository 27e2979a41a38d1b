"""Side work within a solve, under a time limit of its own."""

from ddsviz.core.clock import Clock
from ddsviz.solving.monitor import Monitor


def side_clock(monitor: Monitor, seconds: float) -> Clock:
    """A clock that ends with the monitor's at the latest, and keeps its reports coming."""

    def stopped() -> bool:
        monitor.should_stop()
        return monitor.clock.stopped()

    return Clock(min(seconds, monitor.clock.remaining), stopped)
