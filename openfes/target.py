"""Stopping a run when its error bar has reached `dynamics.target_error`.

The run is reconstructed now and then, each time about when the last error bar says that the
target should be reached. Any walker may do that, and the others read its verdict.
"""

import logging
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from openfes.errors import InputError
from openfes.store.goal import Goal, Verdict, steps_done
from openfes.surface.accuracy import error_bar
from openfes.surface.surface import Surface
from openfes.units import KCAL

logger = logging.getLogger(__name__)

# A run's true error scatters about its error bar, and stopping at the first low bar favours
# those that are too low. So the bar must be lower than the target by this factor.
MARGIN = 1.15
_GROWTH = (1.15, 2.5)  # the least and the most, from one look to the next


def _both(energy: float) -> str:
    return f"{energy:.2f} kJ/mol ({energy / KCAL:.3f} kcal/mol)"


class TargetWatch:
    """`reconstruct` gives the surface so far. The first look comes after `first` steps in all."""

    def __init__(
        self, run: Path, goal: Goal, first: int, reconstruct: Callable[[], Surface]
    ) -> None:
        self._run, self._goal, self._first, self._reconstruct = run, goal, first, reconstruct

    def reached(self) -> bool:
        return self._goal.reached(self._run)

    def next_look(self, step: int) -> int | None:
        """Look if it is time to. Gives this walker's step for the next look, or None to stop."""
        goal, run = self._goal, self._run
        if goal.target is None:
            return max(goal.steps)
        verdict, total = goal.verdict(run), steps_done(run)
        if not self.reached() and total >= (verdict.next_look if verdict else self._first):
            # The other walkers need not look meanwhile.
            Verdict(target=goal.target, next_look=math.ceil(_GROWTH[1] * total)).save(run)
            try:
                error = error_bar(self._reconstruct(), goal.target.below)
            except InputError:  # too few samples as yet
                error = math.inf
            needed = MARGIN * error / goal.target.error
            growth = float(np.clip(needed**2, *_GROWTH))
            verdict = Verdict(
                target=goal.target,
                next_look=int(float(f"{growth * total:.2g}")),
                reached=needed <= 1,
            )
            verdict.save(run)
            logger.info("The error bar at %g ps is %s.", total * goal.timestep, _both(error))
        if self.reached():
            return None
        ahead = (verdict.next_look if verdict else self._first) - total
        return step + max(1, math.ceil(ahead / len(goal.steps)))


def describe_stop(run: Path, goal: Goal, surface: Surface) -> tuple[bool, str] | None:
    """Whether a target was met, and why the run stopped; None if it has no target."""
    if goal.target is None:
        return None
    error, time = error_bar(surface, goal.target.below), steps_done(run) * goal.timestep
    needed = MARGIN * error / goal.target.error
    facts = f"The error bar is {_both(error)}, for a target of {_both(goal.target.error)}."
    if goal.reached(run):
        return True, f"Stopped at the target error, after {time:g} ps. {facts}"
    if needed <= 1:
        return True, f"Stopped at the duration, {time:g} ps, with the target error reached. {facts}"
    return False, (
        f"Stopped at {time:g} ps in all, by the duration, before the target error was reached. "
        f"{facts} It needs about {needed**2:.2g} times as long: raise dynamics.duration."
    )
