"""`openfes init`: a config to start from."""

from pathlib import Path

from openfes.core.errors import OpenFESError
from openfes.core.files import PathLike, writing_result
from openfes.molecules.systems.bundled import config_text


def init(name: str, path: PathLike = "config.yaml") -> Path:
    """Write the commented config of a bundled system. This is `openfes init`.

    Args:
        name: The name of the system, such as "alanine-dipeptide".
        path: The file to write. A file with other contents is never overwritten.

    Returns:
        The path of the config.
    """
    text, target = config_text(name).encode(), Path(path)
    if target.exists() and (not target.is_file() or target.read_bytes() != text):
        raise OpenFESError(f"{target} exists already. Remove it, or name another file with -o.")
    with writing_result(target) as file:
        file.write(text)
    return target
