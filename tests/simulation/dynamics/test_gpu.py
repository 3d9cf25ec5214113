"""The GPU path, on each GPU platform that is installed."""

import locale
import os

import numpy as np
import openmm
import pytest
from gas import in_gas
from helpers import (
    GPUS,
    KT,
    ROOT,
    beads,
    cli,
    dipeptide_simulation,
    dynamics,
    on_each_gpu,
    phi_psi,
    stream,
)

import openfes
from openfes.app.commands.agreement import differences_from_reference
from openfes.core.errors import InputError, OpenFESError
from openfes.simulation.biases.couplings import Coupling, ExtendedVariables, UmbrellaWindows
from openfes.simulation.device import platforms
from openfes.simulation.device.opencl import opencl_has_gpu
from openfes.simulation.device.platforms import Hardware

PHI, PSI = phi_psi()
ENDS = openfes.Distance("ends", [[1, 4], [16, 18]], range=[0.3, 0.6])
BEND = openfes.Angle("bend", [1, 8, 18], range=[1.5, 3.0])
COSINE = openfes.Function("c", "cos(phi)", of=[PHI], range=[-1, 1])
AT_ONCE = {"delay": 0, "interval": 0.02}
TOUR = {"equilibration": 0.04, "visit": 0.2}
FAMILIES = {
    "hills": ([PHI, PSI], openfes.Metadynamics(**AT_ONCE)),
    "abf": ([PHI, ENDS], openfes.ABF(bins=4, full_samples=2, update_interval=0.02)),
    "extended": ([PSI], openfes.WTMEABF(**AT_ONCE, full_samples=2, update_interval=0.02)),
    "umbrella": ([BEND], openfes.Umbrella(centres=[2.4, 2.5], **TOUR)),
    "blue-moon": ([PHI], openfes.BlueMoon(centres=[-2.6, -2.5, -2.4, -2.3], **TOUR)),
    "opes": ([COSINE], openfes.OPES(interval=0.02)),
}
MORE = {
    "springs on groups": ([ENDS], openfes.EABF()),
    "umbrellas on groups": ([ENDS, PHI], openfes.Umbrella(centres=[[0.55, -2.4]], **TOUR)),
    "greens": ([PHI], openfes.GreensFunction(**AT_ONCE, height=2)),
    "abf-gpr": ([PHI], openfes.ABFGPR(update_interval=0.04)),
    "flat": ([PHI, PSI], openfes.Flat(surface=ROOT / "systems/alanine-dipeptide-reference.dat")),
    "semi-eabf": ([PHI, PSI], openfes.SemiEABF(full_samples=2, update_interval=0.02)),
    "inner steps": ([PHI], openfes.UFED(**AT_ONCE, extended={"width": "1 deg"})),
    "single-sweep": ([PHI], openfes.SingleSweep(sweep=0.04, **TOUR)),
}
CASES = [
    pytest.param(*case, id=name, marks=pytest.mark.physics if name in MORE else ())
    for name, case in (FAMILIES | MORE).items()
]


def agree(opened, gpu, on_device=True, steps=100):
    with opened(platform=gpu, on_device=on_device) as simulation:
        simulation.step(steps)
    with opened(platform="Reference") as reference:
        found = differences_from_reference(simulation, reference)
        bias = reference.context.getState(forces=True, groups={31}).getForces(asNumpy=True)._value
    assert set(found) >= {"energy", "forces", "bias energy", "bias forces", "CVs", "ICFs"}
    assert max(found.values()) < 1e-3, found
    assert ("forces on λ" in found) == isinstance(
        simulation.walker.parts.bias.coupling, ExtendedVariables
    )
    is_plain = type(simulation.walker.parts.bias.coupling) in (Coupling, UmbrellaWindows)
    assert isinstance(simulation.integrator, openmm.LangevinMiddleIntegrator) == is_plain
    for force in simulation.system.getForces():
        assert not getattr(force, "getNumEnergyParameterDerivatives", int)()
    assert simulation.currentStep == steps
    assert simulation.context.getTime()._value == pytest.approx(0.002 * steps)
    return simulation, np.abs(bias).max()


