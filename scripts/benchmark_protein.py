"""The cost of a step for a solvated protein, with a side-chain dihedral and a radius of gyration.

python scripts/benchmark_protein.py

The protein is the villin headpiece that ships with OpenMM, with 8867 atoms.
"""

import tempfile
from pathlib import Path

import common
from openmm import app

import openfes
from openfes.app.workflows.job import load_job
from openfes.core.yaml_text import write_yaml

CONFIG = {
    "system": {
        "structure": str(Path(app.__file__).parent / "data/test.pdb"),
        "forcefield": ["amber14-all.xml", "amber14/tip3p.xml"],
    },
    "dynamics": {"duration": "3 ps", "seed": 1, "equilibration": "0.2 ps", "minimize": False},
    "cvs": {
        "chi1": {"dihedral": "chi1 PHE17"},
        "rg": {
            "cvpack": "RadiusOfGyration",
            "arguments": {"group": "protein and name CA"},
            "range": ["0.85 nm", "1.1 nm"],
        },
    },
}


def main() -> None:
    common.parser(__doc__).parse_args()
    targets = common.Targets()
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "config.yaml")
        path.write_text(write_yaml(CONFIG))
        cost = common.step_cost(load_job(path, {}), steps=50, rounds=20)
        surface = openfes.run(path)
    print(f"3 ps give a surface, of which {100 * surface.visited.mean():.0f} % is visited.")
    targets.check("Cost of a step, in plain steps", cost, most=1.2)
    targets.finish()


if __name__ == "__main__":
    main()
