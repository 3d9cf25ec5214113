"""Plain tables of CV values and forces, as people save them."""

import numpy as np
import pytest
from helpers import MODELS, cli, rms, snapshot
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.core.errors import InputError
from openfes.surface.formats.options import TableOptions
from openfes.surface.formats.recognition import read_files

CLEAN = "time d force_d\n0 1.5 -2.5\n1 0.5 3.0e1\n2 1.0 4.0\n"
NM = TableOptions(units=("kJ/mol", "nm"))


def read(directory, content, options=NM):
    """Save a table and read it. Return the measurements, and the rows of values and forces."""
    path = directory / "table.dat"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    data = read_files([path], options)
    return data, np.hstack(data.forces[0].read(0, data.forces[0].count)).tolist()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace(" ", "\t"),
        CLEAN.replace(" ", ", "),
        CLEAN.replace(" ", ";").replace(".", ","),
        CLEAN.replace("3.0e1", "3.0D+01"),
        "# " + CLEAN,
        "#! FIELDS " + CLEAN,
        CLEAN.replace("2 1.0", "\n# restart\ntime d force_d\n2 1.0"),
        CLEAN.rstrip(),
        CLEAN + "3 1.",
        "1.5 -2.5\n0.5 30\n1 4\n",
        "# gradient_d d\n#\n@ title pull\n2.5 1.5\n-30 0.5\n-4 1\n",
        "# columns: gradient_d (kJ/mol/nm) d [nm]\n2.5 1.5\n-30 0.5\n-4 1\n",
        "gradient_d d\n2.5 1.5\n-30 0.5\n-4 1\n",
    ],
)
def test_ways_to_save_the_same_table(tmp_path, content):
    assert read(tmp_path, content)[1] == [[1.5, -2.5], [0.5, 30], [1, 4]]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN, TableOptions(), "its units must be given"),
        (CLEAN, TableOptions(units=("kJ/mol", "ps")), "'ps' is not a unit"),
        (CLEAN, TableOptions(units=NM.units, ranges={"d": ("0", "8")}), "8 has no unit"),
        ("# the gradient along d\n1.5 2.5\n", NM, "upside down"),
        ("# d dA/dd\n1.5 2.5\n", NM, "do not pair each CV"),
        (CLEAN.replace("0.5", "nan"), NM, "line 3: a number is not finite"),
        (CLEAN.replace("0.5", "****"), NM, "line 3: .* is not a row of numbers"),
        (CLEAN.replace("1 0.5", "0.5"), NM, "line 3: there are 2 numbers"),
        (CLEAN.replace("force_d", "force_x"), NM, "do not pair each CV"),
        (CLEAN.partition("\n")[2], NM, "3 columns and no header"),
        ("", NM, "holds no rows"),
        (CLEAN.replace("1.5", "150"), TableOptions(units=("kJ/mol", "rad")), "If it is in degrees"),
        (CLEAN, TableOptions(units=NM.units, ranges={"x": (0, 1)}), "there is no CV 'x'"),
    ],
)
def test_refusals(tmp_path, content, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, options)


def test_reading_columns_by_position_is_announced(tmp_path, caplog):
    read(tmp_path, "1.5 -2.5\n0.5 30\n")
    assert "read as the CVs and then their forces" in caplog.text


@pytest.mark.parametrize("target", ["other.txt", "table.txt", ".", "fes.png"])
def test_the_command_overwrites_nothing_but_a_surface(tmp_path, target):
    for name in ("table.txt", "other.txt"):
        (tmp_path / name).write_text(CLEAN + "3 0.7 1\n")
    before = snapshot(tmp_path)
    result = cli("reconstruct", "table.txt", "--units", "kJ/mol,nm", "-o", target, cwd=tmp_path)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert snapshot(tmp_path) == before


@given(st.text("0123456789.,; \t\n#-ed", max_size=40))
def test_any_text_is_read_or_refused_clearly(tmp_path_factory, text):
    try:
        _, rows = read(tmp_path_factory.mktemp("table"), text)
    except InputError as error:
        assert "table.dat" in str(error) or "range of cv" in str(error)
    else:
        assert np.isfinite(rows).all()


def test_a_table_in_kcal_angstrom_and_degrees(tmp_path):
    model, rng = MODELS["mixed"], np.random.default_rng(0)
    points = model.wander(5000, rng)
    forces = rng.normal(-model.gradient(points), 1)
    per_unit = np.array([10, 180 / np.pi])
    table = np.hstack([points * per_unit, forces / per_unit / 4.184])
    np.savetxt(tmp_path / "forces.csv", table, delimiter=",", header="d,phi,f_d,f_phi", comments="")
    flags = ["--units", "kcal/mol,angstrom,deg", "--range", "d=5Å,25Å", "--temperature", "300K"]
    result = cli(
        "reconstruct", "forces.csv", *flags, "-o", "fes.dat", "--plot", "fes.png", cwd=tmp_path
    )
    assert result.returncode == 0, result.stderr
    surface = openfes.Surface.load(tmp_path / "fes.dat")
    assert (surface.axes, surface.temperature) == (model.axes, 300)
    assert rms(surface.free_energy - model.on_grid(surface)) < 0.15
