"""Holding back Ctrl-C and schedulers' signals until a simulation can be saved."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# The signal that warns of a job's time limit. openfes asks Slurm to send USR2, and LSF sends it by
# default. Windows has no such signal.
WARNING = getattr(signal, "SIGUSR2", None)
STOPS = (signal.SIGINT, signal.SIGTERM, *filter(None, [WARNING]))  # the signals that stop a run


@contextmanager
def deferred_signals() -> Iterator[list[int]]:
    """Hold back the signals that stop a run, and deliver the first of them after the block.

    The yielded list collects the numbers of the signals as they arrive. Outside the main thread,
    where Python cannot handle signals, nothing is held back.
    """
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
