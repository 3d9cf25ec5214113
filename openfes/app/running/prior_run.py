"""Simulating the cheaper model of a run, whose surface becomes the run's prior."""

import logging
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from openfes.analysis.estimation import estimated
from openfes.analysis.estimators.gpr import GPR
from openfes.analysis.runs.reader import StoredRun
from openfes.core.errors import InputError
from openfes.core.logs import quiet_log
from openfes.simulation.dynamics.failures import Unstable, explained_failures
from openfes.simulation.dynamics.start import start
from openfes.simulation.planning.defaults import without_prior
from openfes.simulation.planning.spec import RunSpec
from openfes.store.writer import prior_prefix
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

_BINS = {1: 200, 2: 72, 3: 32, 4: 20}  # by the number of CVs


def with_prior(spec: RunSpec, directory: Path) -> RunSpec:
    """Return a run with the surface of its cheaper model as the prior, if it is to have one.

    The cheaper run has the run's seed, and lies within the run's `directory` while it lasts. If the
    disk fails it, that is an error, since the run would otherwise go on as another run.
    """
    if spec.prior is None:
        return spec
    try:
        surface = _surface(replace(spec.prior, seed=spec.seed), directory, spec.setup.walker)
        # Without a prior, hills would free the run from any trap.
        if surface.warnings and getattr(spec.method, "prior", None) is not True:
            raise InputError("a slow motion outside the CVs kept that surface from converging")
    except (InputError, Unstable) as error:
        spec = without_prior(spec, str(error))
        logger.info("%s", spec.choices[-1])
        return spec
    return replace(spec, prior=None, method=spec.method.model_copy(update={"prior": surface}))


def _surface(cheap: RunSpec, directory: Path, walker: int) -> Surface:
    with explained_failures(cheap.dynamics.timestep, directory), quiet_log():
        directory.mkdir(parents=True, exist_ok=True)
        prefix = prior_prefix(walker)
        with TemporaryDirectory(dir=directory, prefix=prefix, ignore_cleanup_errors=True) as run:
            with start(cheap, Path(run)) as simulation:
                simulation.step(cheap.steps)
            data = StoredRun(Path(run)).measurements()
            return estimated(data, GPR(), _BINS[len(data.axes)], "cpu")
