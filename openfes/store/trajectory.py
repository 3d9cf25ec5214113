"""A walker's `trajectory.dcd`, as a checkpoint records it."""

from pathlib import Path

from openfes.core.arrays import Arrays
from openfes.store.streams import checksum_of

TASK, FILE_NAME = "trajectory", "trajectory.dcd"
# The start of a DCD header, which counts the frames and the steps. The checksum leaves it out.
CHANGING_BYTES = 48


def checked_frames(path: Path, state: Arrays) -> int | None:
    """Return the CRC-32 of the frames in a checkpoint's `state`, or None if the file lacks them."""
    found = checksum_of(path, int(state["length"]), CHANGING_BYTES)
    return found if found == state.get("checksum", found) else None
