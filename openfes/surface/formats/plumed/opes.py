"""The STATE and KERNELS files of PLUMED's OPES_METAD and OPES_METAD_EXPLORE.

Their columns look like those of hills, but their Gaussians add up to a probability density P, and
not to a bias. The free energy is −kT ln(P/Z + ε), where Z is the mean of P over the centres of the
kernels, and ε is a floor that the keyword BARRIER sets. In the exploring variant, P is the density
under the bias, and the free energy is γ times as large.
"""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.measurements.hills import Hills
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.options import TableOptions, into_ranges, turns_of
from openfes.surface.formats.plumed.gaussians import PlumedHills
from openfes.surface.formats.plumed.grid import periods_in, units_in
from openfes.surface.formats.plumed.headers import Block, blocks_in, check_unchanged, period_keys

logger = logging.getLogger(__name__)

_ACTIONS = ("OPES_METAD", "OPES_METAD_EXPLORE")
_MARGIN = 2.0  # widths of the outermost kernels, by which the range of a bounded CV exceeds them
_MAX_PROBES = 2000  # centres at which Z is taken; Z only places the floor, so a sample will do
_ZED_TOLERANCE = 0.02  # relative; PLUMED's neighbour list makes the Z that it states inexact
_REWEIGHT = "reweight the run's COLVAR file, as in --bias opes.bias --temperature 300K"


@dataclass(frozen=True, kw_only=True)
class OpesEstimate(Hills):
    """The free energy that OPES estimates, in the form that the estimator `hills` takes.

    Attributes:
        density: The kernels, with heights that sum to P/Z.
        floor: The ε in ln(P/Z + ε).
        scale: The factor of that logarithm in kJ/mol: kT, or γkT in the exploring variant.
    """

    density: PlumedHills
    floor: float
    scale: float

    def summed(self, axes: Sequence[Axis], grids: Sequence[Floats]) -> Floats:
        """Return minus the free energy on the product of `grids`, in kJ/mol."""
        return self.scale * np.log(self.density.summed(axes, grids) + self.floor)

    def averaged(self, start: float, stop: float) -> Self:
        raise InputError(
            "the kernels of OPES are an average over the run already, so 'hills-average' does not "
            "apply to them. Leave out the estimator."
        )


def is_opes(file: ColumnFile) -> bool:
    """Return whether one of PLUMED's OPES actions wrote a file as its kernels, state or DELTAFS."""
    names = file.names or []
    kernels = names[-2:] == ["height", "logweight"]
    named = file.settings.get("action", "").upper().startswith("OPES")
    return named or kernels or _is_expanded(file)


def _is_expanded(file: ColumnFile) -> bool:
    """Return whether a file is the state or the DELTAFS of OPES_EXPANDED, which name no action."""
    names = file.names or []
    state = names[-1:] == ["DeltaF"] and "rct" in file.settings
    return state or (names[:2] == ["time", "rct"] and "print_stride" in file.settings)


