"""CVs from torch models, and functions of any number of CVs."""

import json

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


def test_the_run_keeps_the_model_as_data_and_notices_another(config):
    path, run = config.parent / "model.pt", config.parent / "run"
    exported(path, Normalised(2), 2)
    settings = {"cvs": {"s": {"torch": "model.pt", "of": TWO, "range": [-20, 20]}}}
    settings |= {"dynamics.duration": "0.4 ps", "dynamics.equilibration": "0 ps"}
    openfes.run(config, settings)
    (copy,) = run.glob("model-*")
    assert json.loads(copy.read_text())["inputs"] == list(TWO)
    assert load_job(config, settings).stored
    with pytest.raises(openfes.OpenFESError, match="stored with the inputs d0, d1"):
        load_job(run, {"cvs.s.of": dict(reversed(TWO.items()))})
    with pytest.raises(openfes.OpenFESError, match=r"cvs\.s\.torch: this is model-"):
        load_job(config, settings | {"cvs.s.of": dict(reversed(TWO.items()))})
    exported(path, Normalised(2, 5), 2)
    with pytest.raises(openfes.OpenFESError, match=r"cvs\.s\.torch: this is model-"):
        load_job(config, settings)
    path.unlink()
    openfes.run(run / "resolved.yaml", {"dynamics.duration": "0.8 ps"})
    assert len(stream(run)) == 40


def test_two_outputs_of_one_model_share_its_stored_file(config):
    model = exported(config.parent / "model.pt", Normalised(2, outputs=2), 2)
    cv = {"torch": "model.pt", "of": TWO, "range": [-20, 20]}
    settings = {"cvs": {"s": cv | {"output": 1}}, "monitor": {"t": cv | {"output": 0}} | TWO}
    openfes.run(
        config, settings | {"dynamics.duration": "0.4 ps", "dynamics.equilibration": "0 ps"}
    )
    (config.parent / "model.pt").unlink()
    openfes.run(config.parent / "run", {"dynamics.duration": "0.8 ps"})
    first, distances = np.split(stream(config.parent / "run", "monitored")[:, -3:], [1], axis=1)
    expected = model(torch.tensor(distances, dtype=torch.float32)).detach().numpy()
    assert first[:, 0] == pytest.approx(expected[:, 0], abs=1e-4)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: exported(path, Normalised(3), 3), "does not take the 2 inputs"),
        (lambda path: exported(path, Normalised(2, outputs=3), 2), "has 3 outputs"),
        (lambda path: exported(path, Normalised(2, 4, nn.Hardswish()), 2), "operation hardswish"),
        (lambda path: None, "cannot be read"),
    ],
)
def test_bad_models(config, write, message):
    write(config.parent / "model.pt")
    with pytest.raises(openfes.OpenFESError, match=rf"cvs\.s: .*model\.pt.*{message}"):
        load_job(config, {"cvs": {"s": {"torch": "model.pt", "of": TWO, "range": [-1, 1]}}})


def loaded(config, function, inputs):
    torch.jit.trace(function, torch.rand(1, len(inputs))).save(str(config.parent / "model.pt"))
    return load_job(config, {"cvs": {"s": {"torch": "model.pt", "of": inputs, "range": [-9, 9]}}})


@pytest.mark.parametrize(
    "function",
    [lambda x: x.sum(1), lambda x: x[:, 0] * torch.relu(x[:, 1].cos() - 0.5) + x[:, 0].sin()],
)
def test_a_model_that_jumps_with_a_dihedral_is_refused(config, function):
    angles = {"a": {"dihedral": "phi ALA2"}, "b": {"dihedral": "psi ALA2"}}
    with pytest.raises(openfes.OpenFESError, match=r"jumps where a passes 180°.*sine.*a range"):
        loaded(config, function, angles)
    smooth = {name: {"function": "sin(t)", "of": {"t": one}} for name, one in angles.items()}
    ranged = {name: one | {"range": ["60 deg", "300 deg"]} for name, one in angles.items()}
    for inputs in (smooth, ranged):
        assert not loaded(config, function, inputs).spec.warnings
    assert not loaded(config, lambda x: x.cos().sum(1), angles).spec.warnings


@pytest.mark.parametrize(
    "function",
    [
        lambda x: (x - 5 * torch.div(x, 2.5, rounding_mode="trunc")).sum(1),
        lambda x: torch.where(x[:, 0] < 0.9, x.sum(1), 0),
        lambda x: x.sum(1) + torch.atan2((x[:, 0] - 0.9).relu() - 0.1, -x[:, 1]) * (x[:, 0] > 0.9),
    ],
)
def test_a_model_that_jumps_within_itself_is_refused_unless_ranges_prevent_it(config, function):
    with pytest.raises(openfes.OpenFESError, match=r"jumps at d0 = .*rounding.*preprocessing"):
        loaded(config, function, TWO)
    ranged = {name: cv | {"range": ["0.2 nm", "0.8 nm"]} for name, cv in TWO.items()}
    spec = loaded(config, function, ranged).spec
    distances = np.linalg.norm(np.diff(spec.molecules.positions[PAIRS[:2], :], axis=1), axis=-1)
    assert spec.setup.coordinates[0].values(spec.start) == pytest.approx(distances.sum())


def test_a_model_may_take_the_distances_to_the_nearest_images_of_positions(config):
    def distance(x):
        positions = x.reshape(-1, 2, 3)
        apart = positions[:, [1]] - positions[:, [0]]
        shifts = torch.div(apart, 0.25, rounding_mode="trunc")
        shifts = torch.div(shifts + shifts.sign(), 2, rounding_mode="trunc")
        return (apart - 0.5 * shifts).square().sum(-1).sqrt()

    inputs = {f"{axis}{n}": {"position": n, "component": axis} for n in (1, 18) for axis in "xyz"}
    spec = loaded(config, distance, inputs).spec
    apart = np.subtract(*spec.molecules.positions[[1, 18]])
    expected = np.linalg.norm((apart + 0.25) % 0.5 - 0.25)
    assert expected < np.linalg.norm(apart)
    cv = spec.setup.coordinates[0]
    assert in_context(cv.force(), spec.start)[0] == pytest.approx(expected)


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
