"""A distance within a molecule is measured by stretching all that lies between its ends."""

import numpy as np
import pytest
from helpers import KT, beads
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.molecules.cvs.resolving import resolve_all
from openfes.molecules.cvs.shared_stretch import spread
from openfes.molecules.frames import Frames
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.icf.choice import choose_icf
from openfes.simulation.icf.rigid import RigidForces


def chain(count):
    return beads(count, [(n, n + 1) for n in range(count - 1)])


def test_a_gaussian_chain_gives_its_exact_force_with_far_less_noise():
    """The mean force between the ends of n springs of stiffness k is −kr/n + 2kT/r."""
    links, spring, rng = 12, 400.0, np.random.default_rng(0)
    bonds = rng.normal(scale=np.sqrt(KT / spring), size=(20_000, links, 3))
    positions = np.pad(bonds, ((0, 0), (1, 0), (0, 0))).cumsum(axis=1)
    forces = spring * np.diff(np.pad(bonds, ((0, 0), (1, 1), (0, 0))), axis=1)
    molecules = Molecules(*chain(links + 1), positions[0])
    frames = Frames(np.arange(links + 1), positions)
    cvs = resolve_all([openfes.Distance("d", [0, links], [0, 2])], molecules)
    icf = choose_icf("auto", cvs, molecules, Frames.single(positions[0]), KT)
    ends = RigidForces(cvs, [next(cvs[0].fields())], False, molecules, KT)
    r = icf.values(frames)[:, 0]
    shared, plain = (
        one.measure(frames, forces)[:, 0] + spring * r / links - 2 * KT / r for one in (icf, ends)
    )
    assert icf.descriptions == ["stretching of 12 atoms"]  # the middle atom stays at rest
    assert shared.std() < plain.std() / 8
    assert abs(shared.mean()) < 4 * shared.std() / np.sqrt(len(r))
    assert abs(np.corrcoef(shared, r)[0, 1]) < 0.03


@given(st.data())
def test_constrained_atoms_move_alike_and_kept_or_fixed_ones_not_at_all(data):
    topology, system = chain(14)
    kept, fixed, linked = (data.draw(st.integers(2, 10)) for _ in range(3))
    system.setParticleMass(fixed, 0)
    system.addConstraint(linked, linked + 1, 0.1)
    speeds = spread(
        Molecules(topology, system, np.zeros((14, 3))), {0: -0.5, 13: 0.5}, {0, 13, kept}
    )
    assert (speeds[0], speeds[13]) == (-0.5, 0.5)
    assert not {kept, fixed} & set(speeds)
    assert speeds.get(linked) == speeds.get(linked + 1)
    assert np.diff([speeds.get(atom, 0) for atom in range(14)]).min() >= 0


def test_the_motion_fades_within_a_long_chain():
    speeds = spread(
        Molecules(*chain(2000), np.zeros((2000, 3))), {500: -0.5, 1500: 0.5}, {500, 1500}
    )
    assert 50 < len(speeds) < 200
    assert speeds[1501] == pytest.approx(0.42, abs=0.01)
