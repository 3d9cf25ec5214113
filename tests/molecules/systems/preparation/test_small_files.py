"""A small molecule's file or text gives that molecule, however it was written, or is refused."""

import gzip
import logging

import numpy as np
import pytest
from ligands import AllChem, Chem, conformer, identity, mol2_text, placed, positions

import openfes
from openfes.core.yaml_text import read_yaml
from openfes.molecules.systems.preparation import small
from openfes.molecules.systems.preparation.comparison import check_ligand
from openfes.molecules.systems.preparation.small import shapes

ALANINE = "C[C@H]([NH3+])C(=O)[O-]"


@pytest.fixture
def read(tmp_path):
    def from_text(text, name="in.sdf"):
        (tmp_path / name).write_text(text)
        return small.from_file(tmp_path / name)

    return from_text


def refused(message):
    return pytest.raises(openfes.OpenFESError, match=message)


def inchi(molecule):
    """Return a name for a molecule and its charge, which is the same for its resonance forms."""
    return Chem.MolToInchi(Chem.MolFromSmiles(identity(molecule)), "/FixedH", logLevel=None)


@pytest.mark.parametrize("style", ["tripos", "gaff", "leap"])
@pytest.mark.parametrize(
    "smiles",
    [
        ALANINE,
        "CCCc1c[nH]c2ccccc12",
        "Cn1c(=O)c2[nH]cnc2n(C)c1=O",
        "O=c1cc(Cl)cc(Br)[nH]1",
        "CCc1c[nH]c[nH+]1",
        "O=[N+]([O-])c1ccc([O-])cc1",
        "CCNC(N)=[NH2+]",
        "Cc1nnn[n-]1",
        "CS(=O)(=O)[N-]c1ccccn1",
        "C[S@](=O)c1ccsc1",
        "COP(=O)([O-])OP(=O)([O-])[O-]",
        "C[n+]1ccc(cc1)-c1cc[n+](C)cc1",
        "O=C1C=CC(=O)C=C1",
        "C/C=C\\CN=[N+]=[N-]",
    ],
)
def test_a_mol2_file_gives_its_molecule_whatever_its_types(read, smiles, style):
    molecule = conformer(smiles)
    given = read(mol2_text(molecule, style), "in.mol2")
    assert inchi(given.shaped()) == inchi(molecule) and not given.changes
    charged = [
        sum(bool(a.GetFormalCharge()) for a in m.GetAtoms()) for m in (given.molecule, molecule)
    ]
    assert charged[0] == charged[1]
    assert positions(given.shaped()) == pytest.approx(positions(molecule), abs=1e-5)


def test_a_mol2_file_may_have_other_sections_comments_and_molecules(read):
    text = mol2_text(conformer("CCCC[NH3+]"))
    text = text.replace(
        "@<TRIPOS>BOND", "@<TRIPOS>UNITY_ATOM_ATTR\n5 1\ncharge 1\n  \n@<TRIPOS>BOND"
    )
    given = read(f"# docked\n\n{text}########## Name: next\n{mol2_text(conformer('CO'))}", "a.txt")
    assert identity(given.molecule) == "CCCC[NH3+]"
    assert given.changes == ("Took the first of the 2 molecules in a.txt.",)


def test_partial_charges_that_ignore_the_net_charge_are_overruled(read):
    for smiles, charge in (
        ("CC(=O)[O-]", -1),
        ("CC[NH3+]", 1),
        ("[O-]C(=O)c1ccc(cc1)C([O-])=O", -2),
    ):
        given = read(mol2_text(conformer(smiles), "gaff", charge=0), "in.mol2")
        assert identity(given.molecule) == Chem.CanonSmiles(smiles)
        assert (
            f"add up to 0, but its atoms and bonds give it a charge of {charge}" in given.changes[0]
        )


def without(molecule, smarts):
    """Return a molecule that lacks the hydrogens which a pattern starts with."""
    edited = Chem.RWMol(molecule)
    for atom in sorted(
        {one[0] for one in molecule.GetSubstructMatches(Chem.MolFromSmarts(smarts))}
    )[::-1]:
        edited.RemoveAtom(atom)
    for atom in edited.GetAtoms():
        atom.SetNoImplicit(False)
    edited.UpdatePropertyCache()
    return edited


