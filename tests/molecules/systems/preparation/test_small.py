"""Small molecules from SMILES, SDF and MOL2."""

import shutil
import sys
from types import SimpleNamespace
from unittest.mock import Mock
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import built_from, energy_of, needs
from hypothesis import given
from hypothesis import strategies as st
from openmm import app

import openfes
from openfes.app.commands import drawing
from openfes.app.running.loading import load_job
from openfes.core.units import KCAL
from openfes.molecules.libraries import library, silenced
from openfes.molecules.systems.preparation import parameters, small
from openfes.molecules.systems.preparation.placing import own_pose
from openfes.molecules.systems.preparation.record import Preparation
from openfes.molecules.systems.preparation.small.torsions import rotatable_bonds

Chem = pytest.importorskip("rdkit.Chem")
PARACETAMOL = "CC(=O)Nc1ccc(O)cc1"
MAPPED = "C[C:1](=O)[NH:2][c:3]1[cH:4]cc(O)cc1"
needs_openff = needs("openff.toolkit")
METHANOL = """\
@<TRIPOS>MOLECULE
methanol
6 5
SMALL
NO_CHARGES
@<TRIPOS>ATOM
1 OX 1.40 0.00 0.00 O.3
2 CX 0.00 0.00 0.00 C.3
3 HO 1.72 0.90 0.00 H
4 HA -0.36 -1.03 0.00 H
5 HB -0.36 0.51 0.89 H
6 HC -0.36 0.51 -0.89 H
@<TRIPOS>BOND
1 1 2 1
2 1 3 1
3 2 4 1
4 2 5 1
5 2 6 1
"""


def changes(smiles=PARACETAMOL, dihedral=(1, 3, 4, 5), **system):
    return {"system": {"smiles": smiles} | system, "cvs": {"turn": {"dihedral": dihedral}}}


def symbols(molecule):
    return "".join(atom.GetSymbol() for atom in molecule.GetAtoms())


def test_atoms_keep_their_order_and_added_hydrogens_come_last(tmp_path):
    assert symbols(small.from_smiles("OC[H]").shaped()) == "OCHHHH"
    flat = Chem.MolToMolBlock(Chem.MolFromSmiles("N[C@@H](C)CO"))
    (tmp_path / "drawn.txt").write_text(f"{flat}$$$$\n{flat}$$$$\n", "utf-16", newline="\r\n")
    assert small.is_molecule_file(tmp_path / "drawn.txt")
    read = small.from_file(tmp_path / "drawn.txt")
    assert read.changes == ("Took the first of the 2 molecules in drawn.txt.",)
    shaped = read.shaped()
    assert symbols(shaped) == "NCCCO" + "H" * 9
    Chem.AssignStereochemistryFrom3D(shaped)
    assert Chem.MolToSmiles(Chem.RemoveHs(shaped)) == Chem.CanonSmiles("N[C@@H](C)CO")


@pytest.mark.parametrize(
    ("smiles", "bonds"),
    [
        (PARACETAMOL, [(1, 3, 4, 5)]),
        ("CCCCCC", [(1, 2, 3, 4), (0, 1, 2, 3), (2, 3, 4, 5)]),
        ("CCC#CCC", []),
        ("C/C=C/C", []),
        ("c1ccccc1S(N)(=O)=O", [(0, 5, 6, 7)]),
    ],
)
def test_the_rotatable_bonds(smiles, bonds):
    assert rotatable_bonds(small.from_smiles(smiles).shaped()) == bonds


@pytest.mark.parametrize(
    ("smiles", "message"),
    [
        ("CC(=O", "is not a SMILES string"),
        ("CCO CC", "may be one SMILES string with a space"),
        ("CC(C)(C)(C)C", "is no valid molecule.*valence"),
        ("c1ccnc1", "is no valid molecule"),
        ("CC(O)C(=O)O", r"stereocentre at atom 1 \(C\) undefined"),
        ("C1CCC2CCCCC2C1", "stereocentre at atom 3"),
        ("CN1C2CCC1CC(O)C2", "stereocentre at atom 7"),  # tropine or pseudotropine
        ("NC1C2CC3CC1CC(O)(C3)C2", "stereocentre at atom 1"),  # E or Z
        ("CC1(C)C2CCC1(C)C(=O)C2", "stereocentre at atom 3"),  # either camphor
        ("CC(O)C12CC(C1)C2", "stereocentre at atom 1"),
        ("CC=CC", "double bond between the atoms 1 and 2"),
        ("CC(=O)[O-].[Na+]", "holds 2 molecules"),
        ("C[C:1]C", "atom 1 .* is a radical"),
        ("[CH3:1][CH3:1]", "repeats the map number 1"),
        ("CC[Si](C)(C)C", "has Si, for which there are no parameters"),
        ("C" * 200, "the limit is 500"),
    ],
)
def test_bad_smiles(config, smiles, message):
    with pytest.raises(openfes.OpenFESError, match=rf"system\.smiles: .*{message}"):
        openfes.check(config, changes(smiles))


