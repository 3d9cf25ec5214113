"""PLUMED itself writes the files that openfes reads, and reads the files that openfes writes.

The tests of OPES need PLUMED's module `opes`, which conda-forge's build lacks. For such a build,
OPENFES_TEST_OPES_LIBRARY may name a library that `plumed mklib` has made of that module.
"""

import functools
import os
import shutil
import subprocess

import numpy as np
import pytest
from helpers import ANGLE, KT, LENGTH, rms

import openfes
from openfes.core.axis import mesh
from openfes.core.errors import InputError
from openfes.core.measurements.hills import Hills
from openfes.core.units import KCAL
from openfes.surface.formats.plumed.hills_export import write_hills

pytestmark = pytest.mark.skipif(not shutil.which("plumed"), reason="plumed is not on the PATH")

NOISE = 1.2  # kJ/mol; about three error bars of these short runs
UNITS = [("kJ/mol", 1.0), ("kcal/mol", KCAL)]
WELLS = """\
p: DISTANCE ATOMS=1,2 COMPONENTS
x: COMBINE ARG=p.x PERIODIC=NO
y: COMBINE ARG=p.y PERIODIC=NO
energy: CUSTOM ARG=x,y PERIODIC=NO FUNC=8*(x^2-1)^2+2*x+10*y^2
BIASVALUE ARG=energy
"""
METAD = "m: METAD ARG=x SIGMA=0.15 HEIGHT=0.3 PACE=50 BIASFACTOR=5 TEMP=300"
PRINT = "\nPRINT ARG=x,m.bias STRIDE=5 FILE=COLVAR"


def plumed(folder, *arguments, text=None):
    command = ["plumed", "--no-mpi", *arguments]
    done = subprocess.run(
        command, cwd=folder, input=text, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]


def sample(folder, actions, steps=15_000, seed=1, first=""):
    """Run Langevin dynamics in a tilted double well along x, and a harmonic well along y."""
    (folder / "plumed.dat").write_text(f"{first}\n{WELLS}{actions}\n")
    settings = (
        f"temperature {KT}\ntstep 0.02\nfriction 1\ndimension 2\nipos -1.0,0.0\nperiodic false\n"
    )
    plumed(folder, "pesmd", text=f"{settings}nstep {steps}\nidum {seed}\nplumed plumed.dat\n")


def error_of(surface):
    """Return the RMS error of a surface along x, in kJ/mol."""
    x = np.linspace(-1.3, 1.3, 40)
    difference = surface.evaluate(x[:, None]) - 8 * (x**2 - 1) ** 2 - 2 * x
    return rms(difference - difference.mean())


def bias_at(folder, axes, points, action, first=""):
    """Return the bias that a PLUMED action, such as `m: METAD ...`, has at some points."""
    names = [axis.name for axis in axes]
    header = [f"#! FIELDS time {' '.join(names)}"]
    for axis in axes:
        if axis.periodic:
            header += [f"#! SET min_{axis.name} -pi", f"#! SET max_{axis.name} pi"]
    rows = np.column_stack([np.arange(len(points)), points])
    np.savetxt(folder / "POINTS", rows, header="\n".join(header), comments="")
    lines = [f"{name}: READ FILE=POINTS VALUES={name} IGNORE_FORCES IGNORE_TIME" for name in names]
    lines += [action, f"PRINT ARG={action.partition(':')[0]}.bias FILE=BIAS FMT=%.10f RESTART=NO"]
    (folder / "plumed.dat").write_text("\n".join([first, *lines, ""]))
    plumed(folder, "driver", "--noatoms")
    return np.loadtxt(folder / "BIAS")[:, 1]


def test_a_restarted_run_reweights_and_its_hills_sum_as_in_plumed(tmp_path):
    sample(tmp_path, METAD + PRINT)
    sample(tmp_path, METAD + PRINT, seed=2, first="RESTART")
    surface = openfes.reconstruct([tmp_path / "HILLS", tmp_path / "COLVAR"], temperature=300)
    assert (error_of(surface), surface.warnings) == (pytest.approx(0, abs=NOISE), ())
    plumed(tmp_path, "sum_hills", "--hills", "HILLS", "--min", "-2", "--max", "2", "--bin", "49")
    ours = openfes.reconstruct(tmp_path / "HILLS", ranges={"x": (-2, 2)}, bins=50)
    assert np.ptp(ours.free_energy - openfes.Surface.load(tmp_path / "fes.dat").free_energy) < 1e-6


