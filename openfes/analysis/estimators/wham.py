"""The estimators that join umbrella windows by their histograms: WHAM and MBAR."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from typing import ClassVar

import numpy as np
from scipy.sparse import csgraph
from scipy.special import logsumexp

from openfes.analysis.estimators.base import GridEstimate
from openfes.analysis.estimators.cells import BLOCKS, CellEstimator, from_counts
from openfes.analysis.estimators.edges import filled_shares
from openfes.analysis.estimators.wham_equations import WhamEquations
from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.cells import MAX_CELLS_PER_AXIS, Cells
from openfes.core.errors import InputError
from openfes.core.logs import quiet_log
from openfes.core.measurements.data import Measurements, Supply
from openfes.core.units import along

_MAX_WINDOWS = 2000  # each step of the solver factorises a matrix of windows by windows
_MAX_BIASES = 30_000_000  # numbers in the table of biases: windows times cells
_MAX_DEFAULT_BIASES = _MAX_BIASES // 10  # finer cells are not chosen unasked beyond this
_MAX_MBAR_BIASES = _MAX_BIASES // 3  # windows times samples; pymbar gets only some beyond this
_BIASES_PER_CHUNK = 1 << 22  # windows times samples, in memory at once for MBAR's histogram
# Two windows are joined if a sample of one has at least this chance to be a sample of the other.
_MIN_OVERLAP = 0.01
_MAX_NEWTON_STEPS = 30  # a few suffice from WHAM's answer; without overlap, no number does
_MAX_CELL_WIDTH = 2.0  # in units of the width √(kT/κ) of a spring


class WHAM(CellEstimator):
    """The weighted histogram analysis method, which joins the histograms of umbrella windows.

    Neighbouring windows must overlap. A warning says where they do not, or if the cells are too
    wide for the springs. Unless `cells` is given, stiff springs get more cells than usual, as far
    as memory allows. It takes at most 2000 windows, and at most 30 million windows times cells. It
    has error bars.
    """

    name: ClassVar[str] = "wham"
    papers: ClassVar[tuple[str, ...]] = ("Kumar et al., J. Comput. Chem. 13, 1011 (1992): WHAM.",)
    needs: ClassVar[Supply] = Supply.UMBRELLAS

    def check_windows(self, count: int, axes: Sequence[Axis] = ()) -> None:
        if count > _MAX_WINDOWS:
            raise InputError(
                f"{count:,} windows are too many for {self.name}, which takes at most "
                f"{_MAX_WINDOWS:,}. Use fewer windows, or use gpr."
            )
        if axes and count * (size := Cells.over(axes, self.cells).size) > _MAX_BIASES:
            raise InputError(
                f"{count:,} windows on {size:,} cells are too many for {self.name}, which takes at "
                f"most {_MAX_BIASES:,} windows times cells. Use fewer cells or windows, or use gpr."
            )

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        centres, stiffness = _window_springs(data)
        self.check_windows(len(centres), data.axes)
        cells = self._cells(data)
        sizes = np.zeros((BLOCKS, len(centres)))
        visits = np.zeros((BLOCKS, cells.size))
        for window, values in enumerate(_window_samples(data)):
            for block, block_values in enumerate(np.array_split(values, BLOCKS)):
                indices, _ = cells.locate(block_values)
                sizes[block, window] = len(indices)
                visits[block] += np.bincount(indices, minlength=cells.size)
        springs = zip(centres, stiffness / data.kT, strict=True)
        biases = np.array([_cell_biases(cells, *spring) for spring in springs])
        shares = filled_shares(cells, lambda: _window_samples(data))
        biases -= np.log(shares)  # a cell that the CVs reach only in part has fewer samples
        equations = WhamEquations(cells, biases, sizes, visits, data.kT)
        estimate = from_counts(
            cells,
            equations.solve,
            visits.sum(axis=0),
            data.kT,
            grids,
            lambda: self._refined(data, cells, shares, equations),
        )
        sampled = sizes.any(axis=0)
        overlaps = equations.overlaps[np.ix_(sampled, sampled)]
        warnings = list(_gap_warnings(data.axes, centres[sampled], overlaps))
        # The extra 1 % keeps rounding from giving a warning for cells that are just at the limit.
        if np.any(cells.widths > 1.01 * _MAX_CELL_WIDTH * _narrowest_widths(data)):
            warnings.append(
                "The cells are more than twice as wide as the springs, which distorts the "
                "surface's slopes. Use more cells, or use gpr."
            )
        return replace(estimate, warnings=tuple(warnings))

    def _refined(
        self, data: Measurements, cells: Cells, shares: Floats, equations: WhamEquations
    ) -> Floats | None:
        """Return a better free energy of the cells than the solved `equations` give, if any.

        `shares` is the share of each cell that the CVs can reach.
        """
        return None

    def _cells(self, data: Measurements) -> Cells:
        """Return the cells. By default they are as fine as the springs need, if memory allows."""
        usual = Cells.over(data.axes, self.cells)
        if self.cells is not None:
            return usual
        needed = np.ceil(usual.widths * usual.shape / (_MAX_CELL_WIDTH * _narrowest_widths(data)))
        shape = tuple(np.clip(needed, usual.shape, MAX_CELLS_PER_AXIS).astype(int).tolist())
        centres, _ = _window_springs(data)
        affordable = np.prod(shape, dtype=float) * len(centres) <= _MAX_DEFAULT_BIASES
        return Cells(usual.axes, shape) if affordable else usual


class MBAR(WHAM):
    """The multistate Bennett acceptance ratio, which joins umbrella windows sample by sample.

    The free energies of the windows come from pymbar, which needs no cells. The samples are then
    reweighted into a histogram on the cells. The error bars, the warnings, the default cells and
    the limits are those of the estimator `wham`.
    """

    name: ClassVar[str] = "mbar"
    papers: ClassVar[tuple[str, ...]] = (
        "Shirts and Chodera, J. Chem. Phys. 129, 124105 (2008): MBAR.",
    )

    def _refined(
        self, data: Measurements, cells: Cells, shares: Floats, equations: WhamEquations
    ) -> Floats | None:
        centres, stiffness = _window_springs(data)
        counts = np.array([len(values) for values in _window_samples(data)], dtype=np.float64)
        stride = 1 + int(counts.sum()) * len(centres) // _MAX_MBAR_BIASES
        thinned = [values[::stride].copy() for values in _window_samples(data)]

        def biases(values: Floats) -> Floats:
            """Return every window's bias at some samples, in kT, with shape (windows, samples)."""
            terms = (
                stiffness[:, [cv]] * axis.stretch(values[:, cv], centres[:, [cv]]) ** 2
                for cv, axis in enumerate(data.axes)
            )
            return reduce(np.add, terms) / (2 * data.kT)

        # pymbar computes with JAX if that is installed, and JAX would reserve most of a GPU.
        os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")
        with quiet_log("pymbar"):  # it logs advice about parts that are not used here
            import pymbar

            offsets = pymbar.MBAR(
                biases(np.concatenate(thinned)),
                np.array([len(values) for values in thinned]),
                maximum_iterations=_MAX_NEWTON_STEPS,
                initial_f_k=equations.offsets - equations.offsets[0],
                solver_protocol=(
                    {"method": "adaptive", "tol": 1e-5, "options": {"min_sc_iter": 0}},
                ),
                rseed=1,  # without a seed, pymbar reseeds numpy's global generator
            ).f_k
        # Every sample counts in the histogram, even if pymbar was given only some.
        density = np.zeros(cells.size)
        for values in _window_samples(data):
            chunk_count = 1 + len(values) * len(centres) // _BIASES_PER_CHUNK
            for chunk in np.array_split(values, chunk_count):
                totals = logsumexp(offsets[:, None] - biases(chunk), axis=0, b=counts[:, None])
                density += cells.totals(chunk, np.exp(-totals)[:, None])[1]
        known = density > 0
        return cells.filled(-data.kT * np.log(np.where(known, density / shares, 1)), known)


