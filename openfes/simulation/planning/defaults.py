"""What openfes chooses for a new run, and why. A stored run keeps the choices that it began with.

Each rule looks at the system and at the settings so far, and yields its choices. No rule changes a
setting that the user gave, and none reads a clock, so one seed on one platform gives one run.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from openfes.core.errors import InputError
from openfes.core.logs import quiet_log
from openfes.core.measurements.data import Supply
from openfes.core.measurements.rotamers import listed
from openfes.core.settings import Choice
from openfes.core.units import TIME
from openfes.molecules.topology.masses import has_free_hydrogens, is_water
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.device import costs, platforms
from openfes.simulation.icf.choice import choose_icf
from openfes.simulation.methods.auto import Auto
from openfes.simulation.methods.base import Method
from openfes.simulation.moves.choice import plan_turns
from openfes.simulation.planning import long_steps
from openfes.simulation.planning.cheap_model import cheap_spec, model_name
from openfes.simulation.planning.membranes import membrane_barostat
from openfes.simulation.planning.request import Request
from openfes.simulation.planning.spec import RunSpec, resolve, usable_method
from openfes.simulation.planning.system import InputSystem, ResolvedSystem
from openfes.simulation.tempering.plan import MAX_DEFAULT_ATOMS

# A box holds a solvent if it has so many particles, at this density in Da/nm³. Water has 600.
_FEWEST_PARTICLES, _LEAST_DENSITY = 200, 300.0
_FEWEST_WATERS = 200  # under a weak thermostat, the first hills would warm fewer molecules too much
_SHORTEST_THINNED_RUN = 10.0  # ps; a shorter trial run needs all its samples
# The times between samples, in ps. The noise of the ICFs comes from vibrations with periods from
# about 35 fs up. Samples at the first interval average them out, and closer samples add nothing.
INTERVAL_OF_LONG_STEPS = 0.028
# Closer samples of the positions add little along a periodic CV. A range often ends on the steep
# rise of a collision, which fewer samples would round off.
_PERIODIC_INTERVAL, _BOUNDED_INTERVAL = 0.1, 0.04
_MIN_FOLDING_TORSIONS = 12  # a chain with so many turned torsions can fold back on itself
_LONGEST_SAFE_STEP, _HOTTEST_SAFE_RUN = 0.002, 400.0  # ps and K, for a ladder that is not asked for


def choose_defaults(source: InputSystem, request: Request) -> RunSpec:
    """Return a new run. Its `choices` list each default that was chosen, with the reason.

    Without a duration, the caller counts the steps. The run then keeps the time step and the
    friction of `Dynamics`, and computes a prior only if the method demands one.
    """
    system, choices = ResolvedSystem(source), list(source.choices)
    leaves_interval = request.leaves_open("sample_interval")
    leaves_step = request.leaves_open("timestep")
    timed = (_short_steps, _long_steps, _friction) if request.dynamics.duration else ()
    for rule in (*timed, _equilibration, _barostat, _measurement, _turns, _ladder):
        made = list(rule(system, request))
        choices += made
        system, request = _applied(made, system, request)
    if leaves_interval:
        has_long_steps = leaves_step and request.dynamics.timestep == long_steps.TIMESTEP
        choices += (made := list(_sample_interval(system, request, has_long_steps)))
        system, request = _applied(made, system, request)
    spec = resolve(system, request)
    return _with_prior(replace(spec, choices=(*choices, *_method(request, spec))), request)


def choose_platform(spec: RunSpec) -> Choice:
    """Return the platform of a walker. It depends on the machine, so each start chooses anew."""
    dynamics, names = spec.dynamics, platforms.on_host()
    if named := platforms.find(dynamics.platform):
        return Choice("dynamics.platform", named)
    if dynamics.devices or not spec.on_platform(platforms.GPUS[0]).wrapping_fault():
        names = platforms.candidates(dynamics, spec.setup.walker)
    reason = f"Of {', '.join(names)}, it is the fastest for {len(spec.molecules.atoms):,} atoms."
    return Choice("dynamics.platform", costs.cheapest(names, spec.source.system), reason)


def _applied(
    choices: list[Choice], system: ResolvedSystem, request: Request
) -> tuple[ResolvedSystem, Request]:
    """Return the system and the request with some choices made."""
    values = {choice.key.removeprefix("dynamics."): choice.value for choice in choices}
    if values.pop("system.hydrogen_mass", None):
        with quiet_log():  # all that there is to say about the CVs has been said
            system = ResolvedSystem(system.source.with_hydrogens_of(long_steps.HYDROGEN_MASS))
    return system, replace(request, dynamics=request.dynamics.with_values(values))


def _short_steps(system: ResolvedSystem, request: Request) -> Iterator[Choice]:
    is_flexible = system.source.origin.get("flexible") or (
        not system.source.fixed_step and has_free_hydrogens(system.molecules)
    )
    if is_flexible and request.leaves_open("timestep"):
        yield Choice("dynamics.timestep", "0.5 fs", "The bonds to hydrogen vibrate every 10 fs.")


def _long_steps(system: ResolvedSystem, request: Request) -> Iterator[Choice]:
    if not long_steps.are_safe(system, request):
        return
    if long_steps.light_hydrogens(system):
        reason = "Heavier hydrogens vibrate more slowly, and leave the surface unchanged."
        yield Choice("system.hydrogen_mass", f"{long_steps.HYDROGEN_MASS:g} Da", reason)
    if request.leaves_open("timestep"):
        reason = "The heavy hydrogens allow it. To go without both, set it to 2 fs."
        yield Choice("dynamics.timestep", f"{1000 * long_steps.TIMESTEP:g} fs", reason)


def _friction(system: ResolvedSystem, request: Request) -> Iterator[Choice]:
    """Weaken the thermostat in water, which takes up the heat from the bias and passes it on."""
    if (
        request.leaves_open("friction")
        and isinstance(request.method, Auto)  # another method may go on heating the system
        and not system.source.potential  # its forces may not conserve the energy
        and system.molecules.periodic
        and sum(map(is_water, system.source.topology.residues())) >= _FEWEST_WATERS
    ):
        reason = "With less drag from the thermostat, the CVs diffuse faster through the water."
        yield Choice("dynamics.friction", "0.2 /ps", reason)


def _equilibration(system: ResolvedSystem, request: Request) -> Iterator[Choice]:
    if system.source.settle_box and request.leaves_open("equilibration"):
        reason = "A new box of water needs about 10 ps to reach its density."
        yield Choice("dynamics.equilibration", "20 ps", reason)


def _barostat(system: ResolvedSystem, request: Request) -> Iterator[Choice]:
    return membrane_barostat(system.molecules, request.dynamics)


def _measurement(system: ResolvedSystem, request: Request) -> Iterator[Choice]:
    """Choose what `dynamics.icf: auto` stands for, where that is not the best valid ICF."""
    method, dynamics = request.method, request.dynamics
    if dynamics.icf != "auto":
        return
    wants_springs = request.needs in (Supply.SPRINGS, Supply.ALL_SPRINGS)
    wants_icfs = method.needs_icfs or (method.prefers_icfs and not wants_springs)
    if not wants_icfs and any(cv.opaque for cv in system.coordinates):
        reason = "The ICFs of a cvpack or custom CV are costly, and this run can do without them."
        yield Choice("dynamics.icf", "none", reason)
    elif method.takes_positions() and _has_solvent(system.molecules):
        inputs = (system.coordinates, system.molecules, system.start, dynamics.kT)
        reason = "In a solvent the positions give the mean force as well as ICFs do, and "
        if platforms.likely(dynamics) in platforms.GPUS:
            yield Choice("dynamics.icf", "positions", f"{reason}a GPU reads them sooner.")
        elif choose_icf("auto", *inputs, avoids_soft=True).from_positions:
            yield Choice("dynamics.icf", "positions", f"{reason}the ICFs of these CVs are noisy.")


def _turns(system: ResolvedSystem, request: Request) -> Iterator[Choice]:
    dynamics = request.dynamics
    if dynamics.turn_torsions is True:  # which torsions those are is still a choice
        yield Choice("dynamics.turn_torsions", True)
    if dynamics.turn_torsions != "auto" or not request.method.turns_by_default or not system.rotors:
        return
    can_bias = _method_to_run(system, request).is_direct
    if dynamics.turn_by == "auto" and system.molecules.periodic and not can_bias:
        reason = (
            "These torsions are not turned (a move would clash with the solvent, and extended "
            f"variables allow no further bias): {listed([one.name for one in system.rotors])}."
        )
        yield Choice("dynamics.turn_torsions", False, reason)
    else:
        reason = "A torsion outside the CVs may otherwise stay in the state that it starts in."
        yield Choice("dynamics.turn_torsions", True, reason)


def _ladder(system: ResolvedSystem, request: Request) -> Iterator[Choice]:
    """Temper one small, flexible molecule. A second molecule might boil off on a hot rung."""
    dynamics, molecules, count = request.dynamics, system.molecules, len(system.molecules.atoms)
    if dynamics.tempering != "auto":
        return
    if dynamics.tempered_atoms is not None:
        yield Choice("dynamics.tempering", True, "The atoms to heat are given.")
    elif (
        request.method.turns_by_default
        and dynamics.timestep <= _LONGEST_SAFE_STEP
        and dynamics.temperature <= _HOTTEST_SAFE_RUN
        and not molecules.periodic
        and count <= MAX_DEFAULT_ATOMS
        and len(molecules.bonds.reach([0]) | molecules.virtual) == count
        and _method_to_run(system, request).allows_ladder()
    ):
        turned = plan_turns(dynamics, False, system.rotors, system.coordinates, molecules).turns
        if len(turned) >= _MIN_FOLDING_TORSIONS:
            reason = f"A chain with {len(turned)} rotatable bonds can fold back on itself."
            yield Choice("dynamics.tempering", True, reason)


def _sample_interval(
    system: ResolvedSystem, request: Request, has_long_steps: bool
) -> Iterator[Choice]:
    """Space the samples more widely, unless the frames of a trajectory would then miss them."""
    dynamics, wanted = request.dynamics, []
    if (dynamics.duration or math.inf) < _SHORTEST_THINNED_RUN:
        return
    # The swings of springs need close samples.
    if dynamics.icf == "positions" and request.method.is_direct:
        periodic = all(cv.axis.periodic for cv in system.coordinates)
        wanted.append(_PERIODIC_INTERVAL if periodic else _BOUNDED_INTERVAL)
    wanted += [INTERVAL_OF_LONG_STEPS] if has_long_steps else []
    for interval in wanted:
        if long_steps.is_multiple(request.trajectory or interval, interval):
            text = TIME.format(max(interval, dynamics.timestep))
            yield Choice("dynamics.sample_interval", text, "Closer samples would add little.")
            return


def _method(request: Request, spec: RunSpec) -> Iterator[Choice]:
    """Say so if the method has given way to another, as `usable_method` and `resolved` decide."""
    if spec.method.name != request.method.name:
        lacks = "ICFs" if not spec.icf.gives_mean_force else "a fit of the bias along these CVs"
        reason = f"It takes the place of {request.method.name}, which would need {lacks}."
        yield Choice("method.name", spec.method.name, reason)


def _with_prior(spec: RunSpec, request: Request) -> RunSpec:
    """Return the run with the cheaper run that gives its prior, if it is to have one."""
    setting = spec.method.prior if isinstance(spec.method, Auto) else False
    suits = spec.steps and (spec.molecules.periodic or spec.source.potential)
    if not (setting is True or (setting == "auto" and suits and request.needs is not Supply.HILLS)):
        return spec
    try:
        cheap = cheap_spec(spec, at_any_cost=setting is True)
    except InputError as error:
        return without_prior(spec, str(error))
    reason = (
        f"The surface in {model_name(spec)} is computed first, from "
        f"{cheap.dynamics.duration:g} ps, so that the run needs no hills."
    )
    return replace(spec, prior=cheap, choices=(*spec.choices, Choice("method.prior", True, reason)))


def without_prior(spec: RunSpec, cause: str) -> RunSpec:
    """Return the run with the choice to compute no prior, or raise if its method demands one."""
    text = f"no prior from {model_name(spec)}, because {cause.rstrip('.')}."
    if isinstance(spec.method, Auto) and spec.method.prior is True:
        raise InputError(
            f"there can be {text} Give a surface file, or remove this key.", "method.prior"
        ) from None
    others = (choice for choice in spec.choices if choice.key != "method.prior")
    choice = Choice("method.prior", False, f"There is {text}")
    return replace(spec, prior=None, choices=(*others, choice))


def _method_to_run(system: ResolvedSystem, request: Request) -> Method:
    icf = system.icf(request.dynamics.icf, request.dynamics.kT)
    return usable_method(request.method, icf, system)


def _has_solvent(molecules: Molecules) -> bool:
    if not molecules.periodic or len(molecules.masses) < _FEWEST_PARTICLES:
        return False
    return bool(molecules.masses.sum() >= _LEAST_DENSITY * np.linalg.det(molecules.box))
