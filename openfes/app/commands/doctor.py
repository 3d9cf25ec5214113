"""`openfes doctor`: whether this node's platforms and torch devices give the right numbers.

Each platform and device is tested in a process of its own, which a bad driver may crash.
"""

import json
import logging
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from openfes.analysis.reconstruction import reconstruct_from_forces
from openfes.app.commands.agreement import differences_from_reference
from openfes.app.running.loading import load_job
from openfes.core.axis import Axis
from openfes.core.errors import OpenFESError
from openfes.core.files import PathLike, as_path
from openfes.core.scratch import scratch_directory
from openfes.molecules.systems.bundled import config_text
from openfes.simulation.device.platforms import GPUS, available, fingerprint, spelled, why_missing
from openfes.simulation.dynamics.start import start
from openfes.store.manifest import library_versions

_BUNDLED_SYSTEMS = ("alanine-dipeptide", "sodium-water")  # one in vacuum, and one with PME
_WARM_UP_TIME = 1.2  # ps; the first hills have been added by then
_TIMING_SECONDS = 0.5  # for which each platform's speed is measured
_FORCE_TOLERANCE = 5e-3  # relative; single precision and different PME grids change less
_FIT_TOLERANCE = 0.02  # kJ/mol; between the fits on a device and on the CPU
_MAX_REFERENCE_ATOMS = 500  # Reference is too slow to time for more, unless it is asked for


@dataclass(frozen=True)
class Finding:
    """One line of the output of `doctor`.

    Attributes:
        text: The line, as `openfes doctor` prints it.
        sound: False if the line reports a check that failed.
    """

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
    with scratch_directory("the checks") as scratch:
        configs = (
            [as_path(config, "config")]
            if config
            else [Path(scratch, f"{name}.yaml") for name in _BUNDLED_SYSTEMS]
        )
        for path in configs:
            if config is None:
                path.write_text(config_text(path.stem))
            job = load_job(path, {"output.directory": f"{scratch}/unused"}, elsewhere=True)
            atoms = len(job.spec.molecules.atoms)
            yield Finding(f"{path.stem}, {atoms} atoms, with {job.spec.method.name}:")
            for name in (name for name in installed if name in wanted or not wanted):
                if name == "Reference" and atoms > _MAX_REFERENCE_ATOMS and not wanted:
                    continue
                for fused in (True, False) if name in GPUS else (False,):
                    yield _check_in_subprocess(name, "platform", str(path), name, fused)
    yield Finding("torch, on 50,000 gradients in 2-D:")
    yield _check_in_subprocess("cpu", "torch", "cpu")
    for index in range(_cuda_device_count()):
        yield _check_in_subprocess(f"cuda:{index}", "torch", f"cuda:{index}")


def check_platform(config: str, name: str, fused: bool) -> Finding:
    """Run a config briefly on the platform `name`, time it, and compare it with Reference.

    `fused` is the value of the setting `dynamics.on_device`.
    """
    with scratch_directory("the checks") as scratch:
        changes: dict[str, object] = {
            "output.directory": str(scratch),
            "dynamics.equilibration": "0 ps",
        }
        changes |= {"walkers": 1, "replicas": 1}
        on_reference = changes | {"dynamics.platform": "Reference"}
        job = load_job(
            as_path(config, "config"),
            changes | {"dynamics.platform": name, "dynamics.on_device": fused},
        )
        stride, timestep = job.spec.setup.stride, job.spec.dynamics.timestep
        with start(job.spec, job.directory) as simulation:
            simulation.step(stride * round(_WARM_UP_TIME / timestep / stride))
            started, first = time.perf_counter(), simulation.currentStep
            while (seconds := time.perf_counter() - started) < _TIMING_SECONDS:
                simulation.step(max(10 * stride, simulation.currentStep - first))
        speed = 86.4 * (simulation.currentStep - first) * timestep / seconds  # ps/s to ns/day
        with start(
            load_job(as_path(config, "config"), on_reference).spec, job.directory
        ) as reference:
            found = differences_from_reference(simulation, reference)
    sound = max(found.values()) < _FORCE_TOLERANCE
    label = fingerprint(simulation.context)
    if name in GPUS:
        label += f", on_device {str(fused).lower()}"
    misfits = ", ".join(f"{key} {value:.0e}" for key, value in found.items())
    verdict = "agrees with" if sound else "DIFFERS FROM"
    return Finding(f"  {label}: {speed:,.0f} ns/day; {verdict} Reference ({misfits})", sound)


def check_torch(device: str) -> Finding:
    """Fit noisy forces on a torch device, and compare with the CPU's fit and the exact surface.

    The exact surface is 10 cos φ + 5 sin(φ + ψ), in kJ/mol.
    """
    rng, axes = np.random.default_rng(1), [Axis.angle("phi"), Axis.angle("psi")]
    points = rng.uniform(-np.pi, np.pi, (50_000, 2))
    forces = rng.normal(-5 * np.cos(points.sum(axis=1, keepdims=True)), 5.0, points.shape)
    forces[:, 0] += 10 * np.sin(points[:, 0])
    on_cpu = reconstruct_from_forces(axes, points, forces)
    started = time.perf_counter()
    surface = reconstruct_from_forces(axes, points, forces, device=device)
    seconds = time.perf_counter() - started
    phi, psi = np.meshgrid(*surface.grids, indexing="ij")
    error = np.std(surface.free_energy - 10 * np.cos(phi) - 5 * np.sin(phi + psi))
    difference = np.std(surface.free_energy - on_cpu.free_energy)
    sound = bool(difference < _FIT_TOLERANCE and error < 3 * np.mean(on_cpu.error))
    from_cpu = "" if device == "cpu" else f" and {difference:.0e} from the CPU's"
    return Finding(
        f"  {device}: {seconds:.1f} s; {'right' if sound else 'WRONG'}, {error:.2f} kJ/mol from "
        f"the exact surface{from_cpu}",
        sound,
    )


def _cuda_device_count() -> int:
    import torch

    return torch.cuda.device_count()


def _check_in_subprocess(label: str, *task: object) -> Finding:
    """Run one check in a new process, and return its finding, or why the process failed.

    `task` is "platform" or "torch", followed by the arguments of `check_platform` or `check_torch`.
    """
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
