"""Starting the bias of the method `auto` from a prior surface, in place of hills."""

import logging

import numpy as np
import openmm

from openfes.core.arrays import Arrays, Floats
from openfes.core.errors import OpenFESError
from openfes.core.measurements.prior import Prior
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.steering import Steering
from openfes.simulation.task import Task
from openfes.surface.prior_file import FILE_NAME, along, stored_prior
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

_ROUNDING = 1e-3  # kJ/mol; more than a surface file loses


class PriorKeeper(Task):
    """The task that hands the run's stored prior to the `steering` at each start.

    All walkers use the prior that the first of them stored. It must come before the steering in
    the order of the tasks.

    Args:
        setting: The setting `prior` of the method, in which a file has become a surface.
        steering: The task that sets the bias.
        setup: The CVs and the dynamics of the run.
    """

    name = "prior"

    def __init__(self, setting: Surface | str | bool, steering: Steering, setup: Setup) -> None:
        self._setting, self._steering, self._setup = setting, steering, setup

    def begin(self, context: openmm.Context, values: Floats) -> None:
        if self._setting is False:
            return
        if prior := stored_prior(self.directory.parent, self._setup.axes):
            self._steering.prior = prior
            self._steering.start_from_prior(context)
            logger.info("The bias starts from the prior, and follows the surface without hills.")
        self._warn_of_change(prior)

    def state(self) -> Arrays:
        return {"used": np.array(True)} if self._steering.prior else {}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        run = self.directory.parent
        prior = self._steering.prior = stored_prior(run, self._setup.axes) if state else None
        if state and prior is None:
            raise OpenFESError(
                f"{run / FILE_NAME} is missing, and the run's bias rests on it. Restore it "
                "from a backup."
            )
        self._warn_of_change(prior)

    def _warn_of_change(self, prior: Prior | None) -> None:
        if self._differs_from(prior):
            logger.warning(
                "method.prior has changed, but the run keeps %s. To use the new setting, start "
                "afresh in another output.directory.",
                "the prior that it began with" if prior else "going without a prior",
            )

    def _differs_from(self, prior: Prior | None) -> bool:
        """Return whether the setting asks for something else than the prior that the run has."""
        if not isinstance(self._setting, Surface):
            return self._setting is False if prior else self._setting is True
        given = along(self._setting, self._setup.axes, self._setup.temperature)
        if prior is None or prior.energy.shape != given.free_energy.shape:
            return True
        return not np.allclose(prior.energy, given.free_energy, atol=_ROUNDING)
