"""`resolved.yaml`: a config with every default filled in, which resumes its run from within."""

import os
from pathlib import Path
from typing import Any

from openfes.app.running.job import Job
from openfes.core.grid import grid_shape
from openfes.core.yaml_text import write_yaml
from openfes.store.manifest import Manifest
from openfes.surface.prior_file import FILE_NAME as PRIOR_FILE


def resolved_config(job: Job, platform: str, step: int) -> str:
    """Return the text of a job's `resolved.yaml`.

    Args:
        job: The job, whose run has started.
        platform: The name of the platform on which it runs.
        step: The step that the run has reached. The duration is never less.
    """

    def from_directory(named: Any) -> Any:
        """Rewrite the files in a setting as a config in the run directory must name them."""
        if isinstance(named, list):
            return [from_directory(entry) for entry in named]
        if not isinstance(named, str) or Path(named).is_absolute():
            return named
        path = job.base / named
        exists = os.path.exists(path)  # noqa: PTH110 (pathlib raises for a long SMILES string)
        return os.path.relpath(path.resolve(), job.directory.resolve()) if exists else named

    manifest, dynamics, config = Manifest.load(job.directory), job.spec.dynamics, job.config
    system = job.built.settings.record()
    # The section's own keys are the duration and the target, which the dynamics do not know of.
    dynamics_section = config.dynamics.record() | dynamics.record()
    as_run = {
        "seed": manifest.seed,
        "duration": f"{max(job.steps, step) * dynamics.timestep:.12g} ps",
        "platform": platform,
    }
    output = {
        "directory": ".",
        "bins": list(grid_shape(manifest.axes, config.output.bins)),
        "estimator": job.estimator.record(),
    }
    method = job.spec.method.record()
    method |= {key: from_directory(name) for key, name in job.method_files.items()}
    if "prior" in method:
        method["prior"] = PRIOR_FILE if (job.directory / PRIOR_FILE).exists() else False
    sections = {
        "system": system | {key: from_directory(system[key]) for key in config.system.files},
        "dynamics": dynamics_section | as_run,
        "cvs": manifest.settings["cvs"],
        **job.spec.extras.settings(),
        "method": method,
        "walkers": config.walkers,
        "replicas": config.replicas,
        "output": config.output.record() | output,
        "slurm": config.slurm.record(),
    }
    heading = "# The config of this run, with every default filled in.\n"
    return heading + write_yaml(sections)
