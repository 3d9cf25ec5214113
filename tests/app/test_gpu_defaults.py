"""What a config gets on a GPU. Only the marked tests need one."""

import os
from pathlib import Path

import openmm
import pytest
import torch
from helpers import GPUS, on_each_gpu, stream

import openfes
from openfes.analysis.runs.reader import StoredRun
from openfes.app.batch import mps
from openfes.app.running import fit_device, results
from openfes.app.running.loading import load_job
from openfes.molecules import state as arrays
from openfes.molecules.frames import Frames
from openfes.simulation.device import platforms
from openfes.simulation.dynamics.start import start
from openfes.store.progress import WalkerProgress

WATER = {"system.solvent": "tip3p", "method": "auto", "dynamics.platform": "CUDA"}
ON_CPU = {"dynamics.platform": "CPU"}
SIZE = {"cvs": {"g": {"gyration": "not water", "range": ["0.2 nm", "0.4 nm"]}}}
SHELL = {"coordination": [[15], "water and name O"], "r0": "0.3 nm", "cutoff": "0.9 nm"}


def measuring(config, changes):
    spec = load_job(config, changes, elsewhere=True).spec
    return type(spec.icf).__name__, round(1000 * spec.dynamics.sample_interval)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, ("Positions", 100)),
        (SIZE, ("Positions", 40)),
        (SIZE | ON_CPU, ("Positions", 40)),
        ({"method": "wtm-eabf"}, ("Positions", 20)),
        ({"dynamics.sample_interval": "200 fs"}, ("Positions", 200)),
        ({"output.trajectory": "0.12 ps"}, ("Positions", 20)),
        (ON_CPU, ("RigidForces", 28)),
        ({"dynamics.icf": "rigid"}, ("RigidForces", 28)),
        ({"method": "abf"}, ("RigidForces", 28)),
        (SIZE | {"method": "abf"}, ("SoftForces", 28)),
        ({"system.solvent": None}, ("RigidForces", 20)),
        ({"system.solvent": None, "system.implicit_solvent": "obc2"}, ("RigidForces", 20)),
        (SIZE | {"system.solvent": None}, ("SoftForces", 20)),
    ],
)
def test_positions_are_taken_in_water_on_a_gpu_or_for_a_soft_icf(config, changes, expected):
    assert measuring(config, WATER | changes) == expected


@pytest.mark.parametrize(("fault", "kind"), [(None, "Positions"), ("no kernel", "RigidForces")])
def test_the_platform_auto_counts_as_a_gpu_if_one_works(config, monkeypatch, fault, kind):
    monkeypatch.setattr(platforms, "available", lambda: ["Reference", "CPU", "CUDA"])
    monkeypatch.setattr(platforms.Hardware, "fault", lambda self: fault)
    assert measuring(config, WATER | {"dynamics.platform": "auto"})[0] == kind


@pytest.mark.parametrize(("icf", "kept"), [("positions", 100), ("auto", 28)])
def test_a_stored_run_keeps_its_way_of_measuring_on_any_platform(config, icf, kept):
    quick = {"dynamics.equilibration": "0 ps", "dynamics.minimize": False}
    job = load_job(config, WATER | ON_CPU | quick | {"dynamics.icf": icf})
    start(job.spec, job.directory).close()
    for platform in ("CPU", "CUDA"):
        found = measuring(config, WATER | quick | {"dynamics.platform": platform})
        assert found == (type(job.spec.icf).__name__, kept)


def test_the_exact_solver_is_refused_before_the_run(config):
    changes = {"dynamics.icf": "positions", "output.estimator": {"name": "gpr", "solver": "exact"}}
    with pytest.raises(openfes.OpenFESError, match="estimator: the exact solver needs ICFs"):
        openfes.check(config, changes)


@pytest.mark.physics
@on_each_gpu
def test_a_count_of_waters_links_none_of_them_and_keeps_its_value(config, gpu):
    wall = SHELL | {"coordination": [[5], "water and name O"], "upper": 9, "spring": "1 kJ/mol"}
    changes = {"cvs": {"n": SHELL | {"range": [0, 8]}}, "restraints": {"wall": wall}}
    changes |= {"dynamics.platform": gpu, "dynamics.equilibration": "0 ps"}
    job = load_job(config, WATER | changes | {"dynamics.timestep": "2 fs"})
    with start(job.spec, job.directory) as simulation:
        simulation.step(20)
        state = simulation.context.getState(positions=True)
    layered = [
        one for one in simulation.system.getForces() if isinstance(one, openmm.CustomCVForce)
    ]
    kinds = [type(force.getCollectiveVariable(0)) for force in layered]
    assert kinds == [openmm.CustomNonbondedForce] * 2
    frames = Frames.single(arrays.positions(state), arrays.box(state))
    assert stream(job.directory)[0, 1] == pytest.approx(job.spec.icf.values(frames)[0, 0], abs=1e-4)


