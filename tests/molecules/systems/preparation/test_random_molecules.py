"""Random small molecules keep their graph, their charges and their hands by every route."""

import functools
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pytest
from helpers import built_from, energy_of, needs, net_charge
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from ligands import (
    AllChem,
    Chem,
    conformer,
    identity,
    mol2_text,
    moved,
    pdb_lines,
    placed,
    positions,
)

from openfes.molecules.libraries import library, silenced
from openfes.molecules.systems.preparation import parameters, placing, small
from openfes.molecules.systems.preparation.comparison import check_ligand
from openfes.molecules.systems.preparation.small.toolkit import bonds_of, skeleton
from openfes.molecules.systems.readers.structures import read_structure

ENDS = "C O N F Cl Br C#N C(=O)O C(=O)[O-] [NH3+] [N+](=O)[O-] S(=O)(=O)[O-] OP(=O)([O-])[O-] N=C=O"
RINGS = "c1ccccc1 c1c[nH]cn1 c1cc[nH+]cc1 c1nnn[n-]1 c1cccs1 n1ccc(=O)[nH]c1=O C1CCOC1 C1CC1"
LINKS = "C([NH3+])C=C C C(C) C(O) C(F) C=C C(C)=C C(=O)N COC CS(=O)C c2ccc(cc2) C2CCC(CC2) C2CC2"
ROUTES = ("smiles", "smi", "2-D", "3-D", "heavy", "tripos", "gaff", "residue", "protonated", "pose")
FORCEFIELDS = [
    "openff-2.2.1",
    pytest.param(
        "gaff-2.11",
        marks=pytest.mark.skipif(not shutil.which("antechamber"), reason="there is no antechamber"),
    ),
]


@pytest.fixture(scope="module")
def network():
    """Load the network for the charges once, since that takes most of the time of a build."""
    kind = library("openff.nagl").GNNModel
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kind, "load", functools.cache(kind.load))
        yield


def needs_openff(test):
    return needs("openff.toolkit")(pytest.mark.usefixtures("network")(test))


@st.composite
def molecules(draw):
    """Draw a stereoisomer of a chain, with hydrogens and a shape, and its atoms in any order."""
    links = draw(st.lists(st.sampled_from(LINKS.split()), min_size=1, max_size=3))
    first = draw(st.sampled_from(["OC", "C", "[O-]C(=O)C", "C[NH2+]C"]))
    last = draw(st.sampled_from(f"{ENDS} {RINGS}".split()))
    flat = Chem.MolFromSmiles(f"{first}{''.join(links)}C{last}")
    found = library("rdkit.Chem.EnumerateStereoisomers").EnumerateStereoisomers(flat)
    isomers = sorted({Chem.CanonSmiles(Chem.MolToSmiles(one)) for one in found})
    molecule = conformer(draw(st.sampled_from(isomers)))
    return Chem.RenumberAtoms(molecule, draw(st.permutations(range(molecule.GetNumAtoms()))))


def written(molecule, route, folder):
    """Write a molecule as a user would give it, and return the keys of the `system` section."""
    heavy = Chem.RemoveHs(molecule)
    smiles = Chem.MolToSmiles(heavy, canonical=False)
    AllChem.Compute2DCoords(drawn := Chem.Mol(heavy))
    name, text = {
        "smi": ("in.smi", f"{smiles} drug\n"),
        "2-D": ("in.sdf", Chem.MolToMolBlock(drawn)),
        "heavy": ("in.sdf", Chem.MolToMolBlock(heavy)),
        "tripos": ("in.mol2", mol2_text(molecule, "tripos")),
        "gaff": ("in.mol2", mol2_text(molecule, "gaff")),
    }.get(route, ("in.sdf", Chem.MolToMolBlock(molecule)))
    (folder / name).write_text(text)
    if route in ("residue", "protonated", "pose"):
        lines = pdb_lines(moved(molecule, 0.03), hydrogens=route == "protonated")
        (folder / "in.pdb").write_text("".join(lines))
        ligand = name if route == "pose" else Chem.MolToSmiles(heavy)
        return {"structure": "in.pdb", "ligands": ligand, "forcefield": "amber14/tip3p.xml"}
    return {"smiles": smiles} if route == "smiles" else {"structure": name}


def pose_of(keys, folder):
    if "smiles" in keys:
        return placing.own_pose(small.from_smiles(keys["smiles"]))
    if "ligands" not in keys:
        return placing.own_pose(small.from_file(folder / keys["structure"]))
    ligand = keys["ligands"]
    given = small.from_file(folder / ligand) if ligand == "in.sdf" else small.from_smiles(ligand)
    (pose,) = placing.poses_in(read_structure(folder / "in.pdb"), [given])
    return pose


