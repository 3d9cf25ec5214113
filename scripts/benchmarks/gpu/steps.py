"""The cost of a step on a GPU, for each kind of CV and method, beside a plain step of OpenMM."""

import ctypes
import itertools
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import openmm
import torch
from openmm import app

from openfes.molecules.phase import PhasePoint
from openfes.simulation.device.platforms import Hardware
from openfes.simulation.dynamics.start import start
from scripts.support.runs import job
from scripts.support.targets import Targets

NAME = "alanine-dipeptide-water"
PADDINGS = {"2,000": "1.15 nm", "25,000": "2.9 nm"}  # by the number of atoms, roughly
HEAVY = "not (water or element H)"
ENDS = {"distance": [1, 18], "range": ["0.3 nm", "0.9 nm"]}
PSI = {"dihedral": "psi ALA2"}
SHELL = {"coordination": [[15], "water and name O"], "r0": "0.35 nm", "range": [0, 8]}
SIZE = {"range": ["0.15 nm", "0.35 nm"]}
PAIRS = list(itertools.combinations([1, 4, 5, 6, 8, 10, 14, 15, 16, 18], 2))  # of heavy atoms
AUTO = {"name": "auto", "prior": False}
# The changes to the bundled config, and the most plain steps that a step may cost.
CASES = {
    "φ and ψ": ({}, 1.1),
    "ψ, with a bias on φ": ({"cvs": {"psi": PSI}}, 1.1),
    "A distance": ({"cvs": {"d": ENDS}}, 1.1),
    "A radius of gyration": ({"cvs": {"g": {"gyration": HEAVY} | SIZE}}, 1.3),
    "An RMSD": ({"cvs": {"r": {"rmsd": HEAVY, "range": ["0 nm", "0.2 nm"]}}}, 1.3),
    "A coordination number": ({"cvs": {"n": SHELL | {"cutoff": "0.9 nm"}}}, 1.3),
    "A cvpack CV": (
        {"cvs": {"c": {"cvpack": "RadiusOfGyration", "arguments": {"group": HEAVY}} | SIZE}},
        1.3,
    ),
    "A network of 4 distances": ({"network": (PAIRS[5:9], 6)}, 1.3),
    "A network of 45 distances": ({"network": (PAIRS, 30)}, 1.3),
    "φ and ψ, with `icf: rigid`": ({"dynamics__icf": "rigid"}, np.inf),
    **{
        f"φ and ψ, with `{name}`": ({"method": name}, np.inf)
        for name in ("metadynamics", "opes", "abf", "wtm-eabf", "ufed", "umbrella", "blue-moon")
    },
    "A radius of gyration, with `eabf`": (
        {"cvs": {"g": {"gyration": HEAVY} | SIZE}, "method": "eabf"},
        np.inf,
    ),
}
SETTLING = 750  # steps; the first hills have been added by then
ROUNDS = 3
# The places in the array `counts` of a driver that counts its calls.
LAUNCHES, WAITS = [0], [1, 2, 3]  # a blocking download or upload is a wait too


def driver_counts() -> np.ndarray | None:
    """Return the live counters of a stand-in for CUDA's driver, or None with any other driver."""
    try:
        return np.ctypeslib.as_array(
            (ctypes.c_long * 4).in_dll(ctypes.CDLL("libcuda.so.1"), "counts")
        )
    except (OSError, ValueError):
        return None


def measured(context: openmm.Context, step: Callable[[int], None], steps: int) -> np.ndarray:
    """Return the µs of a step in the best of a few rounds, and its launches and waits if known."""
    counts, seconds = driver_counts(), []
    step(SETTLING)
    before = None if counts is None else counts.copy()
    for _ in range(ROUNDS):
        started = time.perf_counter()
        step(steps)
        context.getState(positions=True)  # waits for the GPU
        seconds.append(time.perf_counter() - started)
    calls = np.zeros(4) if counts is None else (counts - before) / ROUNDS
    return np.array([1e6 * min(seconds), calls[LAUNCHES].sum(), calls[WAITS].sum()]) / steps


