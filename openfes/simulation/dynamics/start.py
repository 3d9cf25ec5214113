"""Starting a run in a directory, or resuming the one that is there."""

import io
import logging
import secrets
from collections.abc import Sequence
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import openmm
from openmm import app, unit

from openfes.core.arrays import Floats
from openfes.core.errors import InputError, blame, require, require_list
from openfes.core.files import PathLike, write_first, write_text
from openfes.core.units import TIME
from openfes.molecules.cvs.base import CollectiveVariable
from openfes.molecules.frames import Frames
from openfes.molecules.phase import PhasePoint
from openfes.simulation.dynamics import platforms
from openfes.simulation.dynamics.plan import Options, Plan, system_digest
from openfes.simulation.dynamics.platforms import Hardware
from openfes.simulation.dynamics.relax import add_barostat, relax, seed_barostats
from openfes.simulation.dynamics.simulation import BiasedSimulation, explained_failures
from openfes.simulation.methods.auto import default_method
from openfes.simulation.methods.base import Method
from openfes.simulation.settings import Dynamics, Purpose, openmm_seed
from openfes.store import manifest as manifests
from openfes.store.checkpoint import Checkpoint
from openfes.store.manifest import Manifest
from openfes.store.streams import Mark
from openfes.store.writer import WalkerStore

logger = logging.getLogger(__name__)

_SYSTEM_FILE, _STRUCTURE_FILE = "system.xml", "start.pdb"
_WRITTEN = ("walker-0", "fes.dat", "fes.png", "resolved.yaml", _SYSTEM_FILE, _STRUCTURE_FILE)
_START_ELSEWHERE = "or choose another output.directory to start afresh. Nothing was changed."


def create_simulation(
    topology: app.Topology,
    system: openmm.System,
    positions: Any,
    cvs: Sequence[CollectiveVariable],
    *,
    directory: PathLike,
    method: Method | None = None,
    dynamics: Dynamics | None = None,
    trajectory: object = None,
    trans_peptides: bool = False,
    walker: int = 0,
    walkers: int = 1,
) -> BiasedSimulation:
    """A simulation that explores along `cvs` and records into `directory`.

    The topology and the system are left as they are. If the directory holds a run
    with the same settings, the simulation resumes it, `positions` is not used, and
    `currentStep` says how far it had got. Other settings are refused.

    `method` defaults to `Auto()`, and `dynamics` to `Dynamics()`. `trajectory`
    is the time between frames of a DCD file. `trans_peptides` adds walls that keep
    trans peptide bonds from turning cis.

    Simulations that are each a different `walker` of `walkers` share the directory and the
    bias, or divide the windows. They may be in any processes, and start at any time.
    """
    require_list("cvs", cvs, CollectiveVariable, "[Dihedral('phi', [4, 6, 8, 14])]")
    require("method", method, Method | None, "Metadynamics()")
    require("dynamics", dynamics, Dynamics | None, "Dynamics(temperature='300 K')")
    require("walker", walker, Integral, "0")
    require("walkers", walkers, Integral, "4")
    with blame("trajectory"):
        interval = None if trajectory is None else TIME.parse(trajectory)
    options = Options(
        trajectory=interval,
        trans_peptides=trans_peptides,
        effective_masses=manifests.stored_masses(Path(directory)),
        walker=int(walker),
        walkers=int(walkers),
    )
    method = method or default_method(manifests.stored_method(Path(directory)))()
    plan = Plan(topology, system, positions, cvs, method, dynamics or Dynamics(), options)
    return start(plan, Path(directory))


def start(plan: Plan, directory: Path) -> BiasedSimulation:
    with explained_failures(plan, directory):
        stored_manifest(plan, directory)  # refuse before anything is created
        platforms.find(plan.dynamics.platform)
        store = WalkerStore(directory, plan.setup.walker)
        try:
            return _start_claimed(plan, directory, store)
        except BaseException:
            store.close()
            raise


