import shutil

import pytest
from helpers import CONFIG, ROOT, snapshot
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import openfes
from openfes.app.config.document import parse_override
from openfes.app.running.loading import load_job
from openfes.core.errors import OpenFESError
from openfes.core.yaml_text import read_yaml
from openfes.simulation.dynamics.continuation import new_manifest


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "temperature:",
            "temprature:",
            r"line 4: dynamics\.temprature: .*Did you mean 'temperature'",
        ),
        ("duration:", "duraton:", r"line 5: .*Did you mean 'duration'"),
        ("method:", "methods:", r"line 11: .*Did you mean 'method'"),
        ("  seed: 1", "seed: 1\nx:", r"line 6: .*Move it to dynamics\.seed"),
        ("phi: {dihedral", "phi: {dihedrl", r"line 9: .*Did you mean 'dihedral'"),
        ("name: metadynamics", "name: metadynamic", r"line 12: .*Did you mean 'metadynamics'"),
        (
            "name: metadynamics",
            "hieght: 1 kJ/mol",
            r"line 12: method\.hieght: .*Did you mean 'height'",
        ),
        ("name: metadynamics", "bias_factor: 1", r"method\.bias_factor: 1 does not fit"),
        ("name: metadynamics", "width: 0.3", r"method\.width: 0\.3 has no unit"),
        ("10 ps", "10 nm", r"line 5: dynamics\.duration: '10 nm' is a length"),
        ("10 ps", "10", "has no unit"),
        ("10 ps", "-1 ps", "must be positive"),
        ("  duration: 10 ps\n", "", r"dynamics\.duration: this key is required"),
        ("seed: 1", "seed: 1\n  seed: 2", r"line 7: dynamics\.seed is given twice"),
        ("seed: 1", "seed: yes", r"dynamics\.seed: 'yes' does not fit"),
        ("seed: 1", "pressure: 1 bar", "needs a periodic box"),
        ("8, 14]}", "8, 99]}", r"line 9: cvs\.phi: atom 99 is out of range"),
        ("dihedral: [4, 6, 8, 14]", "distance: [1, 18]", r"line 9: .*needs a range"),
        ("dihedral: [4, 6, 8, 14]", "distance: [1, 18], range: [4, 8]", "4 has no unit"),
        ("dihedral: [4, 6, 8, 14]", "distance: [1, 18], range: [8 Å, 4 Å]", "the lower one first"),
        ("  phi:", "  my phi:", "cannot name a CV"),
        ("alanine-dipeptide", "missing.pdb", r"line 2: .*missing\.pdb does not exist"),
        ("alanine-dipeptide", "alanin-dipeptide", "Did you mean 'alanine-dipeptide'"),
        ("alanine-dipeptide", "alanine-dipeptide\n  forcefield: [no.xml]", r"line 3: .*no\.xml"),
        ("Reference", "Abacus", r"line 7: .*no platform 'Abacus'"),
        ("bins: 24", "bins: 5000", r"line 15: .*needs about 25 GB"),
        ("bins: 24", "estimator: gp", r"line 15: .*Did you mean 'gpr'"),
        ("name: metadynamics", "name:", "method.name: it is empty"),
        ("bins: 24", "estimator: {name: gpr, length: 1 rad}", "need an amplitude"),
        ("bins: 24", "device: cuda:99", r"line 15: .*use the device cpu"),
        ("  seed", "\tseed", "line 6: this is not valid YAML"),
        (CONFIG, "", "is not a config"),
        (CONFIG, "a: &a [*a]", "line 1: .* alias stands within its own anchor"),
    ],
)
def test_errors_name_the_file_the_line_and_the_mend(config, old, new, message):
    config.write_text(CONFIG.replace(old, new), encoding="utf-8")
    with pytest.raises(OpenFESError, match=message) as caught:
        load_job(config, {})
    assert str(caught.value).startswith(str(config))
    assert list(config.parent.iterdir()) == [config]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_encodings_and_line_endings(config, encoding):
    expected = load_job(config, {}).config
    config.write_bytes(CONFIG.replace("\n", "\r\n").encode(encoding))
    assert load_job(config, {}).config == expected


def test_overrides(config):
    texts = ["dynamics.duration=2ns", "method.bias_factor=null", "method.name=MetaDynamics"]
    job = load_job(config, dict(map(parse_override, texts)))
    assert job.spec.steps == 1_000_000
    assert job.spec.method.bias_factor is None
    with pytest.raises(OpenFESError, match=r"with --set dynamics\.sed: .*Did you mean 'seed'"):
        load_job(config, {"dynamics.sed": 3})
    with pytest.raises(OpenFESError, match="not understood"):
        parse_override("dynamics.seed")


def test_paths_are_relative_to_the_config(config):
    assert load_job(config, {}).directory == config.parent / "run"


def test_flexible_systems_get_a_short_step(config):
    assert load_job(config, {"system.flexible": True}).spec.dynamics.timestep == 0.0005
    with pytest.raises(OpenFESError, match="1 fs or less"):
        load_job(config, {"system.flexible": True, "dynamics.timestep": "2 fs"})


