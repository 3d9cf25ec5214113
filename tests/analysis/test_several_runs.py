"""What is made of stored runs, alone or merged, is the same by every route."""

import csv
import shutil

import mdtraj
import numpy as np
import pytest
from helpers import ROOT, cli

import openfes
from openfes.analysis.inputs import merged, open_runs
from openfes.core.errors import OpenFESError
from openfes.core.settings import Choice
from openfes.store.manifest import Manifest

KNOWN = ROOT / "systems/alanine-dipeptide-reference.dat"
CONFIG = """\
system: {structure: alanine-dipeptide}
dynamics: {duration: 2 ps, equilibration: 0.2 ps, platform: Reference}
cvs: {phi: {dihedral: phi ALA2}, psi: {dihedral: psi ALA2}}
output: {report: false, trajectory: 0.04 ps, bins: 12}
"""


@pytest.fixture(scope="module")
def here(tmp_path_factory):
    """A directory of runs. `child` has the surface of `a` as its prior, and the lowest seed."""
    (config := tmp_path_factory.mktemp("runs") / "config.yaml").write_text(CONFIG)
    runs = {
        "a": {"dynamics.seed": 5, "output.report": True, "dynamics.target_error": "0.1 kJ/mol"},
        "child": {"dynamics.seed": 1, "method.prior": "a/fes.dat"},
        "b": {"dynamics.seed": 2, "method.prior": str(KNOWN)},
        "c": {"dynamics.seed": 3, "method.prior": str(KNOWN), "output.trajectory": None},
    }
    for name, changes in runs.items():
        openfes.run(config, changes | {"output.directory": name})
    return config.parent


def test_a_run_and_the_run_that_gave_its_prior_count_no_sample_twice(here):
    both = [here / "child", here / "a"]
    surface = openfes.reconstruct(both, bins=12, checks=False)
    plain = openfes.reconstruct(both, bins=12, checks=False, estimator={"use_prior": False})
    np.testing.assert_array_equal(surface.free_energy, plain.free_energy)
    np.testing.assert_array_equal(surface.error, plain.error)


def test_merged_runs_keep_a_shared_or_a_computed_prior(here, tmp_path):
    def prior(*runs):
        return merged(open_runs(runs)).prior

    own = prior(here / "b").energy
    np.testing.assert_array_equal(prior(here / "b", here / "c").energy, own)
    assert prior(here / "child", here / "b") is None
    computed = shutil.copytree(here / "b", tmp_path / "b")
    choices = {"choices": (Choice("method.prior", True, "It is cheap."),)}
    Manifest.load(computed).model_copy(update=choices).save(computed, overwrite=True)
    np.testing.assert_array_equal(prior(here / "child", computed).energy, own)


def test_reconstruct_writes_the_warnings_that_run_does(here, tmp_path):
    written = openfes.Surface.load(here / "a").warnings
    assert any("before the target error" in text for text in written)
    assert any(text.startswith("No sample came near") for text in written)
    result = cli("reconstruct", here / "a", "--bins=12", "-o", tmp_path / "fes.dat")
    assert openfes.Surface.load(tmp_path / "fes.dat").warnings == written
    assert all(text in result.stderr for text in written)
    assert openfes.reconstruct(here / "a", bins=12, checks=False).warnings == ()
    assert openfes.reconstruct(here / "b", bins=12).warnings == ()


@pytest.mark.parametrize("options", [{}, {"cvs": "psi"}])
def test_merged_and_reweighted_surfaces_are_checked_too(here, options):
    surface = openfes.reconstruct([here / "b", here / "a"], bins=12, **options)
    assert any(text.startswith("No sample came near") for text in surface.warnings)


def test_several_runs_are_diagnosed_and_weighted_in_the_given_order(here):
    both = [here / "a", here / "b"]
    assert {one.name: one.verdict for one in openfes.diagnose(both)}["The walkers"] == "skipped"
    frames, weights = openfes.load_frames(both)
    assert weights.runs.tolist() == [0] * 50 + [1] * 50
    assert weights.weights.sum() == pytest.approx(1)
    phi = mdtraj.compute_dihedrals(frames, [[4, 6, 8, 14]])[:, 0]
    np.testing.assert_allclose(np.cos(phi - weights.cvs[:, 0]), 1, atol=1e-6)
    np.testing.assert_array_equal(weights.cvs[:50], openfes.weights(both[0]).cvs)
    with pytest.raises(OpenFESError, match=r"c has no trajectory.*weights of the samples"):
        openfes.weights([here / "b", here / "c"])
    assert len(openfes.weights([here / "b", here / "c"], samples=True).weights) == 200


def test_weights_are_written_in_the_format_that_the_name_promises(here, tmp_path):
    both = [here / "a", here / "b"]
    weights = openfes.weights(both)
    weights.save(tmp_path / "w.csv")
    weights.save(tmp_path / "w.tsv")
    assert cli("weights", *both, "-o", tmp_path / "w.csv").returncode == 0
    for name, delimiter in (("w.csv", ","), ("w.tsv", "\t")):
        rows = list(csv.DictReader((tmp_path / name).read_text().splitlines(), delimiter=delimiter))
        assert list(rows[0]) == ["frame", "time", "phi", "psi", "weight", "run"]
        assert [int(row["frame"]) for row in rows] == [*range(50), *range(50)]
        assert [float(row["weight"]) for row in rows] == pytest.approx(weights.weights, abs=1e-9)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("weights b -o w.npy", "End its name in .dat or .csv or .tsv"),
        ("reconstruct b -o fes.dat.gz", "cannot be written as .gz"),
        ("export b -o fes.xlsx", "cannot be written as .xlsx"),
        ("report b -o report.pdf", "End its name in .html"),
        ("init alanine-dipeptide -o config.toml", "End its name in .yaml"),
        ("reconstruct a -o b/prior.dat", "a file that its run rests on"),
    ],
)
def test_an_output_with_a_misleading_name_is_refused(here, words, message):
    result = cli(*words.split(), cwd=here)
    assert (result.returncode, message in result.stderr) == (1, True)


@pytest.mark.parametrize(
    ("call", "key"),
    [
        (lambda run: openfes.status([run, run]), "run"),
        (lambda run: openfes.write_report([run, run]), "run"),
        (lambda run: openfes.export([run, run], "fes.csv"), "source"),
        (lambda run: openfes.compare([run, run], run), "path"),
        (lambda run: openfes.run([run, run]), "config"),
        (lambda run: openfes.check(run, ["dynamics.seed=2"]), "overrides"),
        (lambda run: openfes.resume(run, walker="0"), "walker"),
        (lambda run: openfes.reconstruct(openfes.Surface.load(run)), "inputs"),
        (lambda run: openfes.binding([]), "run"),
        (lambda run: openfes.weights(run).average("phi"), "values"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(here, call, key):
    with pytest.raises(OpenFESError, match=f"^{key}: "):
        call(here / "b")


@pytest.mark.parametrize("name", ["positions-format-4", "bias-format-3"])
def test_kriging_takes_weighted_samples_that_leave_cells_empty(name):
    run = ROOT / "tests/data" / name
    found, counted = (
        openfes.reconstruct(run, estimator=one, bins=12) for one in ("kriging", "histogram")
    )
    assert np.isfinite(found.error).all()
    assert openfes.compare(found, counted).visited_rms < 2 * found.error[found.visited].mean()
