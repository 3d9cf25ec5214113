"""The default method: hills to explore, and then a bias from the surface that they found."""

import math
import os
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, PlainSerializer

from openfes.core import units
from openfes.core.errors import InputError, blame
from openfes.core.papers import LAIO, MONES
from openfes.core.quantities import Energy
from openfes.core.settings import Adjustable, NamesFile
from openfes.molecules.cvs.resolving import measured_by
from openfes.simulation.biases.bias import Bias
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.prior_start import PriorKeeper
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable
from openfes.simulation.biases.steering import MOST_CVS, Steering
from openfes.simulation.methods.base import Method
from openfes.simulation.methods.metadynamics import Metadynamics
from openfes.simulation.settings import RULES
from openfes.store.histories import HillHistory
from openfes.store.manifest import Manifest
from openfes.surface.prior_file import along, check_prior, store_prior
from openfes.surface.surface import Surface

# The fewest cells in the table of a single CV, whose surface may have finer features than a hill.
_MIN_CELLS_FOR_ONE_CV = 200


def _as_prior(given: Any) -> Any:
    """Return `auto`, a truth value, a path or a surface."""
    if isinstance(given, str):
        given = RULES.get(given.lower(), given)
    if given == "" or not isinstance(given, bool | str | os.PathLike | Surface):
        raise InputError("give auto, true, false or a surface file, such as first-run/fes.dat.")
    return given


def _written_prior(prior: Any) -> str | bool:
    """Return the setting as a config gives it. The run itself stores a surface."""
    return (
        "auto" if isinstance(prior, Surface) else prior if isinstance(prior, bool) else str(prior)
    )


_Prior = Annotated[Any, BeforeValidator(_as_prior), PlainSerializer(_written_prior)]


class Auto(Metadynamics):
    """The default method, which explores with hills and then samples where the error is largest.

    Use it for most work. The run starts as `Metadynamics`. Later the hills stop, and the bias
    becomes minus a Gaussian process's fit to the forces so far, deepened wherever more samples
    would lower the surface's error most. The log says when that happens, which is once all of these
    hold:

    - The CVs have visited 85 % of a coarse grid, or have found under 5 % more of it while the
      number of samples doubled.
    - The walker's path so far is worth 15 independent points along each CV.
    - The fit explains the measured forces: the residual force, averaged over 10 ps, does less than
      kT/2 of work over a tenth of each CV's range. A larger residual suggests a slow motion outside
      the CVs, and a fixed bias could then trap the CVs.

    With a `prior`, there are no hills, and the bias starts from that surface.

    It also turns the torsions outside the CVs over their barriers, unless `Dynamics.turn_torsions`
    is false. A chain that is long enough to fold also gets a tempering ladder, unless
    `Dynamics.tempering` is false.

    The run stays `Metadynamics`, and is recorded as that, beyond four CVs, with a function
    whose forces are measured along its arguments, or if no group holds all the CVs. Without ICFs it
    is `ExtendedMetadynamics`, and takes no `ceiling`.

    Examples:
        >>> import openfes
        >>> method = openfes.Auto(ceiling="12 kcal/mol")
        >>> method.ceiling
        50.208
    """

    name: ClassVar[str] = "auto"
    papers: ClassVar[tuple[str, ...]] = (LAIO, MONES)
    prefers_icfs: ClassVar[bool] = True
    turns_by_default: ClassVar[bool] = True

    ceiling: Energy = 50 * units.KCAL
    """The highest free energy to which the fitted bias lifts the CVs, in kJ/mol. It also bounds the
    region of interest, and lowers the default `bias_factor` to ceiling/2kT. Lower it if the ranges
    hold strained shapes that you do not need, but keep it above the barriers between the basins
    that you want.
    """

    prior: Annotated[_Prior, NamesFile(), Adjustable()] = "auto"
    """A surface that is thought to be near the true one. The bias starts from it, in place of
    hills, and `gpr` fits only the difference. Give a surface file, a run directory or, in Python, a
    `Surface`, along the same CVs. `true` first computes the surface of a solute in water with
    implicit solvent, and `auto` does so if that is cheap beside the run's `duration`. `false` uses
    no prior. A run that resumes keeps the prior that it began with.
    """

    def named_files(self) -> dict[str, str]:
        is_file = isinstance(self.prior, str | os.PathLike) and self.prior != "auto"
        return super().named_files() if is_file else {}

    def store_inputs(self, run: Path, setup: Setup) -> None:
        if isinstance(self.prior, Surface):
            store_prior(run, along(self.prior, setup.axes, setup.temperature))

    def resolved(self, setup: Setup) -> Method:  # type: ignore[override]
        filled, count = super().resolved(setup), len(setup.axes)
        has_group_of_all = count <= MOST_CVS and any(len(group) == count for group in filled.groups)
        steers = has_group_of_all and list(setup.coordinates) == measured_by(setup.coordinates)
        given = self.model_fields_set
        if "bias_factor" not in given and (steers or "ceiling" in given):
            # With this factor, a point at the ceiling is sampled e⁻² as often as the lowest point.
            factor = min(self.bias_factor or math.inf, max(2.0, self.ceiling / (2 * setup.kT)))
            filled = filled.model_copy(update={"bias_factor": round(factor, 1)})
        if not steers:
            self._refuse_prior("at most four CVs that are no functions, in one group of hills")
            return _only_hills(filled)
        if self.prior is True or self.prior is False or self.prior == "auto":
            return filled
        with blame("method.prior"):
            prior = self.prior if isinstance(self.prior, Surface) else Surface.load(self.prior)
            check_prior(prior, setup.axes)
        return filled.model_copy(update={"prior": prior})

    def without_icfs(self) -> Method:
        if "ceiling" in self.model_fields_set:
            raise InputError(
                "a ceiling needs ICFs, and this run has none. Remove the ceiling, and "
                "limit the hills by method.bias_factor.",
                "method.ceiling",
            )
        self._refuse_prior("ICFs, and this run has none")
        return _only_hills(self).without_icfs()

    def create_bias(self, setup: Setup) -> Bias:
        tables = self._empty_tables(setup)
        if len(setup.axes) == 1 and tables[0].cells[0] < _MIN_CELLS_FOR_ONE_CV:
            tables = [SplineTable(setup.axes, [_MIN_CELLS_FOR_ONE_CV])]
        force = BiasForce(setup, tables)
        hills = self._deposition(tables, force, setup, setup.kT)
        steering = Steering(hills, setup, self.ceiling)
        prior = PriorKeeper(self.prior, steering, setup)
        return Bias(force, (hills, prior, steering), history=HillHistory())

    def _refuse_prior(self, need: str) -> None:
        """Raise if the settings ask for a prior. `need` is what the run lacks for one."""
        if self.prior is not False and self.prior != "auto":
            raise InputError(f"a prior needs {need}. Remove this key.", "method.prior")


def _only_hills(method: Auto) -> Metadynamics:
    """Return metadynamics with the same hills, which then go on for the whole run."""
    return Metadynamics(**{key: getattr(method, key) for key in Metadynamics.model_fields})


def default_method(stored: Manifest | None) -> type[Metadynamics]:
    """Return the method of a run that names none. `stored` is the run to resume, if there is one.

    A stored run of metadynamics goes on without being named.
    """
    return Auto if stored is None or stored.method_name == Auto.name else Metadynamics
