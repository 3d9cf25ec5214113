"""The Hamiltonian of each rung, against systems that are scaled by hand."""

import copy

import numpy as np
import openmm
import pytest
from helpers import beads, dynamics, peptide, phi_psi

import openfes
from openfes.molecules.frames import dihedral_angle
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.parameters import ENERGY_CHANGE
from openfes.simulation.tempering.heating import rungs_at, torsion_changes

PEPTIDE_BONDS = ({4, 6}, {14, 16})


def energy(system, positions, parameters=None, platform="Reference"):
    platform = openmm.Platform.getPlatformByName(platform)
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), platform)
    context.setPositions(positions)
    for name, value in (parameters or {}).items():
        context.setParameter(name, value)
    return context.getState(energy=True).getPotentialEnergy()._value


def tempered(built, directory):
    settings = dynamics(tempering=True, minimize=False, equilibration=0, platform="CPU")
    arguments = built.topology, built.system, built.positions, phi_psi()
    return openfes.create_simulation(*arguments, directory=directory, dynamics=settings)


def test_the_top_rung_halves_the_solutes_torsions_and_coulomb_energy(tmp_path):
    built = peptide(solvent="tip3p")
    bonds = [{one.index, other.index} for one, other in built.topology.bonds()]
    scaled = copy.deepcopy(built.system)
    forces = {type(force).__name__: force for force in scaled.getForces()}
    nonbonded, torsions = forces["NonbondedForce"], forces["PeriodicTorsionForce"]
    for atom in range(22):
        charge, *rest = nonbonded.getParticleParameters(atom)
        nonbonded.setParticleParameters(atom, charge * 0.5**0.5, *rest)
    for index in range(nonbonded.getNumExceptions()):
        first, second, product, *rest = nonbonded.getExceptionParameters(index)
        nonbonded.setExceptionParameters(index, first, second, product / 2, *rest)
    for index in range(torsions.getNumTorsions()):
        a, b, c, d, order, phase, height = torsions.getTorsionParameters(index)
        if all(bond in bonds for bond in ({a, b}, {b, c}, {c, d})) and {b, c} not in PEPTIDE_BONDS:
            torsions.setTorsionParameters(index, a, b, c, d, order, phase, height / 2)

    with tempered(built, tmp_path) as simulation:
        lowest, *_, top = rungs_at(simulation.walker.spec.ladder.record.temperatures, True)
        found = [
            energy(simulation.system, built.positions, one.parameters) for one in (lowest, top)
        ]
    expected = [energy(system, built.positions) for system in (built.system, scaled)]
    assert abs(expected[1] - expected[0]) > 10
    assert found == pytest.approx(expected, abs=1e-6)


def test_walls_keep_the_peptide_bonds_trans_on_the_hot_rungs_alone(tmp_path):
    built = peptide()
    trans = np.asarray(built.positions)
    axis = (trans[16] - trans[14]) / np.linalg.norm(trans[16] - trans[14])
    cis = trans.copy()
    cis[16:] = 2 * trans[16] - trans[16:] + 2 * np.outer((trans[16:] - trans[16]) @ axis, axis)
    assert abs(dihedral_angle(cis[[8, 14, 16, 18]])) < 0.3
    with tempered(built, tmp_path) as simulation:
        lowest, second, *_ = rungs_at(simulation.walker.spec.ladder.record.temperatures, False)
        system = simulation.system

        def wall(positions, rung):
            return energy(system, positions, rung.parameters) - energy(built.system, positions)

        assert [wall(trans, lowest), wall(trans, second), wall(cis, lowest)] == pytest.approx(
            [0, 0, 0], abs=1e-6
        )
        assert wall(cis, second) > 100


def test_a_ryckaert_bellemans_torsion_is_scaled_too():
    topology, system = beads(4, [(0, 1), (1, 2), (2, 3)])
    force = openmm.RBTorsionForce()
    force.addTorsion(0, 1, 2, 3, 9.3, 12.2, -13.1, -3.1, 26.2, -31.5)
    system.addForce(force)
    positions = np.random.default_rng(0).normal(size=(4, 3))
    whole = energy(system, positions)
    (change,) = torsion_changes(Molecules(topology, system, positions), range(4), ())
    system.addForce(change)
    assert abs(whole) > 1
    assert energy(system, positions, {ENERGY_CHANGE: -0.75}) == pytest.approx(whole / 4)
