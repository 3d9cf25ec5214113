"""What the biases that follow a Gaussian process regression of the ICFs have in common."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis, widened, within
from openfes.core.units import KCAL
from openfes.simulation.task import ForceLearner

if TYPE_CHECKING:
    from openfes.gpr import FourierSolver
    from openfes.gpr.basis import BasisPosterior

# The kernel of a bias is fixed, since a search for its hyperparameters would cost more than a step.
DEFAULT_AMPLITUDE = 4.5 * KCAL
_SMOOTHNESS = 2.5  # the ν of the Matérn kernel


class RegressionLearner(ForceLearner):
    """A task that holds the measured gradients of the free energy until its next fit.

    Each row of `_waiting` is a point within reach of the CVs' ranges, and then the gradient there.
    """

    def __init__(self, axes: Sequence[Axis]) -> None:
        self._reach = widened(axes)
        self._waiting: list[Floats] = [np.empty((0, 2 * len(axes)))]

    def receive(self, points: Floats, forces: Floats) -> None:
        self._waiting.append(np.hstack([points, -forces])[within(self._reach, points)])

    def _take_waiting(self) -> Floats:
        """Return all the waiting rows, and forget them."""
        rows = np.concatenate(self._waiting)
        self._waiting = [rows[:0].copy()]
        return rows

    def _solver(self, amplitude: float, lengths: Sequence[float], size: int) -> "FourierSolver":
        """Return a solver with `size` basis functions, and terms in pairs of CVs and in all."""
        from openfes.gpr import FourierSolver, Kernel  # torch is slow to import

        count = len(self._reach)
        amplitudes = dict.fromkeys({min(2, count), count}, amplitude)
        return FourierSolver(Kernel.additive(self._reach, amplitudes, lengths, _SMOOTHNESS), size)


def mean_on_grid(posterior: "BasisPosterior", grids: Sequence[Floats]) -> Floats:
    """Return the fitted surface on the product of `grids`, in kJ/mol."""
    from openfes.gpr.devices import CPU, tensor

    return np.asarray(posterior.mean_on_grid([tensor(grid, CPU) for grid in grids]).numpy())
