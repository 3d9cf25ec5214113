"""ΔG° of the bundled host and guest by double decoupling in openmmtools, which must be installed.

The guest first loses its charges and its implicit solvent, and then its Lennard-Jones forces with
the host. A flat-bottomed restraint, which the bound guest does not touch, keeps it in place. The
systems come from the files of openmmtools, so no code of openfes takes part.
"""

import math
from pathlib import Path

import openmm
from openmm import app, unit
from openmmtools import alchemy, cache, forces, mcmc, multistate, states, testsystems

TEMPERATURE = 300 * unit.kelvin
GUEST_ATOMS = 30  # the last ones of the complex
CHARGES = (1, 0.8, 0.6, 0.4, 0.2, 0)
STERICS = (0.88, 0.76, 0.64, 0.52, 0.42, 0.33, 0.26, 0.2, 0.15, 0.11, 0.075, 0.045, 0.02, 0)
RADIUS, SPRING = 0.15 * unit.nanometer, 4184 * unit.kilojoule_per_mole / unit.nanometer**2
STEPS = 250  # of 4 fs, between exchanges


def standard_free_energy(work: Path, picoseconds: int) -> tuple[float, float]:
    """Return ΔG° and its standard error in kcal/mol, from this much sampling of each state."""
    cache.global_context_cache.empty()
    cache.global_context_cache.platform = openmm.Platform.getPlatformByName("CPU")
    uncharging = [(charge, 1.0) for charge in CHARGES]
    free = _leg("ligand", uncharging, work, picoseconds)
    bound = _leg("complex-vacuum", uncharging + [(0, one) for one in STERICS], work, picoseconds)
    kT = (unit.MOLAR_GAS_CONSTANT_R * TEMPERATURE).value_in_unit(unit.kilocalorie_per_mole)
    return kT * (free[0] - bound[0]), kT * math.hypot(free[1], bound[1])


def _leg(
    name: str, path: list[tuple[float, float]], work: Path, picoseconds: int
) -> tuple[float, float]:
    """Return the free energy of taking the guest to an ideal gas of 1 M, with its error, in kT."""
    stem = Path(testsystems.get_data_filename(f"data/cb7-b2/{name}.prmtop"))
    system = app.AmberPrmtopFile(stem).createSystem(
        implicitSolvent=app.OBC2, constraints=app.HBonds, hydrogenMass=3 * unit.dalton
    )
    atoms, release = list(range(system.getNumParticles())), 0.0
    host, guest = atoms[:-GUEST_ATOMS], atoms[-GUEST_ATOMS:]
    if host:
        restraint = forces.FlatBottomRestraintForce(SPRING, RADIUS, host, guest)
        system.addForce(restraint)
        state = states.ThermodynamicState(system, TEMPERATURE)
        release = restraint.compute_standard_state_correction(state)
    factory = alchemy.AbsoluteAlchemicalFactory()
    system = factory.create_alchemical_system(system, alchemy.AlchemicalRegion(guest))
    storage = work / f"alchemy-{name}.nc"
    reporter = multistate.MultiStateReporter(str(storage), checkpoint_interval=1)
    if storage.exists():
        sampler = multistate.ReplicaExchangeSampler.from_storage(reporter)
    else:
        move = mcmc.LangevinDynamicsMove(4 * unit.femtosecond, 2 / unit.picosecond, STEPS)
        sampler = multistate.ReplicaExchangeSampler(
            mcmc_moves=move, number_of_iterations=0, online_analysis_interval=None
        )
        positions = app.AmberInpcrdFile(stem.with_suffix(".inpcrd")).positions
        sampler.create(_states(system, path), states.SamplerState(positions), reporter)
        sampler.minimize(max_iterations=20)
    sampler.extend(max(0, picoseconds - sampler.iteration))
    values, errors = multistate.MultiStateSamplerAnalyzer(
        reporter, unbias_restraint=False
    ).get_free_energy()
    return values[0, -1] + release, errors[0, -1]


def _states(
    system: openmm.System, path: list[tuple[float, float]]
) -> list[states.ThermodynamicState]:
    charges, sterics = zip(*path, strict=True)
    return states.create_thermodynamic_state_protocol(
        system,
        {"lambda_electrostatics": charges, "lambda_sterics": sterics},
        {"temperature": TEMPERATURE},
        alchemy.AlchemicalState.from_system(system),
    )
