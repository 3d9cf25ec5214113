"""The accuracy of `auto` along CVs that have only the soft ICF, and under a restraint.

    python -m scripts.benchmarks.any_cv [--only PROBLEM ...] [--seeds 5]

The references of the radius of gyration, the RMSD and the learned CV come from one long run along φ
and ψ, which monitors these CVs and is reweighted onto each. Errors are in kcal/mol.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import torch

import openfes
from openfes.core.units import KCAL
from scripts.support.runs import job, parser, reference_path, simulate
from scripts.support.targets import Targets

DIPEPTIDE, HEAVY = "alanine-dipeptide", "not element H"
QUARTETS = {"phi": (4, 6, 8, 14), "psi": (6, 8, 14, 16)}
REFERENCE_PICOSECONDS, BINS = 12_000, 40
SHELL = {"coordination": ["name NA", "water and name O"], "r0": "0.32 nm", "cutoff": "0.8 nm"}
SPRING, CENTRE = 10.0, 1.0  # of the restraint on ψ, in kJ/mol/rad² and in rad


@dataclass(frozen=True)
class Problem:
    cvs: dict[str, Any]
    picoseconds: float
    target: float
    reference: Callable[[Path], openfes.Surface]
    changes: dict[str, Any] = field(default_factory=dict)
    config: str = DIPEPTIDE


def learned_cv(work: Path) -> dict[str, Any]:
    """Return a CV from a small network of four distances, fitted to cos φ + sin ψ / 2."""
    path, pairs = work.resolve() / "dipeptide-model.pt", ([4, 14], [4, 10], [6, 16], [10, 16])
    if not path.exists():
        names = [f"d{n}" for n in range(len(pairs))]
        monitor = {name: {"distance": pair} for name, pair in zip(names, pairs, strict=True)}
        walker = (
            simulate(job(DIPEPTIDE, work / "training", 1000, 100, monitor=monitor)) / "walker-0"
        )
        inputs = torch.tensor(np.fromfile(walker / "monitored.bin").reshape(-1, 5)[:, 1:]).float()
        phi, psi = torch.tensor(np.fromfile(walker / "samples.bin").reshape(-1, 5)[4::5, 1:3].T)
        torch.manual_seed(1)
        layers = [torch.nn.Linear(4, 6), torch.nn.Tanh(), torch.nn.Linear(6, 1)]
        model = torch.nn.Sequential(torch.nn.BatchNorm1d(4), *layers)
        optimiser = torch.optim.Adam(model.parameters(), 0.02)
        for _ in range(300):
            optimiser.zero_grad()
            (model(inputs)[:, 0] - phi.cos() - psi.sin() / 2).square().mean().backward()
            optimiser.step()
        with warnings.catch_warnings(action="ignore"):
            torch.jit.trace(model.eval(), inputs[:1]).save(path)
    inputs = {f"d{n}": {"distance": pair} for n, pair in enumerate(pairs)}
    return {"torch": str(path), "of": inputs, "range": [-1.2, 1.0]}


def problems(work: Path) -> dict[str, Problem]:
    shapes = {
        "gyration": {"gyration": HEAVY, "range": ["0.216 nm", "0.249 nm"]},
        "rmsd": {"rmsd": HEAVY, "reference": "start", "range": ["0.015 nm", "0.165 nm"]},
        "learned": learned_cv(work),
    }

    def reweighted(name: str) -> Callable[[Path], openfes.Surface]:
        def reference(work: Path) -> openfes.Surface:
            changes = {"monitor": shapes, "method__ceiling": "7 kcal/mol"}
            long = job(DIPEPTIDE, work / "monitored", 1001, REFERENCE_PICOSECONDS, **changes)
            return openfes.reconstruct(simulate(long), cvs=[name], bins=BINS)

        return reference

    torsions = {
        name: {"cvpack": "Torsion", "arguments": {f"atom{n}": a for n, a in enumerate(atoms, 1)}}
        for name, atoms in QUARTETS.items()
    }
    held = {"dihedral": "psi ALA2", "at": f"{CENTRE} rad", "spring": f"{SPRING} kJ/mol/rad^2"}
    return {
        "torsions": Problem(torsions, 1000, 0.10, lambda _: bundled()),
        **{name: Problem({name: cv}, 2000, 0.15, reweighted(name)) for name, cv in shapes.items()},
        "restraint": Problem(
            {"phi": {"dihedral": "phi ALA2"}},
            1000,
            0.10,
            restrained,
            {"restraints": {"held": held}},
        ),
        "sodium": Problem(
            {"n": SHELL | {"range": [6.3, 7.9]}},
            150,
            0.15,
            plain_sodium,
            {"method": "auto", "dynamics__icf": "soft", "dynamics__platform": "CPU"},
            "sodium-water",
        ),
    }


def bundled() -> openfes.Surface:
    return openfes.Surface.load(reference_path(DIPEPTIDE))


def restrained(work: Path) -> openfes.Surface:
    """Return the profile along φ that the bundled surface predicts under the spring on ψ."""
    surface = bundled()
    spring = SPRING / 2 * surface.axes[1].difference(surface.grids[1], CENTRE) ** 2
    return replace(surface, free_energy=surface.free_energy + spring).marginalise("phi")


def plain_sodium(work: Path) -> openfes.Surface:
    """Return the histogram of the coordination number from plain dynamics."""
    changes = {"method": "none", "cvs": {"n": SHELL | {"range": [2, 10]}}}
    changes |= {"dynamics__icf": "none"}
    run = simulate(job("sodium-water", work / "sodium-plain", 1001, 600, **changes))
    counts = np.fromfile(run / "walker-0/samples.bin").reshape(-1, 2)[:, 1]
    axis = openfes.Axis("n", 6.3, 7.9)
    edges = np.linspace(-0.5, BINS - 0.5, BINS + 1) * axis.spacing(BINS) + axis.lower
    blocks = np.array([np.histogram(part, edges)[0] for part in np.array_split(counts, 16)])
    mean, kT = blocks.mean(axis=0), bundled().kT
    error = kT * blocks.std(axis=0, ddof=1) / 4 / mean
    return openfes.Surface.levelled([axis], -kT * np.log(mean), mean > 0, error, 300)


def judged(name: str, problem: Problem, work: Path, seeds: int, targets: Targets) -> None:
    reference, rows = problem.reference(work), []
    for seed in range(1, seeds + 1):
        changes = {"cvs": problem.cvs, "dynamics__platform": "Reference"} | problem.changes
        run = simulate(
            job(problem.config, work / f"{name}-{seed}", seed, problem.picoseconds, **changes)
        )
        surface = openfes.reconstruct(run, bins=reference.free_energy.shape)
        offsets = (surface.free_energy - reference.free_energy)[reference.visited]
        bars = np.hypot(surface.error, reference.error)[reference.visited]
        covered = 100 * np.mean(np.abs(offsets - offsets.mean()) <= 2 * bars)
        fell_back = any("density instead" in warning for warning in surface.warnings)
        rows.append(
            [offsets.std() / KCAL, np.sqrt(np.mean(surface.error**2)) / KCAL, covered, fell_back]
        )
    error, bar, coverage, fallbacks = np.mean(rows, axis=0)
    each, noise = ", ".join(f"{row[0]:.2f}" for row in rows), np.sqrt(np.mean(reference.error**2))
    cells = f"{error:.2f} | {each} | {bar:.2f} | {coverage:.0f} % | {fallbacks * seeds:.0f}"
    print(f"| {name} | {cells} | {noise / KCAL:.2f} |", flush=True)
    targets.check("  error", error, most=problem.target)
    targets.check("  points within 2σ, %", coverage, least=90)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--only", nargs="+", metavar="PROBLEM")
    options.add_argument("--seeds", type=int, default=5)
    arguments, targets = options.parse_args(), Targets()
    work = arguments.work / "any-cv"
    print(
        "| Problem | Mean error | Each seed | Error bar | Coverage | Fallbacks | Reference's bar |"
    )
    for name, problem in problems(work).items():
        if name in (arguments.only or [name]):
            judged(name, problem, work, arguments.seeds, targets)
    targets.finish()


if __name__ == "__main__":
    main()
