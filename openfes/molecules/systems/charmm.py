"""Systems from a CHARMM `.psf` file and its parameter files."""

import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import openmm
from openmm import app, unit
from openmm.app.internal.unitcell import computeLengthsAndAngles

from openfes.core.errors import InputError
from openfes.core.files import as_plain_file
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.systems.structures import Names, Structure
from openfes.molecules.systems.topologies import Prepared, implicit_option

_SWITCH_WIDTH = 0.2  # nm; the Lennard-Jones term is switched off over this much before the cutoff
_PARAMETER_SUFFIXES = (".rtf", ".top", ".prm", ".par", ".str", ".inp")


class CharmmSource(Prepared):
    """A CHARMM or NAMD `.psf` file, with the parameter files that `forcefield` lists."""

    cutoff = 1.2  # nm; CHARMM's force fields are fitted with this cutoff, and with a switch
    unused = ("include",)

    def read(
        self, structure: Structure, settings: SystemSettings, base: Path
    ) -> tuple[app.Topology, Names | None]:
        with as_plain_file(self.path) as name:
            self._psf = app.CharmmPsfFile(name)
        self.forcefield = settings.forcefield
        files = [base / Path(file).expanduser() for file in self.forcefield]
        masses = {atom.attype: atom.mass.value_in_unit(unit.dalton) for atom in self._psf.atom_list}
        self._parameters = _read_parameters(files, masses)
        return self._psf.topology, None

    def create(self, settings: SystemSettings) -> openmm.System:
        options = settings.options() | implicit_option(settings)
        if settings.periodic:
            a, b, c, *angles = computeLengthsAndAngles(self.topology.getPeriodicBoxVectors())
            self._psf.setBox(a, b, c, *(angle * unit.radian for angle in angles))
            options["switchDistance"] = (settings.cutoff - _SWITCH_WIDTH) * unit.nanometer
        try:
            return self._psf.createSystem(self._parameters, **options)
        except Exception as error:  # OpenMM raises several types for a missing parameter
            raise InputError(
                f"{', '.join(Path(file).name for file in self.forcefield)} cannot describe "
                f"{self.path.name}. OpenMM says: {str(error).rstrip('.')}. List the topology "
                "(.rtf), parameter (.prm) and stream (.str) files that it was built with.",
                "system.forcefield",
            ) from None


def _read_parameters(files: Sequence[Path], masses: Mapping[str, float]) -> app.CharmmParameterSet:
    """Read CHARMM's topology, parameter and stream files.

    NAMD needs no topology file, so the files may define no atom types. The types then come from
    `masses`, which holds the mass of each type in the `.psf` file, in Da.
    """
    key = "system.forcefield"
    if not files:
        raise InputError(
            "a .psf file needs its CHARMM files. Add them, as in "
            "'forcefield: [top_all22_prot.rtf, par_all22_prot.prm]'.",
            key,
        )
    for file in files:
        if file.suffix.lower() not in _PARAMETER_SUFFIXES:
            raise InputError(
                f"{file.name} is not a CHARMM file. With a .psf, list files that end in "
                f"{', '.join(_PARAMETER_SUFFIXES)}.",
                key,
            )
        if not file.is_file():
            raise InputError(f"{file} does not exist; paths are relative to the config file.", key)
    try:
        with suppress(RuntimeError, KeyError):
            return app.CharmmParameterSet(*map(str, files))
        with tempfile.TemporaryDirectory() as scratch:
            types = Path(scratch, "types.rtf")
            lines = [f"MASS {n} {name} {mass}" for n, (name, mass) in enumerate(masses.items(), 1)]
            types.write_text("\n".join(["* types", "*", "36 1", *lines, "END", ""]))
            return app.CharmmParameterSet(str(types), *map(str, files), permissive=True)
    except Exception as error:  # the reader fails with any type on a malformed file
        raise InputError(
            f"the CHARMM files cannot be read ({str(error).rstrip('.')}). Check that they are "
            "whole, and that the topology file (.rtf) is among them.",
            key,
        ) from None
