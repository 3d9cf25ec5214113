"""Checking the level of the noise by how well fits to some samples predict the other samples.

Where the function is no larger than the noise, a fit absorbs much of the slow noise. Its residuals
then make the noise look too small, and the marginal likelihood takes the rest for fine detail.
Samples that the fit has not seen are free of that fault.
"""

import torch

from openfes.gpr.basis import BasisPosterior, BasisSolver, NormalEquations
from openfes.gpr.kernels import Kernel
from openfes.gpr.observations import Observations

_FOLDS = 4  # unbroken stretches of the samples, each of which is left out in turn
_FACTORS = (1.0, 1.5, 2.25, 3.4, 5.0)  # on the variance of the noise


def noise_factor(solver: BasisSolver, kernel: Kernel, batch: Observations) -> float:
    """Return the factor on the variances of some observations under which they are predicted best.

    Args:
        solver: A quick solver.
        kernel: The kernel at which learning starts. It is learnt anew for each factor.
        batch: The observations, in the order of time.
    """
    columns = (
        part.tensor_split(_FOLDS) for part in (batch.points, batch.measured, batch.variances)
    )
    folds = [
        solver.normal_equations(solver.sums(Observations(*parts)))
        for parts in zip(*columns, strict=True)
    ]
    whole = NormalEquations(
        torch.stack([fold.gram for fold in folds]).sum(0),
        torch.stack([fold.projection for fold in folds]).sum(0),
    )

    def score(factor: float) -> float:
        """Return minus half the weighted squared error of the predictions, up to a constant."""
        learnt, total = solver.learn(kernel, whole.scaled(1 / factor)).kernel, 0.0
        for fold in folds:
            rest = NormalEquations(whole.gram - fold.gram, whole.projection - fold.projection)
            theta = BasisPosterior(solver, learnt, rest.scaled(1 / factor)).coefficients
            total += float(theta @ (fold.projection - fold.gram @ theta / 2))
        return total

    return max(_FACTORS, key=score)
