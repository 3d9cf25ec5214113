"""openfes beside PLUMED, Colvars and AWH, on the dipeptide in vacuum or in water.

    python -m scripts.benchmarks.peers vacuum
    python -m scripts.benchmarks.peers water

GROMACS and PLUMED must be on the PATH. If PLUMED lacks its module opes, compile `OPESmetad.cpp`
from its source with `plumed mklib`, and give the result as --opes-library.

Each peer tries its settings on the first seed, and keeps the best. Of the estimates that one run
gives, the one nearest to the reference counts. Errors are in kcal/mol, where the reference is below
8 kcal/mol, with the reference's own noise taken out. A run that blows up is left out of the means.
In water, the peers have velocity rescaling as their thermostat, which adds no drag.
"""

import json
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import openfes
from openfes.app.running.prior_run import with_prior
from openfes.core.arrays import Floats
from openfes.core.units import KCAL
from openfes.simulation.dynamics.start import start
from scripts.benchmarks.peers import inputs, results
from scripts.benchmarks.water.dipeptide import PICOSECONDS
from scripts.support import gromacs
from scripts.support.errors import error_of
from scripts.support.runs import job, parser, reference_path, simulate, surface_after
from scripts.support.targets import Targets

SEEDS, BELOW, TIMED_STEPS = (1, 2, 3), 8 * KCAL, 5000
MEDIA = {"vacuum": gromacs.VACUUM, "water": gromacs.WATER}
STEPS = {"vacuum": 500_000, "water": 250_000}


@dataclass(frozen=True)
class Peer:
    inputs: Callable[..., gromacs.Inputs]
    estimates: Callable[[Path, openfes.Surface], Iterator[Floats]]
    settings: dict[str, list[dict[str, Any]]]  # to try, by the medium


def _tried(names: str, vacuum: list[tuple], water: list[tuple]) -> dict[str, list[dict[str, Any]]]:
    rows = {"vacuum": vacuum, "water": water}
    return {key: [dict(zip(names.split(), row, strict=True)) for row in rows[key]] for key in rows}


PEERS = {
    "PLUMED metadynamics": Peer(
        inputs.metadynamics,
        results.reweighted,
        _tried("height pace factor", [(4, 100, 15), (2, 100, 8)], [(2, 50, 10), (2, 50, 5)]),
    ),
    "PLUMED OPES": Peer(
        inputs.opes,
        results.reweighted,
        _tried(
            "barrier pace narrowest", [(50, 100, 0), (70, 50, 0)], [(30, 50, 0.15), (42, 50, 0.2)]
        ),
    ),
    "Colvars WTM-eABF": Peer(
        inputs.wtm_eabf,
        results.czar,
        _tried("width height pace", [(5, 2, 100), (10, 2, 100)], [(7.5, 1, 50), (7.5, 2, 50)]),
    ),
    "GROMACS AWH": Peer(
        inputs.awh,
        results.awh_pmf,
        _tried(
            "spring diffusion cutoff", [(200, 0.5, 0), (80, 2, 0)], [(80, 0.2, 42), (80, 0.05, 42)]
        ),
    ),
}


def run_peer(directory: Path, name: str, medium: str, settings: dict) -> float:
    """Run a peer unless it has run already, and return the seconds, or NaN if it blew up."""
    path = directory / "seconds.json"
    if not path.exists():
        own = PEERS[name].inputs(**settings)
        gromacs.prepare(directory, MEDIA[medium], own, settings["steps"], settings["seed"])
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        try:
            gromacs.run(directory, {}, [f"mdrun -deffnm md -nt 1 -pin off {own.flags}"])
            seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        except subprocess.CalledProcessError:
            if not any(directory.glob("step*.pdb")):  # which GROMACS writes when constraints fail
                raise
            seconds = np.nan
        path.write_text(json.dumps(seconds))
    return json.loads(path.read_text())


