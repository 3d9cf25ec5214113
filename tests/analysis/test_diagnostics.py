"""Each check passes sound data, and catches the fault that it is for."""

import numpy as np
import openmm
import pytest
from helpers import (
    MODELS,
    dipeptide_simulation,
    dynamics,
    particle_in,
    peptide,
    phi_psi,
    stream,
)
from hypothesis import given
from hypothesis import strategies as st
from openmm import app, unit

import openfes
from openfes.analysis.diagnostics.curl import strongest_eddy
from openfes.analysis.diagnostics.parts import PartFits
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.measurements.rotamers import States
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.rotors import hidden_rotors
from openfes.store.checkpoint import Checkpoint
from openfes.store.streams import Mark, StreamWriter

# The names of the checks.
HALVES = "The two halves of the run"
WALKERS = "The walkers"
HISTOGRAM = "Forces against the histogram"
ROTORS = "Dihedrals outside the CVs"


def warned(run):
    """Return the message of each check that warns, by the name of the check."""
    checks = openfes.diagnose(run)
    return {check.name: check.message for check in checks if check.verdict == "warning"}


@pytest.fixture
def run(tmp_path):
    """Return a sound run of two walkers, on a particle in a harmonic well."""
    for number in (0, 1):
        with openfes.create_simulation(
            *particle_in("40*x^2+100*(y^2+z^2)+40*x*y", mass=2.0),
            [[0, 0, 0]],
            [openfes.Position("x", 0, "x", [-0.4, 0.4])],
            directory=tmp_path,
            method=openfes.Metadynamics(height=0.2, bias_factor=5, interval=0.4),
            dynamics=dynamics(friction=5),
            walker=number,
            walkers=2,
        ) as simulation:
            simulation.step(40_000)
    return tmp_path


def tilt(run, walker, rows):
    """Add a force to some stored samples, as a change of a hidden state would."""
    home = run / f"walker-{walker}"
    samples = np.fromfile(home / "samples.bin").reshape(-1, 3)
    samples[rows, 2] += 15
    writer = StreamWriter(home / "samples.bin", Mark())
    writer.append(samples)
    writer.flush()
    writer.close()
    checkpoint = Checkpoint.load(home / "checkpoint.npz")
    checkpoint.marks["samples"] = writer.mark
    checkpoint.save(home)


def test_a_false_force_is_caught_in_one_half_in_one_walker_or_everywhere(run):
    verdicts = {check.name: check.verdict for check in openfes.diagnose(run)}
    assert [verdicts[name] for name in (HALVES, WALKERS, HISTOGRAM)] == ["passed"] * 3
    assert "warning" not in verdicts.values()
    tilt(run, 1, slice(2000, None))
    tilt(run, 0, slice(2000, None))
    assert {HALVES} == set(warned(run)) - {HISTOGRAM}
    tilt(run, 1, slice(2000))
    assert "walker 0 differs" in warned(run)[WALKERS]
    tilt(run, 0, slice(2000))
    assert set(warned(run)) == {HISTOGRAM}  # every force is wrong by the same amount


def test_the_halves_of_a_run_that_never_left_its_basin_have_nothing_to_judge(tmp_path):
    with openfes.create_simulation(
        *particle_in("8000*(x^2-0.09)^2+100*(y^2+z^2)", mass=2.0),
        [[0.3, 0, 0]],
        [openfes.Position("x", 0, "x", [-0.4, 0.4])],
        directory=tmp_path,
        method=openfes.Unbiased(),
        dynamics=dynamics(friction=5),
    ) as simulation:
        simulation.step(15_000)
    (halves,) = (check for check in openfes.diagnose(tmp_path) if check.name == HALVES)
    assert halves.verdict == "skipped"
    assert "stayed in one basin" in halves.message


def test_a_region_that_was_crossed_only_once_draws_a_warning(tmp_path):
    with openfes.create_simulation(
        *particle_in("300*(x+0.3)^2+100*(y^2+z^2)", mass=20.0),
        [[0.4, 0, 0]],
        [openfes.Position("x", 0, "x", [-0.4, 0.4])],
        directory=tmp_path,
        method=openfes.Unbiased(),
        dynamics=dynamics(friction=30),
    ) as simulation:
        simulation.context.setPositions([[0.4, 0, 0]])
        simulation.step(10_000)
    assert "reached in only one half" in warned(tmp_path)[HALVES]


@pytest.mark.parametrize("name", ["torus", "mixed"])
def test_a_curl_is_told_from_noise(name):
    model, rng = MODELS[name], np.random.default_rng(0)
    points = model.wander(10_000, rng)
    forces = rng.normal(-model.gradient(points), 10)

    def eddy():
        return strongest_eddy(
            PartFits(Measurements(model.axes, 300, (ForceSeries.in_memory(points, forces),)))
        )

    assert not eddy().significant
    forces[:, 0] += 2 * np.sin(points[:, 1])
    assert eddy().significant
    if name == "torus":
        assert eddy().amplitude == pytest.approx(2, rel=0.2)