@pytest.mark.parametrize("style", ["tripos", "gaff"])
@pytest.mark.parametrize(
    ("smiles", "lost"),
    [("CCO", "[#1]"), ("CCO", "[#1]C"), ("CCO", "[#1]O"), ("Oc1ccccc1", "[#1]O"), ("CNC", "[#1]N")],
)
def test_a_mol2_file_that_lacks_hydrogens_is_refused_and_its_sdf_file_is_read(
    read, smiles, lost, style
):
    molecule = without(conformer(smiles), lost)
    with refused("lacks? a hydrogen.*all its hydrogens, or give an SDF"):
        read(mol2_text(molecule, style), "in.mol2")
    assert identity(read(Chem.MolToMolBlock(molecule)).shaped()) == Chem.CanonSmiles(smiles)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text.rpartition("\n5 ")[0], "6 atoms and 4 bonds, which is not what"),
        (lambda text: text[:75], "ParmEd says"),
        (lambda text: text.replace("O.3", "Se"), "has the type Se"),
        (lambda text: text.replace("\n5 2 6 1", "\n5 1 6 1"), "no bond orders suit"),
        (lambda text: " \n", "is empty"),
    ],
)
def test_a_bad_mol2_file(read, spoil, message):
    with refused(message):
        read(spoil(mol2_text(conformer("CO"))), "in.mol2")


def test_a_protonated_ketone_needs_its_charge_confirmed(read):
    text = mol2_text(conformer("CC(C)=[OH+]"))
    assert Chem.GetFormalCharge(read(text, "in.mol2").molecule) == 1
    with refused("O4 in in.mol2 has an unlikely charge"):
        read(text.replace("bcc", "NO_CHARGES"), "in.mol2")


def garbled(molecule, charge):
    """Return a MOL block in which a carboxylate or a nitro group has two single bonds."""
    edited = Chem.RWMol(molecule)
    oxygen, centre, _ = molecule.GetSubstructMatch(Chem.MolFromSmarts("O=*[O-]"))
    edited.GetBondBetweenAtoms(oxygen, centre).SetBondType(Chem.BondType.SINGLE)
    edited.GetAtomWithIdx(oxygen).SetFormalCharge(-1)
    edited.GetAtomWithIdx(centre).SetFormalCharge(charge)
    edited.UpdatePropertyCache(strict=False)
    return Chem.MolToMolBlock(edited)


@pytest.mark.parametrize(
    ("smiles", "charge"), [("CCCCC(=O)[O-]", -1), (ALANINE, 1), ("O=[N+]([O-])c1ccccc1", 0)]
)
def test_a_group_that_a_converter_garbled_is_mended_or_refused(read, smiles, charge):
    molecule = conformer(smiles)
    given = read(garbled(molecule, charge))
    assert identity(given.shaped()) == Chem.CanonSmiles(smiles)
    assert "no sound molecule" in given.changes[0]
    with refused("hardly the molecule that you mean"):
        read(garbled(Chem.RemoveHs(molecule), charge))
    assert identity(read(Chem.MolToMolBlock(Chem.RemoveHs(molecule))).shaped()) == identity(
        molecule
    )


def test_an_sdf_file_that_lost_a_charge_is_mended_or_says_so(read):
    def uncharged(smiles):
        lines = Chem.MolToMolBlock(conformer(smiles)).splitlines(keepends=True)
        return read("".join(line for line in lines if not line.startswith("M  CHG")))

    assert identity(uncharged("CC[NH3+]").shaped()) == "CC[NH3+]"
    assert identity(uncharged("C[N+](=O)[O-]").shaped()) == "C[N+](=O)[O-]"
    assert "lacks at atom 3 (O), where it states no charge" in uncharged("CC(=O)[O-]").changes[0]


def test_an_sdf_file_that_lost_its_double_bonds_or_its_coordinates_is_refused(read):
    phenol = conformer("Oc1ccccc1")
    bare = Chem.MolToMolBlock(Chem.RemoveHs(phenol))
    with refused("atom 1 .* is an unsaturated carbon, but it is saturated in in.sdf"):
        read(bare.replace("  2  0\n", "  1  0\n"))
    assert identity(read(bare).shaped()) == "Oc1ccccc1"
    with refused("the bond between the atoms .* Å long"):
        read(Chem.MolToMolBlock(Chem.AddHs(Chem.RemoveHs(phenol))))  # its hydrogens are at 0


