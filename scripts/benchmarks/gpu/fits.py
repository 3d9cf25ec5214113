"""The regression on a torch device, beside that on the CPU."""

import numpy as np

import openfes
from scripts.support.targets import Targets
from scripts.support.timing import timed

AXES = [openfes.Axis.angle("phi"), openfes.Axis.angle("psi")]
NOISE, DISTINCT = 30.0, 10**6  # kJ/mol/rad; further samples repeat the points with new noise


def samples(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return points, and noisy forces of the surface 10 cos φ + 5 sin(φ + ψ)."""
    rng = np.random.default_rng(1)
    points = rng.uniform(-np.pi, np.pi, (min(count, DISTINCT), 2))
    exact = np.repeat(-5 * np.cos(points.sum(axis=1, keepdims=True)), 2, axis=1)
    exact[:, 0] += 10 * np.sin(points[:, 0])
    repeats = (count // len(points), 1)
    return np.tile(points, repeats), rng.normal(np.tile(exact, repeats), NOISE)


def check(device: str, count: int, targets: Targets) -> None:
    def fit(data: tuple[np.ndarray, np.ndarray], place: str) -> openfes.Surface:
        return openfes.reconstruct_from_forces(AXES, *data, device=place)

    few = samples(min(count, DISTINCT))
    gap = np.std(fit(few, device).free_energy - fit(few, "cpu").free_energy)
    seconds, surface = timed(fit, samples(count), device)
    phi, psi = np.meshgrid(*surface.grids, indexing="ij")
    error = np.std(surface.free_energy - 10 * np.cos(phi) - 5 * np.sin(phi + psi))
    print(f"\nOn {device}, {count:,} samples take {seconds:.1f} s, and are {error:.1e} kJ/mol off.")
    targets.check("Difference from the CPU's fit, kJ/mol", gap, most=0.02)
    targets.check("Seconds for the fit", seconds, most=20)
