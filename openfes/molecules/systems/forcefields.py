"""Parametrising a PDB or mmCIF structure with OpenMM's force fields, and solvating it."""

import random
from pathlib import Path

import openmm
from openmm import app, unit

from openfes.core.errors import InputError
from openfes.molecules.systems.boxes import is_condensed
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.systems.structures import Structure, box_of, in_nanometres
from openfes.molecules.systems.topologies import Source

# The TIP3P file that goes with a force field, by the start of the force field's name.
_WATER_FILES = {
    "amber14": "amber14/tip3p.xml",
    "amber19": "amber19/tip3p.xml",
    "charmm36.xml": "charmm36/water.xml",
    "charmm36_2024.xml": "charmm36_2024/water.xml",
}


class ForceFieldSource(Source):
    """A PDB or mmCIF structure whose forces come from OpenMM's force-field files.

    It adds any solvent that the settings ask for, and the virtual sites that the structure lacks.
    """

    def __init__(self, structure: Structure, settings: SystemSettings, base: Path) -> None:
        self._name, files = Path(settings.structure).name, settings.forcefield
        if structure.topology is None:
            raise InputError(
                f"{self._name} holds only coordinates. Add their .prmtop, .top or .psf file.",
                "system.topology",
            )
        if not files:
            raise InputError(
                f"{self._name} needs a force field. Add one, as in 'forcefield: [amber99sb.xml]'.",
                "system.forcefield",
            )
        if settings.solvent and not _knows_water(_read_forcefield(files, base)):
            water = (file for start, file in _WATER_FILES.items() if files[0].startswith(start))
            files = (*files, next(water, "tip3p.xml"))
        self.forcefield = files
        if settings.implicit_solvent:
            files = (*files, f"implicit/{settings.implicit_solvent}.xml")
        self._forcefield = _read_forcefield(files, base)
        structure.topology.setPeriodicBoxVectors(
            None if structure.box is None else structure.box.tolist()
        )
        positions = [openmm.Vec3(*xyz) for xyz in structure.positions.tolist()] * unit.nanometer
        model, names = app.Modeller(structure.topology, positions), structure.names
        if (
            settings.solvent
            and is_condensed(len(positions), structure.box)
            and any(residue.name == "HOH" for residue in model.topology.residues())
        ):
            raise InputError(
                "the structure is in water already. Remove this key.", "system.solvent"
            )
        with self.explained():
            unmatched = self._forcefield.getUnmatchedResidues(model.topology)
            if unmatched and self._add_virtual_sites(model):
                names = None  # the added sites shift the atoms' indices
            if settings.solvent:
                _solvate(model, self._forcefield, settings.padding)
        box = box_of(model.topology.getPeriodicBoxVectors())
        self.topology = model.topology
        self.structure = Structure(in_nanometres(model.positions), box, model.topology, names)

    def create(self, settings: SystemSettings) -> openmm.System:
        return self._forcefield.createSystem(self.topology, **settings.options())

    def failure(self, error: Exception) -> InputError:
        return InputError(
            f"{', '.join(self.forcefield)} cannot describe {self._name}. OpenMM says: {error} "
            "Add missing atoms to the structure, or the missing force-field file to the list.",
            "system.forcefield",
        )

    def _add_virtual_sites(self, model: app.Modeller) -> bool:
        """Add the virtual sites that the force field expects, and return whether that worked."""
        try:
            model.addExtraParticles(self._forcefield)
        except Exception:  # something else is missing, and creating the system will say what
            return False
        return True


def _read_forcefield(files: tuple[str, ...], base: Path) -> app.ForceField:
    """Read force-field files. A file in `base` wins over OpenMM's own file of the same name."""
    local = [base / Path(file).expanduser() for file in files]
    found = [str(path) if path.is_file() else file for path, file in zip(local, files, strict=True)]
    try:
        return app.ForceField(*found)
    except Exception as error:  # OpenMM raises plain Exception as well as ValueError here
        raise InputError(
            f"{str(error).rstrip('.')}. Name an OpenMM force field, such as amber99sb.xml, "
            "or an XML file relative to the config file.",
            "system.forcefield",
        ) from None


def _knows_water(forcefield: app.ForceField) -> bool:
    topology = app.Topology()
    residue = topology.addResidue("HOH", topology.addChain())
    oxygen = topology.addAtom("O", app.element.oxygen, residue)
    for name in ("H1", "H2"):
        topology.addBond(oxygen, topology.addAtom(name, app.element.hydrogen, residue))
    return not forcefield.getUnmatchedResidues(topology)


def _solvate(model: app.Modeller, forcefield: app.ForceField, padding: float) -> None:
    """Add a box of TIP3P water and neutralising ions. `padding` is in nm."""
    # OpenMM places ions with Python's global generator, and a run must follow from its config.
    previous_state = random.getstate()
    random.seed(0)
    try:
        model.addSolvent(forcefield, model="tip3p", padding=padding * unit.nanometer)
    finally:
        random.setstate(previous_state)
