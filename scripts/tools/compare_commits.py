"""Check that this checkout gives the same results as another commit.

    python -m scripts.tools.compare_commits COMMIT [CASE ...]

Every method runs on the Reference platform with a fixed seed, once with each version of the code.
The streams of samples must be equal bit for bit. The surface and the error bars of every estimator
that suits the run must agree to rounding. Run it after a change that should not alter any result.
The results of the other commit are kept in the work directory, and used again. Against a commit
whose `auto` turns no torsions, the cases of `auto` with a single CV must differ.
"""

import argparse
import json
import logging
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
ROUNDING = 1e-6  # kJ/mol

ESTIMATORS = "gpr lsrbf mean-force hills hills-average histogram kriging naive czar zheng-yang wham"
PHI, PSI = {"dihedral": "phi ALA2"}, {"dihedral": "psi ALA2"}
ENDS = {"distance": [1, 18], "range": ["0.45 nm", "0.75 nm"]}
BEND = {"angle": [1, 8, 18], "range": ["80 deg", "170 deg"]}
COSINE = {"function": "cos(phi)", "of": {"phi": PHI}, "range": [-1, 1]}
GYRATION = {
    "cvpack": "RadiusOfGyration",
    "arguments": {"group": "mass > 2"},
    "range": ["0.2 nm", "0.27 nm"],
}
WINDOWS = {"windows": 4, "equilibration": "0.2 ps", "visit": "0.4 ps"}
PLAIN_METHODS = "metadynamics extended-metadynamics dafed ufed eabf semi-eabf greens-function opes"
# Each case lists the keys in which it differs from 20 ps of the dipeptide along φ and ψ.
CASES: dict[str, dict[str, Any]] = {
    **{name: {"method": name} for name in PLAIN_METHODS.split()},
    "auto": {"dynamics.duration": "160 ps"},
    "auto-one-cv": {"cvs": {"phi": PHI}, "dynamics.duration": "100 ps"},
    "auto-distance": {"cvs": {"d": ENDS}, "dynamics.duration": "100 ps"},
    "auto-function": {"cvs": {"c": COSINE}},
    "auto-cvpack": {"cvs": {"rg": GYRATION}, "dynamics.duration": "6 ps"},
    "none": {"method": "none", "cvs": {"d": ENDS, "psi": PSI}},
    "abf": {"method": {"name": "abf", "bins": 12, "full_samples": 4}},
    "abf-angle": {"method": {"name": "abf", "bins": 8}, "cvs": {"bend": BEND}},
    "abf-gpr": {"method": "abf-gpr"},
    "wtm-eabf": {"method": {"name": "wtm-eabf", "bins": 12, "full_samples": 4}},
    "umbrella": {"method": {"name": "umbrella", **WINDOWS}},
    "blue-moon": {
        "method": {"name": "blue-moon", **WINDOWS, "equilibration": "2 ps"},
        "dynamics.duration": "42 ps",
    },
    "single-sweep": {
        "method": {
            "name": "single-sweep",
            "sweep": "5 ps",
            "equilibration": "0.2 ps",
            "visit": "0.4 ps",
        }
    },
    "flat": {
        "method": {"name": "flat", "surface": str(ROOT / "systems/alanine-dipeptide-reference.dat")}
    },
    "darve": {"method": "metadynamics", "dynamics.icf": "darve", "output.trajectory": "1 ps"},
    "water": {
        "system": {"structure": "sodium-water"},
        "cvs": {"d": {"distance": [0, 1], "range": ["0.2 nm", "0.6 nm"]}},
        "dynamics.pressure": "1 bar",
        "dynamics.minimize": False,
        "dynamics.equilibration": "0 ps",
        "dynamics.duration": "0.12 ps",
        "method": {"name": "metadynamics", "interval": "0.02 ps", "delay": "0 ps"},
    },
}
CONFIG = {
    "system": {"structure": "alanine-dipeptide"},
    "dynamics": {"duration": "20 ps", "seed": 3, "platform": "Reference", "equilibration": "1 ps"},
    "cvs": {"phi": PHI, "psi": PSI},
    "output": {"bins": 16, "report": False},
}


def produce(work: Path, cases: list[str]) -> None:
    """Run the cases with whichever openfes is on the path, through its public names alone."""
    import openfes

    logging.getLogger("openfes").addHandler(logging.NullHandler())
    work.mkdir(parents=True, exist_ok=True)
    (work / "config.yaml").write_text(json.dumps(CONFIG))
    for name in cases:
        if (work / name / "results.npz").exists():
            continue
        started = time.process_time()
        openfes.run(work / "config.yaml", CASES[name] | {"output.directory": name})
        results = {"seconds": np.array(time.process_time() - started)}
        for estimator in ESTIMATORS.split():
            try:
                surface = openfes.reconstruct(work / name, estimator=estimator, bins=16)
            except openfes.OpenFESError:
                continue
            results[estimator] = np.stack([surface.free_energy, surface.error, surface.visited])
        np.savez(work / name / "results.npz", **results)


def differences(ours: Path, theirs: Path) -> list[str]:
    """Name the streams and the estimators in which two runs of one case differ."""
    found = [
        path.name
        for path in sorted(theirs.glob("walker-0/*.bin"))
        if path.read_bytes() != (ours / "walker-0" / path.name).read_bytes()
    ]
    new, old = (dict(np.load(run / "results.npz")) for run in (ours, theirs))
    for estimator in ESTIMATORS.split():
        both = [results[estimator] for results in (new, old) if estimator in results]
        if len(both) == 1 or (both and not np.allclose(*both, 0, ROUNDING, equal_nan=True)):
            found.append(estimator)
    return found


def produce_with(source: Path, work: Path, cases: list[str]) -> None:
    environment = os.environ | {"PYTHONPATH": str(source), "OMP_NUM_THREADS": "1"}
    # By its path, since `-m` would put this checkout ahead of `source` among the imports.
    command = [sys.executable, __file__, "--produce", f"--work={work}", "HEAD", *cases]
    subprocess.run(command, env=environment, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="the commit to compare with")
    parser.add_argument("cases", nargs="*", help=f"by default all of: {', '.join(CASES)}")
    parser.add_argument("--work", type=Path, default=Path("run-scripts/commits"))
    parser.add_argument("--produce", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    cases, work = arguments.cases or list(CASES), arguments.work.resolve()
    if arguments.produce:
        produce(work, cases)
        return

    revision = ["git", "-C", str(ROOT), "rev-parse", "--short", arguments.commit]
    theirs = work / subprocess.check_output(revision, text=True).strip()
    if not (theirs / "source").exists():
        theirs.mkdir(parents=True, exist_ok=True)
        archive = ["git", "-C", str(ROOT), "archive", f"--output={theirs}/source.tar", theirs.name]
        subprocess.run(archive, check=True)
        shutil.unpack_archive(theirs / "source.tar", theirs / "source")
    produce_with(theirs / "source", theirs, cases)
    ours = work / f"checkout-{os.getpid()}"
    produce_with(ROOT, ours, cases)

    failed = False
    for name in cases:
        found = differences(ours / name, theirs / name)
        new, old = (np.load(run / name / "results.npz")["seconds"] for run in (ours, theirs))
        verdict = f"DIFFERS in {', '.join(found)}" if found else "the same"
        print(f"{name}: {verdict}; it took {new / old:.2f} times the processor time")
        failed |= bool(found)
    if failed:
        sys.exit(f"The runs of this checkout are in {ours}.")
    shutil.rmtree(ours)


if __name__ == "__main__":
    main()
