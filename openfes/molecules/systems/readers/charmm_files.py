"""Reading CHARMM's topology, parameter and stream files, and lists of them such as `toppar.str`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from openmm import app

from openfes.core.errors import InputError
from openfes.core.files import open_text, suffix_of, temporary_directory, using_temporary_directory
from openfes.molecules.systems.readers.formats import check_size
from openfes.molecules.systems.settings import MAX_FORCEFIELD_FILES

_KEY = "system.forcefield"
_KINDS_BY_SUFFIX = {".rtf": "rtf", ".top": "rtf", ".prm": "prm", ".par": "prm", ".str": "str"}
_FLAGS = re.IGNORECASE | re.MULTILINE
_SIGNS = {
    "str": re.compile(r"^[ \t]*read[ \t]+(rtf|para)", _FLAGS),
    "rtf": re.compile(r"^[ \t]*(RESI|PRES)\w*[ \t]+\S", _FLAGS),
    "prm": re.compile(r"^[ \t]*((BOND|ANGL|THET|DIHE|NBFIX)\w*[ \t]*$|NONB|NBON)", _FLAGS),
}
# A line that names another file: by its path alone, as CHARMM-GUI's list for OpenMM does, or in one
# of CHARMM's commands.
_NAMED_FILE = re.compile(
    r"""^[ \t]*(?:stream[ \t]+|(?:open|read)\b.*\bname[ \t]+|(?=\S+\.\w+[ \t]*$))"?([^\s"]+)""",
    _FLAGS,
)


def read_parameters(files: Sequence[Path], masses: Mapping[str, float]) -> app.CharmmParameterSet:
    """Read CHARMM's topology, parameter and stream files.

    NAMD needs no topology file, so the files may define no atom types. The types then come from
    `masses`, which holds the mass of each type in the `.psf` file, in Da.
    """
    if not files:
        raise InputError(
            "a .psf file needs its CHARMM files. Add them, as in "
            "'forcefield: [top_all22_prot.rtf, par_all22_prot.prm]'.",
            _KEY,
        )
    contents = list(_contents(files))
    with using_temporary_directory(files[0]), temporary_directory(files[0]) as scratch:
        # OpenMM goes by the ending, so it gets copies whose endings are true.
        copies = []
        for number, (kind, text) in enumerate(contents):
            copies.append(str(copy := Path(scratch, f"{number}.{kind}")))
            copy.write_bytes(text.encode("ascii", errors="replace"))
        try:
            with suppress(RuntimeError, KeyError):
                return app.CharmmParameterSet(*copies)
            types = Path(scratch, "types.rtf")
            lines = [f"MASS {n} {name} {mass}" for n, (name, mass) in enumerate(masses.items(), 1)]
            types.write_text("\n".join(["* types", "*", "36 1", *lines, "END", ""]))
            return app.CharmmParameterSet(str(types), *copies, permissive=True)
        except Exception as error:  # the reader fails with any type on a malformed file
            raise InputError(
                f"the CHARMM files cannot be read ({str(error).rstrip('.')}). Check that they are "
                "whole, and that the topology file (.rtf) is among them.",
                _KEY,
            ) from None


def _contents(files: Sequence[Path]) -> Iterator[tuple[str, str]]:
    """Yield the kind and the text of each file. A list of files stands for the files in it."""
    waiting: list[tuple[Path, Path | None]] = [(file, None) for file in reversed(files)]
    for _ in range(MAX_FORCEFIELD_FILES):
        file, lister = waiting.pop()
        if suffix_of(file) == ".xml":
            raise _not_charmm(file)
        if not file.is_file():
            origin = lister.name + ", which lists it" if lister else "the config file"
            raise InputError(f"{file} does not exist; paths are relative to {origin}.", _KEY)
        check_size(file, _KEY)
        with open_text(file) as opened:
            text = opened.read()
        commands = re.sub(r"!.*|^\*.*", "", text, flags=re.MULTILINE)
        found = {kind for kind, sign in _SIGNS.items() if sign.search(commands)}
        if found <= {"str"} and (listed := _NAMED_FILE.findall(commands)):
            waiting += [(file.parent / name, file) for name in reversed(listed)]
        else:
            yield _kind(file, found), text
        if not waiting:
            return
    raise InputError(
        f"the lists name more than {MAX_FORCEFIELD_FILES} files. Check that {file.name} does not "
        "name itself.",
        _KEY,
    )


def _kind(file: Path, found: set[str]) -> str:
    """Return a file's kind. Its ending decides, unless the signs `found` in it rule that out."""
    by_ending = _KINDS_BY_SUFFIX.get(suffix_of(file))
    if suffix_of(file) == ".inp":
        by_ending = "prm" if "par" in file.name else "rtf" if "top" in file.name else None
    if found == set(_SIGNS):
        return "str"
    if by_ending and (by_ending in found or not found):
        return by_ending
    if not found:
        raise _not_charmm(file)
    return next(kind for kind in _SIGNS if kind in found)


def _not_charmm(file: Path) -> InputError:
    return InputError(
        f"{file.name} is not a CHARMM file. With a .psf, list its topology (.rtf), parameter "
        "(.prm) and stream (.str) files, or CHARMM-GUI's toppar.str.",
        _KEY,
    )
