"""The equations of the weighted histogram analysis method (WHAM), on cells."""

import numpy as np
from scipy import optimize
from scipy.special import logsumexp

from openfes.core.arrays import Floats, Mask
from openfes.core.cells import Cells

_LOWEST_EXPONENT = -100.0  # products of smaller shares would underflow, which is slow
# `ManyWindows` moves an offset by at most so many kT, and then computes its shares anew.
_MAX_SHIFT, _MAX_ROUNDS = 20.0, 100


class WhamEquations:
    """A solver that joins the histograms of windows, each sampled under its own fixed bias.

    Args:
        cells: The cells of the histograms.
        biases: The bias of each window in each cell, in kT, with shape (windows, cells).
        sizes: The number of samples in each window, with shape (blocks of time, windows).
        visits: The number of samples in each cell, with shape (blocks of time, cells).
        kT: The thermal energy in kJ/mol.

    Attributes:
        offsets: The free energy of each window in kT. Each `solve` starts from it, and updates it.
        overlaps: The chance that a sample of one window could be a sample of another, with shape
            (windows, windows). It is set by a `solve` that keeps all blocks.
    """

    def __init__(
        self, cells: Cells, biases: Floats, sizes: Floats, visits: Floats, kT: float
    ) -> None:
        self._cells, self._biases, self._kT = cells, biases, kT
        self._sizes, self._visits = sizes, visits
        # This first guess is right if the surface is flat over the cells that have samples.
        counted = visits.any(axis=0) if visits.any() else np.ones(cells.size, dtype=bool)
        self.offsets = -logsumexp(-biases[:, counted], axis=1)
        self.overlaps = np.eye(len(biases))

    def solve(self, kept: Mask) -> tuple[Floats, Mask]:
        """Return the free energy of each cell in kJ/mol, and which cells have samples.

        Only the blocks of time that are `kept` count. A cell without samples gets the free energy
        of the nearest cell with samples.
        """
        sizes, visits = self._sizes[kept].sum(axis=0), self._visits[kept].sum(axis=0)
        sampled, known = sizes > 0, visits > 0
        energy = np.zeros(self._cells.size)
        if not known.any():
            return energy, known
        sizes, visits = sizes[sampled], visits[known]
        exponents = np.log(sizes)[:, None] - self._biases[sampled][:, known]

        def cost_and_gradient(offsets: Floats) -> tuple[float, Floats]:
            """Return minus the log likelihood, which is lowest where WHAM's equations hold."""
            shares, totals = _shares(exponents, offsets)
            return totals @ visits - sizes @ offsets, shares @ visits - sizes

        def shared_samples(offsets: Floats) -> Floats:
            """Return how many samples of each window could be samples of each other window."""
            weighted = _shares(exponents, offsets)[0] * np.sqrt(visits)
            return np.asarray(weighted @ weighted.T)

        def hessian(offsets: Floats) -> Floats:
            shared = shared_samples(offsets)
            # A shift of all offsets changes nothing, so the Hessian is singular without the 1e-6.
            return np.asarray(np.diag(shared.sum(axis=1) + 1e-6) - shared)

        offsets = optimize.minimize(
            cost_and_gradient,
            self.offsets[sampled],
            method="trust-exact",
            jac=True,
            hess=hessian,
            options={"gtol": 1e-5 * sizes.mean(), "maxiter": 300},
        ).x
        self.offsets[sampled] = offsets
        if kept.all():
            self.overlaps[np.ix_(sampled, sampled)] = shared_samples(offsets) / sizes[:, None]
        energy[known] = _shares(exponents, offsets)[1] - np.log(visits)
        return self._kT * self._cells.filled(energy, known), known


class ManyWindows:
    """A solver of the same equations for thousands of windows that overlap well.

    Newton's method takes a time that grows with the cube of the number of windows. Here a step
    takes two products of a matrix and a vector. The arguments are those of `WhamEquations`, and the
    windows' free energies must be about 0.
    """

    def __init__(
        self, cells: Cells, biases: Floats, sizes: Floats, visits: Floats, kT: float
    ) -> None:
        self._cells, self._sizes, self._kT = cells, sizes, kT
        self._counted: Mask = np.asarray(visits.any(axis=0))
        self._visits, self._exponents = visits[:, self._counted], -biases[:, self._counted]
        self._offsets = np.zeros(len(biases))
        self._terms, self._levels = _shares(self._exponents, self._offsets)

    def solve(self, kept: Mask) -> tuple[Floats, Mask]:
        """Return what `WhamEquations.solve` does."""
        sizes, visits = self._sizes[kept].sum(axis=0), self._visits[kept].sum(axis=0)
        energy, known = np.zeros(self._cells.size), self._counted.copy()
        known[self._counted] = filled = visits > 0
        if not known.any():
            return energy, known
        for _ in range(_MAX_ROUNDS):
            shifts = self._shifts(sizes, visits)
            sums = np.log((sizes * np.exp(shifts)) @ self._terms) + self._levels
            is_near = np.abs(shifts).max() < _MAX_SHIFT
            if kept.all() or not is_near:
                self._offsets += shifts
                self._terms, self._levels = _shares(self._exponents, self._offsets)
            if is_near:
                break
        energy[known] = sums[filled] - np.log(visits[filled])
        return self._kT * self._cells.filled(energy, known), known

    def _shifts(self, sizes: Floats, visits: Floats) -> Floats:
        """Return the changes of the offsets that give the highest likelihood."""
        scale = sizes[sizes > 0].mean()

        def cost_and_gradient(shifts: Floats) -> tuple[float, Floats]:
            factors = sizes * np.exp(shifts)
            sums = factors @ self._terms
            slopes = factors * (self._terms @ (visits / sums)) - sizes
            return (np.log(sums) @ visits - sizes @ shifts) / scale, slopes / scale

        found = optimize.minimize(
            cost_and_gradient,
            np.zeros(len(sizes)),
            method="L-BFGS-B",
            jac=True,
            bounds=optimize.Bounds(-_MAX_SHIFT, _MAX_SHIFT),
            options={"gtol": 1e-4, "ftol": 0},
        )
        return np.asarray(found.x)


def _shares(exponents: Floats, offsets: Floats) -> tuple[Floats, Floats]:
    """Return each window's share of each cell's sum of terms, and the logarithm of that sum.

    A term is exp(exponent + offset). The exponents and the shares have the shape (windows, cells).
    """
    terms = exponents + offsets[:, None]
    largest = terms.max(axis=0)
    terms -= largest
    np.exp(terms.clip(min=_LOWEST_EXPONENT, out=terms), out=terms)
    sums = terms.sum(axis=0)
    terms /= sums
    return terms, largest + np.log(sums)
