"""The manual's examples run, and its reference is complete."""

import doctest
import importlib
import re
import shlex
import shutil
import subprocess
import sys

import pytest
import yaml
from helpers import CONFIG, ROOT, cli

import openfes
from openfes.analysis.estimators import ESTIMATORS
from openfes.app.batch.settings import SlurmSettings
from openfes.app.config.schema import Config, DynamicsSection, OutputSection
from openfes.app.workflows.job import load_job
from openfes.molecules.cvs.sections import CVSection
from openfes.molecules.systems.settings import SystemSettings
from openfes.simulation.methods import METHODS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_python_examples_run(tmp_path):
    shutil.copy(ROOT / "systems/alanine-dipeptide.pdb", tmp_path)
    pages = ("docs/python.md", "docs/formats.md", "docs/gpr.md")
    (tmp_path / "examples.py").write_text("\n".join(b for p in pages for b in blocks(p, "python")))
    command = [sys.executable, "examples.py"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "phi.png").exists()


@pytest.mark.slow
def test_the_tutorial_runs(tmp_path):
    for line in "".join(blocks("docs/tutorial.md", "bash")).splitlines():
        result = cli(*shlex.split(line)[1:], cwd=tmp_path)
        assert (result.returncode, result.stderr) == (0, "")
    command = [sys.executable, "-c", *blocks("docs/tutorial.md", "python")]
    answer = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert float(answer.split()[0]) == pytest.approx(9.05, abs=1.5)


def test_config_examples_are_valid(config):
    examples = [block for page in PAGES for block in blocks(page, "yaml")]
    assert examples
    for example in examples:
        sections = yaml.safe_load(CONFIG) | yaml.safe_load(example)
        config.write_text(yaml.safe_dump(sections, sort_keys=False))
        assert [cv.axis.name for cv in load_job(config, {}).spec.setup.coordinates] == [
            *sections["cvs"]
        ]


def test_the_config_reference_lists_exactly_the_keys():
    text = "".join(
        (ROOT / f"docs/{page}.md").read_text() for page in ("config", "methods", "estimators")
    )
    text += re.search(r"## slurm\n.*?\| Event", (ROOT / "docs/clusters.md").read_text(), re.S)[0]
    first_cells = re.findall(r"^\| (`[^|]*) \|", text, re.MULTILINE)
    listed = {key for cell in first_cells for key in re.findall(r"`([\w-]+)`", cell)}
    sections = [SystemSettings, DynamicsSection, CVSection, OutputSection, openfes.Extended]
    sections += [SlurmSettings, *METHODS.values(), *ESTIMATORS.values()]
    keys = {key for section in sections for key in section.model_fields}
    assert listed == keys | {*METHODS, *ESTIMATORS}
    assert all(f"## {key}\n" in text or f"`{key}`" in text for key in Config.model_fields)


def test_every_public_name_is_documented():
    text = (ROOT / "docs/python.md").read_text()
    assert [name for name in openfes.__all__ if name not in text] == ["__version__"]


def test_docstring_examples(tmp_path, monkeypatch):
    shutil.copy(ROOT / "systems/alanine-dipeptide.pdb", tmp_path)
    monkeypatch.chdir(tmp_path)
    sources = [path for path in (ROOT / "openfes").rglob("*.py") if ">>>" in path.read_text()]
    names = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in sources]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert results
    assert all(result.attempted and not result.failed for result in results)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text()):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], link
