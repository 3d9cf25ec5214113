"""Starting a walker in a run directory, or resuming the walker that is there."""

import io
import logging
import secrets
from collections.abc import Sequence
from pathlib import Path

from openmm import app, unit

from openfes.core.errors import InputError
from openfes.core.files import replacing, write_first, write_text
from openfes.molecules.phase import PhasePoint
from openfes.simulation.device import platforms
from openfes.simulation.device.platforms import Hardware
from openfes.simulation.dynamics.assembly import assemble, biased_system, build_parts
from openfes.simulation.dynamics.continuation import (
    STRUCTURE_FILE,
    SYSTEM_FILE,
    continued_run,
    new_manifest,
    seeded,
    without_pickles,
)
from openfes.simulation.dynamics.exchange import Exchange
from openfes.simulation.dynamics.failures import explained_failures
from openfes.simulation.dynamics.relax import relax
from openfes.simulation.dynamics.simulation import BiasedSimulation
from openfes.simulation.planning.spec import RunSpec
from openfes.store.manifest import FORMAT_VERSION, Manifest
from openfes.store.writer import WalkerStore

logger = logging.getLogger(__name__)


def start(spec: RunSpec, directory: Path) -> BiasedSimulation:
    """Claim a walker of the run in `directory`, and return its simulation, new or resumed."""
    wanted = new_manifest(spec)
    with explained_failures(spec.dynamics.timestep, directory):
        continued_run(spec, wanted, directory)  # refuse before anything is created
        platforms.find(spec.dynamics.platform)
        store = WalkerStore(directory, spec.setup.walker)
        try:
            return _start_claimed(spec, wanted, store)
        except BaseException:
            store.close()
            raise


def choose_platform(spec: RunSpec, previous: str | None = None) -> str:
    """Return the name of the platform to run on. `previous` is the one that the walker last had."""
    dynamics = spec.dynamics
    if named := platforms.find(dynamics.platform):
        return named
    # Reference was chosen because the molecule is small, which holds on any machine.
    if previous == "Reference" and not dynamics.devices:
        return previous
    names = platforms.on_host()
    if dynamics.devices or not _wrapping_fault(spec.on_platform(platforms.GPUS[0])):
        names = platforms.candidates(dynamics, spec.setup.walker)
    return fastest_of(names, spec)


def fastest_of(names: Sequence[str], spec: RunSpec) -> str:
    """Return the one of some platforms on which a run takes its steps soonest."""
    system, positions = biased_system(spec, build_parts(spec)), spec.molecules.positions
    return platforms.fastest(names, system, positions, spec.dynamics, spec.setup.walker)


def _wrapping_fault(spec: RunSpec) -> InputError | None:
    """Return an error if the platform would get a CV of the starting structure wrong."""
    molecules = spec.molecules
    return spec.wrapping.fault(molecules.positions, molecules.box) if spec.wrapping else None


def _start_claimed(spec: RunSpec, wanted: Manifest, store: WalkerStore) -> BiasedSimulation:
    directory = store.directory.parent
    stored = continued_run(spec, wanted, directory)
    checkpoint = store.last_checkpoint() if stored else None
    previous = str(checkpoint.states["dynamics"]["platform"]) if checkpoint else None
    hardware = Hardware.of(choose_platform(spec, previous), spec.dynamics, spec.setup.walker)
    spec = spec.on_platform(hardware.platform)
    if hardware.platform in platforms.GPUS:
        for cv in (*spec.icf.coordinates, *spec.extras.restrained):
            cv.prepare_for_gpu()
    if stored and checkpoint:
        manifest = _with_more_walkers(stored, wanted, directory)
        simulation = BiasedSimulation(assemble(spec, hardware, manifest, checkpoint.step), store)
        time = checkpoint.step * spec.dynamics.timestep
        logger.info("Resuming %s from %g ps on %s.", directory, time, hardware)
        simulation.walker.resume(checkpoint)
        return simulation

    if fault := _wrapping_fault(spec):
        raise fault
    seed = stored.seed if stored else spec.dynamics.seed
    seed = secrets.randbelow(2**31) if seed is None else seed
    point = relax(spec, hardware, seed)
    own = seeded(wanted, seed)
    own.save(directory)  # first, since the manifest marks the other files as the run's
    manifest = _with_more_walkers(continued_run(spec, wanted, directory) or own, wanted, directory)
    if manifest.seed != seed:  # another walker drew its seed first
        point = relax(spec, hardware, manifest.seed)
    write_first(directory / SYSTEM_FILE, without_pickles(spec.hamiltonian))
    for name, data in spec.files().items():
        with replacing(directory / name, shared=True) as file:
            file.write(data)
    if spec.setup.walker == 0 or not (directory / STRUCTURE_FILE).exists():
        _write_structure(directory / STRUCTURE_FILE, spec.source.topology, point)
    simulation = BiasedSimulation(assemble(spec, hardware, manifest), store)
    for cv, description in zip(spec.icf.coordinates, spec.icf.descriptions, strict=True):
        logger.info("The force on %s is measured by %s.", cv.axis.name, description)
    if hardware.platform in platforms.GPUS and spec.dynamics.on_device and not spec.fuses:
        logger.info("These CVs cannot be fused, so the host reads them at every step.")
    for line in spec.describe_hidden():
        logger.info("%s", line)
    simulation.walker.begin(point)
    return simulation


def _with_more_walkers(stored: Manifest, wanted: Manifest, directory: Path) -> Manifest:
    """If the run is to have more walkers than before, record that in the present format."""
    if wanted.walkers <= stored.walkers:
        return stored
    exchanges = {name: wanted.streams[name] for name in wanted.streams.keys() & {Exchange.name}}
    changes = {
        "format_version": FORMAT_VERSION,
        "walkers": wanted.walkers,
        "independent": wanted.independent,
        "streams": stored.streams | exchanges,
    }
    manifest = stored.model_copy(update=changes)
    manifest.save(directory, overwrite=True)
    return manifest


def _write_structure(path: Path, topology: app.Topology, point: PhasePoint) -> None:
    text = io.StringIO()
    app.PDBFile.writeFile(topology, point.positions * unit.nanometer, text, keepIds=True)
    write_text(path, text.getvalue())