@pytest.mark.parametrize(
    "smiles",
    [
        "CN(C)C(=N)NC(=N)N",
        "CCOP(=O)(O)OC",
        "CCN(C)CCC",
        "C1C2CC3CC1CC(C2)(C3)N",
        "O[C@H]1CN2CCC1CC2",
        "NC1C2CC3CC(C2)CC1C3",
        "OC1C2CCC1CC2",
        "OC(=O)C12CC(C1)C2",
        "OC(=O)C12C3C4C1C5C2C3C45",
        "CC(O)(P(=O)(O)[O-])P(=O)(O)[O-]",
    ],
)
def test_a_centre_that_makes_no_isomer_needs_no_mark(smiles):
    assert small.from_smiles(smiles).shaped().GetNumConformers() == 1


def test_files_that_would_give_another_molecule_are_refused(tmp_path):
    flat = Chem.MolToMolBlock(Chem.MolFromSmiles("CC(O)CCN")).replace("2D", "3D")
    (tmp_path / "flat.sdf").write_text(flat)
    with pytest.raises(openfes.OpenFESError, match="stereocentre at atom 1"):
        small.from_file(tmp_path / "flat.sdf").shaped()


@given(st.text("CNOcn()[]=#@+-12/\\.H: é", max_size=12))
def test_any_text_is_read_or_refused(text):
    try:
        molecule = small.from_smiles(text).molecule
    except openfes.OpenFESError:
        return
    assert len(Chem.GetMolFrags(molecule)) == 1


@pytest.mark.parametrize(("module", "command"), [("rdkit", "pip install"), ("openff", "conda env")])
def test_a_missing_library_names_its_command(config, monkeypatch, module, command):
    for name in {module, *(name for name in sys.modules if name.startswith(f"{module}."))}:
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(openfes.OpenFESError, match=rf"system\.smiles: this needs .*: {command}"):
        openfes.check(config, changes())


def test_a_stored_template_cannot_hold_a_script(tmp_path):
    stored = built_from(sequence="GG").preparation
    script = "<ForceField><Script>print(1)</Script></ForceField>"
    text = stored.model_copy(update={"templates": [script]}).model_dump_json()
    (tmp_path / "prepared.json").write_text(text)
    with pytest.raises(openfes.OpenFESError, match=r"prepared\.json is damaged"):
        Preparation.find(tmp_path)


@needs_openff
@pytest.mark.parametrize("smiles", [PARACETAMOL, "C[NH2+]C[C@H](O)c1ccc(Cl)s1"])
def test_the_energy_is_that_of_the_toolkit(smiles):
    built, toolkit = built_from(smiles=smiles, flexible=True), library("openff.toolkit")
    with silenced():
        molecule = toolkit.Molecule.from_rdkit(Chem.AddHs(Chem.MolFromSmiles(smiles)))
        molecule.assign_partial_charges(f"{parameters.CHARGE_MODEL}.pt")
        system = toolkit.ForceField("openff_unconstrained-2.2.1.offxml").create_openmm_system(
            molecule.to_topology(), charge_from_molecules=[molecule]
        )
    shaken = built.positions + np.random.default_rng(0).normal(0, 0.005, built.positions.shape)
    assert energy_of(built.system, shaken) == pytest.approx(energy_of(system, shaken), abs=1e-3)
    assert built.record["parameters"].startswith("openff-2.2.1 with AM1-BCC charges")


@needs_openff
@pytest.mark.skipif(not shutil.which("antechamber"), reason="antechamber is not on the PATH")
def test_the_energy_in_gaff_is_that_of_openmmforcefields():
    built = built_from(smiles=PARACETAMOL, flexible=True, ligand_forcefield="gaff-2.11")
    toolkit, generators = library("openff.toolkit"), library("openmmforcefields.generators")
    with silenced():
        molecule = toolkit.Molecule.from_rdkit(Chem.AddHs(Chem.MolFromSmiles(PARACETAMOL)))
        molecule.assign_partial_charges(f"{parameters.CHARGE_MODEL}.pt")
        generator = generators.GAFFTemplateGenerator(molecule, forcefield="gaff-2.11").generator
        (forcefield := app.ForceField()).registerTemplateGenerator(generator)
        system = forcefield.createSystem(molecule.to_topology().to_openmm())
    expected = energy_of(system, built.positions)
    assert energy_of(built.system, built.positions) == pytest.approx(expected, abs=1e-3)


