"""The settings of the dynamics, and the random streams that one seed gives."""

from enum import IntEnum
from typing import Annotated, Any, Literal

import numpy as np
import openmm
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    StrictBool,
    model_validator,
)

from openfes.core.errors import InputError
from openfes.core.quantities import Energy, Pressure, Rate, Temperature, Time, TimeOrZero, Timestep
from openfes.core.settings import Adjustable, Settings
from openfes.core.units import BOLTZMANN, TEMPERATURE

_MAX_DEVICE = 1000  # far more GPUs than one machine holds
_SEED_BITS = 128  # as many as NumPy draws for a seed of its own
_MAX_TORSIONS = 1000  # in one list

# A torsion's name, such as "chi1 LEU2", or its four atoms.
Torsion = str | tuple[Any, ...]
# The words that a setting which is `auto`, true or false may be given as.
RULES: dict[str, str | bool] = {
    "auto": "auto",
    **dict.fromkeys(("true", "yes", "on"), True),
    **dict.fromkeys(("false", "no", "off", "none"), False),
}


def _check_seed(seed: int) -> int:
    if seed.bit_length() > _SEED_BITS:
        raise InputError(f"the seed is too large. Give a whole number below 2^{_SEED_BITS}.")
    return seed


def _as_torsions(given: Any) -> Any:
    """Return a list of torsions, also if only one torsion is given, by its name or its indices."""
    if given is None or isinstance(given, str):
        return [given] if given else []
    if not isinstance(given, list | tuple):
        raise InputError("give a list of torsions, such as [chi1 LEU2, [4, 6, 8, 14]].")
    if len(given) > _MAX_TORSIONS:
        raise InputError(f"the limit is {_MAX_TORSIONS:,} torsions. List fewer.")
    if not all(isinstance(entry, str | list | tuple) for entry in given):
        return [given]
    return given


def _as_rule_or_torsions(given: Any) -> Any:
    """Return `auto`, a truth value or a list of torsions."""
    if isinstance(given, str) and given.lower() in RULES:
        return RULES[given.lower()]
    if given is None:
        raise InputError("it is empty. Give auto, true, false or a list of torsions.")
    return given if isinstance(given, bool) else _as_torsions(given)


def _as_rule_or_temperature(given: Any) -> Any:
    """Return `auto`, a truth value or a temperature in K."""
    if isinstance(given, str) and given.lower() in RULES:
        return RULES[given.lower()]
    if isinstance(given, bool):
        return given
    try:
        return TEMPERATURE.parse(given)
    except InputError as error:
        raise InputError(f"{error} This key also takes auto, true or false.") from None


def _written_rule_or_temperature(value: str | bool | float) -> str | bool:
    return value if isinstance(value, str | bool) else TEMPERATURE.format(value)


def _as_selection(given: Any) -> Any:
    if not isinstance(given, str | list | tuple | None):
        raise InputError("give a selection such as 'resSeq 10 to 20', or a list of atom indices.")
    return given


_TemperingRule = Annotated[
    Literal["auto"] | StrictBool | float,
    BeforeValidator(_as_rule_or_temperature),
    PlainSerializer(_written_rule_or_temperature, return_type=str | bool),
]
_Atoms = Annotated[str | tuple[Any, ...] | None, BeforeValidator(_as_selection)]
_Torsions = Annotated[tuple[Torsion, ...], BeforeValidator(_as_torsions)]
_TurnRule = Annotated[
    Literal["auto"] | bool | tuple[Torsion, ...], BeforeValidator(_as_rule_or_torsions)
]
_Seed = Annotated[int, Field(strict=True, ge=0), AfterValidator(_check_seed)]
_Device = Annotated[int, Field(strict=True, ge=0, le=_MAX_DEVICE)]
_SeveralDevices = Annotated[tuple[_Device, ...], Field(min_length=1, max_length=_MAX_DEVICE)]


