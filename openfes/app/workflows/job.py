"""A whole job from a config: build, simulate, reconstruct, plot."""

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from openfes.analysis.estimators import ESTIMATORS, default_estimator, require_supply
from openfes.analysis.reconstruction import FEWEST_SAMPLES, estimated, reconstruct
from openfes.analysis.runs.reader import StoredRun
from openfes.analysis.target import TargetWatch, describe_stop
from openfes.app.batch.local import run_walkers
from openfes.app.config.document import Document
from openfes.app.config.schema import Config
from openfes.app.workflows.progress import showing_progress
from openfes.app.workflows.resolved import resolved_config
from openfes.app.workflows.runlog import run_log
from openfes.core.errors import InputError, OpenFESError, blame
from openfes.core.files import PathLike, write_text
from openfes.core.grid import grid_shape
from openfes.core.measurements.data import Supply
from openfes.core.units import whole_steps
from openfes.core.validation import validated, validated_choice
from openfes.molecules.systems.build import build_system
from openfes.molecules.systems.settings import UNRECORDED, SystemSettings
from openfes.simulation.dynamics import platforms
from openfes.simulation.dynamics.plan import Options, Plan
from openfes.simulation.dynamics.simulation import BiasedSimulation, explained_failures
from openfes.simulation.dynamics.start import choose_platform, start, stored_manifest
from openfes.simulation.dynamics.suitability import LONGEST_FLEXIBLE_STEP
from openfes.simulation.methods import METHODS
from openfes.simulation.methods.auto import Auto, default_method
from openfes.simulation.methods.base import Method
from openfes.simulation.methods.metadynamics import Metadynamics
from openfes.simulation.settings import Dynamics
from openfes.store.goal import Goal, Target, steps_done, walker_statuses
from openfes.store.manifest import stored_masses, stored_method
from openfes.store.writer import walker_directory
from openfes.surface.jacobian import jacobians_to_remove
from openfes.surface.summary import summarise
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

_FLEXIBLE_TIMESTEP = 0.0005  # ps
_SOLVENT_EQUILIBRATION = 20.0  # ps; a new box of water reaches its density in about 10
_FIRST_LOOK = 5000  # samples; an earlier error bar is too rough to stop on
_ENDED = ("finished", "failed", "died")


def run(config: PathLike, overrides: Mapping[str, Any] | None = None) -> Surface:
    """Do what `openfes run` does, and return the surface.

    `overrides` maps dotted keys to values, as in `{"dynamics.duration": "2 ns"}`.
    """
    return Job(Path(config), overrides or {}).run()


