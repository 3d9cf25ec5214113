"""Files are known by their content, and one that cannot be used is refused for the true reason."""

import struct

import numpy as np
import openmm
import pytest
import small_systems as small
from hypothesis import given
from hypothesis import strategies as st
from openmm.unit import kilojoule_per_mole

from openfes.core.errors import InputError
from openfes.molecules.systems.build import build_system
from openfes.molecules.systems.readers import formats
from openfes.molecules.systems.readers.structures import read_structure
from openfes.molecules.systems.settings import SystemSettings

ATOMS, POSITIONS = small.backbone([1, 2, 3]), small.zigzag(9)


def built_from(folder, **settings):
    return build_system(SystemSettings(**settings), folder)


def from_top(folder, **lines):
    small.write_gro(folder / "a.gro", ATOMS, POSITIONS)
    small.write_top(folder / "a.top", ATOMS, **lines)
    return built_from(folder, structure="a.gro", topology="a.top")


@given(
    kind=st.sampled_from(["gro", "amber", "<", ">"]),
    name=st.sampled_from(["a.coor", "a.pdb", "a.crd", "a.gro", "a"]),
    shift=st.floats(-90, 90),
)
def test_coordinates_under_any_name(tmp_path_factory, kind, name, shift):
    path, positions = tmp_path_factory.getbasetemp() / name, POSITIONS + shift
    if kind == "gro":
        small.write_gro(path, ATOMS, positions)
    elif kind == "amber":
        small.write_inpcrd(path, positions)
    else:
        path.write_bytes(struct.pack(f"{kind}i27d", 9, *(10 * positions.ravel())))
    assert read_structure(path).positions == pytest.approx(positions, abs=6e-4)


def test_a_pdb_file_called_coor(tmp_path):
    (tmp_path / "a.coor").write_text(small.tripeptide())
    assert read_structure(tmp_path / "a.coor").topology.getNumResidues() == 4


def test_an_amber_topology_called_top_with_the_numbers_of_a_pdb_file(tmp_path):
    pointers = [2, 1, *[0] * 8, 2, 2, *[0] * 19]
    empty = (
        "BOND_FORCE_CONSTANT BOND_EQUIL_VALUE ANGLE_FORCE_CONSTANT ANGLE_EQUIL_VALUE "
        "DIHEDRAL_FORCE_CONSTANT DIHEDRAL_PERIODICITY DIHEDRAL_PHASE BONDS_INC_HYDROGEN "
        "BONDS_WITHOUT_HYDROGEN ANGLES_INC_HYDROGEN ANGLES_WITHOUT_HYDROGEN "
        "DIHEDRALS_INC_HYDROGEN DIHEDRALS_WITHOUT_HYDROGEN HBOND_ACOEF HBOND_BCOEF"
    )
    sections = {
        **{"POINTERS": pointers, "ATOM_NAME": ["C1'", "C2"], "AMBER_ATOM_TYPE": ["CX", "CX"]},
        **{"CHARGE": [0.0, 0.0], "MASS": [12.0, 12.0], "ATOM_TYPE_INDEX": [1, 1]},
        **{"NUMBER_EXCLUDED_ATOMS": [1, 1], "EXCLUDED_ATOMS_LIST": [0, 0]},
        **{"NONBONDED_PARM_INDEX": [1], "LENNARD_JONES_ACOEF": [1.0], "LENNARD_JONES_BCOEF": [1.0]},
        **{"RESIDUE_LABEL": ["LIG", "LIG"], "RESIDUE_POINTER": [1, 2]},
        **{"RESIDUE_NUMBER": [40, 40], "RESIDUE_ICODE": ["", "A"], "RESIDUE_CHAINID": ["X", "X"]},
        **{flag: [] for flag in empty.split()},
    }
    layouts = {int: ("40I8", "8"), float: ("5E16.8", "16.8E"), str: ("20a4", "4")}
    lines = ["%VERSION  VERSION_STAMP = V0001.000"]
    for flag, values in sections.items():
        layout, spec = layouts[type(values[0]) if values else int]
        lines += [f"%FLAG {flag}", f"%FORMAT({layout})", "".join(format(v, spec) for v in values)]
    (tmp_path / "a.top").write_text("\n".join(lines) + "\n")
    small.write_inpcrd(tmp_path / "a.crd", POSITIONS[:2])
    names = built_from(tmp_path, structure="a.crd", topology="a.top").names.atoms
    assert [(name.residue_label, name.chain) for name in names] == [("LIG40", "X"), ("LIG40A", "X")]


