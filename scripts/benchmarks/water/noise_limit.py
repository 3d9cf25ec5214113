"""The noise that the water's friction puts into the forces, and the error that it leaves.

    python -m scripts.benchmarks.water.noise_limit RUN [RUN ...]

The runs are of the dipeptide in water, with a prior. Both figures are found wave by wave. In an
evenly spread run of the length t, the forces measure the amplitude of the wave with the harmonics k
with the variance S / (t k²). The strength S of the noise is in (kJ/mol/rad)²·ps.
"""

import argparse
import itertools
from pathlib import Path

import numpy as np

import openfes
from openfes.analysis.runs.reader import StoredRun
from openfes.core.arrays import Floats
from openfes.core.axis import mesh
from openfes.core.measurements.data import Measurements
from openfes.core.measurements.prior import Prior
from openfes.core.units import KCAL
from scripts.support.runs import reference_path

_HIGHEST = 8  # harmonic; the correction to the prior has hardly any power in shorter waves
_PAIRS = itertools.product(range(_HIGHEST + 1), range(-_HIGHEST, _HIGHEST + 1))
_WAVES = np.array([k for k in _PAIRS if k > (0, 0) and np.hypot(*k) <= _HIGHEST])
_SQUARES = np.sum(_WAVES**2, axis=1)
_SHELLS = np.rint(np.sqrt(_SQUARES)).astype(int)
_WINDOW = 50.0  # ps; several times as long as the dihedrals take to diffuse over the longest wave
_LONG_WAVES = _SHELLS <= 3  # they hold most of a fit's error


def _shell_means(values: Floats) -> Floats:
    """Replace the value of each wave by the mean over the waves of about the same length."""
    return np.array([values[shell == _SHELLS].mean() for shell in _SHELLS])


def noise_strengths(data: Measurements, reference: openfes.Surface, time: float) -> Floats:
    """Return S for each wave, from the differences of the forces in `time` ps from a reference."""
    (series,) = data.forces
    points, forces = series.read(0, series.count)
    true = Prior(reference.axes, reference.free_energy, reference.error)
    pulls = (forces + true.gradient(points)) @ _WAVES.T * np.exp(1j * points @ _WAVES.T)
    interval = time / series.count
    rows, integrals = round(_WINDOW / interval), interval * np.cumsum(pulls, axis=0)
    variances = np.mean(np.abs(integrals[rows:] - integrals[:-rows]) ** 2, axis=0)
    return _shell_means(variances / (_WINDOW * _SQUARES))


def least_error(prior: Prior, reference: openfes.Surface, strengths: Floats, time: float) -> float:
    """Return the expected error of an ideal fit to `time` ps, in kcal/mol.

    That fit is a Wiener filter which knows the true power of the correction at each wavelength. No
    kernel that depends only on the distance between two points can be expected to do better.
    """
    correction = (reference.free_energy - prior.on_grid(reference.grids)).ravel()
    phases = mesh(reference.grids).reshape(-1, 2) @ _WAVES.T
    power = _shell_means(np.abs(correction @ np.exp(1j * phases) / len(correction)) ** 2)
    noise = strengths / (time * _SQUARES)
    variance = 2 * np.sum(power * noise / (power + noise))  # the waves k and −k count alike
    return float(np.sqrt(variance - np.mean(reference.error**2))) / KCAL


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("runs", nargs="+", type=Path)
    reference = openfes.Surface.load(reference_path("alanine-dipeptide-water"))
    print("| Run | Noise in the long waves | Error of an ideal fit |")
    for path in options.parse_args().runs:
        run = StoredRun(path)
        data, time = run.measurements(), run.walkers[0].last_step * run.manifest.timestep
        strengths = noise_strengths(data, reference, time)
        error = least_error(data.prior, reference, strengths, time)
        print(f"| {path.name} | {strengths[_LONG_WAVES].mean():.0f} | {error:.3f} |")


if __name__ == "__main__":
    main()
