"""Giving a small molecule its first coordinates."""

import logging
from typing import Any

from openfes.core.errors import InputError
from openfes.molecules.libraries import library
from openfes.molecules.systems.preparation.small import stereo
from openfes.molecules.systems.preparation.small.toolkit import at_positions, complaints

logger = logging.getLogger(__name__)

_CONFORMERS, _SEED = 10, 1
_LARGE = 120  # atoms; the time for a conformer grows with the cube of their number
_ATTEMPTS = 50  # for each conformer


def embedded(molecule: Any, label: str) -> Any:
    """Return a molecule with its hydrogens as the lowest of some conformers with its hands."""
    tools = library("rdkit.Chem.AllChem")
    trial, options = tools.Mol(molecule), tools.ETKDGv3()  # MMFF changes aromaticity
    size = molecule.GetNumAtoms()
    if size > _LARGE:
        logger.info("Finding a shape for the %d atoms of %s.", size, label)
    count = max(1, round(_CONFORMERS * min(1, _LARGE / size) ** 3))
    options.randomSeed, options.maxIterations = _SEED, _ATTEMPTS
    # RDKit's usual start fails for long chains, and its preferred torsions for strained rings.
    for is_random, is_plain in ((size > _LARGE, False), (True, True)):
        options.useRandomCoords, options.useExpTorsionAnglePrefs = is_random, not is_plain
        with complaints():
            found = tools.EmbedMultipleConfs(trial, count, options)
            results = tools.MMFFOptimizeMoleculeConfs(trial, maxIters=500) if found else []
        for number in sorted(range(len(results)), key=lambda one: results[one][1]):
            positions = trial.GetConformer(found[number]).GetPositions() / 10
            if not stereo.inverted(molecule, positions):
                return at_positions(molecule, positions)
    raise InputError(
        f"RDKit finds no shape for {label} with the configuration that it is marked with. Check "
        "its stereocentres and its double bonds, or give an SDF file with 3-D coordinates."
    )
