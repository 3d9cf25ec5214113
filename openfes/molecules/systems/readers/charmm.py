"""Systems from a CHARMM `.psf` file and its parameter files."""

from pathlib import Path

import openmm
from openmm import app, unit
from openmm.app.internal.unitcell import computeLengthsAndAngles

from openfes.core.errors import InputError
from openfes.core.files import as_plain_file
from openfes.molecules.systems.readers.charmm_files import read_parameters
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.systems.readers.topologies import Prepared, implicit_option
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.names import AtomName, Names, number_and_code


class CharmmSource(Prepared):
    """A CHARMM or NAMD `.psf` file, with the parameter files that `forcefield` lists."""

    is_charmm = True
    own_numbers = True  # a PDB file has no room for long numbers and segment names
    unused = ("include",)

    def read(
        self, structure: Structure, settings: SystemSettings, base: Path
    ) -> tuple[app.Topology, Names | None]:
        with as_plain_file(self.path) as name:
            self._psf = app.CharmmPsfFile(name)
            names = _names(Path(name).read_text(encoding="ascii"), len(self._psf.atom_list))
        self.forcefield = settings.forcefield
        files = [base / Path(file).expanduser() for file in self.forcefield]
        masses = {atom.attype: atom.mass.value_in_unit(unit.dalton) for atom in self._psf.atom_list}
        self._parameters = read_parameters(files, masses)
        return self._psf.topology, names

    def create(self, settings: SystemSettings) -> openmm.System:
        options = settings.options() | implicit_option(settings)
        if settings.periodic:
            a, b, c, *angles = computeLengthsAndAngles(self.topology.getPeriodicBoxVectors())
            self._psf.setBox(a, b, c, *(angle * unit.radian for angle in angles))
        try:
            return self._psf.createSystem(self._parameters, **options)
        except Exception as error:  # OpenMM raises several types for a missing parameter
            raise InputError(
                f"{', '.join(Path(file).name for file in self.forcefield)} cannot describe "
                f"{self.path.name}. OpenMM says: {str(error).rstrip('.')}. List the topology "
                "(.rtf), parameter (.prm) and stream (.str) files that it was built with.",
                "system.forcefield",
            ) from None


def _names(text: str, count: int) -> Names:
    """Return the names of the `count` atoms in the text of a `.psf` file."""
    lines = text.partition("!NATOM")[2].splitlines()[1:]
    rows = [line.split() for line in lines[: count + 1] if line.strip()][:count]
    return [AtomName(row[3], row[4], *number_and_code(row[2]), segment=row[1]) for row in rows]
