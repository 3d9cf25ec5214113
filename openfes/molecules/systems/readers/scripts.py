"""Finding the Python code in OpenMM's XML files, which OpenMM would run as it reads them."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

from openmm.app.forcefield import _getDataDirectories

from openfes.core.errors import InputError
from openfes.molecules.systems.readers.formats import check_size
from openfes.molecules.systems.settings import SystemSettings

TRUST_ADVICE = "If you trust the file, set system.trust_code to true."
# OpenMM also reads a letter that is written as a number, such as &#70;.
_PYTHON_FORCE = re.compile("".join(f"(?:{letter}|&#[^;]*;)" for letter in "PythonForce"))
_SCRIPT = re.compile(rb"<((?:Initialization)?Script)>.*?</\1>", re.DOTALL)


def is_pickled(xml: str) -> bool:
    """Return whether reading a serialised object would unpickle a function, and so run any code."""
    return "PythonForce" in xml or ("&#" in xml and bool(_PYTHON_FORCE.search(xml)))


def check_scripts(settings: SystemSettings, base: Path) -> None:
    """Refuse code in the files under `forcefield`, unless an installed force field has it too."""
    homes = [Path(home).resolve() for home in _getDataDirectories()]
    waiting = [] if settings.trust_code else [(base, name) for name in settings.forcefield]
    seen = set[Path]()
    while waiting:
        folder, name = waiting.pop()
        places = [one / name for one in (folder, Path(), *homes)]
        places += [Path(os.path.expanduser(name))]  # noqa: PTH111 (it never raises)
        # Each file that the name may mean is read, so that the order of the search cannot matter.
        for path in (one.parent.resolve() / one.name for one in filter(os.path.isfile, places)):
            if path in seen or any(map(path.is_relative_to, homes)):
                continue
            seen.add(path)
            check_size(path, "system.forcefield")
            root = _root(path)
            if not _is_installed(set(_code_in(root)), homes):
                raise InputError(
                    f"{path} holds Python code, which OpenMM would run. {TRUST_ADVICE}",
                    "system.forcefield",
                )
            waiting += [(path.parent, one.get("file", "")) for one in root.findall("Include")]


def _root(path: Path) -> ElementTree.Element:
    with suppress(ElementTree.ParseError, OSError, ValueError, LookupError):  # OpenMM will say why
        return ElementTree.parse(path).getroot()
    return ElementTree.Element("ForceField")


def _code_in(elements: Iterable[ElementTree.Element]) -> Iterator[str]:
    for element in elements:
        if element.tag in ("Script", "InitializationScript"):
            yield (element.text or "").strip()
        # OpenMM evaluates this attribute as Python.
        if (switch := element.get("useDispersionCorrection", "0")) not in (
            "0",
            "1",
            "True",
            "False",
        ):
            yield switch


def _is_installed(scripts: set[str], homes: list[Path]) -> bool:
    """Return whether the installed force fields hold these scripts, as for a copy of one."""
    for path in (path for home in homes for path in home.rglob("*.xml")):
        if not scripts:
            break
        if b"Script>" in (data := path.read_bytes()):  # parsing the whole files would take seconds
            found = (ElementTree.fromstring(one[0]) for one in _SCRIPT.finditer(data))
            scripts = scripts.difference(_code_in(found))
    return not scripts
