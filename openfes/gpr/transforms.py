"""Sums of exp(i n·x) over scattered points x in [−π, π)ᵈ, for integer harmonics n.

On the CPU, large sums are done by non-uniform FFTs. On other devices, and for few points, the sums
are products of dense matrices. The band of an axis is its highest harmonic, and the box is the set
of all harmonics within the bands.
"""

import math
from collections.abc import Iterator, Sequence

import finufft
import numpy as np
import torch
from torch import Tensor

from openfes.gpr.devices import row_chunks, tensor

_FEW_POINTS = 128  # below this, planning an FFT costs more than it saves


def _tolerance(dimensions: int) -> float:
    # The cost of a point grows as the number of digits to the power of the dimension.
    return 1e-10 if dimensions <= 2 else 1e-7


def _use_fft(angles: Tensor, most_dimensions: int) -> bool:
    count, dimensions = angles.shape
    return angles.device.type == "cpu" and count > _FEW_POINTS and dimensions <= most_dimensions


def _plan(kind: int, bands: Sequence[int], angles: Tensor, transforms: int) -> finufft.Plan:
    """Plan a non-uniform FFT from points to harmonics (`kind` 1), or back to points (`kind` 2)."""
    plan = finufft.Plan(
        kind,
        tuple(2 * band + 1 for band in bands),
        transforms,
        eps=_tolerance(len(bands)),
        isign=1,
        nthreads=1,  # torch has its own thread pool, and two pools slow each other down
        upsampfac=2.0,
    )
    plan.setpts(*np.ascontiguousarray(angles.numpy().T))
    return plan


