"""Residue numbers, insertion codes, chains, segments and names mean what the user's files say."""

import io

import numpy as np
import pytest
import small_systems as small
from hypothesis import given
from hypothesis import strategies as st
from openmm import app

from openfes.core.errors import InputError, OpenFESError
from openfes.molecules.selection.atom_table import mdtraj_topology
from openfes.molecules.selection.atoms import select, select_dihedral
from openfes.molecules.systems.build import build_system
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.molecules import Molecules


def molecules_of(folder, **settings):
    built = build_system(SystemSettings(**settings), folder)
    return Molecules(built.topology, built.system, built.positions, built.names)


@pytest.fixture(scope="module")
def dimer(tmp_path_factory):
    """Two chains of 32 atoms. The second has a residue with an insertion code."""
    folder = tmp_path_factory.mktemp("dimer")
    first = small.tripeptide((-1, 52, 53, 54), "H", "PROA")
    second = small.tripeptide((51, 52, "52A", 53), "L", "PROB", shift=9)
    (folder / "two.pdb").write_text(first + second)
    return molecules_of(folder, structure="two.pdb", forcefield="amber99sb.xml")


@pytest.mark.parametrize(
    ("text", "atoms"),
    [
        ("chainid L", range(32, 64)),
        ("chain H", range(32)),
        ("chainid 1", range(32, 64)),
        ("segname PROA", range(32)),
        ("resSeq -1", range(6)),
        ("resSeq 52 and name CA", [8, 40]),
        ("resSeq 52A and name CA", [50]),
        ("resSeq 52 to 53 and name CA and chainid L", [40, 50]),
        ("resSeq > 52A and name N and segname PROB", [58]),
        ("name CA and index lt 20", [8, 18]),
        ("(((index 1)))", [1]),
        (" or ".join(f"index {n}" for n in range(60, 2000)), range(60, 64)),
    ],
    ids=lambda value: str(value)[:30],
)
def test_selections_in_a_pdb_file(dimer, text, atoms):
    assert select(text, dimer) == tuple(atoms)


