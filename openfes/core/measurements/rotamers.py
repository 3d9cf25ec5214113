"""Finding the dihedrals that changed state too seldom for a run to know their populations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from openfes.core.arrays import Floats, Indices, Mask
from openfes.core.axis import Axis
from openfes.core.cells import Cells
from openfes.core.correlation import effective_sample_size

STREAM = "dihedrals"  # the name of the stream that records the dihedrals outside the CVs
TURNS = "turns"  # the name under which a checkpoint counts the Metropolis turns of each dihedral
BARRIERS = "barriers"  # the name of the stream that records the bias on those dihedrals

_BINS = 36  # of 10° each
_CIRCLE = Cells((Axis("dihedral", 0.0, math.tau, periodic=True, unit="rad"),), (_BINS,))
_FLAG = Axis("inside", 0.0, 1.0)  # whether a frame lies in some state
_SMOOTHING = {-2: 1, -1: 4, 0: 6, 1: 4, 2: 1}  # the weight of a neighbouring bin, by its offset
# Two peaks are separate states if the density between them falls to this share of the lower peak.
_MAX_VALLEY_DENSITY = 0.25
# The core of a state is where the density is at least this share of its peak. A dihedral enters a
# state only on reaching the core, so that swings across the border do not count as changes.
_MIN_CORE_DENSITY = 0.5
_MAX_RARE_CHANGES = 6  # so few changes give the states' free energies to no better than about kT
# A state counts only if the dihedral spends this long, and this much of the run, in and out of it.
_MIN_DWELL = 10  # frames in a row
_MIN_POPULATION = 0.02  # as a share of the frames
_MAX_LISTED = 5  # dihedrals that a warning names


@dataclass(frozen=True)
class Rotor:
    """A dihedral that is not a CV, and that a run records in case it changes state too seldom."""

    name: str
    atoms: tuple[int, int, int, int]
    symmetry: int  # 1/symmetry of a full turn gives the same molecule, as for a phenyl ring

    @property
    def bond(self) -> frozenset[int]:
        """The two atoms about whose bond the dihedral turns."""
        return frozenset(self.atoms[1:3])


@dataclass(frozen=True)
class States:
    """The states of one dihedral, and its path through them.

    Attributes:
        centres: The mean angle in the core of each state, in rad.
        cores: For each walker, the state whose core holds each frame, or −1 outside all cores.
        covers_circle: Whether the dihedral was seen at every angle, to within 10°.
    """

    centres: tuple[float, ...]
    cores: tuple[Indices, ...]
    covers_circle: bool

    @classmethod
    def of(cls, walkers: Sequence[Floats], weights: Floats | None = None) -> "States":
        """Find the states from the time series of the dihedral in each walker, in rad.

        `weights` undo a bias on the dihedral. They are those of all frames, with a mean of 1.
        """
        bins = [_CIRCLE.locate(angles[:, None])[0] for angles in walkers]
        frames = np.concatenate(bins)
        # Rounding keeps a few frames of tiny weight from making a state of their own.
        counts = np.bincount(frames, weights, _BINS).astype(np.float64).round()
        shifted = [weight * np.roll(counts, offset) for offset, weight in _SMOOTHING.items()]
        cores = _cores(np.sum(shifted, axis=0))
        moments = counts * np.exp(1j * _CIRCLE.centres[0])
        centres = [np.angle(moments[cores == state].sum()) for state in range(cores.max() + 1)]
        paths = tuple(cores[visited] for visited in bins)
        return cls(tuple(map(float, centres)), paths, len(np.unique(frames)) == _BINS)

    @property
    def changes(self) -> int:
        """How often the dihedral went from the core of one state to the core of another."""
        return sum(int(np.count_nonzero(np.diff(path[path >= 0]))) for path in self.cores)

    def paths(self) -> list[Indices]:
        """Return each walker's state in each frame, which is the state of the last core it was in.

        The frames before the first core have the state −1.
        """
        return [
            path[np.maximum.accumulate(np.arange(len(path)) * (path >= 0))] for path in self.cores
        ]

    def memory(self) -> float:
        """Return the number of frames that are worth one independent frame, for the slowest state.

        It is 0 if the dihedral has only one state with a sizeable population.
        """
        paths = [path[path >= 0, None] for path in self.paths() if (path >= 0).any()]
        memories = [0.0]
        for state in range(len(self.centres)):
            inside = [(path == state).astype(np.float64) for path in paths]
            if inside and _MIN_POPULATION <= np.concatenate(inside).mean() <= 1 - _MIN_POPULATION:
                sizes = [effective_sample_size([_FLAG], flags) for flags in inside]
                memories.append(sum(map(len, inside)) / sum(sizes))
        return max(memories)

    def rare_changes(self) -> int | None:
        """Return how often the dihedral entered or left its most isolated state, if that was rare.

        The number is 0 if the walkers just stayed in different states. It is None if the dihedral
        has only one state, or changed often enough.
        """
        paths, rare = [path[path >= 0] for path in self.cores], []
        for state in range(len(self.centres)):
            inside = [path == state for path in paths if len(path)]
            changes = sum(np.count_nonzero(np.diff(flags)) for flags in inside)
            stays_in = any(_longest_run(flags) >= _MIN_DWELL for flags in inside)
            stays_out = any(_longest_run(~flags) >= _MIN_DWELL for flags in inside)
            if changes <= _MAX_RARE_CHANGES and stays_in and stays_out:
                share = np.concatenate(inside).mean()
                rare += [int(changes)] if _MIN_POPULATION <= share <= 1 - _MIN_POPULATION else []
        return min(rare, default=None)


def _cores(density: Floats) -> Indices:
    """Return for each bin the number of the state whose core holds it, or −1 outside all cores."""
    from scipy import ndimage, signal  # slow to import

    shift = int(density.argmin())
    line = np.append(np.roll(density, -shift), density[shift])
    peaks, shape = signal.find_peaks(line, prominence=0)
    cores = np.full(_BINS + 1, -1)
    distinct = shape["prominences"] >= (1 - _MAX_VALLEY_DENSITY) * line[peaks]
    for state, peak in enumerate(peaks[distinct]):
        parts = ndimage.label(line >= _MIN_CORE_DENSITY * line[peak])[0]
        cores[parts == parts[peak]] = state
    return np.roll(cores[:-1], shift)


def _longest_run(flags: Mask) -> int:
    """Return the largest number of successive flags that are true."""
    return int(np.bincount(np.cumsum(~flags), flags).max())


def listed(names: Sequence[str], most: int = _MAX_LISTED) -> str:
    """Return the first few names of some dihedrals, and the number of the others."""
    more = f", and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def describe_rare(changes: dict[str, int]) -> str:
    """Return the warning about dihedrals that seldom changed, from their numbers of changes."""
    ordered = sorted(changes, key=changes.__getitem__)
    words = {0: "never, but differs between walkers", 1: "once", 2: "twice"}
    names = listed([f"{n} ({words.get(changes[n], f'{changes[n]} times')})" for n in ordered])
    return (
        f"Outside the CVs, these dihedrals changed state only a few times: {names}. "
        "The surface mixes their states in an arbitrary ratio, which the error bars miss. "
        "Run for much longer, or make them CVs. If the run does not turn them yet, list them in "
        "dynamics.turn_torsions."
    )


def describe_flip(bond: str, cis: bool, time: float) -> str:
    """Return the warning about a peptide bond that turned cis or trans at `time`, in ps."""
    return (
        f"The peptide bond {bond} turned {'cis' if cis else 'trans'} at {time:g} ps. Its ω is not "
        "a CV, so the surface mixes both isomers in an arbitrary ratio. Keep it trans "
        "(system.trans_peptides: true) or make it a CV."
    )
