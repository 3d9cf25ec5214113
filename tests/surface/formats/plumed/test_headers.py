"""Headers of PLUMED's files that change what the numbers mean, restarts, and walkers."""

import math

import numpy as np
import pytest
from helpers import KT, rms
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.core.errors import InputError
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.plumed.headers import blocks_in
from openfes.surface.formats.plumed.times import rows_at

HEADER = """\
#! FIELDS time d sigma_d height biasf
#! SET multivariate false
#! SET kerneltype stretched-gaussian
"""
ROWS = "1 0.3 0.1 2 5\n2 0.5 0.1 1 5\n3 0.75 0.1 3 5\n"
INTERVAL = "#! SET lower_int 0.4\n#! SET upper_int 0.7\n"
PERIOD = "#! SET min_d -pi\n#! SET max_d pi\n"


def written(path, text):
    path.write_text(text)
    return path


def hill(offsets, width):
    """Return PLUMED's stretched Gaussian."""
    at_cutoff = math.exp(-6.25)
    return (np.exp(-0.5 * (offsets / width) ** 2) - at_cutoff).clip(min=0) / (1 - at_cutoff)


def test_the_sum_is_constant_beyond_an_interval_and_the_surface_ends_there(tmp_path):
    path = written(tmp_path / "HILLS", HEADER + INTERVAL + ROWS)
    assert openfes.reconstruct(path).axes == (openfes.Axis("d", 0.4, 0.7),)
    surface = openfes.reconstruct(path, ranges={"d": (0, 1)})
    expected = -hill(surface.grids[0].clip(0.4, 0.7)[:, None] - [0.3, 0.5, 0.75], 0.1) @ [2, 1, 3]
    assert np.ptp(surface.free_energy - expected) < 1e-9


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + ROWS + HEADER + INTERVAL + ROWS, "line 7: the header's lower_int is 0.4"),
        (HEADER + PERIOD + ROWS + HEADER + ROWS, "line 9: the header's min_d is not set"),
        (HEADER + ROWS + HEADER.replace("stretched-gaussian", "uniform") + ROWS, "'uniform'"),
        (HEADER.replace("false", "von-misses") + ROWS, "'von-misses'"),
        (HEADER + INTERVAL.replace("0.7", "0.1") + ROWS, "lower_int 0.4 and upper_int 0.1"),
        (HEADER.replace("sigma_d", "width") + ROWS, "a sigma_ column for each CV"),
    ],
)
def test_headers_that_cannot_be_obeyed_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        openfes.reconstruct(written(tmp_path / "HILLS", text))


def test_adaptive_hills_get_a_warning(tmp_path):
    header = HEADER.replace("sigma_d", "sigma_d_d").replace("false", "true")
    path = written(tmp_path / "HILLS", header + ROWS.replace("0.5 0.1", "0.5 0.2"))
    assert "adapt their widths" in openfes.reconstruct(path).warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "#! FIELDS time rct DeltaF_300 DeltaF_400\n#! SET print_stride 100\n1 0 0 2.5\n2 0 0 2.6\n",
        "#! FIELDS d DeltaF\n#! SET time 10\n#! SET counter 5\n#! SET rct 0\n0.1 0\n0.2 1.5\n",
    ],
)
def test_the_files_of_opes_expanded_are_refused(tmp_path, text):
    with pytest.raises(InputError, match="a file of OPES_EXPANDED"):
        openfes.reconstruct(written(tmp_path / "DELTAFS", text), temperature=300, bias="none")


@given(st.lists(st.integers(1, 5), min_size=1, max_size=4), st.sampled_from(["", "\n", "# a\n"]))
def test_every_header_is_found_with_its_rows(tmp_path_factory, counts, filler):
    text = "".join(
        f"#! FIELDS a b\n#! SET part {n}\n" + f"1 2\n{filler}" * count
        for n, count in enumerate(counts)
    )
    blocks = blocks_in(ColumnFile(written(tmp_path_factory.mktemp("blocks") / "file", text)))
    assert [(int(block.settings["part"]), block.rows) for block in blocks] == [*enumerate(counts)]


@given(st.lists(st.integers(13, 40), min_size=1, max_size=4), st.integers(1, 4))
def test_hills_fall_on_their_own_rows_however_often_the_clock_restarts(lengths, pace):
    times = np.concatenate([np.arange(length, dtype=float) for length in lengths])
    rows = np.flatnonzero((times > 0) & (times % pace == 0))
    assert rows_at(times[rows], times).tolist() == rows.tolist()


def test_a_return_to_a_checkpoint_may_show_in_only_one_file():
    times = np.r_[0:14, 11:30].astype(float)
    assert rows_at(np.array([10.0, 20.0]), times).tolist() == [10, 23]


