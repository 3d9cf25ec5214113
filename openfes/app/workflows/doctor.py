"""`openfes doctor`: whether this node's platforms and torch devices give the right numbers.

Each is tried in a process of its own, since a bad driver may crash it.
"""

import json
import logging
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from openfes.analysis.reconstruction import reconstruct_from_forces
from openfes.app.workflows.agreement import differences_from_reference
from openfes.app.workflows.job import load_job
from openfes.core.axis import Axis
from openfes.core.errors import OpenFESError
from openfes.core.files import PathLike
from openfes.molecules.systems.bundled import config_text
from openfes.simulation.dynamics.platforms import GPUS, available, fingerprint, spelled, why_missing
from openfes.simulation.dynamics.start import start
from openfes.store.manifest import library_versions

_BUNDLED = ("alanine-dipeptide", "sodium-water")
_SETTLING = 1.2  # ps; the first hills have fallen by then
_TIMING = 0.5  # seconds
_FORCES_AGREE = 5e-3  # of their size; single precision and PME's grids differ by less
_FITS_AGREE = 0.02  # kJ/mol
_SLOW_ON_REFERENCE = 500  # atoms


@dataclass(frozen=True)
class Finding:
    text: str
    sound: bool = True


def doctor(config: PathLike | None = None, platforms: Sequence[str] = ()) -> Iterator[Finding]:
    """Check that this machine's OpenMM platforms and torch devices give the right numbers.

    This is `openfes doctor`. Each platform runs a short simulation, whose energies, forces and ICFs
    are compared with those of the Reference platform. Each torch device fits an exact surface.

    Args:
        config: The path of a YAML config whose system is tried. By default two bundled ones are.
        platforms: The names of the platforms that must work. By default all installed ones are
            tried.

    Yields:
        A finding for each check as it ends, with a line of `text` and whether it is `sound`.
    """
    versions = library_versions()
    yield Finding(", ".join(f"{name} {versions[name]}" for name in ("openfes", "openmm", "torch")))
    installed, wanted = available(), [spelled(name) for name in platforms]
    for name in (name for name in wanted or GPUS if name and name not in installed):
        yield Finding(f"{name} is not installed. {why_missing(name)}", not wanted)
    with tempfile.TemporaryDirectory() as scratch:
        configs = [Path(config)] if config else [Path(scratch, f"{name}.yaml") for name in _BUNDLED]
        for path in configs:
            if config is None:
                path.write_text(config_text(path.stem))
            job = load_job(path, {"output.directory": f"{scratch}/unused"}, elsewhere=True)
            atoms = len(job.spec.molecules.atoms)
            yield Finding(f"{path.stem}, {atoms} atoms, with {job.spec.method.name}:")
            for name in (name for name in installed if name in wanted or not wanted):
                if name == "Reference" and atoms > _SLOW_ON_REFERENCE and not wanted:
                    continue
                for fused in (True, False) if name in GPUS else (False,):
                    yield _apart(name, "platform", str(path), name, fused)
    yield Finding("torch, on 50,000 gradients in 2-D:")
    yield _apart("cpu", "torch", "cpu")
    for index in range(_torch_devices()):
        yield _apart(f"cuda:{index}", "torch", f"cuda:{index}")


def check_platform(config: str, name: str, fused: bool) -> Finding:
    with tempfile.TemporaryDirectory() as scratch:
        changes = {"output.directory": scratch, "walkers": 1, "dynamics.equilibration": "0 ps"}
        on_reference = changes | {"dynamics.platform": "Reference"}
        job = load_job(
            Path(config), changes | {"dynamics.platform": name, "dynamics.on_device": fused}
        )
        stride, timestep = job.spec.setup.stride, job.spec.dynamics.timestep
        with start(job.spec, job.directory) as simulation:
            simulation.step(stride * round(_SETTLING / timestep / stride))
            started, first = time.perf_counter(), simulation.currentStep
            while (seconds := time.perf_counter() - started) < _TIMING:
                simulation.step(max(10 * stride, simulation.currentStep - first))
        speed = 86.4 * (simulation.currentStep - first) * timestep / seconds
        with start(load_job(Path(config), on_reference).spec, job.directory) as reference:
            found = differences_from_reference(simulation, reference)
    sound = max(found.values()) < _FORCES_AGREE
    label = fingerprint(simulation.context)
    if name in GPUS:
        label += f", on_device {str(fused).lower()}"
    misfits = ", ".join(f"{key} {value:.0e}" for key, value in found.items())
    verdict = "agrees with" if sound else "DIFFERS FROM"
    return Finding(f"  {label}: {speed:,.0f} ns/day; {verdict} Reference ({misfits})", sound)


def check_torch(device: str) -> Finding:
    """Against the CPU's fit, and against the exact surface, 10 cos φ + 5 sin(φ + ψ)."""
    rng, axes = np.random.default_rng(1), [Axis.angle("phi"), Axis.angle("psi")]
    points = rng.uniform(-np.pi, np.pi, (50_000, 2))
    forces = rng.normal(-5 * np.cos(points.sum(axis=1, keepdims=True)), 5.0, points.shape)
    forces[:, 0] += 10 * np.sin(points[:, 0])
    on_cpu = reconstruct_from_forces(axes, points, forces)
    started = time.perf_counter()
    surface = reconstruct_from_forces(axes, points, forces, device=device)
    seconds, (phi, psi) = time.perf_counter() - started, np.meshgrid(*surface.grids, indexing="ij")
    error = np.std(surface.free_energy - 10 * np.cos(phi) - 5 * np.sin(phi + psi))
    apart = np.std(surface.free_energy - on_cpu.free_energy)
    sound = bool(apart < _FITS_AGREE and error < 3 * np.mean(on_cpu.error))
    from_cpu = "" if device == "cpu" else f" and {apart:.0e} from the CPU's"
    return Finding(
        f"  {device}: {seconds:.1f} s; {'right' if sound else 'WRONG'}, {error:.2f} kJ/mol from "
        f"the exact surface{from_cpu}",
        sound,
    )


def _torch_devices() -> int:
    import torch

    return torch.cuda.device_count()


def _apart(label: str, *task: object) -> Finding:
    command = [sys.executable, "-m", __name__, json.dumps(task)]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode == 0:
        return Finding(**json.loads(result.stdout.splitlines()[-1]))
    last = result.stderr.strip().rpartition("\n")[2]
    cause = f"it crashed with signal {-result.returncode}" if result.returncode < 0 else last
    return Finding(f"  {label}: FAILED: {cause}", sound=False)


if __name__ == "__main__":
    logging.getLogger("openfes").addHandler(logging.NullHandler())
    checks: dict[str, Callable[..., Any]] = {"platform": check_platform, "torch": check_torch}
    kind, *arguments = json.loads(sys.argv[1])
    try:
        print(json.dumps(asdict(checks[kind](*arguments))))
    except OpenFESError as failure:
        sys.exit(str(failure))
