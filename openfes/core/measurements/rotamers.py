"""Finding the dihedrals that changed state too seldom for a run to know their populations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from openfes.core.arrays import Floats, Indices, Mask

STREAM = "dihedrals"

_BINS = 36
_VALLEY = 0.25  # of the lower peak; two states have a dip at least this deep between them
_CORE = 0.5  # of its peak; a state is entered only where it is that dense
_FEW = 6  # changes; the populations are then known to no better than about kT
_DWELL = 10  # frames in a row, for a state to count
_SHARE = 0.02  # of the frames, likewise


@dataclass(frozen=True)
class Rotor:
    name: str
    atoms: tuple[int, int, int, int]
    symmetry: int  # a turn by 1/symmetry gives the same molecule, as for a phenyl ring


def rare_changes(walkers: Sequence[Floats]) -> int | None:
    """From one dihedral's series in each walker: how often its most isolated state was entered
    or left, if that is only a few times. It is 0 if the walkers just sat in different states.
    """
    places = [np.floor(angles / math.tau * _BINS).astype(np.intp) % _BINS for angles in walkers]
    counts = np.bincount(np.concatenate(places), minlength=_BINS).astype(np.float64)
    weights = {-2: 1, -1: 4, 0: 6, 1: 4, 2: 1}
    cores = _cores(np.sum([weight * np.roll(counts, n) for n, weight in weights.items()], axis=0))
    if cores.max() < 1:
        return None
    paths = [path[path >= 0] for path in (cores[own] for own in places)]
    found = []
    for state in range(cores.max() + 1):
        inside = [path == state for path in paths if len(path)]
        changes = sum(np.count_nonzero(np.diff(flags)) for flags in inside)
        lasting = [any(_longest(flags == side) >= _DWELL for flags in inside) for side in (0, 1)]
        share = np.concatenate(inside).mean()
        if changes <= _FEW and all(lasting) and _SHARE <= share <= 1 - _SHARE:
            found.append(int(changes))
    return min(found, default=None)


def _cores(density: Floats) -> Indices:
    """The state whose core each bin is in, or −1."""
    from scipy import ndimage, signal  # slow to import

    shift = int(density.argmin())
    line = np.append(np.roll(density, -shift), density[shift])
    peaks, shape = signal.find_peaks(line, prominence=0)
    cores = np.full(_BINS + 1, -1)
    for state, peak in enumerate(peaks[shape["prominences"] >= (1 - _VALLEY) * line[peaks]]):
        parts = ndimage.label(line >= _CORE * line[peak])[0]
        cores[parts == parts[peak]] = state
    return np.roll(cores[:-1], shift)


def _longest(flags: Mask) -> int:
    return int(np.bincount(np.cumsum(~flags), flags).max())


def describe_rare(changes: dict[str, int]) -> str:
    ordered = sorted(changes, key=changes.__getitem__)
    words = {0: "never, but differs between walkers", 1: "once", 2: "twice"}
    listed = [f"{name} ({words.get(changes[name], f'{changes[name]} times')})" for name in ordered]
    more = f", and {len(listed) - 5} more" * (len(listed) > 5)
    return (
        f"Outside the CVs, these dihedrals changed state only a few times: {', '.join(listed[:5])}"
        f"{more}. The surface mixes their states in an arbitrary ratio, which the error bars miss. "
        "Make them CVs, or run for much longer."
    )


def describe_flip(bond: str, cis: bool, time: float) -> str:
    return (
        f"The peptide bond {bond} turned {'cis' if cis else 'trans'} at {time:g} ps. Its ω is not "
        "a CV, so the surface mixes both isomers in an arbitrary ratio. Keep it trans "
        "(system.trans_peptides: true) or make it a CV."
    )
