"""The simulations that Python steps itself: of the user's own system, or of a stored run."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

from openfes.analysis.estimators import ESTIMATORS
from openfes.app.config.schema import OutputSection
from openfes.app.running.job import plan_job
from openfes.app.running.library_objects import as_openmm
from openfes.app.running.loading import load_job
from openfes.app.running.resolved import stored_sections
from openfes.app.running.simulating import open_simulation
from openfes.core.errors import InputError, blame, require, require_list
from openfes.core.files import PathLike, as_path
from openfes.core.units import TIME, mass_along
from openfes.core.validation import validated, validated_choice
from openfes.molecules.cvs.base import CollectiveVariable
from openfes.molecules.restraints.base import BaseRestraint
from openfes.simulation.dynamics.simulation import BiasedSimulation
from openfes.simulation.dynamics.stored_system import begun_run
from openfes.simulation.methods.auto import default_method
from openfes.simulation.methods.base import Method
from openfes.simulation.planning.request import Request
from openfes.simulation.planning.system import InputSystem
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
    hydrogen_mass: object = None,
    settle_box: bool = False,
    output: Mapping[str, Any] | None = None,
) -> BiasedSimulation:
    """Create an OpenMM simulation that explores along some CVs and records into a directory.

    The topology and the system are left unchanged. If the directory holds a run with the same
    settings, the simulation resumes that run, and `currentStep` says how far it had got. A run with
    other settings is refused.

    With a `duration` in its dynamics, the run gets all the defaults that a config gets, and `run()`
    takes it to its end. Without one, you count the steps, and so the time step and the friction
    stay as `Dynamics` has them.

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
        hydrogen_mass: The mass that each hydrogen takes from its heavy atom, as text such as
            "3 Da". With "auto", the hydrogens get heavier if that allows longer steps, as in a
            config. By default the masses stay as they are.
        settle_box: Whether the box of solvent is new, and must first reach its density at 1 bar.
        output: How `run()` makes the surface and checks a `target_error`. The keys are `estimator`,
            `bins`, `jacobian`, `device` and `report`, as in the `output` section of a config.
            By default a stored run keeps its own.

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
    require("output", output, Mapping | None, "{'bins': 24}")
    for key in {"directory", "trajectory"} & set(output or ()):
        raise InputError("it is an argument of its own. Move it there.", f"output.{key}")
    directory = as_path(directory, "directory")
    stored = begun_run(directory)
    sections = stored_sections(directory) if stored else {}
    section = validated(OutputSection, output or sections.get("output") or {}, "output")
    estimator = None
    if section.estimator:
        estimator = validated_choice(ESTIMATORS, section.estimator, "output.estimator", True)
    topology, system, positions, dynamics = as_openmm(
        topology, system, positions, dynamics or Dynamics()
    )
    source = InputSystem(
        topology,
        system,
        positions,
        cvs=cvs,
        restraints=restraints,
        monitor=monitor,
        trans_peptides=trans_peptides,
        settle_box=settle_box,
        origin={"hydrogen_mass": None},
        free_masses=hydrogen_mass == "auto",
    )
    if settle_box and not system.usesPeriodicBoundaryConditions():
        raise InputError("the system has no periodic box. Leave this out.", "settle_box")
    if hydrogen_mass not in (None, "auto"):
        with blame("hydrogen_mass"):
            if (mass := mass_along("nm").parse(hydrogen_mass)) <= 0:
                raise InputError("it must be positive, such as '3 Da'.")
        source = source.with_hydrogens_of(mass)
    method = method or default_method(stored)()
    request = Request(method, dynamics, interval, int(walker), int(walkers), int(replicas))
    job = plan_job(source, request, directory, stored, section, estimator, sections)
    return open_simulation(job)


def resume(
    directory: PathLike, overrides: Mapping[str, Any] | None = None, *, walker: int = 0
) -> BiasedSimulation:
    """Return the simulation of a stored run, at its last checkpoint.

    The run may have come from a config or from `create_simulation`, on any machine. Nothing but
    its directory is needed. Call `step` for a number of steps, or `run` to reach the duration.

    Args:
        directory: The run directory.
        overrides: New values of the settings that may change, by their dotted keys in a config,
            such as `{"dynamics.duration": "2 ns", "dynamics.platform": "CPU"}`.
        walker: The number of the walker, counted from 0.

    Returns:
        The same kind of simulation as `create_simulation` returns.

    Examples:
        >>> import openfes
        >>> config = openfes.init("alanine-dipeptide", "first.yaml")
        >>> changes = {"dynamics.duration": "2 ps", "output.directory": "first"}
        >>> _ = openfes.run(config, changes | {"output.report": False})
        >>> with openfes.resume("first") as simulation:
        ...     simulation.step(500)
        >>> simulation.currentStep
        1500
    """
    directory = as_path(directory, "directory")
    Manifest.load(directory)  # it refuses a path that is no run directory
    job = load_job(directory, overrides or {}, walker=walker, needs_duration=False)
    return open_simulation(job)
