"""Holding back Ctrl-C and schedulers' signals until a simulation can be saved."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Slurm warns of a time limit by USR2 here, and LSF by default. Windows has no such signal.
WARNING = getattr(signal, "SIGUSR2", None)
STOPS = (signal.SIGINT, signal.SIGTERM, *filter(None, [WARNING]))


@contextmanager
def deferred_signals() -> Iterator[list[int]]:
    """Collect the signals in the yielded list, and deliver the first one on leaving."""
    caught: list[int] = []
    previous = {}
    if threading.current_thread() is threading.main_thread():
        for number in STOPS:
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                previous[number] = signal.signal(number, lambda got, _: caught.append(got))
    try:
        yield caught
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
    if caught:
        signal.raise_signal(caught[0])
