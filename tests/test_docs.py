"""The manual's examples run, its references are complete, and what it quotes is in the source."""

import ast
import doctest
import importlib
import inspect
import pkgutil
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import typing

import pytest
from helpers import CONFIG, ROOT, cli

import openfes
import openfes.gpr
from openfes.analysis.estimators import ESTIMATORS
from openfes.app.config.schema import Config
from openfes.app.running.loading import load_job
from openfes.core.settings import Settings
from openfes.core.yaml_text import read_yaml, write_yaml
from openfes.simulation.methods import METHODS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCES = sorted((ROOT / "openfes").rglob("*.py"))
API_ENTRIES = re.findall(r"^::: (\S+)$", (ROOT / "docs/python.md").read_text(), re.MULTILINE)

config_reference = runpy.run_path(str(ROOT / "scripts/tools/config_reference.py"))
is_shown = runpy.run_path(str(ROOT / "scripts/tools/public_members.py"))["is_shown"]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_python_examples_run(tmp_path):
    shutil.copy(ROOT / "systems/alanine-dipeptide.pdb", tmp_path)
    examples = [*blocks("docs/python.md", "python"), *blocks("docs/commands.md", "python")]
    (tmp_path / "examples.py").write_text("\n".join(examples))
    command = [sys.executable, "examples.py"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "phi.png").exists()


@pytest.mark.slow
def test_the_tutorial_runs(tmp_path):
    _installation, *steps = blocks("docs/index.md", "bash")
    for line in "".join(steps).splitlines():
        result = cli(*shlex.split(line)[1:], cwd=tmp_path)
        assert (result.returncode, result.stderr) == (0, "")
    command = [sys.executable, "-c", *blocks("docs/index.md", "python")]
    answer = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert float(answer.split()[0]) == pytest.approx(9.05, abs=1.5)


def test_config_examples_are_valid(config):
    examples = [block for page in PAGES for block in blocks(page, "yaml")]
    assert examples
    for example in examples:
        sections = read_yaml(CONFIG) | read_yaml(example)
        config.write_text(write_yaml(sections))
        names = [cv.axis.name for cv in load_job(config, {}).spec.setup.coordinates]
        assert names == [*sections["cvs"]]


def test_docstring_examples(tmp_path, monkeypatch):
    with_examples = [path for path in SOURCES if ">>>" in path.read_text()]
    assert with_examples
    for path in with_examples:
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        (directory := tmp_path / name).mkdir()
        shutil.copy(ROOT / "systems/alanine-dipeptide.pdb", directory)
        monkeypatch.chdir(directory)
        result = doctest.testmod(importlib.import_module(name))
        assert result.attempted and not result.failed, name


def test_the_config_reference_is_up_to_date():
    written = (ROOT / "docs/config.md").read_text()
    assert written == config_reference["page_text"](), (
        "run python -m scripts.tools.config_reference"
    )


def test_the_config_reference_has_every_section_and_describes_every_key():
    sections = {heading: content for heading, _, content in config_reference["SECTIONS"]}
    # The first two are plain numbers, and the third takes the entries of `cvs`.
    assert set(Config.model_fields) - set(sections) == {"walkers", "replicas", "monitor"}
    classes = [
        settings
        for content in sections.values()
        for settings in (content.values() if isinstance(content, dict) else [content])
    ]
    undescribed = [
        f"{settings.__name__}.{key}"
        for settings in classes
        for key, field in settings.model_fields.items()
        if not field.description
    ]
    assert undescribed == []


def test_the_guide_to_methods_has_a_row_for_every_method_and_estimator():
    text = (ROOT / "docs/methods.md").read_text()
    assert set(re.findall(r"^\| `([\w-]+)` \|", text, re.MULTILINE)) == {*METHODS, *ESTIMATORS}


def public_methods(kind):
    """The methods of a class that openfes defines and the API reference shows, by name."""
    routines = inspect.getmembers(kind, inspect.isroutine)
    return {
        name: routine
        for name, routine in routines
        if is_shown(kind, name) and getattr(routine, "__module__", "").startswith("openfes")
    }


def classes_in(annotation):
    """The classes of openfes in a type such as `list[Minimum]`."""
    if arguments := typing.get_args(annotation):
        return {kind for argument in arguments for kind in classes_in(argument)}
    is_ours = inspect.isclass(annotation) and annotation.__module__.startswith("openfes")
    return {annotation} if is_ours else set()


def test_every_public_name_is_documented():
    public = {
        f"{module.__name__}.{name}" for module in (openfes, openfes.gpr) for name in module.__all__
    }
    assert public - set(API_ENTRIES) == {"openfes.__version__"}
    assert len(set(API_ENTRIES)) == len(API_ENTRIES)


def test_every_class_that_a_public_function_returns_is_documented():
    documented = [pkgutil.resolve_name(entry) for entry in API_ENTRIES]
    returned = set()
    for thing in documented:
        for routine in public_methods(thing).values() if inspect.isclass(thing) else [thing]:
            annotation = inspect.signature(routine).return_annotation
            if isinstance(annotation, str):
                annotation = getattr(inspect.getmodule(routine), annotation, None)
            returned |= classes_in(annotation)
    assert openfes.Surface in returned
    classes = tuple(filter(inspect.isclass, documented))
    assert [kind for kind in returned if not issubclass(kind, classes)] == []


def described_names(thing, headings):
    """The names that a docstring lists under any of the headings."""
    docstring = inspect.getdoc(thing) or ""
    sections = re.findall(rf"^(?:{headings}):\n((?: .*\n?)+)", docstring, re.MULTILINE)
    return set(re.findall(r"^    \**(\w+)(?: \(.*?\))?:", "".join(sections), re.MULTILINE))


def parameter_names(thing):
    if inspect.isclass(thing) and issubclass(thing, Settings):
        return set(thing.model_fields)
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return set()
    return set(inspect.signature(thing).parameters) - {"self"}


@pytest.mark.parametrize("entry", API_ENTRIES)
def test_a_public_docstring_lists_exactly_the_parameters(entry):
    thing = pkgutil.resolve_name(entry)
    assert thing.__doc__
    if not inspect.isclass(thing):
        assert described_names(thing, "Args") == parameter_names(thing)
        return
    if entry.rpartition(".")[0] in ("openfes", "openfes.gpr"):  # users construct no other class
        assert described_names(thing, "Args|Attributes") >= parameter_names(thing)
    for name, method in public_methods(thing).items():
        assert inspect.getdoc(method), name
        assert described_names(method, "Args") == parameter_names(method), name


def test_the_troubleshooting_page_quotes_real_messages():
    strings = []
    for path in SOURCES:
        nodes = list(ast.walk(ast.parse(path.read_text())))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        constants = [node for node in nodes if isinstance(node, ast.Constant)]
        strings += [str(node.value) for node in constants if node not in docstrings]
    quotations = re.findall("“(.*?)”", (ROOT / "docs/troubleshooting.md").read_text())
    assert quotations
    source = "\n".join(strings)
    assert [words for words in quotations if words not in source] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text()):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
            assert anchor in anchors, link


def test_pages_that_the_source_names_exist():
    files = [*SOURCES, *(ROOT / "scripts").rglob("*.py"), *(ROOT / "systems").glob("*.yaml")]
    named = [
        (str(path.relative_to(ROOT)), page)
        for path in files
        for page in re.findall(r"docs/[\w-]+\.md", path.read_text())
    ]
    assert [(path, page) for path, page in named if not (ROOT / page).exists()] == []