def test_walkers_reweight_although_one_ran_after_the_other(tmp_path):
    for n in range(2):
        walker = f" WALKERS_N=2 WALKERS_ID={n} WALKERS_DIR=. WALKERS_RSTRIDE=100"
        sample(tmp_path, f"{METAD}{walker}{PRINT}.{n}", seed=n + 1)
    surface = openfes.reconstruct(sorted(tmp_path.glob("[HC]*.[01]")), temperature=300)
    assert error_of(surface) < NOISE
    assert "side by side" in surface.warnings[0]


@pytest.mark.physics
def test_parallel_bias_hills_are_reweighted_by_the_printed_bias(tmp_path):
    action = METAD.replace("METAD ARG=x SIGMA=0.15", "PBMETAD ARG=x,y SIGMA=0.15,0.15")
    action += " GRID_MIN=-4,-4 GRID_MAX=4,4 FILE=HILLS.x,HILLS.y"
    sample(tmp_path, action + PRINT, steps=150_000)
    surface = openfes.reconstruct([tmp_path / "HILLS.x", tmp_path / "COLVAR"], temperature=300)
    assert error_of(surface) < 0.6  # it is 0.9 if the hills along x are taken for the bias
    with pytest.raises(InputError, match="PBMETAD"):
        openfes.reconstruct([tmp_path / "HILLS.x", tmp_path / "HILLS.y"])


def reweighted_without_printed_bias(folder, action):
    actions = f"{action} HEIGHT=0.3 PACE=50 TEMP=300\nPRINT ARG=x STRIDE=5 FILE=COLVAR"
    sample(folder, actions, steps=10_000)
    return openfes.reconstruct([folder / "HILLS.x", folder / "COLVAR"], temperature=300)


@pytest.mark.parametrize("tempering", ["BIASFACTOR=5", ""])
@pytest.mark.parametrize("widths", ["SIGMA=0.15", "SIGMA=50 ADAPTIVE=DIFF SIGMA_MIN=0.1"])
def test_the_heights_of_metad_bring_no_warning(tmp_path, widths, tempering):
    action = f"METAD ARG=x {widths} {tempering} FILE=HILLS.x"
    assert reweighted_without_printed_bias(tmp_path, action).warnings == ()


def test_parallel_bias_hills_are_known_without_the_printed_bias(tmp_path):
    action = "PBMETAD ARG=x,y SIGMA=0.15,0.15 FILE=HILLS.x,HILLS.y"
    (warning,) = reweighted_without_printed_bias(tmp_path, f"{action} BIASFACTOR=5").warnings
    assert "as with PBMETAD" in warning
    with pytest.raises(InputError, match="PBMETAD applies one that is not the sum"):
        reweighted_without_printed_bias(tmp_path, action)


def test_an_interval_is_obeyed_and_grids_of_other_things_are_refused(tmp_path):
    grid = "GRID_MIN=-3 GRID_MAX=3 GRID_BIN=600"
    actions = f"""{METAD} INTERVAL=-1.1,0.5 {grid} GRID_WFILE=BIAS GRID_WSTRIDE=5000
h: HISTOGRAM ARG=x {grid} BANDWIDTH=0.1 STRIDE=50
f: CONVERT_TO_FES GRID=h TEMP=300
DUMPGRID GRID=h STRIDE=5000 FILE=HISTOGRAM
DUMPGRID GRID=f STRIDE=5000 FILE=FES"""
    sample(tmp_path, actions, steps=5001)
    ours = openfes.reconstruct(tmp_path / "HILLS", ranges={"x": (-3, 3)}, bins=601)
    assert np.ptp(0.8 * ours.free_energy + np.loadtxt(tmp_path / "BIAS")[:, 1]) < 0.01
    for name, message in [("BIAS", "holds the bias m.bias"), ("HISTOGRAM", "be a histogram")]:
        with pytest.raises(InputError, match=message):
            openfes.Surface.load(tmp_path / name)
    with pytest.raises(InputError, match=r"holds the bias m\.bias"):
        openfes.reconstruct(tmp_path / "BIAS", units=["kJ/mol", "nm"])
    assert openfes.Surface.load(tmp_path / "FES").visited.any()