@pytest.mark.parametrize("on_device", [True, False], ids=["fused", "layered"])
@pytest.mark.parametrize(("cvs", "method"), CASES)
@on_each_gpu
def test_energies_forces_and_icfs_equal_those_of_reference(tmp_path, gpu, cvs, method, on_device):
    def opened(**settings):
        return dipeptide_simulation(tmp_path, cvs, method, equilibration=0, **settings)

    simulation, strongest = agree(opened, gpu, on_device)
    if method.name == "blue-moon":
        assert stream(tmp_path)[:, 1] == pytest.approx(-2.6, abs=1e-3)
        return
    assert strongest > 1
    (bias,) = (force for force in simulation.system.getForces() if force.getForceGroup() == 31)
    assert isinstance(bias, openmm.CustomCVForce) == (not on_device)


@pytest.mark.parametrize("icf", ["rigid", pytest.param("darve", marks=pytest.mark.physics)])
@on_each_gpu
def test_images_count_between_molecules_and_not_within_one(tmp_path, gpu, icf):
    """The chain is longer than half the box, and the lone bead is across its edge."""
    topology, system = beads(4, [(0, 1), (1, 2)])
    system.setDefaultPeriodicBoxVectors((2, 0, 0), (0.3, 2, 0), (0, 0, 2))
    bonds = openmm.HarmonicBondForce()
    bonds.setUsesPeriodicBoundaryConditions(True)
    for pair in ((0, 1), (1, 2)):
        bonds.addBond(*pair, 0.7, 1000)
    system.addForce(bonds)
    positions = [[0.2, 1, 1], [0.85, 1.2, 1], [1.5, 1, 1], [1.9, 1.3, 1.2]]
    cvs = [openfes.Distance("a", [0, 2], [0.5, 1.2]), openfes.Distance("b", [0, 3], [0.2, 0.4])]
    method = openfes.Umbrella(centres=[[1.2, 0.4]], width=0.05, **TOUR)

    def opened(**settings):
        settings = dynamics(equilibration=0.5, minimize=False, icf=icf, **settings)
        return openfes.create_simulation(
            topology, system, positions, cvs, directory=tmp_path, method=method, dynamics=settings
        )

    assert agree(opened, gpu)[1] > 1
    assert stream(tmp_path)[-1, 1] > 1.05


@pytest.mark.physics
@on_each_gpu
def test_a_gpu_gives_the_surface_and_resumes(tmp_path, gpu):
    for steps in (20_000, 30_000):
        with dipeptide_simulation(tmp_path, platform=gpu) as simulation:
            simulation.step(steps)
    assert stream(tmp_path)[:, 0].tolist() == list(range(10, 50_001, 10))
    reference = ROOT / "systems/alanine-dipeptide-reference.dat"
    assert openfes.compare(openfes.reconstruct(tmp_path), reference).rms < KT


def test_a_missing_platform_is_an_error_and_never_the_cpu(config):
    for name in {"CUDA", "HIP"} - set(platforms.available()):
        with pytest.raises(OpenFESError, match=f"no platform '{name}' here.*Install the extra"):
            openfes.run(config, {"dynamics.platform": name})
    assert not (config.parent / "run").exists()


@on_each_gpu
def test_a_missing_device_is_an_error(tmp_path, gpu):
    with pytest.raises(InputError, match=rf"dynamics.device_index: {gpu} device 63 .* not start"):
        dipeptide_simulation(tmp_path, platform=gpu, device_index=63)


def test_walkers_take_the_devices_in_turn():
    settings = dynamics(device_index=[2, 5], precision="double")
    chosen = [platforms.Hardware.of("CUDA", settings, walker).properties for walker in range(3)]
    assert chosen == [{"Precision": "double", "DeviceIndex": index} for index in "252"]


