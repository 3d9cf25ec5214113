"""Recognising a membrane, which a barostat must not scale alike along all three edges."""

from collections.abc import Iterator

import numpy as np
import openmm

from openfes.core.errors import InputError
from openfes.core.settings import Choice
from openfes.molecules.topology.images import molecules_of
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.planning.barostat import barostats
from openfes.simulation.settings import Dynamics

_LARGEST_SOLVENT = 5  # particles in a molecule: an ion, a bead, or water with its virtual sites
_LAYER = 0.5  # nm; the least thickness of the layers in which the solvent is counted
_MAX_LAYERS = 1000
_MIN_LAYER_ATOMS = 20  # a layer with fewer tells nothing
# The solvent's share of the particles in a layer. Beside a solute it stays well above the first.
_DRY, _WET = 0.15, 0.7
_LIGHTEST_LIPID = 350.0  # Da; cholesterol has 387, and the oil of a two-phase system far less


def membrane_barostat(molecules: Molecules, dynamics: Dynamics) -> Iterator[Choice]:
    """Choose the barostat if a pressure is given without one, and the system holds a membrane."""
    if dynamics.pressure is None or dynamics.barostat or not (normal := membrane_normal(molecules)):
        return
    if normal != "z":
        raise InputError(
            f"the system seems to hold a membrane across {normal}, whose area must relax apart "
            "from its thickness. Turn the system so that this normal is z, or set this key to "
            "anisotropic. If it is no membrane, set it to isotropic.",
            "dynamics.barostat",
        )
    if not _has_lipids(molecules):
        raise InputError(
            "a slab of small molecules crosses the box. Set this key to membrane if it is a "
            "bilayer, whose area must relax. Set it to isotropic if it is a second liquid, whose "
            "surface tension would narrow the box without end.",
            "dynamics.barostat",
        )
    reason = "The area of the membrane must relax apart from its thickness."
    yield Choice("dynamics.barostat", "membrane", reason)


def settling_barostat(molecules: Molecules) -> str:
    """Return the kind of barostat under which a box settles, if the run itself has none."""
    is_membrane = membrane_normal(molecules) == "z" and _has_lipids(molecules)
    return "membrane" if is_membrane else "isotropic"


def _has_lipids(molecules: Molecules) -> bool:
    """Return whether most of the mass besides the solvent is in molecules as heavy as a lipid."""
    every = molecules_of(range(len(molecules.atoms)), molecules)
    masses = np.array([molecules.masses[one].sum() for one in every if len(one) > _LARGEST_SOLVENT])
    return bool(masses[masses >= _LIGHTEST_LIPID].sum() > masses.sum() / 2)


def membrane_warnings(molecules: Molecules, dynamics: Dynamics) -> Iterator[str]:
    """Yield a warning if the barostat does not suit a membrane that the system holds."""
    own = any(type(force) is openmm.MonteCarloBarostat for force in barostats(molecules.system))
    isotropic = dynamics.barostat == "isotropic"
    normal = membrane_normal(molecules) if own or dynamics.pressure is not None else None
    if normal in ("x", "y") and dynamics.barostat == "membrane":
        yield (
            f"The system seems to hold a membrane across {normal}, but the membrane barostat takes "
            "z for its normal. Turn the system, or set dynamics.barostat to anisotropic."
        )
    if normal and (own or isotropic) and _has_lipids(molecules):
        remove = "Remove it from the system, and set" if own else "Set"
        cause = "The system's MonteCarloBarostat" if own else "An isotropic barostat"
        yield (
            f"The system seems to hold a membrane across {normal}. {cause} scales all edges of the "
            "box alike, so the area per lipid cannot relax, and the surface may be wrong. "
            f"{remove} dynamics.barostat to membrane, or run at constant volume in an equilibrated "
            "box."
        )


def membrane_normal(molecules: Molecules) -> str | None:
    """Return "x", "y" or "z" if a slab without solvent crosses the box along that normal.

    The test goes by shape and not by names, so it finds the lipids of any force field.
    """
    if not molecules.periodic:
        return None
    solvent = np.zeros(len(molecules.atoms))
    for residue in molecules.topology.residues():
        if len(residue) <= _LARGEST_SOLVENT:
            atoms = {atom.index for atom in residue.atoms()}
            solvent[list(atoms)] = all(molecules.bonds.neighbours[a] <= atoms for a in atoms)
    fractions = molecules.positions @ np.linalg.inv(molecules.box) % 1
    for edge, name in enumerate("xyz"):
        count = int(np.clip(molecules.box[edge, edge] // _LAYER, 1, _MAX_LAYERS))
        layers = (fractions[:, edge] * count).astype(np.intp) % count
        totals, wet = (np.bincount(layers, weights, count) for weights in (None, solvent))
        filled = totals >= _MIN_LAYER_ATOMS
        dry = filled & (wet < _DRY * totals)
        if np.any(dry & np.roll(dry, 1)) and np.any(filled & (wet > _WET * totals)):
            return name
    return None