@needs_openff
def test_a_mol2_file_keeps_its_names_and_its_coordinates_and_may_be_a_ligand(tmp_path):
    (tmp_path / "methanol.mol2").write_text(METHANOL)
    built = built_from(tmp_path, structure="methanol.mol2", solvent="tip3p", salt="1 M")
    assert [name.atom for name in built.names.atoms[:3]] == ["OX", "CX", "HO"]
    assert built.positions[0] - built.positions[1] == pytest.approx([0.14, 0, 0])
    assert "NA" in {residue.name for residue in built.topology.residues()}
    with pytest.raises(openfes.OpenFESError, match=r"methanol\.mol2 overlaps A/ACE1"):
        built_from(tmp_path, sequence="ACE-GLY-NME", ligands="methanol.mol2")
    (tmp_path / "pose.sdf").write_text(moved(small.from_file(tmp_path / "methanol.mol2"), 6))
    built = built_from(tmp_path, sequence="GG", ligands="pose.sdf")
    with pytest.raises(openfes.OpenFESError, match=r"pose\.sdf overlaps LIG4"):
        built_from(tmp_path, sequence="GG", ligands=["pose.sdf", "pose.sdf"])
    assert built.names.atoms[-6][:3] == ("LIG", "O0", 3)
    assert built.positions[-5] == pytest.approx([0, 0, 0.6])


def moved(given, height):
    conformer = given.molecule.GetConformer()
    conformer.SetPositions(conformer.GetPositions() + np.array([0, 0, height]))
    return Chem.MolToMolBlock(given.molecule)


@needs_openff
def test_a_torsion_goes_by_smarts_or_by_maps_and_check_draws_it(config):
    job = load_job(config, changes(MAPPED, "maps 1 2 3 4"))
    assert job.spec.icf.coordinates[0].atoms == (1, 3, 4, 5)
    job.store_preparation()
    for text, atoms in {
        "smarts O=CNc": (2, 1, 3, 4),
        "O=[C:1][N:2][c:3][c:4]": (1, 3, 4, 5),
        "smarts [c:4][c:3][O:2][#1:1]": (17, 8, 7, 6),
    }.items():
        assert load_job(config, changes(MAPPED, text)).spec.icf.coordinates[0].atoms == atoms
    for text, message in {
        "smarts CCCC": "matches no atoms",
        "smarts cccc": "matches in 6 ways",
        "smarts c(": "is not a SMARTS pattern",
        "maps 1 2 3 5": "no atoms have the map number 5",
    }.items():
        with pytest.raises(openfes.OpenFESError, match=rf"cvs\.turn: .*{message}"):
            load_job(config, changes(MAPPED, text))
    assert "\n  dihedral: [1, 3, 4, 5]  # C1-N3" in openfes.check(config, changes(MAPPED))
    picture = config.with_name("config-molecule.svg")
    assert ElementTree.parse(picture).getroot().tag.endswith("svg")
    picture.write_text("the user's")
    assert "There is no drawing" in openfes.check(config, changes(MAPPED))
    assert picture.read_text() == "the user's"


@pytest.mark.parametrize("smiles", ["CCS(=O)(=O)NC", "CC(C)(C)C(F)(F)F"])
def test_a_molecule_is_drawn_with_all_its_hydrogens_or_check_says_why_not(
    tmp_path, monkeypatch, smiles
):
    pose = own_pose(small.from_smiles(smiles))
    atoms, ligand = list(range(len(pose.names))), pose.given.as_ligand(pose.molecule, 0)
    monkeypatch.setattr(drawing, "ligand_atoms", lambda _: [(ligand, atoms)])
    size = SimpleNamespace(involved=atoms, axis=SimpleNamespace(name="size"))
    assert drawing.drawn(None, [size], tmp_path / "a.svg")[0].startswith("Drawing:")
    assert f"atom-{atoms[-1]}" in (tmp_path / "a.svg").read_text()
    failing = Mock(side_effect=RuntimeError("Cannot normalize"))
    monkeypatch.setattr("rdkit.Chem.rdDepictor.Compute2DCoords", failing)
    assert drawing.drawn(None, [size], tmp_path / "a.svg") == [
        "There is no drawing: Cannot normalize"
    ]


def test_smarts_needs_a_small_molecule(config):
    with pytest.raises(openfes.OpenFESError, match="need a small molecule"):
        load_job(config, {"cvs.phi": {"dihedral": "smarts CNCC"}})


@needs_openff
@pytest.mark.physics
def test_the_profile_of_paracetamol_has_the_symmetries_of_its_ring(tmp_path):
    """Both ortho carbons give one profile. The ring bends, so they are not half a turn apart."""
    config = openfes.init(PARACETAMOL, tmp_path / "config.yaml")
    short = {"dynamics.duration": "300 ps", "dynamics.platform": "Reference"}
    short |= {"output.report": False, "monitor": {"other": {"dihedral": [1, 3, 4, 10]}}}
    surface = openfes.run(config, short)
    assert np.ptp(surface.free_energy) > 4 * KCAL
    mirrored = np.roll(surface.free_energy[::-1], 1)
    assert (surface.free_energy - mirrored).std() < 3 * np.sqrt(2 * np.mean(surface.error**2))
    own, other = (
        openfes.reconstruct(tmp_path / "run", cvs=[name], bins=24)
        for name in ("torsion_3_4", "other")
    )
    assert openfes.compare(own, other).rms < 2 * np.sqrt(np.mean(own.error**2 + other.error**2))
