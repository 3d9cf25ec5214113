"""A reference structure finds its atoms in the system, whatever it leaves out or splits."""

import mdtraj
import numpy as np
import pytest
from helpers import ROOT, beads, peptide

import openfes
from openfes.app.running.loading import load_job
from openfes.molecules.cvs.kinds.from_cvpack import Cvpack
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


CELLS = {"cube": [90, 90, 90], "dodecahedron": [60, 60, 90]}


def wrapped(molecules, angles, selection="all", positions=None, edge=2.2):
    """The structure as a frame in which each atom is wrapped into a box by itself."""
    xyz = molecules.positions if positions is None else positions
    topology = mdtraj.Topology.from_openmm(molecules.topology)
    frame = mdtraj.Trajectory(xyz, topology, None, [[edge] * 3], [angles])
    box = frame.unitcell_vectors[0]
    frame.xyz = (xyz - xyz.mean(axis=0)) @ np.linalg.inv(box) % 1 @ box
    return frame.atom_slice(topology.select(selection))


def at_start(cv, molecules):
    return cv.resolve(molecules).values(molecules.start)[0]


@pytest.mark.parametrize("angles", CELLS.values(), ids=CELLS)
@pytest.mark.parametrize(
    ("name", "kept", "chosen"),
    [
        ("a.pdb", "all", "name CA"),
        ("a.pdb", "name CA", "name CA"),
        ("a.pdb", "all", "backbone"),
        ("a.gro", "all", "name CB and (resSeq 2 or resSeq 6 or resSeq 11)"),
    ],
)
def test_a_reference_that_its_box_splits_is_joined(molecules, tmp_path, angles, name, kept, chosen):
    wrapped(molecules, angles, kept).save(str(path := tmp_path / name))
    arguments = {"referencePositions": str(path), "group": chosen}
    for cv in (
        openfes.RMSD("fit", chosen, path),
        openfes.RMSD("fit", chosen, wrapped(molecules, angles)),
        Cvpack("fit", "RMSD", arguments, [0, "1 nm"]),
    ):
        assert at_start(cv, molecules) < 1e-3


def test_a_split_reference_without_its_box_is_refused(molecules, tmp_path):
    frame = wrapped(molecules, CELLS["cube"])
    frame.unitcell_vectors = None
    frame.save(str(path := tmp_path / "a.pdb"))
    for reference in (path, frame.xyz[0]):
        with pytest.raises(
            openfes.OpenFESError, match=r"CA are .* apart .* a file that has its box"
        ):
            openfes.RMSD("fit", "name CA", reference).resolve(molecules)


def two_rods(gap):
    """Two rods of 1.5 nm, end to end."""
    positions = np.zeros((22, 3))
    positions[:, 0] = 0.15 * np.arange(22) + (gap - 0.15) * (np.arange(22) > 10)
    positions[::2, 1] = 0.05
    return Molecules(*beads(22, [(n, n + 1) for n in range(21) if n != 10]), positions)


def test_a_molecule_of_a_reference_is_put_beside_the_others():
    rods = two_rods(0.4)
    frame = wrapped(rods, CELLS["dodecahedron"], edge=5)
    assert np.linalg.norm(frame.xyz[0, 11] - frame.xyz[0, 10]) > 3
    assert at_start(openfes.RMSD("fit", "all", frame), rods) < 1e-5


def test_a_complex_in_the_small_cell_of_a_crystal_stays_as_it_is():
    rods = two_rods(0.4)
    frame = wrapped(rods, CELLS["cube"], edge=3.6)
    frame.xyz = rods.positions  # an image of the second rod lies only 0.2 nm from the first
    assert at_start(openfes.RMSD("fit", "all", frame), rods) < 1e-5
