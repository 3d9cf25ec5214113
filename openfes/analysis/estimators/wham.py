"""WHAM on cells, and the estimators that join umbrella windows by their histograms."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import reduce
from typing import ClassVar

import numpy as np
from scipy import optimize
from scipy.sparse import csgraph
from scipy.special import logsumexp

from openfes.analysis.estimators.base import GridEstimate
from openfes.analysis.estimators.cells import BLOCKS, CellEstimator, from_blocks
from openfes.core.arrays import Floats, Mask
from openfes.core.cells import Cells
from openfes.core.errors import InputError
from openfes.core.measurements.data import Measurements, Supply
from openfes.core.units import along

_MOST_NUMBERS = 30_000_000  # windows times cells, or times samples
_MOST_WINDOWS = 2000
_LEAST_OVERLAP = 0.01  # the chance that a window's sample could be its neighbour's
_NEWTON_STEPS = 30  # a few suffice from WHAM's answer; without overlap, no number does
_COARSEST = 2.0  # widths of a spring, that a cell may span


class Wham:
    """Joins windows that have these `biases`, in kT, with shape (windows, cells).

    For each block of time, `sizes` has the samples of each window, and `visits` of each cell.
    """

    def __init__(
        self, cells: Cells, biases: Floats, sizes: Floats, visits: Floats, kT: float
    ) -> None:
        self._cells, self._biases, self._kT = cells, biases, kT
        self._sizes, self._visits = sizes, visits
        # Each window's free energy in kT. This guess is right if the surface is flat.
        self.offsets = -logsumexp(-biases[:, visits.any(axis=0) | ~visits.any()], axis=1)
        self.overlaps = np.eye(len(biases))

    def solve(self, kept: Mask) -> tuple[Floats, Mask]:
        """The free energy of the cells and which have one, from the blocks that are `kept`."""
        sizes, visits = self._sizes[kept].sum(axis=0), self._visits[kept].sum(axis=0)
        windows, known, energy = sizes > 0, visits > 0, np.zeros(self._cells.size)
        if not known.any():
            return energy, known
        sizes, visits = sizes[windows], visits[known]
        exponents = np.log(sizes)[:, None] - self._biases[windows][:, known]

        def misfit(offsets: Floats) -> tuple[float, Floats]:
            """Minus the log likelihood, which WHAM's equations minimise."""
            terms = exponents + offsets[:, None]
            totals = logsumexp(terms, axis=0)
            return totals @ visits - sizes @ offsets, np.exp(terms - totals) @ visits - sizes

        def shared(offsets: Floats) -> Floats:
            """How many of each window's samples could be another's."""
            terms = exponents + offsets[:, None]
            shares = np.exp((terms - logsumexp(terms, axis=0)).clip(min=-100))
            return np.asarray((shares * visits) @ shares.T)

        def curvature(offsets: Floats) -> Floats:
            both = shared(offsets)
            return np.asarray(np.diag(both.sum(axis=1) + 1e-6) - both)

        options = {"gtol": 1e-5 * sizes.mean(), "maxiter": 300}
        offsets = optimize.minimize(
            misfit, self.offsets[windows], (), "trust-exact", True, curvature, options=options
        ).x
        self.offsets[windows] = offsets
        if kept.all():
            self.overlaps[np.ix_(windows, windows)] = shared(offsets) / sizes[:, None]
        energy[known] = logsumexp(exponents + offsets[:, None], axis=0) - np.log(visits)
        return self._kT * self._cells.filled(energy, known), known


class WHAM(CellEstimator):
    """The weighted histogram analysis method. The windows must overlap, and it says where not."""

    name: ClassVar[str] = "wham"
    papers: ClassVar[tuple[str, ...]] = ("Kumar et al., J. Comput. Chem. 13, 1011 (1992): WHAM.",)
    needs: ClassVar[Supply] = Supply.UMBRELLAS

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        return self._joined(data, grids)[0]

    def _joined(self, data: Measurements, grids: Sequence[Floats]) -> tuple[GridEstimate, Wham]:
        cells, (centres, stiffness) = self._cells(data), _springs(data)
        if len(centres) > _MOST_WINDOWS or len(centres) * cells.size > _MOST_NUMBERS:
            raise InputError(
                f"{len(centres):,} windows on {cells.size:,} cells are too many for {self.name}. "
                "Use fewer cells, or gpr."
            )
        sizes, visits = np.zeros((BLOCKS, len(centres))), np.zeros((BLOCKS, cells.size))
        for window, values in enumerate(_samples(data)):
            for block, part in enumerate(np.array_split(values, BLOCKS)):
                found = cells.locate(part)[0]
                sizes[block, window] = len(found)
                visits[block] += np.bincount(found, minlength=cells.size)
        springs = zip(centres, stiffness / data.kT, strict=True)
        biases = np.array([_cell_biases(cells, *spring) for spring in springs])
        wham = Wham(cells, biases, sizes, visits, data.kT)
        estimate = from_blocks(cells, wham.solve, grids)
        sampled = sizes.any(axis=0)
        gaps = _gaps(data, centres[sampled], wham.overlaps[np.ix_(sampled, sampled)])
        warnings = list(gaps)
        if np.any(cells.widths > 1.01 * _COARSEST * _narrowest(data)):
            warnings.append(
                "The cells are more than twice as wide as the springs, which distorts the "
                "surface's slopes. Use more cells, or gpr."
            )
        return replace(estimate, warnings=tuple(warnings)), wham

    def _cells(self, data: Measurements) -> Cells:
        """By default, as many more than usual as stiff springs need and memory allows."""
        usual = Cells.over(data.axes, self.cells)
        needed = np.ceil(usual.widths * usual.shape / (_COARSEST * _narrowest(data)))
        shape = tuple(np.maximum(usual.shape, needed).astype(int).tolist())
        affordable = np.prod(shape, dtype=float) * len(_springs(data)[0]) <= _MOST_NUMBERS / 10
        return Cells(usual.axes, shape) if self.cells is None and affordable else usual


