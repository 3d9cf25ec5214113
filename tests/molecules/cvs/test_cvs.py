"""Dihedrals, distances, angles and positions: their atoms, values, forces and fields."""

import mdtraj
import numpy as np
import openmm
import pytest
from helpers import beads, peptide, phi_psi

import openfes
from openfes.core.errors import InputError
from openfes.molecules import state
from openfes.molecules.cvs.resolving import resolve_all
from openfes.molecules.frames import Frames
from openfes.molecules.topology.molecules import Molecules


@pytest.fixture(scope="module")
def built():
    return peptide()


@pytest.fixture(scope="module")
def molecules(built):
    return Molecules(built.topology, built.system, built.positions)


def energy_of(force, positions, box=None):
    """Return the energy that one force gives to free particles at these positions."""
    _, system = beads(len(positions))
    if box is not None:
        system.setDefaultPeriodicBoxVectors(*box)
    system.addForce(force)
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), platform)
    context.setPositions(positions)
    return state.energy(context.getState(energy=True))


@pytest.mark.parametrize(
    ("atoms", "expected"),
    [
        ("phi ALA2", (4, 6, 8, 14)),
        ("PSI ala 2", (6, 8, 14, 16)),
        ("omega ACE1", (1, 4, 6, 8)),
        (["resname ACE and name C", "resSeq 2 and name N", 8, "14"], (4, 6, 8, 14)),
        (np.array([4, 6, 8, 14]), (4, 6, 8, 14)),
    ],
)
def test_ways_to_name_a_dihedral(molecules, atoms, expected):
    assert openfes.Dihedral("x", atoms).resolve(molecules).atoms == expected


@pytest.mark.parametrize(
    ("atoms", "message"),
    [
        ([4, 6, 8, 22], "atom 22 is out of range"),
        ([4, 6, 8, -1], "atom -1 is out of range"),
        ([4, 6, 8, 1.5], "not an atom index"),
        ([4, 6, 8], "four different atoms"),
        ([4, 6, 8, 8], "four different atoms"),
        ("psi ALA3", "Residues that have one: ALA2"),
        (["name C", 6, 8, 14], "selects 3 atoms"),
        (["name XX", 6, 8, 14], "selects no atom"),
        ("__import__('os').getcwd()", "neither an MDTraj selection"),
    ],
)
def test_bad_dihedrals(molecules, atoms, message):
    with pytest.raises(InputError, match=message):
        openfes.Dihedral("x", atoms).resolve(molecules)


def test_one_based_indices_draw_a_warning(molecules):
    (warning,) = openfes.Dihedral("phi", [5, 7, 9, 15]).resolve(molecules).warnings()
    assert "not bonded in a row" in warning
    assert not list(openfes.Dihedral("phi", [4, 6, 8, 14]).resolve(molecules).warnings())


def test_values_agree_with_mdtraj_and_with_the_openmm_force(built, molecules):
    cvs = [
        openfes.Dihedral("phi", [4, 6, 8, 14]),
        openfes.Dihedral("across", [4, 6, 8, 14], range=["90 deg", "270 deg"]),
        openfes.Distance("d", [[0, 1, 2], "resname NME"], range=[0, 1]),
    ]
    cvs.append(openfes.Angle("bend", [1, 8, 18]))
    phi, across, distance, bend = resolve_all(cvs, molecules)
    frames = Frames.single(built.positions)
    trajectory = mdtraj.Trajectory(built.positions, mdtraj.Topology.from_openmm(built.topology))
    assert phi.values(frames) == pytest.approx(mdtraj.compute_phi(trajectory)[1][0], abs=1e-5)
    assert across.values(frames) == pytest.approx(phi.values(frames) + 2 * np.pi)
    assert bend.values(frames) == pytest.approx(mdtraj.compute_angles(trajectory, [[1, 8, 18]])[0])
    for cv in (phi, across, distance, bend):
        assert energy_of(cv.force(), built.positions) == pytest.approx(cv.values(frames)[0])


