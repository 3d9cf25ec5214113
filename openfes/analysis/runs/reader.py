"""Opening a stored run with all of its walkers, without OpenMM."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from openfes.analysis.runs import findings
from openfes.analysis.runs.friction import friction_memory, has_friction
from openfes.analysis.runs.ladder import LadderUse
from openfes.analysis.runs.recording import Recording
from openfes.analysis.runs.sharing import SharedHills
from openfes.analysis.runs.supplies import supplies_of
from openfes.analysis.runs.torsions import TorsionRecord, rarely_changed, torsions_of
from openfes.analysis.runs.walls import touched_shares
from openfes.core.errors import OpenFESError
from openfes.core.files import PathLike
from openfes.core.measurements.data import Measurements, Supply
from openfes.core.measurements.hills import Hills
from openfes.core.measurements.prior import Prior
from openfes.core.measurements.rotamers import describe_rare
from openfes.store.checksums import check_files, check_walkers
from openfes.store.goal import Goal
from openfes.store.histories import FLATTENED
from openfes.store.manifest import Manifest
from openfes.store.writer import started_walkers
from openfes.surface.prior_file import FILE_NAME as PRIOR_FILE
from openfes.surface.prior_file import stored_prior


class StoredRun:
    """A run directory, which may be finished or still being written.

    Attributes:
        directory: The run directory.
        manifest: The contents of its `run.json`.
        walkers: The walkers that have samples, or only the first walker if none has any.
        cis_bonds: The names of the peptide bonds that are cis at the first walker's checkpoint.
    """

    def __init__(self, directory: PathLike) -> None:
        self.directory = Path(directory)
        self.manifest = Manifest.load(self.directory)
        check_walkers(self.directory)
        numbers = started_walkers(self.directory) or [0]
        started = [Recording(self.directory, self.manifest, number) for number in numbers]
        with_samples = [walker for walker in started if walker.streams["samples"].rows]
        self.walkers = with_samples or started[:1]
        self.cis_bonds = self.walkers[0].cis_bonds

    def notes(self) -> Iterator[str]:
        """Yield each walker's figures for the log, and what the turns, a ladder and walls did."""
        yield from self._of_each_walker(findings.notes)
        yield from (str(torsion) for torsion in self.torsions if torsion.turned)
        if self.ladder:
            yield str(self.ladder)
        for restraint, share in touched_shares(self.walkers):
            if share is not None:
                yield f"The wall {restraint.name} was touched in {100 * share:.1f} % of the frames."

    def warnings(self) -> Iterator[str]:
        """Yield the warnings that every surface from this run carries."""
        yield from self.manifest.warnings
        yield from self._of_each_walker(findings.warnings)
        if rare := rarely_changed(self.torsions):
            yield describe_rare(rare)
        yield from self._missing_walker_warnings()
        if lost := self.hills().lost():
            yield (
                "Some walkers have lost hills. The other walkers felt hills that these no longer "
                f"have: {', '.join(map(str, lost))}. Without the lost hills, a surface from the "
                "hills or from the histogram is wrong, but a surface from the forces is right. "
                "Restore the directories of these walkers."
            )

    def flips(self) -> Iterator[str]:
        """Yield a warning for each time that a peptide bond turned between trans and cis."""
        return self._of_each_walker(findings.flips)

    @cached_property
    def torsions(self) -> list[TorsionRecord]:
        """The states of each recorded torsion outside the CVs. It is empty without any frame."""
        return torsions_of(self.walkers)

    @cached_property
    def ladder(self) -> LadderUse | None:
        """What the walkers did on the tempering ladder, or None if the run has no ladder."""
        return LadderUse.of(self.walkers)

    def hills(self) -> SharedHills:
        """Return the hills of all walkers, which must share one bias."""
        return SharedHills({walker.number: walker for walker in self.walkers})

    def measurements(self) -> Measurements:
        """Return what all walkers measured, with the run's hills and its warnings."""
        check_files(self.directory, FLATTENED)
        if self.manifest.independent:
            replicas = [self._sharing_a_bias([walker]) for walker in self.walkers]
            data = replace(Measurements.joined(replicas), independent=True)
        else:
            data = self._sharing_a_bias(self.walkers)
        slowest = max((torsion.memory for torsion in self.torsions), default=0.0)  # in steps
        memory = slowest / self.manifest.stride
        if has_friction(self.manifest):
            memory = max(memory, friction_memory(data.axes, data.forces))
        forces = (replace(series, memory=memory) for series in data.forces)
        data = replace(data, forces=tuple(forces), warnings=tuple(self.warnings()))
        try:
            return replace(data, prior=self._prior())
        except OpenFESError as error:  # only a fit that needs the prior is refused
            return replace(data, prior_fault=str(error))

    def _prior(self) -> Prior | None:
        check_files(self.directory, PRIOR_FILE)
        prior = stored_prior(self.directory, self.manifest.axes)
        if prior is None and any(walker.has_prior for walker in self.walkers):
            raise OpenFESError(
                f"{self.directory / PRIOR_FILE} is missing. Restore it from a backup."
            )
        return prior

    def _sharing_a_bias(self, walkers: Sequence[Recording]) -> Measurements:
        """Return what some walkers measured under one bias, with the hills of that bias."""
        shared = SharedHills({walker.number: walker for walker in walkers})
        parts = [walker.measurements(shared.felt_by(walker.number)) for walker in walkers]
        hills: tuple[Hills, ...] = ()
        if Supply.HILLS in supplies_of(self.manifest):
            hills = tuple(shared.merged().values())
            if refitted := [walker for walker in walkers if walker.refit_steps()]:
                longest = max(refitted, key=lambda walker: walker.last_step)
                hills = (longest.fitted_bias(hills[0]),)
        return replace(Measurements.joined(parts), hills=hills)

    def _missing_walker_warnings(self) -> Iterator[str]:
        """Yield a warning if some of several walkers have no samples, and should have some."""
        goal = Goal.read(self.directory)
        count = len(goal.steps) if goal else self.manifest.walkers
        missing = sorted(set(range(count)) - {walker.number for walker in self.walkers})
        if missing and count > 1 and not (goal and goal.reached(self.directory)):
            effect = ", so the surface lacks their windows" if self.manifest.has_windows else ""
            yield (
                f"Of the {count} walkers, these have no samples{effect}: "
                f"{', '.join(map(str, missing))}. Run the config again to start them."
            )

    def _of_each_walker(self, messages: Callable[[Recording], Iterator[str]]) -> Iterator[str]:
        """Yield each walker's messages, with its number in front if the run has several walkers."""
        for walker in self.walkers:
            for text in messages(walker):
                yield text if self.manifest.walkers == 1 else f"Walker {walker.number}: {text}"
