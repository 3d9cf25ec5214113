"""The Fourier-basis solver.

In a basis of sines and cosines every entry of the normal matrix is a combination of
two of the moments T(m) = Σ w exp(i m·x), at the sum and the difference of its two
harmonics. One non-uniform FFT gives all moments, so the cost of a sample does not
depend on the size of the basis.
"""

import hashlib
import math
from collections.abc import Sequence

import torch
from torch import Tensor

from openfes.core.errors import InputError
from openfes.gpr import transforms
from openfes.gpr.basis import BasisPosterior, BasisSolver, NormalEquations, PriorRoot
from openfes.gpr.devices import CPU, inverse_diagonal, row_chunks, tensor
from openfes.gpr.hyperparameters import log_hyperprior, maximise
from openfes.gpr.kernels import Kernel
from openfes.gpr.observations import Observations, Sums
from openfes.gpr.spectra import spectrum

MAX_DIMENSIONS = 4  # beyond, the box of moments is too large
# The highest harmonic b along an axis, by dimension d. There are up to (4b + 1)ᵈ moments.
_MAX_HARMONIC = {1: 1024, 2: 96, 3: 24, 4: 11}
# The padding of a bounded axis, by dimension: the padding wanted, in lengths of the kernel, and
# the largest padding allowed, in spans of the axis.
_PADDING = {1: (4.0, 4.0), 2: (3.0, 2.0), 3: (2.0, 0.6), 4: (1.5, 0.4)}
_MIN_SIGNAL_TO_NOISE = 0.02  # a harmonic with a lower ratio cannot change the mean
_MIN_HARMONICS = 64  # so many are kept, however noisy the data are
_MAX_SWEEPS = 8  # rounds of learning, each of which factorises the equations anew
_MIN_GAIN = 0.5  # learning stops when a sweep gains less than this in log evidence
_CHEAP_BASIS_SIZE = 1600  # with more functions, a sweep must gain in proportion to its cost


