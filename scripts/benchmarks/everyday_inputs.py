"""Everyday inputs: common drugs from SMILES, a peptide from its sequence, and raw PDB entries.

    python -m scripts.benchmarks.everyday_inputs drugs
    python -m scripts.benchmarks.everyday_inputs paracetamol
    python -m scripts.benchmarks.everyday_inputs sequence
    python -m scripts.benchmarks.everyday_inputs entries 1a8o.pdb 4zhl.cif ...

Each input gets the config that `openfes init` writes for it. An entry is run for a few steps in OPC
with salt, with any loops built, and without the ligands that have no SDF file of their name beside
the entry, such as ZYB.sdf. Errors are in kcal/mol.
"""

import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

import openfes
from openfes.app.running.loading import load_job
from openfes.core.units import KCAL
from openfes.simulation.dynamics.start import start
from scripts.support.errors import error
from scripts.support.runs import parser, reference_path
from scripts.support.targets import Targets
from scripts.support.timing import timed

DRUGS = {
    "paracetamol": "CC(=O)Nc1ccc(O)cc1",
    "aspirin": "CC(=O)Oc1ccccc1C(=O)O",
    "ibuprofen": "CC(C)Cc1ccc(cc1)[C@H](C)C(=O)[O-]",
    "caffeine": "Cn1cnc2c1c(=O)n(C)c(=O)n2C",
    "metformin": "CN(C)C(=[NH2+])N=C(N)N",
    "diclofenac": "[O-]C(=O)Cc1ccccc1Nc1c(Cl)cccc1Cl",
    "fluoxetine": "C[NH2+]CC[C@@H](Oc1ccc(cc1)C(F)(F)F)c1ccccc1",
    "sulfamethoxazole": "Cc1cc(NS(=O)(=O)c2ccc(N)cc2)no1",
    "omeprazole": "COc1ccc2[nH]c([S@@](=O)Cc3ncc(C)c(OC)c3C)nc2c1",
    "tenofovir": "C[C@H](Cn1cnc2c(N)ncnc12)OCP(=O)(O)[O-]",
    "alendronate": "[NH3+]CCCC(O)(P(=O)(O)[O-])P(=O)(O)[O-]",
    "levothyroxine": "[NH3+][C@@H](Cc1cc(I)c(Oc2cc(I)c(O)c(I)c2)c(I)c1)C(=O)[O-]",
    "bromazepam": "O=C1CN=C(c2ccccn2)c2cc(Br)ccc2N1",
    "ciprofloxacin": "OC(=O)c1cn(C2CC2)c2cc(N3CCNCC3)c(F)cc2c1=O",
    "amoxicillin": "CC1(C)S[C@@H]2[C@H](NC(=O)[C@H](N)c3ccc(O)cc3)C(=O)N2[C@H]1C(=O)O",
    "metronidazole": "Cc1ncc([N+](=O)[O-])n1CCO",
    "tamoxifen": "CC/C(=C(\\c1ccccc1)c1ccc(OCC[NH+](C)C)cc1)c1ccccc1",
    "imatinib": "Cc1ccc(NC(=O)c2ccc(CN3CCN(C)CC3)cc2)cc1Nc1nccc(n1)-c1cccnc1",
    "lidocaine": "CC[NH+](CC)CC(=O)Nc1c(C)cccc1C",
    "bortezomib": "CC(C)C[C@H](NC(=O)[C@H](Cc1ccccc1)NC(=O)c1cnccn1)B(O)O",
}


def check_drugs(work: Path, targets: Targets) -> None:
    ran = 0
    for name, smiles in DRUGS.items():
        try:
            config = openfes.init(smiles, work / name / "config.yaml")
            surface = openfes.run(config, {"dynamics.duration": "10 ps", "output.report": False})
        except openfes.OpenFESError as refusal:
            print(f"{name}: {refusal}", flush=True)
            continue
        ran += 1
        print(f"{name}: {100 * surface.visited.mean():.0f} % of its torsion in 10 ps", flush=True)
    targets.check("Drugs that ran", ran, least=18)


def check_paracetamol(work: Path, targets: Targets) -> None:
    def two_commands() -> None:
        for arguments in (["init", DRUGS["paracetamol"]], ["run", "config.yaml"]):
            command = [sys.executable, "-m", "openfes", *arguments]
            subprocess.run(command, cwd=work, check=True, capture_output=True)

    work.mkdir(parents=True)
    targets.check("Seconds for both commands", timed(two_commands)[0], most=120)
    surface = openfes.reconstruct(work / "run")
    energy, bars = surface.free_energy / KCAL, surface.error / KCAL
    gap = energy - np.roll(energy[::-1], 1)
    # This is not zero: the ring bends at its first carbon, so the torsions to its two sides are
    # up to 7° from being half a turn apart.
    turned = energy - np.roll(energy, len(energy) // 2)
    print(f"Barrier {np.ptp(energy):.2f}; error bar {np.sqrt(np.mean(bars**2)):.3f}")
    print(f"Change by a mirror {gap.std():.3f}, and by half a turn {turned.std():.3f}")
    within = abs(gap) <= 2 * np.hypot(bars, np.roll(bars[::-1], 1))
    targets.check("Points within 2σ of their mirror image, %", 100 * within.mean(), least=90)


def check_sequence(work: Path, targets: Targets) -> None:
    config = openfes.init("ACE-ALA-NME", work / "config.yaml")
    reference, errors = openfes.Surface.load(reference_path("alanine-dipeptide")), []
    for seed in (1, 2, 3):
        changes = {"dynamics.seed": seed, "output": {"directory": f"run-{seed}", "report": False}}
        errors.append(error(openfes.run(config, changes), reference))
    print("Each seed:", *(f"{one:.3f}" for one in errors))
    targets.check("Error at 1 ns", float(np.mean(errors)), most=0.06)


def check_entries(work: Path, entries: list[Path], targets: Targets) -> None:
    ran = 0
    for entry in entries:
        config = openfes.init(entry, work / entry.stem / "config.yaml")
        listed = re.findall(r"# drop: \[(.*)\]", config.read_text())
        files = {
            name: entry.with_name(f"{name}.sdf") for text in listed for name in text.split(", ")
        }
        changes: dict[str, Any] = {
            "system.solvent": "opc",
            "system.build_loops": True,
            "system.ligands": [str(file.resolve()) for file in files.values() if file.exists()],
            "system.drop": [name for name, file in files.items() if not file.exists()],
            "dynamics.equilibration": "0.2 ps",
        }
        try:
            job = load_job(config, changes)
            print(
                f"{entry.name}: {len(job.spec.molecules.positions)} atoms", *job.changes, sep="\n  "
            )
            job.store_preparation()
            with start(job.spec, job.directory) as simulation:
                simulation.step(100)
            ran += 1
        except openfes.OpenFESError as refusal:
            print(f"{entry.name}: {refusal}")
        sys.stdout.flush()
    targets.check("Entries that ran", ran, least=len(entries))


def main() -> None:
    checks = {"drugs": check_drugs, "paracetamol": check_paracetamol, "sequence": check_sequence}
    options = parser(__doc__)
    options.add_argument("kind", choices=[*checks, "entries"])
    options.add_argument("entries", nargs="*", type=Path)
    arguments, targets = options.parse_args(), Targets()
    work = arguments.work / "inputs" / arguments.kind
    if arguments.kind == "entries":
        check_entries(work, arguments.entries, targets)
    else:
        checks[arguments.kind](work, targets)
    targets.finish()


if __name__ == "__main__":
    main()
