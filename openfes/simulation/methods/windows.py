"""Methods that hold the CVs in windows: umbrellas, blue moon, and the single sweep."""

import math
from collections.abc import Iterator
from typing import Annotated, ClassVar, Self

from pydantic import Field

from openfes.core import units
from openfes.core.errors import InputError
from openfes.core.quantities import PerCV, Time
from openfes.simulation.biases.bias import Bias
from openfes.simulation.biases.couplings import ConstrainedWindows, SweptWindows, UmbrellaWindows
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.scheduler import SweepScheduler
from openfes.simulation.biases.setup import Setup
from openfes.simulation.methods.extended import (
    Extended,
    Regime,
    alternatives,
    given_values,
    stiffest_default,
)
from openfes.simulation.methods.placement import Placed, Windowed

# The default width of an umbrella is the smaller of these two.
_WIDTH_PER_SPACING = 1 / 3  # so that neighbouring windows still overlap
_MAX_WIDTH_PER_RANGE = 1 / 72  # under a softer spring, the CVs slide off the ridges
_MIN_SPRING_PERIOD = 6.0  # time steps; a faster vibration is integrated badly

_MAX_CONSTRAINED_CVS = 4
_MIN_CONSTRAINED_WINDOWS = 4  # fewer mean forces give no surface
# With fewer values around a dihedral, a peptide's higher harmonics are mistaken for low ones.
_MIN_VALUES_PER_TURN = 8
_MIN_CONSTRAINED_DISTANCE = 0.05  # nm; near 0, a distance has no direction

# The default spacing of the single sweep's centres as a share of the ranges, by the number of CVs.
_SWEEP_SPACINGS = {1: 1 / 30, 2: 1 / 14, 3: 1 / 6, 4: 1 / 4}
_MAX_SWEPT_WINDOWS = 100_000  # that a sweep could find at most; it usually finds far fewer


class Umbrella(Placed):
    """Umbrella sampling, in which the spring ½κ(z − centre)² holds the CVs z in each window.

    Use it to cover one or two CVs evenly however high the surface is, or to sample only chosen
    points. The windows take turns, so a longer run gives every window more time. The duration of
    the run is the total over all windows, including their equilibration.

    Beyond one CV, the default windows overlap too little for the estimators `wham` and `mbar`,
    which need the windows at most about three widths apart.

    Examples:
        >>> import openfes
        >>> grid = openfes.Umbrella(windows=6, layout="interlocking", spring="100 kcal/mol/rad^2")
        >>> listed = openfes.Umbrella(centres=["0.3 nm", "0.35 nm", "0.4 nm"], width="0.02 nm")
    """

    name: ClassVar[str] = "umbrella"
    papers: ClassVar[tuple[str, ...]] = (
        "Torrie and Valleau, J. Comput. Phys. 23, 187 (1977): umbrella sampling.",
    )
    takes_functions: ClassVar[bool] = True

    spring: PerCV = None
    """The spring constant κ, in kJ/mol/nm² or kJ/mol/rad², for all CVs or by name. Give this or
    `width`. By default it follows from `width`.
    """
    width: PerCV = None
    """The width √(kT/κ) of a window, in the CV's unit (nm or rad), for all CVs or by name. By
    default it is 1/3 of the spacing of the windows and at most 1/72 of the range, unless the time
    step needs a softer spring.
    """

    def resolved(self, setup: Setup) -> Self:
        axes, placed = setup.axes, super().resolved(setup)
        widths, springs = alternatives(self, "method", "width", "spring", axes)
        spacings, named = self._spacings(setup), {}
        for n, (axis, mass) in enumerate(zip(axes, setup.effective_masses, strict=True)):
            width = min(_WIDTH_PER_SPACING * spacings[n], _MAX_WIDTH_PER_RANGE * axis.span)
            default = min(setup.kT / width**2, stiffest_default(mass, setup))
            spring = springs[n] or (setup.kT / widths[n] ** 2 if widths[n] else default)
            period = math.tau * math.sqrt(mass / spring)
            if period < _MIN_SPRING_PERIOD * setup.timestep:
                raise InputError(
                    f"the spring of {axis.name} would vibrate every {1000 * period:.2g} fs, too "
                    "fast for the time step. Soften it, or shorten dynamics.timestep.",
                    "method.width" if widths[n] else "method.spring",
                )
            named[axis.name] = units.spring_along(axis.unit).format(spring)
        return placed.model_copy(update={"spring": named, "width": None})

    def create_bias(self, setup: Setup) -> Bias:
        stiffness = tuple(given_values(self, "method", "spring", setup.axes))
        force = BiasForce(setup, stiffness=stiffness, moving=False)
        return Bias(force, (self._scheduler(setup),), UmbrellaWindows(stiffness))

    def _spacings(self, setup: Setup) -> list[float]:
        """Return the typical distance from a window to the next along each CV."""
        if self.centres is None:
            return [a.spacing(n) for a, n in zip(setup.axes, self._counts(setup), strict=True)]
        nearest = self._typical_spacing(setup)
        return [nearest * axis.span for axis in setup.axes]