def relaxed_box(platform: str, padding: str, scratch: Path) -> Path:
    """Write the dipeptide in an equilibrated box of water as a PDB file, and return its path."""
    changes = {"system__padding": padding, "dynamics__platform": platform, "method": AUTO}
    changes |= {"dynamics__equilibration": "2 ps"}
    if driver_counts() is not None:  # its atoms stand still
        changes |= {"dynamics__equilibration": "0 ps", "dynamics__minimize": False}
    work, path = job(NAME, scratch / "box", 1, 1000, **changes), scratch / "box.pdb"
    with start(work.spec, work.directory) as simulation, path.open("w") as file:
        point = PhasePoint.of(simulation.context)
        simulation.topology.setPeriodicBoxVectors(point.box * openmm.unit.nanometer)
        app.PDBFile.writeFile(simulation.topology, 10 * point.positions, file)
    del simulation
    return path


def learned(pairs: list[tuple[int, int]], width: int, scratch: Path) -> dict:
    """Return the config of a CV that is a network of distances, with one hidden layer."""
    torch.manual_seed(1)
    layers = torch.nn.Linear(len(pairs), width), torch.nn.Tanh(), torch.nn.Linear(width, 1)
    torch.jit.trace(torch.nn.Sequential(*layers), torch.zeros(1, len(pairs))).save(
        scratch / "cv.pt"
    )
    inputs = {f"d{number}": {"distance": list(pair)} for number, pair in enumerate(pairs)}
    return {"torch": str(scratch / "cv.pt"), "of": inputs, "range": [-1.2, 1.2]}


def compared(platform: str, structure: Path, changes: dict, steps: int) -> list[np.ndarray]:
    """Return what `measured` does for a case, and for plain OpenMM on the same system."""
    system = {"structure": str(structure), "forcefield": ["amber99sb.xml", "tip3p.xml"]}
    changes = {"system": system, "method": AUTO, "dynamics__platform": platform} | changes
    changes |= {"dynamics__equilibration": "0 ps", "dynamics__minimize": False}
    work = job(NAME, Path(tempfile.mkdtemp(dir=structure.parent)), 1, 10_000, **changes)
    with start(work.spec, work.directory) as simulation:
        point = PhasePoint.of(simulation.context)
        own = measured(simulation.context, simulation.step, steps)
    del simulation  # a GPU in exclusive mode allows one context
    integrator = work.spec.dynamics.integrator(1)
    context = Hardware.of(platform, work.spec.dynamics).context(
        work.spec.molecules.system, integrator
    )
    point.apply(context)
    plain = measured(context, integrator.step, steps)
    del context
    return [own, plain]


def check(platform: str, steps: int, cases: list[str], targets: Targets) -> None:
    """Print a table for each size of the box, and then check the targets."""
    counted, checks = driver_counts() is not None and platform == "CUDA", []
    for size, padding in PADDINGS.items():
        columns = ["Added launches", "Added waits", "Added µs of the host"]
        columns = columns if counted else ["Plain step, µs", "Step, µs", "In plain steps"]
        print(f"\n| {size} atoms | {' | '.join(columns)} |\n|---|---|---|---|")
        with tempfile.TemporaryDirectory() as scratch:
            structure = relaxed_box(platform, padding, Path(scratch))
            for name in cases:
                changes, most = CASES[name]
                if "network" in changes:
                    changes = {"cvs": {"n": learned(*changes["network"], Path(scratch))}}
                own, plain = compared(platform, structure, changes, steps)
                (host, launches, waits), label = own - plain, f"{name}, {size} atoms"
                if counted:
                    print(f"| {name} | {launches:.1f} | {waits:.2f} | {host:.0f} |", flush=True)
                    is_main = not changes or changes.get("cvs") == {"psi": PSI}
                    checks.append((f"{label}: µs", host, 20 if is_main else 100))
                    checks += [(f"{label}: launches", launches, 1.5)] * is_main
                    checks += [(f"{label}: waits", waits, 0.1)] * is_main
                else:
                    ratio = own[0] / plain[0]
                    print(f"| {name} | {plain[0]:.0f} | {own[0]:.0f} | {ratio:.2f} |", flush=True)
                    checks += [(label, ratio, most)] * (most < np.inf)
    for label, value, most in checks:
        targets.check(label, value, most=most)
