"""The processor time of the commands, as a run grows in samples, in atoms and in walkers.

    python -m scripts.benchmarks.speed.commands [samples] [atoms] [walkers]

`start` is `openfes run` up to the first step, without equilibrating, and in water without
minimising. `resume` is the same for a stored run.
"""

import resource
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import openfes
from openfes.app.running.loading import load_job
from openfes.app.running.walkers import run_own_walker
from openfes.core.yaml_text import write_yaml
from scripts.support.targets import Targets, run_parts

OPEN = """
import sys, pathlib
from openfes.app.running.loading import load_job
from openfes.app.running.simulating import open_simulation
job = load_job(pathlib.Path(sys.argv[1]), {"output.directory": sys.argv[2]})
open_simulation(job).close()
"""
REPEATS = 3  # the least time counts
WALKERS = 64


def seconds(*words: object) -> float:
    """The processor time of Python with these words."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, *map(str, words)], check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def command_seconds(*words: object) -> float:
    return min(seconds("-m", "openfes", *words) for _ in range(REPEATS))


def stored(work: Path, name: str, picoseconds: float, walkers: int = 1, **system: Any) -> Path:
    """Run alanine dipeptide, one walker after the other, and return the config."""
    dynamics = {"duration": f"{picoseconds} ps", "seed": 1, "equilibration": "0 ps"}
    brief = {"platform": "CPU", "timestep": "0.1 fs", "sample_interval": "0.001 ps"}
    content = {
        "system": {"structure": "alanine-dipeptide", **system},
        "dynamics": dynamics
        | (brief | {"minimize": False} if system else {"platform": "Reference"}),
        "cvs": {name: {"dihedral": f"{name} ALA2"} for name in ("phi", "psi")},
        "walkers": walkers,
        "output": {"directory": name},
    }
    work.mkdir(parents=True, exist_ok=True)
    (config := work / f"{name}.yaml").write_text(write_yaml(content))
    for walker in range(walkers):
        run_own_walker(load_job(config, {}, walker=walker), reconstructs=False)
    return config


def times(config: Path) -> dict[str, float]:
    run, surface = config.with_suffix(""), config.with_suffix(".dat")
    shutil.rmtree(config.with_name("new"), ignore_errors=True)
    return {
        "check": command_seconds("check", config, "--set=output.directory=new"),
        "start": seconds("-c", OPEN, config, "new"),
        "resume": seconds("-c", OPEN, config, run.name),
        "reconstruct": command_seconds("reconstruct", run, "-o", surface),
        "report": command_seconds("report", run),
    }


def compare(usual: Path, large: Path, targets: Targets) -> None:
    before, after = times(usual), times(large)
    for name in before:
        print(
            f"{name}: {before[name]:.1f} s for {usual.stem}, {after[name]:.1f} s for {large.stem}"
        )
        targets.check(f"{name}, at ten times the size", after[name] / before[name], most=10)


def samples(work: Path, targets: Targets) -> None:
    compare(stored(work, "640-ps", 640), stored(work, "6400-ps", 6400), targets)


def atoms(work: Path, targets: Targets) -> None:
    usual, large = (
        stored(work, f"{padding}-nm", 0.02, solvent="tip3p", padding=f"{padding} nm")
        for padding in (1.9, 4.0)
    )
    print(*(openfes.check(config).splitlines()[0] for config in (usual, large)), sep="\n")
    compare(usual, large, targets)


def walkers(work: Path, targets: Targets) -> None:
    configs = stored(work, "640-ps", 640), stored(work, "walkers", 640 / WALKERS, WALKERS)
    one, many = (command_seconds("report", config.with_suffix("")) for config in configs)
    print(f"report: {one:.1f} s for one walker, {many:.1f} s for {WALKERS} with as many samples")
    targets.check(f"The report of {WALKERS} walkers over that of one", many / one, most=3)


if __name__ == "__main__":
    run_parts(__doc__, {"samples": samples, "atoms": atoms, "walkers": walkers})
