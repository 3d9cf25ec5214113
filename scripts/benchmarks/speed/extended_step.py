"""The cost of a step with extended variables, beside ufedmm and openxps, on the dipeptide.

pip install ufedmm openxps
python -m scripts.benchmarks.speed.extended_step

All get the same system, springs, masses and hills, on the Reference platform. They take turns.
"""

import copy
import tempfile
from collections.abc import Callable
from pathlib import Path

import cvpack
import numpy as np
import openmm
import openxps
import ufedmm
from openmm import unit

from openfes.app.running.job import Job
from openfes.simulation.dynamics.start import start
from scripts.support.other_tools import (
    REFERENCE,
    ufedmm_simulation,
)
from scripts.support.runs import job, parser
from scripts.support.targets import Targets
from scripts.support.timing import timed

STEPS, ROUNDS = 2000, 25
Step = Callable[[int], None]


def dihedrals(work: Job) -> list[tuple[str, tuple[int, ...], float, float]]:
    """The name, atoms, spring and mass of each."""
    springs = work.spec.method.extended.springs(work.spec.setup)
    both = zip(work.spec.icf.coordinates, springs.stiffness, springs.masses, strict=True)
    return [(cv.axis.name, cv.atoms, spring, mass) for cv, spring, mass in both]


def with_ufedmm(work: Job, log: Path | None) -> Step:
    method, dynamics = work.spec.method, work.spec.dynamics
    springs = method.extended.springs(work.spec.setup)
    _, simulation = ufedmm_simulation(
        work.spec,
        seed=1,
        masses=springs.masses,
        springs=springs.stiffness,
        temperature=method.extended.temperature,
        height=method.height,
        frequency=round(method.interval / dynamics.timestep),
    )
    if log is not None:
        stride = round(dynamics.sample_interval / dynamics.timestep)
        simulation.reporters.append(ufedmm.StateDataReporter(str(log), stride, variables=True))
    return simulation.step


def with_openxps(work: Job) -> Step:
    coupling = None
    for name, atoms, spring, mass in dihedrals(work):
        inertia = mass * unit.dalton * (unit.nanometer / unit.radian) ** 2
        variable = openxps.DynamicalVariable(
            f"{name}0", unit.radian, inertia, openxps.CircularBounds()
        )
        kappa = spring * unit.kilojoule_per_mole / unit.radian**2
        one = openxps.HarmonicCoupling(cvpack.Torsion(*atoms, name=name), variable, kappa)
        coupling = one if coupling is None else coupling + one
    system = openxps.ExtendedSpaceSystem(copy.deepcopy(work.spec.molecules.system), coupling)
    integrator = openxps.LockstepIntegrator(work.spec.dynamics.integrator(1))
    context = openxps.ExtendedSpaceContext(system, integrator, REFERENCE)
    context.setPositions(work.spec.molecules.positions)
    context.setDynamicalVariableValues(
        [value * unit.radian for value in work.spec.icf.values(work.spec.start)[0]]
    )

    def step(count: int) -> None:
        context.getIntegrator().step(count)

    return step


def main() -> None:
    parser(__doc__).parse_args()
    targets = Targets()
    with tempfile.TemporaryDirectory() as scratch:
        ufed, dafed = (
            job(
                "alanine-dipeptide",
                Path(scratch, name),
                1,
                1000,
                method__name=name,
                dynamics__platform="Reference",
            )
            for name in ("ufed", "dafed")
        )
        plain = openmm.Context(
            ufed.spec.molecules.system, ufed.spec.dynamics.integrator(1), REFERENCE
        )
        plain.setPositions(ufed.spec.molecules.positions)
        with start(ufed.spec, ufed.directory) as full, start(dafed.spec, dafed.directory) as bare:
            steppers = {
                "plain": plain.getIntegrator().step,
                "openfes UFED, recording": full.step,
                "ufedmm, recording": with_ufedmm(ufed, Path(scratch, "ufedmm.csv")),
                "ufedmm, not recording": with_ufedmm(ufed, None),
                "openfes, bare": bare.integrator.step,
                "openxps, bare": with_openxps(dafed),
            }
            rounds = [[timed(step, STEPS)[0] for step in steppers.values()] for _ in range(ROUNDS)]
    cost = dict(zip(steppers, 1e6 * np.median(rounds, axis=0) / STEPS, strict=True))
    for name, microseconds in cost.items():
        print(f"{name}: {microseconds:.1f} µs")
    for theirs, ours in (
        ("ufedmm, recording", "openfes UFED, recording"),
        ("ufedmm, not recording", "openfes UFED, recording"),
        ("openxps, bare", "openfes, bare"),
    ):
        targets.check(f"{theirs}, over ours", cost[theirs] / cost[ours], least=1)
    targets.finish()


if __name__ == "__main__":
    main()
