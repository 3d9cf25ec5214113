"""The settings of extended variables, and their defaults from the CVs' masses and ranges."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from openfes.core import units
from openfes.core.axis import Axis
from openfes.core.errors import InputError, blame
from openfes.core.measurements.springs import Springs
from openfes.core.quantities import PerCV, PositiveCount, Rate, Temperature, per_cv
from openfes.core.settings import Settings
from openfes.simulation.biases.setup import Setup

# Limits on the period of a spring's vibration.
_INNER_STEPS_PER_PERIOD = 10.0  # fewer would integrate the vibration badly
_MIN_DEFAULT_PERIOD = 12.0  # time steps; a default spring is softened until it is this slow
_MIN_PERIOD = 3.0  # time steps; near 2, the kicks of the other forces pump it without limit
_MAX_INNER_STEPS = 1000  # the stiffest spring that is allowed needs 4

_SECTION = "method.extended"
_DIMENSIONS: dict[str, Callable[[str], units.Dimension]] = {
    "width": units.along,
    "spring": units.spring_along,
    "period": lambda unit: units.TIME,
    "mass": units.mass_along,
}


@dataclass(frozen=True)
class Regime:
    """A method's defaults for its extended variables."""

    width: float  # as a share of the CV's range
    mass: float  # in effective masses of the CV
    temperature: float = 1.0  # as a multiple of the molecule's
    friction: float = 1.0  # 1/ps


