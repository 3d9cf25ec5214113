"""The STATE and KERNELS files of OPES, which hold a probability and not a bias."""

import math
from pathlib import Path

import numpy as np
import pytest
from helpers import KT
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.core.errors import InputError
from openfes.surface.formats.plumed.opes import compressed

KERNELS = np.array([[-1.5, 0.3, 60.0], [3.0, 0.4, 9.0], [0.8, 0.25, 0.5]])  # centre, width, height


def density(points, kernels=KERNELS):
    """Sum kernels along an angle, each lowered to reach 0 at five widths."""
    centres, widths, heights = kernels.T
    offsets = (points[:, None] - centres + math.pi) % math.tau - math.pi
    return (np.exp(-0.5 * (offsets / widths) ** 2) - math.exp(-12.5)).clip(min=0) @ heights


def text_of(action, kernels=KERNELS, floor=1e-6):
    """Return the text of a STATE or KERNELS file."""
    state = action.endswith("state")
    settings = {
        "action": action,
        "biasfactor": 8,
        "epsilon": floor,
        "kernel_cutoff": 5,
        "compression_threshold": 1,
    }
    if state:
        zed = density(kernels[:, 0], kernels).mean() / (40 if "EXPLORE" in action else 70)
        settings |= {"zed": zed, "sum_weights": 70, "sum_weights2": 900, "counter": 40}
    lines = ["#! FIELDS time phi sigma_phi height" + ("" if state else " logweight")]
    lines += [f"#! SET {key} {value}" for key, value in settings.items()]
    lines += ["#! SET min_phi -pi", "#! SET max_phi pi"]
    lines += [f"9 {c} {w} {h}" + ("" if state else " 0.5") for c, w, h in kernels]
    return "\n".join([*lines, ""])


def surface_of(tmp_path, text, **options):
    (tmp_path / "OPES").write_text(text)
    return openfes.reconstruct(tmp_path / "OPES", **{"temperature": 300} | options)


@pytest.mark.parametrize("content", ["state", "kernels"])
@pytest.mark.parametrize(
    ("action", "factor", "floor"), [("OPES_METAD", 1, 1e-6), ("OPES_METAD_EXPLORE", 8, 0.3)]
)
def test_the_surface_is_the_logarithm_of_the_kernels(tmp_path, action, factor, floor, content):
    surface = surface_of(tmp_path, text_of(f"{action}_{content}", floor=floor))
    ratio = density(surface.grids[0]) / density(KERNELS[:, 0]).mean()
    expected = -factor * KT * np.log(ratio + floor)
    assert surface.free_energy == pytest.approx(expected - expected.min(), abs=1e-8)
    assert ["BARRIER" in warning for warning in surface.warnings] == [True] * (factor > 1)


def test_only_the_last_of_several_states_counts(tmp_path):
    earlier, last = text_of("OPES_METAD_state", KERNELS[1:]), text_of("OPES_METAD_state")
    expected = surface_of(tmp_path, last).free_energy
    assert surface_of(tmp_path, earlier + last).free_energy == pytest.approx(expected)


def test_a_state_that_lacks_kernels_gets_a_warning(tmp_path):
    lines = text_of("OPES_METAD_state").splitlines(keepends=True)
    assert "may be missing" in surface_of(tmp_path, "".join(lines[:-1])).warnings[0]


def test_a_range_across_the_end_of_the_period(tmp_path):
    surface = surface_of(tmp_path, text_of("OPES_METAD_state"), ranges={"phi": (2.0, 5.0)})
    expected = -KT * np.log(density(surface.grids[0]) / density(KERNELS[:, 0]).mean() + 1e-6)
    assert surface.free_energy == pytest.approx(expected - expected.min(), abs=1e-6)


@pytest.mark.parametrize(
    ("old", "new", "options", "message"),
    [
        ("", "", {"temperature": None}, "OPES_METAD_kernels.*--temperature"),
        ("", "", {"estimator": "hills-average"}, "does not apply"),
        ("OPES_METAD_kernels", "OPES_WT_kernels", {}, "a file of OPES_WT_kernels"),
        ("#! SET action OPES_METAD_kernels\n", "", {}, "no line '#! SET action'"),
        ("epsilon 1e-06", "epsilon nan", {}, "epsilon is nan"),
        ("0.25 0.5", "0 0.5", {}, "a width or a height of 0"),
    ],
)
def test_refusals_name_their_cause(tmp_path, old, new, options, message):
    with pytest.raises(InputError, match=message):
        surface_of(tmp_path, text_of("OPES_METAD_kernels").replace(old, new), **options)


@given(st.integers(0), st.floats(0, 3))
def test_compression_keeps_the_total_height_the_mean_and_the_variance(seed, threshold):
    rng = np.random.default_rng(seed)
    before = rng.normal(size=(30, 2)), rng.uniform(0.1, 1, (30, 2)), rng.uniform(0.1, 5, 30)
    after = compressed(*before, np.zeros(2), threshold)
    first, second = ([h.sum(), *h @ c, *h @ (c**2 + w**2)] for c, w, h in (before, after))
    assert second == pytest.approx(first)


@pytest.mark.parametrize("content", ["STATE", "KERNELS"])
@pytest.mark.parametrize("action", ["OPES_METAD", "OPES_METAD_EXPLORE"])
def test_files_that_plumed_wrote_give_the_bias_that_it_printed(action, content):
    folder, ranges = Path(__file__).parent / "opes", {"x": (-1.5, 1.5), "y": (-0.6, 0.6)}
    path = folder / f"{action}.{content}"
    surface = openfes.reconstruct(path, temperature=300, ranges=ranges, bins=5)
    bias = np.loadtxt(folder / f"{action}.BIAS")[:, 2]
    assert np.ptp(bias) > 5
    assert np.ptp((1 - 1 / 5) * surface.free_energy.ravel() + bias) < 1e-4