class Job:
    """A checked config, with its system built. Making one writes nothing.

    Paths are relative to `base`, by default the config's directory. If the job will run
    `elsewhere`, its platform and device need not be here.
    """

    def __init__(
        self,
        path: Path,
        overrides: Mapping[str, Any],
        walker: int = 0,
        base: Path | None = None,
        elsewhere: bool = False,
    ) -> None:
        self.base = base = base or path.parent
        self.document = Document(path, overrides)
        with self.document.locating_errors():
            self.config = config = validated(Config, self.document.data)
            (platforms.spelled if elsewhere else platforms.find)(config.dynamics.platform)
            cvs = []
            for name, section in config.cvs.items():
                with blame(f"cvs.{name}"):
                    cvs.append(section.create(name, base))
            plain = any(not cv.axis.unit for cv in cvs)
            self.directory = base / Path(config.output.directory).expanduser()
            wanted = config.output.estimator
            chosen = wanted and validated_choice(ESTIMATORS, wanted, "output.estimator", plain)
            on_hills = bool(chosen and chosen.supply() is Supply.HILLS)
            named = _named(config.method, on_hills, self.directory)
            method = validated_choice(METHODS, named, "method", plain)
            self.method_files = {key: str(getattr(method, key)) for key in method.files}
            paths = {k: base / Path(v).expanduser() for k, v in self.method_files.items()}
            method = method.model_copy(update=paths)
            self.built = built = build_system(config.system, base)
            origin = built.settings.model_dump(mode="json", exclude=UNRECORDED)
            options = Options(
                trajectory=config.output.trajectory,
                trans_peptides=bool(built.settings.trans_peptides),
                settle_box=config.system.solvent is not None,
                origin=origin | {"structure": f"coordinates {built.structure_digest[:12]}"},
                file_names=built.names,
                effective_masses=stored_masses(self.directory),
                walker=walker,
                walkers=config.walkers,
            )
            dynamics = _dynamics_for(config.dynamics, config.system)
            self.plan = Plan(
                built.topology, built.system, built.positions, cvs, method, dynamics, options
            )
            self.estimator = chosen or default_estimator(self.plan.manifest(0).supplies())
            self.steps = whole_steps(config.dynamics.duration, dynamics.timestep)
            self.goal = self._goal(method)
            self._check_output(elsewhere)
            self.stored = stored_manifest(self.plan, self.directory)

    def run(self) -> Surface:
        """Run every walker on this machine, and reconstruct."""
        with run_log() as open_log, self.document.locating_errors():
            if self.config.walkers == 1:
                self._run_own(open_log)
                return self._reconstruct()
            failures = self._run_processes()
            if len(failures) < self.config.walkers:
                open_log(self.directory / "run.log")
                surface = self._reconstruct()
            for walker, message in failures.items():
                raise OpenFESError(
                    f"{len(failures)} of the {self.config.walkers} walkers failed, and the same "
                    f"command resumes them. Walker {walker}: {message}"
                )
            return surface

    def run_walker(self, *, reconstructs: bool = True) -> None:
        """Run this job's walker alone. It reconstructs if no other is still to end."""
        with run_log() as open_log, self.document.locating_errors():
            try:
                self._run_own(open_log)
            except OpenFESError:
                states = [one.state for one in walker_statuses(self.directory, self.goal)]
                own = states.pop(self.plan.setup.walker)
                if reconstructs and own != "running" and states and set(states) <= set(_ENDED):
                    with suppress(OpenFESError):  # the others' samples still make a surface
                        self._reconstruct()
                raise
            if not reconstructs:
                return
            states = [one.state for one in walker_statuses(self.directory, self.goal)]
            if awaited := [str(n) for n, state in enumerate(states) if state not in _ENDED]:
                logger.info(
                    "These walkers are still to end: %s. The last writes the surface; "
                    "`openfes reconstruct` gives one now.",
                    ", ".join(awaited),
                )
            else:
                self._reconstruct()

    def simulate(self, simulation: BiasedSimulation) -> None:
        first, timestep = simulation.currentStep, self.plan.dynamics.timestep
        last = self.goal.steps[self.plan.setup.walker]
        if first >= last:
            logger.info(
                "The run has %g ps already; a longer duration extends it.", first * timestep
            )
            return
        logger.info(
            "Simulating %g ps on %s, with method %s.",
            (last - first) * timestep,
            simulation.context.getPlatform().getName(),
            self.plan.method.name,
        )
        setup = self.plan.setup
        earliest = max(_FIRST_LOOK * setup.stride, self.plan.method.first_round(setup))
        watch = TargetWatch(self.directory, self.goal, earliest, self._surface_so_far)
        with showing_progress(first, last, timestep) as show:
            while (step := simulation.currentStep) < last and (stop := watch.next_look(step)):
                simulation._advance(min(stop, last) - step, lambda at: show(at) or watch.reached())
                simulation._checkpoint()

    def _goal(self, given: Method) -> Goal:
        """A default ceiling counts only if the method that runs has one."""
        plan, dynamics, target = self.plan, self.config.dynamics, None
        owner = given if "ceiling" in given.model_fields_set else plan.method
        below = dynamics.target_below or getattr(owner, "ceiling", None)
        if dynamics.target_error:
            with blame("output.bins"):
                shape = grid_shape(plan.setup.axes, self.config.output.bins)
            target = Target(
                error=dynamics.target_error,
                below=below,
                estimate=f"{self.estimator!r} on {shape}",
                extrapolates=self.estimator.extrapolates,
            )
        shares = tuple(plan.method.walker_steps(plan.setup, self.steps))
        return Goal(steps=shares, timestep=plan.dynamics.timestep, below=below, target=target)

    def _surface_so_far(self) -> Surface:
        data, output = StoredRun(self.directory).measurements(), self.config.output
        return estimated(data, self.estimator, output.bins, output.device)

    def _run_own(self, open_log: Callable[[Path], None]) -> None:
        directory, alone = self.directory, self.config.walkers == 1
        with start(self.plan, directory) as simulation:
            with explained_failures(self.plan, directory):
                own = walker_directory(directory, self.plan.setup.walker)
                open_log((directory if alone else own) / "run.log")
                platform = simulation.context.getPlatform().getName()
                text = resolved_config(self, platform, simulation.currentStep * alone)
                write_text(directory / "resolved.yaml", text)
                self.goal.save(directory)
            self.simulate(simulation)

    def _run_processes(self) -> dict[int, str]:
        """Each walker in its own. The platform is chosen here, while the machine is still idle."""
        goal, dynamics = self.goal, self.plan.dynamics
        before = walker_statuses(self.directory, goal)
        # Those that run elsewhere are left to it, unless all do: then the claims say so.
        idle = [n for n, one in enumerate(before) if one.state != "running"]
        walkers = idle or list(range(len(before)))
        if elsewhere := [str(n) for n in range(len(before)) if n not in walkers]:
            logger.warning(
                "These walkers run elsewhere, and go on there: %s.", ", ".join(elsewhere)
            )
        chosen: dict[str, Any] = {"platform": choose_platform(self.plan)}
        if chosen["platform"] in platforms.GPUS and not dynamics.devices:
            chosen["device_index"] = list(range(max(1, platforms.device_count(chosen["platform"]))))
        config = self.document.data | {"dynamics": self.document.data["dynamics"] | chosen}
        logger.info("Running %d walkers on %s.", len(walkers), chosen["platform"])

        def done() -> int:
            return min(steps_done(self.directory), sum(goal.steps))

        shown = done()
        with showing_progress(shown, sum(goal.steps), goal.timestep) as show:

            def watch() -> None:
                nonlocal shown
                if (now := done()) > shown:
                    show(shown := now)

            return run_walkers(config, self.base, walkers, watch)

    def _check_output(self, elsewhere: bool) -> None:
        """Refuse now what would otherwise fail only after the simulation."""
        output, axes = self.config.output, self.plan.setup.axes
        dynamics = self.plan.dynamics
        if self.steps < (needed := self.plan.method.first_round(self.plan.setup)):
            raise InputError(
                f"it is the total over all windows, and a first turn for each takes "
                f"{needed * dynamics.timestep:g} ps. Lengthen it, use fewer windows, or shorten "
                "method.equilibration or method.visit.",
                "dynamics.duration",
            )
        if self.steps < FEWEST_SAMPLES * self.plan.setup.stride:
            raise InputError(
                f"it gives fewer than {FEWEST_SAMPLES} samples, too few for a surface. "
                "Lengthen it, or shorten dynamics.sample_interval.",
                "dynamics.duration",
            )
        with blame("output.bins"):
            grid_shape(axes, output.bins)
        with blame("output.estimator"):
            on_icfs = self.estimator.supply() in (Supply.FORCES, Supply.SAMPLES)
            self.estimator.check([cv.axis for cv in self.plan.icf.coordinates] if on_icfs else axes)
            require_supply(self.estimator, self.plan.manifest(0).supplies())
        if self.goal.target and not self.estimator.has_errors:
            raise InputError(
                f"the estimator '{self.estimator.name}' has no error bars. Use gpr.",
                "dynamics.target_error",
            )
        with blame("output.jacobian"):
            jacobians_to_remove(
                output.jacobian, axes, [cv.kind for cv in self.plan.setup.coordinates]
            )
        if output.device != "cpu" and not elsewhere:
            from openfes.gpr.devices import find_device

            with blame("output.device"):
                find_device(output.device)

    def _reconstruct(self) -> Surface:
        output = self.config.output
        for note in StoredRun(self.directory).notes():
            logger.info("%s", note)
        surface = reconstruct(
            self.directory,
            estimator=self.estimator,
            bins=output.bins,
            device=output.device,
            jacobian=output.jacobian,
        )
        if stop := describe_stop(self.directory, self.goal, surface):
            (logger.info if stop[0] else logger.warning)("%s", stop[1])
            surface = replace(surface, warnings=surface.warnings + stop[1:] * (not stop[0]))
        surface.save(self.directory / "fes.dat")
        surface.plot(self.directory / "fes.png")
        logger.info("%s", summarise(surface))
        logger.info("Wrote %s and %s.", self.directory / "fes.dat", self.directory / "fes.png")
        if output.report:
            surface = self._report(surface)
        return surface

    def _report(self, surface: Surface) -> Surface:
        """What the diagnostics find goes into the surface's file too."""
        from openfes.analysis.diagnostics.checks import Diagnosis  # it loads torch
        from openfes.analysis.report.page import FILE_NAME, may_replace, write_page

        run, page = StoredRun(self.directory), self.directory / FILE_NAME
        diagnosis = Diagnosis(run, surface, self.estimator.name, self.goal.below)
        if doubts := diagnosis.doubts():
            for doubt in doubts:
                logger.warning("%s", doubt)
            surface = replace(surface, warnings=surface.warnings + doubts)
            surface.save(self.directory / "fes.dat")
        if may_replace(page):
            write_page(diagnosis, page)
            logger.info("Wrote %s.", page)
        else:
            logger.warning("%s is not a report, and stays. Use `openfes report -o`.", page)
        return surface


def _named(section: str | dict[str, Any], on_hills: bool, directory: Path) -> str | dict[str, Any]:
    """A config that names no method, but sets or reads the hills, means metadynamics."""
    if isinstance(section, str) or "name" in section or "ceiling" in section:
        return section
    stored = stored_method(directory)
    hills = (on_hills or bool(section)) and stored != Auto.name
    return section | {"name": (Metadynamics if hills else default_method(stored)).name}


def _dynamics_for(section: Dynamics, system: SystemSettings) -> Dynamics:
    """The dynamics, with the defaults that depend on the system filled in."""
    given = {
        key: getattr(section, key) for key in section.model_fields_set & {*Dynamics.model_fields}
    }
    if system.flexible and given.setdefault("timestep", _FLEXIBLE_TIMESTEP) > LONGEST_FLEXIBLE_STEP:
        raise InputError(
            "a flexible system needs a step of 1 fs or less. Shorten it, or leave it out.",
            "dynamics.timestep",
        )
    if system.solvent:
        given.setdefault("equilibration", _SOLVENT_EQUILIBRATION)
    return Dynamics(**given)
