"""What every method provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.measurements.bases import Walls
from openfes.core.measurements.springs import Springs
from openfes.core.settings import NamedSettings
from openfes.core.units import BOLTZMANN
from openfes.molecules.cvs.base import Variable
from openfes.simulation.biases.force import BiasForce, Locator, Table
from openfes.simulation.task import Task
from openfes.store.manifest import BiasKind


@dataclass(frozen=True)
class Setup:
    """What a method may derive its defaults from."""

    coordinates: Sequence[Variable]
    effective_masses: Sequence[float]  # of the CVs, in Da·nm² per squared unit
    temperature: float  # K
    timestep: float  # ps
    stride: int  # steps between samples
    barostat: bool = False
    walker: int = 0
    walkers: int = 1
    locate: Locator | None = None  # given if the bias is to be fused

    @property
    def axes(self) -> list[Axis]:
        return [cv.axis for cv in self.coordinates]

    @property
    def kT(self) -> float:
        return BOLTZMANN * self.temperature

    def force(
        self, tables: Sequence[Table] = (), stiffness: Sequence[float] = (), moving: bool = True
    ) -> BiasForce:
        """One with these tables, a spring for each CV whose `stiffness` is not 0, and walls."""
        return BiasForce(self.coordinates, tables, self.kT, stiffness, self.locate, moving)


class ForceLearner(Task, ABC):
    """A part of a bias that adapts to the measured forces.

    They arrive in batches, in time order. `collect()` brings in those that are still held.
    """

    collect: Callable[[], None]

    @abstractmethod
    def receive(self, points: Floats, forces: Floats) -> None:
        """Take forces at points, both (samples, CVs). For an extended CV they are those of λ."""


@dataclass(frozen=True)
class Bias:
    """A force that sees the atoms only through the CVs, and the tasks that update it.

    `force` holds the walls and springs too. The ICFs leave it out, so it cannot affect
    the mean force.
    """

    force: openmm.Force | None
    tasks: tuple[Task, ...] = ()
    springs: Springs | None = None
    applied: Callable[[Floats], Floats] | None = None  # its force at points, if it is ABF's alone
    past: BiasKind = "hills"
    windows: tuple[float, ...] | None = None  # the springs' κ, if they hold umbrella windows
    constrained: bool = False  # whether the integrator holds the CVs at each window's centre
    basis_walls: tuple[Walls, ...] = ()  # those that Green's function deposits reach into

    @property
    def learners(self) -> list[ForceLearner]:
        return [task for task in self.tasks if isinstance(task, ForceLearner)]


class Method(NamedSettings):
    """The settings of one way to explore. Every one of them has a working default."""

    takes_functions: ClassVar[bool] = False  # whether it needs no more of a CV than its value
    needs_icfs: ClassVar[bool] = False  # whether it cannot run without them
    files: ClassVar[tuple[str, ...]] = ()  # the settings that name files
    adjustable: ClassVar[tuple[str, ...]] = ()  # those that may change when a run resumes

    def resolved(self, setup: Setup) -> Self:
        """A copy in which the defaults that depend on the CVs are filled in."""
        return self

    def without_icfs(self) -> "Method":
        """What to run where no ICF can be had: if there is one, its form on extended variables."""
        return self

    def warnings(self, setup: Setup) -> Iterator[str]:
        """What in these settings may spoil the surface."""
        return iter(())

    def walker_steps(self, setup: Setup, steps: int) -> list[int]:
        """The steps of each walker, in a run whose duration is `steps`."""
        return [steps] * setup.walkers

    def first_round(self, setup: Setup) -> int:
        """The duration, in steps, that samples every planned window once; else 0."""
        return 0

    @abstractmethod
    def create_bias(self, setup: Setup) -> Bias:
        """A new bias in its initial state, from resolved settings."""
