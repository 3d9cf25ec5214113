"""The standard free energy of binding ΔG°, with its error bar and its checks.

With p(z) = exp(−A(z)/kT) along the exit, and S(z) the area that a free ligand has at z,

    K = ∫_bound p dz × ∫_unbound S dz / ∫_unbound p dz,    ΔG° = −kT ln(K/V°).
"""

import logging
import math
from collections.abc import Iterator, Sequence, Sized
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from openfes.analysis.binding.exits import Exit
from openfes.analysis.estimation import default_surface
from openfes.analysis.inputs import Runs, merged, open_runs
from openfes.analysis.reweighting.monitored import weighted_frames
from openfes.analysis.runs.reader import StoredRun
from openfes.analysis.runs.recording import Recording
from openfes.core.arrays import Floats
from openfes.core.errors import InputError, blame, require
from openfes.core.measurements.restraints import STREAM as MONITORED
from openfes.core.units import KCAL, LENGTH
from openfes.surface.gridded import marginal
from openfes.surface.jacobian import with_jacobians
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

STANDARD_VOLUME = 1e24 / 6.02214076e23  # nm³ for each molecule at 1 mol/L

_NODES = 1000  # of the midpoint rule, in each region
_UNBOUND_SHARE = 0.25  # of the range, by default
_MIN_ROUND_TRIPS = 5
_FLATNESS = 0.25  # kT; a smaller rise between the halves of the unbound region is negligible
_MAX_CUT_DENSITY = 0.05  # at the lower end of the range, as a share of the bound state's peak
_MAX_TOUCHING = 0.02  # of the bound state's probability, inside the wall of a cylinder or funnel

Region = tuple[float, float]


@dataclass(frozen=True)
class Binding:
    """A standard free energy of binding, as `binding` returns it.

    Attributes:
        value: ΔG° at 1 mol/L, in kJ/mol. It is negative for a ligand that binds.
        error: One standard deviation of ΔG° in kJ/mol, or NaN if the surface has no error bars.
        cv: The name of the CV along which the ligand leaves.
        bound: The range of that CV in which the ligand counts as bound, in nm.
        unbound: The range in which it counts as free, in nm.
        round_trips: How often the ligand went from the bound to the unbound range and back.
        warnings: Reasons to doubt ΔG°, besides the warnings of the surface.
    """

    value: float
    error: float
    cv: str
    bound: tuple[float, float]
    unbound: tuple[float, float]
    round_trips: int
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        kilojoules, kilocalories = (
            f"{self.value / size:.2f}" + (f" ± {self.error / size:.2f}" if self.error > 0 else "")
            for size in (1, KCAL)
        )
        return (
            f"ΔG° = {kilojoules} kJ/mol, or {kilocalories} kcal/mol. The ligand counts as bound at "
            f"{self.cv} from {self.bound[0]:.3g} to {self.bound[1]:.3g} nm, and as free from "
            f"{self.unbound[0]:.3g} to {self.unbound[1]:.3g} nm."
        )


def binding(
    run: Runs,
    surface: Surface | None = None,
    *,
    cv: str | None = None,
    bound: Sequence[object] | None = None,
    unbound: Sequence[object] | None = None,
) -> Binding:
    """Return the standard free energy of binding ΔG° from a run in which a ligand leaves its site.

    This is `openfes binding`. The run must bias either the ligand's distance from the site, with or
    without a `Sphere`, or its `Projection` on the axis of a `Cylinder` or a `Funnel`. The volume
    that the restraint leaves to the free ligand is corrected for. Any other biased CVs are summed
    out.

    Args:
        run: The run directory, or a list of runs to merge, as for `reconstruct`.
        surface: The run's surface. By default it is reconstructed, by the default estimator.
        cv: The name of the distance or the projection. It is needed only if the run biases several.
        bound: The lower and the upper end of the range in which the ligand counts as bound, as
            numbers in nm or as text with a unit. By default it reaches from the lower end of the
            CV's range to where the well has risen to kT below the level of the free ligand.
        unbound: The range in which the ligand is free. By default it is the outer quarter of the
            CV's range, up to any wall.

    Returns:
        ΔG° with its error bar. Its `warnings` are also logged.
    """
    require("surface", surface, Surface | None, "openfes.reconstruct('run')")
    require("cv", cv, str | None, "'height'")
    runs = open_runs(run)
    exit_ = Exit.of(runs[0].manifest, cv)
    found = binding_of(runs, surface or default_surface(merged(runs)), exit_, bound, unbound)
    for warning in found.warnings:
        logger.warning("%s", warning)
    return found


