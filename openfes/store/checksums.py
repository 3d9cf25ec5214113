"""The checksums of the files that a run writes once, such as its atoms and its prior.

After its first checkpoint, each walker lists these files in `checksums/walker-K.json`. The list
also shows that the walker has begun. Files that grow have their checksums in the checkpoints.
"""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

from openfes.core.errors import OpenFESError
from openfes.core.files import write_text
from openfes.store.checkpoint import stream_path

FOLDER = "checksums"


def record_files(walker: Path, names: Iterable[str]) -> None:
    """List the checksums of a walker's files, by their paths in the run. Skip any absent file."""
    run = walker.parent
    sums = {name: digest for name in names if (digest := _sha256(run / name))}
    (run / FOLDER).mkdir(exist_ok=True)
    write_text(run / FOLDER / f"{walker.name}.json", json.dumps(sums, indent=2) + "\n")


def check_files(run: Path, only: str | None = None) -> None:
    """Raise if a listed file is missing or has changed. With `only`, check files of that name."""
    for name, digest in sorted(_listed(run)):
        if only in (None, Path(name).name) and _sha256(run / name) != digest:
            raise OpenFESError(
                f"{run / name} is missing or damaged: it is not the file that the run began with. "
                "Restore it from a backup."
            )


def check_walkers(run: Path) -> None:
    """Raise if the samples of a walker that had begun are gone."""
    for path in sorted((run / FOLDER).glob("walker-*.json")):
        if not stream_path(run / path.stem, "samples").exists():
            raise OpenFESError(
                f"{run / path.stem} is missing, or has lost its samples. Restore it from a backup, "
                f"or delete {path} to go on without that walker's samples."
            )


def is_listed(path: Path) -> bool:
    """Return whether a path is that of a file which a run must keep as it is."""
    path = path.resolve()
    return any(run / name == path for run in path.parents[:2] for name, _ in _listed(run))


def _listed(run: Path) -> set[tuple[str, str]]:
    listed: set[tuple[str, str]] = set()
    for path in (run / FOLDER).glob("walker-*.json"):
        try:
            listed |= {(name, str(text)) for name, text in json.loads(path.read_bytes()).items()}
        except (ValueError, AttributeError):
            raise OpenFESError(f"{path} is damaged. Delete it, as it holds no samples.") from None
    return listed


def _sha256(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
