"""Which torsions a run turns: those that it finds, or that the user names."""

import json
import logging

import numpy as np
import openmm
import pytest
from helpers import beads, dipeptide_simulation, phi_psi
from openmm import app
from small_systems import zigzag

import openfes
from openfes.app.running.loading import load_job
from openfes.core.errors import InputError, OpenFESError
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.rotors import hidden_rotors
from openfes.simulation.biases.couplings import Coupling
from openfes.simulation.dynamics.assembly import build_parts
from openfes.simulation.methods import METHODS
from openfes.simulation.moves.choice import plan_turns

PSI = {"cvs": {"psi": {"dihedral": "psi ALA2"}}, "method": "auto"}
TRIPEPTIDE = PSI | {"system.structure": "alanine-tripeptide"}
RADIUS = {"cvpack": "RadiusOfGyration", "arguments": {"group": "protein"}, "range": [0, "0.4 nm"]}
ALL = ["phi ALA2", "phi ALA3", "psi ALA3"]


def turned(config, changes):
    return [turn.rotor.name for turn in load_job(config, changes).spec.turns.turns]


def plan_of(topology, system, positions, cv=None):
    molecules = Molecules(topology, system, positions)
    cvs = [cv.resolve(molecules)] if cv else []
    rotors = hidden_rotors(molecules, [atom for one in cvs for atom in one.atoms], [])
    return plan_turns(openfes.Dynamics(turn_torsions=True), False, rotors, cvs, molecules)


@pytest.mark.parametrize(
    ("changes", "names"),
    [
        ({}, ALL),
        ({"system.implicit_solvent": "obc2"}, ALL),
        (
            {
                "cvs": {
                    "c": {"function": "cos(p)", "of": {"p": PSI["cvs"]["psi"]}, "range": [-1, 1]}
                }
            },
            ALL,
        ),
        ({"method": "metadynamics"}, []),
        ({"method": "opes", "dynamics.turn_torsions": "yes"}, ALL),
        ({"dynamics.turn_torsions": "off"}, []),
        ({"dynamics.turn_torsions": []}, []),
        ({"dynamics.skip_torsions": "phi ALA3"}, ["phi ALA2", "psi ALA3"]),
        ({"dynamics.skip_torsions": [[14, 8, 6, 7], "psi ALA3"]}, ["phi ALA3"]),
        ({"dynamics.turn_torsions": [4, 6, 8, 14]}, ["phi ALA2"]),
        ({"dynamics.turn_torsions": ["psi ALA3", [4, 6, 8, 14], "PHI ala2"]}, ALL[::-2]),
        (
            {"dynamics.turn_torsions": "omega ALA2", "system.trans_peptides": False},
            ["ALA2:CA-ALA2:C-ALA3:N-ALA3:CA"],
        ),
    ],
)
def test_the_settings_choose_the_torsions(config, changes, names):
    assert turned(config, TRIPEPTIDE | changes) == names


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"turn_torsions": "chi1 ALA2"}, "turn_torsions.*there is no chi1"),
        ({"skip_torsions": ["phi ALA9"]}, "skip_torsions.*there is no phi"),
        ({"turn_torsions": [5, 7, 9, 15]}, "not bonded in a row"),
        ({"turn_torsions": [[4, 6, 8]]}, "four different atoms"),
        ({"turn_torsions": [4, 6, 8, 99]}, "out of range"),
        ({"turn_torsions": [4, 6, 8, 1.5]}, "turn_torsions"),
        ({"turn_torsions": "psi ALA2"}, "the bond of a CV"),
        ({"turn_torsions": "omega ALA2"}, "walls keep the peptide bonds trans"),
        ({"turn_torsions": 3}, "give a list of torsions"),
        ({"turn_torsions": None}, "it is empty"),
        ({"skip_torsions": {"phi": 1}}, "give a list of torsions"),
        ({"turn_torsions": ["phi ALA2"] * 1001}, "the limit is 1,000"),
    ],
)
def test_a_bad_torsion_is_refused(config, changes, message):
    with pytest.raises(OpenFESError, match=message):
        load_job(config, PSI | {f"dynamics.{key}": value for key, value in changes.items()})


