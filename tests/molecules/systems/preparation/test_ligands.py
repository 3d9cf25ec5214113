"""Ligands in a structure: in place of a residue, or at the pose of a file."""

import re

import numpy as np
import pytest
from helpers import built_from, energy_of, needs, net_charge
from ligands import Chem, conformer, identity, moved, pdb_lines, placed, positions
from openmm import app
from scipy.spatial.distance import cdist

import openfes
from openfes.molecules.frames import nearest_image
from openfes.molecules.systems.preparation.placing import poses_in, with_poses
from openfes.molecules.systems.preparation.small import from_file, from_smiles
from openfes.molecules.systems.readers.structures import read_structure

LACTATE, ACID = "C[C@H](O)C(=O)[O-]", "C[C@H](O)C(=O)O"
HOST = pdb_lines(moved(conformer("c1ccc2ccccc2c1"), [0, 0, 0.7]), "HST", 9)


@pytest.fixture
def find(tmp_path):
    """Return a function that gives the poses of SMILES strings and of molecules, as SDF files."""

    def poses(lines, *ligands):
        (tmp_path / "in.pdb").write_text("".join(lines))
        given = []
        for ligand in ligands:
            if not isinstance(ligand, str):
                Chem.MolToMolFile(ligand, tmp_path / "pose.sdf")
            given.append(
                from_smiles(ligand) if isinstance(ligand, str) else from_file(tmp_path / "pose.sdf")
            )
        return poses_in(read_structure(tmp_path / "in.pdb"), given)

    return poses


def advised(error):
    """Return the SMILES string that a message offers."""
    return re.search(r"[Gg]ive '(\S+)'", str(error.value))[1]


def heavy(molecule):
    """Return the positions of the heavy atoms by their x, since alike atoms may trade places."""
    return np.array(sorted(positions(Chem.RemoveAllHs(molecule)).tolist()))


@pytest.mark.parametrize(
    ("in_entry", "given", "message"),
    [
        ("Oc1ccccc1", "OC1CCCCC1", "an unsaturated carbon, but it is saturated"),
        ("OC1CCCCC1", "Oc1ccccc1", "a saturated carbon, but it is unsaturated"),
        ("CC(=O)C(=O)[O-]", "CC(O)C(=O)[O-]", "DRG1:C1A is an unsaturated carbon"),
        ("Oc1ccccn1", "O=c1cccc[nH]1", None),
        ("CC#CC1CC1C(=O)O", "CC#CC1CC1C(=O)[O-]", None),
        ("Cn1cnc2c1c(=O)n(C)c(=O)n2C", "Cn1cnc2c1c(=O)n(C)c(=O)n2C", None),
        ("CN=C=S", "CN=C=S", None),
    ],
)
def test_double_bonds_must_suit_the_bond_lengths(find, in_entry, given, message):
    lines = pdb_lines(conformer(in_entry), hydrogens=False)
    if message is None:
        assert find(lines, given)[0].replaces == 0
        return
    with pytest.raises(openfes.OpenFESError, match=message):
        find(lines, given)
    (pose,) = find(lines, moved(conformer(given), 0.02))
    assert (pose.replaces, identity(pose.molecule)) == (0, identity(conformer(given)))


@pytest.mark.parametrize(
    ("in_entry", "given"),
    [
        (LACTATE, ACID),
        (ACID, LACTATE),
        ("CCC[NH3+]", "CCCN"),
        ("Cc1c[nH]cn1", "Cc1cnc[nH]1"),
        ("O=c1cccc[nH]1", "Oc1ccccn1"),
        ("NC(=[NH2+])c1ccccc1", "NC(=N)c1ccccc1"),
    ],
)
def test_hydrogens_that_contradict_the_smiles_are_refused_with_a_choice(find, in_entry, given):
    molecule = conformer(in_entry)
    with pytest.raises(openfes.OpenFESError, match=r"hydrogens of A/DRG1 .* contradict") as error:
        find(pdb_lines(molecule), given)
    (kept,) = find(pdb_lines(molecule), advised(error))
    assert identity(kept.molecule) == Chem.CanonSmiles(in_entry)
    own = [int(name.atom[1:-1]) for name in kept.names]
    assert kept.positions == pytest.approx(positions(molecule)[own], abs=1e-4)
    (new,) = find(pdb_lines(molecule, hydrogens=False), given)
    assert Chem.MolFromSmiles(identity(new.molecule)).HasSubstructMatch(Chem.MolFromSmiles(given))
    assert new.molecule.GetNumAtoms() == conformer(given).GetNumAtoms()


def test_a_residue_may_have_only_its_polar_hydrogens(find):
    molecule = conformer("OCCC[NH3+]")
    on_carbon = {one for one, _ in molecule.GetSubstructMatches(Chem.MolFromSmarts("[#1]C"))}
    lines = [line for n, line in enumerate(pdb_lines(molecule)) if n not in on_carbon]
    (pose,) = find(lines, "OCCC[NH3+]")
    assert [name.atom for name in pose.names[5:7]] == ["H5A", "H6"]
    with pytest.raises(openfes.OpenFESError, match="N4A has 3 there, and not 2"):
        find(lines, "OCCCN")


