"""Write the tables of keys in docs/config.md from the descriptions of the settings.

python -m scripts.tools.config_reference

Run it after adding or changing a setting. The text above the marker in that page is kept.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from pydantic.fields import FieldInfo

from openfes.analysis.estimators import ESTIMATORS
from openfes.app.batch.settings import SlurmSettings
from openfes.app.config.schema import Config, OutputSection
from openfes.core.settings import Settings, shown_default
from openfes.core.units import KCAL
from openfes.molecules.cvs.keys import section_of
from openfes.molecules.cvs.kinds import CV_KINDS
from openfes.molecules.restraints.sections import RESTRAINT_KINDS
from openfes.molecules.systems.settings import SystemSettings
from openfes.simulation.methods import METHODS
from openfes.simulation.methods.extended import Extended
from openfes.simulation.settings import Dynamics

PAGE = Path(__file__).resolve().parents[2] / "docs/config.md"
MARKER = "<!-- scripts/tools/config_reference.py writes the rest of this page from the code. -->"

Alternatives = dict[str, type[Settings]]

# Each section of the page: its heading, its introduction, and its class or its classes by name.
SECTIONS: list[tuple[str, str, type[Settings] | Alternatives]] = [
    ("Top-level keys", "These keys stand at the left margin of a config.", Config),
    (
        "system",
        "[The page on your own system](systems.md#input-files) says which files go together. When "
        'a run resumes, the keys with a "yes" may be written differently, as after moving the '
        "files. They must still give the same system and structure.",
        SystemSettings,
    ),
    (
        "dynamics",
        "The dynamics are Langevin dynamics. Other pages explain "
        "[the target error](methods.md#stopping-at-a-target-error), "
        "[the keys for GPUs](clusters.md#gpus) and [the kinds of ICF](theory.md#measuring).",
        Dynamics,
    ),
    (
        "cvs",
        "Each entry here or under `monitor` is a name and the keys of one of these kinds of CV. "
        "[The page on CVs](cvs.md) has examples.",
        {name: section_of(name, kind) for name, kind in CV_KINDS.items()},
    ),
    (
        "restraints",
        "Each entry is a name and the keys of one of these kinds of restraint. "
        "[The page on restraints](restraints.md) has examples.",
        {name: section_of(name, kind) for name, kind in RESTRAINT_KINDS.items()},
    ),
    (
        "method",
        "The key `name` is one of the names below, and the other keys are those of that method. "
        "[The page on methods](methods.md#choosing-a-method) helps you choose.",
        METHODS,
    ),
    (
        "extended",
        "This section goes inside `method`. Its defaults "
        "[depend on the method](methods.md#extended-variables).",
        Extended,
    ),
    ("output", "This section says where the run is stored, and what it writes.", OutputSection),
    (
        "estimator",
        "`output.estimator` is one of the names below, or a section with that `name` and the keys "
        "of that estimator. [The page on estimators](methods.md#choosing-an-estimator) says what "
        "each one needs.",
        ESTIMATORS,
    ),
    ("slurm", "Only [`openfes submit`](clusters.md#slurm) reads this section.", SlurmSettings),
]


def page_text() -> str:
    """Return the whole page, with its tables made from the settings as they are in the code."""
    introduction = PAGE.read_text().partition(MARKER)[0]
    return introduction + "\n\n".join([MARKER, *_paragraphs()]) + "\n"


def _paragraphs() -> Iterator[str]:
    for heading, introduction, content in SECTIONS:
        yield f"## {heading}"
        yield introduction
        if isinstance(content, dict):
            for name, settings in content.items():
                yield f"### {name}"
                yield _table(settings) if settings.model_fields else f"`{name}` has no keys."
        else:
            yield _table(content)


def _table(settings: type[Settings]) -> str:
    """Return a table of the keys, the required ones first."""
    headings = ["Key", "Default", "Meaning"]
    if settings.adjustable:
        headings.append("May change")
    rows = []
    fields = settings.model_fields
    for key in sorted(fields, key=lambda key: not fields[key].is_required()):
        row = [f"`{key}`", _default(fields[key]), _meaning(fields[key])]
        if settings.adjustable:
            row.append("yes" if key in settings.adjustable else "no")
        rows.append(row)
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, ["---"] * len(headings), *rows])


def _default(field: FieldInfo) -> str:
    """Return the cell for the default. It is empty if the description explains the default."""
    if field.is_required():
        return "required"
    default = shown_default(field)
    if default is None:
        return ""
    if default.endswith(" kJ/mol"):  # these defaults are round numbers of kcal/mol
        return f"`{field.default / KCAL:g} kcal/mol`"
    return f"`{default}`"


def _meaning(field: FieldInfo) -> str:
    """Return the description on one line, with any bar escaped so that it does not end the cell."""
    return re.sub(r"\s+", " ", field.description or "").strip().replace("|", r"\|")


if __name__ == "__main__":
    PAGE.write_text(page_text())