class Extended(Settings):
    """The settings of extended variables, which methods such as `EABF` and `UFED` take.

    An extended variable λ is a fictitious particle that is tied to its CV z by the spring ½κ(z −
    λ)². The bias acts on λ, and reaches the atoms only through the spring. A bounded λ bounces off
    the ends of the CV's range, and the CV then has no wall.

    Give `width`, `spring`, `period` and `mass` as one value for all CVs, or by name, such as `{phi:
    3 deg}`. Their defaults follow from the method, from each CV's range, and from the CV's
    effective mass at the start. `openfes check` prints them.

    Examples:
        >>> import openfes
        >>> light = openfes.Extended(width="0.2 angstrom", period="100 fs")
        >>> hot = openfes.Extended(spring={"phi": "500 kcal/mol/rad^2"}, temperature="1500 K")
    """

    width: PerCV = None
    """The width √(kT/κ) of the spring, in the CV's unit (nm or rad). Give this or `spring`. By
    default it is 1/72 of the range for the eABF methods, 1/60 for `single-sweep` and 1/120 for the
    others. A default spring is softened until it needs no inner steps.
    """
    spring: PerCV = None
    """The spring constant κ, in kJ/mol/nm² or kJ/mol/rad². By default it follows from `width`."""
    period: PerCV = None
    """The period 2π√(m/κ) of the extended variable on its spring, in ps. Give this or `mass`. By
    default it follows from `mass`.
    """
    mass: PerCV = None
    """The mass m of the extended variable, in Da for a length and in Da nm²/rad² for an angle. By
    default it is the CV's effective mass times 500 for `ufed`, 200 for `dafed`, 100 for
    `single-sweep` and 3 for the others.
    """
    temperature: Temperature | None = None
    """The temperature of the Langevin bath of all extended variables, in K. By default it is the
    molecule's temperature, times 2 for `ufed`, 4 for `dafed` and 12 for `single-sweep`.
    """
    friction: Rate | None = None
    """The friction coefficient of the extended variables' bath, in 1/ps. By default it is 2/ps for
    `dafed` and 1/ps for the others.
    """
    inner_steps: Annotated[PositiveCount, Field(le=_MAX_INNER_STEPS)] | None = None
    """How many times the springs act in one time step, at most 1,000. By default each vibration of
    a spring gets at least 10 inner steps. A spring that vibrates within 3 time steps is refused.
    """

    def resolved(self, setup: Setup, regime: Regime, direct: Collection[str] = ()) -> "Extended":
        """Return a copy with every default filled in, and with the springs and masses by name.

        Args:
            setup: The CVs and the dynamics of the run.
            regime: The method's defaults.
            direct: The names of the CVs that get no extended variable.
        """
        kept = [index for index, axis in enumerate(setup.axes) if axis.name not in direct]
        axes = [setup.axes[index] for index in kept]
        widths, springs = alternatives(self, _SECTION, "width", "spring", axes)
        periods, masses = alternatives(self, _SECTION, "period", "mass", axes)
        shortest_period = math.inf
        for n, axis in enumerate(axes):
            effective_mass = setup.effective_masses[kept[n]]
            if widths[n]:
                springs[n] = setup.kT / widths[n] ** 2
            elif not springs[n]:
                springs[n] = _default_spring(axis, effective_mass, setup, regime)
            from_period = springs[n] * (periods[n] / math.tau) ** 2
            masses[n] = masses[n] or from_period or regime.mass * effective_mass
            period = math.tau * math.sqrt(_reduced_mass(masses[n], effective_mass) / springs[n])
            _check_spring(axis, math.sqrt(setup.kT / springs[n]), period, setup.timestep)
            shortest_period = min(shortest_period, period)
        inner_steps = self.inner_steps or math.ceil(
            _INNER_STEPS_PER_PERIOD * setup.timestep / shortest_period
        )
        if shortest_period * inner_steps < _INNER_STEPS_PER_PERIOD / 2 * setup.timestep:
            raise InputError(
                f"a spring vibrates every {1000 * shortest_period:.2g} fs, too fast for so few "
                "inner steps. Raise their number, or leave it out.",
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
        """Return the springs, masses and bath as numbers. The settings must be `resolved`.

        Args:
            setup: The CVs and the dynamics of the run.
        """
        stiffness, masses = (
            given_values(self, _SECTION, key, setup.axes) for key in ("spring", "mass")
        )
        if not (self.temperature and self.friction and self.inner_steps):
            raise ValueError("the settings of the extended variables are not resolved")
        bath = (self.temperature, self.friction)
        return Springs(tuple(stiffness), tuple(masses), *bath, self.inner_steps)


def given_values(settings: Settings, section: str, key: str, axes: list[Axis]) -> list[float]:
    """Return a setting of a spring along each axis, or 0 where it is not given.

    `section` is the dotted key of the `settings` in a config.
    """
    with blame(f"{section}.{key}"):
        return per_cv(getattr(settings, key), axes, [0.0] * len(axes), _DIMENSIONS[key])


def alternatives(
    settings: Settings, section: str, first: str, second: str, axes: list[Axis]
) -> list[list[float]]:
    """Return the `given_values` of two settings, of which each CV may have only one."""
    values = [given_values(settings, section, key, axes) for key in (first, second)]
    for axis, *both in zip(axes, *values, strict=True):
        if all(both):
            raise InputError(
                f"{axis.name} has a {first} too, and each fixes the other. Remove one.",
                f"{section}.{second}",
            )
    return values


def _reduced_mass(first: float, second: float) -> float:
    return first * second / (first + second)


def stiffest_default(mass: float, setup: Setup) -> float:
    """Return the stiffest spring constant on `mass` that the time step follows with ease."""
    return mass * (math.tau / (_MIN_DEFAULT_PERIOD * setup.timestep)) ** 2


def _default_spring(axis: Axis, effective_mass: float, setup: Setup, regime: Regime) -> float:
    """Return the spring constant for the regime's width, softened if the time step needs that."""
    stiffest = stiffest_default(_reduced_mass(regime.mass * effective_mass, effective_mass), setup)
    return min(setup.kT / (regime.width * axis.span) ** 2, stiffest)


def _check_spring(axis: Axis, width: float, period: float, timestep: float) -> None:
    """Refuse a spring that is too stiff for the time step, or too soft to hold its CV."""
    if period < _MIN_PERIOD * timestep:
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