class BlueMoon(Placed):
    """Blue-moon sampling, in which constraints hold the CVs exactly at each window's centre.

    The mean force at each centre is corrected for the metric of the CVs. Use this method for mean
    forces at exact values of the CVs. The windows take turns, and the duration of the run is the
    total over all windows, including their equilibration.

    It needs at least four windows. It takes at most four CVs, and no CV that a barostat would move.
    With fewer than eight values around a dihedral, the surface can be wrong beyond its error bars,
    and the run warns. That includes the default grids for three and four dihedrals.

    Examples:
        >>> import openfes
        >>> method = openfes.BlueMoon(windows=24, equilibration="1 ps")
    """

    name: ClassVar[str] = "blue-moon"
    papers: ClassVar[tuple[str, ...]] = (
        "Carter, Ciccotti, Hynes and Kapral, Chem. Phys. Lett. 156, 472 (1989): blue moon.",
    )
    needs_icfs: ClassVar[bool] = True
    constrains: ClassVar[bool] = True
    allows_turns: ClassVar[bool] = False

    def warnings(self, setup: Setup) -> Iterator[str]:
        """Yield a warning if the grid has too few values around a periodic CV.

        Unlike an umbrella, a constrained window tells nothing of how the force changes around it.

        Args:
            setup: The CVs and the dynamics of the run.
        """
        columns = zip(setup.axes, self._centre_array(setup).T, strict=True)
        coarse = [
            axis.name
            for axis, values in columns
            if axis.periodic and len(set(values)) < _MIN_VALUES_PER_TURN
        ]
        if coarse and self.centres is None:
            yield (
                f"blue-moon measures at fewer than {_MIN_VALUES_PER_TURN} values of "
                f"{', '.join(coarse)}. "
                "The surface between them can be wrong by far more than its error bars. "
                "Raise method.windows, set method.layout to interlocking, or use umbrella."
            )

    def create_bias(self, setup: Setup) -> Bias:
        if len(setup.axes) > _MAX_CONSTRAINED_CVS:
            raise InputError("blue-moon takes at most four CVs. Use umbrella.", "method.name")
        if setup.barostat and any(cv.needs_box or cv.absolute for cv in setup.coordinates):
            raise InputError(
                "a barostat would move a CV that blue-moon holds. Use umbrella, or run at "
                "constant volume.",
                "method.name",
            )
        points = self._centre_array(setup)
        if len(points) < _MIN_CONSTRAINED_WINDOWS:
            raise InputError(
                f"{len(points)} mean forces are too few for a surface. "
                f"Use at least {_MIN_CONSTRAINED_WINDOWS} windows.",
                "method.windows" if self.centres is None else "method.centres",
            )
        for cv, column in zip(setup.coordinates, points.T, strict=True):
            if column.min() < cv.limits[0] + _MIN_CONSTRAINED_DISTANCE:
                raise InputError(
                    "a distance cannot be held near 0, where it has no direction. Start its range, "
                    f"or the centres, at {_MIN_CONSTRAINED_DISTANCE:g} nm or more.",
                    f"cvs.{cv.axis.name}",
                )
        return Bias(None, (self._scheduler(setup),), ConstrainedWindows())


class SingleSweep(Windowed):
    """The single-sweep method, which places umbrellas wherever a short, hot sweep has been.

    The sweep is a d-AFED run. Whenever its extended variables are far from all the centres so far,
    their position becomes a new centre. The sweep's springs then serve as the umbrellas, and each
    window starts from the state in which it was found. Use this method to spend windows only where
    the surface is low.

    By default an extended variable is at 12 times the molecule's temperature, has 100 times the
    effective mass of its CV, and has a spring whose width is 1/60 of the range.

    Examples:
        >>> import openfes
        >>> hot = openfes.Extended(temperature="5000 K")
        >>> method = openfes.SingleSweep(sweep="100 ps", extended=hot)
    """

    name: ClassVar[str] = "single-sweep"
    papers: ClassVar[tuple[str, ...]] = (
        "Maragliano and Vanden-Eijnden, J. Chem. Phys. 128, 184110 (2008): the single sweep.",
    )
    regime: ClassVar[Regime] = Regime(width=1 / 60, mass=100.0, temperature=12.0)

    sweep: Time = 200.0
    """The length of the sweep, in ps. It counts towards the duration, but is not recorded."""
    spacing: Annotated[float, Field(gt=0, le=0.5)] | None = None
    """The least distance between centres, as a share of the CVs' ranges, up to 0.5. By default it
    is 1/30 for one CV, 1/14 for two, 1/6 for three, 1/4 for four and 1/3 for more. A spacing is
    refused if the sweep could then find more than 100,000 centres.
    """
    extended: Extended = Extended()
    """The springs, masses and heat bath of the sweep's variables, as an `Extended` section."""

    def resolved(self, setup: Setup) -> Self:
        spacing = self.spacing or _SWEEP_SPACINGS.get(len(setup.axes), 1 / 3)
        samples = self.sweep / (setup.stride * setup.timestep)  # each may become a centre
        room = _MAX_SWEPT_WINDOWS ** (-1 / len(setup.axes))
        if spacing < min(room, 1 / 3) and samples > _MAX_SWEPT_WINDOWS:
            raise InputError(
                f"a sweep this long could find more than {_MAX_SWEPT_WINDOWS:,} centres this close "
                "together. Widen the spacing, or shorten method.sweep.",
                "method.spacing",
            )
        extended = self.extended.resolved(setup, self.regime)
        return self.model_copy(update={"spacing": spacing, "extended": extended})

    def walker_steps(self, setup: Setup, steps: int) -> list[int]:
        schedule = self._schedule(setup, self.sweep)
        share = math.ceil((steps - schedule.sweep) / setup.walkers)
        return [max(schedule.sweep + share, min(steps, schedule.first_round(1)))] * setup.walkers

    def first_round(self, setup: Setup) -> int:
        return self._schedule(setup, self.sweep).first_round(1)

    def create_bias(self, setup: Setup) -> Bias:
        springs = self.extended.springs(setup)
        force = BiasForce(setup, stiffness=springs.stiffness)
        # Each walker sweeps by itself, and together they keep as many centres as one would.
        spacing = (self.spacing or 0.0) * setup.walkers ** (1 / len(setup.axes))
        scheduler = SweepScheduler(setup.axes, spacing, self._schedule(setup, self.sweep))
        return Bias(force, (scheduler,), SweptWindows(springs))
