"""Comparing a simulation with the same run, resumed on the Reference platform."""

import numpy as np

from openfes.core.arrays import Floats
from openfes.molecules import state as arrays
from openfes.molecules.frames import Frames
from openfes.simulation.biases.couplings import ExtendedVariables
from openfes.simulation.dynamics.simulation import BiasedSimulation
from openfes.store.manifest import Manifest
from openfes.store.reader import StoredWalker


def differences_from_reference(
    simulation: BiasedSimulation, reference: BiasedSimulation
) -> dict[str, float]:
    """Return how much the energies, forces, CVs and ICFs of two simulations differ, by name.

    `reference` must have resumed on the Reference platform from the last step of `simulation`. Each
    value is an RMS difference, as a share of the quantity's RMS or of a thermal scale, whichever is
    larger. The CVs and ICFs are compared only if the last step was sampled.
    """
    spec, parts = reference.walker.spec, reference.walker.parts
    kT, bias = spec.dynamics.kT, sum(1 << group for group in parts.bias_groups)
    found = {}
    unbiased = simulation.integrator.getIntegrationForceGroups() & ~bias & 0xFFFFFFFF
    for name, groups in (("", unbiased), ("bias ", bias)):
        states = [
            each.context.getState(
                positions=True, velocities=True, forces=True, energy=True, groups=groups
            )
            for each in (simulation, reference)
        ]
        energies = [np.array(arrays.energy(state)) for state in states]
        found[f"{name}energy"] = _relative_error(
            kT if name else kT * len(spec.molecules.atoms), *energies
        )
        found[f"{name}forces"] = _relative_error(kT, *map(arrays.forces, states))
        if not name:
            state = states[1]  # the reference without the bias, from which the ICFs are computed
    if isinstance(parts.bias.coupling, ExtendedVariables):
        slopes = [each.integrator.slopes(each.context) for each in (simulation, reference)]
        found["forces on λ"] = _relative_error(10 * kT, *slopes)
    walker = StoredWalker(
        reference.directory, Manifest.load(reference.directory), spec.setup.walker
    )
    samples = walker.streams["samples"]
    row = samples.read(max(0, samples.rows - 1)).ravel()
    if spec.icf.gives_mean_force and row[:1].tolist() == [reference.currentStep]:
        atoms, count = spec.icf.atoms, len(spec.icf.coordinates)
        positions, velocities, forces = (
            read(state)[None, atoms]
            for read in (arrays.positions, arrays.velocities, arrays.forces)
        )
        frames = Frames(atoms, positions, arrays.box(state)[None], velocities)
        found["CVs"] = _relative_error(1.0, row[1 : 1 + count], spec.icf.values(frames)[0])
        measured = row[1 + count : 1 + 2 * count]
        if spec.icf.needs_forces:
            found["ICFs"] = _relative_error(10 * kT, measured, spec.icf.measure(frames, forces)[0])
    return found


def _relative_error(min_scale: float, found: Floats, exact: Floats) -> float:
    """Return the RMS error of `found`, as a share of the RMS of `exact` or at least `min_scale`.

    The result is infinite if any value is NaN.
    """
    misfit = np.sqrt(np.mean((found - exact) ** 2) / max(float(np.mean(exact**2)), min_scale**2))
    return float(np.nan_to_num(misfit, nan=np.inf))