@pytest.mark.parametrize(
    ("settings", "device"),
    [
        ({"platform": "CPU"}, "cpu"),
        ({"platform": "auto"}, "cuda:0"),
        ({"platform": "CUDA", "device_index": [0, 2]}, "cuda:2"),
        ({"platform": "CUDA", "device_index": 3}, "cpu"),
    ],
)
def test_torch_takes_the_walkers_own_gpu(monkeypatch, settings, device):
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 3)
    assert platforms.torch_device(openfes.Dynamics(**settings), walker=1) == device


@pytest.mark.parametrize(
    ("structure", "platform", "expected"),
    [
        ("alanine-dipeptide", "CUDA", "Reference"),
        ("deca-alanine", "CUDA", "CUDA device 2 (mixed)"),
        ("deca-alanine", "CPU", "CPU"),
        ("deca-alanine", "Reference", "Reference"),
    ],
)
def test_the_prior_takes_no_gpu_but_that_of_the_run(config, structure, platform, expected):
    changes = {"dynamics.platform": platform, "dynamics.device_index": [1, 2], "walkers": 2}
    changes |= {"system.structure": structure, "cvs": {"phi": {"dihedral": "phi ALA2"}}}
    changes |= {"method": {"prior": True}}
    cheap = load_job(config, WATER | changes, walker=1, elsewhere=True).spec.prior.dynamics
    assert str(platforms.Hardware.of(cheap.platform, cheap)) == expected


def test_a_large_last_fit_takes_cuda_after_a_run_on_cuda(config, monkeypatch, caplog):
    on_cpu = openfes.run(config)
    job, run = load_job(config, {}), StoredRun(config.parent / "run")
    monkeypatch.setattr(fit_device, "torch_device", lambda dynamics, walker: "cuda:1")
    devices = []
    for platform, least in (("Reference", 500), ("CUDA (mixed)", 501), ("CUDA (mixed)", 500)):
        WalkerProgress(platform=platform).post(run.walkers[0].directory)
        monkeypatch.setitem(fit_device._LARGE_FROM, 2, least)
        devices.append(fit_device.last_fit_device(job, run))
    assert devices == ["cpu", "cpu", "cuda:1"]

    def full_gpu(*arguments, device, **options):
        if device != "cpu":
            raise torch.OutOfMemoryError("out of memory")
        return openfes.reconstruct(*arguments, **options)

    monkeypatch.setattr(results, "reconstruct", full_gpu)
    assert results.write_results(job).free_energy == pytest.approx(on_cpu.free_energy)
    assert "cuda:1 failed, so the CPU makes the fit" in (caplog.text)


@pytest.fixture
def control(tmp_path, monkeypatch):
    """A stand-in for the program that controls MPS. It notes its calls in the returned file."""
    program, calls = tmp_path / "nvidia-cuda-mps-control", tmp_path / "calls"
    program.write_text(f'#!/bin/sh\necho "${{1:-$(cat)}} $CUDA_VISIBLE_DEVICES" >>"{calls}"\n')
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "3")
    monkeypatch.delenv("CUDA_MPS_PIPE_DIRECTORY", raising=False)
    monkeypatch.setattr(mps, "_NODE_SERVICE", tmp_path / "absent")
    return calls


def test_mps_serves_the_walkers_and_ends_with_them(control, monkeypatch):
    monkeypatch.setattr(mps, "_cuda_starts", lambda environment: True)
    with pytest.raises(KeyboardInterrupt), mps.sharing_gpus() as environment:
        assert control.read_text() == "-d 3\n"
        assert Path(environment["CUDA_MPS_PIPE_DIRECTORY"]).is_dir()
        assert "CUDA_VISIBLE_DEVICES" not in environment
        raise KeyboardInterrupt
    assert control.read_text() == "-d 3\nquit 3\n"


@pytest.mark.skipif("CUDA" in GPUS, reason="it needs a CUDA that does not start")
def test_the_walkers_go_without_an_mps_that_does_not_work(control, caplog):
    with mps.sharing_gpus() as environment:
        assert environment == dict(os.environ)
        assert control.read_text() == "-d 3\nquit 3\n"
    assert "MPS does not start" in caplog.text


def test_a_service_that_runs_already_is_left_alone(control, monkeypatch):
    monkeypatch.setenv("CUDA_MPS_PIPE_DIRECTORY", str(control.parent))
    with mps.sharing_gpus() as environment:
        assert environment == dict(os.environ)
    assert not control.exists()
