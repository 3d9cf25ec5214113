"""Reading YAML strictly, and remembering where each key came from."""

import errno
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from openfes.core.errors import InputError, OpenFESError, shortened
from openfes.core.files import open_text
from openfes.core.yaml_text import YAMLProblem, check_size, read_yaml

_MAX_CHARACTERS = 1_000_000  # a longer file is surely not a config, and is slow to parse
_BYTES_PER_CHARACTER = 200  # the memory that parsing YAML takes


class Document:
    """The data in a config file, with the line on which each key stands.

    `overrides` replace values of the file by dotted key, such as `dynamics.duration`. `data` holds
    the result, which has not yet been checked against the sections of a config. If `data` is
    given, it takes the place of the file.
    """

    def __init__(
        self, path: Path, overrides: Mapping[str, Any], data: dict[str, Any] | None = None
    ) -> None:
        self.path = path
        self._lines: dict[str, int] = {}
        self._overridden = list(overrides)
        self.data = data or self._parse(self._text())
        for key, value in overrides.items():
            self._set(key, value)
            try:
                check_size(self.data)
            except YAMLProblem as error:
                raise OpenFESError(f"{path}, with --set {shortened(key)}: {error}") from None

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Put the file and the line in front of any input error raised inside."""
        try:
            yield
        except InputError as error:
            raise OpenFESError(f"{self._location(error.key)}: {error}") from None
        except OSError as error:
            if error.errno != errno.ENAMETOOLONG:
                raise
            raise OpenFESError(
                f"{self.path}: the path {shortened(error.filename)} is too long for the file "
                "system. Shorten it."
            ) from None

    def _location(self, key: str) -> str:
        """Return where a dotted key was given: the file, with its line or its `--set` option."""
        for changed in self._overridden:
            if f"{key}.".startswith(f"{changed}.") or changed.startswith(f"{key}."):
                return f"{self.path}, with --set {changed}"
        while key and key not in self._lines:
            key = key.rpartition(".")[0]
        return f"{self.path}, line {self._lines[key]}" if key else str(self.path)

    def _text(self) -> str:
        with open_text(self.path) as file:
            text = file.read(_MAX_CHARACTERS + 1)
        if len(text) > _MAX_CHARACTERS:
            memory = _BYTES_PER_CHARACTER * max(len(text), self.path.stat().st_size)
            raise OpenFESError(
                f"{self.path} is over {_MAX_CHARACTERS:,} characters, the limit for a config. "
                f"Reading it would need about {memory / 1e9:.1f} GB. Check that it is the right "
                "file, and give long lists of atoms as selections."
            )
        # Pasted text may have no-break spaces, and the fences of Markdown around it.
        return re.sub(r"(?m)^```\w* *$", "", text.replace("\xa0", " "))

    def _parse(self, text: str) -> dict[str, Any]:
        try:
            data = read_yaml(text, self._lines)
        except YAMLProblem as error:
            line = f", line {error.line}" if error.line else ""
            raise OpenFESError(f"{self.path}{line}: {error}") from None
        if not isinstance(data, dict):
            raise OpenFESError(
                f"{self.path} is not a config: it must be YAML text with the sections system, "
                "dynamics and cvs. `openfes init alanine-dipeptide` writes one to start from."
            )
        return data

    def _set(self, key: str, value: Any) -> None:
        """Set the value of a dotted key, and create any sections that it needs."""
        *sections, last = key.split(".")
        target = self.data
        for name in sections:
            inner = target.get(name)
            if name in ("method", "estimator") and isinstance(inner, str):
                inner = {"name": inner}
            if not isinstance(inner, dict | None):
                raise OpenFESError(
                    f"--set {key}: '{name}' holds a value and has no keys. Set it as a whole."
                )
            target[name] = dict(inner or {})  # a copy, since an alias may share the section
            target = target[name]
        target[last] = value


def parse_override(text: str) -> tuple[str, Any]:
    """Split `dynamics.duration=2 ns` into the key and its value, which is read as YAML."""
    key, equals, value = text.replace("\xa0", " ").partition("=")
    if not equals or not all(key.strip().split(".")):
        raise OpenFESError(
            f"--set {shortened(text)} is not understood. Write it as --set dynamics.duration=2ns."
        )
    try:
        return key.strip(), read_yaml(value)
    except YAMLProblem as error:
        raise OpenFESError(f"--set {shortened(text)} is not understood: {error}") from None