def _pack(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pack each two rows a and b as a + ib, so that one transform serves two real functions.

    The two rows then share their rounding errors, so all rows are first scaled to the same size.
    The scales are returned too.
    """
    scales = np.array([[np.abs(row).max() or 1.0] for row in rows])
    packed = np.ascontiguousarray(rows[::2] / scales[::2], dtype=np.complex128)
    packed[: len(rows) // 2] += rows[1::2] * (1j / scales[1::2])
    return packed, scales


def _unpack(first: np.ndarray, second: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """Undo `_pack` after a transform, given the results for the rows a and for the rows b."""
    rows: np.ndarray = np.stack([first, second], axis=1).reshape(-1, first.shape[1])
    unscaled: np.ndarray = rows[: len(scales)] * scales
    return unscaled


def box_index(harmonics: Tensor, bands: Sequence[int]) -> Tensor:
    """Return the index of each harmonic in the flattened box of harmonics with |nₐ| ≤ bandₐ."""
    index = torch.zeros_like(harmonics.select(-1, 0))
    for axis, band in enumerate(bands):
        index = index * (2 * band + 1) + harmonics.select(-1, axis) + band
    return index


def moments(angles: Tensor, weights: Tensor, bands: Sequence[int]) -> Tensor:
    """Return Σ w exp(i n·x) over the points x, for every harmonic n in the box.

    `angles` holds the points, with shape (points, d), and the real `weights` w have the shape
    (points, columns). The result has the shape (columns, box size).
    """
    columns = weights.shape[1]
    if not _use_fft(angles, 4):
        return _dense_moments(angles, weights, bands)
    if len(bands) <= 3:
        packed, scales = _pack(weights.numpy().T)
        box = _plan(1, bands, angles, len(packed)).execute(packed).reshape(len(packed), -1)
        mirrored = box[:, ::-1].conj()
        parts = _unpack((box + mirrored) / 2, (box - mirrored) / 2j, scales)
        return torch.from_numpy(parts)
    strengths = np.ascontiguousarray(weights.numpy().T, dtype=np.complex128)
    # FINUFFT stops at three dimensions, so the first axis takes one transform per harmonic.
    plan, first = _plan(1, bands[1:], angles[:, 1:], columns), bands[0]
    box = np.empty((columns, 2 * first + 1, math.prod(2 * b + 1 for b in bands[1:])), np.complex128)
    turn = np.exp(1j * angles[:, 0].numpy())
    for harmonic in range(first + 1):
        layer = plan.execute(strengths).reshape(columns, -1)
        box[:, first - harmonic] = layer[:, ::-1].conj()  # the weights are real
        box[:, first + harmonic] = layer
        strengths *= turn
    return torch.from_numpy(box).reshape(columns, -1)


def waves(angles: Tensor, band: int) -> Tensor:
    """Return exp(i n x) for n = −band…band, with shape (points, 2·band + 1)."""
    orders = torch.arange(-band, band + 1, dtype=torch.float64, device=angles.device)
    phases = angles.unsqueeze(1) * orders
    return torch.complex(phases.cos(), phases.sin())


def _dense_moments(angles: Tensor, weights: Tensor, bands: Sequence[int]) -> Tensor:
    """Return `moments` by a product of matrices, each of which covers half of the axes."""
    half, columns = len(bands) // 2, weights.shape[1]
    left_size = columns * math.prod(2 * band + 1 for band in bands[:half])
    right_size = math.prod(2 * band + 1 for band in bands[half:])
    total = torch.zeros(left_size, right_size, dtype=torch.complex128, device=angles.device)
    for rows in row_chunks(len(angles), left_size + right_size, angles.device):
        left = weights[rows].to(torch.complex128)
        sides = [left, left.new_ones(len(left), 1)]
        for axis, band in enumerate(bands):
            factor = waves(angles[rows].select(1, axis), band)
            side = int(axis >= half)
            sides[side] = (sides[side].unsqueeze(2) * factor.unsqueeze(1)).flatten(1)
        total.addmm_(sides[0].mT, sides[1])
    return total.reshape(columns, -1)


class Harmonics:
    """Transforms between scattered points and a chosen set of harmonics.

    Each wave exp(i n·x) is the product of a left factor, along the first half of the axes, and a
    right factor, along the other axes. Few distinct factors occur. With the most used factors
    sorted first, the pairs that occur lie in a staircase of a few rectangles, and each rectangle
    takes one matrix product.

    Args:
        orders: The harmonics n, as integers with shape (harmonics, d), on the CPU.
        device: The device on which the transforms run.

    Attributes:
        bands: The highest harmonic along each axis, and at least 1.
        index: The index of each harmonic in the flattened box.
    """

    def __init__(self, orders: Tensor, device: torch.device) -> None:
        self.bands: list[int] = orders.abs().amax(dim=0).clamp(min=1).tolist()
        self.index = box_index(orders, self.bands).to(device)
        early = torch.arange(len(self.bands)) < len(self.bands) // 2
        left, rows, uses = (orders * early).unique(dim=0, return_inverse=True, return_counts=True)
        right, columns = (orders * ~early).unique(dim=0, return_inverse=True)
        left_order = uses.argsort(descending=True)
        rows = left_order.argsort()[rows]
        last_row = rows.new_zeros(len(right)).scatter_reduce(0, columns, rows, "amax")
        right_order = last_row.argsort(descending=True)
        columns = right_order.argsort()[columns]
        self._sides = [tensor(side.mT, device) for side in (left[left_order], right[right_order])]
        self._steps: list[tuple[int, int, int]] = []  # first row, height, width
        places, first, self._area = torch.empty_like(rows), 0, 0
        while first < len(left):
            height, width = min(max(first, 4), len(left) - first), int((last_row >= first).sum())
            inside = (rows >= first) & (rows < first + height)
            places[inside] = (self._area + columns * height + rows - first)[inside]
            self._steps.append((first, height, width))
            first, self._area = first + height, self._area + height * width
        self._places = places.to(device)

    def analyse(self, angles: Tensor, weights: Tensor) -> Tensor:
        """Return Σ w exp(i n·x) over the points, for each column of real `weights` w.

        The result has the shape (harmonics, columns).
        """
        if _use_fft(angles, 2):
            return moments(angles, weights, self.bands)[:, self.index].mT
        columns = weights.shape[1]
        total = torch.zeros(self._area, columns, dtype=torch.complex128, device=angles.device)
        for rows, left, right in self._waves(angles):
            weighted = left.unsqueeze(2) * weights[rows].unsqueeze(1)
            for (first, height, width), block in zip(self._steps, self._blocks(total), strict=True):
                block.addmm_(
                    right.narrow(1, 0, width).mT, weighted.narrow(1, first, height).flatten(1)
                )
        return total.index_select(0, self._places)

    def synthesise(self, angles: Tensor, amplitudes: Tensor) -> Tensor:
        """Return Re Σ c exp(i n·x) over the harmonics, for each column of complex `amplitudes` c.

        The result has the shape (points, columns).
        """
        columns = amplitudes.shape[1]
        if _use_fft(angles, 2):
            shape = [2 * band + 1 for band in self.bands]
            box = np.zeros((columns, math.prod(shape)), np.complex128)
            box[:, self.index.numpy()] = amplitudes.numpy().T
            packed, scales = _pack((box + box[:, ::-1].conj()) / 2)  # the real part's harmonics
            plan = _plan(2, self.bands, angles, len(packed))
            values = plan.execute(packed.reshape(-1, *shape)).reshape(len(packed), -1)
            return torch.from_numpy(_unpack(values.real, values.imag, scales)).mT
        spread = amplitudes.new_zeros(self._area, columns).index_copy_(0, self._places, amplitudes)
        blocks, pieces = self._blocks(spread), []
        for _, left, right in self._waves(angles):
            partial = torch.cat([right.narrow(1, 0, len(b)) @ b for b in blocks], dim=1)
            total = left.unsqueeze(1) @ partial.unflatten(1, (-1, columns))
            pieces.append(torch.view_as_real(total.squeeze(1)).select(-1, 0))
        return torch.cat(pieces)

    def _blocks(self, staircase: Tensor) -> list[Tensor]:
        """Return a view of each rectangle of the staircase, with shape (width, height·columns)."""
        parts = staircase.split([height * width for _, height, width in self._steps])
        return [part.view(step[2], -1) for part, step in zip(parts, self._steps, strict=True)]

    def _waves(self, angles: Tensor) -> Iterator[tuple[slice, Tensor, Tensor]]:
        """Yield chunks of rows, with the left and right factors of the waves at those points."""
        for rows in row_chunks(len(angles), sum(s.shape[1] for s in self._sides), angles.device):
            phases = [angles[rows] @ side for side in self._sides]
            left, right = (torch.complex(phase.cos(), phase.sin()) for phase in phases)
            yield rows, left, right
