"""CVs from torch models, and functions of any number of CVs."""

import pickle

import numpy as np
import openmm
import pytest
import torch
from cv_frames import in_context
from gas import in_gas
from helpers import peptide, stream
from hypothesis import given
from hypothesis import strategies as st
from torch import nn

import openfes
from openfes.app.running.loading import load_job
from openfes.molecules.cvs.networks.network import Network
from openfes.molecules.cvs.python_force import needs_host
from openfes.molecules.frames import Frames, jittered
from openfes.molecules.topology.molecules import Molecules

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")

PAIRS = [(a, b) for a in (1, 4, 5, 6, 8) for b in (10, 14, 15, 16, 18, 19, 20)]
DISTANCES = {f"d{n}": {"distance": list(pair)} for n, pair in enumerate(PAIRS)}
TWO = dict(list(DISTANCES.items())[:2])
ACTIVATIONS = [nn.Tanh(), nn.ReLU(), nn.ELU(), nn.SELU(), nn.GELU(), nn.GELU("tanh"), nn.SiLU()]
ACTIVATIONS += [nn.Softplus(2), nn.Sigmoid(), nn.LeakyReLU(0.1), nn.ReLU(inplace=True)]


class Normalised(nn.Module):
    """A network with the features, the scaling and the last projection that learned CVs have."""

    def __init__(self, inputs, hidden=4, activation=ACTIVATIONS[0], outputs=1):
        super().__init__()
        torch.manual_seed(0)
        self.register_buffer("mean", torch.full((2 * inputs,), 0.4))
        self.register_buffer("modes", torch.randn(3, outputs))
        layers = [nn.Linear(2 * inputs, hidden), nn.BatchNorm1d(hidden), activation, nn.Dropout()]
        self.layers = nn.Sequential(*layers, nn.Linear(hidden, 3))

    def forward(self, x):
        x = torch.cat([x.cos(), torch.sin(3 * x)], dim=1)
        x = x.sub(self.mean.unsqueeze(0).expand(x.shape[0], -1)).div(0.3)
        return torch.matmul(self.layers(x), self.modes) + x[:, :2].square().sum(1, keepdim=True)


def exported(path, model, inputs):
    torch.jit.trace(model.eval(), torch.rand(1, inputs)).save(path)
    return model


@pytest.fixture(scope="module")
def molecules():
    built = peptide()
    return Molecules(built.topology, built.system, built.positions)


def check_against_autograd(path, model, molecules, count, output=None):
    inputs = [openfes.Distance(f"d{n}", pair) for n, pair in enumerate(PAIRS[:count])]
    cv = openfes.Learned("s", path, inputs, [-9, 9], output).resolve(molecules)
    frames = jittered(Frames.single(molecules.positions))
    positions, (first, second) = (
        torch.tensor(frames.positions, requires_grad=True),
        np.transpose(PAIRS[:count]),
    )
    values = model.double()((positions[:, first] - positions[:, second]).norm(dim=-1))[
        :, output or 0
    ]
    values.sum().backward()
    for found in ((cv.values(frames), cv.slopes(frames)), in_context(cv.force(), frames)):
        assert found[0] == pytest.approx(values.detach().numpy(), abs=1e-5)
        assert found[1] == pytest.approx(positions.grad.numpy(), abs=1e-4)
    return cv


@pytest.mark.parametrize("activation", ACTIVATIONS, ids=str)
def test_the_value_and_the_gradient_are_those_of_torch(tmp_path, molecules, activation):
    model = exported(tmp_path / "model.pt", Normalised(2, 4, activation, outputs=2), 2)
    cv = check_against_autograd(tmp_path / "model.pt", model, molecules, 2, output=1)
    assert not needs_host(cv.force())


def test_a_large_model_is_computed_on_the_host_and_cannot_be_restrained(config, molecules):
    model = exported(config.parent / "model.pt", Normalised(35, 30), 35)
    assert needs_host(
        check_against_autograd(config.parent / "model.pt", model, molecules, 35).force()
    )
    cv = {"torch": "model.pt", "of": DISTANCES}
    changes = {"dynamics.duration": "0.2 ps", "dynamics.equilibration": "0 ps", "method": "auto"}
    openfes.run(config, changes | {"cvs": {"s": cv | {"range": [-20, 20]}}})
    assert np.isfinite(stream(config.parent / "run")).all()
    assert "Python" not in (config.parent / "run/system.xml").read_text()
    with pytest.raises(openfes.OpenFESError, match=r"restraints\.r: .*cannot be stored"):
        load_job(config, {"restraints": {"r": cv | {"at": 0, "spring": "1 kJ/mol"}}})


