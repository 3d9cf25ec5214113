"""Extended variables: their settings, their integrator, and what a user sees of them."""

import io

import mdtraj
import numpy as np
import openmm
import pytest
from helpers import (
    KT,
    beads,
    dipeptide_simulation,
    dynamics,
    particle_in,
    rms,
    rotor,
    simulate,
    stream,
)
from openmm import app, unit

import openfes
from openfes.analysis.runs import findings
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.loading import load_job
from openfes.core.errors import InputError, OpenFESError
from openfes.core.measurements.adiabaticity import Bath, HeatFlow
from openfes.core.measurements.springs import Springs
from openfes.core.units import BOLTZMANN
from openfes.simulation.dynamics.assembly import assemble
from openfes.simulation.methods import METHODS
from openfes.store.manifest import Manifest

NEED_MORE = ("umbrella", "blue-moon", "single-sweep", "flat")  # time, or a surface
LINE = openfes.Position("x", 0, "x", [-1, 1])


def springs_of(tmp_path, **settings):
    simulate(particle_in("0*x"), [[0, 0, 0]], [LINE], tmp_path, 0, openfes.EABF(extended=settings))
    return Manifest.load(tmp_path).springs


def test_width_and_period_or_spring_and_mass(tmp_path):
    stiffness = KT / 0.02**2
    mass = stiffness * (0.1 / (2 * np.pi)) ** 2
    by_width = springs_of(tmp_path / "a", width="0.2 angstrom", period={"x": "100 fs"})
    spring = stiffness * unit.kilojoule_per_mole / unit.nanometer**2
    by_spring = springs_of(tmp_path / "b", spring=spring, mass=f"{mass} amu")
    for springs in (by_width, by_spring):
        assert (*springs.stiffness, *springs.masses) == pytest.approx((stiffness, mass))
    derived = springs_of(tmp_path / "c")
    assert (*derived.stiffness, *derived.masses) == pytest.approx((KT * 36**2, 3 * 12))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"width": 0.1, "spring": 5}, r"extended\.spring: x has a width too"),
        ({"period": "1 nm"}, r"extended\.period: '1 nm' is a length"),
        ({"spring": "5 kcal/mol/rad^2"}, "Write a spring constant such as"),
        ({"mass": {"y": 3}}, "there is no CV 'y'"),
        ({"width": 1e-4}, "cannot follow even with inner steps"),
        ({"width": 6e-4, "inner_steps": 1}, "too fast for so few"),
        ({"width": 0.6}, "over a quarter of its range"),
    ],
)
def test_bad_settings(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        springs_of(tmp_path / "run", **settings)
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("name", [name for name in METHODS if name not in NEED_MORE])
def test_every_method_works_from_its_name_and_from_its_resolved_config(config, name):
    settings = {"method.name": name, "dynamics.duration": "2 ps", "dynamics.equilibration": "0 ps"}
    openfes.run(config, settings | {"output.estimator": "lsrbf", "output.bins": 8})
    assert load_job(config.parent / "run/resolved.yaml", {}).stored


def test_an_estimator_that_cannot_work_is_refused_before_the_run(config):
    with pytest.raises(OpenFESError, match="These would work: gpr, lsrbf, mean-force, czar"):
        load_job(config, {"method.name": "semi-eabf", "output.estimator": "naive"})
    with pytest.raises(OpenFESError, match=r"extended\.widht: .* Did you mean 'width'"):
        load_job(config, {"method.name": "eabf", "method.extended.widht": "5 deg"})


@pytest.mark.parametrize("inner_steps", [1, 3])
def test_without_friction_it_follows_newtons_equations(tmp_path, inner_steps):
    """A bead in a harmonic well, on a spring to λ: two normal modes."""
    extended = {"spring": 900, "mass": 5, "friction": 1e-12, "inner_steps": inner_steps}
    with openfes.create_simulation(
        *particle_in("50*x^2", mass=2),
        [[0.3, 0, 0]],
        [LINE],
        directory=tmp_path,
        method=openfes.DAFED(extended=extended),
        dynamics=dynamics(friction=1e-12, timestep=1e-4, minimize=False, equilibration=0),
    ) as simulation:
        simulation.context.setVelocities([[0, 0, 0]])
        simulation.step(10_000)
    rates, modes = np.linalg.eig(np.array([[1000 / 2, -900 / 2], [-900 / 5, 900 / 5]]))
    rows = stream(tmp_path, "extended")
    phases = np.outer(rows[:, 0] * 1e-4, np.sqrt(rates))
    x, position = modes @ (np.linalg.solve(modes, [0.3, 0.3]) * np.cos(phases)).T
    assert stream(tmp_path)[:, 1] == pytest.approx(x, abs=1e-3)
    assert rows[:, 1] == pytest.approx(position, abs=1e-3)
    assert rows[:, 3] == pytest.approx(900 * (x - position), abs=0.3)
    assert rows[:, 4] == pytest.approx(-5 * rows[:, 2] ** 2 / 2, abs=1e-4)  # λ paid for the work


def test_a_stiff_spring_takes_inner_steps_and_keeps_its_width(tmp_path):
    method = openfes.DAFED(extended={"width": 8e-4, "mass": 12, "temperature": 300, "friction": 20})
    simulate(particle_in("500*x^2"), [[0, 0, 0]], [LINE], tmp_path, 100_000, method, friction=20)
    assert Manifest.load(tmp_path).springs.inner_steps == 3
    x, position = stream(tmp_path)[:, 1], stream(tmp_path, "extended")[:, 1]
    assert np.std(x - position) == pytest.approx(8e-4, rel=0.05)
    assert np.std(x) == pytest.approx(np.sqrt(KT / 1000), rel=0.08)


def test_hot_variables_are_hot_and_nobody_sees_them(tmp_path):
    log = io.StringIO()
    method = openfes.DAFED(extended={"temperature": 3000, "mass": 100, "friction": 20})
    with dipeptide_simulation(tmp_path, method=method, trajectory=1, friction=10) as simulation:
        simulation.reporters.append(app.StateDataReporter(log, 50, temperature=True))
        simulation.step(25_000)
        assert simulation.system.getNumParticles() == 22
    assert np.loadtxt(io.StringIO(log.getvalue())).mean() == pytest.approx(300, rel=0.04)
    speeds = stream(tmp_path, "extended")[:, 3:5]
    assert 100 * np.mean(speeds**2) / BOLTZMANN == pytest.approx(3000, rel=0.1)
    frames = mdtraj.load(tmp_path / "walker-0/trajectory.dcd", top=tmp_path / "start.pdb")
    assert frames.xyz.shape == (50, 22, 3)


def gas(count=20):
    topology, system = beads(count)
    system.setDefaultPeriodicBoxVectors(*3 * np.eye(3))
    periodic = openmm.HarmonicBondForce()
    periodic.setUsesPeriodicBoundaryConditions(True)
    system.addForce(periodic)
    positions = np.random.default_rng(0).uniform(0, 0.4, (count, 3))
    return topology, system, positions


def test_a_volume_move_leaves_the_extended_variables_alone(tmp_path):
    method = openfes.DAFED(extended={"mass": 1e20, "temperature": 300, "width": 0.1})
    cvs = [openfes.Distance("d", [0, 1], [0.1, 1.0])]
    settings = dynamics(pressure=30, equilibration=0)
    with openfes.create_simulation(
        *gas(), cvs, directory=tmp_path, method=method, dynamics=settings
    ) as simulation:
        simulation.step(2000)
        assert abs(simulation.context.getState().getPeriodicBoxVolume()._value - 27) > 0.5
    assert np.ptp(stream(tmp_path, "extended")[:, 1]) < 1e-8


def test_abf_on_two_cvs_that_a_barostat_scales_is_refused(tmp_path):
    cvs = [openfes.Distance(f"d{n}", [n, n + 2], [0.1, 1.0]) for n in (0, 1)]
    with pytest.raises(InputError, match="a barostat needs the energy of the bias"):
        simulate(gas()[:2], gas()[2], cvs, tmp_path, 0, openfes.ABF(), pressure=30)


@pytest.mark.parametrize("platform", ["Reference", "CPU"])
def test_a_variable_moved_between_steps_acts_as_in_a_new_context(tmp_path, platform):
    method = openfes.DAFED(extended={"friction": 1e-14})
    with dipeptide_simulation(tmp_path, None, method, friction=1e-14, platform=platform) as moved:
        moved.step(20)
        moved.context.getState(energy=True, forces=True)
        variables = moved.integrator.variables(moved.context)
        variables[0] += 0.3
        moved.integrator.set_variables(moved.context, variables)
        state = moved.context.getState(positions=True, velocities=True)
        used = moved.walker.assembly
        integrator = assemble(used.spec, used.hardware, used.manifest).integrator
        fresh = openmm.Context(moved.system, integrator, moved.context.getPlatform())
        fresh.setPositions(state.getPositions())
        fresh.setVelocities(state.getVelocities())
        integrator.set_variables(fresh, variables)
        moved.step(3)
        integrator.step(3)
        found = moved.integrator.variables(moved.context)
        assert found == pytest.approx(integrator.variables(fresh), abs=1e-5)
        assert abs(found[2] - variables[2]) > 0.05


@pytest.mark.parametrize(("mass", "adiabatic"), [(70.0, True), (1.0, False)])
def test_the_heat_flow_is_measured_and_a_large_one_is_reported(tmp_path, mass, adiabatic):
    """On a stiff spring, each of two modes carries γk(T₁ − T₂)·m₁m₂/(m₁ + m₂)²."""
    extended = {"mass": mass, "temperature": 900, "friction": 10, "width": 0.03}
    model, method = particle_in("0*x", mass=1), openfes.DAFED(extended=extended)
    cv = openfes.Position("x", 0, "x", [-50, 50])
    simulate(model, [[0, 0, 0]], [cv], tmp_path, 150_000, method, friction=10, sample_interval=0.1)
    flow = findings.heat_flow(StoredRun(tmp_path).walkers[0])
    expected = 2 * BOLTZMANN * 600 * 10 * mass / (mass + 1) ** 2
    assert flow.power == pytest.approx(expected, abs=3 * flow.error + 0.05 * expected)
    assert flow.error < 0.3 * expected
    warnings = openfes.reconstruct(tmp_path, estimator="lsrbf").warnings
    assert any("not adiabatic" in warning for warning in warnings) != adiabatic


def test_heat_that_flows_the_other_way_is_reported_too():
    cold = Springs((1.0,), (1.0,), temperature=300, friction=10, inner_steps=1)
    (warning,) = HeatFlow(-13, 1).warnings(cold, Bath(500, 1, 54))
    assert "the atoms' temperature by about -29 K" in warning


def test_a_spring_holds_a_bounded_dihedral_across_its_branch_cut(tmp_path):
    topology, system = rotor(1.0, "200*(sqrt(x^2+y^2)-0.3)^2 + 200*z^2")
    positions = [[1, 0, -2], [0, 0, -2], [0, 0, -1], [0.3, 0, 0]]
    cv = openfes.Dihedral("t", [0, 1, 2, 3], ["-165 deg", "165 deg"])
    method = openfes.EABF(extended={"width": "12 deg"})
    simulate((topology, system), positions, [cv], tmp_path, 50_000, method)
    z, (position, _, spring) = stream(tmp_path)[:, 1], stream(tmp_path, "extended")[:, 1:4].T
    assert np.abs(z - position).max() > 5  # it did cross
    assert np.std(spring) == pytest.approx(KT / np.radians(12), rel=0.15)


def test_a_bounded_variable_fills_its_range_evenly_and_draws_in_its_cv(tmp_path):
    method = openfes.DAFED(extended={"temperature": 300, "mass": 0.2, "width": 0.1, "friction": 3})
    model, settings = particle_in("0*x", mass=0.2), {"timestep": 0.01, "sample_interval": 0.1}
    simulate(model, [[1.5, 0, 0]], [LINE], tmp_path, 200_000, method, **settings)
    assert np.abs(stream(tmp_path, "extended")[:, 1]).max() <= 1
    surface = openfes.reconstruct(tmp_path, estimator={"name": "histogram", "cells": 12})
    assert rms(surface.free_energy) < 0.12
