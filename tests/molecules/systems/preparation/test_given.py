"""What is built from a file or a sequence is the molecule that was given, or it is refused."""

from dataclasses import replace

import numpy as np
import pytest
from entries import Row, as_mmcif, at, beyond, hydrogens_on, rows_of, write_pdb
from helpers import built_from, needs, net_charge, stream
from openmm import app, unit
from scipy.spatial.transform import Rotation

import openfes
from openfes.molecules.frames import dihedral_angle, normalised
from openfes.molecules.selection.atoms import select_dihedral
from openfes.molecules.systems.preparation import comparison
from openfes.molecules.systems.preparation.completion import place
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.topology.chirality import hands
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.peptides import omega_dihedrals
from openfes.molecules.topology.residues import template

WITH_IONS = ["amber14-all.xml", "amber14/tip3p.xml"]


@pytest.fixture
def build(tmp_path):
    def build(rows, header="", mmcif=False, **settings):
        name = write_pdb(tmp_path / "in.pdb", rows, header)
        name = as_mmcif(tmp_path / name) if mmcif else name
        settings = {"prepare": True, "forcefield": WITH_IONS} | settings
        return built_from(tmp_path, structure=name, **settings)

    return build


def ion(residue, element, position, number=101, **more):
    return Row(element.upper(), residue, number, np.asarray(position), element, **more)


def molecules_of(built):
    return Molecules(built.topology, built.system, built.positions, built.names)


def refused(message):
    return pytest.raises(openfes.OpenFESError, match=message)


def test_a_ring_stays_closed_in_a_run_and_has_every_dihedral(config):
    write_pdb(config.with_name("ring.pdb"), rows_of("cyclo(GAGGaG)"))
    changes = {
        "system": {"structure": "ring.pdb", "prepare": True},
        "cvs": {"phi": {"dihedral": "phi GLY1"}, "psi": {"dihedral": "psi GLY6"}},
        "monitor": {"bond": {"distance": ["resSeq 1 and name N", "resSeq 6 and name C"]}},
        "dynamics": {"duration": "1 ps", "equilibration": "0 ps", "seed": 1},
    }
    said = openfes.check(config, changes)
    assert "phi: dihedral of 46 GLY6:C | 0 GLY1:N | 2 GLY1:CA | 5 GLY1:C" in said
    assert "Closed the bonds A/GLY1:N–A/GLY6:C." in said and "OXT" not in said
    openfes.run(config, changes)
    assert stream(config.parent / "run", "monitored")[:, 1].mean() == pytest.approx(
        0.134, abs=0.003
    )


def test_a_sequence_closes_its_disulfides():
    built = built_from(sequence="CYX1-GLY-CYX2-ALA-GLY-D-CYX1-PRO-GLY-CYX2")
    bridges = [bond for bond in built.topology.bonds() if bond[0].name == bond[1].name == "SG"]
    assert [[atom.residue.index for atom in bond] for bond in bridges] == [[0, 5], [2, 8]]
    for first, second in bridges:
        gap = built.positions[first.index] - built.positions[second.index]
        assert np.linalg.norm(gap) == pytest.approx(0.204, abs=0.012)


@needs("openff.toolkit")
def test_a_ring_that_is_too_small_for_a_sequence_is_given_as_smiles():
    with refused(r"Give it as system\.smiles"):
        built_from(sequence="cyclo(GG)")
    assert len(built_from(smiles="O=C1CNC(=O)CN1").positions) == 14


@needs("openff.toolkit")
def test_a_peptide_with_another_residue_is_given_as_smiles():
    with refused(r"can be given as system\.smiles"):
        built_from(sequence="ACE-AIB-NME")
    assert len(built_from(smiles="CC(=O)NC(C)(C)C(=O)NC").positions) == 25


def test_a_bond_between_side_chains_is_refused_and_not_cut(build):
    rows = [row for row in rows_of("AKADA") if row.name != "OD2"]
    carbon = beyond(rows, 4, "CG", ["CB", "OD1"], 0.133)
    rows = [row.but(position=carbon) if row.name == "NZ" else row for row in rows]
    with refused("no parameters for the bond of A/(LYS2:NZ to A/ASP4:CG|ASP4:CG to A/LYS2:NZ)"):
        build(rows)


