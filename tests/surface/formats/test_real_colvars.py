"""The Colvars module of GROMACS reads an exported PMF file."""

import shutil
import subprocess

import numpy as np
import pytest
from helpers import ANGLE

import openfes

pytestmark = pytest.mark.skipif(not shutil.which("gmx"), reason="gmx is not on the PATH")

TOPOLOGY = """\
[ defaults ]
1 2
[ atomtypes ]
B 12.0 0.0 A 0.0 0.0
[ moleculetype ]
BEAD 1
[ atoms ]
1 B 1 BEA B 1
[ system ]
beads
[ molecules ]
BEAD 4
"""
PARAMETERS = """\
integrator = md
dt = 0.002
nsteps = 200
gen-vel = yes
gen-seed = 1
gen-temp = 300
colvars-active = yes
colvars-configfile = colvars.in
"""
# Colvars multiplies the force of a bias by the value of a scalar grid in the current bin. The force
# of the weak spring is known, so the applied force shows the value that Colvars has read.
COLVARS = """\
colvarsTrajFrequency 5
colvar {
  name phi
  width 30
  lowerBoundary -195
  upperBoundary 165
  dihedral {
    wrapAround -15
    group1 { atomNumbers 1 }
    group2 { atomNumbers 2 }
    group3 { atomNumbers 3 }
    group4 { atomNumbers 4 }
  }
}
colvar {
  name d
  width 0.1
  lowerBoundary -0.05
  upperBoundary 1.55
  outputAppliedForce on
  distance {
    group1 { atomNumbers 1 }
    group2 { atomNumbers 4 }
  }
}
harmonic {
  colvars phi d
  centers 0 5
  forceConstant 1e-6
  scaledBiasingForce on
  scaledBiasingForceFactorsGrid fes.pmf
}
"""


def gmx(folder, *arguments):
    done = subprocess.run(
        ["gmx", *arguments], cwd=folder, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr[-3000:]


def test_colvars_finds_the_exported_value_in_each_bin(tmp_path):
    axes = [ANGLE, openfes.Axis("d", 0, 1.5, unit="nm")]
    energy = np.random.default_rng(0).uniform(0, 30, (12, 16))
    surface = openfes.Surface.levelled(axes, energy, np.ones(energy.shape, bool))
    surface.save(tmp_path / "fes.pmf")
    positions = [(2.0, 2.15, 2.0), (2.0, 2.0, 2.0), (2.15, 2.0, 2.0), (2.15, 2.0, 2.15)]
    atoms = [
        f"{n:5d}BEA      B{n:5d}{x:8.3f}{y:8.3f}{z:8.3f}"
        for n, (x, y, z) in enumerate(positions, 1)
    ]
    files = {"topol.top": TOPOLOGY, "grompp.mdp": PARAMETERS, "colvars.in": COLVARS}
    for name, text in {**files, "conf.gro": "\n".join(["beads", "4", *atoms, "4 4 4\n"])}.items():
        (tmp_path / name).write_text(text)
    gmx(tmp_path, "grompp")
    gmx(tmp_path, "mdrun", "-nt", "1")
    (trajectory,) = tmp_path.glob("*.colvars.traj")
    _, phi, d, force = np.loadtxt(trajectory).T
    bins = np.rint((phi + 180) / 30).astype(int) % 12, np.rint(d / 0.1).astype(int)
    assert min(len(set(indices)) for indices in bins) > 1
    assert force / (1e-6 / 0.1**2 * (5 - d)) == pytest.approx(surface.free_energy[bins], abs=1e-6)
