"""Parametrising a PDB or mmCIF structure with OpenMM's force fields, and solvating it."""

import io
import re
from collections.abc import Sequence
from pathlib import Path

import openmm
from openmm import app
from openmm.app.forcefield import LennardJonesGenerator, NonbondedGenerator

from openfes.core.errors import InputError
from openfes.molecules.state import in_nanometres
from openfes.molecules.systems import water
from openfes.molecules.systems.bonding import with_all_bonds
from openfes.molecules.systems.periodicity import is_dense, is_filled
from openfes.molecules.systems.preparation.comparison import (
    check_charges,
    misnamed_hands,
    net_charge,
)
from openfes.molecules.systems.preparation.completion import as_vectors
from openfes.molecules.systems.preparation.counter_ions import with_counter_ions
from openfes.molecules.systems.preparation.record import Preparation
from openfes.molecules.systems.readers.formats import check_size
from openfes.molecules.systems.readers.structures import Structure, box_of
from openfes.molecules.systems.readers.topologies import Source
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.systems.templates import choose_templates
from openfes.molecules.systems.unmatched import foreign_residues, odd_residue
from openfes.molecules.topology.names import CAPS, carried_over

# How OpenMM names a cap that it cannot match, alone or merged with its neighbours.
_UNMATCHED_CAP = re.compile(rf"\(({'|'.join(CAPS)}|Merged)\)")
_UNMATCHED = re.compile(r"No template found for residue (\d+)")


class ForceFieldSource(Source):
    """A PDB or mmCIF structure whose forces come from OpenMM's force-field files.

    It adds the virtual sites that the structure lacks, and `solvate` adds the solvent.
    """

    def __init__(
        self,
        structure: Structure,
        settings: SystemSettings,
        base: Path,
        preparation: Preparation | None = None,
    ) -> None:
        self._name, files = settings.label, settings.forcefield
        templates = preparation.templates if preparation else []
        self.warnings = tuple(preparation.warnings if preparation else ())
        if structure.topology is None or structure.names is None:
            raise InputError(
                f"{self._name} holds only coordinates. Add their .prmtop, .top or .psf file.",
                "system.topology",
            )
        if not files and (settings.ligands or not templates):
            raise InputError(
                f"{self._name} needs a force field. Add one, as in 'forcefield: [amber99sb.xml]'.",
                "system.forcefield",
            )
        if preparation is None:
            structure = with_all_bonds(structure)
            self.warnings += tuple(misnamed_hands(structure))
        assert structure.topology is not None and structure.names is not None
        self._original = (structure.names, structure.topology)
        self._charges = preparation.charges() if preparation else {}
        self.forcefield, self._forcefield = files, _read_forcefield(files, base, templates)
        if settings.solvent:
            with self.explained():
                listed = water.listed_water(self._forcefield)
            if listed is None:
                self.forcefield = (*files, water.water_file(settings.solvent, *files[:1]))
            elif mismatch := listed.mismatch(settings.solvent):
                self.warnings += (mismatch,)
            self.warnings += water.unsuited(listed.name if listed else settings.solvent, files)
        implicit = (
            [f"implicit/{settings.implicit_solvent}.xml"] if settings.implicit_solvent else []
        )
        if implicit or self.forcefield != files:
            self._forcefield = _read_forcefield((*self.forcefield, *implicit), base, templates)
        self.is_charmm = _is_charmm(self._forcefield)
        structure.topology.setPeriodicBoxVectors(
            None if structure.box is None else structure.box.tolist()
        )
        self._model = app.Modeller(structure.topology, as_vectors(structure.positions))
        if settings.solvent and _is_in_water(structure):
            raise InputError(
                "the structure is in water already. Remove this key.", "system.solvent"
            )
        with self.explained():
            own = preparation.template_names() if preparation else {}
            choose_templates(self._forcefield, structure.topology, structure.names, own)
            if self._forcefield.getUnmatchedResidues(structure.topology):
                self._model.addExtraParticles(self._forcefield)  # it fails if more is missing
        self._take_model()
        if any(self._charges.values()) and _is_in_water(structure):
            self._neutralise()

    def solvate(self, settings: SystemSettings) -> None:
        """Add a box of the settings' water, with its salt and with neutralising ions."""
        with self.explained():
            water.solvate(self._model, self._forcefield, settings)
        self._take_model()

    def create(self, settings: SystemSettings) -> openmm.System:
        system = self._forcefield.createSystem(self.topology, **settings.options())
        check_charges(self.topology, system, self._charges, self.structure.names or [])
        return system

    def failure(self, error: Exception) -> InputError:
        if self.is_charmm and _UNMATCHED_CAP.search(str(error)) and self._has_caps():
            return InputError(
                f"{self._name} has caps that are residues of their own, and in CHARMM's force "
                "fields a cap belongs to the adjacent residue. Use one of Amber's, such as "
                "amber14-all.xml, or build the peptide with CHARMM-GUI and give its .psf file.",
                "system.forcefield",
            )
        if found := _UNMATCHED.search(str(error)):
            names, topology = self._original
            unmatched = self._forcefield.getUnmatchedResidues(topology)
            causes = (
                odd_residue(one, topology, names, self.is_charmm)
                for one in unmatched
                if one.index == int(found[1])
            )
            if cause := foreign_residues(unmatched, topology, names) or next(causes, None):
                return cause
        return InputError(
            f"{', '.join(self.forcefield) or 'the force field'} cannot describe {self._name}. "
            f"OpenMM says: {error} Add missing atoms to the structure, or "
            "the missing force-field file to the list.",
            "system.forcefield",
        )

    def _neutralise(self) -> None:
        """Cancel the net charge of a box of water, which a uniform background would do badly."""
        with self.explained():
            system = self._forcefield.createSystem(self.topology)
        if charge := round(net_charge(system, range(system.getNumParticles()))):
            neutral = with_counter_ions(self.structure, charge)
            assert neutral.topology is not None and neutral.names is not None
            self._model = app.Modeller(neutral.topology, as_vectors(neutral.positions))
            self._original = (neutral.names, neutral.topology)
            self._take_model()
            ion = "Cl⁻" if charge > 0 else "Na⁺"
            self.changes = (
                f"Put {ion} in place of {abs(charge)} waters, to make the box neutral.",
            )

    def _has_caps(self) -> bool:
        return any(residue.name in CAPS for residue in self._model.topology.residues())

    def _take_model(self) -> None:
        """Set the topology and the structure from the model, with whatever was added to it."""
        self.topology = self._model.topology
        self.structure = Structure(
            in_nanometres(self._model.positions),
            box_of(self.topology.getPeriodicBoxVectors()),
            self.topology,
            carried_over(*self._original, self.topology),
        )


