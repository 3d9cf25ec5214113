"""What a method knows of the run for which it builds a bias."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from openfes.core.axis import Axis
from openfes.core.units import BOLTZMANN
from openfes.molecules.cvs.base import Variable
from openfes.simulation.reading import StateReader


@dataclass(frozen=True)
class Setup:
    """The CVs and the dynamics of a run, from which a method derives its defaults and its bias."""

    coordinates: Sequence[Variable]
    effective_masses: Sequence[float]  # of the CVs, in Da·nm² per squared unit of the CV
    temperature: float  # K
    timestep: float  # ps
    stride: int  # steps between samples
    barostat: bool = False
    walker: int = 0
    walkers: int = 1
    independent: bool = False  # whether the walkers are replicas, which each have their own bias
    fused: bool = False  # whether bias forces should stay on a GPU, as `BiasForce` explains
    tempered: bool = False  # whether the run has a tempering ladder
    on_gpu: bool = False  # whether the context is on one of OpenMM's GPU platforms
    from_positions: bool = False  # whether the samples hold the slope of the bias, and no ICFs
    reader: StateReader = field(default_factory=StateReader)  # it serves one context

    @property
    def axes(self) -> list[Axis]:
        """The axis of each CV."""
        return [cv.axis for cv in self.coordinates]

    @property
    def kT(self) -> float:
        """The thermal energy of the atoms, in kJ/mol."""
        return BOLTZMANN * self.temperature
