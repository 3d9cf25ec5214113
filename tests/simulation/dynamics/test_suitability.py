import numpy as np
import openmm
import pytest
from helpers import KT, beads, dipeptide_simulation, dynamics, peptide, phi_psi, stream
from openmm import app

import openfes
from openfes.core.errors import InputError


def create(topology, system, positions, cvs, directory, **options):
    options.setdefault("dynamics", dynamics())
    return openfes.create_simulation(
        topology, system, positions, cvs, directory=directory, **options
    )


def restrained_bead_and_a_free_one():
    topology, system = beads(2)
    restraint = openmm.CustomExternalForce("k*(x^2+y^2+z^2)")
    restraint.addGlobalParameter("k", 100)
    restraint.addParticle(0)
    system.addForce(restraint)
    system.addForce(openmm.CMMotionRemover())
    return topology, system, [[0, 0, 0], [0.6, 0, 0]], [openfes.Distance("d", [0, 1], [0.4, 1.0])]


def test_the_centre_of_mass_is_free_beside_a_restraint(tmp_path):
    model = restrained_bead_and_a_free_one()
    with create(*model, tmp_path, method=openfes.Unbiased()) as simulation:
        simulation.step(200_000)
    surface = openfes.reconstruct(tmp_path)
    rise = surface.free_energy[-1] - surface.free_energy[0]
    assert rise == pytest.approx(-2 * KT * np.log(1.0 / 0.4), abs=0.6)


def test_a_molecule_alone_keeps_its_centre_of_mass_still(tmp_path):
    with dipeptide_simulation(tmp_path) as simulation:
        assert any(isinstance(f, openmm.CMMotionRemover) for f in simulation.system.getForces())


@pytest.mark.parametrize(
    ("change", "value", "original"),
    [
        (lambda simulation, value: simulation.integrator.setTemperature(value), 450, 300),
        (lambda simulation, value: simulation.integrator.setStepSize(value), 0.001, 0.002),
        (lambda simulation, value: simulation.context.setParameter("k", value), 5, 100),
    ],
)
def test_conditions_cannot_change_within_a_run(tmp_path, change, value, original):
    with create(*restrained_bead_and_a_free_one(), tmp_path) as simulation:
        simulation.step(10)
        change(simulation, value)
        with pytest.raises(InputError, match=f"changed from {original} to {value}"):
            simulation.step(10)
        change(simulation, original)
        simulation.step(10)
    assert len(stream(tmp_path)) == 2


@pytest.mark.parametrize("bonds", [[], [(0, 1)]])
def test_a_group_across_the_edge_of_the_box_is_refused(tmp_path, bonds):
    topology, system = beads(3, bonds)
    system.setDefaultPeriodicBoxVectors((3, 0, 0), (1, 3, 0), (0, 1, 3))
    force = openmm.HarmonicBondForce()
    force.setUsesPeriodicBoundaryConditions(True)
    system.addForce(force)
    cvs = [openfes.Distance("d", [[0, 1], 2], [0.2, 1.2])]
    positions = np.array([[0, 0, 0], [0.2, 0, 0], [0, 0.6, 0]])
    create(topology, system, positions, cvs, tmp_path / "whole").close()
    positions[1] += (1, 3, 0)
    with pytest.raises(InputError, match="the edge of the box lies between them"):
        create(topology, system, positions, cvs, tmp_path / "split")


def test_positions_in_angstrom_are_refused(tmp_path):
    built = peptide()
    with pytest.raises(InputError, match="the bonds are 10 times as long"):
        create(built.topology, built.system, 10 * built.positions, phi_psi(), tmp_path)


def test_free_hydrogens_with_a_long_step_draw_a_warning(tmp_path):
    built = peptide()
    system = app.ForceField("amber99sb.xml").createSystem(built.topology)
    with create(built.topology, system, built.positions, phi_psi(), tmp_path) as simulation:
        simulation.step(1000)
    (warning,) = openfes.reconstruct(tmp_path, estimator="hills").warnings
    assert "a step of 2 fs is too long" in warning


def test_drude_particles_are_refused(tmp_path):
    model = restrained_bead_and_a_free_one()
    model[1].addForce(openmm.DrudeForce())
    with pytest.raises(InputError, match="Drude particles"):
        create(*model, tmp_path)


@pytest.mark.parametrize(
    "options", [{"method": "metadynamics"}, {"dynamics": {"seed": 1}}, {"cvs": phi_psi()[0]}]
)
def test_arguments_of_the_wrong_type_are_named(tmp_path, options):
    built, options = peptide(), {"cvs": phi_psi(), "directory": tmp_path} | options
    with pytest.raises(InputError, match="does not fit here"):
        create(built.topology, built.system, built.positions, **options)
