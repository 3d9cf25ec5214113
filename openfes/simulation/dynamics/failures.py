"""Explaining to the user why a simulation stopped."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import openmm

from openfes.core.errors import OpenFESError
from openfes.simulation.task import BlowUp


class Unstable(OpenFESError):
    """The dynamics blew up."""


@contextmanager
def explained_failures(timestep: float, directory: Path) -> Iterator[None]:
    """Turn a blow-up or a failed write into an error that says what to do."""
    try:
        yield
    except (BlowUp, openmm.OpenMMException) as error:
        if isinstance(error, BlowUp):
            when = f"by {error.step * timestep:g} ps" if error.step else "during equilibration"
        elif "nan" in str(error).lower().replace(".", " ").split():
            when = "(a coordinate is not a number)"
        else:
            raise OpenFESError(f"OpenMM stopped the simulation: {error}") from None
        raise Unstable(
            f"the simulation blew up {when}. Try a dynamics.timestep shorter than "
            f"{1000 * timestep:g} fs or a gentler bias, in a new output directory, "
            "and check the structure for overlapping atoms."
        ) from None
    except OSError as error:
        raise OpenFESError(
            f"cannot write to {error.filename or directory}: {error.strerror}. Free some space or "
            "mend the permissions, then run again: the run goes on from its last checkpoint."
        ) from None
