"""Systems from Amber, GROMACS and OpenMM's own files, and what can be done to any system."""

import gzip
import shutil
from pathlib import Path

import numpy as np
import openmm
import pytest
from helpers import DATA, ROOT, needs_data, peptide

import openfes
from openfes.app.commands.check import describe
from openfes.app.running.loading import load_job
from openfes.app.running.walkers import run_job
from openfes.core.errors import OpenFESError
from openfes.molecules import state

SYSTEMS = DATA / "systems"
GROMACS = SYSTEMS / "gromacs_ff99sb_ala2"
needs_gromacs = pytest.mark.skipif(
    not Path("/usr/share/gromacs/top").is_dir(), reason="Debian's gromacs-data is not installed"
)
BRIEF = {
    "dynamics.platform": "auto",
    "dynamics.equilibration": "0.05 ps",
    "dynamics.duration": "0.3 ps",
    "output.bins": 8,
}
PUBLIC = {
    "amber": {
        "structure": "amber_trialanine/trialanine_initial.pdb",
        "topology": "amber_trialanine/trialanine.parm7",
    },
    "charmm-vacuum": {
        "structure": "charmm22_decaala/da.pdb",
        "topology": "charmm22_decaala/da.psf",
        "forcefield": ["charmm22_toppar/top_all22_prot.rtf", "charmm22_toppar/par_all22_prot.prm"],
    },
    "charmm-water": {
        "structure": "charmm_ala2_water/alad-wb_mineq29.pdb",
        "topology": "charmm_ala2_water/alad-wb29.psf",
        "forcefield": ["charmm_ala2_water/par_all27_prot_lipid.prm", "charmm_ala2_water/alad.prm"],
        "box": "charmm_ala2_water/alad-wb_mineq29.xsc",
    },
    "gromacs-vacuum": {
        "structure": "gromacs_ff99sb_ala2/confAvac.gro",
        "topology": "gromacs_ff99sb_ala2/topolvac.top",
    },
    "gromacs-water": {
        "structure": "gromacs_ff99sb_ala2/confAwat.gro",
        "topology": "gromacs_ff99sb_ala2/topolwat.top",
    },
}


def public(name):
    """Return the `system` section for one of the public systems, with full paths."""
    return {
        key: str(SYSTEMS / value) if isinstance(value, str) else [str(SYSTEMS / v) for v in value]
        for key, value in PUBLIC[name].items()
    }


def write_inpcrd(path, positions):
    """Write positions in nm as Amber's coordinates, gzipped and with Windows line endings."""
    numbers = [f"{10 * x:12.7f}" for x in positions.ravel()]
    rows = ["".join(numbers[start : start + 6]) for start in range(0, len(numbers), 6)]
    text = "\r\n".join(["title", f"{len(positions):5}", *rows, ""])
    path.write_bytes(gzip.compress(text.encode()))


def energy(built):
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(built.system, openmm.VerletIntegrator(0.001), platform)
    context.setPositions(built.positions)
    context.computeVirtualSites()
    return state.energy(context.getState(energy=True))


@needs_data
@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=needs_gromacs if "gromacs" in name else ()) for name in PUBLIC],
)
def test_every_public_system_runs_to_a_surface(config, name):
    atoms = ["name CLP", "name NL", "name CA", "name CRP"] if name == "charmm-water" else "phi ALA2"
    settings = BRIEF | {"system": public(name), "cvs": {"phi": {"dihedral": atoms}}}
    surface = openfes.run(config, settings | {"dynamics.minimize": "water" not in name})
    assert np.isfinite(surface.error).all()
    assert not surface.warnings
    job = load_job(config.parent / "run/resolved.yaml", {})
    assert job.stored
    assert ("PME" in describe(job)) == ("water" in name)


@needs_data
@needs_gromacs
def test_gromacs_has_the_energy_of_openmms_own_ff99sb_and_its_names(config):
    cvs = {"t": {"dihedral": ["name HH31 and resname ACE", 1, 4, "resSeq 2 and name N"]}}
    job = load_job(config, {"system": public("gromacs-vacuum"), "cvs": cvs})
    assert job.spec.icf.coordinates[0].atoms == (0, 1, 4, 6)
    own = peptide()
    own.positions[:] = job.spec.molecules.positions
    assert energy(job.spec.molecules) == pytest.approx(energy(own), abs=0.3)
    with pytest.raises(OpenFESError, match=r"give their directory as system\.include"):
        load_job(config, {"system": public("gromacs-vacuum") | {"include": "."}})


