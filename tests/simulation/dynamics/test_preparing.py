"""What precedes a run: the warning on membranes, the minimiser's log and the OpenCL driver."""

import logging

import numpy as np
import openmm
import pytest
from helpers import dipeptide_simulation, dynamics
from openmm import app

from openfes.molecules.phase import PhasePoint
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.device import platforms
from openfes.simulation.dynamics import relax
from openfes.simulation.planning.membranes import membrane_warnings


def lattice(is_solute, barostat=None):
    """A box of beads 0.25 nm apart, which are one molecule where `is_solute`, and else solvent."""
    positions = 0.25 * np.indices((12, 12, 12)).reshape(3, -1).T + 0.1
    topology, system, contacts = app.Topology(), openmm.System(), openmm.NonbondedForce()
    chain, solute = topology.addChain(), []
    for position in positions:
        atom = topology.addAtom("B", None, topology.addResidue("X", chain))
        system.addParticle(72)
        if is_solute(position):
            solute.append(atom)
    for first, second in zip(solute, solute[1:] + solute[:1], strict=True):
        topology.addBond(first, second)
    contacts.setNonbondedMethod(contacts.CutoffPeriodic)
    for force in filter(None, [contacts, barostat]):
        system.addForce(force)
    system.setDefaultPeriodicBoxVectors(*3 * np.eye(3))
    return Molecules(topology, system, positions)


def test_an_isotropic_barostat_on_a_membrane_gets_a_warning():
    def warnings(molecules, **settings):
        return " ".join(membrane_warnings(molecules, dynamics(**settings)))

    def slab(position):  # across the edge of the box
        return abs(position[1] - 1.5) > 0.75

    assert "membrane across y. dynamics.pressure" in warnings(lattice(slab), pressure=1)
    assert "system's MonteCarloBarostat" in warnings(
        lattice(slab, openmm.MonteCarloBarostat(1, 300))
    )
    assert not warnings(lattice(slab))
    assert not warnings(lattice(slab, openmm.MonteCarloMembraneBarostat(1, 0, 300, 0, 0)))
    assert not warnings(lattice(lambda position: np.linalg.norm(position - 1.5) < 1.2), pressure=1)


def test_minimising_logs_its_progress_and_gives_the_same_structure(tmp_path, monkeypatch, caplog):
    def minimised(name):
        with dipeptide_simulation(tmp_path / name) as simulation:
            return PhasePoint.of(simulation.context).positions

    monkeypatch.setattr(relax, "_SECONDS_BETWEEN_LINES", 0)
    with caplog.at_level(logging.INFO, "openfes"):
        logged = minimised("logged")
    assert "kJ/mol after 10 iterations" in caplog.text
    assert "Equilibrating: 0.2 ps so far" in caplog.text
    monkeypatch.setattr(relax, "_MinimisationLog", lambda: None)
    assert np.array_equal(minimised("silent"), logged)


@pytest.mark.parametrize(("drivers", "extra"), [(1, {}), (2, {"OpenCLPlatformIndex": "1"})])
def test_a_device_comes_with_its_driver_where_there_are_several(monkeypatch, drivers, extra):
    monkeypatch.setattr(platforms, "opencl_driver_count", lambda: drivers)
    monkeypatch.setattr(platforms, "_preferred_driver", lambda: "1")
    plain, settings = {"Precision": "mixed", "DeviceIndex": "0"}, dynamics(device_index=0)
    assert platforms.Hardware.of("OpenCL", settings).properties == plain | extra
    assert platforms.Hardware.of("CUDA", settings).properties == plain


@pytest.mark.parametrize(
    ("installed", "reason"), [(["CUDA"], "It does not start: no kernel"), ([], "Install the extra")]
)
def test_auto_warns_when_it_passes_over_a_gpu(tmp_path, monkeypatch, caplog, installed, reason):
    monkeypatch.setattr(platforms, "available", lambda: ["Reference", *installed])
    monkeypatch.setattr(platforms, "_NVIDIA_DEVICE", tmp_path)
    monkeypatch.setattr(platforms.Hardware, "fault", lambda self: "no\n kernel.")
    with dipeptide_simulation(tmp_path, platform="auto") as simulation:
        assert simulation.context.getPlatform().getName() == "Reference"
    (warning,) = (one.message for one in caplog.records if one.levelno == logging.WARNING)
    assert "passes over CUDA" in warning
    assert reason in warning


def test_auto_is_silent_on_a_machine_without_a_gpu(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(platforms, "available", lambda: ["Reference"])
    monkeypatch.setattr(platforms, "_NVIDIA_DEVICE", tmp_path / "absent")
    assert platforms.candidates(dynamics()) == ["Reference"]
    assert not caplog.records
