"""Reading the files of torch models: as data, with torch's own values, and with exact inputs."""

import io
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import openmm
import pytest
import torch
from cv_frames import in_context
from torch import nn
from torch.nn import functional

from openfes.core.errors import InputError
from openfes.molecules.cvs.networks.network import Network
from openfes.molecules.cvs.networks.reading import read_network
from openfes.molecules.frames import Frames

pytestmark = pytest.mark.filterwarnings(
    "ignore::DeprecationWarning", "ignore::FutureWarning", "ignore::torch.jit.TracerWarning"
)

EXAMPLES = np.random.default_rng(0).uniform(0.1, 1, (6, 4))


def written(save, program):
    save(program, file := io.BytesIO())
    return file.getvalue()


def traced(model, *shape):
    return written(torch.jit.save, torch.jit.trace(model, torch.rand(shape), check_trace=False))


def scripted(model, *shape):
    return written(torch.jit.save, torch.jit.script(model))


def exported(model, *shape):
    return written(torch.export.save, torch.export.export(model, (torch.rand(shape),)))


def read(data, count=3):
    return read_network(data, list("xyzw")[:count], EXAMPLES[:, :count]).with_output(0)


def rewritten(data, changes):
    """Return an archive in which a function has changed each member whose name ends in its key."""
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            change = next((one for end, one in changes.items() if name.endswith(end)), bytes)
            new.writestr(name, change(old.read(name)))
    return file.getvalue()


class Weighted(nn.Module):
    def __init__(self):
        super().__init__()
        torch.manual_seed(0)
        self.register_buffer("mean", torch.tensor([0.3, 0.4, 0.5]))
        self.weights = nn.Parameter(torch.randn(3, 3))

    def forward(self, x):
        return (x - self.mean) @ self.weights


class Indexing(Weighted):
    def forward(self, x):
        return x[:, [0]] - x[:, [2]] * x.index_select(1, torch.tensor([1])) + x.flip(1).cumsum(1)


class InPlace(Weighted):
    def forward(self, x):
        y = torch.zeros(x.shape[0], 3)
        y += x
        view = y[:, 1:]
        view *= 1.0001
        y[:, 0] = x[:, 1] * x[:, 2]
        return y.sum(1)


class Looping(Weighted):
    def forward(self, x):
        if x.dim() == 1:
            x = x.unsqueeze(0)
        for step in range(3):
            x = torch.tanh(x @ self.weights) + step / 2
        return torch.stack([x[:, n] * x[:, n - 1] for n in range(3)], 1)


class Products(Weighted):
    def forward(self, x):
        turned = (self.weights @ x.t()).t()
        across = torch.linalg.cross(x, turned).norm(2, 1)
        return torch.einsum("bi,bi->b", x, turned) + torch.atan2(across, x.prod(1)) + x.std(1)


class Choices(Weighted):
    def forward(self, x):
        bent = torch.where(x > 0.5, x - 0.5, 0.1 * (x - 0.5)) + x.clamp(0.3, 0.8)
        nearest = (x - 0.7 * torch.round(x / 0.7)).abs() + (x % 0.4).square()
        return (bent + nearest).max(1)[0] + torch.logsumexp(-5 * x, 1) + functional.softmax(x, 1)


def normalised():
    torch.manual_seed(0)
    return nn.Sequential(nn.Linear(3, 3), nn.BatchNorm1d(3), nn.Dropout(), nn.LayerNorm(3))


def activated():
    return nn.Sequential(Weighted(), nn.Mish(), nn.PReLU(), nn.CELU(2.0))


@pytest.mark.parametrize("save", [traced, scripted, exported])
@pytest.mark.parametrize(
    "make", [Indexing, InPlace, Looping, Products, Choices, normalised, activated]
)
def test_a_model_has_the_values_and_the_gradients_of_torch(make, save):
    model = make().eval()
    network = Network.from_json(read(save(model, 1, 3)).to_json()).with_output(0)
    force = openmm.CustomExternalForce(network.in_openmm({name: name for name in "xyz"}))
    force.addParticle(0)
    rows = np.random.default_rng(1).uniform(0.1, 1, (3, 1, 3))
    values, slopes = in_context(force, Frames(np.arange(1), rows, None))
    for row, value, slope in zip(rows, values, slopes, strict=True):
        inputs = torch.tensor(row, dtype=torch.float32, requires_grad=True)
        (expected := model(inputs).ravel()[0]).backward()
        assert value == pytest.approx(expected.item(), abs=1e-5)
        assert network.numbers(row)[0, network.output] == pytest.approx(value)
        assert slope == pytest.approx(inputs.grad.numpy(), abs=1e-4)


