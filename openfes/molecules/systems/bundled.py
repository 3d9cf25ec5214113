"""The structures and ready configs that ship with openfes."""

from dataclasses import dataclass
from pathlib import Path

from openfes.core.errors import InputError, suggest

# A checkout keeps the files at its top level; a wheel has them inside the package.
_IN_CHECKOUT = Path(__file__).parents[3] / "systems"
_IN_WHEEL = Path(__file__).parent / "data"
DIRECTORY = _IN_WHEEL if _IN_WHEEL.is_dir() else _IN_CHECKOUT


@dataclass(frozen=True)
class BundledStructure:
    """The file name of a structure that ships with openfes, and its default forces."""

    file: str
    forcefield: tuple[str, ...] = ()
    topology: str | None = None  # the name of a bundled file, in place of a force field


STRUCTURES = {
    "alanine-dipeptide": BundledStructure("alanine-dipeptide.pdb", ("amber99sb.xml",)),
    "alanine-tripeptide": BundledStructure("alanine-tripeptide.pdb", ("amber99sb.xml",)),
    "deca-alanine": BundledStructure("deca-alanine.pdb", ("amber99sb.xml",)),
    "alanine-15": BundledStructure("alanine-15.pdb", ("amber99sb.xml",)),
    "sodium-water": BundledStructure("sodium-water.pdb", ("amber14/tip3p.xml",)),
    "cb7-b2": BundledStructure("cb7-b2.inpcrd", topology="cb7-b2.prmtop"),
}


def structure_path(name: str, base: Path) -> Path:
    """Return the file of a bundled structure, or else the file `name` relative to `base`."""
    entry = STRUCTURES.get(name)
    path = DIRECTORY / entry.file if entry else base / Path(name).expanduser()
    if not path.is_file():
        raise InputError(
            f"{path} does not exist; paths are relative to the config file. Nor is "
            f"'{name}' a bundled structure. {suggest(name, STRUCTURES)}",
            "system.structure",
        )
    return path


def config_names() -> list[str]:
    """Return the names of the configs that ship with openfes, sorted."""
    return sorted(path.stem for path in DIRECTORY.glob("*.yaml"))


def config_text(name: str) -> str:
    """Return the text of the bundled config called `name`, with its comments."""
    return (DIRECTORY / f"{name}.yaml").read_text(encoding="utf-8")
