"""Starting and reading the runs of the scripts."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

import openfes
from openfes.analysis.estimation import estimated
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running import simulating
from openfes.app.running.job import Job
from openfes.app.running.loading import load_job

SYSTEMS = Path(__file__).resolve().parents[2] / "systems"
HILLS = {"method__name": "metadynamics"}  # in place of the default method


def parser(description: str | None) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    arguments.add_argument(
        "--work", type=Path, default=Path("run-scripts"), help="where runs are kept and resumed"
    )
    return arguments


def reference_path(system: str) -> Path:
    return SYSTEMS / f"{system}-reference.dat"


def job(config: str, directory: Path, seed: int, picoseconds: float, **overrides: Any) -> Job:
    """A bundled config. In the names of `overrides`, two underscores stand for a dot."""
    changes = {key.replace("__", "."): value for key, value in overrides.items()}
    changes |= {
        "output.directory": str(directory.resolve()),
        "dynamics.seed": seed,
        "dynamics.duration": f"{picoseconds} ps",
    }
    return load_job(SYSTEMS / f"{config}.yaml", changes)


def simulate(work: Job) -> Path:
    """Run or resume a job without reconstructing."""
    with simulating.open_simulation(work) as simulation:
        simulating.simulate(work, simulation)
    return work.directory


def surface_after(directory: Path, picoseconds: float, bins: int) -> openfes.Surface:
    """The surface that a stored run would have given, had it stopped at that time."""
    run = StoredRun(directory)
    steps = run.walkers[0].streams["samples"].read()[:, 0]
    count = int((steps <= round(picoseconds / run.manifest.timestep)).sum())
    data = run.measurements()
    early = replace(data, forces=(replace(data.forces[0], count=count),))
    return estimated(early, openfes.GPR(), bins, "cpu")