@pytest.mark.parametrize(
    "cv",
    [openfes.Distance("d", [1, 18], [0, 1]), openfes.Angle("a", [1, 8, 18])],
    ids=["distance", "angle"],
)
def test_a_periodic_force_takes_no_images_within_one_molecule(built, molecules, cv):
    coordinate = cv.resolve(molecules)
    formula = coordinate.formula_in(lambda _, point: point + 1, periodic=True)
    force = openmm.CustomCompoundBondForce(len(coordinate.atoms), formula)
    force.addBond(coordinate.atoms)
    force.setUsesPeriodicBoundaryConditions(True)
    tiny_box = 0.3 * np.eye(3)  # nm; the nearest images of the atoms would be other ones
    expected = coordinate.values(Frames.single(built.positions))[0]
    assert energy_of(force, built.positions, tiny_box) == pytest.approx(expected)


def test_distance_between_molecules_ignores_whole_box_vectors():
    topology, system = beads(2)
    box = np.array([[3.0, 0, 0], [1.0, 3.0, 0], [-1.0, 1.2, 3.0]])
    system.setDefaultPeriodicBoxVectors(*box)
    periodic = openmm.HarmonicBondForce()
    periodic.setUsesPeriodicBoundaryConditions(True)
    system.addForce(periodic)
    molecules = Molecules(topology, system, np.zeros((2, 3)))
    cv = openfes.Distance("d", [0, 1], range=[0.1, 1.4]).resolve(molecules)
    positions = np.array([[0.1, 0.2, 0.3], [0.4, 0.6, 0.3]])
    positions[1] += 2 * box[2] - box[1]
    assert cv.values(Frames.single(positions, box)) == pytest.approx(0.5)
    assert energy_of(cv.force(), positions, box) == pytest.approx(0.5)
    with pytest.raises(InputError, match="beyond half the box"):
        openfes.Distance("d", [0, 1], range=[0.1, 1.6]).resolve(molecules)


@pytest.mark.parametrize(
    "cv",
    [
        *phi_psi(),
        openfes.Dihedral("methyl", [6, 8, 10, 11]),
        openfes.Dihedral("improper", [6, 14, 8, 9]),
        openfes.Distance("hydrogen-bond", [5, 17], range=[0.1, 0.6]),
        openfes.Angle("bend", [6, 8, 14]),
        openfes.Angle("hydrogen", [9, 8, 10]),
        openfes.Angle("groups", [[0, 1, 2], [8, 10], "resname NME"]),
        openfes.Position("z", 7, "z", range=[-1, 1]),
    ],
    ids=lambda cv: cv.axis.name,
)
def test_every_field_moves_its_cv_at_unit_rate_and_keeps_the_constraints(built, molecules, cv):
    coordinate, frames = cv.resolve(molecules), Frames.single(built.positions)
    count = built.system.getNumConstraints()
    pairs = np.array([built.system.getConstraintParameters(index)[:2] for index in range(count)])
    points = coordinate.points(frames)
    fields = list(coordinate.fields())
    assert fields
    for field in fields:
        moved = frames.displaced(field.atoms, 1e-6 * field.vectors(frames))
        assert (coordinate.values(moved) - coordinate.values(frames)) / 1e-6 == pytest.approx(
            1, abs=1e-4
        )
        change = np.sum(coordinate.gradient(points) * (coordinate.points(moved) - points))
        assert change / 1e-6 == pytest.approx(1, abs=1e-4)
        before, after = (
            np.linalg.norm(np.diff(f.positions[0, pairs], axis=1), axis=2) for f in (frames, moved)
        )
        assert np.abs(after - before).max() < 1e-10


@pytest.mark.parametrize(
    ("atoms", "bounds", "message"),
    [
        ([1, 8], None, "three atoms or groups"),
        ([1, 8, 1], None, "two of its three points are the same"),
        ([1, 8, 18], ["90 deg", "180 deg"], "infinite at 0° and 180°"),
    ],
)
def test_bad_angles(molecules, atoms, bounds, message):
    with pytest.raises(InputError, match=message):
        openfes.Angle("x", atoms, bounds).resolve(molecules)


def test_the_effective_mass_of_a_distance_is_the_reduced_mass(built, molecules):
    distance = openfes.Distance("d", [[0, 1, 2, 3], 17], [0, 1]).resolve(molecules)
    first, second = molecules.masses[:4].sum(), molecules.masses[17]
    reduced = first * second / (first + second)
    assert distance.effective_mass(Frames.single(built.positions)) == pytest.approx(reduced)