def stored_manifest(plan: Plan, directory: Path) -> Manifest | None:
    """The run in `directory`, if there is one. Raises if the plan cannot continue it."""
    if not (directory / manifests.FILE_NAME).exists():
        in_the_way = [path for path in (directory, *directory.parents) if path.is_file()]
        in_the_way += [directory / name for name in _WRITTEN if (directory / name).exists()]
        if (
            in_the_way and not (directory / manifests.FILE_NAME).exists()
        ):  # a walker may be starting
            raise InputError(
                f"{in_the_way[0]} would be overwritten, and belongs to no stored run. "
                f"Move it away, {_START_ELSEWHERE}",
                "output.directory",
            )
        return None
    stored = Manifest.load(directory)
    given = plan.manifest(stored.seed if plan.dynamics.seed is None else plan.dynamics.seed)
    old_names, new_names = ([axis.name for axis in run.axes] for run in (stored, given))
    conflicts: list[tuple[str, Any, Any]]
    conflicts = [("cvs", old_names, new_names)] if old_names != new_names else []
    conflicts += manifests.differences(stored.settings, given.settings)
    if stored.has_windows and stored.walkers != given.walkers:
        conflicts.append(("walkers", stored.walkers, given.walkers))
    if conflicts:
        key, old, new = conflicts[0]
        raise InputError(
            f"this is {_shown(new)}, but the run stored in {directory} has {_shown(old)}. "
            f"Set it back to resume that run, {_START_ELSEWHERE}",
            key,
        )
    if given.system_digest != stored.system_digest and not _same_system(plan, directory):
        raise InputError(
            f"the atoms or the force field differ from those of the run stored in {directory}. "
            f"Use the same system to resume that run, {_START_ELSEWHERE}",
            "system",
        )
    return stored


def _shown(value: Any) -> str:
    return "none" if value is None else str(value)


def _same_system(plan: Plan, directory: Path) -> bool:
    """Another OpenMM version may write the same system differently, so have this one rewrite it."""
    try:
        stored = openmm.XmlSerializer.deserialize((directory / _SYSTEM_FILE).read_text())
    except (OSError, ValueError, openmm.OpenMMException):
        return False
    return system_digest(openmm.XmlSerializer.serialize(stored)) == system_digest(plan.unbiased_xml)


def choose_platform(plan: Plan, previous: str | None = None) -> str:
    """`previous` is the one that the run last had."""
    dynamics = plan.dynamics
    if named := platforms.find(dynamics.platform):
        return named
    if previous == "Reference" and not dynamics.devices:  # chosen for the molecule, not the machine
        return previous
    return platforms.fastest(plan.system, plan.positions, dynamics, plan.setup.walker)


def _start_claimed(plan: Plan, directory: Path, store: WalkerStore) -> BiasedSimulation:
    manifest = stored_manifest(plan, directory)
    checkpoint = store.last_checkpoint() if manifest else None
    previous = str(checkpoint.states["dynamics"]["platform"]) if checkpoint else None
    hardware = Hardware.of(choose_platform(plan, previous), plan.dynamics, plan.setup.walker)
    if manifest and checkpoint:
        return _resume(plan, store, _widened(manifest, plan, directory), hardware, checkpoint)
    seed = manifest.seed if manifest else plan.dynamics.seed
    seed = secrets.randbelow(2**31) if seed is None else seed
    phase = relax(plan, hardware, seed)
    plan.manifest(seed).save(directory)  # first, since it marks the other files as ours
    manifest = _widened(stored_manifest(plan, directory) or plan.manifest(seed), plan, directory)
    if manifest.seed != seed:  # another walker drew its seed first
        phase = relax(plan, hardware, manifest.seed)
    write_first(directory / _SYSTEM_FILE, plan.unbiased_xml)
    if plan.setup.walker == 0 or not (directory / _STRUCTURE_FILE).exists():
        _write_structure(directory / _STRUCTURE_FILE, plan.topology, phase)
    simulation = _simulation(plan, store, hardware, manifest, step=0)
    phase.apply(simulation.context)
    frames = Frames.single(phase.positions, phase.box)
    values = np.array([cv.values(frames)[0] for cv in plan.setup.coordinates])
    if plan.bias.springs is not None:
        simulation.integrator.set_variables(simulation.context, _first_variables(plan, values))
    for cv, description in zip(plan.icf.coordinates, plan.icf.descriptions, strict=True):
        logger.info("The force on %s is measured by %s.", cv.axis.name, description)
    store.open_streams(dict.fromkeys(manifest.streams, Mark()))
    for task in plan.tasks:
        task.attach(store.streams, store.directory)
        task.begin(simulation.context, values)
    plan.flips.start_from(plan.positions)
    simulation._commit(store)
    return simulation


