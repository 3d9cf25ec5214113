"""The CVs of the cvpack library, as a config defines them."""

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

# The units that a CV can have, by the text that an axis uses.
_OPENMM_UNITS = {"nm": unit.nanometer, "rad": unit.radian, "": unit.dimensionless}
# openfes supplies these arguments, so a config must not give them.
_AUTOMATIC_ARGUMENTS = ("name", "numAtoms", "nonbondedForce")
_STARTING_STRUCTURE = "start"  # a config may give this in place of a file of reference positions


class Packaged(CollectiveVariable):
    """A CV that is made by a class of cvpack, from arguments as a config gives them.

    Args:
        name: The name of the CV.
        kind: The name of the class, in upper or lower case.
        arguments: The arguments of the class, under cvpack's own names. Atoms, groups and residues
            are given as selections.
        bounds: The range of the CV, or None if the CV is periodic from −π to π.
        base: The directory that the files among the arguments are relative to.
    """

    def __init__(
        self,
        name: str,
        kind: str,
        arguments: Mapping[str, Any],
        bounds: Sequence[object] | None,
        base: Path,
    ) -> None:
        self._kind, self._arguments = kind, dict(arguments)
        self._bounds, self._base = bounds, base
        self.axis = (
            Axis.angle(name) if bounds is None else bounded_axis(name, bounds, dimension_of(bounds))
        )

    def resolve(self, molecules: Molecules) -> Coordinate:
        builder = _CvpackBuilder(molecules, self._base)
        cv = builder.create(self._kind, self._arguments, "cv")
        cv_unit = cv.getUnit()
        compatible = (text for text in ("nm", "rad") if cv_unit.is_compatible(_OPENMM_UNITS[text]))
        axis_unit = next(compatible, "")
        period = cv.getPeriodicBounds()
        periodic = period is not None and np.allclose(
            period.value_in_unit(period.unit), [-math.pi, math.pi]
        )
        if periodic != (self._bounds is None) or self.axis.unit != axis_unit:
            if periodic:
                wanted = "no range, as it is periodic. Remove its 'range'"
            else:
                wanted = f"a range such as [0, {units.along(axis_unit).example}]. Set its 'range'"
            raise InputError(f"{self._kind} is in {cv_unit}, and needs {wanted}.")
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


def _cvpack_class(kind: str) -> Any:
    """Return the class of cvpack that has this name, in upper or lower case."""
    import cvpack  # only the configs that use cvpack pay for the import

    classes: dict[str, Any] = {
        key.lower(): value
        for key, value in vars(cvpack).items()
        if inspect.isclass(value) and issubclass(value, cvpack.CollectiveVariable)
    }
    del classes["collectivevariable"], classes["openmmforcewrapper"]
    if kind.lower() not in classes:
        raise InputError(f"cvpack has no '{kind}'. {suggest(kind, classes)}")
    return classes[kind.lower()]


def _check_argument_names(
    kind: str, cvpack_class: Any, arguments: Mapping[str, Any]
) -> dict[str, inspect.Parameter]:
    """Refuse unknown or missing arguments, and return the named parameters of the class."""
    _self, *parameters = inspect.signature(cvpack_class.__init__).parameters.values()
    named = {each.name: each for each in parameters if each.kind is not each.VAR_KEYWORD}
    takes_any_keyword = len(named) < len(parameters)
    open_to_users = [key for key in named if key not in _AUTOMATIC_ARGUMENTS]
    for key in arguments:
        if key in _AUTOMATIC_ARGUMENTS or (key not in named and not takes_any_keyword):
            raise InputError(f"{kind} takes no '{key}'. Its arguments: {', '.join(open_to_users)}.")
    for key in open_to_users:
        if named[key].default is inspect.Parameter.empty and key not in arguments:
            raise InputError(f"{kind} needs '{key}'. Add it under 'arguments'.")
    return named


def _identity(atom: app.Atom) -> tuple[int, str, str]:
    """Return what identifies an atom across files: its residue's index and name, and its name."""
    return atom.residue.index, atom.residue.name, atom.name


