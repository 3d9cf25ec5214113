"""Restraints and monitored CVs, in a config and in Python."""

import numpy as np
import pytest
from cv_frames import GUEST, HOST, PLATFORMS, boxed_frames, boxed_molecules, in_context
from helpers import KT, ROOT, cli, dynamics, particle_in, rms, stream
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.app.running.loading import load_job
from openfes.core.measurements.restraints import Well
from openfes.molecules.frames import nearest_image
from openfes.molecules.restraints.base import resolve_restraints

AXIS = [HOST[:4], HOST[4:]]
SPRING = {"spring": "1000 kJ/mol/nm^2"}
RESTRAINTS = {
    "near": {"distance": [1, 18], "upper": "0.6 nm"} | SPRING,
    "turn": {"cv": "psi", "at": "170 deg", "spring": "5 kcal/mol/rad^2"},
    "size": {"cv": "rg", "lower": "2 angstrom", "upper": "2.4 angstrom"} | SPRING,
    "sum": {
        "function": "a+b",
        "of": {"a": {"distance": [1, 8]}, "b": {"rmsd": "backbone"}},
        "upper": "1 nm",
    }
    | SPRING,
    "pack": {"cvpack": "Distance", "arguments": {"atom1": 5, "atom2": 17}, "lower": "2 angstrom"}
    | SPRING,
    "hold": {"positions": "name CA"} | SPRING,
    "ball": {"sphere": "resname NME", "centre": 8, "radius": "0.5 nm"} | SPRING,
    "tube": {"cylinder": 10, "axis": [1, 18], "radius": "0.5 nm"} | SPRING,
    "cone": {
        "funnel": 10,
        "axis": [1, 18],
        "radius": "2 angstrom",
        "length": "1 nm",
        "angle": "30 deg",
    }
    | SPRING,
}
MONITOR = {"rg": {"gyration": "not element H"}, "ends": {"distance": [1, 18]}}


def energies_of(restraint, platform="Reference"):
    (resolved,) = resolve_restraints([restraint], boxed_molecules())
    return in_context(resolved.make_force(), boxed_frames(), platform)[0]


