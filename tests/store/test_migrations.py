"""Every stored run resumes from its directory alone, and from the config that made it."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA as PUBLIC
from helpers import ROOT, needs_data, snapshot

import openfes
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.loading import load_job
from openfes.app.running.resolved import stored_config
from openfes.app.running.simulating import open_simulation
from openfes.core.yaml_text import read_yaml, write_yaml
from openfes.store.manifest import Manifest

DATA = ROOT / "tests/data"
RUNS = sorted(path.parent.name for path in DATA.glob("*/run.json"))
FROM_INPUTS = [(name, version) for name in ("water", "gromacs", "charmm") for version in (2, 3)]


def streams(run):
    return [{k: s.read() for k, s in one.streams.items()} for one in StoredRun(run).walkers]


def moved(name, tmp_path):
    return shutil.copytree(DATA / name, tmp_path / name)


@pytest.mark.parametrize("name", RUNS)
def test_a_run_opens_unchanged_and_resumes_without_its_inputs(tmp_path, name):
    run = moved(name, tmp_path)
    files, before, stride = snapshot(run), streams(run), Manifest.load(run).stride
    assert snapshot(run) == files
    with openfes.resume(run) as simulation:
        first = simulation.currentStep
        simulation.step(20 * stride)
    assert simulation.currentStep > first > 0
    for old, new in zip(before, streams(run), strict=True):
        for key, rows in old.items():
            np.testing.assert_array_equal(new[key][: len(rows)], rows)
    assert set(run.glob("*.json")) - set(files) <= {run / "job.json"}
    with openfes.resume(run) as simulation:  # now from the config that the first resume wrote
        assert simulation.currentStep == first + 20 * stride


@pytest.mark.parametrize(("name", "version"), FROM_INPUTS)
def test_the_config_and_the_directory_continue_a_run_alike(tmp_path, name, version):
    """In version 2, the residues of GROMACS count from 1, and CHARMM's cutoff is 0.9 nm."""
    if name == "gromacs" and not Path("/usr/share/gromacs/top").is_dir():
        pytest.skip("it needs GROMACS's force fields")
    run = moved(f"{name}-format-{version}", tmp_path)
    alone = shutil.copytree(run, tmp_path / "alone")
    changes = {"output.directory": str(run)}
    if (name, version) == ("gromacs", 2):
        changes["cvs.phi.dihedral"] = "phi GLY2"
    saved = openfes.Surface.load(run)
    if version == 3:
        assert openfes.compare(openfes.reconstruct(run, bins=12), saved).rms < 1e-3
    longer = {"dynamics.duration": "2.2 ps" if name == "charmm" else "1.4 ps"}
    openfes.run(DATA / f"inputs/{name}.yaml", changes | longer)
    openfes.run(alone, longer)
    assert (run / "atoms.json").exists()
    assert not (alone / "atoms.json").exists()
    (ours,), (theirs,) = streams(run), streams(alone)
    assert len(ours["samples"]) == (110 if name == "charmm" else 70)
    # The soft ICF mixes motions of the starting structure, which these formats did not store.
    columns = 2 if Manifest.load(run).soft_icfs else None
    np.testing.assert_allclose(
        ours["samples"][:, :columns], theirs["samples"][:, :columns], rtol=1e-6, atol=1e-6
    )


def test_the_walkers_of_an_old_run_know_the_names_in_its_files(tmp_path):
    run = moved("charmm-format-3", tmp_path)
    changes = {"output.directory": str(run)}
    job = load_job(DATA / "inputs/charmm.yaml", changes)
    job.store_preparation()
    assert load_job(run, {}).spec.molecules.file_names.atoms[0].segment == "PROA"


def test_a_config_that_names_other_files_does_not_pass_for_an_old_run(tmp_path):
    run = moved("run-format-1", tmp_path)
    changes = {"output.directory": str(run), "system.structure": "mutant.pdb"}
    with pytest.raises(openfes.OpenFESError, match=r"mutant\.pdb does not exist"):
        load_job(DATA / "run-format-1.yaml", changes)


@pytest.mark.parametrize("change", [{"system.cutoff": "1.2 nm"}, {"cvs.phi.dihedral": "psi GLY2"}])
def test_a_changed_key_is_refused_in_a_run_of_the_first_release(tmp_path, change):
    run = moved("gromacs-format-2", tmp_path)
    with pytest.raises(openfes.OpenFESError, match=f"{next(iter(change))}: this is"):
        load_job(run, change)


@needs_data
def test_the_bonds_of_a_patched_residue_are_recovered(config):
    """The amide that ends this chain has names that mislead a reader of PDB files."""
    files = {"structure": "charmm22_decaala/da.pdb", "topology": "charmm22_decaala/da.psf"}
    system = {key: str(PUBLIC / "systems" / name) for key, name in files.items()}
    system["forcefield"] = list(map(str, sorted((PUBLIC / "systems/charmm22_toppar").iterdir())))
    job = load_job(config, {"system": system, "cvs": {"phi": {"dihedral": "phi ALA2"}}})
    open_simulation(job).close()
    (job.directory / "atoms.json").unlink()
    shutil.rmtree(job.directory / "checksums")
    recovered = load_job(job.directory, {}).spec.molecules
    assert recovered.bonds.neighbours == job.spec.molecules.bonds.neighbours


def with_cv(run, **keys):
    manifest = json.loads((run / "run.json").read_text())
    manifest["settings"]["cvs"]["size"]["arguments"] |= keys
    (run / "run.json").write_text(json.dumps(manifest))
    config = read_yaml((run / "resolved.yaml").read_text())
    (run / "resolved.yaml").write_text(write_yaml(config | {"cvs": manifest["settings"]["cvs"]}))


def test_a_cv_that_needs_the_lost_inputs_is_refused_and_not_guessed(tmp_path):
    with_cv(run := moved("charmm-format-3", tmp_path), group="segname PROA")
    with pytest.raises(openfes.OpenFESError, match=r"chain\.inpcrd does not exist"):
        openfes.resume(run)
    shutil.copytree(DATA / "inputs", tmp_path / "inputs")
    openfes.resume(run).close()
    shutil.rmtree(tmp_path / "inputs")
    assert len(load_job(run, {}).spec.setup.coordinates[0].involved) == 12


def test_the_first_release_had_walls_at_the_periodic_bounds(tmp_path):
    for version, kept in ((2, False), (3, True)):
        run = moved(f"charmm-format-{version}", tmp_path)
        with_cv(run, periodicBounds=["0.1 nm", "0.3 nm"])
        assert ("periodicBounds" in Manifest.load(run).settings["cvs"]["size"]["arguments"]) == kept
        assert ("periodicBounds" in stored_config(run)["cvs"]["size"]["arguments"]) == kept
