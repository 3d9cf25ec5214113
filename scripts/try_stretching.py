"""How much quieter is a distance's ICF if the atoms between its ends move too?

python scripts/try_stretching.py

Both fields are evaluated on the same frames of plain dynamics.
"""

from pathlib import Path
from unittest import mock

import numpy as np
from common import job, parser
from try_control_variates import record

from openfes.molecules.cvs.base import Field
from openfes.molecules.cvs.distance import Translation
from openfes.molecules.frames import Frames

ACROSS = {"cvs": {"ends": {"distance": [1, 18], "range": ["3 angstrom", "9 angstrom"]}}}
# The time in ps, and the changes to the config.
CASES = {
    "deca-alanine": (200, {}),
    "alanine-dipeptide": (200, ACROSS),
    "alanine-dipeptide-water": (50, ACROSS),
}
BLOCK = 50  # samples in a picosecond


def main() -> None:
    parser(__doc__).parse_args()
    print("In kJ/mol/nm: the mean, the scatter of a sample, and that of 1 ps times √50")
    for name, (picoseconds, changes) in CASES.items():
        plan, positions, forces = record(name, 1, picoseconds, method__name="none", **changes)
        with mock.patch.object(Translation, "softened", Field.softened):
            ends = job(name, Path("never-written"), 1, 1, method__name="none", **changes).plan.icf
        frames = Frames(np.arange(positions.shape[1]), positions)
        for label, icf in (("ends", ends), ("stretching", plan.icf)):
            values = icf.measure(frames, forces)[:, 0]
            slow = values.reshape(-1, BLOCK).mean(axis=1).std() * np.sqrt(BLOCK)
            print(f"{name}, {label}: {values.mean():.0f}, {values.std():.0f}, {slow:.0f}")


if __name__ == "__main__":
    main()
