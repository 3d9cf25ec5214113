"""The diagnostics of a stored run, each with its verdict in plain words."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from openfes.analysis.diagnostics.agreement import agreement
from openfes.analysis.diagnostics.curl import strongest_eddy
from openfes.analysis.diagnostics.parts import PartFits
from openfes.analysis.estimators import ESTIMATORS
from openfes.analysis.reconstruction import estimated
from openfes.analysis.runs.reader import StoredRun
from openfes.core.arrays import Mask
from openfes.core.errors import OpenFESError
from openfes.core.measurements.data import Supply
from openfes.gpr.devices import small_fits
from openfes.surface.accuracy import FEW, region_of_interest, unexplored, unvisited_share
from openfes.surface.jacobian import with_jacobians
from openfes.surface.summary import shown_value
from openfes.surface.surface import Surface

_NEGLIGIBLE = 0.2  # kT
_HISTOGRAM_NEGLIGIBLE = 0.6  # kT; cells blur a histogram, and a changing bias skews it
_EDDY_NEGLIGIBLE = 0.05  # kT
_MOST_GROUPS = 4  # of walkers, each compared with the rest
_ONE_SIDED = 0.3  # of the region of interest
_FEWEST_FOR_CELLS = 2500  # samples
_MEND = (
    "Something slow lies outside the CVs, or the bias drives the molecule too hard. "
    "Run for longer, or add a CV."
)


@dataclass(frozen=True)
class Check:
    """One diagnostic. `message` says in plain words what was found, or why it was skipped."""

    name: str
    verdict: Literal["passed", "warning", "skipped"]
    message: str


Outcome = tuple[bool | None, str]  # whether it passed, or None if it cannot be made


class Diagnosis:
    """`surface` is the run's own, by `estimator`. The region of interest is `below` so high."""

    def __init__(
        self, run: StoredRun, surface: Surface, estimator: str, below: float | None
    ) -> None:
        self.run, self.surface, self.estimator, self.below = run, surface, estimator, below
        self._estimates: dict[str, Surface] = {}
        self.data = run.measurements()
        self.supplies = self.data.supplies()

    def estimate(self, name: str) -> Surface:
        """By another estimator with its defaults, on the same grid."""
        if name not in self._estimates:
            shape = self.surface.free_energy.shape
            self._estimates[name] = estimated(self.data, ESTIMATORS[name](), shape, "cpu")
        return self._estimates[name]

    @cached_property
    def fits(self) -> PartFits | None:
        raw = Supply.SAMPLES in self.supplies
        return PartFits(replace(self.data, projection=None)) if raw else None

    @cached_property
    def halves(self) -> list[Surface | None]:
        fits = self.fits
        return [fits.surface(fits.between(n / 2, (n + 1) / 2), n) if fits else None for n in (0, 1)]

    @cached_property
    def checks(self) -> list[Check]:
        tests: dict[str, Callable[[], Outcome]] = {
            "The two halves of the run": self._halves,
            "The walkers": self._walkers,
            "Curl of the mean force": self._curl,
            "Forces against the histogram": self._histogram,
            "Dihedrals outside the CVs": self._rotors,
            "Peptide bonds": self._peptide_bonds,
            "Regions never visited": self._unvisited,
        }
        checks = []
        for name, test in tests.items():
            try:
                with small_fits(len(self.data.axes)):
                    passed, message = test()
            except OpenFESError as error:
                passed, message = None, f"It could not be made: {error}"
            verdict: Literal["passed", "warning", "skipped"]
            verdict = "skipped" if passed is None else "passed" if passed else "warning"
            checks.append(Check(name, verdict, message))
        return checks + [
            Check("Set-up and dynamics", "warning", text) for text in self._others(checks)
        ]

    def doubts(self) -> tuple[str, ...]:
        """The warnings that the surface does not carry yet."""
        found = (check.message for check in self.checks if check.verdict == "warning")
        return tuple(text for text in found if text not in " ".join(self.surface.warnings))

    def _others(self, checks: list[Check]) -> Iterator[str]:
        said = " ".join(check.message for check in checks)
        return (warning for warning in self.surface.warnings if warning not in said)

    def _halves(self) -> Outcome:
        first, second = self.halves
        found = agreement(first, second, _NEGLIGIBLE * self.data.kT) if first and second else None
        if first and second and (share := self._seen_by_one(first, second)) > _ONE_SIDED:
            return False, (
                f"{100 * share:.0f} % of the region of interest was reached in only one half of "
                "the run. The surface there may rest on a single pass, whose error the error bars "
                "miss. Run for longer."
            )
        if found is None:
            return None, "It needs raw forces, and halves that are long enough and overlap."
        text = f"The surfaces of the first and the second half of the run differ by {found}."
        return found.holds, text if found.holds else f"{text} {_MEND}"

    def _seen_by_one(self, first: Surface, second: Surface) -> float:
        """As a share of the region of interest; 0 where the check of visits says more."""
        if self.run.manifest.has_windows or unvisited_share(self.surface, self.below) > FEW:
            return 0.0
        ours, theirs = (
            one.visited & region_of_interest(one, self.below) for one in (first, second)
        )
        return float(np.mean((first.visited ^ second.visited)[ours | theirs]))

    def _walkers(self) -> Outcome:
        fits, numbers = self.fits, [walker.number for walker in self.run.walkers]
        if fits is None or len(numbers) < 2 or self.run.manifest.has_windows:
            return None, "It needs several walkers that cover the same ground."
        results, forces = {}, fits.data.forces
        groups = np.array_split(np.arange(len(numbers)), min(_MOST_GROUPS, len(numbers)))
        for group in groups[: 1 if len(groups) == 2 else None]:
            own = fits.surface([forces[n] for n in group], 0)
            rest = fits.surface([one for n, one in enumerate(forces) if n not in group], 1)
            if found := own and rest and agreement(own, rest, _NEGLIGIBLE * self.data.kT):
                first, last = numbers[group[0]], numbers[group[-1]]
                results[f"walker {first}" if first == last else f"walkers {first} to {last}"] = (
                    found
                )
        if not results:
            return None, "The walkers are too short, or have too little ground in common."
        name, worst = max(results.items(), key=lambda item: item[1].found / item[1].allowed)
        text = f"The surface of {name} differs from that of the others by {worst}."
        return (
            worst.holds,
            f"{text} None differs by more, for its errors." if worst.holds else f"{text} {_MEND}",
        )

    def _curl(self) -> Outcome:
        fits = self.fits
        if (
            fits is None
            or len(fits.data.axes) < 2
            or None in self.halves
            or self.run.manifest.has_windows
        ):
            return None, "It needs two or more CVs, and enough raw forces from all over."
        eddy = strongest_eddy(fits)
        size = f"{eddy.amplitude:.2f} kJ/mol in {' and '.join(eddy.cvs)}, at {eddy.sigmas:.1f}σ"
        if eddy.significant and eddy.amplitude > _EDDY_NEGLIGIBLE * self.data.kT:
            return (
                False,
                f"The mean force has a curl, as no free energy's can: an eddy of {size}. {_MEND}",
            )
        return (
            True,
            f"The mean force is a gradient. Its clearest eddy, {size}, is noise or negligible.",
        )

    def _histogram(self) -> Outcome:
        able = [n for n in ("czar", "histogram") if ESTIMATORS[n].needs in self.supplies]
        fits = self.fits
        if not able or fits is None or self.data.source != "icfs" or self.data.projection:
            return None, "It needs ICFs along the CVs, and a bias whose past is known."
        if len(fits.data.axes) > 2 or fits.count < _FEWEST_FOR_CELLS:
            return None, "The samples are too sparse for a histogram."
        counts = self.estimate(able[0])
        forces = with_jacobians(self.surface)
        if self.estimator != "gpr":
            forces = self.estimate("gpr")
        # Only where the counts are well known; elsewhere their errors are not Gaussian.
        dense = counts.error <= np.median(counts.error[counts.visited])
        found = agreement(forces, counts, _HISTOGRAM_NEGLIGIBLE * self.data.kT, dense)
        if found is None:
            return None, "The samples fill too few cells."
        text = f"The surface from the forces differs from that by {able[0]} by {found}."
        mend = " Either the forces are measured wrongly, or the run is far from equilibrium. "
        return (
            found.holds,
            text if found.holds else f"{text}{mend}Run for longer, or try dynamics.icf: general.",
        )

    def _rotors(self) -> Outcome:
        watched, warning = self.run.rotors()
        if not watched:
            return None, "No other dihedral was watched."
        return not warning, warning or (
            f"None of the {watched} watched changed state just a few times. One that never "
            "changed cannot be judged."
        )

    def _peptide_bonds(self) -> Outcome:
        if not self.run.manifest.peptide_bonds:
            return None, "There is none outside the CVs."
        flips = list(self.run.flips())
        return not flips, " ".join(flips) or "None turned between trans and cis."

    def _unvisited(self) -> Outcome:
        surface, share = self.surface, unvisited_share(self.surface, self.below)
        if share > FEW:
            place = self._lowest(region_of_interest(surface, self.below) & ~surface.visited)
            return False, (
                f"No sample came near {100 * share:.0f} % of the region of interest, for instance "
                f"at {place}. The surface there is a guess, and may hide a basin. Run for longer, "
                "or narrow the ranges."
            )
        if (far := unexplored(surface)).any():
            return False, (
                f"No sample came near {100 * np.mean(~surface.visited):.0f} % of the grid, for "
                f"instance at {self._lowest(far)}. The slopes around it put it above the region of "
                "interest, but a basin may lie behind them. Narrow the ranges, or explore higher, "
                "as with a higher method.ceiling."
            )
        return True, f"The samples came near {100 * (1 - share):.0f} % of the region of interest."

    def _lowest(self, among: Mask) -> str:
        surface = self.surface
        index = np.unravel_index(np.where(among, surface.free_energy, np.inf).argmin(), among.shape)
        parts = zip(surface.axes, surface.grids, index, strict=True)
        return ", ".join(f"{axis.name} {shown_value(axis, grid[n])}" for axis, grid, n in parts)
