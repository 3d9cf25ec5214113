"""What every method provides."""

from abc import abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import ClassVar, Self

from openfes.core.settings import NamedSettings
from openfes.simulation.biases.bias import Bias
from openfes.simulation.biases.setup import Setup


class Method(NamedSettings):
    """The settings of one way to explore the CVs, and the recipe for its bias."""

    takes_functions: ClassVar[bool] = False  # whether it needs nothing of a CV but its value
    needs_icfs: ClassVar[bool] = False  # whether it cannot run without ICFs
    prefers_icfs: ClassVar[bool] = False  # whether it measures those of cvpack and custom CVs too
    constrains: ClassVar[bool] = False  # whether it holds the CVs by constraints
    turns_by_default: ClassVar[bool] = False  # whether it turns the torsions outside the CVs
    allows_turns: ClassVar[bool] = True  # whether Metropolis turns keep its ensemble
    is_direct: ClassVar[bool] = False  # whether it has neither extended variables nor windows
    has_potential: ClassVar[bool] = True  # whether the forces of its bias have an energy
    # The file in the run directory that `store_inputs` makes of a setting, by the setting's key.
    stored_files: ClassVar[dict[str, str]] = {}

    @classmethod
    def allows_ladder(cls) -> bool:
        """Return whether a tempering ladder can run beside this method."""
        return cls.is_direct and cls.has_potential

    @classmethod
    def takes_positions(cls) -> bool:
        """Return whether the mean force can come from the positions, in place of ICFs."""
        return not cls.needs_icfs and (cls.has_potential or not cls.is_direct)

    def named_files(self) -> dict[str, str]:
        """Return the paths that the settings name, as they were written, by their keys."""
        return {key: str(getattr(self, key)) for key in self.files}

    def store_inputs(self, run: Path, setup: Setup) -> None:
        """Write into the directory of a new run what the method needs besides its settings.

        Args:
            run: The run directory.
            setup: The CVs and the dynamics of the run.
        """

    def resolved(self, setup: Setup) -> Self:
        """Return a copy in which the defaults that depend on the CVs are filled in.

        Args:
            setup: The CVs and the dynamics of the run.
        """
        return self

    def without_icfs(self) -> "Method":
        """Return the method to run if the CVs have no ICFs.

        That is this method's form on extended variables if it has one, since their springs then
        measure the mean force. Otherwise it is this method.
        """
        return self

    def warnings(self, setup: Setup) -> Iterator[str]:
        """Yield a warning for each of these settings that may spoil the surface.

        Args:
            setup: The CVs and the dynamics of the run.
        """
        return iter(())

    def walker_steps(self, setup: Setup, steps: int) -> list[int]:
        """Return the number of steps that each walker takes.

        Args:
            setup: The CVs and the dynamics of the run.
            steps: The duration of the run, in time steps.
        """
        return [steps] * setup.walkers

    def first_round(self, setup: Setup) -> int:
        """Return the number of steps in which every window is sampled once, or 0 without windows.

        Args:
            setup: The CVs and the dynamics of the run.
        """
        return 0

    @abstractmethod
    def create_bias(self, setup: Setup) -> Bias:
        """Return a new bias in its initial state. The settings must be `resolved`.

        Args:
            setup: The CVs and the dynamics of the run.
        """