@pytest.mark.parametrize(
    "smiles",
    [
        "[H]/N=C(/C)CC",
        "[H]/N=C(\\C)CC",
        "C[C@H]([2H])O",
        "C[C@@H]([2H])O",
        "OC(=O)[C@H](O)[C@H](O)C(=O)[O-]",
        "OC(=O)[C@@H](O)[C@@H](O)C(=O)[O-]",
    ],
)
def test_marks_that_the_heavy_atoms_leave_open_are_kept(find, smiles):
    (pose,) = find(pdb_lines(conformer(smiles.replace("[O-]", "O")), hydrogens=False), smiles)
    assert identity(pose.molecule) == Chem.CanonSmiles(smiles)


def test_another_stereoisomer_is_refused_with_a_choice(find):
    lines, mirror = pdb_lines(conformer(LACTATE), hydrogens=False), LACTATE.replace("@", "@@")
    with pytest.raises(openfes.OpenFESError, match="another stereoisomer") as error:
        find(lines, mirror)
    assert identity(find(lines, advised(error))[0].molecule) == Chem.CanonSmiles(LACTATE)
    assert identity(find(lines, conformer(mirror))[0].molecule) == Chem.CanonSmiles(mirror)


def test_a_bond_to_a_metal_does_not_hide_a_residue(find):
    acetate = conformer("CC(=O)[O-]")
    carbon, oxygen = positions(acetate)[[1, 3]]
    zinc = placed(Chem.MolFromSmiles("[Zn+2]"), [oxygen + 1.6 * (oxygen - carbon)])
    ion = pdb_lines(zinc, "ZN", 2)[0].replace("HETATM    1", "HETATM    9")
    lines = [*pdb_lines(acetate, hydrogens=False), ion, "CONECT    4    9\n"]
    assert find(lines, "CC(=O)[O-]")[0].replaces == 0


def test_a_mapped_hydrogen_keeps_its_number(find):
    (pose,) = find(pdb_lines(conformer("CCO"), hydrogens=False), "[H:4]OC[CH3:1]")
    assert pose.given.maps == {4: 3, 1: 2}
    assert pose.molecule.GetBondBetweenAtoms(3, 0) is not None


def test_a_docked_pose_replaces_the_residue_on_which_it_lies(find):
    crystal, docked = conformer(LACTATE), moved(conformer(LACTATE, seed=5), 0.05)
    copy = moved(crystal, [2, 0, 0])
    lines = HOST + pdb_lines(copy, hydrogens=False) + pdb_lines(crystal, number=2, hydrogens=False)
    for ligands in ([docked], [LACTATE, docked]):
        poses = {pose.replaces: pose for pose in find(lines, *ligands)}
        assert heavy(poses[2].molecule) == pytest.approx(heavy(docked), abs=1e-5)
        assert heavy(poses[1].molecule) == pytest.approx(heavy(copy), abs=1e-4)
        assert poses[2].names[0][:3] == ("DRG", "C0A", 2)
        assert "the pose in pose.sdf, which is" in " ".join(poses[2].changes())


def test_a_pose_at_another_site_is_refused_with_a_choice(find):
    crystal, docked = conformer(LACTATE), moved(conformer(LACTATE), [0, 0, 1.4])
    lines = HOST + pdb_lines(crystal, hydrogens=False)
    with pytest.raises(openfes.OpenFESError, match="at another place than A/DRG1") as error:
        find(lines, docked)
    assert [pose.replaces for pose in find(lines, advised(error))] == [1]
    assert [pose.replaces for pose in find(lines, docked, advised(error))] == [None, 1]
    assert find(HOST, docked)[0].positions == pytest.approx(positions(docked), abs=1e-5)


@pytest.mark.parametrize("shift", [[5, 5, 5], [0, 0, 0.7]])
def test_coordinates_in_another_frame_give_only_the_chemistry(find, shift):
    crystal = conformer(LACTATE)
    (pose,) = find(HOST + pdb_lines(crystal, hydrogens=False), moved(crystal, shift))
    assert heavy(pose.molecule) == pytest.approx(heavy(crystal), abs=1e-4)
    assert "pose.sdf holds no pose for it" in " ".join(pose.changes())


def test_a_pose_that_clashes_is_not_ignored(find):
    crystal = conformer("CCCCCCCCO")
    end = heavy(crystal)[0] - heavy(crystal).mean(axis=0)
    docked = moved(crystal, 0.25 * end / np.linalg.norm(end))
    lines = pdb_lines(crystal, hydrogens=False)
    blocker = moved(conformer("C"), heavy(docked)[0] + 0.15 * end / np.linalg.norm(end))
    with pytest.raises(openfes.OpenFESError, match="overlaps A/MET9:C0A") as error:
        find(pdb_lines(blocker, "MET", 9) + lines, docked)
    assert not find(pdb_lines(blocker, "MET", 9) + lines, advised(error))[0].is_docked
    assert find(lines, docked)[0].is_docked


