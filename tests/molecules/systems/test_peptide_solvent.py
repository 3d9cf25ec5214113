"""The changes to OBC2 for the prior of a short peptide."""

from collections import Counter
from pathlib import Path

import numpy as np
import openmm
import pytest
from helpers import ROOT, peptide
from openmm import app

from openfes.molecules.systems.build import build_system
from openfes.molecules.systems.peptide_solvent import (
    FOR_PEPTIDES,
    KINDS,
    Tuning,
    atom_kinds,
    tuning_for,
)
from openfes.molecules.systems.settings import SystemSettings


def topology_of(sequence):
    return build_system(SystemSettings(sequence=sequence), Path()).topology


def kinds_by_name(sequence):
    topology = topology_of(sequence)
    pairs = zip(topology.atoms(), atom_kinds(topology), strict=True)
    return {atom.name: kind for atom, kind in pairs if atom.residue.index == 1}


def parameters(system):
    (force,) = (one for one in system.getForces() if isinstance(one, openmm.GBSAOBCForce))
    rows = map(force.getParticleParameters, range(force.getNumParticles()))
    return np.array([(q._value, r._value, s) for q, r, s in rows]), force.getSurfaceAreaEnergy()


def test_the_dipeptide_has_two_amides_and_four_aliphatic_carbons():
    counts = Counter(atom_kinds(peptide().topology))
    assert counts == dict(zip(KINDS, (2, 2, 2, 2, 4, 10), strict=True))


@pytest.mark.parametrize(
    ("residue", "expected"),
    [
        ("ASN", {"CG": "amide C", "OD1": "amide O", "ND2": "amide N", "HD22": "amide H"}),
        ("ASP", {"CB": "aliphatic C", "CG": "", "OD1": "", "OD2": ""}),
        ("ARG", {"CD": "aliphatic C", "NE": "", "CZ": "", "HH11": ""}),
        ("SER", {"HB2": "aliphatic H", "OG": "", "HG": ""}),
        ("PHE", {"CG": "", "CZ": "", "HZ": ""}),
        ("PRO", {"N": "amide N", "CD": "aliphatic C"}),
    ],
)
def test_only_amides_and_aliphatic_groups_have_a_kind(residue, expected):
    found = kinds_by_name(f"ACE-{residue}-NME")
    assert {name: found[name] for name in expected} == expected


def test_only_a_short_peptide_is_changed():
    assert tuning_for(peptide().topology) is FOR_PEPTIDES
    assert tuning_for(topology_of("ACE-" + "ALA-" * 8 + "NME")) == Tuning()
    drug = app.PDBFile(str(ROOT / "scripts/references/hard_set/data/sulfonamide.pdb")).topology
    assert tuning_for(drug) == Tuning()


def test_a_tuning_changes_the_sizes_of_its_kinds_and_no_charge():
    built = peptide(implicit_solvent="obc2")
    before, tension = parameters(built.system)
    Tuning({"amide O": (0.01, -0.2)}, 2.0).apply(built.topology, built.system)
    after, new_tension = parameters(built.system)
    expected = np.zeros_like(before)
    expected[[5, 15]] = 0, 0.01, -0.2
    np.testing.assert_allclose(after - before, expected, atol=1e-12)
    assert new_tension / tension == pytest.approx(2)
