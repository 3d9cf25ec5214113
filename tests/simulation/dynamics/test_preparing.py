"""What precedes a run: the barostat of a membrane, the minimiser and the OpenCL driver."""

import logging

import numpy as np
import openmm
import pytest
from helpers import built_from, dipeptide_simulation, dynamics, energy_of, planned
from openmm import app

import openfes
from openfes.molecules.phase import PhasePoint
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.device import platforms
from openfes.simulation.dynamics import minimising
from openfes.simulation.planning.barostat import barostats
from openfes.simulation.planning.membranes import membrane_warnings


def lattice(is_solute, barostat=None, size=None):
    """A box of beads 0.25 nm apart, in molecules of a `size` where `is_solute`, or else free."""
    positions = 0.25 * np.indices((12, 12, 12)).reshape(3, -1).T + 0.1
    topology, system, contacts = app.Topology(), openmm.System(), openmm.NonbondedForce()
    chain, solute = topology.addChain(), []
    for position in positions:
        atom = topology.addAtom("B", None, topology.addResidue("X", chain))
        system.addParticle(14)
        contacts.addParticle(0, 0.1, 0)
        if is_solute(position):
            solute.append(atom)
    for index in range(1, len(solute)):
        if index % (size or len(solute)):
            topology.addBond(solute[index - 1], solute[index])
    contacts.setNonbondedMethod(contacts.CutoffPeriodic)
    contacts.setCutoffDistance(0.2)
    for force in filter(None, [contacts, barostat]):
        system.addForce(force)
    system.setDefaultPeriodicBoxVectors(*3 * np.eye(3))
    return Molecules(topology, system, positions)


def test_an_isotropic_barostat_on_a_membrane_gets_a_warning():
    def warnings(molecules, **settings):
        return " ".join(membrane_warnings(molecules, dynamics(**settings)))

    def slab(position):  # across the edge of the box
        return abs(position[1] - 1.5) > 0.75

    assert "membrane across y. An isotropic" in warnings(lattice(slab), barostat="isotropic")
    assert "system's MonteCarloBarostat" in warnings(
        lattice(slab, openmm.MonteCarloBarostat(1, 300))
    )
    assert not warnings(lattice(slab))
    assert not warnings(lattice(slab, openmm.MonteCarloMembraneBarostat(1, 0, 300, 0, 0)))
    assert not warnings(lattice(ball), barostat="isotropic")


def ball(position):
    return np.linalg.norm(position - 1.5) < 1.2


def flat(position):
    return abs(position[2] - 1.5) < 0.75


def barostat_of(molecules, **settings):
    model, cvs = (molecules.topology, molecules.system), [openfes.Distance("d", [0, 1], [0.1, 1])]
    spec = planned(model, molecules.positions, cvs, **settings)
    return spec.dynamics.barostat, spec.warnings


def test_a_pressure_alone_gives_a_membrane_its_barostat():
    assert barostat_of(lattice(flat, size=48), pressure=1) == ("membrane", ())
    assert barostat_of(lattice(flat, size=48)) == (None, ())
    assert barostat_of(lattice(ball), pressure=1) == (None, ())


@pytest.mark.parametrize(
    ("is_solute", "size", "message", "advised"),
    [
        (lambda position: flat(position[::-1]), 48, "a membrane across x", ["anisotropic"]),
        (flat, 6, "a slab of small molecules", ["membrane", "isotropic"]),
    ],
)
def test_a_slab_in_doubt_needs_the_name_of_its_barostat(is_solute, size, message, advised):
    molecules = lattice(is_solute, size=size)
    with pytest.raises(openfes.OpenFESError, match=rf"dynamics\.barostat: .*{message}"):
        barostat_of(molecules, pressure=1)
    for name in advised:
        assert barostat_of(molecules, barostat=name) == (name, ())


@pytest.mark.parametrize("pressure", [None, 1])
def test_the_area_of_a_membrane_settles_by_itself_and_the_run_resumes(tmp_path, pressure):
    molecules, cvs = lattice(flat, size=48), [openfes.Distance("d", [0, 1], [0.1, 1])]
    settings = dynamics(pressure=pressure, minimize=False, equilibration=0.4)
    options = {"dynamics": settings, "method": openfes.Unbiased(), "settle_box": True}
    inputs = (molecules.topology, molecules.system, molecules.positions, cvs)
    for _ in range(2):
        with openfes.create_simulation(*inputs, directory=tmp_path, **options) as simulation:
            x, y, z = PhasePoint.of(simulation.context).box.diagonal()
            kinds = list(map(type, barostats(simulation.context.getSystem())))
        assert x == y != z
        assert kinds == [openmm.MonteCarloMembraneBarostat] * bool(pressure)


def test_minimising_logs_its_progress_and_gives_the_same_structure(tmp_path, monkeypatch, caplog):
    def minimised(name):
        with dipeptide_simulation(tmp_path / name) as simulation:
            return PhasePoint.of(simulation.context).positions

    monkeypatch.setattr(minimising, "_SECONDS_TO_FIRST_LINE", 0)
    monkeypatch.setattr(minimising, "_SECONDS_BETWEEN_LINES", 0)
    with caplog.at_level(logging.INFO, "openfes"):
        logged = minimised("logged")
    assert "kJ/mol after 10 of at most 500 iterations" in caplog.text
    assert "Equilibrating: 0.2 ps so far" in caplog.text
    monkeypatch.setattr(minimising._Reporter, "report", lambda *arguments: False)
    assert np.array_equal(minimised("silent"), logged)


def test_the_minimiser_keeps_to_its_cap_and_keeps_its_work(monkeypatch):
    """Stiff constraints on water send OpenMM's minimiser back to its start, for a further round."""
    built, calls, report = built_from(structure="sodium-water"), [], minimising._Reporter.report
    monkeypatch.setattr(minimising, "_MAX_ITERATIONS", 20)
    monkeypatch.setattr(minimising._Reporter, "report", lambda *a: calls.append(1) or report(*a))
    hardware = platforms.Hardware("CPU")
    context = hardware.context(built.system, openmm.VerletIntegrator(1e-3))
    context.setPositions(built.positions)
    minimising.minimise(context, hardware)
    positions = PhasePoint.of(context).positions
    assert len(calls) == 20
    assert energy_of(built.system, positions) < energy_of(built.system, built.positions) - 1000
    first, second, length = built.system.getConstraintParameters(0)
    assert np.linalg.norm(positions[first] - positions[second]) == pytest.approx(length._value)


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
