"""Refusing, before a run starts, what would otherwise fail only after the simulation."""

import math

from openfes.analysis.estimation import FEWEST_SAMPLES
from openfes.analysis.estimators import require_supply
from openfes.analysis.estimators.base import Estimator
from openfes.analysis.runs.supplies import supplies_of
from openfes.app.config.schema import OutputSection
from openfes.core.errors import InputError, blame
from openfes.core.grid import grid_shape
from openfes.core.measurements.data import Supply
from openfes.simulation.planning.spec import RunSpec
from openfes.store.manifest import Manifest
from openfes.surface.jacobian import jacobians_to_remove

_MAX_STEPS = 10**15  # a stream holds steps as float64, which is exact up to 9e15


def check_duration(spec: RunSpec) -> None:
    """Raise if a run is too short to give a surface, or too long."""
    steps, timestep = spec.steps, spec.dynamics.timestep
    for key, count in (
        ("duration", steps),
        ("equilibration", spec.dynamics.equilibration / timestep),
    ):
        if count > _MAX_STEPS:
            raise InputError(
                f"it takes {count:.3g} steps of {1000 * timestep:g} fs, and the limit is "
                f"{_MAX_STEPS:g} steps. Shorten it, or lengthen dynamics.timestep.",
                f"dynamics.{key}",
            )
    if steps < (needed := spec.method.first_round(spec.setup)):
        raise InputError(
            f"it is the total over all windows, and a first turn for each takes "
            f"{needed * spec.dynamics.timestep:g} ps. Lengthen it, use fewer windows, or shorten "
            "method.equilibration or method.visit.",
            "dynamics.duration",
        )
    if steps < FEWEST_SAMPLES * spec.setup.stride:
        raise InputError(
            f"it gives fewer than {FEWEST_SAMPLES} samples, too few for a surface. "
            "Lengthen it, or shorten dynamics.sample_interval.",
            "dynamics.duration",
        )


def check_output(
    output: OutputSection, spec: RunSpec, manifest: Manifest, estimator: Estimator
) -> None:
    """Raise if the run that `spec` and `manifest` describe could not give this output."""
    axes = manifest.axes
    with blame("output.bins"):
        grid_shape(axes, output.bins)
    with blame("output.estimator"):
        on_icfs = estimator.supply() in (Supply.FORCES, Supply.SAMPLES)
        fitted_axes = manifest.measured if on_icfs and manifest.measured else axes
        estimator.check(fitted_axes)
        require_supply(estimator, supplies_of(manifest))
        if manifest.from_positions:
            estimator.check_positions()
        if windows := _placed_windows(manifest):
            estimator.check_windows(windows, axes)
        # With windows or a target error, the number of samples is not known beforehand.
        if not manifest.has_windows and not spec.dynamics.target_error:
            estimator.check_samples(manifest.walkers * (spec.steps // manifest.stride), fitted_axes)
    if spec.dynamics.target_error and not estimator.has_errors:
        raise InputError(
            f"the estimator '{estimator.name}' has no error bars. Use gpr.", "dynamics.target_error"
        )
    with blame("output.jacobian"):
        jacobians_to_remove(output.jacobian, axes, manifest.jacobians)


def _placed_windows(manifest: Manifest) -> int:
    """Return the number of windows that a run fixes beforehand, or 0 if it fixes none."""
    method = manifest.settings["method"]
    if not manifest.has_windows:
        return 0
    if not (counts := method.get("windows")):
        return len(method.get("centres") or ())
    count: int = math.prod(counts)
    if method.get("layout") == "interlocking":  # it adds a window in the middle of each cell
        sizes = zip(manifest.axes, counts, strict=True)
        count += math.prod(size if axis.periodic else size - 1 for axis, size in sizes)
    return count
