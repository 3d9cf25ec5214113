"""The ways in which a bias takes hold of the CVs.

A bias may act on the CVs directly, on extended variables that pull them along by springs, or on
the centres of windows that hold them by springs or by constraints. The coupling chooses the
integrator and any further reporter, and tells the stored run how to read the samples.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import openmm

from openfes.core.arrays import Arrays, Floats
from openfes.core.axis import Axis
from openfes.core.measurements.springs import Springs
from openfes.molecules.cvs.forces import fused_force, layered_force
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.setup import Setup
from openfes.simulation.integrators.constrained import ConstrainedIntegrator
from openfes.simulation.integrators.extended import DerivativeFreeIntegrator, ExtendedIntegrator
from openfes.simulation.integrators.langevin import IntegratorInputs
from openfes.simulation.parameters import position_parameter
from openfes.simulation.reporters.extended import ExtendedReporter
from openfes.simulation.task import ForceLearner


@dataclass(frozen=True)
class Coupling:
    """The direct coupling, in which the bias acts on the CVs themselves. Others derive from it."""

    def cv_forces(self, setup: Setup) -> list[openmm.Force]:
        """Return forces from which the integrator reads the CVs. They do not act on the atoms."""
        return []

    def integrator(self, inputs: IntegratorInputs, bias: BiasForce | None) -> openmm.Integrator:
        """Return a new integrator."""
        return inputs.dynamics.integrator(inputs.seed)

    def reporter(self, setup: Setup, learners: Sequence[ForceLearner]) -> ExtendedReporter | None:
        """Return a reporter that feeds the `learners` in place of the samples, if one is needed."""
        return None

    def record(self) -> dict[str, Any]:
        """Return the fields of the manifest that describe this coupling."""
        return {}

    def begin(self, context: openmm.Context, axes: Sequence[Axis], values: Floats) -> None:
        """Prepare the integrator for a new run, in which the CVs start at `values`."""

    def state(self, context: openmm.Context) -> Arrays:
        """Return the integrator's variables, in a form that any platform can take up."""
        return {}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        """Give the integrator the variables that `state` returned."""


@dataclass(frozen=True)
class ExtendedVariables(Coupling):
    """The bias acts on extended variables λ, which are tied to the CVs by `springs`.

    If some CVs have no spring, `applied` gives the force of the bias on them at any points.
    """

    springs: Springs
    applied: Callable[[Floats], Floats] | None = None

    def cv_forces(self, setup: Setup) -> list[openmm.Force]:
        make = fused_force if setup.fused else layered_force
        return [make("cv0", [cv]) for cv in setup.coordinates if setup.on_gpu]

    def integrator(self, inputs: IntegratorInputs, bias: BiasForce | None) -> openmm.Integrator:
        if inputs.on_gpu and bias:
            return DerivativeFreeIntegrator(inputs, self.springs, bias.slopes().at)
        return ExtendedIntegrator(inputs, self.springs)

    def reporter(self, setup: Setup, learners: Sequence[ForceLearner]) -> ExtendedReporter | None:
        return ExtendedReporter(setup.axes, self.springs, setup.stride, self.applied, learners)

    def record(self) -> dict[str, Any]:
        return {"springs": self.springs}

    def begin(self, context: openmm.Context, axes: Sequence[Axis], values: Floats) -> None:
        """Start each λ at the value of its CV, or at the nearest bound."""
        starts = [
            min(max(float(values[index]), axes[index].lower), axes[index].upper)
            for index in self.springs.extended
        ]
        context.getIntegrator().set_variables(context, starts)

    def state(self, context: openmm.Context) -> Arrays:
        return {"extended": np.array(context.getIntegrator().variables(context))}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        context.getIntegrator().set_variables(context, state["extended"].tolist())


@dataclass(frozen=True)
class UmbrellaWindows(Coupling):
    """Springs hold the CVs near the centre of the window that a scheduler has chosen."""

    stiffness: tuple[float, ...]  # κ by CV

    def record(self) -> dict[str, Any]:
        return {"windows": self.stiffness}


@dataclass(frozen=True)
class SweptWindows(ExtendedVariables):
    """Extended variables roam until a scheduler freezes them as the centres of umbrellas."""

    def reporter(self, setup: Setup, learners: Sequence[ForceLearner]) -> ExtendedReporter | None:
        return None

    def record(self) -> dict[str, Any]:
        return {"windows": self.springs.stiffness}


@dataclass(frozen=True)
class ConstrainedWindows(Coupling):
    """The integrator holds the CVs at the centre of the window that a scheduler has chosen."""

    def cv_forces(self, setup: Setup) -> list[openmm.Force]:
        forces = [cv.force() for cv in setup.coordinates]
        for index, force in enumerate(forces):
            force.addGlobalParameter(position_parameter(index), 0.0)  # the centre of the window
        return forces

    def integrator(self, inputs: IntegratorInputs, bias: BiasForce | None) -> openmm.Integrator:
        return ConstrainedIntegrator(inputs)

    def record(self) -> dict[str, Any]:
        return {"constrained": True}