class FourierSolver(BasisSolver):
    """A solver with a basis of sines and cosines, for many observations in up to four dimensions.

    The basis holds the sines and cosines that carry most of the prior's variance. Time grows
    linearly with the number of observations, and memory does not grow. A bounded axis is padded to
    a longer period, so that its two ends are nearly independent.

    Args:
        kernel: The kernel of the prior. It decides which functions the basis holds.
        size: The largest number of basis functions. Each harmonic takes two.
        information: The sum of 1/variance over all gradients, along each axis. If it is given, the
            basis leaves out harmonics that so much data cannot resolve.
        device: The torch device on which to work. The default is the CPU.

    Attributes:
        periods: The period of the basis along each axis, in the unit of the axis.
        bands: The highest harmonic along each axis.
        fingerprint: A hash of the basis, which marks the sums that were made in it.

    Examples:
        Recover sin x from 2000 noisy slopes, and learn the kernel from them.

        >>> from openfes import Axis
        >>> x = torch.linspace(-3, 3, 2000, dtype=torch.float64).unsqueeze(1)
        >>> noise = 0.1 * torch.randn(x.shape, generator=torch.Generator().manual_seed(0))
        >>> slopes = Observations(x, x.cos() + noise, torch.full_like(x, 0.1**2))
        >>> kernel = Kernel.additive([Axis.angle("x")], amplitudes={1: 1.0}, lengths=[1.0])
        >>> posterior = FourierSolver(kernel, size=40).fit([slopes], learn=True)
        >>> low, high = posterior.mean(torch.tensor([[-1.57], [1.57]], dtype=torch.float64))
        >>> round(float(high - low), 1)
        2.0
    """

    functions = "Fourier functions"

    def __init__(
        self,
        kernel: Kernel,
        size: int,
        information: Sequence[float] | None = None,
        device: torch.device = CPU,
    ) -> None:
        if len(kernel.axes) > MAX_DIMENSIONS:
            raise InputError(
                f"the Fourier solver stops at {MAX_DIMENSIONS} dimensions. Use inducing points."
            )
        self.kernel, self.device = kernel, device
        self.periods = [_period(kernel, axis) for axis in range(len(kernel.axes))]
        self._host_harmonics, self._dropped = self._select(size // 2, information)
        self.size = 2 * len(self._host_harmonics)
        self._waves = transforms.Harmonics(self._host_harmonics, device)
        self.bands = self._waves.bands
        self._harmonics = self._host_harmonics.to(device)
        self._centres = tensor([(axis.lower + axis.upper) / 2 for axis in kernel.axes], device)
        self._scales = tensor([math.tau / period for period in self.periods], device)
        self._frequencies = self._harmonics * self._scales
        described = repr((kernel.axes, self.periods, self._host_harmonics.tolist()))
        self.fingerprint = hashlib.sha256(described.encode()).hexdigest()

    def sums(self, observations: Observations) -> Sums:
        points, weights = observations.points, 1 / observations.variances
        angles, doubled = self._angles(points), [2 * band for band in self.bands]
        weighted = weights * observations.measured
        if observations.are_gradients:
            parts = {
                "gradients": transforms.moments(angles, weights, doubled),
                "projection": self.project_gradients(points, weighted),
            }
        else:
            total = self._waves.analyse(angles, weighted.unsqueeze(1))
            parts = {
                "values": transforms.moments(angles, weights.unsqueeze(1), doubled),
                "projection": torch.view_as_real(total.squeeze(1)).mT.flatten(),
            }
        return Sums(self.fingerprint, parts)

    def normal_equations(self, sums: Sums) -> NormalEquations:
        doubled = [2 * band for band in self.bands]
        origin = math.prod(2 * band + 1 for band in doubled) // 2
        offsets = transforms.box_index(self._harmonics, doubled) - origin
        sides = []
        for sign in (-1, 1):  # at the difference of two harmonics, then at their sum
            index = origin + offsets.unsqueeze(1) + sign * offsets.unsqueeze(0)
            side = torch.zeros(index.shape, dtype=torch.complex128, device=self.device)
            if "values" in sums.parts:
                side -= sign * sums.parts["values"].take(index)
            if "gradients" in sums.parts:
                for moments, omega in zip(
                    sums.parts["gradients"].unbind(), self._frequencies.unbind(1), strict=True
                ):
                    side += moments.take(index).mul_(torch.outer(omega, omega))
            sides.append(torch.view_as_real(side).unbind(-1))
        (minus, minus_imaginary), (plus, plus_imaginary) = sides
        mixed = -(minus_imaginary + plus_imaginary)
        rows = [torch.cat([minus - plus, mixed], dim=1), torch.cat([mixed.mT, minus + plus], dim=1)]
        return NormalEquations(torch.cat(rows).mul_(0.5), sums.parts["projection"])

    def prior_root(self, kernel: Kernel) -> PriorRoot:
        return PriorRoot(self._variances(kernel).sqrt().to(self.device))

    def learn(self, kernel: Kernel, equations: NormalEquations) -> BasisPosterior:
        """Return the posterior whose amplitudes and lengths maximise the marginal likelihood.

        The search alternates between factorising the equations and a cheap search over the kernel.
        With the other coefficients integrated out, the data measure each coefficient with some
        precision. Taking those measurements as independent gives an approximate likelihood that
        costs almost nothing, and has the same slope as the true likelihood.

        Args:
            kernel: The kernel at which the search starts.
            equations: The normal equations of the observations.
        """
        posterior = BasisPosterior(self, kernel, equations)
        best = float(posterior.log_evidence().cpu() + log_hyperprior(kernel))
        min_gain = _MIN_GAIN * max(1.0, (self.size / _CHEAP_BASIS_SIZE) ** 3)
        for _ in range(_MAX_SWEEPS):
            proposal, foreseen = self._propose(posterior)
            for _ in range(3):
                trial = BasisPosterior(self, proposal, equations)
                gain = float(trial.log_evidence().cpu() + log_hyperprior(proposal)) - best
                if gain > -min_gain:
                    break
                proposal = _halfway(posterior.kernel, proposal)
            if gain > 0:
                posterior, best = trial, best + gain
            # If the cheap likelihood foresaw the gain, the true likelihood has the same maximum.
            if gain < min_gain or abs(gain - foreseen) < min_gain:
                break
        return posterior

    def features(self, points: Tensor) -> Tensor:
        phases = self._angles(points) @ self._harmonics.to(torch.float64).mT
        return torch.cat([phases.cos(), phases.sin()], dim=1)

    def gradient(self, coefficients: Tensor, points: Tensor) -> Tensor:
        cosine, sine = coefficients.unsqueeze(1).chunk(2)
        amplitudes = torch.complex(sine * self._frequencies, cosine * self._frequencies)
        return self._waves.synthesise(self._angles(points), amplitudes)

    def project_gradients(self, points: Tensor, weighted: Tensor) -> Tensor:
        totals = self._waves.analyse(self._angles(points), weighted)
        real, imaginary = torch.view_as_real((totals * self._frequencies).sum(dim=1)).unbind(-1)
        return torch.cat([-imaginary, real])

    def differentiated(self, columns: Tensor, axis: int) -> Tensor:
        (cosine, sine), frequencies = columns.chunk(2), self._frequencies.narrow(1, axis, 1)
        return torch.cat([-frequencies * sine, frequencies * cosine])

    def missing_variance(self, kernel: Kernel, points: Tensor) -> Tensor:
        dropped = (
            2 * spectrum(kernel, self.periods, self._dropped).sum() if len(self._dropped) else 0
        )
        return points.new_full((len(points),), float(dropped))

    def values_on_grid(self, columns: Tensor, grids: Sequence[Tensor]) -> Tensor:
        # Summing over one axis at a time costs far less than summing at one point at a time.
        cosine, sine = columns.mT.chunk(2, dim=1)
        amplitudes = torch.complex(cosine, -sine)
        widths = [2 * band + 1 for band in self.bands]
        by_axis = zip(grids, self._centres.unbind(), self._scales.unbind(), self.bands, strict=True)
        tables = [
            transforms.waves((grid - centre) * scale, band).mT
            for grid, centre, scale, band in by_axis
        ]
        # No harmonic is negative along the first axis, so half of the box is empty.
        index = self._waves.index - self.bands[0] * math.prod(widths[1:])
        widths[0] = self.bands[0] + 1
        tables[0] = tables[0].narrow(0, self.bands[0], widths[0])
        largest = math.prod(max(width, len(g)) for width, g in zip(widths, grids, strict=True))
        pieces = []
        for rows in row_chunks(len(amplitudes), largest, self.device):
            chunk = amplitudes[rows]
            box = chunk.new_zeros(len(chunk), math.prod(widths)).index_copy_(1, index, chunk)
            box = box.reshape(-1, *widths)
            for table in tables:
                box = torch.tensordot(box, table, dims=([1], [0]))
            pieces.append(torch.view_as_real(box).select(-1, 0).clone())
        return torch.cat(pieces)

    def _angles(self, points: Tensor) -> Tensor:
        """Return the points as angles, in which the period of each axis is 2π."""
        return (points - self._centres) * self._scales

    def _variances(self, kernel: Kernel) -> Tensor:
        """Return the prior variance of each coefficient, first the cosines and then the sines.

        The harmonics n and −n share one cosine and one sine, so all weights but the constant's
        count twice.
        """
        harmonics = self._host_harmonics
        weights = spectrum(kernel, self.periods, harmonics) * (1 + (harmonics != 0).any(dim=1))
        return weights.clamp(min=1e-200).repeat(2)

    def _select(self, count: int, information: Sequence[float] | None) -> tuple[Tensor, Tensor]:
        """Return at most `count` harmonics to keep, and those to drop, with one of each pair ±n."""
        dimensions = len(self.periods)
        orders = torch.arange(-_MAX_HARMONIC[dimensions], _MAX_HARMONIC[dimensions] + 1)
        box = torch.cartesian_prod(*[orders] * dimensions).reshape(-1, dimensions)
        candidates = box[len(box) // 2 :]
        weights = spectrum(self.kernel, self.periods, candidates)
        weights[0] = math.inf  # the constant
        ranking = weights.argsort(descending=True, stable=True)
        count = min(count, int((weights > 0).sum()))
        if information is not None:
            squares = (candidates * math.tau / torch.tensor(self.periods)).square()
            signal = weights * (squares * torch.tensor(information)).sum(dim=1)
            count = min(count, max(_MIN_HARMONICS, int((signal > _MIN_SIGNAL_TO_NOISE).sum())))
        return candidates[ranking[:count]], candidates[ranking[count:]]

    def _propose(self, posterior: BasisPosterior) -> tuple[Kernel, float]:
        """Return the kernel that the cheap likelihood prefers, and its gain in log evidence."""
        variances = self._variances(posterior.kernel)
        # The posterior variance of each coefficient, as a share of its prior variance.
        share = inverse_diagonal(posterior.factor).cpu().clamp(1e-15, 1)
        informed = share < 1 - 1e-9
        precision = ((1 / share - 1) / variances)[informed]
        projection = (posterior.coefficients.cpu() / (share * variances))[informed]
        squares = projection.square() / precision

        def evidence(kernel: Kernel) -> Tensor:
            total = 1 + self._variances(kernel)[informed] * precision
            return -0.5 * (total.log() + squares / total).sum()

        kernels = (posterior.kernel, maximise(evidence, posterior.kernel, iterations=25))
        before, after = (float(evidence(kernel) + log_hyperprior(kernel)) for kernel in kernels)
        return kernels[1], after - before


def _period(kernel: Kernel, index: int) -> float:
    """Return the period of the basis along an axis: its span, plus padding if it is bounded."""
    axis = kernel.axes[index]
    if axis.periodic:
        return axis.span
    lengths = [float(t.lengths[t.axes.index(index)]) for t in kernel.terms if index in t.axes]
    in_lengths, most = _PADDING[len(kernel.axes)]
    padding = in_lengths * max(lengths, default=0.0)
    return axis.span + min(max(padding, 0.3 * axis.span), most * axis.span)


def _halfway(first: Kernel, second: Kernel) -> Kernel:
    """Return the kernel whose amplitudes and lengths are the geometric means of two kernels'."""
    pairs = zip(first.log_parameters(), second.log_parameters(), strict=True)
    return first.with_parameters([math.exp((a + b) / 2) for a, b in pairs])