def binding_of(
    runs: Sequence[StoredRun],
    surface: Surface,
    exit_: Exit,
    bound: Sequence[object] | None = None,
    unbound: Sequence[object] | None = None,
) -> Binding:
    """Return what `binding` does for runs that are open already, and log nothing."""
    axis, kT = exit_.axis, exit_.kT
    if not any(own.name == axis.name and own.matches(axis) for own in surface.axes):
        raise InputError(f"the surface is not along {axis.name} as the run has it. Leave it out.")
    surface = with_jacobians(surface)
    profile = _Profile(marginal(surface, [axis.name]), exit_)
    outer = (exit_.end - _UNBOUND_SHARE * (exit_.end - axis.lower), exit_.end)
    free = profile.region(outer if unbound is None else unbound, "unbound")
    held = profile.region(profile.well_below(free) if bound is None else bound, "bound")
    if held[1] > free[0]:
        raise InputError("the bound range must end before the unbound range begins.", "bound")
    if not profile.is_visited(free):
        raise InputError(
            f"the ligand never sampled all of the unbound range, {free[0]:.3g} to {free[1]:.3g} "
            "nm. Run for longer, or choose a nearer unbound range."
        )
    values = profile.log_integrals(held) - profile.log_densities(free) - math.log(STANDARD_VOLUME)
    value, error = _with_error(-kT * values)
    trips = sum(
        _round_trips(walker, axis.name, held, free) for run in runs for walker in run.walkers
    )
    warnings = [*profile.warnings(held, free), *_restraint_warnings(runs, surface, exit_, held)]
    if trips < _MIN_ROUND_TRIPS and not any(run.manifest.has_windows for run in runs):
        warnings.append(
            f"The ligand made too few round trips between the bound and the unbound range: "
            f"{trips}. With fewer than {_MIN_ROUND_TRIPS}, the error bar of ΔG° may be far too "
            "small. Run for longer."
        )
    return Binding(value, error, axis.name, held, free, trips, tuple(warnings))


class _Profile:
    """A surface along the exit alone. Results are arrays of its value, and then of its draws."""

    def __init__(self, surface: Surface, exit_: Exit) -> None:
        self._surface, self._exit, (self._grid,) = surface, exit_, surface.grids

    def region(self, given: Sequence[object], key: str) -> Region:
        """Return a range that the user gave, after checking it."""
        with blame(key):
            if isinstance(given, str) or not isinstance(given, Sized) or len(given) != 2:
                raise InputError("give two lengths, as in [0, '0.5 nm'].")
            lower, upper = map(LENGTH.parse, given)
            axis = self._exit.axis
            lower, upper = max(lower, axis.lower), min(upper, axis.upper)
            if lower >= upper:
                raise InputError(
                    f"give a range within that of {axis.name}, {axis.lower:g} to {axis.upper:g} "
                    "nm, with its lower end first."
                )
        return lower, upper

    def is_visited(self, region: Region) -> bool:
        """Return whether samples came near all of a region."""
        return bool(np.interp(_nodes(region), self._grid, self._surface.visited * 1.0).min() > 0)

    def log_integrals(self, region: Region) -> Floats:
        """Return ln ∫p dz over a region. Points that no sample came near count nothing."""
        nodes, surface = _nodes(region), self._surface
        draws = () if surface.deviations is None else surface.deviations
        shifts = np.array([0 * nodes, *(np.interp(nodes, self._grid, draw) for draw in draws)])
        widths = (np.interp(nodes, self._grid, surface.visited * 1.0) > 0) * (nodes[1] - nodes[0])
        if not widths.any():
            raise InputError(
                f"the ligand never sampled the range from {region[0]:.3g} to {region[1]:.3g} nm. "
                "Run for longer, or choose other bound and unbound ranges."
            )
        return np.asarray(logsumexp(-(surface.evaluate(nodes) + shifts) / self._exit.kT, 1, widths))

    def log_densities(self, region: Region) -> Floats:
        """Return the logarithm of a free ligand's probability per nm³ in a region."""
        nodes = _nodes(region)
        volume = logsumexp(self._exit.log_area(nodes), b=nodes[1] - nodes[0])
        return np.asarray(self.log_integrals(region) - volume)

    def well_below(self, free: Region) -> Region:
        """Return the range up to where the deepest well has risen to kT below the free level."""
        inner = self._grid[self._surface.visited & (self._grid < free[0])]
        energies = self._surface.evaluate(inner) / self._exit.kT
        depths = -energies - self._exit.log_area(inner) - self.log_densities(free)[0]
        if not (depths > 1).any():
            raise InputError(
                "the profile has no well deeper than kT, so the ligand does not bind. To get a "
                "number anyway, give the range in which it counts as bound.",
                "bound",
            )
        deepest = int(np.where(depths > 1, energies, np.inf).argmin())
        risen = inner[deepest:][depths[deepest:] <= 1]
        return self._exit.axis.lower, float(risen[0]) if len(risen) else free[0]

    def warnings(self, held: Region, free: Region) -> Iterator[str]:
        """Yield a warning if the free level is not flat, or if the range cuts the well."""
        kT, middle, axis = self._exit.kT, sum(free) / 2, self._exit.axis
        inner, outer = (self.log_densities(half) for half in ((free[0], middle), (middle, free[1])))
        rise, error = _with_error(kT * (inner - outer))
        if abs(rise) > max(_FLATNESS * kT, 2 * np.nan_to_num(error)):
            yield (
                f"The unbound region is not flat: its two halves differ by {abs(rise):.2f} kJ/mol. "
                "The ligand may still feel the site there, and ΔG° is then wrong. Extend the range "
                f"of {axis.name}, or run for longer."
            )
        energies = self._surface.evaluate(_nodes(held))
        at_end = held[0] == axis.lower and self._surface.visited[0]
        if at_end and math.exp((energies.min() - energies[0]) / kT) > _MAX_CUT_DENSITY:
            yield (
                f"The bound state reaches the lower end of the range of {axis.name}, so a part of "
                "it is missing from ΔG°. Lower that end."
            )


