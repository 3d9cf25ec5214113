"""The weighted frames of a run, and the averages and surfaces that follow from them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from openfes.analysis.estimators.cells import BLOCKS, jackknife
from openfes.core.arrays import Floats, Indices, as_floats
from openfes.core.axis import Axis, mesh
from openfes.core.errors import InputError, require_list
from openfes.core.files import PathLike, as_path, writing_result
from openfes.core.grid import Bins, cell_shares, grid_shape, nearest_points
from openfes.surface.surface import Surface
from openfes.surface.writing import csv_header

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_HEADERS = (
    b"#! FIELDS frame time",
    b"frame,time,",
    b"frame\ttime\t",
)  # how a file of weights starts
_SURFACE_DRAWS = 32  # so many draws of the surface's error enter the error of a result
_MAX_EXPONENT = 50  # limits the factor by which one such draw changes a weight, against overflow


@dataclass(frozen=True)
class Average:
    """The average of an observable over the unbiased ensemble, as `Weights.average` returns it.

    Attributes:
        value: The average, in the observable's unit.
        error: One standard deviation of the average, in the same unit.
    """

    value: float
    error: float

    def __str__(self) -> str:
        return f"{self.value:.4g} ± {self.error:.2g}"


@dataclass(frozen=True, eq=False)
class Weights:
    """The weight of each frame of a run in the unbiased ensemble, as `weights` returns them.

    The frames are in time order, walker after walker and run after run. A frame beyond the CVs'
    ranges has weight 0, so averages belong to the ensemble within the ranges. A frame from the
    equilibration of a window also has weight 0.

    Attributes:
        weights: The weight of each frame. The weights sum to 1.
        times: The time of each frame within its walker, in ps.
        cvs: The CVs of each frame, in nm or rad, with shape (frames, CVs).
        surface: The surface from which the weights were found, with its Jacobian terms.
        walkers: The number of the walker that made each frame.
        runs: The place of each frame's run in the list of runs, counted from 0.
    """

    weights: Floats = field(repr=False)
    times: Floats = field(repr=False)
    cvs: Floats = field(repr=False)
    surface: Surface
    walkers: Indices = field(repr=False, default_factory=lambda: np.zeros(0, np.intp))
    runs: Indices = field(repr=False, default_factory=lambda: np.zeros(0, np.intp))

    @property
    def effective_frames(self) -> float:
        """The effective sample size 1/Σw² of the weights w, which takes frames as independent."""
        return float(1 / np.sum(self.weights**2))

    def average(self, observable: ArrayLike) -> Average:
        """Return the unbiased mean of an observable.

        Args:
            observable: One number for each frame, in any unit.

        Returns:
            The mean and its error, in the observable's unit. The error covers both the noise of the
            frames and the error of the surface.
        """
        values = self._as_columns(observable, 1)[:, 0]

        def mean(weights: Floats) -> Floats:
            return np.array(weights @ values / (weights.sum() or math.nan))

        value, errors = self._with_errors(mean)
        return Average(float(value), float(np.sqrt(np.mean(errors**2))))

    def project(self, axes: Sequence[Axis], values: ArrayLike, bins: Bins = None) -> Surface:
        """Return the free energy along other CVs, from their weighted histogram.

        Args:
            axes: The name, range and unit of each new CV.
            values: The new CVs of each frame, in nm or rad, with shape (frames, axes). For one CV,
                the shape may be (frames,).
            bins: The number of grid points along each new CV, as one number or a list. The default
                is 100 for one CV, 48 for two, 24 for three or four, and fewer for more.

        Returns:
            The surface, in kJ/mol. Its error bars include the error of the original surface.
        """
        require_list("axes", axes, Axis, "[Axis('d', 0.3, 0.8, unit='nm')]")
        points, shape = self._as_columns(values, len(axes)), grid_shape(axes, bins)
        for axis, column in zip(axes, points.T, strict=True):
            axis.check_radians(column)
        nearest, inside = nearest_points(axes, shape, points)
        # A grid point at the end of a bounded axis has only half a cell.
        volumes = mesh(list(map(cell_shares, axes, shape))).prod(axis=-1).ravel()
        used = inside & (self.weights > 0)
        if not used.any():
            raise InputError("no frame lies within these axes. Check their ranges and units.")
        lowest_density = self.weights[used].min()  # keeps the energy of an empty cell finite

        def energy(weights: Floats) -> Floats:
            density = np.bincount(nearest[used], weights[used], len(volumes)) / volumes
            logarithms: Floats = np.log(np.maximum(density, lowest_density)).reshape(shape)
            return -self.surface.kT * logarithms

        visited = np.bincount(nearest[used], minlength=len(volumes)).reshape(shape) > 0
        free_energy, errors = self._with_errors(energy)
        source = self.surface
        return Surface.levelled(
            axes, free_energy, visited, errors, source.temperature, source.warnings
        )

    def save(self, path: PathLike) -> None:
        """Write the weights as a table of text, with a row for each frame.

        The columns are the frame's number within its walker, counted from 0, the time in ps, the
        CVs in nm or rad, and the weight. If any frame comes from a walker other than walker 0, a
        further column holds the walker, and with several runs a last column holds the run.

        Args:
            path: The file to write. The ending `.csv` or `.tsv` gives that format, and any other
                gives PLUMED's columns.
        """
        path = as_path(path, "path")
        names = ["frame", "time", *(axis.name for axis in self.surface.axes), "weight"]
        frames, firsts = np.arange(len(self.times)), np.zeros(len(self.times), np.intp)
        columns = [self.times, self.cvs, self.weights]
        for name, labels in (("walker", self.walkers), ("run", self.runs)):
            if labels.any():
                firsts = np.maximum(firsts, frames * (np.diff(labels, prepend=0) != 0))
                names.append(name)
                columns.append(labels.astype(np.float64))
        rows = np.column_stack([frames - np.maximum.accumulate(firsts), *columns])
        delimiter = _DELIMITERS.get(path.suffix.lower())
        header = csv_header(names, delimiter) if delimiter else " ".join(["#! FIELDS", *names])
        with writing_result(path) as file:
            file.write(header.encode() + b"\n")
            np.savetxt(file, rows, "%.10g", delimiter or " ")

    def _as_columns(self, values: ArrayLike, count: int) -> Floats:
        """Return `values` with shape (frames, count), or raise if they do not fit the frames."""
        array = as_floats(values, "values")
        array = array[:, None] if array.ndim == 1 else array
        if array.shape != (len(self.weights), count) or not np.isfinite(array).all():
            noun = "numbers" if count > 1 else "number"
            raise InputError(
                f"the values have shape {np.shape(values)}. Give {count} finite {noun} for each of "
                f"the {len(self.weights)} frames."
            )
        return array

    def _with_errors(self, result: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
        """Return a function of the weights, and draws of its error whose RMS is the error bar.

        Some draws come from leaving out blocks of frames, and the others from the surface's error.
        """
        value, surface = result(self.weights), self.surface
        blocks = np.arange(len(self.weights)) * BLOCKS // len(self.weights)
        from_frames = jackknife(lambda kept: result(self.weights * kept[blocks]))
        if surface.deviations is None:
            return value, from_frames
        nearest, _ = nearest_points(surface.axes, surface.free_energy.shape, self.cvs)
        shifted = []
        for draw in surface.deviations[:_SURFACE_DRAWS]:
            exponents = (draw.ravel()[nearest] / -surface.kT).clip(-_MAX_EXPONENT, _MAX_EXPONENT)
            shifted.append(result(self.weights * np.exp(exponents)))
        from_surface = np.array(shifted) - value
        # The draws are scaled so that their mean square is the sum of the two variances.
        scaled = [draws / math.sqrt(len(draws)) for draws in (from_frames, from_surface)]
        return value, np.concatenate(scaled) * math.sqrt(len(from_frames) + len(from_surface))


def may_replace(path: Path) -> bool:
    """Return whether a path is a file that is empty or holds weights."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(len(_HEADERS[0]))
    return not start or start.startswith(_HEADERS)
