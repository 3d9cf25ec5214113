"""CHARMM input, on a small molecule written here and on the public deca-alanine."""

import numpy as np
import openmm
import pytest
from helpers import DATA, needs_data
from openmm.unit import nanometer

import openfes
from openfes.app.running.loading import load_job
from openfes.core.errors import OpenFESError
from openfes.core.yaml_text import write_yaml

SYSTEMS = DATA / "systems"
POSITIONS = [(1.5, 0, -0.5), (0, 0, 0), (0, 0, 1.5), (0, 1.5, 2.0)]  # Å
PSF = """PSF

       1 !NTITLE
 REMARKS four united atoms

       4 !NATOM
{atoms}

       3 !NBOND: bonds
       1       2       2       3       3       4

       2 !NTHETA: angles
       1       2       3       2       3       4

       1 !NPHI: dihedrals
       1       2       3       4

       0 !NIMPHI: impropers


       0 !NDON: donors


       0 !NACC: acceptors


       0 !NNB

       0       0       0       0

       1       0 !NGRP
       0       0       0

"""
PARAMETERS = """* A model of butane
*

ATOMS
MASS 1 CX 14.0

BONDS
CX CX 200.0 1.53

ANGLES
CX CX CX 60.0 112.0

DIHEDRALS
CX CX CX CX 1.0 3 0.0

NONBONDED
CX 0.0 0.0 2.0

END
"""


@pytest.fixture
def config(tmp_path):
    numbered = list(enumerate(POSITIONS, 1))
    atoms = [
        f"{n:8} A    1    BUT  C{n}   CX     0.000000       14.0000           0"
        for n, _ in numbered
    ]
    (tmp_path / "butane.psf").write_text(PSF.format(atoms="\n".join(atoms)))
    (tmp_path / "butane.prm").write_text(PARAMETERS)
    pdb = [
        f"ATOM  {n:5}  C{n}  BUT A   1    {x:8.3f}{y:8.3f}{z:8.3f}  1.00  0.00\n"
        for n, (x, y, z) in numbered
    ]
    (tmp_path / "butane.pdb").write_text("".join(pdb))
    box = "CRYST1   30.000   32.000   34.000  90.00  90.00  80.00 P 1           1\n"
    (tmp_path / "boxed.pdb").write_text(box + "".join(pdb))
    (tmp_path / "short.pdb").write_text("".join(pdb[:3]))
    (tmp_path / "far.pdb").write_text(box + "".join(pdb).replace("   2.000", "  12.000"))
    crd = [
        f"{n:5}    1 BUT  C{n}  {x:10.5f}{y:10.5f}{z:10.5f} A    1      0.00000\n"
        for n, (x, y, z) in numbered
    ]
    (tmp_path / "butane.crd").write_text("* butane\n*\n    4\n" + "".join(crd))
    (tmp_path / "partial.prm").write_text(PARAMETERS.replace("CX CX CX 60.0 112.0", ""))
    sections = {
        "system": {"structure": "butane.pdb", "topology": "butane.psf", "forcefield": "butane.prm"},
        "dynamics": {"duration": "50 ps", "seed": 1, "platform": "Reference"},
        "cvs": {"t": {"dihedral": [0, 1, 2, 3]}},
    }
    (tmp_path / "config.yaml").write_text(write_yaml(sections))
    return tmp_path / "config.yaml"


@pytest.mark.parametrize("structure", ["butane.pdb", "butane.crd"])
def test_a_psf_runs_to_the_surface_of_its_parameters(config, structure):
    surface = openfes.run(config, {"system.structure": structure})
    assert np.ptp(surface.free_energy - 4.184 * np.cos(3 * surface.grids[0])) < 0.01
    assert load_job(config.parent / "run/resolved.yaml", {}).stored


def test_a_box_gives_pme_with_the_cutoff_of_charmm(config):
    system = load_job(
        config, {"system.structure": "boxed.pdb", "system.periodic": True}
    ).spec.unbiased_system()
    (nonbonded,) = (f for f in system.getForces() if isinstance(f, openmm.NonbondedForce))
    assert nonbonded.getNonbondedMethod() == openmm.NonbondedForce.PME
    assert nonbonded.getCutoffDistance().value_in_unit(nanometer) == pytest.approx(1.2)
    assert nonbonded.getSwitchingDistance().value_in_unit(nanometer) == pytest.approx(1.0)
    second = system.getDefaultPeriodicBoxVectors()[1].value_in_unit(nanometer)
    assert second[0] == pytest.approx(3.2 * np.cos(np.radians(80)))


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("topology", "absent.psf", "absent.psf does not exist"),
        ("topology", "butane.prm", "is not a topology"),
        ("structure", "short.pdb", "it has 3 atoms, and butane.psf has 4"),
        ("structure", "far.pdb", "are bonded, but 1.06 nm apart"),
        ("forcefield", [], "needs its CHARMM files"),
        ("forcefield", "amber99sb.xml", "is not a CHARMM file"),
        ("forcefield", "partial.prm", "partial.prm cannot describe butane.psf"),
        ("solvent", "tip3p", "water cannot be added"),
    ],
)
def test_bad_input(config, key, value, message):
    with pytest.raises(OpenFESError, match=message):
        load_job(config, {f"system.{key}": value, "system.periodic": value == "far.pdb"})


@needs_data
def test_deca_alanine_in_charmm22(config):
    files = [str(path) for path in sorted((SYSTEMS / "charmm22_toppar").iterdir())]
    settings = {
        "system.structure": str(SYSTEMS / "charmm22_decaala/da.pdb"),
        "system.topology": str(SYSTEMS / "charmm22_decaala/da.psf"),
        "cvs": {"d": {"distance": [9, 91], "range": ["12 angstrom", "32 angstrom"]}},
    }
    spec = load_job(config, settings | {"system.forcefield": files}).spec
    assert [spec.molecules.label(atom) for atom in (9, 91)] == ["ALA1:C", "ALA10:C"]
    alone = str(SYSTEMS / "charmm22_decaala/par_all22_prot.inp")
    without_types = load_job(config, settings | {"system.forcefield": alone}).spec
    assert (
        without_types.unbiased_system().getNumConstraints()
        == spec.unbiased_system().getNumConstraints()
        == 53
    )
