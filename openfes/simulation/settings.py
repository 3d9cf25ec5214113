"""The settings of the dynamics, and the random streams that one seed gives."""

from enum import IntEnum
from typing import Annotated, Literal

import numpy as np
import openmm
from pydantic import Field

from openfes.core.quantities import Count, Pressure, Rate, Temperature, Time, TimeOrZero
from openfes.core.settings import AddedLater, Adjustable, Settings
from openfes.core.units import BOLTZMANN

_SeveralCounts = Annotated[tuple[Count, ...], Field(min_length=1)]


class Dynamics(Settings):
    """Langevin dynamics, at constant volume unless a `pressure` is given.

    Quantities are text such as "2 fs", OpenMM quantities, or numbers in OpenMM's
    units. Without a `seed`, one is drawn and recorded. `equilibration` is unbiased
    and not recorded, and follows an energy minimisation if `minimize` is set.

    On a GPU platform, `device_index` is one device, or a list that the walkers share out, and
    `on_device` fuses the bias and sums the ICFs in the integrator.

    >>> dynamics = Dynamics(temperature="300 K", timestep="2 fs", seed=1)
    """

    temperature: Temperature = 300.0
    timestep: Time = 0.002
    friction: Rate = 1.0
    pressure: Pressure | None = None
    seed: Count | None = None
    platform: Annotated[str, Adjustable()] = "auto"
    precision: Annotated[Literal["single", "mixed", "double"], Adjustable()] = "mixed"
    device_index: Annotated[Count | _SeveralCounts | None, Adjustable()] = None
    on_device: Annotated[bool, Adjustable()] = True
    exchange_interval: Annotated[Time, Adjustable()] = 10.0
    sample_interval: Time = 0.02
    icf: Annotated[Literal["auto", "rigid", "general", "darve"], AddedLater("auto")] = "auto"
    minimize: bool = True
    equilibration: TimeOrZero = 5.0

    @property
    def kT(self) -> float:
        return BOLTZMANN * self.temperature

    @property
    def devices(self) -> tuple[int, ...]:
        given = self.device_index
        return (given,) if isinstance(given, int) else given or ()

    def integrator(self, seed: int) -> openmm.Integrator:
        integrator = openmm.LangevinMiddleIntegrator(self.temperature, self.friction, self.timestep)
        integrator.setRandomNumberSeed(seed)
        return integrator


class Purpose(IntEnum):
    """The separate random streams of one walker."""

    VELOCITIES = 0
    EQUILIBRATION = 1
    THERMOSTAT = 2
    BAROSTAT = 3


def openmm_seed(seed: int, purpose: Purpose, *, walker: int = 0, step: int = 0) -> int:
    """A seed for one stream. It is never 0, which OpenMM takes to mean "random".

    `step` is where the stream starts, so that a run that cannot restore its
    generator does not replay the noise of its beginning.
    """
    sequence = np.random.SeedSequence(seed, spawn_key=(walker, int(purpose), step))
    return 1 + int(sequence.generate_state(1)[0]) % (2**31 - 1)
