"""The objects of openmmtools and MDTraj serve as they are, and a run's frames load into MDTraj."""

import mdtraj
import numpy as np
import pytest
from helpers import ROOT, dynamics, needs, peptide, phi_psi, stream
from openmm import unit

import openfes
from openfes.store.manifest import Manifest


def samples(directory, *system, steps=100, **settings):
    options = {"cvs": phi_psi(), "directory": directory, "dynamics": dynamics(**settings)}
    with openfes.create_simulation(*system, **options) as simulation:
        simulation.step(steps)
    return stream(directory)


def test_a_frame_of_mdtraj_gives_the_run_that_its_parts_do(tmp_path):
    built, frame = peptide(), mdtraj.load(ROOT / "systems/alanine-dipeptide.pdb")
    expected = samples(tmp_path / "a", built.topology, built.system, frame.xyz[0])
    np.testing.assert_array_equal(samples(tmp_path / "b", frame, built.system), expected)
    found = samples(tmp_path / "c", frame.topology, built.system, frame)
    np.testing.assert_array_equal(found, expected)
    with pytest.raises(openfes.OpenFESError, match="has 2 frames"):
        samples(tmp_path / "d", frame + frame, built.system)
    with pytest.raises(openfes.OpenFESError, match="system: None does not fit"):
        samples(tmp_path / "d", frame)


@needs("openmmtools")
def test_a_test_system_and_the_states_of_openmmtools(tmp_path):
    from openmmtools import states, testsystems

    test = testsystems.AlanineDipeptideVacuum()
    expected = samples(tmp_path / "a", test.topology, test.system, test.positions, temperature=350)
    np.testing.assert_array_equal(samples(tmp_path / "b", test, temperature=350), expected)
    state = states.ThermodynamicState(test.system, 350 * unit.kelvin)
    start = states.SamplerState(test.positions)
    np.testing.assert_array_equal(samples(tmp_path / "c", test.topology, state, start), expected)
    assert Manifest.load(tmp_path / "c").temperature == 350
    with pytest.raises(openfes.OpenFESError, match="but the state has 350 K"):
        samples(tmp_path / "d", test, state, temperature=300)


@needs("openmmtools")
def test_the_states_bring_their_pressure_and_their_box(tmp_path):
    from openmmtools import states, testsystems

    test = testsystems.LennardJonesFluid(nparticles=60)
    state = states.ThermodynamicState(test.system, 200 * unit.kelvin, 10 * unit.bar)
    start = states.SamplerState(test.positions, box_vectors=5 * np.eye(3) * unit.nanometer)
    options = {"directory": tmp_path, "dynamics": dynamics(equilibration=0, minimize=False)}
    cvs = [openfes.Distance("z", [0, 1], component="z")]
    with openfes.create_simulation(test, state, start, cvs, **options) as run:
        assert run.context.getState().getPeriodicBoxVolume()._value == pytest.approx(125)
        assert run.context.getParameter("MonteCarloPressure") == 10


def test_the_frames_of_all_walkers_load_with_their_weights(config):
    changes = {"walkers": 2, "dynamics.duration": "2 ps", "output.trajectory": "0.1 ps"}
    for walker in (0, 1):
        surface = openfes.run_walker(config, walker, changes)
    frames, weights = openfes.load_frames(config.parent / "run", surface)
    assert (len(frames), weights.weights.sum()) == (40, pytest.approx(1))
    assert mdtraj.compute_phi(frames)[1][:, 0] == pytest.approx(weights.cvs[:, 0], abs=1e-3)
    assert frames.time[[0, 20]] == pytest.approx([0.1, 0.1])
    with pytest.raises(openfes.OpenFESError, match="has no trajectory"):
        openfes.load_frames(ROOT / "tests/data/bias-format-3")
