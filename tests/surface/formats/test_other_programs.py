"""Files of PLUMED, Colvars and WHAM: public samples with their results, and files written here."""

import gzip

import numpy as np
import pytest
from helpers import DATA, KT, cli, dipeptide_simulation, needs_data, rms, stream
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.analysis.inputs import read_inputs
from openfes.core.axis import mesh
from openfes.core.errors import InputError
from openfes.core.units import KCAL
from openfes.surface.formats.options import TableOptions
from openfes.surface.formats.plumed.hills import PlumedHills

HILLS = """\
#! FIELDS time phi d sigma_phi sigma_d height biasf
#! SET multivariate false
#! SET min_phi -pi
#! SET max_phi pi
0.2 3.05 1.25 0.35 0.15 1.25 6
0.4 -1.5 1.75 0.35 0.15 1.15 6
0.6 -1.25 1.5 0.35 0.15 1.05 6
"""


def written(path, text):
    """Write text or bytes to a file, and return its path."""
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


@needs_data
@pytest.mark.parametrize(
    ("hills", "expected", "options", "tolerance"),
    [
        ("rt44b/HILLS", "rt44b", {"bins": 20}, 2e-6),
        ("hills/HILLS_t1", "rt44", {"bins": 99}, 0.05),
        ("rt-fix-420a/HILLS", "rt-fix-420a", {"bins": 101, "ranges": {"r1": (0, 10)}}, 2e-6),
    ],
)
def test_hills_sum_as_in_plumed(hills, expected, options, tolerance):
    surface = openfes.reconstruct(DATA / "plumed" / hills, **options)
    reference = openfes.Surface.load(DATA / "plumed" / expected / "fes.dat.reference")
    difference = surface.free_energy - reference.free_energy
    assert np.abs(difference - np.median(difference)).max() < tolerance


@needs_data
def test_hills_with_restarts_and_walkers_are_read_whole():
    paths = sorted((DATA / "plumed/parse_only").glob("*/HILLS*"))
    assert len(paths) == 4
    for path in paths:
        data = read_inputs([path], TableOptions())
        assert len(data.hills[0].heights) == len(np.loadtxt(path))
        assert np.ptp(openfes.reconstruct(path).free_energy) > 1


@given(st.integers(0), st.booleans(), st.floats(0.05, 2))
def test_patches_add_up_to_the_plain_formula(seed, tilted, size):
    rng, axes = np.random.default_rng(seed), (openfes.Axis.angle("a"), openfes.Axis("b", 0, 2))
    centres, heights = rng.uniform([-4, -1], [4, 3], (5, 2)), rng.uniform(size=5)
    roots = size * (rng.uniform(0.3, 1, (5, 2, 2)) * [[1, 0], [tilted, 1]])
    grids = [axis.points(count) for axis, count in zip(axes, (17, 9), strict=True)]
    offsets = np.stack(
        [a.difference(mesh(grids)[..., n, None], centres[:, n]) for n, a in enumerate(axes)], -1
    )
    q = np.sum(np.linalg.solve(roots, offsets[..., None]) ** 2, axis=(-1, -2)) / 2
    expected = ((np.exp(-q) - np.exp(-6.25)).clip(0) / (1 - np.exp(-6.25))) @ heights
    found = PlumedHills(centres, heights, (), None, roots=roots, times=heights).summed(axes, grids)
    assert found == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    "variant",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n\r\n"),
        lambda text: text.replace(" ", "\t"),
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("0.35", "3.5D-01"),
        lambda text: text.replace("0.4 -1.5", text[: text.index("0.2")] + "0.4 -1.5"),
        lambda text: text.replace("biasf", "biasf\0"),
        lambda text: text + "0.8 -1.25 1.",
        lambda text: (
            text[: text.index("0.2")]
            + text[text.index("0.2") :].replace(" ", ";").replace(".", ",")
        ),
    ],
)
def test_hills_as_people_save_them(tmp_path, variant):
    clean = openfes.reconstruct(written(tmp_path / "clean", HILLS))
    surface = openfes.reconstruct(written(tmp_path / "other", variant(HILLS)))
    assert np.array_equal(surface.free_energy, clean.free_energy)
    assert [axis.periodic for axis in surface.axes] == [True, False]


def test_the_hills_of_walkers_add_up_in_any_order_and_unit(tmp_path):
    lines = HILLS.splitlines(keepends=True)
    parts = [
        written(tmp_path / f"HILLS.{n}", "".join(lines[:4] + rows))
        for n, rows in enumerate((lines[4:5], lines[5:]))
    ]
    whole = openfes.reconstruct(written(tmp_path / "HILLS", HILLS))
    assert np.array_equal(openfes.reconstruct(parts[::-1]).free_energy, whole.free_energy)
    other = openfes.reconstruct(parts, units="kcal/mol,rad,angstrom")
    assert other.free_energy == pytest.approx(KCAL * whole.free_energy)
    assert other.axes[1].upper == pytest.approx(whole.axes[1].upper / 10)


