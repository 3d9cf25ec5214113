"""A GROMACS topology has the energy that GROMACS gives it, however it is written."""

import re
import shutil
import subprocess

import pytest
import small_systems as small
from helpers import built_from, energy_of

from openfes.core.errors import InputError

DIHEDRAL, PAIRS = "CX CY CX CY 9 20 3 2", "1 4 1\n2 5 1\n3 6 1\n"
TOPOLOGY = f"""[ defaults ]
1 2 yes 0.5 0.8
[ atomtypes ]
CX 6 14.0 0.0 A 0.30 0.4
CY 6 14.0 0.0 A 0.35 0.2
[ bondtypes ]
CX CY 1 0.2 1000
[ angletypes ]
CX CY CX 1 110 100
CY CX CY 1 100 150
[ dihedraltypes ]
{DIHEDRAL}
[ moleculetype ]
Chain 3
[ atoms ]
1 CX 1 GLY N 1 0.3 14
2 CY 1 GLY CA 1 -0.2 14
3 CX 1 GLY C 1 0.1 14
4 CY 2 GLY N 1 -0.4 14
5 CX 2 GLY CA 1 0.5 14
6 CY 2 GLY C 1 -0.3 14
[ bonds ]
1 2 1
2 3 1
3 4 1
4 5 1
5 6 1
[ pairs ]
{PAIRS}[ angles ]
1 2 3 1
2 3 4 1
[ dihedrals ]
1 2 3 4 9
2 3 4 5 9
3 4 5 6 9
[ system ]
beads
[ molecules ]
Chain 1
"""
SETTINGS = """continuation = yes
coulomb-modifier = none
vdw-modifier = none
rcoulomb = 2
rvdw = 2
"""
PLAIN = -24.29  # kJ/mol; all energies here are those of GROMACS 2026


def among_types(text):
    return {"[ moleculetype ]": f"{text}\n[ moleculetype ]"}


def in_molecule(text):
    return {"[ system ]": f"{text}\n[ system ]"}


OVERRIDE = among_types("[ nonbond_params ]\nCX CY 1 0.36 0.9")
CASES = {
    "plain": ({}, PLAIN),
    "capitals": ({"[ molecules ]": "[ Molecules ]", "[ angles ]": "[ANGLES]"}, PLAIN),
    "dashes": ({"moleculetype": "Molecule_Type", "[ dihedrals ]": "[ di-hedrals ] text"}, PLAIN),
    "title": ({"[ defaults ]": "My topology\n[ DEFAULTS ]"}, PLAIN),
    "case of a molecule": ({"Chain 1": "CHAIN 1"}, PLAIN),
    "continued": ({"1 2 3 4 9": "1 2 \\\n3 4 9"}, PLAIN),
    "macros": ({"[ atoms ]": "#define Q 0.2\n#define E\n[ atoms ]", "-0.2 14": "-Q 14"}, PLAIN),
    "no function types": (
        {"2 3 1\n3 4 1": "2 3\n3 4", "2 5 1": "2 5", "3 4 5 6 9": "3 4 5 6"},
        PLAIN,
    ),
    "text after a term": ({"1 2 3 4 9": "1 2 3 4 9 backbone"}, PLAIN),
    "whole charges": ({"14.0 0.0": "14 0"}, PLAIN),
    "space after #": ({"2 3 4 1\n": "# ifdef ABSENT\n2 3 4 1\n # endif\n"}, -28.98),
    "short defaults": ({"0.5 0.8": "0.5"}, -39.12),
    "a pair left out": ({"2 5 1\n": ""}, -0.51),
    "more exclusions": ({"Chain 3": "Chain 4"}, -70.2),
    "a far pair": (in_molecule("[ pairs ]\n1 5 1\n[ exclusions ]\n1 5"), -30.85),
    "override": (OVERRIDE, -25.03),
    "override, geometric": (OVERRIDE | {"1 2 yes": "1 3 yes"}, -25.03),
    "override, no dihedral": (OVERRIDE | {"2 3 4 5 9\n": ""}, -25.03),
    "override, no pair": (OVERRIDE | {"2 5 1\n": ""}, -1.02),
    "fewest wildcards": ({DIHEDRAL: "CX CY CX X 9 20 3 2\nX X CX CY 9 0 5 3"}, PLAIN),
    "first wildcard": ({DIHEDRAL: "X CY CX CY 9 0 1 1\nCX CY CX X 9 20 3 2"}, -21.82),
    "types 1 and 9": ({DIHEDRAL: "CX CY CX CY 1 20 3 2"}, PLAIN),
    "repeated type": ({DIHEDRAL: f"{DIHEDRAL}\n{DIHEDRAL}"}, PLAIN),
    "two terms": ({DIHEDRAL: f"{DIHEDRAL}\nCX CY CX CY 9 0 1 3"}, -19.78),
    "another function": (among_types("[ angletypes ]\nCX CY CX 2 80 500"), PLAIN),
    "redefined backwards": (among_types("[ bondtypes ]\nCY CX 1 0.22 2000"), -23.01),
}


