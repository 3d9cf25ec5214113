"""Faster kernels for OpenMM's Reference platform, so that the benchmarks of accuracy fit a CPU.

They compute the same forces as OpenMM does, and are no part of the package. Never use them to
measure speed. They need `g++`, and an OpenMM from pip, which comes with its headers.
"""

import argparse
import ctypes
import hashlib
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import openmm

from openfes.app.running.job import Job
from openfes.molecules import state as arrays

SOURCE = Path(__file__).with_name("kernels.cpp")
FLAGS = "-std=c++17 -O3 -march=native -mprefer-vector-width=512 -ffast-math -fopenmp-simd -fPIC"
# As a share of the RMS force, and in kJ/mol for each atom. PME itself is no more exact than this.
FORCE_TOLERANCE, ENERGY_TOLERANCE = 2e-3, 2e-3


def add_option(options: argparse.ArgumentParser) -> None:
    options.add_argument(
        "--fast",
        action="store_true",
        help="run on Reference with faster kernels for the same forces, which need g++",
    )


def install(work: Path, jobs: Iterable[Job]) -> None:
    """Use the kernels in all later contexts of this process, unless they get a job wrong.

    Args:
        work: The directory in which the compiled library is kept.
        jobs: The kernels are compared with OpenMM's on the starting structures of these jobs.
    """
    examples = [(job.built.system, job.spec.molecules.positions) for job in jobs]
    expected = [(example, energy_and_forces(*example)) for example in examples]
    ctypes.CDLL(str(compiled(work))).install()
    for example, (energy, forces) in expected:
        own_energy, own_forces = energy_and_forces(*example)
        energy_gap = abs(own_energy - energy) / len(forces)
        force_gap = np.linalg.norm(own_forces - forces) / np.linalg.norm(forces)
        if not (energy_gap < ENERGY_TOLERANCE and force_gap < FORCE_TOLERANCE):
            raise SystemExit(
                f"The fast kernels differ from OpenMM's, by {energy_gap:.2g} kJ/mol for each atom "
                f"and by {force_gap:.2g} of the forces. Run without them."
            )


def energy_and_forces(system: openmm.System, positions: np.ndarray) -> tuple[float, np.ndarray]:
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(system, openmm.VerletIntegrator(1e-3), platform)
    context.setPositions(positions)
    state = context.getState(energy=True, forces=True)
    return arrays.energy(state), arrays.forces(state).copy()


def compiled(work: Path) -> Path:
    """Return the library for this source and this OpenMM, and compile it if it is missing."""
    digest = hashlib.sha256(SOURCE.read_bytes() + openmm.__version__.encode()).hexdigest()
    library = work.resolve() / f"kernels-{digest[:12]}.so"
    if library.exists():
        return library
    root = Path(openmm.__file__).parent.parent / "OpenMM.libs"
    work.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=work) as scratch:
        includes = [f"-I{root / 'include'}", f"-I{root / 'include' / 'openmm' / 'reference'}"]
        libraries = [f"-L{root / 'lib'}", f"-Wl,-rpath,{root / 'lib'}", "-lOpenMM", "-lm"]
        # Linking with -ffast-math would change the rounding of the whole process.
        for arguments in (
            [*FLAGS.split(), *includes, "-c", str(SOURCE), "-o", "kernels.o"],
            ["-shared", "kernels.o", *libraries, "-o", "kernels.so"],
        ):
            subprocess.run(["g++", *arguments], cwd=scratch, check=True)
        Path(scratch, "kernels.so").replace(library)
    return library
