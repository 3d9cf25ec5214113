"""Fit the prior's map of the backbone to residues in water, and test it on each one left out.

    python -m scripts.tools.calibration.backbone

Each residue's surface in water differs from that in the prior's implicit solvent by the map, which
all residues share, and by a part of its own. Both are Gaussian processes, whose sizes and lengths
maximise the marginal likelihood of the forces. No run of alanine enters this fit.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.job import Job
from openfes.core.arrays import Floats
from openfes.core.grid import grid_shape
from openfes.core.measurements.prior import Prior
from openfes.core.units import KCAL
from openfes.molecules.systems.backbone_map import AMPLITUDES, MAX_ORDER
from scripts.support.runs import parser, simulate
from scripts.support.targets import Targets
from scripts.tools.calibration.peptides import FOR_THE_BACKBONE
from scripts.tools.calibration.response import implicit_run

LONGEST = 8  # the greatest wave number of the fit; the map keeps the waves up to `MAX_ORDER`
BOX = np.mgrid[: LONGEST + 1, -LONGEST : LONGEST + 1].reshape(2, -1).T
WAVES = np.array([k for k in BOX if tuple(k) > (0, 0) and np.hypot(*k) <= LONGEST])
VECTORS = np.vstack([WAVES, WAVES])  # of the cosines, and then of the sines
NUMBERS = np.hypot(*VECTORS.T)
IN_MAP = (np.arange(len(VECTORS)) < len(WAVES)) & (np.abs(VECTORS).max(axis=1) <= MAX_ORDER)
BLOCKS, NOISE_WAVES = 20, NUMBERS <= 4  # the scatter of these waves among blocks gives the noise


def variances(size: float, length: float) -> Floats:
    """Return each wave's variance under a Matérn 5/2 kernel. `size` is the RMS of the function."""
    shape = (5 / length**2 + NUMBERS**2) ** -3.5
    return 2 * size**2 * shape / shape.sum()


@dataclass(frozen=True)
class Evidence:
    """What forces say of the waves' amplitudes θ. The log likelihood is θ·pull − θ·gram·θ/2."""

    gram: Floats
    pull: Floats

    def __add__(self, other: "Evidence") -> "Evidence":
        return Evidence(self.gram + other.gram, self.pull + other.pull)

    def gain(self, amplitudes: Floats) -> float:
        """Return how far the log likelihood is higher at these amplitudes than at zero."""
        return float(amplitudes @ (self.pull - self.gram @ amplitudes / 2))

    def fitted(self, prior: Floats) -> tuple[Floats, float]:
        """Return the best amplitudes under these variances, and the log marginal likelihood."""
        roots = np.sqrt(prior)
        precision = np.eye(len(roots)) + roots[:, None] * self.gram * roots
        best = roots * np.linalg.solve(precision, roots * self.pull)
        return best, float(self.pull @ best - np.linalg.slogdet(precision)[1]) / 2

    def despite(self, own: Floats) -> "Evidence":
        """Return the evidence on the shared amplitudes, beside own ones with these variances."""
        damping = np.linalg.inv(np.eye(len(own)) + self.gram * own)
        return Evidence(damping @ self.gram, damping @ self.pull)


def measured(job: Job, work: Path) -> Evidence:
    """Return the evidence of a run in water on its difference from implicit solvent."""
    data = StoredRun(simulate(job)).measurements()
    surface = implicit_run(job, grid_shape(data.axes, None), work)["surface"]
    points, forces = data.forces[0].read(0, data.forces[0].count)
    slopes = -forces - Prior(data.axes, surface, np.zeros_like(surface)).gradient(points)
    blocks = []
    for rows in np.array_split(np.arange(len(points)), BLOCKS):
        phases = points[rows] @ WAVES.T
        turned = np.hstack([-np.sin(phases), np.cos(phases)])
        pull = np.sum(turned.T @ slopes[rows] * VECTORS, axis=1)
        blocks.append(Evidence(turned.T @ turned * (VECTORS @ VECTORS.T), pull))
    whole = sum(blocks[1:], blocks[0])
    free = np.linalg.lstsq(whole.gram, whole.pull)[0]
    scatter = sum((block.pull - block.gram @ free) ** 2 for block in blocks) / np.diag(whole.gram)
    noise = scatter[NOISE_WAVES].mean()
    return Evidence(whole.gram / noise, whole.pull / noise)


def learnt(found: list[Evidence], shared: bool) -> Floats:
    """Return the size and length of the residues' own parts, and then those of the map."""

    def loss(logs: Floats) -> float:
        own, common = variances(*np.exp(logs[:2])), variances(*np.exp(logs[2:])) * IN_MAP * shared
        first, *others = (one.despite(own) for one in found)
        return -sum(one.fitted(own)[1] for one in found) - sum(others, first).fitted(common)[1]

    options = {"eps": 1e-4, "ftol": 1e-5}
    return np.exp(minimize(loss, np.zeros(4), method="L-BFGS-B", options=options).x)


def main() -> None:
    options = parser(__doc__)
    arguments, targets = options.parse_args(), Targets()
    jobs = {name: peptide.job(arguments.work) for name, peptide in FOR_THE_BACKBONE.items()}
    found = [measured(job, arguments.work) for job in jobs.values()]
    without, best = learnt(found, shared=False), learnt(found, shared=True)
    print(
        f"A residue's own part has an RMS of {without[0] / KCAL:.2f} kcal/mol without the map, "
        f"and of {best[0] / KCAL:.2f} with it."
    )
    common = variances(*best[2:]) * IN_MAP
    on_map = dict(zip(jobs, (one.despite(variances(*best[:2])) for one in found), strict=True))
    print("| Residue | Gain in log likelihood from a map that was fitted without it |")
    gains = []
    for (name, evidence), raw in zip(on_map.items(), found, strict=True):
        first, *others = (one for one in on_map.values() if one is not evidence)
        # With and without the map, the residue's own part has the size that suits that case.
        new, old = (raw.fitted(variances(*sizes[:2]))[1] for sizes in (best, without))
        gains.append(evidence.gain(sum(others, first).fitted(common)[0]) + new - old)
        print(f"| {name} | {gains[-1]:.1f} |")
    targets.check("Gain on unseen residues", sum(gains), least=0)
    first, *others = on_map.values()
    table, (m, n) = np.zeros_like(AMPLITUDES), VECTORS[IN_MAP].T
    table[m, n + MAX_ORDER] = sum(others, first).fitted(common)[0][IN_MAP]
    print(*(f"{row}," for row in (table.round(2) + 0.0).tolist()), sep="\n")
    targets.check("Largest change of an amplitude", np.abs(table - AMPLITUDES).max(), most=0.2)
    targets.finish()


if __name__ == "__main__":
    main()
