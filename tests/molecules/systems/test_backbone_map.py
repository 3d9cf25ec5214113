"""The map in φ and ψ that the prior of a short peptide gets."""

from pathlib import Path

import mdtraj
import numpy as np
import openmm
import pytest
from helpers import ROOT
from openmm import app

from openfes.molecules.systems import backbone_map
from openfes.molecules.systems.backbone_map import add_backbone_map, backbones, map_energy
from openfes.molecules.systems.build import build_system
from openfes.molecules.systems.settings import SystemSettings


def topology_of(sequence):
    return build_system(SystemSettings(sequence=sequence), Path()).topology


def bare_system(topology):
    system = openmm.System()
    for _ in topology.atoms():
        system.addParticle(1)
    return system


@pytest.mark.parametrize(
    ("sequence", "residues"),
    [
        ("ACE-GLY-NME", ["GLY"]),
        ("ACE-ASN-GLN-NME", ["ASN", "GLN"]),  # the amides of their side chains do not count
        ("ACE-VAL-ALA-PRO-SER-NME", ["VAL", "SER"]),
        ("ALA-SER-GLY", ["SER"]),
    ],
)
def test_each_residue_between_two_ordinary_peptide_groups_has_a_backbone(sequence, residues):
    topology = topology_of(sequence)
    atoms, found = list(topology.atoms()), backbones(topology)
    assert [atoms[five[2]].residue.name for five in found] == residues
    for five in found:
        assert [atoms[index].name for index in five] == ["C", "N", "CA", "C", "N"]


def test_a_molecule_without_a_backbone_gets_no_force():
    topology = app.PDBFile(str(ROOT / "scripts/references/hard_set/data/sulfonamide.pdb")).topology
    add_backbone_map(topology, system := bare_system(topology))
    assert system.getNumForces() == 0


def test_a_row_of_the_table_belongs_to_phi(monkeypatch):
    table = np.zeros_like(backbone_map.AMPLITUDES)
    table[2, backbone_map.MAX_ORDER - 1] = 3
    monkeypatch.setattr(backbone_map, "AMPLITUDES", table)
    assert map_energy(np.array(0.7), np.array(0.3)) == pytest.approx(3 * np.cos(1.1))


def test_openmm_gives_the_map_at_the_angles_that_mdtraj_measures():
    topology = topology_of("ACE-ALA-SER-NME")
    add_backbone_map(topology, system := bare_system(topology))
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(system, openmm.VerletIntegrator(1), platform)
    frames = np.random.default_rng(1).normal(size=(30, topology.getNumAtoms(), 3))
    trajectory = mdtraj.Trajectory(frames, mdtraj.Topology.from_openmm(topology))
    angles = (measure(trajectory)[1] for measure in (mdtraj.compute_phi, mdtraj.compute_psi))
    expected = map_energy(*angles).sum(axis=1)
    assert expected.std() > 0.3
    for positions, energy in zip(frames, expected, strict=True):
        context.setPositions(positions)
        found = context.getState(energy=True).getPotentialEnergy()._value
        assert found == pytest.approx(energy, abs=0.01)
