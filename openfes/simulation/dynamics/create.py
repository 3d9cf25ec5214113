"""`create_simulation`: a biased simulation of a system that the user has built in Python."""

from collections.abc import Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

from openfes.core.errors import InputError, blame, require, require_list
from openfes.core.files import PathLike
from openfes.core.units import TIME
from openfes.molecules.cvs.base import CollectiveVariable
from openfes.molecules.restraints.base import BaseRestraint
from openfes.simulation.dynamics.library_objects import as_openmm
from openfes.simulation.dynamics.simulation import BiasedSimulation
from openfes.simulation.dynamics.start import start
from openfes.simulation.methods.auto import Auto, default_method
from openfes.simulation.methods.base import Method
from openfes.simulation.planning.spec import InputSystem, resolve, walker_count
from openfes.simulation.settings import Dynamics
from openfes.store.manifest import Manifest


def create_simulation(
    topology: Any,
    system: Any = None,
    positions: Any = None,
    cvs: Sequence[CollectiveVariable] = (),
    *,
    directory: PathLike,
    method: Method | None = None,
    dynamics: Dynamics | None = None,
    trajectory: object = None,
    trans_peptides: bool = False,
    walker: int = 0,
    walkers: int = 1,
    replicas: int = 1,
    restraints: Sequence[BaseRestraint] = (),
    monitor: Sequence[CollectiveVariable] = (),
) -> BiasedSimulation:
    """Create an OpenMM simulation that explores along some CVs and records into a directory.

    The topology and the system are left unchanged. If the directory holds a run with the same
    settings, the simulation resumes that run, and `currentStep` says how far it had got. A run with
    other settings is refused.

    Args:
        topology: The topology of the system, as OpenMM or MDTraj has it. A test system of
            openmmtools also supplies the `system` and the `positions`, and one frame of MDTraj
            supplies the `positions`.
        system: The OpenMM system, without any bias. Or else a `ThermodynamicState` of openmmtools,
            whose temperature and barostat are then used.
        positions: The starting positions, with a unit or in nm. Or else a `SamplerState` of
            openmmtools or one frame of MDTraj, whose box is used too. A resumed run does not use
            the positions.
        cvs: The CVs of the surface, such as `[Dihedral("phi", [4, 6, 8, 14])]`.
        directory: The run directory, which is created if it does not exist.
        method: The method that explores the CVs. The default is `Auto()`.
        dynamics: The temperature, the time step and the like. The default is `Dynamics()`.
        trajectory: The time between the frames of a DCD file, as text such as "1 ps" or in ps.
            By default no trajectory is written.
        trans_peptides: Whether to add walls that keep trans peptide bonds from turning cis.
        walker: The number of this walker, counted from 0.
        walkers: The number of walkers. They share the directory and the bias, or divide the
            windows among them. They may be in any processes, and start at any time.
        replicas: The number of walkers, if they are to be independent. Each replica has its own
            bias and its own starting structure, and the error bars take in their scatter. Give
            either this number or `walkers`.
        restraints: Restraints that become part of the system, such as a `Restraint` or a `Funnel`.
        monitor: CVs that are recorded and not biased. They need no range.

    Returns:
        An `openmm.app.Simulation` whose `step` also updates the bias and records samples.

    Examples:
        >>> import openfes
        >>> from openmm import app
        >>> pdb = app.PDBFile("alanine-dipeptide.pdb")
        >>> forcefield = app.ForceField("amber99sb.xml")
        >>> system = forcefield.createSystem(pdb.topology, constraints=app.HBonds)
        >>> cvs = [openfes.Dihedral("phi", "phi ALA2"), openfes.Dihedral("psi", "psi ALA2")]
        >>> with openfes.create_simulation(
        ...     pdb.topology, system, pdb.positions, cvs, directory="my-run"
        ... ) as simulation:
        ...     simulation.step(500)
        >>> simulation.currentStep
        500
    """
    require_list("cvs", cvs, CollectiveVariable, "[Dihedral('phi', [4, 6, 8, 14])]")
    require_list("restraints", restraints, BaseRestraint, "[PositionRestraint('fold', [1], 400)]")
    require_list("monitor", monitor, CollectiveVariable, "[Distance('d', [1, 18])]")
    require("method", method, Method | None, "Metadynamics()")
    require("dynamics", dynamics, Dynamics | None, "Dynamics(temperature='300 K')")
    require("walker", walker, Integral, "0")
    require("walkers", walkers, Integral, "4")
    require("replicas", replicas, Integral, "4")
    with blame("trajectory"):
        interval = None if trajectory is None else TIME.parse(trajectory)
    if isinstance(method, Auto) and method.prior is True:
        raise InputError(
            "only a config computes the prior in implicit solvent. Give a Surface or a file.",
            "method.prior",
        )
    topology, system, positions, dynamics = as_openmm(
        topology, system, positions, dynamics or Dynamics()
    )
    stored = Manifest.find(Path(directory))
    spec = resolve(
        InputSystem(
            topology, system, positions, trans_peptides, restraints=restraints, monitor=monitor
        ),
        cvs,
        method or default_method(stored)(),
        dynamics,
        stored,
        trajectory=interval,
        walker=int(walker),
        walkers=walker_count(int(walkers), int(replicas)),
        independent=replicas > 1,
        chooses_interval="sample_interval" not in dynamics.model_fields_set,
    )
    return start(spec, Path(directory))
