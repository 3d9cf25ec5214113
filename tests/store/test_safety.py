"""Nothing is written before the claim, files have checksums, and no kill ends a run."""

import json
import os
import shutil
import subprocess
import sys
import tempfile

import mdtraj
import numpy as np
import pytest
from helpers import ROOT, cli, dipeptide_simulation, snapshot, stream

import openfes
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running import simulating
from openfes.app.running.loading import load_job
from openfes.app.running.walkers import run_own_walker
from openfes.core import files
from openfes.core.errors import OpenFESError
from openfes.core.scratch import scratch_directory
from openfes.store import claim

KNOWN = str(ROOT / "systems/alanine-dipeptide-reference.dat")
BRIEF = """\
system: {structure: alanine-dipeptide}
dynamics: {duration: 0.4 ps, equilibration: 0 ps, minimize: false, seed: 1, platform: Reference}
cvs: {phi: {dihedral: phi ALA2}, psi: {dihedral: psi ALA2}}
output: {report: false, trajectory: 0.02 ps, bins: 8}
"""
PRIOR, FLAT = {"method": {"prior": KNOWN}}, {"method": {"name": "flat", "surface": KNOWN}}


@pytest.fixture
def config(tmp_path):
    (path := tmp_path / "config.yaml").write_text(BRIEF)
    return path


def names(run):
    return {str(path.relative_to(run)) for path in run.rglob("*")}


@pytest.mark.parametrize("fault", ["kill", "full disk"])
@pytest.mark.parametrize("case", ["", f"method: {{prior: '{KNOWN}'}}", "walkers: 2"], ids=range(3))
def test_a_run_goes_on_after_a_fault_at_each_rename(config, case, fault):
    config.write_text(BRIEF + case)
    command = [sys.executable, ROOT / "tests/support/cut_starts.py", config, fault]
    renamed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.split()
    assert {"run.json", "system.xml", "checkpoint.npz", "job.json"} < set(renamed)
    assert ("prior.dat" in renamed) == ("prior" in case)
    whole = StoredRun(config.with_name("whole"))
    for number in range(len(renamed)):
        run = StoredRun(config.with_name(f"cut-{number}"))
        assert names(run.directory) == names(whole.directory)
        for ours, theirs in zip(run.walkers, whole.walkers, strict=True):
            ours.check_trajectory()
            for name in ("samples", "refits"):
                np.testing.assert_array_equal(
                    ours.streams[name].read(), theirs.streams[name].read()
                )


def test_a_walker_in_water_begins_from_the_stored_system(config):
    water = {"system.solvent": "tip3p", "system.cutoff": "0.7 nm", "system.padding": "1 nm"}
    brief = {"dynamics.timestep": "0.1 fs", "dynamics.duration": "0.04 ps", "method": "opes"}
    job = load_job(config, water | brief | {"dynamics.sample_interval": "0.01 ps"})
    simulating.open_simulation(job).close()
    for name in ("walker-0", "checksums"):  # as before the first checkpoint
        shutil.rmtree(job.directory / name)
    with openfes.resume(job.directory) as simulation:
        box = simulation.context.getState().getPeriodicBoxVectors(asNumpy=True)._value
        assert simulation.topology.getUnitCellDimensions()._value == pytest.approx(box.diagonal())
    written = mdtraj.load(job.directory / "start.pdb").unitcell_vectors[0]
    np.testing.assert_allclose(written, box, atol=1e-3)


def of_sequence(sequence):
    return {"system": {"sequence": sequence}, "cvs": {"phi": {"dihedral": "phi ALA2"}}}


