"""Systems from a GROMACS `.top` file."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

import openmm
from openmm import app

from openfes.core.files import temporary_directory, using_temporary_directory
from openfes.molecules.systems.readers.gromacs_terms import GromacsTerms
from openfes.molecules.systems.readers.gromacs_text import GromacsText, MissingIncludeError
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.systems.readers.topologies import Prepared
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.names import Names

_GROMACS_HOMES = ("/usr/local/gromacs", "/usr/local", "/usr")  # where GROMACS is usually installed


class GromacsSource(Prepared):
    """A GROMACS `.top` file, with the force-field files that it includes."""

    unused = ("forcefield", "implicit_solvent")
    mend = (
        "If gmx grompp accepts it, OpenMM's reader lacks one of its terms: build the system in "
        "another way, and give it as a serialised .xml file."
    )

    def read(
        self, structure: Structure, settings: SystemSettings, base: Path
    ) -> tuple[app.Topology, Names | None]:
        if settings.include is None:
            *preferred, last = _installed_force_fields() or [base]
        else:
            preferred, last = [], base / Path(settings.include).expanduser()
        text = None
        for directory in preferred:
            with suppress(MissingIncludeError):
                text = text or GromacsText(self.path, directory)
        text = text or GromacsText(self.path, last)
        self.check_count(text.atom_count(), structure)  # before any time is spent on the copies
        written_out = GromacsTerms(text).for_openmm()
        self.is_charmm = text.is_charmm()
        with using_temporary_directory(self.path), temporary_directory(self.path) as scratch:
            whole = Path(scratch, "whole.top")
            whole.write_bytes(written_out.encode("ascii", "backslashreplace"))
            self._file = app.GromacsTopFile(str(whole), includeDir=scratch)
        return self._file.topology, text.names()

    def create(self, settings: SystemSettings) -> openmm.System:
        return self._file.createSystem(**settings.options())


def _installed_force_fields() -> list[Path]:
    """Return the directories in which an installed GROMACS keeps its force fields, best first."""
    homes = [Path(home) for home in os.environ.get("GMXLIB", "").split(os.pathsep) if home]
    if "GMXDATA" in os.environ:
        homes.append(Path(os.environ["GMXDATA"], "top"))
    prefixes = [Path(home) for home in _GROMACS_HOMES]
    if program := shutil.which("gmx") or shutil.which("gmx_mpi"):
        prefixes.append(Path(program).resolve().parent.parent)
    homes += [prefix / "share/gromacs/top" for prefix in prefixes]
    return [home for home in homes if home.is_dir()]
