"""A machine-learned potential through OpenMM-ML. These tests build a small model themselves."""

import numpy as np
import openmm
import pytest
import torch
from helpers import KT, energy_of, particle_in, rms, simulate
from openmm import unit

import openfes
from openfes.app.running.loading import load_job
from openfes.simulation.planning import cheap_model as prior

ml = pytest.importorskip("openmmml.mlpotential")

HEIGHT, QUARTET = 3.0, [4, 6, 8, 14]
WALL = {"distance": [1, 18], "upper": "0.3 nm", "spring": "100 kJ/mol/nm^2"}


class Tilted(ml.MLPotentialImpl, ml.MLPotentialImplFactory):
    """A model in which the dipeptide has ff99SB, plus a network of one neuron in cos φ."""

    def __init__(self, system):
        self.system = system

    def createImpl(self, name, **options):
        return self

    def addForces(self, topology, system, atoms, group, **options):
        platform = openmm.Platform.getPlatformByName("Reference")
        plain = openmm.Context(self.system, openmm.VerletIntegrator(1e-3), platform)

        def compute(state):
            positions = state.getPositions(asNumpy=True)._value
            plain.setPositions(positions)
            own = plain.getState(energy=True, forces=True)
            x = torch.tensor(positions, requires_grad=True)
            a, b, c = x[QUARTET].diff(dim=0)
            normals = torch.linalg.cross(a, b), torch.linalg.cross(b, c)
            (energy := HEIGHT * torch.cosine_similarity(*normals, dim=0).tanh()).backward()
            forces = own.getForces(asNumpy=True)._value - x.grad.numpy()
            return own.getPotentialEnergy()._value + energy.item(), forces

        system.addForce(openmm.PythonForce(compute))


@pytest.fixture
def changes(config, monkeypatch):
    model = Tilted(load_job(config, {}).spec.molecules.system)
    monkeypatch.setattr(ml.MLPotential, "_implFactories", {"tilted": model, "ani2x": model})
    return {"system.potential": "tilted", "cvs": {"phi": {"dihedral": QUARTET}}, "method": "auto"}


def test_the_model_replaces_the_force_field_and_leaves_the_restraints(config, changes):
    changes |= {"restraints": {"near": WALL}}
    own, plain = (
        load_job(config, changes | {"system.potential": n}).spec for n in ("tilted", None)
    )
    positions, phi = own.molecules.positions, own.icf.values(own.start)[0, 0]
    gap = energy_of(own.unbiased_system(), positions) - energy_of(
        plain.unbiased_system(), positions
    )
    assert gap == pytest.approx(HEIGHT * np.tanh(np.cos(phi)), abs=1e-6)


def test_a_run_starts_from_the_force_field_and_stores_no_model(config, changes, monkeypatch):
    monkeypatch.setitem(prior._DURATIONS, 1, 20.0)
    changes |= {"method": {"prior": True}, "dynamics.equilibration": "0 ps"}
    changes |= {"dynamics.turn_torsions": False, "dynamics.minimize": False}
    assert "The surface in the force field alone is computed" in openfes.check(config, changes)
    openfes.run(config, changes | {"dynamics.duration": "1 ps"})
    run = config.parent / "run"
    assert (run / "prior.dat").exists()
    assert "PythonForce" not in (run / "system.xml").read_text()
    openfes.run(run / "resolved.yaml", {"dynamics.duration": "1.2 ps"})
    with pytest.raises(openfes.OpenFESError, match=r"system\.potential: this is none"):
        load_job(run / "resolved.yaml", {"system.potential": None})


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ({"sequence": "GG", "potential": "ani2"}, "Did you mean 'ani2x'"),
        ({"sequence": "GK", "potential": "ani2x"}, r"only neutral molecules.*\+1"),
        ({"sequence": "GG", "potential": "tilted", "potential_file": "w.pt"}, "does not exist"),
    ],
)
def test_bad_potentials(config, changes, system, message):
    cvs = {"psi": {"dihedral": "psi GLY1"}}
    with pytest.raises(openfes.OpenFESError, match=rf"system\.potential.*{message}"):
        load_job(config, {"system": system, "cvs": cvs})


