import io
import os
import pty
import subprocess
import sys

import numpy as np
import pytest
from helpers import COMMAND, CONFIG, ROOT, cli, stream

import openfes
from openfes.app.cli.arguments import SURFACE_SUFFIXES, check_surface_targets
from openfes.core.errors import OpenFESError


def imported_by(*arguments, cwd):
    command = [sys.executable, "-X", "importtime", "-m", "openfes", *arguments]
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=True)
    return {
        line.rpartition("|")[2].strip().partition(".")[0] for line in result.stderr.splitlines()
    }


@pytest.mark.parametrize(
    "arguments", [["--help"], ["init", "alanine-dipeptide"], ["run", "--help"]]
)
def test_light_commands_import_neither_torch_nor_openmm(tmp_path, arguments):
    modules = imported_by(*arguments, cwd=tmp_path)
    assert "typer" in modules
    assert not modules & {"torch", "openmm"}


def test_init_and_check(tmp_path):
    assert cli("init", "alanine-dipeptide", cwd=tmp_path).returncode == 0
    checked = cli("check", "config.yaml", cwd=tmp_path)
    assert "phi: dihedral of 4 ACE1:C | 6 ALA2:N | 8 ALA2:CA | 14 ALA2:C" in checked.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["config.yaml"]
    (tmp_path / "config.yaml").write_text("mine")
    assert "exists already" in cli("init", "alanine-dipeptide", cwd=tmp_path).stderr
    assert (tmp_path / "config.yaml").read_text() == "mine"


def test_run_extend_reconstruct_compare(config):
    here, run = config.parent, config.parent / "run"
    first = cli("run", config)
    assert first.returncode == 0, first.stderr
    assert "ns/day" in first.stdout
    assert "\x1b" not in first.stdout + (run / "run.log").read_text()
    assert (run / "fes.png").read_bytes().startswith(b"\x89PNG")
    assert (run / "fes.dat").read_text().startswith("#! FIELDS phi psi file.free error")
    table = np.loadtxt(run / "fes.dat")
    assert table[:24, 0] == pytest.approx(-np.pi + np.arange(24) * np.pi / 12)
    assert table[:24, 1] == pytest.approx(-np.pi)

    early = stream(run)
    surface = openfes.run(config, {"dynamics.duration": "15 ps"})
    assert len(stream(run)) == 750
    assert np.array_equal(stream(run)[:500], early)

    assert "openmm" not in imported_by(
        "reconstruct", "run", "--bins", "24", "-o", "a.dat", cwd=here
    )
    assert openfes.Surface.load(here / "a.dat").free_energy == pytest.approx(
        surface.free_energy, abs=1e-3
    )
    assert "RMS difference: 0.0000 kcal/mol" in cli("compare", "a.dat", "run", cwd=here).stdout


@pytest.mark.parametrize("suffix", SURFACE_SUFFIXES)
def test_a_surface_may_replace_an_earlier_one_and_no_other_file(tmp_path, suffix):
    output = tmp_path / f"fes{suffix}"
    surface = openfes.reconstruct(ROOT / "tests/data/bias-format-3", estimator="histogram", bins=12)
    surface.save(output)
    check_surface_targets([], output, None)
    arrays = io.BytesIO()
    np.savez(arrays, free_energy=[1.0])
    for other in (b"mine", b"phi,free energy\n0,1\n", b"1 2\n3 4\n", arrays.getvalue()):
        output.write_bytes(other)
        with pytest.raises(OpenFESError, match="exists, and is not a surface"):
            check_surface_targets([], output, None)


def test_init_names_a_path_of_the_wrong_kind():
    with pytest.raises(OpenFESError, match=r"^path: None does not fit"):
        openfes.init("alanine-dipeptide", path=None)


def test_a_terminal_gets_a_bar(config):
    ours, theirs = pty.openpty()
    command = [*COMMAND, "run", config, "--set", "output.estimator=hills"]
    process = subprocess.Popen(
        command, stdout=theirs, env=os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    )
    os.close(theirs)
    shown = b""
    try:
        while chunk := os.read(ours, 4096):
            shown += chunk
    except OSError:  # Linux's way to say that the other end has closed
        pass
    os.close(ours)
    assert process.wait() == 0
    assert "━" in shown.decode()
    assert "ns/day" in shown.decode()
    assert "10 of 10 ps" in (config.parent / "run/run.log").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "absent.yaml"], "absent.yaml does not exist"),
        (["run", "config.yaml", "--set", "dynamics.timestep=10fs"], "blew up"),
        (
            ["run", "config.yaml", "--set", "output.directory=config.yaml/run"],
            "config.yaml would be overwritten",
        ),
        (["check", "config.yaml", "--set", "dynamics.duration=1 K"], "is a temperature"),
        (["init", "alanine-dipeptid"], "alanine-dipeptide"),
        (["reconstruct", ".", "-o", "out.dat"], "not a run directory"),
        (["reconstruct", "config.yaml", "-o", "config.yaml"], "is one of the inputs"),
        (["compare", "config.yaml", "config.yaml"], "config.yaml is not a surface"),
    ],
)
def test_errors_are_one_paragraph(config, arguments, message):
    result = cli(*arguments, cwd=config.parent)
    assert result.returncode == 1
    assert result.stderr.startswith("Error: ")
    assert result.stderr.count("\n") == 1
    assert message in result.stderr
    assert config.read_text() == CONFIG
