"""The published findings on Green's function sampling (GFS).

python -m scripts.benchmarks.papers.greens_function [rugged] [cosines]

rugged: a particle on a seeded sum of 50 Gaussians, at order 200, against plain metadynamics
with hills like the central peak of a deposit. OpenMM's hills are the paper's; those of openfes
are mirrored in the bounds. Each estimate is the bias averaged over the second half. GFS misses
its target at the edges. Both kinds of hills handle a bound well, and the tall deposits there
probably kick a particle that has inertia. The paper used Monte Carlo, which has none.

cosines: the dipeptide in (cos φ, cos ψ) at order 10, against the reference folded onto them.
"""

from pathlib import Path

import numpy as np
import openmm
from numpy.polynomial import legendre
from numpy.typing import NDArray
from openmm import app
from scipy import optimize, special

import openfes
from openfes.core.units import BOLTZMANN, KCAL
from scripts.support.runs import job, reference_path, simulate
from scripts.support.targets import Targets, run_parts

Floats = NDArray[np.float64]

LOWER, UPPER, EDGE = -1.0, 2.0, 0.05  # nm; the last is the width of the edges
ORDER, HEIGHT, INTERVAL = 200, 0.4, 20  # of the deposits: kJ/mol, steps
# A deposit in the middle has 2/π of HEIGHT, and the area of this Gaussian.
HILL_HEIGHT, HILL_WIDTH = 2 / np.pi * HEIGHT, (UPPER - LOWER) / ORDER * np.sqrt(np.pi / 8)
STEPS, SEEDS = 3_000_000, 2
X = np.linspace(LOWER, UPPER, 601)
RNG = np.random.default_rng(50)
GAUSSIANS = np.column_stack(
    [RNG.uniform(-40, 10, 50), RNG.uniform(LOWER, UPPER, 50), RNG.uniform(0.015, 0.2, 50)]
)


def rugged(x: Floats) -> Floats:
    heights, centres, widths = GAUSSIANS.T
    return np.exp(-((x[:, None] - centres) ** 2) / (2 * widths**2)) @ heights


def particle() -> tuple[app.Topology, openmm.System]:
    """The potential is level beyond the bounds, so that the walls alone act there."""
    topology, system = app.Topology(), openmm.System()
    topology.addAtom("C", app.element.carbon, topology.addResidue("MOD", topology.addChain()))
    system.addParticle(2.0)
    force = openmm.CustomCompoundBondForce(1, f"table(max({LOWER},min({UPPER},x1)))")
    table = openmm.Continuous1DFunction(rugged(np.linspace(LOWER, UPPER, 3001)), LOWER, UPPER)
    force.addTabulatedFunction("table", table)
    force.addBond([0])
    system.addForce(force)
    return topology, system


def dynamics(seed: int) -> openfes.Dynamics:
    return openfes.Dynamics(
        timestep=0.001, friction=10, seed=seed, sample_interval=0.1, platform="Reference"
    )


def with_openfes(
    directory: Path, method: openfes.GreensFunction | openfes.Metadynamics, seed: int
) -> Floats:
    cv = openfes.Position("x", 0, "x", [LOWER, UPPER])
    with openfes.create_simulation(
        *particle(),
        [[0.5, 0, 0]],
        [cv],
        directory=directory,
        method=method,
        dynamics=dynamics(seed),
    ) as simulation:
        simulation.step(STEPS - simulation.currentStep)
    estimator = {"name": "hills-average", "filling": 0.5}
    return openfes.reconstruct(directory, estimator=estimator, bins=len(X)).free_energy


