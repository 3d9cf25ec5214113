"""A run directory holds all that its run needs, and Python gets the same run as a config."""

import json
import shutil
from pathlib import Path

import numpy as np
import openmm
import pytest
import small_systems as small
from helpers import (
    ROOT,
    cli,
    dipeptide_simulation,
    dynamics,
    needs,
    peptide,
    phi_psi,
    snapshot,
    stream,
)

import openfes
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running import sources
from openfes.simulation.dynamics import minimising
from openfes.simulation.planning import cheap_model

ANGLES, LENGTHS = ["70 deg", "160 deg"], ["3 angstrom", "7 angstrom"]
SPRING = {"spring": "1 kcal/mol/angstrom^2"}
WATER = {"system.solvent": "tip3p", "system.cutoff": "0.7 nm", "system.padding": "1 nm"}
FIT = {"cvpack": "RMSD", "arguments": {"group": "mass > 2", "referencePositions": "own.pdb"}}
CASES = {
    "auto": {"method": "auto", "cvs": {"bend": {"angle": [1, 8, 18], "range": ANGLES}}},
    "soft": {
        "method": "auto",
        "cvs": {"size": {"gyration": "mass > 2", "range": ["2 angstrom", "3 angstrom"]}},
    },
    "eabf": {"method": "wtm-eabf", "cvs": {"d": {"distance": [1, 18], "range": LENGTHS}}},
    "greens": {"method": "greens-function"},
    "flat": {"method": {"name": "flat", "surface": "known.dat"}},
    "prior": {"method": {"prior": "known.dat"}},
    "ladder": {"method": "auto", "dynamics.tempering": True, "output.trajectory": "0.1 ps"},
    "restraints": {
        "restraints": {
            "fold": {"positions": "name CA"} | SPRING,
            "fit": FIT | {"at": "0 nm"} | SPRING,
        },
        "monitor": {"start": {"rmsd": "mass > 2"}, "file": FIT},
    },
    "water": WATER | {"method": "auto", "cvs": {"psi": {"dihedral": "psi ALA2"}}},
}


@pytest.fixture(autouse=True)
def brief_minimisation(monkeypatch):
    monkeypatch.setattr(minimising, "_MAX_ITERATIONS", 10)


def streams(run, walker=0):
    return {name: one.read() for name, one in StoredRun(run).walkers[walker].streams.items()}


def assert_same_run(first, second, walker=0):
    ours, theirs = streams(first, walker), streams(second, walker)
    assert len(ours["samples"]) > 0
    for name, rows in ours.items():
        np.testing.assert_array_equal(theirs[name], rows)


@pytest.fixture
def inputs(config):
    """A config in a folder with the files that it may name."""
    (folder := config.parent / "inputs").mkdir()
    shutil.copy(ROOT / "systems/alanine-dipeptide.pdb", folder / "own.pdb")
    shutil.copy(ROOT / "systems/alanine-dipeptide-reference.dat", folder / "known.dat")
    text = config.read_text().replace("alanine-dipeptide", "own.pdb\n  forcefield: amber99sb.xml")
    (folder / "config.yaml").write_text(text)
    return folder / "config.yaml"


@pytest.mark.parametrize("case", CASES)
def test_a_moved_run_goes_on_bit_for_bit_without_its_inputs(inputs, tmp_path, case, monkeypatch):
    half = 0.4 if case == "water" else 1.2
    changes = CASES[case] | {"dynamics.equilibration": "0.1 ps"}
    changes |= {"system.trans_peptides": True, "output.bins": 8}
    for directory, time in (("../whole", 2 * half), ("half", half)):
        openfes.run(
            inputs, changes | {"output.directory": directory, "dynamics.duration": f"{time} ps"}
        )
    run = shutil.move(inputs.parent / "half", tmp_path / "moved")
    shutil.rmtree(inputs.parent)
    monkeypatch.setattr(sources, "build_system", None)
    openfes.run(run, {"dynamics.duration": f"{2 * half} ps"})
    assert_same_run(tmp_path / "whole", run)


def test_a_later_replica_starts_as_it_would_have_at_first(inputs, tmp_path):
    changes = {"method": "auto", "dynamics.duration": "1 ps", "replicas": 2}
    changes |= {"cvs": {"psi": {"dihedral": "psi ALA2"}}, "dynamics.equilibration": "0.2 ps"}
    openfes.run_walker(inputs, 1, changes | {"output.directory": "../first"})
    openfes.run_walker(inputs, 0, changes | {"output.directory": "../later"})
    shutil.rmtree(inputs.parent)
    with openfes.resume(tmp_path / "later", walker=1) as simulation:
        assert simulation.run() is not None
    first, later = (np.fromfile(tmp_path / f"{n}/walker-1/samples.bin") for n in ("first", "later"))
    np.testing.assert_array_equal(first, later)


