"""Whether a system is periodic, its cutoff and switch, its water, and the limits on its sizes."""

import openmm
import pytest
import small_systems as small
from helpers import peptide
from openmm.unit import elementary_charge, nanometer

from openfes.core.errors import InputError, OpenFESError
from openfes.molecules.systems.build import build_system
from openfes.molecules.systems.settings import SystemSettings

CELL = "CRYST1   40.000   40.000   40.000  90.00  90.00  90.00 P 21 21 21    4\n"


def built_from(folder, **settings):
    return build_system(SystemSettings(**settings), folder)


def cutoffs(built):
    """Return the cutoff and the start of any switch, which all nonbonded forces must share."""
    kinds = openmm.NonbondedForce | openmm.CustomNonbondedForce
    (shared,) = {
        (
            force.getCutoffDistance() / nanometer,
            force.getSwitchingDistance() / nanometer if force.getUseSwitchingFunction() else None,
        )
        for force in built.system.getForces()
        if isinstance(force, kinds)
    }
    return shared


def test_beads_that_fill_their_box_are_periodic(tmp_path):
    built = built_from(tmp_path, **small.write_beads(tmp_path))
    assert built.system.usesPeriodicBoundaryConditions()
    assert cutoffs(built) == (0.9, None)


def test_a_slab_of_beads_must_say_what_it_is(tmp_path):
    settings = small.write_beads(tmp_path, (3, 3, 9))
    with pytest.raises(InputError, match="mostly W, but has no box that it fills"):
        built_from(tmp_path, **settings)
    assert not built_from(tmp_path, **settings, periodic=True).warnings


@pytest.mark.parametrize("edge", [0.9, 1.8, 2.0, 5.0])
def test_one_molecule_in_a_box_stays_in_vacuum(tmp_path, edge):
    atoms = small.backbone([1, 2, 3])
    small.write_gro(tmp_path / "a.gro", atoms, small.zigzag(9) - 0.05, [edge] * 3)
    small.write_top(tmp_path / "a.top", atoms)
    built = built_from(tmp_path, structure="a.gro", topology="a.top")
    assert not built.settings.periodic
    assert not built.warnings


@pytest.mark.parametrize("cell", [CELL, ""])
def test_crystal_waters_in_vacuum_get_a_warning(tmp_path, cell):
    (tmp_path / "a.pdb").write_text(cell + small.tripeptide() + small.water(9, 6))
    system = {"structure": "a.pdb", "forcefield": ["amber99sb.xml", "tip3p.xml"]}
    assert "vacuum, although it has 1 water" in small.job_of(tmp_path, system).spec.warnings[0]
    assert not built_from(tmp_path, **system, periodic=False).warnings


def test_a_serialised_system_refuses_another_periodicity(tmp_path):
    (tmp_path / "a.xml").write_text(openmm.XmlSerializer.serialize(peptide().system))
    settings = {"structure": "alanine-dipeptide", "topology": "a.xml"}
    assert not built_from(tmp_path, **settings, periodic=False).settings.periodic
    with pytest.raises(InputError, match=r"system\.periodic: the forces in a\.xml are not"):
        built_from(tmp_path, **settings, periodic=True)


@pytest.mark.parametrize("sign", ["#define _FF_CHARMM", "[ angletypes ]\nCX CX CX 5 110 1 0.2 1"])
@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, (1.2, 1.0)),
        ({"switch_distance": 1.1}, (1.2, 1.1)),
        ({"switch_distance": 1.2}, (1.2, None)),
    ],
)
def test_charmm_in_a_gromacs_topology(tmp_path, sign, keys, expected):
    settings = small.write_beads(tmp_path)
    small.write_top(tmp_path / "beads.top", [(1, "W")], copies=216, residue="W", before=sign)
    assert cutoffs(built_from(tmp_path, **settings, **keys)) == expected


def test_charmm_in_openmms_files_gets_a_box_that_suits_its_cutoff(tmp_path):
    (tmp_path / "a.pdb").write_text(small.water(1, 0))
    built = built_from(
        tmp_path, structure="a.pdb", forcefield="charmm36/water.xml", solvent="tip3p"
    )
    assert cutoffs(built) == (1.2, 1.0)
    assert built.settings.padding == 1.4
    assert not built.warnings


@pytest.mark.parametrize(
    ("solvent", "charge"), [("tip3p-fb", 0.424224), ("spce", 0.4238), ("tip4pew", 0.52422)]
)
def test_each_solvent_is_its_own_model(solvent, charge):
    built = peptide(solvent=solvent, padding=0.7, cutoff=0.6)
    (force,) = (f for f in built.system.getForces() if isinstance(f, openmm.NonbondedForce))
    assert force.getParticleParameters(23)[0] / elementary_charge == pytest.approx(charge)


def test_a_solvent_that_is_not_the_listed_water():
    with pytest.raises(InputError, match=r"define opc water, which has 4\. Set this key to opc"):
        peptide(solvent="tip3p", forcefield=["amber99sb.xml", "opc.xml"])
    built = peptide(
        solvent="tip3p", forcefield=["amber99sb.xml", "spce.xml"], padding=0.7, cutoff=0.6
    )
    assert "define spce water, which is simulated instead" in built.warnings[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"solvent": "tip3p", "padding": "110 nm"}, "padding: 110 nm is more than the limit"),
        ({"box": ["1e9 nm"] * 3}, "box: an edge is longer than the limit"),
        ({"box": ["900 nm"] * 3}, "box: .* too large for PME"),
        ({"box": ["3 nm"] * 3, "cutoff": "1e-5 nm"}, "too large for PME"),
        ({"cutoff": "1e9 nm"}, "cutoff: .* more than the limit"),
        ({"box": ["3 nm"] * 3, "switch_distance": "1 nm"}, "beyond the cutoff"),
        ({"hydrogen_mass": "1e9 Da"}, "hydrogen_mass: .* more than the limit"),
        ({"hydrogen_mass": "6 Da"}, "would take more mass than ACE1:CH3 has"),
        ({"forcefield": ["amber99sb.xml"] * 1001}, "the limit is 1000 files"),
    ],
)
def test_limits(tmp_path, keys, message):
    with pytest.raises(OpenFESError, match=message):
        small.job_of(tmp_path, {"structure": "alanine-dipeptide"} | keys)
