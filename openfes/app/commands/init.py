"""`openfes init`: a config to start from."""

import logging
from pathlib import Path

from openfes.core.errors import OpenFESError
from openfes.core.files import PathLike, as_path, writing_result
from openfes.molecules.systems.bundled import config_names, config_text

logger = logging.getLogger(__name__)


def init(name: PathLike, path: PathLike = "config.yaml") -> Path:
    """Write a commented config for a molecule, with likely CVs. This is `openfes init`.

    Args:
        name: The name of a bundled system, such as "alanine-dipeptide". Or else a SMILES string, a
            peptide's sequence such as "ACE-LEU-NME", or a PDB, mmCIF, SDF, MOL2, `.smi` or FASTA
            file. The log says how it was read.
        path: The file to write. A file with other contents is never overwritten.

    Returns:
        The path of the config.
    """
    target = as_path(path, "path")
    config, reading = _config(str(name), target.parent)
    text = config.encode()
    if target.exists() and (not target.is_file() or target.read_bytes() != text):
        raise OpenFESError(f"{target} exists already. Remove it, or name another file with -o.")
    with writing_result(target) as file:
        file.write(text)
    logger.info("%s", reading)
    return target


def _config(name: str, directory: Path) -> tuple[str, str]:
    if name in config_names():
        return config_text(name), f"Read {name} as the name of a bundled system."
    from openfes.app.commands.recognition import config_for  # it loads OpenMM

    return config_for(name, directory)
