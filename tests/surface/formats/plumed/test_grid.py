"""Reading and writing surfaces in PLUMED's grid format."""

import numpy as np
import pytest
from helpers import ANGLE, ANGLE2, LENGTH
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.core.errors import InputError

SMALL = """\
#! FIELDS x phi file.free der_x der_phi
#! SET min_x 0
#! SET max_x 1
#! SET nbins_x 3
#! SET periodic_x false
#! SET min_phi -pi
#! SET max_phi pi
#! SET nbins_phi 2
#! SET periodic_phi true
0.0 -3.14159 1 0 0
0.5 -3.14159 2 0 0
1.0 -3.14159 3 0 0

0.0 0 4 0 0
0.5 0 5 0 0
1.0 0 inf 0 0
"""


def test_the_first_cv_is_fastest_and_infinity_is_unvisited(tmp_path):
    (tmp_path / "fes.dat").write_text(SMALL)
    surface = openfes.Surface.load(tmp_path / "fes.dat")
    assert surface.axes == (openfes.Axis("x", 0, 1), ANGLE)
    assert surface.free_energy[:2].tolist() == [[1, 4], [2, 5]]
    assert surface.visited.tolist() == [[True, True], [True, True], [True, False]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.5 0 5 0 0\n", "", "do not fill the 3 × 2 grid"),
        ("0.5 0 5", "0.0 0 5", "do not fill"),
        ("0.5 0 5 0 0", "0.5 0 5 0", "line 15: there are 4 numbers"),
        ("max_x 1", "max_x one", "bad header"),
        ("#! FIELDS", "# fields", "not a surface in PLUMED's grid format"),
    ],
)
def test_damaged_files(tmp_path, old, new, message):
    (tmp_path / "fes.dat").write_text(SMALL.replace(old, new))
    with pytest.raises(InputError, match=message):
        openfes.Surface.load(tmp_path / "fes.dat")


@given(
    st.permutations([ANGLE, ANGLE2, LENGTH]), st.lists(st.integers(2, 6), min_size=1, max_size=3)
)
def test_round_trip(tmp_path_factory, axes, shape):
    rng, path = np.random.default_rng(0), tmp_path_factory.mktemp("grid") / "fes.dat"
    energy, error = rng.uniform(0, 500, (2, *shape))
    saved = openfes.Surface(
        tuple(axes[: len(shape)]), energy, error, energy <= np.median(energy), 310.0
    )
    saved.save(path)
    loaded = openfes.Surface.load(path)
    assert (loaded.axes, loaded.temperature) == (saved.axes, 310)
    assert loaded.free_energy == pytest.approx(energy, abs=1e-6)
    assert loaded.error == pytest.approx(error, abs=1e-6)
    assert np.array_equal(loaded.visited, saved.visited)


def test_the_reference_has_its_stated_difference(reference):
    warm = openfes.Surface(
        reference.axes, reference.free_energy, reference.error, reference.visited, 300.0
    )
    assert warm.difference({"phi": (0, np.pi)}, {"phi": (-np.pi, 0)}).value == pytest.approx(
        9.05, abs=0.02
    )


def grid_of(column, values):
    """Return the text of a grid along x from 0 to 1, with derivatives."""
    lines = [f"#! FIELDS x {column} der_x", "#! SET min_x 0", "#! SET max_x 1"]
    lines += [f"#! SET nbins_x {len(values)}", "#! SET periodic_x false"]
    lines += [f"{x} {v} 1" for x, v in zip(np.linspace(0, 1, len(values)), values, strict=True)]
    return "\n".join([*lines, ""])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (grid_of("metad.bias", [1, 5, 2, 4, 3]), "holds the bias metad.bias"),
        (grid_of("hh", [0.1, 1, 2, 0.8, 0.1]), "integrates to 1, so it seems to be a histogram"),
        (grid_of("hh", [0, 0, 70, 12, 0]), "is 0 at many points"),
        (2 * grid_of("file.free", [1, 5, 2, 4, 3]), "holds 2 grids.* line 11"),
    ],
)
def test_a_grid_that_is_not_one_free_energy_is_refused(tmp_path, text, message):
    (tmp_path / "grid.dat").write_text(text)
    with pytest.raises(InputError, match=message):
        openfes.Surface.load(tmp_path / "grid.dat")


def test_a_column_of_unknown_meaning_is_read_with_a_warning(tmp_path, caplog):
    (tmp_path / "grid.dat").write_text(grid_of("result", [9, 5, 0, 4, 3]))
    assert openfes.Surface.load(tmp_path / "grid.dat").free_energy.tolist() == [9, 5, 0, 4, 3]
    assert "result of" in caplog.text


def test_dumpgrid_counts_intervals_and_not_points(tmp_path):
    text = grid_of("fes", [9, 5, 0, 4, 3]).replace("nbins_x 5", "nbins_x 4")
    (tmp_path / "grid.dat").write_text(text)
    assert openfes.Surface.load(tmp_path / "grid.dat").free_energy.tolist() == [9, 5, 0, 4, 3]