def test_the_command_resumes_checks_and_adds_walkers(inputs, tmp_path):
    openfes.run(inputs, {"dynamics.duration": "1 ps", "output.directory": "../run"})
    shutil.rmtree(inputs.parent)
    run = tmp_path / "run"
    assert "holds this run already" in cli("check", run).stdout
    result = cli("run", run, "--set=dynamics.duration=2ps", "--set=walkers=2")
    assert (result.returncode, result.stderr) == (0, "")
    assert [len(streams(run, walker)["samples"]) for walker in (0, 1)] == [100, 100]
    assert cli("run", run / "resolved.yaml", "--set=dynamics.duration=3ps").returncode == 0
    assert len(streams(run, 1)["samples"]) == 150


def test_a_run_from_a_gpu_goes_on_where_there_is_none(config):
    openfes.run(config, {"dynamics.duration": "1 ps"})
    path = config.parent / "run/resolved.yaml"
    text = path.read_text().replace("platform: Reference", "platform: HIP")
    path.write_text(text.replace("device_index: null", "device_index: 3"))
    with openfes.resume(path.parent) as simulation:
        assert simulation.context.getPlatform().getName() == "Reference"


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"dynamics.temperature": 310}, "dynamics.temperature"),
        ({"system.implicit_solvent": "obc2"}, "system.implicit_solvent"),
        ({"system.trans_peptides": True}, "system.trans_peptides"),
        ({"system.forcefield": "amber96.xml"}, "system: the atoms or the force field differ"),
        ({"system.structure": "other.pdb"}, "other.pdb does not exist"),
        ({"dynamics.timestep": "1 fs"}, "dynamics.timestep"),
        ({"method.height": "1 kJ/mol"}, "method.height"),
    ],
)
def test_a_changed_key_is_refused_by_either_route(inputs, changes, key):
    openfes.run(inputs, {"dynamics.duration": "1 ps"})
    before = snapshot(run := inputs.parent / "run")
    for route in (inputs, run):
        with pytest.raises(openfes.OpenFESError, match=key):
            openfes.run(route, changes)
    assert snapshot(run) == before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("amber99sb.xml", "amber96.xml", "the force field differ"),
        ("temperature: 300 K", "temperature: 310 K", r"dynamics\.temperature: this is 310 K"),
        ("- 16\n", "- 15\n", r"cvs\.psi\.dihedral"),
        ("trajectory: null", "trajectory: 1 ps", r"output\.trajectory"),
    ],
)
def test_an_edit_of_the_stored_config_is_refused(inputs, old, new, message):
    openfes.run(inputs, {"dynamics.duration": "1 ps"})
    path = inputs.parent / "run/resolved.yaml"
    path.write_text(path.read_text().replace(old, new))
    for route in (path, path.parent):
        with pytest.raises(openfes.OpenFESError, match=message):
            openfes.run(route)


def test_a_run_directory_starts_no_other_run_and_lends_no_positions(inputs):
    held = {"restraints": {"fold": {"positions": "name CA"} | SPRING}, "dynamics.duration": "1 ps"}
    openfes.run(inputs, held)
    run, other = inputs.with_name("run"), {"output.directory": "../other"}
    with pytest.raises(openfes.OpenFESError, match=r"can only resume.*resolved\.yaml"):
        openfes.run(run, other)
    with pytest.raises(openfes.OpenFESError, match="positions of another structure"):
        openfes.run(run / "resolved.yaml", other | {"system.structure": "alanine-tripeptide"})
    openfes.run(run / "resolved.yaml", other)
    assert_same_run(run, inputs.with_name("other"))


@pytest.mark.parametrize("changes", [{"system.solvent": "tip3p"}, {"system.sequence": "GG"}])
def test_a_run_from_python_takes_no_other_system(tmp_path, changes):
    dipeptide_simulation(tmp_path).close()
    with pytest.raises(openfes.OpenFESError):
        openfes.resume(tmp_path, changes)


def test_python_leaves_the_duration_and_the_output_of_a_run(tmp_path):
    dipeptide_simulation(tmp_path).close()
    openfes.run(tmp_path, {"dynamics.duration": "1 ps", "output.bins": 9, "output.report": False})
    dipeptide_simulation(tmp_path).close()
    assert openfes.run(tmp_path).free_energy.shape == (9, 9)
    assert dipeptide_simulation(tmp_path, duration=2).run().free_energy.shape == (9, 9)