def test_a_range_across_the_seam_keeps_the_periodic_images(tmp_path):
    path = written(tmp_path / "HILLS", HILLS)
    whole, part = (
        openfes.reconstruct(path, ranges=r) for r in ({}, {"phi": ("90 deg", "330 deg")})
    )
    assert np.ptp(whole.evaluate(mesh(part.grids)) - part.free_energy) < 0.02
    with pytest.raises(InputError, match="so it must be in rad"):
        openfes.reconstruct(path, units="kJ/mol,deg,nm")


def test_hills_that_end_before_the_colvar_file_are_refused(tmp_path):
    colvar = written(tmp_path / "COLVAR", "#! FIELDS time phi d\n0 1 1\n1 1 1\n2 1 1\n")
    with pytest.raises(InputError, match="must last as long"):
        openfes.reconstruct([written(tmp_path / "HILLS", HILLS), colvar], temperature=300)


def test_colvar_files_of_windows_are_not_pooled(tmp_path):
    for centre in (0, 1):
        x = np.random.default_rng(centre).normal(centre, 0.1, 500)
        rows = np.column_stack([np.arange(500), x, KT * (x - centre) ** 2 / 0.02])
        np.savetxt(
            tmp_path / f"COLVAR.{centre}", rows, header="! FIELDS time x r.bias", comments="#"
        )
    with pytest.raises(InputError, match="list them in a WHAM metadata"):
        openfes.reconstruct(sorted(tmp_path.iterdir()), bias="r.bias", temperature=300)


def test_a_spreadsheets_error_is_no_comment(tmp_path):
    path = written(tmp_path / "forces.csv", "sep=,\n,,\nd,force_d\n1,2\n#DIV/0!,3\n")
    with pytest.raises(InputError, match=r"line 5: .* column d holds '#DIV/0!'"):
        openfes.reconstruct(path, units="kJ/mol,nm")


def test_a_cut_gzip_file_is_named(tmp_path):
    path = written(tmp_path / "HILLS.gz", gzip.compress(HILLS.encode())[:-12])
    with pytest.raises(InputError, match=r"HILLS\.gz is cut off or damaged"):
        openfes.reconstruct(path)


@pytest.fixture
def colvar(tmp_path):
    """A COLVAR file with exact samples of the surface 4·cos φ, under a fixed bias of −3·cos φ."""
    rng, fine = np.random.default_rng(0), np.linspace(-np.pi, np.pi, 5000, endpoint=False)
    density = np.exp(-np.cos(fine) / KT)
    phi = rng.choice(fine, 40_000, p=density / density.sum())
    header = "#! FIELDS time phi opes.bias\n#! SET min_phi -pi\n#! SET max_phi pi"
    rows = np.column_stack([np.arange(len(phi)), phi, -3 * np.cos(phi)])
    np.savetxt(tmp_path / "COLVAR", rows, "%.5f", header=header, comments="")
    return tmp_path / "COLVAR"


def test_a_colvar_file_asks_for_what_it_does_not_state(colvar):
    with pytest.raises(InputError, match=r"has opes\.bias, and does not say how to reweight"):
        openfes.reconstruct(colvar)
    with pytest.raises(InputError, match="--temperature 300K"):
        openfes.reconstruct(colvar, bias="opes.bias")
    with pytest.raises(InputError, match=r"Did you mean 'opes\.bias'"):
        openfes.reconstruct(colvar, bias="ops.bias", temperature=300)
    for bias, amplitude in (("opes.bias", 4), ("none", 1)):
        surface = openfes.reconstruct(colvar, bias=bias, temperature=300)
        assert rms(surface.free_energy - amplitude * np.cos(surface.grids[0])) < 0.2


@needs_data
@pytest.mark.parametrize(
    ("inputs", "expected", "tolerance"),
    [
        (
            ["decaala_colvars_repo/da10_12-32_indepSaga0.0.grad"],
            "decaala_colvars_repo/da10_12-32_indepSaga0.0.pmf",
            1e-4,
        ),
        (
            ["plumed_drr_1d/test.abf.grad.reference", "plumed_drr_1d/test.abf.count.reference"],
            "plumed_drr_1d/test.abf.pmf.reference",
            1e-4,
        ),
        (["plumed_drr_1d/test.czar.grad.reference"], "plumed_drr_1d/test.czar.pmf.reference", 1e-4),
        (
            ["plumed_drr_1d/test.zcount.reference", "plumed_drr_1d/test.zgrad.reference"],
            "plumed_drr_1d/test.czar.pmf.reference",
            0.02,
        ),
    ],
)
def test_colvars_gradients_integrate_to_their_pmf(inputs, expected, tolerance):
    paths = [DATA / "colvars" / name for name in inputs]
    surface = openfes.reconstruct(paths, units="kJ/mol,nm", temperature=300)
    places, pmf = np.loadtxt(DATA / "colvars" / expected).T
    assert surface.grids[0] == pytest.approx(places)
    assert np.ptp(surface.free_energy - pmf) < tolerance
    smooth = openfes.reconstruct(paths, units="kJ/mol,nm", temperature=300, estimator="gpr")
    assert rms(smooth.free_energy - pmf) < 0.1


