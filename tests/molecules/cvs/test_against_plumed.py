"""Each kind of CV has the value and the gradient that `plumed driver` gives on the same frames."""

import shutil
import subprocess

import numpy as np
import pytest
from cv_frames import (
    GUEST,
    HOST,
    MASSES,
    PLATFORMS,
    SEA,
    boxed_frames,
    boxed_molecules,
    in_context,
    scattered_positions,
)

import openfes
from openfes.molecules.cvs.base import input_coordinate
from openfes.molecules.cvs.forces import layered_force
from openfes.molecules.cvs.kinds import coordination

pytestmark = pytest.mark.skipif(not shutil.which("plumed"), reason="plumed is not on the PATH")

AXIS, REFERENCE = [HOST[:4], HOST[4:]], scattered_positions(0)[HOST].round(4) * [1, 1, -1]
ENDS = openfes.Distance("d", [0, 7])
SETUP = """\
first: COM ATOMS=1-4 NOPBC
second: COM ATOMS=5-8 NOPBC
guest: COM ATOMS=9-11 NOPBC
pair: COM ATOMS=12,13 NOPBC
vector: DISTANCE ATOMS=first,guest COMPONENTS
scaled: DISTANCE ATOMS=first,guest SCALED_COMPONENTS
apart: DISTANCE ATOMS=pair,guest COMPONENTS
axial: PROJECTION_ON_AXIS AXIS_ATOMS=first,second ATOM=guest
place: POSITION ATOM=guest NOPBC
ends: DISTANCE ATOMS=1,8 NOPBC
rg: GYRATION ATOMS=1-8 NOPBC
"""
SWITCH = "SWITCH={RATIONAL R_0=0.3 NN=8 MM=16 D_MAX=1}"
# Each CV of openfes, and the action of PLUMED or a formula in the values above.
CASES = {
    "x": (openfes.Distance("s", [HOST[:4], GUEST], [-1.4, 1.4], "x"), "vector.x"),
    "y": (openfes.Distance("s", [HOST[:4], GUEST], [-1.4, 1.4], "y"), "vector.y"),
    "periodic": (openfes.Distance("s", [HOST[:4], GUEST], [-1.7, 1.7], "z"), "3.4*scaled.c"),
    "projection": (openfes.Projection("s", GUEST, AXIS), "axial.proj"),
    "axis_distance": (openfes.AxisDistance("s", GUEST, AXIS), "axial.ext"),
    "position": (openfes.Position("s", GUEST, "y"), "place.y"),
    "gyration": (openfes.Gyration("s", HOST), "rg"),
    "rmsd": (openfes.RMSD("s", HOST, REFERENCE), "RMSD REFERENCE=host.pdb TYPE=OPTIMAL NOPBC"),
    "all pairs": (
        openfes.Coordination("s", [GUEST, SEA], 0.22),
        "COORDINATION GROUPA=9-11 GROUPB=12-41 R_0=0.22",
    ),
    "neighbour list": (
        openfes.Coordination("s", [HOST, SEA], 0.3, power=8, cutoff=1),
        f"COORDINATION GROUPA=1-8 GROUPB=12-41 {SWITCH}",
    ),
    "one group": (
        openfes.Coordination("s", [SEA, SEA], 0.3, power=8, cutoff=1),
        f"COORDINATION GROUPA=12-41 {SWITCH}",
    ),
    "other powers": (
        openfes.Coordination("s", [HOST, SEA], 0.2, power=[8, 12], d0=0.15, cutoff=1),
        "COORDINATION GROUPA=1-8 GROUPB=12-41 "
        "SWITCH={RATIONAL R_0=0.2 D_0=0.15 NN=8 MM=12 D_MAX=1}",
    ),
    "nested": (
        openfes.Function(
            "s", "2*f+rg", [openfes.Function("f", "sin(d)", [ENDS]), openfes.Gyration("rg", HOST)]
        ),
        "CUSTOM ARG=ends,rg FUNC=2*sin(x)+y PERIODIC=NO",
    ),
}


