"""The CVs of cvpack, from a config."""

import inspect
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import openmm
from openmm import app, unit

from openfes.core import units
from openfes.core.axis import Axis
from openfes.core.errors import InputError, suggest
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate, bounded_axis, dimension_of
from openfes.molecules.cvs.custom import CustomCoordinate
from openfes.molecules.cvs.kind_section import KindSection
from openfes.molecules.cvs.selection import select, select_one
from openfes.molecules.systems.molecules import Molecules
from openfes.molecules.systems.structures import read_structure

_UNITS = {"nm": unit.nanometer, "rad": unit.radian, "": unit.dimensionless}
_FROM_THE_SYSTEM = ("name", "numAtoms", "nonbondedForce")
_START = "start"  # in place of a file of reference positions


class Packaged(CollectiveVariable):
    """The cvpack class `kind`, with `arguments` under cvpack's own names.

    Atoms, groups and residues are selections, and files are relative to `base`.
    """

    def __init__(
        self,
        name: str,
        kind: str,
        arguments: Mapping[str, Any],
        bounds: Sequence[object] | None,
        base: Path,
    ) -> None:
        self._kind, self._arguments, self._bounds, self._base = kind, dict(arguments), bounds, base
        self.axis = (
            Axis.angle(name) if bounds is None else bounded_axis(name, bounds, dimension_of(bounds))
        )

    def resolve(self, molecules: Molecules) -> Coordinate:
        builder = _Builder(molecules, self._base)
        cv = builder.create(self._kind, self._arguments, "cv")
        own = cv.getUnit()
        written = next((text for text in ("nm", "rad") if own.is_compatible(_UNITS[text])), "")
        period = cv.getPeriodicBounds()
        turns = period is not None and np.allclose(
            period.value_in_unit(period.unit), [-math.pi, math.pi]
        )
        if turns != (self._bounds is None) or self.axis.unit != written:
            example = units.along(written).example
            wanted = "no range, as it is periodic" if turns else f"a range such as [0, {example}]"
            raise InputError(f"{self._kind} is in {own}, and needs {wanted}. Mend that.")
        definition = {"cvpack": self._kind, "arguments": builder.recorded(self._arguments)}
        return CustomCoordinate(self.axis, cv, molecules, definition)


class CvpackSection(KindSection):
    """A CV of the cvpack library in a config. It has no instantaneous collective force (ICF).

    An example is `{cvpack: RadiusOfGyration, arguments: {group: backbone}, range: [0, 1 nm]}`.
    """

    name = "cvpack"

    cvpack: str
    """The name of a class of cvpack, such as `RadiusOfGyration` or `RMSD`."""
    arguments: dict[str, Any] | None = None
    """The arguments of that class, under cvpack's own names; by default there are none. Atoms,
    groups and residues are indices or selections. Reference positions are `start` or a structure
    file. A quantity is text such as `0.3 nm`. The number of atoms and the nonbonded force come from
    the system, and must be left out."""
    range: list[Any] | None = None
    """Two bounds, with a wall beyond each. They are lengths or angles with their unit if the CV is
    one, and else plain numbers. A CV that is periodic from −π to π must leave them out, and any
    other must have them."""

    def create(self, name: str, base: Path) -> Packaged:
        return Packaged(name, self.cvpack, self.arguments or {}, self.range, base)


def _identity(atom: app.Atom) -> tuple[int, str, str]:
    return atom.residue.index, atom.residue.name, atom.name


