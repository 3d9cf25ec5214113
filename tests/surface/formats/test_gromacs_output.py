"""GROMACS samples a chain of four beads, and openfes reads its pull and AWH output."""

import shutil
import subprocess

import numpy as np
import pytest
from helpers import KT, rms

import openfes
from openfes.surface.formats.options import TableOptions
from openfes.surface.formats.recognition import read_files

pytestmark = pytest.mark.skipif(not shutil.which("gmx"), reason="GROMACS's gmx is not on PATH")

TOPOLOGY = """\
[ defaults ]
1 2 no 1 1
[ atomtypes ]
B 12 0 A 0 0
[ moleculetype ]
chain 3
[ atoms ]
1 B 1 M A 1
2 B 1 M B 1
3 B 1 M C 1
4 B 1 M D 1
[ bonds ]
1 2 1 0.4 2000
2 3 1 0.4 2000
3 4 1 0.4 2000
[ angles ]
1 2 3 1 100 100
2 3 4 1 100 100
[ dihedrals ]
1 2 3 4 1 0 4 1
[ system ]
chain
[ molecules ]
chain 1
"""
POSITIONS = [(1, 1.4, 1), (1, 1, 1), (1.4, 1, 1), (1.4, 1, 1.4)]
SETTINGS = (
    "integrator=sd, dt=0.01, tc-grps=System, tau-t=0.2, ref-t=300, nstlist=100, rlist=1, "
    "verlet-buffer-tolerance=-1, nstcalcenergy=1000, pull=yes, pull-nstxout=5, pull-nstfout=5, "
    "pull-ngroups=4, pull-group1-name=A, pull-group2-name=B, pull-group3-name=C, "
    "pull-group4-name=D, pull-ncoords=2, pull-coord1-groups=1 2, pull-coord2-geometry=dihedral, "
    "pull-coord2-groups=1 2 2 3 3 4"
)


def bond_free_energy(length):
    return 1000 * (length - 0.4) ** 2 - 2 * KT * np.log(length)


def gmx(directory, command):
    arguments = ["gmx", "-quiet", *command.split()]
    result = subprocess.run(arguments, cwd=directory, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr


def simulate(directory, name, settings):
    """Run the chain, with the first bond and the dihedral as its pull coordinates."""
    atoms = "".join(
        f"    1M    {atom:>5}{n:5}{x:8.3f}{y:8.3f}{z:8.3f}\n"
        for n, (atom, (x, y, z)) in enumerate(zip("ABCD", POSITIONS, strict=True), 1)
    )
    groups = "".join(f"[ {atom} ]\n{n}\n" for n, atom in enumerate("ABCD", 1))
    (directory / "conf.gro").write_text(f"chain\n4\n{atoms}4 4 4\n")
    (directory / "index.ndx").write_text(f"[ System ]\n1 2 3 4\n{groups}")
    (directory / "topol.top").write_text(TOPOLOGY)
    (directory / f"{name}.mdp").write_text(f"{SETTINGS}, {settings}\n".replace(", ", "\n"))
    gmx(directory, f"grompp -f {name}.mdp -n index.ndx -o {name}.tpr -maxwarn 2")
    gmx(directory, f"mdrun -deffnm {name} -nt 1 -pin off")


def test_pullx_and_pullf_give_the_same_windows_and_the_right_surface(tmp_path):
    centres = [0.32, 0.4, 0.48]
    for n, centre in enumerate(centres):
        settings = (
            f"nsteps=20000, ld-seed={n + 1}, pull-coord1-k=2000, pull-coord1-init={centre}, "
            "pull-coord2-k=50, pull-coord2-init=170, pull-print-com=yes, "
            "pull-print-components=yes, pull-print-ref-value=yes"
        )
        simulate(tmp_path, f"w{n}", settings)
    per_square_degree = 50 * np.radians(1) ** 2
    samples = []
    for kind in ("pullx", "pullf"):
        both, bond = tmp_path / f"{kind}2.dat", tmp_path / f"{kind}1.dat"
        entries = [f"w{n}_{kind}.xvg {centre}" for n, centre in enumerate(centres)]
        both.write_text("".join(f"{entry} 170 2000 {per_square_degree}\n" for entry in entries))
        options = TableOptions(["kJ/mol", "nm", "deg"], temperature=300, cvs=["d", "phi"])
        samples.append(read_files([both], options).umbrellas[0].read(0))
        bond.write_text("".join(f"{entry} 2000\n" for entry in entries))
        surface = openfes.reconstruct(
            bond, units="kJ/mol,nm", temperature=300, cvs="1", ranges={"1": (0.32, 0.48)}
        )
        assert rms(surface.free_energy - bond_free_energy(surface.grids[0])) < 0.4
    assert np.abs(np.sin((samples[0] - samples[1]) / 2)).max() < 1e-4
    assert np.cos(samples[0][:, 1] - np.radians(170)).mean() > 0.95


def test_the_pmf_of_awh(tmp_path):
    settings = (
        "nsteps=100000, ld-seed=1, nstenergy=100000, awh=yes, awh-nstout=100000, awh-seed=1, "
        "awh-nstsample=2, awh1-ndim=2, awh1-dim1-start=0.34, awh1-dim1-end=0.46, "
        "awh1-dim1-force-constant=5000, awh1-dim1-diffusion=0.01, awh1-dim2-start=-180, "
        "awh1-dim2-end=180, awh1-dim2-force-constant=20, awh1-dim2-diffusion=1"
    )
    for n in (1, 2):
        settings += (
            f", pull-coord{n}-type=external-potential, pull-coord{n}-potential-provider=awh, "
            f"awh1-dim{n}-coord-index={n}"
        )
    simulate(tmp_path, "awh", settings)
    gmx(tmp_path, "awh -f awh.edr -s awh.tpr -more")
    surface = openfes.Surface.load(tmp_path / "awh_t1000.xvg", units="kJ/mol,nm,deg")
    length, angle = np.meshgrid(*surface.grids, indexing="ij")
    assert [axis.periodic for axis in surface.axes] == [False, True]
    assert rms(surface.free_energy - bond_free_energy(length) - 4 * np.cos(angle)) < 0.8
