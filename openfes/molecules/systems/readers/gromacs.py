"""Systems from a GROMACS `.top` file."""

import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import openmm
from openmm import app

from openfes.core.errors import InputError
from openfes.core.files import using_temporary_directory
from openfes.molecules.systems.readers.gromacs_text import GromacsText, Line, MissingIncludeError
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.systems.readers.topologies import Prepared
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.names import Names

_GROMACS_HOMES = ("/usr/local/gromacs", "/usr/local", "/usr")  # where GROMACS is usually installed
# The virtual sites that OpenMM reads: the place of the function type in a line, and its values.
_READABLE_SITES = {"2": (3, ("1",)), "3": (4, ("1", "3", "4"))}
_CMAP_ATOMS = 5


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
        self._check_virtual_sites(text)
        self.is_charmm = text.is_charmm()
        with using_temporary_directory(self.path), tempfile.TemporaryDirectory() as scratch:
            whole = Path(scratch, "whole.top")
            whole.write_bytes("\n".join(_for_openmm(text)).encode("ascii", "backslashreplace"))
            self._file = app.GromacsTopFile(str(whole), includeDir=scratch)
        return self._file.topology, text.names()

    def create(self, settings: SystemSettings) -> openmm.System:
        return self._file.createSystem(**settings.options())

    def _check_virtual_sites(self, text: GromacsText) -> None:
        used = {name for name, count in text.molecules if count > 0}
        for line in text.lines:
            kind = line.section.removeprefix("virtual_sites").removeprefix("dummies")
            if kind == line.section or line.molecule not in used:
                continue
            place, readable = _READABLE_SITES.get(kind, (0, ()))
            if (
                "".join(line.fields[place : place + 1]) not in readable
                or not line.fields[place + 1 :]
            ):
                raise InputError(
                    f"{line.molecule} in {self.path.name} has virtual sites that OpenMM cannot "
                    f"read, such as '{' '.join(line.fields)}' under [ {line.section} ]. If they "
                    "come from pdb2gmx -vsite, make the topology without that option; "
                    "system.hydrogen_mass allows a time step of 4 fs instead.",
                    "system.topology",
                )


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


def _for_openmm(text: GromacsText) -> list[str]:
    """Return the lines of a topology, with each CMAP that is specific to a residue written out.

    Since GROMACS 2026 a CMAP's type may name residues, as in `C-* N-ALA XC-ALA C-ALA N-*` of
    ff19SB. OpenMM does not look those up, but it takes a map that stands in the term's own line.
    """
    types = [line.fields for line in text.section("cmaptypes") if "-" in line.fields[0]]
    used = {name for name, count in text.molecules if count > 0}

    def written_out(line: Line) -> str:
        if not types or line.section != "cmap" or line.molecule not in used:
            return line.text
        rows = [text.atoms[line.molecule][int(atom) - 1] for atom in line.fields[:_CMAP_ATOMS]]
        for entry in types:
            pairs = zip(entry, rows, strict=False)
            if all(name in (f"{row[1]}-{row[3]}", f"{row[1]}-*") for name, row in pairs):
                return " ".join(line.fields[:_CMAP_ATOMS] + entry[_CMAP_ATOMS:])
        return line.text

    return [written_out(line) for line in text.lines]