@pytest.fixture(scope="module")
def by_plumed(tmp_path_factory):
    """The value of each case in each frame, and its gradient from the forces of a unit slope."""
    folder, frames = tmp_path_factory.mktemp("plumed"), boxed_frames()
    with (folder / "frames.xyz").open("w") as file:
        for positions, box in zip(frames.positions, frames.boxes, strict=True):
            print(len(positions), " ".join(map(str, box.ravel())), sep="\n", file=file)
            print(*(f"C {x} {y} {z}" for x, y, z in positions), sep="\n", file=file)
    rows = (f"{n} {mass} 0" for n, mass in enumerate(MASSES))
    (folder / "masses").write_text("\n".join(["#! FIELDS index mass charge", *rows, ""]))
    (folder / "host.pdb").write_text(
        "".join(
            f"ATOM  {n:5}  C   MOD     1    {x:8.3f}{y:8.3f}{z:8.3f}  1.00  1.00\n"
            for n, (x, y, z) in enumerate(10 * REFERENCE, 1)
        )
    )

    def driven(action):
        if " " not in action:
            factor, _, name = action.rpartition("*")
            action = f"CUSTOM ARG={name} FUNC={factor or 1}*x PERIODIC=NO"
        bias = "RESTRAINT ARG=s AT=0 SLOPE=1\nPRINT ARG=s FILE=values FMT=%.10f\n"
        (folder / "plumed.dat").write_text(f"{SETUP}s: {action}\n{bias}")
        options = "--ixyz frames.xyz --mc masses --dump-forces forces --dump-forces-fmt %.10f"
        subprocess.run(
            ["plumed", "driver", *options.split()], cwd=folder, check=True, capture_output=True
        )
        lines = (folder / "forces").read_text().splitlines()
        forces = [line.split()[1:] for line in lines if line.startswith("X")]
        return np.loadtxt(folder / "values")[:, 1], -np.array(forces, float).reshape(-1, 41, 3)

    return driven


@pytest.mark.parametrize("platform", PLATFORMS)
@pytest.mark.parametrize("case", CASES)
def test_value_and_gradient(by_plumed, case, platform):
    cv, action = CASES[case]
    frames, coordinate = boxed_frames(), input_coordinate(cv, boxed_molecules())
    values, slopes = by_plumed(action)
    assert np.ptp(values) > 0.01
    found = [in_context(coordinate.force(), frames, platform)]
    if platform == "Reference":
        found.append((coordinate.values(frames), coordinate.slopes(frames)))
    for own_values, own_slopes in found:
        assert own_values == pytest.approx(values, rel=2e-5, abs=2e-5)
        assert own_slopes == pytest.approx(slopes, rel=2e-4, abs=2e-4)


@pytest.mark.parametrize("platform", PLATFORMS)
def test_a_group_of_several_molecules_gives_the_same_component(by_plumed, platform):
    frames, molecules = boxed_frames(), boxed_molecules()
    coordinate = input_coordinate(openfes.Distance("s", [SEA[:2], GUEST], None, "z"), molecules)
    assert not coordinate.fuses
    values, slopes = in_context(layered_force("cv0", [coordinate]), frames, platform)
    expected = by_plumed("apart.z")
    assert values == pytest.approx(expected[0], abs=2e-5)
    assert slopes == pytest.approx(expected[1], abs=2e-5)


def test_a_coordination_number_of_many_pairs_is_sampled_by_its_list(by_plumed, monkeypatch):
    monkeypatch.setattr(coordination, "_MAX_PAIRS", 200)
    cv, action = CASES["neighbour list"]
    frames, coordinate = boxed_frames(), input_coordinate(cv, boxed_molecules())
    values, slopes = by_plumed(action)
    assert coordinate.values(frames) == pytest.approx(values, abs=2e-5)
    assert coordinate.slopes(frames) == pytest.approx(slopes, abs=2e-4)
    assert coordinate._context is not None
