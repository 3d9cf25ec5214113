"""Starting a walker in a run directory, or resuming the walker that is there."""

import logging
from dataclasses import replace
from pathlib import Path

from openfes.simulation.device import platforms
from openfes.simulation.device.platforms import Hardware
from openfes.simulation.dynamics.assembly import Assembly, assemble
from openfes.simulation.dynamics.continuation import continued_run, intent_of, new_manifest, seeded
from openfes.simulation.dynamics.exchange import Exchange
from openfes.simulation.dynamics.failures import explained_failures
from openfes.simulation.dynamics.relax import relax
from openfes.simulation.dynamics.simulation import BiasedSimulation
from openfes.simulation.dynamics.stored_system import (
    STRUCTURE_FILE,
    SYSTEM_FILE,
    fixed_files,
    store_system,
    write_structure,
)
from openfes.simulation.planning.defaults import choose_platform
from openfes.simulation.planning.spec import RunSpec
from openfes.store.checksums import record_files
from openfes.store.goal import steps_done
from openfes.store.manifest import FILE_NAME as MANIFEST_FILE
from openfes.store.manifest import Manifest
from openfes.store.writer import WalkerStore

logger = logging.getLogger(__name__)


def claim_walker(spec: RunSpec, directory: Path) -> WalkerStore:
    """Claim a walker of the run in `directory`. Nothing may be written there before this."""
    with explained_failures(spec.dynamics.timestep, directory):
        is_new = not (directory / MANIFEST_FILE).exists()
        return WalkerStore(directory, spec.setup.walker, intent_of(spec) if is_new else None)


def start(spec: RunSpec, directory: Path, store: WalkerStore | None = None) -> BiasedSimulation:
    """Return the simulation of a walker of the run in `directory`, new or resumed.

    The walker is claimed here, unless the caller has done so and gives its `store`.
    """
    with explained_failures(spec.dynamics.timestep, directory):
        platform = choose_platform(spec)
        if platform.reason:
            logger.info("Platform: %s. %s", platform.value, platform.reason)
            spec = replace(spec, choices=(*spec.choices, platform))
        wanted = new_manifest(spec)
        store = store or claim_walker(spec, directory)
        try:
            hardware = Hardware.of(platform.value, spec.dynamics, spec.setup.walker)
            simulation = _start_claimed(spec, hardware, wanted, store)
            record_files(store.directory, fixed_files(spec))
        except BaseException:
            store.close()
            raise
        return simulation


def _start_claimed(
    spec: RunSpec, hardware: Hardware, wanted: Manifest, store: WalkerStore
) -> BiasedSimulation:
    directory = store.directory.parent
    stored = continued_run(spec, wanted, directory)
    checkpoint = store.last_checkpoint() if stored else None
    given, spec = spec, spec.on_platform(hardware.platform)
    if hardware.platform in platforms.GPUS:
        for cv in (*spec.icf.coordinates, *spec.unbiased.restrained):
            cv.prepare_for_gpu()
    if stored and checkpoint:
        checkpoint.check_owner(store.directory, stored.owner(spec.setup.walker))
        manifest = _with_more_walkers(stored, wanted, directory)
        store_system(given, directory)
        simulation = BiasedSimulation(assemble(spec, hardware, manifest, checkpoint.step), store)
        time = checkpoint.step * spec.dynamics.timestep
        logger.info("Resuming %s from %g ps on %s.", directory, time, hardware)
        simulation.walker.resume(checkpoint)
        return simulation

    if fault := spec.wrapping_fault():
        raise fault
    seed = stored.seed if stored else spec.seed
    point = relax(spec, hardware, seed)
    store.claim.check()
    own = seeded(wanted, seed)
    own.save(directory)  # first, since the manifest marks the other files as the run's
    manifest = _with_more_walkers(continued_run(spec, wanted, directory) or own, wanted, directory)
    if manifest.seed != seed:  # another walker drew its seed first
        point = relax(spec, hardware, manifest.seed)
        store.claim.check()
    if spec.setup.walker == 0 or not (directory / STRUCTURE_FILE).exists():
        write_structure(directory, spec, point)
    # A prior that came later might have been made from the run's own samples.
    if not (directory / SYSTEM_FILE).exists() or not steps_done(directory):
        spec.method.store_inputs(directory, spec.setup)
    store_system(given, directory)
    simulation = BiasedSimulation(assembly := assemble(spec, hardware, manifest), store)
    _log_start(assembly)
    simulation.walker.begin(point)
    return simulation


def _log_start(assembly: Assembly) -> None:
    spec = assembly.spec
    for cv, description in zip(spec.icf.coordinates, spec.icf.descriptions, strict=True):
        logger.info("The force on %s is measured by %s.", cv.axis.name, description)
    if assembly.hardware.platform in platforms.GPUS and spec.dynamics.on_device and not spec.fuses:
        logger.info("These CVs cannot be fused, so the host reads them at every step.")
    for line in spec.describe_hidden():
        logger.info("%s", line)


def _with_more_walkers(stored: Manifest, wanted: Manifest, directory: Path) -> Manifest:
    """If the run is to have more walkers than before, record that."""
    if wanted.walkers <= stored.walkers:
        return stored
    exchanges = {name: wanted.streams[name] for name in wanted.streams.keys() & {Exchange.name}}
    changes = {
        "walkers": wanted.walkers,
        "independent": wanted.independent,
        "streams": stored.streams | exchanges,
    }
    manifest = stored.model_copy(update=changes)
    manifest.save(directory, overwrite=True)
    return manifest
