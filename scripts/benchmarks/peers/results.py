"""The surfaces that the peers' output gives, on the grid of a reference."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

import openfes
from openfes.core.arrays import Floats
from openfes.core.axis import mesh
from openfes.core.units import BOLTZMANN
from scripts.support import gromacs

FINE = 4  # cells of the histogram for each grid point of the reference
BANDWIDTHS = (0.04, 0.06, 0.09, 0.13)  # rad
DISCARDED = (0.02, 0.1, 0.3)  # shares of the run


def reweighted(directory: Path, reference: openfes.Surface) -> Iterator[Floats]:
    """Yield kernel density estimates from PLUMED's COLVAR, with several bandwidths and starts."""
    rows, kT = np.loadtxt(directory / "COLVAR"), BOLTZMANN * gromacs.TEMPERATURE
    count = FINE * reference.free_energy.shape[0]
    edges = (np.arange(count + 1) - 0.5) * 2 * np.pi / count
    for share in DISCARDED:
        kept = rows[int(share * len(rows)) :]
        angles = (kept[:, 1:3] + np.pi - edges[0]) % (2 * np.pi) + edges[0]
        weights = np.exp((kept[:, 3] - kept[:, 3].max()) / kT)
        sums = np.histogram2d(*angles.T, edges, weights=weights)[0]
        for width in BANDWIDTHS:
            density = gaussian_filter(sums, width * count / (2 * np.pi), mode="wrap")
            density = density[::FINE, ::FINE]
            yield -kT * np.log(np.maximum(density, density[density > 0].min()))


def _loaded(path: Path, reference: openfes.Surface) -> Floats:
    surface = openfes.Surface.load(path, units="kJ/mol,deg,deg")
    return surface.evaluate(mesh(reference.grids))


def czar(directory: Path, reference: openfes.Surface) -> Iterator[Floats]:
    """Yield the PMF that Colvars has integrated from its CZAR gradients."""
    (path,) = directory.glob("md*.czar.pmf")
    yield _loaded(path, reference)


def awh_pmf(directory: Path, reference: openfes.Surface) -> Iterator[Floats]:
    """Yield the last PMF of AWH."""
    if not any(directory.glob("awh_t*.xvg")):
        gromacs.run(directory, {}, ["awh -f md.edr -s md.tpr -b 1"])
    (path,) = directory.glob("awh_t*.xvg")
    yield _loaded(path, reference)