def test_a_config_notices_another_force_field_of_the_same_name(inputs):
    shelf = Path(openmm.app.__file__).with_name("data")
    inputs.with_name("own.xml").write_text('<ForceField><Include file="base.xml"/></ForceField>')
    changes = {"system.forcefield": "own.xml", "dynamics.duration": "1 ps"}
    shutil.copy(shelf / "amber99sb.xml", inputs.with_name("base.xml"))
    openfes.run(inputs, changes)
    shutil.copy(shelf / "amber96.xml", inputs.with_name("base.xml"))
    with pytest.raises(openfes.OpenFESError, match="the force field differ"):
        openfes.run(inputs, changes)
    with pytest.raises(openfes.OpenFESError, match=r"system\.forcefield"):
        openfes.run(inputs, changes | {"system.forcefield": "elsewhere/own.xml"})


def test_a_key_that_the_user_gave_cannot_just_be_dropped(config):
    openfes.run(config, {"dynamics.duration": "1 ps", "dynamics.friction": "5 /ps"})
    with pytest.raises(openfes.OpenFESError, match=r"dynamics\.friction: this is 1 /ps"):
        openfes.run(config)


def test_a_config_notices_an_edited_file_and_needs_no_lost_one(inputs, monkeypatch, caplog):
    openfes.run(inputs, {"dynamics.duration": "1 ps"})
    structure = inputs.with_name("own.pdb")
    text = structure.read_text()
    with monkeypatch.context() as patch:
        patch.setattr(sources, "build_system", None)  # unchanged files are not read again
        openfes.run(inputs, {"dynamics.duration": "2 ps"})
    structure.write_text(f"REMARK another title\n{text}")
    openfes.run(inputs, {"dynamics.duration": "3 ps"})
    shutil.copy(ROOT / "systems/alanine-tripeptide.pdb", structure)
    with pytest.raises(openfes.OpenFESError, match=r"`openfes run .*run` resumes the run"):
        openfes.run(inputs, {"dynamics.duration": "4 ps"})
    structure.write_text("END\n")
    with pytest.raises(openfes.OpenFESError, match=r"system\.structure"):
        openfes.run(inputs, {"dynamics.duration": "4 ps"})
    openfes.run(inputs.with_name("run"), {"dynamics.duration": "4 ps"})
    structure.unlink()
    openfes.run(inputs, {"dynamics.duration": "5 ps"})
    assert "goes on with its stored system" in caplog.text
    assert len(stream(inputs.with_name("run"))) == 250


def test_a_config_notices_an_edit_in_an_included_file(tmp_path):
    atoms = small.backbone([2, 3])
    small.write_gro(tmp_path / "chain.gro", atoms, small.zigzag(6))
    small.write_top(tmp_path / "all.itp", atoms)
    (tmp_path / "chain.top").write_text('#include "all.itp"\n')
    system = {"structure": "chain.gro", "topology": "chain.top"}
    openfes.run(small.job_of(tmp_path, system).document.path, {"output.report": False})
    included = tmp_path / "all.itp"
    included.write_text(included.read_text().replace("0.155 1000", "0.155 2000"))
    with pytest.raises(openfes.OpenFESError, match="the force field differ"):
        small.job_of(tmp_path, system)


@pytest.mark.parametrize("name", ["system.xml", "atoms.json"])
def test_a_damaged_file_is_named(config, name):
    openfes.run(config, {"dynamics.duration": "1 ps"})
    path = config.parent / "run" / name
    path.write_text(path.read_text().replace("1", "2", 40)[:-3])
    with pytest.raises(openfes.OpenFESError, match=f"{name} is missing or damaged"):
        openfes.resume(path.parent)


def test_a_start_that_was_cut_short_is_made_again(config):
    openfes.run(config, {"dynamics.duration": "1 ps", "output.directory": "whole"})
    (run := config.parent / "run").mkdir()
    shutil.copy(config.parent / "whole/run.json", run)
    with pytest.raises(openfes.OpenFESError, match="start it again as you did before"):
        openfes.resume(run)
    openfes.run(config, {"dynamics.duration": "1 ps"})
    assert_same_run(config.parent / "whole", run)


def test_a_run_that_lost_its_config_needs_only_a_duration(inputs):
    openfes.run(inputs, {"dynamics.duration": "1 ps", "method": "auto"})
    for name in ("own.pdb", "run/resolved.yaml"):
        (inputs.parent / name).unlink()
    openfes.run(inputs.with_name("run"), {"dynamics.duration": "2 ps", "output.report": False})
    assert len(stream(inputs.with_name("run"))) == 100