def test_two_states_of_one_molecule_need_their_hydrogens_or_their_poses(find):
    acid, base = conformer(ACID), moved(conformer(LACTATE), [1, 0, 0])
    bare = pdb_lines(acid, hydrogens=False) + pdb_lines(base, number=2, hydrogens=False)
    with pytest.raises(openfes.OpenFESError, match="no residue is left for"):
        find(bare, LACTATE, ACID)
    for poses in (
        find(pdb_lines(acid) + pdb_lines(base, number=2), LACTATE, ACID),
        find(bare, base, ACID),
    ):
        assert [(one.replaces, Chem.GetFormalCharge(one.molecule)) for one in poses] == [
            (1, -1),
            (0, 0),
        ]


@pytest.fixture(scope="module")
def brine(tmp_path_factory):
    """A PDB file of a peptide in a box of salt water."""
    built = built_from(sequence="ACE-GLY-NME", solvent="tip3p", salt="0.5 M", padding=1.4)
    path = tmp_path_factory.mktemp("brine") / "brine.pdb"
    with path.open("w") as file:
        app.PDBFile.writeFile(built.topology, 10 * built.positions, file)
    return path


@pytest.mark.parametrize("place", ["on an ion", "across the box"])
def test_the_solvent_makes_room_for_a_pose(brine, tmp_path, place):
    before = read_structure(brine)
    ions = [n for n, name in enumerate(before.names) if name.residue in ("NA", "CL")]
    gaps = cdist(before.positions[ions], before.positions[:19]).min(axis=1)
    centre = before.positions[ions[gaps.argmax()]]
    if place == "across the box":
        centre = before.positions[:19].mean(axis=0) + before.box.sum(axis=0) / 2
    Chem.MolToMolFile(moved(conformer("Oc1ccccc1"), centre), tmp_path / "pose.sdf")
    (pose,) = poses_in(before, [from_file(tmp_path / "pose.sdf")])
    after = with_poses(before, [pose])
    others = [n for n, name in enumerate(after.names[:-13]) if name.atom[0] != "H"]
    offsets = after.positions[others, None] - heavy(pose.molecule)
    assert np.linalg.norm(nearest_image(offsets, before.box), axis=-1).min() > 0.2
    removed = (len(before.names) + 13 - len(after.names)) // 3
    assert 2 <= removed <= 9  # phenol has the volume of five waters
    assert sum(name.residue in ("NA", "CL") for name in after.names) == len(ions)
    said = " ".join(pose.changes())
    assert f"Removed {removed - len(pose.moves)} waters that overlap LIG" in said
    assert place != "on an ion" or "Moved 1 ions" in said
    Chem.MolToMolFile(moved(conformer("[O-]c1ccccc1"), centre), tmp_path / "pose.sdf")
    (pose,) = poses_in(before, [from_file(tmp_path / "pose.sdf")])
    assert "the charge of the box changes by -1." in " ".join(pose.changes())


@needs("openff.toolkit")
def test_a_pose_in_a_solvated_structure_is_built(brine, tmp_path):
    before = read_structure(brine)
    centre = before.positions[:19].mean(axis=0) + np.array([0, 0, 0.9])
    Chem.MolToMolFile(moved(conformer("Oc1ccccc1"), centre), tmp_path / "pose.sdf")
    keys = {"structure": str(brine), "forcefield": ["amber14-all.xml", "amber14/tip3p.xml"]}
    built, plain = built_from(tmp_path, ligands="pose.sdf", **keys), built_from(tmp_path, **keys)
    assert built.settings.periodic and net_charge(built.system) == 0
    assert any("waters that overlap" in change for change in built.preparation.changes)
    assert (
        abs(energy_of(built.system, built.positions) - energy_of(plain.system, plain.positions))
        < 5000
    )


@needs("openff.toolkit")
def test_a_prepared_entry_keeps_its_ligand_s_hydrogens_or_gives_way_to_a_pose(tmp_path):
    peptide = built_from(sequence="ACE-GLY-NME")
    with (tmp_path / "in.pdb").open("w") as file:
        app.PDBFile.writeModel(peptide.topology, 10 * peptide.positions, file)
        acid = moved(conformer(ACID), peptide.positions.mean(axis=0) + np.array([0, 0, 0.7]))
        file.writelines(pdb_lines(acid, number=9))
    keys = {"structure": "in.pdb", "prepare": True}
    with pytest.raises(openfes.OpenFESError, match="O5A has 1 there, and not 0") as error:
        built_from(tmp_path, ligands=LACTATE, **keys)
    built = built_from(tmp_path, ligands=advised(error), **keys)
    assert cdist(built.positions[-12:], positions(acid)).min(axis=0).max() < 1e-4
    other = moved(conformer(LACTATE), peptide.positions.mean(axis=0) - np.array([0, 0, 0.7]))
    Chem.MolToMolFile(other, tmp_path / "pose.sdf")
    with pytest.raises(openfes.OpenFESError, match="To go without A/DRG9"):
        built_from(tmp_path, ligands="pose.sdf", **keys)
    built = built_from(tmp_path, ligands="pose.sdf", drop="A/DRG9", **keys)
    assert built.positions[-11:] == pytest.approx(positions(other), abs=1e-4)
    assert net_charge(built.system) == -1
