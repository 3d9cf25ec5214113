"""The kinds of barostat, and a periodic component of a distance in a box that they stretch."""

import numpy as np
import openmm
import pytest
from helpers import beads, dynamics, rms, stream

import openfes
from openfes.app.running.loading import load_job

EDGES, HEIGHT = np.array([3.0, 3.0, 4.0]), 4.0


def sheet_in_a_gas():
    """Two beads stand for a membrane. A third feels HEIGHT·cos(2πz/L) from their centre."""
    topology, system = beads(120)
    system.setDefaultPeriodicBoxVectors(*np.diag(EDGES))
    system.setParticleMass(2, 2.0)
    edge = "(2.8+pointdistance(0,0,0,0,0,2.8))"
    wave = openmm.CustomCompoundBondForce(3, f"{HEIGHT}*cos({2 * np.pi}*(z3-(z1+z2)/2)/{edge})")
    wave.addBond([0, 1, 2])
    wave.setUsesPeriodicBoundaryConditions(True)
    system.addForce(wave)
    positions = np.random.default_rng(0).uniform(0, 1, (120, 3)) * EDGES
    positions[:2] = [[0.1, 0.1, 1.0], [2.7, 2.0, 1.1]]  # the sheet may span the box
    return topology, system, positions


def simulation_of(directory, cv, **settings):
    settings |= {"pressure": 138, "timestep": 0.01, "sample_interval": 0.05}
    return openfes.create_simulation(
        *sheet_in_a_gas(), [cv], directory=directory, dynamics=dynamics(**settings)
    )


@pytest.mark.parametrize(("kind", "distinct"), [(None, 1), ("membrane", 2), ("anisotropic", 3)])
def test_each_barostat_scales_its_own_edges(tmp_path, kind, distinct):
    with simulation_of(
        tmp_path, openfes.Distance("z", [[0, 1], 2], component="z"), barostat=kind
    ) as run:
        run.step(1500)
        box = run.context.getState().getPeriodicBoxVectors(asNumpy=True)._value
        assert len(run.context.getMolecules()) == 120  # the bias leaves the sheet free to stretch
    scales = (box.diagonal() / EDGES).round(8)
    assert (len(set(scales)), scales[0] == scales[1]) == (distinct, distinct < 3)
    assert 1 not in scales


def test_a_periodic_component_follows_the_box(tmp_path):
    with simulation_of(
        tmp_path, openfes.Distance("z", [[0, 1], 2], component="z"), barostat="isotropic"
    ) as run:
        run.step(8000)
    surface = openfes.reconstruct(tmp_path)
    assert surface.axes == (openfes.Axis("z", -2, 2, periodic=True, unit="nm"),)
    assert rms(surface.free_energy - HEIGHT * np.cos(np.pi * surface.grids[0] / 2)) < 0.01
    assert not surface.warnings


def test_the_head_groups_of_a_whole_membrane_may_lie_over_half_the_box_apart(tmp_path):
    topology, system = beads(5, bonds=[(0, 1), (2, 3)])
    system.setDefaultPeriodicBoxVectors(*np.diag(EDGES))
    system.addForce(gas := openmm.CustomBondForce("0"))
    gas.setUsesPeriodicBoundaryConditions(True)
    heights = [0.98, 1.13, 3.02, 2.87, 0.2]
    positions, cvs = [[1, 1, z] for z in heights], [openfes.Distance("z", [[0, 2], 4], None, "z")]
    options = {"directory": tmp_path, "dynamics": dynamics(equilibration=0, minimize=False)}
    with openfes.create_simulation(topology, system, positions, cvs, **options) as run:
        run.step(10)
    assert stream(tmp_path)[0, 1] == pytest.approx(-1.8, abs=0.1)


def test_a_range_beyond_half_the_box_is_refused(tmp_path):
    with pytest.raises(openfes.OpenFESError, match="leave it out to get a periodic component"):
        simulation_of(tmp_path, openfes.Distance("z", [[0, 1], 2], [0, 3], "z"))


def test_a_barostat_in_a_config_brings_its_pressure(config):
    changes = {"system.solvent": "tip3p", "dynamics.barostat": "membrane"}
    assert load_job(config, changes).spec.dynamics.pressure == 1
    with pytest.raises(openfes.OpenFESError, match="a barostat needs a periodic box"):
        load_job(config, {"dynamics.barostat": "membrane"})