def test_the_resolved_config_describes_the_same_run(config):
    shutil.copy(ROOT / "systems/alanine-dipeptide.pdb", config.parent / "mine.pdb")
    own = {"system.structure": "mine.pdb", "system.forcefield": "amber99sb.xml"}
    openfes.run(config, own | {"output.estimator": "hills", "cvs.psi.dihedral": "psi ALA2"})
    config = config.parent / "run/resolved.yaml"
    assert read_yaml(config.read_text())["cvs"]["psi"] == {"dihedral": [6, 8, 14, 16]}
    assert load_job(config, {}).stored is not None
    before = snapshot(config.parent)
    with pytest.raises(OpenFESError, match=r"method\.height: this is 1 kJ/mol"):
        openfes.run(config, {"method.height": "1 kJ/mol"})
    assert snapshot(config.parent) == before


KEYS = [
    *("system", "dynamics", "cvs", "method", "output", "walkers", "system.structure"),
    *("system.forcefield", "dynamics.seed", "dynamics.timestep", "dynamics.platform", "cvs.phi"),
    *("cvs.phi.dihedral", "cvs.phi.range", "cvs.d.distance", "method.name", "method.width"),
    *("method.groups", "output.bins", "output.estimator", "output.estimator.length"),
]
VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-3, 30)
    | st.floats()
    | st.sampled_from(["", "phi", "1 ps", "2 rad"]),
    lambda inner: (
        st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(["phi", "name", 1]), inner)
    ),
    max_leaves=5,
)


@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(KEYS), VALUES)
def test_any_value_gives_a_job_or_a_clear_error(config, key, value):
    try:
        assert load_job(config, {key: value}).spec.steps > 0
    except OpenFESError as error:
        assert str(config) in str(error) or "--set" in str(error)


def test_a_run_never_overwrites_the_users_own_files(config):
    shutil.copy(ROOT / "systems/alanine-dipeptide.pdb", config.parent / "start.pdb")
    before = snapshot(config.parent)
    for directory in (".", "start.pdb/run"):
        with pytest.raises(OpenFESError, match=r"start\.pdb would be overwritten"):
            openfes.run(config, {"output.directory": directory})
    assert snapshot(config.parent) == before


def test_a_doubtful_cv_is_named_in_the_log_and_in_the_surface_file(config):
    changes = {"cvs": {"phi": {"dihedral": [5, 7, 9, 15]}}, "dynamics.duration": "2 ps"}
    openfes.run(config, changes | {"output.estimator": "hills"})
    assert "not bonded in a row" in (config.parent / "run/run.log").read_text()
    assert "not bonded in a row" in openfes.Surface.load(config.parent / "run").warnings[0]


def test_a_run_too_short_for_a_surface_is_refused_at_once(config):
    with pytest.raises(OpenFESError, match="fewer than 4 samples"):
        load_job(config, {"dynamics.sample_interval": "1 ns"})


def test_a_config_as_typed_on_windows(config):
    text = config.read_text().replace(
        "name: metadynamics", "name:\xa0MetaDynamics\n  bias_factor: 1e1"
    )
    text = text.replace("300 K", "300 kelvin").replace(
        "psi: {dihedral: [6, 8, 14, 16]}", "d: {distance: [1, 18], range: [4 Å, 8Å]}"
    )
    config.write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    spec = load_job(config, {}).spec
    assert (spec.method.bias_factor, spec.setup.axes[1].upper) == (10, pytest.approx(0.8))


def test_a_byte_that_is_not_utf8_passes_only_in_a_comment(config):
    expected = load_job(config, {}).config
    config.write_bytes(f"# at 27 °C\n{CONFIG}".encode("cp1252"))
    assert load_job(config, {}).config == expected
    for text, encoding in ((CONFIG.replace("300 K", "27 °C"), "cp1252"), (CONFIG, "utf-16-le")):
        config.write_bytes(text.encode(encoding))
        with pytest.raises(
            OpenFESError, match=r"config\.yaml, line \d+: .* Save the file as UTF-8"
        ):
            load_job(config, {})


def test_a_huge_config_is_refused_with_the_memory_that_it_needs(config):
    config.write_text(config.read_text() + "# filler\n" * 200_000)
    with pytest.raises(OpenFESError, match=r"would need about 0\.4 GB"):
        load_job(config, {})


def test_one_config_in_two_sets_of_units_is_one_run(config):
    def spec(height, width, bounds):
        cvs = {"d": {"distance": [1, 18], "range": bounds}}
        return load_job(config, {"cvs": cvs, "method.height": height, "method.width": width}).spec

    first = spec("0.5 kcal/mol", "0.2 angstrom", ["4 angstrom", "8 angstrom"])
    second = spec("2.092 kJ/mol", "0.02 nm", ["0.4 nm", "0.8 nm"])
    assert new_manifest(first).settings == new_manifest(second).settings