@pytest.mark.parametrize(
    "attempt",
    [
        lambda config, other: openfes.run(config, other),
        lambda config, other: openfes.run_walker(config, 1, other | {"walkers": 2}),
        lambda config, other: openfes.run(config, other | {"walkers": 2}),
        lambda config, other: openfes.run_walker(config, 1, {"walkers": 2}),
    ],
)
def test_a_second_run_writes_nothing_while_the_first_equilibrates(config, attempt):
    with load_job(config, of_sequence("ACE-ALA-NME")).claimed() as (job, _):
        before = snapshot(job.directory)
        assert job.directory / "prepared.json" in before
        with pytest.raises(OpenFESError, match="another simulation is writing"):
            attempt(config, of_sequence("ACE-ALA-GLY-NME"))
        assert snapshot(job.directory) == before


def test_a_refused_run_computes_no_prior(config, monkeypatch):
    monkeypatch.setattr(simulating, "with_prior", None)
    with load_job(config, {}).claimed() as (job, _), pytest.raises(OpenFESError, match="another"):
        simulating.open_simulation(job)


def test_a_run_keeps_nothing_of_one_that_never_began(config):
    load_job(config, of_sequence("ACE-ALA-NME")).store_preparation()
    openfes.run(config)
    assert not (config.parent / "run/prepared.json").exists()


def test_a_walker_takes_the_structure_of_a_sooner_one(config):
    changes = of_sequence("ACE-ALA-NME") | {"walkers": 2}
    late, sooner = (load_job(config, changes, walker=walker) for walker in (1, 0))
    moved = np.add(sooner.preparation.atoms.positions, 0.5)
    sooner.preparation.atoms.positions[:] = map(tuple, moved.tolist())
    with sooner.claimed(), late.claimed() as (job, _):
        np.testing.assert_array_equal(job.preparation.atoms.positions, moved)


def frames(run):
    return mdtraj.load(run / "walker-0/trajectory.dcd", top=run / "start.pdb").xyz


@pytest.mark.parametrize("notices", [True, False])
def test_a_frozen_process_shifts_no_frame(tmp_path, notices):
    with dipeptide_simulation(tmp_path / "whole", trajectory=0.02) as simulation:
        simulation.step(300)
    frozen = dipeptide_simulation(run := tmp_path / "run", trajectory=0.02)
    frozen.step(100)
    (reporter,) = (task for task in frozen.walker.parts.tasks if task.name == "trajectory")
    frozen.integrator.step(10)
    claim.holders(run, 0)[0].path.unlink()
    with dipeptide_simulation(run, trajectory=0.02) as successor:
        successor.step(200 - successor.currentStep)
        if notices:
            frozen.walker.store.claim._lease.renewed -= claim.LEASE
            with pytest.raises(OpenFESError, match="taken over"):
                reporter.run(frozen.context, 110)
        else:
            reporter.run(frozen.context, 110)
        successor.step(100)
    np.testing.assert_array_equal(frames(run), frames(tmp_path / "whole"))


