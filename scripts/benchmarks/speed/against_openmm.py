"""The cost of a step, and a race against `openmm.app.Metadynamics`, on alanine dipeptide.

    python -m scripts.benchmarks.speed.against_openmm

The race ends when the error, averaged over seeds, is down to 0.2 kcal/mol. OpenMM runs with
several settings, and its best simulated time and best wall time count. Its wall time is
that of stepping alone. That of openfes is the whole command, from start-up to the picture,
timed again and again between OpenMM's stretches, so that a change in the machine's speed
affects both.
"""

import math
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
from openmm import app, unit

import openfes
from openfes.app.running.job import Job
from openfes.core.units import KCAL
from scripts.support.errors import error
from scripts.support.other_tools import (
    bias_variables,
    minimised_simulation,
)
from scripts.support.runs import (
    HILLS,
    job,
    parser,
    reference_path,
    simulate,
    surface_after,
)
from scripts.support.targets import Targets
from scripts.support.timing import command_seconds, step_cost, timed

NAME = "alanine-dipeptide"
GOAL = 0.2  # kcal/mol
SEEDS = (1, 2, 3)
BINS = 48
OUR_TIMES = (50, 75, 100, 150, 200, 300, 500, 1000)  # ps
THEIR_TIMES = range(500, 6001, 250)
TURN = 750  # ps of OpenMM's between two timings of our command
THEIR_SETTINGS = (  # height in kcal/mol, steps between hills, bias factor, width in degrees
    (1.0, 100, 15, 18),
    (1.0, 50, 10, 18),
    (1.0, 100, 10, 14),
)


class Rival:
    """One run of OpenMM's own metadynamics, on the same system and platform."""

    def __init__(self, work: Job, seed: int, settings: tuple[float, int, int, int]) -> None:
        height, interval, bias_factor, width = settings
        spec, self.seconds = work.spec, 0.0
        self.axes = [cv.axis for cv in spec.icf.coordinates]
        system = spec.unbiased_system()
        variables = bias_variables(spec, BINS + 1, math.radians(width))
        temperature = spec.dynamics.temperature * unit.kelvin
        self.bias = app.Metadynamics(
            system, variables, temperature, bias_factor, height * KCAL, interval
        )
        self.simulation = minimised_simulation(spec, system, seed)
        self.timestep = spec.dynamics.timestep

    def surface_at(self, picoseconds: float) -> openfes.Surface:
        steps = round(picoseconds / self.timestep) - self.simulation.currentStep
        self.seconds += timed(self.bias.step, self.simulation, steps)[0]
        energy = self.bias.getFreeEnergy().value_in_unit(unit.kilojoule_per_mole).T[:-1, :-1]
        return openfes.Surface.levelled(self.axes, energy, np.ones(energy.shape, bool))


def time_to_goal(errors: Iterable[tuple[float, float]]) -> float:
    """Where a series of (time, error) first crosses the goal, or infinity."""
    before = None
    for picoseconds, value in errors:
        print(f"  {picoseconds:5g} ps: {value:.3f} kcal/mol", flush=True)
        if value <= GOAL:
            earlier, larger = before or (picoseconds, math.inf)
            return float(np.interp(GOAL, [value, larger], [picoseconds, earlier]))
        before = picoseconds, value
    return math.inf


def mean_errors(
    surfaces: Iterable[tuple[float, list[openfes.Surface]]], reference: openfes.Surface
) -> Iterator[tuple[float, float]]:
    for picoseconds, of_seeds in surfaces:
        yield picoseconds, float(np.mean([error(one, reference) for one in of_seeds]))


def our_simulated_time(work: Path, reference: openfes.Surface) -> float:
    print("openfes, metadynamics with its defaults")
    runs = [
        simulate(job(NAME, work / f"dipeptide-{seed}", seed, OUR_TIMES[-1], **HILLS))
        for seed in SEEDS
    ]
    surfaces = ((time, [surface_after(run, time, BINS) for run in runs]) for time in OUR_TIMES)
    return time_to_goal(mean_errors(surfaces, reference))


def our_wall_time(picoseconds: float) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        changes = ("method.name=metadynamics", "output.report=false")
        return command_seconds(NAME, Path(scratch), math.ceil(picoseconds), *changes)


def their_times(
    work: Job,
    settings: tuple[float, int, int, int],
    reference: openfes.Surface,
    take_turn: Callable[[], None],
) -> tuple[float, float]:
    print("OpenMM: {} kcal/mol every {} steps, bias factor {}, width {}°".format(*settings))
    rivals = [Rival(work, seed, settings) for seed in SEEDS]

    def surfaces() -> Iterator[tuple[float, list[openfes.Surface]]]:
        for time in THEIR_TIMES:
            if time % TURN == 0:
                take_turn()
            yield time, [rival.surface_at(time) for rival in rivals]

    needed = time_to_goal(mean_errors(surfaces(), reference))
    done = sum(rival.simulation.currentStep * rival.timestep for rival in rivals)
    return needed, needed * sum(rival.seconds for rival in rivals) / done


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--reference", type=Path, default=reference_path(NAME))
    arguments, targets = options.parse_args(), Targets()
    reference = openfes.Surface.load(arguments.reference)
    with tempfile.TemporaryDirectory() as scratch:
        work = job(NAME, Path(scratch) / "steps", 1, 1, **HILLS)
        targets.check("Cost of a step, in plain steps", step_cost(work, 25_000, 20), most=2.0)
    needed, timings = our_simulated_time(arguments.work, reference), []

    def take_turn() -> None:
        timings.append(our_wall_time(needed))

    races = [their_times(work, one, reference, take_turn) for one in THEIR_SETTINGS]
    ours, theirs = (needed, float(np.mean(timings))), np.min(races, axis=0)
    for name, (picoseconds, seconds) in (("openfes", ours), ("OpenMM", theirs)):
        print(f"{name} reaches {GOAL} kcal/mol in {picoseconds:.0f} ps and {seconds:.1f} s.")
    targets.check("OpenMM's simulated time over ours", theirs[0] / ours[0], least=8)
    targets.check("OpenMM's wall time over ours", theirs[1] / ours[1], least=4)
    targets.finish()


if __name__ == "__main__":
    main()
