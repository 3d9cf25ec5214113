"""Systems built from the bundled structures and from OpenMM's force fields."""

import shutil

import numpy as np
import openmm
import pytest
from helpers import beads, peptide
from openmm import app

from openfes.app.running.loading import load_job
from openfes.core.errors import InputError
from openfes.molecules import state
from openfes.molecules.frames import dihedral_angle
from openfes.molecules.systems import bundled
from openfes.molecules.systems.build import build_system
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.peptides import omega_dihedrals, trans_walls


@pytest.mark.parametrize(
    ("name", "alanines"),
    [("alanine-dipeptide", 1), ("alanine-tripeptide", 2), ("deca-alanine", 10), ("alanine-15", 15)],
)
def test_bundled_peptides_are_l_and_trans(name, alanines):
    built = peptide(name)
    assert built.settings.forcefield == ("amber99sb.xml",)
    residues = [residue for residue in built.topology.residues() if residue.name == "ALA"]
    assert len(residues) == alanines
    for residue in residues:
        at = {atom.name: built.positions[atom.index] for atom in residue.atoms()}
        # The chiral volume of an L residue is about +2.5 Å³.
        volume = np.linalg.det([at[atom] - at["CA"] for atom in ("N", "C", "CB")])
        assert 1000 * volume == pytest.approx(2.5, abs=0.3)
    omegas = omega_dihedrals(Molecules(built.topology, built.system, built.positions))
    assert len(omegas) == alanines + 1
    assert np.abs(dihedral_angle(built.positions[omegas])).min() > np.radians(165)


@pytest.mark.parametrize(
    ("degrees", "low", "high"), [(180, 0, 0), (-110, 0, 0), (110, 0, 0), (0, 500, 1000)]
)
def test_trans_wall_is_zero_near_trans(degrees, low, high):
    _, system = beads(4)
    system.addForce(trans_walls([(0, 1, 2, 3)]))
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), platform)
    angle = np.radians(degrees)
    context.setPositions([(1, 0, 0), (0, 0, 0), (0, 0, 1), (np.cos(angle), np.sin(angle), 1)])
    assert low <= state.energy(context.getState(energy=True)) <= high


@pytest.mark.parametrize("name", bundled.config_names())
def test_ready_configs_are_valid_and_name_their_force_field(name, tmp_path):
    (tmp_path / "config.yaml").write_text(bundled.config_text(name))
    job = load_job(tmp_path / "config.yaml", {})
    peptide = "alanine" in name
    files = ("amber99sb.xml" if peptide else "amber14/tip3p.xml",)
    assert job.config.system.forcefield == (() if name == "cb7-b2" else files)  # it has a topology
    system = job.spec.unbiased_system()
    assert system.usesPeriodicBoundaryConditions() == name.endswith("water")
    assert peptide == any(f.getName() == "TransPeptideWalls" for f in system.getForces())


@pytest.mark.parametrize("flexible", [False, True])
def test_water_is_rigid_unless_asked(flexible):
    built = peptide(solvent="TIP3P", flexible=flexible)
    waters = sum(residue.name == "HOH" for residue in built.topology.residues())
    assert waters > 250
    assert built.system.getNumConstraints() == (0 if flexible else 3 * waters + 12)
    (nonbonded,) = (f for f in built.system.getForces() if isinstance(f, openmm.NonbondedForce))
    assert nonbonded.getNonbondedMethod() == openmm.NonbondedForce.PME


def test_ions_neutralise_and_always_take_the_same_places(tmp_path):
    atom = "HETATM    1  NA   NA A   1       0.000   0.000   0.000  1.00  0.00          Na\n"
    (tmp_path / "ion.pdb").write_text(atom)
    settings = SystemSettings(structure="ion.pdb", forcefield="amber99sb.xml", solvent="tip3p")
    first, second = (build_system(settings, tmp_path) for _ in range(2))
    assert [r.name for r in first.topology.residues() if r.name != "HOH"] == ["NA", "CL"]
    assert np.array_equal(first.positions, second.positions)


def test_water_follows_the_force_field_family():
    built = peptide(solvent="tip3p", forcefield="amber14-all.xml")
    assert built.settings.forcefield == ("amber14-all.xml", "amber14/tip3p.xml")


def test_own_files(tmp_path):
    built = peptide()
    shutil.copy(bundled.DIRECTORY / "alanine-dipeptide.pdb", tmp_path / "mine.pdb")
    with (tmp_path / "mine.cif").open("w") as file:
        app.PDBxFile.writeFile(built.topology, 10 * built.positions, file)
    for name in ("mine.pdb", "mine.cif"):
        own = build_system(SystemSettings(structure=name, forcefield="amber99sb.xml"), tmp_path)
        assert own.positions == pytest.approx(built.positions)
        assert not own.settings.trans_peptides
    with pytest.raises(InputError, match="needs a force field"):
        build_system(SystemSettings(structure="mine.pdb"), tmp_path)
    with pytest.raises(InputError, match="cannot describe"):
        build_system(SystemSettings(structure="mine.pdb", forcefield="tip3p.xml"), tmp_path)
    (tmp_path / "junk.pdb").write_text("not a structure\n")
    with pytest.raises(InputError, match="Check that the file is whole"):
        build_system(SystemSettings(structure="junk.pdb", forcefield="amber99sb.xml"), tmp_path)


def test_water_without_a_box_is_a_droplet_only_on_request(tmp_path):
    built = peptide(solvent="tip3p")
    built.topology.setPeriodicBoxVectors(None)
    with (tmp_path / "wet.pdb").open("w") as file:
        app.PDBFile.writeFile(built.topology, 10 * built.positions, file)
    settings = {"structure": "wet.pdb", "forcefield": ["amber99sb.xml", "tip3p.xml"]}
    with pytest.raises(InputError, match="has no box"):
        build_system(SystemSettings(**settings), tmp_path)
    assert not build_system(SystemSettings(**settings, periodic=False), tmp_path).settings.periodic
