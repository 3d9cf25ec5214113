"""The error of a surface against a reference. In water, the reference's own noise counts too."""

from dataclasses import replace

import numpy as np

import openfes
from openfes.analysis.estimation import estimated
from openfes.core.arrays import Floats
from openfes.core.measurements.data import Measurements
from openfes.core.units import KCAL
from scripts.support.runs import reference_path

HEADER = "| Bias and fit | Mean error | With the noise | Each seed | Error bar | Coverage |"


def error(surface: openfes.Surface, reference: openfes.Surface) -> float:
    """Return the RMS error in kcal/mol."""
    return openfes.compare(surface, reference).rms / KCAL


def error_of(energy: Floats, reference: openfes.Surface, below: float = np.inf) -> float:
    """Return the RMS error in kcal/mol, with the reference's noise taken out.

    Only the points count at which the reference is `below` a free energy in kJ/mol.
    """
    low = reference.free_energy < below
    variance = np.var((energy - reference.free_energy)[low]) - np.mean(reference.error[low] ** 2)
    return float(np.sqrt(max(0, variance))) / KCAL


def _compared(name: str, data: Measurements, below: float) -> tuple[Floats, Floats, Floats]:
    """Return a fit's offsets from the reference, its error bars and the reference's, in kcal/mol.

    Only the points count at which the reference is `below` a free energy in kJ/mol.
    """
    reference = openfes.Surface.load(reference_path(name))
    surface = estimated(data, openfes.GPR(), reference.free_energy.shape, "cpu")
    low = reference.free_energy < below
    offsets = (surface.free_energy - reference.free_energy)[low] / KCAL
    return offsets - offsets.mean(), surface.error[low] / KCAL, reference.error[low] / KCAL


def judged(
    name: str, label: str, runs: list[Measurements], below: float = np.inf
) -> tuple[float, float]:
    """Print a row of the table, and return the mean error and the coverage in percent."""
    rows = []
    for data in runs:
        offsets, bars, noise = _compared(name, data, below)
        variances = [max(0, offsets.var() - np.mean(noise**2)), offsets.var(), np.mean(bars**2)]
        within = np.abs(offsets) <= 2 * np.hypot(bars, noise)
        rows.append([*np.sqrt(variances), 100 * within.mean()])
    error, noisy, bar, coverage = np.mean(rows, axis=0)
    each = ", ".join(f"{row[0]:.2f}" for row in rows)
    cells = [label, f"{error:.3f}", f"{noisy:.3f}", each, f"{bar:.2f}", f"{coverage:.0f} %"]
    print(f"| {' | '.join(cells)} |", flush=True)
    return error, coverage


def pooled_difference(name: str, runs: list[Measurements], below: float = np.inf) -> float:
    """Fit all runs together without a prior, and return their offset over both error bars."""
    offsets, *bars = _compared(name, replace(Measurements.joined(runs), prior=None), below)
    expected = np.sqrt(np.mean(np.hypot(*bars) ** 2))
    print(
        f"Together and without a prior, the runs differ from the reference by {offsets.std():.3f}, "
        f"and the two error bars add up to {expected:.3f}."
    )
    return float(offsets.std() / expected)
