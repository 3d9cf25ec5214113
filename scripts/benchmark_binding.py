"""The standard free energy of binding, of a model with an exact answer and of the bundled guest.

    python scripts/benchmark_binding.py [--only model|guest] [--seeds 5] [--fast]

The guest is run in a narrow cylinder and in a wide one by turns, which must give the same result.
It is compared with an alchemical calculation, which needs openmmtools. Energies are in kcal/mol.
"""

import sys
from pathlib import Path

import fast_kernels
import numpy as np
from common import SYSTEMS, Targets, job, parser, simulate

import openfes
from openfes.core.units import BOLTZMANN, KCAL

sys.path.append(str(SYSTEMS.parent / "tests/support"))
from binding_model import SIZES, container, exact_binding, simulate_binding

MODEL_STEPS, GUEST_PICOSECONDS, GUEST_RADII = 600_000, 2000, ("0.2 nm", "0.3 nm")
SYMMETRY = 300 * BOLTZMANN * np.log(2)  # the CV counts one of the guest's two equal orientations
ALCHEMICAL_PICOSECONDS = 60  # for each state


def check_model(work: Path, seeds: range, targets: Targets) -> None:
    print(
        f"Exact: {exact_binding() / KCAL:.3f}\n| Restraint | Mean error | RMS error | Error bar |"
    )
    for kind, radius in SIZES:
        rows = []
        for seed in seeds:
            run = work / f"{kind}-{radius}-{seed}"
            if not run.exists():
                simulate_binding(run, *container(kind, radius), MODEL_STEPS, seed)
            found = openfes.binding(run)
            rows.append([found.value - exact_binding(), found.error])
        errors, bars = np.transpose(rows) / KCAL
        spread = np.sqrt(np.mean(errors**2))
        print(f"| {kind} of {radius} nm | {errors.mean():.3f} | {spread:.3f} | {bars.mean():.3f} |")
        targets.check("  RMS error", spread, most=0.05)


def guest_values(work: Path, seeds: range, fast: bool) -> list[float]:
    print("| Seed | Radius | ΔG° | Round trips | Warnings |")
    if fast:
        fast_kernels.install(work.parent, [job("cb7-b2", work / "unused", 0, 10)])
    values = []
    for seed in seeds:
        radius = GUEST_RADII[(seed - 1) % len(GUEST_RADII)]
        changes = {"restraints__tube__radius": radius}
        changes |= {"dynamics__platform": "Reference"} if fast else {}
        run = simulate(job("cb7-b2", work / f"guest-{seed}", seed, GUEST_PICOSECONDS, **changes))
        found = openfes.binding(run)
        values.append((found.value - SYMMETRY) / KCAL)
        cells = f"{values[-1]:.2f} ± {found.error / KCAL:.2f} | {found.round_trips}"
        print(f"| {seed} | {radius} | {cells} | {len(found.warnings)} |", flush=True)
    return values


def check_guest(work: Path, values: list[float], targets: Targets) -> None:
    from peers import alchemy

    expected, error = alchemy.standard_free_energy(work, ALCHEMICAL_PICOSECONDS)
    print(f"Mean: {np.mean(values):.2f}. Alchemical: {expected:.2f} ± {error:.2f}")
    targets.check("Difference", abs(np.mean(values) - expected), most=0.5)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--only", choices=("model", "guest"))
    options.add_argument("--seeds", type=int, default=5)
    fast_kernels.add_option(options)
    arguments, targets = options.parse_args(), Targets()
    work, seeds = arguments.work / "binding", range(1, arguments.seeds + 1)
    if arguments.only != "guest":
        check_model(work, seeds, targets)
    if arguments.only != "model":
        check_guest(work, guest_values(work, seeds, arguments.fast), targets)
    targets.finish()


if __name__ == "__main__":
    main()