def test_blue_moon_takes_no_turns(config):
    with pytest.raises(OpenFESError, match=r"turn_torsions.*blue-moon constrains"):
        load_job(config, PSI | {"method": "blue-moon", "dynamics.turn_torsions": True})


def test_check_and_the_log_say_what_is_done_about_each_torsion(config, caplog):
    caplog.set_level(logging.INFO)
    changes = TRIPEPTIDE | {"dynamics.skip_torsions": "phi ALA3", "dynamics.duration": "3 ps"}
    openfes.run(config, changes)
    for text in (openfes.check(config, changes | {"output.directory": "new"}), caplog.text):
        assert "turned by Metropolis moves: phi ALA2, psi ALA3." in text
        assert "not turned (listed in dynamics.skip_torsions): phi ALA3." in text
    assert "turns were accepted" in caplog.text
    openfes.run(config.parent / "run/resolved.yaml", {"dynamics.duration": "4 ps"})


def test_a_stored_run_keeps_its_turns_or_its_lack_of_them(tmp_path):
    def record(name, **settings):
        with dipeptide_simulation(tmp_path / name, phi_psi()[1:], **settings) as simulation:
            simulation.step(100)
            tasks = [task.name for task in simulation.walker.parts.tasks]
        stored = json.loads((tmp_path / name / "run.json").read_text())["settings"]["dynamics"]
        assert ("turns" in tasks) == bool(stored["turn_torsions"])
        return stored["turn_torsions"]

    for settings in ({"turn_torsions": False}, {}, {"turn_torsions": "auto"}):
        assert record("plain", **settings) is False
    for settings in ({}, {}, {"turn_torsions": True}, {"turn_torsions": ["phi ALA2"]}):
        assert record("turned", **settings) == [[4, 6, 8, 14]]
    for name, settings in [
        ("plain", {"turn_torsions": True}),
        ("turned", {"turn_torsions": False}),
        ("turned", {"skip_torsions": "phi ALA2"}),
    ]:
        with pytest.raises(InputError, match="Set it back to resume"):
            record(name, **settings)


def periodic_term(system, order, barrier):
    force = openmm.PeriodicTorsionForce()
    force.addTorsion(0, 1, 2, 3, order, np.pi, barrier / 2)
    system.addForce(force)


def ryckaert_bellemans_term(system, order, barrier):
    force = openmm.RBTorsionForce()
    force.addTorsion(0, 1, 2, 3, *(-barrier * (np.arange(6) == order)))
    system.addForce(force)


@pytest.mark.parametrize(
    ("term", "order", "barrier", "reason"),
    [
        (periodic_term, 2, 200.0, "as stiff as a double bond"),
        (ryckaert_bellemans_term, 2, 58.0, "as stiff as a double bond"),
        (periodic_term, 2, 30.0, None),
        (periodic_term, 3, 200.0, None),
        (ryckaert_bellemans_term, 3, 58.0, None),
        (lambda *_: None, 0, 0.0, "perhaps a double bond"),
    ],
)
def test_a_double_bond_is_known_by_its_torsion_terms(term, order, barrier, reason):
    topology, system = beads(4, [(0, 1), (1, 2), (2, 3)])
    term(system, order, barrier)
    plan = plan_of(topology, system, zigzag(4))
    assert len(plan.turns) == (reason is None)
    assert all(reason in text for text in plan.left.values())


def molecule(elements, bonds):
    """Return a molecule of heavy atoms, with a weak threefold torsion term on each bond."""
    topology, system = beads(len(elements), bonds)
    for atom, symbol in zip(topology.atoms(), elements, strict=True):
        atom.element = app.Element.getBySymbol(symbol)
    force, links = openmm.PeriodicTorsionForce(), [*bonds, *(bond[::-1] for bond in bonds)]
    for b, c in bonds:
        for a in (one for one, other in links if other == b and one != c):
            for d in (other for one, other in links if one == c and other != b):
                force.addTorsion(a, b, c, d, 3, 0.0, 1.0)
    system.addForce(force)
    return topology, system, zigzag(len(elements))


def ring(first, size=6):
    return [(first + n, first + (n + 1) % size) for n in range(size)]