@needs_data
def test_colvars_samples_of_other_layouts():
    folder, options = DATA / "colvars/colvars_2d_regtest", {"units": "kcal/mol,deg"}
    grid = openfes.reconstruct([folder / "test.hist.grad", folder / "test.hist.count"], **options)
    assert grid.free_energy.shape == (31, 31)
    assert 0 < grid.visited.sum() < 20
    with pytest.raises(InputError, match="is a free energy already"):
        openfes.reconstruct(folder / "test.pmf", **options)
    with pytest.raises(InputError, match="subtractAppliedForce"):
        openfes.reconstruct(folder / "test.colvars.traj", **options)
    # The mean of the trajectory's forces in a bin is minus the gradient that Colvars wrote for it.
    data = read_inputs(
        [folder / "test.colvars.traj"], TableOptions(("kcal/mol", "deg"), bias=["fa"])
    )
    forces = data.forces[0].read(0, 99)[1] / KCAL * np.pi / 180
    counts, slopes = (
        np.loadtxt(folder / f"test.hist.{kind}")[-900:, 2:] for kind in ("count", "grad")
    )
    assert forces.sum(axis=0) == pytest.approx(-np.sum(counts * slopes, axis=0), rel=1e-6)
    extended = sorted((DATA / "colvars/colvars_extended_traj").iterdir())
    options = {"units": "kcal/mol,angstrom", "temperature": 300}
    with pytest.raises(InputError, match="extendedFluctuation"):
        openfes.reconstruct(extended, **options)
    assert openfes.reconstruct(extended, widths="0.2 angstrom", **options).axes[0].name == "one"


def test_a_periodic_colvars_grid_in_two_cvs(tmp_path):
    centres = mesh([np.arange(-175.0, 180, 10), np.arange(2.1, 6, 0.2)]).reshape(-1, 2)
    phi, d = np.radians(centres[:, 0]), centres[:, 1]
    slopes = np.column_stack([-np.sin(phi) * d * np.pi / 180, np.cos(phi) + d])
    np.savetxt(
        tmp_path / "run.grad", np.hstack([centres, slopes]), header="2\n-180 10 36 1\n2 0.2 20 0"
    )
    with pytest.raises(InputError, match="units must be given"):
        openfes.reconstruct(tmp_path / "run.grad")
    surface = openfes.reconstruct(tmp_path / "run.grad", units="kcal/mol,deg,angstrom", cvs="phi,d")
    phi, d = np.moveaxis(mesh(surface.grids) * [1, 10], -1, 0)
    assert surface.free_energy.shape == (36, 21)
    assert rms(surface.free_energy / KCAL - np.cos(phi) * d - d**2 / 2) < 0.02


@needs_data
def test_umbrellas_give_grossfields_pmf(tmp_path):
    """Grossfield's program drops the angles beyond ±180°, and openfes wraps them."""
    folder, options = DATA / "umbrella/wham", {"units": "kcal/mol,deg", "temperature": 298}
    degrees, expected = np.loadtxt(folder / "PMF_36")[:, :2].T

    def profile(directory, estimator):
        surface = openfes.reconstruct(
            directory / "metadata.dat", estimator=estimator, bins=72, **options
        )
        values = surface.evaluate(np.radians(degrees)) / KCAL
        return values - values.min()

    (tmp_path / "data").mkdir()
    written(tmp_path / "metadata.dat", (folder / "metadata.dat").read_text())
    for path in (folder / "data").iterdir():
        rows = np.loadtxt(path, comments="#")
        np.savetxt(tmp_path / "data" / path.name, rows[np.abs(rows[:, 1]) < 180])
    without_wrapped_angles = profile(tmp_path, {"name": "wham", "cells": 36})
    assert without_wrapped_angles == pytest.approx(expected, abs=0.005)
    assert without_wrapped_angles[degrees == -125] == pytest.approx(7.58, abs=0.005)
    assert rms(profile(folder, {"name": "wham", "cells": 36}) - expected) < 0.08
    whole, part = (
        openfes.reconstruct(folder / "metadata.dat", ranges=ranges, **options)
        for ranges in ({}, {"cv1": ("100 deg", "260 deg")})
    )
    assert rms(whole.evaluate(part.grids[0]) - part.free_energy) < 1  # kJ/mol, in a range of 30
    for estimator in (None, "mbar", openfes.GPR(forces="windows")):
        assert rms(profile(folder, estimator) - expected) < 0.5


