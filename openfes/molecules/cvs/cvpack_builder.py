"""Making the CVs of the cvpack library from arguments as a config gives them."""

import inspect
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import openmm
from openmm import unit

from openfes.core import units
from openfes.core.errors import InputError, suggest
from openfes.molecules.cvs.references import STARTING_STRUCTURE, reference_positions
from openfes.molecules.selection.atoms import select, select_one
from openfes.molecules.topology.molecules import Molecules

# The units that a CV can have, by the text that an axis uses.
OPENMM_UNITS = {"nm": unit.nanometer, "rad": unit.radian, "": unit.dimensionless}
# openfes supplies these arguments, so a config must not give them.
_AUTOMATIC_ARGUMENTS = ("name", "numAtoms", "nonbondedForce")
# A name in an OpenMM expression, unless it is a function's or the exponent of a number.
_VARIABLE = re.compile(r"(?<![\w.])[A-Za-z_]\w*\b(?!\s*\()")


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


def _free_names(arguments: Mapping[str, Any]) -> set[str]:
    """Return the names in a CV's `function` that neither it nor another argument defines."""
    parts = str(arguments.get("function", "")).split(";")
    defined = {part.partition("=")[0].strip() for part in parts[1:]}
    return set(_VARIABLE.findall(";".join(parts))) - defined - set(arguments)


