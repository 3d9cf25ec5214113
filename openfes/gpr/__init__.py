"""Gaussian process regression of a function from noisy gradients and values.

The library knows nothing of molecules, and any consistent units will do. Describe the prior by a
`Kernel` and the data by `Observations`. Then pass both to a solver, whose `fit` returns the
posterior. All work is done in torch, in float64. In shapes, n counts points and d counts axes.
docs/theory.md gives the formulas.
"""

from openfes.gpr.exact import ExactSolver
from openfes.gpr.fourier import FourierSolver
from openfes.gpr.inducing import InducingSolver, grid_inducing_points, kmeans_inducing_points
from openfes.gpr.kernels import Kernel
from openfes.gpr.observations import Observations

__all__ = [
    "ExactSolver",
    "FourierSolver",
    "InducingSolver",
    "Kernel",
    "Observations",
    "grid_inducing_points",
    "kmeans_inducing_points",
]
