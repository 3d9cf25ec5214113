"""A bias that lowers the barriers of torsions outside the CVs, and the weights that undo it.

The bias V(θ) on each torsion sinks everywhere at an even rate, and hills fill it up again wherever
the torsion is, with a height in proportion to 1 − exp(V/kT). The two balance when the torsion has
the density (1 − s)·p(θ) + s/2π, where p is its density without this bias. So the torsion spends a
share s of the time evenly spread over the circle, which takes it across its barriers. V stays near
0 in the torsion's main states, and the weight exp(V/kT) of a sample is 1 − s on average.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import openmm
from numpy.typing import NDArray

from openfes.core.arrays import Arrays, Floats
from openfes.core.measurements.rotamers import BARRIERS, Rotor
from openfes.core.units import whole_steps
from openfes.molecules.frames import dihedral_angle
from openfes.simulation.biases.setup import Setup
from openfes.simulation.parameters import HEAT, fading
from openfes.simulation.task import BlowUp, Task

_MAX_SHARE = 0.35  # s, for one torsion
_MIN_MEAN_WEIGHT = 0.5  # many torsions each get a smaller share, which keeps this mean weight
_DEEPEST = 12.0  # kT; no barrier is lowered by more, so a blocked torsion is not forced
_HILL_WIDTH = 0.2  # rad, as a standard deviation
_MAX_HILL_HEIGHT = 1.0  # kT
_INTERVAL = 0.2  # ps between hills
_GPU_BATCH = 5  # hills that take effect together on a GPU, where each change makes the host wait
# At the time t, the bias sinks by _FIRST_DEPTH·τ/(τ + t)² + _LATE_GAIN/(τ + t) in kT per ps. The
# first term opens the barriers, and the second lets the bias settle as a running mean does.
_FIRST_DEPTH, _LATE_GAIN = 25.0, 2.0
_FILLING_TIME = 50.0  # ps; τ
_ORDERS = np.arange(17)  # of the Fourier series that holds the bias
_GRID_SIZE = 64  # points on the circle, at which the depth is limited


class BarrierBias(Task):
    """The task that adapts the bias on some torsions. `force` applies the bias.

    Each walker has a bias of its own. With a tempering ladder, the bias fades on the hot rungs.
    """

    name = BARRIERS

    def __init__(self, rotors: Sequence[Rotor], setup: Setup) -> None:
        self.interval = whole_steps(_INTERVAL, setup.timestep)
        self._timestep, self._kT, self._reader = setup.timestep, setup.kT, setup.reader
        self._upload_interval = self.interval * (_GPU_BATCH if setup.on_gpu else 1)
        self._atoms = np.array([rotor.atoms for rotor in rotors])
        self._share = min(_MAX_SHARE, 1 - _MIN_MEAN_WEIGHT ** (1 / len(rotors)))
        # V/kT is the real part of the sum of these coefficients times exp(inθ), for each torsion.
        self._series = np.zeros((len(rotors), len(_ORDERS)), complex)
        self._applied = self._series  # the series that the force has
        self._factors = np.where(_ORDERS == 0, 1.0, 2.0)
        self._hill = self._factors * np.exp(-((_ORDERS * _HILL_WIDTH) ** 2) / 2)  # its mean is 1
        terms = (f"a{n}*cos({n}*theta)+b{n}*sin({n}*theta)" for n in _ORDERS)
        energy = "+".join(terms)
        self.force = openmm.CustomTorsionForce(fading(energy) if setup.tempered else energy)
        if setup.tempered:
            self.force.addGlobalParameter(HEAT, 0.0)
        self.force.setName("OpenFESBarrierBias")
        for name in (f"{letter}{n}" for letter in "ab" for n in _ORDERS):
            self.force.addPerTorsionParameter(name)
        for rotor in rotors:
            self.force.addTorsion(*rotor.atoms, [0.0] * 2 * len(_ORDERS))

    def run(self, context: openmm.Context, step: int) -> None:
        self.adapt(self._angles(context, step), step * self._timestep)
        if step % self._upload_interval == 0:
            self._upload(context, self._series)

    def energy(self, context: openmm.Context, step: int) -> float:
        """Return the present energy of the force, in kJ/mol."""
        waves = np.exp(1j * self._angles(context, step)[:, None] * _ORDERS)
        return self._kT * float((self._applied * waves).sum().real)

    def adapt(self, angles: Floats, time: float) -> None:
        """Add a hill at each torsion's angle, and let the bias sink. `time` is in ps."""
        age = _FILLING_TIME + time
        rate = _FIRST_DEPTH * _FILLING_TIME / age**2 + _LATE_GAIN / age
        sinking = rate * self.interval * self._timestep
        waves = np.exp(1j * np.outer(angles, _ORDERS))
        room = -np.expm1(np.sum(self._series * waves, axis=1).real)
        largest = _MAX_HILL_HEIGHT / self._hill.sum()
        sizes = np.clip(room, -1, 1) * min(sinking / self._share, largest)
        series = self._series + sizes[:, None] * self._hill * waves.conj()
        values = np.fft.irfft(series / self._factors, _GRID_SIZE, norm="forward")
        values = np.maximum(values - sinking, -_DEEPEST)
        self._series = np.fft.rfft(values, norm="forward")[:, : len(_ORDERS)] * self._factors

    def state(self) -> Arrays:
        applied = self._applied.view(np.float64)
        return {"real": self._series.real, "imaginary": self._series.imag, "applied": applied}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        self._series = state["real"] + 1j * state["imaginary"]
        self._upload(context, state.get("applied", self._series).view(complex))

    def _angles(self, context: openmm.Context, step: int) -> Floats:
        angles = dihedral_angle(self._reader.positions(context)[self._atoms])
        if not math.isfinite(angles.sum()):
            raise BlowUp(step)
        return angles

    def _upload(self, context: openmm.Context, series: NDArray[Any]) -> None:
        self._applied = series
        parameters = self._kT * np.hstack([series.real, -series.imag])
        for index, atoms in enumerate(self._atoms.tolist()):
            self.force.setTorsionParameters(index, *atoms, parameters[index].tolist())
        self.force.updateParametersInContext(context)


class BarrierReporter(Task):
    """The task that writes the energy of the bias on the torsions, for each sample's weight.

    `stride` is the number of steps between samples.
    """

    name = "barrier-energies"

    def __init__(self, bias: BarrierBias, stride: int) -> None:
        self.interval, self._bias = stride, bias

    def columns(self) -> dict[str, list[str]]:
        return {BARRIERS: ["step", "bias"]}

    def run(self, context: openmm.Context, step: int) -> None:
        self.streams[BARRIERS].append_row(step, self._bias.energy(context, step))
