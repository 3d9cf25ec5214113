"""ICFs as observations of the free energy's gradient."""

from dataclasses import dataclass

from openfes.core.arrays import Floats
from openfes.core.axis import Axis, within
from openfes.core.measurements.data import ForceSeries


@dataclass(frozen=True)
class GradientSeries:
    """The samples of a series that lie within `axes`, with the sign of a gradient."""

    forces: ForceSeries
    axes: tuple[Axis, ...]

    @property
    def count(self) -> int:
        return self.forces.count

    def read(self, start: int, stop: int) -> tuple[Floats, Floats]:
        values, forces = self.forces.read(start, stop)
        inside = within(self.axes, values)
        return (values, -forces) if inside.all() else (values[inside], -forces[inside])

    def variances(self) -> Floats | None:
        """Those of all rows that `read` gives, if the series states its errors."""
        if self.forces.errors is None:
            return None
        return self.forces.errors[within(self.axes, self.forces.read(0, self.count)[0])] ** 2
