"""What every estimator provides."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis
from openfes.core.measurements.data import Measurements, Supply
from openfes.core.settings import NamedSettings


@dataclass(frozen=True)
class GridEstimate:
    free_energy: Floats  # (*grid sizes), kJ/mol, up to a constant
    deviations: Floats | None = None  # (draws, *grid sizes): random errors that it might have
    note: str = ""  # what the estimator chose, for the log
    warnings: tuple[str, ...] = ()
    known: Mask | None = None  # where it rests on data, if that is less than all visited points


class Estimator(NamedSettings):
    """The settings of one estimator. `needs` is what a run must supply to it.

    Those that use torch import it when they run, so that a simulation starts without it.
    """

    needs: ClassVar[Supply]
    has_errors: ClassVar[bool] = True
    extrapolates: ClassVar[bool] = False  # whether its error bars hold at unvisited points too

    def supply(self) -> Supply:
        """What it needs with these settings."""
        return self.needs

    def check(self, axes: Sequence[Axis]) -> None:
        """Raise if the settings do not suit these CVs."""

    def warnings(self, data: Measurements) -> Iterator[str]:
        """Reasons to doubt it on these data."""
        yield from ()

    @abstractmethod
    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        """The free energy on the product of `grids`."""


class GradientFit(Estimator):
    """Fits the raw ICFs, or with `forces="windows"` one mean force for each umbrella window."""

    needs: ClassVar[Supply] = Supply.FORCES

    forces: Literal["icfs", "windows"] = "icfs"

    def supply(self) -> Supply:
        return Supply.WINDOWS if self.forces == "windows" else Supply.FORCES