def test_amides_hindered_biaryls_and_large_rings_are_left_alone():
    amide = plan_of(*molecule("CCONC", [(0, 1), (1, 2), (1, 3), (3, 4)]))
    assert list(amide.left.values()) == ["an amide bond"]
    biphenyl, beside = [*ring(0), *ring(6), (0, 6)], [(1, 12), (5, 13), (7, 14)]
    assert len(plan_of(*molecule("C" * 14, biphenyl + beside[:2])).turns) == 1
    (reason,) = plan_of(*molecule("C" * 15, biphenyl + beside)).left.values()
    assert "axis of chirality" in reason
    macrocycle = plan_of(*molecule("C" * 12, ring(0, 12)))
    assert not macrocycle.turns
    assert len(macrocycle.left) == 12


def test_the_side_without_fixed_atoms_turns():
    topology, system, positions = molecule("C" * 6, [(0, 1), (1, 2), (2, 3), (2, 4), (2, 5)])
    assert plan_of(topology, system, positions).turns[0].atoms.tolist() == [0, 1]
    topology, system, positions = molecule(
        "C" * 7, [(0, 1), (1, 2), (2, 3), (2, 4), (2, 5), (0, 6)]
    )
    system.setParticleMass(6, 0.0)
    assert plan_of(topology, system, positions).turns[0].atoms.tolist() == [2, 3, 4, 5]


def test_a_protein_gets_a_bounded_effort_near_its_cv():
    pdb = app.PDBFile(f"{app.__path__[0]}/data/test.pdb")
    protein = app.Modeller(pdb.topology, pdb.positions)
    protein.delete([one for one in pdb.topology.residues() if one.name in ("HOH", "Cl", "CL")])
    system = app.ForceField("amber14-all.xml").createSystem(protein.topology)
    plan = plan_of(protein.topology, system, protein.positions, openfes.Dihedral("p", "psi PHE17"))
    names = {turn.rotor.name for turn in plan.turns}
    assert {"chi1 PHE17", "chi2 PHE17"} < names
    assert len(names) <= 24
    assert "would move over 120 atoms" in plan.left["phi PHE17"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "turned by a bias that lowers their barriers: phi ALA2"),
        ({"dynamics.turn_by": "moves"}, "turned by Metropolis moves: phi ALA2"),
        ({"method": "eabf", "dynamics.turn_torsions": True}, "turned by Metropolis moves"),
        ({"cvs": {"rg": RADIUS}}, "turned by a bias that lowers their barriers: phi ALA2"),
        (
            {"cvs": {"rg": RADIUS}, "dynamics.icf": "none"},
            "not turned (a move would clash with the solvent",
        ),
    ],
)
def test_in_water_a_bias_turns_the_torsions_if_the_method_allows(config, changes, words):
    assert words in openfes.check(config, PSI | {"system.solvent": "tip3p"} | changes)


@pytest.mark.parametrize("name", sorted(set(METHODS) - {"flat"}))
def test_a_method_knows_whether_its_bias_acts_directly_on_the_cvs(config, name):
    spec = load_job(config, {"method": name, "dynamics.duration": "1 ns"}).spec
    assert spec.method.is_direct == (build_parts(spec).bias.coupling == Coupling())


@pytest.mark.parametrize("across", [(0, 2), (1, 3)])
def test_no_move_turns_a_bond_that_a_constrained_angle_spans(across):
    """Such a turn would change the metric of the constraints, and so need a Fixman weight."""
    positions = np.array([[-0.05, 0.14, 0], [0, 0, 0], [0.15, 0, 0], [0.2, 0, 0.14]])
    topology, system = beads(4, [(0, 1), (1, 2), (2, 3)])
    settings = openfes.Dynamics(turn_torsions=[[0, 1, 2, 3]], turn_by="moves")
    assert plan_turns(settings, False, [], [], Molecules(topology, system, positions)).turns
    system.addConstraint(*across, np.linalg.norm(np.subtract(*positions[list(across)])))
    with pytest.raises(InputError, match="constraints or fixed atoms hold both sides"):
        plan_turns(settings, False, [], [], Molecules(topology, system, positions))
