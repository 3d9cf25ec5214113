"""The ways in which a bias takes hold of the CVs.

A bias may act on the CVs directly, on extended variables that pull them along by springs, or on
the centres of windows that hold them by springs or by constraints. The coupling chooses the
integrator and the reporters that go with it, and tells the stored run how to read the samples.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import openmm

from openfes.core.arrays import Arrays, Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.measurements.springs import Springs
from openfes.molecules.cvs.base import Variable
from openfes.simulation.biases.scheduler import WindowScheduler
from openfes.simulation.integrators.constrained import ConstrainedIntegrator
from openfes.simulation.integrators.extended import ExtendedIntegrator
from openfes.simulation.integrators.held import HeldIntegrator
from openfes.simulation.integrators.langevin import (
    HeatedIntegrator,
    LangevinSteps,
    ProbedIntegrator,
    is_constrained,
)
from openfes.simulation.reporters.extended import ExtendedReporter
from openfes.simulation.reporters.samples import SampleReporter, SampleRouting
from openfes.simulation.reporters.sampling import Sampling
from openfes.simulation.settings import Dynamics
from openfes.simulation.task import ForceLearner, Task

Reporters = tuple[list[Task], SampleReporter]  # those that must run first, and the sampler


@dataclass(frozen=True)
class IntegratorInputs:
    """What an integrator needs to know of the biased system."""

    dynamics: Dynamics
    axes: Sequence[Axis]
    system: openmm.System
    bias_groups: Sequence[int]  # the force group of each bias term
    cv_groups: Sequence[int]  # the force group of each of the coupling's `cv_forces`
    probed: bool  # whether a probe will be added to the integrator
    on_gpu: bool = False  # whether the context will be on one of OpenMM's GPU platforms
    heated: bool = False  # whether a tempering ladder changes the thermostat's temperature
    holders: Sequence[int] = ()  # for each CV, an atom that can hold its λ on the device

    @property
    def has_constraints(self) -> bool:
        """Whether the system has any of OpenMM's distance constraints, or virtual sites."""
        return is_constrained(self.system)


@dataclass(frozen=True)
class Coupling:
    """The direct coupling, in which the bias acts on the CVs themselves. Others derive from it."""

    def cv_forces(self, variables: Sequence[Variable]) -> list[openmm.Force]:
        """Return forces from which the integrator reads the CVs. They do not act on the atoms."""
        return []

    def integrator(self, inputs: IntegratorInputs) -> LangevinSteps | None:
        """Return a new integrator, or None if OpenMM's own Langevin integrator will do."""
        kind = HeatedIntegrator if inputs.heated else ProbedIntegrator
        return kind(inputs.dynamics, inputs.has_constraints) if inputs.probed else None

    def reporters(
        self, sampling: Sampling, force: openmm.Force | None, learners: Sequence[ForceLearner]
    ) -> Reporters:
        """Return the reporters that measure, and that feed the `learners` of the bias `force`."""
        return [], sampling.reporter(SampleRouting(learners=learners))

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

    def integrator(self, inputs: IntegratorInputs) -> LangevinSteps:
        (group,) = inputs.bias_groups
        shared = (inputs.dynamics, inputs.axes, self.springs, group, inputs.system, inputs.probed)
        if inputs.holders:
            return HeldIntegrator(*shared, inputs.holders)
        return ExtendedIntegrator(*shared)

    def reporters(
        self, sampling: Sampling, force: openmm.Force | None, learners: Sequence[ForceLearner]
    ) -> Reporters:
        axes = [cv.axis for cv in sampling.icf.coordinates]
        extended = ExtendedReporter(axes, self.springs, sampling.stride, self.applied, learners)
        routing = SampleRouting(listeners=[extended.receive])
        return [extended], sampling.reporter(routing, spring_force=force)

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
    """Springs hold the CVs near the centre of the window that the `scheduler` has chosen."""

    stiffness: tuple[float, ...]  # κ by CV
    scheduler: WindowScheduler

    def reporters(
        self, sampling: Sampling, force: openmm.Force | None, learners: Sequence[ForceLearner]
    ) -> Reporters:
        return [], sampling.reporter(SampleRouting(self.scheduler.records, learners=learners))

    def record(self) -> dict[str, Any]:
        return {"windows": self.stiffness}


@dataclass(frozen=True, kw_only=True)
class SweptWindows(ExtendedVariables):
    """Extended variables roam until the `scheduler` freezes them as the centres of umbrellas."""

    scheduler: WindowScheduler

    def reporters(
        self, sampling: Sampling, force: openmm.Force | None, learners: Sequence[ForceLearner]
    ) -> Reporters:
        routing = SampleRouting(self.scheduler.records, learners=learners)
        return [], sampling.reporter(routing, spring_force=force)

    def record(self) -> dict[str, Any]:
        return {"windows": self.springs.stiffness}


@dataclass(frozen=True)
class ConstrainedWindows(Coupling):
    """The integrator holds the CVs at the centre of the window that the `scheduler` has chosen."""

    scheduler: WindowScheduler

    def cv_forces(self, variables: Sequence[Variable]) -> list[openmm.Force]:
        return [cv.force() for cv in variables]

    def integrator(self, inputs: IntegratorInputs) -> LangevinSteps:
        return ConstrainedIntegrator(
            inputs.dynamics,
            inputs.axes,
            inputs.cv_groups,
            inputs.has_constraints,
            inputs.probed,
            inputs.on_gpu,
        )

    def reporters(
        self, sampling: Sampling, force: openmm.Force | None, learners: Sequence[ForceLearner]
    ) -> Reporters:
        if sampling.icf.needs_velocities:
            raise InputError(
                "Darve's ICF needs the CVs to move, and blue-moon holds them. Use general.",
                "dynamics.icf",
            )
        routing = SampleRouting(self.scheduler.records, learners=learners)
        return [], sampling.reporter(routing, constrained=True)

    def record(self) -> dict[str, Any]:
        return {"constrained": True}
