"""The cost of a step for a solvated protein, with each kind of CV and a restraint.

    python -m scripts.benchmarks.speed.protein [--only CASE ...]

The protein is the villin headpiece that ships with OpenMM, with 8867 atoms. The coordination
number costs most, probably because OpenMM keeps a second neighbour list of the whole system for it.
"""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import torch
from openmm import app

from openfes.app.running.loading import load_job
from openfes.core.yaml_text import write_yaml
from scripts.support.runs import parser
from scripts.support.targets import Targets
from scripts.support.timing import step_cost

ALPHA, ION = "protein and name CA", "resname Cl CL and index > 582"
AXIS = ["resid 0 to 15", "resid 16 to 34"]
RADIUS = {
    "cvpack": "RadiusOfGyration",
    "arguments": {"group": ALPHA},
    "range": ["0.85 nm", "1.1 nm"],
}
SPANS = {
    f"d{n}": {"distance": [f"resid {n} and name CA", f"resid {n + 20} and name CA"]}
    for n in range(6)
}
SHELL = {"coordination": ["resid 22 and not element H", "water and name O"], "r0": "0.35 nm"}
CASES: dict[str, dict[str, Any]] = {
    "gyration": {"rg": {"gyration": ALPHA, "range": ["0.85 nm", "1.1 nm"]}},
    "rmsd": {"fit": {"rmsd": "backbone", "range": [0, "0.4 nm"]}},
    "coordination": {"n": SHELL | {"cutoff": "0.9 nm", "range": [0, 60]}},
    "component": {"z": {"distance": ["protein", ION], "component": "z"}},
    "projection": {"h": {"projection": "resid 22", "axis": AXIS, "range": ["-1.9 nm", "1.9 nm"]}},
    "learned": {"s": {"torch": "model.pt", "of": SPANS, "range": [-2, 2]}},
    "cvpack": {"chi1": {"dihedral": "chi1 PHE17"}, "rg": RADIUS},
}
WALL = {"distance": ["resid 0", "resid 34"], "upper": "2.5 nm", "spring": "1000 kJ/mol/nm^2"}
CONFIG = {
    "system": {
        "structure": str(Path(app.__file__).parent / "data/test.pdb"),
        "forcefield": ["amber14-all.xml", "amber14/tip3p.xml"],
    },
    "dynamics": {"duration": "1 ns", "seed": 1, "equilibration": "0.1 ps", "minimize": False},
    "restraints": {"ends": WALL},
}


def write_model(path: Path) -> None:
    """Write a network with random weights, whose size is that of a usual learned CV."""
    torch.manual_seed(1)
    hidden = [torch.nn.Linear(len(SPANS), 15), torch.nn.Tanh(), torch.nn.Linear(15, 15)]
    model = torch.nn.Sequential(*hidden, torch.nn.Tanh(), torch.nn.Linear(15, 1))
    with warnings.catch_warnings(action="ignore"):
        torch.jit.trace(model.eval(), torch.ones(1, len(SPANS))).save(path)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--only", nargs="+", choices=CASES, metavar="CASE")
    arguments, targets = options.parse_args(), Targets()
    for name in arguments.only or CASES:
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "config.yaml")
            path.write_text(write_yaml(CONFIG | {"cvs": CASES[name]}))
            write_model(path.with_name("model.pt"))
            cost = step_cost(load_job(path, {}), steps=50, rounds=6)
        targets.check(f"Cost of a step with {name}, in plain steps", cost, most=1.15)
    targets.finish()


if __name__ == "__main__":
    main()
