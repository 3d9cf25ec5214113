"""How the reconstruction scales with the number of 2-D samples.

    python -m scripts.benchmarks.speed.gpr

The samples are the gradient of the dipeptide's reference surface at random points, plus
noise. Each time covers a whole reconstruction: noise model, hyperparameters, fit and error bars.
"""

import argparse

import numpy as np

import openfes
from scripts.support.errors import error
from scripts.support.runs import reference_path
from scripts.support.targets import Targets
from scripts.support.timing import in_new_process, timed

NOISE = 30.0  # kJ/mol/rad
PIECE = 500_000
INDUCING = openfes.GPR(inducing_grid=24)


def fit(count: int, estimator: openfes.GPR) -> tuple[float, float]:
    """The seconds that it takes, and its error in kcal/mol."""
    truth = openfes.Surface.load(reference_path("alanine-dipeptide"))
    rng = np.random.default_rng(0)
    points = rng.uniform(-np.pi, np.pi, (count, 2))
    forces = rng.normal(0, NOISE, points.shape)
    for start in range(0, count, PIECE):
        forces[start : start + PIECE] -= truth.gradient(points[start : start + PIECE])
    openfes.reconstruct_from_forces(truth.axes, points[:500], forces[:500])  # loads the libraries
    seconds, surface = timed(
        lambda: openfes.reconstruct_from_forces(
            truth.axes, points, forces, estimator=estimator, bins=48
        )
    )
    return seconds, error(surface, truth)


def measure(label: str, count: int, estimator: openfes.GPR) -> tuple[float, float, float]:
    (seconds, rms), peak = in_new_process(fit, count, estimator)
    print(f"{label}, {count:,} samples: {seconds:.1f} s, {peak:.2f} GB, error {rms:.4f} kcal/mol")
    return seconds, rms, peak


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    targets = Targets()
    # The short fit runs between the long ones, so that a change in the machine's speed affects all.
    short = [measure("Default", 10**6, openfes.GPR())]
    large_seconds, _, peak = measure("Default", 10**7, openfes.GPR())
    short.append(measure("Default", 10**6, openfes.GPR()))
    slow_seconds, slow_rms, _ = measure("24² inducing points", 10**6, INDUCING)
    short.append(measure("Default", 10**6, openfes.GPR()))
    seconds, rms, _ = np.mean(short, axis=0)
    targets.check("Inducing points over default, time", slow_seconds / seconds, least=30)
    targets.check("Default over inducing points, error", rms / slow_rms, most=1)
    targets.check("10⁷ over 10⁶ samples, time", large_seconds / seconds, most=12)
    targets.check("Peak memory at 10⁷ samples, GB", peak, most=2)
    targets.finish()


if __name__ == "__main__":
    main()