def shows(model, molecule):
    """Return whether a topology has a molecule's graph, and its positions that molecule's hands."""
    elements = [atom.element.atomic_number for atom in model.topology.atoms()]
    built = skeleton(elements, [(one.index, other.index) for one, other in model.topology.bonds()])
    wanted = skeleton([atom.GetAtomicNum() for atom in molecule.GetAtoms()], bonds_of(molecule))
    match = list(built.GetSubstructMatch(wanted))
    return (len(match), built.GetNumBonds()) == (len(elements), wanted.GetNumBonds()) and (
        inchi(placed(molecule, model.positions[match])) == inchi(molecule)
    )


def inchi(molecule):
    with library("rdkit.rdBase").BlockLogs():
        return Chem.MolToInchi(Chem.MolFromSmiles(identity(molecule)), "/FixedH")


@settings(max_examples=15)
@given(molecules())
def test_every_route_gives_the_molecule(molecule):
    for route in ROUTES:
        with tempfile.TemporaryDirectory() as name:
            pose = pose_of(written(molecule, route, Path(name)), Path(name))
        assert shows(placing.with_poses(None, [pose]), molecule), route
        assert inchi(pose.molecule) == inchi(molecule), route
        check_ligand(pose.given.molecule, pose.molecule, route)


@needs_openff
@pytest.mark.parametrize("route", ROUTES)
@settings(max_examples=2, phases=[Phase.generate])
@given(molecule=molecules())
def test_the_built_system_is_the_molecule(route, molecule):
    with tempfile.TemporaryDirectory() as name:
        built = built_from(Path(name), **written(molecule, route, Path(name)))
    assert shows(built, molecule) and net_charge(built.system) == Chem.GetFormalCharge(molecule)


@needs_openff
@pytest.mark.parametrize("forcefield", FORCEFIELDS)
@settings(max_examples=4, phases=[Phase.generate])
@given(molecule=molecules())
def test_mirror_images_have_equal_energies(forcefield, molecule):
    shake, energies = np.random.default_rng(0).normal(0, 0.005, positions(molecule).shape), []
    for hand in (1, -1):
        image = placed(molecule, hand * positions(molecule))
        Chem.AssignStereochemistryFrom3D(image)
        with tempfile.TemporaryDirectory() as name:
            keys = written(image, "3-D", Path(name)) | {"ligand_forcefield": forcefield}
            built = built_from(Path(name), flexible=True, **keys)
        energies.append(energy_of(built.system, built.positions + hand * shake))
    assert energies[0] == pytest.approx(energies[1], abs=1e-3)


@needs_openff
def test_each_atom_gets_its_own_parameters_where_only_bond_orders_tell_them_apart(tmp_path):
    ring, toolkit = conformer("C1=CC=CC=CC=C1"), library("openff.toolkit")
    with silenced():
        molecule = toolkit.Molecule.from_rdkit(ring, allow_undefined_stereo=True)
        molecule.assign_partial_charges(f"{parameters.CHARGE_MODEL}.pt")
        system = toolkit.ForceField("openff_unconstrained-2.2.1.offxml").create_openmm_system(
            molecule.to_topology(), charge_from_molecules=[molecule]
        )
    for seed in range(3):
        order = np.random.default_rng(seed).permutation(16).tolist()
        Chem.MolToMolFile(Chem.RenumberAtoms(ring, order), tmp_path / "in.sdf")
        built = built_from(tmp_path, structure="in.sdf", flexible=True)
        expected = energy_of(system, built.positions[np.argsort(order)])
        assert energy_of(built.system, built.positions) == pytest.approx(expected, abs=1e-2)


@needs_openff
@pytest.mark.parametrize("forcefield", FORCEFIELDS)
@pytest.mark.parametrize(
    "pair",
    [
        ("O=C1C=CC(=O)C=C1", "[O-]c1ccc([O-])cc1"),
        ("C[C@H](O)CN", "C[C@@H](O)CN"),
        ("CCO", "[13CH3]CO"),
    ],
)
def test_ligands_with_one_graph_keep_their_own_parameters(tmp_path, pair, forcefield):
    keys = {"ligand_forcefield": forcefield, "forcefield": "amber14/tip3p.xml", "flexible": True}
    lines = []
    for number, smiles in enumerate(pair):
        molecule = moved(conformer(smiles), [50 * number, 0, 0])
        Chem.MolToMolFile(molecule, tmp_path / f"{number}.sdf")
        lines += pdb_lines(molecule, number=number + 1, hydrogens=False)
    (tmp_path / "in.pdb").write_text("".join(lines))
    both = built_from(tmp_path, structure="in.pdb", ligands=["0.sdf", "1.sdf"], **keys)
    alone = [built_from(tmp_path, structure=f"{number}.sdf", **keys) for number in (0, 1)]
    assert net_charge(both.system) == sum(net_charge(one.system) for one in alone)
    expected = sum(energy_of(one.system, one.positions) for one in alone)
    assert energy_of(both.system, both.positions) == pytest.approx(expected, abs=0.05)