def test_the_doctor_checks_and_times_and_fails_on_what_is_missing(config):
    result = cli("doctor", config, "--platform=CPU", "--platform=hip")
    assert "CPU: " in result.stdout
    assert "ns/day; agrees with Reference (energy" in result.stdout
    assert "cpu: " in result.stdout
    assert "; right, " in result.stdout
    assert result.returncode == ("HIP" not in platforms.available())


def test_the_comparison_can_fail(tmp_path):
    with dipeptide_simulation(tmp_path) as simulation:
        simulation.step(1000)
    with dipeptide_simulation(tmp_path) as reference:
        assert max(differences_from_reference(simulation, reference).values()) < 1e-9
        simulation.integrator.step(1)
        reference.integrator.step(2)
        found = differences_from_reference(simulation, reference)
    assert min(found["forces"], found["bias forces"]) > 1e-2


@on_each_gpu
def test_hills_come_in_batches_with_the_same_mean_delay(tmp_path, gpu):
    method = openfes.Metadynamics(interval=0.02, delay=0.2)
    for platform, steps in ((gpu, 240), ("Reference", 60)):
        with dipeptide_simulation(tmp_path, method=method, platform=platform) as simulation:
            simulation.step(steps)
    hills, samples = stream(tmp_path, "hills-0"), stream(tmp_path)
    in_batches = np.repeat([130, 180, 230], 5).tolist()
    assert hills[:, 0].tolist() == [*in_batches, *range(260, 301, 10)]
    assert hills[:, 1:3] == pytest.approx(samples[:20, 1:3], abs=1e-4)
    assert np.mean(hills[:, 0] - samples[:20, 0]) == 100
    assert cli("export", tmp_path, "--format=hills", "-o", tmp_path / "HILLS").returncode == 0
    own, read = (
        openfes.reconstruct(path, estimator="hills") for path in (tmp_path, tmp_path / "HILLS")
    )
    assert np.ptp(own.free_energy) > 20
    assert read.free_energy == pytest.approx(own.free_energy, abs=0.1)


@on_each_gpu
def test_a_blow_up_is_no_sample(tmp_path, gpu):
    with dipeptide_simulation(tmp_path, platform=gpu, equilibration=0) as simulation:
        simulation.step(20)
        simulation.context.setVelocities(np.full((22, 3), np.nan))
        with pytest.raises(OpenFESError, match="blew up"):
            simulation.step(40)
    assert stream(tmp_path)[:, 0].tolist() == [10, 20]


@on_each_gpu
def test_a_context_with_pme_leaves_the_encoding_of_text_files_alone(gpu):
    before, (_, system, _) = locale.setlocale(locale.LC_ALL), in_gas()
    (pairs,) = (force for force in system.getForces() if isinstance(force, openmm.NonbondedForce))
    pairs.setNonbondedMethod(pairs.PME)
    Hardware(gpu).context(system, openmm.VerletIntegrator(0.001))
    assert locale.setlocale(locale.LC_ALL) == before


@pytest.mark.physics
@pytest.mark.skipif("OpenCL" not in GPUS or opencl_has_gpu(), reason="it needs PoCL's threads")
@pytest.mark.parametrize("units", ["12", "21"])
def test_a_run_resumes_on_a_device_with_other_compute_units(config, units):
    for count, duration in zip(units, ("1 ps", "2 ps"), strict=True):
        changes = ["--set=dynamics.platform=OpenCL", f"--set=dynamics.duration={duration}"]
        result = cli("run", config, *changes, env=os.environ | {"POCL_MAX_PTHREAD_COUNT": count})
        assert result.returncode == 0, result.stderr
    assert "Going on from its positions" in (config.parent / "run/run.log").read_text()
    assert stream(config.parent / "run")[:, 0].tolist() == list(range(10, 1001, 10))
