"""`resolved.yaml`: the config of a run with every default filled in, from which it resumes."""

import os
from pathlib import Path
from typing import Any

from openfes.app.config.document import Document
from openfes.app.running.job import Job
from openfes.core.errors import InputError
from openfes.core.grid import grid_shape
from openfes.core.settings import Settings
from openfes.core.yaml_text import write_yaml
from openfes.molecules.systems.settings import SystemSettings
from openfes.simulation.device import platforms
from openfes.simulation.dynamics.stored_system import SYSTEM_FILE
from openfes.simulation.methods.auto import Auto
from openfes.store import migrations
from openfes.store.manifest import Manifest
from openfes.surface.prior_file import FILE_NAME as PRIOR_FILE

FILE_NAME = "resolved.yaml"


def resolved_config(job: Job, platform: str, step: int) -> str:
    """Return the text of a job's `resolved.yaml`.

    Args:
        job: The job, whose run has started.
        platform: The name of the platform on which it runs.
        step: The step that the run has reached. The duration is never less.
    """
    manifest, spec, setup = Manifest.load(job.directory), job.spec, job.spec.setup
    dynamics = spec.dynamics.record() | {"platform": platform, "seed": manifest.seed}
    if spec.steps:
        dynamics["duration"] = f"{max(spec.steps, step) * setup.timestep:.12g} ps"
    output = {
        "directory": ".",
        "bins": list(grid_shape(manifest.axes, job.output.bins)),
        "estimator": job.estimator.record(),
    }
    sections = {
        "system": job.sections.get("system"),
        "dynamics": dynamics,
        "method": spec.method.record(),
        **_team(setup.walkers, setup.independent),
        "output": job.output.record() | manifest.settings["output"] | output,
        "slurm": job.sections.get("slurm"),
    }
    heading = "# The config of this run, with every default filled in.\n"
    return heading + write_yaml(_completed(sections, manifest, job.directory))


def stored_config(directory: Path, elsewhere: bool = False) -> dict[str, Any]:
    """Return the config that resumes the run in a directory, on this machine or `elsewhere`."""
    manifest = Manifest.load(directory)
    if not (directory / SYSTEM_FILE).exists():
        raise InputError(
            f"{directory} has no {SYSTEM_FILE}. If the run was stopped as it began, start it "
            "again as you did before. Otherwise restore that file from a backup."
        )
    config = _team(manifest.walkers, manifest.independent) | stored_sections(directory)
    config = _completed(migrations.upgraded_config(config, manifest.versions), manifest, directory)
    config["output"]["directory"] = "."
    dynamics = config["dynamics"]
    is_here = elsewhere or dynamics.get("platform") in ("auto", *platforms.available())
    if "dynamics.platform" in manifest.chosen or not is_here:
        dynamics["platform"] = "auto"
    if not is_here:
        dynamics["device_index"] = None
    return config


def stored_sections(directory: Path) -> dict[str, Any]:
    """Return the sections of a run's `resolved.yaml`, if it has that file."""
    return Document(directory / FILE_NAME, {}).data if (directory / FILE_NAME).exists() else {}


def system_section(
    directory: Path, settings: SystemSettings, base: Path, *, is_new: bool
) -> dict[str, Any]:
    """Return the `system` of `resolved.yaml`, which goes on naming the files that the run had."""
    section = with_paths_from(directory, settings, base)
    before = None if is_new else stored_sections(directory).get("system")
    if not isinstance(before, dict):
        return section
    return section | before | {"potential_file": section["potential_file"]}


def with_paths_from(directory: Path, settings: Settings, base: Path) -> dict[str, Any]:
    """Return settings with paths from `base` as a config in `directory` must give them."""

    def moved(named: Any) -> Any:
        if isinstance(named, list):
            return [moved(entry) for entry in named]
        if not isinstance(named, str) or Path(named).is_absolute():
            return named
        path = base / named
        exists = os.path.exists(path)  # noqa: PTH110 (pathlib raises for a long SMILES string)
        return os.path.relpath(path.resolve(), directory.resolve()) if exists else named

    record = settings.record()
    return record | {key: moved(record[key]) for key in settings.files}


def _completed(config: dict[str, Any], manifest: Manifest, directory: Path) -> dict[str, Any]:
    """Return a config with the run's own copies of files, and with each setting that it lacks."""
    known = SystemSettings.model_fields.keys() - set(SystemSettings.files)
    system = {key: value for key, value in manifest.settings["system"].items() if key in known}
    files = manifest.input_files.spellings[-1] if manifest.input_files.spellings else {}
    recorded = manifest.settings | {"system": files | system}
    whole = recorded | {name: section for name, section in config.items() if section is not None}
    for name in ("system", "dynamics", "method", "output"):
        if not isinstance(whole[name], dict):
            raise InputError(f"{directory / FILE_NAME}: {name} is not a section. Remove it.")
        whole[name] = whole[name] | recorded[name] | whole[name]  # in the order of the config
    whole["method"] |= manifest.method_files
    if whole["method"]["name"] == Auto.name:
        whole["method"]["prior"] = PRIOR_FILE if (directory / PRIOR_FILE).exists() else False
    return whole


def _team(walkers: int, independent: bool) -> dict[str, Any]:
    return {"walkers": 1 if independent else walkers, "replicas": walkers if independent else 1}