def test_the_run_keeps_a_copy_and_notices_another_model(config):
    path, run = config.parent / "model.pt", config.parent / "run"
    exported(path, Normalised(2), 2)
    settings = {"cvs": {"s": {"torch": "model.pt", "of": TWO, "range": [-20, 20]}}}
    settings |= {"dynamics.duration": "0.4 ps", "dynamics.equilibration": "0 ps"}
    openfes.run(config, settings)
    assert [copy.read_bytes() for copy in run.glob("*.pt")] == [path.read_bytes()]
    with pytest.raises(openfes.OpenFESError, match=r"cvs\.s\.torch: this is model-"):
        load_job(config, settings | {"cvs.s.of": dict(reversed(TWO.items()))})
    exported(path, Normalised(2, 5), 2)
    with pytest.raises(openfes.OpenFESError, match=r"cvs\.s\.torch: this is model-"):
        load_job(config, settings)
    path.unlink()
    openfes.run(run / "resolved.yaml", {"dynamics.duration": "0.8 ps"})
    assert len(stream(run)) == 40


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


class Branching(nn.Module):
    def forward(self, x):
        return x[:, :1] if bool(x[0, 0] > 0.55) else -x[:, 1:]


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: exported(path, Normalised(3), 3), "does not take the 2 inputs"),
        (lambda path: exported(path, Normalised(2, outputs=3), 2), "has 3 outputs"),
        (lambda path: exported(path, Normalised(2, 4, nn.Softmax(1)), 2), "operation _softmax"),
        (lambda path: torch.jit.script(Branching()).save(path), "cannot follow"),
        (lambda path: torch.save(Trap(path.with_name("sprung")), path), "not a TorchScript model"),
        (lambda path: path.write_bytes(pickle.dumps(Trap(path.with_name("sprung")))), "torch.save"),
        (lambda path: None, "cannot be read"),
    ],
)
def test_bad_models(config, write, message):
    write(config.parent / "model.pt")
    with pytest.raises(openfes.OpenFESError, match=rf"cvs\.s: .*model\.pt.*{message}"):
        load_job(config, {"cvs": {"s": {"torch": "model.pt", "of": TWO, "range": [-1, 1]}}})
    assert not (config.parent / "sprung").exists()


def test_a_model_that_jumps_with_a_dihedral_gets_a_warning(config):
    angles = {"a": {"dihedral": "phi ALA2"}, "b": {"dihedral": "psi ALA2"}}
    changes = {"cvs": {"s": {"torch": "model.pt", "of": angles, "range": [-20, 20]}}}
    exported(config.parent / "model.pt", Normalised(2), 2)
    assert not load_job(config, changes).spec.warnings
    exported(config.parent / "model.pt", nn.Linear(2, 1), 2)
    assert "jumps where a passes 180°" in load_job(config, changes).spec.warnings[0]


@given(st.lists(st.floats(-3, 3), min_size=6, max_size=6))
def test_a_network_is_the_same_in_numpy_and_in_openmm(numbers):
    network, (x, y, *weights) = Network(["x", "y"]), numbers
    hidden = network.apply("softplus", network.linear(network.inputs, np.reshape(weights, (2, 2))))
    network.output = int(
        network.apply(
            "mul", hidden[0], network.apply("sub", hidden[1], network.constant(np.array(x)))
        )
    )
    force = openmm.CustomExternalForce(network.in_openmm({"x": "x", "y": "y"}))
    force.addParticle(0)
    found, _ = in_context(force, Frames.single(np.array([[x, y, 0]])))
    assert found == pytest.approx(network.evaluate({"x": np.array([x]), "y": np.array([y])}))


def test_a_function_of_many_cvs_has_its_own_icf_and_the_walls_of_its_arguments(config):
    six = dict(list(DISTANCES.items())[:6])
    six["d0"] = six["d0"] | {"range": ["0.2 nm", "0.3 nm"]}
    total = {"function": "+".join(six), "of": six, "range": ["2 nm", "4 nm"]}
    cosine = {"function": "cos(psi)", "of": {"psi": {"dihedral": "psi ALA2"}}, "range": [-1, 1]}
    settings = {"cvs": {"total": total, "c": cosine}, "monitor": {"d": DISTANCES["d0"]}}
    surface = openfes.run(config, settings | {"dynamics.duration": "2 ps"})
    run = config.parent / "run"
    assert [axis.name for axis in surface.axes] == ["total", "c"]
    assert stream(run).shape == (100, 5)
    assert stream(run, "monitored")[:, 1].max() < 0.4  # it starts at 0.44 nm
    assert "OpenFESRestraint" in (run / "system.xml").read_text()
    assert load_job(run / "resolved.yaml", {}).stored


@pytest.mark.parametrize("across", [True, False])
def test_distances_among_other_arguments_take_the_images_that_openmm_takes(across):
    molecules = Molecules(*in_gas())
    pairs = [[1, 18], [1, 8], [[1, 4], [16, 18]], [8, 18], *[[8, 22], [23, 1]] * across]
    of = [openfes.Distance(f"d{n}", pair) for n, pair in enumerate(pairs)]
    of.append(openfes.Angle("bend", [1, 8, 18]))
    formula = "+".join(f"{n + 1}*{cv.axis.name}^2" for n, cv in enumerate(of))
    cv = openfes.Function("f", formula, of, [0, 99]).resolve(molecules)
    frames = jittered(Frames.single(molecules.positions, molecules.box))
    values, slopes = in_context(cv.force(), frames)
    assert cv.values(frames) == pytest.approx(values)
    assert cv.slopes(frames) == pytest.approx(slopes, abs=1e-5)
