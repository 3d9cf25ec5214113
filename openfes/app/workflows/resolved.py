"""`resolved.yaml`: a config with every default filled in, which resumes its run from within."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from openfes.core.grid import grid_shape
from openfes.simulation.settings import MOVABLE
from openfes.store.manifest import Manifest

if TYPE_CHECKING:
    from openfes.app.workflows.job import Job


def resolved_config(job: "Job", platform: str, step: int) -> str:
    """`step` is how far the run has got already."""

    def from_directory(name: str) -> str:
        """A file that the config names, as a config in the run directory must name it."""
        path = job.base / name
        if Path(name).is_absolute() or not path.exists():
            return name
        return os.path.relpath(path.resolve(), job.directory.resolve())

    manifest, dynamics, config = Manifest.load(job.directory), job.plan.dynamics, job.config
    settings, system = manifest.settings, job.built.settings
    extra = {
        "duration": f"{max(job.steps, step) * dynamics.timestep:.12g} ps",
        **dynamics.model_dump(mode="json", include={"icf", *MOVABLE}),
        **config.dynamics.model_dump(mode="json", include={"target_error", "target_below"}),
        "platform": platform,
    }
    output = {
        "directory": ".",
        "bins": list(grid_shape(manifest.axes, config.output.bins)),
        "estimator": job.estimator.record(),
    }
    files = {
        "structure": from_directory(system.structure),
        "topology": system.topology and from_directory(system.topology),
        "include": system.include and from_directory(system.include),
        "box": from_directory(system.box)
        if isinstance(system.box, str)
        else system.box and list(system.box),
        "forcefield": [from_directory(name) for name in system.forcefield],
    }
    sections = {
        "system": system.model_dump(mode="json") | files,
        "dynamics": settings["dynamics"] | extra,
        "cvs": settings["cvs"],
        "method": job.plan.method.record()
        | {key: from_directory(name) for key, name in job.method_files.items()},
        "walkers": config.walkers,
        "output": config.output.model_dump(mode="json") | output,
        "slurm": config.slurm.model_dump(mode="json"),
    }
    heading = "# The config of this run, with every default filled in.\n"
    return heading + yaml.safe_dump(sections, sort_keys=False, allow_unicode=True)