def _window_springs(data: Measurements) -> tuple[Floats, Floats]:
    """Return the centre and the stiffness of every window of every run, each as (windows, CVs)."""
    stiffness = [np.tile(run.stiffness, (len(run.centres), 1)) for run in data.umbrellas]
    return np.vstack([run.centres for run in data.umbrellas]), np.vstack(stiffness)


def _window_samples(data: Measurements) -> Iterator[Floats]:
    """Yield the CV values of every window of every run, each with shape (samples, CVs)."""
    return (run.read(window) for run in data.umbrellas for window in range(len(run.centres)))


def _narrowest_widths(data: Measurements) -> Floats:
    """Return the width √(kT/κ) of the stiffest spring along each CV."""
    _, stiffness = _window_springs(data)
    return np.asarray(np.sqrt(data.kT / stiffness.max(axis=0).clip(min=1e-30)))


def _cell_biases(cells: Cells, centre: Floats, stiffness: Floats) -> Floats:
    """Return the energy of one window's springs at the cells' centres, in kT as `stiffness` is.

    The mean energy over each cell would widen the window, and so flatten every slope.
    """
    by_cv = zip(cells.axes, cells.centres, centre, stiffness, strict=True)
    energies = [kappa / 2 * axis.stretch(points, z) ** 2 for axis, points, z, kappa in by_cv]
    return np.asarray(reduce(np.add.outer, energies)).ravel()


def _gap_warnings(axes: Sequence[Axis], centres: Floats, overlaps: Floats) -> Iterator[str]:
    """Yield a warning if the windows fall into groups that hardly overlap with each other."""
    count, groups = csgraph.connected_components(overlaps >= _MIN_OVERLAP, directed=False)
    if count <= 1:
        return
    # Name the pair with the best overlap between the largest group and any other group.
    in_largest = groups == np.bincount(groups).argmax()
    across = np.where(in_largest[:, None] & ~in_largest, overlaps, -1)
    pair = np.unravel_index(across.argmax(), across.shape)
    first, second = (_shown_centre(axes, centres[window]) for window in pair)
    yield (
        f"The windows fall into {count} groups that hardly overlap. One gap lies between the "
        f"windows at ({first}) and ({second}). The free energy of one group relative to another "
        "may be far off. Add windows or soften the springs, or use gpr, which needs no overlap."
    )


def _shown_centre(axes: Sequence[Axis], centre: Floats) -> str:
    """Return the centre of a window as text, with three digits and a unit for each CV."""
    by_cv = zip(axes, centre, strict=True)
    return ", ".join(along(axis.unit).format(float(f"{value:.3g}")) for axis, value in by_cv)
