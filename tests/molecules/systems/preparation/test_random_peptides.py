"""By every route, a random peptide has the graph, the charge and the hands that RDKit gives it."""

import numpy as np
import pytest
from entries import as_mmcif, rows_of, write_pdb
from helpers import built_from, energy_of, net_charge
from hypothesis import example, given, settings
from hypothesis import strategies as st

from openfes.molecules.frames import dihedral_angle
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.peptides import omega_dihedrals

Chem = pytest.importorskip("rdkit.Chem")
rdDetermineBonds = pytest.importorskip("rdkit.Chem.rdDetermineBonds")
LETTERS = "ARNDCQEGHILKMFPSTWYV"
words = st.text(LETTERS + LETTERS.lower().replace("g", ""), min_size=5, max_size=7)


def without_protons(molecule):
    """Return the InChI, with its stereocentres, of the neutral form of a molecule."""
    layers = Chem.MolToInchi(molecule).split("/")
    return [layer for layer in layers if layer[0] not in "pb"]


def expected(word, is_ring):
    monomers = ".".join(one if one.isupper() else f"[d{one.upper()}]" for one in word)
    closure = f"PEPTIDE1,PEPTIDE1,1:R1-{len(word)}:R2" * is_ring
    charge = sum(map(word.upper().count, "KR")) - sum(map(word.upper().count, "DE"))
    return without_protons(Chem.MolFromHELM(f"PEPTIDE1{{{monomers}}}${closure}$$$")), charge


def found(built):
    molecule, charge = Chem.RWMol(), net_charge(built.system)
    conformer = Chem.Conformer(len(built.positions))
    for atom in built.topology.atoms():
        molecule.AddAtom(Chem.Atom(atom.element.symbol))
        conformer.SetAtomPosition(atom.index, (10 * built.positions[atom.index]).tolist())
    for first, second in built.topology.bonds():
        molecule.AddBond(first.index, second.index, Chem.BondType.SINGLE)
    molecule.AddConformer(conformer)
    rdDetermineBonds.DetermineBondOrders(molecule, charge=charge)
    return without_protons(molecule), charge


@settings(max_examples=8)
@given(words, st.booleans())
@example("PpitI", True)
@example("HGtiH", True)
def test_every_route_gives_the_peptide(tmp_path_factory, word, is_ring):
    word = word[:-1] + word[-1].upper()
    folder, wanted = tmp_path_factory.mktemp("peptide"), expected(word, is_ring)
    sequence = f"cyclo({word})" if is_ring else word
    rows = rows_of(sequence, hydrogens=True)
    heavy = [row for row in rows if row.element != "H"]
    backbone = [row for row in heavy if row.name in ("N", "CA", "C", "O")]
    routes = [
        {"sequence": sequence},
        {"structure": write_pdb(folder / "whole.pdb", rows), "forcefield": "amber99sb.xml"},
        {"structure": "whole.pdb", "prepare": True},
        {"structure": write_pdb(folder / "heavy.pdb", heavy), "prepare": True},
        {"structure": as_mmcif(folder / "heavy.pdb"), "prepare": True},
        {"structure": write_pdb(folder / "backbone.pdb", backbone), "prepare": True},
    ]
    for route in routes:
        built = built_from(folder, **route)
        assert found(built) == wanted, route
        assert not built.warnings
    omegas = omega_dihedrals(Molecules(built.topology, built.system, built.positions))
    assert len(omegas) == len(word) - (not is_ring)
    assert np.cos(dihedral_angle(built.positions[np.array(omegas)])).max() < -0.7


@pytest.mark.parametrize(
    "forcefield",
    [
        *("amber96.xml", "amber03.xml", "amber99sb.xml", "amber99sbildn.xml", "amber99sbnmr.xml"),
        *("amberfb15.xml", "amber14-all.xml", "amber14/protein.ff15ipq.xml", "amber19-all.xml"),
        "charmm36.xml",
        pytest.param("charmm36_2024.xml", marks=pytest.mark.slow),
    ],
)
def test_mirror_images_have_equal_energies(tmp_path, forcefield):
    random = np.random.default_rng(1)
    rows = rows_of(f"A{LETTERS}fGpGA", hydrogens=True)
    rows = [row.but(position=row.position + random.normal(0, 0.005, 3)) for row in rows]
    energies = []
    for hand in (1, -1):
        name = write_pdb(
            tmp_path / "a.pdb", [row.but(position=hand * row.position) for row in rows]
        )
        built = built_from(tmp_path, structure=name, forcefield=forcefield)
        energies.append(energy_of(built.system, built.positions))
    assert energies[1] == pytest.approx(energies[0], abs=1e-3)


def test_a_d_residue_has_the_mirrored_map_and_its_neighbours_keep_theirs():
    def maps(sequence):
        built = built_from(sequence=sequence, forcefield="amber19-all.xml")
        (force,) = (one for one in built.system.getForces() if one.getName() == "CMAPTorsionForce")
        terms = sorted((force.getTorsionParameters(n) for n in range(3)), key=lambda one: one[3])
        return [np.reshape(force.getMapParameters(one[0])[1]._value, (24, 24)) for one in terms]

    natural, mixed = maps("ACE-AVA-NME"), maps("ACE-AvA-NME")
    assert [(one == other).all() for one, other in zip(natural, mixed, strict=True)] == [1, 0, 1]
    assert mixed[1][5, 2] == natural[1][-5, -2] != natural[1][5, 2]