class CvpackBuilder:
    """A maker of cvpack's CVs for one system, which converts a config's arguments for them.

    `selections` and `references` are what `found` gave for a stored run. They take the place of the
    atoms' names, the user's files and the starting positions.

    Attributes:
        groups: Each atom or group that the arguments have named so far.
        terms: For each CV made so far, all the atoms that its own arguments name.
    """

    def __init__(
        self,
        molecules: Molecules,
        base: Path,
        selections: Mapping[str, Sequence[int]] | None = None,
        references: Mapping[str, Mapping[str, list[float]]] | None = None,
    ) -> None:
        self._molecules, self._base = molecules, base
        self._stored, self._references = selections or {}, dict(references or {})
        self._selections: dict[str, list[int]] = {}
        self._files: dict[str, str] = {}  # the full path of each file, by the config's text
        self.groups: list[list[int]] = []
        self.terms: list[list[int]] = []

    def create(self, kind: str, arguments: Mapping[str, Any], name: str | None) -> Any:
        """Return a new CV of the cvpack class `kind`, after checking the arguments' names.

        Without a `name`, the CV has the name that cvpack gives it.
        """
        chosen = _cvpack_class(kind)
        named = _check_argument_names(kind, chosen, arguments)
        try:
            first_group = len(self.groups)
            own = {key: value for key, value in arguments.items() if key != "variables"}
            if "referencePositions" in own:  # it comes last, once the atoms are known
                own["referencePositions"] = own.pop("referencePositions")
            values = {key: self._converted(key, value) for key, value in own.items()}
            self.terms.append([atom for group in self.groups[first_group:] for atom in group])
            if "variables" in arguments:
                values["variables"] = self._variables(arguments)
            if name is not None:
                values["name"] = name
            return chosen(**self._from_the_system(named) | values)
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

    def found(self) -> dict[str, Any]:
        """Return the atoms of each selection, and the positions of the named atoms in each file."""
        named = {str(atom) for group in self.groups for atom in group}
        references = {
            name: {atom: place for atom, place in places.items() if atom in named}
            for name, places in self._references.items()
        }
        return {"selections": self._selections, "references": references}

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

        if key in ("group", "group1", "group2", "contrastGroup"):
            # Sums over pairs, such as AttractionStrength, would miss the charge of a virtual site.
            return self._noted(self._select(value, whole=key != "group"))
        if key.startswith("atom"):
            return self._noted(self._select(value, one=True))[0]
        if key in ("groups", "firstList", "secondList"):
            return [self._atoms(entry) for entry in value]
        if key.startswith("residue"):
            atoms = self._noted(self._select(value))
            return list(dict.fromkeys(self._molecules.atoms[atom].residue for atom in atoms))
        if key == "referencePositions":
            return self._positions(value, [atom for group in self.groups for atom in group])
        if key == "milestones" and all(isinstance(entry, Mapping) for entry in value):
            return [self._milestone(entry) for entry in value]
        if key == "metric":
            return {"progress": cvpack.path.progress, "deviation": cvpack.path.deviation}[value]
        if key == "unit":
            return OPENMM_UNITS[str(value).replace("none", "")]
        return value if key.lower().endswith("function") else self._with_quantities(value)

    def _variables(self, arguments: Mapping[str, Any]) -> list[Any]:
        """Return the CVs that a CV combines, under the names that its function uses.

        The CVs of a mapping have its keys as names. Those of a list are v0, v1 and so on, or else
        have cvpack's names, such as `radius_of_gyration`.
        """
        entries, used = arguments["variables"], _free_names(arguments)
        if not isinstance(entries, Mapping):
            entries = {f"v{number}": entry for number, entry in enumerate(entries)}
            keep_names = not used or used <= set(entries)
        else:
            keep_names = True
        variables = [
            self.create(
                entry["cvpack"],
                entry.get("arguments", {}),
                name if keep_names or name in used else None,
            )
            for name, entry in entries.items()
        ]
        names = [cv.getName() for cv in variables]
        # OpenMM would take an unknown name for 0, and say nothing.
        if unknown := used - set(names):
            raise InputError(
                f"the function uses '{min(unknown)}', but its variables are {', '.join(names)}. "
                "Use those names, or name the variables, as in 'variables: {a: {cvpack: ...}}'."
            )
        return variables

    def _atoms(self, entry: Any) -> list[int]:
        if isinstance(entry, list):
            return self._noted([self._select(atom, one=True)[0] for atom in entry])
        return self._noted(self._select(entry))

    def _select(self, selection: Any, whole: bool = False, one: bool = False) -> list[int]:
        """Return the atoms of a selection, and add them to those that are `found`."""
        molecules, is_text = self._molecules, isinstance(selection, str)
        given = self._stored.get(selection, selection) if is_text else selection
        atoms = [select_one(given, molecules)] if one else [*select(given, molecules, whole=whole)]
        if is_text:
            self._selections[selection] = atoms
        return atoms

    def _noted(self, atoms: Sequence[int]) -> list[int]:
        """Add some atoms to the `groups`, and return them as a list."""
        self.groups.append(list(atoms))
        return list(atoms)

    def _milestone(self, entry: Mapping[str, Any]) -> dict[int, Any]:
        positions = self._positions(entry["positions"], atoms := self._atoms(entry["group"]))
        return {atom: positions[atom] for atom in atoms}

    def _positions(self, name: str, atoms: Sequence[int]) -> dict[int, Any]:
        """Return the reference positions in a file by atom, in which the `atoms` are whole."""
        if name not in (STARTING_STRUCTURE, *self._references):
            self._files[name] = str((self._base / Path(name).expanduser()).resolve())
        if (recorded := self._files.get(name, name)) not in self._references:
            found = reference_positions(name, self._base, self._molecules, atoms)
            self._references[recorded] = {str(atom): xyz.tolist() for atom, xyz in found.items()}
        places = self._references[recorded].items()
        return {int(atom): openmm.Vec3(*place) * unit.nanometer for atom, place in places}

    def _with_quantities(self, value: Any) -> Any:
        """Return a value in which each text, such as "0.3 nm", has become a quantity or number."""
        if isinstance(value, list):
            return [self._with_quantities(inner) for inner in value]
        if not isinstance(value, str):
            return value
        with suppress(InputError):
            return units.NUMBER.parse(value)
        with suppress(InputError):
            return units.ANGLE.parse(value) * OPENMM_UNITS["rad"]
        return units.LENGTH.parse(value) * OPENMM_UNITS["nm"]
