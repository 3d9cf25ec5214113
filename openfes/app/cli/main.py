"""The entry point of the `openfes` command: logging, signals, and errors without tracebacks."""

import atexit
import gc
import logging
import signal
import sys

from openfes.app.batch import forks
from openfes.app.cli.commands import app
from openfes.core.errors import OpenFESError, Stopped, shortened
from openfes.core.signals import STOPS


class _ConsoleHandler(logging.Handler):
    """A log handler that prints above the progress bar, and prints warnings to standard error.

    It leaves records marked `detail` to the log file. On a terminal it also leaves out records
    marked `progress`, since the bar shows the same.
    """

    def emit(self, record: logging.LogRecord) -> None:
        from openfes.app.running.progress import console

        message = record.getMessage()
        if record.levelno >= logging.WARNING:
            print(f"Warning: {message}", file=sys.stderr)
            return
        shown_by_bar = hasattr(record, "progress") and console.is_terminal
        if not hasattr(record, "detail") and not shown_by_bar:
            console.print(message, soft_wrap=True)


def _stop(number: int, frame: object) -> None:
    """Turn a signal into the exception `Stopped`, and ignore later signals but a second Ctrl-C."""
    for later in STOPS:  # a second signal must not cut short the checkpoint or the requeueing
        signal.signal(later, signal.SIG_DFL if later == number == signal.SIGINT else signal.SIG_IGN)
    raise Stopped(number)


def main() -> None:
    """Run the `openfes` command.

    The exit status is 1 after an error in the input, and 128 plus the signal's number after a
    signal.
    """
    # Importing torch makes a million objects that live to the end. Searching them for garbage,
    # as they come and again at exit, would take a fifth of a short run's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    forks.allow(main)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # batch jobs often have an ASCII locale
    logger = logging.getLogger("openfes")
    logger.addHandler(_ConsoleHandler())
    logger.setLevel(logging.INFO)
    for number in STOPS:
        signal.signal(number, _stop)
    try:
        app(prog_name="openfes")
    except OpenFESError as error:
        print(f"Error: {' '.join(str(error).split())}", file=sys.stderr)
        sys.exit(1)
    except OSError as error:
        if error.filename is None:
            raise
        print(
            f"Error: cannot use {shortened(error.filename)}: {error.strerror}. Check the path, the "
            "permissions and the free space.",
            file=sys.stderr,
        )
        sys.exit(1)
    except Stopped as stop:
        name = signal.Signals(stop.number).name
        print(f"Stopped by {name}. The same command goes on from here.", file=sys.stderr)
        sys.exit(128 + stop.number)
