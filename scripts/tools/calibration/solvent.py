"""Fit the implicit solvent of the prior to peptides in water, and test it on each one left out.

    python -m scripts.tools.calibration.solvent

The fit starts from the parameters that openfes has now, and the script prints the next ones.
Alanine dipeptide in TIP3P never enters a fit, since openfes is judged on it. Errors are in
kcal/mol, with the noise of both surfaces taken out. The map of the backbone is left out here. After
a change of these parameters, fit it again with `backbone.py`.
"""

from functools import cache
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

import openfes
from openfes.core.arrays import Floats
from openfes.core.units import KCAL
from openfes.molecules.systems.peptide_solvent import FOR_PEPTIDES, KINDS, Tuning
from scripts.support.runs import job, parser, reference_path, simulate
from scripts.support.targets import Targets
from scripts.tools.calibration.peptides import PEPTIDES
from scripts.tools.calibration.response import Response

DIPEPTIDE, TRIPEPTIDE = "alanine-dipeptide-water", "alanine-tripeptide-water"
# How far the parameters are expected to lie from OBC2's: each kind's radius in nm and scale factor,
# and then the factor on the surface tension. The fit works in these units.
SPREADS = np.array([0.02, 0.15] * len(KINDS) + [1.0])
# The weight of a surface's mean squared difference, in (mol/kJ)². It is about the number of
# independent values in the surface, over their variance.
WEIGHTS = dict.fromkeys(PEPTIDES, 5.0) | {TRIPEPTIDE: 30.0}
STEP = 0.02  # of the finite differences


def as_tuning(vector: Floats) -> Tuning:
    *changes, tension = (vector * SPREADS).tolist()
    pairs = zip(changes[::2], changes[1::2], strict=True)
    return Tuning(dict(zip(KINDS, pairs, strict=True)), 1 + tension)


def as_vector(tuning: Tuning) -> Floats:
    changes = [value for kind in KINDS for value in tuning.atoms.get(kind, (0, 0))]
    return np.array([*changes, tuning.tension - 1]) / SPREADS


def fitted(found: dict[str, Response]) -> tuple[Tuning, dict[str, Tuning]]:
    """Return the fit to all solutes in `WEIGHTS`, and by each name the fit without that solute.

    A fit without one solute is a Gauss-Newton step from the fit to all.
    """
    sizes = {name: len(found[name].differences(FOR_PEPTIDES)) for name in WEIGHTS}
    owners = np.repeat(["", *sizes], [len(SPREADS), *sizes.values()])

    @cache
    def residuals(*vector: float) -> Floats:
        tuning = as_tuning(np.array(vector))
        parts = [found[n].differences(tuning) * np.sqrt(WEIGHTS[n] / sizes[n]) for n in sizes]
        return np.concatenate([vector, *parts])

    def slopes(vector: Floats) -> Floats:
        moved = [residuals(*(vector + step)) for step in STEP * np.eye(len(vector))]
        return (np.array(moved) - residuals(*vector)).T / STEP

    bounds = ([-np.inf] * (len(SPREADS) - 1) + [-1], np.inf)  # the tension cannot be negative
    best = least_squares(
        lambda x: residuals(*x), as_vector(FOR_PEPTIDES), slopes, bounds, ftol=1e-3
    )
    without = {}
    for name in found:
        kept = owners != name
        without[name] = as_tuning(best.x - np.linalg.lstsq(best.jac[kept], best.fun[kept])[0])
    return as_tuning(best.x), without


def responses(work: Path) -> dict[str, Response]:
    jobs = {name: peptide.job(work) for name, peptide in PEPTIDES.items()}
    alone = openfes.GPR(use_prior=False)
    targets = {name: openfes.reconstruct(simulate(jobs[name]), estimator=alone) for name in jobs}
    for name in (TRIPEPTIDE, DIPEPTIDE):
        jobs[name] = job(name, work / name, 1, 1000)
        targets[name] = openfes.Surface.load(reference_path(name))
    return {name: Response(jobs[name], targets[name], work) for name in jobs}


def main() -> None:
    options = parser(__doc__)
    arguments, targets = options.parse_args(), Targets()
    found = responses(arguments.work)
    best, without = fitted(found)
    print("| Solute | Noise | OBC2 | Fitted without this solute | With openfes's numbers |")
    errors = []
    for name, response in found.items():
        tunings = (Tuning(), without[name], FOR_PEPTIDES)
        variances = [response.differences(one).var() - response.noise for one in tunings]
        row = np.sqrt(np.maximum([response.noise, *variances], 0)) / KCAL
        print(f"| {name} | {' | '.join(f'{value:.2f}' for value in row)} |", flush=True)
        errors.append(row)
    _, standard, unseen, _ = np.mean(errors, axis=0)
    targets.check("Error on unseen solutes, over that of OBC2", unseen / standard, most=1)
    for kind, (radius, scale) in best.atoms.items():
        print(f'"{kind}": ({radius:.3f}, {scale:.2f}),')
    print(f"tension={best.tension:.2f}")
    targets.finish()


if __name__ == "__main__":
    main()
