"""Simulated tempering: Metropolis moves of one walker between the rungs of a ladder.

The walker samples the density exp(gₖ − Uₖ(x)/kTₖ) of its positions x and its rung k. Whatever the
weights gₖ are, the positions on the lowest rung have exactly the run's own ensemble. The weights
only decide how the time is shared among the rungs, and are learnt during the run.

The samplers of openmmtools keep their own contexts and storage, beside which a bias could neither
adapt nor resume.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np
import openmm

from openfes.core.arrays import Arrays, Floats
from openfes.core.measurements.ladder import RUNGS
from openfes.core.units import BOLTZMANN, whole_steps
from openfes.molecules import state as arrays
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.biases.setup import Setup
from openfes.simulation.parameters import HEAT
from openfes.simulation.settings import Purpose, block_generator
from openfes.simulation.task import BlowUp, Task
from openfes.simulation.tempering.heating import IsomerWalls, rungs_at, torsion_changes
from openfes.simulation.tempering.plan import LadderPlan

_INTERVAL = 0.2  # ps between two trials
_DELAY = 10.0  # ps on the lowest rung before the first trial, so that every run has samples
_LOWEST_SHARE = 0.4  # of the time; the other rungs share the rest equally
# The weight of the walker's rung sinks at a rate in kT per ps, divided by that rung's share of the
# time. The rate halves with each round trip, until it falls as _LATE_GAIN/t like a running mean's.
_FIRST_RATE, _LATE_GAIN = 0.2, 3.0
_TRIALS_PER_BLOCK = 256  # whose random numbers are drawn together


class Ladder(Task):
    """The task that moves a walker between the rungs, and writes each move to a stream.

    A walker keeps its direction until a move is refused, which crosses the ladder sooner than a
    random walk does and keeps the ensemble as well. The random numbers follow from the seed, the
    walker and the step, so they need no checkpoint.

    Args:
        plan: The temperatures, the heated atoms and the torsions that keep their state.
        molecules: The system.
        setup: The time step and the number of the walker.
        bias_level: Returns the mean of the bias in kJ/mol. The hot rungs feel less of the bias, so
            a bias that rises everywhere would otherwise upset the weights.
        seed: The run's seed.

    Attributes:
        rung: The number of the rung that the walker is on, counted from 0.
        forces: The forces that the ladder adds to the system. They vanish on the lowest rung.
    """

    name = RUNGS
    runs_hot = True

    def __init__(
        self,
        plan: LadderPlan,
        molecules: Molecules,
        setup: Setup,
        bias_level: Callable[[], float],
        seed: int,
    ) -> None:
        self.interval = whole_steps(_INTERVAL, setup.timestep)
        self._timestep, self._walker = setup.timestep, setup.walker
        self._bias_level, self._seed = bias_level, seed
        self._rungs = rungs = rungs_at(plan.record.temperatures, bool(plan.solute))
        self._walls = IsomerWalls(plan.record.held, rungs[0])
        kept = {frozenset(atoms[1:3]) for atoms in plan.record.held}
        self.forces = (self._walls.force, *torsion_changes(molecules, set(plan.solute), kept))
        hot_count = len(rungs) - 1
        lowest_share = max(_LOWEST_SHARE, 1 / len(rungs))
        self._shares = [lowest_share] + [(1 - lowest_share) / hot_count] * hot_count
        self._weights = np.array([0.0] + [math.nan] * hot_count)  # NaN until a rung is first tried
        self.rung, self._direction = 0, 1
        self._passes = 0  # from one end of the ladder to the other
        self._angles: list[float] = []  # on which the walls are centred
        self._block, self._allowances = -1, np.empty(0)

    @property
    def temperature(self) -> float:
        """The temperature of the thermostat on the present rung, in K."""
        return self._rungs[self.rung].thermostat

    @property
    def parameters(self) -> Mapping[str, float]:
        """The values of the context's parameters on the present rung, by their names."""
        return self._rungs[self.rung].parameters

    def columns(self) -> dict[str, list[str]]:
        return {RUNGS: ["step", "rung"]}

    def begin(self, context: openmm.Context, values: Floats) -> None:
        self._angles = self._walls.angles(arrays.positions(context.getState(positions=True)))
        self._walls.centre_on(self._angles, context)

    def run(self, context: openmm.Context, step: int) -> None:
        time, target = step * self._timestep, self.rung + self._direction
        if time <= _DELAY:
            return
        if 0 <= target < len(self._rungs) and self._accepts(context, step, target):
            self._move(context, target)
            self.streams[RUNGS].append_row(step, target)
        else:
            self._direction *= -1
        rate = max(_FIRST_RATE * 0.5 ** (self._passes / 2), min(_FIRST_RATE, _LATE_GAIN / time))
        self._weights[self.rung] -= rate * self.interval * self._timestep / self._shares[self.rung]

    def state(self) -> Arrays:
        counts = np.array([self.rung, self._direction, self._passes])
        return {"counts": counts, "weights": self._weights, "angles": np.array(self._angles)}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        self.rung, self._direction, self._passes = state["counts"].tolist()
        self._weights, self._angles = state["weights"].copy(), state["angles"].tolist()
        self._walls.centre_on(self._angles, context)
        self._set_parameters(context, self.rung)
        if self.temperature != self._rungs[0].thermostat:
            context.getIntegrator().setTemperature(self.temperature)

    def _accepts(self, context: openmm.Context, step: int, target: int) -> bool:
        """Return whether the Metropolis criterion accepts a move to the rung `target`."""
        level = self._bias_level()
        before = self._reduced_energy(context, self.rung, level)
        if not math.isfinite(before):
            raise BlowUp(step)
        self._set_parameters(context, target)
        rise = self._reduced_energy(context, target, level) - before
        if math.isnan(self._weights[target]):  # one structure gives the first guess
            self._weights[target] = self._weights[self.rung] + rise
        if rise - self._weights[target] + self._weights[self.rung] < self._allowance(step):
            return True
        self._set_parameters(context, self.rung)
        return False

    def _reduced_energy(self, context: openmm.Context, number: int, level: float) -> float:
        """Return U/kT on a rung whose parameters are set, with the bias measured from `level`."""
        rung, energy = self._rungs[number], arrays.energy(context.getState(energy=True))
        return (energy - (1 - rung.parameters[HEAT]) * level) / (BOLTZMANN * rung.thermostat)

    def _move(self, context: openmm.Context, target: int) -> None:
        """Go to the rung `target`, whose parameters are set, and scale the velocities to it."""
        ratio = self._rungs[target].thermostat / self.temperature
        self.rung = target
        if target == (0 if self._passes % 2 else len(self._rungs) - 1):
            self._passes += 1
        if ratio != 1:
            velocities = arrays.velocities(context.getState(velocities=True))
            context.setVelocities(math.sqrt(ratio) * velocities)
            context.getIntegrator().setTemperature(self.temperature)

    def _set_parameters(self, context: openmm.Context, number: int) -> None:
        for name, value in self._rungs[number].parameters.items():
            context.setParameter(name, value)

    def _allowance(self, step: int) -> float:
        """Return the largest rise of the reduced energy that the trial at `step` accepts."""
        block, row = divmod(step // self.interval, _TRIALS_PER_BLOCK)
        if block != self._block:
            rng = block_generator(self._seed, Purpose.LADDER, self._walker, block)
            self._block, self._allowances = block, rng.exponential(size=_TRIALS_PER_BLOCK)
        return float(self._allowances[row])
