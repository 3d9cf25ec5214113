"""The built-in OBC2 force, and a solute cut out of its water, against OpenMM's own systems."""

import numpy as np
import openmm
import pytest
from helpers import ROOT, dynamics, peptide, phi_psi
from openmm import app

import openfes
from openfes.core.errors import InputError
from openfes.molecules.systems.implicit import in_implicit_water, solute_size
from openfes.molecules.topology.molecules import Molecules

PDB = app.PDBFile(str(ROOT / "systems/alanine-dipeptide.pdb"))
POSITIONS = PDB.getPositions(asNumpy=True)._value


def energy_and_forces(system):
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), platform)
    context.setPositions(POSITIONS + np.random.default_rng(0).normal(0, 0.005, POSITIONS.shape))
    state = context.getState(energy=True, forces=True)
    return np.append(state.getForces(asNumpy=True)._value, state.getPotentialEnergy()._value)


def by_openmm(forcefield):
    files = app.ForceField(forcefield, "implicit/obc2.xml")
    return files.createSystem(PDB.topology, constraints=app.HBonds)


def kinds(system):
    return {type(force).__name__ for force in system.getForces()}


def molecules_of(built):
    return Molecules(built.topology, built.system, built.positions)


def test_obc2_is_the_builtin_force_with_the_same_energy_and_forces():
    system, custom = peptide(implicit_solvent="obc2").system, by_openmm("amber99sb.xml")
    assert kinds(system) ^ kinds(custom) == {"GBSAOBCForce", "CustomGBForce"}
    assert energy_and_forces(system) == pytest.approx(energy_and_forces(custom), abs=2e-3)
    assert "CustomGBForce" in kinds(peptide(implicit_solvent="obc1").system)


def test_a_run_with_the_builtin_force_merges_with_one_with_the_custom_force(config):
    for duration in ("0.4 ps", "0.6 ps"):
        openfes.run(config, {"system.implicit_solvent": "obc2", "dynamics.duration": duration})
    assert "GBSAOBCForce" in (config.parent / "run/system.xml").read_text()

    built = peptide(implicit_solvent="obc2")
    options = {"directory": config.parent / "custom", "dynamics": dynamics(seed=2)}
    arguments = built.topology, built.plain_system, built.positions, phi_psi()
    with openfes.create_simulation(*arguments, trans_peptides=True, **options) as simulation:
        simulation.step(200)
    assert openfes.reconstruct([config.parent / "run", config.parent / "custom"]).visited.any()


@pytest.mark.parametrize(
    ("forcefield", "solvent"), [("amber99sb.xml", "tip3p"), ("amber19-all.xml", "opc")]
)
def test_the_solute_without_its_water_is_the_system_in_implicit_solvent(forcefield, solvent):
    built = peptide(forcefield=forcefield, solvent=solvent)
    built.system.addForce(openmm.MonteCarloBarostat(1, 300))
    molecules = molecules_of(built)
    topology, system = in_implicit_water(molecules, solute_size(molecules))
    expected = by_openmm(forcefield)
    assert (topology.getNumAtoms(), system.getNumConstraints()) == (22, 12)
    assert not system.usesPeriodicBoundaryConditions()
    assert energy_and_forces(system) == pytest.approx(energy_and_forces(expected), abs=2e-3)


def test_a_system_that_cannot_be_cut_down_says_why():
    with pytest.raises(InputError, match="no box of water"):
        solute_size(molecules_of(peptide()))
    built = peptide(solvent="tip3p")
    built.system.addForce(openmm.CustomExternalForce("x"))
    with pytest.raises(InputError, match="CustomExternalForce cannot be cut down"):
        in_implicit_water(molecules_of(built), 22)