def test_a_ligand_that_a_link_record_joins_is_refused_or_dropped(build):
    rows = rows_of("ASA")
    for n, name in enumerate(("C1", "C2")):
        rows.append(Row(name, "XYZ", 101, beyond(rows, 2, "OG", ["CB"], 0.145 * (n + 1)), "C"))
    link = f"{'LINK':13}OG  SER A   2{'':17}C1  XYZ A 101     1555   1555  1.45\n"
    with refused(r"bonded to another residue, as XYZ is.*drop to \[XYZ\]"):
        build(rows, link)
    built = build(rows, link, drop="XYZ")
    assert hydrogens_on(built, 2, "OG") == 1
    assert "Cut the bonds A/SER2:OG–A/XYZ101:C1." in built.changes


def test_a_listed_disulfide_that_is_too_long_is_told(build):
    built = build(rows_of("CGC"), f"SSBOND   1 CYS A    1    CYS A    3{'':26}1555   2655  2.03\n")
    assert hydrogens_on(built, 1, "SG") == 1
    assert any("too long: A/CYS1:SG–A/CYS3:SG" in change for change in built.changes)


def test_the_hydrogens_of_a_file_keep_their_states_and_places(build):
    rows = rows_of("ACE-ASH-HIP-GLH-LYN-HIE-CYM-SER-ASP-NME", hydrogens=True)
    # The first acid has its proton on its other oxygen.
    swaps = {"OD1": "OD2", "OD2": "OD1", "HD2": "HD1"}
    rows = [one.but(name=swaps.get(one.name, one.name)) if one.number == 2 else one for one in rows]
    built = build(rows)
    assert len(built.positions) == len(rows) and net_charge(built.system) == -1
    assert hydrogens_on(built, 2, "OD1") == 1
    given = np.array([row.position for row in rows])
    assert np.linalg.norm(built.positions[:, None] - given, axis=2).min(axis=1).max() < 1e-4
    usual = build(rows, usual_states="all")
    assert net_charge(usual.system) == -2
    assert any("Took hydrogens that the file has from A/ASP2 (OD1)" in one for one in usual.changes)
    assert net_charge(build(rows, ph=3).system) == 3


def test_a_file_with_only_some_hydrogens_gets_no_thiolate(build):
    rows = [row for row in rows_of("ACE-CSK-NME", hydrogens=True) if row.name[:2] not in "HG HZ"]
    assert net_charge(build(rows).system) == 1
    polar = [row for row in rows_of("ACE-CS-NME", True) if row.name not in ("HA", "HB2", "HB3")]
    assert (
        net_charge(build([row for row in polar if (row.number, row.name) != (2, "HG")]).system) == 0
    )


def test_a_new_carboxylic_acid_is_syn():
    rows = rows_of("ACE-ASH-NME", hydrogens=True)
    quartet = np.array([at(rows, 2, name) for name in ("OD1", "CG", "OD2", "HD2")])
    assert dihedral_angle(quartet) == pytest.approx(0, abs=0.01)


def test_the_ph_reaches_the_ends():
    for ph, end in ((9, "NH2"), (2, "COOH")):
        with refused(rf"neutral {end}.*usual_states to \[ends\].*charmm36"):
            built_from(sequence="AGA", ph=ph)
        assert net_charge(built_from(sequence="AGA", ph=ph, usual_states="ends").system) == 0
    assert net_charge(built_from(sequence="AGA", ph=9, forcefield="charmm36.xml").system) == -1


@pytest.mark.parametrize(
    ("sequence", "ph", "label"),
    [("ACE-TYR-NME", 11, "A/TYR2"), ("ACE-ARG-NME", 13, "A/ARG2"), ("LYN-ALA", 7, "A/LYN1")],
)
def test_a_state_without_parameters_is_refused_with_the_key_that_avoids_it(sequence, ph, label):
    with refused(rf"usual_states to \[{label}\]"):
        built_from(sequence=sequence, ph=ph)
    built = built_from(sequence=sequence, ph=ph, usual_states=label)
    assert net_charge(built.system) == ("TYR" not in sequence)


