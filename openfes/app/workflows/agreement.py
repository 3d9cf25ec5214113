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
    """The RMS difference in each quantity, as a share of its size or of the thermal scale.

    The ICFs are compared if the last step was sampled.
    """
    spec, parts = reference.walker.spec, reference.walker.parts
    kT, bias = spec.dynamics.kT, set(parts.bias_groups)
    found = {}
    for name, groups in (("", set(range(32)) - bias - set(parts.cv_groups)), ("bias ", bias)):
        states = [
            one.context.getState(
                positions=True, velocities=True, forces=True, energy=True, groups=groups
            )
            for one in (simulation, reference)
        ]
        energies = [np.array(arrays.energy(state)) for state in states]
        found[f"{name}energy"] = _misfit(kT if name else kT * len(spec.molecules.atoms), *energies)
        found[f"{name}forces"] = _misfit(kT, *map(arrays.forces, states))
        if not name:
            state = states[1]
    if isinstance(parts.bias.coupling, ExtendedVariables):
        slopes = [
            one.context.getState(parameterDerivatives=True).getEnergyParameterDerivatives().values()
            for one in (simulation, reference)
        ]
        found["forces on λ"] = _misfit(10 * kT, *map(np.array, slopes))
    walker = StoredWalker(
        reference.directory, Manifest.load(reference.directory), spec.setup.walker
    )
    samples = walker.streams["samples"]
    row = samples.read(max(0, samples.rows - 1)).ravel()
    if spec.icf.needs_forces and row[:1].tolist() == [reference.currentStep]:
        atoms, count = spec.icf.atoms, len(spec.icf.coordinates)
        positions, velocities, forces = (
            read(state)[None, atoms]
            for read in (arrays.positions, arrays.velocities, arrays.forces)
        )
        frames = Frames(atoms, positions, arrays.box(state)[None], velocities)
        found["CVs"] = _misfit(1.0, row[1 : 1 + count], spec.icf.values(frames)[0])
        icfs = spec.icf.measure(frames, forces)[0]
        found["ICFs"] = _misfit(10 * kT, row[1 + count : 1 + 2 * count], icfs)
    return found


def _misfit(least: float, found: Floats, exact: Floats) -> float:
    misfit = np.sqrt(np.mean((found - exact) ** 2) / max(float(np.mean(exact**2)), least**2))
    return float(np.nan_to_num(misfit, nan=np.inf))
