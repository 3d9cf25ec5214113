"""The checks of a stored run, each with its verdict in plain words."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal

import numpy as np

from openfes.analysis.binding.exits import Exit, has_container
from openfes.analysis.binding.standard import Binding, binding_of
from openfes.analysis.diagnostics.agreement import Agreement, agreement
from openfes.analysis.diagnostics.curl import strongest_eddy
from openfes.analysis.diagnostics.parts import PartFits
from openfes.analysis.estimation import estimated
from openfes.analysis.estimators import ESTIMATORS
from openfes.analysis.inputs import merged
from openfes.analysis.runs.ladder import LadderUse
from openfes.analysis.runs.reader import StoredRun
from openfes.analysis.runs.torsions import rarely_changed
from openfes.core.arrays import Mask
from openfes.core.errors import InputError, OpenFESError
from openfes.core.measurements.data import Supply
from openfes.core.measurements.rotamers import describe_rare, listed
from openfes.gpr.devices import small_fits
from openfes.surface.accuracy import FEW, region_of_interest, unexplored, unvisited_share
from openfes.surface.barriers import lowest_passes
from openfes.surface.jacobian import with_jacobians
from openfes.surface.minima import find_minima
from openfes.surface.summary import shown_value
from openfes.surface.surface import Surface

_NEGLIGIBLE_DIFFERENCE = 0.2  # kT, as an RMS between two surfaces
_NEGLIGIBLE_HISTOGRAM_DIFFERENCE = 0.6  # kT; cells blur a histogram, and a changing bias skews it
_NEGLIGIBLE_EDDY = 0.05  # kT
_MAX_WALKER_GROUPS = 4  # each group is compared with the other walkers, which takes two fits
_MAX_ONE_SIDED_SHARE = 0.3  # of the region of interest, reached in only one half of the run
_MIN_HISTOGRAM_SAMPLES = 2500  # fewer leave the cells too empty for a comparison
_MAX_JUDGED_MINIMA = 6  # the lowest minima, between which a barrier is looked for
_SLOW_MOTION_ADVICE = (
    "A slow motion lies outside the CVs, or the bias drives the molecule too hard. "
    "Run for longer, or add a CV."
)

Outcome = tuple[Literal["passed", "warning", "skipped"], str]  # a verdict and its message


@dataclass(frozen=True)
class Check:
    """The result of one check of a run, as `diagnose` returns it.

    Attributes:
        name: What was checked, such as "The two halves of the run".
        verdict: `passed`, `warning`, or `skipped` if the check cannot be made on this run, or had
            nothing to judge.
        message: What was found and what to do about it, or why the check was skipped.
    """

    name: str
    verdict: Literal["passed", "warning", "skipped"]
    message: str


class Diagnosis:
    """The checks of a stored run for errors that its error bars miss.

    Args:
        run: The stored run.
        surface: The run's surface.
        estimator: The name of the estimator that made the surface.
        below: The region of interest is the part of the surface under this free energy in kJ/mol,
            or all of the surface if it is None.
        others: Further runs that the surface rests on.
    """

    def __init__(
        self,
        run: StoredRun,
        surface: Surface,
        estimator: str,
        below: float | None,
        others: Sequence[StoredRun] = (),
    ) -> None:
        self.run, self.surface, self.estimator, self.below = run, surface, estimator, below
        self._estimates: dict[str, Surface] = {}
        self._runs = [run, *others]
        self._has_windows = any(one.manifest.has_windows for one in self._runs)
        self.data = merged(self._runs)
        self.supplies = self.data.supplies()
        with small_fits(len(self.data.axes)) as spared:
            self._threads = 1 + spared  # for fits side by side

    def estimate(self, name: str) -> Surface:
        """Return the surface by the named estimator with its defaults, on the same grid.

        Its error bars leave out the scatter of any replicas, which all estimators have in common.
        """
        if name not in self._estimates:
            shape = self.surface.free_energy.shape
            data = replace(self.data, independent=False)
            self._estimates[name] = estimated(data, ESTIMATORS[name](), shape, "cpu")
        return self._estimates[name]

    @cached_property
    def fits(self) -> PartFits | None:
        """The quick fits along the measured CVs, or None if the run has no raw forces."""
        if Supply.SAMPLES not in self.supplies:
            return None
        return PartFits(replace(self.data, projection=None), self._threads)

    @cached_property
    def halves(self) -> list[Surface | None]:
        """The surfaces of the first and the second half of the run; None for a half without one."""
        fits = self.fits
        if fits is None:
            return [None, None]
        return fits.surfaces([fits.between(0.0, 0.5), fits.between(0.5, 1.0)])

    @cached_property
    def binding(self) -> Binding | str | None:
        """ΔG° or the reason why there is none, if a restraint confines a ligand, and else None."""
        if not has_container(self.run.manifest):
            return None
        try:
            return binding_of(self._runs, self.surface, Exit.of(self.run.manifest))
        except InputError as error:
            return f"There is no binding free energy: {error.problem}"

    @cached_property
    def checks(self) -> list[Check]:
        """The result of every check, and then each warning of the surface that no check repeats."""
        tests: dict[str, Callable[[], Outcome]] = {
            "The two halves of the run": self._check_halves,
            "The walkers": self._check_walkers,
            "Curl of the mean force": self._check_curl,
            "Forces against the histogram": self._check_histogram,
            "Dihedrals outside the CVs": self._check_dihedrals,
            "Peptide bonds": self._check_peptide_bonds,
            "Regions never visited": self._check_unvisited,
        }
        for run in self._runs:
            if run.ladder:
                tests[f"The tempering ladder{self._of(run)}"] = partial(_check_ladder, run.ladder)
        if self.binding is not None:
            tests["The binding free energy"] = partial(_check_binding, self.binding)
        checks = []
        for name, test in tests.items():
            try:
                with small_fits(len(self.data.axes)):
                    checks.append(Check(name, *test()))
            except OpenFESError as error:
                checks.append(Check(name, "skipped", f"The check could not be made: {error}"))
        messages = " ".join(check.message for check in checks)
        for warning in self.surface.warnings:
            if warning not in messages:
                checks.append(Check("Set-up and dynamics", "warning", warning))
        return checks

    def doubts(self) -> tuple[str, ...]:
        """Return the warnings of the checks that the surface does not carry yet."""
        carried = " ".join(self.surface.warnings)
        warnings = (check.message for check in self.checks if check.verdict == "warning")
        return tuple(warning for warning in warnings if warning not in carried)

    def _of(self, run: StoredRun) -> str:
        """Return the words that name a run after a noun, if there are several runs."""
        return f" of {run.directory}" if len(self._runs) > 1 else ""

    def _check_halves(self) -> Outcome:
        """Check that the first and the second half of the run give the same surface."""
        first, second = self.halves
        found = None
        if first is not None and second is not None:
            if (share := self._one_sided_share(first, second)) > _MAX_ONE_SIDED_SHARE:
                return "warning", (
                    f"{100 * share:.0f} % of the region of interest was reached in only one half "
                    "of the run. The surface there may rest on a single pass, whose error the "
                    "error bars miss. Run for longer."
                )
            found = agreement(first, second, _NEGLIGIBLE_DIFFERENCE * self.data.kT)
        if found is None:
            return "skipped", (
                "This check needs raw forces, and halves that are long enough and that overlap."
            )
        text = f"The surfaces of the first and the second half of the run differ by {found}."
        return self._agreed(text) if found.holds else ("warning", f"{text} {_SLOW_MOTION_ADVICE}")

    def _agreed(self, text: str) -> Outcome:
        """Return the outcome for parts of the run that agree. `text` says how well they do.

        Parts that never left one basin agree whatever the rest of the surface is like.
        """
        surface = self.surface
        if unvisited_share(surface, self.below) <= FEW and not unexplored(surface).any():
            return "passed", text
        covered = f"{100 * surface.visited.mean():.0f} % of the grid"
        if self._crossed_a_barrier:
            return "passed", f"{text} This holds only for the visited {covered}."
        return "skipped", (
            f"The run stayed in one basin, on {covered}, so this check had nothing to judge. {text}"
        )

    @cached_property
    def _crossed_a_barrier(self) -> bool:
        """Whether the visited region holds two basins, with a barrier of at least kT from each."""
        minima = find_minima(self.surface, math.inf)[:_MAX_JUDGED_MINIMA]
        passes = lowest_passes(self.surface, minima)
        heights = [min(height.value for height in found.heights) for found in passes]
        # Minima that no visited path joins lie in separate basins too.
        return len(passes) < math.comb(len(minima), 2) or max(heights, default=0) > self.data.kT

    def _one_sided_share(self, first: Surface, second: Surface) -> float:
        """Return the share of the visited region of interest that only one half has reached.

        It is 0 for windows, which are sampled in turn. It is also 0 if part of the region of
        interest was never visited at all, since the check of unvisited regions then warns.
        """
        if self._has_windows or unvisited_share(self.surface, self.below) > FEW:
            return 0.0
        in_first = first.visited & region_of_interest(first, self.below)
        in_second = second.visited & region_of_interest(second, self.below)
        return float(np.mean((first.visited ^ second.visited)[in_first | in_second]))

    def _check_walkers(self) -> Outcome:
        """Check that each walker, or group of walkers, gives the same surface as the others."""
        if self.fits is None or len(self.data.forces) < 2 or self._has_windows:
            return "skipped", "This check needs several walkers that sample the same region."
        results = self._compare_walkers(self.fits)
        if not results:
            return "skipped", "The walkers are too short, or their regions overlap too little."
        name, worst = max(results.items(), key=lambda item: item[1].found / item[1].allowed)
        text = f"The surface of {name} differs from the surface of the other walkers by {worst}."
        if worst.holds:
            return self._agreed(f"{text} No walker differs by more, relative to its error bars.")
        return "warning", f"{text} {_SLOW_MOTION_ADVICE}"

    def _compare_walkers(self, fits: PartFits) -> dict[str, Agreement]:
        """Compare each group of walkers with the other walkers. The keys name the groups."""
        numbers = [f"{one.number}{self._of(run)}" for run in self._runs for one in run.walkers]
        groups = np.array_split(np.arange(len(numbers)), min(_MAX_WALKER_GROUPS, len(numbers)))
        if len(groups) == 2:
            groups = groups[:1]  # the second comparison would repeat the first
        forces, results = fits.data.forces, {}
        for group in groups:
            other_forces = [series for index, series in enumerate(forces) if index not in group]
            own, others = fits.surfaces([[forces[index] for index in group], other_forces])
            if own is None or others is None:
                continue
            if found := agreement(own, others, _NEGLIGIBLE_DIFFERENCE * self.data.kT):
                first, last = numbers[group[0]], numbers[group[-1]]
                name = f"walker {first}" if first == last else f"walkers {first} to {last}"
                results[name] = found
        return results

    def _check_curl(self) -> Outcome:
        """Check that the mean force is the gradient of some function."""
        fits = self.fits
        if self.data.source == "positions":
            return "skipped", "The run measures by its positions, whose mean force has no curl."
        if fits is None or len(fits.data.axes) < 2 or None in self.halves or self._has_windows:
            return "skipped", (
                "This check needs two or more CVs, enough raw forces, and a method without windows."
            )
        eddy = strongest_eddy(fits)
        size = f"{eddy.amplitude:.2f} kJ/mol in {' and '.join(eddy.cvs)}, at {eddy.sigmas:.1f}σ"
        if eddy.significant and eddy.amplitude > _NEGLIGIBLE_EDDY * self.data.kT:
            return "warning", (
                "The mean force has a curl, which the gradient of a free energy cannot have. It "
                f"circulates in an eddy of {size}. {_SLOW_MOTION_ADVICE}"
            )
        return "passed", (
            f"The mean force is a gradient. Its clearest eddy, {size}, is noise or negligible."
        )

    def _check_histogram(self) -> Outcome:
        """Check that the forces and the density of the samples give the same surface."""
        usable = [name for name in ("czar", "histogram") if ESTIMATORS[name].needs in self.supplies]
        fits = self.fits
        on_cvs = self.data.source in ("icfs", "positions") and not self.data.projection
        if not usable or fits is None or not on_cvs:
            return "skipped", (
                "This check needs the mean force along the CVs themselves, and either "
                "extended variables or the bias potential at each time in the run."
            )
        if len(fits.data.axes) > 2 or fits.count < _MIN_HISTOGRAM_SAMPLES:
            return "skipped", "The samples are too sparse for a histogram."
        from_counts = self.estimate(usable[0])
        if self.estimator == "gpr":
            from_forces = with_jacobians(self.surface)
        else:
            from_forces = self.estimate("gpr")
        # Compare only where the counts are well known. Elsewhere their errors are not Gaussian.
        dense = from_counts.error <= np.median(from_counts.error[from_counts.visited])
        negligible = _NEGLIGIBLE_HISTOGRAM_DIFFERENCE * self.data.kT
        found = agreement(from_forces, from_counts, negligible, dense)
        if found is None:
            return "skipped", "The samples fill too few cells."
        text = f"The surfaces from the forces and from the estimator {usable[0]} differ by {found}."
        if found.holds:
            return "passed", text
        if self.data.source == "positions":
            return "warning", f"{text} The run is far from equilibrium. Run for longer."
        return "warning", (
            f"{text} Either the forces are measured wrongly, or the run is far from equilibrium. "
            "Run for longer, or try dynamics.icf: general."
        )

    def _check_dihedrals(self) -> Outcome:
        """Check that no dihedral outside the CVs changed its state only a few times."""
        torsions = [torsion for run in self._runs for torsion in run.torsions]
        if not torsions:
            return "skipped", "No dihedral outside the CVs was watched."
        for run in self._runs:
            if rare := rarely_changed(run.torsions):
                return "warning", describe_rare(rare)
        if unknown := [torsion.rotor.name for torsion in torsions if not torsion.explored]:
            return "skipped", (
                f"Of the {len(torsions)} watched dihedrals, these hardly ever left one state, so "
                f"this check had nothing to judge them by: {listed(unknown)}. They may have other "
                "states, which the run has missed. None of the rest changed too seldom."
            )
        return "passed", (
            f"Each of the {len(torsions)} watched dihedrals changed its state often, or was found "
            "to have only one."
        )

    def _check_peptide_bonds(self) -> Outcome:
        """Check that no peptide bond outside the CVs turned between trans and cis."""
        if not self.run.manifest.peptide_bonds:
            return "skipped", "There is no peptide bond outside the CVs."
        for run in self._runs:
            if flips := list(run.flips()):
                return "warning", " ".join(flips)
        return "passed", "No peptide bond turned between trans and cis."

    def _check_unvisited(self) -> Outcome:
        """Check that the samples cover the region of interest, and leave no room for a basin."""
        surface = self.surface
        share = unvisited_share(surface, self.below)
        if share > FEW:
            place = self._lowest_point(region_of_interest(surface, self.below) & ~surface.visited)
            return "warning", (
                f"No sample came near {100 * share:.0f} % of the region of interest, for instance "
                f"at {place}. The surface there is a guess, and may hide a basin. Run for longer, "
                "or narrow the ranges."
            )
        if (far := unexplored(surface)).any():
            return "warning", (
                f"No sample came near {100 * np.mean(~surface.visited):.0f} % of the grid, for "
                f"instance at {self._lowest_point(far)}. The slopes around this part put it above "
                "the region of interest, but a basin may lie behind them. Narrow the ranges, or "
                "explore higher free energies, for example with a higher method.ceiling."
            )
        return "passed", (
            f"The samples came near {100 * (1 - share):.0f} % of the region of interest."
        )

    def _lowest_point(self, region: Mask) -> str:
        """Return the CV values of the lowest grid point in a region, as text."""
        surface = self.surface
        energy = np.where(region, surface.free_energy, np.inf)
        indices = np.unravel_index(energy.argmin(), region.shape)
        return ", ".join(
            f"{axis.name} {shown_value(axis, grid[index])}"
            for axis, grid, index in zip(surface.axes, surface.grids, indices, strict=True)
        )


def _check_binding(binding: Binding | str) -> Outcome:
    """Check that ΔG° rests on a flat unbound region and on enough round trips."""
    if isinstance(binding, str):
        return "skipped", binding
    if binding.warnings:
        return "warning", " ".join(binding.warnings)
    return "passed", f"The unbound region is flat. Round trips: {binding.round_trips}."


def _check_ladder(ladder: LadderUse) -> Outcome:
    """Check that the walkers went up and down the tempering ladder often enough."""
    if ladder.mixed:
        return "passed", str(ladder)
    return "warning", (
        f"{ladder} With so few round trips, the surface may belong to only some of the molecule's "
        "folds, which the error bars miss. Run for longer, or shorten the ladder with a lower "
        "dynamics.tempering."
    )