@pytest.mark.parametrize("is_v3000", [False, True])
@pytest.mark.parametrize(
    "spoil",
    [
        str.lstrip,
        lambda text: text[1:],
        lambda text: "\n\n" + text,
        lambda text: text.split("\n", 3)[3],
    ],
)
def test_an_sdf_file_whose_header_lost_or_gained_lines(read, tmp_path, spoil, is_v3000):
    molecule = conformer(ALANINE)
    given = read(spoil(Chem.MolToMolBlock(molecule, forceV3000=is_v3000)), "in.txt")
    assert small.is_molecule_file(tmp_path / "in.txt")
    assert identity(given.molecule) == Chem.CanonSmiles(ALANINE)
    assert positions(given.molecule) == pytest.approx(positions(molecule), abs=1e-5)


def test_every_molecule_of_a_large_file_is_counted(tmp_path):
    record = Chem.MolToMolBlock(conformer("CCO")) + "$$$$\n"
    (tmp_path / "all.sdf.gz").write_bytes(gzip.compress(20_000 * record.encode(), 1))
    changes = small.from_file(tmp_path / "all.sdf.gz").changes
    assert changes == ("Took the first of the 20000 molecules in all.sdf.gz.",)


def test_rdkit_s_reason_is_passed_on(read):
    with refused("RDKit says: .*EOF hit while reading atoms"):
        read("".join(Chem.MolToMolBlock(conformer("CCO")).splitlines(keepends=True)[:7]))
    with refused("RDKit says: .*unclosed ring"):
        small.from_smiles("C1CC")
    with refused("in.pdb is not an SDF, MOL2 or .smi file"):
        read(Chem.MolToPDBBlock(conformer("CCO")), "in.pdb")


@pytest.mark.parametrize("smiles", ["c1ccccc1-c1ccccc1", "C=C/C=C\\C=O", "O=Cc1ccco1"])
def test_a_drawing_that_calls_itself_3d_gets_a_new_shape(read, smiles):
    given = read(Chem.MolToMolBlock(Chem.MolFromSmiles(smiles)).replace("2D", "3D"))
    assert not given.has_pose and identity(given.shaped()) == Chem.CanonSmiles(smiles)


def test_a_flat_molecule_in_3d_keeps_its_coordinates(read):
    molecule = conformer("O=Cc1ccco1")
    AllChem.CanonicalizeMol(molecule)
    flat = placed(molecule, positions(molecule) * [1, 1, 0])
    assert positions(read(Chem.MolToMolBlock(flat)).shaped()) == pytest.approx(
        positions(flat), abs=1e-5
    )


@pytest.mark.parametrize(
    "text",
    [
        "CCOc1ccccc1",
        "CCOc1ccccc1\tNO\n",
        "SMILES Name\r\nCCOc1ccccc1 ethyl phenyl ether\r\n",
        "# from ZINC\n\ncanonical_smiles,id\nCCOc1ccccc1,12\nCCO,13\n\n",
        "CCOc1ccccc1 |$;;;;;;;;$| phénétole\n",
    ],
)
def test_a_smiles_file(read, text):
    given = read(text, "in.smi")
    assert Chem.MolToSmiles(given.molecule) == "CCOc1ccccc1"
    assert given.changes == ("Took the first of the 2 molecules in in.smi.",) * ("13" in text)


def test_a_bad_smiles_file_names_its_line(read):
    with refused(r"in\.smi, line 2: 'phenetole' is not a SMILES string"):
        read("\nphenetole CCOc1ccccc1\n", "in.smi")


@pytest.mark.parametrize(
    "text", ["CCOCC ether", " CCOCC\n", "CCOCC\t3283", "CCOCC\N{NO-BREAK SPACE}"]
)
def test_a_name_or_a_space_after_a_smiles_string_is_left_out(text):
    assert Chem.MolToSmiles(small.from_smiles(text).molecule) == "CCOCC"


@pytest.mark.parametrize("smiles", ["C/C=C\\n1cccc1", "C/C=C\\N", "C/C=C\\P"])
def test_a_backslash_in_double_quotes_is_refused(smiles):
    with refused("single quotes"):
        small.from_smiles(read_yaml(f'"{smiles}"'))
    assert identity(small.from_smiles(read_yaml(f"'{smiles}'")).shaped()) == Chem.CanonSmiles(
        smiles
    )