@functools.cache
def opes_preamble():
    """Return the line that makes OPES known to PLUMED, or None if nothing does."""
    if library := os.environ.get("OPENFES_TEST_OPES_LIBRARY"):
        return f"LOAD FILE={library}"
    asked = subprocess.run(["plumed", "--no-mpi", "config", "-q", "module", "opes"], timeout=60)
    return None if asked.returncode else ""


@pytest.mark.parametrize("action", ["OPES_METAD", "OPES_METAD_EXPLORE"])
def test_opes_state_and_kernels_give_the_bias_that_plumed_has(tmp_path, action):
    if (first := opes_preamble()) is None:
        pytest.skip("this plumed was built without its module opes")
    opes = f"o: {action} ARG=x,y BARRIER=20 BIASFACTOR=5 TEMP=300 SIGMA=0.2,0.3"
    state = "STATE_WFILE=STATE STATE_WSTRIDE=20000"
    sample(tmp_path, f"{opes} PACE=50 {state}", steps=20_001, first=first)
    surface = openfes.reconstruct(tmp_path / "STATE", temperature=300, bins=20)
    from_kernels = openfes.reconstruct(tmp_path / "KERNELS", temperature=300, bins=20)
    assert from_kernels.free_energy == pytest.approx(surface.free_energy, abs=1e-4)
    assert error_of(surface.marginalise("x")) < 2
    restart = f"{opes} PACE=100000 RESTART=YES STATE_RFILE=STATE"
    bias = bias_at(tmp_path, surface.axes, mesh(surface.grids).reshape(-1, 2), restart, first)
    assert np.ptp(0.8 * surface.free_energy.ravel() + bias) < 1e-3


@pytest.mark.parametrize(("unit", "size"), UNITS)
def test_external_cancels_an_exported_surface(tmp_path, unit, size):
    axes = [ANGLE, LENGTH]
    phi, d = np.meshgrid(ANGLE.points(48), LENGTH.points(40), indexing="ij")
    energy = 10 * np.cos(phi - d) + 20 * (d - 1.4) ** 2
    surface = openfes.Surface.levelled(axes, energy, np.ones(energy.shape, bool))
    surface.save(tmp_path / "bias.dat", "external", unit)
    *first, action = (
        line[1:].strip()
        for line in (tmp_path / "bias.dat").read_text().splitlines()
        if line.startswith("#  ")
    )
    points = np.random.default_rng(0).uniform([-np.pi, 0.5], [np.pi, 2.5], (500, 2))
    bias = size * bias_at(tmp_path, axes, points, action, "".join(first))
    assert np.ptp(bias + surface.evaluate(points)) < 0.01


@pytest.mark.parametrize(("unit", "size"), UNITS)
def test_plumed_restarts_from_exported_hills_and_sums_them(tmp_path, unit, size):
    axes, rng = [ANGLE, LENGTH], np.random.default_rng(0)
    centres = rng.uniform([-np.pi, 0.48], [np.pi, 2.52], (400, 2))
    hills = Hills(centres, rng.uniform(0.5, 1, 400), (0.35, 0.12), 6.0)
    write_hills(tmp_path / "HILLS", axes, hills, np.arange(400), size, unit)
    grids = [axis.points(20) for axis in axes]
    ours = hills.summed(axes, grids)
    bounds = ["--min", "-pi,0.5", "--max", "pi,2.5", "--bin", "20,19"]
    plumed(tmp_path, "sum_hills", "--hills", "HILLS", *bounds)
    summed = -5 / 6 * size * openfes.Surface.load(tmp_path / "fes.dat").free_energy
    assert np.abs(summed - ours).max() < 0.002 * ours.max()
    action = "m: METAD ARG=phi,d SIGMA=0.35,0.12 HEIGHT=1 PACE=100000 BIASFACTOR=6 TEMP=300"
    first = f"RESTART\nUNITS ENERGY={unit.lower()}"
    bias = size * bias_at(tmp_path, axes, mesh(grids).reshape(-1, 2), action, first)
    assert np.abs(bias - ours.ravel()).max() < 0.002 * ours.max()
