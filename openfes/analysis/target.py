"""Stopping a run when its error bar has reached `dynamics.target_error`.

The run is reconstructed now and then, each time about when the last error bar says that the
target should be reached. Any walker may do that, and the others read its verdict.
"""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from openfes.core.errors import InputError
from openfes.core.units import KCAL
from openfes.store.goal import Goal, Target, Verdict, steps_done
from openfes.surface.accuracy import FEW, error_bar, unvisited_share
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

# A run's true error scatters about its error bar, and stopping at the first low bar favours
# those that are too low. So the bar must be lower than the target by this factor.
MARGIN = 1.15
_GROWTH = (1.15, 2.5)  # the least and the most, from one look to the next


def _both(energy: float) -> str:
    return f"{energy:.2f} kJ/mol ({energy / KCAL:.3f} kcal/mol)"


def _error(surface: Surface, target: Target) -> float:
    """Infinite if part of the region of interest has no error bar that can be trusted."""
    if not target.extrapolates and unvisited_share(surface, target.below) > FEW:
        return math.inf
    return error_bar(surface, target.below)


class TargetWatch:
    """`reconstruct` gives the surface so far. The first look comes after `first` steps in all."""

    def __init__(
        self, run: Path, goal: Goal, first: int, reconstruct: Callable[[], Surface]
    ) -> None:
        self._run, self._goal, self._first, self._reconstruct = run, goal, first, reconstruct

    def reached(self) -> bool:
        return self._goal.reached(self._run)

    def check(self, step: int) -> int | None:
        """Look if it is time to. Gives this walker's step for the next look, or None to stop."""
        goal, run = self._goal, self._run
        if goal.target is None:
            return max(goal.steps)
        verdict, total = goal.verdict(run), steps_done(run)
        if verdict and verdict.reached_at is not None:
            verdict = None  # if it does not stop the run, it is out of date
        if not self.reached() and total >= (verdict.next_look if verdict else self._first):
            # The other walkers need not look meanwhile.
            Verdict(target=goal.target, next_look=math.ceil(_GROWTH[1] * total)).save(run)
            try:
                error = _error(self._reconstruct(), goal.target)
            except InputError:  # too few samples as yet
                error = math.inf
            needed = MARGIN * error / goal.target.error
            growth = float(np.clip(needed**2, *_GROWTH))
            verdict = Verdict(
                target=goal.target,
                next_look=int(float(f"{growth * total:.2g}")),
                reached_at=total if needed <= 1 else None,
            )
            verdict.save(run)
            shown = _both(error) if math.isfinite(error) else "not known yet"
            logger.info("The error bar at %g ps is %s.", total * goal.timestep, shown)
        if self.reached():
            return None
        ahead = (verdict.next_look if verdict else self._first) - total
        return step + max(1, math.ceil(ahead / len(goal.steps)))


@dataclass(frozen=True)
class Stop:
    """Whether a run met its target error, and a message that says why it stopped."""

    target_reached: bool
    message: str


def describe_stop(run: Path, goal: Goal, surface: Surface) -> Stop | None:
    """Whether a target was met, and why the run stopped; None if it has no target."""
    if goal.target is None:
        return None
    error, steps = _error(surface, goal.target), steps_done(run)
    needed, time = MARGIN * error / goal.target.error, f"{steps * goal.timestep:g} ps"
    if math.isfinite(error):
        facts = f"The error bar is {_both(error)}, for a target of {_both(goal.target.error)}."
        more = f"It needs about {float(f'{needed**2:.2g}'):,g} times as long"
    else:
        facts = "Part of the region of interest is unvisited, and has no error bar."
        more = "It needs longer"
    if (share := np.mean(~surface.visited)) > FEW:
        facts += f" No sample came near {100 * share:.0f} % of the grid."
    if goal.reached(run) and needed <= MARGIN:
        return Stop(True, f"Stopped at the target error, after {time}. {facts}")
    if goal.reached(run):
        return Stop(
            False,
            f"Stopped after {time}, at a target error that the last samples undid. {facts} "
            "A lower dynamics.target_error extends the run.",
        )
    if steps < sum(goal.steps):
        return Stop(needed <= 1, f"The run is unfinished, at {time}. {facts}")
    if needed <= 1:
        return Stop(
            True, f"Stopped at the duration, {time}, with the target error reached. {facts}"
        )
    return Stop(
        False,
        f"Stopped at {time} in all, by the duration, before the target error was reached. "
        f"{facts} {more}: raise dynamics.duration.",
    )
