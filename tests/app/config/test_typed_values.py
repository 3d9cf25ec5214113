import math

import pytest
from helpers import CONFIG

import openfes
from openfes.app.batch.tasks import frozen
from openfes.app.config.document import Document, parse_override
from openfes.app.config.schema import Config
from openfes.app.running.loading import load_job
from openfes.core.errors import OpenFESError
from openfes.core.validation import validated

TYPED = """\
%YAML 1.1
---
system: {structure: alanine-dipeptide, flexible: yes}
dynamics: {duration: 2 ps, equilibration: 0 ps, seed: 010, platform: Reference, minimize: No}
cvs:
  no: &phi {dihedral: [004, 006, 008, 014]}
  1e3: {<<: *phi, dihedral: [006, 008, 014, 016]}
method: {name: metadynamics, groups: [[no, 1e3]], width: {no: pi/10, 1e3: "17,5 deg"}}
output: {directory: 007, report: off, estimator: hills}
slurm:
  time: 12:00:00
  account: 012345
  partition: 1e3
  options:
    begin: 16:00
    deadline: 2027-01-05
    qos: 1_000
    comment: 1.10
    exclusive: yes
    hold: no
    kill-on-invalid-dep: no
"""
FLAGS = ["time=720", "account=012345", "partition=1e3", "begin=16:00", "deadline=2027-01-05"]
FLAGS += ["qos=1_000", "comment=1.10", "exclusive", "kill-on-invalid-dep=no"]


def check_meaning(path):
    job = load_job(path, {})
    config, cvs = job.config, job.spec.setup.coordinates
    assert config.system.flexible is True
    assert (config.output.report, config.dynamics.minimize) == (False, False)
    assert config.dynamics.seed == 10
    assert [(cv.axis.name, list(cv.atoms)) for cv in cvs] == [
        ("no", [4, 6, 8, 14]),
        ("1e3", [6, 8, 14, 16]),
    ]
    assert job.spec.method.width == [{"no": "0.314159265359 rad", "1e3": "0.305432619099 rad"}]
    assert job.directory.resolve().name == "007"
    script = openfes.submit(path, dry_run=True)
    assert {f"#SBATCH --{flag}" for flag in FLAGS} < set(script.splitlines())
    assert "--hold" not in script


def test_values_keep_their_meaning_in_the_config_and_in_its_copies(config):
    config.write_text(TYPED)
    check_meaning(config)
    copy = config.with_name("frozen.yaml")
    copy.write_text(frozen(Document(config, {}).data))
    check_meaning(copy)
    openfes.run(config)
    check_meaning(config.parent / "007/resolved.yaml")


def test_set_reads_values_as_a_config_does(config):
    texts = ["slurm.account=0017", "slurm.options.time-min=1:30:00", "output.report=on"]
    texts += ["cvs.phi.dihedral=[04, 06, 010, 014]", "output.directory=2027-01-05"]
    found = validated(Config, Document(config, dict(map(parse_override, texts))).data)
    assert (found.slurm.account, found.slurm.options) == ("0017", {"time-min": "1:30:00"})
    assert (found.output.report, found.output.directory) == (True, "2027-01-05")
    assert found.cvs["phi"].dihedral == [4, 6, 10, 14]


def test_the_arguments_of_cvpack_get_plain_types(config):
    entry = "cvs.phi={cvpack: RMSD, arguments: {pbc: no, a: [on, 1e-3, 1.0e-3, 0.50, 'no']}}"
    found = validated(Config, Document(config, dict([parse_override(entry)])).data)
    expected = {"pbc": False, "a": [True, 0.001, 0.001, 0.5, "no"]}
    assert repr(found.cvs["phi"].arguments) == repr(expected)


def test_a_config_pasted_from_a_page_with_its_counts_in_quotes(config):
    expected = load_job(config, {}).config.record()
    text = CONFIG.replace("seed: 1", 'seed: "1"').replace("bins: 24", "bins: 2.4e1")
    config.write_text(f"```yaml\n{text}```\n")
    assert load_job(config, {}).config.record() == expected


def test_a_range_in_multiples_of_pi(config):
    job = load_job(config, dict([parse_override("cvs.phi.range=[-pi, π/2]")]))
    assert (job.spec.setup.axes[0].lower, job.spec.setup.axes[0].upper) == (-math.pi, math.pi / 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bias_factor: 7,5", "line 12: method.bias_factor: '7,5' has a comma"),
        ("width: 0,3", "line 12: method.width: 0,3 has no unit"),
        ("width: {phi: 0,3 rad}", "line 12: .*comma"),
        ("{height: 0,5 kJ/mol}", "line 12: .*comma"),
        ("{height:1 kJ/mol}", "line 12: .*a colon, a space"),
    ],
)
def test_a_slip_is_named(config, line, message):
    config.write_text(CONFIG.replace("name: metadynamics", line))
    with pytest.raises(OpenFESError, match=message):
        load_job(config, {})
