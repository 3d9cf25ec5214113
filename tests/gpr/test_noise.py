import numpy as np
import torch
from helpers import MODELS

from openfes.gpr.noise import NoiseModel


def test_noisy_regions_get_less_weight():
    model, rng = MODELS["mixed"], np.random.default_rng(1)
    points = model.uniform(20_000, rng)
    log_variances = np.column_stack([3 * np.cos(points[:, 1]), np.zeros(len(points))])
    residuals = rng.normal(size=points.shape) * np.exp(log_variances / 2)
    noise = NoiseModel.fit(model.axes, torch.tensor(points), torch.tensor(residuals))
    found = noise.variances(torch.tensor(points)).log().numpy()
    assert np.corrcoef(found[:, 0], log_variances[:, 0])[0, 1] > 0.99
    assert np.ptp(found[:, 0]) > 1.5
    assert np.ptp(found[:, 1]) < 0.2