def judged_peer(work: Path, name: str, medium: str, library: Path | None) -> tuple[float, float]:
    """Print a peer's row of the table, and return its mean error and its seconds."""
    reference = openfes.Surface.load(reference_path(MEDIA[medium].config))

    def outcome(settings: dict[str, Any], seed: int) -> tuple[float, float]:
        whole = settings | {"steps": STEPS[medium], "seed": seed}
        directory = work / "-".join(map(str, (medium, name.split()[1], *whole.values())))
        seconds = run_peer(directory, name, medium, whole | {"library": library})
        if np.isnan(seconds):
            return np.nan, np.nan
        estimates = PEERS[name].estimates(directory, reference)
        return min(error_of(energy, reference, BELOW) for energy in estimates), seconds

    tried = PEERS[name].settings[medium]
    best = tried[np.nanargmin([outcome(settings, SEEDS[0])[0] for settings in tried])]
    errors, seconds = np.transpose([outcome(best, seed) for seed in SEEDS])
    each = ", ".join("blew up" if np.isnan(error) else f"{error:.2f}" for error in errors)
    mean_error, mean_seconds = np.nanmean(errors), np.nanmean(seconds)
    print(f"| {name} | {mean_error:.2f} | {each} | {mean_seconds:.0f} | {best} |", flush=True)
    return mean_error, mean_seconds


def own_costs(medium: str) -> tuple[float, float]:
    """Return the processor's seconds for the prior and for a ps."""
    with tempfile.TemporaryDirectory() as scratch:
        changes = {"dynamics__equilibration": "0.2 ps", "method__prior": medium == "water"}
        work = job(MEDIA[medium].config, Path(scratch), 1, 1000, **changes)
        times = [time.process_time()]
        spec = with_prior(work.spec, work.directory)
        times.append(time.process_time())
        steps = TIMED_STEPS * (1 if medium == "water" else 40)
        with start(spec, work.directory) as simulation:
            times.append(time.process_time())
            simulation.step(steps)
            times.append(time.process_time())
    prior, _, stepping = np.diff(times)
    return prior, stepping / (steps * spec.dynamics.timestep)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("medium", choices=MEDIA)
    options.add_argument("--only", nargs="+", choices=PEERS, help="run only these peers")
    options.add_argument("--opes-library", type=Path)
    arguments, targets = options.parse_args(), Targets()
    name, config = arguments.medium, MEDIA[arguments.medium].config
    print("| Program | Mean error | Error of each seed | Seconds | Settings |")
    library = arguments.opes_library and arguments.opes_library.resolve()
    chosen = arguments.only or PEERS
    peers = {peer: judged_peer(arguments.work / "peers", peer, name, library) for peer in chosen}
    if arguments.only:
        return

    # In vacuum, a sample in every ten steps evaluates the forces again.
    length = PICOSECONDS if name == "water" else round(STEPS[name] * MEDIA[name].timestep / 1.1)
    prior, rate = own_costs(name)
    changes = {"method__prior": name == "water"}
    stem = arguments.work / ("water-prior" if name == "water" else "vacuum")
    runs = [simulate(job(config, Path(f"{stem}-{n}"), n, length, **changes)) for n in SEEDS]
    reference = openfes.Surface.load(reference_path(config))

    def own_error(label: str, picoseconds: float) -> float:
        surfaces = (surface_after(run, picoseconds, len(reference.free_energy)) for run in runs)
        errors = [error_of(surface.free_energy, reference, BELOW) for surface in surfaces]
        each, seconds = ", ".join(f"{error:.2f}" for error in errors), prior + rate * picoseconds
        cells = [label, f"{np.mean(errors):.2f}", each, f"{seconds:.0f}", f"{picoseconds:.0f} ps"]
        print(f"| {' | '.join(cells)} |", flush=True)
        return float(np.mean(errors))

    best_error, best_seconds = min(peers.values())
    targets.check("Error over the best peer's", own_error("openfes", length) / best_error, most=1)
    own_error("openfes in the best peer's time", min(length, (best_seconds - prior) / rate))
    for share in (0.5, 0.25, 0.1):
        own_error(f"openfes with {share:g} of the evaluations", share * length)
    targets.finish()


if __name__ == "__main__":
    main()