@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_energy_of_a_funnel_across_the_edge_of_a_triclinic_box(platform):
    frames, masses = boxed_frames(), boxed_molecules().masses
    origin, ahead, ligand = (np.average(frames.of(g), 1, masses[g]) for g in (*AXIS, GUEST))
    offset, axis = nearest_image(ligand - origin, frames.boxes), ahead - origin
    height = np.sum(offset * axis, axis=1) / np.linalg.norm(axis, axis=1)
    rho = np.sqrt(np.sum(offset**2, axis=1) - height**2)
    radius = max(0.01, rho[0] - 0.1 * max(0, 0.5 - height[0]) - 0.02)
    expected = 400 * np.maximum(0, rho - radius - 0.1 * np.maximum(0, 0.5 - height)) ** 2
    funnel = openfes.Funnel("f", GUEST, AXIS, radius, 0.5, np.arctan(0.1), spring=800)
    assert expected.max() > 0.1
    assert energies_of(funnel, platform) == pytest.approx(expected, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("places", [{"at": 3.0}, {"lower": 2.5, "upper": 3.5}])
def test_a_restraint_on_a_dihedral_goes_the_short_way_round(places):
    cv = openfes.Dihedral("t", [0, 1, 2, 3])
    angles = cv.resolve(boxed_molecules()).values(boxed_frames())
    depths = np.abs(np.angle(np.exp(1j * (angles - 3)))) - 0.5 * ("upper" in places)
    assert angles.min() < -0.2
    assert energies_of(openfes.Restraint("r", cv, 8, **places)) == pytest.approx(
        4 * depths.clip(0) ** 2
    )


@given(st.floats(-9, 9), st.floats(0, 3), st.floats(-20, 20))
def test_the_excess_of_a_periodic_well_is_the_way_to_its_nearest_image(lower, width, value):
    images = value + 2 * np.pi * np.arange(-6, 7)
    expected = Well(1, lower, lower + width).excess(images).min()
    assert Well(1, lower, lower + width, 2 * np.pi).excess(value) == pytest.approx(
        expected, abs=1e-9
    )


def test_the_forces_include_a_restraint_and_a_monitored_cv_is_reweighted(tmp_path):
    """In the energy 20(y − x)² + 10x² + 15y², both x and y have normal distributions."""
    x, y = openfes.Position("x", 0, "x", [-1, 1]), openfes.Position("y", 0, "y")
    with openfes.create_simulation(
        *particle_in("20*(y-x)^2 + 10*x^2 + 20*z^2", mass=1),
        [[0, 0, 0]],
        [x],
        directory=tmp_path,
        dynamics=dynamics(timestep=0.01, sample_interval=0.05, friction=4),
        restraints=[openfes.Restraint("pull", y, spring=30, at=0)],
        monitor=[y],
    ) as simulation:
        simulation.step(400_000)
    surface = openfes.reconstruct(tmp_path)
    assert rms(surface.free_energy - (30 - 400 / 35) * surface.grids[0] ** 2) < 0.2
    along_y = openfes.reconstruct(tmp_path, cvs=["y"], ranges={"y": [-0.5, 0.5]}, bins=41)
    offsets = along_y.free_energy - (35 - 400 / 30) * along_y.grids[0] ** 2
    assert rms(offsets) < 0.2 * KT
    assert 0.5 < rms(offsets) / np.sqrt(np.mean(along_y.error**2)) < 2


def test_a_config_with_every_kind_runs_resumes_and_reports(config):
    settings = {"restraints": RESTRAINTS, "monitor": MONITOR, "dynamics.equilibration": "0.5 ps"}
    text = openfes.check(config, settings)
    assert "near: an upper wall at 0.6 nm on the distance, with κ = 1000 kJ/mol/nm^2" in text
    assert "ends: distance of 1 ACE1:CH3 | 18 NME3:C" in text
    run = config.parent / "run"
    openfes.run(config, settings | {"dynamics.duration": "1.3 ps"})
    openfes.run(run / "resolved.yaml", {"dynamics.duration": "6 ps", "output.report": True})
    openfes.run(config, settings | {"dynamics.duration": "6 ps", "output.directory": "whole"})
    rows = stream(run, "monitored")
    assert np.array_equal(rows, stream(config.parent / "whole", "monitored"))
    assert np.array_equal(rows[:, 2], rows[:, 3])  # the monitored distance, and that of the wall
    share = 100 * np.mean(rows[:, 2] > 0.6)
    assert share > 0
    assert f"κ = 1000 kJ/mol/nm^2</td><td>{share:.1f} %" in (run / "report.html").read_text()

    result = cli("reconstruct", run, "--cvs", "ends,phi", "--bins", 6, "-o", run / "ends.dat")
    assert "effective frames" in result.stdout + result.stderr
    assert [axis.name for axis in openfes.Surface.load(run / "ends.dat").axes] == ["ends", "phi"]
    with pytest.raises(openfes.OpenFESError, match=r"no CV 'end'\. Did you mean 'ends'"):
        openfes.reconstruct(run, cvs=["end"])
    with pytest.raises(openfes.OpenFESError, match=r"restraints\.near\.upper: this is 0\.7 nm"):
        load_job(config, settings | {"restraints.near.upper": "0.7 nm"})
    with pytest.raises(openfes.OpenFESError, match="monitor: this is"):
        load_job(config, settings | {"monitor": dict(reversed(MONITOR.items()))})


NEAR = RESTRAINTS["near"]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (NEAR | {"upper": 0.6}, "0.6 has no unit"),
        (NEAR | {"spring": 1000}, r"\.spring: 1000 has no unit"),
        (NEAR | {"spring": "10 kJ/mol/rad^2"}, "Write a spring constant"),
        (NEAR | {"spring": "1e9 kJ/mol/nm^2"}, "times too stiff for a step of 2 fs"),
        (NEAR | {"spring": None}, "spring"),
        (NEAR | {"at": "1 nm"}, "either 'at' for a spring"),
        (NEAR | {"upper": None}, "either 'at' for a spring"),
        (NEAR | {"lower": "1 nm"}, "not below the upper wall"),
        (NEAR | {"upper": "-1 nm"}, "can never take a value"),
        ({"angle": [1, 8, 18], "at": "200 deg", "spring": "9 kJ/mol/rad^2"}, "can never take"),
        (NEAR | {"uper": "1 nm"}, "Did you mean 'upper'"),
        (NEAR | {"radius": "1 nm"}, "say what is restrained"),
        (NEAR | {"distance": [1, "name XX"]}, "selects no atom"),
        (SPRING, "say what is restrained"),
        (RESTRAINTS["turn"] | {"cv": "psy"}, "there is no CV 'psy'"),
        (RESTRAINTS["turn"] | {"at": None, "upper": "0 deg"}, "one wall cannot confine it"),
        (RESTRAINTS["ball"] | {"centre": None}, "needs the key 'centre'"),
        (RESTRAINTS["ball"] | {"upper": "1 nm"}, "'upper' does not go with 'sphere'"),
        (RESTRAINTS["tube"] | {"axis": [1, 1]}, "no direction"),
        (RESTRAINTS["cone"] | {"angle": 0.5}, "0.5 has no unit"),
        (RESTRAINTS["cone"] | {"angle": "1 deg", "radius": "0.01 nm"}, "outside the funnel"),
        (RESTRAINTS["hold"] | {"positions": "water"}, "selects no atom"),
    ],
)
def test_bad_restraints(config, entry, message):
    with pytest.raises(openfes.OpenFESError, match=rf"restraints\.r\b.*{message}"):
        load_job(config, {"restraints": {"r": entry}})


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"gyration": "name CA"}, "needs several atoms"),
        ({"gyration": "backbone"}, "needs a range"),
        (
            {"rmsd": "backbone", "reference": str(ROOT / "systems/sodium-water.pdb")},
            "does not match",
        ),
        ({"rmsd": [1, 4, 6], "reference": [[0, 0, 0], [1.5, 0, 0], [2, 1, 0]]}, "1.5 nm apart"),
        ({"rmsd": [1, 4, 6], "reference": [[0, 0, 0]]}, "for the 3 selected atoms"),
        ({"coordination": ["name O", "water"], "r0": "3 angstrom"}, "selects no atom"),
        ({"coordination": ["name O", "all"], "r0": "3 angstrom"}, "is in both groups"),
        ({"coordination": [5, 17], "r0": "3 angstrom", "cutoff": "0.1 nm"}, "a few times r0"),
        ({"coordination": [5, 17], "r0": "3 angstrom", "power": [12, 8]}, "two rising ones"),
        ({"coordination": [5, 17], "r0": "3 angstrom", "range": [2, 3]}, "above the 1 pairs"),
        ({"gyration": "backbone", "range": ["-1 nm", "1 nm"]}, "cannot be negative"),
        ({"rmsd": "backbone", "reference": "none.pdb"}, "does not exist"),
        ({"distance": [1, 18], "component": "w"}, "'x', 'y' or 'z'"),
    ],
)
def test_bad_cvs(config, entry, message):
    with pytest.raises(openfes.OpenFESError, match=rf"cvs\.s\b.*{message}"):
        load_job(config, {"cvs": {"s": entry}})


def test_a_monitored_cv_needs_a_name_of_its_own(config):
    with pytest.raises(openfes.OpenFESError, match="a name that no other CV has"):
        load_job(config, {"monitor": {"phi": MONITOR["ends"]}})


def test_a_restraint_that_starts_far_from_its_place_warns(config):
    far = {"distance": [1, 18], "at": "7 nm"} | SPRING
    (warning,) = load_job(config, {"restraints": {"far": far}}).spec.warnings
    assert warning.startswith("The restraint far starts with")


def test_a_wall_at_zero_gives_a_function_its_unit(config):
    gap = {"function": "d - 1", "of": {"d": {"distance": [1, 18]}}, "upper": "0 nm"} | SPRING
    assert "an upper wall at 0 nm" in openfes.check(config, {"restraints": {"gap": gap}})
