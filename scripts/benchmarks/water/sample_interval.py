"""How much noise each interval between samples adds to the mean force in water.

    python -m scripts.benchmarks.water.sample_interval

A run measures the ICFs at every step. A mean over every nth sample differs from the mean over all,
because vibrations that are as fast as the sampling do not cancel. The variance of that difference
is given in percent of the noise that no interval avoids. That noise is the water's friction,
2(kT)²/D, where D is the CV's diffusion coefficient.
"""

import numpy as np

from openfes.analysis.runs.reader import StoredRun
from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.simulation.planning.defaults import INTERVAL_OF_LONG_STEPS
from openfes.simulation.planning.long_steps import TIMESTEP
from scripts.support.runs import job, parser, simulate
from scripts.support.targets import Targets

SYSTEMS = ("alanine-dipeptide-water", "alanine-tripeptide-water", "sodium-water")
PICOSECONDS, STRIDES = 40, (5, 6, 7, 8, 9, 10, 15, 25)
BLOCK, LAG = 250, 50  # steps; the motion is diffusive beyond the lag


def added_noise(forces: Floats, stride: int) -> float:
    """Return the variance that a stride adds to the mean over 1 ps, times that ps."""
    length = stride * round(BLOCK / stride)
    blocks = forces[: len(forces) // length * length].reshape(-1, length)
    window = np.hanning(length)  # without it, slow changes would leak into the difference
    tapered = window * (blocks - blocks.mean(axis=1, keepdims=True))
    sums = stride * tapered.reshape(len(blocks), -1, stride).sum(axis=1)
    return float(sums.var(axis=1).mean() * TIMESTEP / np.sum(window**2))


def friction_noise(axis: Axis, values: Floats, kT: float) -> float:
    near, far = (np.mean(axis.difference(values[n:], values[:-n]) ** 2) for n in (LAG, 2 * LAG))
    return float(2 * kT**2 / ((far - near) / (2 * LAG * TIMESTEP)))


def main() -> None:
    options = parser(__doc__)
    arguments, targets = options.parse_args(), Targets()
    changes = {"dynamics__timestep": "4 fs", "dynamics__sample_interval": "4 fs"}
    works = [
        job(name, arguments.work / f"dense-{name}", 1, PICOSECONDS, **changes) for name in SYSTEMS
    ]
    print(f"| CV | {' | '.join(f'{1000 * TIMESTEP * n:g} fs' for n in STRIDES)} |")
    at_default = []
    for name, work in zip(SYSTEMS, works, strict=True):
        data = StoredRun(simulate(work)).measurements()
        values, forces = data.forces[0].read(0, data.forces[0].count)
        for axis, along, force in zip(data.axes, values.T, forces.T, strict=True):
            floor = friction_noise(axis, along, data.kT)
            shares = [100 * added_noise(force, stride) / floor for stride in STRIDES]
            print(f"| {axis.name} of {name} | {' | '.join(f'{one:.0f}' for one in shares)} |")
            at_default.append(shares[STRIDES.index(round(INTERVAL_OF_LONG_STEPS / TIMESTEP))])
    targets.check("Mean added variance at the default, %", float(np.mean(at_default)), most=5)
    targets.finish()


if __name__ == "__main__":
    main()
