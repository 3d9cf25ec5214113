"""The mean force from positions in water: its error, and the steps that it needs beside the ICFs.

    python -m scripts.benchmarks.water.positions [--only dipeptide|prior|kinds|salt ...] [--seeds 4]

Errors are in kcal/mol. Every run has `auto` and `icf: positions`, and most have no prior.

- `dipeptide` compares the surface along φ and ψ with the bundled reference.
- `prior` does so for short runs with the default prior, beside the ICFs of the same trajectories.
- `kinds` also measures the ICFs along each trajectory, so that both see the same paths. Each run
  is cut in four, and each part is compared with the surface from the ICFs of all other seeds.
- `salt` compares the profile of Na⁺ and Cl⁻ with that of the ABF tutorial by Chipot and Hénin. It
  needs `--salt` with the folder of that tutorial's files.
"""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

import openfes
from openfes.analysis.estimation import estimated
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.job import Job
from openfes.app.running.prior_run import with_prior
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.measurements.resampling import resampled
from openfes.core.units import KCAL, whole_steps
from openfes.molecules import state as arrays
from openfes.molecules.frames import Frames
from openfes.simulation.dynamics.start import start
from openfes.simulation.icf.choice import choose_icf
from scripts.references.hard_set.problems import FOLDER
from scripts.support.errors import HEADER, judged
from scripts.support.runs import job, parser, simulate
from scripts.support.targets import Targets

WATER, STEPS, PARTS, BINS = "alanine-dipeptide-water", 250_000, 4, 48
CHECKS = ("dipeptide", "prior", "kinds", "salt")
ICF_INTERVAL = {0.004: 0.028, 0.002: 0.02}  # ps; the default for each time step
SERINE = FOLDER / "serine.pdb"
SHELL = {"coordination": ["name NA", "water and name O"], "r0": "0.32 nm", "cutoff": "0.8 nm"}
HYDROXYL = ["resname SER and name CA", *(f"resname SER and name {a}" for a in ("CB", "OG", "HG"))]
KINDS = {
    "distance": ("sodium-water", {}),
    "coordination number": ("sodium-water", {"cvs": {"n": SHELL | {"range": [4.0, 6.2]}}}),
    "radius of gyration": (
        WATER,
        {
            "cvs": {
                "g": {
                    "gyration": "not (water or element H)",
                    "range": ["2.16 angstrom", "2.49 angstrom"],
                }
            }
        },
    ),
    "hydroxyl's torsion": (
        WATER,
        {"system__structure": str(SERINE), "cvs": {"oh": {"dihedral": HYDROXYL}}},
    ),
}


def by_positions(config: str, directory: Path, seed: int, picoseconds: float, **changes) -> Job:
    method = {"name": "auto", "prior": False}
    changes |= {"method": method, "dynamics__icf": "positions", "dynamics__platform": "CPU"}
    return job(config, directory, seed, picoseconds, **changes)


def check_dipeptide(work: Path, seeds: range, targets: Targets) -> None:
    jobs = (by_positions(WATER, work / f"positions-{seed}", seed, 1000) for seed in seeds)
    runs = [StoredRun(simulate(one)).measurements() for one in jobs]
    print(HEADER)
    error, coverage = judged(WATER, "from positions", runs)
    judged(WATER, "from positions, below 8 kcal/mol", runs, 8 * KCAL)
    targets.check(f"Error after {STEPS:,} steps", error, most=0.27)
    targets.check("Points within 2σ, %", coverage, least=90)


def both_ways(work: Job) -> tuple[Measurements, Measurements]:
    """Run a job, and return its measurements by positions and by ICFs of the same trajectory."""
    spec, stored = work.spec, work.directory / "icfs.npy"
    stride = whole_steps(ICF_INTERVAL[spec.dynamics.timestep], spec.dynamics.timestep)
    if not stored.exists():
        icf = choose_icf("auto", spec.icf.coordinates, spec.molecules, spec.start, spec.setup.kT)
        rows = []

        def measure(context, step):
            state = context.getState(positions=True, forces=True, groups=unbiased)
            places, forces = (
                read(state)[None, icf.atoms] for read in (arrays.positions, arrays.forces)
            )
            frames = Frames(icf.atoms, places, arrays.box(state)[None])
            rows.append([step, *icf.values(frames)[0], *icf.measure(frames, forces)[0]])

        with start(spec, work.directory) as simulation:
            if simulation.currentStep:
                raise SystemExit(f"{work.directory} was cut short. Remove it.")
            unbiased = set(range(32)) - set(simulation.walker.parts.bias_groups)
            for step in range(stride, work.spec.steps + 1, stride):
                simulation.step(stride)
                measure(simulation.context, step)
        np.save(stored, rows)
    run = StoredRun(work.directory)
    steps, values, icfs = np.hsplit(np.load(stored), [1, 1 + len(spec.icf.coordinates)])
    positions, weights = run.measurements(), run.walkers[0].weights_at(steps[:, 0])
    memory = positions.forces[0].memory * run.manifest.stride / stride
    series = replace(resampled(ForceSeries.in_memory(values, icfs), weights), memory=memory)
    return positions, replace(positions, forces=(series,), source="icfs")