def test_a_rare_turn_of_phi_is_named_if_only_psi_is_biased(tmp_path):
    """The run's second part starts from the other side of φ's barrier."""
    with dipeptide_simulation(tmp_path / "search", phi_psi()[:1], openfes.Metadynamics()) as search:
        while not len(rows := stream(tmp_path / "search")) or not 0.9 < rows[-1, 1] < 1.3:
            search.step(200)
        other_side = search.context.getState(positions=True).getPositions()
    with dipeptide_simulation(
        tmp_path / "psi", phi_psi()[1:], openfes.OPES(barrier=8)
    ) as simulation:
        simulation.step(30_000)
        assert not openfes.reconstruct(tmp_path / "psi").warnings
        simulation.context.setPositions(other_side)
        simulation.step(20_000)
    assert "only a few times: phi ALA2 (once)" in warned(tmp_path / "psi")[ROTORS]
    assert "phi ALA2" in openfes.reconstruct(tmp_path / "psi").warnings[0]


def test_a_cis_flip_and_an_unvisited_region_draw_warnings(tmp_path):
    built = peptide()
    twist = openmm.CustomTorsionForce("-120*cos(theta-0.3)")
    twist.addTorsion(1, 4, 6, 8)
    built.system.addForce(twist)
    arguments = (built.topology, built.system, built.positions, phi_psi())
    with openfes.create_simulation(
        *arguments, directory=tmp_path, dynamics=dynamics()
    ) as simulation:
        simulation.step(5000)
    found = warned(tmp_path)
    assert "ACE1:C-ALA2:N turned cis" in found["Peptide bonds"]
    assert "No sample came near" in found["Regions never visited"]
    assert "Set-up and dynamics" not in found


def rare_changes(walkers):
    return States.of(walkers).rare_changes()


def hopping(changes, rng, frames=1000):
    """Return a noisy dihedral that changes between two states a given number of times."""
    states = np.arange(frames) * (changes + 1) // frames % 2
    return rng.normal(np.where(states, 1.0, -1.2), 0.25)


@given(st.integers(0, 40), st.floats(-4, 4))
def test_few_changes_are_counted_wherever_the_states_lie(changes, shift):
    found = rare_changes([hopping(changes, np.random.default_rng(changes)) + shift])
    assert found == (changes if 1 <= changes <= 6 else None)


def test_free_rotors_and_brief_excursions_pass_but_walkers_in_different_states_do_not():
    rng = np.random.default_rng(0)
    assert all(rare_changes([rng.uniform(-np.pi, np.pi, n)]) is None for n in (3, 30, 300, 3000))
    brief = hopping(0, rng)
    brief[500:505] = 1.0
    assert rare_changes([brief]) is None
    assert rare_changes([hopping(0, rng), hopping(0, rng) + 2]) == 0


def test_identical_chains_have_rotors_of_their_own():
    built = peptide()
    pair = app.Modeller(built.topology, built.positions * unit.nanometer)
    pair.add(built.topology, (built.positions + 2) * unit.nanometer)
    system = openmm.System()
    for atom in pair.topology.atoms():
        system.addParticle(atom.element.mass)
    molecules = Molecules(pair.topology, system, np.vstack([built.positions, built.positions + 2]))
    names = [rotor.name for rotor in hidden_rotors(molecules, [0], [])]
    assert len(set(names)) == len(names)
    assert {"phi ALA2 at atom 6", "phi ALA2 at atom 28"} < set(names)


def test_rotors_are_named_and_rings_and_their_symmetry_are_known():
    pdb = app.PDBFile(f"{app.__path__[0]}/data/test.pdb")
    system = openmm.System()
    for atom in pdb.topology.atoms():
        system.addParticle(atom.element.mass)
    molecules = Molecules(pdb.topology, system, pdb.positions)

    def symmetries(residue):
        """Return the symmetry number of each watched dihedral in the first such residue."""
        own = next(found for found in pdb.topology.residues() if found.name == residue)
        rotors = hidden_rotors(molecules, [atom.index for atom in own.atoms()], [])
        assert len(rotors) == 48
        label = f"{residue}{own.id}"
        return {r.name.split()[0]: r.symmetry for r in rotors if r.name.endswith(f" {label}")}

    assert symmetries("PHE") == {"phi": 1, "psi": 1, "chi1": 1, "chi2": 2}
    assert symmetries("PRO") == {"psi": 1}
