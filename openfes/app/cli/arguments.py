"""Reading the command line's arguments, and keeping its outputs from overwriting other files."""

from pathlib import Path
from typing import Any

from openfes.core.errors import OpenFESError
from openfes.core.units import LENGTH

SURFACE_SUFFIXES = (".dat", ".csv", ".npz", ".pmf")


def check_target(output: Path, holds: str, *suffixes: str) -> None:
    """Raise if an output's name promises another format, or is that of a run's own input."""
    from openfes.core.files import check_suffix
    from openfes.store.checksums import is_listed

    check_suffix(output, holds, *suffixes)
    if is_listed(output):
        raise OpenFESError(f"{output} is a file that its run rests on. Name another file to write.")


def check_surface_targets(inputs: list[Path], output: Path, plot: Path | None) -> None:
    """Raise an error if the surface or its plot would overwrite an input or an unrelated file.

    A slip such as `-o *.txt` must not cost the user a file.
    """
    from openfes.surface.writing import holds_surface

    for target in filter(None, (output, plot)):
        if any(target.resolve() == path.resolve() for path in inputs):
            raise OpenFESError(f"{target} is one of the inputs. Name another file to write.")
        if target.is_dir():
            raise OpenFESError(f"{target} is a directory. Name a file to write.")
    if output.suffix.lower() in (".png", ".pdf", ".svg", ".jpg") or output == plot:
        raise OpenFESError(f"-o writes text. Give it a name such as fes.dat, and --plot {output}.")
    check_target(output, "a surface", *SURFACE_SUFFIXES)
    if output.is_file() and output.stat().st_size and not holds_surface(output):
        raise OpenFESError(f"{output} exists, and is not a surface. Remove it, or name another.")


def parsed_overrides(overrides: list[str] | None) -> dict[str, Any]:
    """Return the values of the `--set KEY=VALUE` options, by key."""
    from openfes.app.config.document import parse_override

    return dict(parse_override(text) for text in overrides or ())


def parsed_range(text: str) -> tuple[str, list[str]]:
    """Split the value of `--range`, such as `d=1nm,3nm`, into the CV's name and its two bounds."""
    name, _, bounds = text.partition("=")
    if bounds.count(",") != 1:
        raise OpenFESError(f"--range {text} is not understood. Write it as --range d=1nm,3nm.")
    return name.strip(), bounds.split(",")


def parsed_lengths(text: str | None) -> list[float] | None:
    """Return the two lengths of an option such as `--bound 0,0.5nm`, in nm."""
    if text is None:
        return None
    if text.count(",") != 1:
        raise OpenFESError(f"the range {text} is not understood. Write it as 0.2nm,0.5nm.")
    return [LENGTH.parse(length, bare=False) for length in text.split(",")]


def check_weights_target(output: Path) -> None:
    """Raise if writing weights to `output` would overwrite a file that holds something else."""
    from openfes.analysis.reweighting import may_replace

    check_target(output, "a table of weights", ".dat", ".csv", ".tsv")
    if output.exists() and not may_replace(output):
        raise OpenFESError(f"{output} exists, and holds no weights. Remove it, or name another.")
