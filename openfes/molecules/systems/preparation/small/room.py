"""Making room for poses in a structure's solvent, and refusing any other overlap."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from openfes.core.errors import InputError
from openfes.molecules.systems.periodicity import is_dense
from openfes.molecules.systems.preparation.small.poses import Pose
from openfes.molecules.systems.preparation.small.surroundings import CLASH, CONTACT, Surroundings
from openfes.molecules.systems.preparation.small.toolkit import heavy_positions, smiles_of
from openfes.molecules.systems.readers.structures import Structure

_ROOM = 0.25  # nm; a water that is nearer to a heavy atom is too near for a hydrogen bond
_ON_METAL = 0.15  # nm; no bond to a metal ion is so short


def with_room(poses: Sequence[Pose], structure: Structure) -> list[Pose]:
    """Return the poses with the solvent that each displaces, after refusing any other overlap."""
    around = Surroundings(structure, {pose.replaces for pose in poses})
    everything = np.vstack([np.empty((0, 3)), *(heavy_positions(one.molecule) for one in poses)])
    done, gone = list[Pose](), set[int]()
    for pose in poses:
        own, room = heavy_positions(pose.molecule), _ROOM if pose.is_docked else CLASH
        _check_overlaps(pose, [one for one in poses if one is not pose], around, structure)
        near = around.waters[around.gaps(around.waters, own) < room]
        ions = around.salt[around.gaps(around.salt, own) < (CLASH if pose.is_docked else _ON_METAL)]
        spare = (one for one in around.bulk_waters(everything).tolist() if one not in gone)
        moves = tuple(zip(ions.tolist(), spare, strict=False))
        if len(moves) < len(ions):
            raise _overlap(pose, structure, ions[0])
        waters = sorted({*near.tolist(), *(water for _, water in moves)} - gone)
        gone.update(waters)
        residues = tuple(around.atoms[water].residue.index for water in waters)
        is_added = pose.replaces is None and is_dense(structure)
        done.append(replace(pose, displaces=residues, moves=moves, is_in_liquid=is_added))
    return done


def _check_overlaps(
    pose: Pose, others: Sequence[Pose], around: Surroundings, structure: Structure
) -> None:
    """Refuse a pose that overlaps or is bonded to other atoms, or lies in another frame."""
    own = heavy_positions(pose.molecule)
    for atoms, least in ((around.solutes, CLASH), (around.ions, _ON_METAL)):
        if (gaps := around.gaps(atoms, own)).min(initial=least) < least:
            raise _overlap(pose, structure, atoms[gaps.argmin()])
    distances = [cdist(own, heavy_positions(other.molecule)).min() for other in others]
    if min(distances, default=CLASH) < CLASH:
        other = others[int(np.argmin(distances))].names[0].chain_label
        raise InputError(
            f"{pose.given.label} overlaps {other}, or is bonded to it. Give only one of them, or "
            "poses that fit together."
        )
    if pose.replaces is None and (gap := min([around.distance(own), *distances])) > CONTACT:
        raise InputError(
            f"{pose.given.label} lies {gap:.1f} nm from the structure, and matches none of its "
            "residues. Give a pose that was docked to this structure."
        )


def _overlap(pose: Pose, structure: Structure, atom: int) -> InputError:
    assert structure.names is not None
    name = structure.names[atom]
    mend = "Give a pose that fits"
    if pose.is_docked and pose.replaces is not None:
        smiles = smiles_of(pose.molecule)
        mend += f", or give '{smiles}' to keep the coordinates of {pose.names[0].chain_label}"
    return InputError(
        f"{pose.given.label} overlaps {name.chain_label}:{name.atom}, or is bonded to it. {mend}. "
        f"{removal(name.chain_label)}"
    )


def removal(residue: str) -> str:
    """Return a sentence on how to take a residue out of the structure."""
    return (
        f"To go without {residue}, delete it from the structure's file, or list it under "
        "system.drop if you use system.prepare."
    )
