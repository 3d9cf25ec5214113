"""Showing how far a run has got: a bar on a terminal, and plain lines in logs."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

logger = logging.getLogger(__name__)

console = Console(highlight=False, markup=False, emoji=False)

_LINES_PER_RUN = 10  # the log gets a line whenever another tenth of the run is done
_LONGEST_SILENCE = 600.0  # seconds; a long run gets a line at least this often


@contextmanager
def showing_progress(first: int, last: int, timestep: float) -> Iterator[Callable[[int], None]]:
    """Show the progress from the step `first` to the step `last`, during a `with` block.

    This yields a function, which the caller must call with the present step. `timestep` is in ps.
    """
    started = logged_at = time.monotonic()
    logged_share = _LINES_PER_RUN * first // last
    bar = Progress(
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.description}"),
        console=console,
        auto_refresh=False,
        transient=True,
        disable=not console.is_terminal,
    )
    task = bar.add_task("", total=last, completed=first)

    def show(step: int) -> None:
        nonlocal logged_at, logged_share
        now = time.monotonic()
        speed = (step - first) / max(now - started, 1e-9)  # steps/s
        line = (
            f"{step * timestep:.0f} of {last * timestep:g} ps, "
            f"{86.4 * speed * timestep:,.0f} ns/day, "
            f"{timedelta(seconds=round((last - step) / speed))} left"
        )
        bar.update(task, completed=step, description=line, refresh=True)
        if _LINES_PER_RUN * step // last > logged_share or now - logged_at > _LONGEST_SILENCE:
            logged_at, logged_share = now, _LINES_PER_RUN * step // last
            logger.info("%s", line, extra={"progress": True})

    if bar.disable:
        yield show
    else:
        with bar:
            yield show
