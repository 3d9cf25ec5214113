"""A new method or estimator is one class and one entry of a table."""

from typing import ClassVar

import numpy as np
import pytest
from helpers import KT, particle_in, rms, simulate, snapshot, stream

import openfes
from openfes.analysis.estimators import ESTIMATORS
from openfes.analysis.estimators.base import Estimator, GridEstimate
from openfes.core.axis import mesh
from openfes.core.grid import nearest_points
from openfes.core.measurements.data import Supply
from openfes.core.quantities import Energy
from openfes.simulation.biases.bias import Bias
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.hills import HillDeposition
from openfes.simulation.biases.spline import SplineTable
from openfes.simulation.methods import METHODS
from openfes.simulation.methods.base import Method


class SeparateHills(Method):
    """Tempered hills on each CV, each in a table of its own."""

    name: ClassVar[str] = "separate-hills"
    papers: ClassVar[tuple[str, ...]] = ("The paper on separate hills.",)

    height: Energy = 0.5
    """The height of a hill, in kJ/mol."""

    def create_bias(self, setup):
        tables = [SplineTable([axis], [80]) for axis in setup.axes]
        force, widths = BiasForce(setup, tables), [[axis.span / 20] for axis in setup.axes]
        tempering = 1 / (9 * setup.kT)
        hills = HillDeposition(tables, force, setup, 0.1, 0.0, self.height, widths, tempering)
        return Bias(force, (hills,))


class Counts(Estimator):
    """Minus kT times the logarithm of the number of samples at each grid point."""

    name: ClassVar[str] = "counts"
    needs: ClassVar[Supply] = Supply.SAMPLES
    has_errors: ClassVar[bool] = False
    papers: ClassVar[tuple[str, ...]] = ("The paper on counting.",)

    def estimate(self, data, grids, device):
        shape = [len(grid) for grid in grids]
        points = np.vstack([values for series in data.forces for values, _ in series.chunks()])
        counts = np.bincount(nearest_points(data.axes, shape, points)[0], minlength=np.prod(shape))
        return GridEstimate(-data.kT * np.log(counts.reshape(shape) + 0.5))


@pytest.fixture(autouse=True)
def tables(monkeypatch):
    monkeypatch.setitem(METHODS, SeparateHills.name, SeparateHills)
    monkeypatch.setitem(ESTIMATORS, Counts.name, Counts)


def two_barriers(directory, steps, **settings):
    """Each CV has a barrier of 12 kT, which only its own table can lower."""
    model = particle_in("15*cos(4*x) + 15*cos(4*y) + 3*x*y + 50*z^2", mass=1.0)
    cvs = [openfes.Position(name, 0, name, [-1, 1]) for name in "xy"]
    method = SeparateHills(height=1.0)
    simulate(model, [[0.8, 0.8, 0]], cvs, directory, steps, method, timestep=0.005, **settings)


def test_a_new_method_acts_and_does_not_enter_the_icfs(tmp_path):
    two_barriers(tmp_path, 30_000, friction=5)
    surface = openfes.reconstruct(tmp_path, bins=20)
    x, y = np.moveaxis(mesh(surface.grids), -1, 0)
    assert surface.visited.mean() > 0.95
    assert rms(surface.free_energy - 15 * np.cos(4 * x) - 15 * np.cos(4 * y) - 3 * x * y) < 0.05
    for name, column in (("hills-0", 1), ("hills-1", 2)):
        samples, hills = stream(tmp_path), stream(tmp_path, name)
        at_hills = samples[np.isin(samples[:, 0], hills[:, 0]), column]
        assert hills[:, 1] == pytest.approx(at_hills)
    with pytest.raises(openfes.OpenFESError, match="These would work: gpr"):
        openfes.reconstruct(tmp_path, estimator="histogram")


def test_a_new_method_resumes_exactly(tmp_path):
    two_barriers(tmp_path / "whole", 600)
    two_barriers(tmp_path / "broken", 250)
    two_barriers(tmp_path / "broken", 350)
    whole, broken = (
        {
            path.name: data
            for path, data in snapshot(tmp_path / run).items()
            if path.suffix == ".bin"
        }
        for run in ("whole", "broken")
    )
    assert whole["hills-1.bin"]
    assert broken == whole


def test_a_new_method_and_a_new_estimator_serve_a_config_and_are_cited(config):
    method = {"name": "separate-hills", "height": "2 kJ/mol"}
    changes = {"method": method, "output.estimator": "counts", "output.report": True}
    assert "name: separate-hills, height: 2 kJ/mol" in openfes.check(config, changes)
    surface = openfes.run(config, changes)
    run = config.parent / "run"
    fullest = np.bincount(nearest_points(surface.axes, (24, 24), stream(run)[:, 1:3])[0]).max()
    assert surface.free_energy.max() == pytest.approx(KT * np.log(2 * fullest + 1))
    page = (run / "report.html").read_text()
    assert "The paper on separate hills." in page
    assert "The paper on counting." in page
    assert "would resume" in openfes.check(run / "resolved.yaml")
