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
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable, spline_degree
from openfes.simulation.biases.terms import BiasTerm
from openfes.simulation.methods.base import Method
from openfes.simulation.task import Task
from openfes.store.histories import FLATTENED, FixedHistory
from openfes.store.streams import StreamWriter
from openfes.surface.jacobian import with_jacobians
from openfes.surface.surface import Surface

_CELLS = {1: 400, 2: 128, 3: 40, 4: 20}  # by the number of CVs


class Flat(Method):
    """The bias is minus `surface`: a surface file, a run directory or a `Surface`.

    Its CVs are matched by name, and may be only some of the run's. What lies above `ceiling`
    is left as a barrier. So is ground that it never visited, above its highest visited point.

    >>> method = Flat(surface="first-run/fes.dat", ceiling="12 kcal/mol")
    """

    name: ClassVar[str] = "flat"
    takes_functions: ClassVar[bool] = True

    surface: Annotated[Any, NamesFile()]
    ceiling: Energy | None = None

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
            if len(surface.axes) not in _CELLS:
                raise InputError("a bias spans at most four CVs. Give a marginal of the surface.")
            own = {axis.name: axis for axis in setup.axes}
            for axis in surface.axes:
                ours = own[axis.name]
                fits = (
                    axis.matches(ours)
                    if axis.periodic or ours.periodic
                    else (axis.lower < ours.upper and ours.lower < axis.upper)
                )
                if not fits or axis.unit not in ("", ours.unit):
                    raise InputError(
                        f"its {axis.name} runs from {axis.lower:g} to {axis.upper:g}, which does "
                        "not fit that CV. Give a surface along the same CVs, in nm and rad."
                    )
        return self.model_copy(update={"surface": surface})

    def record(self) -> dict[str, Any]:
        """A fingerprint stands for the surface, so that a run can move with its inputs."""
        values = self._loaded().free_energy.round(4).astype("<f8").tobytes()
        settings = self.model_dump(mode="json", exclude={"surface"})
        fingerprint = f"values {hashlib.sha256(values).hexdigest()[:12]}"
        return {"name": self.name, "surface": fingerprint, **settings}

    def create_bias(self, setup: Setup) -> list[BiasTerm]:
        surface = self._loaded()
        known = replace(surface, temperature=surface.temperature or setup.temperature)
        energy = with_jacobians(known).free_energy
        energy = energy - energy[surface.visited].min()
        highest = min(energy[surface.visited].max(), self.ceiling or np.inf)
        flattened = replace(surface, free_energy=energy.clip(0, highest), jacobian_removed=())
        count = len(surface.axes)
        table = SplineTable(surface.axes, [_CELLS[count]] * count, spline_degree(count))
        table.fit_grid(-flattened.free_energy)
        force = setup.force([table])
        return [BiasTerm(force.force, (_Keeper(flattened),), history=FixedHistory())]

    def _loaded(self) -> Surface:
        return self.surface if isinstance(self.surface, Surface) else Surface.load(self.surface)


class _Keeper(Task):
    """Stores what was flattened with the run, which needs it to reweight a histogram."""

    name = "flat"

    def __init__(self, flattened: Surface) -> None:
        self._flattened = flattened

    def attach(self, streams: Mapping[str, StreamWriter], directory: Path) -> None:
        if not (directory / FLATTENED).exists():
            self._flattened.save(directory / FLATTENED)
