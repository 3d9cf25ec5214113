"""Peptides from their sequences."""

import mdtraj
import numpy as np
import pytest
from helpers import built_from, energy_of, net_charge, peptide, phi_psi, simulate
from hypothesis import given
from hypothesis import strategies as st
from openmm import app, unit

import openfes
from openfes.molecules.systems.preparation.sequences import read_sequence

Chem = pytest.importorskip("rdkit.Chem")
LETTERS = "ARNDCQEGHILKMFPSTWYV"


def as_rdkit(built, path):
    with path.open("w") as file:
        app.PDBFile.writeFile(built.topology, built.positions * unit.nanometer, file)
    return Chem.MolFromPDBFile(str(path))


@pytest.mark.parametrize(
    ("sequence", "residues"),
    [
        ("ACE-ALA-NME", "ACE ALA NME"),
        ("Ace Leu, Gly NH2", "ACE LEU GLY NH2"),
        ("YGGFM", "TYR GLY GLY PHE MET"),
        ("ACE-AAG-NME", "ACE ALA ALA GLY NME"),
        ("ACE", "ALA CYS GLU"),
        ("HIP-GLY", "HIP GLY"),
        ("Ac-AAGG-NH2", "ACE ALA ALA GLY GLY NH2"),
        ("AC-NH2", "ALA CYS NH2"),
        ("H-NH2", "HIS NH2"),
        ("H-Tyr-D-Ala-Gly-OH", "TYR D-ALA GLY"),
        ("Ac-L-Ala-NHMe", "ACE ALA NME"),
        ("ACE-D-NME", "ACE ASP NME"),
        ("ACE-DAL-NME", "ACE D-ALA NME"),
        ("ACE-D-HSP-NME", "ACE D-HIP NME"),
        ("TyrGlyPhe", "TYR GLY PHE"),
        ("YaGFl", "TYR D-ALA GLY PHE D-LEU"),
        (">sp|P01210 Met-enkephalin\r\nygg\r\nfm*\r\n", "TYR GLY GLY PHE MET"),
    ],
)
def test_the_ways_to_write_a_sequence(sequence, residues):
    assert [str(one) for one in read_sequence(sequence).residues] == residues.split()


@pytest.mark.parametrize("text", ["c(RGDfV)", "cyclo-[Arg–Gly–Asp–D-Phe–Val]", "Cyclo (RGDfV)"])
def test_the_ways_to_write_a_ring(text):
    assert str(read_sequence(text)) == "cyclo(ARG-GLY-ASP-D-PHE-VAL)"


@given(st.text(LETTERS, min_size=2, max_size=30))
def test_both_codes_give_the_same_residues(letters):
    peptide = read_sequence(letters)
    assert len(peptide.residues) == len(letters)
    assert read_sequence(str(peptide)) == peptide


@pytest.mark.parametrize(
    ("sequence", "message"),
    [
        ("ACE-ALA-XYZ-NME", "'XYZ' is not one of the 20"),
        ("ACE-SEP-NME", "'SEP' is not one of the 20"),
        *((f"ACE-{code}-NME", f"'{code}' is not one") for code in ("SEC", "PYL", "NVA", "DAB")),
        ("yggfm", "small letters are D residues.*Write YGGFM"),
        ("cyclo(GPG)", "fewer than 4 residues"),
        ("cyclo(ACE-GGGGG-NME)", "a ring has no ends"),
        ("CYX-GLY-CYX-CYX", "has 3 CYX"),
        (">a\nGG\n>b\nAA", "2 sequences"),
        ("AAB", "'B' is not one of the 20"),
        ("ALA-ACE-ALA", "'ACE' is not one of the 20"),
        ("A", "needs caps"),
        ("ACE-NME", "needs caps"),
        ("A" * 201, "from 2 to 200"),
    ],
)
def test_bad_sequences(config, sequence, message):
    with pytest.raises(openfes.OpenFESError, match=rf"system\.sequence: .*{message}"):
        openfes.check(config, {"system": {"sequence": sequence}})


def test_the_dipeptide_has_the_energy_of_the_bundled_one():
    own, bundled = built_from(sequence="ACE-ALA-NME"), peptide()
    rows = {(a.residue.index, a.name): a.index for a in bundled.topology.atoms()}
    order = [rows[atom.residue.index, atom.name] for atom in own.topology.atoms()]
    expected = energy_of(bundled.system, bundled.positions)
    assert energy_of(own.system, bundled.positions[order]) == pytest.approx(expected, abs=1e-6)
    assert own.settings.trans_peptides


def test_all_residues_are_natural_and_trans_and_run(config):
    built = built_from(sequence=LETTERS)
    assert Chem.MolToSmiles(neutral(as_rdkit(built, config.with_name("all.pdb")))) == (
        Chem.MolToSmiles(neutral(Chem.MolFromSequence(LETTERS)))
    )
    frame = mdtraj.Trajectory(built.positions, mdtraj.Topology.from_openmm(built.topology))
    assert np.cos(mdtraj.compute_omega(frame)[1]) == pytest.approx(np.full((1, 19), -1), abs=0.01)
    changes = {
        "system": {"sequence": f"ACE-{LETTERS}-NH2", "forcefield": "amber14-all.xml"},
        "cvs": {"phi": {"dihedral": "phi ALA2"}},
        "dynamics": {"duration": "0.4 ps", "equilibration": "0 ps", "sample_interval": "4 fs"},
    }
    assert np.isfinite(openfes.run(config, changes).free_energy).all()


def neutral(molecule):
    """Return the molecule without bond orders or charges, but with its stereocentres."""
    for bond in molecule.GetBonds():
        bond.SetBondType(Chem.BondType.SINGLE)
        bond.SetIsAromatic(False)
        bond.SetStereo(Chem.BondStereo.STEREONONE)
    for atom in molecule.GetAtoms():
        atom.SetFormalCharge(0)
        atom.SetIsAromatic(False)
        atom.SetNumExplicitHs(0)
        atom.SetNoImplicit(False)
    Chem.SanitizeMol(molecule)
    return molecule


@pytest.mark.parametrize(
    ("sequence", "ph", "charge"),
    [("ACE-DHKG-NME", 7, 0), ("ACE-DHKG-NME", 2, 2), ("ACE-DHKG-NME", 12, -1), ("ASH-HIP", 7, 1)],
)
def test_the_charges_follow_the_ph_and_the_names_of_states(sequence, ph, charge):
    built = built_from(sequence=f"ACE-{sequence}-NME" if "ACE" not in sequence else sequence, ph=ph)
    assert net_charge(built.system) == charge


def test_a_residue_that_inverts_as_the_structure_relaxes_is_refused(tmp_path):
    built = peptide()
    positions = built.positions.copy()
    others = positions[[6, 14, 10]]  # N, C and CB; CA goes nearly into their plane, HA through it
    normal = positions[8] - others.mean(axis=0)
    positions[8], positions[9] = others.mean(axis=0) + np.outer([0.05, -2], normal)
    with pytest.raises(openfes.OpenFESError, match="ALA2 turned into its mirror image"):
        simulate((built.topology, built.system), positions, phi_psi(), tmp_path, 1)


@pytest.mark.parametrize("sequence", ["ACE-ALA-NME", "LEU-GLY-NME"])
def test_caps_in_charmm_are_refused_with_what_to_do(sequence):
    with pytest.raises(openfes.OpenFESError, match=r"caps that are residues.*amber14-all.*psf"):
        built_from(sequence=sequence, forcefield=["charmm36.xml"])
