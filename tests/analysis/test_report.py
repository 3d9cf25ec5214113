"""The HTML report of a run, and the barriers between minima that it lists."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from helpers import ANGLE, ANGLE2, CONFIG, LENGTH, ROOT, cli
from html_page import Page

import openfes
from openfes.core.axis import mesh
from openfes.core.errors import OpenFESError
from openfes.surface.barriers import lowest_passes

NAME = "<b>&{{7*7}}"  # of the run directory; the page must show it as plain text


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Return a run of alanine dipeptide with a report, too short to visit the whole grid."""
    config = tmp_path_factory.mktemp("report") / "config.yaml"
    config.write_text(CONFIG)
    openfes.run(
        config, {"dynamics.duration": "30 ps", "output.report": True, "output.directory": NAME}
    )
    return config.parent / NAME


def test_a_run_ends_with_a_whole_page_and_its_warnings_in_the_surface_file(run):
    page = Page((run / "report.html").read_text())
    assert all(link.startswith("data:") for link in page.links)
    assert page.tags.count("img") == 4
    assert not {"script", "b"} & set(page.tags)
    for words in (
        f"{NAME}: the free energy along phi, psi",
        "A → B",
        "Mones",
        "Laio",
        "mean-force",
    ):
        assert words in page.text
    (warning,) = openfes.Surface.load(run).warnings
    assert "No sample came near" in warning
    assert f"before you use the surface.\n{warning}" in page.text
    lowest = openfes.Surface.load(run).minima()[1]
    assert re.search(rf"B[-\d°]+{lowest.free_energy:.2f} ± \d", page.text)


def test_the_page_gives_the_error_bar_of_the_screen_and_names_the_other(run):
    text = Page((run / "report.html").read_text()).text
    on_screen = re.search(r"error bar there is (\S+)", openfes.Surface.load(run).summary())[1]
    assert re.search(rf"Error bar{on_screen} kJ/mol, or \S+ kcal/mol, over the visited", text)
    assert re.search(r"Region of interesterror bar .*, visited or not", text)


def test_the_command_writes_the_same_page_and_spares_other_files(run, tmp_path):
    result = cli("report", run, "-o", tmp_path / "again.html")
    assert "Regions never visited: warning." in result.stdout
    assert (
        Page((tmp_path / "again.html").read_text()).text
        == Page((run / "report.html").read_text()).text
    )
    (tmp_path / "mine.html").write_text("mine")
    with pytest.raises(OpenFESError, match="is no report"):
        openfes.write_report(run, tmp_path / "mine.html")
    with pytest.raises(OpenFESError, match="not a run directory"):
        openfes.write_report(tmp_path)


@pytest.mark.parametrize("name", ["umbrella-format-1", "wtm-eabf-format-1"])
def test_old_and_short_runs_get_a_report_too(tmp_path, name):
    checks = openfes.write_report(ROOT / "tests/data" / name, tmp_path / "report.html")
    assert "skipped" in {check.verdict for check in checks}
    assert "Papers to cite" in (tmp_path / "report.html").read_text()


@pytest.mark.slow
def test_a_browser_shows_the_report(run, tmp_path):
    if not (browser := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    quiet = ["disable-gpu", "disable-quic", "no-first-run", "disable-background-networking"]
    quiet += ["disable-component-update", "disable-sync"]
    if os.geteuid() == 0:
        quiet.append("no-sandbox")
    command = [
        browser,
        "--headless",
        *(f"--{flag}" for flag in quiet),
        f"--user-data-dir={tmp_path}",
    ]
    command += ["--window-size=1000,1000", f"--screenshot={tmp_path}/page.png"]
    subprocess.run([*command, (run / "report.html").as_uri()], check=True, timeout=120)
    import matplotlib.image

    pixels = matplotlib.image.imread(tmp_path / "page.png")[..., :3]
    assert np.mean(np.ptp(pixels, axis=-1) > 0.3) > 0.05  # the coloured maps were drawn


def test_the_lowest_pass_is_found_off_the_grid_and_across_the_seam():
    """Along ψ = 0 there are two passes, 20.1 and 24.1 high; the lower is at the seam."""
    phi, psi = np.moveaxis(mesh([ANGLE.points(21), ANGLE2.points(21)]), -1, 0)
    energy = 11 * np.cos(2 * phi) + 2 * np.cos(phi) - 9 * np.cos(psi)
    surface = openfes.Surface.levelled((ANGLE, ANGLE2), energy, np.ones(energy.shape, bool))
    (found,) = lowest_passes(surface, surface.minima())
    assert np.cos(list(found.position.values())) == pytest.approx([-1, 1], abs=1e-4)
    assert [height.value for height in found.heights] == pytest.approx([20 + 1 / 22] * 2, abs=0.02)


def test_on_a_coarse_grid_no_pass_is_a_minimum():
    surface = openfes.Surface.load(ROOT / "systems/alanine-tripeptide-reference.dat")
    passes = lowest_passes(surface, surface.minima()[:5])
    assert len(passes) == 10
    for point in (np.array(list(found.position.values())) for found in passes):
        curvatures = surface.gradient(point + 1e-4 * np.eye(4)) - surface.gradient(point)
        level = np.abs(surface.gradient(point)).max() < 0.01
        assert not level or np.sum(np.linalg.eigvalsh(curvatures + curvatures.T) < 0) == 1


def test_no_pass_leads_through_an_unvisited_region_or_round_a_bounded_axis():
    (x,) = mesh([LENGTH.points(41)]).T
    energy, visited = np.cos(2 * np.pi * (x - 0.5)), np.ones(41, bool)
    surface = openfes.Surface.levelled([LENGTH], energy, visited)
    assert lowest_passes(surface, surface.minima())[0].heights[0].value == pytest.approx(
        2, abs=1e-3
    )
    visited[20] = False
    assert not lowest_passes(surface, surface.minima())
