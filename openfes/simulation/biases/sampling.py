"""Choosing the reporter that takes a run's samples."""

from dataclasses import dataclass

from openfes.molecules.frames import Frames
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.values import ValueReporter
from openfes.simulation.icf.base import CollectiveForces
from openfes.simulation.icf.general import GeneralForces
from openfes.simulation.reporters.samples import SampleReporter, SampleRouting


@dataclass(frozen=True)
class Sampling:
    """How a run measures, whatever the coupling of its bias is."""

    icf: CollectiveForces
    molecules: Molecules
    setup: Setup
    bias: BiasForce | None
    bias_groups: tuple[int, ...]  # the force groups that the ICFs leave out

    def reporter(self, routing: SampleRouting, *, constrained: bool = False) -> SampleReporter:
        """Return the reporter that writes the stream `samples`.

        Args:
            routing: Which steps are sampled, and who else gets the samples.
            constrained: Whether the CVs are held fixed, so that each sample needs a weight.
        """
        icf, molecules, setup, metric = self.icf, self.molecules, self.setup, None
        if not icf.needs_forces:
            return ValueReporter(icf, setup.stride, routing, setup.reader, self.bias)
        if constrained:
            start = Frames.single(molecules.positions, molecules.box)
            metric = GeneralForces(icf.coordinates, molecules, start, setup.kT)
        unbiased = 0xFFFFFFFF ^ sum(1 << group for group in self.bias_groups)
        return SampleReporter(icf, setup.stride, routing, setup.reader, unbiased, metric)