def check_prior(work: Path, seeds: range, targets: Targets) -> None:
    changes = {
        "method__prior": True,
        "dynamics__icf": "positions",
        "dynamics__platform": "CPU",
    }
    jobs = (job(WATER, work / f"prior-{seed}", seed, 252, **changes) for seed in seeds)
    runs = [both_ways(replace(one, spec=with_prior(one.spec, one.directory))) for one in jobs]
    print(HEADER)
    for share, kind in product((0.4, 1), zip(*runs, strict=True)):
        early = [replace(one, forces=(first_part(*one.forces, share),)) for one in kind]
        _, coverage = judged(WATER, f"prior and {kind[0].source}, {252 * share:.0f} ps", early)
        targets.check("  points within 2σ, %", coverage, least=90)


def first_part(series: ForceSeries, share: float) -> ForceSeries:
    return series.part(0, round(share * series.count))


def check_kind(name: str, work: Path, seeds: range, targets: Targets) -> None:
    config, changes = KINDS[name]
    picoseconds = (
        STEPS * by_positions(config, work / "unused", 0, 100, **changes).spec.setup.timestep
    )
    jobs = [
        by_positions(config, work / f"{name.split()[-1]}-{seed}", seed, picoseconds, **changes)
        for seed in seeds
    ]
    runs, squares = list(map(both_ways, jobs)), []
    for own in runs:
        others = Measurements.joined([icfs for _, icfs in (one for one in runs if one is not own)])
        reference = estimated(others, openfes.GPR(), BINS, "cpu")
        for part in range(PARTS):
            squares.append([])
            for data in own:
                (series,) = data.forces
                piece = series.part(*(series.count * end // PARTS for end in (part, part + 1)))
                surface = estimated(replace(data, forces=(piece,)), openfes.GPR(), BINS, "cpu")
                offsets = surface.free_energy - reference.free_energy
                squares[-1].append(offsets.var() - np.mean(reference.error**2))
    means = np.mean(squares, axis=0)
    ratio, errors = means[0] / means[1], np.sqrt(means) / KCAL
    noise = np.std(np.array(squares) @ [1, -ratio], ddof=1) / len(squares) ** 0.5 / means[1]
    interval = 1000 * jobs[0].spec.dynamics.sample_interval
    cells = [name, f"{interval:g} fs", *(f"{error:.2f}" for error in errors)]
    print(f"| {' | '.join(cells)} | {ratio:.2f} ± {noise:.2f} |")
    targets.check("  steps for the same error, over those of the ICFs", ratio, most=1.3)


def check_salt(folder: Path, work: Path, seeds: range, targets: Targets) -> None:
    system = {
        "structure": str(folder / "equilibrated.pdb"),
        "topology": str(folder / "solvate.psf"),
        "forcefield": [str(folder / "par_all22_prot.inp")],
        # The Lennard-Jones forces end abruptly, in the middle of the published switch.
        **dict.fromkeys(("cutoff", "switch_distance"), "1.1 nm"),
    }
    cvs = {"r": {"distance": [0, 1], "range": ["2.5 angstrom", "12 angstrom"]}}
    distances, published = np.loadtxt(folder / "abf.pmf").T
    inside, errors = (distances >= 2.5) & (distances <= 12), []
    for seed in seeds:
        run = simulate(
            by_positions(WATER, work / f"salt-{seed}", seed, 1500, system=system, cvs=cvs)
        )
        profile = openfes.reconstruct(run, bins=200).evaluate(distances[inside, None] / 10)
        errors.append(np.std(profile / KCAL - published[inside]))
        print(f"Seed {seed}: {errors[-1]:.3f}", flush=True)
    targets.check(
        "Na⁺ and Cl⁻ after 1.5 ns, against the published profile", np.mean(errors), most=0.2
    )


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--only", nargs="+", choices=(*CHECKS, *KINDS))
    options.add_argument("--seeds", type=int, default=4)
    options.add_argument("--salt", type=Path, help="the folder with solvate.psf and abf.pmf")
    arguments, targets = options.parse_args(), Targets()
    work, seeds = arguments.work, range(1, arguments.seeds + 1)
    wanted = arguments.only or CHECKS
    if "dipeptide" in wanted:
        check_dipeptide(work, seeds, targets)
    if "prior" in wanted:
        check_prior(work, seeds, targets)
    print("| CV | Samples every | From positions | From ICFs | Ratio of the steps |")
    for name in (name for name in KINDS if name in wanted or "kinds" in wanted):
        check_kind(name, work, seeds, targets)
    if "salt" in wanted and arguments.salt:
        check_salt(arguments.salt.resolve(), work, seeds, targets)
    targets.finish()


if __name__ == "__main__":
    main()