def _is_in_water(structure: Structure) -> bool:
    residues = structure.topology.residues() if structure.topology else ()
    return (
        any(one.name == "HOH" for one in residues) and is_dense(structure) and is_filled(structure)
    )


def _read_forcefield(files: tuple[str, ...], base: Path, texts: Sequence[str]) -> app.ForceField:
    """Read force-field files, and the `texts` of others.

    A file in `base` wins over OpenMM's own file of the same name.
    """
    local = [base / Path(file).expanduser() for file in files]
    for path in local:
        check_size(path, "system.forcefield")
    found = [str(path) if path.is_file() else file for path, file in zip(local, files, strict=True)]
    try:
        return app.ForceField(*found, *map(io.StringIO, texts))
    except KeyError as error:
        raise InputError(
            f"these files use the atom type {error}, and none defines it. List the force field "
            "that they extend too: amber/phosaa14SB.xml extends amber/ff14SB.xml, for example.",
            "system.forcefield",
        ) from None
    except Exception as error:  # OpenMM raises plain Exception as well as ValueError here
        raise InputError(
            f"{str(error).rstrip('.')}. Name an OpenMM force field, such as amber99sb.xml, "
            "or an XML file relative to the config file.",
            "system.forcefield",
        ) from None


def _is_charmm(forcefield: app.ForceField) -> bool:
    """Return whether a force field is one of CHARMM's, whatever its files are called.

    Those have a Lennard-Jones term of their own, and 1-4 electrostatics at full strength.
    """
    terms = forcefield.getGenerators()
    return any(isinstance(term, LennardJonesGenerator) for term in terms) and any(
        isinstance(term, NonbondedGenerator) and term.coulomb14scale == 1 for term in terms
    )