def read_opes(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    """Read one STATE or KERNELS file. Of several states in one file, the last is read."""
    file = files[0]
    explore, is_state = _variant(file)
    if len(files) > 1:
        raise InputError(
            f"{file.path} and {files[1].path} each hold a whole estimate by OPES, which its "
            "walkers share. Give one file: the latest STATE, or KERNELS."
        )
    options.refuse(file.path, "cvs", "bias", "widths")
    cvs = _cv_names(file, is_state)
    if options.temperature is None:
        raise InputError(
            f"{file.path} holds the kernels of OPES ({file.settings['action']}), which add up to a "
            "probability, and it does not state its temperature. Give it: --temperature 300K."
        )
    check_unchanged([file], {"action": None, **period_keys(cvs)})
    last = blocks_in(file)[-1]
    file_units = options.read_units(file.path, len(cvs), units_in(file, cvs))
    periods = periods_in(file, cvs)
    spans = np.array([np.ptp(periods.get(name, (0, 0))) for name in cvs]) * file_units.factors
    rows = _last_state(file, last) if is_state else file.read()
    centres, widths = np.hsplit(rows[:, 1 : 1 + 2 * len(cvs)] * np.tile(file_units.factors, 2), 2)
    heights = rows[:, 1 + 2 * len(cvs)]
    if widths.min() <= 0 or heights.min() < 0 or not heights.any():
        raise InputError(
            f"a kernel in {file.path} has a width or a height of 0 or less. Remove its line."
        )
    if not is_state:
        threshold = _number(file, last, "compression_threshold", least=0)
        centres, widths, heights = compressed(centres, widths, heights, spans, threshold)

    extremes = np.vstack([centres - _MARGIN * widths, centres + _MARGIN * widths])
    axes = options.axes(file.path, cvs, file_units, extremes, periods)
    turns = turns_of(axes, file_units, periods)
    centres = into_ranges(centres, axes, turns)
    radius, floor = _number(file, last, "kernel_cutoff"), _number(file, last, "epsilon")

    def kernels(norm: float) -> PlumedHills:
        # OPES lowers a kernel to 0 at the cutoff, and does not stretch it back to its height.
        peaks = heights * -math.expm1(-0.5 * radius**2) / norm
        roots, times = widths[:, :, None] * np.eye(len(cvs)), np.zeros(len(heights))
        hills = PlumedHills(centres, peaks, (), None, roots=roots, times=times, radius=radius)
        return hills.with_images(turns)

    probes = centres[:: math.ceil(len(centres) / _MAX_PROBES)]
    sums = kernels(1.0).at(axes, probes)
    norm, warnings = float(sums.mean()), []
    if is_state:
        zed = _number(file, last, "zed")
        stated = zed * _number(file, last, "counter" if explore else "sum_weights")
        comparable = zed != 1 and len(probes) == len(centres)  # NO_ZED keeps Z at 1
        if comparable and abs(norm / stated - 1) > _ZED_TOLERANCE:
            warnings.append(
                f"The kernels in {file.path} do not add up to the zed in their header, so some "
                "may be missing. Check that the file is whole, or give the run's KERNELS file."
            )
        norm = stated
    scale = options.kT(file.path) * (_number(file, last, "biasfactor") if explore else 1.0)
    if sums.min() / norm < floor:
        ceiling = scale * math.log1p(sums.max() / norm / floor)
        warnings.append(
            f"The estimate of OPES levels off {ceiling:.0f} kJ/mol above its minimum, a height "
            "that BARRIER sets. Where the surface nears it, the true free energy may be higher."
        )
    logger.info("%s holds the kernels of OPES, which are summed as a probability.", file.path)
    estimate = OpesEstimate(
        centres, heights, (), None, density=kernels(norm), floor=floor, scale=scale
    )
    visits = ForceSeries.in_memory(centres, centres[:, :0])
    return Measurements(
        axes, options.temperature, (visits,), (estimate,), tuple(warnings), source="none"
    )


def _variant(file: ColumnFile) -> tuple[bool, bool]:
    """Return whether a file is of the exploring variant, and whether it is a state."""
    stated = file.settings.get("action", "OPES_EXPANDED" if _is_expanded(file) else None)
    if stated is None:
        raise InputError(
            f"{file.path} has the columns of OPES's kernels, but no line '#! SET action' that "
            "names the variant. Give the file with the header that PLUMED wrote."
        )
    action, _, content = stated.rpartition("_")
    if action not in _ACTIONS or content not in ("state", "kernels"):
        raise InputError(
            f"{file.path} is a file of {stated}, and openfes reads only the STATE and KERNELS of "
            f"{' and '.join(_ACTIONS)}. Instead, {_REWEIGHT}."
        )
    return action.endswith("EXPLORE"), content == "state"


def _cv_names(file: ColumnFile, is_state: bool) -> list[str]:
    """Return the CVs, which stand between the time and their widths."""
    names, ending = file.names or [], ["height"] if is_state else ["height", "logweight"]
    cvs = names[1 : 1 + (len(names) - 1 - len(ending)) // 2]
    if not cvs or names != ["time", *cvs, *(f"sigma_{name}" for name in cvs), *ending]:
        raise InputError(
            f"{file.path} does not have the columns of {file.settings['action']}: the time, the "
            f"CVs, their sigma_ columns, and {' and '.join(ending)}. Check its '#! FIELDS' line."
        )
    return cvs


def _number(file: ColumnFile, block: Block, key: str, least: float = math.ulp(0)) -> float:
    """Return a setting of a header as a finite number, which is positive unless `least` is 0."""
    text = block.settings.get(key, file.settings.get(key, "missing"))
    try:
        if least <= (number := float(text)) < 1e150:  # its square must be finite too
            return number
    except ValueError:
        pass
    raise InputError(
        f"{file.path}, line {block.line}: the header's {key} is {text}, and must be a positive "
        "number. Give the file with the header that PLUMED wrote."
    )


def _last_state(file: ColumnFile, last: Block) -> Floats:
    """Return the rows under the last header. With STORE_STATES, earlier states precede them."""
    rows = np.empty((0, file.width))
    for chunk in file.chunks():
        rows = np.concatenate([rows, chunk])[-last.rows :]
    if file.cut_off:
        raise InputError(
            f"{file.path} is cut off, so a state lacks some of its kernels. Remove that state "
            "with its header, or give the run's KERNELS file."
        )
    return rows


def compressed(
    centres: Floats, widths: Floats, heights: Floats, periods: Floats, threshold: float
) -> tuple[Floats, Floats, Floats]:
    """Merge kernels in their order as OPES does, and return the centres, widths and heights left.

    A kernel joins the nearest one whose centre is within `threshold` of that one's widths, and the
    result may join another in turn. Heights add, and the mean and the variance are kept. `periods`
    is 0 for a CV that is not periodic.
    """
    if threshold == 0:
        return centres, widths, heights
    # The first `count` entries are the merged kernels so far. Each row holds one CV, for speed.
    means, variances, weights = centres.T.copy(), widths.T**2, heights.copy()
    periods = periods[:, None]
    per_period = np.divide(1, periods, out=np.zeros_like(periods), where=periods > 0)
    count = 0
    for new in np.flatnonzero(heights).tolist():
        for array in (means, variances, weights):
            array[..., count] = array[..., new]
        moving, count = count, count + 1
        while True:
            offsets = means[:, :count] - means[:, moving, None]
            offsets -= periods * np.rint(offsets * per_period)
            distances = (offsets * offsets / variances[:, :count]).sum(axis=0)
            distances[moving] = math.inf
            nearest = int(distances.argmin())
            if distances[nearest] >= threshold**2:
                break
            total = weights[moving] + weights[nearest]
            share, offset = weights[nearest] / total, offsets[:, nearest]
            mean = means[:, moving] + share * offset
            variance = (1 - share) * (variances[:, moving] + share * offset**2)
            variance += share * variances[:, nearest]
            moving, gone = sorted((moving, nearest))
            means[:, moving], variances[:, moving], weights[moving] = mean, variance, total
            count -= 1
            if gone < count:
                for array in (means, variances, weights):
                    array[..., gone] = array[..., count]
    return means[:, :count].T, np.sqrt(variances[:, :count].T), weights[:count]