class _Builder:
    def __init__(self, molecules: Molecules, base: Path) -> None:
        self._molecules, self._base = molecules, base
        self._files: dict[str, str] = {}

    def create(self, kind: str, arguments: Mapping[str, Any], name: str) -> Any:
        import cvpack  # only the configs that use it pay for the import

        kinds: dict[str, Any] = {
            key.lower(): value
            for key, value in vars(cvpack).items()
            if inspect.isclass(value) and issubclass(value, cvpack.CollectiveVariable)
        }
        del kinds["collectivevariable"], kinds["openmmforcewrapper"]
        if (chosen := kinds.get(kind.lower())) is None:
            raise InputError(f"cvpack has no '{kind}'. {suggest(kind, kinds)}")
        parameters = dict(list(inspect.signature(chosen.__init__).parameters.items())[1:])
        named = {k: p for k, p in parameters.items() if p.kind is not p.VAR_KEYWORD}
        open_to_users = [key for key in named if key not in _FROM_THE_SYSTEM]
        for key in arguments:
            if key in _FROM_THE_SYSTEM or (key not in named and len(named) == len(parameters)):
                raise InputError(
                    f"{kind} takes no '{key}'. Its arguments: {', '.join(open_to_users)}."
                )
        for key in open_to_users:
            if named[key].default is inspect.Parameter.empty and key not in arguments:
                raise InputError(f"{kind} needs '{key}'. Add it under 'arguments'.")
        try:
            values = {key: self._converted(key, value) for key, value in arguments.items()}
            return chosen(**self._from_the_system(named) | values, name=name)
        except InputError:
            raise
        except Exception as error:  # cvpack checks little, so any type may come
            if isinstance(error, KeyError) and isinstance(atom := error.args[0], int):
                raise InputError(
                    f"the reference positions have no {self._molecules.label(atom)}. Give a file "
                    "with the same residues in the same order, or leave that atom out."
                ) from None
            raise InputError(
                f"cvpack cannot make this {kind} ({str(error).rstrip('.')}). Check its arguments "
                "against cvpack's manual."
            ) from None

    def recorded(self, value: Any) -> Any:
        """The arguments, with each file's full path, so that they serve from the run directory."""
        if isinstance(value, Mapping):
            return {key: self.recorded(inner) for key, inner in value.items()}
        if isinstance(value, list):
            return [self.recorded(inner) for inner in value]
        return self._files.get(value, value) if isinstance(value, str) else value

    def _from_the_system(self, named: Mapping[str, inspect.Parameter]) -> dict[str, Any]:
        found: dict[str, Any] = {"numAtoms": len(self._molecules.masses)}
        for force in self._molecules.system.getForces():
            if isinstance(force, openmm.NonbondedForce):
                found["nonbondedForce"] = force
        return {key: value for key, value in found.items() if key in named}

    def _converted(self, key: str, value: Any) -> Any:
        import cvpack

        molecules = self._molecules
        if key in ("group", "group1", "group2", "contrastGroup"):
            return list(select(value, molecules))
        if key.startswith("atom"):
            return select_one(value, molecules)
        if key in ("groups", "firstList", "secondList"):
            return [self._atoms(entry) for entry in value]
        if key.startswith("residue"):
            return list(dict.fromkeys(molecules.atoms[n].residue for n in select(value, molecules)))
        if key == "referencePositions":
            return self._positions(value)
        if key == "milestones" and all(isinstance(entry, Mapping) for entry in value):
            return [self._milestone(entry) for entry in value]
        if key == "variables":
            entries = (
                value.items()
                if isinstance(value, Mapping)
                else ((f"v{n}", v) for n, v in enumerate(value))
            )
            return [self.create(v["cvpack"], v.get("arguments", {}), name) for name, v in entries]
        if key == "metric":
            return {"progress": cvpack.path.progress, "deviation": cvpack.path.deviation}[value]
        if key == "unit":
            return _UNITS[str(value).replace("none", "")]
        return value if key.lower().endswith("function") else self._plain(value)

    def _atoms(self, entry: Any) -> list[int]:
        if isinstance(entry, list):
            return [select_one(atom, self._molecules) for atom in entry]
        return list(select(entry, self._molecules))

    def _milestone(self, entry: Mapping[str, Any]) -> dict[int, Any]:
        positions = self._positions(entry["positions"])
        return {atom: positions[atom] for atom in self._atoms(entry["group"])}

    def _positions(self, name: str) -> dict[int, Any]:
        """By the system's atoms. A PDB or mmCIF file is matched by residue and name."""
        molecules = self._molecules
        positions, places = molecules.positions, dict(enumerate(range(len(molecules.atoms))))
        if name != _START:
            path = self._base / Path(name).expanduser()
            self._files[name], structure = str(path.resolve()), read_structure(path)
            positions = structure.positions
            if structure.topology is not None:
                own = {_identity(atom): atom.index for atom in structure.topology.atoms()}
                places = {
                    a.index: own[_identity(a)] for a in molecules.atoms if _identity(a) in own
                }
            elif len(positions) != len(places):
                raise InputError(f"{path.name} does not have the system's atoms. Give a PDB file.")
        return {atom: openmm.Vec3(*positions[row]) * unit.nanometer for atom, row in places.items()}

    def _plain(self, value: Any) -> Any:
        """Text becomes a quantity."""
        if isinstance(value, list):
            return [self._plain(inner) for inner in value]
        if not isinstance(value, str):
            return value
        dimension = dimension_of([value])
        return (
            dimension.parse(value) * _UNITS[dimension.unit]
            if dimension.unit
            else units.NUMBER.parse(value)
        )