@pytest.mark.parametrize(
    ("residue", "atom", "behind", "hydrogens", "charge"),
    [
        ("CYS", "SG", ["CB"], {"SG": 0}, 1),
        ("HIS", "ND1", ["CG", "CE1"], {"ND1": 0, "NE2": 1}, 2),
        ("HIP", "NE2", ["CD2", "CE1"], {"ND1": 1, "NE2": 0}, 2),
        ("GLH", "OE2", ["CD"], {"OE2": 0}, 1),
        ("LYS", "NZ", ["CE"], {"NZ": 2}, 2),
        ("SER", "OG", ["CB"], {"OG": 1}, 2),
    ],
)
def test_an_atom_that_binds_a_metal_has_no_proton(build, residue, atom, behind, hydrogens, charge):
    rows = rows_of(f"ACE-{residue}-NME", hydrogens=True)
    built = build([*rows, ion("ZN", "Zn", beyond(rows, 2, atom, behind, 0.22))])
    assert {name: hydrogens_on(built, 2, name) for name in hydrogens} == hydrogens
    assert net_charge(built.system) == charge


def test_two_sulfurs_at_a_metal_are_no_disulfide(build):
    rows = rows_of("ACE-CYS-NME")
    centre = beyond(rows, 2, "SG", ["CA"], 0.145)
    image = [row.but(number=row.number + 3, position=2 * centre - row.position) for row in rows]
    side = np.cross(centre - at(rows, 2, "SG"), [0, 0, 1.0])
    zinc = ion("ZN", "Zn", centre + 0.18 * side / np.linalg.norm(side))
    built = build([*rows, *image, zinc])
    assert net_charge(built.system) == 0 and not any("disulfide" in one for one in built.changes)


def test_a_histidine_between_two_metals_is_refused_with_a_way_on(build):
    rows = rows_of("ACE-HIS-NME")
    rows += [
        ion("ZN", "Zn", beyond(rows, 2, "ND1", ["CG", "CE1"], 0.2)),
        ion("CU", "Cu", beyond(rows, 2, "NE2", ["CD2", "CE1"], 0.2), 102),
    ]
    with refused(r"A/HIS2 as deprotonated HIS.*a metal.*\[A/HIS2\]"):
        build(rows)
    assert net_charge(build(rows, usual_states="A/HIS2").system) == 4


@pytest.mark.parametrize("prepare", [False, True])
@pytest.mark.parametrize(
    ("residue", "element", "column", "water", "charge"),
    [
        ("FE", "Fe", "", "tip3p", 3),
        ("FE2", "Fe", "", "tip3p", 2),
        ("FE", "Fe", "2+", "tip3p", 2),
        ("CU1", "Cu", "", "opc", 1),
        ("CU", "Cu", "", "opc", 2),
        ("AG", "Ag", "", "opc", 1),
        ("Ag", "Ag", "", "tip3p", 2),
        ("TL", "Tl", "", "opc", 1),
        ("SOD", "Na", "", "tip3p", 1),
    ],
)
def test_an_ion_has_the_charge_of_its_name(build, residue, element, column, water, charge, prepare):
    rows = [*rows_of("ACE-ALA-NME", True), ion(residue, element, [0, 0, 1], charge=column)]
    files = ["amber14/protein.ff14SB.xml", f"amber14/{water}.xml"]
    assert net_charge(build(rows, prepare=prepare, forcefield=files).system) == charge


@pytest.mark.parametrize(("residue", "element"), [("CU1", "Cu"), ("AG", "Ag")])
def test_an_ion_that_the_force_field_lacks_is_refused(build, residue, element):
    rows = [*rows_of("ACE-ALA-NME"), ion(residue, element, [0, 0, 1])]
    keys = {"forcefield": "amber14-all.xml"}
    with refused(rf"{residue}101 has a charge of \+1, and the force field has only .*\(\+2\).*opc"):
        build(rows, solvent="tip3p", **keys)
    residues = build(rows, solvent="opc", **keys).topology.residues()
    assert [one.name for one in residues].count("CL") == 1