def with_free_batch(model):
    free = ({0: torch.export.Dim("batch")},)
    program = torch.export.export(model, (torch.rand(5, 3),), dynamic_shapes=free)
    return written(torch.export.save, program)


def from_a_gpu(model):
    data = traced(lambda x: model(x.to("cpu") + torch.zeros(3)), 1, 3)
    return rewritten(data, {".py": lambda text: text.replace(b'"cpu"', b'"cuda:0"')})


@pytest.mark.parametrize(
    "save",
    [
        lambda model: traced(model, 3),
        lambda model: traced(model, 7, 3),
        lambda model: traced(nn.Sequential(nn.Flatten(), model), 1, 1, 3),
        lambda model: exported(model, 7, 3),
        with_free_batch,
        from_a_gpu,
    ],
)
def test_the_example_of_an_export_may_have_any_rows(save):
    model = Weighted().requires_grad_(False)
    network = read(save(model))
    expected = model(torch.tensor(EXAMPLES[:, :3], dtype=torch.float32)).numpy()
    assert network.numbers(EXAMPLES[:, :3])[:, network.outputs] == pytest.approx(expected, abs=1e-6)


class Saving(nn.Module):
    def forward(self, x):
        torch.save(x, "sprung")
        return x


class SavingWhenLoaded(Weighted):
    @torch.jit.export
    def __getstate__(self):
        return self.mean, self.weights, self.training

    @torch.jit.export
    def __setstate__(self, state: tuple[torch.Tensor, torch.Tensor, bool]):
        torch.save(state[0], "sprung")
        self.mean, self.weights, self.training = state


class Mapping(nn.Module):
    def forward(self, x):
        return x + torch.from_file("sprung", True, 3)


class Printing(nn.Module):
    def forward(self, x):
        print(x)
        return x


class Trap:
    def __reduce__(self):
        return Path("sprung").touch, ()


def trap(_):
    return pickle.dumps(Trap())


def with_pickled_weight():
    def marked(text):
        return text.replace(b'"use_pickle": false', b'"use_pickle": true')

    return rewritten(exported(Weighted(), 1, 3), {"weights_config.json": marked, "weight_0": trap})


def with_operation(target):
    def changed(text):
        return text.replace(b"torch.ops.aten.matmul.default", target)

    return rewritten(exported(Weighted(), 1, 3), {"models/model.json": changed})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: scripted(Saving()), "operation save"),
        (lambda: scripted(nn.Sequential(Weighted(), Saving())), "operation save"),
        (lambda: scripted(SavingWhenLoaded()), "__setstate__"),
        (lambda: scripted(Mapping()), "operation from_file"),
        (lambda: scripted(Printing()), "uses print"),
        (lambda: rewritten(scripted(Weighted()), {"data.pkl": trap}), "cannot be read"),
        (lambda: written(torch.save, Trap()), "not a TorchScript model"),
        (lambda: trap(None), r"torch\.save"),
        (with_pickled_weight, "pickled object"),
        (lambda: with_operation(b"torch.ops.aten.save.default"), "operation save"),
        (lambda: with_operation(b"torch.save"), r"operation torch\.save"),
    ],
)
def test_no_code_in_a_file_runs(make, message, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        read(make())
    assert not list(tmp_path.iterdir())
    assert not capfd.readouterr().out


def test_the_parts_of_an_export_that_torch_would_run_are_left_alone(tmp_path, monkeypatch):
    def guarded(text):
        return json.dumps(json.loads(text) | {"guards_code": ["open('sprung', 'w')"]})

    monkeypatch.chdir(tmp_path)
    data = exported(Weighted(), 1, 3)
    changed = rewritten(data, {"sample_inputs/model.pt": trap, "models/model.json": guarded})
    assert read(changed).to_json() == read(data).to_json()
    assert not list(tmp_path.iterdir())


class Converging(nn.Module):
    def forward(self, x):
        while bool(x.sum() < 1e30):
            x = x * 1.0
        return x


class Counting(nn.Module):
    def forward(self, x):
        count = 1
        while count > 0:
            count = count % 7 + 1
        return x * count


class Repeating(nn.Module):
    def forward(self, x):
        for _ in range(1_000_000_000):
            x = x + 1
        return x


class Swelling(nn.Module):
    def forward(self, x):
        return x + (torch.ones(1_000_000, 1) * torch.ones(1_000_000)).sum()


class Picking(nn.Module):
    def forward(self, x):
        return x[x > 0.5].sum()


class PickingTheGreatest(nn.Module):
    def forward(self, x):
        return x.max(1)[1] * 1.0


class Ageing(Weighted):
    def forward(self, x):
        return x + self.mean.add_(0.01)


class Noisy(nn.Module):
    def forward(self, x):
        return x + torch.randn_like(x) if self.training else x


class Pair(nn.Module):
    def forward(self, x):
        return x, x


class WithCell(nn.Module):
    def forward(self, x, cell):
        return x * cell


def doubled(module, inputs: tuple[torch.Tensor], output: torch.Tensor):
    return 2 * output


def hooked():
    (model := Weighted()).register_forward_hook(doubled)
    return model


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (Converging, "branches, loops or picks"),
        (Picking, "branches, loops or picks"),
        (PickingTheGreatest, "branches, loops or picks"),
        (Counting, "over 20,000 steps"),
        (Repeating, "over 5,000 operations"),
        (Swelling, "over 5,000,000 numbers"),
        (Ageing, "change from call to call"),
        (Pair, "must return one tensor"),
        (WithCell, "takes the arguments x, cell"),
        (hooked, "forward hook"),
    ],
)
def test_a_model_that_is_no_fixed_formula_of_a_modest_size_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        read(scripted(make()))