class Dynamics(Settings):
    """The settings of the Langevin dynamics, and of the hardware that runs them.

    The volume is constant unless a `pressure` is given. In Python, a quantity is text such as "2
    fs", an OpenMM quantity, or a bare number in the unit that its description names. In a config,
    every quantity but a temperature needs its unit.

    The integrator is OpenMM's `LangevinMiddleIntegrator`. With extended variables or constrained
    CVs, a `CustomIntegrator` follows the same scheme.

    Examples:
        >>> import openfes
        >>> dynamics = openfes.Dynamics(temperature="300 K", timestep="2 fs", seed=1)
        >>> dynamics.timestep
        0.002
    """

    duration: Annotated[Time | None, Adjustable()] = None
    """The time that each walker simulates after the equilibration, such as `1 ns`. A config must
    give it. For a method with windows, it is the total over all windows and walkers. Running again
    with a longer duration extends the run. In Python, it is how far `simulation.run()` goes, and
    lets openfes choose the time step, the friction and a prior as it does for a config.
    """
    target_error: Annotated[Energy | None, Adjustable()] = None
    """The error bar at which the run stops early, such as `0.1 kcal/mol`. The error bar is the RMS
    standard deviation of the surface over the region of interest. By default the run lasts for the
    whole `duration`.
    """
    target_below: Annotated[Energy | None, Adjustable()] = None
    """The free energy up to which the surface counts as the region of interest, such as `10
    kcal/mol`. By default it is the method's `ceiling`, or the whole surface if the method has none.
    """
    temperature: Temperature = 300.0
    """The temperature of the atoms' heat bath, in K."""
    timestep: Timestep = 0.002
    """The time step, in ps. A run with a `duration` gets 0.5 fs if its bonds to hydrogen are
    flexible, and 4 fs in a periodic box wherever heavier hydrogens make that safe. With
    `system.flexible` it may be at most 1 fs.
    """
    friction: Rate = 1.0
    """The friction coefficient of the Langevin thermostat, in 1/ps. A run of `auto` with a
    `duration` gets 0.2/ps in explicit water.
    """
    pressure: Pressure | None = None
    """The pressure of a Monte Carlo barostat, in bar. By default no barostat is added. A new box of
    water then settles at 1 bar, and keeps that volume during the run.
    """
    barostat: Literal["isotropic", "anisotropic", "membrane"] | None = None
    """How the barostat changes the box. `isotropic` scales all edges alike. `anisotropic` scales
    each edge by itself, which suits a crystal. `membrane` scales x and y together and z apart from
    them, without a surface tension. With a `pressure`, the default is `membrane` if a slab of
    lipids lies in the xy plane, and otherwise `isotropic`. Any of the three sets the `pressure` to
    1 bar, unless that is given.
    """
    seed: _Seed | None = None
    """The seed of all random numbers, a whole number from 0 and below 2^128. By default a seed is
    drawn, and recorded with the run.
    """
    platform: Annotated[str, Adjustable()] = "auto"
    """The name of an OpenMM platform, such as `CPU` or `CUDA`. `auto` takes Reference for a
    small molecule without a box, and otherwise a GPU if one works, or else CPU. It passes over
    OpenCL if that would run on a CPU.
    """
    precision: Annotated[Literal["single", "mixed", "double"], Adjustable()] = "mixed"
    """The floating-point precision on a GPU platform: `single`, `mixed` or `double`."""
    device_index: Annotated[_Device | _SeveralDevices | None, Adjustable()] = None
    """The number of the GPU to use, or a list of numbers that the walkers take in turn. By default
    OpenMM chooses, and several walkers on one machine take each GPU in turn.
    """
    on_device: Annotated[bool, Adjustable()] = True
    """Whether a GPU platform computes the bias as one fused force, where the CVs allow that. With
    false it uses a `CustomCVForce`, which compiles sooner, but makes the host wait at every step.
    """
    exchange_interval: Annotated[Time, Adjustable()] = 10.0
    """The time between two readings of the other walkers' hills and samples, in ps."""
    sample_interval: Time = 0.02
    """The time between samples of the CVs and their instantaneous collective forces (ICFs), in ps.
    A longer interval wastes information, because the noise from vibrations cancels only between
    samples that are close in time. It is 28 fs if openfes chooses steps of 4 fs, the run lasts at
    least 10 ps, and the frames of any trajectory are a multiple of 28 fs apart. With
    `icf: positions` it is 100 fs if all CVs are periodic, and otherwise 40 fs, under the same
    conditions and unless the method has springs.
    """
    icf: Literal["auto", "rigid", "general", "darve", "soft", "positions", "none"] = "auto"
    """How the mean force is measured. Four values name an instantaneous collective force (ICF).
    `rigid` moves groups of atoms rigidly, and has the least noise. `general` also works where no
    rigid motion exists, as in a ring of constrained bonds. `darve` is the formula of Darve et al.,
    which uses the velocities. `soft` mixes rigid motions, and works for any CV. `positions` needs
    only the CVs and the slope of the bias, and is as precise in explicit solvent. `none` measures
    nothing. `auto` takes the first of `rigid`, `general` and `soft` that is valid. In explicit
    solvent it takes `positions` on a GPU, and on any platform in place of `soft`. With a cvpack or
    custom CV it is `none`, unless the method is `auto` or cannot run without ICFs.
    """
    turn_torsions: _TurnRule = "auto"
    """The torsions outside the CVs that the run turns over their barriers, so that it samples all
    their states. `true` finds the rotatable bonds near the CVs, and `false` turns none. `auto` is
    `true` for the method `auto`, and otherwise `false`. A list names the torsions, each as a
    dihedral CV is given, or by its name in the log.
    """
    turn_by: Literal["auto", "moves", "bias"] = "auto"
    """How the torsions are turned. `moves` are Metropolis jumps, which suit vacuum and implicit
    solvent. `bias` lowers the torsions' barriers and gives each sample a weight, which also works
    in water. It needs a method without extended variables or windows. `auto` takes `bias` in a
    periodic box if the method allows it, and otherwise `moves`.
    """
    skip_torsions: Annotated[_Torsions, Adjustable()] = ()
    """A list of torsions that are never turned, each given as in `turn_torsions`. A run that
    resumes must go on turning the torsions that it began with.
    """
    tempering: _TemperingRule = "auto"
    """Whether a tempering ladder heats the molecule now and then, so that it can change its fold or
    the pucker of its rings. A temperature such as `600 K` is that of the top rung, and `true` is
    twice the run's temperature. `auto` is `true` if the method is `auto`, and the system is one
    molecule of at most 300 atoms without a periodic box, in which at least 12 torsions are turned.
    The run must also be at 400 K or less, with steps of 2 fs or less. The time on the hot rungs
    counts towards the duration.
    """
    tempered_atoms: _Atoms = None
    """The atoms that the ladder heats in a periodic box, as a selection or a list of indices.
    Giving them turns the ladder on. By default they are the residues nearest to the CVs, up to 300
    atoms, in the molecules that hold the CVs.
    """
    minimize: bool = True
    """Whether to minimise the energy before the equilibration."""
    equilibration: TimeOrZero = 5.0
    """The length of the unbiased dynamics before the run, in ps. It is not recorded. A new box of
    water gets 20 ps.
    """

    @model_validator(mode="before")
    @classmethod
    def _barostat_needs_pressure(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("barostat") and given.get("pressure") is None:
            return given | {"pressure": "1 bar"}
        return given

    @property
    def kT(self) -> float:
        """The thermal energy at this temperature, in kJ/mol."""
        return BOLTZMANN * self.temperature

    @property
    def devices(self) -> tuple[int, ...]:
        """The GPU numbers in `device_index`. The tuple is empty if none were given."""
        given = self.device_index
        return (given,) if isinstance(given, int) else given or ()

    def device_of(self, walker: int) -> int | None:
        """Return the GPU number of a walker, if any are given. The walkers take them in turn.

        Args:
            walker: The number of the walker.
        """
        return self.devices[walker % len(self.devices)] if self.devices else None

    def integrator(self, seed: int) -> openmm.Integrator:
        """Return a new `LangevinMiddleIntegrator` with these settings.

        Args:
            seed: The seed of the integrator's random numbers.
        """
        integrator = openmm.LangevinMiddleIntegrator(self.temperature, self.friction, self.timestep)
        integrator.setRandomNumberSeed(seed)
        return integrator


class Purpose(IntEnum):
    """The uses of random numbers in a walker. Each use has a separate random stream."""

    VELOCITIES = 0
    EQUILIBRATION = 1
    THERMOSTAT = 2
    BAROSTAT = 3
    TURNS = 4
    START = 5  # of a replica
    LADDER = 6


def block_generator(seed: int, purpose: Purpose, walker: int, block: int) -> np.random.Generator:
    """Return the generator of one numbered block of a walker's random stream.

    A task that draws its numbers in such blocks need not keep a generator in its checkpoints.
    """
    key = (walker, int(purpose), block)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def openmm_seed(seed: int, purpose: Purpose, *, walker: int = 0, step: int = 0) -> int:
    """Return the seed of one random stream, derived from the run's `seed`.

    The result is never 0, which OpenMM takes to mean "choose at random". `step` is the step at
    which the stream starts. It keeps a resumed run that cannot restore its generator from replaying
    the noise of its beginning.
    """
    sequence = np.random.SeedSequence(seed, spawn_key=(walker, int(purpose), step))
    return 1 + int(sequence.generate_state(1)[0]) % (2**31 - 1)