def change_a_digit(path):
    data = bytearray(path.read_bytes())
    data[data.rindex(b"1", 0, 2 * len(data) // 3)] = ord("2")
    path.write_bytes(data)


HELD = {"restraints": {"fold": {"positions": "name CA", "spring": "1 kcal/mol/angstrom^2"}}}


@pytest.mark.parametrize(
    ("changes", "pattern", "reader"),
    [
        ({}, "run.json", openfes.reconstruct),
        ({}, "atoms.json", None),
        ({}, "start.pdb", openfes.load_frames),
        ({}, "walker-0/trajectory.dcd", openfes.weights),
        (HELD, "supplement-*.json", None),
        (of_sequence("ACE-ALA-NME"), "prepared.json", None),
        (PRIOR, "prior.dat", openfes.reconstruct),
        (FLAT, "flat.dat", None),
        (FLAT, "walker-0/flattened.dat", openfes.reconstruct),
    ],
)
def test_one_changed_digit_is_noticed_and_a_backup_mends_it(config, changes, pattern, reader):
    run_own_walker(job := load_job(config, changes), reconstructs=False)
    (path,) = job.directory.glob(pattern)
    backup = path.read_bytes()
    change_a_digit(path)
    uses = [lambda run: openfes.resume(run).close(), lambda _: openfes.run(config, changes)]
    for use in filter(None, [*uses, reader]):
        with pytest.raises(OpenFESError, match=path.name):
            use(job.directory)
    if path.suffix == ".dcd":
        assert len(openfes.weights(job.directory, samples=True).weights) == 20
    path.write_bytes(backup)
    with openfes.resume(job.directory) as simulation:
        assert simulation.currentStep == 200


def test_a_damaged_list_of_checksums_can_be_deleted(config):
    dipeptide_simulation(run := config.parent / "run").close()
    path = run / "checksums/walker-0.json"
    listed = json.loads(path.read_text())
    path.write_text("{")
    with pytest.raises(OpenFESError, match=r"walker-0\.json is damaged\. Delete it"):
        openfes.resume(run)
    path.unlink()
    openfes.resume(run).close()
    assert json.loads(path.read_text()) == listed


def test_a_run_without_its_prior_is_fitted_only_on_request(tmp_path):
    run = shutil.copytree(ROOT / "tests/data/prior-format-3", tmp_path / "run")
    plain = openfes.reconstruct(run, estimator={"use_prior": False}, bins=12)
    (run / "prior.dat").unlink()
    with pytest.raises(OpenFESError, match=r"prior\.dat is missing.*--set use_prior=false"):
        openfes.reconstruct(run)
    result = cli("reconstruct", run, "--set", "use_prior=false", "--bins=12", "-o", run / "a.dat")
    assert result.returncode == 0
    assert openfes.compare(run / "a.dat", plain).rms < 1e-4


def test_a_deleted_walker_is_left_out_only_on_request(config):
    for walker in (0, 1):
        openfes.run_walker(config, walker, {"replicas": 2})
    shutil.rmtree((run := config.parent / "run") / "walker-1")
    for use in (openfes.reconstruct, openfes.weights, openfes.diagnose, openfes.resume):
        with pytest.raises(OpenFESError, match=r"walker-1 is missing.*delete .*walker-1\.json"):
            use(run)
    (run / "checksums/walker-1.json").unlink()
    assert any("no samples: 1" in text for text in openfes.reconstruct(run).warnings)
    assert openfes.run_walker(run, 1) is not None


@pytest.mark.parametrize("source", ["run/walker-0", "other/walker-1"])
def test_the_directory_of_another_walker_is_refused(config, source):
    openfes.run_walker(config, 0, {"walkers": 2})
    other = {"walkers": 2, "output.directory": "other", "dynamics.temperature": 350}
    openfes.run_walker(config, 1, other)
    copy = shutil.copytree(config.parent / source, config.parent / "run/walker-1")
    for use in (openfes.reconstruct, lambda run: openfes.resume(run, walker=1)):
        with pytest.raises(OpenFESError, match="written by another walker or another run"):
            use(copy.parent)
    shutil.rmtree(copy)
    assert len(stream(copy.parent)) == 20


KILLED = """
import os, pathlib, sys
from openfes.core.files import writing_result
from openfes.core.scratch import scratch_directory
with scratch_directory("a test"), writing_result(pathlib.Path(sys.argv[1])):
    os._exit(0)
"""


def test_what_a_killed_process_left_is_removed_and_what_a_live_one_has_stays(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    target = tmp_path / "fes[1].dat"
    with scratch_directory("a test") as live, files.writing_result(target):
        own = names(tmp_path)
        environment = os.environ | {"TMPDIR": str(tmp_path)}
        subprocess.run([sys.executable, "-c", KILLED, target], env=environment, check=True)
        assert len(names(tmp_path) - own) == 2
        with scratch_directory("a test"), files.writing_result(target):
            assert live.exists()
        assert names(tmp_path) == own | {target.name}


def test_a_start_removes_the_unfinished_prior_of_its_own_walker(tmp_path):
    for name in (".prior-0-abc", ".prior-1-abc"):
        (tmp_path / name / "walker-0").mkdir(parents=True)
    dipeptide_simulation(tmp_path).close()
    assert [path.name for path in tmp_path.glob(".*")] == [".prior-1-abc"]
