"""The step after a sample reuses the sample's forces, and goes where a plain step would."""

import numpy as np
import openmm
import pytest
from helpers import dipeptide_simulation, particle_in, stream

import openfes
from openfes.molecules.phase import PhasePoint
from openfes.simulation.dynamics import stepping

HILLS = openfes.Metadynamics(delay=0, interval=0.02)
CASES = {
    "hills": {"method": HILLS},
    "no bias and no walls": {"method": openfes.Unbiased()},
    "turns": {"cvs": [openfes.Dihedral("psi", [6, 8, 14, 16])], "turn_by": "moves"},
    "windows": {
        "cvs": [openfes.Dihedral("psi", [6, 8, 14, 16])],
        "method": openfes.Umbrella(centres=[2.6, 2.7, 2.8, 2.9], equilibration=0.04, visit=0.2),
    },
}


@pytest.fixture
def reusing(monkeypatch):
    return lambda: monkeypatch.setattr(stepping, "_MIN_ATOMS", 0)


def end_of(directory, stretches, **settings):
    for steps in stretches:
        with dipeptide_simulation(directory, **settings) as simulation:
            simulation.step(steps)
    return PhasePoint.of(simulation.context).positions


@pytest.mark.parametrize("settings", CASES.values(), ids=CASES)
def test_the_trajectory_differs_only_by_rounding_and_resumes_exactly(tmp_path, reusing, settings):
    plain = end_of(tmp_path / "plain", [600], **settings)
    reusing()
    whole = end_of(tmp_path / "whole", [600], **settings)
    assert 0 < np.abs(whole - plain).max() < 1e-6
    assert stream(tmp_path / "whole") == pytest.approx(stream(tmp_path / "plain"), abs=1e-2)
    assert (end_of(tmp_path / "parts", [200, 15, 385], **settings) == whole).all()


calls = []


def spring(state):
    calls.append(1)
    positions = state.getPositions(asNumpy=True)._value
    return 50 * np.sum(positions**2), -100 * positions


def test_a_sample_adds_no_evaluation_of_the_forces(tmp_path, reusing):
    def evaluations(name):
        topology, system = particle_in("0")
        system.addForce(openmm.PythonForce(spring))
        settings = openfes.Dynamics(seed=1, platform="Reference", equilibration=0, minimize=False)
        cvs, directory = [openfes.Position("x", 0, "x", [-1, 1])], tmp_path / name
        with openfes.create_simulation(
            topology, system, [[0, 0, 0]], cvs, directory=directory, dynamics=settings
        ) as simulation:
            calls.clear()
            simulation.step(500)
        return len(calls)

    assert evaluations("plain") >= 550
    reusing()
    assert 500 <= evaluations("reusing") <= 505