@needs("openff.toolkit")
def test_a_molecule_goes_on_without_its_file(config):
    from rdkit.Chem import AllChem

    molecule = AllChem.AddHs(AllChem.MolFromSmiles("OCCCl"))
    AllChem.EmbedMolecule(molecule, randomSeed=1)
    AllChem.MolToMolFile(molecule, config.with_name("drug.sdf"))
    changes = {"system.structure": "drug.sdf", "cvs": {"t": {"dihedral": "smarts OCCCl"}}}
    openfes.run(config, changes | {"dynamics.duration": "1 ps"})
    config.with_name("drug.sdf").unlink()
    openfes.run(config.parent / "run/resolved.yaml", {"dynamics.duration": "2 ps"})
    assert len(stream(config.parent / "run")) == 100


def test_a_run_from_python_resumes_without_its_objects(tmp_path):
    built, bond = peptide(), openmm.CustomBondForce("r")
    bond.addBond(1, 18)
    for directory, steps in (("whole", 600), ("half", 300)):
        with openfes.create_simulation(
            built.topology,
            built.system,
            built.positions,
            [openfes.Custom("ends", bond, LENGTHS)],
            directory=tmp_path / directory,
            dynamics=dynamics(),
            restraints=[openfes.PositionRestraint("fold", "name CA", 400)],
        ) as simulation:
            simulation.step(steps)
    with openfes.resume(tmp_path / "half") as simulation:
        simulation.step(100)
        with pytest.raises(openfes.OpenFESError, match=r"dynamics\.duration: run\(\) needs one"):
            simulation.run()
    assert "--set dynamics.duration" in cli("run", tmp_path / "half").stderr
    openfes.run(tmp_path / "half", {"dynamics.duration": "1.2 ps", "output.report": False})
    assert_same_run(tmp_path / "whole", tmp_path / "half")


def test_python_gets_the_same_run_in_water_as_a_config(config, monkeypatch):
    monkeypatch.setitem(cheap_model._DURATIONS, 2, 4.0)
    settings = {"duration": "0.6 ps", "equilibration": "0.1 ps"}
    changes = {f"dynamics.{key}": value for key, value in settings.items()}
    from_config = openfes.run(config, WATER | changes | {"method": {"prior": True}})
    built = peptide(solvent="tip3p", cutoff=0.7, padding=1.0)
    from_python = openfes.create_simulation(
        built.topology,
        built.system,
        built.positions,
        phi_psi(),
        directory=config.parent / "python",
        method=openfes.Auto(prior=True),
        dynamics=dynamics(**settings),
        trans_peptides=True,
        hydrogen_mass="auto",
        settle_box=True,
        output={"bins": 24, "report": False},
    ).run()
    runs = [config.parent / name for name in ("run", "python")]
    assert_same_run(*runs)
    np.testing.assert_array_equal(from_python.free_energy, from_config.free_energy)
    chosen = {one["key"] for one in json.loads((runs[1] / "run.json").read_text())["choices"]}
    assert chosen >= {
        "system.hydrogen_mass",
        "dynamics.timestep",
        "dynamics.friction",
        "method.prior",
    }
    assert built.system.getParticleMass(0)._value < 1.1


def test_python_stops_at_the_target_error_where_a_config_does(config):
    settings = {"duration": "1 ns", "target_error": "2 kcal/mol", "equilibration": "0.2 ps"}
    openfes.run(config, {f"dynamics.{key}": value for key, value in settings.items()})
    built, run = peptide(), config.parent / "python"
    openfes.create_simulation(
        built.topology,
        built.system,
        built.positions,
        phi_psi(),
        directory=run,
        method=openfes.Metadynamics(),
        dynamics=dynamics(**settings),
        trans_peptides=True,
        output={"bins": 24, "report": False},
    ).run()
    assert_same_run(config.parent / "run", run)
    assert stream(run)[-1, 0] < 250_000


@pytest.mark.parametrize(
    ("settings", "mass", "expected"),
    [
        ({}, "auto", (1.008, 2, 1.0)),
        ({"duration": "1 ps"}, None, (1.008, 2, 0.2)),
        ({"duration": "1 ps"}, "4 Da", (4, 4, 0.2)),
    ],
)
def test_python_keeps_its_step_and_its_masses_unless_it_asks(tmp_path, settings, mass, expected):
    built = peptide(solvent="tip3p")
    with openfes.create_simulation(
        built.topology,
        built.system,
        built.positions,
        phi_psi(),
        directory=tmp_path,
        dynamics=dynamics(equilibration=0, minimize=False, **settings),
        hydrogen_mass=mass,
    ) as simulation:
        integrator, hydrogen = simulation.integrator, simulation.system.getParticleMass(0)
    found = (
        hydrogen._value,
        1000 * integrator.getStepSize()._value,
        integrator.getFriction()._value,
    )
    assert found == pytest.approx(expected, abs=1e-3)
