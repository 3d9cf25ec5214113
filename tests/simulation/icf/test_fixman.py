"""The rigid ICF includes the Fixman term wherever a motion bends constraints."""

from itertools import pairwise

import numpy as np
import pytest
from helpers import KT, beads, peptide, phi_psi, rms, simulate, stream

import openfes
from openfes.molecules.frames import Frames, jittered
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.icf.choice import choose_icf
from openfes.simulation.icf.fixman import FixmanForces
from openfes.simulation.planning import system as planning


def constrained(positions, pairs, masses, bonds=None):
    topology, system = beads(len(masses), bonds or pairs)
    for atom, mass in enumerate(masses):
        system.setParticleMass(atom, mass)
    for a, b in pairs:
        system.addConstraint(a, b, np.linalg.norm(np.subtract(positions[a], positions[b])))
    return topology, system


def log_metric(positions, pairs, masses):
    """ln|JM⁻¹Jᵀ|, from the whole Jacobian of the constraints."""
    jacobian = np.zeros((len(pairs), *positions.shape))
    for row, (a, b) in zip(jacobian, pairs, strict=True):
        row[b] = (positions[b] - positions[a]) / np.linalg.norm(positions[b] - positions[a])
        row[a] = -row[b]
    scaled = (jacobian / np.sqrt(masses)[:, None]).reshape(len(pairs), -1)
    return np.linalg.slogdet(scaled @ scaled.T)[1]


def test_a_bend_in_a_long_constrained_chain_needs_only_the_constraints_near_it():
    steps = np.random.default_rng(0).normal([0.1, 0, 0], 0.06, (60, 3))
    positions, pairs, masses = steps.cumsum(axis=0), list(pairwise(range(60))), np.full(60, 14.0)
    molecules = Molecules(*constrained(positions, pairs, masses), positions)
    cv = openfes.Angle("bend", [29, 30, 31]).resolve(molecules)
    icf, frames = choose_icf("rigid", [cv], molecules, molecules.start, KT), molecules.start
    (field,) = icf.fields
    ahead, behind = (
        log_metric(frames.displaced(field.atoms, move).positions[0], pairs, masses)
        for move in (1e-5 * field.vectors(frames), -1e-5 * field.vectors(frames))
    )
    term = icf.measure(frames, np.zeros((1, 60, 3)))[0] - KT / np.tan(cv.values(frames))
    assert abs(term) > 0.1
    assert term == pytest.approx(KT / 2 * (ahead - behind) / 2e-5, abs=1e-3)
    assert len(FixmanForces([field], molecules, KT).atoms) < 15


def test_a_torsion_between_constrained_angles_has_its_exact_force():
    """Only the torsion of this chain is free, so its density is √|G|."""

    def chain(angle):
        end = [0.2, 0.14 * np.cos(angle), 0.14 * np.sin(angle)]
        return np.array([[-0.05, 0.14, 0], [0, 0, 0], [0.15, 0, 0], end])

    bonds, masses = [(0, 1), (1, 2), (2, 3)], np.array([30.0, 6, 6, 30])
    pairs = [*bonds, (0, 2), (1, 3)]
    model, cvs = constrained(chain(1), pairs, masses, bonds), [openfes.Dihedral("t", [0, 1, 2, 3])]
    molecules, angles = Molecules(*model, chain(1)), np.linspace(-3, 3, 13)
    icf = choose_icf("rigid", [cvs[0].resolve(molecules)], molecules, molecules.start, KT)
    frames = Frames(np.arange(4), np.array([chain(angle) for angle in angles]))
    ahead, behind = (
        np.array([log_metric(chain(angle + step), pairs, masses) for angle in angles])
        for step in (1e-5, -1e-5)
    )
    icfs = icf.measure(frames, np.zeros_like(frames.positions))[:, 0]
    assert rms(icfs) > 0.25
    assert icfs == pytest.approx(KT / 2 * (ahead - behind) / 2e-5, abs=1e-6)


def test_the_turn_of_a_whole_side_has_no_fixman_term():
    built = peptide()
    molecules = Molecules(built.topology, built.system, built.positions)
    cvs = [cv.resolve(molecules) for cv in phi_psi()]
    icf, frames = (
        choose_icf("rigid", cvs, molecules, molecules.start, KT),
        jittered(molecules.start),
    )
    assert not icf.measure(frames, np.zeros_like(frames.positions)).any()


def test_a_run_that_began_without_the_term_goes_on_without_it(tmp_path, monkeypatch):
    positions = [[0.15, 0, 0], [0, 0, 0], [0, 0.15, 0]]
    model = constrained(positions, [(0, 1), (1, 2)], [19.0, 1, 19])
    cvs = [openfes.Angle("theta", [0, 1, 2])]
    with monkeypatch.context() as earlier:
        earlier.setattr(planning, "Molecules", lambda *given: Molecules(*given[:-1], 1))
        simulate(model, positions, cvs, tmp_path, 100, openfes.Unbiased())
    simulate(model, positions, cvs, tmp_path, 100, openfes.Unbiased())
    _, angles, icfs = stream(tmp_path).T
    assert len(icfs) == 20
    assert icfs == pytest.approx(KT / np.tan(angles))
