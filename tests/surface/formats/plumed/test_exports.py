"""What openfes writes for PLUMED, as openfes itself reads it back."""

import numpy as np
import pytest
from helpers import ANGLE, ANGLE2, LENGTH
from hypothesis import example, given
from hypothesis import strategies as st

import openfes
from openfes.analysis.inputs import read_inputs
from openfes.core.errors import InputError
from openfes.core.measurements.data import ForceSeries
from openfes.core.measurements.hills import Hills
from openfes.core.units import KCAL
from openfes.surface.formats.options import TableOptions
from openfes.surface.formats.plumed.colvar import write_colvar
from openfes.surface.formats.plumed.hills_export import write_hills

AWKWARD = (
    "x X time height biasf clock sigma_x min_x unit_x f_1 icf_x error_x der_x work a.bias cv_time"
)
NAMES = st.lists(st.sampled_from(AWKWARD.split()), min_size=1, max_size=3, unique=True)


@pytest.mark.parametrize("axes", [[LENGTH], [ANGLE, LENGTH], [ANGLE, ANGLE2, LENGTH]], ids=len)
@pytest.mark.parametrize(("count", "spread"), [(1, 0.1), (40, 0.1), (600, 1.0)])
def test_cut_off_hills_sum_to_the_bias_as_documented(tmp_path, axes, count, spread):
    rng, spans = np.random.default_rng(0), np.array([axis.span for axis in axes])
    centres = [axis.lower for axis in axes] + spread * spans * rng.random((count, len(axes)))
    hills = Hills(centres, rng.uniform(0.5, 1, count), tuple(spans / 16), 6.0)
    write_hills(tmp_path / "HILLS", axes, hills, np.arange(count), KCAL, "kcal/mol")
    data = read_inputs([tmp_path / "HILLS"], TableOptions())
    assert all(map(openfes.Axis.matches, axes, data.axes))
    grids = [axis.points(24) for axis in axes]
    ours, share = hills.summed(axes, grids), 0.002 if len(axes) < 3 else 0.003
    assert np.abs(data.hills[0].summed(data.axes, grids) - ours).max() < share * ours.max()


def test_earlier_exports_keep_their_unit_and_their_cvs(tmp_path):
    (tmp_path / "HILLS").write_text(
        "#! FIELDS time height sigma_x sigma_height sigma_sigma_x height biasf\n"
        "#! SET multivariate false\n#! SET kerneltype gaussian\n#! SET energy_unit kcal/mol\n"
        "1 0.5 0.25 0.1 0.2 2 -1\n"
    )
    data = read_inputs([tmp_path / "HILLS"], TableOptions())
    assert [axis.name for axis in data.axes] == ["height", "sigma_x"]
    assert data.hills[0].centres.tolist() == [[0.5, 0.25]]
    assert data.hills[0].heights == pytest.approx([2 * KCAL])


@given(NAMES, st.booleans())
@example(names=["x", "icf_x"], with_forces=True)
def test_no_name_of_a_cv_becomes_another_column(tmp_path_factory, names, with_forces):
    folder, rng = tmp_path_factory.mktemp("names"), np.random.default_rng(0)
    axes, times = [openfes.Axis.angle(name) for name in names], np.arange(5.0)
    values, forces = rng.uniform(-3, 3, (2, 5, len(axes)))
    series = ForceSeries.in_memory(values, forces if with_forces else forces[:, :0])
    hills = Hills(values, np.ones(5), (0.3,) * len(axes), None)
    write_hills(folder / "HILLS", axes, hills, times, 1.0, "kJ/mol")
    write_colvar(folder / "COLVAR", axes, [series], times, 1.0, "kJ/mol")
    for file in ("HILLS", "COLVAR"):
        lines = [line.split() for line in (folder / file).read_text().splitlines()]
        fields = lines[0][2:] + [line[2] for line in lines if line[:2] == ["#!", "SET"]]
        assert len(set(fields)) == len(fields)
    both = read_inputs([folder / "HILLS", folder / "COLVAR"], TableOptions(temperature=300))
    assert both.hills[0].centres[:5] == pytest.approx(values)
    assert both.forces[0].read(0, 5)[0] == pytest.approx(values)
    if with_forces or len(axes) < 3:
        options = TableOptions(temperature=300, bias=() if with_forces else ("none",))
        read = read_inputs([folder / "COLVAR"], options).forces[0].read(0, 5)
        assert np.hstack(read) == pytest.approx(np.hstack(series.read(0, 5)))


@given(NAMES, st.sampled_from(["plumed", "external"]), st.sampled_from(["kJ/mol", "kcal/mol"]))
def test_grids_read_back_whatever_the_names(tmp_path_factory, names, format, unit):
    path = tmp_path_factory.mktemp("grid") / "fes.dat"
    axes = [openfes.Axis(name, 0.5, n + 1, unit="nm") for n, name in enumerate(names)]
    energy = np.random.default_rng(0).uniform(0, 50, (4, 5, 6)[: len(axes)])
    saved = openfes.Surface.levelled(axes, energy, energy >= 0, temperature=300)
    saved.save(path, format, unit)
    loaded = openfes.Surface.load(path)
    assert [(axis.upper, axis.unit) for axis in loaded.axes] == [(a.upper, "nm") for a in axes]
    assert loaded.free_energy == pytest.approx(saved.free_energy, abs=1e-5)
    assert loaded.temperature == 300


def test_plumed_has_no_unit_kt(tmp_path):
    surface = openfes.Surface.levelled([ANGLE], np.arange(4.0), np.ones(4, bool), temperature=300)
    with pytest.raises(InputError, match="no unit kT"):
        surface.save(tmp_path / "bias.dat", "external", "kT")