@pytest.mark.parametrize(
    "smiles",
    [
        "Cc1cn([C@H]2C[C@H](N=[N+]=[N-])[C@@H](CO)O2)c(=O)[nH]c1=O",
        "CCN=C=O",
        "C=CCN=C=S",
        "CCC=C=C",
        "CC(C)=C=CC",
        "CCC=C=O",
        "CCN=C=NCC",
        "CCOC(=O)C=[N+]=[N-]",
        "C1CCCC/C=C/CCC1",
        "C[P@](CC)c1ccccc1",
        "C[C@H]([2H])O",
        "CC[N@@H+](C)CCO",
    ],
)
def test_a_new_shape_has_the_marked_configuration(smiles):
    shaped = small.from_smiles(smiles).shaped()
    AllChem.MMFFOptimizeMolecule(shaped)
    assert identity(shaped) == identity(conformer(smiles, seed=3))


@pytest.mark.parametrize("smiles", ["CC=[C@]=CC", "CC=C=CC", "C/C=C=C=C/C"])
def test_a_cumulene_with_isomers_needs_coordinates(read, smiles):
    with refused("two isomers about the cumulated bonds from atom 1"):
        small.from_smiles(smiles).shaped()
    molecule = conformer(smiles)
    assert positions(read(Chem.MolToMolBlock(molecule)).shaped()) == pytest.approx(
        positions(molecule), abs=1e-5
    )


def test_an_axis_through_a_ring_keeps_its_hand():
    def twist(smiles):
        """Return the sign of the torsion from one methyl group, along the axis, to the other."""
        return np.sign(
            AllChem.GetDihedralDeg(small.from_smiles(smiles).shaped().GetConformer(), 0, 1, 5, 6)
        )

    assert twist("C/C=C1/CC[C@H](C)CC1") == -twist("C/C=C1/CC[C@@H](C)CC1") != 0
    with refused("leaves the configuration"):
        twist("CC=C1CCC(C)CC1")


@pytest.mark.parametrize(
    "smiles",
    [
        "C/C=C1/CC[C@H](C)CC1",
        "C[C@H]1C[C@]2(C1)C[C@H](C)C2",
        "C[P@](CC)c1ccccc1",
        "CC[C@H](C)n1ccc(=O)[nH]c1=O",
    ],
)
def test_the_comparison_passes_a_new_shape_and_refuses_its_mirror_image(smiles):
    given = small.from_smiles(smiles)
    check_ligand(given.molecule, shaped := given.shaped(), smiles)
    with refused("another molecule"):
        check_ligand(given.molecule, placed(shaped, -positions(shaped)), smiles)


def test_a_conformer_of_the_other_hand_is_never_taken(monkeypatch):
    relax = AllChem.MMFFOptimizeMoleculeConfs

    def mirror_the_lowest(molecule, **options):
        results = relax(molecule, **options)
        molecule.GetConformer(3).SetPositions(-molecule.GetConformer(3).GetPositions())
        return [(0, -1e3) if number == 3 else one for number, one in enumerate(results)]

    monkeypatch.setattr(AllChem, "MMFFOptimizeMoleculeConfs", mirror_the_lowest)
    assert identity(small.from_smiles(ALANINE).shaped()) == Chem.CanonSmiles(ALANINE)


def test_hands_that_no_shape_can_have_are_refused():
    with refused("finds no shape"):
        small.from_smiles("CC1(C)[C@@H]2CC[C@]1(C)C(=O)C2").shaped()
    camphor = "CC1(C)[C@@H]2CC[C@@]1(C)C(=O)C2"
    assert identity(small.from_smiles(camphor).shaped()) == Chem.CanonSmiles(camphor)


def test_isotopes_and_mixtures_are_told():
    assert "get the usual masses" in small.from_smiles("[13CH3]CO").changes[0]
    assert "stands for a mixture" in small.from_smiles("C[C@H](O)CC |&1:1| butanol").changes[0]


def test_a_large_molecule_says_that_it_takes_time_and_a_huge_one_is_not_read(monkeypatch, caplog):
    monkeypatch.setattr(shapes, "_LARGE", 12)
    with caplog.at_level(logging.INFO, "openfes"):
        assert identity(small.from_smiles("CCCCCC").shaped()) == "CCCCCC"
    assert caplog.messages == ["Finding a shape for the 20 atoms of CCCCCC."]
    monkeypatch.setattr(Chem, "MolFromSmiles", None)
    with refused("has 54000 atoms or more, and the limit is 500"):
        small.from_smiles("c1ccc(cc1)" * 9000)
