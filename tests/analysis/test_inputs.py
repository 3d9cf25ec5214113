"""Independent runs of one surface merge, and other runs are refused or draw a warning."""

import shutil

import numpy as np
import pytest
from helpers import dipeptide_simulation, dynamics, peptide, phi_psi, stream
from scipy.spatial.transform import Rotation

import openfes
from openfes.core.errors import InputError


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Return a directory with the runs `a` and `b` at 300 K, and the run `hot` at 350 K."""
    directory = tmp_path_factory.mktemp("runs")
    for name, settings in {"a": {"seed": 1}, "b": {"seed": 2}, "hot": {"temperature": 350}}.items():
        with dipeptide_simulation(directory / name, **settings) as simulation:
            simulation.step(10_000)
    return directory


def test_runs_merge_in_any_order_and_lower_the_error(runs):
    a, b = runs / "a", runs / "b"
    one, both, swapped = (openfes.reconstruct(inputs, bins=16) for inputs in (a, [a, b], [b, a]))
    assert np.array_equal(both.free_energy, swapped.free_energy)
    assert both.visited.sum() > one.visited.sum()
    basin = ({"phi": (-3.1, -2)}, {"phi": (-2, -0.7)})
    assert both.difference(*basin).error < one.difference(*basin).error


def test_runs_with_different_surfaces_are_refused(runs):
    with pytest.raises(InputError, match=r"temperature is 300 K in .*, but 350 K in"):
        openfes.reconstruct([runs / "a", runs / "hot"])


def test_one_trajectory_never_counts_twice(runs, tmp_path):
    shutil.copytree(runs / "a", tmp_path / "copy")
    with pytest.raises(InputError, match="have the same seed"):
        openfes.reconstruct([runs / "a", runs / "b", tmp_path / "copy"])
    tables = [tmp_path / "first.txt", tmp_path / "second.txt"]
    for table, rows in zip(tables, (50, 60), strict=True):
        np.savetxt(table, stream(runs / "a")[:rows, 1:])
    with pytest.raises(InputError, match="hold the same trajectory"):
        openfes.reconstruct(tables, units="kJ/mol,rad")


def test_merging_a_cis_run_with_a_trans_one_draws_a_warning(runs, tmp_path):
    built = peptide()
    positions = built.positions.copy()
    bond = positions[6] - positions[4]
    turn = Rotation.from_rotvec(np.pi * bond / np.linalg.norm(bond))
    positions[:6] = positions[4] + turn.apply(positions[:6] - positions[4])
    with openfes.create_simulation(
        built.topology, built.system, positions, phi_psi(), directory=tmp_path, dynamics=dynamics()
    ) as simulation:
        simulation.step(1000)
    (warning,) = openfes.reconstruct([runs / "b", tmp_path], estimator="hills", bins=8).warnings
    assert "ACE1:C-ALA2:N is cis in only one" in warning