@pytest.mark.parametrize("mmcif", [False, True])
def test_the_most_occupied_alternates_are_kept_together(build, mmcif):
    rows = rows_of("ACE-SER-NME")
    index = [one.name for one in rows].index("OG")
    first = at(rows, 2, "OG")
    second = place(*(at(rows, 2, name) for name in ("N", "CA", "CB")), 0.14, 110, 65)
    rows[index : index + 1] = [
        rows[index].but(letter="A", occupancy=0.3),
        rows[index].but(letter="B", occupancy=0.7, position=second),
    ]
    site = np.array([0, 0, 1.0])
    rows += [
        ion("MG", "Mg", site, letter="A", occupancy=0.4),
        ion("MN", "Mn", site + 0.01, 102, letter="B", occupancy=0.6),
        Row("O", "HOH", 103, site - 0.02, "O", "C", 0.9),
    ]
    for alternate, position, metal in ((None, second, "MN"), ("A", first, "MG")):
        built = build(rows, mmcif=mmcif, alternate=alternate)
        assert [one.name for one in built.topology.residues()][3:] == [metal]
        oxygen = next(atom.index for atom in built.topology.atoms() if atom.name == "OG")
        assert built.positions[oxygen] == pytest.approx(position, abs=1e-4)


@pytest.mark.parametrize("mmcif", [False, True])
def test_of_two_residues_at_one_place_the_most_occupied_is_kept(build, mmcif):
    alanine, serine = rows_of("ACE-ALA-NME"), rows_of("ACE-SER-NME")
    rows = [row for row in alanine if row.number == 1]
    rows += [row.but(letter="A", occupancy=0.4) for row in alanine if row.number == 2]
    rows += [row.but(letter="B", occupancy=0.6) for row in serine if row.number == 2]
    built = build([*rows, *(row for row in alanine if row.number == 3)], mmcif=mmcif)
    assert [one.name for one in built.topology.residues()] == ["ACE", "SER", "NME"]


def test_ions_in_one_place_without_letters_are_refused(build):
    rows = [*rows_of("ACE-ALA-NME"), ion("MG", "Mg", [0, 0, 1]), ion("MN", "Mn", [0, 0, 1.02], 102)]
    with refused(r"lie in one place.*\[A/MN102\]"):
        build(rows)
    assert net_charge(build(rows, drop="A/MN102").system) == 2


def phosphoserine():
    rows = rows_of("ACE-SER-ALA-NME")
    frame = [at(rows, 2, name) for name in ("CA", "CB", "OG")]
    frame = [*frame[1:], place(*frame, 0.16, 120, 180)]
    more = [Row("P", "SEP", 2, frame[2], "P")]
    more += [
        Row(f"O{n}P", "SEP", 2, place(*frame, 0.15, 108, 120 * n + 60), "O") for n in (1, 2, 3)
    ]
    rows = [row.but(residue="SEP") if row.number == 2 else row for row in rows]
    return sorted([*rows, *more], key=lambda row: row.number)


def test_a_modified_residue_becomes_its_parent_only_if_asked(build):
    with refused(r"no parameters for SEP.*system\.replace to \[SEP\]"):
        build(phosphoserine())
    built = build(phosphoserine(), replace="SEP")
    assert net_charge(built.system) == 0 and "Replaced A/SEP2 by SER." in built.changes


@needs("openmmforcefields")
def test_phosphoserine_is_kept_with_the_force_field_that_the_refusal_names(build):
    with refused("phosaa14SB") as error:
        build(phosphoserine())
    with refused("none defines it.*extends amber/ff14SB.xml"):
        build(phosphoserine(), forcefield=["amber14-all.xml", "amber/phosaa14SB.xml"])
    files = str(error.value).partition("forcefield to [")[2].partition("]")[0].split(", ")
    assert net_charge(build(phosphoserine(), forcefield=files).system) == -2
    assert net_charge(build(phosphoserine(), forcefield=files, solvent="tip3p").system) == 0


def nucleotides(names):
    """Return two nucleotides with a phosphate at the start, joined as a strand."""
    first, second = (template(name) for name in names)
    bond = first["O3'"] - first["C3'"]
    outward = [first["O3'"] - np.mean(list(first.values()), axis=0)]
    turn = Rotation.align_vectors(outward, [np.mean(list(second.values()), axis=0) - second["P"]])[
        0
    ]
    start = first["O3'"] + 0.16 * bond / np.linalg.norm(bond)
    second = {name: start + turn.apply(one - second["P"]) for name, one in second.items()}
    return [
        Row(name, names[number], number + 1, position, name[0])
        for number, atoms in enumerate((first, second))
        for name, position in atoms.items()
    ]


