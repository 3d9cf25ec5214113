"""Fake CUDA tensors hold no numbers, but they refuse to mix with CPU ones."""

import numpy as np
import pytest
import torch
from helpers import MODELS
from torch._subclasses.fake_tensor import FakeTensor, FakeTensorMode
from torch.overrides import TorchFunctionMode

from openfes.core.correlation import statistical_inefficiency
from openfes.core.errors import InputError
from openfes.core.measurements.data import ForceSeries
from openfes.gpr.basis import BasisPosterior
from openfes.gpr.devices import find_device, row_chunks, small_fits, tensor
from openfes.gpr.exact import ExactSolver
from openfes.gpr.fourier import FourierSolver
from openfes.gpr.inducing import InducingSolver, grid_inducing_points
from openfes.gpr.kernels import Kernel
from openfes.gpr.noise import NoiseModel
from openfes.gpr.observations import Observations
from openfes.gpr.regression import block_scores

CUDA = torch.device("cuda:0")
MODEL = MODELS["mixed"]


class FakeCuda(TorchFunctionMode):
    """Whatever is sent to or made on the GPU becomes fake; CPU tensors keep their numbers."""

    def __init__(self):
        super().__init__()
        self.fakes = FakeTensorMode(allow_non_fake_inputs=True)

    def __torch_function__(self, function, types, args=(), kwargs=None):
        kwargs = kwargs or {}
        if function is torch.Tensor.__getitem__ and args[0].is_cuda and isinstance(args[1], slice):
            # Python's indexing would ask the absent driver for the device.
            rows = range(len(args[0]))[args[1]]
            return args[0].narrow(0, rows.start, len(rows))
        wanted = [v for v in (*args, *kwargs.values()) if isinstance(v, torch.device)]
        if CUDA not in wanted or any(isinstance(arg, FakeTensor) for arg in args):
            return function(*args, **kwargs)
        with self.fakes:
            if function is torch.Tensor.to:
                return torch.empty(
                    args[0].shape, dtype=kwargs.get("dtype", args[0].dtype), device=CUDA
                )
            return function(*args, **kwargs)


@pytest.fixture
def fake_cuda(monkeypatch):
    monkeypatch.setattr(torch.cuda, "mem_get_info", lambda device: (2**23, 2**24))
    with FakeCuda():
        yield


def on_gpu(*results):
    return all(r.device.type == "cuda" and r.dtype == torch.float64 for r in results)


def test_the_fake_device_catches_a_stray_cpu_tensor(fake_cuda):
    with pytest.raises(RuntimeError, match=r"[Dd]evice"):
        tensor([1.0, 2.0], CUDA) + torch.ones(2)


@pytest.mark.parametrize("name", ["exact", "fourier", "inducing"])
def test_every_solver_stays_on_the_device(fake_cuda, name):
    rng, kernel = np.random.default_rng(0), Kernel.additive(MODEL.axes, {1: 1.0, 2: 1.0}, [0.5, 1])
    solver = {
        "exact": lambda: ExactSolver(kernel, CUDA),
        "fourier": lambda: FourierSolver(kernel, 100, device=CUDA),
        "inducing": lambda: InducingSolver(kernel, grid_inducing_points(MODEL.axes, 6), CUDA),
    }[name]()
    points = torch.tensor(MODEL.uniform(200, rng))
    data = [
        Observations(points, points, points.exp()),
        Observations(points, points[:, 0], points[:, 0]),
    ]
    posterior = solver.fit(data)
    if isinstance(posterior, BasisPosterior):
        noise = NoiseModel.fit(MODEL.axes, points.to(CUDA), points.to(CUDA))
        series = ForceSeries.in_memory(*[MODEL.uniform(2, rng)] * 2)
        posterior.use_scores(block_scores(posterior, noise, [series], 0.0, rng), 0.3)
    probes, grids = points.to(CUDA), [tensor(axis.points(5), CUDA) for axis in MODEL.axes]
    draws = posterior.deviations(grids, 3, rng)
    assert draws.shape == (3, 5, 5)
    assert on_gpu(draws, posterior.mean_on_grid(grids), posterior.log_evidence())
    assert on_gpu(posterior.mean(probes), posterior.gradient(probes), posterior.covariance(probes))


def test_the_noise_model_stays_on_the_device(fake_cuda):
    points = tensor(MODEL.uniform(100, np.random.default_rng(0)), CUDA)
    noise = NoiseModel.fit(MODEL.axes, points, points).scaled(statistical_inefficiency([points]))
    assert on_gpu(noise.variances(points))


def test_chunks_follow_the_free_memory(monkeypatch):
    counts = []
    for free in (2**30, 2**34):
        monkeypatch.setattr(torch.cuda, "mem_get_info", lambda device, free=free: (free, 2**35))
        chunks = list(row_chunks(10**6, 4000, CUDA))
        assert 8 * 4000 * chunks[0].stop < free / 16
        counts.append(len(chunks))
    assert counts[0] > 10 * counts[1]


@pytest.mark.parametrize(
    ("name", "message"), [("cuda:63", "or use the device cpu"), ("gpu", "Choose cpu, cuda")]
)
def test_a_missing_device_is_explained(name, message):
    with pytest.raises(InputError, match=message):
        find_device(name)


@pytest.mark.parametrize(("dimensions", "within"), [(2, 1), (3, 2)])
def test_small_fits_take_one_thread_and_give_the_rest_back(dimensions, within):
    before = torch.get_num_threads()
    torch.set_num_threads(2)
    try:
        with pytest.raises(InputError, match=str(within)), small_fits(dimensions):
            raise InputError(str(torch.get_num_threads()))
        assert torch.get_num_threads() == 2
    finally:
        torch.set_num_threads(before)