@needs_data
def test_amber_coordinates_implicit_solvent_and_heavy_hydrogens(config):
    plain = load_job(config, {"system": public("amber")}).spec.molecules
    write_inpcrd(config.parent / "start.rst7.gz", plain.positions)
    system = public("amber") | {"structure": "start.rst7.gz"}
    assert energy(load_job(config, {"system": system}).spec.molecules) == pytest.approx(
        energy(plain)
    )
    job = load_job(
        config, {"system": system | {"implicit_solvent": "OBC2", "hydrogen_mass": "3 Da"}}
    )
    assert energy(job.spec.molecules) < energy(plain) - 20
    assert job.spec.molecules.masses.min() == 3
    assert "implicit solvent" in describe(job)


@needs_data
def test_an_amber_topology_supplies_its_own_names(config):
    """An inpcrd file has no names. The topology's must be the same as in the PDB file."""
    plain = load_job(config, {"system": public("amber")}).spec.molecules
    write_inpcrd(config.parent / "start.rst7.gz", plain.positions)
    built = load_job(
        config, {"system": public("amber") | {"structure": "start.rst7.gz"}}
    ).spec.molecules
    assert [one[:2] for one in built.file_names.atoms] == [
        one[:2] for one in plain.file_names.atoms
    ]


def test_a_serialised_system_with_unusual_residues(config):
    (config.parent / "system.xml").write_text(openmm.XmlSerializer.serialize(peptide().system))
    pdb = (ROOT / "systems/alanine-dipeptide.pdb").read_text().splitlines(keepends=True)
    odd = "".join(line for line in pdb if not line.startswith("CONECT")).replace("ALA A", "XYZ A")
    (config.parent / "odd.pdb").write_text(odd)
    system = {"structure": "odd.pdb", "topology": "system.xml"}
    job = load_job(config, {"system": system, "cvs.psi.dihedral": "psi XYZ2"})
    assert [text[:20] for text in job.spec.icf.descriptions] == ["rotation of 7 atoms "] * 2
    assert not job.spec.warnings
    with pytest.raises(OpenFESError, match=r"system\.flexible: this does not apply"):
        load_job(config, {"system": system | {"flexible": True}})


def test_the_names_in_the_file_win_over_the_standard_ones(config):
    text = (ROOT / "systems/alanine-dipeptide.pdb").read_text()
    (config.parent / "own.pdb").write_text(text.replace(" H   ALA", " HN  ALA"))
    system = {"structure": "own.pdb", "forcefield": "amber99sb.xml"}
    for name in ("HN", "H"):
        cvs = {"d": {"distance": [f"resname ALA and name {name}", 15], "range": [0, "1 nm"]}}
        assert load_job(config, {"system": system, "cvs": cvs}).spec.icf.coordinates[0].atoms == (
            7,
            15,
        )


def test_four_site_water_in_a_triclinic_box_with_a_split_molecule(config):
    """The sodium's box of water is sheared, and one hydrogen is put in another image."""
    lines = (ROOT / "systems/sodium-water.pdb").read_text().splitlines(keepends=True)
    lines[5] = f"{lines[5][:30]}{float(lines[5][30:38]) + 21:8.3f}{lines[5][38:]}"
    (config.parent / "box.pdb").write_text("".join(lines))
    box = ["2.1 nm"] * 3 + ["90 deg", "90 deg", "85 deg"]
    system = {"structure": "box.pdb", "forcefield": "amber14/tip4pew.xml", "box": box}
    cvs = {"r": {"distance": [0, "resid 1 and name O"], "range": ["0.2 nm", "0.6 nm"]}}
    # So short a run covers about 0.01 nm, and a coarse grid might have no point near that.
    changes = {"system": system, "cvs": cvs, "method.name": "eabf", "output.bins": 40}
    job = load_job(config, BRIEF | changes)
    assert len(job.spec.molecules.virtual) == 254
    assert job.spec.molecules.box[1, 0] == pytest.approx(2.1 * np.cos(np.radians(85)))
    assert np.linalg.norm(job.spec.molecules.positions[2] - job.spec.molecules.positions[1]) < 0.11
    assert np.isfinite(run_job(job).free_energy).all()


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ({"box": ["3 nm", "3 nm"]}, "give three lengths"),
        ({"box": [3, 3, 3]}, "has no unit"),
        ({"box": "config.yaml"}, r"is not an \.xsc file"),
        ({"box": ["3 nm"] * 3, "implicit_solvent": "gbn2"}, "implicit solvent is not"),
        ({"topology": "x.mol2"}, "is not a topology, by its ending"),
        ({"topology": "bad.prmtop"}, r"bad\.prmtop cannot be used"),
        ({"topology": "bad.xml"}, "XmlSerializer"),
        ({"structure": "bad.gro"}, "cannot be read as a structure"),
        ({"include": "."}, "belongs to a GROMACS topology"),
    ],
)
def test_bad_systems(config, system, message):
    for name in ("bad.prmtop", "bad.xml", "bad.gro"):
        shutil.copy(config, config.parent / name)
    with pytest.raises(OpenFESError, match=message):
        load_job(config, {f"system.{key}": value for key, value in system.items()})