@pytest.mark.parametrize(("names", "atoms"), [(("DA", "DT"), 63), (("G", "C"), 64)])
def test_a_strand_loses_its_first_phosphate(build, names, atoms):
    built = build(nucleotides(names))
    assert (len(built.positions), net_charge(built.system)) == (atoms, -1)
    assert f"Removed these heavy atoms of A/{names[0]}1 (P OP1 OP2)." in built.changes
    with refused(r"base of .* is charged.*\[bases\]"):
        build(nucleotides(names), ph=11)
    assert net_charge(build(nucleotides(names), ph=11, usual_states="bases").system) == -1


def test_a_modified_nucleotide_without_link_records_stays_in_its_strand(build):
    rows = [row.but(residue="XYZ") if row.number == 2 else row for row in nucleotides(("G", "C"))]
    assert len(build(rows, replace="XYZ").positions) == 64


def test_two_joined_ligands_that_are_like_nucleotides_have_no_gap(build):
    rows = nucleotides(("G", "C"))  # listed from the second to the first, as in a cap of RNA
    rows = [row.but(residue="XYZ", number=103 - row.number) for row in reversed(rows)]
    with refused(r"no parameters for XYZ"):
        build(rows)


def test_dna_with_the_names_of_rna_stays_dna(build):
    built = build([row.but(residue=row.residue[1]) for row in nucleotides(("DA", "DG"))])
    assert [one.name for one in built.topology.residues()] == ["DA", "DG"]
    assert "O2'" not in [atom.name for atom in built.topology.atoms()]


def test_a_built_loop_is_trans_and_has_its_hands(build):
    rows = rows_of("CYX-ALA-THR-PRO-D-ILE-GLY-PRO-VAL-CYX")
    header = "SEQRES   1 A    9  CYS ALA THR PRO DIL GLY PRO VAL CYS\n"
    rows = [row for row in rows if not 3 <= row.number <= 6]
    built = build(rows, header, build_loops=True)
    omegas = built.positions[np.array(omega_dihedrals(molecules_of(built)))]
    assert len(omegas) == 8 and np.cos(dihedral_angle(omegas)).max() < -0.9
    assert np.linalg.norm(omegas[:, 1] - omegas[:, 2], axis=1) == pytest.approx(0.133, abs=0.012)
    found = [list(hands(one, built.positions).values()) for one in built.topology.residues()]
    assert found[2:6] == [[1, 1], [1], [-1, -1], []]
    assert len(select_dihedral("phi DIL5", molecules_of(built))) == 4


def test_a_loop_of_nucleotides_is_closed_with_natural_sugars(build):
    rows = nucleotides(("G", "C"))
    apart = 0.6 * (at(rows, 2, "P") - at(rows, 1, "O3'")) / 0.16
    rows = [
        row.but(number=5, position=row.position + apart) if row.number == 2 else row for row in rows
    ]
    built = build(rows, "SEQRES   1 A    5    G   A   U   A   C\n", build_loops=True)
    assert [one.name for one in built.topology.residues()] == list("GAUAC")
    assert {
        *(h for one in built.topology.residues() for h in hands(one, built.positions).values())
    } == {1}
    ends = np.array([[a.index, b.index] for a, b in built.topology.bonds()])
    assert np.linalg.norm(np.subtract(*built.positions[ends.T]), axis=1).max() < 0.17
    assert net_charge(built.system) == -4


def test_odd_files_are_refused_with_their_cause(build):
    rows = rows_of("AGA")
    with refused(r"alternate: the file has no alternate location 'B', but none"):
        build(rows, alternate="B")
    with refused(r"A/ALA1 and A/ALA11 lie in one place"):
        build([*rows, *(row.but(number=row.number + 10) for row in rows)])
    with refused(r"A/ALA1 has the atoms CY, which ALA lacks"):
        build(
            [
                rows[0].but(name="CY", element="C", position=beyond(rows, 1, "N", ["CA"], 0.13)),
                *rows,
            ]
        )


