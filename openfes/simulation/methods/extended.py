"""The settings of extended variables, and their defaults from the CVs' masses and ranges."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from openfes.core import units
from openfes.core.axis import Axis
from openfes.core.errors import InputError, blame
from openfes.core.measurements.springs import Springs
from openfes.core.quantities import PerCV, PositiveCount, Rate, Temperature, per_cv
from openfes.core.settings import Settings
from openfes.simulation.biases.setup import Setup

# A spring's period, in steps.
_RESOLVED = 10.0  # inner steps; fewer would integrate it badly
_DEFAULT_LEAST = 12.0  # time steps; a default spring is never stiffer
_RESONANT = 3.0  # time steps; near 2, the kicks of the other forces pump it without limit


@dataclass(frozen=True)
class Regime:
    """A method's defaults for its extended variables."""

    width: float  # as a share of the CV's range
    mass: float  # in effective masses of the CV
    temperature: float = 1.0  # as a multiple of the molecule's
    friction: float = 1.0  # 1/ps


class Extended(Settings):
    """An extended variable λ for each CV z, tied to it by the spring ½κ(z − λ)².

    Give κ as `spring` or by the `width` √(kT/κ), and the mass m as `mass` or by the
    `period` 2π√(m/κ). Each is one for all CVs, or by name. The λ have a Langevin bath
    with their own `temperature` and `friction`. The springs act `inner_steps` times in a
    time step. What is left out follows from the method, and each CV's range and effective mass.

    >>> extended = Extended(width="0.2 angstrom", period="100 fs")
    >>> heavy = Extended(spring={"phi": "500 kcal/mol/rad^2"}, temperature="1500 K")
    """

    width: PerCV = None
    spring: PerCV = None
    period: PerCV = None
    mass: PerCV = None
    temperature: Temperature | None = None
    friction: Rate | None = None
    inner_steps: PositiveCount | None = None

    def resolved(self, setup: Setup, regime: Regime, direct: Collection[str] = ()) -> "Extended":
        """A copy with springs and masses by name, for all CVs but the `direct` ones."""
        kept = [index for index, axis in enumerate(setup.axes) if axis.name not in direct]
        axes = [setup.axes[index] for index in kept]
        widths, springs = self._either("width", "spring", axes)
        periods, masses = self._either("period", "mass", axes)
        fastest = math.inf
        for n, axis in enumerate(axes):
            effective = setup.effective_masses[kept[n]]
            if widths[n]:
                springs[n] = setup.kT / widths[n] ** 2
            elif not springs[n]:
                springs[n] = _default_spring(axis, effective, setup, regime)
            from_period = springs[n] * (periods[n] / math.tau) ** 2
            masses[n] = masses[n] or from_period or regime.mass * effective
            period = math.tau * math.sqrt(_reduced_mass(masses[n], effective) / springs[n])
            _check_spring(axis, math.sqrt(setup.kT / springs[n]), period, setup.timestep)
            fastest = min(fastest, period)
        inner_steps = self.inner_steps or math.ceil(_RESOLVED * setup.timestep / fastest)
        if fastest * inner_steps < _RESOLVED / 2 * setup.timestep:
            raise InputError(
                f"a spring vibrates every {1000 * fastest:.2g} fs, too fast for so few. "
                "Raise it, or leave it out.",
                "method.extended.inner_steps",
            )
        return Extended(
            spring={
                axis.name: units.spring_along(axis.unit).format(spring)
                for axis, spring in zip(axes, springs, strict=True)
            },
            mass={
                axis.name: units.mass_along(axis.unit).format(mass)
                for axis, mass in zip(axes, masses, strict=True)
            },
            temperature=self.temperature or regime.temperature * setup.temperature,
            friction=self.friction or regime.friction,
            inner_steps=inner_steps,
        )

    def springs(self, setup: Setup) -> Springs:
        """The numbers behind resolved settings."""
        stiffness, masses = (self._values(key, setup.axes) for key in ("spring", "mass"))
        if not (self.temperature and self.friction and self.inner_steps):
            raise ValueError("the settings of the extended variables are not resolved")
        bath = (self.temperature, self.friction)
        return Springs(tuple(stiffness), tuple(masses), *bath, self.inner_steps)

    def _values(self, key: str, axes: list[Axis]) -> list[float]:
        """A setting along each axis, and 0 where it is not given."""
        dimension = {
            "width": units.along,
            "spring": units.spring_along,
            "period": lambda unit: units.TIME,
            "mass": units.mass_along,
        }[key]
        with blame(f"method.extended.{key}"):
            return per_cv(getattr(self, key), axes, [0.0] * len(axes), dimension)

    def _either(self, first: str, second: str, axes: list[Axis]) -> tuple[list[float], list[float]]:
        values = self._values(first, axes), self._values(second, axes)
        for axis, *both in zip(axes, *values, strict=True):
            if all(both):
                raise InputError(
                    f"{axis.name} has a {first} too, and each fixes the other. Remove one.",
                    f"method.extended.{second}",
                )
        return values


def _reduced_mass(first: float, second: float) -> float:
    return first * second / (first + second)


def stiffest_default(mass: float, setup: Setup) -> float:
    """The stiffest spring on this mass that the time step follows with ease."""
    return mass * (math.tau / (_DEFAULT_LEAST * setup.timestep)) ** 2


def _default_spring(axis: Axis, effective: float, setup: Setup, regime: Regime) -> float:
    stiffest = stiffest_default(_reduced_mass(regime.mass * effective, effective), setup)
    return min(setup.kT / (regime.width * axis.span) ** 2, stiffest)


def _check_spring(axis: Axis, width: float, period: float, timestep: float) -> None:
    if period < _RESONANT * timestep:
        raise InputError(
            f"the spring of {axis.name} would vibrate every {1000 * period:.2g} fs, which a time "
            f"step of {1000 * timestep:g} fs cannot follow even with inner steps. Use a wider "
            "spring, a larger mass or period, or a shorter dynamics.timestep.",
            "method.extended",
        )
    if width > axis.span / 4:
        raise InputError(
            f"the spring of {axis.name} has a width of {width:.3g} {axis.unit}, over a quarter of "
            "its range, and would not hold it. Use a stiffer one, or a wider range.",
            "method.extended",
        )