@pytest.mark.parametrize("save", [traced, exported])
@pytest.mark.parametrize("make", [Noisy, nn.Dropout, lambda: nn.BatchNorm1d(3)])
def test_a_model_in_training_is_refused_until_it_is_evaluated(make, save):
    with pytest.raises(InputError, match=r"method eval\(\)"):
        read(save(make(), 4, 3))
    network = read(save(make().eval(), 1, 3))
    found = network.numbers(EXAMPLES[:, :3])[:, network.outputs]
    assert found == pytest.approx(EXAMPLES[:, :3], abs=1e-5)


def test_a_model_that_single_precision_spoils_is_refused_until_it_is_doubled():
    class Cancelling(Weighted):
        def forward(self, x):
            return (x + 1e6 * self.mean) - 1e6 * self.mean

    with pytest.raises(InputError, match=r"model\.double\(\)"):
        read(traced(Cancelling(), 1, 3))
    program = torch.jit.trace(Cancelling().double(), torch.rand(1, 3).double())
    network = read(written(torch.jit.save, program))
    assert network.numbers(EXAMPLES[:, :3])[:, network.output] == pytest.approx(EXAMPLES[:, 0])


class Slicing(nn.Module):
    def forward(self, x):
        return x[:, :3].sum(1)


class PartlyShifted(Weighted):
    def forward(self, x):
        return x[:, 0] + (x[:, 1:] - self.mean[1:]).sum(1)


@pytest.mark.parametrize("save", [traced, scripted, exported])
@pytest.mark.parametrize("make", [Weighted, Slicing, PartlyShifted])
def test_a_model_takes_exactly_its_inputs(make, save):
    data = save(make(), 1, 3)
    assert read(data, 3).names == list("xyz")
    for count in (1, 2, 4):
        with pytest.raises(InputError, match=f"does not take the {count} inputs"):
            read(data, count)


def test_a_model_that_spreads_one_input_must_record_that_it_has_one():
    with pytest.raises(InputError, match=r"it fits 3.*torch\.jit\.trace"):
        read(scripted(Weighted()), 1)
    network = read(traced(Weighted(), 1, 1), 1)
    expected = Weighted()(torch.tensor([[0.2]]))[0, 0].item()
    assert network.evaluate({"x": np.array(0.2)}) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("save", [traced, exported])
def test_a_damaged_file_is_refused_in_words(save):
    data = save(Weighted(), 1, 3)
    ends = ("data.pkl", ".py", "data/0") if save is traced else ("model.json", "weight_0")
    halved = [rewritten(data, {end: lambda part: part[: len(part) // 2]}) for end in ends]
    for damaged in (b"", data[:-100], *halved):
        with pytest.raises(InputError, match=r"damaged|cannot be read"):
            read(damaged)
    stored = read(data).to_json()
    for damaged in (stored[:-9], stored.replace(b'"sub"', b'"exec"'), b"[]"):
        with pytest.raises(InputError, match="damaged"):
            Network.from_json(damaged)