class MBAR(WHAM):
    """The same, with the windows' levels from pymbar, which needs no cells. Errors are WHAM's."""

    name: ClassVar[str] = "mbar"
    papers: ClassVar[tuple[str, ...]] = (
        "Shirts and Chodera, J. Chem. Phys. 129, 124105 (2008): MBAR.",
    )

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        (estimate, wham), cells = self._joined(data, grids), self._cells(data)
        centres, stiffness = _springs(data)
        stride = 1 + sum(map(len, _samples(data))) * len(centres) // (_MOST_NUMBERS // 3)
        windows = [values[::stride].copy() for values in _samples(data)]
        sizes = np.array([len(values) for values in windows])

        def biases(values: Floats) -> Floats:
            """In kT, with shape (windows, samples)."""
            terms = (
                stiffness[:, [n]] * axis.stretch(values[:, n], centres[:, [n]]) ** 2
                for n, axis in enumerate(data.axes)
            )
            return reduce(np.add, terms) / (2 * data.kT)

        with _quiet("pymbar"):
            import pymbar

            offsets = pymbar.MBAR(
                biases(np.concatenate(windows)),
                sizes,
                maximum_iterations=_NEWTON_STEPS,
                initial_f_k=wham.offsets - wham.offsets[0],
                solver_protocol=(
                    {"method": "adaptive", "tol": 1e-5, "options": {"min_sc_iter": 0}},
                ),
                rseed=1,  # without one it reseeds numpy's global generator
            ).f_k
        # Every sample counts in the histogram, also where pymbar had only some.
        counts = np.array([len(values) for values in _samples(data)], dtype=np.float64)
        density = np.zeros(cells.size)
        for values in _samples(data):
            for part in np.array_split(values, 1 + len(values) * len(centres) // 2**22):
                totals = logsumexp(offsets[:, None] - biases(part), axis=0, b=counts[:, None])
                density += cells.totals(part, np.exp(-totals)[:, None])[1]
        known = density > 0
        energy = cells.filled(-data.kT * np.log(np.where(known, density, 1)), known)
        return replace(estimate, free_energy=cells.on_grids(energy, grids))


def _springs(data: Measurements) -> tuple[Floats, Floats]:
    """The centre and the stiffness of every window of every run, each (windows, CVs)."""
    stiffness = [np.tile(run.stiffness, (len(run.centres), 1)) for run in data.umbrellas]
    return np.vstack([run.centres for run in data.umbrellas]), np.vstack(stiffness)


def _narrowest(data: Measurements) -> Floats:
    """The width of the stiffest spring along each CV."""
    return np.asarray(np.sqrt(data.kT / _springs(data)[1].max(axis=0).clip(min=1e-30)))


def _samples(data: Measurements) -> Iterator[Floats]:
    return (run.read(window) for run in data.umbrellas for window in range(len(run.centres)))


def _cell_biases(cells: Cells, centre: Floats, stiffness: Floats) -> Floats:
    """A spring's energy at the cells' centres; κ is in kT.

    Its mean over a cell would widen the window, and so flatten every slope.
    """
    along_axes = zip(cells.axes, cells.centres, centre, stiffness, strict=True)
    parts = [spring / 2 * axis.stretch(points, z) ** 2 for axis, points, z, spring in along_axes]
    return np.asarray(reduce(np.add.outer, parts)).ravel()


def _gaps(data: Measurements, centres: Floats, overlaps: Floats) -> Iterator[str]:
    count, groups = csgraph.connected_components(overlaps >= _LEAST_OVERLAP, directed=False)
    if count > 1:
        main = groups == np.bincount(groups).argmax()
        across = np.where(main[:, None] & ~main, overlaps, -1)
        places = [
            ", ".join(
                along(a.unit).format(float(f"{z:.3g}"))
                for a, z in zip(data.axes, centres[n], strict=True)
            )
            for n in np.unravel_index(across.argmax(), across.shape)
        ]
        yield (
            f"The windows fall into {count} groups that hardly overlap; one gap lies between those "
            f"at ({places[0]}) and ({places[1]}). The levels of the groups may be far off. Add "
            "windows or soften the springs, or use gpr, which needs no overlap."
        )


@contextmanager
def _quiet(library: str) -> Iterator[None]:
    """pymbar logs advice about parts of it that are not used here."""
    logger = logging.getLogger(library)
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)
