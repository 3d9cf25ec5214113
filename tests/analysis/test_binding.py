"""The standard free energy of binding, on a model with an exact answer."""

from dataclasses import replace

import numpy as np
import pytest
from binding_model import AXIS, LIGAND, SIZES, SPRING, container, exact_binding, simulate_binding
from helpers import KT, cli

import openfes
from openfes.analysis.binding.exits import Exit
from openfes.core.units import KCAL
from openfes.store.manifest import Manifest


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return simulate_binding(tmp_path_factory.mktemp("tube"), *container("cylinder", 0.12), 30_000)


@pytest.fixture(scope="module")
def surface(run):
    return openfes.reconstruct(run)


@pytest.mark.physics
@pytest.mark.parametrize(("kind", "radius"), SIZES)
def test_the_volume_of_each_restraint_is_corrected_for(tmp_path, kind, radius):
    found = openfes.binding(simulate_binding(tmp_path, *container(kind, radius), 200_000))
    assert found.value == pytest.approx(exact_binding(), abs=0.12 * KCAL)
    assert abs(found.value - exact_binding()) < 3 * found.error + 0.02
    assert not found.warnings


@pytest.mark.parametrize(("kind", "radius"), SIZES)
def test_the_free_area_is_the_integral_of_the_restraints_boltzmann_factor(tmp_path, kind, radius):
    simulate_binding(tmp_path, *container(kind, radius), 0)
    heights, rho = np.array([0.3, 0.62, 0.79]), np.linspace(0, 1.5, 30_001)[:, None]
    walls = radius + (kind == "funnel") * np.tan(np.radians(15)) * np.maximum(0, 0.7 - heights)
    factors = np.exp(-SPRING / 2 * np.maximum(0, rho - walls) ** 2 / KT)
    expected = np.trapezoid(2 * np.pi * rho * factors, rho, axis=0)
    if kind == "sphere":
        expected = (
            4 * np.pi * heights**2 * np.exp(-SPRING / 2 * (heights - radius).clip(0) ** 2 / KT)
        )
    found = np.exp(Exit.of(Manifest.load(tmp_path)).log_area(heights))
    assert found == pytest.approx(expected, rel=1e-5)


def test_the_command_and_the_report_give_the_same_number(run, surface):
    found = openfes.binding(run, surface)
    assert found.value == pytest.approx(exact_binding(), abs=3 * found.error)
    assert (found.round_trips > 5, found.warnings) == (True, ())
    assert cli("binding", run).stdout.splitlines()[-1] == str(found)
    checks = {check.name: check.verdict for check in openfes.write_report(run)}
    assert checks["The binding free energy"] == "passed"
    text = (run / "report.html").read_text()
    assert str(found) in text
    assert "a cylinder of radius 0.12 nm" in text
    refused = cli("binding", run, "--bound", "0,0.5")
    assert (refused.returncode, "has no unit" in refused.stderr) == (1, True)


def test_several_runs_give_one_number(run, surface, tmp_path):
    other = simulate_binding(tmp_path, *container("cylinder", 0.12), 30_000, seed=7)
    one, both = openfes.binding(run, surface), openfes.binding([run, other])
    assert both.value == pytest.approx(exact_binding(), abs=3 * both.error)
    assert (both.error < one.error, both.round_trips > one.round_trips) == (True, True)


def test_an_unbound_region_on_the_slope_of_the_well_is_not_flat(run, surface):
    found = openfes.binding(run, surface, bound=[-1, 0.1], unbound=["1.2 angstrom", 0.4])
    assert ["not flat" in warning for warning in found.warnings] == [True]


def test_a_tilted_surface_changes_the_result_as_it_must(run, surface):
    lifted = replace(surface, free_energy=surface.free_energy + 5 * (surface.grids[0] > 0.45))
    ranges = {"bound": [-1, 0.3], "unbound": [0.6, 1]}
    before, after = (openfes.binding(run, one, **ranges).value for one in (surface, lifted))
    assert after - before == pytest.approx(-5, abs=1e-3)


def test_a_short_run_in_a_tight_cylinder_beside_another_restraint_warns(tmp_path):
    tube = openfes.Cylinder("wall", LIGAND, AXIS, 0.02, SPRING)
    cv = openfes.Projection("z", LIGAND, AXIS, [-0.02, 0.6])
    anchor = openfes.PositionRestraint("anchor", 0, 10)
    found = openfes.binding(simulate_binding(tmp_path, tube, cv, 1800, others=[anchor]))
    text = " ".join(found.warnings)
    for words in ("few round trips", "touches the restraint", "lower end", "restraints: anchor"):
        assert words in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cv": "other"}, "Choose from: z"),
        ({"bound": [0, 0.7]}, "must end before the unbound range"),
        ({"unbound": [2, 3]}, "unbound: give a range within that of z"),
        ({"bound": "0.3 nm"}, "give two lengths"),
    ],
)
def test_bad_ranges(run, surface, options, message):
    with pytest.raises(openfes.OpenFESError, match=message):
        openfes.binding(run, surface, **options)


@pytest.mark.parametrize(
    ("restraint", "cv", "message"),
    [
        ("sphere", "cylinder", "needs one cylinder or funnel"),
        ("funnel", "sphere", "not known along the distance"),
    ],
)
def test_a_restraint_whose_volume_is_not_known_along_the_cv(tmp_path, restraint, cv, message):
    simulate_binding(tmp_path, container(restraint, 0.6)[0], container(cv, 0.6)[1], 0)
    with pytest.raises(openfes.OpenFESError, match=message):
        openfes.binding(tmp_path)
