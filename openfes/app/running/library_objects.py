"""Taking the objects of openmmtools and MDTraj in place of OpenMM's, without importing either."""

import copy
import math
from typing import Any

import openmm
from openmm import app, unit

from openfes.core.errors import InputError, require
from openfes.simulation.settings import Dynamics


def as_openmm(
    topology: Any, system: Any, positions: Any, dynamics: Dynamics
) -> tuple[app.Topology, openmm.System, Any, Dynamics]:
    """Return the arguments of `create_simulation` as OpenMM's objects, and leave the given ones."""
    if all(hasattr(topology, part) for part in ("topology", "system", "positions")):
        system = topology.system if system is None else system  # a test system of openmmtools
        positions = topology.positions if positions is None else positions
        topology = topology.topology
    elif hasattr(topology, "xyz"):  # a trajectory of MDTraj
        topology, positions = topology.topology, topology if positions is None else positions
    if hasattr(topology, "to_openmm"):
        topology = topology.to_openmm()
    if hasattr(system, "get_system"):
        system, dynamics = _from_state(system, dynamics)
    require("topology", topology, app.Topology, "pdb.topology")
    require("system", system, openmm.System, "forcefield.createSystem(pdb.topology)")
    if positions is None:
        raise InputError("they are missing. Give a value such as pdb.positions.", "positions")
    box = getattr(positions, "box_vectors", None)
    if hasattr(positions, "xyz"):
        if len(positions) != 1:
            raise InputError(
                f"the trajectory has {len(positions)} frames. Choose one, as in trajectory[-1].",
                "positions",
            )
        box = None if positions.unitcell_vectors is None else positions.openmm_boxes(0)
        positions = positions.xyz[0]
    if box is not None and system.usesPeriodicBoundaryConditions():
        system = copy.deepcopy(system)
        system.setDefaultPeriodicBoxVectors(*box)
    return topology, system, getattr(positions, "positions", positions), dynamics


def _from_state(state: Any, dynamics: Dynamics) -> tuple[openmm.System, Dynamics]:
    """Return the system of a `ThermodynamicState`, and dynamics at the state's temperature.

    The system keeps the state's barostat, and loses the thermostat that openmmtools adds.
    """
    temperature = state.temperature.value_in_unit(unit.kelvin)
    is_given = "temperature" in dynamics.model_fields_set
    if is_given and not math.isclose(dynamics.temperature, temperature):
        raise InputError(
            f"it is {dynamics.temperature:g} K, but the state has {temperature:g} K. Leave it out.",
            "dynamics.temperature",
        )
    system = state.get_system(remove_thermostat=True)
    return system, dynamics.model_copy(update={"temperature": float(temperature)})
