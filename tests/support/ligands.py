"""Small molecules as other programs write them, and the molecule that some coordinates show."""

import numpy as np
import pytest

Chem = pytest.importorskip("rdkit.Chem")
AllChem = pytest.importorskip("rdkit.Chem.AllChem")


def conformer(smiles, seed=1):
    """Return a molecule with its hydrogens, in a relaxed shape about the origin."""
    molecule = Chem.AddHs(Chem.MolFromSmiles(smiles))
    assert AllChem.EmbedMolecule(molecule, randomSeed=seed) == 0
    AllChem.MMFFOptimizeMolecule(molecule)
    return molecule


def positions(molecule):
    return molecule.GetConformer().GetPositions() / 10


def placed(molecule, places):
    """Return a copy of a molecule at some positions in nm."""
    molecule, own = Chem.Mol(molecule), Chem.Conformer(len(places))
    own.SetPositions(10 * np.array(places))
    molecule.RemoveAllConformers()
    molecule.AddConformer(own)
    return molecule


def moved(molecule, shift):
    return placed(molecule, positions(molecule) + shift)


def identity(molecule):
    """Return the SMILES string of a molecule, with the hands that its coordinates have."""
    molecule = Chem.Mol(molecule)
    Chem.RemoveStereochemistry(molecule)
    Chem.AssignStereochemistryFrom3D(molecule)
    return Chem.CanonSmiles(Chem.MolToSmiles(molecule))


def pdb_lines(molecule, residue="DRG", number=1, hydrogens=True):
    """Return a molecule's HETATM records, without any bonds. Atom 5 is named as in C5A."""
    return [
        f"HETATM{index + 1:5} {f'{symbol.upper()}{index}A'[:4]:<4} {residue:>3} A{number:4}    "
        f"{x:8.3f}{y:8.3f}{z:8.3f}  1.00  0.00          {symbol.upper():>2}\n"
        for index, (x, y, z) in enumerate(10 * positions(molecule))
        for symbol in [molecule.GetAtomWithIdx(index).GetSymbol()]
        if hydrogens or symbol != "H"
    ]


def mol2_text(molecule, style="tripos", charge=None):
    """Return a MOL2 file, whose partial charges add up to `charge` or else to the molecule's.

    The style `tripos` has aromatic bonds. `gaff` has single bonds to the oxygens of carboxylates
    and nitro groups, as antechamber writes them, and `leap` has nothing but single bonds.
    """
    count = molecule.GetNumAtoms()
    each = (Chem.GetFormalCharge(molecule) if charge is None else charge) / count
    lines = ["@<TRIPOS>MOLECULE", "", f"{count} {molecule.GetNumBonds()} 1", "SMALL", "bcc", ""]
    lines.append("@<TRIPOS>ATOM")
    for atom, (x, y, z) in zip(molecule.GetAtoms(), 10 * positions(molecule), strict=True):
        index, kind = atom.GetIdx(), _tripos_type(atom) if style == "tripos" else _gaff_type(atom)
        partial = each + 0.1 * ((index == 0) - (index == 1))
        name = f"{atom.GetSymbol()}{index + 1}"
        lines.append(f"{index + 1} {name} {x:.4f} {y:.4f} {z:.4f} {kind} 1 MOL {partial:.6f}")
    lines.append("@<TRIPOS>BOND")
    oxo = molecule.GetSubstructMatches(Chem.MolFromSmarts("O=*[O-]"))
    for bond in molecule.GetBonds():
        ends = (bond.GetBeginAtomIdx(), bond.GetEndAtomIdx())
        order = "ar" if bond.GetIsAromatic() else f"{bond.GetBondTypeAsDouble():g}"
        if any({*ends} <= {*group} for group in oxo):
            order = "ar" if style == "tripos" else "1"
        lines.append(
            f"{bond.GetIdx() + 1} {ends[0] + 1} {ends[1] + 1} {1 if style == 'leap' else order}"
        )
    return "\n".join(lines) + "\n"


def _tripos_type(atom):
    if atom.GetSymbol() not in ("C", "N", "O", "S", "P"):
        return atom.GetSymbol()
    kind = {"SP": "1", "SP2": "2"}.get(atom.GetHybridization().name, "3")
    return f"{atom.GetSymbol()}.{'ar' if atom.GetIsAromatic() else kind}"


def _gaff_type(atom):
    """Return a type of GAFF's. Many are also the symbols of other elements, such as ca and os."""
    symbol, degree = atom.GetSymbol(), atom.GetTotalDegree()
    if symbol == "C":
        return "ca" if atom.GetIsAromatic() else {4: "c3", 3: "ce", 2: "c1", 1: "c1"}[degree]
    if symbol == "H":
        return "h" + atom.GetNeighbors()[0].GetSymbol().lower()
    kinds = {"N2": "nb", "N3": "na", "N4": "n4", "N1": "n1", "O2": "os", "S2": "ss", "P4": "p5"}
    return kinds.get(f"{symbol}{degree}", symbol.lower())
