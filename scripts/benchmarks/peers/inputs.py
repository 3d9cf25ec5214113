"""The input files of the peers, which all run in GROMACS on capped alanines along φ and ψ."""

from pathlib import Path
from typing import Any

from scripts.support.gromacs import QUARTETS, TEMPERATURE, Inputs


def _plumed(action: str, bias: str, library: Path | None = None) -> Inputs:
    lines = [f"LOAD FILE={library}"] if library else []
    lines += [f"{cv}: TORSION ATOMS={','.join(map(str, atoms))}" for cv, atoms in QUARTETS.items()]
    lines += [f"b: {action} ARG=phi,psi TEMP={TEMPERATURE}"]
    lines += [f"PRINT ARG=phi,psi,b.{bias} STRIDE=10 FILE=COLVAR\n"]
    return Inputs({"plumed.dat": "\n".join(lines)}, flags="-plumed plumed.dat")


def metadynamics(height: float, pace: int, factor: float, **_: Any) -> Inputs:
    return _plumed(
        f"METAD SIGMA=0.3,0.3 HEIGHT={height} PACE={pace} BIASFACTOR={factor} GRID_MIN=-pi,-pi "
        "GRID_MAX=pi,pi GRID_BIN=100,100 CALC_RCT RCT_USTRIDE=10",
        "rbias",
    )


def opes(barrier: float, pace: int, narrowest: float, library: Path | None, **_: Any) -> Inputs:
    """`narrowest` is the least width of a kernel in rad, or 0. Narrow ones make 4 fs unstable."""
    floor = f" SIGMA_MIN={narrowest},{narrowest}" if narrowest else ""
    return _plumed(f"OPES_METAD BARRIER={barrier} PACE={pace} NLIST{floor}", "bias", library)


def wtm_eabf(width: float, height: float, pace: int, steps: int, **_: Any) -> Inputs:
    """The `width` of the bins and of the springs is in degrees, and the `height` in kJ/mol."""
    text = f"colvarsTrajFrequency 0\ncolvarsRestartFrequency {steps}\n"
    for name, atoms in QUARTETS.items():
        groups = "".join(f"group{n} {{ atomNumbers {atom} }}\n" for n, atom in enumerate(atoms, 1))
        text += (
            f"colvar {{\nname {name}\nwidth {width}\nlowerBoundary -180\nupperBoundary 180\n"
            f"extendedLagrangian on\nextendedFluctuation {width}\nsubtractAppliedForce on\n"
            f"dihedral {{\n{groups}}}\n}}\n"
        )
    text += (
        "abf {\ncolvars phi psi\nfullSamples 50\n}\n"
        f"metadynamics {{\ncolvars phi psi\nhillWeight {height}\nnewHillFrequency {pace}\n"
        "hillWidth 3\nwellTempered on\nbiasTemperature 4000\n}\n"
    )
    return Inputs({"colvars.in": text}, "colvars-active = yes\ncolvars-configfile = colvars.in\n")


def awh(spring: float, diffusion: float, cutoff: float, steps: int, seed: int, **_: Any) -> Inputs:
    """The `spring` is in kJ/mol/rad², and the expected `diffusion` in rad²/ps.

    A `cutoff` other than 0 keeps the sampling below that free energy, in kJ/mol. Such a run does
    not wait for an even histogram, which would keep a short run in water in its initial stage.
    """
    atoms = sorted({atom for quartet in QUARTETS.values() for atom in quartet})
    lines = ["pull = yes", "pull-nstxout = 0", "pull-nstfout = 0", "pull-ncoords = 2"]
    lines += [f"pull-ngroups = {len(atoms)}"]
    lines += [f"pull-group{n}-name = a_{atom}" for n, atom in enumerate(atoms, 1)]
    lines += ["awh = yes", f"awh-nstout = {steps}", "awh1-ndim = 2", "awh1-error-init = 10"]
    lines += [f"awh-seed = {seed}"]
    if cutoff:
        lines += ["awh1-target = cutoff", f"awh1-target-cutoff = {cutoff}"]
        lines += ["awh1-equilibrate-histogram = no"]
    for n, quartet in enumerate(QUARTETS.values(), 1):
        a, b, c, d = (atoms.index(atom) + 1 for atom in quartet)
        coordinate = {"type": "external-potential", "potential-provider": "awh"}
        coordinate |= {"geometry": "dihedral", "groups": f"{a} {b} {b} {c} {c} {d}"}
        dimension = {"coord-index": n, "start": -180, "end": 180}
        dimension |= {"force-constant": spring, "diffusion": diffusion}
        lines += [f"pull-coord{n}-{key} = {value}" for key, value in coordinate.items()]
        lines += [f"awh1-dim{n}-{key} = {value}" for key, value in dimension.items()]
    groups = "".join(f"[ a_{atom} ]\n{atom}\n" for atom in atoms)
    return Inputs({"atoms.ndx": groups}, "\n".join(lines) + "\n")
