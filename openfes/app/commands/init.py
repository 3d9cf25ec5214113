"""`openfes init`: a config to start from."""

from pathlib import Path

from openfes.core.errors import InputError, OpenFESError, shortened, suggest
from openfes.core.files import PathLike, writing_result
from openfes.molecules.systems.bundled import config_names, config_text


def init(name: PathLike, path: PathLike = "config.yaml") -> Path:
    """Write a commented config for a molecule, with likely CVs. This is `openfes init`.

    Args:
        name: The name of a bundled system, such as "alanine-dipeptide". Or else a SMILES string, a
            peptide's sequence such as "ACE-LEU-NME", or a PDB, mmCIF, SDF or MOL2 file.
        path: The file to write. A file with other contents is never overwritten.

    Returns:
        The path of the config.
    """
    target = Path(path)
    text = _text(str(name), target.parent).encode()
    if target.exists() and (not target.is_file() or target.read_bytes() != text):
        raise OpenFESError(f"{target} exists already. Remove it, or name another file with -o.")
    with writing_result(target) as file:
        file.write(text)
    return target


def _text(name: str, directory: Path) -> str:
    if name in config_names():
        return config_text(name)
    from openfes.app.commands.first_config import text_for  # it loads OpenMM

    if (text := text_for(name, directory)) is None:
        raise InputError(
            f"there is no bundled config '{shortened(name)}', and that is no file, SMILES string "
            f"or sequence. {suggest(name, config_names())}"
        )
    return text
