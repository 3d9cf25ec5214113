"""The standard free energy of binding of the bundled guest, beside an alchemical calculation.

    python -m scripts.benchmarks.binding [--seeds 5]

The guest is run in a narrow cylinder and in a wide one by turns, which must give the same result.
The alchemical calculation needs openmmtools. Energies are in kcal/mol.
"""

from pathlib import Path

import numpy as np

import openfes
from openfes.core.units import BOLTZMANN, KCAL
from scripts.support.runs import job, parser, simulate
from scripts.support.targets import Targets

GUEST_PICOSECONDS, GUEST_RADII = 2000, ("0.2 nm", "0.3 nm")
SYMMETRY = 300 * BOLTZMANN * np.log(2)  # the CV counts one of the guest's two equal orientations
ALCHEMICAL_PICOSECONDS = 60  # for each state


def guest_values(work: Path, seeds: range) -> list[float]:
    print("| Seed | Radius | ΔG° | Round trips | Warnings |")
    values = []
    for seed in seeds:
        radius = GUEST_RADII[(seed - 1) % len(GUEST_RADII)]
        changes = {"restraints__tube__radius": radius}
        run = simulate(job("cb7-b2", work / f"guest-{seed}", seed, GUEST_PICOSECONDS, **changes))
        found = openfes.binding(run)
        values.append((found.value - SYMMETRY) / KCAL)
        cells = f"{values[-1]:.2f} ± {found.error / KCAL:.2f} | {found.round_trips}"
        print(f"| {seed} | {radius} | {cells} | {len(found.warnings)} |", flush=True)
    return values


def check_guest(work: Path, values: list[float], targets: Targets) -> None:
    from scripts.references import alchemy

    expected, error = alchemy.standard_free_energy(work, ALCHEMICAL_PICOSECONDS)
    print(f"Mean: {np.mean(values):.2f}. Alchemical: {expected:.2f} ± {error:.2f}")
    targets.check("Difference", abs(np.mean(values) - expected), most=0.5)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--seeds", type=int, default=5)
    arguments, targets = options.parse_args(), Targets()
    work, seeds = arguments.work / "binding", range(1, arguments.seeds + 1)
    check_guest(work, guest_values(work, seeds), targets)
    targets.finish()


if __name__ == "__main__":
    main()