def test_named_dihedrals_and_labels_tell_chains_and_insertions_apart(dimer):
    assert select_dihedral("phi ALA52A", dimer) == (46, 48, 50, 56)
    assert select_dihedral("phi L/ALA52", dimer) == (36, 38, 40, 46)
    assert select_dihedral("phi PROA:ALA52", dimer) == (4, 6, 8, 14)
    assert [dimer.label(atom) for atom in (8, 50)] == ["H/ALA52:CA", "ALA52A:CA"]
    with pytest.raises(InputError, match=r"2 residues are called ALA52.*'phi H/ALA52'"):
        select_dihedral("phi ALA52", dimer)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("chainid C", r"chains \(chainid\) are: H, L\. The segments \(segname\) are: PROA, PROB"),
        ("resname ALA name CA", "'and' or 'or' must come before name"),
        ("resSeq 1-3", "a range such as 3 to 7"),
        ("index 1 or " * 10_000, "the limit is 100,000"),
        ("(" * 51 + "all" + ")" * 51, "more than 50 parentheses"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_selections(dimer, text, message):
    with pytest.raises(InputError, match=message):
        select(text, dimer)


CONDITIONS = st.sampled_from(
    [
        *("backbone", "sidechain", "all", "name CA CB", "name 'O'", "resname ALA", "element H"),
        *("resid 1 to 5", "chainid 0", "mass > 13", "index <= 40", "code A", "n_bonds 4"),
        *("(name =~ 'H.*')", "name != N", "not protein", "resSeq 53"),
    ]
)


@given(CONDITIONS, st.lists(st.tuples(st.sampled_from(["and", "or"]), CONDITIONS), max_size=2))
def test_selections_agree_with_mdtraj(dimer, first, rest):
    text = " ".join([first, *(word for pair in rest for word in pair)])
    expected = tuple(mdtraj_topology(dimer.topology, 64).select(text))
    if expected:
        assert select(text, dimer) == expected
    else:
        with pytest.raises(InputError, match="selects no atom"):
            select(text, dimer)


WORDS = "name resSeq index chainid water not and or to ( ) < == =~ ' \" CA 52A -1 1e9 [ ! , ²"


@given(st.lists(st.sampled_from(WORDS.split()), max_size=6).map(" ".join) | st.text(max_size=9))
def test_any_text_is_answered_or_refused(dimer, text):
    try:
        assert select(text, dimer)
    except InputError as error:
        assert len(str(error)) < 500


@pytest.mark.parametrize("structure", ["chain.gro", "chain.rst7"])
def test_gromacs_numbers_chains_and_molecule_names(tmp_path, structure):
    atoms = small.backbone([7, 8, 9])
    small.write_gro(tmp_path / "chain.gro", atoms, small.zigzag(9))
    small.write_inpcrd(tmp_path / "chain.rst7", small.zigzag(9))
    small.write_top(tmp_path / "chain.top", atoms)
    molecules = molecules_of(tmp_path, structure=structure, topology="chain.top")
    assert select_dihedral("phi GLY8", molecules) == (2, 3, 4, 5)
    assert select("chainid B and segname Protein_chain_B and resSeq 9", molecules) == (6, 7, 8)
    assert [residue.id for residue in molecules.topology.residues()] == ["7", "8", "9"]


def test_files_that_disagree_on_numbers_get_a_warning(tmp_path):
    small.write_gro(tmp_path / "chain.gro", small.backbone([1, 2, 3]), small.zigzag(9))
    small.write_top(tmp_path / "chain.top", small.backbone([7, 8, 9]))
    job = small.job_of(tmp_path, {"structure": "chain.gro", "topology": "chain.top"})
    assert "GLY1 of chain.gro is GLY7 in chain.top" in job.spec.warnings[0]


def test_psf_segments_and_insertion_codes(tmp_path):
    atoms = small.backbone(["5", "5A", "5"])
    small.write_psf(tmp_path / "a.psf", atoms, ["PROA"] * 6 + ["PROB"] * 3)
    small.write_inpcrd(tmp_path / "a.rst7", small.zigzag(9))
    (tmp_path / "a.prm").write_text(small.CHARMM_PARAMETERS)
    molecules = molecules_of(tmp_path, structure="a.rst7", topology="a.psf", forcefield="a.prm")
    assert select("segname PROB", molecules) == (6, 7, 8)
    assert select_dihedral("phi GLY5A", molecules) == (2, 3, 4, 5)
    assert molecules.label(7) == "PROB/GLY5:CA"


def test_mmcif_has_the_authors_names(tmp_path):
    pdb = app.PDBFile(io.StringIO(small.tripeptide((10, 11, 12, 13))))
    text = io.StringIO()
    app.PDBxFile.writeFile(pdb.topology, pdb.positions, text, keepIds=True)
    lines = []
    for line in text.getvalue().splitlines():
        if line.startswith(("ATOM", "HETATM")):
            *start, number, residue, _, atom, model = line.split()
            line = " ".join([*start, number, residue, "Q", {"H": "HN"}.get(atom, atom), model])
        lines.append(line)
    (tmp_path / "a.cif").write_text("\n".join(lines) + "\n")
    molecules = molecules_of(tmp_path, structure="a.cif", forcefield="amber99sb.xml")
    assert select("chainid Q and resSeq 11 and name HN", molecules) == (7,)


def test_primes_and_leading_digits(tmp_path):
    atoms = [(1, "C1'"), (1, "H5''"), (1, "1HB"), (1, "O3*"), (1, "Na+")]
    small.write_gro(tmp_path / "a.gro", atoms, small.zigzag(5), residue="36H")
    small.write_top(tmp_path / "a.top", atoms, residue="36H")
    molecules = molecules_of(tmp_path, structure="a.gro", topology="a.top")
    for index, (_, name) in enumerate(atoms):
        assert select(f"(resname 36H and name {name})", molecules) == (index,)
    assert select("name C1' H5''", molecules) == (0, 1)


def test_names_outlast_added_sites_and_solvent(tmp_path):
    (tmp_path / "a.pdb").write_text(small.water(90, 6) + small.tripeptide((100, 101, 102, 103)))
    molecules = molecules_of(tmp_path, structure="a.pdb", forcefield="amber99sb.xml", solvent="opc")
    assert select("name OW", molecules) == (0,)
    assert select("resSeq 101 and name O", molecules) == (19,)  # and no added water
    assert select("chainid W", molecules) == (0, 1, 2)  # without the virtual site
    assert np.count_nonzero(molecules.masses == 0) > 100
    with pytest.raises(InputError, match="HOH90:M is a virtual site"):
        select(3, molecules)


def test_a_sum_over_pairs_never_drops_the_charge_of_a_virtual_site(tmp_path):
    (tmp_path / "a.pdb").write_text(small.water(90, 6) + small.tripeptide((100, 101, 102, 103)))
    system = {"structure": "a.pdb", "forcefield": ["amber99sb.xml", "tip4pew.xml"]}
    arguments = {"group1": "water", "group2": "resSeq 101"}
    cv = {"cvpack": "AttractionStrength", "arguments": arguments, "range": [0, 100]}
    with pytest.raises(OpenFESError, match="is a virtual site"):
        small.job_of(tmp_path, system, {"attraction": cv})
