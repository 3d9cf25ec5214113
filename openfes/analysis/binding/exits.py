"""The CV along which a ligand leaves its site, and the room that it has along that CV."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError, suggest
from openfes.core.measurements.restraints import RestraintRecord, Well
from openfes.core.units import ANGLE, BOLTZMANN, LENGTH
from openfes.store.manifest import Manifest

_WELL_KEYS = ("at", "lower", "upper", "spring", "range")


@dataclass(frozen=True)
class Exit:
    """A ligand's way out of its site.

    Attributes:
        axis: The CV: a distance from the site, or a projection on an axis through the site.
        kT: The thermal energy, in kJ/mol.
        wells: The restraints on that CV itself, such as a sphere on a distance.
        tube: The cylinder or the funnel around the axis of a projection, or None for a distance.
        length: The height below which that tube widens, in nm.
        slope: How much wider its radius gets for each nm below `length`.
        uncounted: The names of the other restraints, for which nothing is corrected.
    """

    axis: Axis
    kT: float
    wells: tuple[Well, ...]
    tube: RestraintRecord | None = None
    length: float = 0.0
    slope: float = 0.0
    uncounted: tuple[str, ...] = ()

    @classmethod
    def of(cls, manifest: Manifest, name: str | None = None) -> "Exit":
        """Return the exit of a run. `name` picks its CV, if several could be one."""
        cvs = manifest.settings["cvs"]
        usable = [axis for axis in manifest.axes if _is_path(cvs[axis.name])]
        if name is not None and (names := [axis.name for axis in usable]) and name not in names:
            raise InputError(f"'{name}' is no distance or projection. {suggest(name, names)}", "cv")
        chosen = [axis for axis in usable if name in (None, axis.name)]
        if len(chosen) != 1:
            choices = " or ".join(axis.name for axis in usable)
            raise InputError(
                "a binding free energy needs one biased CV along which the ligand leaves: its "
                "distance from the site, or its projection on the axis of a cylinder or a funnel. "
                + (f"Name it: {choices}." if usable else "This run has none."),
                "cv",
            )
        (axis,), definitions = chosen, manifest.settings.get("restraints", {})
        cv, wells, tubes, uncounted = _geometry(cvs[axis.name]), [], [], []
        for restraint in manifest.restraints:
            given = definitions[restraint.name]
            ligand = given.get("cylinder", given.get("funnel"))
            if restraint.well and _geometry(given) == cv:
                wells.append(restraint.well)
            elif ligand is not None and cv == {"projection": ligand, "axis": given["axis"]}:
                tubes.append(restraint)
            elif ligand is not None and ligand in cv.get("distance", ()):
                raise InputError(
                    f"the volume of the restraint {restraint.name} is not known along the distance "
                    f"{axis.name}. Bias the projection on the restraint's axis instead."
                )
            else:
                uncounted.append(restraint.name)
        if "projection" in cv and len(tubes) != 1:
            raise InputError(
                f"the projection {axis.name} needs one cylinder or funnel with the same ligand and "
                "the same axis, which gives the free ligand a known volume. Add it, and run again."
            )
        kT, tube = BOLTZMANN * manifest.temperature, tubes[0] if tubes else None
        shape = definitions[tube.name] if tube else {}
        length, angle = LENGTH.parse(shape.get("length", 0)), ANGLE.parse(shape.get("angle", 0))
        return cls(axis, kT, tuple(wells), tube, length, math.tan(angle), tuple(uncounted))

    @property
    def end(self) -> float:
        """The highest value of the CV that no wall keeps the ligand from."""
        walls = (well.upper for well in self.wells if well.upper is not None and well.has_walls)
        return min([self.axis.upper, *walls])

    def log_area(self, values: Floats) -> Floats:
        """Return ln S, where S·dz is the volume in nm³ that a free ligand has from z to z + dz.

        Each point counts with the Boltzmann factor of the restraints, so the soft walls add a rim.
        """
        if self.tube is None:
            area = 4 * math.pi * values**2
        else:
            assert self.tube.well and self.tube.well.upper
            radius = self.tube.well.upper + self.slope * np.maximum(0, self.length - values)
            square = self.kT / self.tube.well.spring  # of the depth to which the wall gives way
            area = math.pi * (radius**2 + radius * math.sqrt(2 * math.pi * square) + 2 * square)
        energy = sum(well.spring / 2 * well.excess(values) ** 2 for well in self.wells)
        return np.asarray(np.log(np.maximum(area, 1e-12)) - energy / self.kT)


def has_container(manifest: Manifest) -> bool:
    """Return whether a run has a sphere, a cylinder or a funnel, and so studies binding."""
    definitions = manifest.settings.get("restraints", {}).values()
    return any(one.keys() & {"sphere", "cylinder", "funnel"} for one in definitions)


def _is_path(cv: Mapping[str, Any]) -> bool:
    return "projection" in cv or ("distance" in cv and "component" not in cv)


def _geometry(definition: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys that say which CV a definition is on, in one form for equal CVs."""
    if "sphere" in definition:
        definition = {"distance": [definition["centre"], definition["sphere"]]}
    keys = {key: value for key, value in definition.items() if key not in _WELL_KEYS}
    return (
        keys | {"distance": sorted(keys["distance"], key=str)}
        if _is_path(keys) and "distance" in keys
        else keys
    )