class _CvpackBuilder:
    """A maker of cvpack's CVs for one system, which converts a config's arguments for them."""

    def __init__(self, molecules: Molecules, base: Path) -> None:
        self._molecules, self._base = molecules, base
        self._files: dict[str, str] = {}  # the full path of each file, by the config's text

    def create(self, kind: str, arguments: Mapping[str, Any], name: str) -> Any:
        """Return a new CV of the cvpack class `kind`, after checking the arguments' names."""
        chosen = _cvpack_class(kind)
        named = _check_argument_names(kind, chosen, arguments)
        try:
            values = {key: self._converted(key, value) for key, value in arguments.items()}
            return chosen(**self._from_the_system(named) | values, name=name)
        except InputError:
            raise
        except Exception as error:  # cvpack checks little, so it may raise any type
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
        """Return arguments with each file's full path, so that they work from the run directory."""
        if isinstance(value, Mapping):
            return {key: self.recorded(inner) for key, inner in value.items()}
        if isinstance(value, list):
            return [self.recorded(inner) for inner in value]
        return self._files.get(value, value) if isinstance(value, str) else value

    def _from_the_system(self, named: Mapping[str, inspect.Parameter]) -> dict[str, Any]:
        """Return the arguments that the system supplies, as far as the class takes them."""
        found: dict[str, Any] = {"numAtoms": len(self._molecules.masses)}
        for force in self._molecules.system.getForces():
            if isinstance(force, openmm.NonbondedForce):
                found["nonbondedForce"] = force
        return {key: value for key, value in found.items() if key in named}

    def _converted(self, key: str, value: Any) -> Any:
        """Return one argument as cvpack takes it. The argument's name decides how it is read."""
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
            if not isinstance(value, Mapping):
                value = {f"v{number}": entry for number, entry in enumerate(value)}
            return [
                self.create(entry["cvpack"], entry.get("arguments", {}), name)
                for name, entry in value.items()
            ]
        if key == "metric":
            return {"progress": cvpack.path.progress, "deviation": cvpack.path.deviation}[value]
        if key == "unit":
            return _OPENMM_UNITS[str(value).replace("none", "")]
        return value if key.lower().endswith("function") else self._with_quantities(value)

    def _atoms(self, entry: Any) -> list[int]:
        if isinstance(entry, list):
            return [select_one(atom, self._molecules) for atom in entry]
        return list(select(entry, self._molecules))

    def _milestone(self, entry: Mapping[str, Any]) -> dict[int, Any]:
        positions = self._positions(entry["positions"])
        return {atom: positions[atom] for atom in self._atoms(entry["group"])}

    def _positions(self, name: str) -> dict[int, Any]:
        """Return the reference positions in a file, by the index of each atom in the system.

        A PDB or mmCIF file is matched to the system by residue and atom name, and may lack atoms.
        Any other file must list all atoms in the system's order.
        """
        molecules = self._molecules
        positions = molecules.positions
        rows = {atom.index: atom.index for atom in molecules.atoms}  # each atom's row of positions
        if name != _STARTING_STRUCTURE:
            path = self._base / Path(name).expanduser()
            self._files[name] = str(path.resolve())
            structure = read_structure(path)
            positions = structure.positions
            if structure.topology is not None:
                in_file = {_identity(atom): atom.index for atom in structure.topology.atoms()}
                rows = {
                    atom.index: in_file[_identity(atom)]
                    for atom in molecules.atoms
                    if _identity(atom) in in_file
                }
            elif len(positions) != len(rows):
                raise InputError(f"{path.name} does not have the system's atoms. Give a PDB file.")
        return {atom: openmm.Vec3(*positions[row]) * unit.nanometer for atom, row in rows.items()}

    def _with_quantities(self, value: Any) -> Any:
        """Return a value in which each text, such as "0.3 nm", has become a quantity or number."""
        if isinstance(value, list):
            return [self._with_quantities(inner) for inner in value]
        if not isinstance(value, str):
            return value
        dimension = dimension_of([value])
        if not dimension.unit:
            return units.NUMBER.parse(value)
        return dimension.parse(value) * _OPENMM_UNITS[dimension.unit]