@pytest.mark.parametrize(
    "text",
    [
        "../toppar/beads.txt\n",
        "* All\n*\nopen read card unit 20 name ../toppar/beads.txt\nread para card unit 20\n",
        "stream ../toppar/beads.txt ! beads\n",
    ],
)
def test_a_list_of_charmm_files(tmp_path, text):
    for folder in ("toppar", "openmm"):
        (tmp_path / folder).mkdir()
    (tmp_path / "openmm/toppar.str").write_text(text)
    small.write_psf(tmp_path / "a.xplor", ATOMS, ["A"] * 9)
    small.write_inpcrd(tmp_path / "a.rst7", POSITIONS)
    settings = {"structure": "a.rst7", "topology": "a.xplor", "forcefield": "openmm/toppar.str"}
    with pytest.raises(
        InputError, match=r"beads\.txt does not exist.* toppar\.str, which lists it"
    ):
        built_from(tmp_path, **settings)
    (tmp_path / "toppar/beads.txt").write_text(small.CHARMM_PARAMETERS)
    assert built_from(tmp_path, **settings).system.getNumParticles() == 9
    (tmp_path / "toppar/beads.txt").write_text("beads.txt\n")
    with pytest.raises(InputError, match="does not name itself"):
        built_from(tmp_path, **settings)


def test_a_cmap_that_is_specific_to_a_residue(tmp_path):
    maps = [f"CX-* CX-{name} CX-{name} CX-{name} CX-* 1 2 2\\\n" for name in ("ALA", "GLY")]
    before = f"[ cmaptypes ]\n{maps[0]}1 1 1 1\n{maps[1]}7 7 7 7"
    built = from_top(tmp_path, before=before, after="[ cmap ]\n3 4 5 6 7 1")
    (force,) = (f for f in built.system.getForces() if isinstance(f, openmm.CMAPTorsionForce))
    assert np.all(np.array(force.getMapParameters(0)[1] / kilojoule_per_mole) == 7)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ({"after": "[ virtual_sites3 ]\n1 2 3 4 2 0.1 0.1"}, "virtual sites that OpenMM cannot"),
        ({"after": "[ angles ]\n1 2 3 10 120 25"}, "line 28: .* function type 10 under"),
        ({"before": '#include "absent.ff/forcefield.itp"'}, r"absent\.ff.* system\.include"),
        ({"before": '#include "a.top"'}, "does not include itself"),
        ({"copies": 10**12}, "a.top has 9000000000000"),
    ],
)
def test_a_gromacs_topology_is_refused_for_the_true_reason(tmp_path, lines, message):
    with pytest.raises(InputError, match=message) as caught:
        from_top(tmp_path, **lines)
    assert ("system.include" in str(caught.value)) == ("absent" in message)


def test_a_missing_loop_is_called_a_gap(tmp_path):
    start = small.tripeptide((1, 2, 20, 21)).splitlines(keepends=True)[:16]
    end = small.tripeptide((1, 2, 20, 21), shift=12).splitlines(keepends=True)[16:]
    (tmp_path / "a.pdb").write_text("".join(start + end))
    with pytest.raises(InputError, match="the chain has a gap: ALA2:C and ALA20:N"):
        built_from(tmp_path, structure="a.pdb", forcefield="amber99sb.xml")


def test_a_file_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "MAX_FILE_SIZE", 100)
    (tmp_path / "a.pdb").write_text(small.tripeptide())
    with pytest.raises(InputError, match="the limit for a file of a system"):
        read_structure(tmp_path / "a.pdb")


def test_blank_lines_after_a_gro_file_and_unbreakable_spaces_change_nothing(tmp_path):
    atoms, positions = small.backbone((1, 2, 3)), small.zigzag(9).round(3)
    small.write_gro(gro := tmp_path / "a.gro", atoms, positions)
    small.write_psf(psf := tmp_path / "a.psf", atoms, ["PROA"] * 9)
    (tmp_path / "a.prm").write_text(small.CHARMM_PARAMETERS)
    gro.write_text(gro.read_text() + "\n\n \n")
    psf.write_text(psf.read_text().replace(" CX ", "\N{NBSP}CX\N{NBSP}"), encoding="utf-8")
    built = built_from(tmp_path, structure="a.gro", topology="a.psf", forcefield="a.prm")
    assert built.positions == pytest.approx(positions)
    assert built.system.getParticleMass(8)._value == 14


@pytest.mark.parametrize(
    ("key", "name"), [("structure", "a.gro"), ("structure", "a.rst7"), ("topology", "a.prmtop")]
)
def test_an_empty_file_is_called_empty(tmp_path, key, name):
    (tmp_path / name).write_text("\n")
    with pytest.raises(InputError, match=rf"system\.{key}: .*{name} .* it is empty"):
        built_from(tmp_path, **{"structure": "alanine-dipeptide", key: name})
