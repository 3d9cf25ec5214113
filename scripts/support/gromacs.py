"""Running GROMACS, which must be on the PATH, for the references and the peers."""

import os
import shutil
import subprocess
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from scripts.support.runs import SYSTEMS

TEMPERATURE = 300
QUARTETS = {"phi": (5, 7, 9, 15), "psi": (7, 9, 15, 17)}  # counted from 1
_PME = """
cutoff-scheme = Verlet
coulombtype = PME
rcoulomb = 0.9
rvdw = 0.9
vdw-modifier = none
dispcorr = enerpres
"""


@dataclass(frozen=True)
class Medium:
    config: str  # the bundled config of openfes for the same system
    timestep: float  # ps
    commands: tuple[str, ...]  # they make start.gro
    forces: str
    dynamics: str


VACUUM = Medium(
    "alanine-dipeptide",
    0.002,
    ("editconf -f conf.gro -box 8 -o start.gro",),
    "rcoulomb = 3\nrvdw = 3\nrlist = 3.5\nverlet-buffer-tolerance = -1\nnstlist = 1000\n",
    "integrator = sd\n",
)


def _in_water(config: str, waters: int, edge: float) -> Medium:
    """The number of `waters` is that of openfes, and the box's `edge` is in nm."""
    return Medium(
        config,
        0.004,
        (
            f"editconf -f conf.gro -box {edge} -o box.gro",
            f"solvate -cp box.gro -cs -maxsol {waters} -p topol.top -o start.gro",
        ),
        _PME,
        "mass-repartition-factor = 3\ntcoupl = v-rescale\n"
        "pcoupl = C-rescale\ncompressibility = 4.5e-5\nref-p = 1\n",
    )


WATER = _in_water("alanine-dipeptide-water", 320, 2.2)
TRIPEPTIDE_IN_WATER = _in_water("alanine-tripeptide-water", 386, 2.36)


@dataclass(frozen=True)
class Inputs:
    """What a bias adds to a plain run of GROMACS."""

    files: dict[str, str] = field(default_factory=dict)
    settings: str = ""  # further lines of the .mdp file
    flags: str = ""  # of mdrun


def structure(system: str) -> str:
    """Return a bundled PDB file with the atom names that `pdb2gmx` expects."""
    lines = (SYSTEMS / f"{system}.pdb").read_text().splitlines(keepends=True)
    atoms = "".join("ATOM  " + line[6:] for line in lines if line.startswith(("ATOM", "HETATM")))
    return atoms.replace(" C   NME", " CH3 NME")


def run(directory: Path, texts: Mapping[str, str], commands: Iterable[str]) -> None:
    """Write each text to the file of its name, and then run each command of `gmx`."""
    directory.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (directory / name).write_text(text)
    # A library that plumed.dat loads finds PLUMED's own symbols only in the global namespace.
    environment = {"PLUMED_LOAD_NAMESPACE": "GLOBAL"} | dict(os.environ)
    if plumed := shutil.which("plumed"):
        kernel = Path(plumed).resolve().parent.parent / "lib" / "libplumedKernel.so"
        environment.setdefault("PLUMED_KERNEL", str(kernel))
    for command in commands:
        subprocess.run(["gmx", *command.split()], cwd=directory, env=environment, check=True)


def prepare(directory: Path, medium: Medium, inputs: Inputs, steps: int, seed: int) -> None:
    """Write `md.tpr`, which starts from the minimised structure."""
    dynamics = (
        f"dt = {medium.timestep}\nnsteps = {steps}\nconstraints = h-bonds\ntc-grps = System\n"
        f"tau-t = 1\nref-t = {TEMPERATURE}\ngen-vel = yes\ngen-seed = {seed}\nld-seed = {seed}\n"
        f"nstlog = 0\nnstenergy = {steps}\n"
    )
    texts = inputs.files | {
        "start.pdb": structure(medium.config.removesuffix("-water")),
        "min.mdp": medium.forces + "integrator = steep\nnsteps = 500\n",
        "md.mdp": medium.forces + medium.dynamics + dynamics + inputs.settings,
    }
    commands = [
        "pdb2gmx -f start.pdb -ff amber99sb -water tip3p -ignh",
        *medium.commands,
        "grompp -f min.mdp -c start.gro -o min.tpr",
        "mdrun -deffnm min -nt 1",
    ]
    run(directory, texts, commands)
    count = int((directory / "min.gro").read_text().splitlines()[1])
    index = "[ System ]\n" + "\n".join(map(str, range(1, count + 1))) + "\n"
    index += inputs.files.get("atoms.ndx", "")
    run(directory, {"index.ndx": index}, ["grompp -f md.mdp -c min.gro -n -o md.tpr"])