def energy(folder, changes):
    text = TOPOLOGY
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    (folder / "topol.top").write_text(text)
    positions = 1.3 * small.zigzag(6) + 1
    small.write_gro(folder / "conf.gro", small.backbone((1, 2)), positions, (5, 5, 5))
    built = built_from(folder, structure="conf.gro", topology="topol.top")
    return energy_of(built.system, built.positions)


@pytest.mark.parametrize(("changes", "expected"), CASES.values(), ids=CASES)
def test_the_energy_is_that_of_gromacs(tmp_path, changes, expected):
    assert energy(tmp_path, changes) == pytest.approx(expected, abs=0.01)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("gmx"), reason="GROMACS is not installed")
@pytest.mark.parametrize(("changes", "expected"), CASES.values(), ids=CASES)
def test_gromacs_gives_these_energies(tmp_path, changes, expected):
    energy(tmp_path, changes)
    (tmp_path / "grompp.mdp").write_text(SETTINGS)
    for command in ("grompp -maxwarn 5", "mdrun -rerun conf.gro -nt 1", "energy"):
        options = {"cwd": tmp_path, "capture_output": True, "check": True}
        subprocess.run(["gmx", *command.split()], input=b"Potential\n", **options)
    found = float((tmp_path / "energy.xvg").read_text().split()[-1])
    assert found == pytest.approx(expected, abs=0.01)


def test_an_included_file_looks_beside_itself_first(tmp_path):
    (tmp_path / "own.ff").mkdir()
    (tmp_path / "own.ff/all.itp").write_text('# include "types.itp" ; the torsions\n')
    (tmp_path / "own.ff/types.itp").write_text(DIHEDRAL)
    (tmp_path / "types.itp").write_text("CX CY CX CY 9 0 50 1")
    assert energy(tmp_path, {DIHEDRAL: '#include "own.ff/all.itp"'}) == pytest.approx(
        PLAIN, abs=0.01
    )


@pytest.mark.parametrize(
    "section", ["[ position_restraints ]\n1 1 9 9 9", "[ dihedral_restraints ]\n1 2 3 4 1 0 0 100"]
)
def test_restraints_are_refused_unless_a_condition_leaves_them_out(tmp_path, section):
    with pytest.raises(InputError, match=r"topol\.top, line 40: .* would leave out.* #ifdef"):
        energy(tmp_path, in_molecule(section))
    hidden = in_molecule(f"#ifdef POSRES\n{section}\n#endif")
    assert energy(tmp_path, hidden) == pytest.approx(PLAIN, abs=0.01)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"[ angles ]": "[ angels ]"}, "line 32: '[ angels ]' is no section of GROMACS. Did you"),
        ({"[ angles ]": "#if 0\n[ angles ]"}, "line 32: '#if 0' is none of"),
        ({"Chain 1": "Chian 1"}, "names no [ moleculetype ]. Choose from: Chain."),
        ({"Chain 1": ""}, "lists no [ molecules ]"),
        (
            {"Chain 1": "Chain 1\n[ intermolecular_interactions ]\n[ bonds ]\n1 6 1 1 1"},
            "under [ in",
        ),
        ({"2 5 1": "2 5 1\n5 2 1"}, "'5 2 1' is a pair that GROMACS counts twice"),
        (in_molecule("[ pairs ]\n1 5 1"), "'1 5 1' is a pair that GROMACS counts twice"),
        ({"Chain 3": "Chain 1", PAIRS: ""}, "'Chain 1' lets atoms within three bonds"),
        ({"1 2 yes": "1 2 N"}, "[ pairtypes ] has none of the function type 1 for CX-CY"),
        ({"5 6 1\n": "5 7 1\n"}, "'5 7 1' must start with 2 of the 6 atoms"),
        ({"0.3 14": "0,3 14"}, "line 16: '1 CX 1 GLY N 1 0,3 14' has a charge or a mass"),
        ({"6 CY 2": "6 CZ 2"}, "the atom type CZ"),
        (in_molecule("[ moleculetype ]\nChain 3"), "defines a molecule type again"),
    ],
)
def test_what_openmm_would_misread_is_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        energy(tmp_path, changes)