@needs("openff.toolkit")
def test_a_charged_pose_in_a_box_of_water_gets_its_counter_ion(tmp_path):
    from rdkit import Chem

    water = built_from(sequence="ACE-ALA-NME", solvent="tip3p")
    with (tmp_path / "box.pdb").open("w") as file:
        app.PDBFile.writeFile(water.topology, water.positions * unit.nanometer, file)
    pose = built_from(smiles="CC(=O)[O-]").preparation.ligands[0].molecule()
    conformer = pose.GetConformer()
    conformer.SetPositions(conformer.GetPositions() + 10 * water.positions[:22].mean(axis=0) + 6)
    Chem.MolToMolFile(pose, str(tmp_path / "pose.sdf"))
    built = built_from(tmp_path, structure="box.pdb", ligands="pose.sdf", forcefield=WITH_IONS)
    assert net_charge(built.system) == 0
    (sodium,) = (n for n, name in enumerate(built.names.atoms) if name.residue == "NA")
    assert np.linalg.norm(built.positions[-7:] - built.positions[sodium], axis=1).min() > 0.8
    assert len(list(built.topology.residues())[built.names.ligands[0].residue]) == 7


@needs("openff.toolkit")
def test_a_ligand_keeps_its_own_template_beside_one_with_the_same_graph(build, tmp_path):
    # Benzoquinone and the dianion of hydroquinone have the same atoms and bonds.
    from rdkit import Chem

    rows = rows_of("ACE-ALA-NME")
    entries = []
    for n, smiles in enumerate(("O=C1C=CC(=O)C=C1", "[O-]c1ccc([O-])cc1")):
        pose = built_from(smiles=smiles).preparation.ligands[0].molecule()
        conformer = pose.GetConformer()
        conformer.SetPositions(conformer.GetPositions() + np.array([3, 0, 9 - 18 * n]))
        entries.append(str(tmp_path / f"{n}.sdf"))
        Chem.MolToMolFile(pose, entries[-1])
    built = build(rows, ligands=entries)
    charges = [
        comparison.net_charge(built.system, atoms) for atoms in (range(22, 34), range(34, 46))
    ]
    assert charges == pytest.approx([0, -2], abs=1e-3)


def test_a_loop_takes_in_the_residues_that_point_away_from_its_gap(build):
    rows = [row for row in rows_of("GAVGSAG") if row.number != 4]
    # The second half is turned over, about its first α carbon.
    pivot, along = at(rows, 5, "CA"), at(rows, 5, "CA") - at(rows, 3, "CA")
    turn = Rotation.from_rotvec(2.2 * normalised(np.cross(along, [0, 0, 1])))
    rows = [
        row.but(position=pivot + turn.apply(row.position - pivot)) if row.number > 4 else row
        for row in rows
    ]
    built = build(rows, "SEQRES   1 A    7  GLY ALA VAL GLY SER ALA GLY\n", build_loops=True)
    assert any("That also moved A/VAL3, A/SER5" in change for change in built.changes)
    assert not any(change.startswith(("Removed", "Cut")) for change in built.changes)
    omegas = built.positions[np.array(omega_dihedrals(molecules_of(built)))]
    assert len(omegas) == 6 and np.cos(dihedral_angle(omegas)).max() < -0.75


def free_glycine():
    rows = [row for row in rows_of("GG") if row.number == 2]
    glycine = [row.but(number=101, position=row.position + np.array([0, 0, 0.7])) for row in rows]
    return [*rows_of("AGA"), *glycine]


def test_a_free_amino_acid_is_a_ligand(build):
    with refused(r"no parameters for A/GLY101\. To keep a ligand.*drop to \[A/GLY101\]"):
        build(free_glycine())
    assert build(free_glycine(), drop="A/GLY101").topology.getNumResidues() == 3


@needs("openff.toolkit")
def test_a_free_amino_acid_takes_its_chemistry_from_smiles(build):
    built = build(free_glycine(), ligands="NCC(=O)[O-]")
    assert net_charge(built.system) == -1 and built.names.atoms[-1].residue_label == "GLY101"


def test_a_residue_without_a_known_parent_is_replaced_by_the_most_alike(build):
    rows = [row.but(residue="XYZ") if row.number == 2 else row for row in rows_of("AYA")]
    rows = [row.but(name="F", element="F") if row.name == "OH" else row for row in rows]
    assert "Replaced A/XYZ2 by PHE." in build(rows, replace="XYZ").changes