def metadynamics(walkers, steps, bias, seed=0):
    """Sample 6·cos φ exactly under well-tempered hills, which are added to `bias` in place.

    Returns the rows of HILLS and of COLVAR, each with shape (walkers, rows, columns).
    """
    rng, grid = np.random.default_rng(seed), np.linspace(-np.pi, np.pi, len(bias), endpoint=False)
    hills, samples = [], []
    for step in range(steps):
        weights = np.exp(-(6 * np.cos(grid) + bias) / KT)
        drawn = rng.choice(len(grid), (walkers, 20), p=weights / weights.sum())
        times = np.broadcast_to(20 * step + np.arange(1, 21), drawn.shape)
        samples.append(np.stack([times, grid[drawn], bias[drawn]], axis=-1))
        centres, heights = grid[drawn[:, -1]], 0.25 * np.exp(-bias[drawn[:, -1]] / (4 * KT))
        bias += heights @ hill((grid - centres[:, None] + np.pi) % math.tau - np.pi, 0.4)
        hills.append(
            [[times[0, -1], c, 0.4, h * 5 / 4, 5] for c, h in zip(centres, heights, strict=True)]
        )
    return np.swapaxes(hills, 0, 1), np.concatenate(samples, axis=1)


def saved(path, parts, columns=3):
    """Write rows of HILLS or COLVAR, with a header before each part."""
    is_hills = parts[0].shape[1] == 5
    fields = " ".join(["#! FIELDS", *["time", "d", "m.bias"][:columns]])
    header = (HEADER if is_hills else fields + "\n") + PERIOD
    with path.open("w") as file:
        for part in parts:
            np.savetxt(
                file,
                part if is_hills else part[:, :columns],
                "%.6f",
                header=header.strip(),
                comments="",
            )
    return path


def error_of(paths):
    surface = openfes.reconstruct(paths, temperature=300)
    difference = surface.free_energy - 6 * np.cos(surface.grids[0])
    return rms(difference - difference.mean()), surface.warnings


@pytest.mark.parametrize("columns", [2, 3])
def test_a_run_whose_clock_restarts_reweights_as_if_it_had_gone_on(tmp_path, columns):
    (hills,), (samples,) = metadynamics(1, 400, np.zeros(720))
    whole = [saved(tmp_path / "HILLS", [hills]), saved(tmp_path / "COLVAR", [samples], columns)]
    expected = error_of(whole)
    hills[100:, 0] -= 2000
    samples[2000:, 0] -= 2000
    saved(whole[0], np.split(hills, [100]))
    saved(whole[1], np.split(samples, [2000]), columns)
    assert error_of(whole) == expected
    assert expected == (pytest.approx(0, abs=0.3), ())
    saved(whole[1], [samples[2000:]], columns)
    with pytest.raises(InputError, match=r"starts again 0 times in .*COLVAR, and 1 times"):
        error_of(whole)


@pytest.mark.parametrize("shared_file", [False, True])
def test_walkers_reweight(tmp_path, shared_file):
    hills, samples = metadynamics(2, 200, np.zeros(720))
    hills = [hills.swapaxes(0, 1).reshape(-1, 5)] if shared_file else hills
    paths = [saved(tmp_path / f"HILLS.{n}", [rows]) for n, rows in enumerate(hills)]
    paths += [saved(tmp_path / f"COLVAR.{n}", [rows]) for n, rows in enumerate(samples)]
    assert error_of(paths) == (pytest.approx(0, abs=0.3), ())


def test_the_printed_bias_counts_where_it_is_not_the_sum_of_the_hills(tmp_path):
    bias = np.zeros(720)
    metadynamics(1, 200, bias)  # these hills are lost
    (hills,), (samples,) = metadynamics(1, 400, bias, seed=1)
    paths = [saved(tmp_path / "HILLS", [hills]), saved(tmp_path / "COLVAR", [samples])]
    error, (warning,) = error_of(paths)
    assert error < 0.3
    assert "m.bias in" in warning
    saved(paths[1], [samples], columns=2)
    assert error_of(paths)[0] > 1


@pytest.mark.parametrize(("factors", "message"), [([5, 8], "biasf 5 and 8"), ([1, 1], "no bias")])
def test_hills_that_were_not_the_bias_cannot_reweight(tmp_path, factors, message):
    (hills,), (samples,) = metadynamics(1, 10, np.zeros(720))
    hills[:, 4] = np.repeat(factors, 5)
    with pytest.raises(InputError, match=message):
        error_of([saved(tmp_path / "HILLS", [hills]), saved(tmp_path / "COLVAR", [samples], 2)])
