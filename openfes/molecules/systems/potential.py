"""A machine-learned potential from OpenMM-ML, which replaces the forces within some molecules."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import openmm
from openmm import app

from openfes.core.errors import InputError, blame, shortened, suggest
from openfes.core.units import KCAL
from openfes.molecules.libraries import library, silenced
from openfes.molecules.systems.preparation.comparison import net_charge
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.molecules import Molecules

MARKER = "the_learned_potential_is_not_stored"  # the energy of the force that stands for a model
_KEY = "system.potential"
_LONGEST_REASON = 600  # characters
# The models that were trained on neutral molecules alone, by the start of their names.
_NEUTRAL_ONLY = ("ani", "mace-off", "mace-les-off")
_FROM_FILES = ("aimnet", "deepmd", "fennix", "mace", "nequip", "torchmdnet")
# The published models, by the start of their names. OpenMM-ML ignores a file that they are given.
_PUBLISHED = ("aceff-", "aimnet2", "ani", "fennix-", "mace-", "orb-")
_LONG_RANGE_MACE = (b"MACELES", b"PolarMACE")  # the classes with electrostatics of their own
# The size of each unit in nm or kJ/mol, by the option of OpenMM-ML that takes it.
_UNITS = {
    "potential_length_unit": ("lengthScale", {"angstrom": 0.1, "nm": 1.0, "bohr": 0.0529177211}),
    "potential_energy_unit": (
        "energyScale",
        {"eV": 96.4853321, "kcal/mol": KCAL, "kJ/mol": 1.0, "hartree": 2625.49964},
    ),
}


@dataclass(frozen=True)
class LearnedPotential:
    """A model, and the atoms whose forces on each other it gives.

    The force field still gives the forces between these atoms and all others, and their
    constraints. OpenMM-ML calls that mechanical embedding.

    Attributes:
        name: The name of the model in OpenMM-ML.
        options: The path of the user's weights and their units, as OpenMM-ML takes them.
        digest: A fingerprint of the user's weights.
        long_range: Whether the model has electrostatics between periodic images, if that is known.
        atoms: The atoms.
        charge: Their total charge, in e.
    """

    name: str
    options: Mapping[str, Any]
    digest: str
    long_range: bool | None
    atoms: tuple[int, ...]
    charge: int

    @classmethod
    def of(cls, settings: SystemSettings, base: Path, molecules: Molecules) -> "LearnedPotential":
        """Return the potential of the small molecules, or else of the system's first molecule."""
        assert settings.potential is not None
        name, digest, long_range = settings.potential, "", settings.potential_long_range
        with blame(_KEY):
            known = library("openmmml").MLPotential._implFactories  # noqa: SLF001 (no public list)
        if name not in known:
            raise InputError(f"'{shortened(name)}' is not known. {suggest(name, known)}", _KEY)
        _check_source(name, settings)
        options: dict[str, Any] = {**_units(name, settings)}
        if settings.potential_file:
            file = base / Path(settings.potential_file).expanduser()
            if not file.is_file():
                raise InputError(f"{file} does not exist. Check the path.", f"{_KEY}_file")
            digest = hashlib.sha256(weights := file.read_bytes()).hexdigest()
            options["model" if name == "deepmd" else "modelPath"] = str(file)
            if long_range is None and name in ("mace", "nequip"):
                long_range = any(kind in weights for kind in _LONG_RANGE_MACE)
        residues = {ligand.residue for ligand in molecules.file_names.ligands}
        atoms = [atom.index for atom in molecules.atoms if atom.residue.index in residues]
        atoms = atoms or sorted(molecules.bonds.reach([0]))
        charge = round(net_charge(molecules.system, atoms))
        if charge and name.startswith(_NEUTRAL_ONLY):
            raise InputError(
                f"{name} knows only neutral molecules, and this one has a charge of {charge:+d}. "
                "Choose a model that takes a charge, such as aimnet2.",
                _KEY,
            )
        return cls(name, options, digest, long_range, tuple(atoms), charge)

    def mixed(
        self, topology: app.Topology, system: openmm.System, device: str = "cpu"
    ) -> openmm.System:
        """Return a new system in which the model has replaced the force field within the atoms.

        The model runs on the torch `device`.
        """
        if device != "cpu":  # some models take the current GPU, whatever they are told
            import torch

            torch.cuda.set_device(device)
        try:
            with silenced():
                model = library("openmmml").MLPotential(self.name, **self.options)
                return model.createMixedSystem(
                    topology,
                    system,
                    list(self.atoms),
                    removeConstraints=False,
                    charge=self.charge,
                    device=device,
                    **self._range_option(model, system),
                )
        except InputError:
            raise
        except Exception as error:  # each model's library fails in its own way
            raise InputError(
                f"OpenMM-ML cannot load {self.name} for this molecule. It says: "
                f"{type(error).__name__}: {' '.join(str(error).split())[:_LONGEST_REASON]}",
                _KEY,
            ) from None

    def _range_option(self, model: Any, system: openmm.System) -> dict[str, bool]:
        """Return the option that tells OpenMM-ML a model's range, if it cannot know that itself."""
        if not system.usesPeriodicBoundaryConditions():
            return {}
        known = model._impl.getMLLongRange()  # noqa: SLF001 (it has no public form)
        if known is None and self.long_range is None:
            raise InputError(
                "in a box, OpenMM-ML must know whether the model has electrostatics of its own "
                "between periodic images. Set this key to true if so, and to false if the model "
                "has a cutoff.",
                f"{_KEY}_long_range",
            )
        if known is not None and self.long_range not in (None, known):
            raise InputError(
                f"OpenMM-ML knows that this is {str(known).lower()} for {self.name}. "
                "Remove this key.",
                f"{_KEY}_long_range",
            )
        return {"mlLongRange": bool(self.long_range)} if known is None else {}

    def marker(self) -> openmm.Force:
        """Return the force that stands for the model in a stored system, which holds no weights.

        It gives that system a fingerprint of its own, and keeps OpenMM from simulating it as it is.
        """
        force = openmm.CustomExternalForce(MARKER)
        force.setName(f"{self.name} {self.digest}".strip())
        for atom in self.atoms:
            force.addParticle(atom)
        return force


def _check_source(name: str, settings: SystemSettings) -> None:
    """Refuse a model that lacks its file, or that would ignore one."""
    if name == "ase":
        raise InputError(
            "ase takes a calculator, which a config cannot hold. Choose another model, or make the "
            "system with OpenMM-ML in Python, and pass it to create_simulation.",
            _KEY,
        )
    if name in _FROM_FILES and not settings.potential_file:
        raise InputError(f"{name} needs the file of your weights. Add this key.", f"{_KEY}_file")
    if name.startswith(_PUBLISHED) and settings.potential_file:
        raise InputError(
            f"{name} is a published model with weights of its own. Remove this key, or set "
            f"system.potential to one of {', '.join(_FROM_FILES)}.",
            f"{_KEY}_file",
        )


def _units(name: str, settings: SystemSettings) -> dict[str, float]:
    """Return the options that give the units of a model's lengths and energies."""
    options = {}
    for key, (option, sizes) in _UNITS.items():
        given = getattr(settings, key)
        if given and name not in ("nequip", "torchmdnet"):
            raise InputError(f"the units of {name} are fixed. Remove this key.", f"system.{key}")
        if given:
            options[option] = sizes[given]
        elif name == "nequip":
            raise InputError(
                f"nequip has the units of its training data. Set this key to one of "
                f"{', '.join(sizes)}.",
                f"system.{key}",
            )
    return options
