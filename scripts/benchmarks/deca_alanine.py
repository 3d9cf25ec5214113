"""Deca-alanine in CHARMM22 by eABF, against the profile that ships with Colvars.

python -m scripts.benchmarks.deca_alanine da.pdb da.psf top_all22_prot.rtf par_all22_prot.prm PMF

The structure is that of the Colvars ABF tutorial. PMF has two columns, in Å and kcal/mol.
"""

from pathlib import Path

import numpy as np

import openfes
from openfes.core.units import KCAL
from scripts.support.runs import job, parser, simulate
from scripts.support.targets import Targets


def main() -> None:
    options = parser(__doc__)
    for name in ("structure", "topology", "rtf", "parameters", "pmf"):
        options.add_argument(name, type=lambda text: str(Path(text).resolve()))
    options.add_argument("--picoseconds", type=int, default=10_000)
    options.add_argument("--seed", type=int, default=1)
    arguments = options.parse_args()
    work = job(
        "deca-alanine",
        arguments.work / f"deca-alanine-{arguments.seed}",
        arguments.seed,
        arguments.picoseconds,
        method__name="eabf",
        system__structure=arguments.structure,
        system__topology=arguments.topology,
        system__forcefield=[arguments.rtf, arguments.parameters],
        system__trans_peptides=True,
        cvs__ends__distance=[9, 91],
    )
    directory, targets = simulate(work), Targets()
    angstroms, profile = np.loadtxt(arguments.pmf).T
    compared = (angstroms >= 13) & (angstroms <= 30)
    for estimator in ("czar", "gpr"):
        surface = openfes.reconstruct(directory, estimator=estimator)
        misfit = surface.evaluate(angstroms[compared] / 10) / KCAL - profile[compared]
        marks = ", ".join(f"{value:.1f}" for value in surface.evaluate([2.0, 2.5, 3.0]) / KCAL)
        bar = np.sqrt(np.mean(surface.error**2)) / KCAL
        print(f"{estimator}: {marks} kcal/mol at 20, 25 and 30 Å; RMS error bar {bar:.2f}")
        targets.check("  RMS difference from 13 to 30 Å", float(misfit.std()), most=0.6)
    targets.finish()


if __name__ == "__main__":
    main()
