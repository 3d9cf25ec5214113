"""The files in which a run stores what the record of a CV or a restraint leaves out.

A record is short and readable. It has bounds of 12 digits, the fingerprint of a custom force, and
the selections and paths of a cvpack CV as the user wrote them. Its supplement holds the further
keys that give exactly the same CV without the user's files and starting positions. The file is
named after a digest of the record, so the record alone finds it.
"""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from openfes.core.errors import InputError


def supplement_file(record: Mapping[str, Any], keys: Mapping[str, Any]) -> dict[str, bytes]:
    """Return the file that adds `keys` to a record, by its name. Without keys there is no file."""
    return {_file_name(record): json.dumps(keys).encode()} if keys else {}


def read_supplement(record: Mapping[str, Any], directory: Path) -> dict[str, Any]:
    """Return the keys that a run in `directory` has added to a record, if there is such a run."""
    path = directory / _file_name(record)
    try:
        return dict(json.loads(path.read_bytes())) if path.is_file() else {}
    except (OSError, TypeError, ValueError):
        raise InputError(f"{path} is damaged. Restore it from a copy of the run.") from None


def _file_name(record: Mapping[str, Any]) -> str:
    entries = sorted((key, value) for key, value in record.items() if value is not None)
    text = json.dumps(entries, default=str, skipkeys=True)
    return f"supplement-{hashlib.sha256(text.encode()).hexdigest()[:12]}.json"
