"""Which runs get a tempering ladder, and what the settings of the ladder refuse."""

import json

import pytest

import openfes
from openfes.app.running.loading import load_job
from openfes.core.errors import OpenFESError

AUTO = {"method": "auto", "cvs": {"psi": {"dihedral": "psi ALA2"}}}
DECA = AUTO | {"system.structure": "deca-alanine"}
WATER = AUTO | {"system.solvent": "tip3p"}


def top_of(config, changes):
    ladder = load_job(config, changes).spec.ladder
    return ladder and ladder.record.temperatures[-1]


@pytest.mark.parametrize(
    ("changes", "top"),
    [
        (AUTO, None),
        (AUTO | {"system.structure": "alanine-tripeptide"}, None),
        (DECA, 600),
        (DECA | {"system.implicit_solvent": "obc2", "dynamics.temperature": 280}, 560),
        (DECA | {"dynamics.tempering": "off"}, None),
        (DECA | {"dynamics.temperature": 500}, None),
        (DECA | {"dynamics.timestep": "4 fs", "system.hydrogen_mass": "3 Da"}, None),
        (DECA | {"dynamics.turn_torsions": False}, None),
        (DECA | {"method": "metadynamics", "dynamics.turn_torsions": True}, None),
        (DECA | {"dynamics.tempering": "450 K"}, 450),
        ({"method": "opes", "dynamics.tempering": True}, 600),
        ({"dynamics.tempering": 500}, 500),
        (WATER, None),
        (WATER | {"dynamics.tempered_atoms": "resname ALA"}, 600),
    ],
)
def test_the_settings_and_the_molecule_decide_on_a_ladder(config, changes, top):
    assert top_of(config, changes) == pytest.approx(top)


@pytest.mark.parametrize(("given", "atoms"), [(None, range(22)), ("resname ALA", range(6, 16))])
def test_in_a_box_the_solute_is_heated(config, given, atoms):
    changes = WATER | {"dynamics.tempering": True, "dynamics.tempered_atoms": given}
    assert load_job(config, changes).spec.ladder.solute == tuple(atoms)
    assert f"heats {len(atoms)} atoms of the solute up to 600 K" in openfes.check(config, changes)


def test_peptide_bonds_and_skipped_torsions_are_held_unless_they_are_turned(config):
    def held(changes):
        job = load_job(config, AUTO | {"dynamics.tempering": True} | changes)
        return {atoms[1:3] for atoms in job.spec.ladder.record.held}

    assert held({}) == {(4, 6), (14, 16)}
    assert held({"dynamics.skip_torsions": "phi ALA2"}) == {(4, 6), (14, 16), (6, 8)}
    free = {"dynamics.turn_torsions": "omega ALA2", "system.trans_peptides": False}
    assert held(free) == {(4, 6)}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dynamics.tempering": "250 K"}, "tempering.*must be above the run's 300 K"),
        ({"dynamics.tempering": 1}, "tempering.*must be above the run's 300 K"),
        ({"dynamics.tempering": "5000 K"}, "tempering.*at most at 1200 K"),
        ({"dynamics.tempering": "hot"}, "tempering.*also takes auto, true or false"),
        ({"dynamics.tempering": "2 fs"}, "tempering.*also takes auto, true or false"),
        ({"dynamics.tempering": [300, 400]}, "tempering.*also takes auto, true or false"),
        ({"dynamics.tempering": None}, "tempering.*also takes auto, true or false"),
        ({"dynamics.tempering": True, "method": "abf"}, "tempering.*abf has none.*metadynamics"),
        ({"dynamics.tempering": True, "method": "umbrella"}, "tempering.*umbrella has none"),
        ({"dynamics.tempered_atoms": "protein"}, "tempered_atoms.*without a periodic box"),
        (WATER | {"dynamics.tempered_atoms": "resname LIG"}, "tempered_atoms.*selects no atom"),
        (WATER | {"dynamics.tempered_atoms": []}, "tempered_atoms.*selects no atom"),
        (WATER | {"dynamics.tempered_atoms": 3.5}, "tempered_atoms.*give a selection"),
    ],
)
def test_a_wrong_setting_names_its_key_and_the_mend(config, changes, message):
    with pytest.raises(OpenFESError, match=message):
        load_job(config, changes)


def test_a_run_resumes_with_the_ladder_that_it_was_made_with(config):
    short = DECA | {"dynamics.duration": "0.4 ps", "dynamics.equilibration": "0 ps"}
    longer = short | {"dynamics.duration": "0.6 ps"}
    with_ladder, without = ({"output.directory": name} for name in ("run", "plain"))
    openfes.run(config, short | with_ladder | {"dynamics.tempering": "400 K"})
    openfes.run(config, short | without | {"dynamics.tempering": False})
    run, plain = config.parent / "run", config.parent / "plain"
    assert not json.loads((plain / "run.json").read_text())["settings"]["dynamics"]["tempering"]
    assert top_of(config, longer | with_ladder) == top_of(run / "resolved.yaml", {}) == 400
    assert top_of(config, longer | without) is None
    assert top_of(config, longer | without | {"dynamics.tempering": "auto"}) is None
    for changes in (
        with_ladder | {"dynamics.tempering": False},
        without | {"dynamics.tempering": True},
    ):
        with pytest.raises(OpenFESError, match=r"dynamics.tempering.*Set it back"):
            openfes.run(config, longer | changes)
