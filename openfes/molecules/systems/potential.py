"""A machine-learned potential from OpenMM-ML, which replaces the forces within some molecules."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import openmm
from openmm import app, unit

from openfes.core.errors import InputError, blame, shortened, suggest
from openfes.molecules.libraries import library, silenced
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.molecules import Molecules

MARKER = "the_learned_potential_is_not_stored"  # the energy of the force that stands for a model
_KEY = "system.potential"
# The models that were trained on neutral molecules alone, by the start of their names.
_NEUTRAL_ONLY = ("ani", "mace-off", "mace-les-off")


@dataclass(frozen=True)
class LearnedPotential:
    """A model, and the atoms whose forces on each other it gives.

    The force field still gives the forces between these atoms and all others, and their
    constraints. OpenMM-ML calls that mechanical embedding.

    Attributes:
        name: The name of the model in OpenMM-ML.
        file: The file of the model's weights, if the user has one.
        digest: A fingerprint of that file.
        atoms: The atoms.
        charge: Their total charge, in e.
    """

    name: str
    file: Path | None
    digest: str
    atoms: tuple[int, ...]
    charge: int

    @classmethod
    def of(cls, settings: SystemSettings, base: Path, molecules: Molecules) -> "LearnedPotential":
        """Return the potential of the small molecules, or else of the system's first molecule."""
        assert settings.potential is not None
        name, file, digest = settings.potential, None, ""
        with blame(_KEY):
            known = library("openmmml").MLPotential._implFactories  # noqa: SLF001 (no public list)
        if name not in known:
            raise InputError(f"'{shortened(name)}' is not known. {suggest(name, known)}", _KEY)
        if settings.potential_file:
            file = base / Path(settings.potential_file).expanduser()
            if not file.is_file():
                raise InputError(f"{file} does not exist. Check the path.", f"{_KEY}_file")
            digest = hashlib.sha256(file.read_bytes()).hexdigest()
        residues = {ligand.residue for ligand in molecules.file_names.ligands}
        atoms = [atom.index for atom in molecules.atoms if atom.residue.index in residues]
        atoms = atoms or sorted(molecules.bonds.reach([0]))
        charge = _charge(molecules.system, atoms)
        if charge and name.startswith(_NEUTRAL_ONLY):
            raise InputError(
                f"{name} knows only neutral molecules, and this one has a charge of {charge:+d}. "
                "Choose a model that takes a charge, such as aimnet2.",
                _KEY,
            )
        return cls(name, file, digest, tuple(atoms), charge)

    def mixed(
        self, topology: app.Topology, system: openmm.System, device: str = "cpu"
    ) -> openmm.System:
        """Return a new system in which the model has replaced the force field within the atoms.

        The model runs on the torch `device`.
        """
        if device != "cpu":  # some models take the current GPU, whatever they are told
            import torch

            torch.cuda.set_device(device)
        options: dict[str, Any] = {"modelPath": str(self.file)} if self.file else {}
        try:
            with silenced():
                model = library("openmmml").MLPotential(self.name, **options)
                return model.createMixedSystem(
                    topology,
                    system,
                    list(self.atoms),
                    removeConstraints=False,
                    charge=self.charge,
                    device=device,
                )
        except Exception as error:  # each model's library fails in its own way
            raise InputError(
                f"OpenMM-ML cannot load {self.name} for this molecule: "
                f"{shortened(error).rstrip('.')}. Check that the model's own package is installed, "
                "that its weights can be had here, and that it knows these elements.",
                _KEY,
            ) from None

    def marker(self) -> openmm.Force:
        """Return the force that stands for the model in a stored system, which holds no weights.

        It gives that system a fingerprint of its own, and keeps OpenMM from simulating it as it is.
        """
        force = openmm.CustomExternalForce(MARKER)
        force.setName(f"{self.name} {self.digest}".strip())
        for atom in self.atoms:
            force.addParticle(atom)
        return force


def _charge(system: openmm.System, atoms: list[int]) -> int:
    forces = [force for force in system.getForces() if isinstance(force, openmm.NonbondedForce)]
    charges = (force.getParticleParameters(atom)[0] for force in forces for atom in atoms)
    return round(float(sum(one.value_in_unit(unit.elementary_charge) for one in charges)))