def _nodes(region: Region) -> Floats:
    return np.linspace(*region, 2 * _NODES + 1)[1::2]


def _with_error(values: Floats) -> tuple[float, float]:
    """Return the first of some values, and the RMS difference of the others from it."""
    error = math.sqrt(np.mean((values[1:] - values[0]) ** 2)) if len(values) > 1 else math.nan
    return float(values[0]), error


def _round_trips(walker: Recording, name: str, held: Region, free: Region) -> int:
    """Return how often a walker went from one region to the other and back."""
    column = walker.manifest.streams["samples"].index(name)
    values = walker.streams["samples"].read()[:, column]
    # A ligand that only grazes the outer edge of the well has not bound again.
    core = np.median(values[values <= held[1]]) if (values <= held[1]).any() else held[0]
    sides = values[(values <= core) | (values >= free[0])] >= free[0]
    return int(np.count_nonzero(np.diff(sides))) // 2


def _restraint_warnings(
    runs: Sequence[StoredRun], surface: Surface, exit_: Exit, held: Region
) -> Iterator[str]:
    """Yield a warning for each restraint or wall whose effect ΔG° still holds."""
    if exit_.uncounted:
        yield (
            f"ΔG° is not corrected for these restraints: {', '.join(exit_.uncounted)}. It is wrong "
            "if they act on the free ligand, or on the bound and the free state differently."
        )
    if walled := [
        one.name for one in surface.axes if not one.periodic and one.name != exit_.axis.name
    ]:
        yield (
            f"ΔG° counts only what lies within the range of {', '.join(walled)}. It is wrong if "
            "that range cuts off a part of the bound or the free state."
        )
    if exit_.tube and exit_.tube.well and not runs[0].manifest.measured:
        columns = runs[0].manifest.streams.get(MONITORED)
        alike = [run for run in runs if run.manifest.streams.get(MONITORED) == columns]
        with suppress(InputError):  # the run is too short to tell
            weights, values = weighted_frames(alike, surface)
            bound = weights.weights * (values[exit_.axis.name] <= held[1])
            touching = bound @ (exit_.tube.well.excess(values[exit_.tube.column]) > 0)
            if touching > _MAX_TOUCHING * bound.sum():
                yield (
                    f"The bound ligand touches the restraint {exit_.tube.name} for "
                    f"{100 * touching / bound.sum():.0f} % of the time, so ΔG° is too high. Widen "
                    "the restraint around the site."
                )
