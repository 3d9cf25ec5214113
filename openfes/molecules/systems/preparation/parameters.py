"""The parameters of a small molecule, from the OpenFF toolkit and openmmforcefields."""

import re
import shutil
from typing import Any

from openfes.core.errors import InputError, shortened, suggest
from openfes.molecules.libraries import library, silenced

# NAGL's graph network predicts AM1-BCC charges at once, and needs no conformer.
CHARGE_MODEL = "openff-gnn-am1bcc-1.0.0"
_KEY = "system.ligand_forcefield"


def described(forcefield: str) -> str:
    """Return the force field and the charge model in words, as a run records them."""
    return f"{forcefield} with AM1-BCC charges from {CHARGE_MODEL}"


def template(molecule: Any, forcefield: str, label: str) -> str:
    """Return the parameters of RDKit's `molecule` as the text of a force-field file of OpenMM."""
    toolkit, wrappers = library("openff.toolkit"), library("openff.toolkit.utils.nagl_wrapper")
    library("openff.nagl")
    with silenced():
        generator = _generator(forcefield)
        try:
            own = toolkit.Molecule.from_rdkit(
                molecule, allow_undefined_stereo=True, hydrogens_are_explicit=True
            )
            charges = wrappers.NAGLToolkitWrapper()
            own.assign_partial_charges(f"{CHARGE_MODEL}.pt", toolkit_registry=charges)
            return str(generator.generate_residue_template(own))
        except Exception as error:  # these libraries fail with many types
            cause = shortened(" ".join(str(error).split())[:300]).rstrip(".")
            raise InputError(
                f"{forcefield} cannot describe {label}. The library says: {cause}. Check the "
                "molecule's charges, or choose another system.ligand_forcefield."
            ) from None


def _generator(forcefield: str) -> Any:
    generators = library("openmmforcefields.generators")
    kinds = {
        name: kind
        for kind in (generators.SMIRNOFFTemplateGenerator, generators.GAFFTemplateGenerator)
        for name in sorted(kind.INSTALLED_FORCEFIELDS)
        if re.fullmatch(r"(openff|gaff)-[\d.]+", name)
    }
    if forcefield not in kinds:
        raise InputError(
            f"'{shortened(forcefield)}' is not known. {suggest(forcefield, kinds)}", _KEY
        )
    if forcefield.startswith("gaff") and not shutil.which("antechamber"):
        raise InputError(
            "GAFF needs antechamber on the PATH. Install it with: conda install -c conda-forge "
            "ambertools",
            _KEY,
        )
    return kinds[forcefield](forcefield=forcefield)
