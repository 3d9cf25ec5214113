"""The method `auto` starts from a prior that the user gives, and the run keeps that prior."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import KT, covered, dipeptide_simulation, dynamics, particle_in, rms, stream

import openfes
from openfes.analysis.runs.reader import StoredRun
from openfes.core.axis import mesh
from openfes.core.errors import OpenFESError
from openfes.surface.prior_file import along, store_prior, stored_prior

# The coupling to y makes the ICF noisy, and takes x² off the free energy.
WELLS = "30*((x/0.3)^2-1)^2+100*(y^2+z^2)+20*x*y"
CV = openfes.Position("x", 0, "x", [-0.45, 0.45])
PHI, PSI = openfes.Axis.angle("phi"), openfes.Axis.angle("psi")


def exact(x):
    return 30 * ((x / 0.3) ** 2 - 1) ** 2 - x**2


def surface_of(axes, function, count=61):
    energy = function(*np.moveaxis(mesh([axis.points(count) for axis in axes]), -1, 0))
    return openfes.Surface.levelled(axes, energy, np.ones(energy.shape, bool), None, 300.0)


# It covers more than the CV's range, and puts one well 2 kcal/mol too high.
TILTED = surface_of([openfes.Axis("x", -0.5, 0.6, unit="nm")], lambda x: exact(x) + 14 * x)


def advance(directory, steps, prior=TILTED, **options):
    with openfes.create_simulation(
        *particle_in(WELLS, mass=0.5),
        [[-0.3, 0, 0]],
        [CV],
        directory=directory,
        method=openfes.Auto(prior=prior),
        dynamics=dynamics(friction=4, exchange_interval=2),
        **options,
    ) as simulation:
        simulation.step(steps)
    return directory


def test_a_run_from_a_wrong_prior_needs_no_hills_and_gives_the_exact_surface(tmp_path):
    advance(tmp_path, 150_000)
    assert len(stream(tmp_path, "hills-0")) == 0
    assert stream(tmp_path, "refits")[0].tolist() == [0, 0]
    x = stream(tmp_path)[:, 1]
    assert x[:2000].max() > 0.2  # the barrier of 12 kT is gone from the start
    assert 0.35 < np.mean(x[-7500:] > 0) < 0.65  # the prior alone would give 97 %
    surface = openfes.reconstruct(tmp_path, bins=31)
    assert rms(surface.free_energy - exact(surface.grids[0])) < 0.05 * KT
    assert covered(surface, exact(surface.grids[0])) > 0.8
    counted = openfes.reconstruct(tmp_path, estimator="histogram", bins=31)
    assert rms((counted.free_energy - exact(counted.grids[0]))[2:-2]) < 0.3 * KT
    for name in ("hills", "hills-average"):  # they give the fit that the bias last cancelled
        cancelled = openfes.reconstruct(tmp_path, estimator=name, bins=31)
        assert openfes.compare(cancelled, surface).rms < 0.3 * KT
        assert "no independent check" in cancelled.warnings[0]
    with pytest.raises(OpenFESError, match="dropped no hills"):
        openfes.export(tmp_path, tmp_path / "HILLS")
    assert all(check.verdict != "warning" for check in openfes.write_report(tmp_path))


def test_a_run_resumes_exactly_from_the_prior_that_it_stored(tmp_path):
    advance(tmp_path / "whole", 9000)
    for steps, prior in [(0, TILTED), (3001, "auto"), (3500, False), (2499, TILTED)]:
        advance(tmp_path / "parts", steps, prior)
    assert len(stream(tmp_path / "whole", "refits")) > 3
    assert np.array_equal(stream(tmp_path / "whole"), stream(tmp_path / "parts"))
    (tmp_path / "parts/prior.dat").unlink()
    with pytest.raises(OpenFESError, match=r"prior\.dat is missing"):
        advance(tmp_path / "parts", 10)


def test_a_resumed_run_says_that_it_takes_no_other_prior(tmp_path, caplog):
    advance(tmp_path / "without", 10, False)
    advance(tmp_path / "with", 10)
    advance(tmp_path / "with", 10)
    assert "keeps" not in caplog.text
    for name, prior in [
        ("without", TILTED),
        ("with", False),
        ("with", replace(TILTED, free_energy=2 * TILTED.free_energy)),
    ]:
        caplog.clear()
        advance(tmp_path / name, 10, prior)
        assert "method.prior has changed" in caplog.text
    assert StoredRun(tmp_path / "without").measurements().prior is None


def test_a_later_walker_starts_from_the_stored_prior(tmp_path):
    advance(tmp_path, 2000, walkers=2)
    advance(tmp_path, 2000, "auto", walker=1, walkers=2)
    assert [walker.refit_steps()[0] for walker in StoredRun(tmp_path).walkers] == [0, 0]


def test_a_later_walker_brings_no_prior_to_a_run_that_has_none(tmp_path, caplog):
    advance(tmp_path, 100, False)
    advance(tmp_path, 100, walker=1, walkers=2)
    assert StoredRun(tmp_path).measurements().prior is None
    assert "keeps going without a prior" in caplog.text


def test_a_prior_is_stored_in_the_order_and_on_the_ranges_of_the_run(tmp_path):
    def function(psi, phi):
        return 5 * np.cos(phi + 1) + 2 * np.sin(2 * psi)

    shifted = openfes.Axis("phi", 0.0, 2 * np.pi, periodic=True, unit="rad")
    axes = [PHI, openfes.Axis("psi", 2.0, 4.0, unit="rad")]
    store_prior(tmp_path, along(surface_of([PSI, shifted], function), axes, 300.0))
    prior, grids = stored_prior(tmp_path, axes), [axis.points(7) for axis in axes]
    assert rms(prior.on_grid(grids) - function(grids[1], grids[0][:, None])) < 1e-3
    assert prior.gradient(np.array([[0.5, 3.5]]))[0] == pytest.approx(
        [-5 * np.sin(1.5), 4 * np.cos(7)], abs=1e-2
    )
    assert [path.name for path in tmp_path.iterdir()] == ["prior.dat"]


@pytest.mark.parametrize(
    ("prior", "message"),
    [
        (surface_of([PHI], np.cos), "lies along phi, and the run along phi, psi"),
        (surface_of([PHI, openfes.Axis("psi", -1, 1)], np.add), "psi runs from -1 to 1"),
        ("absent.dat", "absent.dat"),
        (True, "no box of water"),
    ],
)
def test_a_prior_that_does_not_fit_is_refused(tmp_path, prior, message):
    with pytest.raises(OpenFESError, match=f"method.prior.*{message}"):
        dipeptide_simulation(tmp_path, method=openfes.Auto(prior=prior))


def test_a_config_names_its_prior_relative_to_itself(config):
    surface_of([PHI, PSI], lambda phi, psi: np.cos(phi) + np.cos(psi)).save(config.parent / "p.dat")
    openfes.run(config, {"method": {"prior": "p.dat"}, "dynamics.duration": "1 ps"})
    run = config.parent / "run"
    (config.parent / "p.dat").rename(config.parent / "q.dat")
    openfes.run(run / "resolved.yaml", {"dynamics.duration": "2 ps"})
    assert "has changed" not in (run / "run.log").read_text()
    assert len(stream(run)) == 100
    assert len(stream(run, "hills-0")) == 0
    cosine = {"function": "cos(p)", "of": {"p": {"dihedral": "phi ALA2"}}, "range": [-1, 1]}
    for changes, message in [
        ({"method": {"prior": "q.dat"}, "cvs": {"c": cosine}}, "a prior needs at most four CVs"),
        ({"method": {"prior": 3}}, "give auto, true, false or a surface file"),
        ({"method": {"prior": True}}, "the system has no box of water"),
    ]:
        with pytest.raises(OpenFESError, match=f"method.prior.*{message}"):
            openfes.check(config, changes | {"output.directory": "other"})
