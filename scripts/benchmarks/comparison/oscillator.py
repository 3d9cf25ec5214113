"""Mones's figure 3: forces against the histogram, on independent samples of a 2-D oscillator."""

import numpy as np

import openfes

RATIOS = (1.5, 3, 10, 30, 100)  # σ₁/σ₂
ANGLES = (0, 5, 25, 45, 65, 85)  # degrees
SAMPLES, CELLS, REPEATS = 10_000, 20, 4


def errors() -> dict[str, list[list[float]]]:
    """In kT within two standard deviations of x: by estimator, then by ratio and angle."""
    rng = np.random.default_rng(1)
    found = np.array(
        [
            [[_once(ratio, np.radians(angle), rng) for _ in range(REPEATS)] for angle in ANGLES]
            for ratio in RATIOS
        ]
    )
    means = np.moveaxis(np.sqrt(np.mean(found**2, axis=2)), -1, 0)
    return dict(zip(("histogram", "mean-force", "gpr"), means.tolist(), strict=True))


def _once(ratio: float, angle: float, rng: np.random.Generator) -> list[float]:
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    widths = np.array([1, 1 / ratio])
    modes = rng.normal(size=(SAMPLES, 2))
    spread = np.linalg.norm(turn[0] * widths)
    x, forces = (modes * widths) @ turn[0] / spread, -(modes / widths) @ turn[0] * spread
    counts, edges = np.histogram(x, CELLS, (-2, 2))
    found = [np.std(-np.log(counts) - ((edges[1:] + edges[:-1]) / 2) ** 2 / 2)]
    for estimator in ({"name": "mean-force", "cells": CELLS}, "gpr"):
        axis = openfes.Axis("x", -2, 2)
        surface = openfes.reconstruct_from_forces(
            [axis], x, forces, estimator=estimator, bins=CELLS
        )
        found.append(np.std(surface.free_energy - surface.grids[0] ** 2 / 2))
    return found
