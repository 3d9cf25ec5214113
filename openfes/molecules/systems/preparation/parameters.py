"""The parameters of a small molecule, from the OpenFF toolkit and openmmforcefields."""

import re
import shutil
import textwrap
from typing import Any
from xml.etree import ElementTree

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
    chem = library("rdkit.Chem")
    flat = chem.Mol(molecule)
    chem.RemoveStereochemistry(flat)  # no parameter depends on it, and the toolkit rejects some
    with silenced():
        generator = _generator(forcefield)
        try:
            own = toolkit.Molecule.from_rdkit(
                flat, allow_undefined_stereo=True, hydrogens_are_explicit=True
            )
            charges = wrappers.NAGLToolkitWrapper()
            own.assign_partial_charges(f"{CHARGE_MODEL}.pt", toolkit_registry=charges)
            text = str(generator.generate_residue_template(own))
        except Exception as error:  # these libraries fail with many types
            cause = textwrap.shorten(str(error), 300, placeholder="").rstrip(".")
            raise InputError(
                f"{forcefield} cannot describe {label}. The library says: {cause}. Check the "
                "molecule's charges, or choose another system.ligand_forcefield."
            ) from None
    # The toolkit's name for a template and its types is the same for some different molecules.
    name = chem.MolToSmiles(molecule, allHsExplicit=True)
    return _with_sorted_bonds(text.replace(own.to_smiles(), name))


def _with_sorted_bonds(text: str) -> str:
    """Return a force-field file whose template lists its bonds in the order of its atoms.

    OpenMM takes the first match of a template's graph, whatever the bond orders. With this order,
    the first match gives each atom its own parameters, also in a ring such as cyclooctatetraene.
    """
    root = ElementTree.fromstring(text)
    (residue,) = root.iter("Residue")
    atoms = residue.findall("Atom")
    index = {atom.attrib["name"]: number for number, atom in enumerate(atoms)}
    bonds = sorted(
        residue.findall("Bond"),
        key=lambda bond: sorted(map(index.__getitem__, bond.attrib.values())),
    )
    residue[:] = [*atoms, *bonds]
    return ElementTree.tostring(root, encoding="unicode")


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
