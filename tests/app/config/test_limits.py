import pytest
from helpers import cli
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pydantic import BaseModel

import openfes
from openfes.analysis.estimators import ESTIMATORS
from openfes.app.config.document import parse_override
from openfes.app.config.schema import Config
from openfes.core.errors import OpenFESError
from openfes.simulation.methods import METHODS


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("dynamics.duration=1e20 ns", r"past the limits, which are 1e-20 ps and 1e\+12 ps"),
        ("dynamics.duration=1e308 ps", "past the limit"),
        ("dynamics.timestep=1e-300 fs", "past the limits"),
        ("dynamics.temperature=1e20", "past the limits"),
        ("dynamics={duration: 1e6 us, timestep: 0.1 fs}", r"the limit is 1e\+15 steps"),
        (f"dynamics.seed={2**128}", r"below 2\^128"),
        ("dynamics.device_index=99999999999", "at most 1,000"),
        ("method.width=1e-200 rad", "past the limits"),
        ("method={name: eabf, extended: {inner_steps: 1e6}}", "at most 1,000"),
        ("output.bins=10000000000", "at most 2,000,000"),
        ("output.bins=[200000, 4]", "100,000 points along one CV"),
        (f"output.directory={'d' * 300}", "255 for each name"),
        (f"system.structure={'d' * 300}.pdb", "too long"),
        ("slurm.cpus=1000000", "at most 10,000"),
        ("slurm.time=999999 days", "at most 10,000 days"),
        (f"cvs.{'n' * 300}.dihedral=[4, 6, 8, 14]", "over 200 characters"),
        (f"cvs={ {f'c{n}': {'dihedral': [4, 6, 8, 14]} for n in range(33)} }", "at most 32"),
        ("cvs.phi={distance: [1, 18], range: [0, 1e20 nm]}", "past the limits"),
        (f"{'a.' * 5000}b=1", "nested over 50 deep"),
        (f"dynamics.duration={'1' * 90_000} ps", "is not a time"),
    ],
    ids=lambda text: text[:30],
)
def test_a_size_past_its_limit_is_refused_by_name(config, change, message):
    with pytest.raises(OpenFESError, match=message) as caught:
        openfes.check(config, dict([parse_override(change)]))
    assert len(str(caught.value)) < 600


@pytest.mark.parametrize(
    ("placement", "count"),
    [
        ({"windows": 50}, "2,500"),
        ({"windows": 40, "layout": "interlocking"}, "3,200"),
        ({"centres": [[f"{n / 10} deg", 0] for n in range(2600)]}, "2,600"),
    ],
)
def test_too_many_windows_for_the_estimator_are_refused_before_the_run(config, placement, count):
    changes = {"method": {"name": "umbrella", **placement}, "dynamics.duration": "100 ns"}
    with pytest.raises(OpenFESError, match=rf"output\.estimator: {count} windows are too many"):
        openfes.check(config, changes | {"output.estimator": "wham"})


def test_too_many_samples_for_the_exact_solver_are_refused_before_the_run(config):
    exact = {"output.estimator": {"name": "gpr", "solver": "exact"}}
    assert "is valid" in openfes.check(config, exact | {"dynamics.duration": "120 ps"})
    with pytest.raises(OpenFESError, match=r"output\.estimator: .*12,000"):
        openfes.check(config, exact | {"dynamics.duration": "61 ps", "walkers": 2})


def test_a_path_too_long_for_the_file_system_gives_no_traceback():
    error = cli("status", "r" * 5000).stderr
    assert error.startswith("Error: cannot use rrr")
    assert len(error) < 300


def test_aliases_in_set_cannot_multiply():
    rows = [f"&a{n + 1} [{', '.join([f'*a{n}'] * 8)}]" for n in range(12)]
    with pytest.raises(OpenFESError, match=r"--set output\.bins=.*over 100,000 keys and values"):
        parse_override(f"output.bins=[&a0 1, {', '.join(rows)}]")


def keys_of(model, place):
    """The dotted keys of a model and of its sections."""
    for name, field in model.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from keys_of(field.annotation, f"{place}{name}.")
        else:
            yield place + name


# Each case is a key, with the changes that give the config that key.
CASES = [(key, {}) for key in keys_of(Config, "")]
for name, method in METHODS.items():
    CASES += [(key, {"method.name": name}) for key in keys_of(method, "method.")]
for name, estimator in ESTIMATORS.items():
    keys = keys_of(estimator, "output.estimator.")
    CASES += [(key, {"output.estimator.name": name}) for key in keys]
for kind, atoms in (("distance", [1, 18]), ("angle", [4, 6, 8])):
    CASES += [("cvs.phi.range", {"cvs.phi": {kind: atoms}})]
SIZES = ["1e-320", "1e-20", "1e-9", "1000000", "1000000000", "1e12", "1e20", "1e308", "9" * 299]
UNITS = ["", "ps", "/ps", "nm", "rad", "K", "bar", "kJ/mol", "Da", "kJ/mol/rad^2", "Da nm^2/rad^2"]


def check_extreme(config, key, changes, size):
    """Give the key this size, in each unit until one suits it. It is taken, or refused by name."""
    for unit in UNITS:
        given = {"dynamics.duration": "10 ns"} | changes
        value = f"[0, {size} {unit}]" if key.endswith("range") else f"{size} {unit}"
        try:
            report = openfes.check(config, given | dict([parse_override(f"{key}={value}")]))
            assert "is valid" in report
            return
        except OpenFESError as error:
            message = str(error)
        assert message.startswith(str(config))
        assert len(message) < 1000
        if "has no unit" not in message and ". Write " not in message:
            return


@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(CASES), st.sampled_from(SIZES) | st.integers(-320, 320).map("1e{}".format))
def test_an_extreme_number_is_taken_or_refused_clearly(config, case, size):
    check_extreme(config, *case, size)


@pytest.mark.slow
@pytest.mark.parametrize(("key", "changes"), CASES, ids=str)
def test_every_key_takes_or_refuses_every_extreme_number(config, key, changes):
    for size in SIZES:
        check_extreme(config, key, changes, size)