def with_openmm(seed: int) -> Floats:
    """The particle bounces off the bounds, as in the paper's Monte Carlo."""
    topology, system = particle()
    position = openmm.CustomExternalForce("x")
    position.addParticle(0)
    walls = openmm.CustomExternalForce(f"2e5*max(0,max({LOWER}-x,x-{UPPER}))^2")
    walls.addParticle(0)
    system.addForce(walls)
    # Its bias vanishes off the grid, so the grid reaches into the walls.
    margin, points = 0.1, len(X) + 40
    variable = app.BiasVariable(position, LOWER - margin, UPPER + margin, HILL_WIDTH, False, points)
    hills = app.Metadynamics(system, [variable], 300, 1e9, HILL_HEIGHT, INTERVAL)
    platform = openmm.Platform.getPlatformByName("Reference")
    simulation = app.Simulation(topology, system, dynamics(seed).integrator(seed), platform)
    simulation.context.setPositions([[0.5, 0, 0]])
    estimates = []
    for _ in range(200):
        hills.step(simulation, STEPS // 200)
        estimates.append(hills.getFreeEnergy()._value[20:-20])
    return np.asarray(np.mean(estimates[100:], axis=0))


def on_the_rugged_surface(work: Path, targets: Targets) -> None:
    timing = {"interval": INTERVAL * 0.001, "delay": 0.1}
    methods = {
        "GFS": openfes.GreensFunction(order=ORDER, height=HEIGHT, **timing),
        "mirrored hills": openfes.Metadynamics(
            height=HILL_HEIGHT, width=HILL_WIDTH, bias_factor=None, **timing
        ),
    }
    edges, errors = (X < LOWER + EDGE) | (X > UPPER - EDGE), {}
    print(f"The surface spans {np.ptp(rugged(X)):.0f} kJ/mol. RMS errors in kJ/mol:")
    for name in (*methods, "OpenMM's hills"):
        misfits = np.array(
            [
                with_openfes(work / f"rugged-{name}-{seed}", methods[name], seed)
                if name in methods
                else with_openmm(seed)
                for seed in range(1, SEEDS + 1)
            ]
        ) - rugged(X)
        misfits -= misfits[:, ~edges].mean(axis=1, keepdims=True)
        errors[name] = [np.sqrt(np.mean(misfits[:, part] ** 2)) for part in (~edges, edges)]
        print(
            f"  {name}: {errors[name][0]:.2f} within, {errors[name][1]:.2f} at the edges",
            flush=True,
        )
    ratio = errors["OpenMM's hills"][1] / errors["GFS"][1]
    targets.check("At the edges, the error of OpenMM's hills over that of GFS", ratio, least=1)


def folded_reference(bins: int) -> Floats:
    """−kT ln of the probability around each grid point, from a fine grid of angles."""
    reference = openfes.Surface.load(reference_path("alanine-dipeptide"))
    angles = np.pi * ((np.arange(1500) + 0.5) / 750 - 1)
    points = np.stack(np.meshgrid(angles, angles, indexing="ij"), axis=-1).reshape(-1, 2)
    grid, kT = np.linspace(-1, 1, bins), 300 * BOLTZMANN
    edges = np.concatenate([[-1], (grid[1:] + grid[:-1]) / 2, [1]])
    weights = np.exp(-reference.evaluate(points) / kT)
    return -kT * np.log(
        np.histogramdd(np.cos(points), [edges] * 2, weights=weights, density=True)[0]
    )


def limit_of_the_order(bins: int, order: int) -> Floats:
    """Minus the bias that GFS tends to: the one that leaves no moment in the histogram."""
    reference = openfes.Surface.load(reference_path("alanine-dipeptide"))
    angles, kT = np.pi * ((np.arange(400) + 0.5) / 200 - 1), 300 * BOLTZMANN
    energy = reference.evaluate(np.stack(np.meshgrid(angles, angles, indexing="ij"), axis=-1)) / kT
    basis, size = legendre.legvander(np.cos(angles), order), order + 1

    def partition(flat: Floats) -> tuple[float, Floats]:
        coefficients = np.append(0, flat).reshape(size, size)
        exponents = -energy - basis @ coefficients @ basis.T
        total = special.logsumexp(exponents)
        return total, -(basis.T @ np.exp(exponents - total) @ basis).ravel()[1:]

    best = optimize.minimize(partition, np.zeros(size**2 - 1), jac=True, method="BFGS").x
    on_grid = legendre.legvander(np.linspace(-1, 1, bins), order)
    return -kT * on_grid @ np.append(0, best).reshape(size, size) @ on_grid.T


def in_cosines(work: Path, targets: Targets) -> None:
    cvs = {
        f"cos_{name}": {
            "function": f"cos({name})",
            "of": {name: {"dihedral": f"{name} ALA2"}},
            "range": [-1, 1],
        }
        for name in ("phi", "psi")
    }
    method = {"name": "greens-function", "order": 10}
    directory = simulate(
        job("alanine-dipeptide", work / "cosines", 1, 10_000, cvs=cvs, method=method)
    )
    exact, inner, errors = folded_reference(41), np.zeros((41, 41), dtype=bool), {}
    inner[1:-1, 1:-1] = True
    print("The dipeptide in (cos φ, cos ψ) after 10 ns. RMS errors in kcal/mol:")
    estimators = [{"name": "hills-average", "filling": 0.5}, {"name": "histogram"}, {"name": "gpr"}]
    surfaces = {
        one["name"]: openfes.reconstruct(directory, estimator=one, bins=41).free_energy
        for one in estimators
    }
    for name, surface in (surfaces | {"the limit of order 10": limit_of_the_order(41, 10)}).items():
        misfit = (surface - exact) / KCAL
        misfit -= misfit[inner].mean()
        errors[name], rim = (np.sqrt(np.mean(misfit[part] ** 2)) for part in (inner, ~inner))
        print(f"  {name}: {errors[name]:.2f} within, {rim:.2f} on the rim")
    targets.check("The error of the averaged bias, in kT", errors["hills-average"] / 0.596, most=1)


if __name__ == "__main__":
    run_parts(__doc__, {"rugged": on_the_rugged_surface, "cosines": in_cosines})