def test_a_loop_that_cannot_span_its_gap_is_refused(build, tmp_path):
    rows = [row for row in rows_of("AGGGGGGGGA") if row.number in (1, 2, 9, 10)]
    with refused("no shape was found for the loop.*with TER"):
        build(rows, "SEQRES   1 A    5  ALA GLY GLY GLY ALA\n", build_loops=True)
    lines = (tmp_path / "in.pdb").read_text().splitlines(keepends=True)
    lines.insert(next(n for n, line in enumerate(lines) if "GLY A   9" in line), "TER\n")
    (tmp_path / "in.pdb").write_text("".join(lines))
    built = built_from(tmp_path, structure="in.pdb", prepare=True)
    assert [atom.residue.id for atom in built.topology.atoms() if atom.name == "OXT"] == ["2", "10"]


def test_a_structure_without_hydrogens_is_told_to_prepare(build):
    with refused(r"system\.prepare: A/ALA1 has no hydrogens"):
        build(rows_of("AGA"), prepare=False)


def test_an_mmcif_file_with_few_columns_is_read(tmp_path):
    columns = "id type_symbol label_atom_id label_comp_id label_asym_id label_seq_id"
    head = [f"_atom_site.{one}" for one in f"{columns} Cartn_x Cartn_y Cartn_z".split()]
    lines = [
        f"{n} {row.element} {row.name} {row.residue} A {row.number} "
        + " ".join(f"{10 * value:.3f}" for value in row.position)
        for n, row in enumerate(rows_of("AGA"), 1)
    ]
    (tmp_path / "few.cif").write_text("\n".join(["data_few", "loop_", *head, *lines, ""]))
    assert len(built_from(tmp_path, structure="few.cif", prepare=True).positions) == 30


def test_a_stored_run_whose_files_are_now_refused_resumes_from_its_directory(config):
    rows = rows_of("ACE-ALA-NME")
    changes = {
        "system": {"structure": write_pdb(config.with_name("in.pdb"), rows), "prepare": True},
        "cvs": {"phi": {"dihedral": "phi ALA2"}},
        "dynamics": {"duration": "0.4 ps", "equilibration": "0 ps", "sample_interval": "4 fs"},
        "output": {"report": False},
    }
    openfes.run(config, changes)
    write_pdb(config.with_name("in.pdb"), [*rows, ion("CU1", "Cu", [0, 0, 1])])
    with refused(r"no parameters for CU1.*`openfes run .*run` resumes"):
        openfes.run(config, changes)
    openfes.run(config.parent / "run", {"dynamics.duration": "0.6 ps"})
    assert len(stream(config.parent / "run")) == 150


def test_an_empty_file_is_called_that(tmp_path):
    (tmp_path / "empty.pdb").write_text("REMARK nothing\nEND\n")
    with refused(r"empty\.pdb holds no atoms"):
        built_from(tmp_path, structure="empty.pdb", prepare=True)


def test_the_comparison_refuses_a_lost_bond_and_a_new_hand():
    built = built_from(sequence="cyclo(GAGGA)")
    whole = Structure(built.positions, None, built.topology, built.names.atoms)

    def without(doomed):
        model = app.Modeller(built.topology, built.positions * unit.nanometer)
        model.delete(doomed)
        gone = [one.index for one in doomed if isinstance(one, app.Atom)]
        names = [name for n, name in enumerate(whole.names) if n not in gone]
        return Structure(np.delete(built.positions, gone, 0), None, model.topology, names)

    closure = [
        b for b in built.topology.bonds() if abs(b[0].residue.index - b[1].residue.index) > 1
    ]
    with refused("the bond A/ALA5:C–A/GLY1:N was lost"):
        comparison.differences(comparison.Origins(whole), without(closure), ())
    atoms = {atom.name: atom for atom in list(built.topology.residues())[1].atoms()}
    positions = built.positions.copy()
    positions[atoms["CB"].index] = positions[atoms["HA"].index]
    origins = comparison.Origins(without([atoms["CB"]]))
    with refused("A/ALA2 came out as a mirror image"):
        comparison.differences(origins, replace(whole, positions=positions), ())
