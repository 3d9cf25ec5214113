"""A fixed bias that cancels a surface which is known already."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import field_validator

from openfes.core.errors import InputError, blame
from openfes.core.quantities import Energy, check_names
from openfes.core.settings import NamesFile
from openfes.simulation.biases.bias import Bias
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable
from openfes.simulation.methods.base import Method
from openfes.simulation.task import Task
from openfes.store.histories import FLATTENED, FixedHistory
from openfes.store.streams import StreamWriter
from openfes.surface.jacobian import with_jacobians
from openfes.surface.surface import Surface

_COPY = "flat.dat"  # the surface, in the run directory
_TABLE_CELLS = {1: 400, 2: 128, 3: 40, 4: 20}  # along each axis, by the number of CVs


class Flat(Method):
    """A fixed bias that is minus a surface which is known already.

    If the surface is right, the CVs diffuse freely over it. The bias never changes, so it disturbs
    the dynamics less than any other. Use it to refine the surface of an earlier run.

    A region that the known surface never visited is left as a barrier where it lies above that
    surface's highest visited point.

    Examples:
        >>> import openfes
        >>> method = openfes.Flat(surface="first-run/fes.dat", ceiling="12 kcal/mol")
    """

    name: ClassVar[str] = "flat"
    is_direct: ClassVar[bool] = True
    takes_functions: ClassVar[bool] = True
    stored_files: ClassVar[dict[str, str]] = {"surface": _COPY}

    surface: Annotated[Any, NamesFile()]
    """The surface to cancel: a surface file, a run directory or, in Python, a `Surface`. Its CVs
    are matched to the run's by name. It may have only some of the run's CVs, and at most four.
    """
    ceiling: Energy | None = None
    """The free energy up to which the surface is cancelled, in kJ/mol above its minimum. What lies
    higher is left as a barrier. By default it is the surface's highest visited point.
    """

    @field_validator("surface")
    @classmethod
    def _file_or_surface(cls, surface: Any) -> Any:
        if not isinstance(surface, str | os.PathLike | Surface):
            raise InputError(f"{surface!r} is not a file. Give one such as first-run/fes.dat.")
        return surface

    def resolved(self, setup: Setup) -> Self:
        with blame("method.surface"):
            surface = self._loaded()
            check_names([axis.name for axis in surface.axes], setup.axes)
            if len(surface.axes) not in _TABLE_CELLS:
                raise InputError("a bias spans at most four CVs. Give a marginal of the surface.")
            run_axes = {axis.name: axis for axis in setup.axes}
            for axis in surface.axes:
                run_axis = run_axes[axis.name]
                fits = (
                    axis.matches(run_axis)
                    if axis.periodic or run_axis.periodic
                    else (axis.lower < run_axis.upper and run_axis.lower < axis.upper)
                )
                if not fits or axis.unit not in ("", run_axis.unit):
                    raise InputError(
                        f"the surface's {axis.name} runs from {axis.lower:g} to {axis.upper:g}, "
                        "which does not fit that CV. Give a surface along the same CVs, in nm and "
                        "rad."
                    )
        return self.model_copy(update={"surface": surface})

    def record(self) -> dict[str, Any]:
        """Return the name and all the settings, with a hash of the surface in place of its path.

        The hash lets a run resume after it has been moved together with its inputs.
        """
        values = self._loaded().free_energy.round(4).astype("<f8").tobytes()
        settings = self.model_dump(mode="json", exclude={"surface"})
        fingerprint = f"values {hashlib.sha256(values).hexdigest()[:12]}"
        return {"name": self.name, "surface": fingerprint, **settings}

    def store_inputs(self, run: Path, setup: Setup) -> None:
        if not (run / _COPY).exists():
            self._loaded().save(run / _COPY)

    def create_bias(self, setup: Setup) -> Bias:
        surface = self._loaded()
        known = replace(surface, temperature=surface.temperature or setup.temperature)
        energy = with_jacobians(known).free_energy
        energy = energy - energy[surface.visited].min()
        highest = min(energy[surface.visited].max(), self.ceiling or np.inf)
        flattened = replace(surface, free_energy=energy.clip(0, highest), jacobian_removed=())
        count = len(surface.axes)
        table = SplineTable(surface.axes, [_TABLE_CELLS[count]] * count)
        table.fit_grid(-flattened.free_energy)
        force = BiasForce(setup, [table])
        return Bias(force, (_SurfaceSaver(flattened),), history=FixedHistory())

    def _loaded(self) -> Surface:
        return self.surface if isinstance(self.surface, Surface) else Surface.load(self.surface)


class _SurfaceSaver(Task):
    """A task that saves the cancelled surface with the run, for reweighting a histogram later."""

    name = "flat"

    def __init__(self, flattened: Surface) -> None:
        self._flattened = flattened

    def attach(self, streams: Mapping[str, StreamWriter], directory: Path) -> None:
        super().attach(streams, directory)
        if not (directory / FLATTENED).exists():
            self._flattened.save(directory / FLATTENED)