def _first_variables(plan: Plan, values: Floats) -> list[float]:
    """Each λ starts at its CV, or at the nearest bound."""
    nearest = [
        min(max(float(value), axis.lower), axis.upper)
        for axis, value in zip(plan.setup.axes, values, strict=True)
    ]
    return [nearest[index] for index in plan.bias.springs.extended] if plan.bias.springs else []


def _widened(manifest: Manifest, plan: Plan, directory: Path) -> Manifest:
    """Record that the run has more walkers now, in a format that knows of them."""
    if plan.setup.walkers > manifest.walkers:
        streams = manifest.streams | (plan.exchange.columns() if plan.exchange else {})
        changes = {"format_version": manifests.FORMAT_VERSION, "walkers": plan.setup.walkers}
        manifest = manifest.model_copy(update=changes | {"streams": streams})
        manifest.save(directory, overwrite=True)
    return manifest


def _resume(
    plan: Plan, store: WalkerStore, manifest: Manifest, hardware: Hardware, checkpoint: Checkpoint
) -> BiasedSimulation:
    saved = checkpoint.states["dynamics"]
    simulation = _simulation(plan, store, hardware, manifest, checkpoint.step)
    context, time = simulation.context, checkpoint.step * plan.dynamics.timestep
    logger.info("Resuming %s from %g ps on %s.", simulation.directory, time, hardware)
    layout = str(saved.get("layout", saved["platform"]))
    if layout != simulation._layout or not _loads(context, saved["openmm"].tobytes()):
        logger.info(
            "The checkpoint was written on %s and does not load here. Going on from its "
            "positions, velocities and bias, with new random numbers.",
            layout,
        )
        PhasePoint(saved["positions"], saved["velocities"], saved["box"]).apply(context)
        context.setStepCount(checkpoint.step)
        context.setTime(time)
        if "extended" in saved:
            simulation.integrator.set_variables(context, saved["extended"].tolist())
    store.open_streams(dict.fromkeys(manifest.streams, Mark()) | checkpoint.marks)
    for task in plan.tasks:
        task.attach(store.streams, store.directory)
        task.restore(checkpoint.states.get(task.name, {}), context)
    store.progress.step, store.progress.marks = checkpoint.step, checkpoint.marks
    store.progress.post(store.directory)
    return simulation


def _loads(context: openmm.Context, checkpoint: bytes) -> bool:
    try:
        context.loadCheckpoint(checkpoint)
    except openmm.OpenMMException:
        context.reinitialize()  # it may have taken a part
        return False
    return True


def _simulation(
    plan: Plan, store: WalkerStore, hardware: Hardware, manifest: Manifest, step: int
) -> BiasedSimulation:
    dynamics = plan.dynamics
    on_device = hardware.platform in platforms.GPUS and dynamics.on_device
    if on_device or (manifest.walkers, manifest.rotors) != (plan.setup.walkers, plan.rotors):
        plan.rotors = manifest.rotors
        plan.assemble(on_device=on_device, walkers=manifest.walkers)
    if on_device:
        logger.info("%s", _device_note(plan))
    if dynamics.pressure is not None:
        add_barostat(plan.system, dynamics.pressure, dynamics.temperature)
    own_seed = partial(openmm_seed, manifest.seed, walker=plan.setup.walker, step=step)
    seed_barostats(plan.system, own_seed(Purpose.BAROSTAT))
    return BiasedSimulation(plan, plan.integrator(own_seed(Purpose.THERMOSTAT)), hardware, store)


def _device_note(plan: Plan) -> str:
    if not plan.on_device:
        return "A cvpack or custom CV cannot be fused, so the host reads the CVs at every step."
    layered = isinstance(plan.bias.force, openmm.CustomCVForce)
    bias = "Moving springs on groups of atoms cannot be fused" if layered else "The bias is fused"
    if plan.probe is None:
        return f"{bias}. These ICFs cannot be summed on the device, so a sample copies all atoms."
    return f"{bias}. A sample moves {plan.probe.size} sums from the device."


def _write_structure(path: Path, topology: app.Topology, phase: PhasePoint) -> None:
    text = io.StringIO()
    app.PDBFile.writeFile(topology, phase.positions * unit.nanometer, text, keepIds=True)
    write_text(path, text.getvalue())
