"""Python code in the files of a system runs only if the user says so."""

import shutil
from pathlib import Path

import openmm
import pytest
from helpers import ROOT, built_from, energy_of, peptide
from openmm import app

from openfes.core.errors import InputError

STRUCTURE = str(ROOT / "systems/alanine-dipeptide.pdb")
TOUCH = "open('sprung', 'w').close()"
SCALES = 'coulomb14scale="0.833333" lj14scale="0.5"'


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def check_needs_trust(folder, **settings):
    with pytest.raises(InputError, match=r"set system\.trust_code to true"):
        built_from(folder, structure=STRUCTURE, **settings)
    assert not Path("sprung").exists()
    built_from(folder, structure=STRUCTURE, trust_code=True, **settings)
    assert Path("sprung").exists()


@pytest.mark.parametrize("name", ["own.xml", "outer.xml"])
@pytest.mark.parametrize(
    "content",
    [
        f"<Script>{TOUCH}</Script>",
        f"<InitializationScript>{TOUCH}</InitializationScript>",
        f'<NonbondedForce {SCALES} useDispersionCorrection="{TOUCH}"/>',
    ],
)
def test_code_in_a_force_field(tmp_path, content, name):
    (folder := tmp_path / "files").mkdir()
    (folder / "own.xml").write_text(f"<ForceField>{content}</ForceField>")
    (folder / "outer.xml").write_text('<ForceField><Include file="own.xml"/></ForceField>')
    check_needs_trust(folder, forcefield=["amber99sb.xml", name])


def test_a_copy_of_an_installed_force_field_needs_no_trust(tmp_path):
    shutil.copy(Path(app.__file__).parent / "data/implicit/hct.xml", tmp_path / "own.xml")
    own, installed = (
        built_from(tmp_path, structure=STRUCTURE, forcefield=["amber99sb.xml", name])
        for name in ("own.xml", "implicit/hct.xml")
    )
    assert energy_of(own.system, own.positions) == energy_of(installed.system, own.positions)


class Trap:
    def __call__(self, state):
        raise NotImplementedError

    def __reduce__(self):
        return Path("sprung").touch, ()


@pytest.mark.parametrize("spelling", ["PythonForce", "Python&#70;orce"])
def test_a_python_force_in_a_serialised_system(tmp_path, spelling):
    system = peptide().system
    system.addForce(openmm.PythonForce(Trap()))
    xml = openmm.XmlSerializer.serialize(system).replace("PythonForce", spelling)
    (tmp_path / "system.xml").write_text(xml)
    Path("sprung").unlink(missing_ok=True)
    check_needs_trust(tmp_path, topology="system.xml")