class Recording(ml.MLPotentialImpl, ml.MLPotentialImplFactory):
    """A model without forces, which notes the options that it is given."""

    def createImpl(self, name, **options):
        self.options = options
        return self

    def addForces(self, topology, system, atoms, group, mlLongRange=None, **options):
        self.long_range = mlLongRange


@pytest.fixture
def own(config, monkeypatch):
    model = Recording()
    for name in ("mace", "nequip", "torchmdnet"):
        monkeypatch.setitem(ml.MLPotential._implFactories, name, model)
    (config.parent / "w.model").write_bytes(b"ScaleShiftMACE")
    (config.parent / "les.model").write_bytes(b"mace.modules.extensions MACELES")

    def check(**keys):
        system = {"structure": "alanine-dipeptide", "solvent": "tip3p", "potential_file": "w.model"}
        load_job(config, {"system": system | keys}).spec.unbiased_system()
        return model

    return check


def test_own_weights_in_water_have_the_range_of_their_kind(own):
    assert own(potential="mace").long_range is False
    assert own(potential="mace", potential_file="les.model").long_range is True
    with pytest.raises(openfes.OpenFESError, match=r"system\.potential_long_range: in a box"):
        own(potential="torchmdnet")
    assert own(potential="torchmdnet", potential_long_range=True).long_range is True


def test_nequip_needs_its_units(own):
    keys = {"potential": "nequip", "solvent": None}
    for key, value in (("potential_length_unit", "angstrom"), ("potential_energy_unit", "eV")):
        with pytest.raises(openfes.OpenFESError, match=rf"system\.{key}: nequip has the units"):
            own(**keys)
        keys[key] = value
    options = own(**keys).options
    one_ev = (1 * unit.elementary_charge * unit.volt * unit.AVOGADRO_CONSTANT_NA).value_in_unit(
        unit.kilojoule_per_mole
    )
    assert (options["lengthScale"], options["energyScale"]) == pytest.approx((0.1, one_ev))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"potential": "mace-off23-small"}, "potential_file: mace-off23-small is a published"),
        ({"potential": "ani2x"}, "potential_file: ani2x is a published"),
        ({"potential": "mace", "potential_file": None}, "potential_file: mace needs"),
        ({"potential": "mace", "potential_energy_unit": "eV"}, "the units of mace are fixed"),
        ({"potential": "ase"}, "takes a calculator"),
        (
            {"potential": "ani2x", "potential_file": None, "potential_long_range": True},
            "this is false for ani2x",
        ),
    ],
)
def test_a_key_that_the_model_would_ignore_or_lack_is_refused(own, keys, message):
    with pytest.raises(openfes.OpenFESError, match=message):
        own(**keys)


def test_the_reason_of_a_failure_is_passed_on_whole(own, monkeypatch):
    reason = "The model knows only " + ", ".join(map(str, range(60))) + "."

    def fail(*args, **options):
        raise ValueError(reason)

    monkeypatch.setattr(Recording, "addForces", fail)
    with pytest.raises(openfes.OpenFESError, match=reason):
        own(potential="mace", solvent=None)


def well(state):
    x = state.getPositions(asNumpy=True)._value
    return 50 * np.sum(x**2), -100 * x


def test_a_python_force_of_the_user_is_not_stored_as_a_pickle(tmp_path, monkeypatch):
    monkeypatch.setattr(well, "__module__", "helpers")
    monkeypatch.setattr("helpers.well", well, raising=False)
    topology, system = particle_in("0*x")
    system.addForce(openmm.PythonForce(well))
    cvs = [openfes.Position("x", 0, "x", [-0.3, 0.3])]
    for _ in range(2):
        simulate((topology, system), [[0, 0, 0]], cvs, tmp_path, 2000)
    assert " function=" not in (tmp_path / "system.xml").read_text()
    surface = openfes.reconstruct(tmp_path)
    assert rms(surface.free_energy - 50 * surface.grids[0] ** 2) < 0.1 * KT
