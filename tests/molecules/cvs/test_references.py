"""A reference structure finds its atoms in the system, whatever residues it leaves out."""

import numpy as np
import pytest
from helpers import ROOT, peptide

import openfes
from openfes.app.running.loading import load_job
from openfes.molecules.cvs.references import reference_positions
from openfes.molecules.topology.molecules import Molecules


@pytest.fixture(scope="module")
def molecules():
    built = peptide("deca-alanine")
    return Molecules(built.topology, built.system, built.positions, built.names)


def written(path, keeps, shift=0):
    lines = (ROOT / "systems/deca-alanine.pdb").read_text().splitlines(keepends=True)
    atoms = (line for line in lines if line.startswith(("ATOM", "HETATM")) and keeps(line))
    path.write_text("".join(f"{a[:22]}{int(a[22:26]) + shift:4}{a[26:]}" for a in atoms))
    return path


@pytest.mark.parametrize(
    ("keeps", "shift", "count"),
    [
        (lambda line: " CA " in line, 0, 10),
        (lambda line: 4 <= int(line[22:26]) <= 6, 0, 30),
        (lambda line: True, 100, 112),
        (lambda line: True, 1, 112),
    ],
    ids=["alpha carbons", "inner residues", "other numbers", "numbers off by one"],
)
def test_each_atom_gets_its_own_position(molecules, tmp_path, keeps, shift, count):
    found = reference_positions(written(tmp_path / "a.pdb", keeps, shift).name, tmp_path, molecules)
    assert len(found) == count
    np.testing.assert_allclose(list(found.values()), molecules.positions[list(found)], atol=1e-9)


def test_a_part_with_other_numbers_is_refused(molecules, tmp_path):
    path = written(tmp_path / "a.pdb", lambda line: "ALA" in line, 100)
    with pytest.raises(openfes.OpenFESError, match="begins with ALA in place of ACE"):
        reference_positions(path.name, tmp_path, molecules)


def test_a_bad_reference_is_blamed_on_its_cv(config):
    config.with_name("empty.pdb").write_text("END\n")
    cvs = {"fit": {"rmsd": "backbone", "reference": "empty.pdb", "range": [0, "1 nm"]}}
    with pytest.raises(openfes.OpenFESError, match=r"cvs\.fit: .*empty\.pdb"):
        load_job(config, {"cvs": cvs})
