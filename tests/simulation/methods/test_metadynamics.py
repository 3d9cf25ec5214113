import numpy as np
import pytest
from helpers import KT, dipeptide_simulation, dynamics, peptide, phi_psi, stream

import openfes
from openfes.core.errors import InputError


@pytest.mark.parametrize(("bias_factor", "hot"), [(None, False), (6.0, False), (6.0, True)])
def test_heights_follow_the_tempering_rule(tmp_path, bias_factor, hot):
    """Hills on hot extended variables are tempered by the kT of those variables."""
    settings = {"height": "1 kcal/mol", "bias_factor": bias_factor, "width": 0.35, "interval": 0.1}
    method, kT = openfes.Metadynamics(**settings), KT
    if hot:
        method, kT = openfes.UFED(**settings, extended={"temperature": 900}), 3 * KT
    with dipeptide_simulation(tmp_path, method=method) as simulation:
        simulation.step(3000)
    hills = stream(tmp_path, "hills-0")
    assert len(hills) == 50
    for count, (_, *centre, height) in enumerate(hills):
        offsets = (hills[:count, 1:3] - centre + np.pi) % (2 * np.pi) - np.pi
        bias = hills[:count, 3] @ np.exp(-np.sum(offsets**2, axis=1) / (2 * 0.35**2))
        tempering = 1 if bias_factor is None else np.exp(-bias / (5 * kT))
        assert height == pytest.approx(4.184 * tempering, rel=3e-3)


@pytest.mark.parametrize(("delay", "lag"), [(0, 0), ("1 ps", 500)])
def test_a_hill_lands_where_the_cvs_were(tmp_path, delay, lag):
    with dipeptide_simulation(tmp_path, method=openfes.Metadynamics(delay=delay)) as simulation:
        simulation.step(1000)
    samples = {row[0]: row[1:3] for row in stream(tmp_path)}
    hills = stream(tmp_path, "hills-0")
    assert list(hills[:, 0]) == list(range(lag + 50, 1001, 50))
    assert hills[:, 1:3] == pytest.approx(np.array([samples[step - lag] for step in hills[:, 0]]))


def test_groups_each_get_their_own_hills(tmp_path):
    built = peptide("alanine-tripeptide")
    cvs = [openfes.Dihedral(f"{k}{n}", f"{k} ALA{n}") for n in (2, 3) for k in ("phi", "psi")]
    with openfes.create_simulation(
        built.topology, built.system, built.positions, cvs, directory=tmp_path, dynamics=dynamics()
    ) as simulation:
        simulation.step(1000)
        state = simulation.context.getState(energy=True, groups={31})
    now, expected = stream(tmp_path)[-1, 1:5], 0.0
    for number, group in enumerate([[0, 1], [1, 2], [2, 3], [0, 1, 2, 3]]):
        hills, width = stream(tmp_path, f"hills-{number}"), np.pi / (10 if len(group) == 2 else 4)
        offsets = (hills[:, 1:-1] - now[group] + np.pi) % (2 * np.pi) - np.pi
        expected += hills[:, -1] @ np.exp(-np.sum(offsets**2, axis=1) / (2 * width**2))
    assert expected > 1
    assert state.getPotentialEnergy()._value == pytest.approx(expected, rel=0.01)
    with pytest.raises(InputError, match="These would work: gpr, lsrbf, mean-force, histogram"):
        openfes.reconstruct(tmp_path, estimator="hills")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"groups": [["phi", "psy"]]}, "method.groups: there is no CV 'psy'"),
        ({"groups": [["phi", "phi"]]}, "one to four different CVs"),
        ({"width": "1 nm"}, "method.width: '1 nm' is a length"),
        ({"width": {"phi": 3.0}}, "too wide for phi"),
        ({"width": 1e-4}, "need a table of"),
    ],
)
def test_bad_settings(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        dipeptide_simulation(tmp_path / "run", phi_psi(), openfes.Metadynamics(**settings))
    assert not (tmp_path / "run").exists()