@pytest.mark.parametrize(
    ("metadata", "message"),
    [
        ("a.xvg 0 10\nb.xvg 1 10\n", "line 2: b.xvg does not exist"),
        ("a.xvg 0 10\na.xvg 1 10\n", "line 2: a.xvg is listed twice"),
        ("a.xvg 0 10\na.xvg one 10\n", "line 2: .* is not a file, a centre and a spring"),
        ("a.xvg 0 10 1 300\n", "could be in two CVs"),
    ],
)
def test_bad_metadata(tmp_path, metadata, message):
    written(tmp_path / "a.xvg", '@ title "x"\n0 0.1\n1 0.2\n')
    with pytest.raises(InputError, match=message):
        openfes.reconstruct(
            written(tmp_path / "meta", metadata), units="kJ/mol,nm", temperature=300
        )


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A short run of well-tempered metadynamics on a dihedral and a distance, with its surface."""
    directory = tmp_path_factory.mktemp("exported") / "run"
    cvs = [openfes.Dihedral("phi", [4, 6, 8, 14]), openfes.Distance("d", [1, 18], [0.55, 0.75])]
    with dipeptide_simulation(
        directory, cvs, openfes.Metadynamics(bias_factor=6, delay=0)
    ) as simulation:
        simulation.step(15_000)
    openfes.reconstruct(directory, bins=[24, 20]).save(directory / "fes.dat")
    return directory


@pytest.mark.parametrize("unit", ["kJ/mol", "kcal/mol"])
def test_hills_survive_a_round_trip_at_bias_factor_6(run, tmp_path, unit):
    openfes.export(run, tmp_path / "HILLS", unit=unit)
    options = {"ranges": {"d": (0.55, 0.75)}}
    theirs, ours = (
        openfes.reconstruct(tmp_path / "HILLS", **options),
        openfes.reconstruct(run, estimator="hills"),
    )
    assert np.ptp(ours.free_energy) > 15
    assert rms(theirs.free_energy - ours.free_energy) < 0.003 * np.ptp(ours.free_energy)
    openfes.export(run, tmp_path / "COLVAR", unit=unit)
    both = [tmp_path / "HILLS", tmp_path / "COLVAR"]
    theirs, ours = (
        openfes.reconstruct(both, temperature=300, **options),
        openfes.reconstruct(run, estimator="histogram"),
    )
    assert rms((theirs.free_energy - ours.free_energy)[ours.visited]) < 0.5


def test_an_exported_colvar_file_gives_the_same_surface_without_unit_flags(run, tmp_path):
    openfes.export(run, tmp_path / "COLVAR", unit="kcal/mol")
    assert np.loadtxt(tmp_path / "COLVAR")[:, 3:] * KCAL == pytest.approx(stream(run)[:, 3:])
    surface = openfes.reconstruct(tmp_path / "COLVAR", ranges={"d": (0.55, 0.75)}, bins=[24, 20])
    assert openfes.compare(surface, run).rms < 0.01


@pytest.mark.parametrize(("unit", "scale"), [("kJ/mol", 1), ("kcal/mol", KCAL), ("kT", KT)])
def test_surfaces_in_every_format_and_unit(run, tmp_path, unit, scale):
    surface = openfes.Surface.load(run)
    for name in ("fes.dat", "fes.pmf", "fes.csv", "fes.npz"):
        openfes.export(run, tmp_path / name, unit=unit)
    expected = pytest.approx(surface.free_energy.ravel() / scale, abs=1e-5)
    assert openfes.Surface.load(tmp_path / "fes.dat").free_energy.ravel() / scale == expected
    assert np.loadtxt(tmp_path / "fes.csv", delimiter=",", skiprows=1)[:, 2] == expected
    assert np.load(tmp_path / "fes.npz")["free_energy"].ravel() == expected
    pmf = np.loadtxt(tmp_path / "fes.pmf")
    assert pmf[:, 2] == expected
    assert pmf[0, :2] == pytest.approx([-180, 5.5 if unit == "kcal/mol" else 0.55])


def test_the_commands(run, tmp_path):
    assert cli("export", run, "-o", "HILLS", cwd=tmp_path).returncode == 0
    assert "exists already" in cli("export", run, "-o", "HILLS", cwd=tmp_path).stderr
    assert (
        "Reconstructing by hills" in cli("reconstruct", "HILLS", "-o", "f.dat", cwd=tmp_path).stdout
    )
    assert (
        "kT needs a temperature"
        in cli("export", "f.dat", "-o", "f.csv", "--unit", "kT", cwd=tmp_path).stderr
    )
