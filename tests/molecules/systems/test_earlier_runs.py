"""A run that openfes 0.1 stored keeps its atoms and its settings, and says so.

Each stored run here is a manifest with what that version wrote for the config.
"""

import numpy as np
import pytest
import small_systems as small

from openfes.app.running.job import load_job
from openfes.app.running.resolved import resolved_config
from openfes.core.errors import OpenFESError
from openfes.core.yaml_text import read_yaml
from openfes.simulation.dynamics.continuation import new_manifest, seeded

CHAIN = {"structure": "chain.gro", "topology": "chain.top"}
SYSTEM_KEYS = {
    *("solvent", "implicit_solvent", "padding", "cutoff", "flexible", "hydrogen_mass"),
    *("periodic", "trans_peptides", "structure"),
}


def store(job, *, earlier=True):
    manifest = seeded(new_manifest(job.spec), 1)
    if earlier:
        manifest.settings["system"].pop("revision", None)
        assert manifest.settings["system"].keys() == SYSTEM_KEYS
    job.directory.mkdir()
    manifest.save(job.directory)


def phi(atoms):
    return {"phi": {"dihedral": atoms}}


@pytest.fixture
def chain(tmp_path):
    """A folder with residues numbered from 2, which openfes 0.1 numbered from 1."""
    atoms = small.backbone([2, 3, 4, 5])
    stretch = 1 + 0.02 * np.arange(12)[:, None]  # so that no two residues have the same shape
    small.write_gro(tmp_path / "chain.gro", atoms, stretch * small.zigzag(12))
    small.write_top(tmp_path / "chain.top", atoms)
    return tmp_path


def test_a_config_that_means_other_atoms_gets_a_notice(chain, caplog):
    small.job_of(chain, CHAIN, phi([2, "resid 1 and name N", 4, 5]))
    assert not caplog.text
    assert small.job_of(chain, CHAIN, phi("phi GLY3")).spec.icf.coordinates[0].atoms == (2, 3, 4, 5)
    assert "'phi GLY3' now means other atoms" in caplog.text


@pytest.mark.parametrize(("text", "first"), [("phi GLY3", 5), ("phi GLY2", 2)])
def test_a_stored_run_keeps_its_atoms(chain, caplog, text, first):
    atoms = list(range(first, first + 4))
    store(small.job_of(chain, CHAIN, phi(atoms)))
    job = small.job_of(chain, CHAIN, phi(text))
    assert job.stored
    assert list(job.spec.icf.coordinates[0].atoms) == atoms
    assert "goes on with the atoms that it recorded" in caplog.text
    with pytest.raises(OpenFESError, match="Set it back to resume"):
        small.job_of(chain, CHAIN, phi("phi GLY5"))


def test_an_index_with_a_leading_zero_gets_a_notice_and_a_stored_run_keeps_its_atom(chain, caplog):
    cvs = phi(read_yaml("[05, 06, 07, 010]"))
    assert small.job_of(chain, CHAIN, cvs).spec.icf.coordinates[0].atoms == (5, 6, 7, 10)
    assert caplog.text.count("now means other atoms") == 1
    assert "'atom 010' now means other atoms" in caplog.text
    store(small.job_of(chain, CHAIN, phi([5, 6, 7, 8])))
    assert small.job_of(chain, CHAIN, cvs).spec.icf.coordinates[0].atoms == (5, 6, 7, 8)
    assert "'atom 010' stays 8" in caplog.text


def test_a_new_run_never_takes_the_earlier_meaning(chain):
    store(small.job_of(chain, CHAIN, phi([5, 6, 7, 8])), earlier=False)
    assert small.job_of(chain, CHAIN, phi("phi GLY4")).stored
    with pytest.raises(OpenFESError, match="Set it back to resume"):
        small.job_of(chain, CHAIN, phi("phi GLY3"))


@pytest.mark.parametrize(("earlier", "atoms"), [(True, (6, 7, 8)), (False, (3, 4, 5))])
def test_a_cv_that_records_its_selection_as_text(chain, earlier, atoms):
    cv = {"cvpack": "RadiusOfGyration", "arguments": {"group": "resSeq 3"}, "range": [0, "1 nm"]}
    store(small.job_of(chain, CHAIN, {"rg": cv}), earlier=earlier)
    spec = small.job_of(chain, CHAIN, {"rg": cv}).spec
    radius = spec.molecules.positions[list(atoms)].var(axis=0).sum() ** 0.5
    assert spec.setup.coordinates[0].values(spec.start)[0] == pytest.approx(radius, abs=1e-9)


def test_a_stored_run_keeps_its_vacuum(tmp_path, caplog):
    system = small.write_beads(tmp_path)
    store(small.job_of(tmp_path, system | {"periodic": False}))
    assert not small.job_of(tmp_path, system).spec.molecules.periodic
    assert "goes on in vacuum" in caplog.text
    with pytest.raises(OpenFESError, match=r"system\.periodic"):
        small.job_of(tmp_path, system | {"periodic": True})


def test_a_stored_run_keeps_its_cutoff(tmp_path, caplog):
    system = small.write_beads(tmp_path) | {"periodic": True}
    top = tmp_path / "beads.top"
    top.write_text("#define _FF_CHARMM\n" + top.read_text())
    store(small.job_of(tmp_path, system | {"cutoff": "0.9 nm", "switch_distance": "0.9 nm"}))
    job = small.job_of(tmp_path, system)
    assert job.stored
    assert "goes on with the cutoff that it recorded: 0.9 nm" in caplog.text
    (job.directory / "resolved.yaml").write_text(resolved_config(job, "Reference", 0))
    assert load_job(job.directory / "resolved.yaml", {}).stored
    for key in ("cutoff", "switch_distance"):
        with pytest.raises(OpenFESError, match=rf"system\.{key}: this is 0\.8 nm"):
            small.job_of(tmp_path, system | {key: "0.8 nm"})
