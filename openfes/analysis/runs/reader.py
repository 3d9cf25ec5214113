"""Opening a stored run, without OpenMM."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from openfes.analysis.runs.findings import Findings
from openfes.analysis.runs.recording import Recording
from openfes.analysis.runs.sharing import SharedHills
from openfes.analysis.runs.supplies import supplies_of
from openfes.core.files import PathLike
from openfes.core.measurements.data import Measurements, Supply
from openfes.core.measurements.hills import Hills
from openfes.core.measurements.rotamers import STREAM as DIHEDRALS
from openfes.core.measurements.rotamers import describe_rare, rare_changes
from openfes.store.goal import Goal
from openfes.store.manifest import Manifest
from openfes.store.writer import started_walkers


class StoredRun:
    """A run directory, finished or still being written. `walkers` are those that have samples."""

    def __init__(self, directory: PathLike) -> None:
        self.directory = Path(directory)
        self.manifest = Manifest.load(self.directory)
        numbers = started_walkers(self.directory) or [0]
        walkers = [Recording(self.directory, self.manifest, number) for number in numbers]
        self.walkers = [one for one in walkers if one.streams["samples"].rows] or walkers[:1]
        self.cis_bonds = self.walkers[0].cis_bonds

    def notes(self) -> Iterator[str]:
        """Figures for the log."""
        for walker in self.walkers:
            yield from (self._said_of(walker, note) for note in Findings(walker).notes())

    def warnings(self) -> Iterator[str]:
        """Those that every surface from the run repeats."""
        manifest = self.manifest
        yield from manifest.warnings
        for walker in self.walkers:
            yield from (self._said_of(walker, warning) for warning in Findings(walker).warnings())
        yield from filter(None, [self.rotors()[1]])
        goal = Goal.read(self.directory)
        count = len(goal.steps) if goal else manifest.walkers
        missing = sorted(set(range(count)) - {one.number for one in self.walkers})
        if missing and count > 1 and not (goal and goal.reached(self.directory)):
            lost = ", so the surface lacks their windows" * manifest.has_windows
            yield (
                f"Of the {count} walkers, these have no samples{lost}: "
                f"{', '.join(map(str, missing))}. Run the config again to start them."
            )
        if gone := self.hills().lost():
            yield (
                f"The other walkers felt hills that these no longer have: "
                f"{', '.join(map(str, gone))}. Surfaces from the hills or the histogram are wrong "
                "without them; those from the forces hold. Restore their directories."
            )

    def flips(self) -> Iterator[str]:
        """The warnings about peptide bonds."""
        return (self._said_of(one, text) for one in self.walkers for text in Findings(one).flips())

    def rotors(self) -> tuple[int, str]:
        """How many dihedrals outside the CVs were watched, and any warning about them."""
        names = self.manifest.streams.get(DIHEDRALS, [""])[1:]
        series = [walker.streams[DIHEDRALS].read() for walker in self.walkers if names]
        if not any(map(len, series)):
            return 0, ""
        found = {
            name: rare_changes([rows[:, n] for rows in series]) for n, name in enumerate(names, 1)
        }
        rare = {name: changes for name, changes in found.items() if changes is not None}
        return len(names), describe_rare(rare) if rare else ""

    def hills(self) -> SharedHills:
        return SharedHills({walker.number: walker for walker in self.walkers})

    def measurements(self) -> Measurements:
        supplies, shared = supplies_of(self.manifest), self.hills()
        parts = [walker.measurements(shared.felt_by(walker.number)) for walker in self.walkers]
        hills: tuple[Hills, ...] = ()
        if Supply.HILLS in supplies:
            hills = tuple(shared.merged().values())
            if steered := [one for one in self.walkers if one.refit_steps()]:
                hills = (max(steered, key=lambda one: one.last_step).fitted_bias(hills[0]),)
        return replace(Measurements.joined(parts), hills=hills, warnings=tuple(self.warnings()))

    def _said_of(self, walker: Recording, text: str) -> str:
        return text if self.manifest.walkers == 1 else f"Walker {walker.number}: {text}"
