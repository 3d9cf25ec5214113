"""What a config or a Python call asks of a run, besides its system."""

from dataclasses import dataclass

from openfes.core.errors import InputError
from openfes.core.measurements.data import Supply
from openfes.simulation.methods.base import Method
from openfes.simulation.settings import Dynamics


@dataclass(frozen=True)
class Request:
    """The settings of one walker of a run.

    Attributes:
        method: The method that explores the CVs.
        dynamics: The settings of the dynamics.
        trajectory: The time between the frames of a trajectory file in ps, or None for no file.
        walker: The number of this walker, counted from 0.
        walkers: The number of walkers that share a bias.
        replicas: The number of independent walkers, which each have their own bias and start.
        needs: What the estimator needs of the run, if the user has named an estimator.
    """

    method: Method
    dynamics: Dynamics
    trajectory: float | None = None
    walker: int = 0
    walkers: int = 1
    replicas: int = 1
    needs: Supply | None = None

    def __post_init__(self) -> None:
        if self.replicas < 1:
            raise InputError(
                f"there cannot be {self.replicas} replicas. Give 1 or more.", "replicas"
            )
        if self.replicas > 1 and self.walkers > 1:
            raise InputError(
                "walkers share one bias, and replicas are independent. A run has one kind, so "
                "remove either walkers or replicas.",
                "replicas",
            )
        if not 0 <= self.walker < self.count:
            raise InputError(
                f"there is no walker {self.walker} among {self.count}, which count from 0. "
                "Choose a lower one, or raise the number.",
                "walkers",
            )

    @property
    def count(self) -> int:
        """The number of simulations in the run, whether they share a bias or are replicas."""
        return self.walkers * self.replicas

    def leaves_open(self, key: str) -> bool:
        """Return whether the user has left a key of the dynamics to openfes."""
        return key not in self.dynamics.model_fields_set
